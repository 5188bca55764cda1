//! Arithmetic on vectors and matrices.

use tahr_expr::Op;

use super::Evaluator;
use super::complex::Entry;
use super::value::{Shape, Value};
use crate::fault::{Fault, Result, Span};
use crate::limits::OPERATION;
use crate::syntax::{Arithmetic, Axis, Term};

impl Evaluator<'_> {
    /// The value that has `entry(row, column)` at each position.
    pub(super) fn tabulate(
        &mut self,
        shape: Shape,
        span: Span,
        mut entry: impl FnMut(&mut Self, usize, usize) -> Result<Entry>,
    ) -> Result<Value> {
        if shape == Shape::SCALAR {
            return entry(self, 0, 0).map(Value::Scalar);
        }
        self.budget.spend(shape.size(), span)?;
        let mut entries = Vec::with_capacity(shape.size());
        for (row, column) in shape.positions() {
            entries.push(entry(self, row, column)?);
        }
        Ok(Value::new(shape, entries))
    }

    /// `left operator right`, whose operator is at `sign` and whose whole text is at `span`.
    pub(super) fn arithmetic(
        &mut self,
        left: &Value,
        operator: Arithmetic,
        right: &Value,
        sign: Span,
        span: Span,
    ) -> Result<Value> {
        let (a, b) = (left.shape(), right.shape());
        let (op, shape) = match operator {
            Arithmetic::Add if a == b => (Op::Add, a),
            Arithmetic::Subtract if a == b => (Op::Sub, a),
            Arithmetic::Divide if [a, b] == [Shape::SCALAR; 2] => (Op::Div, a),
            Arithmetic::Multiply if a == Shape::SCALAR => (Op::Mul, b),
            Arithmetic::Multiply if a.columns == b.rows => return self.product(left, right, span),
            Arithmetic::Multiply if a == b && a.columns == 1 => {
                return self.product(&left.transposed(), right, span);
            }
            _ => return Err(mismatch(a, operator, b, sign)),
        };
        self.tabulate(shape, span, |this, row, column| {
            this.operate(&op, [left.get(row, column), right.get(row, column)], span)
        })
    }

    fn product(&mut self, left: &Value, right: &Value, span: Span) -> Result<Value> {
        let (shape, length) =
            (Shape { rows: left.shape().rows, columns: right.shape().columns }, left.shape().columns);
        self.budget.afford(shape.size().saturating_mul((2 * length - 1) * OPERATION), span)?;
        self.tabulate(shape, span, |this, row, column| {
            let mut sum = this.operate(&Op::Mul, [left.get(row, 0), right.get(0, column)], span)?;
            for inner in 1..length {
                let next = this.operate(&Op::Mul, [left.get(row, inner), right.get(inner, column)], span)?;
                sum = this.operate(&Op::Add, [&sum, &next], span)?;
            }
            Ok(sum)
        })
    }

    pub(super) fn join(&mut self, axis: Axis, parts: &[Term], span: Span) -> Result<Value> {
        // Joining side by side is stacking the transposes.
        let upright = |value: Value| if axis == Axis::Stacked { value } else { value.transposed() };
        let (mut entries, mut columns) = (Vec::new(), None);
        for part in parts {
            let block = upright(self.value(part)?);
            let width = block.shape().columns;
            let expected = *columns.get_or_insert(width);
            if width != expected {
                let lines = if axis == Axis::Stacked { "columns" } else { "rows" };
                let message =
                    format!("the parts differ in their number of {lines}: {expected}, then {width}");
                return Err(Fault::new(part.span, message));
            }
            self.budget.spend(block.shape().size(), span)?;
            entries.extend(block.entries().cloned());
        }
        entries.shrink_to_fit();
        let columns = columns.unwrap_or(1);
        Ok(upright(Value::new(Shape { rows: entries.len() / columns, columns }, entries)))
    }

    /// What Minibex calls the trace.
    pub(super) fn diagonal(&mut self, term: &Term) -> Result<Value> {
        let matrix = self.value(term)?;
        let shape = matrix.shape();
        if shape.rows != shape.columns {
            return Err(Fault::new(term.span, format!("expected a square matrix, found {shape}")));
        }
        self.tabulate(Shape::column(shape.rows), term.span, |_, row, _| Ok(matrix.get(row, row).clone()))
    }

    pub(super) fn cross(&mut self, left: &Term, right: &Term, span: Span) -> Result<Value> {
        let (u, v) = (self.column_of_three(left)?, self.column_of_three(right)?);
        self.tabulate(Shape::column(3), span, |this, row, _| {
            let (j, k) = ((row + 1) % 3, (row + 2) % 3);
            let forward = this.operate(&Op::Mul, [u.get(j, 0), v.get(k, 0)], span)?;
            let backward = this.operate(&Op::Mul, [u.get(k, 0), v.get(j, 0)], span)?;
            this.operate(&Op::Sub, [&forward, &backward], span)
        })
    }

    fn column_of_three(&mut self, term: &Term) -> Result<Value> {
        let vector = self.value(term)?;
        match vector.shape() {
            Shape { rows: 3, columns: 1 } => Ok(vector),
            Shape { rows: 1, columns: 3 } => Ok(vector.transposed()),
            shape => Err(Fault::new(term.span, format!("expected a vector of 3, found {shape}"))),
        }
    }
}

fn mismatch(left: Shape, operator: Arithmetic, right: Shape, sign: Span) -> Fault {
    let message = match operator {
        Arithmetic::Add => format!("cannot add {left} and {right}"),
        Arithmetic::Subtract => format!("cannot subtract {right} from {left}"),
        Arithmetic::Multiply => format!("cannot multiply {left} by {right}"),
        Arithmetic::Divide => format!("cannot divide {left} by {right}"),
    };
    let is_scaling = matches!(operator, Arithmetic::Multiply | Arithmetic::Divide) && right == Shape::SCALAR;
    Fault::new(sign, message)
        .maybe_help(is_scaling.then_some("scale from the left, as in `2*M` or `(1/2)*M`"))
}
