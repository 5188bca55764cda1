//! Square parts of the equations, and the points that they determine.

use inari::Interval;

use super::clause::Clause;
use super::condition::Holds;
use super::jet::Jet;
use super::krawczyk::Square;
use super::linear::pivots;
use super::pins::Pins;
use super::point::{Point, residuals};
use super::prover::Prover;
use super::rational::enclosure;
use super::sides::{between, centre, is_subset};
use super::verdict::Doubt;

/// A side that is a point leaves a root no room, so its slopes count this much in the choice of unknowns.
const WEIGHT_OF_A_POINT: f64 = 1e-9;

/// As many equations as unknowns.
pub(super) struct Part<'a> {
    pub(super) equations: Vec<&'a Clause>,
    pub(super) square: Square<'a>,
}

impl<'a> Part<'a> {
    fn new(equations: Vec<&'a Clause>, unknowns: Vec<usize>, pins: &Pins) -> Self {
        let formulas = equations.iter().filter_map(|clause| Some(&clause.residual.as_ref()?.1)).collect();
        Self { equations, square: Square { equations: formulas, unknowns, pins: pins.clone() } }
    }

    /// The largest that seems regular in the middle of `x`, with its unknowns among `columns`.
    fn regular(equations: Vec<&'a Clause>, columns: &[usize], x: &[Interval], pins: &Pins) -> Self {
        if equations.len() == columns.len() {
            return Self::new(equations, columns.to_vec(), pins);
        }
        let mut near = centre(x);
        columns.iter().for_each(|&index| near[index] += between(-f64::MIN_POSITIVE, f64::MIN_POSITIVE));
        let row = |clause: &&Clause| {
            let jet = clause.residual.as_ref().and_then(|(_, formula)| Jet::of(formula, &near));
            // A slope that may be zero counts as zero, so that rounding errors make no pivot.
            let entry = |index: &usize| {
                let slope = jet.as_ref()?.slopes.get(index)?;
                let weight = if x[*index].is_singleton() { WEIGHT_OF_A_POINT } else { 1.0 };
                Some(weight * slope.mig().copysign(slope.sup()))
            };
            columns.iter().map(|index| entry(index).unwrap_or(0.0)).collect()
        };
        let (mut rows, mut unknowns): (Vec<_>, Vec<_>) = pivots(equations.iter().map(row).collect())
            .into_iter()
            .map(|(row, column)| (row, columns[column]))
            .unzip();
        rows.sort_unstable();
        unknowns.sort_unstable();
        Self::new(rows.into_iter().map(|row| equations[row]).collect(), unknowns, pins)
    }
}

impl<'a> Prover<'a> {
    /// The box with a side for each uncertain constant.
    pub(super) fn extended(&self, x: &[Interval]) -> Vec<Interval> {
        [x, &self.uncertain].concat()
    }

    /// Square parts of a case, in unknowns that are neither pinned nor `held`: the one that floating point prefers,
    /// and then one from which the other equations follow.
    pub(super) fn parts(
        &'a self,
        case: &[&'a Clause],
        x: &[Interval],
        held: &[usize],
        pins: Pins,
    ) -> impl Iterator<Item = Part<'a>> + use<'a> {
        let columns: Vec<_> =
            (0..x.len()).filter(|index| pins[*index].is_none() && !held.contains(index)).collect();
        // An equation that holds on all of the box determines nothing, unless a side that is a point is solved for.
        let solves_for_points = columns.iter().any(|&index| x[index].is_singleton());
        let is_open = |clause: &&Clause| {
            clause.is_equation() && (solves_for_points || clause.condition.on(x) != Holds::Everywhere)
        };
        let (open, x): (Vec<_>, _) = (case.iter().copied().filter(is_open).collect(), self.extended(x));
        [false, true].into_iter().filter_map(move |is_reduced| {
            let equations = match is_reduced {
                false => open.clone(),
                true if columns.is_empty() => return None,
                true => {
                    let kept = self.with_algebra(&pins, |algebra| algebra.independent(residuals(&open)));
                    (kept.len() < open.len()).then(|| kept.iter().map(|&place| open[place]).collect())?
                }
            };
            Some(Part::regular(equations, &columns, &x, &pins))
        })
    }

    /// The one root of a part in `x`. A refutation says that it has none, for some value of the other variables.
    pub(super) fn locate(&'a self, part: &Part<'a>, x: &[Interval]) -> Result<Point<'a>, Doubt> {
        match part.square.root_in(&self.extended(x)) {
            Ok(root) => {
                Ok(Point::new(self, root[..x.len()].to_vec(), &part.square.pins, part.equations.clone()))
            }
            // An uncertain constant is rounded outward, so the value that fails may not be one of its own.
            Err(doubt) if !self.uncertain.is_empty() => Err(Doubt::unproved(doubt.reason)),
            Err(doubt) => Err(doubt),
        }
    }

    /// Points of `x` at which a case may hold: for each choice of pins, with the other sides left as they are, and
    /// then with those that are not `held` solved for.
    pub(super) fn points(
        &'a self,
        case: &[&'a Clause],
        x: &[Interval],
        held: &[usize],
        choices: &[Pins],
    ) -> impl Iterator<Item = Point<'a>> {
        let starts = choices.iter().filter_map(move |pins| {
            let start: Vec<_> =
                pins.iter().zip(x).map(|(pin, &side)| pin.as_ref().map_or(side, enclosure)).collect();
            is_subset(&start, x).then_some((pins, start))
        });
        starts.flat_map(move |(pins, start)| {
            let unsolved = Point::new(self, start.clone(), pins, Vec::new());
            let parts =
                self.parts(case, &start, held, pins.clone()).filter(|part| !part.equations.is_empty());
            [unsolved].into_iter().chain(parts.filter_map(move |part| self.locate(&part, &start).ok()))
        })
    }
}
