//! The replaceable parts, and their defaults.

use std::sync::Arc;

use tahr_ctc::{Composition, Contractor, ForwardBackward, Propagation, Throttle, acid};
use tahr_expr::{Constraint, Form, System};
use tahr_lp::{Affine, Lifted, LinearProgram, Relaxation};
use tahr_paver::Bisector;
use tahr_solver::{Technique, Tuning};

use crate::heuristics::Disjuncts;
use crate::problem::Problem;
use crate::{FirstOrder, Heuristic, InnerBox, InnerLinear, LocalSearch, Probing};

/// Makes a part for a system. Parts are made late, since a problem may fall into independent pieces.
pub(crate) type Maker<T> = Arc<dyn Fn(&System) -> T + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) struct Strategy {
    pub(crate) contractor: Option<Maker<Box<dyn Contractor>>>,
    pub(crate) relaxation: Option<Maker<Box<dyn Relaxation>>>,
    pub(crate) bisector: Option<Maker<Box<dyn Bisector>>>,
    pub(crate) heuristics: Option<Maker<Vec<Box<dyn Heuristic>>>>,
    pub(crate) tuning: Tuning,
    pub(crate) precision: f64,
}

impl Strategy {
    /// The first-order conditions reason about points near the box, so they need the problem's true domain of
    /// definition, which `simplified` has and `extended` may not.
    pub(crate) fn contractor(
        &self,
        Problem { simplified, extended, instances }: &Problem,
    ) -> Box<dyn Contractor> {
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
        let shaving = || acid(propagation.clone().ratio(0.2).resolution(0.03)).smear(extended);
        let stages = [
            tuning.stage(Technique::FirstOrder, Throttle::default(), || FirstOrder::new(simplified)),
            tuning.stage(Technique::Shaving, Throttle::new(0.03, 5.0), shaving),
            Some(&sampled)
                .filter(|sampled| !sampled.is_empty())
                .and_then(|sampled| tuning.stage(Technique::Sampling, Throttle::default(), || hc4(sampled))),
        ];
        Composition::new([tuning.watched("hc4", propagation)].into_iter().chain(stages.into_iter().flatten()))
            .boxed()
    }

    /// The linear programs in order, each with its name and the throttle that rations it.
    pub(crate) fn programs(&self, extended: &System) -> Vec<(&'static str, LinearProgram, Throttle)> {
        let tuning = &self.tuning;
        let stage = |name, program: LinearProgram, share| {
            (name, program.lp_solver(tuning.back_end()), tuning.throttle(Throttle::new(0.05, share)))
        };
        let optional = |technique: Technique, make: fn(&System) -> LinearProgram, share| {
            tuning.uses(technique).then(|| stage(technique.name(), make(extended), share))
        };
        let stages = match &self.relaxation {
            Some(make) => [Some(stage("lp", LinearProgram::new(make(extended)), 100.0)), None],
            None => [
                optional(Technique::AffineLp, |system| LinearProgram::new(Affine::new(system)), 100.0),
                optional(Technique::LiftedLp, |system| LinearProgram::new(Lifted::new(system)), 3.0),
            ],
        };
        stages.into_iter().flatten().collect()
    }

    /// Each heuristic with the throttle that rations it.
    pub(crate) fn heuristics(
        &self,
        simplified: &System,
        local: Option<&LocalSearch>,
    ) -> Vec<(Box<dyn Heuristic>, Throttle)> {
        let rationed = |heuristic: Box<dyn Heuristic>, share| {
            (heuristic, self.tuning.throttle(Throttle::new(share, 2.0)))
        };
        if let Some(make) = &self.heuristics {
            return make(simplified).into_iter().map(|heuristic| rationed(heuristic, 0.1)).collect();
        }
        let has_disjuncts = local.is_some() && self.tuning.uses(Technique::Disjuncts);
        let disjuncts = has_disjuncts.then(|| Disjuncts::new(simplified)).flatten();
        let defaults = [
            Some(rationed(Box::<Probing>::default(), 0.03)),
            local.map(|local| rationed(Box::new(local.clone()), 0.05)),
            disjuncts.map(|disjuncts| rationed(Box::new(disjuncts), 0.05)),
            Some(rationed(Box::new(InnerBox::new(simplified)), 0.005)),
            Some(rationed(Box::new(InnerLinear::new(simplified)), 0.005)),
        ];
        defaults.into_iter().flatten().collect()
    }
}
