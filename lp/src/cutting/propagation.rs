//! Narrowing the ranges of the columns by the rows and the atoms, until little changes.

use std::collections::VecDeque;

use tahr_ctc::{Empty, Hints};
use tahr_expr::Workspace;
use tahr_interval::simd::{Job, Kernel, Mask, Simd};
use tahr_interval::{Interval, LinearFilter, Number};

use super::formulation::Formulation;
use crate::relaxation::atoms::Atom;
use crate::relaxation::entropy::Entropy;
use crate::relaxation::envelope::Scratch;

/// A continuous column passes a change on if it has lost this share of its width.
const SIGNIFICANT: f64 = 0.05;
/// A width below this share of its ends, or of 1, is a matter of tolerances.
const SETTLED: f64 = 1e-7;
/// One call revises each row and atom at most about this often.
const MOST_VISITS: usize = 8;
/// The work of revising a product, and a curve besides its tapes.
const WORK_OF_A_PRODUCT: usize = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct Propagator {
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    before: Vec<Interval>,
    filter: LinearFilter,
    workspace: Workspace<Interval>,
    pub(super) scratch: Scratch,
}

impl Propagator {
    /// Has every row and atom revised in the next run.
    pub(super) fn wake_all(&mut self, formulation: &Formulation) {
        let (rows, count) = (formulation.rows.len(), formulation.rows.len() + formulation.atoms.atoms.len());
        self.is_queued = vec![true; count];
        self.queue = (rows..count).chain(0..rows).map(|item| item as u32).collect();
    }

    /// Narrows one column, and notes what must be revised if that changes much.
    #[inline]
    pub(super) fn narrow(
        &mut self,
        formulation: &Formulation,
        ranges: &mut [Interval],
        column: usize,
        to: Interval,
    ) -> Result<(), Empty> {
        let before = ranges[column];
        if before.is_subset(to) {
            return Ok(());
        }
        let mut after = before.intersection(to);
        if formulation.is_integer[column] {
            after = Interval::ordered(after.lo().ceil(), after.hi().floor());
        }
        ranges[column] = Empty::check(after)?;
        let is_significant = match before.is_bounded() {
            _ if formulation.is_integer[column] && after.is_point() => true,
            true => {
                after.extent() < (1.0 - SIGNIFICANT) * before.extent()
                    && before.extent() > SETTLED * before.mag().max(1.0)
            }
            false => {
                let has_moved =
                    |before: f64, after: f64| (after - before).abs() > SIGNIFICANT * after.abs().max(1.0);
                has_moved(before.lo(), after.lo()) || has_moved(before.hi(), after.hi())
            }
        };
        if is_significant {
            self.wake(formulation, column);
        }
        Ok(())
    }

    pub(super) fn wake(&mut self, formulation: &Formulation, column: usize) {
        for &item in &formulation.uses[column] {
            if !std::mem::replace(&mut self.is_queued[item as usize], true) {
                self.queue.push_back(item);
            }
        }
    }

    pub(super) fn run(
        &mut self,
        formulation: &Formulation,
        ranges: &mut [Interval],
        hints: Hints,
    ) -> Result<(), Empty> {
        let mut outcome = Ok(());
        for _ in 0..MOST_VISITS * self.is_queued.len() {
            let Some(&item) = self.queue.front().filter(|_| outcome.is_ok()) else { break };
            outcome = match (item as usize).checked_sub(formulation.rows.len()) {
                Some(atom) => {
                    self.revise_atom(formulation, ranges, formulation.atoms.dimension + atom, hints)
                }
                None => self.revise_row(formulation, ranges, item as usize, hints),
            };
            self.queue.pop_front();
            self.is_queued[item as usize] = false;
        }
        self.queue.drain(..).for_each(|item| self.is_queued[item as usize] = false);
        outcome
    }

    fn revise_row(
        &mut self,
        formulation: &Formulation,
        ranges: &mut [Interval],
        row: usize,
        hints: Hints,
    ) -> Result<(), Empty> {
        let (terms, range) = &formulation.rows[row];
        hints.spend(2 + terms.len() / 2);
        if !may_narrow(terms, *range, ranges) {
            return Ok(());
        }
        hints.spend(4 + 2 * terms.len());
        self.before.clear();
        self.before.extend(terms.iter().map(|&(column, _)| ranges[column]));
        self.filter.narrow(terms.iter().copied(), *range, ranges).then_some(()).ok_or(Empty)?;
        for (place, &(column, _)) in terms.iter().enumerate() {
            let after = std::mem::replace(&mut ranges[column], self.before[place]);
            self.narrow(formulation, ranges, column, after)?;
        }
        Ok(())
    }

    fn revise_atom(
        &mut self,
        formulation: &Formulation,
        ranges: &mut [Interval],
        column: usize,
        hints: Hints,
    ) -> Result<(), Empty> {
        hints.spend(WORK_OF_A_PRODUCT);
        if let Some(columns) = formulation.as_product(column) {
            let sides = Kernel::current().run(Product(columns.map(|column| ranges[column])));
            for (column, side) in columns.into_iter().zip(sides) {
                self.narrow(formulation, ranges, column, side)?;
            }
        }
        let range = match *formulation.atom(column) {
            Atom::Curve { of, ref curve, .. } => {
                hints.spend(curve.cost() / 2);
                let range = curve.range(ranges[of], &mut self.scratch);
                if !range.is_subset(ranges[column]) || !range.is_bounded() || ranges[of].lo() < 0.0 {
                    let preimage = curve.preimage(ranges[of], ranges[column], &mut self.scratch);
                    self.narrow(formulation, ranges, of, preimage)?;
                    curve.range(ranges[of], &mut self.scratch)
                } else {
                    range
                }
            }
            Atom::Opaque(ref tape) => {
                hints.spend(tape.cost());
                tape.forward::<Interval>(&mut self.workspace, Mask::first(1), ranges).value()
            }
            Atom::Quotient(a, b) => ranges[a] / ranges[b],
            Atom::Product(..) | Atom::Sum(_) => Interval::ENTIRE,
        };
        let entropies = &formulation.atoms.entropies;
        let entropy = entropies.binary_search_by_key(&column, |entropy| entropy.column).ok();
        let least = entropy
            .and_then(|place| entropies[place].sides(ranges))
            .map_or(f64::NEG_INFINITY, Entropy::least);
        self.narrow(formulation, ranges, column, range.intersection((least..).into()))
    }
}

/// A quick guess in doubles: a row narrows nothing while it has more room than any of its terms has width.
#[inline]
fn may_narrow(terms: &[(usize, Interval)], range: Interval, ranges: &[Interval]) -> bool {
    let (mut least, mut most, mut widest) = (0.0, 0.0, 0.0);
    for &(column, weight) in terms {
        let (a, b) = (weight.lo() * ranges[column].lo(), weight.lo() * ranges[column].hi());
        let (lo, hi) = if a < b { (a, b) } else { (b, a) };
        (least, most, widest) = (least + lo, most + hi, if hi - lo > widest { hi - lo } else { widest });
    }
    let has_room = |bound: f64, room: f64| bound.is_infinite() || (room >= widest && room.is_finite());
    !(has_room(range.hi(), range.hi() - least) && has_room(range.lo(), most - range.lo()))
}

/// Narrows the p, a and b of p = a·b.
struct Product([Interval; 3]);

impl Job for Product {
    type Output = [Interval; 3];

    #[inline(always)]
    fn run<K: Simd>(self) -> [Interval; 3] {
        let [product, a, b] = self.0.map(Interval::<K::One>::splat);
        let image = a * b;
        if image.within(product).any() {
            return [image.store(), self.0[1], self.0[2]];
        }
        let product = product.intersection(image);
        let a = a.mul_rev(b, product);
        [product.store(), a.store(), b.mul_rev(a, product).store()]
    }
}
