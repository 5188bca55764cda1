//! What is known while a file is being read.

use rustc_hash::{FxHashMap, FxHashSet};
use tahr_expr::Expr;

use super::header::Layout;
use super::problem::Problem;
use super::scanner::Scanner;
use super::sets::OrderedSets;
use crate::fault::Fault;
use crate::limits::Budget;

pub(super) struct Reader<'a> {
    pub(super) scanner: Scanner<'a>,
    pub(super) layout: &'a Layout,
    pub(super) problem: Problem,
    /// The defined variables, by index.
    pub(super) definitions: FxHashMap<usize, Expr>,
    /// The key and index of each segment that may come only once.
    pub(super) seen: FxHashSet<(u8, usize)>,
    pub(super) initial_guess: Option<Vec<f64>>,
    pub(super) sets: OrderedSets,
    pub(super) linear_terms_read: usize,
    pub(super) budget: Budget,
    pub(super) warnings: &'a mut Vec<Fault>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        scanner: Scanner<'a>,
        layout: &'a Layout,
        names: &[String],
        warnings: &'a mut Vec<Fault>,
    ) -> Self {
        Self {
            scanner,
            layout,
            problem: Problem::new(names),
            definitions: FxHashMap::default(),
            seen: FxHashSet::default(),
            initial_guess: None,
            sets: OrderedSets::default(),
            linear_terms_read: 0,
            budget: Budget::new(),
            warnings,
        }
    }
}
