//! The replaceable parts, and their defaults, which are made of public parts.

use std::sync::Arc;

use tahr_ctc::{Composition, Contractor, ForwardBackward, LeadingTerms, Propagation, Throttle, acid};
use tahr_expr::{Constraint, Form, System};
use tahr_lp::{Affine, Lifted, LinearProgram, Relaxation};
use tahr_paver::Bisector;
use tahr_solver::{Technique, Tuning};

use crate::{
    Bounding, Disjuncts, DualBound, FarField, FirstOrder, Heuristic, InnerBox, InnerLinear, LocalSearch,
    Logarithms, Probing, Problem, Rationed, Rescaling, SecondOrder, Stage,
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
/// Heuristics get a small share, in the order of how often each finds the best point, and more while they do.
const LOCAL_SEARCH: Throttle = Throttle::new(0.05, 2.0);
const PROBING: Throttle = Throttle::new(0.03, 2.0);
const INNER_REGIONS: Throttle = Throttle::new(0.005, 2.0);
/// A heuristic that the user chose is trusted with more.
pub(crate) const CHOSEN_HEURISTIC: Throttle = Throttle::new(0.1, 2.0);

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
        let (Problem { simplified, extended, .. }, tuning) = (problem, &self.tuning);
        let bounding = |program| Some(Bounding::new(extended, program, tuning));
        let first_lp = match &self.relaxation {
            Some(make) => {
                let stage = Bounding::new(extended, LinearProgram::new(make(extended)), tuning);
                Some(Box::new(Rationed::new("lp", stage, FIRST_LP, tuning)) as Box<dyn Stage>)
            }
            None => self.rationed(Technique::AffineLp, FIRST_LP, || {
                bounding(LinearProgram::new(Affine::new(extended)))
            }),
        };
        let lifted = || self.relaxation.is_none().then(|| LinearProgram::new(Lifted::new(extended)));
        let stages = [
            Some(Box::new(self.contractor(problem)) as Box<dyn Stage>),
            Some(Box::new(self.far_field(problem))),
            self.rationed(Technique::SecondOrder, SECOND_ORDER, || Some(SecondOrder::new(simplified))),
            first_lp,
            self.rationed(Technique::LiftedLp, LIFTED_LP, || bounding(lifted()?)),
            self.rationed(Technique::Duality, DUALITY, || DualBound::new(simplified)),
        ];
        stages.into_iter().flatten().collect()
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
    fn contractor(&self, Problem { simplified, extended, instances }: &Problem) -> Box<dyn Contractor> {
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
    pub(crate) fn heuristics(&self, simplified: &System, local: Option<&LocalSearch>) -> Heuristics {
        let defaults = || {
            let has_disjuncts = local.is_some() && self.tuning.uses(Technique::Disjuncts);
            let disjuncts = has_disjuncts.then(|| Disjuncts::new(simplified)).flatten();
            let all: [Option<(Box<dyn Heuristic>, _)>; 5] = [
                Some((Box::<Probing>::default(), PROBING)),
                local.map(|local| (Box::new(local.clone()) as _, LOCAL_SEARCH)),
                disjuncts.map(|disjuncts| (Box::new(disjuncts) as _, LOCAL_SEARCH)),
                Some((Box::new(InnerBox::new(simplified)), INNER_REGIONS)),
                Some((Box::new(InnerLinear::new(simplified)), INNER_REGIONS)),
            ];
            all.into_iter().flatten().collect()
        };
        let all: Heuristics = self.heuristics.as_ref().map_or_else(defaults, |make| make(simplified));
        all.into_iter().map(|(heuristic, throttle)| (heuristic, self.tuning.throttle(throttle))).collect()
    }
}
