//! A column for each distinct nonlinear term, tied to its arguments by its own rows.

use std::sync::Arc;

use tahr_ctc::{Empty, Hints};
use tahr_expr::{System, Workspace};
use tahr_interval::simd::Mask;
use tahr_interval::{Interval, LinearFilter};

use super::atoms::{Atom, Atoms, Linear};
use super::entropy::Entropy;
use super::envelope::{Envelope, Scratch};
use crate::{Polytope, Relaxation};

/// A point gets a cut if it misses an entropy, or a curve, by this share. Less is the back end's own error.
const ENTROPY_TOLERANCE: f64 = 1e-9;
const CURVE_TOLERANCE: f64 = 1e-7;
/// A row that closes less than this share of the gap is not worth its pivots.
const WORTHWHILE: f64 = 0.1;

/// The relaxation in a lifted space: McCormick's four rows for a product, and chords and tangents for any
/// function of one column, and tangent planes for an entropy a·ln(a/b). A term that several constraints share is
/// one column, so they constrain each other through it.
///
/// It is the tightest relaxation here on wide boxes, and [`cut`](Relaxation::cut) makes it exact for convex
/// terms.
#[derive(Clone, Debug)]
pub struct Lifted {
    atoms: Arc<Atoms>,
    envelopes: Vec<Envelope>,
    scratch: Scratch,
    workspace: Workspace<Interval>,
    /// The range of each variable and atom.
    ranges: Vec<Interval>,
    /// How many columns others had added to the polytope before the atoms.
    gap: usize,
    filter: LinearFilter,
    values: Vec<f64>,
}

impl Lifted {
    /// Relaxes the equations and inequalities of `system`.
    pub fn new(system: &System) -> Self {
        let atoms = Atoms::new(system);
        Self {
            envelopes: vec![Envelope::default(); atoms.curves],
            atoms: Arc::new(atoms),
            scratch: Scratch::default(),
            workspace: Workspace::default(),
            ranges: Vec::new(),
            gap: 0,
            filter: LinearFilter::default(),
            values: Vec::new(),
        }
    }

    /// The polytope's column for a variable or an atom.
    fn column(&self, own: usize) -> usize {
        if own < self.atoms.dimension { own } else { own + self.gap }
    }

    fn terms<'a>(&'a self, form: &'a Linear) -> impl Iterator<Item = (usize, Interval)> {
        form.terms.iter().map(|&(own, weight)| (self.column(own), weight))
    }

    /// Narrows each atom's range by its arguments'; with `surveys`, curves get their envelopes too.
    fn forward(&mut self, surveys: bool) -> Result<(), Empty> {
        let (ranges, mut entropies) = (&mut self.ranges, self.atoms.entropies.iter().peekable());
        for (column, atom) in (self.atoms.dimension..).zip(&self.atoms.atoms) {
            let mut range = match *atom {
                Atom::Sum(ref sum) => sum.range(ranges),
                Atom::Product(a, b) => ranges[a] * ranges[b],
                Atom::Quotient(a, b) => ranges[a] / ranges[b],
                Atom::Curve { of, index, ref curve } if surveys => {
                    self.envelopes[index].survey(curve, ranges[of], &mut self.scratch);
                    self.envelopes[index].offsets(0.0)
                }
                Atom::Curve { of, ref curve, .. } => curve.range(ranges[of], &mut self.scratch),
                Atom::Opaque(ref tape) => {
                    tape.forward::<Interval>(&mut self.workspace, Mask::first(1), ranges).value()
                }
            };
            let entropy = entropies.next_if(|entropy| entropy.column == column);
            if let Some(sides) = entropy.and_then(|entropy| entropy.sides(ranges)) {
                range = range.intersection((Entropy::least(sides)..).into());
            }
            ranges[column] = Empty::check(ranges[column].intersection(range))?;
        }
        Ok(())
    }

    /// Narrows the ranges from the constraints down, which is what bounds a term that could be huge.
    fn backward(&mut self) -> Result<(), Empty> {
        let ranges = &mut self.ranges;
        for (_, row, range) in &self.atoms.rows {
            narrow_terms(row, *range, ranges, &mut self.filter)?;
        }
        for (index, atom) in self.atoms.atoms.iter().enumerate().rev() {
            let value = ranges[self.atoms.dimension + index];
            match *atom {
                Atom::Sum(ref sum) => narrow_terms(sum, value, ranges, &mut self.filter)?,
                Atom::Product(a, b) => {
                    ranges[a] = Empty::check(ranges[a].mul_rev(ranges[b], value))?;
                    ranges[b] = Empty::check(ranges[b].mul_rev(ranges[a], value))?;
                }
                Atom::Quotient(a, b) => {
                    ranges[a] = Empty::check(ranges[a].intersection(value * ranges[b]))?;
                    ranges[b] = Empty::check(ranges[b].mul_rev(value, ranges[a]))?;
                }
                Atom::Curve { of, ref curve, .. } => {
                    ranges[of] = Empty::check(curve.preimage(ranges[of], value, &mut self.scratch))?
                }
                Atom::Opaque(_) => {}
            }
        }
        Ok(())
    }

    /// (a − a₀)(b − b₀) has a known sign at each corner (a₀, b₀), and equals p − b₀·a − a₀·b + a₀·b₀.
    fn add_mccormick(&self, [product, a, b]: [usize; 3], polytope: &mut Polytope) {
        let (x, y) = (self.ranges[a], self.ranges[b]);
        let (above, below) = (Interval::NON_NEGATIVE, Interval::NON_POSITIVE);
        for (x0, y0, sign) in [
            (x.lo(), y.lo(), above),
            (x.hi(), y.hi(), above),
            (x.lo(), y.hi(), below),
            (x.hi(), y.lo(), below),
        ] {
            let terms = [(product, 1.0), (a, -y0), (b, -x0)].map(|(own, weight)| (self.column(own), weight));
            polytope.add_row(terms, sign - Interval::point(x0) * y0);
        }
    }

    fn add_line(&self, column: usize, of: usize, (slope, offsets): (f64, Interval), polytope: &mut Polytope) {
        polytope.add_row([(self.column(column), 1.0), (self.column(of), -slope)], offsets);
    }

    /// The plane below an entropy that touches it where its amount is `ratio` times its total.
    fn add_plane(&self, entropy: Entropy, ratio: f64, polytope: &mut Polytope) {
        let [p, q] = Entropy::plane(ratio);
        let terms = [(entropy.column, Interval::ONE), (entropy.amount, -p)];
        let terms = terms.into_iter().chain(entropy.total.map(|total| (total, -q)));
        let least = if entropy.total.is_some() { 0.0 } else { q.lo() };
        polytope.add_row(terms.map(|(own, weight)| (self.column(own), weight)), least..);
    }

    /// The entropies whose planes hold on the box, each with the range of its ratio.
    fn entropies(&self) -> impl Iterator<Item = (Entropy, Interval)> {
        let with_ratio = |entropy: &Entropy| entropy.sides(&self.ranges).map(|[a, b]| (*entropy, a / b));
        self.atoms.entropies.iter().filter_map(with_ratio)
    }
}

/// Where an entropy gets its first planes, as shares of its greatest ratio. Its slope is a logarithm, and a trace
/// amount needs a steep plane.
const FIRST_RATIOS: [f64; 7] = [1.0, 0.5, 0.2, 0.03, 1e-3, 1e-7, 1e-30];

/// Narrows the terms of a linear form whose value lies in `range`.
fn narrow_terms(
    form: &Linear,
    range: Interval,
    ranges: &mut [Interval],
    filter: &mut LinearFilter,
) -> Result<(), Empty> {
    filter.narrow(form.terms.iter().copied(), range - form.constant, ranges).then_some(()).ok_or(Empty)
}

impl Relaxation for Lifted {
    fn relax(&mut self, x: &[Interval], polytope: &mut Polytope, hints: Hints) -> Result<(), Empty> {
        hints.spend(4 * self.atoms.cost);
        let x = &x[..self.atoms.dimension];
        self.ranges.clear();
        self.ranges.extend_from_slice(x);
        self.ranges.resize(x.len() + self.atoms.atoms.len(), Interval::ENTIRE);
        self.forward(false)?;
        self.backward()?;
        self.forward(true)?;

        self.gap = polytope.bounds().len() - x.len();
        for (own, &range) in self.ranges.iter().enumerate() {
            if own < x.len() {
                polytope.narrow(own, range)?;
            } else {
                polytope.add_column(range);
            }
        }
        for (constraint, row, range) in &self.atoms.rows {
            polytope.add_row_of(Some(*constraint), self.terms(row), *range - row.constant);
        }
        for (column, atom) in (x.len()..).zip(&self.atoms.atoms) {
            match *atom {
                Atom::Sum(ref sum) => {
                    let itself = (self.column(column), -Interval::ONE);
                    polytope.add_row(self.terms(sum).chain([itself]), -sum.constant);
                }
                Atom::Product(a, b) => self.add_mccormick([column, a, b], polytope),
                Atom::Quotient(a, b) => self.add_mccormick([a, column, b], polytope),
                Atom::Curve { of, index, .. } => {
                    for slope in self.envelopes[index].outline().into_iter().filter(|slope| slope.is_finite())
                    {
                        self.add_line(column, of, (slope, self.envelopes[index].offsets(slope)), polytope);
                    }
                }
                Atom::Opaque(_) => {}
            }
        }
        for (entropy, ratios) in self.entropies() {
            let greatest = if ratios.is_bounded() { ratios.hi() } else { ratios.clamp(1.0) };
            for share in FIRST_RATIOS {
                self.add_plane(entropy, ratios.clamp(share * greatest), polytope);
                if share * greatest <= ratios.lo() {
                    break;
                }
            }
        }
        Ok(())
    }

    fn cut(&mut self, point: &[f64], polytope: &mut Polytope, hints: Hints) {
        for (entropy, _) in self.entropies() {
            let [claimed, a] = [entropy.column, entropy.amount].map(|own| point[self.column(own)]);
            let ratio = a / entropy.total.map_or(1.0, |total| point[self.column(total)]);
            if ratio > 0.0 && a * ratio.ln() - claimed > ENTROPY_TOLERANCE * claimed.abs() {
                self.add_plane(entropy, ratio, polytope);
            }
        }
        for (column, atom) in (self.atoms.dimension..).zip(&self.atoms.atoms) {
            let Atom::Curve { of, index, ref curve } = *atom else { continue };
            let (t, claimed) = (point[self.column(of)], point[self.column(column)]);
            let value = curve.guess(t, &mut self.scratch);
            let tolerance = CURVE_TOLERANCE * self.ranges[column].extent().min(value.abs().max(1.0));
            hints.spend(curve.cost() / 2);
            if (value - claimed).abs() > tolerance {
                let (slope, offsets) =
                    self.envelopes[index].support(curve, t, claimed < value, &mut self.scratch);
                let offset = claimed - slope * t;
                if (offsets.clamp(offset) - offset).abs() > WORTHWHILE * (value - claimed).abs() {
                    self.add_line(column, of, (slope, offsets), polytope);
                }
            }
        }
    }

    fn touch(&mut self, point: &[f64], polytope: &mut Polytope, hints: Hints) {
        hints.spend(self.atoms.cost);
        self.values.clear();
        self.values.extend(
            (0..self.atoms.dimension)
                .map(|variable| point.get(variable).copied().unwrap_or(self.ranges[variable].mid())),
        );
        for (column, atom) in (self.atoms.dimension..).zip(&self.atoms.atoms) {
            let values = &self.values;
            let value = match *atom {
                Atom::Sum(ref sum) => sum
                    .terms
                    .iter()
                    .fold(sum.constant.mid(), |sum, &(own, weight)| sum + weight.mid() * values[own]),
                Atom::Product(a, b) => values[a] * values[b],
                Atom::Quotient(a, b) => values[a] / values[b],
                Atom::Curve { of, index, ref curve } => {
                    if let Some(is_convex) = self.envelopes[index].convexity() {
                        let line =
                            self.envelopes[index].support(curve, values[of], is_convex, &mut self.scratch);
                        self.add_line(column, of, line, polytope);
                    }
                    curve.guess(values[of], &mut self.scratch)
                }
                Atom::Opaque(_) => self.ranges[column].mid(),
            };
            self.values.push(value);
        }
        for (entropy, ratios) in self.entropies() {
            let ratio = self.values[entropy.amount] / entropy.total.map_or(1.0, |total| self.values[total]);
            self.add_plane(entropy, ratios.clamp(ratio), polytope);
        }
    }
}
