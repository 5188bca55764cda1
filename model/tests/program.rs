//! The `contractors` block: what it expands to, and what it refuses.

mod common;

use common::{error, model};
use tahr_model::program::{Part, Program, Setting};

fn with_block(block: &str) -> String {
    format!(
        "variables x; y; v[3];
        constraints x + y = 1; x*y = 0; or(x <= 0, y <= 0); exists(t in [0, 1], x = t); not(x = 5); end
        contractors {block} end"
    )
}

fn program(block: &str) -> Program {
    model(with_block(block)).program().unwrap().clone()
}

fn spelt(recipe: &Part) -> String {
    let parts = recipe.parts().iter().map(|part| spelt(part));
    let operands: Vec<_> = parts.chain(recipe.constraints().into_iter().map(|it| it.to_string())).collect();
    format!("{}({})", recipe.operator().name(), operands.join(", "))
}

fn expansion(block: &str) -> Vec<String> {
    program(block).for_paver().map(|(name, recipe)| format!("{name} = {}", spelt(recipe))).collect()
}

#[test]
fn groups_loops_and_parameters_are_written_out() {
    assert_eq!(
        expansion("g: v(i) <= v(j) for i=1:3 for j=i+1:3, integer(x); a = revise(c) for c in g(3:4); pave a"),
        ["a(1) = revise(v(2) - v(3) <= 0)", "a(2) = revise(integer(x))"]
    );
    assert_eq!(
        expansion("low(u, k): u(k) <= 0; n = 2; a = union(outer(not(low(v, n))), empty); pave a;"),
        ["a = union(outer(not(v(2) <= 0)), empty())"]
    );
    assert_eq!(expansion("a = hc4(w >= 0 for w in (x, y)); pave a;"), ["a = hc4(x >= 0, y >= 0)"]);
}

#[test]
fn a_definition_sees_only_the_names_before_it() {
    let block = "f(c) = outer(c); c: x <= 0; outer(c2) = inner(c2); a = f(c), outer(c); pave a;";
    assert_eq!(expansion(block), ["a(1) = outer(x <= 0)", "a(2) = inner(x <= 0)"]);
    assert_eq!(error(with_block("again(c) = again(c); solve again(x)")).message(), "`again` is not declared");
}

#[test]
fn settings_and_blocks_are_kept() {
    let program = program("solve cid(identity, slices: 2*3, on: (y, x)); bisect v(2:3), x;");
    let recipe = program.for_solver().unwrap();
    assert_eq!((recipe.operator().name(), recipe.settings.count(Setting::Slices)), ("cid", Some(6)));
    assert_eq!(recipe.settings.on, Some(vec![0, 1]));
    assert_eq!(program.blocks(), [vec![3, 4], vec![0]]);
}

#[test]
fn the_added_words_remain_names() {
    let text = "variables contractors; solve; inner[2]; constraints contractors + solve = inner(1); end
        contractors pave = outer(inner(2) <= contractors); pave pave; end";
    assert_eq!(model(text).program().unwrap().for_paver().len(), 1);
    assert!(model("variables x; contractors; minimize contractors").program().is_none());
}

#[test]
fn errors_give_the_place_and_a_hint() {
    for (block, place, message, hint) in [
        ("solve propogate(identity)", "propogate", "`propogate` is not declared", "`propagate`"),
        ("ring: x <= 1; a = outer(rign)", "rign", "`rign` is not declared", "`ring`"),
        ("solve fixpoint(x <= 1)", "x <= 1", "expected a contractor, found a constraint", "`outer(…)`"),
        ("solve hc4(identity)", "identity", "expected a constraint, found a contractor", ""),
        ("solve fixpoint(identity, 0.1)", "0.1", "expected a contractor, found a scalar", "ratio: 0.1"),
        ("solve affine(constraints)", "affine", "expected a contractor, found a relaxation", "lp_hull"),
        ("solve lp_hull(constraints)", "constraints", "expected a relaxation, found a constraint", "xtaylor"),
        ("solve cid(empty, empty)", "cid", "`cid` takes 1 contractor, not 2", "compose"),
        ("solve cid(empty, slice: 3)", "slice", "`cid` has no setting `slice`", "`slices`"),
        ("solve cid(empty, slices: 1)", "1", "the slices must be a whole number from 2", ""),
        ("a = precision(x)", "x", "the width must be constant", ""),
        ("a = precision([1, 2])", "[", "the width must be one number", ""),
        ("a = precision(1, on: 2*x)", "2", "expected only variables", "(x, y)"),
        ("a = newton(constraints, on: x)", "newton", "`newton` needs as many equations", ""),
        ("a = exists(empty, empty)", "empty", "`exists` does not have the operands", "t in [a, b]"),
        ("a = exists(t in [0, 1], empty, width: 1e-9)", "exists", "this width cuts", ""),
        ("a = hc4", "hc4", "`hc4` does not have the operands", "hc4(constraint, …)"),
        ("a = empty; b = a + a", "a +", "`a` cannot be part of an expression", "compose"),
        ("a: empty", "empty", "expected a constraint, found a contractor", "`=`"),
        ("f(a, b) = a; solve f(empty)", "f(e", "`f` takes 2 arguments, not 1", ""),
        ("a = hc4(constraints(9))", "9", "index 9 is outside the range 1 to 5", ""),
        ("inner = empty; pave inner;", "inner;", "`inner` is a class of boxes", "another name"),
        ("pave outer(x <= 1)", "outer", "`pave` takes names", "pave outside"),
        ("slove identity", "slove", "expected a definition", "`solve`"),
        ("solve identity; solve  identity", "identity end", "the solver already has", "compose"),
    ] {
        let (text, context) = (with_block(block), format!("in `{block}`"));
        let fault = error(&text);
        assert!(fault.message().starts_with(message), "{fault} {context}");
        assert!(fault.help().unwrap_or_default().contains(hint), "{fault} {context}");
        let line = text.lines().nth(fault.line() - 1).unwrap();
        assert!(line[fault.column() - 1..].starts_with(place), "{fault} {context}");
    }
}

#[test]
fn what_does_nothing_draws_a_warning() {
    let model = model(with_block("f(c) = c; a = newton(constraints(1));"));
    let messages: Vec<_> = model.warnings().iter().map(|warning| &warning.message()[..16]).collect();
    assert_eq!(messages, ["`f` is never use", "this does nothin"]);
}

#[test]
fn solve_takes_what_loses_no_solution() {
    for contractor in [
        "hc4(x + y = 1)",
        "union(precision(1), hc4(constraints))",
        "q_intersection(2, empty, identity, bc4(constraints))",
        "union(outer(x <= 0), outer(y <= 0))",
        "outer(or(x*y = 0, x = 7))",
        "exists(t in [0, 1], three_b(revise(x = t)))",
        "inverse(u = x*y, revise(u = 0))",
        "inner(x = 5)",
    ] {
        assert!(program(&format!("solve {contractor}")).for_solver().is_some());
    }
}

#[test]
fn solve_refuses_what_may_lose_one() {
    for (contractor, culprit) in [
        ("compose(hc4(constraints), empty)", "empty"),
        ("acid1(precision(1))", "precision"),
        ("inner(constraints(1))", "inner"),
        ("not_in(constraints(1))", "not_in"),
        ("hc4(constraints, x >= 0)", "hc4"),
        ("lp_hull(affine(constraints), xtaylor(x = 0))", "xtaylor"),
        ("outer(x <= 0)", "outer"),
        ("union(identity for i=1:0)", "union"),
        ("q_intersection(2, empty, identity)", "q_intersection"),
        ("exists(t in [0, 0.5], revise(x = t))", "revise"),
        ("forall(t in [0, 1], revise(x = t))", "revise"),
        ("inverse(u = sqrt(x), identity)", "inverse"),
    ] {
        let expected = format!("`solve` cannot use this `{culprit}`, which may remove solutions");
        assert_eq!(error(with_block(&format!("solve {contractor}"))).message(), expected);
    }
}

/// `first`, then definitions in which `@` stands for the number of the one before, and `#` for their own.
fn chain(first: &str, link: &str, length: usize) -> String {
    let link = |place: usize| link.replace('@', &place.to_string()).replace('#', &(place + 1).to_string());
    (0..length).map(link).fold(first.into(), |text, link| text + &link)
}

#[test]
fn expansion_is_limited() {
    let too_deep = "nest more than 200 deep";
    for (block, message) in [
        (chain("a0 = identity;", "a# = compose(a@, a@);", 100), "too large"),
        (chain("a0 = identity;", "a# = a@, a@;", 100), "too large"),
        (chain("c0: x <= 0;", "c#: atleast(2, c@, c@, c@);", 100), "too large"),
        (chain("f0(c) = c;", "f#(c) = f@(f@(c));", 60) + "a = f60(x)", "too large"),
        ("a = identity for i=1:1e9".into(), "too large"),
        (chain("a0 = identity;", "a# = fixpoint(a@);", 300), too_deep),
        (chain("f0(c) = c;", "f#(c) = f@(c);", 300) + "a = f300(x)", too_deep),
        (chain("a = identity", " for i#=1:1", 300), too_deep),
        (format!("a = {}identity{}", "cid(".repeat(300), ")".repeat(300)), too_deep),
        (chain("a0 = identity;", "a# = exists(t in [0, 1], a@);", 17), "quantifiers nest"),
        (chain("c0: x <= 0;", "c#: or(y = 1, and(y = 0, c@));", 200), "logic may nest"),
    ] {
        let fault = error(with_block(&block));
        assert!(fault.message().contains(message), "{} for {}", fault.message(), &block[..24]);
    }
}

#[test]
fn the_deepest_term_fits_on_the_stack_below_the_deepest_calls() {
    let term = format!("{}x{}", "1+1*abs(".repeat(198), ")".repeat(198));
    let block =
        chain(&format!("f0(c) = outer({term} <= c);"), "f#(c) = cid(f@(c));", 98) + "a = f98(1); pave a";
    assert_eq!(program(&block).for_paver().len(), 1);
}
