//! The command line: from the arguments to an exit status.

mod ampl;
mod args;
mod commands;
mod console;
mod destination;
mod failure;
mod ibex;
mod picture;
mod report;
mod session;
mod source;
mod variables;

use std::process::ExitCode;

use self::args::{Args, Command};
use self::failure::{Ending, Failure};
pub use self::ibex::{tahropt, tahrsolve};
use self::session::check_kernel;

/// Runs the `tahr` command on the arguments of this process.
pub fn main() -> ExitCode {
    let words: Vec<_> = std::env::args_os().collect();
    let outcome = match &words[..] {
        // Modelling systems ask for the version in this way.
        [_, flag] if flag == "-v" => {
            console::print(|out| writeln!(out, "tahr {}", env!("CARGO_PKG_VERSION")))
                .map(|()| Ending::Finished)
        }
        [_, stub, flag, options @ ..] if flag == "-AMPL" => {
            check_kernel().and_then(|()| ampl::answer(stub, options))
        }
        _ => run(args::parse()),
    };
    match outcome {
        Ok(ending) => ending.status(),
        Err(failure) => {
            console::note(&failure);
            failure.status()
        }
    }
}

fn run(args: Args) -> Result<Ending, Failure> {
    console::start_logging(args.verbose);
    check_kernel()?;
    match args.command {
        Command::Solve(args) => commands::solve(&args),
        Command::Optimize(args) => commands::optimize(&args),
        Command::Pave(args) => commands::pave(&args),
        Command::Integrate(args) => commands::integrate(&args),
        Command::Plot(args) => commands::plot(&args),
        Command::Check(args) => commands::check(&args),
        Command::Verify(args) => commands::verify(&args),
        Command::Completions { shell } => commands::completions(shell),
    }
}
