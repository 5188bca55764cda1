//! The tableau: each basic variable as a combination of the nonbasic ones.

use tahr_ctc::Hints;
use tahr_interval::simd::{Float, LANES, Pack};

use crate::Goal;
use crate::backend::scaled::Scaled;

/// A smaller entry of the scaled tableau is rounding error, and not worth a row operation.
const NEGLIGIBLE: f64 = 1e-15;

/// A column of the program, or the activity of one of its rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Name {
    Column(usize),
    Row(usize),
}

/// A nonbasic variable is at a bound, or anywhere between them while its reduced cost is zero.
#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    pub(super) name: Name,
    pub(super) value: f64,
    pub(super) bounds: [f64; 2],
}

impl Variable {
    /// The bound that a move in the direction of `sign` meets.
    #[inline(always)]
    pub(super) fn bound_toward(&self, sign: f64) -> f64 {
        self.bounds[usize::from(sign > 0.0)]
    }

    /// How far it may move in the direction of `sign`.
    #[inline(always)]
    pub(super) fn room(&self, sign: f64) -> f64 {
        if sign > 0.0 { self.bounds[1] - self.value } else { self.value - self.bounds[0] }
    }
}

#[derive(Clone, Copy, Debug)]
enum Place {
    Basic(usize),
    Nonbasic(usize),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tableau {
    pub(super) basic: Vec<Variable>,
    pub(super) nonbasic: Vec<Variable>,
    /// Where each column of the program is.
    places: Vec<Place>,
    /// The packs in a row.
    width: usize,
    entries: Vec<Pack>,
    costs: Vec<Pack>,
    pivot_row: Vec<Pack>,
    pivots_left: usize,
    /// For the ratio tests: a row or a nonbasic variable, its pivot's size, and its ratio.
    pub(super) candidates: Vec<(usize, f64, f64)>,
}

#[inline(always)]
fn entry(row: &mut [Pack], place: usize) -> &mut f64 {
    &mut row[place / LANES].0[place % LANES]
}

/// target += factor·source
#[inline(always)]
fn add_multiple<F: Float<Stored = Pack>>(target: &mut [Pack], factor: f64, source: &[Pack]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target = F::load(source).mul_add(F::splat(factor), F::load(target)).store();
    }
}

impl Tableau {
    /// Starts with no row, and every column nonbasic at zero.
    pub(super) fn reset(&mut self, lp: &Scaled) {
        self.width = lp.columns.len().div_ceil(LANES);
        self.basic.clear();
        self.entries.clear();
        self.nonbasic.clear();
        self.places.clear();
        for (index, column) in lp.columns.iter().enumerate() {
            self.nonbasic.push(Variable { name: Name::Column(index), value: 0.0, bounds: column.bounds });
            self.places.push(Place::Nonbasic(index));
        }
    }

    #[inline(always)]
    pub(super) fn at(&self, row: usize, place: usize) -> f64 {
        self.entries[row * self.width + place / LANES].0[place % LANES]
    }

    #[inline(always)]
    pub(super) fn cost(&self, place: usize) -> f64 {
        self.costs[place / LANES].0[place % LANES]
    }

    /// Sets the objective, and how many pivots it may take.
    #[inline(always)]
    pub(super) fn aim(&mut self, goal: Goal, pivots: usize) {
        self.pivots_left = pivots;
        self.costs.clear();
        self.costs.resize(self.width, Pack::default());
        match self.places[goal.column()] {
            Place::Nonbasic(place) => *entry(&mut self.costs, place) = goal.sign(),
            Place::Basic(row) => {
                add_multiple::<Pack>(&mut self.costs, goal.sign(), &self.entries[row * self.width..])
            }
        }
    }

    /// Counts an iteration, and tells whether there may be one.
    #[inline(always)]
    pub(super) fn may_go_on(&mut self, hints: Hints) -> bool {
        hints.spend(self.basic.len() + self.nonbasic.len());
        self.pivots_left = self.pivots_left.saturating_sub(1);
        self.pivots_left > 0 && !hints.is_interrupted()
    }

    #[inline(always)]
    pub(super) fn add_row<F: Float<Stored = Pack>>(
        &mut self,
        row: usize,
        terms: &[(usize, f64)],
        value: f64,
        bounds: [f64; 2],
        hints: Hints,
    ) {
        let start = self.entries.len();
        self.entries.resize(start + self.width, Pack::default());
        let (old, new) = self.entries.split_at_mut(start);
        for &(column, coefficient) in terms {
            match self.places[column] {
                Place::Nonbasic(place) => *entry(new, place) += coefficient,
                Place::Basic(row) => add_multiple::<F>(new, coefficient, &old[row * self.width..]),
            }
        }
        self.basic.push(Variable { name: Name::Row(row), value, bounds });
        hints.spend(terms.len() * (1 + self.width / 4));
    }

    /// Moves a nonbasic variable to `value`, and the basic ones with it.
    #[inline(always)]
    pub(super) fn shift(&mut self, place: usize, value: f64) {
        let step = value - std::mem::replace(&mut self.nonbasic[place].value, value);
        for (basic, row) in self.basic.iter_mut().zip(self.entries.chunks_exact(self.width)) {
            basic.value += step * row[place / LANES].0[place % LANES];
        }
    }

    /// Exchanges the basic variable of `row`, which goes to `bound`, with the nonbasic one at `place`.
    #[inline(always)]
    pub(super) fn pivot<F: Float<Stored = Pack>>(
        &mut self,
        row: usize,
        place: usize,
        bound: f64,
        hints: Hints,
    ) {
        // From b = p·x + Σ aₖ·xₖ follows x = b/p − Σ (aₖ/p)·xₖ.
        let inverse = 1.0 / self.at(row, place);
        let step = (bound - self.basic[row].value) * inverse;
        let span = row * self.width..(row + 1) * self.width;
        self.pivot_row.clear();
        self.pivot_row.resize(self.width, Pack::default());
        add_multiple::<F>(&mut self.pivot_row, -inverse, &self.entries[span.clone()]);
        *entry(&mut self.pivot_row, place) = inverse;

        // The old entry is masked out in a register: a scalar store would stall the load that follows it.
        let mut keep = Pack([1.0; LANES]);
        keep.0[place % LANES] = 0.0;
        let (keep, mut changed) = (F::load(&keep), 0);
        let values = self.basic.iter_mut().map(|basic| Some(&mut basic.value)).chain([None]);
        for (entries, value) in
            self.entries.chunks_exact_mut(self.width).chain([&mut self.costs[..]]).zip(values)
        {
            let factor = *entry(entries, place);
            if factor != 0.0 {
                entries[place / LANES] = (F::load(&entries[place / LANES]) * keep).store();
                if factor.abs() > NEGLIGIBLE {
                    add_multiple::<F>(entries, factor, &self.pivot_row);
                    changed += 1;
                }
                if let Some(value) = value {
                    *value += step * factor;
                }
            }
        }
        self.entries[span].copy_from_slice(&self.pivot_row);
        hints.spend(10 + changed * (2 + self.width / 2));

        self.basic[row].value = bound;
        self.nonbasic[place].value += step;
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[place]);
        for (variable, place) in
            [(self.basic[row], Place::Basic(row)), (self.nonbasic[place], Place::Nonbasic(place))]
        {
            if let Name::Column(column) = variable.name {
                self.places[column] = place;
            }
        }
    }

    #[inline(always)]
    pub(super) fn write_point(&self, point: &mut [f64]) {
        for (value, &place) in point.iter_mut().zip(&self.places) {
            *value = match place {
                Place::Basic(row) => self.basic[row].value,
                Place::Nonbasic(place) => self.nonbasic[place].value,
            };
        }
    }

    /// The reduced costs; or for a blocked row its equation, signed so that a positive weight goes with a
    /// lower bound.
    pub(super) fn combination(&self, blocked: Option<usize>) -> impl Iterator<Item = (Name, f64)> {
        let blocked = blocked
            .map(|row| (row, if self.basic[row].value < self.basic[row].bounds[0] { 1.0 } else { -1.0 }));
        let weight =
            move |place| blocked.map_or_else(|| self.cost(place), |(row, sign)| -sign * self.at(row, place));
        let nonbasic =
            self.nonbasic.iter().enumerate().map(move |(place, variable)| (variable.name, weight(place)));
        nonbasic.chain(blocked.map(|(row, sign)| (self.basic[row].name, sign)))
    }
}
