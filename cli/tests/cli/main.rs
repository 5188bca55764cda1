//! The command line, as users and scripts see it.

mod digits;
mod feasibility;
mod fronts;
mod gallery;
mod inputs;
mod integrate;
mod manual;
mod minimizers;
mod optimize;
mod pave;
mod plot;
mod program;
mod resume;
mod solve;
#[cfg(feature = "inari")]
mod verify;

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;

struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Run {
    fn json(&self) -> Value {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|error| panic!("{error} in {:?}; {}", self.out, self.err))
    }
}

fn tahr(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tahr"));
    command.args(arguments.split_whitespace());
    command
}

fn finish(command: &mut Command, input: &str) -> Run {
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // A run that refuses its arguments may close its input first.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

/// Runs `tahr` with a model on standard input.
fn run(arguments: &str, model: &str) -> Run {
    finish(&mut tahr(arguments), model)
}

#[cfg(not(feature = "inari"))]
#[test]
fn verify_says_how_to_get_it() {
    let run = run("verify - result.json", "");
    assert_eq!(run.status, 2);
    assert!(run.err.contains("--features inari"), "{}", run.err);
}
