//! What a `contractors` block says, checked and with its loops and definitions written out.
//!
//! This is only a description: `tahr_solver::Assembler` builds the contractors. The block's syntax is in
//! `docs/contractors.md`.
//!
//! ```
//! let text = "
//!     variables x; y;
//!     constraints x + y = 1; x*y = 0; end
//!     contractors solve propagate(revise(c) for c in constraints, ratio: 0.5); bisect x, y; end";
//! let model = tahr_model::parse("hc4.mbx", text)?;
//! let program = model.program().unwrap();
//! assert!(program.sets_solver() && !program.sets_paver());
//! assert_eq!(program.blocks(), [[0], [1]]);
//! # Ok::<(), tahr_model::Error>(())
//! ```

mod operator;
mod recipe;
mod setting;
mod soundness;

use std::sync::Arc;

use tahr_expr::System;

pub(crate) use self::soundness::check_soundness;
#[doc(hidden)]
pub use self::{
    operator::{Combiner, Linearisation, Method, Operator, Quantifier, Wrapper},
    recipe::{Part, Recipe},
    setting::{Setting, Settings},
};

/// The contractors that a model gives to the solver and to the paver.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) system: System,
    pub(crate) for_solver: Option<Arc<Part>>,
    pub(crate) for_paver: Vec<(String, Arc<Part>)>,
    pub(crate) blocks: Vec<Vec<usize>>,
}

impl Program {
    /// The system that it was checked against.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// Whether it has a `solve` instruction.
    pub fn sets_solver(&self) -> bool {
        self.for_solver.is_some()
    }

    /// Whether it has a `pave` instruction.
    pub fn sets_paver(&self) -> bool {
        !self.for_paver.is_empty()
    }

    /// The contractor after `solve`. It is proved to lose no solution of the [system](Self::system).
    #[doc(hidden)]
    pub fn for_solver(&self) -> Option<&Part> {
        self.for_solver.as_deref()
    }

    /// The contractors after `pave`, in order, with the names of their subpavings. They may remove anything.
    #[doc(hidden)]
    pub fn for_paver(&self) -> impl ExactSizeIterator<Item = (&str, &Part)> {
        self.for_paver.iter().map(|(name, recipe)| (name.as_str(), &**recipe))
    }

    /// The variables of each block after `bisect`.
    pub fn blocks(&self) -> &[Vec<usize>] {
        &self.blocks
    }
}
