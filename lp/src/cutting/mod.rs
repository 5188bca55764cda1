//! The linear program of branch and cut, which passes its rows and its basis from a cell to its children.
//!
//! Every column is a variable or a nonlinear term. Every row is a [`Cut`]: intervals have proved it for the box in
//! which it was made, so it holds in every box inside that one. The simplex has only the rows that were lately tight.

mod audit;
mod cones;
mod convexity;
mod cut;
mod formulation;
mod probing;
mod proof;
mod propagation;
mod rounds;
mod rows;
mod separate;
mod squares;
mod violation;

use std::sync::Arc;

use tahr_ctc::{Empty, Hints};
use tahr_expr::System;
use tahr_interval::Interval;

use self::cut::{Combination, Cut, Source};
use self::formulation::Formulation;
use self::probing::Implication;
use self::propagation::Propagator;
use self::separate::{Cycles, Envelopes, Lifting, Products, Rounding};
use crate::backend::sparse::{DualSimplex, Place, Status, Vectors};
use crate::{Goal, Polytope};

/// A column's unit is its width, but between these multiples of its size: below that the simplex's tolerances would
/// be lost in rounding, and a wider side more likely stands for infinity than for huge values.
const LEAST_UNIT: f64 = 1e-4;
const LARGEST_UNIT: f64 = 1e3;
/// A row that is not tight stays for so many solves: one that is cheap to find again, and any other.
const IDLE_SOLVES: [u8; 2] = [2, 4];

/// Which kinds of rows to make.
#[derive(Clone, Copy, Debug)]
pub struct Families {
    /// Squares for convex quadratics, and gradients for other convex terms.
    pub convexity: bool,
    /// Linear rows times bounds.
    pub products: bool,
    /// Odd cycles of products.
    pub cycles: bool,
    /// Rounded rows.
    pub rounding: bool,
}

/// What a cell knows beyond its box, for the cells inside it.
#[derive(Debug)]
pub struct Inheritance {
    ranges: Box<[Interval]>,
    statuses: Box<[Status]>,
    /// Each with the status of its slack, and for how many solves that has been basic.
    rows: Box<[(Arc<Cut>, Status, u8)]>,
}

impl Inheritance {
    /// About the memory that it takes, with a share of its rows.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.ranges) + size_of_val(&*self.statuses) + 4 * size_of_val(&*self.rows)
    }
}

/// The state of the program on one box, to come back to.
#[derive(Clone, Debug, Default)]
pub struct Checkpoint {
    ranges: Vec<Interval>,
    simplex: DualSimplex,
    /// The simplex's rows, and for how many solves each has not been tight.
    rows: Vec<Arc<Cut>>,
    ages: Vec<u8>,
    /// The last optimum, and the same in the units of the columns.
    point: Vec<f64>,
    scaled: Vec<f64>,
}

/// Bounds the last variable of a system from below, on one box after another.
#[derive(Clone, Debug)]
pub struct CuttingPlanes {
    formulation: Arc<Formulation>,
    families: Families,
    /// Rows that hold in every box.
    pool: Arc<[Arc<Cut>]>,
    implications: Arc<[Vec<Implication>]>,
    products: Arc<Products>,
    cycles: Arc<Cycles>,
    units: Arc<[f64]>,
    state: Checkpoint,
    goal: Goal,
    /// The columns with one infinite bound that are drawn toward it; see `proof.rs`.
    is_biased: Vec<bool>,
    propagator: Propagator,
    envelopes: Envelopes,
    lifting: Lifting,
    rounding: Rounding,
    vectors: Vectors,
    polytope: Polytope,
    sum: Combination,
    cuts: Vec<Cut>,
}

/// The [`Site`](separate::Site) of a program's last optimum. It is a macro so that other fields stay free to change.
macro_rules! site {
    ($program:expr) => {
        $crate::cutting::separate::Site {
            formulation: &$program.formulation,
            implications: &$program.implications,
            ranges: &$program.state.ranges,
            units: &$program.units,
            point: &$program.state.point,
            scaled: &$program.state.scaled,
        }
    };
}
use site;

impl CuttingPlanes {
    /// The program for the box `x`, and for every box inside it. [`start`](Self::start) comes before any bound.
    pub fn new(system: &System, x: &[Interval], families: Families, hints: Hints) -> Result<Self, Empty> {
        let formulation = Formulation::new(system, x, families);
        hints.spend(30 * formulation.atoms.cost);
        let width = formulation.width();
        let mut program = Self {
            families,
            pool: Arc::default(),
            implications: Arc::default(),
            products: Arc::new(if families.products {
                Products::new(&formulation)
            } else {
                Products::default()
            }),
            cycles: Arc::new(if families.cycles { Cycles::new(&formulation) } else { Cycles::default() }),
            units: Arc::default(),
            state: Checkpoint { ranges: vec![Interval::ENTIRE; width], ..Checkpoint::default() },
            goal: Goal::Minimize(formulation.level()),
            is_biased: vec![false; width],
            propagator: Propagator::default(),
            envelopes: Envelopes::new(&formulation),
            lifting: Lifting::default(),
            rounding: Rounding::default(),
            vectors: Vectors::default(),
            polytope: Polytope::default(),
            sum: Combination::default(),
            cuts: Vec::new(),
            formulation: Arc::new(formulation),
        };
        program.propagator.wake_all(&program.formulation);
        program.restrict(x.iter().copied().enumerate(), hints)?;
        Ok(program)
    }

    /// Takes the present box as the root of all that follow: scales the program for it, and keeps its rows for them.
    pub fn start(&mut self, hints: Hints) {
        let (formulation, ranges) = (Arc::clone(&self.formulation), &self.state.ranges);
        let unit = |side: &Interval| {
            side.extent().min(LARGEST_UNIT * side.mig().max(1.0)).max(LEAST_UNIT * side.mig())
        };
        let mut units: Vec<f64> = ranges
            .iter()
            .map(|side| if side.is_point() { side.mag().max(1.0) } else { unit(side) })
            .collect();
        let level = formulation.level();
        let terms = formulation.uses[level]
            .iter()
            .filter_map(|&row| formulation.rows.get(row as usize))
            .flat_map(|row| &row.0);
        let varying = terms.filter(|term| term.0 != level && !ranges[term.0].is_point());
        let largest = varying.map(|&(column, weight)| weight.mag() * units[column]).fold(0.0, f64::max);
        units[level] = if largest.is_normal() { largest } else { 1.0 };
        self.units = units.into();

        // The level's own bounds stay out of the simplex, so they must not go into a row either.
        let mut loose = ranges.clone();
        loose[level] = Interval::ENTIRE;
        let mut remade = |terms: &[(usize, Interval)], range: Interval, source: Source| {
            hints.spend(10 * terms.len());
            let reach: Interval = terms.iter().map(|&(column, weight)| loose[column].scale(weight)).sum();
            let cut = self.sum.add_all(Interval::ONE, terms).finish(range, source, &loose, &self.units);
            cut.filter(|_| !reach.is_subset(range)).map(Arc::new)
        };
        let mut pool: Vec<_> = formulation
            .rows
            .iter()
            .filter_map(|(terms, range)| remade(terms, *range, Source::Pool))
            .collect();
        let simplex = &mut self.state.simplex;
        let statuses: Vec<Status> = (0..simplex.height()).map(|row| simplex.status_of_slack(row)).collect();
        let rows = self.state.rows.drain(..).zip(statuses).filter(|row| row.1.place != Place::Basic);
        let rows: Vec<_> = rows
            .filter_map(|(row, status)| Some((remade(&row.terms, row.range, row.source)?, status, 0)))
            .collect();
        pool.extend(rows.iter().map(|row| Arc::clone(&row.0)).filter(|row| row.source == Source::Other));
        let statuses = (0..loose.len())
            .map(|column| if column < simplex.width() { simplex.status(column) } else { Status::FREE });
        let statuses: Vec<Status> = statuses.collect();
        self.pool = pool.into();
        self.load(&statuses, &rows);
    }

    fn load(&mut self, statuses: &[Status], rows: &[(Arc<Cut>, Status, u8)]) {
        let state = &mut self.state;
        state.simplex.reset(statuses.iter().copied());
        state.rows.clear();
        state.ages.clear();
        state.point.resize(statuses.len(), 0.0);
        state.scaled.resize(statuses.len(), 0.0);
        rows.iter().for_each(|(row, status, age)| state.push(Arc::clone(row), *status, *age));
    }

    /// Moves to the box `x`, which lies inside that of the cell that left `inheritance`.
    pub fn enter(&mut self, inheritance: &Inheritance, x: &[Interval], hints: Hints) -> Result<(), Empty> {
        self.state.ranges.copy_from_slice(&inheritance.ranges);
        self.restrict(x.iter().copied().enumerate(), hints)?;
        self.load(&inheritance.statuses, &inheritance.rows);
        hints.spend(inheritance.ranges.len() + 4 * inheritance.rows.len());
        Ok(())
    }

    /// What the cells inside this one start from.
    pub fn bequeath(&self) -> Inheritance {
        let Checkpoint { ranges, simplex, rows, ages, .. } = &self.state;
        let kept = |row: usize| (Arc::clone(&rows[row]), simplex.status_of_slack(row), ages[row]);
        Inheritance {
            ranges: ranges.as_slice().into(),
            statuses: (0..ranges.len()).map(|column| simplex.status(column)).collect(),
            rows: (0..rows.len()).filter(|&row| self.state.is_in_use(row)).map(kept).collect(),
        }
    }

    /// Narrows some columns, and the others by what follows.
    pub fn restrict(
        &mut self,
        sides: impl IntoIterator<Item = (usize, Interval)>,
        hints: Hints,
    ) -> Result<(), Empty> {
        let Self { formulation, propagator, state, .. } = self;
        let narrowed = sides
            .into_iter()
            .try_for_each(|(column, side)| propagator.narrow(formulation, &mut state.ranges, column, side));
        narrowed.and(propagator.run(formulation, &mut state.ranges, hints))
    }

    /// The state on the present box.
    pub fn checkpoint(&self, hints: Hints) -> Checkpoint {
        hints.spend(self.state.ranges.len() + 2 * self.state.rows.len());
        self.state.clone()
    }

    /// Goes back to a state of this program.
    pub fn restore(&mut self, checkpoint: Checkpoint) {
        self.state = checkpoint;
    }

    /// What is proved of each variable. The last is the objective.
    pub fn sides(&self) -> &[Interval] {
        &self.state.ranges[..self.formulation.atoms.dimension]
    }

    /// The variables at the last optimum, which is only a guess.
    pub fn point(&self) -> &[f64] {
        &self.state.point[..self.formulation.atoms.dimension]
    }

    /// Whether a variable must be an integer.
    pub fn is_integer(&self, variable: usize) -> bool {
        self.formulation.is_integer[variable]
    }

    /// The size of a variable's side at the root.
    pub fn unit(&self, variable: usize) -> f64 {
        self.units[variable]
    }

    /// How many linear rows keep a variable from falling, and how many from rising.
    pub fn locks(&self, variable: usize) -> [usize; 2] {
        let rows =
            self.formulation.uses[variable].iter().filter_map(|&row| self.formulation.rows.get(row as usize));
        rows.fold([0; 2], |[down, up], (terms, range)| {
            let is_rising = terms.iter().any(|&(column, weight)| column == variable && weight.lo() > 0.0);
            let ends = [range.lo(), range.hi()].map(|end| usize::from(end.is_finite()));
            [down + ends[usize::from(!is_rising)], up + ends[usize::from(is_rising)]]
        })
    }
}

impl Checkpoint {
    fn push(&mut self, row: Arc<Cut>, status: Status, age: u8) {
        self.simplex.push_row(row.entries.iter().copied(), row.bounds, status);
        self.rows.push(row);
        self.ages.push(age);
    }

    fn age(&mut self) {
        for (row, age) in self.ages.iter_mut().enumerate() {
            *age = if self.simplex.status_of_slack(row).place == Place::Basic {
                age.saturating_add(1)
            } else {
                0
            };
        }
    }

    fn is_in_use(&self, row: usize) -> bool {
        self.ages[row] <= IDLE_SOLVES[usize::from(self.rows[row].source == Source::Other)]
    }

    fn retain(&mut self, is_kept: &[bool]) {
        let [mut rows, mut ages] = [is_kept.iter(), is_kept.iter()];
        self.rows.retain(|_| rows.next() == Some(&true));
        self.ages.retain(|_| ages.next() == Some(&true));
        self.simplex.retain_rows(is_kept);
    }
}
