//! The kinds of search, one in each file.

mod optimize;
mod pave;
mod precision;
mod solve;

pub use optimize::Optimize;
pub use pave::Pave;
pub use solve::Solve;
use tahr_interval::IntervalBox;

use crate::{Error, OpenBox};

/// A side that is a point, or unbounded, counts as this wide, which still leaves the others a say.
const WIDTHS: [f64; 2] = [1e-12, 1e300];

fn unknown_class(name: &str) -> Error {
    Error::Mismatch(format!("it has boxes of the unknown class `{name}`"))
}

/// The largest box comes first.
fn by_size(region: IntervalBox) -> OpenBox {
    let size: f64 = region.iter().map(|side| side.width().clamp(WIDTHS[0], WIDTHS[1]).ln()).sum();
    (region, -size)
}
