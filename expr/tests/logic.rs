//! Connectives, quantifiers and bound variables.

use tahr_expr::{Constraint, Expr, Form, Logic, System, SystemError, variables};

#[test]
fn negation_moves_inward_and_undoes_itself() {
    let [x, t] = variables(["x", "t"]);
    let parts = || [1.0, 2.0, 3.0, 4.0].map(|bound| x.at_most(bound));
    assert_eq!(!Constraint::at_least(2, parts()), Constraint::at_least(3, parts().map(|part| !part)));
    let nested = x.above(&t).or(x.integer()).forall(&t, 0.0..=1.0);
    for constraint in (0..6).map(|count| Constraint::at_least(count, parts())).chain([nested]) {
        assert_eq!(!!constraint.clone(), constraint);
    }
}

#[test]
fn only_a_top_level_and_gives_equations() {
    let [x, y] = variables(["x", "y"]);
    let constraint = x.equals(1.0).and(y.at_most(2.0).and(x.equals(&y).or(y.equals(0.0))));
    let system = System::builder().variables([&x, &y], ..).constraint(constraint).build().unwrap();
    assert_eq!(system.constraints().len(), 3);
    assert_eq!((system.equations().count(), system.inequalities().count()), (1, 1));
}

#[test]
fn logic_that_reduces_to_an_equation_keeps_it_exact() {
    let [x, y] = variables(["x", "y"]);
    let both = || x.equals(1.0).and(y.equals(2.0));
    let thick = |constraint: Constraint| {
        let system =
            System::builder().variables([&x, &y], ..).constraint(constraint).build().unwrap().simplify();
        assert_eq!(system.equations().count(), 2);
        system.relations().filter(|relation| relation.can_thicken()).count()
    };
    assert_eq!(thick(both()), 2);
    assert_eq!(thick(x.equals(1.0).and(!!y.equals(2.0))), 1);
    for constraint in [
        !!both(),
        Constraint::any([both()]),
        Constraint::any([Constraint::any([]), both()]),
        Constraint::at_least(1, [both()]),
        Constraint::at_least(2, both().into_conjuncts()),
        !(!both()).or(x.above(5.0)),
    ] {
        assert_eq!(thick(constraint), 0);
    }
}

#[test]
fn bound_variables_survive_renumbering_and_simplification() {
    let [x, s, t] = variables(["x", "s", "t"]);
    let constraint = (&x + &t + &t).at_most(&s).exists(&s, 0.0..=1.0).forall(&t, 0.0..=1.0);
    assert_eq!(constraint.variable_indices(), [0]);

    // The free variable takes the index that `t` had.
    let z = Expr::variable(2, "z");
    let moved = constraint.replace_variables(|_| z.clone());
    let system = System::builder().variables(&variables(["x", "y", "z"]), ..).constraint(moved);
    let system = system.build().unwrap().simplify();
    let Some(Form::Forall(binding)) = system.constraints()[0].as_logic().map(Logic::form) else {
        panic!("the quantifier is lost")
    };
    let (body, index) = binding.open();
    assert_eq!((body.variable_indices(), index), (vec![2, 3], 3));
    assert!(body.to_string().contains("2*t"), "{body}");
}

#[test]
fn a_free_variable_under_a_quantifier_must_be_declared() {
    let [x, y, t] = variables(["x", "y", "t"]);
    let system = System::builder().variable(&x, ..).constraint(y.equals(&t).exists(&t, ..)).build();
    assert_eq!(system, Err(SystemError::Undeclared("y".into())));
}

#[test]
fn logic_that_is_too_deep_is_refused_without_overflowing_the_stack() {
    let [x] = variables(["x"]);
    let deep = (0..50_000).fold(x.integer(), |inner, _| inner.or(x.below(0.0)).and(x.above(1.0)));
    assert_eq!(System::builder().variable(&x, ..).constraint(deep).build(), Err(SystemError::TooDeep));
    let long = (0..1000).fold(x.integer(), |chain, value| chain.or(x.equals(f64::from(value))));
    assert!(!long.is_too_deep());
}
