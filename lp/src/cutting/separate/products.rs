//! The reformulation-linearisation technique (RLT): a linear row times the distance of a column from its bound.
//!
//! With y − l ≥ 0 and r − a·x ≥ 0, the product is not negative. It is linear in the columns of the products y·xⱼ, and
//! one that has no column is replaced by a plane of McCormick's.

use tahr_ctc::Hints;
use tahr_interval::Interval;

use super::{Site, VIOLATED};
use crate::cutting::cut::{Combination, Cut, Source};
use crate::cutting::formulation::Formulation;

/// A pair is tried if this share of the row's products have a column.
const LEAST_KNOWN: f64 = 0.2;
/// The pairs have at most so many terms in all, for each column and row of the formulation.
const MOST_TERMS: usize = 60;

/// A row and the column that multiplies it, with the column of each product that has one.
#[derive(Debug)]
struct Pair {
    row: usize,
    factor: usize,
    products: Box<[Option<u32>]>,
}

#[derive(Debug, Default)]
pub(in crate::cutting) struct Products {
    pairs: Vec<Pair>,
}

impl Products {
    pub(in crate::cutting) fn new(formulation: &Formulation) -> Self {
        let mut partners = vec![Vec::new(); formulation.width()];
        for &[a, b] in formulation.products.keys() {
            partners[a].push(b);
            partners[b].extend((a != b).then_some(a));
        }
        let mut found = Vec::new();
        for (row, (terms, _)) in formulation.rows.iter().enumerate().filter(|(_, row)| row.0.len() > 1) {
            let mut factors: Vec<usize> = terms.iter().flat_map(|term| &partners[term.0]).copied().collect();
            factors.sort_unstable();
            let known = factors
                .chunk_by(|a, b| a == b)
                .map(|same| (same.len() as f64 / terms.len() as f64, row, same[0]));
            found.extend(known.filter(|pair| pair.0 >= LEAST_KNOWN));
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut room = MOST_TERMS * (formulation.width() + formulation.rows.len());
        let pair = |(_, row, factor): (f64, usize, usize)| {
            let terms = &formulation.rows[row].0;
            room = room.checked_sub(terms.len())?;
            let product = |&(column, _): &(usize, Interval)| {
                formulation.products.get(&[column.min(factor), column.max(factor)])
            };
            Some(Pair {
                row,
                factor,
                products: terms.iter().map(|term| product(term).map(|&it| it as u32)).collect(),
            })
        };
        Self { pairs: found.into_iter().map_while(pair).collect() }
    }

    pub(in crate::cutting) fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    pub(in crate::cutting) fn separate(
        &self,
        site: Site,
        sum: &mut Combination,
        cuts: &mut Vec<Cut>,
        hints: Hints,
    ) {
        let Site { formulation, ranges, point, .. } = site;
        for pair in self.pairs.iter().filter(|pair| !ranges[pair.factor].is_point()) {
            let ((terms, range), y) = (&formulation.rows[pair.row], point[pair.factor]);
            hints.spend(1 + terms.len() / 2);
            // Only the errors of the known products can make the cut violated.
            let error = |(&(column, weight), product): (&(usize, Interval), &Option<u32>)| {
                Some(weight.lo() * (point[(*product)? as usize] - y * point[column]))
            };
            let error: f64 = terms.iter().zip(&pair.products).filter_map(error).sum();
            for row_sign in [1.0, -1.0].into_iter().filter(|_| error.abs() > VIOLATED) {
                let factor_sign = row_sign * error.signum();
                let ceiling = if row_sign > 0.0 { range.hi() } else { -range.lo() };
                let floor =
                    if factor_sign > 0.0 { ranges[pair.factor].lo() } else { -ranges[pair.factor].hi() };
                let room = (ceiling - row_sign * site.value(terms)) * (factor_sign * y - floor);
                let product = Product { site, pair, signs: [row_sign, factor_sign], ceiling, floor };
                if room < error.abs() && error.abs() - room - product.loss() > VIOLATED {
                    hints.spend(20 * terms.len());
                    cuts.extend(product.cut(sum).filter(|cut| site.violates(cut)));
                }
            }
        }
    }
}

/// (σ·y − floor)·(ceiling − ρ·a·x) ≥ 0, where the signs are ρ and σ.
struct Product<'a> {
    site: Site<'a>,
    pair: &'a Pair,
    signs: [f64; 2],
    ceiling: f64,
    floor: f64,
}

impl Product<'_> {
    /// Each term of the row with its weight in ρ·σ·y·a·x, and the column of its product.
    fn terms(&self) -> impl Iterator<Item = (usize, Interval, Option<usize>)> {
        let Self { site, pair, signs, .. } = *self;
        let is_own_square = move |column: usize| {
            column == pair.factor
                && site.formulation.is_integer[column]
                && site.ranges[column].is_subset((0.0..=1.0).into())
        };
        site.formulation.rows[pair.row].0.iter().zip(&pair.products).map(
            move |(&(column, weight), product)| {
                let product =
                    product.map(|product| product as usize).or(is_own_square(column).then_some(column));
                (column, if signs[0] == signs[1] { weight } else { -weight }, product)
            },
        )
    }

    /// The corner whose plane is nearest below weight·x·y at the point, and how far below it is.
    fn corner(&self, column: usize, weight: Interval) -> ([f64; 2], f64) {
        let (Site { ranges, point, .. }, factor) = (self.site, self.pair.factor);
        let (x, y) = (ranges[column], ranges[factor]);
        let corners = if weight.lo() > 0.0 {
            [[x.lo(), y.lo()], [x.hi(), y.hi()]]
        } else {
            [[x.lo(), y.hi()], [x.hi(), y.lo()]]
        };
        let [first, second] = corners.map(|[a, b]| {
            let loss = weight.lo() * (point[column] - a) * (point[factor] - b);
            ([a, b], if loss.is_nan() || weight.contains(0.0) { f64::INFINITY } else { loss })
        });
        if first.1 < second.1 { first } else { second }
    }

    fn loss(&self) -> f64 {
        self.terms()
            .filter(|term| term.2.is_none())
            .map(|(column, weight, _)| self.corner(column, weight).1)
            .sum()
    }

    /// ρ·σ·y·a·x − floor·ρ·a·x − ceiling·σ·y ≤ −floor·ceiling
    fn cut(&self, sum: &mut Combination) -> Option<Cut> {
        let (factor, mut most) = (self.pair.factor, -(Interval::point(self.floor) * self.ceiling));
        sum.add(factor, -self.ceiling * self.signs[1]);
        for (column, weight, product) in self.terms() {
            sum.add(column, weight * (-self.floor * self.signs[1]));
            if let Some(product) = product {
                sum.add(product, weight);
            } else {
                // weight·(x − a)·(y − b) ≥ 0
                let [a, b] = self.corner(column, weight).0;
                sum.add(column, weight * b).add(factor, weight * a);
                most += weight * a * b;
            }
        }
        self.site.finish(sum, (..=most.hi()).into(), Source::Other)
    }
}
