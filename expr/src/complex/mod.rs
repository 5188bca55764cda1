//! Complex expressions, as pairs of real ones.

mod arithmetic;
mod functions;

use std::fmt;

use tahr_interval::Interval;

use crate::{Constraint, Expr, Op};

/// A complex function of real variables, kept as its real and imaginary parts.
///
/// Each part is defined exactly where the whole is. Functions take their principal values, and the searches see a
/// branch cut as the jump that it is.
///
/// ```
/// use tahr_expr::{Complex, System};
///
/// let z = Complex::variable(0, "z");
/// let system = System::builder()
///     .variables([z.re(), z.im()], -2.0..=2.0)
///     .constraints((z.powi(3) + Complex::i() * &z).equals(1.0))
///     .build()?;
/// assert_eq!(system.names(), ["re(z)", "im(z)"]);
/// assert_eq!(system.equations().count(), 2);
/// # Ok::<(), tahr_expr::SystemError>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Complex {
    re: Expr,
    im: Expr,
}

impl Complex {
    /// `re + i·im`.
    pub fn new(re: impl Into<Expr>, im: impl Into<Expr>) -> Self {
        Self::from(re.into()) + Self::from(im.into()).times_i()
    }

    /// The imaginary unit.
    pub fn i() -> Self {
        Self { re: 0.0.into(), im: 1.0.into() }
    }

    /// A complex unknown. Its parts are the variables `index` and `index + 1`, named `re(name)` and `im(name)`.
    pub fn variable(index: usize, name: &str) -> Self {
        Self {
            re: Expr::variable(index, &format!("re({name})")),
            im: Expr::variable(index + 1, &format!("im({name})")),
        }
    }

    /// Puts together again what [`re`](Self::re) and [`im`](Self::im) gave. Both must have one domain.
    #[doc(hidden)]
    pub fn from_parts(re: Expr, im: Expr) -> Self {
        Self { re, im }
    }

    /// The real part.
    pub fn re(&self) -> &Expr {
        &self.re
    }

    /// The imaginary part.
    pub fn im(&self) -> &Expr {
        &self.im
    }

    /// The conjugate.
    #[must_use]
    pub fn conj(&self) -> Self {
        Self { re: self.re.clone(), im: negated(&self.im) }
    }

    /// The modulus.
    pub fn abs(&self) -> Expr {
        match (vanishes(&self.re), vanishes(&self.im)) {
            (_, true) => self.re.abs(),
            (true, _) => self.im.abs(),
            _ => self.squared_modulus().sqrt(),
        }
    }

    /// The argument, in (−π, π]. It is undefined at zero.
    pub fn arg(&self) -> Expr {
        if vanishes(&self.im) {
            // On the axis, `atan2` would be seen to jump at every negative number.
            return self.angle() + zero_where_defined(&self.re.powi(-1));
        }
        self.im.atan2(&self.re)
    }

    /// The real equations that say `self == other`: two, or one if both sides are real or both imaginary.
    pub fn equals(&self, other: impl Into<Self>) -> Vec<Constraint> {
        let other = other.into();
        let [re, im] = [(&self.re, &other.re), (&self.im, &other.im)]
            .map(|(a, b)| (!(vanishes(a) && vanishes(b))).then(|| a.equals(b)));
        match (re, im) {
            (None, None) => vec![self.re.equals(&other.re)],
            (re, im) => re.into_iter().chain(im).collect(),
        }
    }

    /// The derivative by a real variable. By the real part of a complex one, it is the complex derivative of an
    /// analytic function.
    #[must_use]
    pub fn derivative(&self, variable: usize) -> Self {
        Self::new(self.re.derivative(variable), self.im.derivative(variable))
    }

    /// `if_not_positive` where `condition <= 0`, `if_positive` elsewhere. Only the branch taken must be defined.
    pub fn chi(condition: &Expr, if_not_positive: &Self, if_positive: &Self) -> Self {
        Self {
            re: condition.chi(&if_not_positive.re, &if_positive.re),
            im: condition.chi(&if_not_positive.im, &if_positive.im),
        }
    }

    fn times_i(&self) -> Self {
        Self { re: negated(&self.im), im: self.re.clone() }
    }

    fn squared_modulus(&self) -> Expr {
        match (vanishes(&self.re), vanishes(&self.im)) {
            (_, true) => self.re.sqr(),
            (true, _) => self.im.sqr(),
            _ => self.re.sqr() + self.im.sqr(),
        }
    }

    /// The argument, and zero at zero.
    fn angle(&self) -> Expr {
        match vanishes(&self.im) {
            true if self.re.constant().is_some_and(|x| x.lo() >= 0.0) => 0.0.into(),
            true => (-&self.re).chi(0.0, Expr::pi()),
            false => self.squared_modulus().chi(0.0, self.im.atan2(&self.re)),
        }
    }
}

fn is_exactly(expr: &Expr, value: f64) -> bool {
    expr.constant() == Some(Interval::point(value))
}

/// Whether the form of `expr` shows it to be zero wherever it is defined.
fn vanishes(expr: &Expr) -> bool {
    is_exactly(expr, 0.0) || (*expr.op() == Op::Mul && is_exactly(&expr.args()[0], 0.0))
}

/// Zero, with the domain of `expr`.
fn zero_where_defined(expr: &Expr) -> Expr {
    match expr {
        _ if expr.is_total() => 0.0.into(),
        _ if vanishes(expr) => expr.clone(),
        _ => 0.0 * expr,
    }
}

fn negated(expr: &Expr) -> Expr {
    match expr.op() {
        _ if vanishes(expr) => expr.clone(),
        Op::Neg => expr.args()[0].clone(),
        _ => -expr,
    }
}

impl From<Expr> for Complex {
    fn from(re: Expr) -> Self {
        Self { im: zero_where_defined(&re), re }
    }
}

impl From<&Expr> for Complex {
    fn from(re: &Expr) -> Self {
        re.clone().into()
    }
}

impl From<f64> for Complex {
    fn from(re: f64) -> Self {
        Expr::from(re).into()
    }
}

impl From<&Complex> for Complex {
    fn from(z: &Self) -> Self {
        z.clone()
    }
}

impl fmt::Display for Complex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} + ({})*1i", self.re, self.im)
    }
}

impl fmt::Debug for Complex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
