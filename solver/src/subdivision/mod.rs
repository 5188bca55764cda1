//! Branch and prune with a box in each lane.

mod lanes;
mod tableau;

use std::sync::Arc;

use tahr_ctc::{Contractor, Empty, Hints};
use tahr_expr::{System, Tape};
use tahr_interval::Interval;
use tahr_interval::simd::{Kernel, LANES};

use self::lanes::{Lanework, Search};
use crate::cover::{Cover, Pieces};

/// The pivots of a lane are kept as the bits of one word, and beyond this size a tableau leaves the cache anyway.
const MOST_UNKNOWNS: usize = 64;
/// Further relations only propagate.
const MOST_ROWS: usize = 128;
/// The product of two sides that are larger might overflow.
const LARGEST_SIDE: f64 = 1e100;
/// As a contractor, it explores this many boxes in one call.
const BOXES_OF_A_CONTRACTION: u64 = 1000;

/// A light search that works on eight boxes at once, at about a hundredth of the cost of the default contractor for
/// each.
///
/// Each box gets one forward-backward sweep of every equation and inequality, and then the bounds of a linear
/// relaxation that is pivoted to suit it. It is split on the variable that causes most of that relaxation's error.
///
/// As a [`Contractor`], it returns the hull of what is left after a thousand boxes. Given to
/// [`Solver::subdivision`](crate::Solver::subdivision), it takes over whole subtrees. It leaves alone a box that is
/// unbounded, and a system of more than 64 variables.
///
/// ```
/// use tahr_solver::Subdivision;
/// use tahr_solver::ctc::{Contractor, Hints};
/// use tahr_solver::expr::{System, variables};
///
/// let [x, y] = variables(["x", "y"]);
/// let equations = [(x.sqr() + &x * &y).equals(2.0), (y.powi(3) - &x * &y).equals(0.0)];
/// let system = System::builder().variables([&x, &y], 0.5..=9.0).constraints(equations).build()?;
/// let mut region = system.domain();
/// Subdivision::new(&system).contract(&mut region, Hints::default())?;
/// assert!(region.contains(&[1.0, 1.0]) && region.width() < 1e-8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Subdivision {
    relations: Arc<[(Tape, Interval)]>,
    /// The first so many variables. The others are parameters, which are never split.
    unknowns: usize,
    dimension: usize,
    /// Made at the first call.
    work: Option<Lanework>,
    cover: Cover,
}

/// How far a search may go.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) precision: f64,
    pub(crate) cells: u64,
}

/// Which side is split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// The one that causes most of the error of the relaxation.
    Blame,
    /// The widest, for a system in which one variable couples all the others.
    Widest,
    /// The first that is still wide, and after that by blame. It follows a chain of stages from its start.
    Frontier,
}

/// Why a search ended. The cover is valid in any case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Finished,
    /// The cells or the work ran out.
    Cut,
    /// Too many boxes came to the precision without converging, as around a singular root.
    Stalled,
}

impl Subdivision {
    /// The search on the equations and inequalities of `system`.
    pub fn new(system: &System) -> Self {
        Self::with_parameters(system, system.dimension())
    }

    pub(crate) fn with_parameters(system: &System, unknowns: usize) -> Self {
        let relations = system.relations().take(if Self::suits(unknowns) { usize::MAX } else { 0 });
        let relations = relations.map(|relation| (Tape::new(relation.expr()), relation.bounds().outer()));
        let (relations, dimension) = (relations.collect(), system.dimension());
        Self { relations, unknowns, dimension, work: None, cover: Cover::default() }
    }

    pub(crate) fn suits(unknowns: usize) -> bool {
        (1..=MOST_UNKNOWNS).contains(&unknowns)
    }

    pub(crate) fn unknowns(&self) -> usize {
        self.unknowns
    }

    pub(crate) fn applies_to(&self, x: &[Interval]) -> bool {
        !self.relations.is_empty()
            && x.len() == self.dimension
            && x.iter().all(|side| side.mag() < LARGEST_SIDE)
    }

    /// Searches some boxes, each with its fraction, to which it must [apply](Self::applies_to).
    pub(crate) fn search<'a>(
        &mut self,
        boxes: impl IntoIterator<Item = (&'a [Interval], f64)>,
        rule: Rule,
        limits: Limits,
        hints: Hints,
    ) -> End {
        let rows = self.relations.len().min(MOST_ROWS);
        let work = self.work.get_or_insert_with(|| Lanework::new(rows, self.unknowns, self.dimension));
        self.cover.start(boxes);
        Kernel::current().run(Search {
            relations: &self.relations,
            work,
            cover: &mut self.cover,
            rule,
            limits,
            hints,
        })
    }

    /// Gives each box of `level` one round, adds what is left to `next`, and returns how many were small.
    pub(crate) fn expand(
        &mut self,
        level: &Pieces,
        next: &mut Pieces,
        rule: Rule,
        limits: Limits,
        hints: Hints,
    ) -> usize {
        let (boxes, mut small) = (level.iter().collect::<Vec<_>>(), 0);
        for group in boxes.chunks(LANES) {
            self.search(group.iter().copied(), rule, limits, hints.with_allowance(1));
            next.extend(self.cover.open.iter());
            small += self.cover.small.len();
        }
        small
    }

    /// What the last search left.
    pub(crate) fn cover(&self) -> &Cover {
        &self.cover
    }

    pub(crate) fn cover_mut(&mut self) -> &mut Cover {
        &mut self.cover
    }
}

impl Contractor for Subdivision {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        if !self.applies_to(x) {
            return Ok(());
        }
        self.search(
            [(&*x, 1.0)],
            Rule::Blame,
            Limits { precision: 0.0, cells: BOXES_OF_A_CONTRACTION },
            hints,
        );
        self.cover.hull(x)
    }
}
