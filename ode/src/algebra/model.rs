//! Taylor models: a polynomial in variables that range over [−1, 1], and a radius around it.

use tahr_interval::Interval;

use super::{Algebra, Ball, Monomials, UNIT, padded};
use crate::program::Call;

/// A number is its coefficients, then its radius, and then for each degree the sum of the coefficients' sizes.
#[derive(Clone, Copy)]
pub(crate) struct Models<'m>(pub(crate) &'m Monomials);

impl Models<'_> {
    #[inline(always)]
    pub(crate) fn radius(self, x: &[f64]) -> f64 {
        x[self.0.len()]
    }

    #[inline(always)]
    fn norms(self, x: &[f64]) -> &[f64] {
        &x[self.0.len() + 1..]
    }

    /// A bound on the polynomial's size, but for rounding.
    #[inline(always)]
    fn norm(self, x: &[f64]) -> f64 {
        self.norms(x).iter().sum()
    }

    /// Completes a number whose coefficients are written. The radius is taken as it is.
    #[inline(always)]
    pub(crate) fn finish(self, x: &mut [f64], radius: f64) {
        let (coefficients, rest) = x.split_at_mut(self.0.len());
        rest[0] = radius;
        for (degree, norm) in rest[1..].iter_mut().enumerate() {
            *norm = coefficients[self.0.of_degree(degree)].iter().map(|coefficient| coefficient.abs()).sum();
        }
    }

    /// Makes `x` the constant `value`.
    pub(crate) fn seed(self, x: &mut [f64], value: Ball) {
        x.fill(0.0);
        x[0] = value.mid;
        self.finish(x, value.rad);
    }

    /// f(c + δ) = Σ fₖ(c)·δᵏ + fₙ(somewhere)·δⁿ, for k below n, which is one more than the degree.
    fn expansion(self, call: &Call, x: &[f64], range: Ball) -> Option<Vec<f64>> {
        let mut offset = x.to_vec();
        offset[0] = 0.0;
        self.finish(&mut offset, self.radius(x));
        let (degree, reach) = (self.0.degree(), self.range(&offset).interval());
        let bounds = call.series(range.interval().hull(x[0].into()).into(), degree + 1);
        // A function that is flat or straight on both sides of a jump or a kink shows that in one coefficient alone.
        let last = bounds.iter().all(|bound| bound.is_finite()).then_some(bounds[degree + 1])?;
        let remainder = last.interval() * reach.powi(degree as i32 + 1);
        let (mut value, mut product) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        for (order, coefficient) in call.series(Ball::point(x[0]), degree).into_iter().enumerate().rev() {
            self.products([(1.0, &value[..], &offset[..])].into_iter(), &mut product);
            let constant = if order == 0 { (coefficient.interval() + remainder).into() } else { coefficient };
            self.sum(constant, [(Ball::ONE, &product[..])].into_iter(), &mut value);
        }
        Some(value)
    }
}

impl Algebra for Models<'_> {
    type Cell = f64;

    #[inline(always)]
    fn size(&self) -> usize {
        self.0.len() + self.0.degree() + 2
    }

    fn range(&self, x: &[f64]) -> Ball {
        // A square lies in [0, 1], and any other monomial in [−1, 1].
        let (mut mid, mut rad) = (x[0], self.radius(x));
        for (place, coefficient) in x[..self.0.len()].iter().enumerate().skip(1) {
            if self.0.is_square(place) {
                mid += 0.5 * coefficient;
                rad += 0.5 * coefficient.abs() + UNIT * mid.abs();
            } else {
                rad += coefficient.abs();
            }
        }
        Ball { mid, rad: padded(rad) }
    }

    #[inline(always)]
    fn sum<'a>(
        &self,
        constant: Ball,
        terms: impl Iterator<Item = (Ball, &'a [f64])> + Clone,
        out: &mut [f64],
    ) {
        let coefficients = &mut out[..self.0.len()];
        coefficients.fill(0.0);
        coefficients[0] = constant.mid;
        // No partial sum has a greater norm than `size`.
        let (mut radius, mut size) = (constant.rad, constant.mid.abs());
        for (weight, x) in terms {
            coefficients.iter_mut().zip(x).for_each(|(sum, coefficient)| *sum += weight.mid * coefficient);
            let (norm, part) = (self.norm(x), weight.mid.abs() * self.norm(x));
            size += part;
            radius += weight.mag() * self.radius(x) + weight.rad * norm + UNIT * (part + size);
        }
        self.finish(out, padded(radius));
    }

    #[inline(always)]
    fn products<'a>(
        &self,
        terms: impl Iterator<Item = (f64, &'a [f64], &'a [f64])> + Clone,
        out: &mut [f64],
    ) {
        let (coefficients, degree) = (&mut out[..self.0.len()], self.0.degree());
        coefficients.fill(0.0);
        let (mut radius, mut size, mut count) = (0.0, 0.0, 0);
        for (weight, a, b) in terms {
            for (&coefficient, targets) in a.iter().zip(self.0.products()).filter(|(it, _)| **it != 0.0) {
                let factor = weight * coefficient;
                for (&target, other) in targets.iter().zip(b) {
                    coefficients[usize::from(target)] += factor * other;
                }
            }
            // The part of `a` of each degree is cut off against the parts of `b` beyond the rest of the limit.
            let (mut cut, mut tail) = (0.0, 0.0);
            for (of_a, of_b) in self.norms(a)[1..].iter().zip(self.norms(b)[1..].iter().rev()) {
                tail += of_b;
                cut += of_a * tail;
            }
            let (of_a, of_b) = (self.norm(a), self.norm(b));
            radius += weight.abs() * (cut + of_a * self.radius(b) + self.radius(a) * (of_b + self.radius(b)));
            size += weight.abs() * of_a * of_b;
            count += 1;
        }
        // A monomial has at most 2^degree divisors, so each term adds that many products to its coefficient.
        self.finish(out, padded(radius + f64::from((count << degree) + 2) * UNIT * size));
    }

    fn call(&self, call: &Call, x: &[f64], values: Interval, out: &mut [f64]) {
        let (range, values) = (self.range(x), Ball::from(values));
        let varies = self.norms(x)[1..].iter().any(|&norm| norm > 0.0);
        // Near a singularity the plain range is better, and it needs no derivative.
        let expansion = (varies && values.is_finite()).then(|| self.expansion(call, x, range)).flatten();
        match expansion.filter(|it| self.radius(it) < values.rad && self.norm(it).is_finite()) {
            Some(expansion) => out.copy_from_slice(&expansion),
            None => self.seed(out, values),
        }
    }
}
