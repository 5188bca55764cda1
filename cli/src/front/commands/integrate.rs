use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use serde::Serialize;
use serde_json::Value;
use tahr_interval::Interval;
use tahr_model::Model;
use tahr_ode::{Integrator, Obstacle, Ode, Trajectory};
use tahr_paver::{Paving, Subpaving};
use tahr_plot::Plot;
use tahr_run::FORMAT;

use super::check::number;
use crate::front::args::IntegrateArgs;
use crate::front::failure::{Ending, Failure};
use crate::front::session::{QUIET, stop_on_signals};
use crate::front::{console, destination, report};

pub(crate) fn integrate(args: &IntegrateArgs) -> Result<Ending, Failure> {
    let model = args.model.read()?;
    let (ode, start) = (chosen(&model, args)?, Instant::now());
    let names = [vec![ode.time_name()], ode.names()].concat();
    let sources = Vec::from_iter(
        args.model.data.iter().chain([&args.model.model]).map(|path| ("an input", Some(path))),
    );
    destination::check_apart(&sources, ("--plot", args.picture.plot.as_ref()))?;
    args.picture.check(names.iter().map(String::as_str).collect())?;

    let line = io::stderr().is_terminal().then(ProgressBar::new_spinner);
    let progress = |time: f64| {
        for line in line.iter().filter(|_| start.elapsed() > QUIET) {
            line.set_message(format!("{} s: at {} = {time:.6}", start.elapsed().as_secs(), names[0]));
        }
    };
    let deadline = args.timeout.and_then(|timeout| start.checked_add(timeout));
    let integrator = Integrator::new(ode).interrupt(stop_on_signals()?.into());
    let trajectory = deadline.into_iter().fold(integrator, Integrator::deadline).run_watched(progress);
    line.iter().for_each(ProgressBar::finish_and_clear);

    match args.model.json {
        true => console::print_json(&Object::of(ode, &trajectory, start.elapsed())),
        false => console::print(|out| report::trajectory(out, &args.model.model, ode, &trajectory)),
    }?;
    if args.picture.plot.is_some() {
        draw(args, &names, &trajectory)?;
    }
    Ok(if trajectory.obstacle == Some(Obstacle::Stopped) { Ending::Stopped } else { Ending::Finished })
}

fn chosen<'m>(model: &'m Model, args: &IntegrateArgs) -> Result<&'m Ode, Failure> {
    let path = args.model.model.display();
    let has = |ode: &&Ode, wanted: &str| {
        ode.names().iter().any(|name| name.split('(').any(|it| it.trim_end_matches(')') == wanted))
    };
    match (model.odes(), &args.state) {
        ([], _) => Err(format!("`{path}` has no `ode` block")),
        ([only], None) => Ok(only),
        (_, None) => {
            Err(format!("`{path}` has several `ode` blocks; --state NAME chooses the one with that state"))
        }
        (all, Some(wanted)) => {
            all.iter().find(|ode| has(ode, wanted)).ok_or(format!("`{path}` has no state `{wanted}`"))
        }
    }
    .map_err(Failure::Usage)
}

/// Every state against time, unless axes are chosen.
fn draw(args: &IntegrateArgs, names: &[String], trajectory: &Trajectory) -> Result<(), Failure> {
    let layer = |name: &str, states: std::ops::Range<usize>| {
        let boxes =
            trajectory.slices.iter().map(|slice| [&[slice.time], &slice.region[states.clone()]].concat());
        Subpaving::new(name, None, Vec::from_iter(boxes).iter().map(Vec::as_slice))
    };
    let (layers, axes) = match args.picture.has_axes() {
        true => (vec![layer("paths", 0..names.len() - 1)], names.iter().map(String::as_str).collect()),
        false => {
            let layers = names[1..].iter().enumerate().map(|(state, name)| layer(name, state..state + 1));
            (layers.collect(), vec![names[0].as_str(), "states"])
        }
    };
    let paving = Paving::new(layers, None, 0.0);
    args.picture.draw(axes, |axes| Plot::of_paving(&paving, axes))
}

#[derive(Serialize)]
struct Object {
    format: u32,
    command: &'static str,
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
    states: Vec<String>,
    cells: u64,
    seconds: f64,
    time: Value,
    #[serde(rename = "final")]
    last: Option<Vec<[Value; 2]>>,
    slices: Vec<SliceObject>,
}

#[derive(Serialize)]
struct SliceObject {
    time: [Value; 2],
    #[serde(rename = "box")]
    region: Vec<[Value; 2]>,
}

impl Object {
    fn of(ode: &Ode, trajectory: &Trajectory, elapsed: Duration) -> Self {
        let ends = |side: &Interval| [side.lo(), side.hi()].map(number);
        let slice = |it: &tahr_ode::Slice| SliceObject {
            time: ends(&it.time),
            region: it.region.iter().map(ends).collect(),
        };
        Self {
            format: FORMAT,
            command: "integrate",
            status: match trajectory.obstacle {
                None => "complete",
                Some(Obstacle::Stopped) => "stopped",
                Some(_) => "undecided",
            },
            reason: trajectory.obstacle.as_ref().map(Obstacle::name),
            states: ode.names(),
            cells: trajectory.cells,
            seconds: elapsed.as_secs_f64(),
            time: number(trajectory.time.simplest()),
            last: (!trajectory.last.has_no_point()).then(|| trajectory.last.iter().map(ends).collect()),
            slices: trajectory.slices.iter().map(slice).collect(),
        }
    }
}
