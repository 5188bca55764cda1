//! Random models, built around the point that is to solve them.

mod asymptotic;
mod dependent;
mod endless;
mod factored;
mod mixed;
mod polynomial;
mod triangular;

pub use self::mixed::{Mixed, mixed};
use std::sync::LazyLock;

use tahr_interval::Function;

use super::judge::Range;
use super::model::{Condition, Model};
use super::random::Random;
use super::term::Term;

static FUNCTIONS: LazyLock<Vec<&str>> =
    LazyLock::new(|| ["-"].into_iter().chain(Function::ALL.iter().map(|function| function.name())).collect());
/// Of these, the first are smooth on the whole line.
const BESSEL: [&str; 4] = ["besselj", "besseli", "bessely", "besselk"];
const ORDINARY: [f64; 12] = [0.0, 0.0, 1.0, -1.0, 0.5, 2.0, -3.0, 0.25, -0.3, 1.57, 0.1, 3.7];
const EXTREME: [f64; 9] = [1e-9, -1e-160, 5e-324, 1e8, 35184372088832.5, -1e17, 1e150, -1e300, 709.5];
const DECIMALS: [&str; 8] = ["0.1", "0.2", "0.3", "-0.7", "1.1", "2.5e-7", "1e23", "3.141592653589793"];

struct Generator<'a> {
    random: &'a mut Random,
    planted: Vec<f64>,
    /// The variables that the next term may use.
    scope: Vec<usize>,
    /// Earlier terms in these variables, to be shared.
    pool: Vec<Term>,
    style: Style,
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// Only smooth functions and moderate numbers, on which the proofs succeed and so can be wrong.
    Tame,
    Wild,
    /// Points that are far out or next to a pole, in domains that are mostly unbounded.
    Asymptotic,
}

pub fn model(random: &mut Random) -> Model {
    if random.one_in(4) {
        return factored::model(random);
    } else if random.one_in(12) {
        return triangular::model(random);
    } else if random.one_in(80) {
        return endless::model(random);
    }
    let is_large = random.one_in(40);
    let size = if is_large { 30 + random.below(51) } else { 1 + random.below(4) };
    let style =
        if is_large { Style::Tame } else { random.among(&[Style::Tame, Style::Wild, Style::Asymptotic]) };
    let mut generator =
        Generator { random, planted: Vec::new(), scope: (0..size).collect(), pool: Vec::new(), style };
    generator.planted = (0..size).map(|_| generator.coordinate()).collect();
    let domains: Vec<_> =
        (0..size).map(|variable| [-1.0, 1.0].map(|side| generator.bound(variable, side, is_large))).collect();
    let conditions = if is_large { generator.banded() } else { generator.conditions() };
    let is_planted_best = generator.random.one_in(3);
    let mut model = Model {
        domains,
        conditions,
        cost: generator.cost(is_planted_best, is_large),
        is_planted_best,
        maximizes: generator.random.one_in(3),
        planted: generator.planted.clone(),
        is_endless: false,
        census: None,
    };
    if generator.random.one_in(2) {
        generator.add_dependent(&mut model);
    }
    model
}

impl Generator<'_> {
    fn is_tame(&self) -> bool {
        self.style == Style::Tame
    }

    fn number(&mut self) -> f64 {
        let is_extreme = self.style == Style::Wild && self.random.one_in(8);
        self.random.among(if is_extreme { &EXTREME[..] } else { &ORDINARY })
    }

    fn coordinate(&mut self) -> f64 {
        if self.style == Style::Asymptotic { asymptotic::coordinate(self.random) } else { self.number() }
    }

    fn bound(&mut self, variable: usize, side: f64, is_near: bool) -> Option<Term> {
        let x = self.planted[variable];
        if self.style == Style::Asymptotic || !is_near && self.random.one_in(6) {
            return self.remote_bound(x, side);
        }
        match self.random.below(if is_near { 6 } else { 10 }) {
            0 if !is_near => Some(Term::Double(x)),
            1 if x.abs() < 1e9 => Some(Term::Decimal(format!("{:.1}", x + 0.3 * side))),
            6 => None,
            7 => Some(Term::Double(x + side * self.random.among(&[1e-12, 1e8, 1e300]))),
            8.. => Some(Term::Double(x + side * 10.0)),
            _ => Some(Term::Double(x + side * self.random.among(&[0.125, 0.5, 1.0]))),
        }
    }

    fn constant(&mut self) -> Term {
        match self.random.below(8) {
            0 if !self.is_tame() => Term::Uncertain(self.random.below(2)),
            1..=3 => Term::Decimal(self.random.among(&DECIMALS[..if self.is_tame() { 5 } else { 8 }]).into()),
            _ => Term::Double(self.number()),
        }
    }

    fn term(&mut self, depth: usize) -> Term {
        if depth == 0 {
            return match self.random.below(8) {
                0 | 1 => self.constant(),
                2 if !self.pool.is_empty() => self.random.among(&self.pool),
                _ => Term::Variable(self.random.among(&self.scope)),
            };
        }
        let other_depth = self.random.below(depth);
        let (a, b) = (self.term(depth - 1), self.term(other_depth));
        let term = match self.random.below(if self.is_tame() { 12 } else { 24 }) {
            _ if self.style == Style::Asymptotic && self.random.one_in(2) => self.indeterminate(a, b),
            0..=6 => a.with(self.random.among(&["+", "-", "*"]), b),
            7 => a.power(self.random.among(&[2, 2, 3, 4])),
            8 if self.random.one_in(8) => self.bessel(a),
            8 if self.random.one_in(6) => a.apply(self.random.among(&["erf", "sech", "lambertw", "gamma"])),
            8 => a.apply(self.random.among(&["sin", "cos", "exp", "atan"])),
            9 => self.constant().with("*", a.clone()).with("+", b).with("-", self.constant().with("*", a)),
            10 => a.clone().power(2).with("+", a.with("*", b)),
            11 => self.constant().with("*", a.clone().apply("sin")).with("-", a.apply("cos")),
            12 | 13 => a.with("/", b),
            14 => a.power(self.random.among(&[-3, -2, -1, 0, 1, 7])),
            15 | 16 => a.with(self.random.among(&["min", "max", "pow", "atan2", "hypot", "mod"]), b),
            17 => Term::Chi([b, a, self.term(other_depth)].into()),
            18 => {
                Term::Chi([a.clone(), a.clone().apply("-").apply("sqrt"), a.apply("ln").with("*", b)].into())
            }
            19 => a.clone().with(self.random.among(&["-", "/"]), a).with("+", b),
            _ => self.any_function()(a),
        };
        if depth == 1 && self.pool.len() < 3 {
            self.pool.push(term.clone());
        }
        term
    }

    fn order(&mut self) -> Term {
        Term::Double(self.random.among(&[0.0, 0.0, 1.0, 1.0, -1.0, 2.0, -3.0, 4.0]))
    }

    fn bessel(&mut self, x: Term) -> Term {
        self.order().with(self.random.among(&BESSEL[..if self.is_tame() { 2 } else { 4 }]), x)
    }

    /// A function of one argument, which may be a Bessel function of some order.
    fn any_function(&mut self) -> impl Fn(Term) -> Term + use<> {
        let order = self.random.one_in(6).then(|| self.order());
        let name = self.random.among(if order.is_some() { &BESSEL[..] } else { &FUNCTIONS });
        move |x| match &order {
            Some(order) => order.clone().with(name, x),
            None => x.apply(name),
        }
    }

    /// A term that is surely defined at the planted point, and its value there.
    fn defined_term(&mut self) -> (Term, Range) {
        loop {
            let depth = 1 + self.random.below(3);
            let term = self.term(depth);
            if let Ok(value @ Range(lo, hi)) = term.at(&self.planted)
                && lo.abs().max(hi.abs()) < if self.is_tame() { 1e3 } else { 1e305 }
            {
                return (term, value);
            }
        }
    }

    /// Exactly the value at the planted point: a double if it is one.
    fn value_of(&self, term: &Term) -> Term {
        match term.at(&self.planted) {
            Ok(Range(lo, hi)) if lo == hi => Term::Double(lo),
            _ => term.frozen(&self.planted),
        }
    }

    fn equation(&self, term: Term) -> Condition {
        let value = self.value_of(&term);
        Condition::Compare(term, "=", value)
    }

    fn inequality(&mut self) -> Condition {
        let (term, Range(lo, hi)) = self.defined_term();
        let slack = self.random.among(&[0.0, 0.0, 0.125, 2.0]);
        let (below, above) = (lo - slack, hi + slack);
        match self.random.below(6) {
            0 => Condition::Compare(term, "<", Term::Double(above.next_up())),
            1 => Condition::Compare(term, ">", Term::Double(below.next_down())),
            2 | 3 => Condition::Compare(term, "<=", Term::Double(above)),
            _ => Condition::Compare(term, ">=", Term::Double(below)),
        }
    }

    /// A condition that holds at the planted point, and is no equation.
    fn side_condition(&mut self) -> Condition {
        let variable = self.random.among(&self.scope);
        let arbitrary =
            Condition::Compare(self.term(2), self.random.among(&["<", ">=", "="]), self.constant());
        let (term, Range(_, hi)) = self.defined_term();
        match self.random.below(14) {
            0 | 1 if self.planted[variable].fract() == 0.0 => Condition::Integer(Term::Variable(variable)),
            2 => Condition::AtLeast(1, vec![arbitrary, self.inequality()]),
            3 => Condition::AtLeast(2, vec![self.inequality(), arbitrary, self.equation(term)]),
            4 => Condition::Not(Condition::Compare(term, ">", Term::Double(hi)).into()),
            5 => Condition::Quantified(self.random.among(&["exists", "forall"]), term, Term::Double(hi)),
            _ => self.inequality(),
        }
    }

    fn conditions(&mut self) -> Vec<Condition> {
        let size = self.planted.len();
        let mut conditions = Vec::new();
        for _ in 0..self.random.among(&[0, 0, 1, size - 1, size, size, size, size + 1]) {
            let (term, _) = self.defined_term();
            conditions.push(self.equation(term));
        }
        conditions.extend((0..self.random.below(3)).map(|_| self.side_condition()));
        conditions
    }

    fn narrow_scope(&mut self, first: usize, count: usize) {
        self.scope = (first..first + count).map(|variable| variable % self.planted.len()).collect();
        self.pool.clear();
    }

    /// An equation for each variable or nearly, in it and its neighbours.
    fn banded(&mut self) -> Vec<Condition> {
        let count = self.planted.len() - self.random.among(&[0, 0, 0, 2]);
        let weight = Term::Double(self.random.among(&[3.0, 50.0]));
        let equation = |variable| {
            self.narrow_scope(variable, 3);
            let (coupling, _) = self.defined_term();
            self.equation(
                weight.clone().with("*", Term::Variable(variable)).with("+", coupling.apply("atan")),
            )
        };
        (0..count).map(equation).collect()
    }

    fn cost(&mut self, is_planted_best: bool, is_large: bool) -> Term {
        let (is_separable, mut cost) = (is_large || self.random.one_in(3), Term::Double(0.0));
        for variable in 0..self.planted.len().min(8) {
            if is_separable {
                self.narrow_scope(variable, 1);
            }
            let (mut term, _) = self.defined_term();
            if is_planted_best {
                let value = self.value_of(&term);
                let distance = term.with("-", value);
                term = if self.random.one_in(4) { distance.apply("abs") } else { distance.power(2) };
            }
            cost = if variable == 0 { term } else { cost.with("+", term) };
        }
        cost
    }
}
