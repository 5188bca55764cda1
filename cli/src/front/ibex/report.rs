//! The lines that scripts read in the output of `ibexsolve` and `ibexopt`.

use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use tahr_interval::Interval;
use tahr_optim::Optimum;
use tahr_run::cov::{OptimizerStatus, SolverStatus};
use tahr_run::{Answer, Optimize, Solve, Task, Watcher};
use tahr_solver::{Class, Enclosure, Solutions, Stop};

use crate::front::console;
use crate::front::session::Session;

const CLASSES: [Class; 4] = [Class::Solution, Class::Boundary, Class::Unknown, Class::Pending];

pub(super) fn format(out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "The output is a COV file as Ibex 2.9 writes it; docs/ibex.md lists the differences.")
}

pub(super) fn setup(out: &mut dyn Write, model: &Path, output: &Path) -> io::Result<()> {
    writeln!(out, "\n{:*^65}", " setup ")?;
    writeln!(out, "  file loaded:\t\t{}\n  output file:\t\t{}", model.display(), output.display())?;
    writeln!(out, "{:*^65}\n\nrunning............\n", "")
}

/// Ibex counts inner boxes as solutions.
fn boxes(solutions: &Solutions, class: Class) -> impl Iterator<Item = &Enclosure> {
    let is_counted = move |own| own == class || (own, class) == (Class::Inner, Class::Solution);
    solutions.boxes.iter().filter(move |enclosure| is_counted(enclosure.class))
}

/// Digits that read back as the same double, so that no bound moves inward.
fn number(value: f64) -> String {
    let text = format!("{:?}", value + 0.0);
    text.strip_suffix(".0").unwrap_or(&text).into()
}

fn tuple(entries: impl Iterator<Item = String>) -> String {
    format!("({})", Vec::from_iter(entries).join(" ; "))
}

fn region(x: &[Interval]) -> String {
    tuple(x.iter().map(|side| {
        let (open, close) = if side.is_point() { ('<', '>') } else { ('[', ']') };
        format!("{open}{}, {}{close}", number(side.lo()), number(side.hi()))
    }))
}

pub(super) fn trace_boxes(out: &mut dyn Write, solutions: &Solutions) -> io::Result<()> {
    for class in CLASSES.into_iter().filter(|&class| class != Class::Pending) {
        boxes(solutions, class).try_for_each(|one| writeln!(out, " [{class}] {}", region(&one.region)))?;
    }
    writeln!(out)
}

pub(super) fn list_boxes(out: &mut dyn Write, solutions: &Solutions) -> io::Result<()> {
    for class in CLASSES {
        for (index, enclosure) in boxes(solutions, class).enumerate() {
            writeln!(out, " {class} n°{} = {}", index + 1, region(&enclosure.region))?;
        }
    }
    writeln!(out)
}

pub(super) fn trace_bounds(out: &mut dyn Write, now: [f64; 2], before: [f64; 2]) -> io::Result<()> {
    for ((name, now), before) in ["uplo", "loup"].into_iter().zip(now).zip(before) {
        if now.is_finite() && now != before {
            writeln!(out, " {name}= {}", number(now))?;
        }
    }
    Ok(())
}

pub(super) fn bounds_tracer() -> Watcher {
    let last = Mutex::new([f64::NAN; 2]);
    Arc::new(move |progress| {
        let Some(now) = progress.optimum.map(|bounds| [bounds.lo(), bounds.hi()]) else { return };
        let before = std::mem::replace(&mut *last.lock().unwrap_or_else(PoisonError::into_inner), now);
        // An output that fails is reported with the result.
        let _ = console::print(|out| trace_bounds(out, now, before));
    })
}

fn stopped(stop: Option<Stop>, timeout: Option<Duration>) -> String {
    match (stop, timeout) {
        (Some(Stop::Timeout), Some(limit)) => format!("time limit {}s. reached", number(limit.as_secs_f64())),
        (Some(Stop::CellLimit), _) => "cell overflow".into(),
        _ => "user break".into(),
    }
}

pub(super) fn solutions(
    out: &mut dyn Write,
    session: &Session<Solve>,
    timeout: Option<Duration>,
) -> io::Result<()> {
    let status = match SolverStatus::of(session.answer()) {
        SolverStatus::Success => "solving successful!",
        SolverStatus::Infeasible => "infeasible problem",
        SolverStatus::Unknown => "done! but some boxes have 'unknown' status.",
        _ => &stopped(session.answer().stop(), timeout),
    };
    writeln!(out, " {status}\n")?;
    for class in CLASSES {
        match boxes(session.answer(), class).count() {
            0 => writeln!(out, " number of {class} boxes:\t--"),
            count => writeln!(out, " number of {class} boxes:\t{count}"),
        }?;
    }
    effort(out, session)
}

pub(super) fn optimum(
    out: &mut dyn Write,
    session: &Session<Optimize>,
    timeout: Option<Duration>,
) -> io::Result<()> {
    let Optimum { lower, upper, point, .. } = session.answer();
    let code = OptimizerStatus::of(session.answer());
    let status = match code {
        OptimizerStatus::Success => "optimization successful!",
        OptimizerStatus::Infeasible => "infeasible problem",
        OptimizerStatus::NoPoint => "no feasible point found (the problem may be infeasible)",
        OptimizerStatus::Unbounded => "possibly unbounded objective (f*=-oo)",
        OptimizerStatus::OpenGap => "unreached precision",
        OptimizerStatus::Timeout => &stopped(session.answer().stop(), timeout),
    };
    writeln!(out, " {status}\n")?;
    if code != OptimizerStatus::Infeasible {
        writeln!(out, " f* in\t[{},{}]\n\t(best bound)\n", number(*lower), number(*upper))?;
        match point {
            None => writeln!(out, " x* =\t--\n\t(no feasible point found)\n"),
            Some(x) if session.run.task().thickness() == 0.0 => {
                writeln!(out, " x* in\t{}\n\t(best feasible point)\n", region(x))
            }
            Some(x) => {
                writeln!(out, " x* =\t{}\n\t(best feasible point)\n", tuple(x.mid().into_iter().map(number)))
            }
        }?;
        let absolute = upper - lower;
        let relative = if absolute > 0.0 && absolute.is_finite() { absolute / lower.abs() } else { absolute };
        for ((name, gap), wanted) in
            [("relative", relative), ("absolute", absolute)].into_iter().zip(session.run.task().gaps())
        {
            let mark = if gap <= wanted { " [passed]" } else { "" };
            writeln!(out, " {name} precision on f*:\t{}{mark}", number(gap))?;
        }
    }
    effort(out, session)
}

fn effort<T: Task>(out: &mut dyn Write, session: &Session<T>) -> io::Result<()> {
    let ((cells, time), (earlier_cells, earlier_time)) =
        (session.answer().effort(), session.earlier_effort.unwrap_or_default());
    let total = |total: String| session.earlier_effort.map_or(String::new(), |_| format!(" [total={total}]"));
    let seconds = |time: Duration| format!("{:.6}", time.as_secs_f64());
    writeln!(out, " cpu time used:\t\t\t{}s{}", seconds(time - earlier_time), total(seconds(time)))?;
    writeln!(out, " number of cells:\t\t{}{}\n", cells - earlier_cells, total(cells.to_string()))?;
    session.tallies().map_or(Ok(()), |tallies| crate::front::report::effort(out, cells, time, Some(&tallies)))
}
