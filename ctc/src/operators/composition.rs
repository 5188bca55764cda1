use crate::footprint::{Footprint, same_variables_as};
use crate::progress::Widths;
use crate::target::{Target, contract_by_run};
use crate::{Contractor, Empty, Hints};

/// Several contractors, one after the other. Its set is the intersection of theirs.
#[derive(Clone, Debug)]
pub struct Composition {
    parts: Vec<Box<dyn Contractor>>,
    footprint: Footprint,
    widths: Widths,
    impact: Vec<usize>,
}

impl Composition {
    /// Calls the parts in the order given.
    pub fn new<C: Contractor + 'static>(parts: impl IntoIterator<Item = C>) -> Self {
        let parts: Vec<_> = parts.into_iter().map(Contractor::boxed).collect();
        Self { footprint: Footprint::of(&parts), parts, widths: Widths::default(), impact: Vec::new() }
    }

    fn run(&mut self, target: &mut (impl Target + ?Sized), hints: Hints) -> Result<(), Empty> {
        let Some(impact) = hints.impact() else {
            return self.parts.iter_mut().try_for_each(|part| target.contract_by(part, hints));
        };
        // Each part must also hear of what the parts before it narrowed.
        self.impact.clear();
        self.impact.reserve(impact.len() + 2 * target.dimension());
        self.impact.extend_from_slice(impact);
        self.widths.record(target);
        for (place, part) in self.parts.iter_mut().enumerate() {
            if place > 0 {
                self.impact.extend_from_slice(self.widths.shrunk(target, 0.0));
                self.impact.sort_unstable();
                self.impact.dedup();
            }
            target.contract_by(part, hints.with_impact(Some(&self.impact)))?;
        }
        Ok(())
    }
}

impl Contractor for Composition {
    contract_by_run!();
    same_variables_as!(footprint);

    fn then(mut self, next: impl Contractor + 'static) -> Self {
        self.parts.push(next.boxed());
        Self::new(self.parts)
    }
}
