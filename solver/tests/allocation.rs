//! Once warm, neither a contraction nor the search around it allocates.

use std::sync::Mutex;

use tahr_ctc::{Contractor, Hints};
use tahr_expr::System;
use tahr_interval::Interval;
use tahr_solver::{Search, Solver, Technique, default_contractor};

/// The tests take turns. A process has one node for each expression, so a node that one test keeps alive is
/// an allocation that the other's set-up is spared.
static TURN: Mutex<()> = Mutex::new(());

/// A dense system with no root, which takes many cells to show.
fn system() -> System {
    let model = "variables x[9] in [-3,3]; constraints
        for i=1:9; sum(j=1:9, sin(i*j+1)*x(j)*x(i) + cos(i+j*j)*x(j)^3) + sin(9*x(i)) = 0.3*i; end
        sum(j=1:9, x(j)^2) >= 40; end";
    tahr_model::parse("dense", model).unwrap().into_system()
}

#[test]
fn a_warm_contractor_allocates_nothing() {
    let _turn = TURN.lock();
    let system = system();
    let (mut contractor, mut region) = (default_contractor(&system, &Default::default()), system.domain());
    let mut contract_boxes = |first: u32| {
        for seed in first..first + 300 {
            for (variable, side) in (0..).zip(region.iter_mut()) {
                *side = Interval::point(2.5 * f64::from(seed * 9 + variable).sin())
                    .inflate(f64::from(seed % 5 + 1) / 3.0);
            }
            let _ =
                contractor.contract(&mut region, Hints::default().with_impact(Some(&[seed as usize % 9])));
        }
    };
    contract_boxes(0);
    assert_eq!(allocation_counter::measure(|| contract_boxes(300)).count_total, 0);
}

#[test]
fn a_longer_search_allocates_only_for_a_deeper_stack() {
    let _turn = TURN.lock();
    let system = system();
    let allocations = |cells| {
        let solver = Solver::new(&system)
            .without(Technique::Subdivision)
            .without(Technique::Multistart)
            .search(Search::default().threads(1).max_cells(cells));
        allocation_counter::measure(|| assert_eq!(solver.run().unwrap().cells, cells)).count_total
    };
    let (short, long) = (allocations(500), allocations(2500));
    assert!(long < short + 100, "{short} allocations for 500 cells, {long} for 2500");
}

#[test]
fn a_subdivision_allocates_for_each_slice_and_not_for_each_cell() {
    let _turn = TURN.lock();
    let system = system();
    let allocations = |cells| {
        let solver = Solver::new(&system)
            .without(Technique::Multistart)
            .search(Search::default().threads(1).max_cells(cells));
        allocation_counter::measure(|| assert_eq!(solver.run().unwrap().cells, cells)).count_total
    };
    let (short, long) = (allocations(10_000), allocations(40_000));
    assert!(long < short + 3000, "{short} allocations for 10,000 cells, {long} for 40,000");
}
