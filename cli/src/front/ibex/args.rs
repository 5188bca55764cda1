//! Ibex's flags, on top of those that Tahr's commands share with it.

use std::io::{self, Write};
use std::path::Path;

use clap::{ArgAction, Parser};

use crate::front::args::{OptimizeArgs, SolveArgs};

const OUTPUT: &str = "Save the result in Ibex's format, whatever the name [default: MODEL.cov]";

/// Finds all solutions of a model, with the command line of ibexsolve.
#[derive(Debug, Parser)]
#[command(name = "tahrsolve", version, disable_version_flag = true, args_override_self = true)]
#[command(mut_arg("json", |flag| flag.requires("quiet")), mut_arg("output", |flag| flag.help(OUTPUT)))]
pub(super) struct SolverArgs {
    #[command(flatten)]
    pub(super) search: SolveArgs,
    #[command(flatten)]
    pub(super) common: CommonArgs,
    /// List the boxes at the end
    #[arg(short, long)]
    pub(super) sols: bool,
    /// Stop after the first solution
    #[arg(long)]
    pub(super) stop_at_first: bool,
    /// Ignored
    #[arg(long, value_name = "TEST")]
    pub(super) boundary: Option<String>,
    /// Ignored
    #[arg(long, value_name = "NAMES")]
    pub(super) forced_params: Option<String>,
}

/// Encloses the global optimum of a model, with the command line of ibexopt.
#[derive(Debug, Parser)]
#[command(name = "tahropt", version, disable_version_flag = true, args_override_self = true)]
#[command(mut_arg("json", |flag| flag.requires("quiet")), mut_arg("output", |flag| flag.help(OUTPUT)))]
pub(super) struct OptArgs {
    #[command(flatten)]
    pub(super) search: OptimizeArgs,
    #[command(flatten)]
    pub(super) common: CommonArgs,
    /// Ignored
    #[arg(long)]
    pub(super) kkt: bool,
    /// Leave the objective's side out of the boxes of the COV file
    #[arg(long)]
    pub(super) output_no_obj: bool,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "As in Ibex")]
pub(super) struct CommonArgs {
    /// Print the boxes that were found, or the bounds as they improve
    #[arg(long)]
    pub(super) trace: bool,
    /// Print no settings and no report
    #[arg(short, long)]
    pub(super) quiet: bool,
    /// Ignored
    #[arg(long, value_name = "LEVEL")]
    pub(super) simpl: Option<u32>,
    /// Ignored
    #[arg(long, value_name = "SEED", allow_negative_numbers = true)]
    pub(super) random_seed: Option<f64>,
    /// Say which format the output has
    #[arg(long = "format")]
    _format: bool,
    /// Print the version
    #[arg(short = 'v', long = "version", action = ArgAction::Version)]
    _version: (),
}

impl CommonArgs {
    pub(super) fn say_where(&self, out: &mut dyn Write, output: &Path) -> io::Result<()> {
        if self.quiet { Ok(()) } else { writeln!(out, " results written in {}", output.display()) }
    }
}
