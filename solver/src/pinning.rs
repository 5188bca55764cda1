//! Proofs at a point of which some coordinates are exact rationals.
//!
//! Intervals cannot tell that a root is exactly on a bound, or that a surplus equation holds exactly. So some
//! variables are pinned to round numbers, and the equations are multiplied out with those. The ones that do not
//! vanish or follow from the rest must determine the other variables, which Newton's method then proves.

use tahr_ctc::{Contractor, Hints, Separator};
use tahr_expr::exact::{Algebra, BigRational, Span, enclosure, round_number_in};
use tahr_expr::{Constraint, Expr, Form, System, Tape};
use tahr_interval::{Interval, IntervalBox};

use crate::certifier::Certifier;
use crate::inequalities::Holds;
use crate::pivots::Pivots;

/// The work of exact arithmetic on a node of an expression, against that of one interval operation.
const EXACT_COST: usize = 100;

/// An exact value for some of the variables.
pub(crate) type Pins = Vec<Option<BigRational>>;

/// The ways to pin a point in the box `x` that are worth a try: to every round number, to the bounds and to zero,
/// and to the bounds alone.
pub(crate) fn choices(system: &System, x: &[Interval]) -> Vec<Pins> {
    let on_bound = system.variables().iter().zip(x).map(|(variable, side)| {
        variable.domain().rational_ends().into_iter().flatten().find(|end| enclosure(end).intersects(*side))
    });
    let on_bound: Pins = on_bound.collect();
    let or_round = |is_wanted: fn(Interval) -> bool| -> Pins {
        let round = |side: Interval| is_wanted(side).then(|| round_number_in(side))?;
        on_bound.iter().zip(x).map(|(pin, &side)| pin.clone().or_else(|| round(side))).collect()
    };
    let mut choices =
        vec![or_round(|_| true), or_round(|side| side.is_point() || side.contains(0.0)), on_bound];
    choices.dedup();
    choices
}

/// A point at which every equation that is defined holds.
pub(crate) struct Pinned<'a> {
    system: &'a System,
    pins: Pins,
    algebra: Algebra,
    /// Of polynomials that vanish at the point.
    span: Span,
    /// A box that holds the point.
    pub(crate) region: IntervalBox,
}

impl<'a> Pinned<'a> {
    /// Looks for the point with these pins near the box `start`. `certifier` is the system's.
    pub(crate) fn new(
        system: &'a System,
        certifier: &mut Certifier,
        pins: Pins,
        start: &[Interval],
        hints: Hints,
    ) -> Option<Self> {
        let (mut algebra, mut span) = (Algebra::pinned(system, pins.clone()), Span::default());
        let mut region: IntervalBox =
            pins.iter().zip(start).map(|(pin, &side)| pin.as_ref().map_or(side, enclosure)).collect();
        let columns: Vec<_> = (0..pins.len()).filter(|&variable| pins[variable].is_none()).collect();
        let mut rows = Vec::new();
        hints.spend(EXACT_COST * certifier.cost());
        for (row, residual) in system.equations().enumerate() {
            let polynomial = algebra.expand(&residual);
            if span.insert(polynomial) {
                rows.push(row);
                if rows.len() > columns.len() {
                    return None;
                }
            }
        }
        if !columns.is_empty() {
            let pivots = (rows.len() == columns.len()).then_some(Pivots { rows, columns })?;
            region = certifier.root_of_part(&region, &pivots, hints)?;
        }
        Some(Self { system, pins, algebra, span, region })
    }

    /// Whether the point is a solution.
    pub(crate) fn is_solution(&mut self, hints: Hints) -> Holds {
        let system = self.system;
        let in_domain = |(variable, domain): (usize, tahr_expr::Bounds)| match &self.pins[variable] {
            Some(value) => Holds::from(domain.has(value)),
            None => Holds::of(domain, self.region[variable], true),
        };
        let domains =
            system.variables().iter().map(|variable| variable.domain()).enumerate().map(in_domain).min();
        let constraints = system.constraints().iter().map(|constraint| self.holds(constraint, hints)).min();
        domains.into_iter().chain(constraints).min().unwrap_or(Holds::Everywhere)
    }

    fn holds(&mut self, constraint: &Constraint, hints: Hints) -> Holds {
        match constraint.as_logic().map(|logic| logic.form()) {
            None => self.plain_holds(constraint, true),
            Some(Form::Not(plain)) => self.plain_holds(plain, false),
            Some(Form::AtLeast(count, parts)) => {
                let mut verdicts: Vec<_> = parts.iter().map(|part| self.holds(part, hints)).collect();
                verdicts.sort_unstable_by(|a, b| b.cmp(a));
                count
                    .checked_sub(1)
                    .map_or(Holds::Everywhere, |last| *verdicts.get(last).unwrap_or(&Holds::Nowhere))
            }
            Some(_) => {
                let Separator { mut outer, mut inner, .. } = Separator::of(constraint);
                let empties = |contractor: &mut dyn Contractor| {
                    contractor.contract(&mut self.region.clone(), hints).is_err()
                };
                Holds::from(if empties(&mut inner) {
                    Some(true)
                } else {
                    empties(&mut outer).then_some(false)
                })
            }
        }
    }

    /// Whether a relation or an integrality constraint is defined at the point, and has the truth value `wanted`.
    fn plain_holds(&mut self, constraint: &Constraint, wanted: bool) -> Holds {
        let Some(expr) = constraint.exprs().next() else { return Holds::Undecided };
        let (values, regularity) = Tape::new(expr).enclose(&self.region);
        let truth = match constraint {
            _ if values.is_empty() => return Holds::Nowhere,
            Constraint::Relation(relation) => match Holds::of(relation.bounds(), values, true) {
                Holds::Undecided => self.value_of(expr).and_then(|value| relation.bounds().has(&value)),
                decided => Some(decided == Holds::Everywhere),
            },
            _ if values.ceil().lo() > values.hi() => Some(false),
            _ => constraint
                .residual()
                .and_then(|residual| self.value_of(&residual))
                .map(|gap| gap == BigRational::default()),
        };
        match Holds::from(truth.map(|truth| truth == wanted)) {
            Holds::Everywhere if !regularity.is_defined() => Holds::Undecided,
            verdict => verdict,
        }
    }

    /// The exact value at the point, provided that this expression and the equations are defined there.
    fn value_of(&mut self, expr: &Expr) -> Option<BigRational> {
        self.span.reduce(self.algebra.expand(expr)).as_constant()
    }
}
