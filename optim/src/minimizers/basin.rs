//! The proof that a KKT point is better than every other feasible point of a box around it.
//!
//! Let x* be that point, λ its multipliers, and x = x* + d a point that satisfies the active rows, with the slacks
//! sᵢ = |gᵢ(x) − bᵢ|. Then f(x) = L(x) + Σ |λᵢ|·sᵢ, and L(x) − f(x*) ≥ Σ μⱼ·|dⱼ| + ½·dᵀHd, with a sum over the pinned
//! variables. That holds in two ways. It is Taylor's formula, if μⱼ is the slope at x* and H has all the variables.
//! Or else μⱼ is the least slope on the box, and H has only the free variables, on the face where the others are pinned.
//!
//! With Sᵢ the greatest slack, |λᵢ|·sᵢ ≥ ρᵢ·(aᵢ·d)² for every ρᵢ ≤ |λᵢ|/Sᵢ, where aᵢ is in the enclosure of ∇gᵢ. A pinned
//! variable is such a row too. So f(x) > f(x*) for d ≠ 0 if H + 2·Σ ρᵢ·aᵢ·aᵢᵀ is positive definite. On a small box that
//! is second-order sufficiency. The other constraints play no part, since they only remove points.

use tahr_ctc::Hints;
use tahr_interval::Interval;

use super::lagrangian::{ActiveSet, Lagrangian, Stationary};
use crate::dense::cholesky;

/// The weights of the rows that are tried, in units of the largest curvature. A mild one loses less on a wide box,
/// and a stiff one convexifies more.
const STIFFNESSES: [f64; 3] = [3.0, 300.0, 1e6];

/// An active row or bound: its gradient, and the greatest ρ that its multiplier and its slack allow.
struct Wall {
    slopes: Vec<Interval>,
    greatest_weight: f64,
}

impl Wall {
    fn new(slopes: Vec<Interval>, multiplier: Interval, slack: f64) -> Self {
        let ratio = || (Interval::point(multiplier.mig()) / Interval::new(0.0, slack)).lo();
        Self { slopes, greatest_weight: if slack == 0.0 { f64::INFINITY } else { ratio() } }
    }
}

/// Whether the root is proved to be the only best point of `region`, which holds it.
pub(super) fn is_basin(
    lagrangian: &mut Lagrangian,
    set: &ActiveSet,
    root: &Stationary,
    region: &[Interval],
    hints: Hints,
) -> Option<()> {
    // The first way suits a convex problem, and the second one whose curvature across the bounds is wild or unbounded.
    let by_taylor = (!set.pinned.is_empty()).then(|| grows(lagrangian, set, root, region, false, hints));
    by_taylor.flatten().or_else(|| grows(lagrangian, set, root, region, true, hints))
}

fn grows(
    lagrangian: &mut Lagrangian,
    set: &ActiveSet,
    root: &Stationary,
    region: &[Interval],
    is_on_face: bool,
    hints: Hints,
) -> Option<()> {
    let mut at = Stationary { x: region.into(), multipliers: root.multipliers.clone() };
    let pressures = lagrangian.pressures(set, if is_on_face { &at } else { root }, hints)?;
    // On the face, a pinned variable that is in no active row needs no more than its slope.
    let is_in_a_row = |variable: usize| {
        set.rows
            .iter()
            .any(|row| lagrangian.function.tapes()[row.index].variable_indices().contains(&variable))
    };
    let coupled: Vec<_> =
        set.pinned.iter().zip(pressures).filter(|(pin, _)| !is_on_face || is_in_a_row(pin.index)).collect();
    let variables: Vec<usize> =
        set.free.iter().copied().chain(coupled.iter().map(|(pin, _)| pin.index)).collect();
    let size = variables.len();

    let mut walls = Vec::new();
    for (row, &multiplier) in set.rows.iter().zip(&root.multipliers) {
        let slopes = lagrangian.slopes(row.index, region, hints)?;
        let values = lagrangian.function.enclose(row.index, region).0;
        let slack = (values.intersection(lagrangian.bounds[row.index].outer()) - row.end).mag();
        walls.push(Wall::new(
            variables.iter().map(|&variable| slopes[variable]).collect(),
            multiplier,
            slack,
        ));
    }
    for (pin, pressure) in coupled {
        let axis = variables.iter().map(|&variable| f64::from(variable == pin.index).into()).collect();
        walls.push(Wall::new(axis, pressure, (region[pin.index] - pin.end).mag()));
    }

    let curved = if is_on_face { set.free.len() } else { size };
    set.pinned.iter().filter(|_| is_on_face).for_each(|pin| at.x[pin.index] = pin.end);
    let block =
        lagrangian.hessian(&ActiveSet { free: variables[..curved].to_vec(), ..set.clone() }, &at, hints)?;
    let entry = |i: usize, j: usize| if i.max(j) < curved { block[i * curved + j] } else { Interval::ZERO };
    let hessian: Vec<Interval> = (0..size * size).map(|place| entry(place / size, place % size)).collect();

    // The weights are only guesses, made as if each side had the width 1.
    let widths: Vec<f64> = variables.iter().map(|&variable| region[variable].width()).collect();
    let scaled =
        |(place, entry): (usize, &Interval)| entry.mag() * widths[place / size] * widths[place % size];
    let curvature = hessian.iter().enumerate().map(scaled).fold(0.0, f64::max);
    let is_enough = |stiffness: &f64| {
        let weight = |wall: &Wall| {
            let norm: f64 = wall.slopes.iter().zip(&widths).map(|(a, width)| (a.mag() * width).powi(2)).sum();
            (stiffness * if curvature > 0.0 { curvature } else { f64::EPSILON.powi(4) } / norm)
                .min(wall.greatest_weight)
        };
        hints.spend(size * size * (size + walls.len()));
        let weighted: Vec<_> = walls.iter().map(|wall| (weight(wall), &wall.slopes[..])).collect();
        is_definite(&hessian, &weighted, size)
    };
    STIFFNESSES[..if walls.is_empty() { 1 } else { STIFFNESSES.len() }].iter().any(is_enough).then_some(())
}

/// Whether H + 2·Σ ρ·a·aᵀ is positive definite for every symmetric H and every a in their enclosures.
///
/// It is if Tᵀ(…)T is, for any square T. The one that makes the middle the identity leaves a matrix that
/// Gershgorin's discs can decide, however the variables are scaled.
fn is_definite(hessian: &[Interval], walls: &[(f64, &[Interval])], size: usize) -> bool {
    let mut factor: Vec<f64> = hessian.iter().map(|entry| entry.mid()).collect();
    for (weight, slopes) in walls {
        for (place, entry) in factor.iter_mut().enumerate() {
            *entry += 2.0 * weight * slopes[place / size].mid() * slopes[place % size].mid();
        }
    }
    if !(walls.iter().all(|wall| wall.0 >= 0.0 && wall.0.is_finite()) && cholesky(&mut factor, size)) {
        return false;
    }
    // The columns of T, which are the rows of the factor's inverse. Column i ends at its entry i.
    let mut columns: Vec<Vec<f64>> = Vec::with_capacity(size);
    for (i, row) in factor.chunks_exact(size.max(1)).enumerate() {
        let entry =
            |j: usize| (f64::from(i == j) - (j..i).map(|k| row[k] * columns[k][j]).sum::<f64>()) / row[i];
        columns.push((0..=i).map(entry).collect());
    }
    if !columns.iter().flatten().all(|entry| entry.is_finite()) {
        return false;
    }
    let times = |vector: &[Interval], column: &[f64]| -> Interval {
        vector.iter().zip(column).filter(|(_, t)| **t != 0.0).map(|(&entry, &t)| entry * t).sum()
    };
    let turned = |vector: &[Interval]| columns.iter().map(|column| times(vector, column)).collect::<Vec<_>>();
    let walls: Vec<_> =
        walls.iter().map(|(weight, slopes)| (2.0 * Interval::point(*weight), turned(slopes))).collect();
    columns.iter().enumerate().all(|(i, column)| {
        let product: Vec<Interval> = hessian.chunks_exact(size).map(|row| times(row, column)).collect();
        let mut row = turned(&product);
        for (weight, slopes) in &walls {
            row.iter_mut().zip(slopes).for_each(|(entry, &slope)| *entry += *weight * slopes[i] * slope);
        }
        let others: Interval = (0..size).filter(|&j| j != i).map(|j| row[j].abs()).sum();
        let margin = row[i] - others;
        !margin.is_empty() && margin.lo() > 0.0
    })
}
