//! Models whose boxes would go on without end, so that the solver must give up on part of the domain.

use super::{Condition, Model, ORDINARY, Random, Term, asymptotic};

/// At the default precision, a line this long takes far more boxes than make a flood.
const HALF_LENGTH: f64 = 1000.0;

/// A line of double roots, or the roots of a periodic function without bounds.
pub(super) fn model(random: &mut Random) -> Model {
    let (x, y) = (Term::Variable(0), Term::Variable(1));
    let (planted, domains, term) = if random.one_in(2) {
        let planted = vec![random.among(&ORDINARY), random.among(&ORDINARY)];
        let around = |x: &f64| [x - HALF_LENGTH, x + HALF_LENGTH].map(|bound| Some(Term::Double(bound)));
        let domains = planted.iter().map(around).collect();
        let square = x.clone().with("-", Term::Double(planted[0])).power(2);
        (planted, domains, square.with("*", y.apply("sin").with("+", Term::Double(2.0))))
    } else {
        (vec![asymptotic::coordinate(random)], vec![[None, None]], x.clone().apply("sin"))
    };
    let value = term.frozen(&planted);
    Model {
        planted,
        domains,
        conditions: vec![Condition::Compare(term, "=", value)],
        cost: x,
        maximizes: false,
        is_planted_best: false,
        is_endless: true,
        census: None,
    }
}
