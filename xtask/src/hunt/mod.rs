//! `cargo xtask hunt`: random models with a planted solution, in search of a wrong answer, a panic or a hang.

mod algebra;
mod asymptotics;
mod case;
#[path = "../../../ctc/tests/numerical/catalogue.rs"]
mod catalogue;
mod census;
mod contractors;
mod cutting;
mod expressions;
mod fits;
mod flows;
mod generate;
mod judge;
mod minimizers;
mod model;
mod optima;
mod programs;
mod random;
mod relaxations;
mod searches;
mod special;
mod tally;
mod term;

use std::process::Command;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{env, thread};

use anyhow::{Context, Result, bail, ensure};
use clap::builder::PossibleValuesParser;
use tahr_interval::simd::Kernel;

use case::Case;
use model::Model;
use random::Random;

#[derive(Clone, clap::Args)]
pub struct Options {
    /// How many models each kernel gets. With TAHR_SIMD set, only that kernel runs
    #[arg(long, default_value_t = 5000)]
    models: u64,
    /// The seed of the first model; the others follow
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Runs only these checks
    #[arg(long, value_delimiter = ',', value_parser = PossibleValuesParser::new(names()))]
    only: Vec<String>,
}

type Check = fn(&Case, &mut Random) -> Result<()>;

const CHECKS: [(&str, Check); 14] = [
    ("rewriting", expressions::check_rewriting),
    ("derivatives", expressions::check_derivatives),
    ("exact algebra", algebra::check),
    ("leading terms", asymptotics::check),
    ("contractors", contractors::check),
    ("relaxations", relaxations::check),
    ("rows", cutting::check_rows),
    ("first order", optima::check_first_order),
    ("second order", optima::check_second_order),
    ("solver", searches::check_solver),
    ("paver", searches::check_paver),
    ("optimiser", optima::check_optimizer),
    ("cover", minimizers::check_cover),
    ("programs", programs::check),
];

type OwnCheck = fn(&mut Random) -> Result<()>;

/// These make models of their own, which an error shows.
const OWN_CHECKS: [(&str, OwnCheck); 4] = [
    ("cuts", cutting::check),
    ("minimizers", minimizers::check),
    ("fits", fits::check),
    ("flows", flows::check),
];

/// The check of a model whose solutions are all known, which needs no planted point.
const CENSUS: &str = "census";

/// A model takes milliseconds, so one that takes this long hangs.
const PATIENCE: Duration = Duration::from_secs(120);
const MOST_FAILURES: usize = 10;
/// In this many models even the rarest mechanism acts several times, unless the hunt has lost sight of it.
const ENOUGH_FOR_EVERY_MECHANISM: u64 = 5000;

fn names() -> impl Iterator<Item = &'static str> {
    CHECKS.iter().map(|check| check.0).chain(OWN_CHECKS.map(|check| check.0)).chain([CENSUS])
}

pub fn run(options: &Options) -> Result<()> {
    on_every_kernel(options, env::args().skip(1).collect())
}

/// A process keeps its first kernel, so unless one is forced, this program runs again with `args` for each.
fn on_every_kernel(options: &Options, args: Vec<String>) -> Result<()> {
    if env::var_os(Kernel::VARIABLE).is_some() {
        return hunt(options, Kernel::from_env()?);
    }
    let mut failed = Vec::new();
    for kernel in Kernel::available() {
        let status =
            Command::new(env::current_exe()?).args(&args).env(Kernel::VARIABLE, kernel.name()).status()?;
        failed.extend((!status.success()).then(|| kernel.name()));
    }
    ensure!(failed.is_empty(), "the hunt found faults on: {}", failed.join(", "));
    Ok(())
}

fn hunt(options: &Options, kernel: Kernel) -> Result<()> {
    let (seeds, mut failures) = (options.seed..options.seed.saturating_add(options.models), 0);
    for seed in seeds.clone() {
        let mut random = Random(seed);
        let model = generate::model(&mut random);
        if let Err(fault) = examine_with_patience(model.clone(), random, options.clone()) {
            println!("// Seed {seed}, kernel {kernel}: {fault:#}\n{model}");
            failures += 1;
            ensure!(failures < MOST_FAILURES, "{failures} models fail by seed {seed}");
        }
    }
    let counts = tally::counts();
    counts.iter().for_each(|(event, count)| println!("{count:>8}  {event}"));
    ensure!(failures == 0, "{failures} models fail");
    if let Some((event, _)) = counts.iter().find(|(_, count)| **count == 0) {
        ensure!(options.models < ENOUGH_FOR_EVERY_MECHANISM, "this never happened: {event}");
    }
    println!("{kernel}: no fault in the models of seeds {seeds:?}");
    Ok(())
}

fn examine_with_patience(model: Model, random: Random, options: Options) -> Result<()> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(examine(model, random, &options)));
    match receiver.recv_timeout(PATIENCE) {
        Ok(outcome) => outcome,
        Err(RecvTimeoutError::Timeout) => bail!("it hangs"),
        Err(RecvTimeoutError::Disconnected) => bail!("it panics"),
    }
}

/// Each check starts from the same random state, so that a fault shows again when its check runs alone.
fn examine(model: Model, mut random: Random, options: &Options) -> Result<()> {
    let is_wanted = |name: &str| options.only.is_empty() || options.only.iter().any(|only| only == name);
    for (name, check) in OWN_CHECKS.iter().filter(|(name, _)| is_wanted(name)) {
        check(&mut Random(random.0)).context(*name)?;
    }
    let Some(system) = model.system()? else { return Ok(()) };
    if let Some(census) = model.census.as_ref().filter(|_| is_wanted(CENSUS)) {
        census.check(&system, &mut Random(random.0)).context(CENSUS)?;
    }
    if model.planted.is_empty() {
        return Ok(());
    }
    let case = Case::new(model, system, &mut random)?;
    let mut checks = CHECKS.iter().filter(|(name, _)| is_wanted(name));
    checks.try_for_each(|(name, check)| check(&case, &mut Random(random.0)).context(*name))
}

#[test]
fn a_short_hunt_finds_no_fault() -> Result<()> {
    let options = Options { models: 60, seed: 0, only: Vec::new() };
    on_every_kernel(&options, vec!["a_short_hunt_finds_no_fault".into(), "--nocapture".into()])
}
