//! The rows and fields of a text, for one separator.

use csv::{ByteRecord, ReaderBuilder};

use super::figures::is_number;
use crate::fault::{Fault, Result, Span};
use crate::limits;

/// A field as it stands in the text, without its quotes and the blanks around it.
#[derive(Clone, Copy)]
pub(super) struct Field(Span);

impl Field {
    pub(super) fn span(self) -> Span {
        self.0
    }

    pub(super) fn text(self, text: &str) -> &str {
        self.0.of(text)
    }

    pub(super) fn is_empty(self) -> bool {
        self.0.start() == self.0.end()
    }

    fn trimmed(text: &str, start: usize, end: usize) -> Self {
        let is_padding =
            |c: char| c.is_whitespace() || matches!(c, '"' | '“' | '”' | '\u{200b}' | '\u{feff}');
        let rest = text[start..end].trim_start_matches(is_padding);
        let rest = rest.strip_prefix("=\"").unwrap_or(rest);
        let start = end - rest.len();
        Self(Span::new(start, start + rest.trim_end_matches(is_padding).len()))
    }
}

/// The rows that are not empty.
#[derive(Default)]
pub(super) struct Rows {
    fields: Vec<Field>,
    /// Where each row ends in `fields`.
    ends: Vec<usize>,
}

impl Rows {
    /// Splits `text` from `start` into at most `most` rows. Runs of blanks count as one separator.
    pub(super) fn split(text: &str, start: usize, separator: u8, most: usize) -> Result<Self> {
        // The reader would take a leading mark out, and so shift every position.
        let start = text.len() - text[start..].trim_start_matches('\u{feff}').len();
        let mut builder = ReaderBuilder::new();
        let mut reader = builder
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(&text.as_bytes()[start..]);
        let (mut rows, mut record, mut position) = (Self::default(), ByteRecord::new(), start);
        while rows.len() < most && reader.read_byte_record(&mut record).unwrap_or(false) {
            let (first, end) = (rows.fields.len(), start + reader.position().byte() as usize);
            let line = text[position..end].trim_matches('\n');
            position = end - text[position..end].trim_start_matches('\n').len();
            let place = Span::new(position, position + line.len());
            if record.len() > limits::DATA_COLUMNS && separator != b' ' {
                return Err(Fault::new(
                    place,
                    format!("this row has more than {} fields", limits::DATA_COLUMNS),
                ));
            }
            for field in &record {
                let length = raw_length(&text.as_bytes()[position..place.end()], field, separator)
                    .ok_or_else(|| unclosed(position))?;
                check_quotes(text, Span::new(position, position + length), separator)?;
                let field = Field::trimmed(text, position, position + length);
                rows.fields.extend((separator != b' ' || !field.is_empty() || length > 0).then_some(field));
                position = (position + length + 1).min(place.end());
            }
            position = end;
            // A lone `""` is how programs write a missing value in a single column.
            if rows.fields[first..].iter().all(|field| field.is_empty()) && line != "\"\"" {
                rows.fields.truncate(first);
            } else {
                rows.ends.push(rows.fields.len());
            }
            if rows.len() > limits::DATA_ROWS + 1 || rows.fields.len() > limits::DATA_FIELDS {
                let (rows, fields) = (limits::DATA_ROWS, limits::DATA_FIELDS);
                return Err(Fault::new(
                    place,
                    format!("a table may have {rows} rows and {fields} fields at most"),
                ));
            }
        }
        Ok(rows)
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn row(&self, index: usize) -> &[Field] {
        &self.fields[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }
}

/// How much of `rest` gave the field `unquoted`, unless its quote is never closed.
fn raw_length(rest: &[u8], unquoted: &[u8], separator: u8) -> Option<usize> {
    if rest.first() != Some(&b'"') {
        return Some(unquoted.len());
    }
    let mut inside = 1;
    loop {
        inside += rest[inside..].iter().position(|&byte| byte == b'"')? + 1;
        if rest.get(inside) != Some(&b'"') {
            return Some(inside + rest[inside..].iter().take_while(|&&byte| byte != separator).count());
        }
        inside += 1;
    }
}

/// Refuses quotes that would part a field, or swallow a row, against what was probably meant.
fn check_quotes(text: &str, field: Span, separator: u8) -> Result<()> {
    let raw = field.of(text);
    if raw.starts_with([' ', '\t']) && raw.trim().starts_with('"') && raw.matches('"').count() == 1 {
        return Err(Fault::new(field, "a quote after a blank does not protect the separators in this field")
            .help("take out the blank before the quote"));
    }
    let ends_with_number =
        |line: &str| line.rsplit_once(char::from(separator)).is_some_and(|it| is_number(it.1.trim()));
    match raw.split_once('\n') {
        Some((line, _)) if ends_with_number(line) => {
            Err(Fault::new(field, "this quote runs on into the next row").help("close it, or take it out"))
        }
        _ => Ok(()),
    }
}

fn unclosed(position: usize) -> Fault {
    Fault::new(Span::new(position, position + 1), "this quote is never closed")
}
