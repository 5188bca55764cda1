//! Systems with a structure: blocks, chains, bands, and hidden sums of squares. Effort is counted in cells.

use tahr_ctc::Stats;
use tahr_expr::System;
use tahr_solver::{Class, Search, Solutions, Solver, Status, Stop, Technique};

fn parse(text: &str) -> System {
    tahr_model::parse("structure", text).unwrap().into_system()
}

fn within(cells: u64, solver: Solver) -> Solutions {
    solver.search(Search::default().threads(1).max_cells(cells)).run().unwrap()
}

fn assert_exactly(count: usize, found: &Solutions) {
    assert_eq!(
        (found.status, found.count(Class::Solution), found.boxes.len()),
        (Status::Complete, count, count)
    );
}

/// The stationary points of `copies` Himmelblau functions, nine each. `link` is added to each first equation.
fn himmelblau(copies: usize, domain: &str, link: &str, more: &str) -> System {
    parse(&format!(
        "variables x[{copies}] {domain}; y[{copies}] {domain}; constraints
         for i=1:{copies};
           2*x(i)*(x(i)^2 + y(i) - 11) + x(i) + y(i)^2 - 7 + {link} = 0;
           x(i)^2 + y(i) - 11 + 2*y(i)*(x(i) + y(i)^2 - 7) = 0;
         end {more} end"
    ))
}

#[test]
fn an_independent_block_is_searched_once() {
    let system = himmelblau(3, "in [-6, 6]", "0", "");
    let (with, without) = (Solver::new(&system), Solver::new(&system).without(Technique::Blocks));
    let [with, without] = [with, without].map(|solver| within(1_000_000, solver));
    assert_exactly(729, &with);
    assert_exactly(729, &without);
    // One cell for each choice of roots so far, and three searches of a plane.
    assert!(with.cells < 1200 && without.cells > 2 * with.cells, "{} and {}", with.cells, without.cells);
    assert!(with.boxes.iter().zip(&without.boxes).all(|(a, b)| a.region.intersects(&b.region)));
}

#[test]
fn blocks_may_depend_on_earlier_ones_and_have_no_bounds() {
    for domain in ["in [-6, 6]", ""] {
        let system = himmelblau(3, domain, "0.01*min(i - 1, 1)*y(max(i - 1, 1))", "");
        assert_exactly(729, &within(100_000, Solver::new(&system)));
    }
}

#[test]
fn an_inequality_across_blocks_is_kept() {
    // Of the 81 pairs of roots, 9 have the same root twice, and half of the others are in order.
    let system = himmelblau(2, "in [-6, 6]", "0", "x(1) + 1e-3 <= x(2);");
    assert_exactly(36, &within(100_000, Solver::new(&system)));
}

#[test]
fn a_block_without_a_root_ends_the_search_wherever_it_stands() {
    let text = |order: &str| {
        format!(
            "variables {order} constraints for i=1:30; x(i)^2 = i; end
                 a^2 + a*b + b^2 = 1; a*b - a^3*b = 3 - a; end"
        )
    };
    for order in
        ["x[30] in [-9, 9]; a in [-9, 9]; b in [-9, 9];", "a in [-9, 9]; b in [-9, 9]; x[30] in [-9, 9];"]
    {
        assert_eq!(within(10_000, Solver::new(&parse(&text(order)))).status, Status::Infeasible);
    }
}

#[test]
fn a_late_block_rules_out_early_choices() {
    // u² + uv + v² ≥ 0 needs a positive x(1), and then u² + uv − v² is too small.
    let system = parse(
        "variables x[24] in [-9, 9]; u in [-9, 9]; v in [-9, 9]; constraints
         x(1)^2 = 2; for i=2:24; x(i)^2 = 3 + 0.1*x(i-1); end
         u^2 + u*v + v^2 = 1 + x(1) + 0.001*x(24); u^2 + u*v - v^2 = 5*x(1); end",
    );
    assert_eq!(within(100_000, Solver::new(&system)).status, Status::Infeasible);
}

#[test]
fn a_monotone_chain_needs_no_bounds() {
    let system = parse(
        "constants n = 400; h = 1/(n - 1); variables u[n]; constraints
         u(1) = 0; u(n) = 0; for i=2:n-1; u(i-1) - 2*u(i) + u(i+1) = h^2*(u(i)^3 - 10); end end",
    );
    assert_exactly(1, &within(20, Solver::new(&system)));
}

#[test]
fn a_grid_is_certified_by_its_banded_factors() {
    let system = parse(
        "constants n = 36; variables u[n][n] in [0, 1]; constraints
         for i=1:n; for j=1:n;
           8*u(i,j) + u(i,j)^3 - u(max(i-1,1),j) - u(min(i+1,n),j) - u(i,max(j-1,1)) - u(i,min(j+1,n)) = 1;
         end end end",
    );
    let found = within(20, Solver::new(&system));
    assert_exactly(1, &found);
    // The solution is constant, so 4u + u³ = 1.
    assert!(
        found.boxes[0].region.iter().all(|side| (4.0 * side.mid() + side.mid().powi(3) - 1.0).abs() < 1e-9)
    );
}

#[test]
fn a_block_with_huge_roots_is_not_split_down_to_the_last_bit() {
    let system = parse(
        "variables t in [0, 300]; y in [0, oo]; z in [0, oo]; constraints sin(t/20) = 0.5; y + z = exp(t); y*z = exp(2*t)/8; end",
    );
    assert_exactly(10, &within(3000, Solver::new(&system)));
}

#[test]
fn a_double_root_in_one_block_leaves_a_box_for_each_root_of_the_others() {
    let system = parse(
        "variables t in [0, 3]; x[3] in [-9, 9]; constraints sin(t) = 1; for i=1:3; x(i)^2 = i + 1; end end",
    );
    let found = within(100_000, Solver::new(&system));
    assert_eq!((found.status, found.count(Class::Unknown), found.boxes.len()), (Status::Complete, 8, 8));
    assert!(found.boxes.iter().all(|one| one.region[0].contains(std::f64::consts::FRAC_PI_2)));
}

#[test]
fn a_search_by_blocks_can_be_stopped_anywhere_and_shared_by_threads() {
    let system = himmelblau(2, "in [-6, 6]", "0.01*min(i - 1, 1)*y(max(i - 1, 1))", "");
    let all = within(100_000, Solver::new(&system));
    for (cells, threads) in [(1, 1), (7, 1), (60, 3)] {
        let solver = Solver::new(&system).search(Search::default().threads(threads).max_cells(cells));
        let stopped = solver.run().unwrap();
        assert_eq!(stopped.status, Status::Stopped(Stop::CellLimit));
        assert!(
            all.boxes.iter().all(|root| stopped.boxes.iter().any(|one| one.region.intersects(&root.region)))
        );
        assert_exactly(81, &Solver::new(&system).run_from(stopped.boxes).unwrap());
    }
}

/// Morgan's economic model, in the form that is quadratic.
fn economics(size: usize) -> System {
    parse(&format!(
        "constants n = {size}; variables x[n] in [-100, 100]; constraints
         for k=1:n-1; x(k) + sum(i=1:n-k, x(i)*x(i+k)) = k*x(n)/n; end
         sum(i=1:n, x(i)) = -1; end"
    ))
}

#[test]
fn a_hidden_sum_of_squares_saves_most_cells() {
    let system = economics(6);
    let [with, without] = [Solver::new(&system), Solver::new(&system).without(Technique::Consequences)]
        .map(|it| within(1_000_000, it));
    assert_exactly(with.boxes.len(), &without);
    assert!(with.boxes.len() >= 4 && 2 * with.cells < without.cells, "{} and {}", with.cells, without.cells);
}

#[test]
fn the_subdivision_alone_finds_what_the_strong_contractor_does() {
    let (system, stats) = (economics(6), Stats::default());
    let lanes = within(1_000_000, Solver::new(&system).stats(&stats));
    let strong = within(1_000_000, Solver::new(&system).without(Technique::Subdivision));
    assert_exactly(strong.boxes.len(), &lanes);
    assert!(lanes.boxes.iter().zip(&strong.boxes).all(|(a, b)| a.region.intersects(&b.region)));
    let names: Vec<_> = stats.tallies().into_iter().map(|tally| tally.name).collect();
    assert_eq!(names, ["subdivision"]);
}

#[test]
fn the_limit_on_cells_holds_for_those_in_lanes() {
    let system = economics(10);
    for cells in [2500, 4001] {
        let found = within(cells, Solver::new(&system));
        assert_eq!((found.status, found.cells), (Status::Stopped(Stop::CellLimit), cells));
    }
}

#[test]
fn a_stopped_search_holds_roots_that_it_has_not_come_to() {
    let system = economics(10);
    let slow = || Solver::new(&system).without(Technique::Consequences);
    let [with, without] = [slow(), slow().without(Technique::Multistart)].map(|it| within(100_000, it));
    assert!(with.count(Class::Solution) >= without.count(Class::Solution) + 8);
    for most in 1..4 {
        let first = slow().search(Search::default().threads(1).max_solutions(most)).run().unwrap();
        assert_eq!(first.count(Class::Solution) as u64, most);
    }
    let all = within(u64::MAX, Solver::new(&system));
    assert!(
        with.of(Class::Solution)
            .all(|early| all.boxes.iter().any(|root| root.region.intersects(&early.region)))
    );
    assert_exactly(all.boxes.len(), &Solver::new(&system).run_from(with.boxes).unwrap());
}

#[test]
fn a_long_chain_with_an_unstable_root_takes_few_cells() {
    // u″ + 2·exp(u) = 0 has two solutions, whose peaks are 2·ln cosh(θ/4) where θ = 2·cosh(θ/4).
    let peaks = [0.328_952, 2.895_531];
    for equation in
        ["u(i-1) - 2*u(i) + u(i+1) + 2*h^2*exp(u(i)) = 0", "(2*u(i) - u(i-1) - u(i+1))/h^2 = 2*exp(u(i))"]
    {
        let system = parse(&format!(
            "constants n = 301; h = 1/(n - 1); variables u[n] in [0, 15]; constraints
             u(1) = 0; u(n) = 0; for i=2:n-1; {equation}; end end"
        ));
        let found =
            within(300, Solver::new(&system).without(Technique::AffineLp).without(Technique::TaylorLp));
        assert_exactly(2, &found);
        assert!(
            found.boxes.iter().zip(peaks).all(|(root, peak)| (root.region[150].mid() - peak).abs() < 1e-3)
        );
    }
}

#[test]
fn two_coupled_chains_need_not_be_written_in_turns() {
    let system = parse(
        "constants n = 1100; h = 1/(n - 1); variables u[n] in [0, 1]; v[n] in [0, 1]; constraints
         u(1) = 1; u(n) = 0; for i=2:n-1; u(i-1) - 2*u(i) + u(i+1) = h^2*u(i)*v(i); end
         v(1) = 0; v(n) = 1; for i=2:n-1; v(i-1) - 2*v(i) + v(i+1) = h^2*u(i)*v(i); end end",
    );
    assert_exactly(1, &within(20, Solver::new(&system)));
}
