//! `tahrsolve` and `tahropt`: the same searches behind the command lines of `ibexsolve` and `ibexopt`.

mod args;
mod report;

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use clap::error::ErrorKind;
use tahr_model::Model;

use self::args::{CommonArgs, OptArgs, SolverArgs};
use crate::front::args::FileArgs;
use crate::front::commands::{optimize, solve};
use crate::front::console;
use crate::front::failure::Failure;
use crate::front::session::check_kernel;
use crate::front::source::ModelArgs;

const BAD_FLAG: u8 = 1;
const FAILED: u8 = 255;

/// Runs the `tahrsolve` command on the arguments of this process.
pub fn tahrsolve() -> ExitCode {
    run(|SolverArgs { mut search, common, sols, stop_at_first, boundary, forced_params }| {
        note_ignored([("boundary", boundary.is_some()), ("forced-params", forced_params.is_some())]);
        if stop_at_first {
            search.max_solutions = Some(1);
        }
        let (model, output) = prepare(&search.model, &mut search.search.files, &common)?;
        let session = solve::search(model, &search)?;
        session.publish(|out| {
            if common.trace {
                report::trace_boxes(out, session.answer())?;
            }
            if !common.quiet {
                report::solutions(out, &session, search.search.timeout)?;
            }
            if sols {
                report::list_boxes(out, session.answer())?;
            }
            common.say_where(out, &output)
        })?;
        solve::draw(&session, &search)
    })
}

/// Runs the `tahropt` command on the arguments of this process.
pub fn tahropt() -> ExitCode {
    run(|OptArgs { mut search, common, kkt, output_no_obj }| {
        note_ignored([("kkt", kkt)]);
        let (model, output) = prepare(&search.model, &mut search.search.files, &common)?;
        search.cov_omits_objective = output_no_obj;
        let mut session = optimize::open(model, &search)?;
        if common.trace {
            session.limits.watchers.push(report::bounds_tracer());
        }
        let session = optimize::search(session)?;
        let report = |out: &mut dyn Write| {
            if common.trace {
                report::trace_bounds(out, [session.answer().lower, session.answer().upper], [f64::NAN; 2])?;
            }
            if !common.quiet {
                report::optimum(out, &session, search.search.timeout)?;
                crate::front::report::minimizers(
                    out,
                    session.system(),
                    session.answer(),
                    session.run.task(),
                )?;
            }
            common.say_where(out, &output)
        };
        session.publish(report).map(drop)
    })
}

fn run<A: Parser>(command: impl FnOnce(A) -> Result<(), Failure>) -> ExitCode {
    let outcome = match A::try_parse() {
        _ if std::env::args_os().any(|word| word == "--format") => console::print(report::format),
        Ok(args) => check_kernel().and_then(|()| command(args)),
        Err(error) => {
            let _ = error.print();
            return ExitCode::from(match error.kind() {
                ErrorKind::DisplayHelp | ErrorKind::DisplayVersion => 0,
                ErrorKind::MissingRequiredArgument => FAILED,
                _ => BAD_FLAG,
            });
        }
    };
    outcome.inspect_err(|failure| console::note(failure)).map_or(FAILED.into(), |()| ExitCode::SUCCESS)
}

fn note_ignored<const N: usize>(flags: [(&str, bool); N]) {
    for (name, _) in flags.into_iter().filter(|&(_, is_given)| is_given) {
        console::note(format!("note: --{name} has no meaning in Tahr, and is ignored"));
    }
}

/// Reads the model, and settles where the COV file goes.
fn prepare(
    source: &ModelArgs,
    files: &mut FileArgs,
    common: &CommonArgs,
) -> Result<(Model, PathBuf), Failure> {
    note_ignored([("simpl", common.simpl.is_some()), ("random-seed", common.random_seed.is_some())]);
    let (model, path) = (source.read()?, &source.model);
    let output = files.output.clone().unwrap_or_else(|| path.with_extension("cov"));
    if files.output.is_none() && output.is_file() {
        let backup = path.with_extension("cov~");
        fs::copy(&output, &backup)
            .map_err(|error| Failure::System(format!("cannot write `{}`: {error}", backup.display())))?;
    }
    (files.output, files.is_for_ibex) = (Some(output.clone()), true);
    if !common.quiet {
        console::print(|out| report::setup(out, path, &output))?;
    }
    Ok((model, output))
}
