//! The bounds of a variable or of a constraint.

use tahr_expr::{Bounds, Constraint, Expr};
use tahr_interval::Interval;

use super::scanner::{Real, Scanner};
use crate::fault::Result;

/// Each end is a number, or `None` for no bound.
pub(super) struct Range {
    lower: Option<Expr>,
    upper: Option<Expr>,
}

impl Range {
    /// Reads a line but for its end, so that the caller may still find fault with it.
    pub(super) fn read(scanner: &mut Scanner<'_>) -> Result<Self> {
        let (lower, upper) = match scanner.key("another line of bounds", |key| char::from(key).to_digit(6))? {
            0 => (end(scanner, true)?, end(scanner, false)?),
            1 => (None, end(scanner, false)?),
            2 => (end(scanner, true)?, None),
            3 => (None, None),
            4 => scanner.finite().map(|value| (Some(value.clone()), Some(value)))?,
            _ => return Err(scanner.fault("complementarity constraints are not supported")),
        };
        Ok(Self { lower, upper })
    }

    /// The part between 0 and 1.
    pub(super) fn for_binary(self) -> Self {
        let [zero, one] = [0.0, 1.0].map(Expr::from);
        Self {
            lower: self.lower.filter(|lower| is_at_most(&zero, lower)).or(Some(zero)),
            upper: self.upper.filter(|upper| is_at_most(upper, &one)).or(Some(one)),
        }
    }

    pub(super) fn is_reversed(&self) -> bool {
        matches!((&self.lower, &self.upper), (Some(lower), Some(upper)) if !is_at_most(lower, upper))
    }

    pub(super) fn bounds(&self) -> Bounds {
        Bounds::from_ends(self.lower.as_ref(), self.upper.as_ref()).unwrap_or_else(|| Interval::EMPTY.into())
    }

    /// The constraint that `body` lies in the range, unless it says nothing.
    pub(super) fn constrain(&self, body: &Expr) -> Option<Constraint> {
        match (&self.lower, &self.upper) {
            (None, None) if body.is_total() => None,
            // As bounds, one tenth would be a thin inequality that no point can be proved to satisfy.
            (Some(lower), Some(upper)) if is_at_most(upper, lower) && is_at_most(lower, upper) => {
                Some(body.equals(lower))
            }
            _ => Some(body.within(self.bounds())),
        }
    }
}

fn end(scanner: &mut Scanner<'_>, is_lower: bool) -> Result<Option<Expr>> {
    match scanner.real()? {
        Real::Finite(number) => Ok(Some(number)),
        Real::Infinite { is_negative } if is_negative == is_lower => Ok(None),
        Real::Infinite { .. } => Err(scanner.fault("this infinite bound has the wrong sign")),
    }
}

/// Compares two numbers exactly. Only decimals between the same two doubles need their digits.
fn is_at_most(a: &Expr, b: &Expr) -> bool {
    let ends = |number: &Expr| number.constant().map(|enclosure| (enclosure.lo(), enclosure.hi()));
    if a != b && ends(a) == ends(b) {
        format!("[{a}, {b}]").parse::<Interval>().is_ok_and(|between| !between.is_empty())
    } else {
        ends(a) <= ends(b)
    }
}
