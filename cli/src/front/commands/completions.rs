use clap::CommandFactory;
use clap_complete::Shell;

use crate::front::args::Args;
use crate::front::console;
use crate::front::failure::{Ending, Failure};

pub(crate) fn completions(shell: Shell) -> Result<Ending, Failure> {
    // The generator panics on an output that fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "tahr", &mut script);
    console::print(|out| out.write_all(&script))?;
    Ok(Ending::Finished)
}
