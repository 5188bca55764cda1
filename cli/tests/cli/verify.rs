use serde_json::{Value, json};

use crate::{Run, finish, run, tahr};

const CROSSING: &str = "variables x in [-2,2]; y in [-2,2]; constraints x^2 + y^2 = 1; y = sin(x) + 0.1; end";
const ARC: &str = "variables x in [-0.5,0.5]; y in [0,2]; constraints x^2 + y^2 = 1; end";
const ON_CIRCLE: &str =
    "variables x in [-2,2]; y in [-2,2]; minimize x + 2*y; constraints x^2 + y^2 = 1; end";

fn in_plane(constraints: &str) -> String {
    format!("variables x in [-2,2]; y in [-2,2]; constraints {constraints}; end")
}

fn result(command: &str, model: &str) -> Value {
    run(&format!("{command} - --json --threads 1"), model).json()
}

fn verify(flags: &str, model: &str, result: &Value) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, result.to_string()).unwrap();
    finish(tahr(&format!("verify {flags} -")).arg(file.path()), model)
}

#[track_caller]
fn assert_ends(model: &str, result: &Value, status: i32, words: &str) {
    let run = verify("", model, result);
    assert_eq!(run.status, status, "{model}\n{}{}", run.out, run.err);
    assert!(run.out.contains(words) || run.err.contains(words), "{}{}", run.out, run.err);
}

fn one_box(class: &str, region: Value) -> Value {
    json!({"format": 1, "command": "solve", "variables": ["x", "y"], "boxes": [{"class": class, "box": region}]})
}

#[test]
fn accepts_what_the_search_proved() {
    let cases = [
        ("solve", CROSSING.into(), "solution"),
        ("solve -e 0.1", ARC.into(), "solution"),
        ("solve", in_plane("x = 1; y = 0.5; x*y = 0.5"), "solution"),
        ("solve", in_plane("integer(x); y^3 + y = x*exp(y/9)"), "solution"),
        ("solve", in_plane("x^2 = [1, 1.01]; y = x"), "solution"),
        ("solve", in_plane("x^2 + y*x = [1, 1.05]; exp(y) + x*y = [2, 2.1]"), "solution"),
        ("solve", in_plane("x^2 = 2; y = x; x*y <= 2"), "boundary"),
        ("solve -e 0.2", in_plane("x^2 + y^2 < 1"), "inner"),
        ("pave -e 0.1", in_plane("or(x < -1, sqrt(x) >= y); not(x*y in [0.1, 0.3])"), "inner"),
        ("pave -e 0.2", in_plane("forall(t in [0,1], (x - t)^2 + y^2 <= 2)"), "inner"),
        ("pave -e 0.2", in_plane("exists(t in [0,1], x + t^2 = y)"), "inner"),
        ("optimize", ON_CIRCLE.into(), "upper"),
        ("optimize --rigor", ON_CIRCLE.into(), "upper"),
        ("optimize", ON_CIRCLE.replace("minimize", "maximize"), "lower"),
        ("optimize", "variables x in [0.1, 0.1]; y in [1, 2]; minimize x*y;".into(), "point"),
    ];
    for (command, model, claim) in cases {
        let run = verify("--json", &model, &result(command, &model));
        assert_eq!((run.status, &run.json()["status"]), (0, &json!("verified")), "{model}\n{}", run.out);
        assert!(run.json()["claims"][claim]["verified"].as_u64() > Some(0), "{model}\n{}", run.out);
    }
}

#[test]
fn says_what_it_does_not_check() {
    assert_ends(CROSSING, &result("solve", CROSSING), 0, "Not checked: that no solution lies outside");
    assert_ends(ON_CIRCLE, &result("optimize", ON_CIRCLE), 0, "Not checked: the lower bound");
}

#[test]
fn tells_on_which_side_of_a_double_the_root_lies() {
    let (model, above) = (in_plane("x^2 = 2; y = 0"), 2f64.sqrt());
    let claim = |lo: f64, hi: f64| one_box("solution", json!([[lo, hi], [0, 0]]));
    assert_ends(&model, &claim(above.next_down(), above), 0, "Verified");
    assert_ends(&model, &claim(above, above.next_up()), 4, "Refuted boxes[0]");
}

#[test]
fn refutes_tampered_boxes() {
    let honest = result("solve", CROSSING);
    let tampered = |change: fn(&mut Value)| {
        let mut result = honest.clone();
        change(&mut result["boxes"]);
        result
    };
    assert_ends(CROSSING, &tampered(|boxes| boxes[0]["box"][0] = json!([0.25, 0.26])), 4, "holds nowhere");
    assert_ends(CROSSING, &tampered(|boxes| boxes[1] = boxes[0].clone()), 4, "the same root");
    assert_ends(CROSSING, &tampered(|boxes| boxes[0]["class"] = json!("inner")), 4, "fails in it");
    assert_ends(&CROSSING.replace("0.1", "0.1000001"), &honest, 4, "Refuted");
    assert_ends(&CROSSING.replace("x in [-2,2]", "x in [0,2]"), &honest, 4, "x leaves its domain");
    assert_ends(&CROSSING.replace("end", "x >= 0; end"), &honest, 4, "constraint 3");
}

#[test]
fn refutes_false_inner_boxes() {
    let square = one_box("inner", json!([[0, 1], [0, 1]]));
    for constraint in [
        "(x - 0.3)^2 + (y - 0.7)^2 >= 1e-6",
        "0*ln(x - 0.25) <= 1",
        "not(sqrt(x - 0.5) >= 9)",
        "forall(t in [0, 1], x*t <= 0.9)",
        "exists(t in [0, 0.5], t = x)",
    ] {
        assert_ends(&in_plane(constraint), &square, 4, "constraint 1 fails");
    }
}

#[test]
fn accepts_no_claim_that_fails_only_at_an_edge_or_a_jump() {
    let square = one_box("inner", json!([[0, 1], [0, 1]]));
    for constraint in ["x > 0", "x/x >= 0", "exists(t in [-1, 1], sign(t) = 0.5 + 0*x)"] {
        assert!(verify("", &in_plane(constraint), &square).status >= 4, "{constraint}");
    }
}

#[test]
fn a_box_with_several_roots_or_a_double_one_is_undecided() {
    let claim = one_box("solution", json!([[-1.5, 1.5], [0, 0]]));
    for equations in ["x^3 = x; y = 0", "x^2 = 0; y = 0"] {
        assert_ends(&in_plane(equations), &claim, 5, "Could not re-prove boxes[0]");
    }
}

#[test]
fn a_parametric_box_must_hold_the_root_for_every_parameter() {
    let mut claim = one_box("solution", json!([[0, 0.25], [0.98, 1]]));
    claim["boxes"][0]["parameters"] = json!([0]);
    assert_ends(ARC, &claim, 4, "Refuted");
    claim["boxes"][0]["box"][1][0] = json!(0.96);
    assert_ends(ARC, &claim, 0, "Verified");
}

#[test]
fn refutes_tampered_optima() {
    let honest = result("optimize", ON_CIRCLE);
    for (key, value, words) in [
        ("upper", json!(-2.3), "does not reach it"),
        ("lower", json!(-2), "better than"),
        ("point", json!([[-1, -1], [-1, -1]]), "holds nowhere"),
        ("eps_h", json!(0), "holds nowhere"),
    ] {
        let mut result = honest.clone();
        result[key] = value;
        assert_ends(ON_CIRCLE, &result, 4, words);
    }
}

#[test]
fn refuses_what_is_no_result_for_the_model() {
    assert_ends(&ARC.replace('y', "z"), &result("solve", CROSSING), 2, "its variables");
    assert_ends(ARC, &one_box("inner", json!([[0, 1]])), 2, "dimension 2");
    assert_ends(ARC, &one_box("inner", json!([[0, 1], [1, 0]])), 2, "no interval");
    assert_ends(ARC, &json!(3), 2, "expected an object");
}

/// A box of this half-width around a point of the plane.
fn around(class: &str, at: [f64; 2], radius: f64) -> Value {
    one_box(class, json!(at.map(|x| [x - radius, x + radius])))
}

fn one_point(sides: [[f64; 2]; 2], eps_h: f64) -> Value {
    json!({"format": 1, "command": "optimize", "variables": ["x", "y"], "eps_h": eps_h,
           "lower": "-inf", "upper": "inf", "point": sides})
}

/// The search's result has at least `count` such claims, and all its claims are re-proved.
#[track_caller]
fn assert_reproves(command: &str, model: &str, claim: &str, count: u64) {
    let run = verify("--json", model, &result(command, model));
    assert_eq!(run.status, 0, "{model}\n{}{}", run.out, run.err);
    assert!(run.json()["claims"][claim]["verified"].as_u64() >= Some(count), "{model}\n{}", run.out);
}

#[track_caller]
fn assert_rejects(model: &str, result: &Value) {
    let run = verify("", model, result);
    assert!([4, 5].contains(&run.status), "{model}\n{}{}", run.out, run.err);
}

#[test]
fn accepts_equations_that_follow_from_the_others() {
    for equations in [
        "x^2 + y^2 = 3; y = exp(x); 0.1*x^2 + 0.1*y^2 + 0.7*y = 0.3 + 0.7*exp(x)",
        "x/(3 + y) = 0.2*y^2; 2*x/(6 + 2*y) = 0.2*y^2; x + y = 1.1",
        "x^2 = 2; y^2 = 3; x^2*y^2 = 6",
        "x^4 = 4; x^2 = 2; y = x",
        "x^2 + y^2 = 3; y = sin(x); 0.1*x^2 + 0.1*y^2 <= 0.3",
    ] {
        assert_reproves("solve", &in_plane(equations), "solution", 1);
    }
    assert_reproves("solve -e 0.1", &in_plane("x^2 + y = 1; 0.3*x^2 + 0.3*y = 0.3"), "solution", 1);
}

#[test]
fn rejects_a_dependence_that_is_slightly_off_or_undefined() {
    let root = around("solution", [2f64.sqrt(), 3f64.sqrt()], 1e-12);
    let with = |third: &str| in_plane(&format!("x^2 = 2; y^2 = 3; {third}"));
    assert_ends(&with("x^2 + y^2 = 5"), &root, 0, "Verified");
    assert_ends(&with("x^2 + y^2 = 5 + 1e-30"), &root, 4, "fails at its root");
    assert_rejects(&with("x^2*y^2 = 6 + 1e-400"), &root);
    assert_ends(&with("x^2 + y^2 < 5"), &root, 4, "constraint 3");
    for third in [
        "x^2 + y^2 = 5 + 1e-30*x",
        "(x^2 - 2)^2/(x^2 - 2) = 0",
        "x^2 + 0*ln(y^2 - 3) = 2",
        "x^2 + [0, 1e-30] = 2",
        // The reciprocal in the branch that is not taken must not make everything follow.
        "chi(x - 5, x^2 + 1e-30*y, 1/(x^2 - 2)) = 2",
    ] {
        assert_rejects(&with(third), &root);
    }
}

#[test]
fn accepts_roots_with_exact_coordinates() {
    for model in [
        "variables x in [0.7, 1]; y in [0, 2]; constraints x*y^2 = 1.4; y^2 + x = 2.7; end".into(),
        "variables x in [0, 2]; y in [0, 2]; constraints x*(1 + y) = sin(x); y^2 + x = 2; end".into(),
        in_plane("x*y^2 = 0.6; y^2 + x = 2.3; x <= 0.3"),
        in_plane("integer(x); integer(y); 0.3*x + 0.7*y = 1.3"),
        in_plane("3*x = 1; 7*y = 2; exp(21*x*y - 2) = 1"),
    ] {
        assert_reproves("solve", &model, "solution", 1);
    }
}

#[test]
fn decides_a_root_on_a_decimal_bound() {
    let root = around("solution", [0.3, 2f64.sqrt()], 1e-12);
    let model = |from: &str, more: &str| {
        format!("variables x in [{from}, 1]; y; constraints x*y^2 = 0.6; y^2 + x = 2.3; {more} end")
    };
    assert_ends(&model("0.3", ""), &root, 0, "Verified");
    assert_ends(&model("0", "x >= 0.3; not(x > 0.3);"), &root, 0, "Verified");
    assert_ends(&model("0", "x > 0.3;"), &root, 4, "constraint 3");
    assert_ends(&model("0", "not(x = 0.3);"), &root, 4, "constraint 3");
    assert_ends(&model("0", "x >= 0.3 + 1e-30;"), &root, 4, "constraint 3");
    assert_rejects(&model("0.300000000000000000000000000001", ""), &root);
    let below = "variables x in [0.3, 1]; y; constraints x + 1e-30 = 0.3; y^2 = 2; end";
    assert_ends(below, &root, 4, "x leaves its domain");
}

#[test]
fn counts_the_roots_of_every_branch() {
    for (constraints, count) in [
        ("or(x^2 = 3, exp(x) = 2); y = x", 3),
        ("or(x^2 = 2, x^4 = 4); y = 1", 2),
        ("atleast(2, x^2 + y^2 = 2, y = x^3, x + y = 0.1)", 5),
        ("or(x = 0.1, y = 0.2); x + y = 0.3", 1),
    ] {
        assert_reproves("solve", &in_plane(constraints), "solution", count);
    }
    let root = around("solution", [0.1, 1.0], 1e-6);
    let with = |other: &str| in_plane(&format!("or(x = 0.1, {other}); y = 1"));
    assert_ends(&with("x^2 = 0.01"), &root, 0, "Verified");
    assert_ends(&with("and(x = 0.1000001, x <= 0.1)"), &root, 0, "Verified");
    assert_ends(&with("x = 0.1000001"), &root, 4, "more than one");
    assert_ends(&with("x = 0.1 + 1e-30"), &root, 4, "more than one");
    assert_rejects(&with("x > 0.1000001"), &root);
    assert_rejects(&with("x^2 = 0.01 + 1e-30"), &root);
    assert_ends(&with("x = 1"), &around("solution", [0.2, 1.0], 1e-6), 4, "holds nowhere");
}

#[test]
fn proves_roots_where_doubles_overflow_or_cancel() {
    let hilbert = "variables x[13]; constraints for i=1:13; sum(j=1:13, x(j)/(i+j-1)) = 0.1; end end";
    for model in [
        "variables x in [800, 810]; constraints sin(x)*cosh(x) = 2; end",
        "variables x in [800, 900]; constraints exp(-x) = 3*exp(-2*x + 850); end",
        "variables x; y; z; constraints x + y^2/(z - x) = 1e5; x + (0.2 - y)^2/(z - x) = 2e5; \
         x + (0.9 - y)^2/(z - x) = 5e5; end",
        hilbert,
    ] {
        assert_reproves("solve", model, "solution", 1);
        let mut moved = result("solve", model);
        let side = &mut moved["boxes"][0]["box"][0];
        let hi = side[1].as_f64().unwrap().next_up();
        *side = json!([hi, hi.next_up()]);
        assert_ends(model, &moved, 4, "Refuted boxes[0]");
    }
}

#[test]
fn an_overdetermined_box_holds_at_most_one_root() {
    let equations = "sin(x) = 0.6; cos(x + y) = cos(x)*cos(1) - 0.6*sin(1); y = 1";
    assert_reproves("solve", &in_plane(equations), "overdetermined", 1);
    let mut claim = around("unknown", [0.0, 1.0], 1e-3);
    claim["boxes"][0]["reason"] = json!("overdetermined");
    assert_ends(&in_plane("x = 0; y = 1; x + y = 3"), &claim, 0, "Verified");
    assert_rejects(&in_plane("x^2 = 1e-8; y = 1; x^2*y = 1e-8"), &claim);
    assert_ends(&in_plane("or(x = 0, x = 1e-4); y = 1"), &claim, 4, "more than one");
}

#[test]
fn decides_feasible_points_exactly() {
    let model =
        |constraints: &str| in_plane(constraints).replace("constraints", "minimize x + y; constraints");
    for (flags, constraints) in [
        ("", "x >= 0.1; y >= 0.2; x + y <= 0.3"),
        ("", "or(x^2 + y^2 = 2, x = 1.7)"),
        ("--rigor", "x^2 + y^2 = 3; 0.1*x^2 + 0.1*y^2 = 0.3"),
        ("", "1e12*x^2 = 2e12; y >= 0"),
        ("", "forall(t in [0, 1], x*t + y >= t^2)"),
    ] {
        assert_reproves(format!("optimize {flags}").trim_end(), &model(constraints), "point", 1);
    }
    let tight = |x: f64| [x.next_down(), x.next_up()];
    let tie = one_point([tight(0.1), tight(0.2)], 1e-8);
    assert_ends(&model("x >= 0.1; y >= 0.2; x + y <= 0.3"), &tie, 0, "Verified");
    assert_rejects(&model("x >= 0.1; y >= 0.2; x + y < 0.3"), &tie);
    assert_rejects(&model("x >= 0.1; y >= 0.2; x + y <= 0.3 - 1e-30"), &tie);
    let root = one_point([tight(2f64.sqrt()), [0.0; 2]], 1e-30);
    assert_ends(&model("x^2 = 2; x^4 = 4"), &root, 0, "Verified");
    assert_rejects(&model("x^2 = 2; x^4 = 4 + 1e-20"), &root);
}

#[test]
fn says_that_it_does_not_check_minimizers() {
    let result = result("optimize --minimizers", ON_CIRCLE);
    assert_ends(ON_CIRCLE, &result, 0, "the status; the boxes of `minimizers`.");
}

#[test]
fn proves_and_refutes_roots_of_every_further_function() {
    let calls = "log10(x); log2(x); log1p(x); expm1(x); cbrt(-x); x + round(3*x); cot(x); sec(x); csc(x); coth(x); \
                 sech(x); erf(x); erfc(9*x); gamma(x - 3); lgamma(-x); digamma(x - 2); lambertw(x - 1); hypot(x, 0.3); \
                 mod(x, -0.5); besselj(0, 3*x); besselj(-3, -x); bessely(1, 4*x); besseli(2, -x); besselk(0, x); \
                 besselk(3, 200*x)";
    for call in calls.split("; ") {
        let value = call.replace("(x", "(0.7").replace("x)", "0.7)").replace("x +", "0.7 +");
        let model =
            format!("variables x in [0.65, 0.75]; y in [0, 1]; constraints {call} = {value}; y = x^2; end");
        let mut result = result("solve", &model);
        assert_ends(&model, &result, 0, "solution  1 re-proved");
        // The box just beside the root.
        let hi = result["boxes"][0]["box"][0][1].as_f64().unwrap();
        result["boxes"][0]["box"][0] = json!([hi.next_up(), hi + 1e-14]);
        assert_ends(&model, &result, 4, "Refuted");
    }
}

#[test]
fn proves_regions_of_further_functions() {
    for constraints in [
        "y <= gamma(2*x)",
        "y >= lgamma(2*x) + digamma(2*y)",
        "besselj(1, 5*x) >= bessely(0, 3*y)",
        "besseli(1, x) <= besselk(2, y)",
        "lambertw(x) <= erf(y); log10(y) <= 0",
        "mod(x, 0.7) <= 0.5; round(y) <= 0.5; hypot(x, y) <= sec(x)",
    ] {
        assert_reproves("pave -e 0.3", &in_plane(constraints), "inner", 3);
    }
}

#[test]
fn accepts_no_region_with_a_pole_a_jump_or_an_extremum_of_a_further_function() {
    let square = one_box("inner", json!([[0.5, 1.75], [0, 1]]));
    for constraint in [
        "0*gamma(x - 2) <= 1",
        "0*digamma(-x) <= 1",
        "0*cot(2*x) <= 1",
        "0*lambertw(0.1 - x/3) <= 1",
        "0*bessely(0, y) <= 1",
        "0*log1p(-y) <= 1",
        "gamma(x) >= 0.8857",
        "gamma(x/4 - 0.75) <= -3.5447",
        "besselj(1, 2*x) <= 0.5818",
        "exists(t in [0.6, 1.4], mod(t, 1) = 0.5 + 0*x)",
    ] {
        assert_rejects(&in_plane(constraint), &square);
    }
}

#[test]
fn says_that_it_does_not_check_digits() {
    assert_ends(CROSSING, &result("solve --digits 20", CROSSING), 0, "the digits of `refined`");
}
