//! Complex numbers, products, and the functions whose names are not reserved.

mod common;

use common::{constraints, error, model, system};
use tahr_expr::Tape;
use tahr_interval::Interval;

/// The value of a real formula of `z` = 1 + 2i.
#[track_caller]
fn assert_value(functions: &str, formula: &str, expected: f64) {
    let system = system(format!("variables z in [0, 3] + [0, 3]*1i; {functions} minimize {formula};"));
    let (value, regularity) =
        Tape::new(&system.objective().unwrap().expr).enclose(&[1.0, 2.0].map(Interval::point));
    assert!(regularity.is_defined() && (value - expected).mag() < 1e-12, "{formula} is {value}");
}

#[test]
fn a_complex_variable_is_two_real_ones_with_exact_bounds() {
    let system = system("variables z[2] in [-0.1, 3] - [1, oo]*2i; x; constraints z(1)*z(2) = x; end");
    assert_eq!(system.names(), ["re(z(1))", "im(z(1))", "re(z(2))", "im(z(2))", "x"]);
    let [re, im] = [0, 1].map(|index| system.variables()[index].domain());
    assert!(re.outer().lo() <= -0.1 && re.inner().lo() > -0.1 && re.inner().hi() == 3.0);
    assert_eq!([im.outer(), im.inner()], [Interval::new(f64::NEG_INFINITY, -2.0); 2]);
    assert_eq!(system.equations().count(), 2);
}

#[test]
fn formulas_have_their_complex_values() {
    for (formula, expected) in [
        ("re(z^2)", -3.0),
        ("im((1 + 2i)/z + conj(z))", -2.0),
        ("abs(z)^2", 5.0),
        ("arg(z - 1)", std::f64::consts::FRAC_PI_2),
        ("im(sqrt(-4 + 0i))", 2.0),
        ("re(exp(pi*1i))", -1.0),
        ("re(1i^1i)", (-std::f64::consts::FRAC_PI_2).exp()),
        ("im(prod(k=1:3, z - k))", -4.0),
        ("im((z, 1)*(z; 3i))", 7.0),
        ("im(diff(z^3, z))", 12.0),
        ("im(chi(re(z), 1, -z))", -2.0),
        ("im(3) + re(3) + conj(1) + arg(-1)/pi", 5.0),
    ] {
        assert_value("", formula, expected);
    }
}

#[test]
fn a_function_takes_real_and_complex_arguments() {
    let functions = "function f(w, a) return conj(w)*min(a, 2) + 1i; end
                     function g(z) gamma = 1; return f(z, gamma) + f(abs(z)^2, 3); end
                     function h(v[2]) return v(1)*v(2); end";
    assert_value(functions, "im(g(z))", 0.0);
    assert_value(functions, "re(g(z))", 11.0);
    assert_value(functions, "im(g(1))", 2.0);
    assert_value(functions, "im(h((z; 3)))", 6.0);
    assert_value(functions, "sum(w=1:2, im(f(z, w)))", -4.0);

    let mut chain = String::from("function f0(w) return w; end ");
    (1..500).for_each(|n| chain += &format!("function f{n}(w) return f{}(w); end ", n - 1));
    assert!(
        error(format!("variables x; {chain} minimize re(f499(1i));")).message().contains("nest too deeply")
    );
}

#[test]
fn a_complex_value_is_refused_where_only_a_real_one_has_a_meaning() {
    for (statement, message) in [
        ("z <= 1;", "complex values have no order"),
        ("z in [0, 1];", "a complex value needs a complex range"),
        ("z in exp([0, 1]*1i);", "the right side of `in` is not a rectangle"),
        ("not(z in [0, 1]*(1 + 1i));", "the right side of `in` is not a rectangle"),
        ("integer(z);", "expected a real value, found a complex one"),
        ("floor(z) = 1;", "`floor` takes no complex argument"),
        ("max(z, 1) = 1;", "`max` takes no complex argument"),
        ("exists(w in 1i*[0, 1], z = w);", "expected a real value, found a complex one"),
        ("z(1i) = 1;", "expected a real value, found a complex one"),
    ] {
        let text = format!("variables z in [0, 1] + [0, 1]*1i; constraints {statement} end");
        assert_eq!(error(text).message(), message);
    }
    assert!(model("variables x; minimize x*abs(sqrt(-4 + 0i) + sqrt(0i));").warnings().is_empty());
    let doubtful = model("variables x; constraints for i=1:2; x = 2i; end end");
    assert!(doubtful.warnings()[0].message().contains("imaginary"));
}

#[test]
fn new_words_are_not_reserved() {
    let text = "constants size = 2; prod[2] = (3; 4);
                variables gamma; re; besselj[size];
                function round(arg) return arg + gamma(3); end
                constraints erf = prod(2)*round(re); im = 1; gamma + besselj(im) = erf; end
                contractors hypot(c) = hc4(c); solve hypot(constraints); end";
    assert_eq!(constraints(text), ["gamma + besselj(1) - 4*(re + gamma(3)) = 0"]);
    assert_eq!(error("variables x; minimize x*gamma;").message(), "`gamma` is not declared");
}

#[test]
fn products_and_sizes() {
    assert_value("", "prod(k=1:5, k) + prod(k=1:0, 7)", 121.0);
    assert_value("", "size((1; 2; 3)) + 10*size(((1, 2, 3); (4, 5, 6)), 1) + size(z)", 24.0);
}

#[test]
fn an_order_is_a_constant_integer() {
    assert_value("function f(n, x) return besselj(n, x); end", "f(2, 0) + f(0, 0)", 1.0);
    for call in ["besselj(x, 1)", "besselk(0.5, x)", "bessely(1e6, x)", "polygamma(-1, x)", "f(x, x)"] {
        let text = format!("variables x; function f(n, y) return besseli(n, y); end minimize {call};");
        assert!(error(text).message().contains("must be a constant integer"), "{call}");
    }
}

#[test]
fn a_function_that_is_lacking_is_named_as_such() {
    for (formula, help) in
        [("zeta(x)", "Tahr lacks the zeta"), ("arctan(x)", "`atan(x)`"), ("Si(x)", "integrals")]
    {
        let error = error(format!("variables x; minimize {formula};"));
        assert!(
            error.message().contains("has no function") && error.help().unwrap().contains(help),
            "{error}"
        );
    }
    let error = error("variables x; y; constraints x >= 1 and y >= 1; end");
    assert!(error.help().unwrap().contains("and(x >= 1, y >= 1)"), "{error}");
}
