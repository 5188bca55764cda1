//! A system as linear rows over its variables and its distinct nonlinear terms.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tahr_expr::{Constraint, Expr, Op, System, Tape};
use tahr_interval::{Interval, Operator};

use super::entropy::Entropy;
use super::envelope::Curve;

/// Anything nested deeper is left whole, which bounds the recursion.
const DEEPEST: usize = 100;

/// constant + Σ coefficient·column
#[derive(Clone, Debug)]
pub(crate) struct Linear {
    pub(crate) constant: Interval,
    pub(crate) terms: Vec<(usize, Interval)>,
}

impl Linear {
    pub(crate) fn range(&self, bounds: &[Interval]) -> Interval {
        self.terms.iter().fold(self.constant, |sum, &(column, weight)| sum + bounds[column].scale(weight))
    }
}

/// How a column follows from earlier ones.
#[derive(Clone, Debug)]
pub(crate) enum Atom {
    Sum(Linear),
    Product(usize, usize),
    Quotient(usize, usize),
    /// Any function of the one column `of`. Curves are numbered by `index`.
    Curve {
        of: usize,
        index: usize,
        curve: Arc<Curve>,
    },
    /// Known only by its range. The tape reads the variables.
    Opaque(Box<Tape>),
}

#[derive(Clone, Debug)]
pub(crate) struct Atoms {
    /// Atom k is column `dimension + k`.
    pub(crate) dimension: usize,
    pub(crate) atoms: Vec<Atom>,
    /// What each atom equals.
    pub(crate) exprs: Vec<Expr>,
    /// Each relation's index among the constraints, its linear form, and its range.
    pub(crate) rows: Vec<(usize, Linear, Interval)>,
    pub(crate) curves: usize,
    /// The atoms that are also entropies, in order.
    pub(crate) entropies: Vec<Entropy>,
    /// A rough count of the operations in one pass over the atoms and rows.
    pub(crate) cost: usize,
}

impl Atoms {
    pub(crate) fn new(system: &System) -> Self {
        let row = |(index, constraint): (usize, &Constraint)| match constraint {
            Constraint::Relation(relation) => {
                Some((index, relation.expr().simplify(), relation.bounds().outer()))
            }
            _ => None,
        };
        Self::of_rows(system.dimension(), system.constraints().iter().enumerate().filter_map(row))
    }

    /// Each row is an index, a simplified expression and its range.
    pub(crate) fn of_rows(dimension: usize, rows: impl Iterator<Item = (usize, Expr, Interval)>) -> Self {
        let mut builder = Builder { dimension, ..Builder::default() };
        let row = |(index, expr, range)| {
            builder.find_bases(&expr);
            (index, builder.linear(&expr, 0), range)
        };
        let rows: Vec<_> = rows.map(row).collect();
        let cost = |atom: &Atom| match atom {
            Atom::Sum(sum) => sum.terms.len(),
            Atom::Product(..) | Atom::Quotient(..) => 10,
            Atom::Curve { curve, .. } => curve.cost(),
            Atom::Opaque(tape) => tape.cost(),
        };
        let cost = builder.atoms.iter().map(cost).chain(rows.iter().map(|row| row.1.terms.len())).sum();
        let Builder { dimension, atoms, exprs, curves, entropies, .. } = builder;
        Self { dimension, atoms, exprs, rows, curves, entropies, cost }
    }
}

#[derive(Default)]
struct Builder {
    dimension: usize,
    atoms: Vec<Atom>,
    exprs: Vec<Expr>,
    curves: usize,
    /// Many atoms are the same function of different columns.
    shapes: FxHashMap<Expr, Arc<Curve>>,
    entropies: Vec<Entropy>,
    columns: FxHashMap<Expr, usize>,
    /// For each subexpression that is not constant, the deepest one through which all its variables enter.
    bases: FxHashMap<Expr, Expr>,
}

/// For a sum, a difference or a multiple, its parts with their weights.
fn linear_parts(expr: &Expr) -> Option<Vec<(Interval, &Expr)>> {
    let one = Interval::ONE;
    Some(match (expr.op(), expr.args()) {
        (Op::Neg, [a]) => vec![(-one, a)],
        (Op::Add, [a, b]) => vec![(one, b), (one, a)],
        (Op::Sub, [a, b]) => vec![(-one, b), (one, a)],
        (Op::Mul, [weight, a]) => vec![(weight.constant()?, a)],
        _ => return None,
    })
}

pub(crate) fn is_affine(expr: &Expr) -> bool {
    expr.fold(|node, below: Vec<bool>| {
        node.constant().is_some()
            || node.as_variable().is_some()
            || (linear_parts(node).is_some() && !below.contains(&false))
    })
}

impl Builder {
    fn find_bases(&mut self, expr: &Expr) {
        expr.fold(|node, bases: Vec<Option<Expr>>| {
            let mut bases = bases.into_iter().flatten();
            let base = match bases.next() {
                _ if node.constant().is_some() => return None,
                Some(base) if bases.all(|other| other == base) => base,
                _ => node.clone(),
            };
            self.bases.insert(node.clone(), base.clone());
            Some(base)
        });
    }

    fn linear(&mut self, expr: &Expr, depth: usize) -> Linear {
        let mut form = Linear { constant: Interval::ZERO, terms: Vec::new() };
        // A sum that comes up again gets a column, or nested sharing could double the work at each level.
        let (mut rest, mut opened) = (vec![(Interval::ONE, expr)], FxHashSet::default());
        while let Some((weight, part)) = rest.pop() {
            if let Some(value) = part.constant() {
                form.constant += weight * value;
            } else if let Some(parts) =
                linear_parts(part).filter(|parts| parts.len() == 1 || opened.insert(part))
            {
                rest.extend(parts.into_iter().map(|(factor, part)| (weight * factor, part)));
            } else {
                form.terms.push((self.column(part, depth + 1), weight));
            }
        }
        form
    }

    fn column(&mut self, expr: &Expr, depth: usize) -> usize {
        if let Some(column) = expr.as_variable().or_else(|| self.columns.get(expr).copied()) {
            return column;
        }
        let atom = if depth < DEEPEST { self.atom(expr, depth + 1) } else { None };
        if let Some((a, b)) = Entropy::parts(expr).filter(|_| atom.is_some()) {
            let (amount, total) = (self.column(a, depth + 1), b.map(|b| self.column(b, depth + 1)));
            self.entropies.push(Entropy { column: self.dimension + self.atoms.len(), amount, total });
        }
        self.atoms.push(atom.unwrap_or_else(|| Atom::Opaque(Box::new(Tape::new(expr)))));
        self.exprs.push(expr.clone());
        *self.columns.entry(expr.clone()).or_insert(self.dimension + self.atoms.len() - 1)
    }

    fn atom(&mut self, expr: &Expr, depth: usize) -> Option<Atom> {
        if expr.constant().is_some() || linear_parts(expr).is_some() {
            return Some(Atom::Sum(self.linear(expr, depth)));
        }
        let base = self.bases.get(expr)?.clone();
        // A column must have a value at every solution, which a branch that is not taken need not.
        let has_branch =
            || expr.fold(|node, below: Vec<bool>| *node.op() == Op::Chi || below.contains(&true));
        if base != *expr && (base.is_total() || !has_branch()) {
            let shape = expr.substitute(|node| (*node == base).then(|| Expr::variable(0, "t")));
            let curve =
                Arc::clone(self.shapes.entry(shape).or_insert_with_key(|shape| Curve::new(shape).into()));
            let of = self.column(&base, depth);
            self.curves += 1;
            return Some(Atom::Curve { of, index: self.curves - 1, curve });
        }
        match (expr.op(), expr.args()) {
            (Op::Mul, [a, b]) => Some(Atom::Product(self.column(a, depth), self.column(b, depth))),
            (Op::Div, [a, b]) => Some(Atom::Quotient(self.column(a, depth), self.column(b, depth))),
            (&Op::Combine(operator @ (Operator::Min | Operator::Max)), [a, b]) => {
                let spread = (a - b).abs();
                let rewritten =
                    (0.5 * (a + b + if operator == Operator::Max { spread } else { -spread })).simplify();
                Some(self.alias(&rewritten, depth))
            }
            (Op::Combine(Operator::Hypot), [a, b]) => Some(self.alias(&(a.sqr() + b.sqr()).sqrt(), depth)),
            (Op::Combine(Operator::Mod), [a, b]) => Some(self.alias(&(a - b * (a / b).floor()), depth)),
            _ => None,
        }
    }

    /// The atom of an expression that equals `rewritten`.
    fn alias(&mut self, rewritten: &Expr, depth: usize) -> Atom {
        self.find_bases(rewritten);
        Atom::Sum(self.linear(rewritten, depth))
    }
}
