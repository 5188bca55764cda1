//! Why a box is undecided, and whether splitting it can help. Nothing here bears on soundness.

use tahr_ctc::Hints;
use tahr_expr::{Bounds, Constraint, Expr, Form, System, VectorFunction};
use tahr_interval::{Elimination, GaussSeidel, Interval, IntervalBox};

use crate::Reason;
use crate::certifier::has_uncertain_constant;
use crate::pivots::Pivots;

/// On a larger system, the dense test for regularity would take longer than the cell did.
const MOST_DENSE: usize = 500;
/// Multiples of the golden ratio are as far from any pattern as numbers can be.
const GOLDEN: f64 = 0.618_033_988_749_895;
/// An ordinary point is at most this share of a side from its middle.
const OFF_CENTRE: f64 = 0.2;
/// A constraint is blurred on a box if its enclosure at the centre has this share of its width on all of it.
const BLUR: f64 = 0.5;
/// A side is wide, beside the rounding of its ends, from this share of them up.
const WIDE: f64 = 1e-9;
/// A value this small, at a point that is not, has underflowed.
const TINY: f64 = 1e-290;
/// Gauss-Newton halves the distance to a double root in each step, so this many come within a thousandth.
const MOST_STEPS: usize = 12;
const NEAR: f64 = 1e-3;
/// A gradient that keeps less than this share beside the earlier ones depends on them.
const DEPENDENT: f64 = 1e-6;

#[derive(Clone)]
struct Row {
    bounds: Bounds,
    is_uncertain: bool,
}

#[derive(Clone)]
pub(crate) struct Diagnosis {
    /// Every relation outside quantifiers.
    function: VectorFunction,
    rows: Vec<Row>,
    equations: VectorFunction,
    /// How many of the rows are equations outside logic.
    plain_equations: usize,
    linear: GaussSeidel,
}

fn relations(constraint: &Constraint, found: &mut Vec<(Expr, Bounds)>) {
    match (constraint, constraint.as_logic().map(|logic| logic.form())) {
        (Constraint::Relation(relation), _) => found.push((relation.expr().clone(), relation.bounds())),
        (_, Some(Form::Not(plain))) => relations(plain, found),
        (_, Some(Form::AtLeast(_, parts))) => parts.iter().for_each(|part| relations(part, found)),
        _ => {}
    }
}

fn centre_of(x: &[Interval]) -> IntervalBox {
    x.iter().map(|side| Interval::point(side.mid())).collect()
}

/// A point near the centre with nothing special about it. The centre itself often lies exactly on a border.
pub(crate) fn ordinary_point(x: &[Interval]) -> IntervalBox {
    let coordinate = |(place, side): (usize, &Interval)| {
        let share = 2.0 * OFF_CENTRE * ((place + 1) as f64 * GOLDEN).fract() - OFF_CENTRE;
        Interval::point(side.clamp(side.mid() + share * side.extent()))
    };
    x.iter().enumerate().map(coordinate).collect()
}

impl Diagnosis {
    pub(crate) fn new(system: &System) -> Self {
        let mut all = Vec::new();
        system.constraints().iter().for_each(|constraint| relations(constraint, &mut all));
        let row = |(expr, bounds): &(Expr, Bounds)| Row {
            bounds: *bounds,
            is_uncertain: has_uncertain_constant(expr),
        };
        let plain = system.relations().filter(|relation| relation.residual().is_some()).count();
        Self {
            rows: all.iter().map(row).collect(),
            plain_equations: plain,
            function: VectorFunction::new(system.dimension(), all.into_iter().map(|relation| relation.0)),
            equations: VectorFunction::new(system.dimension(), system.equations()),
            linear: GaussSeidel::default(),
        }
    }

    /// Why a box that is no wider than `precision` is undecided.
    pub(crate) fn reason(&mut self, x: &IntervalBox, precision: f64, hints: Hints) -> Reason {
        let around: IntervalBox = x.iter().map(|side| side.inflate(WIDE * side.mag())).collect();
        match self.blur(&around, hints) {
            Some(reason @ (Reason::Uncertain | Reason::Overflow)) => reason,
            _ if self.is_broken(x) => Reason::Undefined,
            Some(reason) => reason,
            _ if self.may_be_singular(x, precision) => Reason::Singular,
            _ => Reason::Precision,
        }
    }

    /// Why some constraint is about as undecided at the centre of `x` as on all of it, if one is.
    pub(crate) fn blur(&mut self, x: &[Interval], hints: Hints) -> Option<Reason> {
        let centre = ordinary_point(x);
        hints.spend(2 * self.function.cost());
        let of_row = |(row, &Row { bounds, is_uncertain }): (usize, &Row)| {
            let (whole, at_centre) = (self.function.enclose(row, x).0, self.function.enclose(row, &centre).0);
            let is_undecided = |values: Interval| bounds.may_meet(values) && !bounds.holds(values);
            let is_ordinary = |&variable: &usize| centre[variable].mag() > TINY.cbrt();
            let has_underflowed = at_centre.mag() < TINY
                && self.function.tapes()[row].variable_indices().iter().all(is_ordinary);
            if is_uncertain && is_undecided(whole) && at_centre.width() >= BLUR * whole.width() {
                Some(Reason::Uncertain)
            } else if !is_undecided(at_centre) {
                None
            } else if !at_centre.is_bounded() || has_underflowed {
                Some(Reason::Overflow)
            } else {
                // An equation whose variables have converged is undecided too, but it is not in the way.
                let is_wide = |&variable: &usize| x[variable].width() > WIDE * x[variable].mag();
                let is_flat = at_centre.width() >= BLUR * whole.width()
                    && self.function.tapes()[row].variable_indices().iter().any(is_wide);
                (!is_uncertain && (bounds.as_point().is_none() || is_flat)).then_some(Reason::Singular)
            }
        };
        self.rows.iter().enumerate().filter_map(of_row).min()
    }

    /// Whether some constraint that is not refuted may be undefined or jump in `x`.
    pub(crate) fn is_broken(&mut self, x: &[Interval]) -> bool {
        let is_broken = |(row, Row { bounds, .. }): (usize, &Row)| {
            let (values, regularity) = self.function.enclose(row, x);
            bounds.may_meet(values)
                && match bounds.as_point() {
                    // An infinite slope marks the edge of a domain too.
                    Some(_) => !self
                        .function
                        .gradient(row, x)
                        .is_some_and(|it| it.iter().all(|slope| slope.is_bounded())),
                    None => {
                        !regularity.is_defined() || (!regularity.is_continuous() && !bounds.holds(values))
                    }
                }
        };
        self.rows.iter().enumerate().any(is_broken)
    }

    /// Whether the equations are not proved to have full rank on the box and its neighbours.
    fn may_be_singular(&mut self, x: &IntervalBox, precision: f64) -> bool {
        let may_hold = |(row, Row { bounds, .. }): &(usize, &Row)| {
            bounds.as_point().is_some() && bounds.may_meet(self.function.enclose(*row, x).0)
        };
        // An equation in logic that is neither refuted nor certified is singular, or meets another case.
        if self.rows.iter().enumerate().filter(may_hold).count() > self.plain_equations {
            return true;
        } else if self.equations.tapes().is_empty() {
            return false;
        }
        let around: IntervalBox = x.iter().map(|side| side.inflate(x.width().max(precision))).collect();
        let region = if self.equations.jacobian(&around).is_some() { &around } else { x };
        let Some(jacobian) = self.equations.jacobian(region) else { return true };
        let part = (jacobian.rows() != jacobian.columns())
            .then(|| Pivots::of(jacobian, |_| 1.0).map(|pivots| pivots.submatrix(jacobian)));
        let square = part.as_ref().map_or(Some(jacobian), Option::as_ref);
        !square.is_some_and(|square| match square.rows() {
            ..=MOST_DENSE => self.linear.precondition(square) && self.linear.proves_regular(),
            _ => Elimination::default().factor(square),
        })
    }

    /// A small part of the box `x` in which the equations seem to have a root, by Gauss-Newton from its centre.
    pub(crate) fn near_root(&mut self, x: &IntervalBox, hints: Hints) -> Option<IntervalBox> {
        let mut point = centre_of(x);
        for _ in 0..MOST_STEPS {
            hints.spend(3 * self.equations.cost() + x.len().pow(3));
            let step = self.shortest_step(&point, x)?;
            for ((coordinate, side), share) in point.iter_mut().zip(x.iter()).zip(&step) {
                *coordinate = side.clamp(coordinate.lo() - share * side.extent()).into();
            }
            if point.has_no_point() {
                return None;
            } else if step.iter().all(|share| share.abs() < NEAR) {
                let part =
                    point.iter().zip(x.iter()).map(|(it, side)| it.inflate(2.0 * NEAR * side.extent()));
                return Some(part.collect());
            }
        }
        None
    }

    /// The shortest step, in shares of the sides of `x`, that solves the independent linearised equations.
    fn shortest_step(&mut self, point: &IntervalBox, x: &IntervalBox) -> Option<Vec<f64>> {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let add = |sum: &mut [f64], factor: f64, other: &[f64]| {
            sum.iter_mut().zip(other).for_each(|(a, b)| *a += factor * b)
        };
        let (mut step, mut basis) = (vec![0.0; x.len()], Vec::<Vec<f64>>::new());
        for row in 0..self.equations.tapes().len() {
            let mut gradient = vec![0.0; x.len()];
            for (variable, partial) in self.equations.partials(row, point)? {
                gradient[variable] = partial.mid() * x[variable].extent();
            }
            let residual = self.equations.enclose(row, point).0.clamp(0.0) - dot(&gradient, &step);
            let length = dot(&gradient, &gradient).sqrt();
            for unit in &basis {
                let along = dot(&gradient, unit);
                add(&mut gradient, -along, unit);
            }
            let rest = dot(&gradient, &gradient).sqrt();
            if rest > DEPENDENT * length {
                gradient.iter_mut().for_each(|slope| *slope /= rest);
                add(&mut step, residual / rest, &gradient);
                basis.push(gradient);
            }
        }
        Some(step)
    }
}
