//! Proofs that a box holds exactly one solution of the equations, on the system as it was written.

use tahr_ctc::{Contractor, ForwardBackward, Hc4, Hints, Propagation};
use tahr_expr::{Expr, System, VectorFunction};
use tahr_interval::{Interval, IntervalBox, NewtonStep, Sweep};

use crate::pivots::Pivots;

/// What became of an attempt on a box.
pub(crate) enum Verdict {
    /// The equations have no solution in it.
    NoRoot,
    /// Their solutions in it are among those of this certificate.
    Root(Certificate),
    /// This is the certificate of a square part of them, whose root the others may or may not share.
    AtMostOne(Certificate),
    Undecided,
}

/// For each value of the parameters, the equations have one solution in `existence` and no other in
/// `uniqueness`.
#[derive(Clone)]
pub(crate) struct Certificate {
    pub(crate) existence: IntervalBox,
    pub(crate) uniqueness: IntervalBox,
    pub(crate) parameters: Vec<usize>,
}

/// Which roots an attempt is after.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Region {
    /// Those in the box.
    Inside,
    /// Any that Newton's method reaches from it.
    Anywhere,
}

#[derive(Clone)]
pub(crate) struct Certifier {
    function: VectorFunction,
    dimension: usize,
    domain: IntervalBox,
    step: NewtonStep,
    /// Whether this attempt uses elimination, and not sweeps.
    is_sparse: bool,
    is_uncertain: bool,
    /// Makes exact what Newton's rounding blurs, such as an integer, or a variable set to a constant.
    polish: Hc4,
    /// The box outside which the equations mean nothing, if they are a local model.
    valid: Option<IntervalBox>,
}

/// From this size on, sparse elimination is tried before the dense method.
const SPARSE: usize = 64;
/// Near a regular root each iteration converges quadratically, so more would not help.
const MOST_INFLATIONS: usize = 15;
const MOST_REFINEMENTS: usize = 30;
/// The first inflations add this share of the width, which keeps the box of uniqueness away from other roots. The
/// later ones add all of it.
const GENTLE_INFLATIONS: usize = 3;
const GENTLE_GROWTH: f64 = 0.1;
/// Every inflation adds a few ulps, and something at zero, so that an image can be strictly inside.
const LEAST_RELATIVE_GROWTH: f64 = 4.0 * f64::EPSILON;
const LEAST_GROWTH: f64 = 1e-300;
/// The iteration has diverged once its box is this many times the cell, and this share of its coordinates.
const DIVERGED: f64 = 10.0;
const LEAST_DIVERGENCE: f64 = 1e-6;
/// Refining and polishing go on while a side loses half its width, down to a width that no user needs.
const WORTHWHILE: f64 = 0.5;
const NARROW_ENOUGH: f64 = 1e-30;
/// A certificate by sparse elimination is kept if it is this narrow. The dense method is tighter.
const SHARP: f64 = 1e-9;
/// In a larger system it is kept in any case, since the dense method would take longer than all the rest.
const MOST_SHARPENED: usize = 500;
/// What is narrower than this share of its size is rounding error. Below the least size, the share is of that.
const ROUNDING: f64 = 1e-12;
const LEAST_SIZE: f64 = 1e-3;
/// The weight of a variable on a bound makes it the last choice for a pivot.
const LAST_CHOICE: f64 = 1e-6;

/// Whether some constant is known to fewer digits than rounding explains.
pub(crate) fn has_uncertain_constant(expr: &Expr) -> bool {
    expr.fold(|node, below: Vec<bool>| match node.constant() {
        Some(value) => value.width() > ROUNDING * value.mag().max(LEAST_SIZE),
        None => below.contains(&true),
    })
}

impl Certifier {
    pub(crate) fn new(system: &System) -> Self {
        let equations = system.constraints().iter().filter(|constraint| constraint.residual().is_some());
        Self {
            function: VectorFunction::new(system.dimension(), system.equations()),
            dimension: system.dimension(),
            domain: system.domain(),
            step: NewtonStep::moving(),
            is_sparse: false,
            is_uncertain: system.equations().any(|expr| has_uncertain_constant(&expr)),
            polish: Propagation::new(equations.map(ForwardBackward::new)).ratio(WORTHWHILE),
            valid: None,
        }
    }

    /// For equations whose values and gradients enclose the true ones only in the box `valid`.
    pub(crate) fn local(system: &System, valid: IntervalBox) -> Self {
        Self { valid: Some(valid), ..Self::new(system) }
    }

    pub(crate) fn equations(&self) -> usize {
        self.function.tapes().len()
    }

    /// Whether a solution that is a point for given constants spreads over a box.
    pub(crate) fn is_uncertain(&self) -> bool {
        self.is_uncertain
    }

    pub(crate) fn certify(&mut self, cell: &IntervalBox, region: Region, hints: Hints) -> Verdict {
        let verdict = self
            .pivots(cell)
            .map_or(Verdict::Undecided, |pivots| self.by_newton(cell, region, &pivots, hints));
        match verdict {
            // A box of one point needs no derivative: evaluation decides.
            Verdict::Undecided if cell.width() == 0.0 && self.vanishes_on(cell) => {
                Verdict::Root(Certificate {
                    existence: cell.clone(),
                    uniqueness: cell.clone(),
                    parameters: Vec::new(),
                })
            }
            verdict => verdict,
        }
    }

    fn pivots(&mut self, cell: &IntervalBox) -> Option<Pivots> {
        if !cell.iter().all(|side| side.is_bounded()) {
            None
        } else if self.equations() == self.dimension {
            Some(Pivots::all(self.dimension))
        } else {
            // A variable on a bound of its domain is best left a parameter: Newton would carry it across.
            let is_on_bound = |column: usize| {
                !cell[column].inflate(ROUNDING * cell[column].mag()).is_strictly_inside(self.domain[column])
            };
            let weight = |column| {
                if is_on_bound(column) && cell[column].width() < ROUNDING { LAST_CHOICE } else { 1.0 }
            };
            Pivots::of(self.function.jacobian(&cell.mid().into_iter().collect::<IntervalBox>())?, weight)
        }
    }

    /// The attempt with these pivots.
    pub(crate) fn by_newton(
        &mut self,
        cell: &IntervalBox,
        region: Region,
        pivots: &Pivots,
        hints: Hints,
    ) -> Verdict {
        self.is_sparse = pivots.rows.len() >= SPARSE;
        let mut attempt = self.inflate(cell, region, pivots, hints);
        let is_sharp = |(image, _): &(IntervalBox, _)| {
            image.iter().all(|side| side.width() < SHARP * side.mag().max(1.0))
        };
        if self.is_sparse
            && !(attempt.as_ref().is_ok_and(|boxes| pivots.rows.len() > MOST_SHARPENED || is_sharp(boxes))
                || matches!(attempt, Err(Verdict::NoRoot)))
        {
            self.is_sparse = false;
            match self.inflate(cell, region, pivots, hints) {
                Err(Verdict::Undecided) => self.is_sparse = true,
                dense => attempt = dense,
            }
        }
        let (mut existence, uniqueness) = match attempt {
            Ok(boxes) => boxes,
            Err(verdict) => return verdict,
        };
        self.refine(&mut existence, pivots, hints);
        if self.polish.contract(&mut existence, hints.with_impact(None)).is_err()
            || (region == Region::Inside && !existence.intersects(cell))
        {
            return Verdict::NoRoot;
        }
        let parameters = pivots.parameters(self.dimension);
        // The chosen equations have one root there. If a round point solves all of them exactly, it is that one.
        let mut round = existence.clone();
        pivots.columns.iter().for_each(|&column| round[column] = round[column].simplest().into());
        if self.vanishes_on(&round) {
            existence = round;
        } else if self.equations() > self.dimension {
            return Verdict::AtMostOne(Certificate { existence, uniqueness, parameters });
        }
        Verdict::Root(Certificate { existence, uniqueness, parameters })
    }

    /// A box near `start` in which the equations of `pivots` have a root, for each value of the other variables.
    pub(crate) fn root_of_part(
        &mut self,
        start: &IntervalBox,
        pivots: &Pivots,
        hints: Hints,
    ) -> Option<IntervalBox> {
        self.is_sparse = false;
        let (mut existence, _) = self.inflate(start, Region::Anywhere, pivots, hints).ok()?;
        self.refine(&mut existence, pivots, hints);
        Some(existence)
    }

    /// Iterates Newton's operator on slightly widened boxes until it maps one strictly inside itself, which
    /// proves existence, and with the Jacobian uniqueness. Returns that image and that box.
    ///
    /// Each image holds every root of the box before it, so the last holds every root of the cell.
    fn inflate(
        &mut self,
        cell: &IntervalBox,
        region: Region,
        pivots: &Pivots,
        hints: Hints,
    ) -> Result<(IntervalBox, IntervalBox), Verdict> {
        let size = cell.iter().map(|side| side.mag()).fold(1.0, f64::max);
        let mut divergence = (DIVERGED * cell.width()).max(LEAST_DIVERGENCE * size);
        let mut x = cell.clone();
        for attempt in 0..MOST_INFLATIONS {
            let growth = if attempt < GENTLE_INFLATIONS { GENTLE_GROWTH } else { 1.0 };
            for &column in &pivots.columns {
                let side = x[column];
                x[column] =
                    side.inflate(growth * side.width() + LEAST_RELATIVE_GROWTH * side.mag() + LEAST_GROWTH);
            }
            let (sweep, widened) = self.newton_image(&mut x, pivots, hints).ok_or(Verdict::Undecided)?;
            // Uncertain constants spread the root, however small the cell is.
            if attempt == 0 && self.is_uncertain {
                divergence = divergence.max(DIVERGED * x.width());
            }
            match sweep {
                Sweep::Interior => return Ok((x, widened)),
                _ if sweep == Sweep::Empty || (region == Region::Inside && !x.intersects(cell)) => {
                    return Err(Verdict::NoRoot);
                }
                _ if x.width() > divergence || hints.is_interrupted() => break,
                _ => {}
            }
        }
        Err(Verdict::Undecided)
    }

    fn refine(&mut self, existence: &mut IntervalBox, pivots: &Pivots, hints: Hints) {
        for _ in 0..MOST_REFINEMENTS {
            let mut image = existence.clone();
            if self.newton_image(&mut image, pivots, hints).is_none_or(|(sweep, _)| sweep == Sweep::Empty) {
                break;
            }
            let pays = |(new, old): (Interval, Interval)| {
                new.width() < WORTHWHILE * old.width() && old.width() > NARROW_ENOUGH
            };
            let has_paid = pivots.unknowns(&image).zip(pivots.unknowns(existence)).any(pays);
            existence.intersect_with(&image);
            if !has_paid || hints.is_interrupted() {
                break;
            }
        }
    }

    /// Replaces the unknowns of `x` by their image under the Hansen-Sengupta operator. Also returns the box,
    /// around the old `x`, of which the sweep speaks. `None` if there is no Jacobian, or it is singular.
    fn newton_image(
        &mut self,
        x: &mut IntervalBox,
        pivots: &Pivots,
        hints: Hints,
    ) -> Option<(Sweep, IntervalBox)> {
        self.step.start(x, pivots.columns.iter().copied());
        let mut around = x.clone();
        self.step.image().for_each(|(variable, side)| around[variable] = side);
        if self.valid.as_ref().is_some_and(|valid| !around.is_subset(valid)) {
            return None;
        }
        let residuals: Vec<_> =
            pivots.rows.iter().map(|&row| self.function.enclose(row, self.step.centre()).0).collect();
        let jacobian = self.function.jacobian(&around)?;
        let is_whole = pivots.rows.len() == jacobian.rows().max(jacobian.columns());
        let part = (!is_whole).then(|| pivots.submatrix(jacobian));
        let jacobian = part.as_ref().unwrap_or(jacobian);
        let sweep = if self.is_sparse {
            self.step.eliminate(jacobian, &residuals)?
        } else {
            let sweep = self.step.sweep(jacobian, &residuals);
            hints.spend(self.step.work());
            sweep?
        };
        hints.spend(3 * self.function.cost());
        self.step.image().for_each(|(variable, side)| x[variable] = side);
        Some((sweep, around))
    }

    /// Whether every equation is proved to hold at every point of `x`.
    pub(crate) fn vanishes_on(&mut self, x: &[Interval]) -> bool {
        (0..self.equations()).all(|row| {
            let (value, regularity) = self.function.enclose(row, x);
            value == Interval::ZERO && regularity.is_defined()
        })
    }

    /// Whether no equation is proved to fail on `x`.
    pub(crate) fn may_vanish_on(&mut self, x: &[Interval]) -> bool {
        (0..self.equations()).all(|row| self.function.enclose(row, x).0.contains(0.0))
    }

    /// Whether every equation is proved defined on `x`.
    pub(crate) fn is_defined_on(&mut self, x: &[Interval]) -> bool {
        (0..self.equations()).all(|row| self.function.enclose(row, x).1.is_defined())
    }

    /// A rough count of the operations in one evaluation of the equations.
    pub(crate) fn cost(&self) -> usize {
        self.function.cost()
    }
}
