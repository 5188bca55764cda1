//! Numbers as they are written.

use std::rc::Rc;

use super::Evaluator;
use super::complex::Entry;
use super::scalar::Scalar;
use crate::fault::{Fault, Result, Span};
use crate::limits::OPERATION;
use crate::number::number;
use crate::warning::Warning;

impl Evaluator<'_> {
    pub(super) fn decimal(&mut self, span: Span) -> Result<Scalar> {
        let text = span.of(self.text);
        // Even looking a number up takes time in proportion to its length.
        self.budget.spend(text.len() / 8, span)?;
        if let Some(known) = self.decimals.get(text) {
            return Ok(Scalar::number(known));
        }
        self.budget.spend(2 * OPERATION, span)?;
        let expr = number(text).map_err(|error| Fault::new(span, error.to_string()))?;
        self.decimals.insert(text, expr.clone());
        Ok(Scalar::number(expr))
    }

    /// A decimal and `i`.
    pub(super) fn imaginary(&mut self, span: Span) -> Result<Entry> {
        let digits = Span::new(span.start(), span.end() - 1);
        if digits.of(self.text) != "1" && self.scope.is_declared(Span::new(digits.end(), span.end())) {
            self.warnings.add(Warning::ImaginaryBesideIndex, span);
        }
        Ok(Entry::Complex(Rc::new([Scalar::number(0.0), self.decimal(digits)?])))
    }

    /// `#` and the bits of a double.
    pub(super) fn hexadecimal(&mut self, span: Span) -> Result<Scalar> {
        let digits = &span.of(self.text)[1..];
        let bits = u64::from_str_radix(digits, 16).ok().filter(|_| digits.len() <= 16);
        let number = bits
            .map(f64::from_bits)
            .ok_or_else(|| Fault::new(span, "a double has at most 16 hexadecimal digits"))?;
        if !number.is_finite() {
            return Err(Fault::new(span, "these bits are not a finite number")
                .help("an infinite bound is written `oo`"));
        }
        Ok(Scalar::number(number))
    }
}
