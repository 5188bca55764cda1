//! Two trees for one problem, which take turns: that of the first stages, and that of branch and cut.
//!
//! The first closes most small problems at once, and is the stronger where propagation does more than any relaxation.
//! Nothing at the root tells which will win, so if it has not finished after some work, the second starts afresh. Each
//! covers the whole problem, and they share the best point. The search ends when either has no cell left.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use tahr_paver::Cell;

use crate::BranchAndCut;
use crate::deferred::WORK_OF_A_NODE;
use crate::explorer::Memo;

/// The work of the first turn: about 2 ms with integers, and otherwise about 40 ms.
const FIRST_TURN_WITH_INTEGERS: u64 = 300_000;
const FIRST_TURN: u64 = 8_000_000;
/// With up to this many variables and no integer, the first tree nearly always wins, so that turn is about 0.4 s.
const FEW_VARIABLES: usize = 25;
const FIRST_TURN_WITH_FEW: u64 = 80_000_000;
/// Each comparison that a tree loses cuts its share of the work to this much, down to that much of the other's. A
/// tree may trail until just before it ends, but the first seldom does so with integers, or with this many variables.
const MANY_VARIABLES: usize = 50;
const DECLINE_OF_OUTSIDER: f64 = 0.25;
const DECLINE: f64 = 0.75;
const LEAST_SHARE: f64 = 0.03;
/// A round of two turns adds this share to the work so far.
const GROWTH: f64 = 0.5;
/// Bounds that differ by less than this share of the gap are tied.
const TIE: f64 = 0.02;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Tree {
    #[default]
    First,
    Cutting,
}

impl Tree {
    fn other(self) -> Self {
        if self == Self::First { Self::Cutting } else { Self::First }
    }
}

struct Runner {
    /// Its cells that have left the search until its next turn.
    parked: Vec<Cell<Memo>>,
    work: u64,
    /// Its bound when it last led.
    compared: f64,
    /// Its last known bound, and its share of a round.
    bound: f64,
    share: f64,
}

struct State {
    active: Tree,
    /// The work that is left of this turn.
    left: u64,
    runners: [Runner; 2],
    /// The first tree has come to a cell that it can neither bound nor split.
    is_stalled: bool,
}

pub(crate) struct Race {
    state: Mutex<State>,
    /// Branch and cut is likely to win.
    has_favourite: bool,
    /// The threads' stages are clones of this one, so that they share its root.
    pub(crate) stage: OnceLock<BranchAndCut>,
}

impl Race {
    /// Both trees start from `roots`, on a model with so many nodes.
    pub(crate) fn new(roots: &[Cell<Memo>], has_integers: bool, nodes: usize) -> Self {
        let mut runners = [(); 2].map(|()| Runner {
            parked: Vec::new(),
            work: 0,
            bound: f64::NEG_INFINITY,
            compared: f64::NEG_INFINITY,
            share: 1.0,
        });
        runners[1].parked = roots.to_vec();
        runners[1].parked.iter_mut().for_each(|cell| cell.memo.tree = Tree::Cutting);
        let variables = roots.first().map_or(0, |root| root.region.len() - 1);
        let turn = match variables {
            _ if has_integers => FIRST_TURN_WITH_INTEGERS,
            ..=FEW_VARIABLES => FIRST_TURN_WITH_FEW,
            _ => FIRST_TURN,
        };
        let state = State {
            active: Tree::First,
            left: turn.max((WORK_OF_A_NODE * nodes) as u64),
            runners,
            is_stalled: false,
        };
        let has_favourite = has_integers || variables >= MANY_VARIABLES;
        Self { state: state.into(), has_favourite, stage: OnceLock::new() }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The most work that a cell of `tree` may take. One of the first can cost as much as all the work so far, so
    /// once the other has started, it must end about when its turn does.
    pub(crate) fn allowance(&self, tree: Tree) -> u64 {
        let state = self.lock();
        let is_limited = tree == Tree::First && state.runners[1].work > 0;
        if is_limited { state.left.saturating_add(FIRST_TURN) } else { u64::MAX }
    }

    /// Takes a cell out of the search if it is not its tree's turn, and tells whether it did.
    pub(crate) fn parks(&self, cell: &Cell<Memo>) -> bool {
        let mut state = self.lock();
        let is_waiting = cell.memo.tree != state.active;
        state.runners[cell.memo.tree as usize].parked.extend(is_waiting.then(|| cell.clone()));
        is_waiting
    }

    /// Ends the first tree's turn at a cell that it would give up without a bound. Tells whether that is the first
    /// such cell, which is then to be kept, since the other tree may do better.
    pub(crate) fn stalls(&self) -> bool {
        let mut state = self.lock();
        let is_new = !std::mem::replace(&mut state.is_stalled, true);
        if is_new && state.active == Tree::First {
            state.left = 0;
        }
        is_new
    }

    /// Counts the work on a cell of `tree`, whose best bound is `bound`. If that ends a turn, it returns the cells of the
    /// other tree, which the caller must open.
    pub(crate) fn record(&self, tree: Tree, work: u64, bound: f64, cutoff: f64) -> Vec<Cell<Memo>> {
        let mut state = self.lock();
        let runner = &mut state.runners[tree as usize];
        (runner.work, runner.bound) = (runner.work + work, bound);
        if tree != state.active {
            return Vec::new();
        }
        state.left = state.left.saturating_sub(work);
        if state.left > 0 {
            return Vec::new();
        }
        tracing::debug!(?tree, work = state.runners[tree as usize].work, bound, cutoff, "a turn ends");
        if tree == Tree::Cutting && state.is_stalled && bound > f64::NEG_INFINITY {
            state.left = u64::MAX;
            return Vec::new();
        } else if tree == Tree::Cutting {
            self.compare(&mut state.runners, cutoff);
        }
        let (next, runners) = (tree.other(), &state.runners);
        let round = GROWTH * (runners[0].work + runners[1].work) as f64;
        let turn = (round * runners[next as usize].share / (runners[0].share + runners[1].share)) as u64;
        // A short first turn shows whether branch and cut has any bound to offer.
        let turn = if runners[1].work == 0 && !self.has_favourite { turn.min(FIRST_TURN) } else { turn };
        (state.active, state.left) = (next, if state.is_stalled { turn.max(FIRST_TURN) } else { turn });
        // They left newest first. In their old order, a search that dives to save memory goes on where it was.
        state.runners[next as usize].parked.drain(..).rev().collect()
    }

    fn compare(&self, runners: &mut [Runner; 2], cutoff: f64) {
        let [first, cutting] = runners.each_ref().map(|runner| runner.bound);
        let gap = if cutoff.is_finite() { cutoff - first.max(cutting) } else { first.max(cutting).abs() };
        let has_lost = [cutting - first > TIE * gap, first - cutting > TIE * gap];
        // Against a favourite, the first tree must lead and still be gaining.
        let is_ahead = has_lost[1] && first - std::mem::replace(&mut runners[0].compared, first) > TIE * gap;
        let has_lost = if self.has_favourite { [!is_ahead, is_ahead] } else { has_lost };
        let declines = [if self.has_favourite { DECLINE_OF_OUTSIDER } else { DECLINE }, DECLINE];
        for ((runner, has_lost), decline) in runners.iter_mut().zip(has_lost).zip(declines) {
            runner.share = if has_lost {
                (runner.share * decline).max(LEAST_SHARE)
            } else {
                (runner.share / decline).min(1.0)
            };
        }
        if cutting == f64::NEG_INFINITY && !self.has_favourite {
            runners[1].share = LEAST_SHARE;
        }
    }

    /// The open cells of one tree, from those of both that the search has left: of the tree with the better bound, or
    /// else of that which has done more.
    pub(crate) fn finish(&self, pending: Vec<Cell<Memo>>) -> Vec<Cell<Memo>> {
        let runners = &mut self.lock().runners;
        pending.into_iter().for_each(|cell| runners[cell.memo.tree as usize].parked.push(cell));
        let standing = |runner: &Runner| {
            (runner.parked.iter().map(|cell| cell.priority).fold(f64::INFINITY, f64::min), runner.work)
        };
        std::mem::take(&mut runners[usize::from(standing(&runners[1]) > standing(&runners[0]))].parked)
    }
}
