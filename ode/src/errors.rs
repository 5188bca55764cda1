//! What the polynomials of a set leave out, in a frame that turns with the flow.
//!
//! An error that is kept as a box is wrapped in a larger one at each step. Lohner's method keeps it as Q·r, where Q
//! is nearly orthogonal and r is a box. Where states differ in scale a plain box is better, so both are kept.

use tahr_interval::Interval;

use crate::algebra::{Ball, padded};

/// The frame starts afresh when the plain box is smaller than this share of its hull on every side.
const OUTGROWN: f64 = 0.25;

#[derive(Clone)]
pub(crate) struct Errors {
    size: usize,
    /// Q, row by row.
    frame: Vec<f64>,
    coordinates: Vec<Ball>,
    hull: Vec<Interval>,
    /// The image of the frame, column by column.
    image: Vec<Ball>,
    moved: Vec<Ball>,
}

fn identity(size: usize) -> Vec<f64> {
    (0..size * size).map(|place| f64::from(place % (size + 1) == 0)).collect()
}

impl Errors {
    pub(crate) fn new(errors: Vec<Ball>) -> Self {
        let (size, hull) = (errors.len(), errors.iter().map(|error| error.interval()).collect());
        let (image, moved) = (vec![Ball::ZERO; size * size], vec![Ball::ZERO; size]);
        Self { size, frame: identity(size), coordinates: errors, hull, image, moved }
    }

    pub(crate) fn hull(&self) -> &[Interval] {
        &self.hull
    }

    /// Replaces each error e by J·e + z, for every matrix J in `jacobian`, row by row, and every z in `fresh`.
    pub(crate) fn advance(&mut self, jacobian: &[Ball], fresh: &[Ball]) {
        let size = self.size;
        let row = |index: usize| jacobian[index * size..][..size].iter().copied();
        for (place, entry) in self.image.iter_mut().enumerate() {
            let column = self.frame[place / size..].iter().step_by(size).map(|&q| Ball::point(q));
            *entry = Ball::dot(row(place % size).zip(column));
        }
        self.moved.iter_mut().zip(&self.hull).for_each(|(old, &side)| *old = side.into());
        for (index, side) in self.hull.iter_mut().enumerate() {
            let with_fresh = |pairs: &mut dyn Iterator<Item = (Ball, Ball)>| {
                Ball::dot(pairs.chain([(Ball::ONE, fresh[index])])).interval()
            };
            let framed =
                self.image[index..].iter().step_by(size).copied().zip(self.coordinates.iter().copied());
            *side = with_fresh(&mut row(index).zip(self.moved.iter().copied()))
                .intersection(with_fresh(&mut { framed }));
        }
        self.turn();
        // The new coordinates are Q⁻¹·v, for v = image·r + z. The matrices are multiplied first, against wrapping.
        for (index, new) in self.moved.iter_mut().enumerate() {
            let axis = || self.frame[index..].iter().step_by(size).map(|&q| Ball::point(q));
            let along = |vector: &[Ball]| Ball::dot(axis().zip(vector.iter().copied()));
            let terms = self.image.chunks(size).map(along).zip(self.coordinates.iter().copied());
            *new = Ball::dot(terms.chain([(Ball::ONE, along(fresh))]));
        }
        // With E = I − QᵀQ, Q⁻¹·v is (I − E)⁻¹·Qᵀv, and so within ‖E‖/(1 − ‖E‖)·‖Qᵀv‖ of Qᵀv.
        let (defect, largest) = (self.defect(), self.moved.iter().map(|new| new.mag()).sum::<f64>());
        for (old, new) in self.coordinates.iter_mut().zip(&self.moved) {
            *old = Ball { mid: new.mid, rad: padded(new.rad + 2.0 * defect * largest) };
        }
        let is_outgrown = self.frame.chunks(size).zip(&self.hull).all(|(row, side)| {
            side.width()
                < OUTGROWN
                    * 2.0
                    * row.iter().zip(&self.coordinates).map(|(q, r)| q.abs() * r.rad).sum::<f64>()
        });
        if !(defect < 0.5 && largest.is_finite()) || is_outgrown {
            self.frame = identity(size);
            self.coordinates.iter_mut().zip(&self.hull).for_each(|(r, &side)| *r = side.into());
        }
    }

    /// Makes the frame the orthogonal factor of its image, with the longest edge of the set first.
    fn turn(&mut self) {
        let size = self.size;
        let length = |column: usize| {
            self.image[column * size..][..size].iter().map(|entry| entry.mid.powi(2)).sum::<f64>().sqrt()
                * self.coordinates[column].rad
        };
        let mut order = Vec::from_iter((0..size).map(|column| (length(column), column)));
        order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        // Gram-Schmidt, twice. A column that depends on the earlier ones gives way to a coordinate axis.
        let (mut axes, mut candidate) = (Vec::<f64>::with_capacity(size * size), vec![0.0; size]);
        for source in order.into_iter().map(|(_, column)| column).chain(size..2 * size) {
            if axes.len() == size * size {
                break;
            }
            for (row, entry) in candidate.iter_mut().enumerate() {
                *entry =
                    self.image.get(source * size + row).map_or(f64::from(source % size == row), |it| it.mid);
            }
            let norm = |vector: &[f64]| vector.iter().map(|x| x * x).sum::<f64>().sqrt();
            let before = norm(&candidate);
            for axis in axes.chunks(size).chain(axes.chunks(size)) {
                let share: f64 = axis.iter().zip(&candidate).map(|(a, b)| a * b).sum();
                candidate.iter_mut().zip(axis).for_each(|(entry, a)| *entry -= share * a);
            }
            let after = norm(&candidate);
            if after > 1e-8 * before {
                axes.extend(candidate.iter().map(|entry| entry / after));
            }
        }
        axes.resize(size * size, 0.0);
        for (place, entry) in self.frame.iter_mut().enumerate() {
            *entry = axes[place % size * size + place / size];
        }
    }

    /// A bound on the maximum norm of I − QᵀQ.
    fn defect(&self) -> f64 {
        let axis = |index: usize| self.frame[index..].iter().step_by(self.size).map(|&q| Ball::point(q));
        let entry = |a: usize, b: usize| {
            Ball::dot(axis(a).zip(axis(b)).chain([(Ball::ONE, Ball::point(-f64::from(a == b)))])).mag()
        };
        padded((0..self.size).map(|a| (0..=a).map(|b| 2.0 * entry(a, b)).sum::<f64>()).sum())
    }
}
