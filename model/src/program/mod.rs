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
mod setting;
mod soundness;

use std::sync::Arc;

use tahr_expr::{Bounds, Constraint, Expr, System};

pub(crate) use self::operator::Operands;
#[doc(hidden)]
pub use self::operator::Operator;
#[doc(hidden)]
pub use self::setting::Setting;
pub(crate) use self::soundness::check_soundness;
use crate::fault::Span;

/// The contractors that a model gives to the solver and to the paver.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) system: System,
    pub(crate) for_solver: Option<Arc<Recipe>>,
    pub(crate) for_paver: Vec<(String, Arc<Recipe>)>,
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
    pub fn for_solver(&self) -> Option<&Recipe> {
        self.for_solver.as_deref()
    }

    /// The contractors after `pave`, in order, with the names of their subpavings. They may remove anything.
    #[doc(hidden)]
    pub fn for_paver(&self) -> impl ExactSizeIterator<Item = (&str, &Recipe)> {
        self.for_paver.iter().map(|(name, recipe)| (name.as_str(), &**recipe))
    }

    /// The variables of each block after `bisect`.
    pub fn blocks(&self) -> &[Vec<usize>] {
        &self.blocks
    }
}

/// How to make one contractor, or one linear relaxation: an operator, with operands that suit it.
#[doc(hidden)]
#[derive(Debug)]
#[non_exhaustive]
pub struct Recipe {
    /// What to make.
    pub operator: Operator,
    /// The contractors or relaxations that it is made from.
    pub parts: Vec<Arc<Recipe>>,
    /// The constraints that it is made from; for a shaving, those whose smear orders the variables.
    pub constraints: Vec<Constraint>,
    /// The variables that it is limited to, in increasing order.
    pub variables: Option<Vec<usize>>,
    /// For a quantifier, the new variable of its part, with its range.
    pub parameter: Option<(Expr, Bounds)>,
    /// For an inverse, the new variables of its part, which are consecutive, each with its value.
    pub images: Vec<(Expr, Expr)>,
    pub(crate) numbers: Vec<(Setting, f64)>,
    pub(crate) span: Span,
    /// The steps that it is worth once every shared part is copied.
    pub(crate) size: usize,
    pub(crate) depth: usize,
    pub(crate) quantifier_depth: usize,
}

impl Recipe {
    pub(crate) fn new(operator: Operator, span: Span) -> Self {
        let (parts, constraints, variables, parameter, images, numbers) = Default::default();
        let (size, depth, quantifier_depth) = (0, 0, 0);
        Self {
            operator,
            parts,
            constraints,
            variables,
            parameter,
            images,
            numbers,
            span,
            size,
            depth,
            quantifier_depth,
        }
    }

    /// The value of a setting, if the text gives one.
    pub fn number(&self, setting: Setting) -> Option<f64> {
        self.numbers.iter().find(|(given, _)| *given == setting).map(|&(_, value)| value)
    }

    /// The name and the value of each number that the text sets.
    pub fn numbers(&self) -> impl Iterator<Item = (&'static str, f64)> {
        self.numbers.iter().map(|&(setting, value)| (setting.name(), value))
    }

    /// The value of a setting that is a whole number.
    pub fn count(&self, setting: Setting) -> Option<usize> {
        self.number(setting).map(|value| value as usize)
    }
}
