//! Eight intervals at once, on the best instructions that the processor has.
//!
//! Write the work once as a [`Job`], generic over the kernel. Data rests in memory as [`Lanes`], which
//! every kernel loads and stores. The other traits here are sealed.
//!
//! ```
//! use tahr_interval::simd::{Job, Kernel, Lanes, Simd};
//! use tahr_interval::{Interval, Number};
//!
//! struct Square(Lanes);
//!
//! impl Job for Square {
//!     type Output = Lanes;
//!
//!     #[inline(always)]
//!     fn run<K: Simd>(self) -> Lanes {
//!         Interval::<K::Many>::load(&self.0).sqr().store()
//!     }
//! }
//!
//! let squares = Kernel::current().run(Square(Lanes::from_fn(|lane| Interval::point(lane as f64))));
//! assert_eq!(squares.lane(7), Interval::point(49.0));
//! ```

// `--cfg tahr_portable` leaves these out, so that x86-64 can test what other processors compile.
#[cfg(all(target_arch = "x86_64", not(tahr_portable)))]
mod avx2;
#[cfg(all(target_arch = "x86_64", not(tahr_portable)))]
mod avx512;
mod float;
mod kernel;
mod lanes;
mod mask;
mod portable;
pub(crate) mod probe;

pub use float::{Flags, Float, Storage};
pub use kernel::{Job, Kernel, KernelError, Simd};
pub use lanes::Lanes;
pub use mask::Mask;
pub use portable::Pack;

/// How many intervals a kernel handles at once. It is the same for every kernel.
pub const LANES: usize = 8;

/// Implements operator traits on a kernel's type, one `Trait::method(operands) body` at a time.
macro_rules! operators {
    ($type:ty { $($trait:ident :: $method:ident ($a:ident $(, $b:ident)?) $body:block)* }) => {$(
        impl std::ops::$trait for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self $(, $b: Self)?) -> Self {
                let $a = self;
                $body
            }
        }
    )*};
}
use operators;

/// A block that [`Float::outlined`] keeps out of its callers.
macro_rules! outlined {
    ($float:ty, $work:block) => {
        <$float>::outlined(
            #[inline(always)]
            move || $work,
        )
    };
}
pub(crate) use outlined;

/// A block that [`Float::compactly`] may keep out of its callers.
macro_rules! compactly {
    ($float:ty, $work:block) => {
        <$float>::compactly(
            #[inline(always)]
            move || $work,
        )
    };
}
pub(crate) use compactly;
