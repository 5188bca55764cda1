//! What counts as a feasible point: widened inequalities, ordered sets, and a `.nl` file's own hints.

use serde_json::Value;

use crate::run;

fn bounds(result: &Value) -> [f64; 2] {
    ["lower", "upper"].map(|key| result[key].as_f64().unwrap_or_else(|| panic!("{result}")))
}

#[test]
fn inequalities_are_widened_on_request_and_domains_are_not() {
    let model = "variables x in [0, 9]; y in [1, 9]; minimize x + y; constraints x^2 >= 4; end";
    let exact = run("optimize - --json --rel-eps-f 1e-9", model).json();
    let wide = run("optimize - --json --rel-eps-f 1e-9 --eps-g 3", model).json();
    for (result, value) in [(&exact, 3.0), (&wide, 2.0)] {
        let [lower, upper] = bounds(result);
        assert!(lower <= value && value <= upper && upper - lower < 1e-6, "{result}");
    }
    assert_eq!(wide["eps_g"], 3.0);
    assert!(run("optimize - --eps-g 3", model).out.contains("--eps-g"));
    assert!(!run("optimize -", model).out.contains("--eps-g"));
    assert_eq!(run("optimize - --eps-g -1", model).status, 2);
}

#[test]
fn a_point_that_fails_only_by_rounding_names_the_flag() {
    // The logarithm of 3 is 1.09861228867, so the rounded bound cuts off n = 3.
    let model = "variables n in [1, 9]; x in [0, 2]; maximize n;
        constraints integer(n); ln(n) <= x; x <= 1.098612288; end";
    assert_eq!(bounds(&run("optimize - --json", model).json())[0], 2.0);
    assert_eq!(bounds(&run("optimize - --json --eps-g 1e-8", model).json())[0], 3.0);

    let no_room =
        "variables x in [0, 9]; minimize x; constraints exp(x) >= 2; exp(x) + x^2 <= 2 + ln(2)^2; end";
    let report = run("optimize -", no_room).out;
    assert!(report.contains("--eps-g"), "{report}");
    assert_eq!(run("optimize - --json --eps-g 1e-8", no_room).json()["status"], "optimal");
}

/// Three variables in [0, 1] whose sum is at most 2.5, with these further segments, and the objective to maximise if any.
fn nl(segments: &str, weights: Option<[i32; 3]>) -> String {
    let count = usize::from(weights.is_some());
    let objective =
        weights.map(|[a, b, c]| format!("O0 1\nn0\nG0 3\n0 {a}\n1 {b}\n2 {c}\n")).unwrap_or_default();
    let header = format!(
        "g3 1 1 0\n3 1 {count} 0 0\n0 0\n0 0\n0 0 0\n0 0 0 1\n0 0 0 0 0\n3 {}\n0 0\n0 0 0 0 0\n",
        3 * count
    );
    format!("{header}{segments}C0\nn0\nr\n1 2.5\nb\n0 0 1\n0 0 1\n0 0 1\nJ0 3\n0 1\n1 1\n2 1\n{objective}")
}

#[test]
fn special_ordered_sets_allow_one_variable_or_two_neighbours() {
    let set = |number: i32, order: [i32; 3]| {
        format!(
            "S0 3 sosno\n0 {number}\n1 {number}\n2 {number}\nS4 3 ref\n0 {}\n1 {}\n2 {}\n",
            order[0], order[1], order[2]
        )
    };
    for (segments, value) in
        [(String::new(), 9.5), (set(1, [1, 2, 3]), 5.0), (set(-1, [1, 2, 3]), 6.0), (set(-1, [1, 3, 2]), 9.0)]
    {
        let [lower, upper] = bounds(&run("optimize - --json", &nl(&segments, Some([4, 1, 5]))).json());
        assert!(
            lower <= value + 1e-6 && value <= upper && upper - lower < 0.02,
            "[{lower}, {upper}] for {segments}"
        );
    }
}

#[test]
fn a_file_without_an_objective_gives_a_point_and_starts_from_its_guess() {
    let run = run("optimize - --json", &nl("x2\n0 0.25\n2 0.875\n", None));
    let result = run.json();
    assert!(run.err.contains("no objective"), "{}", run.err);
    assert_eq!((&result["status"], bounds(&result)), (&"optimal".into(), [0.0; 2]));
    assert_eq!((&result["point"][0][0], &result["point"][2][0]), (&0.25.into(), &0.875.into()));
}

#[test]
fn a_bound_beyond_the_doubles_is_widened_and_not_dropped() {
    // The maximum is 400·ln(10).
    let model = "variables x in [0, 2000]; maximize x; constraints exp(x) in [0, 1e400]; end";
    let [lower, upper] = bounds(&run("optimize - --json --eps-g 1e-9 --max-cells 200", model).json());
    assert!(lower <= 921.035 && 921.034 <= upper, "[{lower}, {upper}]");
}
