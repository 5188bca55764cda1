//! What the sweeps over rows share. The long ones are compiled once for each kernel, and not into every caller.

use tahr_expr::{Tape, Workspace};
use tahr_interval::simd::{Float, LANES, Lanes, Mask, Pack};
use tahr_interval::{Interval, Number, Regularity};

/// The sum of the lanes.
#[inline(always)]
pub(super) fn total(lanes: &Lanes) -> Interval {
    (0..LANES).map(|lane| lanes.lane(lane)).sum()
}

/// Adds `term` to `sum` in the lanes that are `rows`.
#[inline(always)]
pub(super) fn accumulate<F: Float<Stored = Pack>>(sum: &mut Lanes, rows: Mask, term: Interval<F>) {
    *sum = (Interval::<F>::load(sum) + Interval::select(rows, term, Interval::splat(Interval::ZERO))).store();
}

/// The value in each lane, and where it is proved defined and continuous.
#[inline(always)]
pub(super) fn evaluate<F: Float<Stored = Pack>>(
    tape: &Tape,
    workspace: &mut Workspace<Lanes>,
    inputs: &[Lanes],
) -> (Interval<F>, Regularity) {
    F::outlined(
        #[inline(always)]
        move || {
            let mut evaluation = tape.forward::<Interval<F>>(workspace, Mask::ALL, inputs);
            (evaluation.value(), evaluation.regularity())
        },
    )
}

/// The value and the partial derivatives, if it is proved continuous in every lane.
#[inline(always)]
pub(super) fn differentiate<'a, F: Float<Stored = Pack>>(
    tape: &'a Tape,
    workspace: &'a mut Workspace<Lanes>,
    inputs: &[Lanes],
) -> Option<(Interval<F>, &'a [Lanes])> {
    F::outlined(
        #[inline(always)]
        move || {
            let evaluation = tape.forward::<Interval<F>>(workspace, Mask::ALL, inputs);
            Some((evaluation.value(), evaluation.gradient()?.partials()))
        },
    )
}
