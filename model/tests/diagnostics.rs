//! Errors and warnings, with their places. In these models `@` marks the place.

mod common;

use common::{error, model, with_statements};
use tahr_model::Diagnostic;

fn assert_points(diagnostic: &Diagnostic, marked: &str, words: &str) {
    let before = marked.split('@').next().unwrap();
    let place = (before.split('\n').count(), before.rsplit('\n').next().unwrap().chars().count() + 1);
    assert_eq!((diagnostic.line(), diagnostic.column()), place, "{marked}\n{diagnostic}");
    let said = format!("{} {}", diagnostic.message(), diagnostic.help().unwrap_or_default());
    assert!(said.contains(words), "{marked}\n{diagnostic}");
}

fn assert_refused(marked: &str, words: &str) {
    assert_points(&error(marked.replace('@', "")), marked, words);
}

fn assert_statements_refused(cases: &[(&str, &str)]) {
    for (statements, words) in cases {
        assert_refused(&with_statements(statements), words);
    }
}

#[test]
fn stray_text() {
    assert_statements_refused(&[
        ("x@**2 = 1", "with `^`"),
        ("x ≤ y@²", "U+00B2"),
        ("x @!= 1", "the comparisons are"),
        ("@# note", "`//`"),
        ("@/* note", "never closed"),
        ("x = @#7ff0000000000000", "not a finite number"),
        ("x = @#12345678901234567", "16 hexadecimal digits"),
    ]);
    assert!(error(b"\xff\xfe\0\0v\0\0\0").message().contains("UTF-32"));
}

#[test]
fn syntax() {
    assert_statements_refused(&[
        ("x = 1@,5;", "decimal comma"),
        ("x in [0,5@, 1];", "decimal comma"),
        ("x = @sin(1,5);", "decimal comma"),
        ("2@x = 1", "needs its `*`"),
        ("x @y = 1", "needs its `*`"),
        ("x = 1 @or x = 2", "`or(x = 1, x = 2)`"),
        ("x = @e^y", "`exp(x)`"),
        ("2(@x+1) = 1", "needs its `*`"),
        ("x = 1@\ny = 2", "expected `;`"),
        ("x = (1 + y@;", "`(` on line 3 is never closed"),
        ("x = 1 + @;", "expected an expression"),
        ("x + 1@;", "expected a comparison"),
        ("0 <= x @<= 1", "do not chain"),
        ("x =@> 1", "write `>=`"),
        ("x =< 1@;", "write `<=`"),
        ("M[0@,1] = 0", "one index"),
        ("M = (1,2@;3,4)", "are mixed"),
        ("x = @integer(y)", "whole constraint"),
        ("x = @oo", "whole bound"),
    ]);
}

#[test]
fn blocks() {
    assert_refused("@", "expected `variables`");
    assert_refused("@x^2 = 2", "a model looks like");
    assert_refused("variables x @>= 0; minimize x", "`x in [0, oo];`");
    assert_refused("variables x; minimize cost @= x", "has no name");
    assert_refused("variables x;@", "`constraints`");
    assert_refused("variables x; constraints x = 1;@\n", "`end`");
    assert_refused("variables x; constraints end@;", "only comments");
    assert_refused("variables x; constraints x = 1; @minimize x; end", "in the order");
    assert_refused("variables x;\n@constraint\nx = 1; end", "did you mean `constraints`?");
    assert_refused("@variable x; minimize x", "did you mean `variables`?");
    assert_refused("variables x; @for in [0,1]; minimize x", "reserved word");
    assert_refused("constants @pi = 3; variables x; minimize x", "reserved word");
    assert_refused("variables T[2][2]@[2]; minimize 1", "two dimensions");
    assert_refused("variables v[@0]; minimize 1", "at least 1");
}

#[test]
fn names() {
    assert_statements_refused(&[
        ("x = @sqtr(y) + 1", "did you mean `sqr`?"),
        ("x = @Sin(y)", "did you mean `sin`?"),
        ("@t == 1", "`t` is not declared"),
        ("for i=1:2; t = i; end x = @t", "`t` is not declared"),
        ("for @x=1:2; end", "first declaration is on line 1"),
        ("@exp = 1", "built-in"),
        ("x in [0,@inf]", "`oo`"),
        ("x = @sin", "is a function"),
        ("x = @max(y)", "at least 2 arguments, not 1"),
        ("x = sin(@1:2)", "cannot be an argument"),
    ]);
    assert_refused("variables x; function f(a) return @x; end minimize x", "cannot see the variable");
    assert_refused("function f(a) return @f(a); end variables x; minimize x", "not declared");
    assert_refused(
        "constants a = 1; function f(@a) return a; end variables x; minimize x",
        "already declared",
    );
    assert_refused("function f(a[2]) return a; end variables x; minimize f(@x)", "expected a column of 2");
}

#[test]
fn shapes() {
    assert_statements_refused(&[
        ("v @= 0", "cannot compare a column of 3 with a scalar"),
        ("v @+ 1 = v", "cannot add"),
        ("M@*v = v", "cannot multiply a 2×2 matrix by a column of 3"),
        ("v@/2 = v", "scale from the left"),
        ("@v^2 = v", "expected a scalar"),
        ("(v,@x) = v", "number of rows: 3, then 1"),
        ("trace(@v) = v", "square matrix"),
        ("cross(v,@M) = v", "vector of 3"),
        ("diff(x, @2*y) = 0", "with respect to a variable"),
        ("diff(@M, x) = 0", "cannot differentiate"),
        ("v(@0) = 0", "counts from 1"),
        ("v[@3] = 0", "outside the range 0 to 2"),
        ("v(@3:2) = 0", "range is empty"),
        ("M(1,1,@1) = 0", "two indices"),
    ]);
    assert_refused("constants c[2] = @(1,2); variables x; minimize x", "`;` stacks");
}

#[test]
fn values() {
    assert_statements_refused(&[
        ("v(@x) = 0", "must be constant"),
        ("v(@1/0) = 0", "is undefined"),
        ("v(@0.1*10) = 0", "cannot be decided exactly"),
        ("for i=1:@1e30; end", "too large"),
        ("x = sum(i=@2:1, i)", "no terms"),
        ("x in @y", "must be constant"),
        ("x in [0,@sqrt(0.3-0.1-0.2)]", "cannot be proved defined"),
        ("x in [@oo,1]", "reversed"),
        ("x in <0,@-1>", "negative"),
        ("x = sup(@exp([0,oo]))", "not bounded"),
        ("@x^18014398509481987 = 1", "too large to tell"),
    ]);
    for domain in ["[2,1]", "[0.30000000000000001,0.3]", "[1e401,1e400]", "[pi,3]"] {
        assert_refused(&format!("variables x in @{domain}; minimize x"), "reversed bounds");
    }
    assert_refused("constants c = @1 + ln(0); variables x; minimize x", "is undefined");
}

#[test]
fn warnings() {
    for (statements, words) in [
        ("x/@-y*z = 0", "Ibex reads this otherwise"),
        ("x^@-2/y = 0", "Ibex reads this otherwise"),
        ("x^2@^3 = 0", "add parentheses"),
        ("for i=1:99; @w = i; end", "misspelt variable"),
        ("for i=1:99; x = 2*(@1/0); end", "is undefined"),
        ("x = @sqrt([-1,1])", "cannot be proved defined"),
        ("x in @[2,1]", "is empty"),
        ("@x^(sqrt(2)^2) = 1", "not proved to be an integer"),
        ("@x^[1,3] = 1", "not proved to be an integer"),
    ] {
        let marked = with_statements(statements);
        let model = model(marked.replace('@', ""));
        assert_eq!(model.warnings().len(), 1, "{statements}");
        assert_points(&model.warnings()[0], &marked, words);
    }
    let quiet = "x*-y*z = x/-y + x^-2 + (x^2)^3 + x^(1/3); for i=1:2; t = x; for j=2:i; t = 0; end end";
    assert_eq!(model(with_statements(quiet)).warnings(), []);
}

#[test]
fn floods_of_warnings_are_capped() {
    let model = model(with_statements(&"x^2^2 = 1;\n".repeat(500)));
    assert_eq!(model.warnings().len(), 10);
    assert!(model.warnings()[9].message().ends_with("(and 490 more like it)"));
}

#[test]
fn rendering() {
    let expected = "\
error: `sped` is not declared
  --> test.mbx:3:5
  |
3 | 2 * sped = 1;
  |     ^^^^
  |
  = help: did you mean `speed`?";
    assert_eq!(error("variables speed;\r\nconstraints\r2 * sped = 1;\nend").to_string(), expected);
}

#[test]
fn long_lines_are_trimmed() {
    let terms = "x + ".repeat(2000);
    let shown = error(with_statements(&format!("{terms}w + {terms}1 = 0"))).to_string();
    assert!(shown.contains("test.mbx:3:8001") && shown.len() < 400, "{shown}");
    let lines: Vec<_> = shown.lines().collect();
    assert_eq!(lines[3].find('w'), lines[4].find('^'));
}

#[test]
fn damaged_models_never_panic() {
    let text = "constants c[2] = <(1;2),.5>; // é\nvariables v[2] in c; function f(a) s = a^-2; return s; end
                minimize f(v[0]); constraints for i=1:2; (sum(j=1:i, v'(j)) ≤ max(#1,[0,oo])) end end"
        .as_bytes();
    model(text);
    for start in 0..text.len() {
        for end in [start + 1, (start + 4).min(text.len()), text.len()] {
            for patch in ["", "(", ")", ",", ";", "[", "<", "0", "end"] {
                let damaged = [&text[..start], patch.as_bytes(), &text[end..]].concat();
                if let Err(error) = tahr_model::parse("test.mbx", damaged) {
                    assert!(error.to_string().contains("test.mbx:"));
                }
            }
        }
    }
}

#[test]
fn a_domain_after_a_list_of_names_warns_of_the_earlier_ones() {
    let model = tahr_model::parse("test", "variables u, v; x, y in [0,1]; minimize x;").unwrap();
    let messages: Vec<_> = model.warnings().iter().map(|warning| &warning.message()[..17]).collect();
    assert_eq!(messages, ["`x` has no domain"]);
}
