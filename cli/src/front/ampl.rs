//! `tahr STUB -AMPL`: the protocol by which AMPL, Pyomo and JuMP call a solver.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{CommandFactory, Parser};
use tahr_interval::IntervalBox;
use tahr_model::NlHeader;
use tahr_optim::{Optimum, Status};
use tahr_run::{Answer, check_writable};
use tahr_solver::{Class, Reason, Solutions};

use crate::front::args::{Args, Command};
use crate::front::commands::{optimize, solve};
use crate::front::failure::{Ending, Failure};
use crate::front::source::read_model;
use crate::front::{console, destination};

const OPTIONS_VARIABLE: &str = "tahr_options";

/// AMPL's `solve_result_num`.
#[derive(Clone, Copy)]
enum Code {
    Solved = 0,
    Doubtful = 100,
    Infeasible = 200,
    Limit = 400,
    Failed = 500,
}

struct Verdict {
    code: Code,
    message: String,
    point: Option<Vec<f64>>,
}

pub(crate) fn answer(stub: &OsStr, options: &[OsString]) -> Result<Ending, Failure> {
    let has_extension =
        Path::new(stub).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("nl"));
    let path = PathBuf::from(OsString::from_iter([stub, OsStr::new(if has_extension { "" } else { ".nl" })]));
    let (model, target) = (read_model(&path, &Default::default())?, path.with_extension("sol"));
    let header = model
        .nl_header()
        .cloned()
        .ok_or_else(|| Failure::Usage(format!("`{}` is not a .nl file", path.display())))?;
    check_writable(&target)?;
    let dimension = model.system().dimension();
    let name = if model.system().objective().is_some() { "optimize" } else { "solve" };
    let verdict = match command(name, &path, options)? {
        Command::Optimize(args) => {
            let session = optimize::search(optimize::open(model, &args)?)?;
            session.publish(|_| Ok(()))?;
            Verdict::of_optimum(session.answer())
        }
        Command::Solve(mut args) => {
            args.max_solutions.get_or_insert(1);
            let session = solve::search(model, &args)?;
            session.publish(|_| Ok(()))?;
            Verdict::of_solutions(session.answer())
        }
        _ => return Err(Failure::System(format!("`{name}` is no search"))),
    };
    destination::replace_or_rescue(&target, &|out| verdict.write(out, &header, dimension))?;
    console::print(|out| verdict.write_message(out))?;
    // Callers take any other status for a crash, and do not read the file.
    Ok(Ending::Finished)
}

/// The options `name=value`, `name value` and `switch` are the flags of the command. The last one counts.
fn command(name: &str, path: &Path, options: &[OsString]) -> Result<Command, Failure> {
    let from_environment = std::env::var_os(OPTIONS_VARIABLE);
    let text =
        Vec::from_iter(from_environment.iter().chain(options).map(|text| text.to_string_lossy())).join(" ");
    let mut words = text
        .split(|letter: char| letter.is_whitespace() || letter == '=')
        .filter(|word| !word.is_empty())
        .peekable();
    let (grammar, mut flags) = (Args::command(), BTreeMap::new());
    while let Some(word) = words.next() {
        let long = word.replace('_', "-");
        let find = |command: &str| {
            grammar.find_subcommand(command)?.get_arguments().find(|flag| flag.get_long() == Some(&long))
        };
        let flag = find("optimize")
            .or_else(|| find("solve"))
            .ok_or_else(|| Failure::Usage(format!("there is no option `{word}`")))?;
        let spelt = if flag.get_action().takes_values() {
            Some(format!("--{long}={}", words.next().unwrap_or_default().trim_matches('"')))
        } else {
            let value = words.next_if(|word| ["0", "1", "False", "True", "false", "true"].contains(word));
            (!matches!(value, Some("0" | "False" | "false"))).then(|| format!("--{long}"))
        };
        // One set of options serves models with and without an objective.
        if find(name).is_some() {
            flags.insert(long, spelt);
        }
    }
    let words =
        ["tahr".into(), name.into()].into_iter().chain(flags.into_values().flatten()).map(OsString::from);
    Args::try_parse_from(words.chain(["--".into(), path.into()])).map(|args| args.command).map_err(|error| {
        let text = error.to_string();
        Failure::Usage(text.lines().next().unwrap_or_default().trim_start_matches("error: ").into())
    })
}

impl Verdict {
    fn of_optimum(optimum: &Optimum) -> Self {
        let (code, words) = match optimum.status {
            Status::Optimal => (Code::Solved, "optimal"),
            Status::Infeasible => (Code::Infeasible, "infeasible"),
            // AMPL's code for it would claim more than is proved.
            Status::Unbounded => (Code::Failed, "perhaps unbounded"),
            Status::Stopped(_) => (Code::Limit, "stopped by a limit"),
            _ if optimum.point.is_some() => (Code::Doubtful, "feasible, but the gap stays open"),
            _ => (Code::Failed, "undecided"),
        };
        let message = match code {
            Code::Infeasible => words.into(),
            _ => format!("{words}; the global optimum is in [{:?}, {:?}]", optimum.lower, optimum.upper),
        };
        Self { code, message, point: optimum.point.as_ref().map(IntervalBox::mid) }
    }

    fn of_solutions(solutions: &Solutions) -> Self {
        let best = solutions.boxes.first().filter(|best| best.class != Class::Pending);
        let (code, message) = match best.map(|best| best.class) {
            Some(Class::Solution | Class::Inner) => (Code::Solved, "a solution is proved"),
            _ if solutions.stop().is_some() => (Code::Limit, "stopped by a limit"),
            Some(_) if best.is_some_and(|best| best.reason == Some(Reason::Far)) => {
                let message = "there is no solution near the origin, and bounds are needed to search further";
                return Self { code: Code::Failed, message: message.into(), point: None };
            }
            Some(_) => (Code::Doubtful, "a small box may hold a solution, but none is proved"),
            None => (Code::Infeasible, "infeasible"),
        };
        Self { code, message: message.into(), point: best.map(|best| best.region.mid()) }
    }

    fn write_message(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "Tahr {}: {}", env!("CARGO_PKG_VERSION"), self.message)
    }

    fn write(&self, out: &mut dyn Write, header: &NlHeader, dimension: usize) -> io::Result<()> {
        let point = self.point.as_deref().unwrap_or_default();
        self.write_message(out)?;
        // A tolerance is announced by a count of options that is two too high.
        let count = header.options.len() + 2 * usize::from(header.bound_tolerance.is_some());
        writeln!(out, "\nOptions\n{count}")?;
        header.options.iter().try_for_each(|option| writeln!(out, "{option}"))?;
        writeln!(out, "{}\n0\n{dimension}\n{}", header.constraint_count, point.len())?;
        header.bound_tolerance.iter().chain(point).try_for_each(|value| writeln!(out, "{value:?}"))?;
        writeln!(out, "objno 0 {}", self.code as u32)
    }
}
