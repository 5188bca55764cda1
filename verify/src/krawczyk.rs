//! The proof that some equations have exactly one root in a box, for each value of the other variables.

use std::collections::VecDeque;

use inari::Interval;

use super::ball::Ball;
use super::formula::Formula;
use super::jet::{Jet, Slopes};
use super::lens::Lens;
use super::linear::inverse;
use super::pins::{Clue, Pins};
use super::range::enclose;
use super::sides::{
    ONE, ZERO, are_disjoint, bare, between, centre, halves, is_subset, middle, point, with_side,
};
use super::verdict::Doubt;

const MOST_INFLATIONS: usize = 12;
const MOST_REFINEMENTS: usize = 60;
const MOST_PIECES: usize = 2000;
/// Long arithmetic is some hundred times slower, so only this many pieces of a box get it.
const MOST_LENSES: usize = 64;
/// A side is thin up to this share of its size: its square is then lost in rounding.
const THIN: f64 = 1e-8;

/// As many equations as unknowns.
pub(super) struct Square<'a> {
    pub(super) equations: Vec<&'a Formula>,
    /// In increasing order.
    pub(super) unknowns: Vec<usize>,
    /// Some of the other variables have these values, which their sides hold.
    pub(super) pins: Pins,
}

/// Krawczyk's operator on offsets from a centre c: K(d) = −C·f(c) + (I − C·J)·d. If it maps d strictly inside
/// itself, and J holds the slopes on c + d, then c + d has exactly one root, which lies in c + K(d).
struct Operator {
    /// C, which is close to the inverse of J.
    preconditioner: Vec<Vec<f64>>,
    /// I − C·J
    remainder: Vec<Vec<Interval>>,
}

impl Operator {
    fn new(rows: &[Slopes], unknowns: &[usize]) -> Option<Self> {
        let column = |(variable, &slope)| Some((unknowns.binary_search(variable).ok()?, slope));
        let jacobian: Vec<Vec<_>> = rows.iter().map(|row| row.iter().filter_map(column).collect()).collect();
        let preconditioner = inverse(rows.iter().map(|row| midpoints(row, unknowns)).collect())?;
        let mut remainder = vec![vec![ZERO; unknowns.len()]; unknowns.len()];
        for (place, (row, factors)) in remainder.iter_mut().zip(&preconditioner).enumerate() {
            row[place] = ONE;
            for (&factor, slopes) in factors.iter().zip(&jacobian).filter(|(factor, _)| **factor != 0.0) {
                slopes.iter().for_each(|&(column, slope)| row[column] -= point(factor) * slope);
            }
        }
        Some(Self { preconditioner, remainder })
    }

    fn image(&self, residuals: &[Interval], offsets: &[Interval]) -> Vec<Interval> {
        let row = |(factors, remainder): (&Vec<f64>, &Vec<Interval>)| {
            let step = factors.iter().zip(residuals).fold(ZERO, |sum, (&c, &f)| sum - point(c) * f);
            remainder.iter().zip(offsets).fold(step, |sum, (&entry, &offset)| sum + entry * offset)
        };
        self.preconditioner.iter().zip(&self.remainder).map(row).collect()
    }
}

/// A row of the Jacobian, in floating point.
fn midpoints(row: &Slopes, variables: &[usize]) -> Vec<f64> {
    variables.iter().map(|variable| row.get(variable).map_or(0.0, |&slope| middle(slope))).collect()
}

/// A root that is known to lie in `centre + offsets`.
struct Root<'a> {
    /// A point for each unknown, and the whole side for any other variable.
    centre: Vec<Ball>,
    offsets: Vec<Interval>,
    operator: Operator,
    /// Where the operator and the slopes are valid. It holds the centre, the root and the reported box.
    reach: Vec<Interval>,
    /// Those of the equations, or of what the lens makes of them.
    slopes: Vec<Slopes>,
    lens: Option<&'a Lens<'a>>,
}

impl Square<'_> {
    /// A part of `x` that holds its one root.
    pub(super) fn root_in(&self, x: &[Interval]) -> Result<Vec<Interval>, Doubt> {
        self.piecewise(x, |piece, lens| self.root_in_piece(piece, lens))
    }

    pub(super) fn has_at_most_one_root_in(&self, x: &[Interval]) -> bool {
        self.piecewise(x, |piece, lens| self.isolate(piece, lens).map(|_| piece.to_vec()).ok_or_else(failure))
            .is_ok()
    }

    /// The unknowns of the root in or next to `x`, to as many digits as can be had, or nothing.
    pub(super) fn digits(&self, x: &[Interval]) -> Vec<Clue> {
        let lens = self.may_need_lens(x).then(|| Lens::new(&self.equations, &self.unknowns, x)).flatten();
        let Some(mut root) = self.isolate(x, lens.as_ref()).or_else(|| self.isolate(x, None)) else {
            return Vec::new();
        };
        for _ in 0..MOST_REFINEMENTS {
            if !self.refine(&mut root) {
                break;
            }
        }
        self.unknowns
            .iter()
            .zip(root.offsets)
            .map(|(&index, offset)| root.centre[index].exactly_plus(offset))
            .collect()
    }

    /// The hull of what `prove` gives on pieces of `x`. It splits the other variables where it must.
    fn piecewise(
        &self,
        x: &[Interval],
        prove: impl Fn(&[Interval], Option<&Lens>) -> Result<Vec<Interval>, Doubt>,
    ) -> Result<Vec<Interval>, Doubt> {
        let parameters: Vec<_> = (0..x.len()).filter(|index| !self.unknowns.contains(index)).collect();
        let (mut pieces, mut hull) = (VecDeque::from([x.to_vec()]), vec![Interval::EMPTY; x.len()]);
        let (mut budget, mut lenses) = (MOST_PIECES, MOST_LENSES);
        while let Some(piece) = pieces.pop_front() {
            let outcome = prove(&piece, None).or_else(|doubt| {
                if doubt.is_refutation() || lenses == 0 || !self.may_need_lens(&piece) {
                    return Err(doubt);
                }
                lenses -= 1;
                prove(&piece, Some(&Lens::new(&self.equations, &self.unknowns, &piece).ok_or(doubt)?))
            });
            match outcome {
                Ok(root) => hull.iter_mut().zip(root).for_each(|(hull, side)| *hull = hull.convex_hull(side)),
                Err(doubt) if doubt.is_refutation() || budget == 0 => return Err(doubt),
                Err(doubt) => {
                    budget -= 1;
                    pieces.extend(halves(&piece, &parameters).ok_or(doubt)?);
                }
            }
        }
        Ok(hull)
    }

    /// Whether doubles may be what fails on `x`, and not its width.
    fn may_need_lens(&self, x: &[Interval]) -> bool {
        let is_thin = |&index: &usize| x[index].wid() <= THIN * x[index].mag().max(1.0);
        self.unknowns.iter().all(is_thin)
            || (0..x.len()).all(|index| self.unknowns.contains(&index) || is_thin(&index))
            || self.equations.iter().any(|formula| !bare(formula.natural(&centre(x))).is_common_interval())
    }

    fn root_in_piece(&self, x: &[Interval], lens: Option<&Lens>) -> Result<Vec<Interval>, Doubt> {
        let mut root = self.isolate(x, lens).ok_or_else(failure)?;
        let mut region = self.region(x, &root.centre, &root.offsets);
        for _ in 0..MOST_REFINEMENTS {
            if is_subset(&region, x) || are_disjoint(&region, x) || !self.refine(&mut root) {
                break;
            }
            let refined = self.region(x, &root.centre, &root.offsets);
            region.iter_mut().zip(refined).for_each(|(side, refined)| *side = side.intersection(refined));
        }
        if are_disjoint(&region, x) {
            return Err(Doubt::refuted("the nearby root lies outside it"));
        }
        while !is_subset(&region, x) {
            if lens.is_some() || !self.trim(&mut region, x, &root.slopes) {
                return Err(Doubt::unproved("one root is in or next to it, but too close to a face to tell"));
            }
        }
        Ok(region)
    }

    fn region(&self, x: &[Interval], centre: &[Ball], offsets: &[Interval]) -> Vec<Interval> {
        let mut region = x.to_vec();
        self.unknowns
            .iter()
            .zip(offsets)
            .for_each(|(&index, &offset)| region[index] = centre[index].plus(offset));
        region
    }

    fn residuals(&self, centre: &[Ball], lens: Option<&Lens>) -> Vec<Interval> {
        if let Some(lens) = lens {
            return lens.residuals(centre).unwrap_or_else(|| vec![Interval::ENTIRE; self.equations.len()]);
        }
        self.equations
            .iter()
            .map(|formula| bare(formula.evaluate(|index| centre[index].clone()).enclosure))
            .collect()
    }

    /// Passes Krawczyk's test on a box that holds `x`.
    fn isolate<'a>(&self, x: &[Interval], lens: Option<&'a Lens<'a>>) -> Option<Root<'a>> {
        let pin = |index: usize| self.pins.get(index)?.as_ref().map(Ball::from);
        let mut centre: Vec<_> =
            (0..x.len()).map(|index| pin(index).unwrap_or_else(|| x[index].into())).collect();
        let mut reported = Vec::new();
        for &index in &self.unknowns {
            centre[index] = point(middle(x[index])).into();
            reported.push(x[index] - point(middle(x[index])));
        }
        let (residuals, mut image) = (self.residuals(&centre, lens), reported.clone());
        for _ in 0..MOST_INFLATIONS {
            let inflated = |(&image, &reported): (&Interval, &Interval)| {
                let margin = 0.1 * image.mag() + 1e-305;
                (image + between(-margin, margin)).convex_hull(reported)
            };
            let offsets: Vec<_> = image.iter().zip(&reported).map(inflated).collect();
            let region = self.region(x, &centre, &offsets);
            let slopes = match lens {
                Some(lens) => lens.slopes(&region)?,
                None => self
                    .equations
                    .iter()
                    .map(|it| Some(Jet::of(it, &region)?.slopes))
                    .collect::<Option<_>>()?,
            };
            let operator = Operator::new(&slopes, &self.unknowns)?;
            image = operator.image(&residuals, &offsets);
            if !image.iter().all(|side| side.is_common_interval()) {
                return None;
            }
            if image
                .iter()
                .zip(&offsets)
                .all(|(image, &offset)| offset.is_common_interval() && image.interior(offset))
            {
                return Some(Root { centre, offsets: image, operator, reach: region, slopes, lens });
            }
        }
        None
    }

    /// Moves the centre to the middle of the enclosure and applies the operator. Returns whether that paid.
    fn refine(&self, root: &mut Root) -> bool {
        for (&index, offset) in self.unknowns.iter().zip(&mut root.offsets) {
            let (moved, error) = root.centre[index].moved(offset.mid());
            if bare(moved.enclosure).subset(root.reach[index]) {
                (root.centre[index], *offset) = (moved, *offset - point(offset.mid()) + error);
            }
        }
        let image = root.operator.image(&self.residuals(&root.centre, root.lens), &root.offsets);
        let pays = image.iter().zip(&root.offsets).any(|(new, old)| new.wid() < 0.9 * old.wid());
        root.offsets.iter_mut().zip(image).for_each(|(offset, image)| *offset = offset.intersection(image));
        pays
    }

    /// Cuts off what sticks out of `x`, where one equation is strictly monotone across a face and already has
    /// its final sign on it. No precision would settle a root that lies exactly on that face.
    fn trim(&self, region: &mut [Interval], x: &[Interval], slopes: &[Slopes]) -> bool {
        let mut has_shrunk = false;
        for (formula, row) in self.equations.iter().zip(slopes) {
            for (&index, &slope) in row.iter().filter(|(_, slope)| !slope.contains(0.0)) {
                let (lo, hi) = (x[index].inf(), x[index].sup());
                for (end, kept, outward) in
                    [(lo, between(lo, f64::INFINITY), -ONE), (hi, between(f64::NEG_INFINITY, hi), ONE)]
                {
                    let is_past = |values| (bare(values) * outward * slope.sign()).inf() >= 0.0;
                    if !region[index].subset(kept)
                        && is_past(enclose(formula, &with_side(region, index, point(end)), is_past))
                    {
                        (region[index], has_shrunk) = (region[index].intersection(kept), true);
                    }
                }
            }
        }
        has_shrunk
    }
}

fn failure() -> Doubt {
    Doubt::unproved("Krawczyk's test fails around it")
}
