//! The parts of the default strategies, by name, so that each can be switched off and measured.

use tahr_ctc::{Contractor, Stats, Throttle};
use tahr_lp::{Automatic, LpSolver};

macro_rules! techniques {
    ($($(#[$doc:meta])* $variant:ident $name:literal,)*) => {
        /// A part of the default strategy of the solver, of the optimiser, or of both.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Technique {
            $($(#[$doc])* $variant,)*
        }

        impl Technique {
            /// Every technique.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name on the command line.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

// A new one goes at the end, since a program may have cast these to numbers.
techniques! {
    /// Running each costly stage only as often as it pays. Without it, all run on every cell.
    Scheduling "scheduling",
    /// Rewriting expressions so that variables occur fewer times.
    Factoring "factoring",
    /// Solver: adding linear combinations of the equations.
    Combinations "combinations",
    /// Solver: giving shared subexpressions variables of their own.
    Lifting "lifting",
    /// Solver: exact contraction for functions of one repeated variable.
    Curves "curves",
    /// ACID.
    Shaving "shaving",
    /// Solver: interval Newton as a contractor.
    Newton "newton",
    /// The LP on the affine relaxation.
    AffineLp "affine-lp",
    /// Solver: X-Newton, the LP on the X-Taylor relaxation.
    TaylorLp "taylor-lp",
    /// Solver: changing to another bisector when it proves better on subtrees that are searched again.
    Tournament "tournament",
    /// Optimiser: the LP on the lifted relaxation.
    LiftedLp "lifted-lp",
    /// Optimiser: solving independent pieces apart.
    Pieces "pieces",
    /// Optimiser: the local solver, without which there is no second-order bound either.
    LocalSearch "local-search",
    /// Optimiser: monotonicity and stationarity.
    FirstOrder "first-order",
    /// Optimiser: the Lagrangian's second-order bound.
    SecondOrder "second-order",
    /// Contraction by the leading terms near infinity, a pole or a 0/0.
    LeadingTerms "leading-terms",
    /// Solver: adding the equations without their denominators and their common exponentials.
    Clearing "clearing",
    /// Solver: bounding the variables that have no bounds, by linear algebra and by exact elimination.
    Elimination "elimination",
    /// Solver: Taylor expansions in high precision, where doubles overflow or lose their digits.
    Magnifier "magnifier",
    /// Optimiser: finite bounds for the free variables of an LP, from its recession cone.
    Recession "recession",
    /// Optimiser: the Lagrangian bound of a linear or convex quadratic program, in exact arithmetic.
    Duality "duality",
    /// Optimiser: writing a convex quadratic as a sum of squares.
    Squares "squares",
    /// Optimiser: substituting constraints for the objective's unbounded linear variables.
    Substitution "substitution",
    /// Optimiser: setting apart the terms a·ln(a/b), which are convex.
    Entropies "entropies",
    /// Optimiser: measuring the amplitude of a fit by its largest term.
    Rescaling "rescaling",
    /// Optimiser: bounds for positive variables, from the LP in their logarithms.
    Logarithms "logarithms",
    /// Optimiser: instances of the inequalities under `forall`, by the exchange method.
    Sampling "sampling",
    /// Optimiser: the local solver on one part of each `or`.
    Disjuncts "disjuncts",
    /// Optimiser: looking for points all over the domain once the gap cannot close.
    Survey "survey",
    /// Solver: handing whole subtrees to the light search with a box in each lane.
    Subdivision "subdivision",
    /// Solver: adding the sums of squares that follow from linear and quadratic equations.
    Consequences "consequences",
    /// Solver: solving a block-triangular system one block after another.
    Blocks "blocks",
    /// Solver: looking for roots by Newton's method from scattered points, long before the search comes to them.
    Multistart "multistart",
    /// Solver: bounds from sparse factors of a linear relaxation, for large systems.
    SparseFactors "sparse-factors",
    /// Optimiser: starting again with a sparse linear program that passes from cell to cell and chooses the splits.
    BranchAndCut "branch-and-cut",
    /// Optimiser: in branch and cut, trying both values of each binary, and the cuts that follow.
    Probing "probing",
    /// Optimiser: in branch and cut, squares for convex quadratics and gradients for other convex terms.
    Convexity "convexity",
    /// Optimiser: in branch and cut, products of linear rows and bounds.
    Products "products",
    /// Optimiser: in branch and cut, the inequalities of odd cycles of products.
    Cycles "cycles",
    /// Optimiser: in branch and cut, Gomory's and other rounded rows.
    Rounding "rounding",
    /// Optimiser: in branch and cut, a linear program for each bound of a variable in a nonlinear term.
    Tightening "tightening",
    /// Optimiser: in branch and cut, looking for points by rounding one integer after another.
    Diving "diving",
    /// Optimiser: in branch and cut, trying out splits whose pseudocosts are not yet reliable.
    Trials "trials",
    /// Optimiser: bounding a sum of squares over rows of data through its linearised residuals.
    LeastSquares "least-squares",
}

impl Technique {
    /// Whether the solver's default strategy has it.
    pub fn is_in_solver(self) -> bool {
        !matches!(
            self,
            Self::LiftedLp
                | Self::Pieces
                | Self::LocalSearch
                | Self::FirstOrder
                | Self::SecondOrder
                | Self::Recession
                | Self::Duality
                | Self::Squares
                | Self::Substitution
                | Self::Entropies
                | Self::Rescaling
                | Self::Logarithms
                | Self::Sampling
                | Self::Disjuncts
                | Self::Survey
                | Self::BranchAndCut
                | Self::Probing
                | Self::Convexity
                | Self::Products
                | Self::Cycles
                | Self::Rounding
                | Self::Tightening
                | Self::Diving
                | Self::Trials
                | Self::LeastSquares
        )
    }

    /// Whether the optimiser's default strategy has it.
    pub fn is_in_optimizer(self) -> bool {
        !self.is_in_solver()
            || matches!(
                self,
                Self::Scheduling | Self::Factoring | Self::LeadingTerms | Self::Shaving | Self::AffineLp
            )
    }
}

/// A share of the work so great that the stage always runs.
const EVERY_TIME: f64 = 1e12;

/// Which techniques are switched off, one bit for each.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Switches {
    off: u64,
}

impl Switches {
    pub(crate) fn uses(self, technique: Technique) -> bool {
        self.off & (1 << technique as u64) == 0
    }
}

/// The settings of a default strategy: its LP back end, its tallies, and what is switched off.
#[derive(Clone, Debug)]
#[must_use]
pub struct Tuning {
    lp_solver: Box<dyn LpSolver>,
    stats: Option<Stats>,
    switches: Switches,
}

impl Default for Tuning {
    fn default() -> Self {
        Self { lp_solver: Box::<Automatic>::default(), stats: None, switches: Switches::default() }
    }
}

impl Tuning {
    /// Replaces the LP back end.
    pub fn lp_solver(self, solver: impl LpSolver + 'static) -> Self {
        Self { lp_solver: Box::new(solver), ..self }
    }

    /// Tallies each stage in `stats`.
    pub fn stats(self, stats: &Stats) -> Self {
        Self { stats: Some(stats.clone()), ..self }
    }

    /// Switches a technique off.
    pub fn without(mut self, technique: Technique) -> Self {
        self.switches.off |= 1 << technique as u64;
        self
    }
}

/// For a strategy of your own that heeds these settings as the default ones do.
impl Tuning {
    /// Whether a technique is on.
    pub fn uses(&self, technique: Technique) -> bool {
        self.switches.uses(technique)
    }

    pub(crate) fn switches(&self) -> Switches {
        self.switches
    }

    /// A copy of the LP back end.
    pub fn back_end(&self) -> Box<dyn LpSolver> {
        self.lp_solver.clone()
    }

    /// Where stages are tallied, if anywhere.
    pub fn tallies(&self) -> Option<&Stats> {
        self.stats.as_ref()
    }

    /// `throttle`, or without scheduling one that always allows.
    pub fn throttle(&self, throttle: Throttle) -> Throttle {
        if self.uses(Technique::Scheduling) { throttle } else { Throttle::new(EVERY_TIME, 0.0) }
    }

    /// The contractor, tallied under `name` if there are tallies.
    pub fn watched(&self, name: &str, contractor: impl Contractor + Clone + 'static) -> Box<dyn Contractor> {
        match &self.stats {
            Some(stats) => stats.watch(name, contractor).boxed(),
            None => contractor.boxed(),
        }
    }

    /// A tallied and throttled stage, unless its technique is off.
    pub fn stage<C: Contractor + Clone + 'static>(
        &self,
        technique: Technique,
        throttle: Throttle,
        make: impl FnOnce() -> C,
    ) -> Option<Box<dyn Contractor>> {
        self.uses(technique)
            .then(|| self.watched(technique.name(), make()).throttled(self.throttle(throttle)).boxed())
    }
}
