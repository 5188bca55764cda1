//! The replaceable parts, and their defaults, which are made of public parts.

use std::sync::Arc;

use tahr_ctc::{Composition, Contractor, ForwardBackward, LeadingTerms, Propagation, Throttle, acid, hc4};
use tahr_expr::{Constraint, Form, System};
use tahr_lp::{Affine, Lifted, LinearProgram, Relaxation};
use tahr_paver::Bisector;
use tahr_solver::{Technique, Tuning};

use crate::decompose::{Piece, pieces};
use crate::deferred::{Deferred, LARGE};
use crate::fit::{Fit, Fitting};
use crate::stages::Tallied;
use crate::{
    Bounding, BranchAndCut, Disjuncts, DualBound, FarField, FirstOrder, Heuristic, InnerBox, InnerLinear,
    LeastSquares, LocalSearch, Logarithms, Marquardt, Probing, Problem, Rationed, Rescaling, SecondOrder,
    Sequence, Stage,
};

/// ACID's inner propagation is coarse, since it runs on many slices: it stops below this loss, and ignores losses
/// below this share of the starting width.
const SHAVING_RATIO: f64 = 0.2;
const SHAVING_RESOLUTION: f64 = 0.03;
/// The linear programs do most of what shaving does, so it gets less than in the solver.
const SHAVING: Throttle = Throttle::new(0.03, 5.0);
/// The first linear program gives the bound, the guess and the split, so it runs on nearly every cell.
const FIRST_LP: Throttle = Throttle::new(0.05, 100.0);
/// The lifted one is several times as large, and must earn its turn.
const LIFTED_LP: Throttle = Throttle::new(0.05, 3.0);
/// It seldom applies, but where it does it ends the cluster of cells around the optimum.
const SECOND_ORDER: Throttle = Throttle::new(0.02, 20.0);
/// Exact arithmetic is slow.
const DUALITY: Throttle = Throttle::new(0.005, 3.0);
/// Nothing else can refute what rescaling does, so while it pays it runs on nearly every cell.
const RESCALING: Throttle = Throttle::new(0.01, 300.0);
/// Most poles are refuted without leading terms, so on an ordinary box they wait, and get little.
const TERMS_AT_POLES: Throttle = Throttle::new(0.001, 0.1);
const WORK_BEFORE_POLES: f64 = 2000.0;
const TERMS_FAR_OUT: Throttle = Throttle::new(0.01, 10.0);
/// In the tree of branch and cut, all those stages together get little unless they add to it.
const BESIDE_CUTS: Throttle = Throttle::new(0.01, 0.3).expecting(0.05);
const BESIDE_CUTS_WITH_LOGIC: Throttle = Throttle::new(1.0, 1.0).expecting(0.05);
/// Heuristics get a small share, in the order of how often each finds the best point, and more while they do.
const LOCAL_SEARCH: Throttle = Throttle::new(0.05, 2.0);
const PROBING: Throttle = Throttle::new(0.03, 2.0);
const INNER_REGIONS: Throttle = Throttle::new(0.005, 2.0);
/// A heuristic that the user chose is trusted with more.
pub(crate) const CHOSEN_HEURISTIC: Throttle = Throttle::new(0.1, 2.0);

/// On a large model, the turn in which each stage is made: the contractor, the far field, the second order, the two
/// linear programs, and duality.
const TURNS: [u32; 6] = [2, 3, 1, 0, 4, 3];
const LAST_TURN: u32 = 5;
/// The turn in which a fit that has not closed on its rows gets all the other stages.
const FIT_TURN: u32 = 3;

/// Makes a part for a system. Parts are made late, since a problem may fall into independent pieces.
pub(crate) type Maker<T, For = System> = Arc<dyn Fn(&For) -> T + Send + Sync>;

pub(crate) type Heuristics = Vec<(Box<dyn Heuristic>, Throttle)>;

#[derive(Clone, Default)]
pub(crate) struct Strategy {
    pub(crate) stages: Option<Maker<Vec<Box<dyn Stage>>, Problem>>,
    pub(crate) contractor: Option<Maker<Box<dyn Contractor>>>,
    pub(crate) relaxation: Option<Maker<Box<dyn Relaxation>>>,
    pub(crate) bisector: Option<Maker<Box<dyn Bisector>>>,
    pub(crate) heuristics: Option<Maker<Heuristics>>,
    pub(crate) tuning: Tuning,
    pub(crate) precision: f64,
}

impl Strategy {
    /// The stages, in the order in which a cell meets them.
    pub(crate) fn stages(&self, problem: &Problem) -> Vec<Box<dyn Stage>> {
        if let Some(make) = &self.stages {
            return make(problem);
        }
        let Some(fit) = &problem.fit else { return self.general_stages(problem) };
        let squares = LeastSquares::of(fit, &problem.simplified).only_minimizers();
        let others: Box<dyn Stage> = if problem.is_presolved {
            Box::new(Sequence::new(self.general_stages(problem)))
        } else {
            let (strategy, written, instances) =
                (self.clone(), problem.simplified.clone(), problem.instances);
            Box::new(Deferred::new(problem.nodes, FIT_TURN, move || {
                let problem = Problem::presolved(&written, instances, &strategy.tuning).ok()?;
                Some(Box::new(Sequence::new(strategy.general_stages(&problem))) as Box<dyn Stage>)
            }))
        };
        vec![Box::new(Fitting::new(&problem.simplified, squares, others, &self.tuning))]
    }

    /// The independent pieces of a minimisation, unless that is off. A large fit is not searched for any.
    pub(crate) fn pieces(&self, system: &System) -> Vec<Piece> {
        let is_wanted =
            self.tuning.uses(Technique::Pieces) && !self.fit(system).is_some_and(|fit| fit.is_large());
        if is_wanted { pieces(system) } else { Vec::new() }
    }

    /// The objective of a minimisation as least squares, unless that is off or the user chose what bounds it.
    pub(crate) fn fit(&self, system: &System) -> Option<Arc<Fit>> {
        (self.has_default_bounds() && self.tuning.uses(Technique::LeastSquares))
            .then(|| Fit::of(system))?
            .map(Arc::new)
    }

    /// Whether the user chose none of the parts that bound a cell.
    fn has_default_bounds(&self) -> bool {
        self.stages.is_none() && self.contractor.is_none() && self.relaxation.is_none()
    }

    fn general_stages(&self, problem: &Problem) -> Vec<Box<dyn Stage>> {
        if problem.nodes <= LARGE {
            return (0..TURNS.len()).filter_map(|place| self.stage(place, problem)).collect();
        }
        let shared = Arc::new((self.clone(), problem.clone()));
        let deferred = |(place, turn): (usize, u32)| {
            let shared = Arc::clone(&shared);
            Box::new(Deferred::new(problem.nodes, turn, move || shared.0.stage(place, &shared.1)))
                as Box<dyn Stage>
        };
        // A contractor that the user chose is the first stage from the start.
        let first: Box<dyn Contractor> = match &self.contractor {
            Some(make) => make(&problem.extended),
            None => self.tuning.watched("hc4", hc4(&problem.extended)),
        };
        let others = TURNS.into_iter().enumerate().skip(self.contractor.iter().len()).map(deferred);
        [Box::new(first) as Box<dyn Stage>].into_iter().chain(others).collect()
    }

    /// The default stage in this place, unless it is off or does not suit the problem.
    fn stage(&self, place: usize, problem: &Problem) -> Option<Box<dyn Stage>> {
        let (Problem { simplified, extended, .. }, tuning) = (problem, &self.tuning);
        let bounding = |program| Some(Bounding::new(extended, program, tuning));
        match (place, &self.relaxation) {
            (0, _) => Some(Box::new(self.contractor(problem))),
            (1, _) => Some(Box::new(self.far_field(problem))),
            (2, _) => {
                self.rationed(Technique::SecondOrder, SECOND_ORDER, || Some(SecondOrder::new(simplified)))
            }
            (3, Some(make)) => Some(Box::new(Rationed::new(
                "lp",
                bounding(LinearProgram::new(make(extended)))?,
                FIRST_LP,
                tuning,
            ))),
            (3, None) => self.rationed(Technique::AffineLp, FIRST_LP, || {
                bounding(LinearProgram::new(Affine::new(extended)))
            }),
            (4, Some(_)) => None,
            (4, None) => self.rationed(Technique::LiftedLp, LIFTED_LP, || {
                bounding(LinearProgram::new(Lifted::new(extended)))
            }),
            _ => self.rationed(Technique::Duality, DUALITY, || DualBound::new(simplified)),
        }
    }

    /// Whether branch and cut may compete, which it does only with parts that the user did not choose.
    pub(crate) fn may_race(&self) -> bool {
        self.has_default_bounds() && self.bisector.is_none() && self.tuning.uses(Technique::BranchAndCut)
    }

    /// The stages of its tree. The others still run as often as they add to it.
    pub(crate) fn cutting_stages(&self, cutting: BranchAndCut, problem: &Problem) -> Sequence {
        let tuning = self.tuning.clone().without(Technique::LiftedLp);
        let earlier = Sequence::new(Self { tuning, ..self.clone() }.stages(problem));
        // Only they know logic, and that an expression other than a variable is an integer.
        let is_theirs = |constraint: &Constraint| match constraint {
            Constraint::Integer(expr) => expr.as_variable().is_none(),
            _ => constraint.as_logic().is_some(),
        };
        let has_logic = problem.simplified.constraints().iter().any(is_theirs);
        Sequence::new(vec![
            Box::new(Tallied::new(Technique::BranchAndCut.name(), cutting, &self.tuning)),
            Box::new(Rationed::new(
                "nonlinear",
                earlier,
                if has_logic { BESIDE_CUTS_WITH_LOGIC } else { BESIDE_CUTS },
                &self.tuning,
            )),
        ])
    }

    /// The stage of a technique, unless that is off or does not suit the problem.
    fn rationed<S: Stage + 'static>(
        &self,
        technique: Technique,
        throttle: Throttle,
        make: impl FnOnce() -> Option<S>,
    ) -> Option<Box<dyn Stage>> {
        let stage = self.tuning.uses(technique).then(make)??;
        Some(Box::new(Rationed::new(technique.name(), stage, throttle, &self.tuning)))
    }

    /// The first-order conditions reason about points near the box, so they need the problem's true domain of
    /// definition, which `simplified` has and `extended` may not.
    fn contractor(&self, Problem { simplified, extended, instances, .. }: &Problem) -> Box<dyn Contractor> {
        if let Some(make) = &self.contractor {
            return make(extended);
        }
        // Instances do most of what a `forall` does, at far less cost.
        let is_sampled = |constraint: &&Constraint| {
            *instances > 0
                && constraint.as_logic().is_some_and(|logic| matches!(logic.form(), Form::Forall(_)))
        };
        let (sampled, others): (Vec<_>, Vec<_>) = extended.constraints().iter().partition(is_sampled);
        let hc4 = |constraints: &[&Constraint]| {
            Propagation::new(constraints.iter().copied().map(ForwardBackward::new))
        };
        let (tuning, propagation) = (&self.tuning, hc4(&others));
        let shaving =
            || acid(propagation.clone().ratio(SHAVING_RATIO).resolution(SHAVING_RESOLUTION)).smear(extended);
        let stages = [
            tuning.stage(Technique::FirstOrder, Throttle::default(), || FirstOrder::new(simplified)),
            tuning.stage(Technique::Shaving, SHAVING, shaving),
            Some(&sampled)
                .filter(|sampled| !sampled.is_empty())
                .and_then(|sampled| tuning.stage(Technique::Sampling, Throttle::default(), || hc4(sampled))),
        ];
        Composition::new([tuning.watched("hc4", propagation)].into_iter().chain(stages.into_iter().flatten()))
            .boxed()
    }

    fn far_field(&self, Problem { simplified, extended, .. }: &Problem) -> FarField {
        let tuning = &self.tuning;
        let part = |technique: Technique,
                    throttles: [Throttle; 2],
                    make: &dyn Fn() -> Option<Box<dyn Contractor>>| {
            let contractor = tuning.uses(technique).then(make)??;
            Some((tuning.watched(technique.name(), contractor), throttles.map(|it| tuning.throttle(it))))
        };
        let parts = [
            part(Technique::Logarithms, Default::default(), &|| Some(Logarithms::new(extended)?.boxed())),
            part(Technique::Rescaling, [RESCALING; 2], &|| Some(Rescaling::new(simplified)?.boxed())),
            part(Technique::LeadingTerms, [TERMS_AT_POLES.debt(WORK_BEFORE_POLES), TERMS_FAR_OUT], &|| {
                Some(LeadingTerms::new(extended)).filter(LeadingTerms::is_needed).map(Contractor::boxed)
            }),
        ];
        FarField::new(parts.into_iter().flatten())
    }

    /// Each heuristic with the throttle that rations it.
    pub(crate) fn heuristics(&self, problem: &Problem, local: Option<&LocalSearch>) -> Heuristics {
        let Problem { simplified, nodes, fit, .. } = problem;
        let defaults = || {
            let fit = fit.as_ref().filter(|_| self.tuning.uses(Technique::LocalSearch));
            let has_inner = !problem.is_plain_fit();
            let has_disjuncts = local.is_some() && self.tuning.uses(Technique::Disjuncts);
            let disjuncts = has_disjuncts.then(|| Disjuncts::new(simplified)).flatten();
            let inner = |make: fn(&System) -> Box<dyn Heuristic>| match *nodes <= LARGE {
                true => make(simplified),
                false => {
                    let system = simplified.clone();
                    Box::new(Deferred::new(*nodes, LAST_TURN, move || Some(make(&system))))
                }
            };
            let all: [Option<(Box<dyn Heuristic>, _)>; 6] = [
                fit.map(|fit| (Box::new(Marquardt::of(fit)) as _, LOCAL_SEARCH)),
                Some((Box::<Probing>::default(), PROBING)),
                local.map(|local| (Box::new(local.clone()) as _, LOCAL_SEARCH)),
                disjuncts.map(|disjuncts| (Box::new(disjuncts) as _, LOCAL_SEARCH)),
                has_inner.then(|| (inner(|system| Box::new(InnerBox::new(system))), INNER_REGIONS)),
                has_inner.then(|| (inner(|system| Box::new(InnerLinear::new(system))), INNER_REGIONS)),
            ];
            all.into_iter().flatten().collect()
        };
        let all: Heuristics = self.heuristics.as_ref().map_or_else(defaults, |make| make(simplified));
        all.into_iter().map(|(heuristic, throttle)| (heuristic, self.tuning.throttle(throttle))).collect()
    }
}
