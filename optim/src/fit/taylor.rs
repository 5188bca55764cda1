//! The second-order sweeps: the residuals and their gradients at a point, and their Hessians on a box around it.
//!
//! Let a residual be ρ at the point and ρ + Δ at a step δ from it, so that Δ = J·δ + δᵀHδ/2 for some H in the Hessian's
//! enclosure. For any float w, and η = ρ − w, its square changes by 2·w·Δ + (Δ + η)² − η².
//!
//! The first term is summed over the rows before it is bounded. With the residuals of the linear problem as w, the rows
//! then cancel, and the error is of third order. The second term is the square of something between two planes.

use tahr_interval::simd::{Flags, Float, Job, Kernel, Lanes, Mask, Pack, Simd};
use tahr_interval::{Interval, Number};

use super::bowl::Bowl;
use super::frame::Frame;
use super::planes::{LARGEST, Planes, height};
use super::sweeps::{accumulate, differentiate, evaluate, total};
use super::{Fit, Scratch};

/// The objective around a point.
#[derive(Debug)]
pub(super) struct Taylor {
    /// At the point: the objective, and the value and the scaled slopes of its term that is not squared.
    pub(super) value: Interval,
    extra: Vec<f64>,
    /// For each block of rows, J and then ρ.
    jets: Vec<Lanes>,
    keeps_jets: bool,
    /// The tangent planes, and after the second sweep those around Δ + η.
    planes: Planes,
    /// Σ 2·w·J, Σ w·H with each pair of parameters in one order or the other, and Σ η².
    slope: Vec<Interval>,
    curvature: Vec<Interval>,
    shift: Interval,
}

impl Default for Taylor {
    fn default() -> Self {
        Self {
            value: Interval::ENTIRE,
            extra: Vec::new(),
            jets: Vec::new(),
            keeps_jets: true,
            planes: Planes::default(),
            slope: Vec::new(),
            curvature: Vec::new(),
            shift: Interval::ENTIRE,
        }
    }
}

/// A clone starts empty: each use begins with a sweep, and the rows of a large fit take megabytes.
impl Clone for Taylor {
    fn clone(&self) -> Self {
        Self { keeps_jets: self.keeps_jets, ..Self::default() }
    }
}

impl Taylor {
    /// One that takes less memory, and cannot [`bend`](Self::bend).
    pub(super) fn flat() -> Self {
        Self { keeps_jets: false, ..Self::default() }
    }

    /// Sweeps at the frame's centre. `None` unless each row is proved to have a finite gradient there.
    pub(super) fn expand(&mut self, (fit, scratch): (&Fit, &mut Scratch), frame: &Frame) -> Option<()> {
        self.planes.clear(fit.size(), fit.block_count());
        self.jets.clear();
        self.jets.reserve_exact(if self.keeps_jets { fit.block_count() * (fit.size() + 1) } else { 0 });
        (self.value, self.extra) = (Interval::ZERO, vec![0.0; fit.size() + 1]);
        fit.set_inputs(&mut scratch.inputs, frame.centre.iter().map(|&centre| centre.into()));
        Kernel::current().run(AtPoint { result: self, fit, scratch, frame })
    }

    /// After [`expand`](Self::expand), the matrix and the slope of the objective with linearised rows.
    pub(super) fn model(&self) -> (Vec<f64>, Vec<f64>) {
        let (matrix, mut slope) = self.planes.squares().0;
        crate::dense::add_multiple(&mut slope, 1.0, &self.extra);
        (matrix, slope)
    }

    /// The value of the term that is not squared, if it does not vary.
    pub(super) fn constant_term(&self) -> Option<f64> {
        self.extra.split_last().filter(|(_, slopes)| slopes.iter().all(|slope| *slope == 0.0)).map(|it| *it.0)
    }

    /// The work of one quadratic and its minimum.
    pub(super) fn cost(&self) -> usize {
        self.planes.cost()
    }

    /// After [`expand`](Self::expand), sweeps the box `x`, which the frame must cover and which must hold its centre.
    /// Each w is `share` times its linearised residual at `point`. `None` unless the Hessians are proved finite.
    pub(super) fn bend(
        &mut self,
        (fit, scratch): (&Fit, &mut Scratch),
        frame: &Frame,
        x: &[Interval],
        (point, share): (&[f64], f64),
    ) -> Option<Quadratics> {
        self.keeps_jets.then_some(())?;
        fit.set_inputs(&mut scratch.inputs, x.iter().copied());
        Kernel::current().run(OnBox { result: self, fit, scratch, frame, point, share })?;
        let mut entries = self.slope.iter().chain(&self.curvature).chain([&self.value, &self.shift]);
        entries.all(|entry| entry.mag() < LARGEST * LARGEST).then_some(())?;
        let (size, (normal, constant, errors)) = (x.len(), self.planes.squares());
        let curvature = |place: usize| {
            let (j, k) = (place / size, place % size);
            let mirrored = if j == k { Interval::ZERO } else { self.curvature[k * size + j] };
            if k <= j {
                (self.curvature[place] + mirrored) * frame.scale[j] * frame.scale[k]
            } else {
                Interval::ZERO
            }
        };
        Some(Quadratics {
            slope: self.slope.iter().zip(&frame.scale).map(|(&slope, &scale)| slope * scale).collect(),
            curvature: (0..size * size).map(curvature).collect(),
            shift: self.shift,
            normal,
            constant,
            errors,
            range: frame.range.clone(),
        })
    }
}

/// The sums of a [`Taylor`] in its frame, from which a quadratic follows for each θ of [`planes`](super::planes).
pub(super) struct Quadratics {
    slope: Vec<Interval>,
    /// Its lower triangle.
    curvature: Vec<Interval>,
    shift: Interval,
    /// The squares of the middle planes, and those of the errors.
    normal: (Vec<f64>, Vec<f64>),
    constant: f64,
    pub(super) errors: f64,
    range: Vec<Interval>,
}

impl Quadratics {
    /// A quadratic below the objective less its value at the point, for a `weight` θ in [0, 1).
    pub(super) fn bowl(&self, weight: f64) -> Bowl {
        let (size, weight) = (self.slope.len(), Interval::point(weight));
        let (mut matrix, mut doubts) = (vec![0.0; size * size], vec![Interval::ZERO; size]);
        for (j, k) in (0..size).flat_map(|j| (0..=j).map(move |k| (j, k))) {
            let entry = weight * self.normal.0[j * size + k] + self.curvature[j * size + k];
            // 2·|dⱼ·dₖ| ≤ dⱼ² + dₖ², so the diagonal can pay for the width of every entry.
            let (middle, radius) = (entry.mid(), Interval::point((entry - entry.mid()).mag()));
            (matrix[j * size + k], matrix[k * size + j]) = (middle, middle);
            doubts[j] += radius;
            doubts[k] += if j == k { Interval::ZERO } else { radius };
        }
        matrix
            .iter_mut()
            .step_by(size + 1)
            .zip(doubts)
            .for_each(|(entry, doubt)| *entry = (*entry - doubt).lo());
        Bowl {
            matrix,
            slope: self.slope.iter().zip(&self.normal.1).map(|(&slope, &own)| slope + weight * own).collect(),
            constant: weight * (self.constant - self.errors / (1.0 - weight)) - self.shift,
            range: self.range.clone(),
        }
    }

    /// Whether the objective rises along every ray from a stationary point that is as good as the centre, and whose
    /// coordinates are in `steps`. The argument is that of [`isolation`](super::isolation).
    ///
    /// There |r − w|² = |Δ + η|² ≤ Σ η² − 2·w·Δ. No side's range is within ±0.9, so for a direction d of length 1, both
    /// dᵀHd and (J(x) − J)·d are at most 2.5 errors. And (a + b)·(a + c) ≥ a²/2 − 3·max(b², c²).
    pub(super) fn rises_from(&self, steps: &[Interval]) -> bool {
        let size = steps.len();
        let pairs = (0..size).flat_map(|j| (0..size).map(move |k| (j, k)));
        let bend: Interval =
            pairs.map(|(j, k)| self.curvature[j.max(k) * size + j.min(k)] * steps[j] * steps[k]).sum();
        let tilt: Interval = self.slope.iter().zip(steps).map(|(&slope, &step)| slope * step).sum();
        let (distance, doubt) =
            ((self.shift - tilt - bend).sqrt(), 2.5 * Interval::point(self.errors).sqrt());
        let loss = distance * doubt + 3.0 * doubt.sqr();
        let mut matrix = self.bowl(0.5).matrix;
        matrix.iter_mut().step_by(size + 1).for_each(|entry| *entry = (*entry - loss).lo().next_down());
        self.range.iter().all(|range| range.mag() > 0.9)
            && matrix.iter().all(|entry| entry.is_finite())
            && crate::dense::proves_semidefinite(&mut matrix, size)
    }
}

struct AtPoint<'a> {
    result: &'a mut Taylor,
    fit: &'a Fit,
    scratch: &'a mut Scratch,
    frame: &'a Frame,
}

impl Job for AtPoint<'_> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<K: Simd>(self) -> Option<()> {
        let Self { result, fit, scratch: Scratch { workspace, inputs }, frame } = self;
        let (size, splat, nothing) = (fit.size(), K::Many::splat, Lanes::splat(Interval::ZERO));
        let (mut value, mut spare) = (nothing, vec![Pack::default(); size + 2]);
        for (formula, block) in fit.blocks() {
            let rows = formula.load(block, &mut inputs[size..]);
            let (residual, partials) = differentiate::<K::Many>(&formula.tape, workspace, inputs)?;
            accumulate(&mut value, rows, if formula.is_squared { residual.sqr() } else { residual });
            if !result.keeps_jets {
                result.jets.clear();
            }
            let first = result.jets.len();
            result.jets.extend(std::iter::repeat_n(nothing, size).chain([residual.store()]));
            let planes = if formula.is_squared { result.planes.push() } else { &mut spare[..] };
            let (is_row, zero) = (<K::Many as Float>::Flags::from_mask(rows), splat(0.0));
            let (mut error, mut bulk) = (zero, residual.mag());
            for (&j, partial) in formula.tape.variable_indices().iter().zip(partials) {
                if j < size {
                    let scaled = Interval::<K::Many>::load(partial).scale(frame.scale[j].into());
                    error = error.add_up(scaled.hi().sub_up(scaled.lo()).mul_up(splat(frame.range[j].mag())));
                    bulk = bulk + scaled.mag();
                    (result.jets[first + j], planes[j]) =
                        (*partial, K::Many::select(is_row, scaled.lo(), zero).store());
                }
            }
            bulk.below(splat(LARGEST)).mask().covers(Mask::ALL).then_some(())?;
            planes[size] =
                K::Many::select(is_row, splat(0.5) * (residual.lo() + residual.hi()), zero).store();
            planes[size + 1] = K::Many::select(is_row, error, zero).store();
            if !formula.is_squared {
                result.extra.iter_mut().zip(&spare).for_each(|(entry, pack)| *entry = pack.0[0]);
            }
        }
        result.value = total(&value);
        Some(())
    }
}

struct OnBox<'a> {
    result: &'a mut Taylor,
    fit: &'a Fit,
    scratch: &'a mut Scratch,
    frame: &'a Frame,
    point: &'a [f64],
    share: f64,
}

impl Job for OnBox<'_> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<K: Simd>(self) -> Option<()> {
        let Self { result, fit, scratch: Scratch { workspace, inputs }, frame, point, share } = self;
        let (size, splat, nothing) = (fit.size(), K::Many::splat, Lanes::splat(Interval::ZERO));
        let reach: Vec<_> = (0..size).map(|j| frame.scale[j].mul_up(frame.range[j].mag())).collect();
        let (mut shift, mut slope, mut curvature) =
            (nothing, vec![nothing; size], vec![nothing; size * size]);
        let mut blocks = result.planes.blocks_mut();
        for ((formula, block), jet) in fit.blocks().zip(result.jets.chunks_exact(size + 1)) {
            let rows = formula.load(block, &mut inputs[size..]);
            evaluate::<K::Many>(&formula.tape, workspace, inputs)
                .1
                .continuous()
                .covers(Mask::ALL)
                .then_some(())?;
            // The term that is not squared changes by Δ, which is 2·w·Δ for a w of one half.
            let planes = if formula.is_squared { blocks.next() } else { None };
            let weight = match &planes {
                Some(planes) => splat(share) * height::<K::Many>(planes, point),
                None => splat(0.5),
            };
            let weight = Interval::ordered(weight, weight);
            for (sum, partial) in slope.iter_mut().zip(jet) {
                accumulate(sum, rows, (weight + weight) * Interval::load(partial));
            }
            let offset = Interval::<K::Many>::load(&jet[size]) - weight;
            let mut error = offset.hi().sub_up(offset.lo());
            for partial in &formula.partials {
                let (j, entries) =
                    (partial.parameter, differentiate::<K::Many>(&partial.tape, workspace, inputs)?.1);
                for &place in &partial.places {
                    let (k, entry) =
                        (partial.tape.variable_indices()[place], Interval::<K::Many>::load(&entries[place]));
                    accumulate(&mut curvature[j * size + k], rows, weight * entry);
                    let area = reach[j].mul_up(reach[k]).mul_up(if j == k { 0.5 } else { 1.0 });
                    error = error.add_up(entry.mag().mul_up(splat(area)));
                }
            }
            (error + offset.mag()).below(splat(LARGEST)).mask().covers(Mask::ALL).then_some(())?;
            if let Some(planes) = planes {
                let (is_row, zero) = (<K::Many as Float>::Flags::from_mask(rows), splat(0.0));
                accumulate(&mut shift, rows, offset.sqr());
                planes[size] = K::Many::select(is_row, offset.lo(), zero).store();
                planes[size + 1] =
                    K::Many::select(is_row, error.add_up(K::Many::load(&planes[size + 1])), zero).store();
            }
        }
        result.shift = total(&shift);
        result.slope = slope.iter().map(total).collect();
        result.curvature = curvature.iter().map(total).collect();
        Some(())
    }
}
