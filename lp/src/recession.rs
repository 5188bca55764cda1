//! Finite bounds for the unbounded columns of a polytope that is itself bounded.
//!
//! An LP's duals cancel a column only to within rounding, and on an unbounded column that remainder ruins the
//! proof. Any finite bound, however crude, makes it harmless. One LP on the recession cone gives them all, whether
//! or not the polytope is degenerate or empty.

use tahr_ctc::{Empty, Hints};
use tahr_interval::{GaussSeidel, Interval, IntervalMatrix, Sweep};

use crate::{Answer, Goal, LpSolver, LpStatus, Polytope};

/// Each sweep starts from the last image, widened by this share, so that the next can fall strictly inside.
const INFLATION: f64 = 0.1;
/// Beyond this many unbounded columns the dense algebra costs too much.
const MOST_COLUMNS: usize = 2000;
/// How often rows that recede are dropped before giving up.
const MOST_ROUNDS: usize = 6;
/// A slack or a pivot below this, in a row whose largest coefficient is 1, is taken for rounding.
const NEGLIGIBLE: f64 = 1e-11;
/// The sweeps in which the inflating iteration must find a box that it maps into itself.
const MOST_SWEEPS: usize = 20;

/// A row or a bound, on the unbounded columns alone. Its range has a finite lower end.
struct Side {
    terms: Vec<(usize, Interval)>,
    range: Interval,
}

impl Side {
    /// Scaled so that its largest coefficient is about 1, and turned so that its lower end is finite.
    fn new(terms: Vec<(usize, Interval)>, range: Interval) -> Option<Self> {
        let largest = terms.iter().map(|term| term.1.mag()).fold(0.0, f64::max);
        let factor = if range.lo().is_finite() { 1.0 } else { -1.0 } / largest;
        (factor.is_normal() && (range * factor).lo().is_finite()).then(|| Self {
            terms: terms.into_iter().map(|(column, coefficient)| (column, coefficient * factor)).collect(),
            range: range * factor,
        })
    }

    fn middle(&self) -> impl Iterator<Item = (usize, f64)> {
        self.terms.iter().map(|&(column, coefficient)| (column, coefficient.mid()))
    }
}

/// Narrows the unbounded columns that the rows confine, and tells whether there were any.
pub(crate) fn confine(
    polytope: &mut Polytope,
    solver: &mut dyn LpSolver,
    hints: Hints,
) -> Result<bool, Empty> {
    let mut sides = sides(polytope);
    let Some(weights) = balance(&mut sides, polytope.bounds().len(), solver, hints) else { return Ok(false) };
    let mut columns: Vec<usize> = sides.iter().flat_map(|side| &side.terms).map(|term| term.0).collect();
    columns.sort_unstable();
    columns.dedup();
    for term in sides.iter_mut().flat_map(|side| &mut side.terms) {
        term.0 = columns.partition_point(|&column| column < term.0);
    }
    let is_affordable = (1..=MOST_COLUMNS).contains(&columns.len());
    let bounds = is_affordable.then(|| enclose(&sides, &weights, columns.len(), hints)).flatten();
    for (&column, &bound) in columns.iter().zip(bounds.iter().flatten()) {
        polytope.narrow(column, bound)?;
    }
    Ok(bounds.is_some())
}

fn sides(polytope: &Polytope) -> Vec<Side> {
    let bounds = polytope.bounds();
    let rows = polytope.rows().filter_map(|row| {
        let (bounded, unbounded): (Vec<_>, _) =
            row.terms.iter().partition(|term| bounds[term.0].is_bounded());
        let known: Interval = bounded.iter().map(|&(column, coefficient)| coefficient * bounds[column]).sum();
        Side::new(unbounded, row.range - known)
    });
    let unbounded = (0..bounds.len()).filter(|&column| !bounds[column].is_bounded());
    rows.chain(unbounded.filter_map(|column| Side::new(vec![(column, Interval::ONE)], bounds[column])))
        .collect()
}

/// Guesses weights, positive on each one-sided row, with which the rows sum to zero. They are the duals of the LP
/// that looks for a direction in which some slack grows and none falls; a row that has one is dropped.
fn balance(
    sides: &mut Vec<Side>,
    columns: usize,
    solver: &mut dyn LpSolver,
    hints: Hints,
) -> Option<Vec<f64>> {
    let (mut cone, mut answer) = (Polytope::default(), Answer::default());
    for _ in 0..MOST_ROUNDS {
        cone.reset(&vec![Interval::new(-1.0, 1.0); columns + 1]);
        let mut slacks = vec![0.0; columns + 1];
        slacks[columns] = -1.0;
        for side in sides.iter() {
            let is_closed = side.range.is_bounded();
            cone.add_row(side.middle(), if is_closed { Interval::ZERO } else { Interval::NON_NEGATIVE });
            side.middle().filter(|_| !is_closed).for_each(|(column, rate)| slacks[column] += rate);
        }
        cone.add_row(slacks.into_iter().enumerate(), 0.0);
        solver.restart();
        answer.reset(&cone);
        if solver.solve(&cone, Goal::Maximize(columns), &mut answer, hints) != LpStatus::Optimal {
            return None;
        }
        let (count, direction) = (sides.len(), answer.point());
        let growth = |side: &Side| side.middle().map(|(column, rate)| rate * direction[column]).sum::<f64>();
        sides.retain(|side| side.range.is_bounded() || growth(side) < NEGLIGIBLE.sqrt());
        if sides.len() == count {
            let weight =
                |(side, &dual): (&Side, &f64)| dual + if side.range.is_bounded() { 0.0 } else { 1.0 };
            return Some(sides.iter().zip(answer.duals()).map(weight).collect());
        }
    }
    None
}

/// Encloses the points that satisfy all the sides, whatever the weights are.
///
/// Let lᵢ be the least value of wᵢ·aᵢx in its range. The slacks wᵢ·aᵢx − lᵢ are not negative, and their sum is
/// rx − Σlᵢ, where r = Σwᵢ·aᵢ is tiny. So each is θ·(rx − Σlᵢ) for some θ in [0, 1], which makes each row an equation
/// (wᵢ·aᵢ − θ·r)x = lᵢ − θ·Σlᵢ with bounded coefficients. A regular square part of those encloses x.
fn enclose(sides: &[Side], weights: &[f64], size: usize, hints: Hints) -> Option<Vec<Interval>> {
    let least = |row: usize| Interval::point((sides[row].range * weights[row]).lo());
    let total: Interval = (0..sides.len()).map(least).sum();
    let mut remainder = vec![Interval::ZERO; size];
    for (side, &weight) in sides.iter().zip(weights) {
        side.terms.iter().for_each(|&(column, coefficient)| remainder[column] += coefficient * weight);
    }
    if !(total.is_bounded() && remainder.iter().all(|entry| entry.is_bounded())) {
        return None;
    }
    let (mut matrix, mut right) = (IntervalMatrix::zeros(size, size), Vec::new());
    for (place, row) in independent_rows(sides, size, hints)?.into_iter().enumerate() {
        let Side { terms, range } = &sides[row];
        let (weight, share) = if range.is_bounded() { (1.0, 0.0) } else { (weights[row], 1.0) };
        let theta = Interval::new(0.0, share);
        (0..size).for_each(|column| matrix.set(place, column, -theta * remainder[column]));
        for &(column, coefficient) in terms {
            matrix.set(place, column, matrix.get(place, column) + coefficient * weight);
        }
        right.push(if range.is_bounded() { *range } else { least(row) - theta * total });
    }
    let (mut method, mut x) = (GaussSeidel::default(), vec![Interval::ZERO; size]);
    let is_enclosed = method.precondition(&matrix)
        && (0..MOST_SWEEPS).any(|_| {
            x.iter_mut().for_each(|side| *side = side.inflate(INFLATION * side.mag() + NEGLIGIBLE));
            x.iter().all(|side| side.is_bounded()) && method.sweep_freely(&right, &mut x) == Sweep::Interior
        });
    hints.spend(method.work());
    is_enclosed.then_some(x)
}

/// Guesses `size` rows that make a regular matrix, by elimination with partial pivoting.
fn independent_rows(sides: &[Side], size: usize, hints: Hints) -> Option<Vec<usize>> {
    let dense = |(row, side): (usize, &Side)| {
        let mut entries = vec![0.0; size];
        side.middle().for_each(|(column, rate)| entries[column] += rate);
        (row, entries)
    };
    let mut rest: Vec<_> = sides.iter().enumerate().map(dense).collect();
    let pivot_of = |column: usize| {
        let magnitude = |place: usize| rest[place].1[column].abs();
        let best = (0..rest.len()).max_by(|&a, &b| magnitude(a).total_cmp(&magnitude(b)));
        let best = best.filter(|&best| magnitude(best) > NEGLIGIBLE && !hints.is_interrupted())?;
        let (row, pivot) = rest.swap_remove(best);
        for (_, entries) in rest.iter_mut().filter(|(_, entries)| entries[column] != 0.0) {
            let factor = entries[column] / pivot[column];
            entries[column..].iter_mut().zip(&pivot[column..]).for_each(|(entry, by)| *entry -= factor * by);
            hints.spend(1 + (size - column) / 16);
        }
        Some(row)
    };
    (0..size).map(pivot_of).collect()
}
