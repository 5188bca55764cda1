//! Branch and cut on problems whose optima are found by enumeration or by hand, and its sparse local solver.

use tahr_ctc::{Hints, Stats};
use tahr_expr::{Constraint, Expr, System};
use tahr_optim::{BranchAndCut, InteriorPoint, Optimizer, Optimum, Search, Stage, Status, Technique, Tuning};

const TECHNIQUES: [Technique; 8] = [
    Technique::Probing,
    Technique::Convexity,
    Technique::Products,
    Technique::Cycles,
    Technique::Rounding,
    Technique::Tightening,
    Technique::Diving,
    Technique::Trials,
];

fn system(text: &str) -> System {
    tahr_model::parse("test", text).unwrap().into_system()
}

fn optimizer(system: &System) -> Optimizer<'_> {
    Optimizer::new(system).relative_gap(1e-6).search(Search::default().threads(1).max_cells(20_000))
}

/// With branch and cut as the only stage.
fn alone(system: &System, tuning: Tuning) -> Optimum {
    let stages = move |problem: &_| vec![Box::new(BranchAndCut::new(problem, &tuning)) as Box<dyn Stage>];
    optimizer(system).stages(stages).run().unwrap()
}

#[track_caller]
fn assert_optimum(optimum: &Optimum, value: f64) {
    // Thickened equations move an optimum a little.
    let slack = 1e-6 * value.abs().max(1.0);
    let is_around = optimum.lower <= value + slack && value - slack <= optimum.upper;
    assert!(optimum.status == Status::Optimal && is_around, "{optimum:?} for {value}");
}

/// Whole numbers from 1 to `most` without a pattern.
fn numbers(count: usize, most: usize, seed: usize) -> Vec<f64> {
    (seed..seed + count).map(|k| ((k * k * 7919 + k * 104_729) % 1009 % most + 1) as f64).collect()
}

fn binaries(
    count: usize,
    objective: impl Fn(&[Expr]) -> Expr,
    rows: impl Fn(&[Expr]) -> Vec<Constraint>,
) -> System {
    let x: Vec<Expr> = (0..count).map(|index| Expr::variable(index, &format!("x{index}"))).collect();
    let builder =
        x.iter().fold(System::builder(), |builder, x| builder.variable(x, 0.0..=1.0).constraint(x.integer()));
    builder.constraints(rows(&x)).minimize(objective(&x)).build().unwrap()
}

fn dot(weights: &[f64], x: &[Expr]) -> Expr {
    weights.iter().zip(x).map(|(&weight, x)| weight * x).sum()
}

/// With its optimum by dynamic programming.
fn knapsack(count: usize) -> (System, f64) {
    let (weights, capacity) = (numbers(count, 40, 1), 9 * count);
    let values: Vec<f64> =
        weights.iter().zip(numbers(count, 9, 50)).map(|(weight, more)| weight + more).collect();
    let mut best = vec![0.0_f64; capacity + 1];
    for (&weight, value) in weights.iter().zip(&values) {
        for room in (weight as usize..=capacity).rev() {
            best[room] = best[room].max(best[room - weight as usize] + value);
        }
    }
    (
        binaries(count, |x| -dot(&values, x), |x| vec![dot(&weights, x).at_most(capacity as f64)]),
        -best[capacity],
    )
}

/// The heaviest cut of a complete graph, with its optimum by enumeration.
fn cut_of_a_graph(count: usize) -> (System, f64) {
    let pairs = (0..count).flat_map(|a| (0..a).map(move |b| (a, b)));
    let edges: Vec<((usize, usize), f64)> = pairs.zip(numbers(count * count, 9, 3)).collect();
    let weight =
        |side: usize| edges.iter().map(|&((a, b), w)| w * (((side >> a) ^ (side >> b)) & 1) as f64).sum();
    let objective =
        |x: &[Expr]| edges.iter().map(|&((a, b), w)| w * (2.0 * &x[a] * &x[b] - &x[a] - &x[b])).sum();
    (binaries(count, objective, |_| Vec::new()), -(0..1 << count).map(weight).fold(0.0, f64::max))
}

fn cases() -> Vec<(System, f64)> {
    // The best k shares are equal, and cost 1/k + 0.1k, which is least at k = 3.
    let fixed_charges = "variables x[8] in [0,1]; open[8] in [0,1];
        minimize sum(i=1:8, x(i)^2 + 0.1*open(i));
        constraints sum(i=1:8, x(i)) = 1; for i=1:8; x(i) <= open(i); integer(open(i)); end end";
    // Haverly's pooling problem.
    let pooling = "variables a in [0,300]; b in [0,300]; p[2] in [0,200]; c[2] in [0,200]; q in [1,3];
        minimize 6*a + 16*b + 10*(c(1) + c(2)) - 9*(p(1) + c(1)) - 15*(p(2) + c(2));
        constraints a + b = p(1) + p(2); q*p(1) + q*p(2) = 3*a + b; p(1) + c(1) <= 100; p(2) + c(2) <= 200;
        q*p(1) + 2*c(1) <= 2.5*(p(1) + c(1)); q*p(2) + 2*c(2) <= 1.5*(p(2) + c(2)); end";
    // Motzkin and Straus: on the simplex, the edges of a graph whose largest clique has 3 nodes give 1/3.
    let simplex = "variables x[5] in [0,1]; minimize -sum(i=1:4, x(i)*x(i+1)) - x(5)*x(1) - x(1)*x(3);
        constraints sum(i=1:5, x(i)) = 1; end";
    // A cone, on which 3² + 4² = 5² is the best whole point.
    let cone = "variables m in [0,9]; n in [0,9]; r in [0,5]; minimize r/100 - 3*m - 4*n;
        constraints sqrt(m^2 + n^2) <= r + 1e-9; integer(m); integer(n); end";
    let written =
        [(fixed_charges, 1.0 / 3.0 + 0.3), (pooling, -400.0), (simplex, -1.0 / 3.0), (cone, -24.95)];
    written
        .map(|(text, value)| (system(text), value))
        .into_iter()
        .chain([knapsack(25), cut_of_a_graph(10)])
        .collect()
}

#[test]
fn known_optima_are_enclosed_with_each_technique_off() {
    for (system, value) in cases() {
        assert_optimum(&alone(&system, Tuning::default()), value);
        for technique in TECHNIQUES {
            assert_optimum(&alone(&system, Tuning::default().without(technique)), value);
        }
    }
}

#[test]
fn odd_cycles_save_cells() {
    let (system, _) = cut_of_a_graph(10);
    let without = Tuning::default().without(Technique::Cycles).without(Technique::Rounding);
    let [with, without] = [Tuning::default(), without].map(|tuning| alone(&system, tuning).cells);
    assert!(with < without, "{with} against {without}");
}

#[test]
fn the_default_turns_to_branch_and_cut_on_any_number_of_threads() {
    let (system, value) = cut_of_a_graph(16);
    for threads in [1, 3] {
        let stats = Stats::default();
        assert_optimum(
            &optimizer(&system).search(Search::default().threads(threads)).stats(&stats).run().unwrap(),
            value,
        );
        assert!(stats.tallies().iter().any(|tally| tally.name == "branch-and-cut" && tally.calls > 0));
    }
}

#[test]
fn a_search_that_stops_in_either_tree_can_be_resumed() {
    let (system, value) = cut_of_a_graph(14);
    for cells in [1, 10, 30, 100, 300] {
        let first = optimizer(&system).search(Search::default().threads(1).max_cells(cells)).run().unwrap();
        assert!(first.lower <= value && value <= first.upper, "{first:?}");
        let point = first.point.as_ref().map(|point| point.mid());
        assert_optimum(&optimizer(&system).run_from(first.frontier, point.as_deref()).unwrap(), value);
    }
}

#[test]
fn the_interior_point_method_solves_a_long_chain() {
    // By the inequality of the means, the least sum is at x = 2 throughout.
    let system = system(
        "variables x[1000] in [0.1, 50]; minimize sum(i=1:1000, x(i) + (x(i) - 2)^2);
         constraints for i=1:999; x(i)*x(i+1) >= 4; end end",
    );
    let optimum = InteriorPoint::new(&system).minimize(&[7.0; 1000], &system.domain(), Hints::default());
    assert!(optimum.point.iter().all(|x| (x - 2.0).abs() < 1e-3), "{:?}", optimum.point);
    assert!(optimum.point.windows(2).all(|pair| pair[0] * pair[1] >= 4.0));
}

#[test]
fn a_column_times_itself_is_no_cycle() {
    // So long a product of a partial function is not rewritten as a square. With all x at 1, v = √y.
    let factors: String = (1..=33).map(|index| format!("*x({index})")).collect();
    let system = system(&format!(
        "variables x[33] in [0.99,1]; y in [0,1]; minimize y;
         constraints v = chi(y - 2, sqrt(y), 0){factors}; v*v - v <= -0.1875; end"
    ));
    let stages =
        |problem: &_| vec![Box::new(BranchAndCut::new(problem, &Tuning::default())) as Box<dyn Stage>];
    let optimum = optimizer(&system).search(Search::default().max_cells(20)).stages(stages).run().unwrap();
    assert!(optimum.lower <= 0.0625 && 0.0625 <= optimum.upper, "{optimum:?}");
}

#[test]
fn a_constraint_that_the_program_does_not_know_still_refutes_its_cells() {
    let [costs, sizes, residues] = [(28, 1), (39, 20), (31, 40)].map(|(most, seed)| numbers(8, most, seed));
    let x: Vec<Expr> = (0..8).map(|index| Expr::variable(index, &format!("x{index}"))).collect();
    let builder =
        x.iter().fold(System::builder(), |builder, x| builder.variable(x, 0.0..=4.0).constraint(x.integer()));
    let rows = [
        dot(&sizes, &x).at_least(300.0),
        (dot(&residues, &x) / 32.0).integer(),
        (dot(&costs, &x) / 4.0).integer(),
    ];
    let system = builder.constraints(rows).minimize(dot(&costs, &x)).build().unwrap();
    let at = |weights: &[f64], code: u32| {
        (0..8).map(|i| weights[i] * f64::from(code / 5_u32.pow(i as u32) % 5)).sum::<f64>()
    };
    let is_feasible = |&code: &u32| {
        at(&sizes, code) >= 300.0 && at(&residues, code) % 32.0 == 0.0 && at(&costs, code) % 4.0 == 0.0
    };
    let best =
        (0..5_u32.pow(8)).filter(is_feasible).map(|code| at(&costs, code)).fold(f64::INFINITY, f64::min);
    assert_optimum(&optimizer(&system).search(Search::default().threads(1)).run().unwrap(), best);
}
