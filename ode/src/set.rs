//! The states at one time, as polynomials of the inputs and what those leave out.

use tahr_interval::Interval;

use crate::algebra::{Algebra, Ball, Balls, Models, Monomials};
use crate::errors::Errors;
use crate::program::Program;
use crate::series::Series;
use crate::system::is_uncertain;

/// For each value of the inputs, the state is a point of the polynomials plus one of the errors.
pub(crate) struct Set<'a> {
    states: usize,
    centre: Centre<'a>,
    pub(crate) errors: Errors,
}

/// The polynomials are the coefficients of order zero of a series, with no radius.
enum Centre<'a> {
    Point(Series<Ball>),
    Polynomials(Models<'a>, Series<f64>),
}

/// Does the same with either kind of centre.
macro_rules! with_centre {
    ($centre:expr, |$algebra:ident, $series:ident| $body:expr) => {
        match $centre {
            Centre::Point($series) => {
                let $algebra = &Balls;
                $body
            }
            Centre::Polynomials(models, $series) => {
                let $algebra = &*models;
                $body
            }
        }
    };
}

impl<'a> Set<'a> {
    /// The set at the start. `monomials` has a variable for each input that is uncertain.
    pub(crate) fn new(
        [initial, rates]: &[Program; 2],
        inputs: &[Interval],
        monomials: &'a Monomials,
    ) -> Self {
        let (states, models) = (rates.outputs.len(), Models(monomials));
        let (mut start, mut variables) = (Series::new(initial, models.size()), 1..monomials.len());
        for (slot, &values) in (states..).zip(inputs) {
            let (ball, cells) = (Ball::from(values), start.at_mut(slot, 0));
            models.seed(cells, ball);
            if let Some(variable) = is_uncertain(values).then(|| variables.next()).flatten() {
                cells[variable] = ball.rad;
                models.finish(cells, 0.0);
            }
        }
        start.evaluate(&models, initial, 0, 0);
        let sources = initial.outputs.iter().copied().chain(states..states + inputs.len()).enumerate();
        let mut errors = Vec::new();
        let mut series = Series::new(rates, models.size());
        for (slot, source) in sources.clone() {
            series.at_mut(slot, 0).copy_from_slice(start.at(source, 0));
            if slot < states {
                errors.push(Ball { mid: 0.0, rad: models.radius(start.at(source, 0)) });
                models.finish(series.at_mut(slot, 0), 0.0);
            }
        }
        let centre = if monomials.len() > 1 {
            Centre::Polynomials(models, series)
        } else {
            let mut point = Series::new(rates, 1);
            for (slot, _) in sources {
                point.at_mut(slot, 0)[0] =
                    Ball { mid: series.at(slot, 0)[0], rad: models.radius(series.at(slot, 0)) };
            }
            Centre::Point(point)
        };
        Self { states, centre, errors: Errors::new(errors) }
    }

    /// The range of the coefficient `order` of a state's polynomial.
    pub(crate) fn coefficient(&self, state: usize, order: usize) -> Ball {
        with_centre!(&self.centre, |algebra, series| algebra.range(series.at(state, order)))
    }

    pub(crate) fn side(&self, state: usize) -> Interval {
        self.coefficient(state, 0).interval() + self.errors.hull()[state]
    }

    /// The Taylor coefficients of the paths through the polynomials.
    pub(crate) fn expand(&mut self, rates: &Program, time: Ball, order: usize, scale: f64) {
        with_centre!(&mut self.centre, |algebra, series| {
            for (k, value) in [time, Ball::point(scale)].into_iter().enumerate() {
                algebra.sum(value, std::iter::empty(), series.at_mut(rates.inputs - 1, k));
            }
            series.expand(algebra, rates, order, scale);
        });
    }

    /// Moves the polynomials along their series, with these powers of the step, and adds what that leaves out to `fresh`.
    pub(crate) fn advance(&mut self, powers: &[Ball], fresh: &mut [Ball]) {
        for (state, fresh) in fresh.iter_mut().enumerate().take(self.states) {
            let left_out = match &mut self.centre {
                Centre::Point(series) => {
                    let mut increment = [Ball::ZERO];
                    increment_of(&Balls, series, state, powers, &mut increment);
                    let rounding = add_exactly(&mut series.at_mut(state, 0)[0].mid, increment[0].mid);
                    Ball { mid: rounding, rad: increment[0].rad }
                }
                Centre::Polynomials(models, series) => {
                    let mut increment = vec![0.0; models.size()];
                    increment_of(models, series, state, powers, &mut increment);
                    let polynomial = series.at_mut(state, 0);
                    let pairs = polynomial.iter_mut().zip(&increment[..models.0.len()]);
                    let rounding: f64 = pairs.map(|(sum, &more)| add_exactly(sum, more).abs()).sum();
                    models.finish(polynomial, 0.0);
                    Ball { mid: 0.0, rad: models.radius(&increment) + rounding }
                }
            };
            *fresh = Ball::dot([(Ball::ONE, *fresh), (Ball::ONE, left_out)].into_iter());
        }
    }
}

/// Σ xₖ·hᵏ from k = 1, the smallest terms first.
fn increment_of<A: Algebra>(
    algebra: &A,
    series: &Series<A::Cell>,
    state: usize,
    powers: &[Ball],
    out: &mut [A::Cell],
) {
    algebra.sum(Ball::ZERO, (1..powers.len()).rev().map(|k| (powers[k], series.at(state, k))), out);
}

/// Adds `more` to `sum`, and returns what rounding took away (Knuth).
fn add_exactly(sum: &mut f64, more: f64) -> f64 {
    let (old, new) = (*sum, *sum + more);
    let part = new - old;
    *sum = new;
    (old - (new - part)) + (more - part)
}
