//! AMPL's power, which is defined at more points than the real one: a negative base takes any exponent whose value
//! is an integer, and 0^0 is 1.
//!
//! The further cases are jumps, which slow a search. So they are added once the domains are known, and only to the
//! powers that can meet them.

use rustc_hash::{FxHashMap, FxHashSet};
use tahr_expr::{Expr, Op};
use tahr_interval::{Function, Interval, Operator};

/// An expression in AMPL's meaning, and what is known of its values at every solution.
#[derive(Clone)]
struct Known {
    expr: Expr,
    values: Interval,
    is_integer: bool,
}

pub(super) struct Powers {
    domain: Vec<Interval>,
    integers: FxHashSet<usize>,
    /// Kept from row to row, since rows share defined variables.
    done: FxHashMap<Expr, Known>,
}

impl Powers {
    pub(super) fn new(domain: Vec<Interval>, integers: FxHashSet<usize>) -> Self {
        Self { domain, integers, done: FxHashMap::default() }
    }

    /// `root` with each real power extended. It does not recurse, so any depth is safe.
    pub(super) fn extend(&mut self, root: &Expr) -> Expr {
        let mut path = vec![root];
        while let Some(&expr) = path.last() {
            if self.done.contains_key(expr) {
                path.pop();
            } else if let Some(arg) = expr.args().iter().find(|arg| !self.done.contains_key(arg)) {
                path.push(arg);
            } else {
                let args: Vec<_> = expr.args().iter().map(|arg| &self.done[arg]).collect();
                let known = self.node(expr, &args);
                self.done.insert(expr.clone(), known);
            }
        }
        self.done[root].expr.clone()
    }

    fn node(&self, written: &Expr, args: &[&Known]) -> Known {
        let op = written.op();
        if let (Op::Combine(Operator::Pow), [base, exponent]) = (op, args) {
            return power(base, exponent);
        }
        let exprs: Vec<_> = args.iter().map(|arg| arg.expr.clone()).collect();
        let values: Vec<_> = args.iter().map(|arg| arg.values).collect();
        let rebuilt = if exprs == written.args() { None } else { op.evaluate(&exprs) };
        let values = match op {
            Op::Variable(index, _) => self.domain.get(*index).copied(),
            _ => written.constant().or_else(|| op.evaluate(&values)),
        };
        let values = values.unwrap_or(Interval::ENTIRE);
        let is_integer = match op {
            _ if values.is_point() => values.lo().fract() == 0.0,
            Op::Variable(index, _) => self.integers.contains(index),
            Op::Apply(Function::Floor | Function::Ceil) => true,
            Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::Powi(0..) => args.iter().all(|arg| arg.is_integer),
            Op::Apply(Function::Abs) | Op::Combine(Operator::Min | Operator::Max) => {
                args.iter().all(|arg| arg.is_integer)
            }
            Op::Chi => args[1..].iter().all(|arg| arg.is_integer),
            _ => false,
        };
        Known { expr: rebuilt.unwrap_or_else(|| written.clone()), values, is_integer }
    }
}

fn power(base: &Known, exponent: &Known) -> Known {
    let (x, y) = (&base.expr, &exponent.expr);
    let takes_negative = base.values.lo() < 0.0 && exponent.values.lo().ceil() <= exponent.values.hi();
    let (size, sizes) = if takes_negative { (x.abs(), base.values.abs()) } else { (x.clone(), base.values) };
    let mut expr = size.combine(Operator::Pow, y);
    let mut values =
        Op::Combine(Operator::Pow).evaluate(&[sizes, exponent.values]).unwrap_or(Interval::ENTIRE);
    if base.values.contains(0.0) && exponent.values.contains(0.0) {
        expr = x.abs().max(y.abs()).chi(1.0, expr);
        values = values.hull(Interval::ONE);
    }
    if takes_negative {
        // This is constant around each integer, so that a root there can be certified.
        let mut sign = (Expr::pi() * y).cos().chi(-1.0, 1.0);
        if !exponent.is_integer {
            sign = (y - (y + 0.5).floor()).abs().chi(sign, Interval::EMPTY);
        }
        expr = (-x).chi(1.0, sign) * expr;
        values = values.hull(-values);
    }
    Known { expr, values, is_integer: false }
}
