//! Large models are read, and larger ones refused, on the 2 MB stack that tests run on.

mod common;

use common::{error, system, with_statements};

fn assert_too_large(text: &str) {
    assert_eq!(error(text).message(), "the model is too large once expanded");
}

#[test]
fn a_sum_of_a_million_terms() {
    let text = with_statements(&format!("{}x = 0", "2*y + ".repeat(1_000_000)));
    assert_eq!(system(text).constraints().len(), 1);
}

#[test]
fn nested_loops_take_linear_time() {
    let text = with_statements("for i=1:100000; for j=1:2; v(j+1) = i; end end");
    assert_eq!(system(text).constraints().len(), 200_000);
}

#[test]
fn nesting() {
    for (open, close) in
        [("(", ")"), ("-", ""), ("1+1*1^abs(", ")"), ("1+0*f(", ")^1"), ("0+1*[0,", "]^1"), ("1*<1,0*", ">")]
    {
        let nest = |depth| {
            let term = format!("{}1{}", open.repeat(depth), close.repeat(depth));
            format!("function f(a) return a; end variables x; minimize {term}")
        };
        system(nest(200));
        assert!(error(nest(201)).message().contains("more than 200 deep"), "{open}");
    }
    let loops =
        |depth| (0..depth).map(|i| format!("for i{i}=1:1;")).collect::<String>() + &" end".repeat(depth);
    system(with_statements(&loops(200)));
    assert!(error(with_statements(&loops(201))).message().contains("deep"));
}

#[test]
fn a_long_chain_of_calls_is_not_deep() {
    let functions: String =
        (0..20_000).map(|i| format!("function f{}(a) return f{i}(a); end\n", i + 1)).collect();
    system(format!("function f0(a) return a; end {functions} variables x; minimize f20000(x)"));
}

#[test]
fn giant_expansions() {
    assert_too_large(&with_statements("for i=1:1e15; end"));
    assert_too_large(&with_statements("for i=1:1e6; for j=1:1e6; end end"));
    assert_too_large(&with_statements("x = sum(i=1:1e9, i)"));
    assert_too_large("constants c[1e15][1e15] = 0; variables x; minimize x");
    assert_too_large("constants c[1000][1000] = 0; variables x; minimize (c*c)(1,1)");
}

/// Functions of `a` with this body, in which `f` is the one before. The first has the body `first`.
fn tower(first: &str, body: &str, height: usize) -> String {
    let level = |i| format!("function f{}(a) return {}; end\n", i + 1, body.replace('f', &format!("f{i}")));
    let levels: String = (0..height).map(level).collect();
    format!("function f0(a) return {first}; end\n{levels}variables x; minimize f{height}(x)")
}

#[test]
fn doubling_functions_are_refused_before_they_are_written_out() {
    for body in ["f(f(a))", "f(2*a) + f(sin(a))", "f(f(f(a)))"] {
        for height in [22, 60, 1000] {
            // Reading never gets as far as this fault.
            let fault = "function g(a) return undeclared; end function f16(";
            assert_too_large(&tower("-a", body, height).replace("function f16(", fault));
        }
    }
}

#[test]
fn functions_that_fit_or_only_seem_to_double_are_read() {
    system(tower("-a", "f(f(a))", 16));
    system(tower("a", "f(f(a))", 60));
    system(tower("sum(i=1:5000, a^i)", "f(a) + f(a)", 20));
}

#[test]
fn giant_files() {
    assert!(error("variables v[1e9]; minimize 1").message().contains("more than 1000000 variables"));
    assert!(error(vec![b' '; (64 << 20) + 1]).message().contains("larger than 64 MiB"));
    assert!(error(";".repeat(10_000_001)).message().contains("10000000 tokens"));
    assert!(error("x".repeat(256)).message().contains("255 characters"));
}
