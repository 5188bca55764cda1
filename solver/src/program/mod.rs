//! From the program in a model file to contractors, a solver or a paver.

mod assembly;
mod strategy;

use tahr_ctc::{Composition, Contractor, Stats};
use tahr_lp::{Automatic, LpSolver};
use tahr_model::program::{Combiner, Part, Program, Recipe};
use tahr_paver::{Blockwise, Paver};

use self::assembly::Assembly;
pub use self::strategy::Strategy;
use crate::Solver;

/// Builds what the `contractors` block of a model describes.
///
/// ```
/// use tahr_solver::{Assembler, Class};
///
/// let text = "
///     variables x in [-9, 9]; y in [-9, 9];
///     constraints x^2 + y^2 = 25; y - x = 1; end
///     contractors
///       solve compose(three_b(hc4(constraints)), newton(constraints));
///       outside = outer(constraints(1));
///       pave outside;
///     end";
/// let model = tahr_model::parse("circle.mbx", text)?;
/// let assembler = Assembler::new(model.program().unwrap());
/// assert_eq!(assembler.solver().run()?.count(Class::Solution), 2);
///
/// let paving = assembler.paver().run(model.system().domain())?;
/// assert_eq!(paving.locate(&[0.0, 0.0]).map(|part| part.name()), Some("outside"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Assembler<'a> {
    program: &'a Program,
    lp_solver: Box<dyn LpSolver>,
    stats: Option<Stats>,
}

impl<'a> Assembler<'a> {
    /// An assembler with the default LP back end.
    pub fn new(program: &'a Program) -> Self {
        Self { program, lp_solver: Box::new(Automatic::default()), stats: None }
    }

    /// Replaces the LP back end.
    pub fn lp_solver(self, solver: impl LpSolver + 'static) -> Self {
        Self { lp_solver: Box::new(solver), ..self }
    }

    /// Tallies in `stats` the parts of the solver's contractor, if it is a composition, or else the whole.
    pub fn stats(self, stats: &Stats) -> Self {
        Self { stats: Some(stats.clone()), ..self }
    }

    /// The solver of the program's system, with the contractor and the blocks that the program gives, if any.
    pub fn solver(&self) -> Solver<'a> {
        let mut solver = Solver::new(self.program.system()).lp_solver(self.lp_solver.clone());
        if let Some(part) = self.program.for_solver() {
            solver = solver.contractor(self.watched(part));
        }
        if let Some(bisector) = self.bisector() {
            solver = solver.bisector(bisector);
        }
        solver
    }

    /// The paver of the contractors that the program lists, or without a list that of its system.
    ///
    /// If one of them is a `precision` on all variables, its width is the paver's too.
    pub fn paver(&self) -> Paver {
        let listed = || self.program.for_paver();
        let mut paver = match listed().len() {
            0 => Paver::of(self.program.system()),
            _ => Paver::new(listed().map(|(name, part)| (name, self.contractor(part)))),
        };
        let widths = listed().filter_map(|(_, part)| match part.recipe {
            Recipe::Precision(width) if part.settings.on.is_none() => Some(width),
            _ => None,
        });
        if let Some(width) = widths.reduce(f64::min) {
            paver = paver.precision(width);
        }
        if let Some(bisector) = self.bisector() {
            paver = paver.bisector(bisector);
        }
        paver
    }

    fn bisector(&self) -> Option<Blockwise> {
        let blocks = self.program.blocks();
        (!blocks.is_empty()).then(|| Blockwise::new(blocks.iter().cloned()))
    }

    fn contractor(&self, part: &Part) -> Box<dyn Contractor> {
        Assembly::new(self.program.system(), self.lp_solver.clone()).contractor(part)
    }

    fn watched(&self, part: &Part) -> Box<dyn Contractor> {
        match (&self.stats, &part.recipe) {
            (None, _) => self.contractor(part),
            (Some(_), Recipe::Combined(Combiner::Compose, parts)) => {
                Composition::new(parts.iter().map(|part| self.watched(part))).boxed()
            }
            (Some(stats), _) => stats.watch(part.operator().name(), self.contractor(part)).boxed(),
        }
    }
}
