//! The search loop and the bisectors.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use tahr_ctc::{Interrupt, Smear, SmearKind};
use tahr_expr::{System, variables};
use tahr_interval::{Interval, IntervalBox};
use tahr_paver::{
    Bisector, Cell, Explorer, LargestFirst, Order, Outcome, RoundRobin, Search, Step, Stop, split_point,
};

/// Halves an interval down to a width of one, preferring high values in best-first search.
#[derive(Clone)]
struct Units;

impl Explorer for Units {
    type Memo = ();
    type Output = Vec<f64>;

    fn explore(&mut self, cell: &mut Cell, step: &mut Step<Self>) {
        let side = cell.region[0];
        if side.width() <= 1.0 {
            step.count_solution();
            return step.output().push(side.lo());
        }
        for half in [Interval::new(side.mid(), side.hi()), Interval::new(side.lo(), side.mid())] {
            let child = step.push(cell);
            (child.region[0], child.priority, child.depth) = (half, -half.hi(), cell.depth + 1);
        }
    }
}

fn run(search: Search, length: f64) -> Outcome<Vec<f64>, ()> {
    search.run(Units, [Cell::new([0.0..=length].into())]).unwrap()
}

fn covered(outcome: &Outcome<Vec<f64>, ()>) -> f64 {
    outcome.outputs.concat().len() as f64
        + outcome.pending.iter().map(|cell| cell.region.width()).sum::<f64>()
}

#[test]
fn each_order_takes_the_cells_in_its_own_way() {
    let one = || Search::default().threads(1);
    assert_eq!(run(one(), 4.0).outputs, [[0.0, 1.0, 2.0, 3.0]]);
    assert_eq!(run(one().order(Order::Best), 4.0).outputs, [[3.0, 2.0, 1.0, 0.0]]);
    let level = run(one().order(Order::Breadth).max_cells(7), 64.0).pending;
    assert_eq!(level.iter().map(|cell| cell.region.width()).collect::<Vec<_>>(), [8.0; 8]);
}

#[test]
fn threads_explore_every_cell_once() {
    for order in [Order::Depth, Order::Breadth, Order::Best] {
        let outcome = run(Search::default().order(order).threads(5), 65536.0);
        let mut units = outcome.outputs.concat();
        units.sort_by(f64::total_cmp);
        assert!(units.iter().copied().eq((0..65536).map(f64::from)));
        assert_eq!((outcome.cells, outcome.stop), (2 * 65536 - 1, None));
    }
}

#[test]
fn every_limit_stops_with_nothing_lost() {
    let (length, raised) = (2.0_f64.powi(50), Interrupt::default());
    raised.raise();
    for threads in [1, 3] {
        let search = || Search::default().threads(threads);
        let cases = [
            (search().max_cells(100_000), Stop::CellLimit),
            (search().max_solutions(50_000), Stop::SolutionLimit),
            (search().timeout(Duration::from_millis(20)), Stop::Timeout),
            (search().interrupt(raised.clone()), Stop::Interrupted),
        ];
        for (search, stop) in cases {
            let outcome = run(search, length);
            assert_eq!((outcome.stop, covered(&outcome)), (Some(stop), length));
        }
    }
}

#[test]
fn a_search_goes_on_from_the_pending_cells() {
    let first = run(Search::default().threads(1).max_solutions(3), 8.0);
    let second = Search::default().threads(1).run(Units, first.pending).unwrap();
    assert_eq!((first.outputs.concat().len(), second.outputs.concat().len()), (3, 5));
}

#[test]
fn the_progress_callback_sees_a_valid_bound_and_can_cancel() {
    let (interrupt, seen) = (Interrupt::default(), Arc::new(Mutex::new(None)));
    let (cancel, record) = (interrupt.clone(), Arc::clone(&seen));
    let search =
        Search::default().order(Order::Best).threads(2).interrupt(interrupt).progress(move |progress| {
            record.lock().unwrap().get_or_insert(*progress);
            cancel.raise();
        });
    let outcome = run(search, 2.0_f64.powi(50));
    let progress = seen.lock().unwrap().unwrap();
    assert_eq!(outcome.stop, Some(Stop::Interrupted));
    assert!(outcome.pending.iter().all(|cell| cell.priority >= progress.lowest_priority));
}

/// Drops the lower three quarters of the first cell, and then goes round for ever.
#[derive(Clone)]
struct Quarters;

impl Explorer for Quarters {
    type Memo = ();
    type Output = ();

    fn explore(&mut self, cell: &mut Cell, step: &mut Step<Self>) {
        match cell.region[0] {
            side if side.hi() < 4.0 => {}
            side if side.lo() == 0.0 => step.bisect(cell, 0, 2.0),
            side if side.lo() == 2.0 => {
                [3.0..=4.0, 2.0..=3.0].into_iter().for_each(|half| step.push(cell).region[0] = half.into())
            }
            _ => _ = step.push(cell),
        }
    }
}

#[test]
fn the_share_that_is_done_is_that_of_the_finished_cells() {
    let (interrupt, seen) = (Interrupt::default(), Arc::new(Mutex::new(String::new())));
    let (cancel, record) = (interrupt.clone(), Arc::clone(&seen));
    let search = Search::default().threads(1).interrupt(interrupt).progress(move |progress| {
        if progress.cells > 4 {
            *record.lock().unwrap() = progress.share_done();
            cancel.raise();
        }
    });
    search.run(Quarters, [Cell::new([0.0..=4.0].into())]).unwrap();
    assert_eq!(*seen.lock().unwrap(), "about 75% done");
}

#[derive(Clone)]
struct Faulty;

impl Explorer for Faulty {
    type Memo = ();
    type Output = ();

    fn explore(&mut self, cell: &mut Cell, step: &mut Step<Self>) {
        assert!(cell.depth < 1_000_000, "a user's bug");
        step.push(cell).depth += 1;
    }
}

#[test]
#[should_panic(expected = "a user's bug")]
fn a_panic_in_one_thread_does_not_hang_the_others() {
    let _ = Search::default().threads(3).run(Faulty, [Cell::new([0.0].into())]);
}

#[test]
fn the_split_point_is_strictly_inside_any_side() {
    let ends = [
        f64::NEG_INFINITY,
        f64::MIN,
        -1e200,
        -1e11,
        -3.0,
        -1.0,
        -1e-320,
        0.0,
        1e-320,
        1.0,
        1.0 + 1e-15,
        1e11,
        1e200,
        f64::MAX,
        f64::INFINITY,
    ];
    for (lo, hi) in ends.iter().flat_map(|&lo| ends.map(|hi| (lo, hi))).filter(|(lo, hi)| lo.next_up() < *hi)
    {
        let point = split_point(Interval::new(lo, hi));
        assert!(lo < point && point < hi, "{point} for [{lo}, {hi}]");
    }
}

#[test]
fn each_bisector_chooses_by_its_own_rule() {
    let region = IntervalBox::from([0.0..=1.0, 0.0..=1.0, 0.0..=1.0, 0.0..=1.0, 0.0..=2.0]);
    let all = [0, 1, 2, 3, 4];
    assert_eq!([None, Some(1), Some(4)].map(|last| RoundRobin.choose(&region, &[0, 1, 3], last)), [0, 3, 0]);
    assert_eq!(LargestFirst.choose(&region, &all, None), 4);

    let x @ [a, b, c, d, e] = &variables(["a", "b", "c", "d", "e"]);
    let rows = [100.0 * a + 60.0 * b, 60.0 * b + 20.0 * d, c.clone(), d + 0.25 * e, d + 0.25 * e + 1.0];
    let system =
        System::builder().variables(x, ..).constraints(rows.map(|row| row.equals(0.0))).build().unwrap();
    let kinds = [SmearKind::Max, SmearKind::Sum, SmearKind::MaxRelative, SmearKind::SumRelative];
    assert_eq!(kinds.map(|kind| Smear::new(&system, kind).choose(&region, &all, None)), [0, 1, 2, 3]);
}

/// Postpones every half that it makes, and keeps the cells of the fifth round.
#[derive(Clone, Default)]
struct Rounds(u32);

impl Explorer for Rounds {
    type Memo = ();
    type Output = Vec<u32>;

    fn explore(&mut self, cell: &mut Cell, step: &mut Step<Self>) {
        if cell.depth > self.0 { step.postpone(cell) } else { step.bisect(cell, 0, cell.region[0].mid()) }
    }

    fn next_round(&mut self, postponed: &mut Vec<Cell>, output: &mut Vec<u32>) {
        self.0 += 1;
        if self.0 == 5 {
            output.extend(postponed.drain(..).map(|cell| cell.depth));
        }
    }
}

#[test]
fn postponed_cells_come_back_in_rounds_or_are_pending() {
    let root = || [Cell::new([0.0..=1.0].into())];
    for threads in [1, 3] {
        let outcome = Search::default().threads(threads).run(Rounds::default(), root()).unwrap();
        assert_eq!((outcome.outputs.concat(), outcome.stop), (vec![5; 32], None));
    }
    let stopped = Search::default().threads(1).max_cells(14).run(Rounds::default(), root()).unwrap();
    assert_eq!(stopped.pending.iter().map(|cell| cell.region.width()).sum::<f64>(), 1.0);
}
