//! Mixed-integer rounding (MIR) of a weighted sum of rows. With the weights of a row of the tableau, it is Gomory's cut.
//!
//! Each column and each row is written as its distance t ≥ 0 from a bound. Then Σ aⱼ·tⱼ ≤ b stays true when each aⱼ is
//! rounded down and b up. With f the fractional part of b, every solution has Σ F(aⱼ)·tⱼ ≤ ⌊b⌋, where F(a) is
//! ⌊a⌋ + max(0, a − ⌊a⌋ − f)/(1 − f) for an integer t, and min(0, a)/(1 − f) for any other.

use std::sync::Arc;

use tahr_ctc::Hints;
use tahr_interval::Interval;

use super::{INTEGRAL, Site};
use crate::cutting::cut::{Combination, Cut, Source};

/// A right side nearer than this to an integer gives a cut with huge or with tiny coefficients.
const LEAST_FRACTION: f64 = 0.02;
/// So many coefficients are tried as the divisor.
const MOST_DIVISORS: usize = 8;
/// Beyond this a scaled right side has too few digits after its point.
const LARGEST_SIDE: f64 = 1e9;
/// A scaled row or a term that can vary by less than this is taken as constant.
const NARROW: f64 = 1e-7;
/// A path combines up to so many rows.
const LONGEST_PATH: usize = 5;
/// The least violation of a rounded row for its length.
const LEAST_DEPTH: f64 = 1e-5;

/// t = sign·(what − bound), where what is a column or a row, and the bound may move with a binary.
#[derive(Clone, Copy, Debug)]
struct Distance {
    what: What,
    sign: f64,
    bound: f64,
    /// The binary, and the slope of the bound in it.
    gate: Option<(usize, Interval)>,
    /// The weight of what in the sum.
    weight: Interval,
    value: f64,
    unit: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum What {
    Column(usize),
    Row(usize),
}

impl Distance {
    fn coefficient(&self) -> f64 {
        if self.sign > 0.0 { self.weight.lo() } else { -self.weight.hi() }
    }

    /// From the nearer end of `side`, for something whose value is `value`.
    fn nearest(what: What, weight: Interval, side: Interval, value: f64, unit: f64) -> Option<Self> {
        let (sign, bound) =
            if value - side.lo() <= side.hi() - value { (1.0, side.lo()) } else { (-1.0, side.hi()) };
        bound.is_finite().then_some(Self {
            what,
            sign,
            bound,
            gate: None,
            weight,
            value: sign * (value - bound),
            unit,
        })
    }
}

#[derive(Clone, Debug, Default)]
pub(in crate::cutting) struct Rounding {
    sum: Combination,
    integers: Vec<Distance>,
    others: Vec<Distance>,
    divisors: Vec<f64>,
}

impl Rounding {
    /// Rounds the rows that are reached from each one by cancelling a continuous column that is off its bounds
    /// (Marchand and Wolsey).
    pub(in crate::cutting) fn follow_paths(
        &mut self,
        site: Site,
        rows: &[Arc<Cut>],
        cuts: &mut Vec<Cut>,
        hints: Hints,
    ) {
        let mut uses = vec![Vec::new(); site.ranges.len()];
        let is_inside = |column: usize| {
            !site.formulation.is_integer[column]
                && Self::of_column(site, column, Interval::ONE).is_none_or(|it| it.value > NARROW * it.unit)
        };
        let is_inside: Vec<bool> = (0..site.ranges.len()).map(is_inside).collect();
        let slacks: Vec<f64> = rows.iter().map(|row| -row.excess(site.scaled) / row.norm()).collect();
        for (index, row) in rows.iter().enumerate() {
            row.terms
                .iter()
                .filter(|term| is_inside[term.0])
                .for_each(|&(column, weight)| uses[column].push((index, weight.lo())));
        }
        let (mut weights, mut total) = (Vec::new(), Combination::default());
        for start in (0..rows.len()).filter(|&row| slacks[row] < LEAST_FRACTION && !hints.is_interrupted()) {
            weights.clear();
            total.clear();
            let mut next = Some((start, 1.0));
            while let Some((row, weight)) = next.filter(|_| weights.len() < LONGEST_PATH) {
                weights.push((row, weight));
                total.add_all(weight.into(), &rows[row].terms);
                let count = cuts.len();
                cuts.extend(
                    [1.0, -1.0].into_iter().filter_map(|sign| self.round(site, rows, &weights, sign, hints)),
                );
                let share = |&(column, weight): &(usize, Interval)| {
                    weight.mig() * site.units[column] * rows[start].factor
                };
                let open = total
                    .terms()
                    .iter()
                    .filter(|term| is_inside[term.0] && share(term) > NARROW && cuts.len() == count);
                let steps = open.flat_map(|&(column, weight)| {
                    uses[column].iter().map(move |&(row, own)| (row, -weight.lo() / own))
                });
                let cost = |row: usize| slacks[row] + NARROW * rows[row].terms.len() as f64;
                next = steps
                    .filter(|step| weights.iter().all(|used| used.0 != step.0))
                    .min_by(|a, b| cost(a.0).total_cmp(&cost(b.0)));
            }
        }
    }

    /// The cut from sign·Σ weight·row, if it has one that the point violates.
    pub(in crate::cutting) fn round(
        &mut self,
        site: Site,
        rows: &[Arc<Cut>],
        weights: &[(usize, f64)],
        sign: f64,
        hints: Hints,
    ) -> Option<Cut> {
        hints.spend(weights.iter().map(|&(row, _)| 10 + 5 * rows[row].terms.len()).sum());
        let constant = self.measure(site, rows, weights, sign)?;
        let divisor = self.choose_divisor(site, constant.mid(), hints)?;
        let side = self.integers.iter().fold(constant, |side, it| side - it.weight * it.bound);
        let side = Some((side / divisor).hi()).filter(|side| side.abs() < LARGEST_SIDE)?;
        let fraction = Interval::point(side) - side.floor();
        let mut most = Interval::point(side.floor());
        hints.spend(20 * (self.integers.len() + self.others.len()));
        self.sum.clear();
        for (index, distance) in self.integers.iter().chain(&self.others).enumerate() {
            let scaled = (Interval::point(distance.coefficient()) / divisor).lo();
            let rounded = match index < self.integers.len() {
                true => {
                    (Interval::point(scaled) - scaled.floor() - fraction).max(Interval::ZERO)
                        / (1.0 - fraction)
                        + scaled.floor()
                }
                false => Interval::point(scaled.min(0.0)) / (1.0 - fraction),
            };
            let weight = Interval::point(rounded.lo() * distance.sign);
            if weight != Interval::ZERO {
                most += weight * distance.bound;
                match distance.what {
                    What::Column(column) => self.sum.add(column, weight),
                    What::Row(row) => self.sum.add_all(weight, &rows[row].terms),
                };
                if let Some((gate, slope)) = distance.gate {
                    self.sum.add(gate, -weight * slope);
                }
            }
        }
        site.finish(&mut self.sum, (..=most.hi()).into(), Source::Other).filter(|cut| site.violates(cut))
    }

    /// The distance of a continuous column from its nearest bound, fixed or implied by a binary.
    fn of_column(site: Site, column: usize, weight: Interval) -> Option<Distance> {
        let (value, unit) = (site.point[column], site.units[column]);
        let mut best = Distance::nearest(What::Column(column), weight, site.ranges[column], value, unit);
        for implication in site.implications(column) {
            for (sign, [off, on]) in
                [(1.0, implication.ranges.map(Interval::lo)), (-1.0, implication.ranges.map(Interval::hi))]
            {
                let distance = sign * (value - off - (on - off) * site.point[implication.gate]);
                let is_nearer = best.is_none_or(|best| {
                    distance < best.value + if best.gate.is_none() { NARROW * unit } else { 0.0 }
                });
                if is_nearer && distance.is_finite() && (on - off).abs() > NARROW * unit {
                    let gate = Some((implication.gate, Interval::point(on) - off));
                    best = Some(Distance {
                        what: What::Column(column),
                        sign,
                        bound: off,
                        gate,
                        weight,
                        value: distance,
                        unit,
                    });
                }
            }
        }
        best
    }

    /// Writes Σ weight·(a·x − row) = 0 in distances. Returns its right side, from which the bounds of the integers are
    /// yet to be taken.
    fn measure(
        &mut self,
        site: Site,
        rows: &[Arc<Cut>],
        weights: &[(usize, f64)],
        sign: f64,
    ) -> Option<Interval> {
        let (formulation, mut side) = (site.formulation, Interval::ZERO);
        self.sum.clear();
        self.integers.clear();
        self.others.clear();
        for &(index, weight) in weights {
            let (row, weight) = (&rows[index], Interval::point(sign * weight));
            self.sum.add_all(weight, &row.terms);
            let is_integer = row.terms.iter().all(|term| formulation.is_integer_term(term));
            let range = if is_integer {
                Interval::ordered(row.range.lo().ceil(), row.range.hi().floor())
            } else {
                row.range
            };
            if range.extent() * row.factor < NARROW {
                side += range * weight;
                continue;
            }
            let distance = Distance::nearest(
                What::Row(index),
                -weight,
                range,
                site.value(&row.terms),
                row.factor.recip(),
            )?;
            if is_integer { &mut self.integers } else { &mut self.others }.push(distance);
        }
        let largest = self
            .sum
            .terms()
            .iter()
            .map(|&(column, weight)| weight.mag() * site.units[column])
            .fold(0.0, f64::max);
        // Continuous columns go first, since their gates join the integers.
        for is_integer in [false, true] {
            for place in 0..self.sum.terms().len() {
                let (column, weight) = self.sum.terms()[place];
                let range = site.ranges[column];
                if formulation.is_integer[column] != is_integer || weight.mag() == 0.0 {
                } else if weight.mag() * range.extent() <= NARROW * NARROW * largest || range.is_point() {
                    side -= range * weight;
                } else if is_integer {
                    self.integers.push(Distance::nearest(
                        What::Column(column),
                        weight,
                        range,
                        site.point[column],
                        1.0,
                    )?);
                } else {
                    let distance = Self::of_column(site, column, weight)?;
                    if let Some((gate, slope)) = distance.gate {
                        self.sum.add(gate, weight * slope);
                    }
                    self.others.push(distance);
                }
            }
        }
        Some(self.others.iter().fold(side, |side, it| side - it.weight * it.bound))
            .filter(|side| side.is_bounded())
    }

    /// Tries some divisors in doubles, and then the other bound of each integer that is off its bounds.
    fn choose_divisor(&mut self, site: Site, constant: f64, hints: Hints) -> Option<f64> {
        let negative = self.others.iter().filter(|it| it.coefficient() < 0.0);
        let (rest, squares) = negative.fold((0.0, 0.0), |(sum, squares), it| {
            (sum + it.coefficient() * it.value, squares + (it.coefficient() * it.unit).powi(2))
        });
        let depth = |integers: &[Distance], divisor: f64| {
            hints.spend(integers.len());
            let side = integers.iter().fold(constant, |side, it| side - it.weight.lo() * it.bound) / divisor;
            let fraction = side - side.floor();
            let stretch = (1.0 - fraction).recip();
            let (mut excess, mut squares) =
                (rest * stretch / divisor - side.floor(), squares * (stretch / divisor).powi(2));
            for distance in integers {
                let scaled = distance.coefficient() / divisor;
                let rounded = scaled.floor() + (scaled - scaled.floor() - fraction).max(0.0) * stretch;
                (excess, squares) = (excess + rounded * distance.value, squares + rounded * rounded);
            }
            let is_usable = (LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction) && squares > 0.0;
            if is_usable { excess / squares.sqrt() } else { f64::NEG_INFINITY }
        };
        self.divisors.clear();
        for size in self.integers.iter().filter(|it| it.value > INTEGRAL).map(|it| it.weight.mag()) {
            if self.divisors.len() < MOST_DIVISORS && !self.divisors.contains(&size) {
                self.divisors.push(size);
            }
        }
        let best_of = |divisors: &[f64]| {
            divisors.iter().map(|&it| (depth(&self.integers, it), it)).max_by(|a, b| a.0.total_cmp(&b.0))
        };
        let (_, divisor) = best_of(&self.divisors).filter(|best| best.0.is_finite())?;
        let (mut deepest, divisor) = best_of(&[0.125, 0.25, 0.5, 1.0].map(|share| share * divisor))?;
        let inside: Vec<usize> =
            (0..self.integers.len()).filter(|&it| self.integers[it].value > INTEGRAL).collect();
        for place in inside.into_iter().take(2 * MOST_DIVISORS) {
            let old = self.integers[place];
            let What::Column(column) = old.what else { continue };
            let bound = if old.sign > 0.0 { site.ranges[column].hi() } else { site.ranges[column].lo() };
            self.integers[place] =
                Distance { sign: -old.sign, bound, value: (bound - old.bound).abs() - old.value, ..old };
            match depth(&self.integers, divisor) {
                depth if depth > deepest && bound.is_finite() => deepest = depth,
                _ => self.integers[place] = old,
            }
        }
        (deepest > LEAST_DEPTH && divisor.is_normal()).then_some(divisor)
    }
}
