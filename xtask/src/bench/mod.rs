//! `cargo xtask bench`.

mod compare;
mod ibex;
mod process;
mod report;
mod row;
mod strategies;
mod tahr;

use std::fs::File;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use regex_lite::Regex;

use crate::table::Table;
use crate::{cargo, files};
use row::Row;

const MODEL_EXTENSIONS: [&str; 4] = ["bch", "mbx", "qpr", "nl"];

#[derive(clap::Args)]
pub struct Options {
    /// Models, and folders to search for them [default: benchs]
    paths: Vec<PathBuf>,
    /// Run only the models whose path matches
    #[arg(long = "match", value_name = "REGEX")]
    pattern: Option<Regex>,
    /// Run this `tahr` instead of building it
    #[arg(long, value_name = "PATH")]
    bin: Option<PathBuf>,
    /// Also run Ibex's programs from this folder, and compare
    #[arg(long, value_name = "DIR")]
    peer: Option<PathBuf>,
    /// Compare these strategies of `tahr solve` side by side; `default` is the one without a name
    #[arg(long, value_name = "NAME,…", value_delimiter = ',', conflicts_with = "peer")]
    strategy: Vec<String>,
    /// Also write the table to this file
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    #[command(flatten)]
    limits: Limits,
}

#[derive(clap::Args)]
struct Limits {
    /// The time for each run
    #[arg(long, value_name = "SECONDS", default_value_t = 60.0, value_parser = positive)]
    timeout: f64,
    /// Tahr's threads
    #[arg(long, value_name = "N", default_value = "1")]
    threads: NonZeroUsize,
    /// The width at which bisection stops, for systems
    #[arg(long, value_name = "WIDTH", default_value = "1e-8", value_parser = positive)]
    eps_min: f64,
    /// The relative and absolute gap, for optimisations [default: each program's own, which are the same]
    #[arg(long, value_name = "GAP", value_parser = positive)]
    gap: Option<f64>,
    /// Switch off these parts of Tahr's default strategy
    #[arg(long, value_name = "NAME,…")]
    without: Option<String>,
}

fn positive(text: &str) -> Result<f64> {
    text.parse().ok().filter(|x: &f64| x.is_finite() && *x > 0.0).context("expected a positive number")
}

impl Limits {
    /// The flags that set the precision. Tahr and Ibex give them the same names.
    fn precision_flags(&self, is_system: bool) -> Vec<String> {
        match self.gap {
            _ if is_system => vec![format!("--eps-min={}", self.eps_min)],
            Some(gap) => vec![format!("--rel-eps-f={gap}"), format!("--abs-eps-f={gap}")],
            None => Vec::new(),
        }
    }

    /// When a program counts as hung. Ibex limits its processor time, which lags on a busy machine.
    fn deadline(&self) -> Duration {
        Duration::try_from_secs_f64(3.0 * self.timeout + 10.0).unwrap_or(Duration::MAX)
    }
}

impl Options {
    /// Each model, with its name below the folder that it was found in.
    fn models(&self) -> Result<Vec<(String, PathBuf)>> {
        let bundled = [cargo::root().join("benchs")];
        let mut models = Vec::new();
        for path in if self.paths.is_empty() { &bundled[..] } else { &self.paths } {
            for model in files::under(path, &MODEL_EXTENSIONS)? {
                let name = model.strip_prefix(path).ok().filter(|_| path.is_dir()).unwrap_or(&model);
                if self.pattern.as_ref().is_none_or(|pattern| pattern.is_match(&model.to_string_lossy())) {
                    models.push((name.display().to_string(), model));
                }
            }
        }
        ensure!(!models.is_empty(), "no model to run");
        Ok(models)
    }

    fn measure(&self, binary: &Path, name: String, model: &Path) -> Row {
        let goal = tahr::goal(binary, model, &self.limits);
        let ibex = self.peer.as_ref().map(|folder| match goal {
            Ok(goal) => ibex::run(folder, model, goal, &self.limits),
            Err(_) => Err(anyhow!("not run")),
        });
        Row::new(name, &goal.and_then(|goal| tahr::run(binary, model, goal, &self.limits)), ibex.as_ref())
    }
}

pub fn run(options: &Options) -> Result<()> {
    // Whatever can be wrong with the options should show before the long runs.
    let models = options.models()?;
    ensure!(options.peer.as_ref().is_none_or(|folder| folder.is_dir()), "`--peer` is not a folder");
    let create =
        |path: &PathBuf| File::create(path).with_context(|| format!("cannot write {}", path.display()));
    let csv = options.csv.as_ref().map(create).transpose()?;
    let binary = options.bin.clone().map_or_else(|| cargo::build_release("tahr"), Ok)?;

    if options.strategy.is_empty() {
        return measure_each(options, &binary, models, csv);
    }
    let (table, problems) = strategies::measure(&binary, &models, &options.strategy, &options.limits);
    publish(&table, csv)?;
    ensure!(problems.is_empty(), "some models have no row:\n  {}", problems.join("\n  "));
    Ok(())
}

fn publish(table: &Table, csv: Option<File>) -> Result<()> {
    println!("{table}");
    csv.map_or(Ok(()), |file| table.write_csv(file))
}

fn measure_each(
    options: &Options,
    binary: &Path,
    models: Vec<(String, PathBuf)>,
    csv: Option<File>,
) -> Result<()> {
    let (total, mut rows) = (models.len(), Vec::new());
    for (name, model) in models {
        eprintln!("[{}/{total}] {name}", rows.len() + 1);
        rows.push(options.measure(binary, name, &model));
    }

    let cells = rows.iter().map(|row| row.cells.clone()).collect();
    publish(&Table { header: row::header(options.peer.is_some()), rows: cells }, csv)?;
    let ratios: Vec<f64> = rows.iter().filter_map(|row| row.ratio).collect();
    if let Some(mean) = compare::geometric_mean(&ratios) {
        println!(
            "\nIbex/Tahr: {mean:.2}, the geometric mean over the {} of {total} that both finished",
            ratios.len()
        );
    }
    let failures = rows.iter().filter(|row| row.has_failed).count();
    let disagreements = rows.iter().filter(|row| row.disagrees).count();
    ensure!(
        failures + disagreements == 0,
        "of {total} models, {failures} failed and {disagreements} disagree"
    );
    Ok(())
}
