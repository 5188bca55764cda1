use serde_json::json;
use tahr_interval::simd::Kernel;

use crate::{finish, run, tahr};

const TWO_ROOTS: &str = "variables x in [-9,9]; longer; constraints x^2 = 2; longer = 0.5; end";
const ENDLESS: &str = "variables x[6] in [0,1]; constraints sum(i=1:6, sin(9*x(i))) <= 0.3; end";

#[test]
fn no_root_is_certified_with_a_constant_that_may_not_exist() {
    let boxes = |constant| {
        run("solve - --json", &format!("variables x in [0, 2]; constraints x = {constant}; end")).json()["boxes"].take()
    };
    assert_eq!(boxes("[1/3, 0.33333333333333334]")[0]["class"], "solution");
    assert!(boxes("[1/3, 0.33333333333333331]")[0].is_null());
    assert_eq!(boxes("[sqrt(2), 1.41421356237309504]")[0]["class"], "unknown");
}

#[test]
fn the_report_names_the_variables_and_says_what_is_proved() {
    let report = run("solve -", TWO_ROOTS);
    assert_eq!((report.status, report.err.as_str()), (0, ""));
    assert!(
        report.out.contains("solution 2\n  x      =  1.414213562373095 ± 1e-15\n  longer =  0.5\n"),
        "{}",
        report.out
    );
    assert!(report.out.contains("Proved: the domain holds exactly 2 solutions, one in each box."));

    let doubtful = run("solve -", "variables x in [0,9]; constraints x^3 - 4*x^2 + 5*x = 2; end").out;
    assert!(
        doubtful.contains("1 solution box: proved") && doubtful.contains("1 unknown box: nothing proved"),
        "{doubtful}"
    );
    assert!(
        run("solve -", "variables x; constraints x^2 = -1; end")
            .out
            .contains("there is no solution in the domain")
    );
}

#[test]
fn the_report_groups_its_doubts_and_says_what_to_do() {
    let circle = "variables x in [-2,2]; y in [-2,2]; constraints r = x^2 + y^2 - 1; x*r = 0; y*r = 0; end";
    let report = run("solve - --eps-min 0.01", circle).out;
    assert_eq!(
        report.matches("boxes within: singular, probably a curve or a surface").count(),
        1,
        "{report}"
    );
    assert!(report.contains("Add an equation") && !report.contains("multiple root"), "{report}");
    let boxes = run("solve - --eps-min 0.01 --json", circle).json()["boxes"].take();
    assert!(
        boxes[0]["class"] == "solution" && boxes[0]["reason"].is_null() && boxes[1]["reason"] == "singular"
    );
}

#[test]
fn the_report_gives_the_radius_within_which_it_is_complete() {
    let report =
        run("solve - --threads 1", "variables x; p in [1e6, 2e6]; constraints sin(x) = 0.5; p = 1.5e6; end")
            .out;
    assert!(
        report.contains("Proved: the domain holds exactly 255 solutions with |x| below 400."),
        "{report}"
    );
    assert!(report.contains(" 0.52359877559") && !report.contains("-399.5"), "{report}");
    // These roots start between 8e24 and the double that is nearest to it.
    let late =
        "variables x in [0, oo]; constraints or(x = 1, and(x >= 7999999999999999999999000, sin(x) = 0)); end";
    assert!(run("solve -", late).out.contains("exactly 1 solution with |x| below 7e24."));
}

#[test]
fn the_report_notes_a_function_that_is_mostly_undefined() {
    let report =
        |domain| run("solve -", &format!("variables x in {domain}; constraints sqrt(1 - x^2) = x; end")).out;
    assert!(report("[0, 5]").contains("`sqrt(1 - x^2)` is undefined on about 80% of the domain"));
    assert!(!report("[0, 1.1]").contains("undefined"));
}

#[test]
fn json_round_trips_and_is_the_same_on_every_kernel() {
    for kernel in Kernel::available() {
        let result =
            finish(tahr("solve - --json --threads 1").env("TAHR_SIMD", kernel.name()), TWO_ROOTS).json();
        assert_eq!(
            (&result["format"], &result["command"], &result["status"]),
            (&json!(1), &json!("solve"), &json!("complete"))
        );
        assert_eq!(result["variables"], json!(["x", "longer"]));
        let root = std::f64::consts::SQRT_2;
        assert_eq!(
            result["boxes"][1],
            json!({"class": "solution", "box": [[root.next_down(), root], [0.5, 0.5]]})
        );
    }
    let line = run("solve - --json", "variables x; constraints x >= 1; end").json();
    assert_eq!(line["boxes"], json!([{"class": "inner", "box": [[1.0, "inf"]]}]));
}

#[test]
fn a_limit_gives_status_three_and_pending_boxes() {
    for limit in
        ["--timeout 0.05", "--max-cells 9", "--max-solutions 1 --bfs --bisector round-robin --eps-min 0.01"]
    {
        let stopped = run(&format!("solve - --json {limit}"), ENDLESS);
        let result = stopped.json();
        assert_eq!((stopped.status, &result["status"]), (3, &json!("stopped")), "{limit}");
        assert_eq!(result["boxes"].as_array().unwrap().last().unwrap()["class"], "pending");
    }
}

#[test]
fn failures_have_their_statuses_and_name_the_cause() {
    let misspelt = run("solve -", "variables speed;\nconstraints sped^2 = 1; end");
    assert!(
        misspelt.status == 2 && misspelt.err.contains(":2:13") && misspelt.err.contains("`speed`"),
        "{}",
        misspelt.err
    );
    let missing = run("solve no-such-file.bch", "");
    assert!(missing.status == 1 && missing.err.contains("no-such-file.bch") && missing.out.is_empty());
    for flag in ["--eps-min -1", "--timeout soon", "--threads 0", "--eps-min nan"] {
        let refused = run(&format!("solve - {flag}"), TWO_ROOTS);
        assert!(
            refused.status == 2 && refused.err.contains(flag.split(' ').next().unwrap()),
            "{}",
            refused.err
        );
    }
    let kernel = finish(tahr("solve -").env("TAHR_SIMD", "mmx"), TWO_ROOTS);
    assert!(kernel.status == 2 && kernel.err.contains("TAHR_SIMD") && kernel.err.contains("portable"));
}

#[test]
fn logs_and_warnings_stay_off_standard_output() {
    let noisy = run("solve - --json -v --stats", "variables x; constraints x = 2^3^2; end");
    assert!(noisy.err.contains("warning") && noisy.err.contains("INFO"));
    let result = noisy.json();
    let hc4 = result["stats"].as_array().unwrap().iter().find(|tally| tally["name"] == "hc4");
    assert_eq!(hc4.unwrap()["calls"], json!(1));
}

#[test]
fn check_describes_a_model() {
    let model = "variables x[5] in [0,1]; n; maximize n; constraints integer(n); n <= x(1); x(2) = x(3); end";
    let report = run("check -", model).out;
    assert!(report.contains("6 variables, 1 equation, 1 inequality, 1 integer constraint"), "{report}");
    assert!(report.contains("x(1), …, x(5) in [0, 1]"));
    assert_eq!(run("check - --json", model).json()["objective"], "maximize");
}
