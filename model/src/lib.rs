//! Reads model files, written in the Minibex language or in AMPL's `.nl` format, into constraint systems.
//!
//! ```
//! let text = "
//!     constants
//!       radius = 5;
//!     variables
//!       p[2] in [-10, 10];
//!     constraints
//!       p'*p = radius^2;
//!       p(2) >= 0.1;
//!     end";
//! let model = tahr_model::parse("circle.mbx", text)?;
//! assert_eq!(model.system().variables()[1].name(), "p(2)");
//! assert_eq!(model.system().constraints()[1].to_string(), "p(2) - 0.1 >= 0");
//! assert!(model.warnings().is_empty());
//!
//! // A fault comes with its place, and prints with the line of source and a hint.
//! let Err(tahr_model::Error::Invalid(fault)) = tahr_model::parse("typo.mbx", text.replace("radius^", "radus^"))
//! else {
//!     unreachable!()
//! };
//! assert_eq!((fault.line(), fault.column()), (7, 14));
//! assert_eq!(fault.help(), Some("did you mean `radius`?"));
//! # Ok::<(), tahr_model::Error>(())
//! ```
//!
//! Expressions stay as they were written, and every number means its exact decimal value. The language and
//! its limits are described in `docs/language.md`, and `.nl` files in `docs/ampl.md`.
//!
//! Items that this documentation hides serve Tahr's other crates, and may change in any release.

#![forbid(unsafe_code)]

mod data;
mod decode;
mod diagnostic;
mod eval;
mod fault;
mod lexer;
mod limits;
mod nl;
mod number;
mod parser;
pub mod program;
mod reader;
mod syntax;
mod token;
mod warning;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub use tahr_expr as expr;
use tahr_expr::System;
pub use tahr_interval as interval;
pub use tahr_ode as ode;
use tahr_ode::Ode;

pub use crate::data::Data;
pub use crate::diagnostic::Diagnostic;
use crate::diagnostic::Severity;
use crate::fault::Fault;
pub use crate::nl::NlHeader;
use crate::program::Program;
pub use crate::reader::Reader;
use crate::warning::Warnings;

/// A model that was read without error.
#[derive(Clone, Debug)]
pub struct Model {
    system: System,
    program: Option<Program>,
    odes: Vec<Ode>,
    warnings: Vec<Diagnostic>,
    nl_header: Option<NlHeader>,
    initial_guess: Option<Vec<f64>>,
}

impl Model {
    /// The variables, constraints and objective.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The system, without the warnings.
    pub fn into_system(self) -> System {
        self.system
    }

    /// What its `contractors` block says, if it has one.
    pub fn program(&self) -> Option<&Program> {
        self.program.as_ref()
    }

    /// Its `ode` blocks. The variables that one uses are its parameters. If the model has nothing else, its system has no
    /// variable, and suits no search.
    pub fn odes(&self) -> &[Ode] {
        &self.odes
    }

    /// What is legal but probably not meant, in the order of the text.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// What an answer to AMPL needs, if the model came from a `.nl` file.
    pub fn nl_header(&self) -> Option<&NlHeader> {
        self.nl_header.as_ref()
    }

    /// The point at which a `.nl` file suggests to start, if it has one. A variable that it leaves out is zero.
    pub fn initial_guess(&self) -> Option<&[f64]> {
        self.initial_guess.as_deref()
    }
}

impl From<System> for Model {
    fn from(system: System) -> Self {
        Self {
            system,
            program: None,
            odes: Vec::new(),
            warnings: Vec::new(),
            nl_header: None,
            initial_guess: None,
        }
    }
}

/// Why there is no model.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file could not be read.
    #[error("cannot read `{}`: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        source: io::Error,
    },
    /// The text is not a valid model, or is past a limit.
    #[error("{0}")]
    Invalid(Diagnostic),
}

/// Reads the model in a file, whose contents decide the format. The variables of a `.nl` file take their
/// names from the `.col` file beside it, if there is one.
pub fn read(path: impl AsRef<Path>) -> Result<Model, Error> {
    Reader::default().read(path)
}

/// Reads a model from the contents of a file, which decide the format. Diagnostics refer to it by `name`.
pub fn parse(name: &str, bytes: impl AsRef<[u8]>) -> Result<Model, Error> {
    Reader::default().parse(name, bytes)
}

/// Reads a `contractors` block by itself, for any system, and drops its warnings. It reaches the system only
/// through the word `constraints`.
pub fn parse_program(name: &str, text: &str, system: &System) -> Result<Program, Error> {
    let text = decode::decode(text.as_bytes()).map_err(|fault| invalid(name, "", fault))?;
    let mut warnings = Warnings::default();
    lexer::tokenize(&text, 0)
        .and_then(|tokens| parser::parse_block(&text, tokens, &mut warnings))
        .and_then(|block| eval::evaluate_block(&text, &block, system, &mut warnings))
        .map_err(|fault| invalid(name, &text, fault))
}

fn invalid(name: &str, text: &str, fault: Fault) -> Error {
    Error::Invalid(Diagnostic::new(Severity::Error, name, text, fault))
}

fn contents(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    // One byte past the limit is enough to refuse a file, even an endless one.
    let read =
        File::open(path).and_then(|file| file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|source| Error::Io { path: path.into(), source })
}

/// A model whose warnings are not yet tied to a file.
struct Translation {
    system: System,
    program: Option<Program>,
    odes: Vec<Ode>,
    warnings: Vec<Fault>,
    nl_header: Option<NlHeader>,
    initial_guess: Option<Vec<f64>>,
}
