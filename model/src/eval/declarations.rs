//! Constants and variables.

use tahr_expr::{Bounds, Complex, Expr};

use super::Evaluator;
use super::complex::Entry;
use super::scalar::{Nature, Scalar};
use super::scope::{Meaning, Role};
use super::value::{Shape, Value};
use crate::fault::{Fault, Result};
use crate::limits::{self, OPERATION};
use crate::syntax::{Declaration, Declarator, Term};

impl Evaluator<'_> {
    pub(super) fn declare_all(&mut self, declarations: &[Declaration]) -> Result<()> {
        for (place, declaration) in declarations.iter().enumerate() {
            match declaration {
                Declaration::Constant(declarator, term) => self.constant(declarator, term)?,
                Declaration::Variable(declarator, domain) => self.variable(declarator, domain.as_ref())?,
                Declaration::Function(function) => {
                    self.refuse_column_name(function.name)?;
                    let operations = self.define(function)?;
                    self.refuse_runaway(function, operations, &declarations[place + 1..])?;
                }
            }
        }
        Ok(())
    }

    fn constant(&mut self, declarator: &Declarator, term: &Term) -> Result<()> {
        let shape = self.shape(declarator)?;
        let given = self.initializer(declarator, shape, term)?;
        let is_filled = given.shape() != shape;
        let value = self.tabulate(shape, declarator.name, |this, row, column| {
            given.get(row, column).map(|part| {
                if matches!(part.nature, Nature::Doubtful) && !is_filled {
                    return Ok(part.clone());
                }
                let range = part.range("this constant", term.span)?;
                match part.nature {
                    Nature::Uncertain(_) if is_filled => this.fresh(range, term.span),
                    _ => Ok(part.clone()),
                }
            })
        })?;
        self.refuse_column_name(declarator.name)?;
        self.scope.declare(declarator.name, Role::Other, Meaning::Value(value))
    }

    fn variable(&mut self, declarator: &Declarator, domain: Option<&Term>) -> Result<()> {
        let shape = self.shape(declarator)?;
        let domain = match domain {
            Some(term) => Some((self.initializer(declarator, shape, term)?, term.span)),
            None => None,
        };
        let is_complex = domain.as_ref().is_some_and(|(domain, _)| domain.entries().any(Entry::is_complex));
        if shape.size().saturating_mul(1 + usize::from(is_complex)) > limits::VARIABLES - self.variables.len()
        {
            return Err(Fault::new(declarator.name, limits::too_many_variables()));
        }
        let value = self.unknowns(declarator, shape, self.variables.len(), is_complex)?;
        for (row, column) in shape.positions() {
            let mut bounds = match &domain {
                Some((domain, span)) => domain.get(row, column).ranges("this domain", *span)?,
                None => vec![Bounds::from(..)],
            };
            bounds.push(Bounds::from(0.0));
            let parts = value.get(row, column).parts().iter().map(|part| part.expr.clone());
            self.variables.extend(parts.zip(bounds));
        }
        self.refuse_column_name(declarator.name)?;
        self.scope.declare(declarator.name, Role::Variable, Meaning::Value(value))
    }

    /// A variable for each entry, or two for a complex one, numbered row by row from `first`.
    pub(super) fn unknowns(
        &mut self,
        declarator: &Declarator,
        shape: Shape,
        first: usize,
        is_complex: bool,
    ) -> Result<Value> {
        let name = declarator.name.of(self.text);
        self.budget.spend(shape.size().saturating_mul(OPERATION + name.len() / 16), declarator.name)?;
        self.tabulate(shape, declarator.name, |_, row, column| {
            let name = match declarator.dimensions.len() {
                0 => name.into(),
                _ if shape.is_vector() => format!("{name}({})", row + column + 1),
                _ => format!("{name}({},{})", row + 1, column + 1),
            };
            let place = row * shape.columns + column;
            Ok(match is_complex {
                true => Entry::varying(&Complex::variable(first + 2 * place, &name)),
                false => Scalar::varying(Expr::variable(first + place, &name)).into(),
            })
        })
    }

    pub(super) fn shape(&mut self, declarator: &Declarator) -> Result<Shape> {
        let mut lengths = [1; 2];
        for (length, term) in lengths.iter_mut().zip(&declarator.dimensions) {
            let count = self.integer(term, "this dimension")?;
            if count < 1 {
                return Err(Fault::new(term.span, format!("a dimension must be at least 1, not {count}")));
            }
            *length = usize::try_from(count).unwrap_or(usize::MAX);
        }
        Ok(Shape { rows: lengths[0], columns: lengths[1] })
    }

    /// A value or domain: of the declared shape, or a scalar, which fills any.
    fn initializer(&mut self, declarator: &Declarator, shape: Shape, term: &Term) -> Result<Value> {
        let value = self.value(term)?;
        if [shape, Shape::SCALAR].contains(&value.shape()) {
            return Ok(value);
        }
        let name = declarator.name.of(self.text);
        let help = match value.shape() {
            given if given == shape.transposed() => {
                Some("`;` stacks entries into a column, and `,` makes a row")
            }
            Shape { rows: 1, columns: 2 } if shape == Shape::SCALAR => {
                Some("an interval is written `[a, b]`, and a decimal `1.5`")
            }
            _ => None,
        };
        Err(Fault::new(term.span, format!("`{name}` is {shape}, but this is {}", value.shape()))
            .maybe_help(help))
    }
}
