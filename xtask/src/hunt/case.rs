//! A model as Tahr reads it, with points whose standing the judge knows.

use anyhow::{Result, ensure};
use tahr_expr::System;
use tahr_interval::{Interval, IntervalBox};

use super::model::Model;
use super::random::Random;

pub struct Case {
    pub model: Model,
    pub system: System,
    /// The planted point first.
    pub solutions: Vec<Vec<f64>>,
    pub non_solutions: Vec<Vec<f64>>,
}

impl Case {
    pub fn new(model: Model, system: System, random: &mut Random) -> Result<Self> {
        ensure!(
            model.is_solved_by(&model.planted, 0.0) != Some(false),
            "the judge rejects the planted point"
        );
        let mut case =
            Self { solutions: vec![model.planted.clone()], non_solutions: Vec::new(), model, system };
        case.sample(random);
        Ok(case)
    }

    /// Walks from the cheapest solution so far, since a wrong bound on the cost shows only near the optimum.
    fn sample(&mut self, random: &mut Random) {
        let (domain, mut best) = (self.system.domain(), self.model.planted.clone());
        for _ in 0..if self.is_large() { 10 } else { 400 } {
            let (mut point, reach) = (best.clone(), random.among(&[1e-9, 1e-4, 0.01, 0.3, 2.0, 30.0]));
            for _ in 0..=random.below(point.len()) {
                let variable = random.below(point.len());
                let moved = point[variable] + reach * random.signed();
                point[variable] =
                    domain[variable].clamp(if random.one_in(4) { moved.round() } else { moved });
            }
            match self.model.is_solved_by(&point, 0.0) {
                Some(true) if !self.solutions.contains(&point) => {
                    if self.cost_ceiling(&point) < self.cost_ceiling(&best) {
                        best.clone_from(&point);
                    }
                    self.solutions.push(point);
                }
                Some(false) => self.non_solutions.push(point),
                _ => {}
            }
        }
    }

    pub fn is_large(&self) -> bool {
        self.system.dimension() > 10
    }

    /// At least the cost at `point`.
    pub fn cost_ceiling(&self, point: &[f64]) -> f64 {
        self.model.cost.at(point).map_or(f64::INFINITY, |cost| cost.1)
    }

    /// Checks that a step from `before` to `after`, or to nothing, keeps every known solution.
    pub fn check_kept(&self, before: &IntervalBox, after: Option<&IntervalBox>) -> Result<()> {
        ensure!(after.is_none_or(|after| after.is_subset(before)), "{before:?} grows to {after:?}");
        for solution in self.solutions.iter().filter(|solution| before.contains(solution)) {
            let is_kept = after.is_some_and(|after| after.contains(solution));
            ensure!(is_kept, "{solution:?} is lost from {before:?}, which becomes {after:?}");
        }
        Ok(())
    }
}

/// A box of any size, which often has `point` on its edge.
pub fn box_around(point: &[f64], random: &mut Random) -> IntervalBox {
    if random.one_in(4) {
        return box_in_scale(point, random);
    }
    let radii = random.among(&[
        [0.0, 1e-15, 1e-9],
        [0.0, 0.01, 0.3],
        [1e-3, 0.01, 0.1],
        [0.2, 1.0, 7.0],
        [0.0, 1.0, 2.0],
        [2.0, 1e300, f64::INFINITY],
    ]);
    point.iter().map(|x| Interval::new(x - random.among(&radii), x + random.among(&radii))).collect()
}

/// A box whose sides are in proportion to the coordinates, however far or tiny. Many end at zero or at infinity.
pub fn box_in_scale(point: &[f64], random: &mut Random) -> IntervalBox {
    let shares = random.among(&[
        [0.0, 1e-15, 1e-9],
        [0.0, 1e-3, 0.5],
        [0.0, 0.9, 1.0],
        [0.5, 1.0, 1e6],
        [0.0, 0.5, f64::INFINITY],
        [1.0, f64::INFINITY, f64::INFINITY],
    ]);
    let mut radius = |x: f64| random.among(&shares) * if x == 0.0 { 1e-9 } else { x.abs() };
    point.iter().map(|&x| Interval::new(x - radius(x), x + radius(x))).collect()
}

/// A point of the box, often on its edge.
pub fn point_in(region: &[Interval], random: &mut Random) -> Vec<f64> {
    let coordinate = |side: &Interval| {
        let (lo, hi) = (side.lo().max(-1e305), side.hi().min(1e305));
        let inside = 0.5 * (lo + hi) + 0.5 * (hi - lo) * random.signed();
        side.clamp(random.among(&[lo, hi, inside, inside, inside.round(), 0.0]))
    };
    region.iter().map(coordinate).collect()
}

pub fn thin(point: &[f64]) -> IntervalBox {
    point.iter().copied().map(Interval::point).collect()
}
