use serde_json::json;

use crate::run;

const CIRCLE: &str = "variables x; y; maximize x + y; constraints x^2 + y^2 = 2; end";

#[test]
fn the_report_gives_the_bounds_and_says_how_equations_were_read() {
    let thick = run("optimize - --rel-eps-f 1e-6", CIRCLE);
    assert!(
        thick.status == 0 && thick.out.contains("maximum in [") && thick.out.contains("|h| <= 1e-8"),
        "{}",
        thick.out
    );
    assert!(!run("optimize - --rigor", CIRCLE).out.contains("|h|"));
}

#[test]
fn every_back_end_encloses_the_optimum_in_json() {
    for flags in [
        "--lp simplex",
        "--lp sparse",
        "--lp microlp --rigor",
        "--max-memory 1kB --without local-search,shaving",
    ] {
        let result = run(&format!("optimize - --json {flags}"), CIRCLE).json();
        let [lower, upper] = ["lower", "upper"].map(|key| result[key].as_f64().unwrap());
        assert!(
            result["status"] == "optimal" && lower <= 2.0 + 1e-8 && 2.0 <= upper && upper - lower <= 2e-3,
            "{result}"
        );
        assert_eq!(result["point"].as_array().unwrap().len(), 2);
    }
}

#[test]
fn each_way_of_having_no_optimum_has_its_own_report() {
    let cases = [
        (
            "variables x; minimize x; constraints x^2 <= -1; end",
            "infeasible",
            "Infeasible. Proved",
            json!("inf"),
        ),
        ("variables x in [0,1]; minimize ln(x);", "unbounded", "Unbounded", json!("-inf")),
        (
            "variables x in [0,2]; minimize 0; constraints (x^2-2)^2 = 0; end",
            "undecided",
            "Undecided",
            json!(0.0),
        ),
    ];
    for (model, status, words, lower) in cases {
        let (report, result) =
            (run("optimize - --rigor", model), run("optimize - --rigor --json", model).json());
        assert!(report.status == 0 && report.out.contains(words), "{}", report.out);
        assert_eq!((&result["status"], &result["lower"]), (&json!(status), &lower));
    }
    let without = run("optimize -", "variables x; constraints x = 1; end");
    assert!(without.status == 2 && without.err.contains("tahr solve"));
}

#[test]
fn an_equation_under_logic_is_never_thickened() {
    for constraint in [
        "not(not(1e-6*x = 1e-6))",
        "or(1e-6*x = 1e-6)",
        "or(and(1e-6*x = 1e-6, x >= 0))",
        "atleast(2, 1e-6*x = 1e-6, x >= 0)",
        "not(or(not(1e-6*x = 1e-6), x > 5))",
        "forall(t in 1e-6, t*x = t)",
        "exists(t in [1e-6, 1e-6], t*x = t)",
    ] {
        let model = format!("variables x in [0, 2]; minimize x; constraints {constraint}; end");
        let result = run("optimize - --json", &model).json();
        let [lower, upper] = ["lower", "upper"].map(|key| result[key].as_f64().unwrap());
        assert!(result["status"] == "optimal" && lower <= 1.0 && 1.0 <= upper, "{constraint}: {result}");
    }
}

#[test]
fn a_point_is_claimed_only_in_a_domain_that_has_one() {
    let minimum = |domain| run("optimize - --json", &format!("variables x in {domain}; minimize x;"));
    for domain in ["[0.1, 0.1]", "[pi, pi]", "[0.3, 0.1 + 0.2]"] {
        assert_eq!(minimum(domain).json()["status"], "optimal", "{domain}");
    }
    assert_eq!(minimum("[pi, 3.141592653589793]").status, 2);
    let doubtful = minimum("[sqrt(2), 1.41421356237309504]");
    assert!(doubtful.json()["point"].is_null() && doubtful.err.contains("may be empty"), "{}", doubtful.out);
}

#[test]
fn an_nl_power_takes_a_negative_base() {
    for integers in [0, 1] {
        let model = format!(
            "g3 1 1 0\n2 0 1\n0 1\n0 0\n0 2 0\n0 0 0 1\n0 0 0 0 {integers}\n0 0\n0 0\n0 0 0 0 0\n\
             O0 0\no5\nv0\nv1\nb\n0 -3 1\n0 0.5 3.5\n"
        );
        let result = run("optimize - --json", &model).json();
        let [lower, upper] = ["lower", "upper"].map(|key| result[key].as_f64().unwrap());
        assert!(result["status"] == "optimal" && lower <= -27.0 && -27.0 <= upper, "{result}");
    }
}

#[test]
fn the_report_warns_where_the_thickness_swamps_an_equation() {
    let diode = |command, limit| {
        let equation = "i = 1e-12*(exp(v/0.02585) - 1)";
        run(
            command,
            &format!("variables v in [0, 5]; i in [0, {limit}]; maximize v; constraints {equation}; end"),
        )
        .out
    };
    assert!(diode("optimize -", "1e-9").contains("Warning: that tolerance"));
    assert!(!diode("optimize -", "1e-2").contains("Warning"));
    assert!(!diode("optimize - --rigor", "1e-9").contains("tolerance"));
}
