//! Solving a block-triangular system one block after another.
//!
//! A block is searched with the roots of the earlier ones as thin parameters, and each box that it leaves becomes a cell
//! that goes on to the next block. This only prunes: a cell that has passed all blocks is certified on the whole system.
//! A block that stalls is passed over, with those that depend on it, and the search on the whole system does the rest.

mod block;
mod structure;

use std::sync::Arc;

use tahr_ctc::{Contractor, Empty, Hints, Throttle, hc4};
use tahr_expr::{Constraint, Expr, System};
use tahr_interval::{Interval, IntervalBox};

use self::block::Block;
use self::structure::triangular_form;
use crate::Tuning;
use crate::cover::Cover;
use crate::splitting::has_converged;
use crate::strategy::RATIO;

/// A parameter is thin below this share of its ends, or of 1.
const THIN: f64 = 1e-7;
/// This many blocks that were found empty are asked about each new cell.
const MOST_WATCHED: usize = 4;
/// A late block may rule out an early choice, under which there are exponentially many others. So the strong contractor
/// for the whole system gets the first share of the work, and the second while it refutes every cell.
const IDLE_FORESIGHT: f64 = 0.03;
const FORESIGHT: f64 = 2.0;
/// It waits for about 15 ms, and for several times what it takes to prepare.
const FORESIGHT_WAIT: f64 = 3e6;
const FORESIGHT_WAIT_PER_VARIABLE: f64 = 5e4;

/// A block's place in the system.
struct Layout {
    /// The unknowns in increasing order, and then the parameters.
    variables: Vec<usize>,
    unknowns: usize,
    /// Its equations, and the other relations whose last block it is.
    constraints: Vec<Constraint>,
}

#[derive(Clone)]
pub(crate) struct Blocks {
    system: Arc<System>,
    layouts: Arc<[Layout]>,
    tuning: Tuning,
    /// Each is made when it is first needed.
    blocks: Vec<Option<Block>>,
    propagation: Box<dyn Contractor>,
    watched: Vec<usize>,
    foresight: Throttle,
    /// The sides of the current block.
    sides: IntervalBox,
}

impl Blocks {
    /// `None` unless `system`, which has been presolved, is square and has several blocks.
    pub(crate) fn new(system: &System, tuning: &Tuning) -> Option<Self> {
        let relations = system.constraints().iter().filter(|it| matches!(it, Constraint::Relation(_)));
        let (equations, others): (Vec<_>, Vec<_>) = relations.partition(|it| it.residual().is_some());
        if equations.len() != system.dimension() {
            return None;
        }
        let incidence: Vec<_> = equations.iter().map(|equation| equation.variable_indices()).collect();
        let parts = triangular_form(&incidence).filter(|parts| parts.len() > 1)?;
        let mut homes = vec![0; system.dimension()];
        for (place, part) in parts.iter().enumerate() {
            part.variables.iter().for_each(|&variable| homes[variable] = place);
        }
        let mut members: Vec<Vec<_>> = parts
            .iter()
            .map(|part| part.equations.iter().map(|&it| (equations[it], incidence[it].clone())).collect())
            .collect();
        for other in others {
            let variables = other.variable_indices();
            members[variables.iter().map(|&variable| homes[variable]).max().unwrap_or(0)]
                .push((other, variables));
        }
        let layouts = parts.into_iter().zip(members).enumerate().map(|(place, (part, members))| {
            let used = members.iter().flat_map(|member| &member.1).copied();
            let mut parameters: Vec<_> = used.filter(|&variable| homes[variable] != place).collect();
            parameters.sort_unstable();
            parameters.dedup();
            Layout {
                unknowns: part.variables.len(),
                variables: [part.variables, parameters].concat(),
                constraints: members.into_iter().map(|member| member.0.clone()).collect(),
            }
        });
        let layouts: Arc<[Layout]> = layouts.collect();
        tracing::info!(blocks = layouts.len(), "decomposed");
        Some(Self {
            system: Arc::new(system.clone()),
            blocks: vec![None; layouts.len()],
            layouts,
            tuning: tuning.clone(),
            propagation: tuning.watched("hc4", hc4(system).ratio(RATIO)),
            watched: Vec::new(),
            foresight: Throttle::new(IDLE_FORESIGHT, FORESIGHT)
                .debt(FORESIGHT_WAIT + FORESIGHT_WAIT_PER_VARIABLE * system.dimension() as f64),
            sides: IntervalBox::default(),
        })
    }

    /// Lets the later blocks have their say on a new cell, which has passed those before `first`. `whole` is the strong
    /// contractor for the whole system.
    pub(crate) fn look_ahead(
        &mut self,
        first: usize,
        x: &mut [Interval],
        whole: &mut dyn Contractor,
        hints: Hints,
    ) -> Result<(), Empty> {
        for &place in &self.watched {
            let sides: Vec<_> = self.layouts[place].variables.iter().map(|&variable| x[variable]).collect();
            if self.blocks[place].as_ref().is_some_and(|block| block.is_refuted(&sides)) {
                return Err(Empty);
            }
        }
        let last = first.checked_sub(1).map(|last| &self.layouts[last]);
        self.propagation.contract(x, hints.with_impact(last.map(|last| &last.variables[..last.unknowns])))?;
        if self.next(first, x).is_none() || !self.foresight.allows(hints) {
            return Ok(());
        }
        // It narrows the later blocks in any case, but saves work only by refuting the cell.
        let outcome = whole.contract(x, hints.with_impact(None).with_allowance(hints.work()));
        self.foresight.record(if outcome.is_err() { 1.0 } else { 0.0 }, hints);
        outcome
    }

    /// The first block from `first` on that is not solved on `x`, and whose parameters are.
    pub(crate) fn next(&self, first: usize, x: &[Interval]) -> Option<usize> {
        (first..self.layouts.len()).find(|&place| {
            let (unknowns, parameters) = self.layouts[place].variables.split_at(self.layouts[place].unknowns);
            let is_thin = |&variable: &usize| x[variable].width() <= THIN * x[variable].mig().max(1.0);
            !unknowns.iter().all(|&variable| has_converged(&x[variable..=variable]))
                && parameters.iter().all(is_thin)
        })
    }

    /// The unknowns of a block, in increasing order.
    pub(crate) fn unknowns(&self, place: usize) -> &[usize] {
        &self.layouts[place].variables[..self.layouts[place].unknowns]
    }

    /// The block, with its sides of `x`.
    fn enter(&mut self, place: usize, x: &[Interval]) -> (&mut Block, &mut IntervalBox) {
        let layout = &self.layouts[place];
        self.sides = layout.variables.iter().map(|&variable| x[variable]).collect();
        let make = || Block::new(layout.subsystem(&self.system), layout.unknowns, &self.tuning);
        (self.blocks[place].get_or_insert_with(make), &mut self.sides)
    }

    /// Contracts the unknowns of a block by its own relations: by propagation, or with `is_strong` by all means.
    pub(crate) fn contract(
        &mut self,
        place: usize,
        x: &mut [Interval],
        is_strong: bool,
        hints: Hints,
    ) -> Result<(), Empty> {
        let (block, sides) = self.enter(place, x);
        if is_strong { block.contract(sides, hints) } else { block.propagate(sides, hints) }?;
        narrow(self.unknowns(place), &self.sides, x)
    }

    /// What a search of a block leaves of its sides of `x`, the unknowns first. `None` if it stalls.
    pub(crate) fn cover(
        &mut self,
        place: usize,
        x: &[Interval],
        precision: f64,
        cells_left: u64,
        hints: Hints,
    ) -> Option<Cover> {
        let (block, sides) = self.enter(place, x);
        let cover = block.cover(sides, precision, cells_left, hints)?.clone();
        if cover.small.is_empty() && cover.open.is_empty() && !self.watched.contains(&place) {
            self.watched.insert(0, place);
            self.watched.truncate(MOST_WATCHED);
        }
        Some(cover)
    }
}

/// Intersects the sides of `x` for `variables` with the first sides of `piece`.
pub(crate) fn narrow(variables: &[usize], piece: &[Interval], x: &mut [Interval]) -> Result<(), Empty> {
    for (&variable, &side) in variables.iter().zip(piece) {
        x[variable] = Empty::check(x[variable].intersection(side))?;
    }
    Ok(())
}

impl Layout {
    fn subsystem(&self, system: &System) -> System {
        let local = |place: usize| Expr::variable(place, system.variables()[self.variables[place]].name());
        let declared: Vec<_> = self
            .variables
            .iter()
            .enumerate()
            .map(|(place, &variable)| (local(place), system.variables()[variable].domain()))
            .collect();
        let (unknowns, parameters) = self.variables.split_at(self.unknowns);
        let renumbered = |variable: usize| {
            let as_parameter = |_| self.unknowns + parameters.partition_point(|&other| other < variable);
            declared[unknowns.binary_search(&variable).unwrap_or_else(as_parameter)].0.clone()
        };
        System::unconstrained(&declared)
            .with_constraints(self.constraints.iter().map(|it| it.replace_variables(renumbered)))
    }
}
