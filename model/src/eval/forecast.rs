//! Early refusal of functions that multiply in size from one to the next.
//!
//! The budget alone would stop them only after seconds of writing out. A forecast from the text cannot see
//! what calls share or discard, so it starts from a measured size, and is believed only of steep growth.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Evaluator;
use crate::fault::Result;
use crate::limits::OPERATION;
use crate::syntax::{Declaration, Function};

/// The operations of a function from which its callers are forecast.
const LARGE: usize = 8000;
/// How many times as large as that function a caller must be for its forecast to be believed.
const STEEP: usize = 32;
/// The bytes by which calls are told apart, which bounds the time for nested ones.
const COMPARED: usize = 256;

impl Evaluator<'_> {
    /// Refuses the `later` functions if their copies of the `operations` of `defined` would exhaust the budget.
    pub(super) fn refuse_runaway(
        &mut self,
        defined: &Function,
        operations: usize,
        later: &[Declaration],
    ) -> Result<()> {
        if operations < LARGE {
            return Ok(());
        }
        let mut sizes = FxHashMap::from_iter([(defined.name.of(self.text), operations)]);
        let mut total: usize = 0;
        for declaration in later {
            let Declaration::Function(function) = declaration else { continue };
            self.budget.spend(function.calls.len(), function.name)?;
            let size = copied_size(function, &sizes, self.text);
            sizes.insert(function.name.of(self.text), size);
            total = total.saturating_add(size);
            if size / STEEP >= operations {
                // Each operation is paid for when a call replays it, and again when its caller records it.
                self.budget.afford(total.saturating_mul(2 * OPERATION), function.name)?;
            }
        }
        Ok(())
    }
}

/// The operations that `function` copies from those in `sizes`. Calls with the same text share theirs.
fn copied_size(function: &Function, sizes: &FxHashMap<&str, usize>, text: &str) -> usize {
    let mut seen = FxHashSet::default();
    let copies = function.calls.iter().filter_map(|(name, call)| {
        let call = call.of(text).as_bytes();
        sizes.get(name.of(text)).filter(|_| seen.insert(&call[..call.len().min(COMPARED)]))
    });
    copies.fold(0, |total, &size| total.saturating_add(size))
}
