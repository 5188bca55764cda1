use std::sync::Arc;

use tahr_expr::{Constraint, System, Tape, Workspace};
use tahr_interval::simd::{Float, Job, Kernel, Mask, Simd};
use tahr_interval::{Function, Interval};

use crate::{Batch, Contractor, Empty, Hints, Propagation, Separator};

/// HC4Revise: evaluates one constraint's expression, then projects its range back onto the variables.
///
/// For [`Constraint::Integer`] it is the integrality contractor: the range is rounded inward to integers.
/// For [`Constraint::Logic`] it is the outer contractor of a [`Separator`].
#[derive(Clone, Debug)]
pub struct ForwardBackward {
    tape: Arc<Tape>,
    goal: Goal,
    workspace: Workspace<Interval>,
    /// Stands in for the tape. Plain constraints pay one predictable branch for it, and no indirect call.
    logic: Option<Box<dyn Contractor>>,
}

#[derive(Clone, Copy, Debug)]
enum Goal {
    Range(Interval),
    Integer,
}

/// Propagation over the forward-backward contractor of each constraint.
pub type Hc4 = Propagation<ForwardBackward>;

/// HC4 for all the constraints of a system.
pub fn hc4(system: &System) -> Hc4 {
    Propagation::new(system.constraints().iter().map(ForwardBackward::new))
}

impl ForwardBackward {
    /// The contractor for one constraint. It treats a strict inequality as a weak one.
    pub fn new(constraint: &Constraint) -> Self {
        let (tape, goal) = match constraint {
            Constraint::Relation(relation) => {
                (Tape::new(relation.expr()), Goal::Range(relation.bounds().outer()))
            }
            Constraint::Integer(expr) => (Tape::new(expr), Goal::Integer),
            _ => (Tape::new(&0.0.into()), Goal::Range(Interval::ENTIRE)),
        };
        let logic = constraint.as_logic().map(|_| Separator::of(constraint).outer);
        Self { tape: Arc::new(tape), goal, workspace: Workspace::default(), logic }
    }
}

#[inline(always)]
fn revise<F: Float>(
    tape: &Tape,
    goal: Goal,
    workspace: &mut Workspace<Interval<F::Stored>>,
    live: Mask,
    x: &mut [Interval<F::Stored>],
) -> Mask {
    let evaluation = tape.forward::<Interval<F>>(workspace, live, x);
    let range = match goal {
        Goal::Range(range) => Interval::splat(range),
        // [⌈a⌉, ⌈b⌉] ∩ [⌊a⌋, ⌊b⌋] = [⌈a⌉, ⌊b⌋]
        Goal::Integer => {
            evaluation.value().apply(Function::Ceil).intersection(evaluation.value().apply(Function::Floor))
        }
    };
    evaluation.backward(range).write_to(x)
}

struct ReviseOne<'a>(&'a mut ForwardBackward, &'a mut [Interval]);

impl Job for ReviseOne<'_> {
    type Output = Mask;

    #[inline(always)]
    fn run<K: Simd>(self) -> Mask {
        let Self(ForwardBackward { tape, goal, workspace, .. }, x) = self;
        revise::<K::One>(tape, *goal, workspace, Mask::first(1), x)
    }
}

struct ReviseBatch<'a>(&'a ForwardBackward, &'a mut Batch);

impl Job for ReviseBatch<'_> {
    type Output = Mask;

    #[inline(always)]
    fn run<K: Simd>(self) -> Mask {
        let Self(contractor, batch) = self;
        revise::<K::Many>(
            &contractor.tape,
            contractor.goal,
            &mut batch.workspace,
            batch.live,
            &mut batch.sides,
        )
    }
}

impl Contractor for ForwardBackward {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        if let Some(logic) = &mut self.logic {
            return logic.contract(x, hints);
        }
        hints.spend(2 * self.tape.cost());
        if Kernel::current().run(ReviseOne(self, x)).any() { Ok(()) } else { Err(Empty) }
    }

    fn contract_batch(&mut self, batch: &mut Batch, hints: Hints) {
        if let Some(logic) = &mut self.logic {
            return logic.contract_batch(batch, hints);
        }
        hints.spend(2 * self.tape.cost());
        batch.live = Kernel::current().run(ReviseBatch(self, batch));
    }

    #[inline]
    fn inputs(&self) -> Option<&[usize]> {
        self.logic.as_ref().map_or(Some(self.tape.variable_indices()), Contractor::inputs)
    }

    #[inline]
    fn outputs(&self) -> Option<&[usize]> {
        self.inputs()
    }

    #[inline]
    fn is_idempotent(&self) -> bool {
        self.logic.is_none() && self.tape.is_tree() && matches!(self.goal, Goal::Range(_))
    }
}
