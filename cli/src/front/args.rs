//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use bytesize::ByteSize;
use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{ArgAction, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;
use tahr_ctc::Stats;
use tahr_lp::{Automatic, GoodLp, LpSolver, Simplex, SparseSimplex};
use tahr_solver::{Strategy, Technique, Tuning};

use crate::front::picture::{PictureArgs, PlotArgs};
use crate::front::source::ModelArgs;
use crate::front::variables::{SplittingArgs, Width};

/// Finds all solutions of a nonlinear system, or a global optimum, with proof.
#[derive(Debug, Parser)]
#[command(name = "tahr", version, after_help = EXIT_STATUSES)]
pub(crate) struct Args {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// Log what is going on; repeat for more
    #[arg(short, long, action = ArgAction::Count, global = true)]
    pub(crate) verbose: u8,
}

const EXIT_STATUSES: &str = "Exit status: 0 finished, 1 I/O or internal failure, 2 bad model or usage, \
    3 stopped by a limit or an interrupt, with a valid partial result.";

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Find and certify every solution of a model
    Solve(SolveArgs),
    /// Enclose the global optimum of a model
    #[command(alias = "optimise")]
    Optimize(OptimizeArgs),
    /// Cover the set of solutions with boxes, and bound its volume
    Pave(PaveArgs),
    /// Enclose the paths of a differential equation
    Integrate(IntegrateArgs),
    /// Draw a result that -o saved or --json printed
    Plot(PlotArgs),
    /// Read a model and describe it
    Check(ModelArgs),
    /// Re-prove a result in independent arithmetic; needs a build with the feature `inari`
    #[command(
        after_help = "Exit status: 0 all re-proved, 1 I/O failure, 2 bad input, 4 refuted, 5 unproved."
    )]
    Verify(VerifyArgs),
    /// Print a script that completes these commands and flags in a shell
    Completions {
        /// The shell
        shell: Shell,
    },
}

#[derive(Debug, clap::Args)]
pub(crate) struct IntegrateArgs {
    #[command(flatten)]
    pub(crate) model: ModelArgs,
    /// Of several `ode` blocks, take the one with this state
    #[arg(long, value_name = "NAME")]
    pub(crate) state: Option<String>,
    /// Stop after this much wall-clock time
    #[arg(short, long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub(crate) timeout: Option<Duration>,
    /// The most threads; an integration uses one
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    #[command(flatten)]
    pub(crate) picture: PictureArgs,
}

#[derive(Debug, clap::Args)]
pub(crate) struct VerifyArgs {
    #[command(flatten)]
    pub(crate) model: ModelArgs,
    /// What solve, optimize or pave printed with --json, or - for standard input
    pub(crate) result: PathBuf,
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Search")]
pub(crate) struct SearchArgs {
    /// Stop after this much wall-clock time
    #[arg(short, long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub(crate) timeout: Option<Duration>,
    /// Stop after this many nodes of the search tree
    #[arg(long, value_name = "N")]
    pub(crate) max_cells: Option<u64>,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub(crate) threads: Option<u16>,
    /// Report each contractor's calls, time and yield
    #[arg(long)]
    pub(crate) stats: bool,
    #[command(flatten)]
    pub(crate) files: FileArgs,
}

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct FileArgs {
    /// Go on from a saved result, or from a COV file
    #[arg(short, long, value_name = "FILE", value_parser = file(), help_heading = "Files")]
    pub(crate) input: Option<PathBuf>,
    /// Save the result so that -i can go on from it; FILE.cov is in Ibex's format
    #[arg(short, long, value_name = "FILE", value_parser = result_file(), help_heading = "Files")]
    pub(crate) output: Option<PathBuf>,
    /// Also save this often during the search
    #[arg(long, value_name = "SECONDS", requires = "output", value_parser = seconds, allow_negative_numbers = true, help_heading = "Files")]
    pub(crate) checkpoint: Option<Duration>,
    /// Write the boxes as a table; - prints it in place of the report
    #[arg(long, value_name = "FILE", help_heading = "Files")]
    csv: Option<PathBuf>,
    /// The output is a COV file whatever its name.
    #[arg(skip)]
    pub(crate) is_for_ibex: bool,
}

impl FileArgs {
    pub(crate) fn writes_cov(&self) -> bool {
        let extension = self.output.as_ref().and_then(|path| path.extension());
        self.is_for_ibex || extension.is_some_and(|extension| extension.eq_ignore_ascii_case("cov"))
    }

    pub(crate) fn csv_file(&self) -> Option<&PathBuf> {
        self.csv.as_ref().filter(|_| !self.csv_is_printed())
    }

    pub(crate) fn csv_is_printed(&self) -> bool {
        self.csv.as_ref().is_some_and(|path| path.as_os_str() == "-")
    }
}

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct SolveArgs {
    #[command(flatten)]
    pub(crate) model: ModelArgs,
    /// The width at which splitting stops; repeat it with a name for one variable. Certified roots are refined further [default: as in -i, or 1e-3]
    #[arg(short, long, value_name = "[NAME=]WIDTH", value_parser = Width::parse, allow_negative_numbers = true)]
    pub(crate) eps_min: Vec<Width>,
    /// Split wider boxes before trying a proof
    #[arg(short = 'E', long, value_name = "WIDTH", value_parser = non_negative, allow_negative_numbers = true)]
    pub(crate) eps_max: Option<f64>,
    #[command(flatten)]
    pub(crate) splitting: SplittingArgs,
    /// Refine each certified root to this many significant digits, with proof; at most 10000
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = clap::value_parser!(u32).range(1..=i64::from(tahr_solver::Refinement::MAX_DIGITS)))]
    pub(crate) digits: Option<u32>,
    /// List every box, and not just the first of each class
    #[arg(long)]
    pub(crate) all: bool,
    #[command(flatten)]
    pub(crate) search: SearchArgs,
    /// Stop after this many solutions
    #[arg(long, value_name = "N")]
    pub(crate) max_solutions: Option<u64>,
    /// Stop after about this many boxes [default: as many as fill 1.6 GB]
    #[arg(long, value_name = "N")]
    pub(crate) max_boxes: Option<u64>,
    /// Search breadth first, and not depth first
    #[arg(long)]
    pub(crate) bfs: bool,
    /// A published contractor, in place of the default one or the model's `contractors` block
    #[arg(long, value_name = "NAME", value_parser = strategy())]
    pub(crate) strategy: Option<Strategy>,
    /// How to choose the variable to split
    #[arg(long, value_name = "NAME")]
    pub(crate) bisector: Option<BisectorName>,
    /// The back end for linear programs
    #[arg(long, value_name = "NAME", default_value = "auto")]
    pub(crate) lp: LpName,
    /// Switch off parts of the default strategy, to measure what they give
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = technique(Technique::is_in_solver), conflicts_with = "strategy")]
    pub(crate) without: Vec<Technique>,
    #[command(flatten)]
    pub(crate) picture: PictureArgs,
}

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct OptimizeArgs {
    #[command(flatten)]
    pub(crate) model: ModelArgs,
    /// The relative gap between the bounds that suffices [default: as in -i, or 1e-3]
    #[arg(short, long, value_name = "GAP", value_parser = non_negative, allow_negative_numbers = true)]
    pub(crate) rel_eps_f: Option<f64>,
    /// The absolute gap between the bounds that suffices [default: as in -i, or 1e-7]
    #[arg(short, long, value_name = "GAP", value_parser = non_negative, allow_negative_numbers = true)]
    pub(crate) abs_eps_f: Option<f64>,
    /// Read each equation h = 0 as |h| <= EPS [default: as in -i, or 1e-8]
    #[arg(long, value_name = "EPS", value_parser = non_negative, allow_negative_numbers = true)]
    pub(crate) eps_h: Option<f64>,
    /// Read each inequality g <= 0 as g <= EPS [default: as in -i, or 0]
    #[arg(long, value_name = "EPS", value_parser = non_negative, allow_negative_numbers = true)]
    pub(crate) eps_g: Option<f64>,
    /// Keep equations exact, and prove that the point's box holds a solution of them
    #[arg(long)]
    pub(crate) rigor: bool,
    /// Also enclose every global minimiser, or maximiser, and certify those that are regular
    #[arg(long, alias = "maximizers")]
    pub(crate) minimizers: bool,
    /// Look only for points whose objective is better than this
    #[arg(long, value_name = "VALUE", value_parser = number, allow_hyphen_values = true)]
    pub(crate) initial_loup: Option<f64>,
    /// The width at which splitting stops
    #[arg(long, value_name = "WIDTH", default_value = "0", value_parser = non_negative, allow_negative_numbers = true)]
    pub(crate) eps_x: f64,
    #[command(flatten)]
    pub(crate) splitting: SplittingArgs,
    #[command(flatten)]
    pub(crate) search: SearchArgs,
    /// Search depth first whenever the open cells would take more than this, such as 500MB or 2GiB
    #[arg(long, value_name = "SIZE", default_value = "2GiB")]
    pub(crate) max_memory: ByteSize,
    /// The back end for linear programs
    #[arg(long, value_name = "NAME", default_value = "auto")]
    pub(crate) lp: LpName,
    /// Switch off parts of the default strategy, to measure what they give
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = technique(Technique::is_in_optimizer))]
    pub(crate) without: Vec<Technique>,
    /// Only `tahropt` has a flag for it.
    #[arg(skip)]
    pub(crate) cov_omits_objective: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum LpName {
    /// By the size of each program
    Auto,
    /// Tahr's own dense simplex
    Simplex,
    /// Tahr's own sparse simplex
    Sparse,
    /// The sparse solver microlp
    Microlp,
    /// The sparse solver HiGHS
    #[cfg(feature = "highs")]
    Highs,
}

impl LpName {
    /// The settings of a default strategy with this back end.
    pub(crate) fn tuning(self, without: &[Technique], stats: Option<&Stats>) -> Tuning {
        let tuning =
            without.iter().copied().fold(Tuning::default().lp_solver(self.solver()), Tuning::without);
        stats.into_iter().fold(tuning, Tuning::stats)
    }

    fn solver(self) -> Box<dyn LpSolver> {
        match self {
            Self::Auto => Box::new(Automatic::default()),
            Self::Simplex => Box::new(Simplex::default()),
            Self::Sparse => Box::new(SparseSimplex::default()),
            Self::Microlp => Box::new(GoodLp::microlp()),
            #[cfg(feature = "highs")]
            Self::Highs => Box::new(GoodLp::highs()),
        }
    }
}

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct PaveArgs {
    #[command(flatten)]
    pub(crate) model: ModelArgs,
    /// The width at which splitting stops; repeat it with a name for one variable [default: as in -i, or 1/1000 of the domain in the plane, 1/100 in space]
    #[arg(short, long, value_name = "[NAME=]WIDTH", value_parser = Width::parse, allow_negative_numbers = true)]
    pub(crate) eps_min: Vec<Width>,
    #[command(flatten)]
    pub(crate) search: SearchArgs,
    /// Stop after about this many boxes [default: as many as fill 1.6 GB]
    #[arg(long, value_name = "N")]
    pub(crate) max_boxes: Option<u64>,
    #[command(flatten)]
    pub(crate) picture: PictureArgs,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum BisectorName {
    RoundRobin,
    LargestFirst,
    SmearMax,
    SmearSum,
    SmearMaxRel,
    SmearSumRel,
}

fn strategy() -> impl TypedValueParser<Value = Strategy> {
    PossibleValuesParser::new(Strategy::all().map(Strategy::name))
        .try_map(|name| Strategy::named(&name).ok_or("there is no such strategy"))
}

fn technique(is_used: fn(Technique) -> bool) -> impl TypedValueParser<Value = Technique> {
    let find = |name: String| {
        Technique::ALL.iter().copied().find(|technique| technique.name() == name).ok_or("unknown")
    };
    PossibleValuesParser::new(Technique::ALL.iter().copied().filter(|&one| is_used(one)).map(Technique::name))
        .try_map(find)
}

fn file() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| match path.as_os_str() == "-" {
        true => Err("this must be a file, and not a standard stream; --json prints a result"),
        false => Ok(path),
    })
}

fn result_file() -> impl TypedValueParser<Value = PathBuf> {
    file().try_map(|path| match tahr_plot::Format::of(&path) {
        Ok(_) => Err(format!("-o saves the result as JSON; `--plot {}` draws a picture", path.display())),
        Err(_) => Ok(path),
    })
}

/// The arguments of this process. For a flag that is no more than a prefix, clap's guess at the nearest misleads.
pub(crate) fn parse() -> Args {
    Args::try_parse().unwrap_or_else(|mut error| {
        let flag = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
        let is_vague = ["--eps", "--epsilon", "--precision", "--tol", "--tolerance"].contains(&flag.as_str());
        if error.kind() == ErrorKind::UnknownArgument && is_vague {
            let tip = "for `solve` and `pave`, --eps-min sets the precision; for `optimize`, --rel-eps-f and \
                --abs-eps-f set the gap";
            error.remove(ContextKind::SuggestedArg);
            error.remove(ContextKind::Usage);
            error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
        }
        error.exit()
    })
}

fn number(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|value: &f64| !value.is_nan()).ok_or_else(|| "expected a number".into())
}

pub(crate) fn non_negative(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|value| *value >= 0.0)
        .ok_or_else(|| "expected a number of zero or more, such as 0.5 or 1e-8".into())
}

fn seconds(text: &str) -> Result<Duration, String> {
    non_negative(text).map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
