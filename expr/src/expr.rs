//! The handle by which users build and inspect expressions.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use tahr_interval::{Function, Interval, Operator, ParseIntervalError};

use crate::graph::Graph;
use crate::logic::FIRST_BOUND;
use crate::node::Node;
use crate::{Constant, Op};

/// A real function of some variables, exactly as it was written.
///
/// Expressions are hash-consed: those of the same structure are one shared node, so cloning and comparing
/// take constant time. The operators `+ - * /` accept expressions, references, doubles and intervals.
#[derive(Clone)]
pub struct Expr(pub(crate) Arc<Node>);

/// The variables 0, 1, … with these names.
pub fn variables<const N: usize>(names: [&str; N]) -> [Expr; N] {
    std::array::from_fn(|index| Expr::variable(index, names[index]))
}

impl Expr {
    pub(crate) fn new<const N: usize>(op: Op, args: [Self; N]) -> Self {
        Self(Node::intern(op, args.into_iter().collect()))
    }

    /// The variable whose interval is at `index` in every box.
    pub fn variable(index: usize, name: &str) -> Self {
        Self::new(Op::Variable(index, name.into()), [])
    }

    /// The exact value of a decimal number such as `0.1`, which `Expr::from(0.1)` only comes close to.
    /// An interval such as `[0.1, 0.2]` gives an uncertain value.
    pub fn decimal(text: &str) -> Result<Self, ParseIntervalError> {
        let enclosure: Interval = text.parse()?;
        if text.contains('[') {
            return Ok(enclosure.into());
        }
        Ok(Self::new(Op::Constant(Constant::spelt(text.trim(), enclosure)), []))
    }

    /// The number π.
    pub fn pi() -> Self {
        Self::new(Op::Constant(Constant::spelt("pi", Interval::PI)), [])
    }

    /// The operation at the root.
    pub fn op(&self) -> &Op {
        &self.0.op
    }

    /// The arguments of the operation at the root.
    pub fn args(&self) -> &[Self] {
        &self.0.args
    }

    /// An enclosure of the value, if that depends on no variable and is proved defined.
    pub fn constant(&self) -> Option<Interval> {
        (!self.0.constant.is_empty()).then_some(self.0.constant)
    }

    /// The index, if the whole expression is one variable that no quantifier binds.
    pub fn as_variable(&self) -> Option<usize> {
        if let Op::Variable(index @ ..FIRST_BOUND, _) = self.op() { Some(*index) } else { None }
    }

    /// Whether the expression's form alone proves it defined at every point.
    pub fn is_total(&self) -> bool {
        self.0.is_total
    }

    /// The indices of the free variables that occur, in increasing order.
    pub fn variable_indices(&self) -> Vec<usize> {
        Graph::whole([self]).variable_indices()
    }

    /// Computes a value for each distinct node from those of its arguments, and returns the root's. It does
    /// not recurse, so any depth is safe.
    pub fn fold<T: Clone>(&self, mut visit: impl FnMut(&Self, Vec<T>) -> T) -> T {
        let graph = Graph::whole([self]);
        let mut values: Vec<Option<T>> = Vec::with_capacity(graph.len());
        let mut node = 0;
        loop {
            let value =
                |&arg: &usize| if graph.is_shared(arg) { values[arg].clone() } else { values[arg].take() };
            let args = graph.args(node).iter().filter_map(value).collect();
            let value = visit(graph.expr(node), args);
            node += 1;
            if node == graph.len() {
                return value;
            }
            values.push(Some(value));
        }
    }

    /// Puts in place of each subexpression what `replacement` gives for it, if anything.
    #[must_use]
    pub fn substitute(&self, mut replacement: impl FnMut(&Self) -> Option<Self>) -> Self {
        self.fold(|expr, args| replacement(expr).unwrap_or_else(|| expr.with_args(&args)))
    }

    /// A key that puts variables first, by index, and all else in an order that repeats from run to run.
    pub(crate) fn rank(&self) -> (usize, u64) {
        (self.as_variable().unwrap_or(usize::MAX), self.0.digest)
    }

    /// The same operation on other arguments.
    pub(crate) fn with_args(&self, args: &[Self]) -> Self {
        if args == self.args() { self.clone() } else { Self(Node::intern(self.op().clone(), args.into())) }
    }

    /// `function(self)`.
    #[must_use]
    pub fn apply(&self, function: Function) -> Self {
        Self::new(Op::Apply(function), [self.clone()])
    }

    /// `operator(self, other)`.
    #[must_use]
    pub fn combine(&self, operator: Operator, other: impl Into<Self>) -> Self {
        Self::new(Op::Combine(operator), [self.clone(), other.into()])
    }

    /// The integer power, of any base but zero for a negative exponent.
    #[must_use]
    pub fn powi(&self, exponent: i32) -> Self {
        Self::new(Op::Powi(exponent), [self.clone()])
    }

    /// The power: [`powi`](Self::powi) if the exponent is exactly a constant integer, otherwise
    /// [`Operator::Pow`].
    #[must_use]
    pub fn pow(&self, exponent: impl Into<Self>) -> Self {
        let exponent: Self = exponent.into();
        // Rounding alone cannot tell that 6·(1/3) is an integer.
        let whole = exponent.0.rational.filter(|value| value.is_integer());
        let exponent = whole.map_or(exponent, crate::rational::to_expr);
        match exponent.constant().filter(|n| n.is_point() && n.lo().fract() == 0.0).map(Interval::lo) {
            Some(n) if n.abs() <= f64::from(i32::MAX) => self.powi(n as i32),
            // Beyond `powi`: x^n is ±|x|^n, by the parity of n.
            Some(n) if n % 2.0 == 0.0 => self.abs().combine(Operator::Pow, exponent),
            Some(n) => self * self.abs().combine(Operator::Pow, n - 1.0),
            None => self.combine(Operator::Pow, exponent),
        }
    }

    /// The square.
    #[must_use]
    pub fn sqr(&self) -> Self {
        self.powi(2)
    }

    /// The square root.
    #[must_use]
    pub fn sqrt(&self) -> Self {
        self.apply(Function::Sqrt)
    }

    /// The absolute value.
    #[must_use]
    pub fn abs(&self) -> Self {
        self.apply(Function::Abs)
    }

    /// The smaller of the two.
    #[must_use]
    pub fn min(&self, other: impl Into<Self>) -> Self {
        self.combine(Operator::Min, other)
    }

    /// The greater of the two.
    #[must_use]
    pub fn max(&self, other: impl Into<Self>) -> Self {
        self.combine(Operator::Max, other)
    }

    /// The angle of the point (`x`, `self`).
    #[must_use]
    pub fn atan2(&self, x: impl Into<Self>) -> Self {
        self.combine(Operator::Atan2, x)
    }

    /// The distance of the point (`self`, `other`) from the origin.
    #[must_use]
    pub fn hypot(&self, other: impl Into<Self>) -> Self {
        self.combine(Operator::Hypot, other)
    }

    /// The remainder, which has the sign of the divisor; see [`Operator::Mod`].
    #[must_use]
    pub fn modulo(&self, divisor: impl Into<Self>) -> Self {
        self.combine(Operator::Mod, divisor)
    }

    /// `if_not_positive` where `self <= 0`, `if_positive` elsewhere. Only the branch taken must be defined.
    #[must_use]
    pub fn chi(&self, if_not_positive: impl Into<Self>, if_positive: impl Into<Self>) -> Self {
        Self::new(Op::Chi, [self.clone(), if_not_positive.into(), if_positive.into()])
    }
}

macro_rules! function_methods {
    ($(($variant:ident, $name:ident, $doc:literal),)*) => {
        impl Expr {$(
            #[doc = $doc]
            #[must_use]
            pub fn $name(&self) -> Self {
                self.apply(Function::$variant)
            }
        )*}
    };
}

tahr_interval::for_each_function!(function_methods);

macro_rules! family_methods {
    ($(($variant:ident, $name:ident, $doc:literal),)*) => {
        impl Expr {$(
            #[doc = $doc]
            ///
            /// Its enclosures are tight up to [`Operator::MAX_ORDER`].
            #[must_use]
            pub fn $name(&self, n: i32) -> Self {
                Self::from(f64::from(n)).combine(Operator::$variant, self)
            }
        )*}
    };
}

tahr_interval::for_each_family!(family_methods);

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Self) -> Self {
        expr.clone()
    }
}

impl From<f64> for Expr {
    /// That very double. One that is not finite is undefined everywhere.
    fn from(x: f64) -> Self {
        Interval::point(x).into()
    }
}

impl From<Interval> for Expr {
    /// An uncertain value in the interval, independent of every other one.
    fn from(range: Interval) -> Self {
        Self::new(Op::Constant(Constant::uncertain(range)), [])
    }
}
