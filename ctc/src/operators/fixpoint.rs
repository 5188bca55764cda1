use crate::footprint::same_variables_as;
use crate::progress::Widths;
use crate::target::{Target, contract_by_run};
use crate::{Contractor, Empty, Hints};

/// A contractor, repeated until it stops paying. Made by [`Contractor::fixpoint`].
#[derive(Clone, Debug)]
pub struct Fixpoint<C> {
    inner: C,
    ratio: f64,
    widths: Widths,
}

impl<C: Contractor> Fixpoint<C> {
    pub(crate) fn new(inner: C, ratio: f64) -> Self {
        Self { inner, ratio: ratio.max(0.0), widths: Widths::default() }
    }

    fn run(&mut self, target: &mut (impl Target + ?Sized), hints: Hints) -> Result<(), Empty> {
        self.widths.record(target);
        target.contract_by(&mut self.inner, hints)?;
        loop {
            let shrunk = self.widths.shrunk(target, self.ratio);
            hints.spend(target.dimension());
            if shrunk.is_empty() || hints.is_interrupted() {
                return Ok(());
            }
            target.contract_by(&mut self.inner, hints.with_impact(Some(shrunk)))?;
        }
    }
}

impl<C: Contractor + Clone> Contractor for Fixpoint<C> {
    contract_by_run!();
    same_variables_as!(inner);

    fn is_idempotent(&self) -> bool {
        true
    }
}
