//! Interval arithmetic that rounds outward without touching the floating-point control register.
//!
//! ```
//! use tahr_interval::Interval;
//!
//! let tenth: Interval = "0.1".parse()?; // encloses one tenth, which no double equals
//! assert!((tenth * 10.0).contains(1.0));
//!
//! // Forward: the image of a set. Reverse: the points of x whose square lies in [4, 9].
//! let x = Interval::new(-1.0, 5.0);
//! assert_eq!(x.sqr(), Interval::new(0.0, 25.0));
//! assert_eq!(x.powi_rev(2, Interval::new(4.0, 9.0)), Interval::new(2.0, 3.0));
//! # Ok::<(), tahr_interval::ParseIntervalError>(())
//! ```
//!
//! Intervals are closed sets of reals, possibly empty or unbounded, as in IEEE 1788's set-based
//! flavour: a function ignores the points outside its domain, and [`Function::regularity`] tells
//! whether there were any.
//!
//! `+ - * /`, [`sqr`](Interval::sqr) and [`sqrt`](Interval::sqrt) give the tightest result. The other
//! functions are within 4 ulps of it, apart from `sinc` and `lgamma` on a range beyond ±10⁷, and from a tiny
//! absolute error beside the zeros of `lgamma`, `digamma` and the Bessel functions. Every
//! [`Kernel`](simd::Kernel) gives the same bounds.
//!
//! | To | See |
//! |-|-|
//! | compute with one interval | [`Interval`], [`Function`], [`Operator`] |
//! | hold one interval for each variable | [`IntervalBox`] |
//! | multiply, solve and invert matrices | [`IntervalMatrix`] |
//! | narrow a box by a linear system | [`GaussSeidel`], [`Elimination`], [`LinearFilter`] |
//! | compute on eight intervals at once | [`simd`] |
//! | write a formula once for floats, intervals and lanes | [`Real`], [`Number`] |
//!
//! The feature `inari` adds lossless conversions to and from the intervals of inari 2.
//!
//! Items that this documentation hides serve Tahr's other crates, and may change in any release.

mod arith;
mod boxes;
mod decimal;
mod elimination;
mod functions;
mod gauss_seidel;
#[cfg(feature = "inari")]
mod inari;
mod interval;
mod inverse;
mod linear;
mod linear_system;
mod matrix;
mod newton_step;
mod number;
mod ordering;
mod product;
mod regularity;
mod set_op;
pub mod simd;
mod text;

pub use boxes::IntervalBox;
pub use elimination::Elimination;
pub use functions::{Function, Operator};
pub use gauss_seidel::{GaussSeidel, Sweep};
pub use interval::Interval;
pub use linear::LinearFilter;
pub use matrix::IntervalMatrix;
pub use newton_step::NewtonStep;
#[doc(hidden)]
pub use number::SealedNumber;
pub use number::{Number, Real};
pub use regularity::Regularity;
pub use simd::probe::{ArithmeticError, check_arithmetic};
pub use text::ParseIntervalError;
