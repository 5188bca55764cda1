//! The monomials of some variables up to a degree, and their multiplication table.

use std::ops::Range;

use rustc_hash::FxHashMap;

/// They come by degree: first 1, then the variables in order.
#[derive(Debug)]
pub(crate) struct Monomials {
    /// Where each degree starts, and at last their count.
    starts: Vec<usize>,
    /// For each one, its products with all those that keep the degree within the limit.
    products: Vec<Vec<u16>>,
    /// Whether each is a square, and so is not negative.
    squares: Vec<bool>,
}

impl Monomials {
    /// How many there would be.
    pub(crate) fn count(variables: usize, degree: usize) -> usize {
        (1..=degree).fold(1, |count: usize, step| count.saturating_mul(variables + step) / step)
    }

    pub(crate) fn new(variables: usize, degree: usize) -> Self {
        // Each is the sorted list of its factors.
        let (mut all, mut starts) = (vec![Vec::<usize>::new()], vec![0, 1]);
        for lower in 0..degree {
            for place in starts[lower]..starts[lower + 1] {
                for variable in all[place].last().copied().unwrap_or(0)..variables {
                    all.push([&all[place][..], &[variable]].concat());
                }
            }
            starts.push(all.len());
        }
        let places: FxHashMap<&[usize], u16> = all.iter().map(Vec::as_slice).zip(0..).collect();
        let mut factors = Vec::new();
        let mut product = |a: &[usize], b: &[usize]| {
            factors.clear();
            factors.extend(a.iter().chain(b));
            factors.sort_unstable();
            places[&factors[..]]
        };
        let products =
            all.iter().map(|a| all[..starts[degree - a.len() + 1]].iter().map(|b| product(a, b)).collect());
        let squares = all.iter().map(|factors| factors.chunk_by(|a, b| a == b).all(|run| run.len() % 2 == 0));
        Self { products: products.collect(), squares: squares.collect(), starts }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.squares.len()
    }

    #[inline(always)]
    pub(crate) fn degree(&self) -> usize {
        self.starts.len() - 2
    }

    #[inline(always)]
    pub(crate) fn of_degree(&self, degree: usize) -> Range<usize> {
        self.starts[degree]..self.starts[degree + 1]
    }

    #[inline(always)]
    pub(crate) fn products(&self) -> &[Vec<u16>] {
        &self.products
    }

    #[inline(always)]
    pub(crate) fn is_square(&self, place: usize) -> bool {
        self.squares[place]
    }
}
