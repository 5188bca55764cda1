use tahr_interval::simd::{Job, Kernel, Simd};

use super::agenda::Agenda;
use crate::footprint::{Footprint, listed, same_variables_as};
use crate::progress::Widths;
use crate::target::{Target, contract_by_run};
use crate::{Contractor, Empty, Hints};

/// The fixpoint of several contractors, calling each only after one of its inputs has shrunk.
///
/// It is incremental: given an [impact](Hints::impact), it starts from the readers of those variables.
#[derive(Clone, Debug)]
pub struct Propagation<C = Box<dyn Contractor>> {
    parts: Vec<C>,
    footprint: Footprint,
    ratio: f64,
    accumulate: bool,
    agenda: Agenda,
    widths: Widths,
}

impl<C: Contractor> Propagation<C> {
    /// Propagates over `parts` with a ratio of 0.01.
    pub fn new(parts: impl IntoIterator<Item = C>) -> Self {
        let parts: Vec<C> = parts.into_iter().collect();
        let (footprint, agenda) = (Footprint::of(&parts), Agenda::new(&parts));
        Self { parts, footprint, ratio: crate::RATIO, accumulate: false, agenda, widths: Widths::default() }
    }

    /// Sets the share of its width that a variable must lose to wake its readers.
    #[must_use]
    pub fn ratio(self, ratio: f64) -> Self {
        Self { ratio: ratio.max(0.0), ..self }
    }

    /// Also ignores a loss below this share of the width that the variable had at the start, or of one if that
    /// is less. Shaving gains little from a slice that is chased down to a point.
    #[must_use]
    pub fn resolution(mut self, share: f64) -> Self {
        self.widths.resolution = share.max(0.0);
        self
    }

    /// Sets whether losses below the ratio add up until they pass it. That contracts a little more, for a
    /// little more time.
    #[must_use]
    pub fn accumulate(self, accumulate: bool) -> Self {
        Self { accumulate, ..self }
    }

    fn run(&mut self, target: &mut (impl Target + ?Sized), hints: Hints) -> Result<(), Empty> {
        Kernel::current().run(Propagate { propagation: self, target, hints })
    }
}

struct Propagate<'a, C, T: ?Sized> {
    propagation: &'a mut Propagation<C>,
    target: &'a mut T,
    hints: Hints<'a>,
}

impl<C: Contractor, T: Target + ?Sized> Job for Propagate<'_, C, T> {
    type Output = Result<(), Empty>;

    #[inline(always)]
    fn run<K: Simd>(self) -> Result<(), Empty> {
        let Self { propagation: Propagation { parts, ratio, accumulate, agenda, widths, .. }, target, hints } =
            self;
        agenda.start(hints.impact());
        widths.record_in::<K>(target);
        let hints = hints.with_impact(None).with_scope(None);
        while let Some(index) = agenda.pop() {
            let part = &mut parts[index];
            target.contract_by(part, hints)?;
            for variable in listed(part.outputs(), target.dimension()) {
                if widths.has_shrunk::<K>(target, variable, *ratio, *accumulate) {
                    agenda.wake_readers(variable);
                }
            }
            if part.is_idempotent() {
                agenda.remove(index);
            }
            hints.spend(4);
            if hints.is_interrupted() {
                break;
            }
        }
        Ok(())
    }
}

impl<C: Contractor + Clone> Contractor for Propagation<C> {
    contract_by_run!();
    same_variables_as!(footprint);

    fn is_idempotent(&self) -> bool {
        true
    }
}
