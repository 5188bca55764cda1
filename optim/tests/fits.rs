//! Least squares. The data are built so that each answer is known in closed form.

use tahr_expr::{Expr, System, variables};
use tahr_optim::{Class, LeastSquares, Optimizer, Optimum, Search, Status, Technique};

fn system(text: &str) -> System {
    tahr_model::parse("test", text).unwrap().into_system()
}

fn within(system: &System, cells: u64) -> Optimizer<'_> {
    Optimizer::new(system)
        .relative_gap(1e-8)
        .absolute_gap(1e-20)
        .search(Search::default().threads(1).max_cells(cells))
}

#[track_caller]
fn assert_closes(optimum: &Optimum, value: f64) {
    let slack = 1e-12 * value.abs();
    assert_eq!(optimum.status, Status::Optimal, "{optimum:?}");
    assert!(optimum.lower <= value + slack && value - slack <= optimum.upper, "{value}: {optimum:?}");
}

/// There is one certified box for each point, with at least six digits, and no other box.
#[track_caller]
fn assert_minimizers<const N: usize>(optimum: &Optimum, points: &[[f64; N]]) {
    let boxes = optimum.minimizers.as_ref().unwrap();
    assert!(boxes.len() == points.len() && boxes.iter().all(|it| it.class == Class::Solution), "{boxes:?}");
    for point in points {
        let is_around =
            |(side, &x): (&tahr_interval::Interval, &f64)| side.contains(x) && side.width() < 1e-6 * x.abs();
        assert!(boxes.iter().any(|it| it.region.iter().zip(point).all(is_around)), "{point:?}: {boxes:?}");
    }
}

/// Each time has two data, `noise` above and below the curve. Their squares add up to 2·(misfit² + noise²), so the curve's
/// own parameters are the best, with the sum 2·times·noise².
fn paired(domains: &str, curve: &str, truth: &str, times: usize, noise: f64) -> String {
    let (time, misfit) = (format!("(4*i/{times})"), format!("{curve} - ({truth})"));
    let rows = format!("({misfit} - {noise})^2 + ({misfit} + {noise})^2").replace('T', &time);
    format!("variables {domains} minimize sum(i=1:{times}, {rows});")
}

#[test]
fn curves_close_with_their_parameters_certified() {
    let domains = "a in [-50, 50]; b in [-3, 10];";
    for (curve, truth) in [
        ("a*exp(-b*T)", "3*exp(-0.5*T)"),
        ("a*T/(b + T)", "3*T/(0.5 + T)"),
        ("a*ln(b + T)", "3*ln(0.5 + T)"),
        ("a*T^b", "3*T^0.5"),
        ("a*sqrt(b + T)", "3*sqrt(0.5 + T)"),
        ("a*cos(b*T + 1)", "3*cos(0.5*T + 1)"),
    ] {
        let optimum =
            within(&system(&paired(domains, curve, truth, 20, 0.25)), 2000).minimizers().run().unwrap();
        assert_closes(&optimum, 2.5);
        assert_minimizers(&optimum, &[[3.0, 0.5]]);
    }
}

#[test]
fn two_exponentials_have_two_minimisers() {
    let domains = "a in [0.1, 10]; b in [0.1, 5]; c in [0.1, 10]; d in [0.1, 5];";
    let system = system(&paired(domains, "a*exp(-b*T) + c*exp(-d*T)", "2*exp(-T) + 3*exp(-2*T)", 16, 0.001));
    let optimum = within(&system, 20_000).minimizers().run().unwrap();
    assert_closes(&optimum, 32e-6);
    assert_minimizers(&optimum, &[[2.0, 1.0, 3.0, 2.0], [3.0, 2.0, 2.0, 1.0]]);
}

#[test]
fn an_ill_conditioned_fit_is_certified() {
    let domains = "a in [0.9, 1.1]; b in [0.9, 1.1]; c in [1.9, 2.1]; d in [1.9, 2.1]; e in [2.9, 3.1]; f in [2.9, 3.1];";
    let curve = "a*exp(-b*T/4) + c*exp(-d*T/4) + e*exp(-f*T/4)";
    let text = paired(domains, curve, "exp(-T/4) + 2*exp(-T/2) + 3*exp(-3*T/4)", 12, 0.000001);
    assert_minimizers(
        &within(&system(&text), 50_000).minimizers().run().unwrap(),
        &[[1.0, 1.0, 2.0, 2.0, 3.0, 3.0]],
    );
}

#[test]
fn the_technique_can_be_switched_off() {
    let system = system(&paired("a in [-50, 50]; b in [-3, 10];", "a*exp(-b*T)", "3*exp(-0.5*T)", 20, 0.25));
    for is_on in [true, false] {
        let stats = tahr_optim::ctc::Stats::default();
        let optimizer = within(&system, 2000).stats(&stats);
        assert_closes(
            &if is_on { optimizer } else { optimizer.without(Technique::LeastSquares) }.run().unwrap(),
            2.5,
        );
        assert_eq!(stats.tallies().iter().any(|tally| tally.name == "least-squares"), is_on);
    }
}

#[test]
fn a_power_of_a_datum_of_zero_has_a_certificate() {
    let text = "variables a in [0, 9]; b in [0.1, 5]; minimize sum(i=0:6, (a*i^b - 2*i^1.5 - 1)^2 + (a*i^b - 2*i^1.5 + 1)^2);";
    let optimum = within(&system(text), 500).minimizers().run().unwrap();
    assert_closes(&optimum, 14.0);
    assert_minimizers(&optimum, &[[2.0, 1.5]]);
}

#[test]
fn a_large_fit_takes_no_more_cells_than_a_small_one() {
    let cells = [50, 3000].map(|times| {
        let text = paired("a in [0.1, 100]; b in [0.01, 10];", "a*exp(-b*T)", "3*exp(-0.5*T)", times, 0.125);
        let optimum = within(&system(&text), 200).minimizers().run().unwrap();
        assert_closes(&optimum, times as f64 / 32.0);
        assert_minimizers(&optimum, &[[3.0, 0.5]]);
        optimum.cells
    });
    assert!(cells[1] <= 2 * cells[0], "{cells:?}");
}

/// The line through (0, 1), (1, 3.5), (2, 4.5) and (3, 7) is 1.9·t + 1.15, and leaves 0.45.
const ROWS: [(f64, f64); 4] = [(0.0, 1.0), (1.0, 3.5), (2.0, 4.5), (3.0, 7.0)];

fn line(term: impl Fn(Expr) -> Expr) -> (tahr_expr::SystemBuilder, Expr) {
    let [a, b] = variables(["a", "b"]);
    let sum = ROWS.iter().map(|&(t, y)| term(&a * t + &b - y)).sum();
    (System::builder().variables([&a, &b], -100.0..=100.0), sum)
}

#[test]
fn every_spelling_of_a_square_is_recognised_and_a_line_needs_no_split() {
    let spellings: [fn(Expr) -> Expr; 5] = [
        |r| 2.0 * r.sqr(),
        |r| 2.0 * &r * &r,
        |r| &r * &r / 0.5,
        |r| r.abs().pow(2.0) * 2.0,
        |r| -(-2.0 * r.sqr()),
    ];
    for spelling in spellings {
        let (builder, sum) = line(spelling);
        let system = builder.minimize(sum).build().unwrap();
        assert!(LeastSquares::new(&system).is_some());
        assert_closes(&within(&system, 1).run().unwrap(), 0.9);
    }
}

#[test]
fn other_sums_are_left_alone() {
    let others: [fn(Expr) -> Expr; 3] = [|r| r.abs(), |r| -r.sqr(), |r| r.powi(4)];
    for (builder, sum) in others.map(line) {
        assert!(LeastSquares::new(&builder.minimize(sum).build().unwrap()).is_none());
    }
    let chain = "variables x[9] in [-2, 2]; minimize sum(i=1:8, 100*(x(i+1) - x(i)^2)^2 + (1 - x(i))^2);";
    assert!(LeastSquares::new(&system(chain)).is_none());
}

#[test]
fn weights_other_terms_and_constraints_count() {
    // Σ i·(m − i)² over 1 to 6 is 21·m² − 182·m + 441.
    let sum = "sum(i=1:6, i*(m - i)^2)";
    for (objective, rest, value) in [
        (format!("minimize {sum}"), "", 441.0 - 91.0 * 91.0 / 21.0),
        (format!("minimize {sum} + 14*m - 500"), "", -395.0),
        (format!("minimize {sum}/2 + 2.5*m^2"), "", 220.5 - 91.0 * 91.0 / 52.0),
        (format!("maximize 7 - {sum}"), "constraints m <= 2; end", -154.0),
        (format!("minimize {sum}"), "constraints integer(m); end", 49.0),
    ] {
        let system = system(&format!("variables m in [-10, 10]; {objective}; {rest}"));
        assert_closes(&within(&system, 100).run().unwrap(), value);
    }
}

#[test]
fn a_row_of_no_weight_keeps_its_domain() {
    let text = "variables m in [-10, 10]; minimize sum(i=1:6, (m - i)^2) + 0*sqrt(2 - m)^2;";
    assert_closes(&within(&system(text), 1000).run().unwrap(), 31.0);
}

#[test]
fn uncertain_data_that_look_alike_do_not_cancel() {
    // With the two factors at 2 and 1, each row is (m − i)², and the least sum is 17.5. With equal ones it is 91.
    let text = "variables m in [0, 10]; minimize sum(i=1:6, (m*[1, 2] - m*[1, 2] - i)^2);";
    assert!(within(&system(text), 50).run().unwrap().lower <= 17.5);
}
