//! `tahr integrate`, and the `ode` block.

use serde_json::{Value, json};

use crate::run;

fn holds(side: &Value, value: f64) -> bool {
    side[0].as_f64().unwrap() - 1e-15 <= value && value <= side[1].as_f64().unwrap() + 1e-15
}

#[test]
fn vectors_complex_states_and_variables_are_followed() {
    let model = "constants ode = 2; A[2][2] = ((0, 1); (-1, 0));
                 variables k in [0.5, 0.6];
                 ode t in [0, 1.5]
                   v(0) = (1; 0);  z(0) = 1 + 0i;  y(0) = 1;
                   pull = k*y;
                   v' = A*v;  z' = ode*1i*z;  y' = -pull;
                 end";
    let result = run("integrate - --json", model).json();
    assert_eq!([&result["status"], &result["time"]], [&json!("complete"), &json!(1.5)]);
    assert_eq!(result["states"], json!(["v(1)", "v(2)", "re(z)", "im(z)", "y"]));
    let exact = |t: f64, k: f64| [t.cos(), -t.sin(), (2.0 * t).cos(), (2.0 * t).sin(), (-k * t).exp()];
    let mut reached = 0.0;
    for slice in result["slices"].as_array().unwrap() {
        assert_eq!(slice["time"][0], reached);
        reached = slice["time"][1].as_f64().unwrap();
        assert!(
            exact(reached, 0.5).iter().enumerate().all(|(state, &value)| holds(&slice["box"][state], value))
        );
    }
    assert_eq!(reached, 1.5);
    assert!(exact(1.5, 0.6).iter().enumerate().all(|(state, &value)| holds(&result["final"][state], value)));
}

#[test]
fn the_report_says_how_far_the_proof_came_and_why() {
    let model = "ode t in [0, 2] x(0) = 1; x' = x^2; end ode s in [0, 1] y(0) = 0.5; y' = -1 - abs(y); end";
    let blown = run("integrate - --json --state x", model).json();
    assert_eq!([&blown["status"], &blown["reason"]], [&json!("undecided"), &json!("blow_up")]);
    assert!((0.999..1.0).contains(&blown["time"].as_f64().unwrap()));
    let kinked = run("integrate - --state y", model);
    assert!(kinked.status == 0 && kinked.out.contains("up to s = 0.4054") && kinked.out.contains("`abs(y)`"));
    assert_eq!(run("integrate - --state x --timeout 0", model).status, 3);
    for (command, cause) in [("integrate -", "several"), ("solve -", "`tahr integrate`")] {
        let refusal = run(command, model);
        assert!(refusal.status == 2 && refusal.err.contains(cause), "{}", refusal.err);
    }
}

#[test]
fn a_fault_in_the_block_is_named() {
    for (body, cause) in [
        ("x(0) = 1;", "`x` has no rate"),
        ("x(1) = 1; x' = 1;", "at the start of the span"),
        ("x(0) = 1; x' = 1; y' = 1;", "`y` is not a state"),
        ("x(0) = 1; x' = 1; x' = 2;", "already has a rate"),
        ("x(0) = 1; x'' = -x;", "a first derivative"),
        ("x(0) = 1; x' = 1i*x;", "is complex"),
        ("x(0) = (1; 2); x' = 1;", "a column of 2"),
        ("x(0) = t; x' = 1;", "`t` is not declared"),
    ] {
        let refusal = run("integrate -", &format!("ode t in [0, 1] {body} end"));
        assert!(refusal.status == 2 && refusal.err.contains(cause), "{body}: {}", refusal.err);
    }
}
