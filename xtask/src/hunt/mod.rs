//! `cargo xtask hunt`: random models with a planted solution, in search of a wrong answer, a panic or a hang.

mod case;
#[path = "../../../ctc/tests/numerical/catalogue.rs"]
mod catalogue;
mod contractors;
mod expressions;
mod generate;
mod judge;
mod model;
mod optima;
mod programs;
mod random;
mod relaxations;
mod searches;
mod term;

use std::ops::Range;
use std::process::Command;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{env, thread};

use anyhow::{Context, Result, bail, ensure};
use tahr_interval::simd::Kernel;

use case::Case;
use model::Model;
use random::Random;

#[derive(clap::Args)]
pub struct Options {
    /// How many models each kernel gets. With TAHR_SIMD set, only that kernel runs
    #[arg(long, default_value_t = 5000)]
    models: u64,
    /// The seed of the first model; the others follow
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

type Check = fn(&Case, &mut Random) -> Result<()>;

const CHECKS: [(&str, Check); 10] = [
    ("rewriting", expressions::check_rewriting),
    ("derivatives", expressions::check_derivatives),
    ("contractors", contractors::check),
    ("relaxations", relaxations::check),
    ("first order", optima::check_first_order),
    ("second order", optima::check_second_order),
    ("solver", searches::check_solver),
    ("paver", searches::check_paver),
    ("optimiser", optima::check_optimizer),
    ("programs", programs::check),
];

/// A model takes milliseconds, so one that takes this long hangs.
const PATIENCE: Duration = Duration::from_secs(120);
const MOST_FAILURES: usize = 10;

pub fn run(options: &Options) -> Result<()> {
    on_every_kernel(options.seed..options.seed.saturating_add(options.models), env::args().skip(1).collect())
}

/// A process keeps its first kernel, so unless one is forced, this program runs again with `args` for each.
fn on_every_kernel(seeds: Range<u64>, args: Vec<String>) -> Result<()> {
    if env::var_os(Kernel::VARIABLE).is_some() {
        return hunt(seeds, Kernel::from_env()?);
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

fn hunt(seeds: Range<u64>, kernel: Kernel) -> Result<()> {
    let mut failures = 0;
    for seed in seeds.clone() {
        let mut random = Random(seed);
        let model = generate::model(&mut random);
        if let Err(fault) = examine_with_patience(model.clone(), random) {
            println!("// Seed {seed}, kernel {kernel}: {fault:#}\n{model}");
            failures += 1;
            ensure!(failures < MOST_FAILURES, "{failures} models fail by seed {seed}");
        }
    }
    ensure!(failures == 0, "{failures} models fail");
    println!("{kernel}: no fault in the models of seeds {seeds:?}");
    Ok(())
}

fn examine_with_patience(model: Model, random: Random) -> Result<()> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(examine(model, random)));
    match receiver.recv_timeout(PATIENCE) {
        Ok(outcome) => outcome,
        Err(RecvTimeoutError::Timeout) => bail!("it hangs"),
        Err(RecvTimeoutError::Disconnected) => bail!("it panics"),
    }
}

fn examine(model: Model, mut random: Random) -> Result<()> {
    let Some(case) = Case::new(model, &mut random)? else { return Ok(()) };
    CHECKS.iter().try_for_each(|(name, check)| check(&case, &mut random).context(*name))
}

#[test]
fn a_short_hunt_finds_no_fault() -> Result<()> {
    on_every_kernel(0..60, vec!["a_short_hunt_finds_no_fault".into(), "--nocapture".into()])
}
