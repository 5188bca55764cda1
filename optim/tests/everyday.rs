//! Models as people write them: without bounds, down to zero, and with quantifiers.

use std::f64::consts::{E, LN_2, PI, SQRT_2};

use tahr_expr::System;
use tahr_optim::{Optimizer, Optimum, Search, Status, Technique};

fn system(text: &str) -> System {
    tahr_model::parse("test", text).unwrap().into_system()
}

fn brief(system: &System) -> Optimizer<'_> {
    Optimizer::new(system).search(Search::default().threads(1).max_cells(3000))
}

/// Thickened equations move an optimum by about their multipliers times 1e-8.
fn encloses(optimum: &Optimum, value: f64) -> bool {
    let slack = 1e-7 * value.abs().max(1.0);
    optimum.lower <= value + slack && value - slack <= optimum.upper
}

/// Each model closes around its value. Without heuristics, so that no good point hides a wrong bound, the value is
/// not pruned either.
#[track_caller]
fn assert_close(cases: &[(&str, f64)]) {
    for &(text, value) in cases {
        let system = system(text);
        let optimum = brief(&system).run().unwrap();
        assert!(optimum.status == Status::Optimal && encloses(&optimum, value), "{text}: {optimum:?}");
        let sign = if text.contains("maximize") { -1.0 } else { 1.0 };
        let blind =
            brief(&system).heuristics(|_| Vec::new()).cutoff(value + sign * 1e-4 * value.abs().max(1.0));
        let bounds = blind.search(Search::default().threads(1).max_cells(60)).run().unwrap();
        assert!(encloses(&bounds, value), "{text} without heuristics: {bounds:?}");
    }
}

#[test]
fn linear_programs_need_no_bounds() {
    assert_close(&[
        (
            "variables x; y; minimize 0.6*x + 0.35*y; constraints 0.5*x + 0.1*y >= 1.9; 0.1*x + 0.7*y >= 3.1; end",
            3.2,
        ),
        // The optimal points form a half plane.
        (
            "variables x; y; z; minimize 0.1*x + 0.2*y + 0.3*z; constraints 0.3*x + 0.6*y + 0.9*z >= 1; x - y <= 0.7; end",
            1.0 / 3.0,
        ),
        (
            "variables x; y; minimize pi*x + y; constraints x + 0.1*y >= 1; 0.1*x + y >= 1; end",
            (PI + 1.0) / 1.1,
        ),
        (
            "variables x; y; minimize 0.3*x + 0.7*y;
             constraints integer(x); integer(y); 0.1*x + 0.9*y >= 0.95; 0.9*x + 0.2*y >= 1; end",
            1.0,
        ),
        (
            "variables x[40]; minimize sum(i=1:40, x(i));
             constraints x(1) >= 0.3; for i=1:39; 0.7*x(i+1) - 0.7*x(i) >= 0.21; end; end",
            0.3 * 820.0,
        ),
    ]);
    let none = "variables x; y; minimize x; constraints 0.1*x + 0.3*y >= 1; 0.2*x + 0.6*y <= 1; end";
    assert_eq!(brief(&system(none)).run().unwrap().status, Status::Infeasible);
}

#[test]
fn quadratics_may_be_singular() {
    assert_close(&[
        ("variables x; y; minimize 0.01*x^2 + 0.06*x*y + 0.09*y^2 - 0.2*x - 0.6*y;", -1.0),
        ("variables u[4]; minimize 0.5*sum(i=1:3, (u(i+1) - u(i))^2) - u(4) + u(1);", -1.5),
        ("variables x; y; t; minimize t; constraints t >= x^2 + x*y + y^2 - 1.5*x; end", -0.75),
        (
            "variables x; y; z in [0, oo]; minimize x^2 - 2*x*y + y^2 + 0.3*z; constraints x - y + 0.01*z >= 2; end",
            4.0,
        ),
        ("variables x in [-1e3, 1e3]; y in [-1e3, 1e3]; minimize x^2 - 2*x*y + y^2 + cos(x);", -1.0),
        ("variables x; y; minimize 2 - 2*x + x^2 + 100*y^2 - 200*x^2*y + 100*x^4;", 1.0),
    ]);
}

#[test]
fn the_far_field_and_poles_are_refuted() {
    assert_close(&[
        ("variables x; y; minimize x^4 + y^4 - 4*x*y;", -2.0),
        ("variables x; z; minimize exp(x) + 2*z; constraints z + x >= 0; end", 2.0 - 2.0 * LN_2),
        ("variables r in [0, oo]; minimize 4*(1/r^12 - 1/r^6);", -1.0),
        (
            "variables x[3] in [0, oo]; minimize x(1)*x(2) + 2*x(3)*(x(1) + x(2)); constraints x(1)*x(2)*x(3) = 32; end",
            48.0,
        ),
        (
            "variables x[3] in [0, oo]; maximize x(1)*x(2)*x(3); constraints x(1)*x(2) + 2*x(3)*(x(1) + x(2)) <= 48; end",
            32.0,
        ),
    ]);
}

#[test]
fn gibbs_energies_reach_down_to_zero() {
    let boltzmann = -[0.5, 1.2, -0.3, 19.0].iter().map(|g: &f64| (-g).exp()).sum::<f64>().ln();
    let isomers = |energy: &str| {
        format!(
            "constants g[4] = (0.5; 1.2; -0.3; 19); variables n[4] in [0, oo]; minimize {energy};
             constraints sum(i=1:4, n(i)) = 1; end"
        )
    };
    assert_close(&[
        (&isomers("sum(i=1:4, n(i)*(g(i) + ln(n(i)/sum(j=1:4, n(j)))))"), boltzmann),
        (&isomers("g'*n + sum(i=1:4, n(i)*ln(n(i))) - sum(i=1:4, n(i))*ln(sum(i=1:4, n(i)))"), boltzmann),
        ("variables p in [0, 1]; maximize -p*ln(p) - (1-p)*ln(1-p);", LN_2),
        ("variables x in [0, 1]; minimize x; constraints x*ln(x/2) <= -ln(2); end", 0.5),
        ("variables x in [0, oo]; minimize x^x;", (-1.0 / E).exp()),
    ]);
}

#[test]
fn fits_need_no_bounds() {
    let fit = |variables: &str, model: &str, data: &str| {
        format!("constants Y[6] = ({data}); variables {variables}; minimize sum(t=1:6, ({model} - Y(t))^2);")
    };
    // The values come from a scan of the rate, with the linear parameters projected out.
    let decay = "8.1; 6.4; 5.3; 4.1; 3.4; 2.6";
    assert_close(&[
        (&fit("a; k", "a*exp(-k*t)", decay), 0.031_220_180_2),
        (&fit("a; q", "a*q^t", decay), 0.031_220_180_2),
        (&fit("a; k; c", "a*exp(-k*t) + c", decay), 0.029_383_637_4),
        (&fit("v; k in [0, oo]", "v*t/(k + t)", "1.9; 3.1; 3.7; 4.3; 4.5; 4.8"), 0.019_866_894_4),
    ]);
}

#[test]
fn semi_infinite_programs_close() {
    assert_close(&[
        (
            "variables a; b; d; minimize d; constraints forall(t in [0, 1], abs(exp(t) - a - b*t) <= d); end",
            (2.0 - E + (E - 1.0) * (E - 1.0).ln()) / 2.0,
        ),
        (
            "variables c[5]; d; minimize d;
             constraints forall(t in [-1, 1], abs(t^5 - sum(i=1:5, c(i)*t^(i-1))) <= d); end",
            1.0 / 16.0,
        ),
        (
            "variables x; y; z; maximize x + 2*y + 2*z; constraints
             forall(u in [0, 6.3], forall(v in [0, 3.2], (x*cos(u) + y*sin(u))*sin(v) + z*cos(v) <= 1)); end",
            3.0,
        ),
        ("variables a in [0, 9]; minimize a; constraints forall(t in [0, 1], sin(t) <= a*t); end", 1.0),
        // No grid finds this peak, and only the proof does.
        (
            "variables a in [0, 9]; minimize a; constraints forall(t in [0, 1], exp(-1e8*(t - 0.3217)^2) <= a); end",
            1.0,
        ),
        // The body must be defined for every t.
        ("variables a in [0, 9]; minimize a; constraints forall(t in [0, 2], sqrt(a - t) <= 5); end", 2.0),
    ]);
}

#[test]
fn points_are_proved_where_rounding_exceeds_the_thickness() {
    assert_close(&[
        ("variables x; y; minimize x + y; constraints x^2 + y^2 = 6371000^2; end", -SQRT_2 * 6.371e6),
        (
            "variables x in [1, 1e8]; y in [1, 1e8]; z in [0, 9]; minimize x + y + z; constraints x*y = 3e12; z^2 = 2; end",
            2.0 * 3e12_f64.sqrt() + SQRT_2,
        ),
    ]);
}

#[test]
fn a_term_that_cancels_still_restricts_the_domain() {
    assert_close(&[
        ("variables x in [-5, 5]; minimize x + sqrt(x - 1) - sqrt(x - 1);", 1.0),
        ("variables y in [-5, 5]; minimize y; constraints y*ln(y - 2)/ln(y - 2) >= 0; end", 2.0),
        ("variables x in [-5, 5]; minimize x + 0*chi(x - 1, 1, ln(x - 1));", -5.0),
    ]);
}

#[test]
fn the_local_solver_follows_a_part_of_an_or() {
    let system = system(
        "variables x; y; minimize (x - 0.5)^2 + (y - 0.5)^2 + x*y/9; constraints or(x + 3*y >= 7, x <= -9); end",
    );
    let root = |optimizer: Optimizer| optimizer.search(Search::default().max_cells(1)).run().unwrap().upper;
    assert!(root(brief(&system)) < 2.8 && root(brief(&system).without(Technique::Disjuncts)) > 2.8);
}

#[test]
fn pieces_meet_a_tight_gap_even_if_their_optima_cancel() {
    let value = |slope: f64| -0.75 * slope * (slope / 4.0).cbrt();
    for (shift, gap) in [(0.0, 1e-13), (3.23, 1e-11)] {
        let system =
            system(&format!("variables x in [0, 3]; y in [0, 3]; minimize x^4 - 2*x + y^4 - 3*y + {shift};"));
        let optimum = brief(&system).relative_gap(gap).absolute_gap(0.0).run().unwrap();
        assert!(
            optimum.status == Status::Optimal && encloses(&optimum, value(2.0) + value(3.0) + shift),
            "{optimum:?}"
        );
    }
}

#[test]
fn a_cell_without_a_bound_does_not_end_the_search_for_points() {
    // It is unbounded at the pole, as far as intervals can tell, and has its best doubles in a narrow well.
    let system = system("variables x in [0, 100]; minimize ln(x)/1000 - 5*exp(-(x - 71.3)^2*100);");
    let optimum = brief(&system).run().unwrap();
    assert!(optimum.status == Status::Unbounded && optimum.upper < -4.9, "{optimum:?}");
}

#[test]
fn what_has_no_minimum_ends_soon() {
    for text in [
        "variables x; y; minimize 0.3*x + 0.7*y; constraints 0.1*x + 0.9*y >= 1; end",
        "variables x; y; z; minimize 0.1*x + 0.2*y + 0.30000000000000001*z; constraints x + 2*y + 3*z >= 1; end",
        "variables x; y; minimize x^2 - 2*x*y + y^2 + 0.001*x;",
        "variables x; y; minimize 0.01*x^2 + 0.06000000000000000001*x*y + 0.09*y^2;",
        "variables x; y; minimize x^3 + y^4 - x*y;",
        "variables a; b; minimize a; constraints forall(t in [0, 1], a + b*t <= exp(t)); end",
    ] {
        let system = system(text);
        let optimum = brief(&system).search(Search::default().threads(1).max_cells(50_000)).run().unwrap();
        assert_eq!((optimum.status, optimum.lower), (Status::Unbounded, f64::NEG_INFINITY), "{text}");
    }
}

#[test]
fn a_corner_that_stays_undecided_does_not_hide_the_minimum() {
    let system = system("variables w in [0, 3]; m in [0, 900]; minimize (exp(-((m - 410)/w)^2)/w - 0.45)^2;");
    let optimum = brief(&system).without(Technique::LeadingTerms).run().unwrap();
    assert!(optimum.status == Status::Optimal && encloses(&optimum, 0.0), "{optimum:?}");
}
