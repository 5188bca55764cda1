//! The objects that `--json` prints, and that `-o` saves with what resuming needs.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use tahr_ctc::Tally;
use tahr_expr::{Sense, System};
use tahr_interval::Interval;
use tahr_model::Model;
use tahr_optim::{Frontier, Optimum};
use tahr_paver::{Paving, Stop};
use tahr_solver::{Enclosure, Reason, Solutions};

use crate::answer::{Answer, Context};
use crate::report::Census;

pub(crate) const FORMAT: u32 = 1;

pub(crate) fn write(out: &mut dyn Write, object: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, object)?;
    writeln!(out)
}

/// A double that reads back exactly. JSON has no infinities, so they are strings.
struct Number(f64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // Adding zero turns -0 into 0.
        if self.0.is_finite() {
            serializer.serialize_f64(self.0 + 0.0)
        } else {
            serializer.collect_str(&self.0)
        }
    }
}

struct Region<'a>(&'a [Interval]);

impl Serialize for Region<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(|side| [Number(side.lo()), Number(side.hi())]))
    }
}

pub(crate) fn names(system: &System) -> Vec<&str> {
    system.variables().iter().map(|variable| variable.name()).collect()
}

fn sense(system: &System) -> Option<&'static str> {
    system.objective().map(|objective| match objective.sense {
        Sense::Minimize => "minimize",
        Sense::Maximize => "maximize",
    })
}

#[derive(Serialize)]
struct Contractor<'a> {
    name: &'a str,
    calls: u64,
    emptied: u64,
    seconds: f64,
    #[serde(rename = "yield")]
    mean_yield: f64,
}

impl<'a> Contractor<'a> {
    fn of(tally: &'a Tally) -> Self {
        let Tally { name, calls, emptied, time, .. } = tally;
        Self {
            name,
            calls: *calls,
            emptied: *emptied,
            seconds: time.as_secs_f64(),
            mean_yield: tally.mean_yield(),
        }
    }
}

#[derive(Serialize)]
struct Classified<'a> {
    class: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
    #[serde(rename = "box")]
    region: Region<'a>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    parameters: &'a [usize],
    #[serde(skip_serializing_if = "Option::is_none")]
    uniqueness: Option<Region<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bound: Option<Number>,
}

impl<'a> Classified<'a> {
    fn new(class: &'a str, region: &'a [Interval]) -> Self {
        Self { class, reason: None, region: Region(region), parameters: &[], uniqueness: None, bound: None }
    }

    fn of(enclosure: &'a Enclosure, is_saved: bool) -> Self {
        Self {
            reason: enclosure.reason.map(Reason::name),
            parameters: &enclosure.parameters,
            uniqueness: enclosure.uniqueness.as_deref().filter(|_| is_saved).map(Region),
            ..Self::new(enclosure.class.name(), &enclosure.region)
        }
    }
}

/// What every search reports.
#[derive(Serialize)]
struct Run<'a> {
    format: u32,
    command: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    fingerprint: Option<&'a str>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    restricted: bool,
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    stopped_by: Option<&'static str>,
    variables: Vec<&'a str>,
    cells: u64,
    seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<Vec<Contractor<'a>>>,
}

impl<'a> Run<'a> {
    fn of<A: Answer>(answer: &A, context: Context<'a>) -> Self {
        let (cells, elapsed) = answer.effort();
        Self {
            format: FORMAT,
            command: A::COMMAND,
            fingerprint: context.fingerprint,
            restricted: context.fingerprint.is_some() && context.terms.is_restricted,
            status: answer.status(),
            stopped_by: answer.stop().map(|stop| match stop {
                Stop::Timeout => "timeout",
                Stop::CellLimit => "max_cells",
                Stop::SolutionLimit => "max_solutions",
                Stop::BoxLimit => "max_boxes",
                _ => "interrupt",
            }),
            variables: names(context.system),
            cells,
            seconds: elapsed.as_secs_f64(),
            stats: context.tallies.map(|tallies| tallies.iter().map(Contractor::of).collect()),
        }
    }
}

#[derive(Serialize)]
pub(crate) struct Solve<'a> {
    #[serde(flatten)]
    run: Run<'a>,
    precision: Option<Number>,
    boxes: Vec<Classified<'a>>,
}

impl<'a> Solve<'a> {
    pub(crate) fn of(solutions: &'a Solutions, context: Context<'a>) -> Self {
        Self {
            run: Run::of(solutions, context),
            precision: context.terms.precision.map(Number),
            boxes: solutions
                .boxes
                .iter()
                .map(|one| Classified::of(one, context.fingerprint.is_some()))
                .collect(),
        }
    }
}

/// The boxes of a paving, written one by one: a list of them would take more memory than the paving.
struct Boxes<'a>(&'a Paving);

impl Serialize for Boxes<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.rows().map(|(name, region)| Classified::new(name, region)))
    }
}

#[derive(Serialize)]
struct Part<'a> {
    name: &'a str,
    count: usize,
    volume: [Number; 2],
}

#[derive(Serialize)]
pub(crate) struct Pave<'a> {
    #[serde(flatten)]
    run: Run<'a>,
    precision: Number,
    /// Of the set, which a paving by named contractors does not have.
    #[serde(skip_serializing_if = "Option::is_none")]
    volume: Option<[Number; 2]>,
    subpavings: Vec<Part<'a>>,
    boxes: Boxes<'a>,
}

impl<'a> Pave<'a> {
    pub(crate) fn of(paving: &'a Paving, context: Context<'a>) -> Self {
        let ends = |volume: Interval| [Number(volume.lo()), Number(volume.hi())];
        let parts = paving.subpavings.iter();
        Self {
            run: Run::of(paving, context),
            precision: Number(paving.precision),
            volume: parts.clone().all(|part| part.class().is_some()).then(|| ends(paving.volume())),
            subpavings: parts
                .map(|part| Part { name: part.name(), count: part.len(), volume: ends(part.volume()) })
                .collect(),
            boxes: Boxes(paving),
        }
    }
}

#[derive(Serialize)]
pub(crate) struct Optimize<'a> {
    #[serde(flatten)]
    run: Run<'a>,
    objective: Option<&'static str>,
    eps_h: f64,
    lower: Number,
    upper: Number,
    point: Option<Region<'a>>,
    #[serde(flatten)]
    rest: Option<Rest<'a>>,
}

/// What is left of an optimisation.
#[derive(Serialize)]
struct Rest<'a> {
    rel_eps_f: f64,
    abs_eps_f: f64,
    settled: Number,
    boxes: Vec<Classified<'a>>,
}

impl<'a> Rest<'a> {
    fn of(frontier: &'a Frontier, [rel_eps_f, abs_eps_f]: [f64; 2]) -> Self {
        let boxes = frontier.open.iter().map(|(region, bound)| Classified {
            bound: Some(Number(*bound)),
            ..Classified::new("pending", region)
        });
        Self { rel_eps_f, abs_eps_f, settled: Number(frontier.settled), boxes: boxes.collect() }
    }
}

impl<'a> Optimize<'a> {
    pub(crate) fn of(optimum: &'a Optimum, context: Context<'a>) -> Self {
        Self {
            run: Run::of(optimum, context),
            objective: sense(context.system),
            eps_h: context.terms.thickness,
            lower: Number(optimum.lower),
            upper: Number(optimum.upper),
            point: optimum.point.as_deref().map(Region),
            rest: context.fingerprint.map(|_| Rest::of(&optimum.frontier, context.terms.gaps)),
        }
    }
}

#[derive(Serialize)]
pub(crate) struct Check<'a> {
    format: u32,
    command: &'static str,
    variables: Vec<&'a str>,
    domain: Vec<[Number; 2]>,
    #[serde(flatten)]
    census: Census,
    objective: Option<&'static str>,
    warnings: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    contractors: Option<Contractors<'a>>,
}

#[derive(Serialize)]
struct Contractors<'a> {
    solve: Option<&'static str>,
    pave: Vec<&'a str>,
    bisect: &'a [Vec<usize>],
}

impl<'a> Check<'a> {
    pub(crate) fn of(model: &'a Model) -> Self {
        let system = model.system();
        Self {
            format: FORMAT,
            command: "check",
            variables: names(system),
            domain: system.domain().iter().map(|side| [Number(side.lo()), Number(side.hi())]).collect(),
            census: Census::of(system),
            objective: sense(system),
            warnings: model.warnings().len(),
            contractors: model.program().map(|program| Contractors {
                solve: program.for_solver().map(|recipe| recipe.operator.name()),
                pave: program.for_paver().map(|(name, _)| name).collect(),
                bisect: program.blocks(),
            }),
        }
    }
}
