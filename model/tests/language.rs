//! What valid models mean.

mod common;

use common::{constraints, model, system, with_statements};
use tahr_expr::{Expr, Sense, variables};
use tahr_interval::{Function, Interval};

fn assert_reads(statements: &str, expected: &[&str]) {
    assert_eq!(constraints(with_statements(statements)), expected, "{statements}");
}

fn objective(text: &str) -> Expr {
    system(text).objective().unwrap().expr.clone()
}

fn expr(text: &str) -> Expr {
    objective(&format!("variables x; y; z; minimize {text}"))
}

#[test]
fn variables_are_named_in_order() {
    let system = system("variables a, b in [0,1]; v[2]; r[1][2]; M[2][2]; u[1]; minimize a");
    let names: Vec<_> = system.variables().iter().map(|variable| variable.name()).collect();
    assert_eq!(names.join(" "), "a b v(1) v(2) r(1) r(2) M(1,1) M(1,2) M(2,1) M(2,2) u(1)");
    assert_eq!(system.domain()[..2], [Interval::ENTIRE, Interval::new(0.0, 1.0)]);
}

#[test]
fn operators_bind_as_in_mathematics() {
    let [x, y, z] = variables(["x", "y", "z"]);
    assert_eq!(expr("x - y - z*x/y"), &x - &y - &z * &x / &y);
    assert_eq!(expr("-x^2 + + y"), -x.sqr() + &y);
    assert_eq!(expr("x/-y*z"), &x / -&y * &z);
    assert_eq!(expr("x^-2*y"), x.powi(-2) * &y);
    assert_eq!(expr("x*-y + z"), &x * -&y + &z);
    assert_eq!(expr("x^y^z"), x.pow(&y).pow(&z));
    assert_eq!(expr("x^-y^2"), x.pow(-y.sqr()));
    assert_eq!(expr("0*x + x/x"), 0.0 * &x + &x / &x);
}

#[test]
fn numbers_are_exact() {
    for (text, value) in [("007", 7.0), ("4.", 4.0), (".25", 0.25), ("2.5E3", 2500.0), ("1.e+2", 100.0)] {
        assert_eq!(expr(text), value.into());
    }
    assert_eq!(expr("#3ff8000000000000"), 1.5.into());
    assert_eq!(expr("#BFF8000000000000"), (-1.5).into());
    for text in ["0.1", "0.10", ".1", "1e-1", "00.01E1"] {
        assert_eq!(expr(text), Expr::decimal("0.1").unwrap());
    }
    for text in ["18014398509481987", "1e400", "12.3e-400", "0.00123", "123.4e30", "1e99999999999"] {
        assert_eq!(expr(text).constant(), text.parse().ok());
    }
    assert_eq!(expr("pi"), Expr::pi());
}

#[test]
fn built_ins() {
    let [x, y, z] = variables(["x", "y", "z"]);
    for &function in Function::ALL {
        assert_eq!(expr(&format!("{}(x)", function.name())), x.apply(function));
    }
    assert_eq!(expr("log(x) + sqr(y) + pow(z, 3)"), x.ln() + y.sqr() + z.powi(3));
    assert_eq!(expr("min(x,y,z) + max(x,y)"), x.min(&y).min(&z) + x.max(&y));
    assert_eq!(expr("chi(x, y, atan2(y,z))"), x.chi(&y, y.atan2(&z)));
    assert_eq!(expr("chi(-1, 2, 1/0)").constant(), Some(2.0.into()));
}

#[test]
fn the_value_of_an_exponent_decides() {
    let text = "constants n = 4/2; *m = 2; variables x; function f(a, p) return a^p; end
                constraints t = 2.0; x^n = 0; x^m = 0; x^t = 0; f(x, 2) = 0; f(x, 0.5) = 0; end";
    assert_eq!(constraints(text), ["x^2 = 0", "x^2 = 0", "x^2 = 0", "x^2 = 0", "pow(x, 0.5) = 0"]);
    assert_reads("x^(6*(1/3)) = 0; x^(0.1*30) = 0", &["x^2 = 0", "x^3 = 0"]);
}

#[test]
fn comparisons() {
    assert_reads("x = y; x == 1; x <= 0; x >= 0", &["x - y = 0", "x - 1 = 0", "x <= 0", "x >= 0"]);
    assert_reads("x < 0; x > 0; x in [1,oo]; integer(x/2)", &["x < 0", "x > 0", "x >= 1", "integer(x/2)"]);
    assert_reads("((x = 0)); (x + y) <= 0; (integer(x))", &["x = 0", "x + y <= 0", "integer(x)"]);
    assert_reads("<1,1>=x", &["[0, 2] - x = 0"]);
}

#[test]
fn loops_sums_and_temporaries() {
    assert_reads("for i=1:2; for j=i:2; M(i,j) = 0 end end;", &["M(1,1) = 0", "M(1,2) = 0", "M(2,2) = 0"]);
    assert_reads("for i=2:1; x = 0; end", &[]);
    assert_reads("for i=1:2; x in [i, 3]; end", &["x in [1, 3]", "x in [2, 3]"]);
    assert_reads("sum(i=1:3, i*v(i)) = 0", &["1*v(1) + 2*v(2) + 3*v(3) = 0"]);
    assert_reads("t = x*y; t = 0", &["x*y = 0"]);
    assert_reads("for i=1:2; t = v(i); t = 0; end t = x; t = 0", &["v(1) = 0", "v(2) = 0", "x = 0"]);
}

#[test]
fn indices() {
    assert_reads(
        "v[0] + v(3) + M[1][0] + M(1)(2) + x(1) + v(5/2) = 0",
        &["v(1) + v(3) + M(2,1) + M(1,2) + x + v(2) = 0"],
    );
    assert_reads("M(:,2) = v[1:2]", &["M(1,2) - v(2) = 0", "M(2,2) - v(3) = 0"]);
    assert_reads("M'(1) = (x,y)", &["M(1,1) - x = 0", "M(2,1) - y = 0"]);
    assert_reads("((M,v(1:2));v')(2:3,3) = (0;0)", &["v(2) = 0", "v(3) = 0"]);
}

#[test]
fn linear_algebra() {
    assert_reads("M*(x;y) = (0;0)", &["M(1,1)*x + M(1,2)*y = 0", "M(2,1)*x + M(2,2)*y = 0"]);
    assert_reads("(x;y)*(y;z) = 0; (v*v')(1,2) = 0", &["x*y + y*z = 0", "v(1)*v(2) = 0"]);
    assert_reads("(2*v - v*x)(2) = 0; (-M)(2,1) = 0", &["2*v(2) - v(2)*x = 0", "-M(2,1) = 0"]);
    assert_reads("trace(M) = (0;0)", &["M(1,1) = 0", "M(2,2) = 0"]);
    assert_reads("cross(v, (x,y,z))(2) = 0", &["v(3)*x - v(1)*z = 0"]);
}

#[test]
fn derivatives() {
    assert_reads("diff(x^2*y, x, y) = (0,0)", &["y*(2*x) = 0", "x^2 = 0"]);
    assert_reads("diff((x*v(3);y), v)(:,3) = (0;0)", &["x = 0", "0 = 0"]);
    let text = "function f(a,b) return diff(a*b, a); end variables x; constraints f(x+1, x+1) = 0; end";
    assert_eq!(constraints(text), ["x + 1 = 0"]);
}

#[test]
fn functions() {
    let text = "constants k = 3;
                function norm(u[2]) s = u'*u; return k*s; end
                variables x; p[2];
                function both(x, p[2]) return (norm(p); x) end
                constraints both(p(1), (x;1)) = (0;0); end";
    assert_eq!(constraints(text), ["3*(x*x + 1*1) = 0", "p(1) = 0"]);
}

#[test]
fn uncertain_values_have_identities() {
    let is_one_value = |difference: &str| {
        let expr = objective(&format!(
            "constants I = [0,1]; C[2] = [0,1]; D[2] = I; variables x;
             function own(a) return [0,1]; end function shared(a) return I; end minimize {difference}"
        ));
        expr.args()[0] == expr.args()[1]
    };
    assert!(["I - I", "C(1) - C(1)", "shared(x) - I"].into_iter().all(is_one_value));
    assert!(
        !["[0,1] - [0,1]", "C(1) - C(2)", "D(1) - D(2)", "own(x) - own(x)"].into_iter().any(is_one_value)
    );
}

#[test]
fn objectives() {
    let sense = |text| system(text).objective().map(|objective| objective.sense);
    assert_eq!(sense("constants variables x; minimize x"), Some(Sense::Minimize));
    assert_eq!(sense("variables x; maximize -x; end"), Some(Sense::Maximize));
    assert_eq!(sense("variables x; MAXIMIZE (x) constraints end"), Some(Sense::Maximize));
    assert_eq!(sense("variables x; constraints end"), None);
}

#[test]
fn added_words_stay_legal_names() {
    let text = "variables log[2]; maximize; eNd; fOr; IN; PI; maximize maximize;
                constraints log(2) = maximize; eNd = fOr; IN IN [0,1]; PI = 0; end";
    assert_eq!(constraints(text), ["log(2) - maximize = 0", "eNd - fOr = 0", "IN in [0, 1]", "PI = 0"]);
}

#[test]
fn files_as_people_save_them() {
    let plain = system("variables x in [-1,1]; constraints for i=1:1; 2*x <= 1e-3; end x >= -1; end");
    let text = "// café\r\nvAriables x\u{a0}In [−1,1];\r// CR\rconStraints /** c **/\n\
                fOr i=1:1; 2×x ≤ 1e−3; eND x ≥ −1; eNd // no newline";
    let marked = format!("\u{feff}{text}");
    for text in [text, &marked] {
        assert_eq!(system(text), plain);
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(system(text.encode_utf16().flat_map(order).collect::<Vec<_>>()), plain);
        }
    }
    assert_eq!(system([b"/* caf\xe9 \x93 */\xa0", text.as_bytes()].concat()), plain);
}

#[test]
fn files_are_read_from_disk() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("on_disk.mbx");
    let text = "variables x; minimize x^2";
    std::fs::write(&path, text).unwrap();
    assert_eq!(tahr_model::read(&path).unwrap().system(), model(text).system());
    assert!(matches!(tahr_model::read(path.with_extension("absent")), Err(tahr_model::Error::Io { .. })));
}
