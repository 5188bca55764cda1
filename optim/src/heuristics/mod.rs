//! Ways to look for feasible points. They only guess; a point counts once intervals prove it feasible.

mod disjuncts;
mod inner_box;
mod inner_linear;
mod local_search;

use std::fmt;

pub use disjuncts::Disjuncts;
use dyn_clone::DynClone;
pub use inner_box::InnerBox;
pub use inner_linear::InnerLinear;
pub use local_search::LocalSearch;
use tahr_ctc::Hints;
use tahr_interval::Interval;

/// The cell in which to look.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Site<'a> {
    /// The cell's box, without the objective.
    pub region: &'a [Interval],
    /// A promising point of it: the relaxation's optimum if there is one, otherwise the middle. Its integer
    /// variables are rounded.
    pub guess: &'a [f64],
}

/// What became of a point that a heuristic offered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Offer {
    /// It is proved feasible, and is the best so far.
    Better,
    /// Its objective is no better than the best so far, so its feasibility was not examined.
    NoBetter,
    /// It would be better, but could not be proved feasible.
    Unproved,
}

/// Looks for good feasible points of a minimisation.
pub trait Heuristic: DynClone + Send {
    /// Offers any number of points, in or out of the site.
    fn search(&mut self, site: Site, offer: &mut dyn FnMut(&[f64]) -> Offer, hints: Hints);
}

dyn_clone::clone_trait_object!(Heuristic);

impl fmt::Debug for dyn Heuristic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Heuristic")
    }
}

/// Offers the site's guess, its middle, and its roundest point.
#[derive(Clone, Debug, Default)]
pub struct Probing {
    point: Vec<f64>,
}

impl Heuristic for Probing {
    fn search(&mut self, site: Site, offer: &mut dyn FnMut(&[f64]) -> Offer, _: Hints) {
        offer(site.guess);
        for choice in [Interval::mid, Interval::simplest] {
            self.point.clear();
            self.point.extend(site.region.iter().map(|&side| choice(side)));
            if self.point != site.guess {
                offer(&self.point);
            }
        }
    }
}
