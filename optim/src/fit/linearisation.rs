//! The first-order sweep: HC4 on each row, and then two planes around what is left of it.

use tahr_ctc::Empty;
use tahr_expr::AffineForm;
use tahr_interval::simd::{Flags, Float, Job, Kernel, LANES, Lanes, Mask, Pack, Simd};
use tahr_interval::{Interval, Number};

use super::formula::{Formula, SCALE, VALUE};
use super::frame::Frame;
use super::planes::{LARGEST, Planes};
use super::{Fit, Scratch};

/// Summing the lanes takes a few steps of a sweep, so it is not done for every block.
const BLOCKS_BETWEEN_CHECKS: usize = 4;

/// What the rows say of a box, at its points whose objective is at most a ceiling.
#[derive(Debug, Default)]
pub(super) struct Linearisation {
    pub(super) planes: Planes,
    /// A lower bound, term by term.
    pub(super) bound: f64,
    /// The term that is not squared is at least slopes·d + offset. The offset comes last.
    pub(super) extra: Vec<f64>,
    /// Estimates of the errors that the parameters' widths cause, and of Σ error².
    pub(super) blame: f64,
    pub(super) errors: f64,
    /// The sum of the fourth roots of the errors, in which a few huge ones do not drown the rest.
    pub(super) spread: f64,
    form: AffineForm,
}

/// A clone starts empty: each use begins with a sweep, and the rows of a large fit take megabytes.
impl Clone for Linearisation {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// Which function of a row is enclosed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Residual,
    /// For a residual u/v, u/max|v|, which is no larger. It has no pole, and is often linear.
    Numerator,
    /// The residuals in at most so many blocks of each formula, with each error counted up to this cap. It proves nothing
    /// that the ceiling does not, and serves to measure the errors.
    Sample {
        blocks: usize,
        cap: f64,
    },
}

impl Linearisation {
    /// Narrows the parameters `x` row by row. There are planes only if there is a `frame`, which must cover `x`.
    pub(super) fn sweep(
        &mut self,
        (fit, scratch): (&Fit, &mut Scratch),
        form: Form,
        x: &mut [Interval],
        frame: Option<&Frame>,
        ceiling: f64,
    ) -> Result<(), Empty> {
        self.planes
            .clear(fit.size(), if matches!(form, Form::Sample { .. }) { 0 } else { fit.block_count() });
        self.extra.clear();
        self.extra.resize(fit.size() + 1, 0.0);
        (self.bound, self.blame, self.errors, self.spread) = (0.0, 0.0, 0.0, 0.0);
        let mut values = Interval::ENTIRE;
        for formula in &fit.formulas {
            if formula.is_squared {
                // No square exceeds what the ceiling leaves above the terms so far.
                let room = ceiling.sub_up(self.bound);
                let reach = if room >= 0.0 { room.abs().sqrt_up() } else { f64::INFINITY };
                values = Interval::new(-reach, reach);
            }
            fit.set_inputs(&mut scratch.inputs, x.iter().copied());
            Kernel::current().run(Sweep {
                result: self,
                formula,
                scratch,
                form,
                x,
                frame,
                values,
                ceiling,
            })?;
            if self.bound > ceiling {
                return Err(Empty);
            }
        }
        Ok(())
    }
}

/// A lower bound on the sum of `bound` and the lanes.
#[inline(always)]
fn raised(bound: f64, lanes: Pack) -> f64 {
    lanes.0.into_iter().fold(bound, Float::add_down)
}

struct Sweep<'a> {
    result: &'a mut Linearisation,
    formula: &'a Formula,
    scratch: &'a mut Scratch,
    form: Form,
    x: &'a mut [Interval],
    frame: Option<&'a Frame>,
    /// The values that a row may have.
    values: Interval,
    ceiling: f64,
}

impl Job for Sweep<'_> {
    type Output = Result<(), Empty>;

    #[inline(always)]
    fn run<K: Simd>(self) -> Result<(), Empty> {
        let Self { result, formula, scratch: Scratch { workspace, inputs }, form, x, frame, values, ceiling } =
            self;
        let (size, splat, load) = (x.len(), K::Many::splat, K::Many::load);
        let fraction = formula.fraction.as_ref().filter(|_| form == Form::Numerator);
        let tape = fraction.map_or(&formula.equation, |fraction| &fraction.equation);
        let zero = splat(0.0);
        let (mut bound, mut blames, mut errors, mut spread) = (zero, zero, zero, zero);
        let mut spare = vec![Pack::default(); if formula.is_squared { 0 } else { size + 2 }];
        let (most, cap) =
            if let Form::Sample { blocks, cap } = form { (blocks, cap) } else { (usize::MAX, LARGEST) };
        for block in (0..formula.blocks()).step_by(formula.blocks().div_ceil(most)) {
            let rows = <K::Many as Float>::Flags::from_mask(formula.load(block, &mut inputs[size..]));
            if let Some(fraction) = fraction {
                let divisor = fraction.denominator.forward::<Interval<K::Many>>(workspace, Mask::ALL, inputs);
                // A NaN becomes zero.
                let scale = splat(1.0).div_down(divisor.value().mag()).greater(zero).lesser(splat(LARGEST));
                inputs[size + SCALE] = Interval::ordered(scale, scale).store();
            }
            // Each lane keeps what its earlier rows have left of the parameters.
            inputs[size + VALUE] = Lanes::splat(values);
            let evaluation = tape.forward::<Interval<K::Many>>(workspace, Mask::ALL, inputs);
            if evaluation.backward(Interval::splat(Interval::ZERO)).write_to(inputs) != Mask::ALL {
                return Err(Empty);
            }
            let range = Interval::<K::Many>::load(&inputs[size + VALUE]);
            let least = if formula.is_squared { range.mig().mul_down(range.mig()) } else { range.lo() };
            bound = bound.add_down(K::Many::select(rows, least, zero));
            // Squares only add, so the rows so far may be enough.
            if formula.is_squared
                && block % BLOCKS_BETWEEN_CHECKS == 0
                && raised(result.bound, bound.store()) > ceiling
            {
                return Err(Empty);
            }
            let Some(frame) = frame else { continue };

            // value = constant + Σ slope·input ± error. All is rounded to nearest, and a share of `bulk` covers that.
            tape.linearise::<K::Many>(workspace, Mask::ALL, &mut result.form);
            let (mut offset, mut error) = (load(&result.form.constant), load(&result.form.error));
            let (mut bulk, mut swing) = (offset.abs(), zero);
            for (&input, (slope, _)) in tape.variable_indices().iter().zip(result.form.terms()) {
                let slope = load(slope);
                if input < size {
                    let (centre, reach) =
                        (frame.centre[input], frame.scale[input] * frame.range[input].mag());
                    offset = slope.mul_add(splat(centre), offset);
                    bulk = slope.abs().mul_add(splat(centre.abs() + reach), bulk);
                    swing = slope.abs().mul_add(splat(reach), swing);
                } else if input != size + VALUE {
                    let datum = Interval::<K::Many>::load(&inputs[input]);
                    offset = slope.mul_add(datum.lo(), offset);
                    error = slope.abs().mul_add(datum.hi() - datum.lo(), error);
                    bulk = slope.abs().mul_add(datum.mag(), bulk);
                }
            }
            let rounding = splat((tape.variable_indices().len() + 4) as f64 * f64::EPSILON);
            error = error + (bulk + error) * rounding + splat(f64::MIN_POSITIVE);

            // The range itself is a pair of planes. They serve if they are the closer pair, unless only the others can
            // keep the row from zero.
            let middle = splat(0.5) * (range.lo() + range.hi());
            let radius = range.hi().sub_up(middle).greater(middle.sub_up(range.lo()));
            let is_finite = rows & (bulk + error).below(splat(LARGEST));
            let is_level = rows & range.mag().below(splat(LARGEST));
            let is_spare = zero.below(range.mig()) | (offset.abs() + swing).at_most(error);
            let is_sloped = is_finite & !(is_level & radius.at_most(error) & is_spare);
            let pick =
                |sloped, level| K::Many::select(is_sloped, sloped, K::Many::select(is_level, level, zero));
            let loss = pick(error, radius);
            errors = loss.mul_add(loss, errors);
            blames = blames + K::Many::select(rows & !is_finite, splat(LARGEST), zero);
            let capped = K::Many::select(rows & !is_sloped & !is_level, splat(cap), loss.lesser(splat(cap)));
            spread = spread + capped.sqrt().sqrt();
            let planes = if formula.is_squared { result.planes.push() } else { &mut spare[..] };
            (planes[size], planes[size + 1]) = (pick(offset, middle).store(), loss.store());
            for (&input, (slope, blame)) in tape.variable_indices().iter().zip(result.form.terms()) {
                if input < size {
                    planes[input] = pick(load(slope) * splat(frame.scale[input]), zero).store();
                    blames = blames + K::Many::select(is_finite, load(blame).greater(zero), zero);
                }
            }
            if !formula.is_squared {
                result.extra.iter_mut().zip(&*planes).for_each(|(entry, pack)| *entry = pack.0[0]);
                let lowest = planes[size].0[0].sub_down(planes[size + 1].0[0]);
                result.extra[size] =
                    if (is_sloped | is_level).mask().any() { lowest } else { range.store().lane(0).lo() };
            }
        }
        let total = |sum: Pack| sum.0.iter().sum::<f64>();
        result.bound = raised(result.bound, bound.store());
        result.spread += total(spread.store());
        result.blame += total(blames.store());
        result.errors += total(errors.store());
        for (j, side) in x.iter_mut().enumerate() {
            *side =
                Empty::check((0..LANES).fold(*side, |side, lane| side.intersection(inputs[j].lane(lane))))?;
        }
        Ok(())
    }
}
