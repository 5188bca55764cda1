//! Finds the weighted squares in an objective, and sorts them by formula.

use std::collections::HashMap;

use tahr_expr::{Expr, Op, Tape};
use tahr_interval::{Function, Interval, Operator};

/// A formula with more nodes than this, written out as a tree, is not short.
const LONGEST_FORMULA: usize = 2000;
/// Each formula has tapes of its own. A model writer makes a few for one fit, by dropping factors of 0 and 1.
const MOST_FORMULAS: usize = 64;
/// More terms than this that are no squares are not a few extra ones.
const MOST_OTHERS: usize = 32;
/// Sums that share their parts can be far longer written out than in memory, so the walk ends after so many nodes.
const LONGEST_SUM: usize = 30_000_000;

/// A node of a formula in prefix order. `None` stands for a constant, which may differ from row to row.
pub(super) type Token<'a> = Option<(&'a Op, usize)>;

/// The squares that have one formula.
pub(super) struct Table<'a> {
    pub(super) tokens: Vec<Token<'a>>,
    /// Row after row, in the order of the tokens.
    pub(super) constants: Vec<&'a Expr>,
    /// Each is positive.
    pub(super) weights: Vec<Interval>,
}

/// An objective as Σ weight·residual² + Σ weight·other.
#[derive(Default)]
pub(super) struct Terms<'a> {
    pub(super) tables: Vec<Table<'a>>,
    pub(super) others: Vec<(Interval, &'a Expr)>,
    pub(super) constant: Option<Interval>,
}

impl<'a> Terms<'a> {
    /// `None` if the objective is plainly no fit. The time is linear in its length, and no node is made.
    pub(super) fn of(objective: &'a Expr, domain: &[Interval]) -> Option<Self> {
        let (mut terms, mut places) = (Self::default(), HashMap::new());
        let (mut rest, mut tokens, mut constants) =
            (vec![(Interval::ONE, objective)], Vec::new(), Vec::new());
        let mut walked = 0;
        while walked < LONGEST_SUM {
            let Some((weight, expr)) = rest.pop() else { return Some(terms) };
            match (expr.constant(), expr.op(), expr.args(), as_scaling(expr)) {
                (Some(value), ..) => *terms.constant.get_or_insert(Interval::ZERO) += weight * value,
                (_, Op::Add, [a, b], _) => rest.extend([(weight, a), (weight, b)]),
                (_, Op::Sub, [a, b], _) => rest.extend([(weight, a), (-weight, b)]),
                (.., Some((factor, inner))) => rest.push((weight * factor, inner)),
                _ if weight == Interval::ZERO && expr.is_total() => {}
                _ => match as_square(expr).map(|(factor, residual)| (weight * factor, residual)) {
                    Some((weight, residual)) if weight.lo() >= 0.0 => {
                        write_out(residual, domain, &mut tokens, &mut constants)?;
                        // Neighbours nearly always have the same formula, which saves hashing it.
                        let place = match terms.tables.last() {
                            Some(last) if last.tokens == tokens => terms.tables.len() - 1,
                            _ => *places.entry(tokens.clone()).or_insert(terms.tables.len()),
                        };
                        if place == terms.tables.len() {
                            let tokens = tokens.clone();
                            terms.tables.push(Table { tokens, constants: Vec::new(), weights: Vec::new() });
                        }
                        terms.tables[place].constants.append(&mut constants);
                        terms.tables[place].weights.push(weight);
                    }
                    _ => {
                        write_out(expr, domain, &mut tokens, &mut constants)?;
                        terms.others.push((weight, expr));
                    }
                },
            }
            walked += 1 + tokens.len();
            tokens.clear();
            if terms.tables.len() > MOST_FORMULAS || terms.others.len() > MOST_OTHERS {
                break;
            }
        }
        None
    }
}

/// The expression as a constant times another one.
fn as_scaling(expr: &Expr) -> Option<(Interval, &Expr)> {
    match (expr.op(), expr.args()) {
        (Op::Neg, [a]) => Some((-Interval::ONE, a)),
        (Op::Mul, [a, b]) => a.constant().map(|factor| (factor, b)).or_else(|| Some((b.constant()?, a))),
        (Op::Div, [a, b]) => Some((Interval::ONE / b.constant().filter(|it| !it.contains(0.0))?, a)),
        _ => None,
    }
}

/// The expression as a constant times a square: `r^2`, `abs(r)^2`, `r*r` or `w*r*r`.
fn as_square(expr: &Expr) -> Option<(Interval, &Expr)> {
    let (factor, residual) = match (expr.op(), expr.args()) {
        (Op::Powi(2), [a]) => (Interval::ONE, a),
        (Op::Mul, [a, b]) if a == b => (Interval::ONE, a),
        (Op::Mul, [a, b]) => [(a, b), (b, a)]
            .into_iter()
            .find_map(|(scaled, plain)| as_scaling(scaled).filter(|(_, inner)| *inner == plain))?,
        _ => return None,
    };
    match (residual.op(), residual.args()) {
        (Op::Apply(Function::Abs), [inner]) => Some((factor, inner)),
        _ => Some((factor, residual)),
    }
}

/// The base of 0^e, if e is positive on the whole domain. As a power it would have no derivative, for want of ln 0.
fn vanishing_base<'a>(expr: &'a Expr, domain: &[Interval]) -> Option<&'a Expr> {
    let (Op::Combine(Operator::Pow), [base, exponent]) = (expr.op(), expr.args()) else { return None };
    let (value, regularity) =
        (base.constant()? == Interval::ZERO).then(|| Tape::new(exponent).enclose(domain))?;
    (regularity.is_defined() && value.lo() > 0.0).then_some(base)
}

/// Replaces `tokens` and `constants` by those of `expr`, unless it is too long.
fn write_out<'a>(
    expr: &'a Expr,
    domain: &[Interval],
    tokens: &mut Vec<Token<'a>>,
    constants: &mut Vec<&'a Expr>,
) -> Option<()> {
    tokens.clear();
    constants.clear();
    let mut rest = vec![expr];
    while let Some(expr) = rest.pop() {
        let expr = vanishing_base(expr, domain).unwrap_or(expr);
        if expr.constant().is_some() {
            constants.push(expr);
            tokens.push(None);
        } else if matches!(expr.op(), Op::Constant(_)) || tokens.len() > LONGEST_FORMULA {
            return None;
        } else {
            tokens.push(Some((expr.op(), expr.args().len())));
            rest.extend(expr.args().iter().rev());
        }
    }
    Some(())
}
