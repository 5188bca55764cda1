//! The rows that tie each atom to its arguments: McCormick's, chords, tangents, and gradients of convex terms.

use tahr_ctc::Hints;
use tahr_expr::Workspace;
use tahr_interval::Interval;
use tahr_interval::simd::Mask;

use super::{INTEGRAL, Site, VIOLATED};
use crate::cutting::cut::{Combination, Cut, Source};
use crate::cutting::formulation::{Bent, Formulation};
use crate::relaxation::atoms::Atom;
use crate::relaxation::entropy::Entropy;
use crate::relaxation::envelope::{Envelope, Scratch};

/// Where a slope is infinite, a tangent touches this share of the way into the box.
const INWARD: f64 = 1e-4;
/// On an unbounded side, a tangent touches within this many units of the point nearest to zero.
const FURTHEST_TOUCH: f64 = 1e3;
/// A row that closes less than this share of an atom's error is not worth its pivots.
const WORTHWHILE: f64 = 0.05;
/// A gradient says something of other points only if it holds around its own. Any radius will do.
const AROUND: f64 = 1e-100;
/// The work of making one short row.
const WORK_OF_A_ROW: usize = 40;

#[derive(Clone, Debug, Default)]
pub(in crate::cutting) struct Envelopes {
    envelopes: Vec<Envelope>,
    scratch: Scratch,
    sum: Combination,
    floats: Workspace<f64>,
    intervals: Workspace<Interval>,
    centre: Vec<Interval>,
}

/// Corners 0 and 1 bound the product from below, and 2 and 3 from above.
fn corner_of(corner: u8, a: Interval, b: Interval) -> [f64; 2] {
    match corner {
        0 => [a.lo(), b.lo()],
        1 => [a.hi(), b.hi()],
        2 => [a.lo(), b.hi()],
        _ => [a.hi(), b.lo()],
    }
}

impl Envelopes {
    pub(in crate::cutting) fn new(formulation: &Formulation) -> Self {
        Self { envelopes: vec![Envelope::default(); formulation.atoms.curves], ..Self::default() }
    }

    /// What an atom would be at the site's values of its arguments.
    pub(in crate::cutting) fn true_value(&mut self, site: Site, column: usize) -> f64 {
        let at = |column: usize| site.ranges[column].clamp(site.point[column]);
        match *site.formulation.atom(column) {
            Atom::Sum(ref sum) => sum.constant.mid() + site.value(&sum.terms),
            Atom::Product(a, b) => at(a) * at(b),
            Atom::Quotient(a, b) => at(a) / at(b),
            Atom::Curve { of, ref curve, .. } => curve.guess(at(of), &mut self.scratch),
            Atom::Opaque(ref tape) => {
                tape.forward::<f64>(&mut self.floats, Mask::first(1), site.point).value()
            }
        }
    }

    /// Whether an atom is known to be convex, or concave.
    pub(in crate::cutting) fn convexity(&self, formulation: &Formulation, column: usize) -> Option<bool> {
        match *formulation.atom(column) {
            Atom::Curve { index, .. } => self.envelopes[index].convexity(),
            // They are listed from the last column to the first.
            _ => formulation
                .bent
                .binary_search_by(|bent| column.cmp(&bent.column))
                .ok()
                .map(|place| formulation.bent[place].is_convex),
        }
    }

    /// Whether a curve may be wrong on a side where tangents do not hold it.
    pub(in crate::cutting) fn needs_chords(&self, formulation: &Formulation, column: usize) -> bool {
        let Atom::Curve { index, .. } = *formulation.atom(column) else { return false };
        self.envelopes[index]
            .convexity()
            .is_none_or(|is_convex| formulation.temptations[column][usize::from(is_convex)])
    }

    /// `None` if the row is as tight as it can be on the site's box. Otherwise what replaces it, if anything does.
    pub(in crate::cutting) fn renewed(&mut self, site: Site, cut: &Cut, hints: Hints) -> Option<Option<Cut>> {
        let formulation = site.formulation;
        let renewed = match cut.source {
            Source::Corner { column, corner, at } => {
                let [_, a, b] = formulation.as_product(column)?;
                // Once a binary is fixed, the rows that it had are exact.
                let is_binary =
                    |it: usize| formulation.is_integer[it] && site.ranges[it].is_subset((0.0..=1.0).into());
                let [x, y] = corner_of(corner, site.ranges[a], site.ranges[b]);
                let has_moved = |it: usize, now: f64, then: f64| {
                    now != then && !(is_binary(it) && (0.0..=1.0).contains(&then))
                };
                (has_moved(a, x, at[0]) || has_moved(b, y, at[1])).then(|| self.corner(site, column, corner))
            }
            Source::Chord { column, from_below, near, side } => {
                let Atom::Curve { of, .. } = *formulation.atom(column) else { return None };
                (site.ranges[of] != side).then(|| self.line(site, column, near, from_below, hints))
            }
            Source::Pool | Source::Other => None,
        };
        hints.spend(if renewed.is_some() { WORK_OF_A_ROW } else { 1 });
        renewed
    }

    /// (a − a₀)(b − b₀) has a known sign at each corner (a₀, b₀), and equals p − b₀·a − a₀·b + a₀·b₀.
    fn corner(&mut self, site: Site, column: usize, corner: u8) -> Option<Cut> {
        let [product, a, b] = site.formulation.as_product(column)?;
        let at @ [x, y] = corner_of(corner, site.ranges[a], site.ranges[b]);
        let sign = if corner < 2 { Interval::NON_NEGATIVE } else { Interval::NON_POSITIVE };
        self.sum.add(product, 1.0).add(a, -y).add(b, -x);
        site.finish(&mut self.sum, sign - Interval::point(x) * y, Source::Corner { column, corner, at })
    }

    /// The McCormick rows that the point violates most.
    pub(in crate::cutting) fn corners(&mut self, site: Site, cuts: &mut Vec<Cut>, hints: Hints) {
        let Site { formulation, ranges, point, units, .. } = site;
        for (column, atom) in formulation.columns() {
            let Some([product, a, b]) = formulation.as_product(column) else { continue };
            let error = point[product] - point[a] * point[b];
            let temptations = formulation.temptations[column];
            let is_tempted = temptations[usize::from(error > 0.0)]
                || (matches!(atom, Atom::Quotient(..)) && temptations != [false; 2]);
            if !is_tempted || error.abs() <= VIOLATED * units[product] {
                continue;
            }
            let excess = |corner: u8| {
                let [x, y] = corner_of(corner, ranges[a], ranges[b]);
                let excess = error.signum() * (point[product] - y * point[a] - x * point[b] + x * y);
                if excess.is_finite() { excess } else { 0.0 }
            };
            let first = if error > 0.0 { 2 } else { 0 };
            let corner = if excess(first) > excess(first + 1) { first } else { first + 1 };
            if excess(corner) > VIOLATED * units[product] {
                hints.spend(WORK_OF_A_ROW);
                cuts.extend(self.corner(site, column, corner).filter(|cut| site.violates(cut)));
            }
        }
        hints.spend(formulation.atoms.atoms.len());
    }

    /// The best line below or above a curve, near a value of its argument.
    fn line(&mut self, site: Site, column: usize, near: f64, from_below: bool, hints: Hints) -> Option<Cut> {
        let Atom::Curve { of, index, ref curve } = *site.formulation.atom(column) else { return None };
        let (side, envelope, scratch) = (site.ranges[of], &mut self.envelopes[index], &mut self.scratch);
        hints.spend(WORK_OF_A_ROW + 4 * curve.cost());
        envelope.survey(curve, side, scratch);
        let reach = Interval::point(side.clamp(0.0)).inflate(FURTHEST_TOUCH * site.units[of]);
        let near = if side.is_bounded() { side.clamp(near) } else { reach.intersection(side).clamp(near) };
        let is_tangent = envelope.convexity() == Some(from_below);
        let is_whole = site.formulation.is_integer[of] && near.abs() < 1.0 / f64::EPSILON && !side.is_point();
        let is_convex = envelope.derivatives()[2] != Interval::ENTIRE && is_tangent;
        let (slope, offsets) = if is_whole && (side.extent() == 1.0 || is_convex) {
            // At every integer, a convex curve is above its chord between two neighbours.
            let first = (near + INTEGRAL).floor().min(side.hi() - 1.0);
            let [(a, at_a), (b, at_b)] =
                [first, first + 1.0].map(|t| (Interval::point(t), curve.range(t.into(), scratch)));
            let slope = at_b.mid() - at_a.mid();
            // The rounded slope tilts the chord by no more than this.
            let tilt = (at_b - at_a - slope) * (side - a);
            (slope, (at_a - a * slope + tilt).hull(at_b - b * slope))
        } else {
            let (slope, offsets) = envelope.support(curve, near, from_below, scratch);
            let is_steep =
                !slope.is_finite() || slope.abs() * site.units[of] * INWARD * INWARD >= site.units[column];
            let inward = near + INWARD * (side.mid() - near).clamp(-site.units[of], site.units[of]);
            if is_tangent && is_steep {
                envelope.support(curve, inward, from_below, scratch)
            } else {
                (slope, offsets)
            }
        };
        let offsets = if from_below { (offsets.lo()..).into() } else { Interval::from(..=offsets.hi()) };
        let source =
            if is_tangent { Source::Other } else { Source::Chord { column, from_below, near, side } };
        self.sum.add(column, 1.0).add(of, -slope);
        site.finish(&mut self.sum, offsets, source)
    }

    /// The lines and planes that the point violates.
    pub(in crate::cutting) fn curves(&mut self, site: Site, cuts: &mut Vec<Cut>, hints: Hints) {
        let Site { formulation, point, units, .. } = site;
        for (column, atom) in formulation.columns() {
            let Atom::Curve { of, ref curve, .. } = *atom else { continue };
            hints.spend(curve.cost() / 4);
            let error = point[column] - self.true_value(site, column);
            for from_below in [true, false] {
                // A value that is not a number may be wrong either way.
                let is_right = if from_below { -error } else { error } <= VIOLATED * units[column];
                if !is_right && formulation.temptations[column][usize::from(!from_below)] {
                    let is_deep = |cut: &Cut| {
                        !(error.is_finite()
                            && cut.excess(site.scaled) < WORTHWHILE * error.abs() * cut.factor)
                    };
                    cuts.extend(
                        self.line(site, column, point[of], from_below, hints)
                            .filter(|cut| site.violates(cut) && is_deep(cut)),
                    );
                }
            }
        }
        for &entropy in &formulation.atoms.entropies {
            cuts.extend(self.plane(site, entropy, point).filter(|cut| site.violates(cut)));
        }
        for bent in &formulation.bent {
            hints.spend(bent.tape.cost());
            let error = point[bent.column]
                - bent.tape.forward::<f64>(&mut self.floats, Mask::first(1), point).value();
            let is_right = if bent.is_convex { -error } else { error } <= VIOLATED * units[bent.column];
            if !is_right {
                cuts.extend(self.gradient(site, bent, point, hints).filter(|cut| site.violates(cut)));
            }
        }
    }

    /// The tangents at a point that has a value for each column.
    pub(in crate::cutting) fn tangents(&mut self, site: Site, cuts: &mut Vec<Cut>, hints: Hints) {
        for (column, atom) in site.formulation.columns() {
            let Atom::Curve { of, .. } = *atom else { continue };
            for from_below in
                [true, false].into_iter().filter(|&it| site.formulation.temptations[column][usize::from(!it)])
            {
                cuts.extend(
                    self.line(site, column, site.point[of], from_below, hints)
                        .filter(|cut| cut.source == Source::Other),
                );
            }
        }
        for &entropy in &site.formulation.atoms.entropies {
            cuts.extend(self.plane(site, entropy, site.point));
        }
        for bent in &site.formulation.bent {
            cuts.extend(self.gradient(site, bent, site.point, hints));
        }
    }

    fn plane(&mut self, site: Site, entropy: Entropy, point: &[f64]) -> Option<Cut> {
        /// A steeper plane would be lost in the simplex's tolerances.
        const LEAST_RATIO: f64 = 1e-12;
        entropy.sides(site.ranges)?;
        let ratio = point[entropy.amount] / entropy.total.map_or(1.0, |total| point[total]);
        let [p, q] = Entropy::plane(ratio.max(LEAST_RATIO));
        self.sum.add(entropy.column, 1.0).add(entropy.amount, -p);
        if let Some(total) = entropy.total {
            self.sum.add(total, -q);
        }
        let least = if entropy.total.is_some() { 0.0 } else { q.lo() };
        site.finish(&mut self.sum, (least..).into(), Source::Other)
    }

    /// A convex f is at least f(c) + ∇f(c)·(x − c), for any c of the box at which it has a gradient.
    fn gradient(&mut self, site: Site, bent: &Bent, point: &[f64], hints: Hints) -> Option<Cut> {
        self.centre.resize(site.formulation.atoms.dimension, Interval::ZERO);
        [0.0, INWARD].into_iter().find_map(|share| {
            hints.spend(WORK_OF_A_ROW + 6 * bent.tape.cost());
            for &variable in bent.tape.variable_indices() {
                let (side, unit) = (site.ranges[variable], site.units[variable]);
                let inward = (side.mid() - point[variable]).clamp(-unit, unit);
                self.centre[variable] =
                    Interval::point(side.clamp(point[variable] + share * inward)).inflate(AROUND);
            }
            let evaluation = bent.tape.forward::<Interval>(&mut self.intervals, Mask::first(1), &self.centre);
            let mut offset = evaluation.value();
            for (variable, &slope) in evaluation.gradient()?.entries() {
                self.sum.add(variable, -slope);
                offset -= slope * self.centre[variable];
            }
            self.sum.add(bent.column, 1.0);
            let range = if bent.is_convex { (offset.lo()..).into() } else { Interval::from(..=offset.hi()) };
            site.finish(&mut self.sum, range, Source::Other)
        })
    }
}
