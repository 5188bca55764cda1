//! Ibex's COV files. A [`Run`](crate::Run) writes them, and a [`ResultFile`](crate::ResultFile) reads them.

use std::io::{self, Write};
use std::time::Duration;

use tahr_expr::{Sense, System};
use tahr_interval::Interval;
use tahr_optim::{Optimum, Status};
use tahr_solver::{Class, Enclosure, Stop};

use crate::Answer;

pub(crate) const SIGNATURE: &[u8] = b"IBEX COVERING FILE \0";
/// The last level, then the identifier of each level, then the version of each.
pub(crate) const SOLVER_LEVELS: &[usize] = &[5, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 2];
pub(crate) const OPTIMIZER_LEVELS: &[usize] = &[2, 0, 0, 1, 1, 1, 1];

/// The format has no field for the thickness of equations, so it follows this in the name of the objective's side.
pub(crate) const THICKNESS_PREFIX: &str = "objective at eps-h=";
/// A widening of inequalities, if there is one, comes after the thickness and this.
pub(crate) const WIDENING_PREFIX: &str = " and eps-g=";

/// How a search for solutions ended, by its number in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SolverStatus {
    /// Every box is decided.
    Success,
    /// There is no solution.
    Infeasible,
    /// Some box is unknown.
    Unknown,
    /// The time ran out.
    Timeout,
    /// The limit on cells was reached.
    CellLimit,
    /// Another limit or an interrupt came first.
    Break,
}

impl SolverStatus {
    /// The status of solutions or of a paving.
    pub fn of(answer: &impl Answer) -> Self {
        match answer.stop() {
            Some(Stop::Timeout) => Self::Timeout,
            Some(Stop::CellLimit) => Self::CellLimit,
            Some(_) => Self::Break,
            None if answer.rows().next().is_none() => Self::Infeasible,
            None if answer.rows().any(|(name, _)| name == Class::Unknown.name()) => Self::Unknown,
            None => Self::Success,
        }
    }
}

/// How an optimisation ended, by its number in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OptimizerStatus {
    /// The gap is met.
    Success,
    /// No point is feasible.
    Infeasible,
    /// No point was found.
    NoPoint,
    /// The objective may be unbounded.
    Unbounded,
    /// A limit or an interrupt came first.
    Timeout,
    /// The gap stays open.
    OpenGap,
}

impl OptimizerStatus {
    /// The status of an optimum.
    pub fn of(optimum: &Optimum) -> Self {
        match optimum.status {
            Status::Optimal => Self::Success,
            Status::Infeasible => Self::Infeasible,
            Status::Unbounded => Self::Unbounded,
            Status::Stopped(_) => Self::Timeout,
            _ if optimum.point.is_none() => Self::NoPoint,
            _ => Self::OpenGap,
        }
    }
}

/// The factor that makes the objective one to minimise.
pub(crate) fn sign(system: &System) -> f64 {
    if system.objective().is_some_and(|objective| objective.sense == Sense::Maximize) { -1.0 } else { 1.0 }
}

/// Equations that stay exact count too, since release 0.1 thickened them.
pub(crate) fn depends_on_thickness(system: &System) -> bool {
    system.relations().any(|relation| relation.bounds().as_point().is_some())
}

/// A name as the file can hold it.
pub(crate) fn ascii(name: &str) -> String {
    name.replace(|letter: char| !letter.is_ascii() || letter == '\0', "?")
}

struct Writer<'a>(&'a mut dyn Write);

impl Writer<'_> {
    fn counts(&mut self, counts: &[usize]) -> io::Result<()> {
        counts.iter().try_for_each(|&count| {
            self.0.write_all(&u32::try_from(count).map_err(io::Error::other)?.to_le_bytes())
        })
    }

    fn list(&mut self, indices: &[usize]) -> io::Result<()> {
        self.counts(&[indices.len()])?;
        self.counts(indices)
    }

    fn numbers(&mut self, numbers: &[f64]) -> io::Result<()> {
        numbers.iter().try_for_each(|number| self.0.write_all(&number.to_le_bytes()))
    }

    fn sides(&mut self, sides: &[Interval]) -> io::Result<()> {
        sides.iter().try_for_each(|side| self.numbers(&[side.lo(), side.hi()]))
    }

    fn header(&mut self, levels: &[usize], dimension: usize, boxes: usize) -> io::Result<()> {
        self.0.write_all(SIGNATURE)?;
        self.counts(levels)?;
        self.counts(&[dimension, boxes])
    }

    fn names(&mut self, system: &System) -> io::Result<()> {
        system.variables().iter().try_for_each(|variable| write!(self.0, "{}\0", ascii(variable.name())))
    }

    fn effort(&mut self, (cells, elapsed): (u64, Duration)) -> io::Result<()> {
        self.numbers(&[elapsed.as_secs_f64()])?;
        self.counts(&[cells.min(u32::MAX.into()) as usize])
    }
}

/// `certificate` gives that of a box by its place. A box whose proof the format cannot state is unknown.
pub(crate) fn write_covering<'a>(
    out: &mut dyn Write,
    system: &System,
    answer: &impl Answer,
    certificate: impl Fn(usize) -> Option<&'a Enclosure>,
) -> io::Result<()> {
    let (dimension, equations) = (system.dimension(), system.equations().count());
    let places = |class: Class| {
        answer.rows().enumerate().filter(move |(_, (name, _))| *name == class.name()).map(|(place, _)| place)
    };
    let certified = |class| -> Vec<(usize, &Enclosure)> {
        let fits =
            |enclosure: &&Enclosure| equations > 0 && enclosure.parameters.len() + equations == dimension;
        places(class).filter_map(|place| Some((place, certificate(place).filter(fits)?))).collect()
    };
    let (solutions, boundary) = (certified(Class::Solution), certified(Class::Boundary));

    let mut out = Writer(out);
    out.header(SOLVER_LEVELS, dimension, answer.rows().count())?;
    answer.rows().try_for_each(|(_, region)| out.sides(region))?;
    out.list(&Vec::from_iter(places(Class::Inner)))?;
    out.counts(&[1])?;
    out.list(&Vec::from_iter(solutions.iter().map(|(place, _)| *place)))?;
    out.counts(&[equations, system.constraints().len() - equations, 0])?;
    if equations == 0 {
        out.list(&Vec::from_iter(places(Class::Boundary)))?;
    } else {
        for records in [solutions, boundary] {
            out.counts(&[records.len()])?;
            for (place, enclosure) in records {
                out.counts(&[place])?;
                out.counts(&enclosure.parameters)?;
                if enclosure.class == Class::Solution {
                    out.sides(enclosure.uniqueness.as_ref().unwrap_or(&enclosure.region))?;
                }
            }
        }
    }
    out.names(system)?;
    out.counts(&[SolverStatus::of(answer) as usize])?;
    out.effort(answer.effort())?;
    out.list(&Vec::from_iter(places(Class::Pending)))
}

/// Ibex leaves the names empty. Ours tell the reader that the second bound covers all that was dropped.
pub(crate) fn write_optimum(
    out: &mut dyn Write,
    system: &System,
    optimum: &Optimum,
    [thickness, widening]: [f64; 2],
    has_objective: bool,
) -> io::Result<()> {
    let (sign, domain, open) = (sign(system), system.domain(), &optimum.frontier.open);
    let (lower, upper) =
        if sign > 0.0 { (optimum.lower, optimum.upper) } else { (-optimum.upper, -optimum.lower) };
    let first = (optimum.point.as_ref().unwrap_or(&domain), lower);

    let mut out = Writer(out);
    out.header(OPTIMIZER_LEVELS, system.dimension() + usize::from(has_objective), 1 + open.len())?;
    for (region, bound) in [first].into_iter().chain(open.iter().map(|(x, bound)| (x, sign * bound))) {
        out.sides(region)?;
        out.sides(has_objective.then_some(Interval::new(bound, upper)).as_slice())?;
    }
    out.names(system)?;
    if has_objective && widening > 0.0 {
        write!(out.0, "{THICKNESS_PREFIX}{thickness:e}{WIDENING_PREFIX}{widening:e}\0")?;
    } else if has_objective && depends_on_thickness(system) {
        write!(out.0, "{THICKNESS_PREFIX}{thickness:e}\0")?;
    } else if has_objective {
        out.0.write_all(b"objective\0")?;
    }
    out.counts(&[OptimizerStatus::of(optimum) as usize, has_objective.into()])?;
    out.numbers(&[lower, sign * optimum.frontier.settled, upper])?;
    out.counts(&[1])?;
    out.effort(optimum.effort())
}
