//! The columns of data files, as constant vectors.

use super::Evaluator;
use super::scalar::Scalar;
use super::value::{Shape, Value};
use crate::data::Data;
use crate::fault::{Fault, Result, Span};
use crate::limits::OPERATION;

pub(super) struct Column<'a> {
    name: &'a str,
    /// The files that have a column of this name.
    files: Vec<&'a Data>,
    value: Option<Value>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn admit(&mut self, data: &'a Data) {
        for name in data.names() {
            let place = *self.scope.columns.entry(name).or_insert(self.columns.len());
            if place == self.columns.len() {
                self.columns.push(Column { name, files: Vec::new(), value: None });
            }
            self.columns[place].files.push(data);
        }
    }

    /// The values of a column, which the model uses at `span`.
    pub(super) fn column(&mut self, place: usize, span: Span) -> Result<Value> {
        let Column { name, files, value } = &mut self.columns[place];
        if let Some(value) = value {
            return Ok(value.clone());
        } else if let [first, second, ..] = files[..] {
            let message = format!("`{name}` is a column of both `{}` and `{}`", first.file(), second.file());
            return Err(Fault::new(span, message).help("rename one of them"));
        }
        self.budget.spend(files[0].rows().saturating_mul(OPERATION), span)?;
        let numbers = files[0].numbers(name).map_err(Fault::elsewhere)?;
        let entries = Vec::from_iter(numbers.into_iter().map(|number| Scalar::number(number).into()));
        Ok(value.insert(Value::new(Shape::column(entries.len()), entries)).clone())
    }

    /// An index or a parameter may hide a column, but a declaration of the whole model may not.
    pub(super) fn refuse_column_name(&self, name: Span) -> Result<()> {
        let Some(&place) = self.scope.columns.get(name.of(self.text)) else { return Ok(()) };
        let Column { name: word, files, .. } = &self.columns[place];
        Err(Fault::new(name, format!("`{word}` is also a column of `{}`", files[0].file()))
            .help("a column needs no declaration: delete this one, or rename one of the two"))
    }
}
