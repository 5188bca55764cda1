//! Points, domains and terms at which plain intervals meet ∞ − ∞, 0·∞ or 0/0.

use super::{Generator, ORDINARY, Random, Term};

/// From where exponentials overflow to where squares do. Some are the radii of the horizon and of the far field.
const FAR: [f64; 12] = [30.0, 400.0, 745.5, 1e3, 1e5, 3e9, 1e10, 4e12, 7e17, 1e30, 1e100, 1e200];
const LEAST_FAR: f64 = FAR[0];
const TINY: [f64; 6] = [9e-7, 1e-9, 3e-13, 1e-30, 1e-120, 1e-300];

pub(super) fn coordinate(random: &mut Random) -> f64 {
    let sign = random.among(&[1.0, 1.0, -1.0]);
    match random.below(6) {
        0..=2 => sign * random.among(&FAR),
        3 | 4 => random.among(&[0.0, 0.0, 1.0, -2.0]) + sign * random.among(&TINY),
        _ => random.among(&ORDINARY),
    }
}

impl Generator<'_> {
    /// A bound on one side of `x` that is mostly huge or absent.
    pub(super) fn remote_bound(&mut self, x: f64, side: f64) -> Option<Term> {
        let bound = self.random.among(&[0.0, 0.0, x, x + side * x.abs(), side * 1e12, side * 1e250]);
        (side * bound >= side * x && self.random.one_in(2)).then_some(Term::Double(bound))
    }

    /// A term that is zero at a round number next to the planted point, or if that is far, at infinity.
    fn vanishing(&mut self) -> Term {
        let variable = self.random.among(&self.scope);
        let (x, round) = (Term::Variable(variable), self.planted[variable].round());
        let offset = match round.abs() {
            0.0 => x,
            LEAST_FAR.. if !self.random.one_in(4) => x.power(-1),
            _ => x.with("-", Term::Double(round)),
        };
        match self.random.below(8) {
            0 => offset.apply(self.random.among(&["sin", "tan", "atan", "sinh", "abs", "-"])),
            1 => offset.power(self.random.among(&[2, 3])),
            2 => offset.with("*", self.term(0)),
            _ => offset,
        }
    }

    /// A term in `a` or `b` whose value is a matter of which part grows or vanishes faster.
    pub(super) fn indeterminate(&mut self, a: Term, b: Term) -> Term {
        let (small, other) = (self.vanishing(), self.vanishing());
        let size = small.clone().apply("abs");
        match self.random.below(18) {
            0 => a.with("/", small),
            1 => other.with("/", small).with("+", b),
            2 => other.with("*", size.apply("ln")).with("+", a),
            3 => size.with("pow", self.random.among(&[other, b, Term::Double(-0.5), Term::Double(1.5)])),
            4 => b.with("/", small).apply(self.random.among(&["exp", "atan", "tanh", "floor", "ceil"])),
            5 => {
                let function = self.any_function();
                function(b.clone().with("+", small.clone())).with("-", function(b)).with("/", small)
            }
            // A function at its pole or far out, beside a power that may cancel it.
            9 | 10 => {
                let x = if self.random.one_in(2) { small.power(-1) } else { small };
                self.any_function()(x.clone())
                    .with("*", x.power(self.random.among(&[-1, 0, 1, 2])))
                    .with("+", a)
            }
            6 => a.with("*", b.apply("abs").apply("-").apply("exp")),
            7 => a.clone().with("/", a.power(2).with("+", b)),
            8 => a.with(self.random.among(&["min", "max"]), b).with("*", small),
            _ => self.identity(a, b, small),
        }
    }

    /// A term that overflows or cancels, and whose value the judge knows from another form.
    fn identity(&mut self, a: Term, b: Term, small: Term) -> Term {
        let (a, b, small) = (|| a.clone(), || b.clone(), || small.clone());
        let (one, two) = (|| Term::Double(1.0), || Term::Double(2.0));
        let exp = |term: Term| term.apply("exp");
        let where_defined = |term: Term, part: Term| term.with("+", Term::Double(0.0).with("*", part));
        let off_zero = |term: Term| term.with("+", Term::Double(0.0).with("/", small()));
        let above = |least: f64| a().apply("abs").with("+", Term::Double(least));
        let hypotenuse = || a().power(2).with("+", one()).apply("sqrt");
        match self.random.below(14) {
            0 => exp(a()).apply("ln").judged_as(a()),
            1 => exp(a()).with("/", exp(b())).judged_as(exp(a().with("-", b()))),
            2 => a().with("*", exp(b())).with("*", exp(b().apply("-"))).judged_as(where_defined(a(), b())),
            3 => a().apply("sinh").with("/", a().apply("cosh")).judged_as(a().apply("tanh")),
            4 => (exp(a()).with("+", one()).apply("ln").with("-", a()))
                .judged_as(exp(a().apply("-")).with("+", one()).apply("ln")),
            5 => (hypotenuse().with("-", a().apply("abs")))
                .judged_as(hypotenuse().with("+", a().apply("abs")).power(-1)),
            6 => (a().with("*", b().power(4)).with("+", a()).with("/", b().power(4).with("+", one())))
                .judged_as(where_defined(a(), b())),
            7 => (a().with("+", small()).power(2).with("-", a().power(2)).with("/", small()))
                .judged_as(off_zero(two().with("*", a()).with("+", small()))),
            8 => small().apply("sin").with("/", small()).judged_as(off_zero(small().apply("sinc"))),
            9 => (one().with("-", small().apply("cos")).with("/", small().power(2)))
                .judged_as(off_zero(small().with("/", two()).apply("sinc").power(2).with("/", two()))),
            10 => (above(2.0).apply("gamma").with("/", above(1.0).apply("gamma"))).judged_as(above(1.0)),
            11 => (above(1.0).apply("gamma").apply("ln")).judged_as(above(1.0).apply("lgamma")),
            12 => (b().with("*", exp(a().power(2))).with("/", exp(a().power(2).with("+", small()))))
                .judged_as(where_defined(b().with("/", exp(small())), a())),
            _ => (b().with("*", exp(a())).with("-", exp(two().with("*", a()))).with("/", exp(a())))
                .judged_as(b().with("-", exp(a()))),
        }
    }
}
