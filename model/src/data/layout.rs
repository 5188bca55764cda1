//! Where the table is in its file: the separator, the header, and the rows of values.

use rustc_hash::FxHashMap;

use super::figures::{is_missing, is_number};
use super::rows::{Field, Rows};
use crate::fault::{Fault, Result, Span};

/// The separators, the least ambiguous first: a comma may be a decimal mark, and a blank may be padding.
const SEPARATORS: [u8; 5] = *b"\t;|, ";
/// The separator of a table with one column.
const NO_SEPARATOR: u8 = 0x1f;
/// The rows from which the separator and the header are found. A title is far shorter.
const SAMPLE: usize = 1000;
/// Words that begin a row which a spreadsheet has computed from the others.
const SUMMARIES: &[&str] = &[
    "total",
    "totals",
    "subtotal",
    "sum",
    "mean",
    "average",
    "avg",
    "median",
    "std",
    "stdev",
    "summe",
    "gesamt",
    "mittelwert",
    "moyenne",
];

pub(super) struct Layout {
    pub(super) separator: u8,
    rows: Rows,
    headers: Vec<Field>,
    values: Vec<usize>,
}

impl Layout {
    pub(super) fn of(text: &str) -> Result<Self> {
        // Excel's line that names the separator.
        if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator @ ..=127, b'\n', ..] = text.as_bytes()
        {
            return Self::with(text, "sep=;\n".len(), *separator);
        }
        let mut refusal = None;
        // A tab after each comma is padding.
        let is_padded = text.match_indices('\t').all(|(at, _)| text[..at].ends_with([',', ';', '\t', ' ']));
        let has_padding = is_padded && (text.contains(",\t") || text.contains(";\t"));
        for &separator in &SEPARATORS[usize::from(has_padding)..] {
            let sample = match Rows::split(text, 0, separator, SAMPLE) {
                Ok(sample) => sample,
                Err(fault) => {
                    refusal = refusal.or(Some(fault));
                    continue;
                }
            };
            if typical_row(&sample, text).is_some_and(|row| sample.row(row).len() > 1) {
                match header(&sample, text) {
                    Ok(_) => return Self::with(text, 0, separator),
                    Err(fault) => refusal = refusal.or(Some(fault)),
                }
            }
        }
        let single = Self::with(text, 0, NO_SEPARATOR);
        let has_several_names = |layout: &Self| {
            layout.headers().any(|header| header.text(text).bytes().any(|byte| b"\t;|,".contains(&byte)))
        };
        match refusal {
            Some(fault) if single.as_ref().map_or(true, has_several_names) => Err(fault),
            _ => single,
        }
    }

    fn with(text: &str, start: usize, separator: u8) -> Result<Self> {
        let rows = Rows::split(text, start, separator, usize::MAX)?;
        let (header, typical) = header(&rows, text)?;
        let mut headers = rows.row(header)[..width(rows.row(header))].to_vec();
        if separator == b' ' && headers.len() > 1 && headers[0].text(text) == "#" {
            headers.remove(0);
        }
        let mut values = Vec::new();
        for row in (header + 1..rows.len()).skip_while(|&row| is_units(rows.row(row), text)) {
            values.extend(is_measurement(rows.row(row), rows.row(typical), text)?.then_some(row));
        }
        let layout = Self { separator, headers, values, rows };
        layout.values.iter().try_for_each(|&row| layout.check(layout.rows.row(row), text))?;
        Ok(layout)
    }

    /// Refuses a row whose values may stand under the wrong names, or may be no measurements.
    fn check(&self, row: &[Field], text: &str) -> Result<()> {
        let (found, expected) = (width(row), self.headers().count());
        let place = row[0].span().to(row[row.len() - 1].span());
        let counts = |found: usize| {
            let line = self.headers[0].span().line(text);
            let plural = if found == 1 { "" } else { "s" };
            Fault::new(
                place,
                format!("this row has {found} field{plural}, but the header on line {line} has {expected}"),
            )
        };
        let label = row.iter().find(|field| !field.is_empty()).map_or("", |field| field.text(text));
        if found > expected {
            let help = "a number with a comma needs quotes, or `;` between the fields";
            Err(counts(found).maybe_help((self.separator == b',').then_some(help)))
        } else if row.len() < expected {
            Err(counts(row.len()).help("complete the row, or delete it; a remark must start with `#`"))
        } else if is_summary(label) {
            Err(Fault::new(place, "this row seems to sum up the others")
                .help("delete it, or start it with `# `"))
        } else {
            Ok(())
        }
    }

    pub(super) fn headers(&self) -> impl Iterator<Item = Field> {
        self.headers.iter().copied()
    }

    pub(super) fn rows(&self) -> usize {
        self.values.len()
    }

    pub(super) fn column(&self, place: usize) -> impl Iterator<Item = Field> + Clone {
        self.values.iter().map(move |&row| self.rows.row(row)[place])
    }
}

/// The count of fields up to the last that is not empty.
fn width(row: &[Field]) -> usize {
    row.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
}

fn is_summary(label: &str) -> bool {
    let label = label.trim_end_matches([':', '.']).to_ascii_lowercase();
    SUMMARIES.contains(&label.as_str()) || label.ends_with(" total")
}

fn is_comment(row: &[Field], text: &str) -> bool {
    let first = row[0].text(text);
    first.starts_with("//") || first.starts_with('#') && !is_missing(first)
}

/// Whether a row below the header counts. After `#` may come a remark, a label, or a spreadsheet's error.
fn is_measurement(row: &[Field], typical: &[Field], text: &str) -> Result<bool> {
    let rest =
        row[0].text(text).strip_prefix('#').filter(|rest| rest.starts_with(|c: char| !c.is_whitespace()));
    match rest {
        _ if !is_comment(row, text) => Ok(true),
        Some(_) if row.len() == typical.len() && is_comment(typical, text) => Ok(true),
        Some(rest)
            if row.len() == typical.len() && !(is_number(rest) && is_number(typical[0].text(text))) =>
        {
            Err(Fault::new(
                row[0].span(),
                "this row may be a remark, or a measurement with a label or an error",
            )
            .help("start a remark with `# `, and a measurement without `#`"))
        }
        _ => Ok(false),
    }
}

/// A row such as `[s], [m/s]`, or the dashes under a header.
fn is_units(row: &[Field], text: &str) -> bool {
    let is_unit = |field: &str| match field.as_bytes() {
        [b'[', .., b']'] | [b'(', .., b')'] => !is_number(&field[1..field.len() - 1]),
        bytes => bytes.len() > 2 && bytes.iter().all(|byte| b"-=:".contains(byte)),
    };
    width(row) > 0 && row.iter().filter(|field| !field.is_empty()).all(|field| is_unit(field.text(text)))
}

/// The first row whose numbers stand where those of most rows do.
fn typical_row(rows: &Rows, text: &str) -> Option<usize> {
    let mut patterns: FxHashMap<Vec<bool>, (usize, usize)> = FxHashMap::default();
    let is_remark = |row: usize| rows.row(row)[0].text(text).split(' ').next() == Some("#");
    for row in (0..rows.len().min(SAMPLE)).filter(|&row| !is_remark(row)) {
        let pattern = Vec::from_iter(rows.row(row).iter().map(|field| is_number(field.text(text))));
        if pattern.contains(&true) {
            patterns.entry(pattern).or_insert((0, row)).0 += 1;
        }
    }
    patterns.into_values().max().map(|(_, first)| first)
}

/// The header and the first typical row. The header is the last row of words above that one which is wide enough
/// to name its numbers.
fn header(rows: &Rows, text: &str) -> Result<(usize, usize)> {
    let Some(first) = typical_row(rows, text) else {
        let place = if rows.len() == 0 { Span::START } else { rows.row(rows.len().min(2) - 1)[0].span() };
        return Err(Fault::new(place, "the file has no row with a number")
            .help("a table has a header, and a row of numbers for each measurement"));
    };
    let typical = rows.row(first);
    let needed = typical.iter().rposition(|field| is_number(field.text(text))).map_or(0, |last| last + 1);
    let is_header = |&row: &usize| {
        let fields = rows.row(row);
        let texts = || fields.iter().map(|field| field.text(text));
        // A first row of values may have a label, and lack its numbers.
        let over_numbers = texts().zip(typical).filter(|(_, value)| is_number(value.text(text)));
        width(fields) >= needed
            && !texts().any(is_number)
            && !is_units(fields, text)
            && over_numbers.map(|(name, _)| name).any(|name| !is_missing(name))
    };
    let mut candidates = (0..first).rev().filter(is_header);
    // NumPy writes the header as a comment.
    let plain = candidates.clone().find(|&row| !is_comment(rows.row(row), text));
    let header = plain.or_else(|| candidates.next()).ok_or_else(|| {
        let place = typical[0].span().to(typical[typical.len() - 1].span());
        Fault::new(place, format!("no header above this row names its {} fields", width(typical))).help(
            "add a line with a name, which is no number, for each column; a number with a comma needs quotes, or `;` \
             between the fields",
        )
    })?;
    // If the header is repeated, the rows between the two are not a title.
    let texts = |row: usize| rows.row(row).iter().map(|field| field.text(text));
    let header = (0..header).find(|&row| texts(row).eq(texts(header))).unwrap_or(header);
    match (0..header).find(|&row| rows.row(row).len() > 1 && texts(row).all(is_number)) {
        Some(row) => {
            Err(Fault::new(rows.row(row)[0].span(), "this row of numbers stands above the table's header")
                .help("a file holds one table; start a row of its title with `# `"))
        }
        None => Ok((header, first)),
    }
}
