//! The limits that keep the time, memory and stack of reading bounded, whatever the file.

use tahr_expr::Expr;

use crate::fault::{Fault, Result, Span};

pub(crate) const FILE_BYTES: usize = 64 << 20;
pub(crate) const TOKENS: usize = 10_000_000;
pub(crate) const NAME_LENGTH: usize = 255;
/// Of brackets, signs and loops together. Nothing else makes the parser or the evaluator recurse.
pub(crate) const NESTING: usize = 200;
pub(crate) const DATA_ROWS: usize = 1_000_000;
pub(crate) const DATA_FIELDS: usize = 10_000_000;
pub(crate) const DATA_COLUMNS: usize = 10_000;
pub(crate) const VARIABLES: usize = 1_000_000;
const STEPS: usize = 25_000_000;

/// The steps charged for an operation, in proportion to the memory that its node takes.
pub(crate) const OPERATION: usize = 5;

/// The steps charged for an operation on exact fractions, which is slower than one on nodes.
pub(crate) const EXACT_OPERATION: usize = 4 * OPERATION;

pub(crate) fn too_many_tokens() -> String {
    format!("the file has more than {TOKENS} tokens")
}

pub(crate) fn too_many_variables() -> String {
    format!("the model has more than {VARIABLES} variables")
}

/// The distinct nodes of an expression, by which a pass over it is charged.
pub(crate) fn node_count(expr: &Expr) -> usize {
    let mut count = 0;
    expr.fold(|_, _| count += 1);
    count
}

/// The work that expanding a model may still do. Visiting a term or copying an entry is one step.
pub(crate) struct Budget {
    steps: usize,
}

impl Budget {
    pub(crate) fn new() -> Self {
        Self { steps: STEPS }
    }

    /// Pays for work, before it is done.
    pub(crate) fn spend(&mut self, steps: usize, span: Span) -> Result<()> {
        self.afford(steps, span)?;
        self.steps -= steps;
        Ok(())
    }

    /// Refuses at once some work that would be refused on the way.
    pub(crate) fn afford(&self, steps: usize, span: Span) -> Result<()> {
        if steps <= self.steps {
            return Ok(());
        }
        let help = format!(
            "writing out loops, sums, matrices and calls may take {STEPS} steps, or about {} operations",
            STEPS / OPERATION
        );
        Err(Fault::new(span, "the model is too large once expanded").help(help))
    }
}
