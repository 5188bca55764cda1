//! Operators over any contractor.

mod agenda;
mod composition;
mod elementary;
mod exists;
mod extended;
mod fixpoint;
mod forall;
mod intersection;
mod inverse;
mod lazy;
mod overlap;
mod parameter;
mod propagation;
mod stats;
mod throttle;
mod union;

pub use composition::Composition;
pub use elementary::{Identity, Precision, is_splittable};
pub use exists::Exists;
pub use extended::Extended;
pub use fixpoint::Fixpoint;
pub use forall::Forall;
pub use intersection::{Intersection, QIntersection};
pub use inverse::Inverse;
pub use lazy::Lazy;
pub(crate) use overlap::Overlap;
pub use parameter::Resolution;
pub use propagation::Propagation;
pub use stats::{Stats, Tally, Watched};
pub use throttle::{Throttle, Throttled};
pub use union::Union;
