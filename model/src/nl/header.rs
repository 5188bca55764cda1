//! The ten lines of text that start every file.

use std::ops::Range;

use super::scanner::{ByteOrder, Count, Scanner};
use crate::fault::{Fault, Result};
use crate::limits;

pub(super) const HEADER_LINES: usize = 10;

/// The value of the second option when a tolerance follows the options.
const HAS_TOLERANCE: i32 = 3;

/// What a `.sol` file must repeat from the header of its `.nl` file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NlHeader {
    /// The options on the first line, without their count.
    pub options: Vec<i32>,
    /// AMPL's `vbtol`, which follows the options when the second is 3.
    pub bound_tolerance: Option<f64>,
    /// The number of constraints in the file. The system has one more for each integer variable, and lacks
    /// those that say nothing.
    pub constraint_count: usize,
}

/// What the header says of the rest of the file.
pub(super) struct Layout {
    /// `None` for text.
    pub(super) byte_order: Option<ByteOrder>,
    pub(super) variables: Count,
    pub(super) constraints: Count,
    pub(super) objectives: Count,
    pub(super) logical_constraints: Count,
    pub(super) defined_variables: usize,
    /// Of the constraints and the objectives together.
    pub(super) linear_terms: usize,
    pub(super) binaries: Range<usize>,
    /// The binaries are among them.
    pub(super) integers: [Range<usize>; 4],
}

impl Layout {
    pub(super) fn read(scanner: &mut Scanner<'_>) -> Result<(NlHeader, Self)> {
        let is_binary = scanner.key("a header", |key| Some(key == b'b'))?;
        let (options, bound_tolerance) = options(scanner)?;
        let [variables, constraints, objectives, _, _, logical_constraints] = line(scanner, 3)?;
        let _nonlinear_rows: [_; 2] = line(scanner, 2)?;
        let _network_rows: [_; 2] = line(scanner, 2)?;
        let [in_constraints, in_objectives, in_both] = line(scanner, 3)?;
        let [_, _, arithmetic] = line(scanner, 2)?;
        let [binary, integer, integer_in_both, integer_in_constraints, integer_in_objectives] =
            line(scanner, 5)?;
        let linear_terms: [_; 2] = line(scanner, 2)?;
        let _name_lengths: [_; 2] = line(scanner, 2)?;
        let defined_variables: [_; 5] = line(scanner, 5)?;

        if variables.value > limits::VARIABLES {
            return Err(Fault::new(variables.span, limits::too_many_variables()));
        }
        // Variables come in four groups, each with its integers last: nonlinear in both constraints and
        // objectives, in constraints only, in objectives only, and linear. The counts are where groups end.
        let nonlinear = in_constraints.value.max(in_objectives.value);
        let discrete = Count { value: total(&[binary, integer]), span: binary.span.to(integer.span) };
        let integers = [
            last(integer_in_both, 0..in_both.value)?,
            last(integer_in_constraints, in_both.value..in_constraints.value)?,
            last(integer_in_objectives, in_constraints.value..nonlinear)?,
            last(discrete, nonlinear..variables.value)?,
        ];
        let layout = Self {
            byte_order: is_binary.then(|| byte_order(arithmetic)).transpose()?,
            variables,
            constraints,
            objectives,
            logical_constraints,
            defined_variables: total(&defined_variables),
            linear_terms: total(&linear_terms),
            binaries: integers[3].start..integers[3].start + binary.value,
            integers,
        };
        Ok((NlHeader { options, bound_tolerance, constraint_count: constraints.value }, layout))
    }
}

fn options(scanner: &mut Scanner<'_>) -> Result<(Vec<i32>, Option<f64>)> {
    let count = if scanner.has_field() { scanner.count("options")? } else { 0 };
    let options = (0..count).map(|_| scanner.integer("an option")).collect::<Result<Vec<_>>>()?;
    let has_tolerance = options.get(1) == Some(&HAS_TOLERANCE) && scanner.has_field();
    let tolerance = has_tolerance.then(|| scanner.double()).transpose()?;
    skip_line(scanner)?;
    Ok((options, tolerance))
}

/// The first counts of a line. Older writers stop after the `required` ones, and the others are then zero.
fn line<const N: usize>(scanner: &mut Scanner<'_>, required: usize) -> Result<[Count; N]> {
    let mut counts = [Count { value: 0, span: scanner.span() }; N];
    for (index, count) in counts.iter_mut().enumerate() {
        if index < required || scanner.has_field() {
            *count = Count { value: scanner.natural("a count")?, span: scanner.span() };
        }
    }
    skip_line(scanner)?;
    Ok(counts)
}

fn skip_line(scanner: &mut Scanner<'_>) -> Result<()> {
    while scanner.has_field() {
        scanner.double()?;
    }
    scanner.end_line()
}

fn total(counts: &[Count]) -> usize {
    counts.iter().fold(0, |total, count| total.saturating_add(count.value))
}

/// The indices of the integers that end a group of variables.
fn last(integers: Count, group: Range<usize>) -> Result<Range<usize>> {
    match group.end.checked_sub(integers.value) {
        Some(start) if start >= group.start => Ok(start..group.end),
        _ => Err(Fault::new(integers.span, "the header's counts of variables contradict each other")),
    }
}

fn byte_order(arithmetic: Count) -> Result<ByteOrder> {
    match arithmetic.value {
        // Zero is a writer that does not say.
        0 | 1 => Ok(ByteOrder::Little),
        2 => Ok(ByteOrder::Big),
        _ => Err(Fault::new(arithmetic.span, "the numbers of this file are not IEEE doubles")
            .help("write the file as text")),
    }
}
