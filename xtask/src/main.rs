//! The project's chores. `cargo xtask --help` lists them.
#![expect(clippy::print_stdout, clippy::print_stderr, reason = "this is a command-line tool")]

mod bench;
mod cargo;
mod files;
mod hunt;
mod itf1788;
mod layers;
mod micro;
mod oracle;
mod table;

use clap::Parser;

/// The project's chores.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run `tahr` on models, alone or beside Ibex
    Bench(Box<bench::Options>),
    /// Look for wrong answers on random models, on every kernel
    Hunt(hunt::Options),
    /// Run the ITF1788 test vectors on every kernel
    Itf1788(itf1788::Options),
    /// Check that each crate depends only on the layers beneath it
    Layers,
    /// Run the criterion benchmarks, beside inari
    Micro(micro::Options),
    /// Test the interval arithmetic against inari and MPFR, and test `tahr verify`
    Oracle(oracle::Options),
}

fn main() -> std::process::ExitCode {
    let outcome = match Task::parse() {
        Task::Bench(options) => bench::run(&options),
        Task::Hunt(options) => hunt::run(&options),
        Task::Itf1788(options) => itf1788::run(&options),
        Task::Layers => layers::run(),
        Task::Micro(options) => micro::run(&options),
        Task::Oracle(options) => oracle::run(&options),
    };
    u8::from(outcome.inspect_err(|error| eprintln!("error: {error:#}")).is_err()).into()
}
