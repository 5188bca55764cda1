//! The segments that follow the header, in any order.

use tahr_expr::{Sense, System};

use super::problem::{Row, sum};
use super::range::Range;
use super::reader::Reader;
use crate::fault::{Fault, Result};
use crate::limits::OPERATION;

const LOGICAL: &str = "logical constraints are not supported";

/// The bit of a suffix's kind that is set when its values are reals.
const REAL_SUFFIX: usize = 4;
/// The bits that say what it belongs to, which are zero for variables.
const OWNER_OF_SUFFIX: usize = 3;

impl Reader<'_> {
    /// The system, and the initial guess.
    pub(super) fn read(mut self) -> Result<(System, Option<Vec<f64>>)> {
        while !self.scanner.is_finished() {
            self.segment()?;
        }
        if let Some(part) = self.missing_part() {
            return Err(self.scanner.truncated(&part));
        }
        if self.layout.logical_constraints.value > 0 {
            return Err(Fault::new(self.layout.logical_constraints.span, LOGICAL));
        }
        self.warnings.extend(self.scanner.unfinished_line());
        self.spend(self.sets.size())?;
        let sets = self.sets.constraints(&self.problem.variables);
        Ok((self.problem.into_system(self.layout, sets)?, self.initial_guess))
    }

    pub(super) fn spend(&mut self, operations: usize) -> Result<()> {
        self.budget
            .spend(operations * OPERATION, self.scanner.span())
            .map_err(|fault| self.scanner.locate(fault))
    }

    fn segment(&mut self) -> Result<()> {
        match self.scanner.key("a segment", Some)? {
            b'V' => self.definition(),
            key @ (b'C' | b'O') => self.nonlinear_part(key),
            key @ (b'J' | b'G') => self.linear_part(key),
            b'r' => self.constraint_ranges(),
            b'b' => self.domains(),
            b'k' | b'K' => self.skip_column_lengths(),
            b'x' => self.read_initial_guess(),
            b'd' => self.scanner.count("values").and_then(|count| self.values(count, true, None)).map(drop),
            b'S' => self.suffix(),
            b'F' => self.refuse_function(),
            b'L' => Err(self.scanner.fault(LOGICAL)),
            _ => Err(self.scanner.fault("expected a segment")),
        }
    }

    /// Nothing marks the end of a file, so only the header shows that whole segments were lost.
    fn missing_part(&self) -> Option<String> {
        let first_missing = |key, count| (0..count).find(|&index| !self.seen.contains(&(key, index)));
        let (layout, problem) = (self.layout, &self.problem);
        Some(if let Some(index) = first_missing(b'C', layout.constraints.value) {
            format!("constraint {index}")
        } else if let Some(index) = first_missing(b'O', layout.objectives.value) {
            format!("objective {index}")
        } else if problem.ranges.len() < layout.constraints.value {
            "the bounds of the constraints".into()
        } else if problem.domains.len() < layout.variables.value {
            "the bounds of the variables".into()
        } else if self.linear_terms_read < layout.linear_terms {
            format!("the last of its {} linear terms", layout.linear_terms)
        } else {
            return None;
        })
    }

    fn once(&mut self, key: u8, index: usize) -> Result<()> {
        if self.seen.insert((key, index)) {
            return self.spend(1);
        }
        Err(self.scanner.fault(format!("this `{}` segment repeats an earlier one", char::from(key))))
    }

    fn definition(&mut self) -> Result<()> {
        let index = self.variable_index()?;
        if index < self.layout.variables.value {
            return Err(self.scanner.fault(format!("variable {index} is not a defined variable")));
        }
        self.once(b'V', index)?;
        let count = self.scanner.count("terms")?;
        let _first_use = self.scanner.integer("an index")?;
        self.scanner.end_line()?;
        let linear = self.linear_terms(count)?;
        let value = sum(self.expression()?, linear);
        self.definitions.insert(index, value);
        Ok(())
    }

    /// The constraint or objective that a segment is about.
    fn row(&mut self, key: u8) -> Result<Row> {
        let is_objective = matches!(key, b'O' | b'G');
        let (item, count) = if is_objective {
            ("objective", self.layout.objectives)
        } else {
            ("constraint", self.layout.constraints)
        };
        let index = self.scanner.index(item, count.value)?;
        self.once(key, index)?;
        Ok(if is_objective { Row::Objective(index) } else { Row::Constraint(index) })
    }

    fn nonlinear_part(&mut self, key: u8) -> Result<()> {
        let row = self.row(key)?;
        if let Row::Objective(index) = row {
            let sense = if self.scanner.natural("a sense")? == 0 { Sense::Minimize } else { Sense::Maximize };
            if index == 0 {
                self.problem.sense = Some(sense);
            }
        }
        self.scanner.end_line()?;
        let part = self.expression()?;
        self.problem.add(row, part);
        Ok(())
    }

    fn linear_part(&mut self, key: u8) -> Result<()> {
        let row = self.row(key)?;
        let count = self.scanner.count("terms")?;
        self.scanner.end_line()?;
        let part = self.linear_terms(count)?;
        self.linear_terms_read += count;
        self.problem.add(row, part);
        Ok(())
    }

    fn constraint_ranges(&mut self) -> Result<()> {
        self.once(b'r', 0)?;
        for _ in 0..self.layout.constraints.value {
            self.scanner.end_line()?;
            self.problem.ranges.push(Range::read(&mut self.scanner)?);
            self.spend(1)?;
        }
        self.scanner.end_line()
    }

    fn domains(&mut self) -> Result<()> {
        // Files are given finite domains by appending a second segment, so that one is allowed.
        let is_second = !self.seen.insert((b'b', 0));
        if is_second {
            self.once(b'b', 1)?;
            self.warnings.push(self.scanner.fault("these bounds of the variables replace the earlier ones"));
            self.problem.domains.clear();
        }
        for (index, variable) in self.problem.variables.iter().enumerate() {
            self.scanner.end_line()?;
            let range = Range::read(&mut self.scanner)?;
            let range = if self.layout.binaries.contains(&index) { range.for_binary() } else { range };
            if range.is_reversed() {
                return Err(self.scanner.fault(format!("the domain of `{variable}` has reversed bounds")));
            }
            self.problem.domains.push(range.bounds());
        }
        self.scanner.end_line()
    }

    fn skip_column_lengths(&mut self) -> Result<()> {
        for _ in 0..self.scanner.count("columns")? {
            self.scanner.end_line()?;
            self.scanner.natural("a count")?;
        }
        self.scanner.end_line()
    }

    /// Pairs of an index and a number. If they are of variables, `variables` is how many there are.
    fn values(
        &mut self,
        count: usize,
        are_reals: bool,
        variables: Option<usize>,
    ) -> Result<Vec<(usize, f64)>> {
        let mut values = Vec::new();
        for _ in 0..count {
            self.scanner.end_line()?;
            let index = match variables {
                Some(variables) => self.scanner.index("variable", variables)?,
                None => self.scanner.natural("an index")?,
            };
            values.push((
                index,
                if are_reals { self.scanner.double()? } else { self.scanner.integer("an integer")?.into() },
            ));
        }
        self.scanner.end_line()?;
        Ok(values)
    }

    /// A guess is only a hint, so a value that is of no use is passed over.
    fn read_initial_guess(&mut self) -> Result<()> {
        let (count, size) = (self.scanner.count("values")?, self.layout.variables.value);
        for (index, value) in self.values(count, true, None)? {
            if index < size && value.is_finite() {
                self.initial_guess.get_or_insert_with(|| vec![0.0; size])[index] = value;
            }
        }
        Ok(())
    }

    fn suffix(&mut self) -> Result<()> {
        let kind = self.scanner.natural("a kind of suffix")?;
        let count = self.scanner.count("values")?;
        let (name, is_of_variables) = (self.scanner.name()?, kind & OWNER_OF_SUFFIX == 0);
        // This one states constraints, so to skip it would answer another problem.
        if name == "sosno" && !is_of_variables {
            return Err(self.scanner.fault("the suffix `sosno` must belong to variables"));
        }
        let variables = (name == "sosno").then_some(self.layout.variables.value);
        let values = self.values(count, kind & REAL_SUFFIX != 0, variables)?;
        match name.as_str() {
            "sosno" => self.sets.numbers.extend(values),
            "ref" if is_of_variables => self.sets.weights.extend(values),
            _ => {}
        }
        Ok(())
    }

    fn refuse_function(&mut self) -> Result<()> {
        for field in ["an index", "a kind of function", "a count"] {
            self.scanner.integer(field)?;
        }
        let name = self.scanner.name()?;
        Err(self.scanner.fault(format!("the imported function `{name}` is not supported")))
    }
}
