//! Equations f = 0 seen as C·f = 0, with C a long inverse of their Jacobian.
//!
//! The product has slopes near the identity, so doubles can hold it even where f overflows or is ill-conditioned.
//! Krawczyk's test proves C regular along with the Jacobian, so the roots are the same.

use inari::Interval;
use rug::Float;

use super::ball::Ball;
use super::formula::Formula;
use super::jet::Slopes;
use super::linear::long_inverse;
use super::series::Series;
use super::sides::{ZERO, centre, middle, point};
use super::wide::{PRECISION, Wide, WideJet};

/// With more unknowns, the long products would take many seconds for each box.
const MOST_UNKNOWNS: usize = 100;
/// A slope that should be 1 and is this wide has suffered from cancellation, even on a box of a few doubles.
const BLURRED: f64 = 0.02;
/// Taylor's formula then takes over, at these orders. Each degree gains as many digits as the box is thin.
const ORDERS: [usize; 3] = [3, 6, 10];
/// With more terms in a series, one product would take a tenth of a second.
const MOST_TERMS: usize = 500;

pub(super) struct Lens<'a> {
    equations: &'a [&'a Formula],
    unknowns: &'a [usize],
    inverse: Vec<Vec<Wide>>,
}

impl<'a> Lens<'a> {
    pub(super) fn new(equations: &'a [&'a Formula], unknowns: &'a [usize], x: &[Interval]) -> Option<Self> {
        if unknowns.len() > MOST_UNKNOWNS {
            return None;
        }
        let row = |jet: &WideJet| {
            let entry = |index| jet.slopes.get(index).map_or(Float::new(PRECISION), Wide::middle);
            unknowns.iter().map(entry).collect()
        };
        let jacobian = jets(equations, unknowns, &widened(&centre(x))?)?.iter().map(row).collect();
        let exactly = |row: Vec<Float>| row.iter().map(|entry| Wide::around(entry, ZERO)).collect();
        let inverse = long_inverse(jacobian)?.into_iter().map(exactly).collect::<Option<_>>()?;
        Some(Self { equations, unknowns, inverse })
    }

    pub(super) fn residuals(&self, centre: &[Ball]) -> Option<Vec<Interval>> {
        let centre: Vec<_> = centre.iter().map(Ball::wide).collect::<Option<_>>()?;
        Some(self.product(&[], &centre)?.iter().map(|jet| jet.value.outward()).collect())
    }

    /// Holds the slopes in the unknowns on all of `x`. `None` unless the equations are continuous there.
    pub(super) fn slopes(&self, x: &[Interval]) -> Option<Vec<Slopes>> {
        let outward =
            |jet: WideJet| jet.slopes.iter().map(|(&index, slope)| (index, slope.outward())).collect();
        let mut rows: Vec<Slopes> =
            self.product(self.unknowns, &widened(x)?)?.into_iter().map(outward).collect();
        let is_blurred =
            |(row, index): (&Slopes, _)| row.get(index).is_some_and(|slope| slope.wid() > BLURRED);
        for order in ORDERS {
            let terms =
                (1..=order).fold(1, |count: usize, k| count.saturating_mul(self.unknowns.len() + k) / k);
            if terms > MOST_TERMS || !rows.iter().zip(self.unknowns).any(is_blurred) {
                break;
            }
            let Some(sharper) = self.taylor_slopes(x, order) else { break };
            rows = sharper;
        }
        Some(rows)
    }

    /// g(c + d) = Σ gₐ·dᵃ, differentiated term by term. The coefficients are those at c, but for the highest
    /// degree, where those on all of `x` hold Lagrange's remainder.
    fn taylor_slopes(&self, x: &[Interval], order: usize) -> Option<Vec<Slopes>> {
        let mut c = x.to_vec();
        self.unknowns.iter().for_each(|&index| c[index] = point(middle(x[index])));
        let row = |(at_centre, on_box): (Series, Series)| {
            let lower = at_centre.terms.into_iter().filter(|(factors, _)| factors.len() < order);
            let highest = on_box.terms.into_iter().filter(|(factors, _)| factors.len() == order);
            let mut slopes = Slopes::new();
            for (factors, coefficient) in lower.chain(highest) {
                for (place, &index) in factors.iter().enumerate() {
                    let mut others = factors[..place].iter().chain(&factors[place + 1..]);
                    let term = others.try_fold(coefficient.clone(), |term, &other| {
                        term.times(&Wide::of(x[other] - c[other])?)
                    })?;
                    *slopes.entry(index).or_insert(ZERO) += term.outward();
                }
            }
            Some(slopes)
        };
        self.series(&c, order)?.into_iter().zip(self.series(x, order)?).map(row).collect()
    }

    /// The terms of C·f on `x`.
    fn series(&self, x: &[Interval], order: usize) -> Option<Vec<Series>> {
        let variable = |index: usize| {
            let value = Wide::of(x[index])?;
            let is_unknown = self.unknowns.contains(&index);
            Some(if is_unknown { Series::unknown(value, index, order) } else { Series::constant(value) })
        };
        let series: Vec<_> = self.equations.iter().map(|it| it.evaluate(variable)).collect::<Option<_>>()?;
        let row = |factors: &Vec<Wide>| {
            let mut sum = Series::constant(Wide::integer(0));
            factors.iter().zip(&series).try_for_each(|(factor, series)| sum.add_terms(factor, series))?;
            Some(sum)
        };
        self.inverse.iter().map(row).collect()
    }

    /// C·f on `x`, with its slopes in the variables `by`.
    fn product(&self, by: &[usize], x: &[Wide]) -> Option<Vec<WideJet>> {
        let jets = jets(self.equations, by, x)?;
        let row = |factors: &Vec<Wide>| {
            let mut sum = WideJet::new(Wide::integer(0), None);
            for (factor, jet) in factors.iter().zip(&jets) {
                sum.value = sum.value.plus(&factor.times(&jet.value)?)?;
                sum.add_slopes(factor, jet)?;
            }
            Some(sum)
        };
        self.inverse.iter().map(row).collect()
    }
}

fn widened(x: &[Interval]) -> Option<Vec<Wide>> {
    x.iter().map(|&side| Wide::of(side)).collect()
}

fn jets(equations: &[&Formula], by: &[usize], x: &[Wide]) -> Option<Vec<WideJet>> {
    let variable = |index: usize| Some(WideJet::new(x[index].clone(), by.contains(&index).then_some(index)));
    equations.iter().map(|formula| formula.evaluate(variable)).collect()
}
