//! Forward-mode derivatives.

use std::collections::BTreeMap;

use inari::{DecInterval, Interval};
use tahr_expr::Op;

use super::ball::Ball;
use super::formula::{Arithmetic, Formula};
use super::rules;
use super::sides::{ONE, ZERO, is_continuous};

/// By variable; the others have slope zero.
pub(super) type Slopes = BTreeMap<usize, Interval>;

pub(super) struct Jet {
    pub(super) value: DecInterval,
    pub(super) slopes: Slopes,
}

impl Jet {
    /// Differentiates by the sides of `x` that are not points. `None` unless the formula is continuous on `x`.
    pub(super) fn of(formula: &Formula, x: &[Interval]) -> Option<Self> {
        let jet = formula.evaluate(|index| Self {
            value: DecInterval::new(x[index]),
            slopes: (!x[index].is_singleton()).then_some((index, ONE)).into_iter().collect(),
        });
        is_continuous(jet.value).then_some(jet)
    }
}

impl Arithmetic for Jet {
    fn constant(value: &Ball) -> Self {
        Self { value: value.enclosure, slopes: BTreeMap::new() }
    }

    fn apply(op: &Op, args: &[&Self]) -> Self {
        let values: Vec<_> = args.iter().map(|arg| arg.value).collect();
        let (value, mut slopes) = (rules::value(op, &values), BTreeMap::new());
        for (place, arg) in args.iter().enumerate().filter(|(_, arg)| !arg.slopes.is_empty()) {
            let outer = rules::slope(op, &values, value, place);
            for (&variable, &inner) in &arg.slopes {
                *slopes.entry(variable).or_insert(ZERO) += outer * inner;
            }
        }
        Self { value, slopes }
    }
}
