//! What a search cost.

use std::io::{self, Write};
use std::time::Duration;

use tahr_ctc::Tally;

use super::counted;

pub(crate) fn effort(
    out: &mut dyn Write,
    cells: u64,
    elapsed: Duration,
    tallies: Option<&[Tally]>,
) -> io::Result<()> {
    writeln!(out, "{} in {elapsed:.1?}.", counted(cells, "cell"))?;
    let Some(tallies) = tallies else { return Ok(()) };
    writeln!(out, "\n{:<14}{:>12}{:>12}{:>11}{:>9}", "contractor", "calls", "emptied", "seconds", "yield")?;
    for tally @ Tally { name, calls, emptied, time, .. } in tallies {
        writeln!(
            out,
            "{name:<14}{calls:>12}{emptied:>12}{:>11.4}{:>8.1}%",
            time.as_secs_f64(),
            100.0 * tally.mean_yield()
        )?;
    }
    writeln!(out, "The yield is the share of its width that a variable loses in a call, on average.")
}
