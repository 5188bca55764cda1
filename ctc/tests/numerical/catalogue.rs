//! The numerical contractors in their main settings. `cargo xtask hunt` includes this file too.

use tahr_ctc::*;
use tahr_expr::{Constraint, System};
use tahr_interval::Interval;

pub type Maker = fn(&System) -> Box<dyn Contractor>;

fn each<C: Contractor + 'static>(system: &System, make: impl Fn(&Constraint) -> C) -> Box<dyn Contractor> {
    Composition::new(system.constraints().iter().map(make)).boxed()
}

fn test_with(system: &System, form: Form) -> Box<dyn Contractor> {
    each(system, |constraint| EvaluationTest::new(constraint).form(form))
}

/// Each relation as: its expression is not in a half-line beyond its range.
fn not_in(system: &System) -> Box<dyn Contractor> {
    let beyond = |range: Interval| match range.hi().is_finite() {
        true => Interval::from(range.hi().next_up()..),
        false => Interval::from(..=range.lo().next_down()),
    };
    let parts = system.relations().map(|it| NotIn::new([(it.expr().clone(), beyond(it.bounds().outer()))]));
    Composition::new(parts).boxed()
}

/// For as many variables as there are equations, the last ones or the first.
fn partial_newton(system: &System, are_last: bool) -> Box<dyn Contractor> {
    let count = system.equations().count().min(system.dimension());
    let first = if are_last { system.dimension() - count } else { 0 };
    let equations = system.constraints().iter().filter(|constraint| constraint.residual().is_some());
    Newton::new(equations.take(count), first..first + count).expect("it is square").boxed()
}

fn canonical<C: Contractor + Clone + 'static>(
    system: &System,
    make: fn(&Decomposition) -> C,
) -> Box<dyn Contractor> {
    let decomposition = Decomposition::canonical(system);
    decomposition.on_original(make(&decomposition)).boxed()
}

/// Those that are quick enough for a large model.
pub const QUICK: &[(&str, Maker)] = &[
    ("natural test", |s| test_with(s, Form::Natural)),
    ("centred test", |s| test_with(s, Form::Centred)),
    ("monotonic test", |s| test_with(s, Form::Monotonic)),
    ("not-in", not_in),
    ("univariate Newton", |s| each(s, UnivariateNewton::new)),
    ("Newton", |s| newton(s).boxed()),
    ("Newton on the first variables", |s| partial_newton(s, false)),
    ("Newton on the last variables", |s| partial_newton(s, true)),
];

pub const SLOW: &[(&str, Maker)] = &[
    ("BC3", |s| bc3(s).boxed()),
    ("BC4", |s| bc4(s).boxed()),
    ("Mohc", |s| mohc(s).boxed()),
    ("eager Mohc", |s| each(s, |c| MohcRevise::new(c).tau(2.0).precision(0.0))),
    ("HC3", |s| hc3(s).boxed()),
    ("canonical GPA", |s| canonical(s, Decomposition::gpa)),
    ("canonical PSI", |s| canonical(s, Decomposition::psi)),
    ("relational box consistency", |s| relational_box_consistency(s).boxed()),
    ("optimistic 3B", |s| three_b(hc4(s)).slices(100).boxed()),
    ("pessimistic 3B", |s| three_b(hc4(s)).slicing(Slicing::Pessimistic).slices(21).boxed()),
    ("3B over a test", |s| three_b(test_with(s, Form::Centred)).boxed()),
    ("CID", |s| cid(hc4(s)).slices(11).boxed()),
    ("CID over HC3", |s| cid(hc3(s)).boxed()),
    ("3BCID-n", |s| three_bcid(hc4(s)).slices(30).middle_slices(3).boxed()),
    ("3BCID-fp", |s| three_bcid_fp(hc4(s)).boxed()),
    ("ACID0", |s| acid0(hc4(s)).boxed()),
    ("ACID1", |s| acid(hc4(s)).learning(2, 4).smear(s).boxed()),
    ("ACID1 over Mohc", |s| acid(mohc(s)).boxed()),
    ("ACID2", |s| acid2(hc4(s)).learning(2, 4).boxed()),
];
