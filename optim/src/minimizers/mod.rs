//! Boxes that cover every global minimiser, with a certificate for each one that is regular.
//!
//! The optimisation drops a cell once it cannot beat the best point by the gap. So a second search follows it, which
//! drops only what is proved worse than a feasible point, or to hold no local minimiser. It runs the same stages with
//! a cutoff just above the best value. Each of them keeps either every feasible point below the cutoff, or every local
//! minimiser: the first-order conditions move a variable to its bound only where the slope is never zero.

mod basin;
mod case;
mod certifier;
mod clouds;
mod cover;
mod explorer;
mod lagrangian;
mod newton;
mod records;

use std::collections::HashSet;

use tahr_ctc::Hints;
use tahr_expr::{Sense, System};
use tahr_interval::{Interval, IntervalBox};
use tahr_paver::{Class, SearchError};
use tahr_solver::Enclosure;

use self::case::Case;
use self::certifier::Certifier;
use self::clouds::hull;
use self::cover::{Cover, Earlier};
use crate::decompose::Piece;
use crate::deferred::LARGE;
use crate::minimization::Part;
use crate::problem::Objective;
use crate::{Optimizer, Optimum, Status};

/// The minimisers of independent pieces combine in every way. Beyond this many boxes, a piece gives only its hull.
const MOST_COMBINATIONS: usize = 100_000;
/// Boxes without a certificate say little one by one, so this many suffice.
const MOST_UNKNOWN_COMBINATIONS: usize = 1000;
/// A stopped search must end promptly, so it certifies its best point only up to this many variables.
const MOST_VARIABLES_IN_HASTE: usize = 30;

impl Optimizer<'_> {
    /// Adds to the `optimum` of the minimisation `whole` its minimisers, which all lie in the `roots`.
    pub(crate) fn add_minimizers(
        &self,
        whole: &System,
        roots: &[IntervalBox],
        sense: Sense,
        optimum: &mut Optimum,
    ) -> Result<(), SearchError> {
        let inside = |region: &IntervalBox| {
            let mut region = region.clone();
            region.intersect_with(&whole.domain());
            Some(region).filter(|region| !region.has_no_point())
        };
        let roots = &roots.iter().filter_map(inside).collect::<Vec<_>>();
        let all = |class| roots.iter().map(|region| Enclosure::new(class, region.clone())).collect();
        optimum.minimizers = Some(match optimum.status {
            Status::Infeasible => Vec::new(),
            Status::Unbounded => all(Class::Unknown),
            Status::Stopped(_) => [Vec::from_iter(near_best(whole, optimum)), all(Class::Pending)].concat(),
            _ => {
                let covers = self.cover_pieces(whole, roots, sense, optimum)?;
                self.sharpen(whole, &covers, optimum);
                combined(whole, covers)
            }
        });
        Ok(())
    }

    /// A point is a global, or a local, minimiser exactly if its projection on each piece is one.
    fn cover_pieces(
        &self,
        whole: &System,
        roots: &[IntervalBox],
        sense: Sense,
        optimum: &mut Optimum,
    ) -> Result<Vec<(Piece, Cover)>, SearchError> {
        let mut pieces = self.strategy.pieces(whole);
        let is_whole = pieces.len() < 2;
        if is_whole {
            pieces = vec![Piece::default()];
            pieces[0].variables.extend(0..whole.dimension());
        }
        let bounds = Interval::new(optimum.lower, optimum.upper);
        let earlier =
            Earlier { cells: optimum.cells, bounds: if sense == Sense::Maximize { -bounds } else { bounds } };
        let (mut covers, mut last) = (Vec::<(Piece, Cover)>::new(), None);
        for piece in pieces {
            let part = match is_whole {
                true => Part { system: whole.clone(), unsplit: self.unsplit.clone() },
                false => self.part(&piece, whole, Interval::ZERO)?,
            };
            let project = |x: &IntervalBox| {
                piece.variables.iter().map(|&variable| x[variable]).collect::<IntervalBox>()
            };
            let mut seen = HashSet::new();
            let own: Vec<_> =
                roots.iter().map(project).filter(|region| seen.insert(region.to_vec())).collect();
            let point = optimum.point.as_ref().map(|point| project(point).mid());
            let is_same = last.as_ref().is_some_and(|(other, roots)| *other == part && *roots == own);
            let cover = match covers.last().map(|last| &last.1) {
                Some(same) if is_same => Cover { cells: 0, ..same.clone() },
                Some(&Cover { stop: stop @ Some(_), .. }) => {
                    let boxes = own.iter().map(|region| Enclosure::new(Class::Pending, region.clone()));
                    Cover { boxes: boxes.collect(), lower: f64::NEG_INFINITY, point: None, stop, cells: 0 }
                }
                _ => {
                    let left = self
                        .search
                        .cell_limit()
                        .map_or(u64::MAX, |limit| limit.saturating_sub(optimum.cells));
                    self.cover(&part, &own, point, earlier, &self.search.clone().max_cells(left))?
                }
            };
            optimum.cells += cover.cells;
            last = Some((part, own));
            covers.push((piece, cover));
        }
        Ok(covers)
    }

    /// Takes the better point and the better bound that the covers have found, and their status.
    fn sharpen(&self, whole: &System, covers: &[(Piece, Cover)], optimum: &mut Optimum) {
        let mut point = whole.domain();
        let embed =
            |(piece, cover): &(Piece, Cover)| cover.point.as_ref().map(|own| piece.embed(own, &mut point));
        if covers.iter().map(embed).all(|embedded| embedded.is_some()) {
            let (value, is_defined) =
                Objective::new(whole, self.strategy.fit(whole).as_ref()).enclose(&point);
            if is_defined && value.hi() < optimum.upper {
                (optimum.upper, optimum.point) = (value.hi(), Some(point));
            }
        }
        let lower: Interval = covers.iter().map(|(_, cover)| Interval::from(cover.lower..)).sum();
        optimum.lower = optimum.lower.max(lower.lo());
        optimum.near_miss.take_if(|miss| self.gap.is_met(miss.value, optimum.upper));
        optimum.status = match covers.iter().find_map(|(_, cover)| cover.stop) {
            Some(stop) => Status::Stopped(stop),
            None if self.gap.is_met(optimum.lower, optimum.upper) => Status::Optimal,
            None => optimum.status,
        };
    }
}

/// The local minimiser at the best point of a search that was stopped, if its proof is quick.
fn near_best(whole: &System, optimum: &Optimum) -> Option<Enclosure> {
    let is_small = || whole.dimension() <= MOST_VARIABLES_IN_HASTE && whole.node_count() <= LARGE;
    let (point, hints) = (optimum.point.as_ref().filter(|_| is_small())?, Hints::default());
    let mut certifier = Certifier::new(whole, Case::of(whole, point, hints), None)?;
    let guess = certifier.descend(&point.mid(), hints)?;
    let certificate = certifier.certify(&guess, hints).filter(|it| it.value.lo() <= optimum.upper)?;
    Some(Enclosure::new(Class::Solution, certificate.thin))
}

/// Every combination of a box from each piece. It has the weakest of their classes.
fn combined(whole: &System, mut covers: Vec<(Piece, Cover)>) -> Vec<Enclosure> {
    while covers.len() > 1 {
        let count = |keep: fn(Class) -> bool| {
            let own = |cover: &Cover| cover.boxes.iter().filter(|enclosure| keep(enclosure.class)).count();
            covers.iter().map(|(_, cover)| own(cover)).fold(1, usize::saturating_mul)
        };
        let unknown =
            count(|class| class != Class::Pending).saturating_sub(count(|class| class == Class::Solution));
        if count(|_| true) <= MOST_COMBINATIONS && unknown <= MOST_UNKNOWN_COMBINATIONS {
            break;
        }
        let Some((_, largest)) = covers.iter_mut().max_by_key(|(_, cover)| cover.boxes.len()) else { break };
        let class = largest.boxes.iter().map(|enclosure| enclosure.class).fold(Class::Unknown, Class::max);
        largest.boxes = vec![Enclosure::new(class, hull(&largest.boxes))];
    }
    if covers.iter().any(|(_, cover)| cover.boxes.is_empty()) {
        return Vec::new();
    }
    let mut boxes = vec![Enclosure::new(Class::Solution, whole.domain())];
    for (piece, cover) in &covers {
        let extend = |(rest, own): (&Enclosure, &Enclosure)| {
            let mut both = Enclosure::new(rest.class.max(own.class), rest.region.clone());
            piece.embed(&own.region, &mut both.region);
            both
        };
        boxes = boxes
            .iter()
            .flat_map(|rest| cover.boxes.iter().map(move |own| (rest, own)))
            .map(extend)
            .collect();
    }
    boxes.sort_by_key(|enclosure| enclosure.class);
    boxes
}
