//! `cargo xtask oracle`.

use anyhow::Result;

use crate::cargo;

#[derive(clap::Args)]
pub struct Options {
    /// How many cases each operation gets
    #[arg(long, default_value_t = 5000, value_parser = clap::value_parser!(u32).range(100..))]
    cases: u32,
}

pub fn run(options: &Options) -> Result<()> {
    // pxfm compiles to other code under inari's flags, so MPFR judges the build that users get as well.
    for mut tests in [cargo::with_inari("test")?, cargo::command("test")] {
        tests.args(["-p", "tahr-interval", "--features", "test-mpfr", "--test", "suite"]);
        tests.args(["--", "--show-output", "inari::", "mpfr::"]);
        cargo::run(tests.env("TAHR_CASES", options.cases.to_string()))?;
    }
    cargo::run(cargo::with_inari("test")?.args(["-p", "tahr-verify", "--lib"]))?;
    cargo::run(cargo::with_inari("test")?.args(["-p", "tahr", "--test", "cli", "verify::"]))
}
