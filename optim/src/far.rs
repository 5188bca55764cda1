//! The contractors for boxes that reach infinity or a pole.

use tahr_ctc::{Contractor, Empty, Hints, LeadingTerms, Throttle};
use tahr_interval::Interval;
use tahr_solver::{Technique, Tuning};

use crate::logarithms::Logarithms;
use crate::problem::Problem;
use crate::rescaling::Rescaling;

/// A side that reaches beyond this is as good as unbounded, and one within its reciprocal may be closing in on a pole.
const FAR: f64 = 1e9;
/// How many cells without a bound get every stage, whatever the throttles say.
const MOST_URGENT_CALLS: u32 = 30;
/// The work before leading terms are tried on a box that is not far. Most poles are refuted without them.
const WORK_BEFORE_POLES: f64 = 2000.0;

/// Those of the stages that may help on a problem.
#[derive(Clone)]
pub(crate) struct FarStages {
    /// Each with its throttle for the boxes that are not far, and with the one for those that are.
    stages: Vec<(Box<dyn Contractor>, [Throttle; 2])>,
    urgent_calls: u32,
}

impl FarStages {
    pub(crate) fn new(Problem { simplified, extended, .. }: &Problem, tuning: &Tuning) -> Self {
        let stage = |technique: Technique,
                     throttles: [Throttle; 2],
                     make: &dyn Fn() -> Option<Box<dyn Contractor>>| {
            let contractor = tuning.uses(technique).then(make)??;
            Some((
                tuning.watched(technique.name(), contractor),
                throttles.map(|throttle| tuning.throttle(throttle)),
            ))
        };
        let leading =
            || Some(LeadingTerms::new(extended)).filter(LeadingTerms::is_needed).map(Contractor::boxed);
        let sparing = Throttle::new(0.001, 0.1).debt(WORK_BEFORE_POLES);
        // Nothing else can refute what rescaling does, so while it pays it runs on nearly every cell.
        let lavish = [(); 2].map(|()| Throttle::new(0.01, 300.0));
        let stages = [
            stage(Technique::Logarithms, Default::default(), &|| {
                Logarithms::new(extended).map(Contractor::boxed)
            }),
            stage(Technique::Rescaling, lavish, &|| Rescaling::new(simplified).map(Contractor::boxed)),
            stage(Technique::LeadingTerms, [sparing, Throttle::new(0.01, 10.0)], &leading),
        ];
        Self { stages: stages.into_iter().flatten().collect(), urgent_calls: 0 }
    }

    /// Narrows the box `x`, whose last side is the objective.
    pub(crate) fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        let Some((level, region)) = x.split_last().filter(|_| !self.stages.is_empty()) else { return Ok(()) };
        // A cell without a bound may end the search, so it is worth more than a throttle knows.
        if level.lo() == f64::NEG_INFINITY && self.urgent_calls < MOST_URGENT_CALLS {
            self.urgent_calls += 1;
            return self.contract_fully(x, hints);
        }
        let is_extreme = |side: &Interval| side.mag() >= FAR || (side.mag() < 1.0 / FAR && !side.is_point());
        let is_far = level.lo() == f64::NEG_INFINITY || region.iter().any(is_extreme);
        self.stages.iter_mut().try_for_each(|(stage, throttles)| {
            throttles[usize::from(is_far)].run(x, hints, |x, hints| stage.contract(x, hints))
        })
    }

    /// The same with every stage, for a box that is about to be given up.
    pub(crate) fn contract_fully(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.stages.iter_mut().try_for_each(|(stage, _)| stage.contract(x, hints))
    }
}
