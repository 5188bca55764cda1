//! Reads Ibex's COV files. Each count is checked against the bytes that are left before anything is allocated.

use std::time::Duration;

use tahr_interval::Interval;
use tahr_paver::Class;

use super::boxes::{BoxLists, Details};
use super::{ResultFile, SavedOptimum};
use crate::cov::{OPTIMIZER_LEVELS, SIGNATURE, SOLVER_LEVELS, THICKNESS_PREFIX, WIDENING_PREFIX};

type Result<T> = std::result::Result<T, String>;

const SOLVER_STATUSES: [&str; 6] = ["complete", "infeasible", "complete", "stopped", "stopped", "stopped"];
const OPTIMIZER_STATUSES: [&str; 6] =
    ["optimal", "infeasible", "undecided", "unbounded", "stopped", "undecided"];

pub(super) fn parse(bytes: &[u8]) -> Result<ResultFile> {
    let mut input = Input { bytes, offset: SIGNATURE.len() };
    let last_level = input.count()?;
    let levels =
        [vec![last_level], input.indices(last_level.saturating_add(1).saturating_mul(2), usize::MAX)?]
            .concat();
    if levels != SOLVER_LEVELS && levels != OPTIMIZER_LEVELS {
        return Err("it is a COV file of another kind, version or byte order than Ibex 2.9 writes".into());
    }
    let (dimension, count) = (input.count()?, input.count()?);
    if dimension == 0 {
        return Err("its boxes have no side".into());
    }
    let sides = input.sides(count.saturating_mul(dimension))?;
    let read = if levels == SOLVER_LEVELS { covering } else { optimum };
    let result = read(&mut input, dimension, &sides)?;
    if input.offset < bytes.len() {
        return Err(format!("it goes on after its end, at byte {}", input.offset));
    }
    result.checked()
}

fn covering(input: &mut Input, dimension: usize, sides: &[Interval]) -> Result<ResultFile> {
    let count = sides.len() / dimension;
    let mut entries = vec![(Class::Unknown, Details::default()); count];
    input.list(count)?.into_iter().for_each(|place| entries[place].0 = Class::Inner);
    let (_kind, _solutions) = (input.index(2)?, input.list(count)?);
    let (equations, _inequalities, _guarantee) = (input.count()?, input.count()?, input.index(3)?);
    let parameters = if equations == 0 { 0 } else { dimension.saturating_sub(equations) };
    for class in [Class::Solution, Class::Boundary].into_iter().skip(usize::from(equations == 0)) {
        for _ in 0..input.count()? {
            let (place, parameters) = (input.index(count)?, input.indices(parameters, dimension)?);
            let uniqueness = (class == Class::Solution).then(|| input.sides(dimension)).transpose()?;
            entries[place] = (class, Details { parameters, uniqueness, ..Details::default() });
        }
    }
    let variables = input.names(dimension)?;
    let status = SOLVER_STATUSES[input.index(SOLVER_STATUSES.len())?];
    let effort = input.effort()?;
    input.list(count)?.into_iter().for_each(|place| entries[place].0 = Class::Pending);

    let mut lists = BoxLists::default();
    for (region, (class, details)) in sides.chunks_exact(dimension).zip(entries) {
        lists.push(class.name(), region, details)?;
    }
    Ok(result("solve", status, variables, effort, lists))
}

fn optimum(input: &mut Input, width: usize, sides: &[Interval]) -> Result<ResultFile> {
    let mut variables = input.names(width)?;
    let status = OPTIMIZER_STATUSES[input.index(OPTIMIZER_STATUSES.len())?];
    let dimension = width - input.index(2)?;
    let margins =
        variables.get(dimension).and_then(|name| name.strip_prefix(THICKNESS_PREFIX)).unwrap_or_default();
    let (thickness, widening) = margins.split_once(WIDENING_PREFIX).unwrap_or((margins, "0"));
    // A widening that cannot be read equals none that is asked for, so nothing but the point is believed.
    let (thickness, widening) = (thickness.parse().ok(), widening.parse().unwrap_or(f64::NAN));
    variables.truncate(dimension);
    let (lower, floor, upper) = (input.bound()?, input.bound()?, input.bound()?);
    let has_point = input.index(2)? == 1 && upper < f64::INFINITY && status != "infeasible";
    let effort = input.effort()?;

    let mut boxes = sides.chunks_exact(width).map(|region| region.split_at(dimension));
    let first = boxes.next().map(|(region, _)| region);
    let point = first.filter(|point| has_point && !point.iter().any(|side| side.is_empty())).map(Into::into);
    let mut lists = BoxLists::default();
    for (region, objective) in boxes {
        let bound = objective.first().filter(|side| !side.is_empty()).map(|side| side.lo());
        lists.push(Class::Pending.name(), region, Details { bound, ..Details::default() })?;
    }
    // Ibex, which writes no names, does not record the level above which it dropped boxes.
    let is_floor_complete = upper == f64::INFINITY || variables.iter().any(|name| !name.is_empty());
    let settled = is_floor_complete.then_some(floor);
    let optimum =
        SavedOptimum { lower, upper, point, settled, thickness, widening, gaps: None, minimizers: None };
    Ok(ResultFile { optimum: Some(optimum), ..result("optimize", status, variables, effort, lists) })
}

fn result(
    command: &str,
    status: &str,
    variables: Vec<String>,
    effort: (u64, Duration),
    lists: BoxLists,
) -> ResultFile {
    ResultFile {
        is_cov: true,
        is_restricted: false,
        command: command.into(),
        status: status.into(),
        fingerprint: None,
        variables,
        cells: effort.0,
        elapsed: effort.1,
        precision: None,
        precisions: Vec::new(),
        optimum: None,
        lists: lists.into_lists(),
    }
}

struct Input<'a> {
    bytes: &'a [u8],
    offset: usize,
}

impl<'a> Input<'a> {
    fn take<const N: usize>(&mut self, count: usize) -> Result<&'a [[u8; N]]> {
        let items = self.bytes[self.offset..].as_chunks().0.get(..count);
        let items = items
            .ok_or_else(|| format!("it is cut short, or a count before byte {} is wrong", self.offset))?;
        self.offset += N * count;
        Ok(items)
    }

    fn count(&mut self) -> Result<usize> {
        Ok(u32::from_le_bytes(self.take(1)?[0]) as usize)
    }

    fn indices(&mut self, count: usize, limit: usize) -> Result<Vec<usize>> {
        let indices: Vec<_> =
            self.take(count)?.iter().map(|&index| u32::from_le_bytes(index) as usize).collect();
        match indices.iter().find(|&&index| index >= limit) {
            Some(index) => Err(format!("the number {index} before byte {} is out of range", self.offset)),
            None => Ok(indices),
        }
    }

    fn index(&mut self, limit: usize) -> Result<usize> {
        Ok(self.indices(1, limit)?[0])
    }

    fn list(&mut self, limit: usize) -> Result<Vec<usize>> {
        let count = self.count()?;
        self.indices(count, limit)
    }

    fn bound(&mut self) -> Result<f64> {
        let value = f64::from_le_bytes(self.take(1)?[0]);
        if value.is_nan() { Err(format!("it has no number before byte {}", self.offset)) } else { Ok(value) }
    }

    fn sides(&mut self, count: usize) -> Result<Vec<Interval>> {
        let (pairs, _) = self.take(count.saturating_mul(2))?.as_chunks();
        Ok(pairs
            .iter()
            .map(|&[lo, hi]| Interval::new(f64::from_le_bytes(lo), f64::from_le_bytes(hi)))
            .collect())
    }

    fn names(&mut self, count: usize) -> Result<Vec<String>> {
        let rest = &self.bytes[self.offset..];
        let ends = rest.iter().enumerate().filter(|(_, byte)| **byte == 0);
        let length = ends.map(|(place, _)| place + 1).nth(count - 1).unwrap_or(usize::MAX);
        let names = self.take::<1>(length)?.as_flattened().split(|&byte| byte == 0);
        Ok(names.take(count).map(|name| String::from_utf8_lossy(name).into()).collect())
    }

    fn effort(&mut self) -> Result<(u64, Duration)> {
        let elapsed = Duration::try_from_secs_f64(self.bound()?).unwrap_or_default();
        Ok((self.count()? as u64, elapsed))
    }
}
