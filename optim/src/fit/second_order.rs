//! What the second-order sweeps leave of a box: the choice of their multipliers and of their quadratics.

use tahr_ctc::{Empty, Hints};
use tahr_interval::Interval;

use super::bowl::descend;
use super::frame::Frame;
use super::taylor::{Quadratics, Taylor};
use super::{Fit, Scratch, raise};
use crate::dense::dot;

/// The work of the sweep at the point and of that on the box, in forward sweeps.
const SWEEPS_AT_POINT: usize = 3;
const SWEEPS_ON_BOX: usize = 16;
/// Values of θ. The first balances the errors against the curvature. The second keeps nearly all the curvature, which a
/// fit with large residuals needs near its optimum.
const BALANCED: f64 = 0.5;
const STIFF: f64 = 0.95;
/// Where the linear problem is above the ceiling, a smaller θ lets the errors take this share of the difference.
const SHARE_OF_ERRORS: f64 = 0.3;
/// The multipliers are at least this share of the residuals, however far those are above the ceiling.
const LEAST_SHARE: f64 = 0.05;

#[derive(Clone, Debug, Default)]
pub(super) struct Curvature {
    taylor: Taylor,
    scratch: Scratch,
}

/// The problem with its rows linearised at the centre of a frame.
pub(super) struct Model {
    region: Vec<Interval>,
    pub(super) frame: Frame,
    /// The objective at the centre.
    pub(super) value: Interval,
    /// Guesses of where the problem is least in the frame, and of its value there.
    point: Vec<f64>,
    pub(super) least: f64,
}

impl Model {
    /// The point of the box `x` that is nearest to that guess.
    pub(super) fn least_point(&self, x: &[Interval]) -> Vec<f64> {
        self.frame.point(&self.point, x)
    }
}

/// Which points are kept.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ceiling {
    /// Those whose objective is in its side.
    Level,
    /// Of those, only the ones that are as good as the centre.
    Centre,
}

impl Curvature {
    /// Linearises at `centre`, which must be in the box `region`.
    pub(super) fn model(
        &mut self,
        fit: &Fit,
        region: &[Interval],
        centre: Vec<f64>,
        hints: Hints,
    ) -> Option<Model> {
        let frame = Frame::new(region, centre)?;
        hints.spend(SWEEPS_AT_POINT * fit.cost() + self.taylor.cost());
        self.taylor.expand((fit, &mut self.scratch), &frame)?;
        let (value, (matrix, slope), mut point) =
            (self.taylor.value, self.taylor.model(), vec![0.0; region.len()]);
        descend(&matrix, &slope, &frame.range, &mut point);
        let rows = matrix.chunks_exact(region.len()).zip(&slope).zip(&point);
        let least = value.mid() + rows.map(|((row, slope), d)| d * (dot(row, &point) + slope)).sum::<f64>();
        Some(Model { region: region.to_vec(), frame, value, point, least })
    }

    /// Adds the second derivatives to the last model, with this share of its residuals as multipliers.
    pub(super) fn quadratics(
        &mut self,
        fit: &Fit,
        model: &Model,
        share: f64,
        hints: Hints,
    ) -> Option<Quadratics> {
        hints.spend(SWEEPS_ON_BOX * fit.cost() + 4 * self.taylor.cost());
        self.taylor.bend((fit, &mut self.scratch), &model.frame, &model.region, (&model.point, share))
    }

    /// Narrows the parameters `x`, which must be in the region of the last model, and the objective's side.
    pub(super) fn narrow(
        &mut self,
        fit: &Fit,
        model: &Model,
        (x, level): (&mut [Interval], &mut Interval),
        ceiling: Ceiling,
        hints: Hints,
    ) -> Result<(), Empty> {
        let (Model { frame, value, point, least, .. }, floor) = (model, self.taylor.constant_term());
        // 2·t·(w·r) − t²·|w|² passes a ceiling U soonest for t = √U/|w|.
        let ratio = floor.map(|floor| (level.hi() - floor) / (least - floor)).filter(|ratio| *ratio >= 0.0);
        let share = ratio.map_or(1.0, |ratio| ratio.sqrt().clamp(LEAST_SHARE, 1.0));
        let Some(quadratics) = self.quadratics(fit, model, share, hints) else { return Ok(()) };
        let rise = (*level - *value).hi().min(if ceiling == Ceiling::Centre { 0.0 } else { f64::INFINITY });
        let margin = SHARE_OF_ERRORS * share * (least - level.hi());
        let weights = [
            Some(margin / (margin + quadratics.errors)).filter(|weight| margin > 0.0 && *weight < BALANCED),
            Some(BALANCED),
            Some(STIFF).filter(|_| quadratics.errors < (1.0 - STIFF) * (least - floor.unwrap_or(0.0)).abs()),
        ];
        for weight in weights.into_iter().flatten() {
            if let Some(bottom) = quadratics.bowl(weight).bottom(point.clone()) {
                raise(level, (*value + bottom.bound).lo())?;
                frame.narrow(x, &bottom.below(rise)?)?;
            }
        }
        Ok(())
    }
}
