//! Boxes as CSV: one row each, with its class and then the two bounds of each variable.

use std::io::{self, ErrorKind, Write};

use tahr_expr::System;

use crate::Answer;

pub(crate) fn write(out: &mut dyn Write, system: &System, answer: &impl Answer) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    let names = system.variables().iter().map(|variable| as_text(variable.name()));
    let columns = names.flat_map(|name| [format!("{name}_lo"), format!("{name}_hi")]);
    table.write_record(["class".into()].into_iter().chain(columns)).map_err(cause)?;
    for (class, region) in answer.rows() {
        let bounds = region.iter().flat_map(|side| [side.lo(), side.hi()]);
        let numbers = bounds.map(|bound| format!("{:?}", bound + 0.0));
        table.write_record([as_text(class)].into_iter().chain(numbers)).map_err(cause)?;
    }
    table.flush()
}

/// A spreadsheet takes a cell that starts with one of these signs for a formula.
fn as_text(name: &str) -> String {
    let quote = if name.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("{quote}{name}")
}

/// Keeps the kind of the error, by which a closed pipe is known.
fn cause(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        _ => ErrorKind::InvalidData.into(),
    }
}
