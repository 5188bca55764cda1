//! Interval literals, and the functions that take them apart.

use std::rc::Rc;

use tahr_expr::{Bounds, Expr};
use tahr_interval::Interval;

use super::Evaluator;
use super::range::{Range, Sources};
use super::scalar::{Nature, Scalar};
use super::value::Value;
use crate::fault::{Fault, Result, Span};
use crate::limits::{EXACT_OPERATION, OPERATION, node_count};
use crate::number::ascii;
use crate::syntax::{Form, Term};
use crate::warning::Warning;

#[derive(Clone, Copy)]
pub(super) enum Landmark {
    Lower,
    Middle,
    Upper,
}

impl Evaluator<'_> {
    /// `[lower, upper]`.
    pub(super) fn interval(&mut self, [lower, upper]: &[Term; 2], span: Span) -> Result<Scalar> {
        let (low, high) = (self.bound(lower, true)?, self.bound(upper, false)?);
        if let (Some((low, _)), Some((high, _))) = (&low, &high)
            && low.expr == high.expr
            && matches!(low.nature, Nature::Number)
        {
            return Ok(low.clone());
        }
        let numbers = [&low, &high].map(|bound| match bound {
            Some((scalar, _)) => scalar.as_number().map(Some),
            None => Some(None),
        });
        let exact = match numbers {
            [Some(low), Some(high)] => self.exact(low, high, span)?,
            _ => None,
        };
        let is_one_set = matches!((&low, &high), (Some((low, range)), Some((high, _)))
            if low.expr == high.expr && range.is_inhabited);
        let [low, high] = [low, high].map(|bound| bound.map(|(_, range)| range));
        let range = Range {
            lower: low.and_then(|range| range.lower),
            upper: high.and_then(|range| range.upper),
            is_bounded: [low, high].iter().all(|bound| bound.is_some_and(|range| range.is_bounded)),
            sources: Sources::ANY,
            is_inhabited: is_one_set,
            exact,
        };
        if range.bounds().inner().is_empty() && self.are_reversed_decimals(lower, upper) {
            return Ok(self.reversed(span));
        }
        self.fresh(range, span)
    }

    /// The range between two numbers. Ordering them may take arithmetic on long fractions, which is charged.
    fn exact(&mut self, lower: Option<&Expr>, upper: Option<&Expr>, span: Span) -> Result<Option<Bounds>> {
        if let Some((lower, upper)) = lower.zip(upper)
            && lower.constant().zip(upper.constant()).is_some_and(|(a, b)| a.hi() > b.lo())
            && lower != upper
        {
            self.budget.spend((node_count(lower) + node_count(upper)) * EXACT_OPERATION, span)?;
        }
        Ok(Bounds::from_ends(lower, upper))
    }

    /// A bound of an interval, or `None` for the infinity that belongs on its side.
    fn bound(&mut self, term: &Term, is_lower: bool) -> Result<Option<(Scalar, Range)>> {
        match without_signs(term) {
            (is_negative, Term { form: Form::Infinity, .. }) if is_negative == is_lower => Ok(None),
            (_, Term { form: Form::Infinity, .. }) => {
                Err(Fault::new(term.span, "this interval has reversed bounds")
                    .help("`-oo` can only be a lower bound, and `oo` an upper one"))
            }
            _ => {
                let scalar = self.scalar(term)?;
                let range = scalar.range("this bound", term.span)?;
                Ok(Some((scalar, range)))
            }
        }
    }

    /// Decimals compare exactly, even those too long or too large for fractions.
    fn are_reversed_decimals(&self, lower: &Term, upper: &Term) -> bool {
        let decimal = |term| match without_signs(term) {
            (is_negative, Term { form: Form::Decimal, span }) => {
                Some(format!("{}{}", if is_negative { "-" } else { "" }, ascii(span.of(self.text))))
            }
            _ => None,
        };
        decimal(lower)
            .zip(decimal(upper))
            .is_some_and(|(lo, hi)| format!("[{lo},{hi}]").parse::<Interval>().is_err())
    }

    /// `<centre, radius>`.
    pub(super) fn ball(&mut self, [centre, radius]: &[Term; 2], span: Span) -> Result<Value> {
        let centres = self.value(centre)?;
        let reach = self.scalar(radius)?;
        let extent = reach.range("the radius", radius.span)?;
        let up_to_radius = match reach.as_number() {
            Some(number) => self.exact(Some(&0.0.into()), Some(number), radius.span)?,
            None => None,
        };
        let up_to_radius =
            up_to_radius.unwrap_or_else(|| Bounds::between(Some(Interval::ZERO), extent.upper));
        if up_to_radius.outer().is_empty() {
            return Err(Fault::new(radius.span, "the radius is negative"));
        }
        self.tabulate(centres.shape(), span, |this, row, column| {
            let middle = centres.get(row, column).real(centre.span)?;
            let around = middle.range("the centre", centre.span)?;
            let exact = match middle.as_number().zip(reach.as_number()) {
                Some((centre, radius)) => {
                    this.exact(Some(&(centre - radius)), Some(&(centre + radius)), span)?
                }
                None => None,
            };
            let range = Range {
                exact,
                is_inhabited: around.is_inhabited && extent.is_inhabited && up_to_radius.is_inhabited(),
                lower: around.lower.zip(extent.upper).map(|(end, radius)| end - radius),
                upper: around.upper.zip(extent.upper).map(|(end, radius)| end + radius),
                is_bounded: around.is_bounded && extent.is_bounded,
                ..around
            };
            this.fresh(range, span).map(Into::into)
        })
    }

    /// A new uncertain value with the ends of `range`, independent of all the others.
    pub(super) fn fresh(&mut self, range: Range, span: Span) -> Result<Scalar> {
        self.budget.spend(3 * OPERATION, span)?;
        let bounds = range.bounds();
        if bounds.outer().is_empty() {
            return Ok(self.reversed(span));
        }
        if let Some(point) = bounds.as_point() {
            return Ok(Scalar::number(point));
        }
        // A set that may be empty must not lend members to others, so it counts as dependent on all.
        let sources =
            if bounds.inner().is_empty() { Sources::ANY } else { Sources::only(self.uncertain.len()) };
        let is_inhabited = bounds.is_inhabited();
        let nature = Nature::Uncertain(Rc::new(Range { sources, is_inhabited, ..range }));
        let value = Expr::from(bounds.outer());
        let expr = if is_inhabited {
            value.clone()
        } else {
            self.warnings.add(Warning::PerhapsEmptyInterval, span);
            &value + doubtful_zero()
        };
        let scalar = Scalar { expr, nature };
        if !bounds.outer().is_point() {
            self.uncertain.insert(value, (self.uncertain.len(), scalar.clone()));
        }
        Ok(scalar)
    }

    fn reversed(&mut self, span: Span) -> Scalar {
        self.warnings.add(Warning::EmptyInterval, span);
        Scalar { expr: Interval::EMPTY.into(), nature: Nature::Reversed }
    }

    /// `inf`, `mid` or `sup`.
    pub(super) fn landmark(&mut self, landmark: Landmark, term: &Term) -> Result<Scalar> {
        let scalar = self.scalar(term)?;
        let range = scalar.range("this argument", term.span)?;
        if matches!(scalar.nature, Nature::Number) {
            return Ok(scalar);
        }
        self.budget.spend(OPERATION, term.span)?;
        let finite = |end: Option<Interval>| {
            end.filter(|end| range.is_bounded || end.is_bounded())
                .ok_or_else(|| Fault::new(term.span, "this interval is not bounded"))
        };
        let half = Interval::point(0.5);
        let enclosure = match landmark {
            Landmark::Lower => finite(range.lower)?,
            Landmark::Middle => half * finite(range.lower)? + half * finite(range.upper)?,
            Landmark::Upper => finite(range.upper)?,
        };
        Ok(Scalar::number(enclosure))
    }
}

/// Zero, but never proved defined. A sum with it loses no solution, and lets none be certified.
fn doubtful_zero() -> Expr {
    0.0 * Expr::from(Interval::new(-1.0, 1.0)).sqrt()
}

/// Whether the signs in front of a term make a minus, and the term under them.
fn without_signs(mut term: &Term) -> (bool, &Term) {
    let mut is_negative = false;
    while let Form::Group(inner) | Form::Negated(inner) = &term.form {
        is_negative ^= matches!(term.form, Form::Negated(_));
        term = inner;
    }
    (is_negative, term)
}
