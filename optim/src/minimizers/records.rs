//! What the threads of a cover know together: the certified minimisers, and how long to go on.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard};

use tahr_ctc::Empty;
use tahr_interval::{Interval, IntervalBox};

use super::certifier::Certificate;
use crate::incumbent::Incumbent;

/// A continuum of minimisers has no last cell, so the search ends after this many once a best point has resisted
/// certification. That takes an isolated one, such as a kink, down to the last digits.
const CELLS_IF_IRREGULAR: u64 = 20_000;
/// If the cloud around such a point outlasts this many, its last digits are not worth more.
const CELLS_FOR_LAST_DIGITS: u64 = 2_000;
/// While no best point has resisted, more cells are likely to finish the work, and this many only bound the time and the memory.
const CELLS_IF_REGULAR: u64 = 2_000_000;
/// Either limit grows by this many for each cell of the optimisation, and by that many for each certified minimiser.
const CELLS_PER_EARLIER_CELL: u64 = 10;
const CELLS_PER_MINIMIZER: u64 = 500;
/// A periodic objective may have minimisers without end, and each one that is known slows every later cell.
const MOST_CERTIFICATES: usize = 5000;
/// A local search's value is a tie if it is this near to the best, as a share of it or in any case.
const RELATIVE_TIE: f64 = 1e-9;
const ABSOLUTE_TIE: f64 = 1e-28;

#[derive(Debug, Default)]
struct Findings {
    /// Their thin boxes are disjoint.
    certificates: Vec<Certificate>,
    /// The best feasible point at which a local search ended without a certificate, after its value.
    doubt: Option<(f64, IntervalBox)>,
}

#[derive(Debug)]
pub(super) struct Records {
    pub(super) incumbent: Arc<Incumbent>,
    findings: RwLock<Findings>,
    cells: AtomicU64,
    earlier_cells: u64,
}

impl Records {
    /// For a search that starts from so many `roots`, after an optimisation of so many cells. The roots count as
    /// explored, so that a search that is resumed again and again still ends.
    pub(super) fn new(incumbent: Arc<Incumbent>, roots: usize, earlier_cells: u64) -> Self {
        Self { incumbent, findings: RwLock::default(), cells: (roots as u64).into(), earlier_cells }
    }

    fn findings(&self) -> RwLockReadGuard<'_, Findings> {
        self.findings.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the box `x` is in the basin of a certified minimiser.
    pub(super) fn is_known(&self, x: &IntervalBox) -> bool {
        self.findings().certificates.iter().any(|known| x.is_subset(&known.basin))
    }

    /// Records a minimiser, unless it is one of those that are known, or worse than one, or may be either.
    pub(super) fn add(&self, new: Certificate) -> bool {
        let mut findings = self.findings.write().unwrap_or_else(PoisonError::into_inner);
        let is_apart =
            |known: &Certificate| !new.thin.is_subset(&known.basin) && !new.thin.intersects(&known.thin);
        let is_new = findings.certificates.iter().all(is_apart);
        if is_new {
            tracing::debug!(thin = %new.thin, basin = %new.basin, "local minimiser");
            self.incumbent.cap(new.value.hi().next_up());
            findings.certificates.push(new);
        }
        is_new
    }

    /// Records a feasible point that looks like a local minimiser, but has no certificate.
    pub(super) fn doubt(&self, value: f64, point: IntervalBox) {
        let doubt = &mut self.findings.write().unwrap_or_else(PoisonError::into_inner).doubt;
        *doubt = doubt.take().filter(|known| known.0 <= value).or(Some((value, point)));
    }

    pub(super) fn is_tie(&self, value: f64) -> bool {
        let cutoff = self.incumbent.cutoff();
        value <= cutoff + RELATIVE_TIE * cutoff.abs() + ABSOLUTE_TIE
    }

    /// Removes from the box `x` what lies in a basin, where the rest is one box. Further sides of `x` stay as they are.
    pub(super) fn cut_out(&self, x: &mut [Interval]) -> Result<(), Empty> {
        for Certificate { basin, .. } in &self.findings().certificates {
            let mut outside = (0..basin.len()).filter(|&variable| !x[variable].is_subset(basin[variable]));
            match (outside.next(), outside.next()) {
                (None, _) => return Err(Empty),
                (Some(variable), None) => {
                    let (side, hole) = (x[variable], basin[variable]);
                    if hole.contains(side.lo()) {
                        x[variable] = Interval::new(hole.hi(), side.hi());
                    } else if hole.contains(side.hi()) {
                        x[variable] = Interval::new(side.lo(), hole.lo());
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Counts a cell, and tells whether the search has had as many as it is worth.
    pub(super) fn is_exhausted(&self) -> bool {
        let (cells, known) = (self.cells.fetch_add(1, Relaxed), self.findings().certificates.len());
        let extra = (self.earlier_cells.saturating_mul(CELLS_PER_EARLIER_CELL))
            .saturating_add(CELLS_PER_MINIMIZER * known as u64);
        let cells = cells.saturating_sub(extra);
        known >= MOST_CERTIFICATES
            || cells > CELLS_IF_REGULAR
            || (cells > CELLS_IF_IRREGULAR && self.is_irregular())
    }

    /// Whether it is time to settle for fewer digits.
    pub(super) fn is_weary(&self) -> bool {
        self.cells.load(Relaxed) > CELLS_FOR_LAST_DIGITS && self.is_irregular()
    }

    fn is_irregular(&self) -> bool {
        let doubt = self.findings().doubt.clone().filter(|doubt| self.is_tie(doubt.0));
        let best = self.incumbent.best().point.clone();
        best.is_none_or(|best| !self.is_known(&best)) || doubt.is_some_and(|doubt| !self.is_known(&doubt.1))
    }

    /// The certified minimisers that are not proved worse than another point.
    pub(super) fn contenders(&self) -> Vec<Certificate> {
        let (cutoff, all) = (self.incumbent.cutoff(), &self.findings().certificates);
        all.iter().filter(|known| known.value.lo() < cutoff).cloned().collect()
    }
}
