//! Standard output for results; standard error for everything else.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write};

use tracing::Level;

use crate::front::failure::Failure;

/// Writes a result. A reader that has gone away, as `head` does, is no failure.
pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::System(format!("cannot write the result: {error}")))
        }
        _ => Ok(()),
    }
}

pub(crate) fn print_json(object: &impl serde::Serialize) -> Result<(), Failure> {
    print(|out| {
        serde_json::to_writer(&mut *out, object)?;
        writeln!(out)
    })
}

/// Writes a warning or an error. If that fails there is nowhere left to say so.
pub(crate) fn note(message: impl Display) {
    let _ = writeln!(io::stderr().lock(), "{}", message.to_string().trim_end());
}

pub(crate) fn start_logging(verbosity: u8) {
    let level = match verbosity {
        0 => return,
        1 => Level::INFO,
        2 => Level::DEBUG,
        _ => Level::TRACE,
    };
    let timer = tracing_subscriber::fmt::time::uptime();
    tracing_subscriber::fmt()
        .with_max_level(level)
        .with_timer(timer)
        .with_writer(io::stderr)
        .log_internal_errors(false)
        .init();
}
