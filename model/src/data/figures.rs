//! Numbers as tables write them: with either decimal mark, and perhaps with their thousands set apart.

use rustc_hash::FxHashMap;
use tahr_expr::Expr;

use super::layout::Layout;
use super::rows::Field;
use crate::fault::{Fault, Result};
use crate::number::number;

/// The longest text of one number. Enclosing a decimal exactly takes time that grows with its square.
const LONGEST: usize = 1000;
/// The rows of each column that show the file's decimal mark.
const SAMPLE: usize = 1000;

/// What parts the whole from the fraction. The other of the two may part thousands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

/// The number in the spelling of a model, if `field` is one with this decimal mark.
fn reading(field: &str, mark: Mark) -> Option<String> {
    let (decimal, grouping) = if mark == Mark::Point { ('.', ',') } else { (',', '.') };
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let signed = |text: &'_ str| -> (&'static str, usize) {
        match text.chars().next() {
            Some(sign @ ('-' | '−' | '–')) => ("-", sign.len_utf8()),
            sign => ("", usize::from(sign == Some('+'))),
        }
    };
    let (sign, length) = signed(field);
    let (mantissa, exponent) =
        field[length..].split_once(['e', 'E', 'd', 'D']).unwrap_or((&field[length..], "0"));
    let (exponent_sign, length) = signed(exponent);
    let (exponent, (whole, fraction)) =
        (&exponent[length..], mantissa.split_once(decimal).unwrap_or((mantissa, "")));
    let mut groups = whole.split([grouping, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']);
    let (first, rest) = (groups.next()?, Vec::from_iter(groups));
    let is_grouped =
        (1..=3).contains(&first.len()) && !first.starts_with('0') && rest.iter().all(|it| it.len() == 3);
    let whole = [first, &rest.concat()].concat();
    let is_valid = (rest.is_empty() || is_grouped)
        && whole.len() + fraction.len() > 0
        && !exponent.is_empty()
        && !mantissa.ends_with(',')
        && [&whole, fraction, exponent].into_iter().all(is_digits)
        && field.len() <= LONGEST;
    is_valid.then(|| format!("{sign}0{whole}.{fraction}0e{exponent_sign}{exponent}"))
}

fn readings(field: &str) -> [Option<String>; 2] {
    [Mark::Point, Mark::Comma].map(|mark| reading(field, mark))
}

pub(super) fn is_number(field: &str) -> bool {
    reading(field, Mark::Point).is_some() || reading(field, Mark::Comma).is_some()
}

/// Whether the field is one of the ways to say that there is no value.
pub(super) fn is_missing(field: &str) -> bool {
    let words =
        ["", "na", "n/a", "n.a.", "nan", "null", "none", "missing", "-", "--", "–", "—", "?", ".", "#n/a"];
    let is_spreadsheet_error = field.starts_with('#') && field.ends_with(['!', '?']) && !field.contains(' ');
    is_spreadsheet_error || words.iter().any(|word| word.eq_ignore_ascii_case(field))
}

/// The only mark with which `field` is a number.
fn own_mark(field: &str) -> Option<Mark> {
    match readings(field) {
        [Some(_), None] => Some(Mark::Point),
        [None, Some(_)] => Some(Mark::Comma),
        _ => None,
    }
}

pub(super) fn common_mark(layout: &Layout, text: &str) -> Option<Mark> {
    // A column with leading zeros holds codes or dates, such as `01.02`.
    let is_code = |field: Field| matches!(field.text(text).as_bytes(), [b'0', b'0'..=b'9', ..]);
    let columns = (0..layout.headers().count()).map(|place| layout.column(place).take(SAMPLE));
    let fields = columns.filter(|column| !column.clone().any(is_code)).flatten();
    let mut marks = fields.filter_map(|field| own_mark(field.text(text)));
    marks.next().filter(|&first| marks.all(|mark| mark == first))
}

/// The values of one column. `common` is the mark that the whole file shows.
pub(super) fn column(
    layout: &Layout,
    place: usize,
    name: &str,
    text: &str,
    common: Option<Mark>,
) -> Result<Vec<Expr>> {
    let fields = layout.column(place);
    let mark = mark_of(fields.clone(), layout.separator, name, text, common)?;
    let mut known: FxHashMap<&str, Expr> = FxHashMap::default();
    let value = |field: Field| {
        if let Some(value) = known.get(field.text(text)) {
            return Ok(value.clone());
        }
        let decimal = reading(field.text(text), mark).unwrap_or_default();
        let size = number(decimal.trim_start_matches('-'))
            .map_err(|error| Fault::new(field.span(), error.to_string()))?;
        let value = if decimal.starts_with('-') { -size } else { size };
        known.insert(field.text(text), value.clone());
        Ok(value)
    };
    fields.map(value).collect()
}

/// The mark with which every field is a number, and is the number that was meant.
fn mark_of(
    fields: impl Iterator<Item = Field>,
    separator: u8,
    name: &str,
    text: &str,
    common: Option<Mark>,
) -> Result<Mark> {
    let mut shown: Option<(Mark, Field)> = None;
    // The first doubtful field with each mark, and whether any field surely has its thousands set apart.
    let (mut doubtful, mut has_groups): ([Option<Field>; 2], bool) = ([None; 2], false);
    for field in fields {
        let mark = match readings(field.text(text)) {
            [None, None] => return Err(no_number(field, name, text)),
            [Some(point), Some(comma)] => {
                let first = &mut doubtful[usize::from(field.text(text).contains(','))];
                *first = first.or((point != comma).then_some(field));
                continue;
            }
            [point, _] => point.map_or(Mark::Comma, |_| Mark::Point),
        };
        has_groups |= field.text(text).matches(['.', ',']).count() > 1;
        let (first, earlier) = *shown.get_or_insert((mark, field));
        if first != mark {
            let (other, line) = (earlier.text(text), earlier.span().line(text));
            let message = format!("`{name}` has another decimal mark here than in `{other}` on line {line}");
            return Err(Fault::new(field.span(), message).help("use one mark throughout"));
        }
    }
    // As in `1,234`, the one sign may part thousands. It is taken as the decimal mark only if the file agrees.
    let usual = if separator == b';' { Mark::Comma } else { Mark::Point };
    let mark = shown.map(|(mark, _)| mark).or(common).unwrap_or(usual);
    let Some(field) = doubtful[usize::from(mark == Mark::Point)].filter(|_| !has_groups) else {
        return Ok(mark);
    };
    let figure = field.text(text);
    let (small, large) = (figure.replace(',', "."), figure.replace([',', '.'], ""));
    Err(Fault::new(field.span(), format!("`{figure}` in the column `{name}` may mean {small} or {large}"))
        .help(
            "if the sign parts thousands, leave it out; if it is the decimal mark, add a zero to this value",
        ))
}

fn no_number(field: Field, name: &str, text: &str) -> Fault {
    let found = field.text(text);
    let (message, help) = match found {
        _ if is_missing(found) => {
            (format!("a value of `{name}` is missing"), "fill it in, or delete the row")
        }
        _ if found.len() > LONGEST => {
            (format!("a value of `{name}` is longer than {LONGEST} characters"), "is a quote misplaced?")
        }
        _ => (
            format!("this value of `{name}` is not a number"),
            "write a finite decimal number, without a unit, a currency or `%`; a date must become a count of days or seconds",
        ),
    };
    Fault::new(field.span(), message).help(help)
}
