//! Which parameter to split: the one whose width costs the planes most.
//!
//! The sweep's own estimate of that misleads on wide boxes, where a peak's width gets the blame for its unknown position.
//! So each parameter in turn is fixed at its middle, and the errors that remain are measured on a sample of the rows.

use tahr_ctc::Hints;
use tahr_interval::Interval;

use super::LeastSquares;
use super::contractor::SWEEPS_OF_FIRST_ORDER;
use super::frame::Frame;
use super::linearisation::{Form, Linearisation};
use super::planes::LARGEST;

/// So many blocks of each formula are the sample. More did not choose better.
const SAMPLED_BLOCKS: usize = 2;
/// A row's error counts up to this many times the norm of the residuals or of the errors, and so much if it has no bound.
const CAP: f64 = 1e3;
/// If all widths together are to blame for less than this share of the errors, the rest is rounding or uncertain data.
const LEAST_BLAME: f64 = 1e-3;

impl LeastSquares {
    /// After a contraction of `x`, the variable to split among those that are allowed, unless no split would help.
    pub(super) fn culprit(
        &mut self,
        x: &[Interval],
        allowed: impl Fn(usize) -> bool,
        hints: Hints,
    ) -> Option<usize> {
        let Linearisation { blame, errors, .. } = self.linearisation;
        (blame > LEAST_BLAME * errors.sqrt()).then_some(())?;
        let cap = (CAP * x[x.len() - 1].hi().max(errors).sqrt()).min(LARGEST);
        let form = Form::Sample { blocks: SAMPLED_BLOCKS, cap };
        let cost: usize =
            self.fit.formulas.iter().map(|it| it.tape.cost() * it.blocks().min(SAMPLED_BLOCKS)).sum();
        let spread = |(j, &variable): (usize, &usize)| {
            let mut own = allowed(variable).then(|| self.fit.parameters(x))?;
            own[j] = own[j].mid().into();
            let frame = Frame::new(&own, own.iter().map(|side| side.mid()).collect())?;
            hints.spend(SWEEPS_OF_FIRST_ORDER * cost);
            let sweep =
                self.trial.sweep((&self.fit, &mut self.scratch), form, &mut own, Some(&frame), f64::INFINITY);
            Some((variable, sweep.map_or(0.0, |()| self.trial.spread)))
        };
        let spreads: Vec<_> = self.fit.variables.iter().enumerate().filter_map(spread).collect();
        // Where no one parameter makes a difference, as around a pole, they take turns.
        let share = |variable: usize| {
            let domain =
                self.fit.variables.binary_search(&variable).map_or(Interval::ENTIRE, |j| self.fit.domain[j]);
            x[variable].extent() / domain.extent()
        };
        let order =
            |a: &(usize, f64), b: &(usize, f64)| a.1.total_cmp(&b.1).then(share(b.0).total_cmp(&share(a.0)));
        spreads.into_iter().min_by(order).map(|least| least.0)
    }
}
