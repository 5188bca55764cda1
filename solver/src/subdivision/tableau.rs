//! A linear system in each lane, pivoted until each row bounds one variable well.
//!
//! Every variable is scaled to [−1, 1], and the error of each row is one more such variable. A row reads
//! pivot·basic + Σ entry·nonbasic + constant = 0. Each row in turn makes the variable of its largest entry basic, so
//! every lane gets the preconditioner that suits its box: none where the box is wide, and the inverse near a root.
//!
//! All of it is rounded to nearest. A row's `size` bounds the sum of the magnitudes that went into it, and after p
//! pivots the row holds to within (1 + 5p)·2⁻⁵³ of that size.

use tahr_expr::AffineForm;
use tahr_interval::simd::{Flags, Float, LANES, Lanes, Mask, Pack};
use tahr_interval::{Interval, Number};

/// Keeps a radius off zero.
const LEAST_RADIUS: f64 = 1e-60;
/// A row that is larger might overflow, and is left out.
const LARGEST_ROW: f64 = 1e290;
/// For the choice of a split, a variable counts this much for its linear part, against 1 for the error that it causes.
const LINEAR_BLAME: f64 = 0.1;
/// With more columns, a row often has no entry under the pivot in any lane, and it pays to look.
const MOSTLY_DENSE: usize = 12;

#[derive(Clone, Copy, Debug, Default)]
struct Row {
    pivot: Pack,
    constant: Pack,
    size: Pack,
}

/// A variable is `centre + radius·u` for some u in [−1, 1].
#[derive(Clone, Copy, Debug, Default)]
struct Scale {
    centre: Pack,
    radius: Pack,
}

#[derive(Clone, Debug)]
pub(super) struct Tableau {
    columns: usize,
    /// Row by row.
    entries: Vec<Pack>,
    rows: Vec<Row>,
    scales: Vec<Scale>,
    /// For each column and then each row, which unknown or which row's error is there in each lane.
    names: Vec<[u16; LANES]>,
    /// The lower and upper bounds of the scaled variables: in the order of `names`, and by name.
    bounds: Vec<[Pack; 2]>,
    named_bounds: Vec<[Pack; 2]>,
    /// For each unknown, how much a split of it promises.
    pub(super) scores: Vec<Pack>,
    pivot_row: Vec<Pack>,
    /// The columns in which some lane pivots, each with 1 in those lanes and 0 in the others.
    pivot_columns: Vec<(usize, Pack)>,
}

impl Tableau {
    /// The first `unknowns` variables get a column. Any others are parameters.
    pub(super) fn new(rows: usize, unknowns: usize) -> Self {
        let (zero, both) = (Pack::default(), unknowns + rows);
        Self {
            columns: unknowns,
            entries: vec![zero; rows * unknowns],
            rows: vec![Row::default(); rows],
            scales: vec![Scale::default(); unknowns],
            names: vec![[0; LANES]; both],
            bounds: vec![[zero; 2]; both],
            named_bounds: vec![[zero; 2]; both],
            scores: vec![zero; unknowns],
            pivot_row: vec![zero; unknowns],
            pivot_columns: Vec::with_capacity(LANES),
        }
    }

    /// Keeps a form as a row, unscaled, and adds its blame to the scores. `x` are the boxes as they are now.
    #[inline(always)]
    pub(super) fn set_row<F: Float<Stored = Pack>>(
        &mut self,
        row: usize,
        variables: &[usize],
        form: &AffineForm,
        x: &[Lanes],
    ) {
        let (zero, error) = (F::splat(0.0), F::load(&form.error));
        let entries = &mut self.entries[row * self.columns..][..self.columns];
        entries.fill(zero.store());
        let mut spread = error;
        for (&variable, (slope, _)) in variables.iter().zip(form.terms()) {
            spread = spread + F::load(slope).abs() * half_width(&x[variable]);
        }
        // Between the shares of the row's spread and of its error, each of which is better on some systems.
        let weight = F::splat(1.0) / (spread.sqrt() * error.sqrt());
        let linear = F::splat(LINEAR_BLAME) * error / spread;
        let (mut constant, mut error) = (F::load(&form.constant), error);
        for (&variable, (slope, blame)) in variables.iter().zip(form.terms()) {
            if let Some(entry) = entries.get_mut(variable) {
                *entry = *slope;
                let score =
                    weight * (F::load(blame) + linear * F::load(slope).abs() * half_width(&x[variable]));
                // Of a row that is left out, every variable counts by its width.
                let score = F::select(score.at_most(F::splat(LARGEST_ROW)), score, half_width(&x[variable]));
                self.scores[variable] = (F::load(&self.scores[variable]) + score).store();
            } else {
                let (centre, radius) = centre_and_radius::<F>(&x[variable]);
                let term = F::load(slope) * centre;
                constant = constant + term;
                let rounding = (term.abs() + constant.abs() + error) * F::splat(2.0 * f64::EPSILON);
                error = error + F::load(slope).abs() * radius + rounding;
            }
        }
        self.rows[row] = Row { pivot: error.store(), constant: constant.store(), size: zero.store() };
    }

    /// Scales the columns to the boxes `x`, and each row to a size of one.
    #[inline(always)]
    fn scale<F: Float<Stored = Pack>>(&mut self, x: &[Lanes]) {
        let (zero, one) = (F::splat(0.0), F::splat(1.0));
        for (scale, side) in self.scales.iter_mut().zip(x) {
            let (centre, radius) = centre_and_radius::<F>(side);
            *scale = Scale { centre: centre.store(), radius: radius.store() };
        }
        let rounding = F::splat((self.columns + 4) as f64 * f64::EPSILON);
        for (row, entries) in self.rows.iter_mut().zip(self.entries.chunks_exact_mut(self.columns)) {
            let (mut constant, mut spread) = (F::load(&row.constant), F::load(&row.pivot));
            let mut cancelled = constant.abs();
            for (entry, scale) in entries.iter_mut().zip(&self.scales) {
                let (shift, scaled) =
                    (F::load(entry) * F::load(&scale.centre), F::load(entry) * F::load(&scale.radius));
                (constant, cancelled, spread) =
                    (constant + shift, cancelled + shift.abs(), spread + scaled.abs());
                *entry = scaled.store();
            }
            let lost = (cancelled + spread) * rounding;
            let size = spread + lost + constant.abs();
            let (is_finite, factor) = (size.below(F::splat(LARGEST_ROW)), one / size);
            for entry in entries {
                *entry = F::select(is_finite, F::load(entry) * factor, zero).store();
            }
            *row = Row {
                pivot: F::select(is_finite, (F::load(&row.pivot) + lost) * factor, one).store(),
                constant: F::select(is_finite, constant * factor, zero).store(),
                size: one.store(),
            };
        }
        for (name, names) in (0..).zip(&mut self.names) {
            *names = [name; LANES];
        }
    }

    /// Exchanges the basic variable of `row` for that of its largest entry, in the lanes where that exceeds the pivot.
    /// Returns the number of rows that changed.
    #[inline(always)]
    fn pivot<F: Float<Stored = Pack>>(&mut self, row: usize, live: Mask) -> usize {
        let (zero, one, columns) = (F::splat(0.0), F::splat(1.0), self.columns);
        let own = &mut self.entries[row * columns..][..columns];
        let old = F::load(&self.rows[row].pivot);
        let (mut largest, mut new, mut choice, mut place) = (old.abs(), old, -one, zero);
        for entry in &*own {
            let entry = F::load(entry);
            let is_larger = largest.below(entry.abs());
            (new, choice) = (F::select(is_larger, entry, new), F::select(is_larger, place, choice));
            (largest, place) = (entry.abs().greater(largest), place + one);
        }
        let moves = zero.at_most(choice) & F::Flags::from_mask(live);
        if !moves.mask().any() {
            return 0;
        }
        let (new, choice) = (F::select(moves, new, old), F::select(moves, choice, -one));
        let mut chosen = 0_u64;
        for (lane, &column) in choice.store().0.iter().enumerate() {
            // A lane that stays exchanges its row's name with itself.
            let column = if column < 0.0 { columns + row } else { column as usize };
            chosen |= u64::from(column < columns) << (column % 64);
            let name = self.names[column][lane];
            self.names[column][lane] = std::mem::replace(&mut self.names[columns + row][lane], name);
        }
        self.pivot_row.copy_from_slice(own);
        self.pivot_columns.clear();
        while chosen != 0 {
            let column = chosen.trailing_zeros() as usize;
            chosen &= chosen - 1;
            let is_here = (choice - F::splat(column as f64)).abs().at_most(zero);
            self.pivot_columns.push((column, F::select(is_here, one, zero).store()));
            // Subtracting f·(new + old) from an entry f·new leaves −f·old, which is the entry of the variable that came.
            self.pivot_row[column] = F::select(is_here, new + old, F::load(&own[column])).store();
            own[column] = F::select(is_here, old, F::load(&own[column])).store();
        }
        self.rows[row].pivot = new.store();
        self.eliminate(row, one / new)
    }

    #[inline(always)]
    fn eliminate<F: Float<Stored = Pack>>(&mut self, source: usize, inverse: F) -> usize {
        let (constant, size) = (F::load(&self.rows[source].constant), F::load(&self.rows[source].size));
        let (zero, mut changed) = (F::splat(0.0), 0);
        let rows = self.rows.iter_mut().zip(self.entries.chunks_exact_mut(self.columns));
        for (_, (row, entries)) in rows.enumerate().filter(|(place, _)| *place != source) {
            let mut entry = zero;
            for (column, unit) in &self.pivot_columns {
                entry = entry + F::load(&entries[*column]) * F::load(unit);
            }
            if self.columns > MOSTLY_DENSE && !zero.below(entry.abs()).mask().any() {
                continue;
            }
            let factor = entry * inverse;
            for (entry, other) in entries.iter_mut().zip(&self.pivot_row) {
                *entry = (F::load(entry) - factor * F::load(other)).store();
            }
            row.constant = (F::load(&row.constant) - factor * constant).store();
            row.size = (F::load(&row.size) + factor.abs() * size).store();
            changed += 1;
        }
        changed
    }

    /// Bounds every scaled variable by each row, and returns the lanes in which all rows can hold.
    ///
    /// `greater` and `lesser` drop a NaN on their left, so a row that has one bounds nothing. Nor does one whose
    /// size has overflowed, since its constant is no larger than its size.
    #[inline(always)]
    fn bound<F: Float<Stored = Pack>>(&mut self, mut live: Mask) -> Mask {
        let (zero, half, one) = (F::splat(0.0), F::splat(0.5), F::splat(1.0));
        let rounding = F::splat((3 * self.rows.len() + self.columns + 16) as f64 * f64::EPSILON);
        let (nonbasic, basic) = self.bounds.split_at_mut(self.columns);
        nonbasic.fill([(-one).store(), one.store()]);
        for ((row, entries), basic) in
            self.rows.iter().zip(self.entries.chunks_exact(self.columns)).zip(basic)
        {
            let (mut middle, mut spread) = (zero, zero);
            for (entry, [lo, hi]) in entries.iter().zip(&*nonbasic) {
                let (entry, lo, hi) = (F::load(entry), F::load(lo), F::load(hi));
                (middle, spread) = (middle + entry * (lo + hi), spread + entry.abs() * (hi - lo));
            }
            let middle = middle * half + F::load(&row.constant);
            let (spread, pivot) = (spread * half + F::load(&row.size) * rounding, F::load(&row.pivot));
            let (lower, upper) = ((-middle - spread) / pivot, (spread - middle) / pivot);
            let is_positive = zero.below(pivot);
            *basic = [
                F::select(is_positive, lower, upper).greater(-one).store(),
                F::select(is_positive, upper, lower).lesser(one).store(),
            ];
            // No term may leave the end at which it brings the row nearest to zero by more than this gap.
            let gap = spread + pivot.abs() - middle.abs();
            live &= !gap.below(zero).mask();
            let sign = F::select(middle.below(zero), -one, one);
            for (entry, bounds) in entries.iter().zip(&mut *nonbasic) {
                let (entry, lo, hi) = (F::load(entry) * sign, F::load(&bounds[0]), F::load(&bounds[1]));
                let (room, rises) = (gap / entry.abs(), zero.below(entry));
                *bounds = [
                    F::select(rises, lo, (hi - room).greater(lo)).store(),
                    F::select(rises, (lo + room).lesser(hi), hi).store(),
                ];
            }
        }
        live
    }

    /// Narrows the unknowns of `x` by the rows, and returns the lanes that are left and the work.
    #[inline(always)]
    pub(super) fn narrow<F: Float<Stored = Pack>>(&mut self, x: &mut [Lanes], live: Mask) -> (Mask, usize) {
        self.scale::<F>(x);
        let mut changed = 0;
        for row in 0..self.rows.len() {
            changed += self.pivot::<F>(row, live);
        }
        let mut live = self.bound::<F>(live);
        for (names, [lo, hi]) in self.names.iter().zip(&self.bounds) {
            for (lane, &name) in names.iter().enumerate() {
                let named = &mut self.named_bounds[usize::from(name)];
                (named[0].0[lane], named[1].0[lane]) = (lo.0[lane], hi.0[lane]);
            }
        }
        for ((side, scale), [lo, hi]) in
            x[..self.columns].iter_mut().zip(&self.scales).zip(&self.named_bounds)
        {
            let (centre, radius) = (F::load(&scale.centre), F::load(&scale.radius));
            let (old, lost) =
                (Interval::<F>::load(side), (centre.abs() + radius) * F::splat(2.0 * f64::EPSILON));
            let new = Interval::ordered(
                (centre + radius * F::load(lo) - lost).greater(old.lo()),
                (centre + radius * F::load(hi) + lost).lesser(old.hi()),
            );
            live &= new.occupied();
            *side = new.store();
        }
        (live, (changed + 8 * self.rows.len()) * (self.columns + 2) / 6)
    }
}

#[inline(always)]
pub(super) fn half_width<F: Float<Stored = Pack>>(side: &Lanes) -> F {
    (F::load(&side.hi()) - F::load(&side.lo())) * F::splat(0.5)
}

/// The radius is rounded upward, with room for the rounding of one product.
#[inline(always)]
fn centre_and_radius<F: Float<Stored = Pack>>(side: &Lanes) -> (F, F) {
    let (lo, hi) = (F::load(&side.lo()), F::load(&side.hi()));
    let centre = (lo + hi) * F::splat(0.5);
    (centre, (hi - centre).greater(centre - lo) * F::splat(1.0 + 4.0 * f64::EPSILON) + F::splat(LEAST_RADIUS))
}
