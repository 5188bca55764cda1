//! One inequality for every value of some parameters.

use std::collections::VecDeque;

use tahr_ctc::Hints;
use tahr_expr::{Bounds, Constraint, Expr, Form, Op, VectorFunction};
use tahr_interval::{Function, Interval, Operator};
use tahr_paver::{is_splittable, split_point};

/// Sampling cannot cover more parameters than this.
const MOST_PARAMETERS: usize = 3;
/// How many kinks of one inequality are taken apart. Each doubles the families.
const MOST_KINKS: usize = 3;
/// The boxes that one proof may take.
const MOST_BOXES: usize = 200_000;

/// g(x, t) ≤ limit for every t in a box. The parameters t are numbered from the system's dimension up.
#[derive(Clone, Debug)]
pub(crate) struct Family {
    expr: Expr,
    /// The limit, rounded inward and outward.
    pub(super) limit: [f64; 2],
    pub(super) ranges: Vec<Bounds>,
    pub(super) function: VectorFunction,
    dimension: usize,
}

impl Family {
    /// Families that together mean the same as a `forall` over bounded ranges, if it holds only inequalities.
    pub(crate) fn all_of(constraint: &Constraint, dimension: usize) -> Option<Vec<Self>> {
        let mut families = Vec::new();
        let is_forall = matches!(constraint.as_logic()?.form(), Form::Forall(_));
        (is_forall && collect(constraint, dimension, &[], &mut families).is_some()).then_some(families)
    }

    /// g at these values of the parameters, which must lie in their inner ranges.
    pub(super) fn at(&self, t: &[f64]) -> Expr {
        let value = |node: &Expr| Some(t[node.as_variable()?.checked_sub(self.dimension)?].into());
        self.expr.substitute(value).simplify()
    }

    /// Proves the inequality at every point of the box `x`, by covering the ranges. If that fails, it gives the
    /// values of the parameters at which it did.
    ///
    /// A box is done if g is defined on it, and at most the limit by the natural or the mean value form. Where g is
    /// continuous and monotone in a parameter, its greatest value is on a face, which stands in for the box.
    pub(crate) fn prove(&mut self, x: &[Interval], hints: Hints) -> Result<(), Vec<f64>> {
        let mut open = VecDeque::from([self.ranges.iter().map(|range| range.outer()).collect::<Vec<_>>()]);
        let (mut region, mut centre, mut slopes) = (x.to_vec(), x.to_vec(), Vec::new());
        let (dimension, limit, mut boxes) = (self.dimension, self.limit[0], 0);
        while let Some(mut t) = open.pop_front() {
            region.splice(dimension.., t.iter().copied());
            hints.spend(4 * self.function.cost());
            let (natural, regularity) = self.function.enclose(0, &region);
            if regularity.is_defined() && natural.hi() <= limit {
                continue;
            }
            slopes.clear();
            slopes
                .resize(t.len(), if regularity.is_continuous() { Interval::ZERO } else { Interval::ENTIRE });
            let partials = self.function.partials(0, &region);
            let is_continuous = partials.is_some();
            for (variable, slope) in partials.into_iter().flatten().filter(|partial| partial.0 >= dimension) {
                slopes[variable - dimension] = slope;
            }
            let mut has_shrunk = false;
            for (side, slope) in
                t.iter_mut().zip(&slopes).filter(|(side, _)| is_continuous && !side.is_point())
            {
                if slope.lo() >= 0.0 || slope.hi() <= 0.0 {
                    (*side, has_shrunk) =
                        (if slope.lo() >= 0.0 { side.hi() } else { side.lo() }.into(), true);
                }
            }
            centre.splice(dimension.., t.iter().map(|side| side.mid().into()));
            let (value, at_centre) = self.function.enclose(0, &centre);
            let spread = |place: usize| slopes[place] * (t[place] - centre[dimension + place]);
            if is_continuous && (value + (0..t.len()).map(spread).sum::<Interval>()).hi() <= limit {
                continue;
            }
            let merit = |&place: &usize| match spread(place).mag() {
                smear if smear.is_finite() && slopes.iter().all(|slope| slope.is_bounded()) => smear,
                _ => t[place].extent() / self.ranges[place].outer().extent(),
            };
            let splittable = (0..t.len()).filter(|&place| is_splittable(t[place], 0.0));
            boxes += 1;
            let may_hold = at_centre.is_defined() && value.hi() <= limit;
            let may_go_on = may_hold && boxes < MOST_BOXES && !hints.is_interrupted();
            match splittable.max_by(|a, b| merit(a).total_cmp(&merit(b))) {
                Some(_) if may_go_on && has_shrunk => open.push_back(t),
                Some(place) if may_go_on => {
                    let (side, point) = (t[place], split_point(t[place]));
                    for half in [Interval::new(side.lo(), point), Interval::new(point, side.hi())] {
                        t[place] = half;
                        open.push_back(t.clone());
                    }
                }
                _ => {
                    return Err(t
                        .iter()
                        .zip(&self.ranges)
                        .map(|(t, range)| range.inner().clamp(t.mid()))
                        .collect());
                }
            }
        }
        Ok(())
    }
}

fn collect(
    constraint: &Constraint,
    dimension: usize,
    ranges: &[Bounds],
    families: &mut Vec<Family>,
) -> Option<()> {
    if let Constraint::Relation(relation) = constraint {
        let (inner, outer) = (relation.bounds().inner(), relation.bounds().outer());
        let sides = [(relation.expr().clone(), inner, outer), (-relation.expr(), -inner, -outer)];
        for (expr, inner, outer) in sides.into_iter().filter(|side| side.1.hi().is_finite()) {
            families.extend(smooth_pieces(&expr, MOST_KINKS).into_iter().map(|expr| Family {
                function: VectorFunction::new(dimension + ranges.len(), [expr.clone()]),
                limit: [inner.hi(), outer.hi()],
                ranges: ranges.to_vec(),
                expr,
                dimension,
            }));
        }
        // An equation leaves no room for a proof, and a range without ends still asks for a value.
        return (inner.lo() < inner.hi() && inner != Interval::ENTIRE).then_some(());
    }
    match constraint.as_logic()?.form() {
        Form::AtLeast(count, parts) if *count == parts.len() => {
            parts.iter().try_for_each(|part| collect(part, dimension, ranges, families))
        }
        Form::Forall(binding) if ranges.len() < MOST_PARAMETERS => {
            let ((body, index), range) = (binding.open(), binding.range());
            let parameter = Expr::variable(dimension + ranges.len(), "t");
            let renumbered = |node: &Expr| (node.as_variable() == Some(index)).then(|| parameter.clone());
            let body = (range.inner().is_bounded() && range.outer().is_bounded())
                .then(|| body.map(|expr| expr.substitute(renumbered)))?;
            collect(&body, dimension, &[ranges, &[range]].concat(), families)
        }
        _ => None,
    }
}

/// Expressions whose greatest is `expr`, and which are all defined just where it is: |e| is the greater of ±e.
fn smooth_pieces(expr: &Expr, kinks: usize) -> Vec<Expr> {
    let mut summands = expr.summands();
    let branches = |(place, (weight, term)): (usize, &(Expr, Expr))| {
        let sign = weight.constant()?;
        let branches = match (term.op(), term.args()) {
            (Op::Apply(Function::Abs), [e]) if sign.lo() > 0.0 => [e.clone(), -e],
            (Op::Combine(Operator::Max), [a, b]) if sign.lo() > 0.0 => [a.clone(), b.clone()],
            (Op::Combine(Operator::Min), [a, b]) if sign.hi() < 0.0 => [a.clone(), b.clone()],
            _ => return None,
        };
        Some((place, branches))
    };
    let Some((place, branches)) = summands.iter().enumerate().find_map(branches).filter(|_| kinks > 0) else {
        return vec![expr.simplify()];
    };
    let (weight, _) = summands.remove(place);
    let rest: Expr = summands.into_iter().map(|(weight, term)| weight * term).sum();
    branches.iter().flat_map(|branch| smooth_pieces(&(&weight * branch + &rest), kinks - 1)).collect()
}
