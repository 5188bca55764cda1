//! Simplification: the same function on the same domain, with fewer repeats of each variable.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use tahr_interval::Interval;

use crate::graph::Graph;
use crate::{Expr, Op, rational};

/// The reciprocal of a smaller divisor may overflow.
const LEAST_DIVISOR: f64 = 1e-300;
/// A shared sum up to this long is copied into its users, where its terms may meet their like.
const LONGEST_COPIED: usize = 8;

impl Expr {
    /// An expression with the same value and the same domain, that usually has tighter enclosures.
    ///
    /// It gathers constants, collects like terms, and turns repeated factors into powers. What cancels is
    /// dropped only if it is defined everywhere: `x - x` is `0`, but `ln(x) - ln(x)` is `0*ln(x)`.
    ///
    /// ```
    /// let [x, y] = tahr_expr::variables(["x", "y"]);
    /// assert_eq!((&x * 2.0 * &y * &x + &y - 3.0 * (&y - 1.0)).simplify().to_string(), "2*(x^2*y) - 2*y + 3");
    /// ```
    #[must_use]
    pub fn simplify(&self) -> Self {
        self.linear_form().build()
    }

    /// The [simplified](Self::simplify) expression as Σ weight·term, with constant weights and distinct terms.
    /// A constant part is the weight of the term 1.
    pub fn summands(&self) -> Vec<(Self, Self)> {
        let mut form = self.linear_form();
        form.collect();
        form.terms.into_iter().chain(form.constant.map(|constant| (constant, 1.0.into()))).collect()
    }

    fn linear_form(&self) -> Linear {
        let graph = Graph::above_constants(self);
        let mut forms = Vec::with_capacity(graph.len());
        for node in 0..graph.len() {
            let args =
                graph.args(node).iter().map(|&arg| take(&mut forms[arg], graph.is_shared(arg))).collect();
            forms.push(form(graph.expr(node), args));
        }
        take(&mut forms[graph.len() - 1], false)
    }
}

/// constant + Σ weight·term. The constant and the weights stay expressions, which keeps their identity.
#[derive(Clone, Default)]
struct Linear {
    constant: Option<Expr>,
    /// Weight and term. A term may repeat until `collect`.
    terms: Vec<(Expr, Expr)>,
}

/// A constant expression in its shortest form: one double or one fraction, if it is exactly that.
pub(crate) fn folded(constant: Expr) -> Expr {
    match (constant.constant().filter(|value| value.is_point()), constant.0.rational) {
        (Some(point), _) => point.into(),
        (None, Some(fraction)) => rational::to_expr(fraction),
        (None, None) => constant,
    }
}

pub(crate) fn is(constant: &Expr, value: f64) -> bool {
    constant.constant() == Some(Interval::point(value))
}

pub(crate) fn product(a: &Expr, b: &Expr) -> Expr {
    if is(a, 1.0) {
        b.clone()
    } else if is(b, 1.0) {
        a.clone()
    } else {
        folded(a * b)
    }
}

/// Each distinct term once, where it first occurs, with the sum of its weights.
pub(crate) fn like_terms_added<T: Clone + Eq + Hash>(terms: Vec<(Expr, T)>) -> Vec<(Expr, T)> {
    let (mut distinct, mut places) = (Vec::<(Expr, T)>::new(), FxHashMap::default());
    for (weight, term) in terms {
        let place = *places.entry(term.clone()).or_insert(distinct.len());
        match distinct.get_mut(place) {
            Some((total, _)) => *total = folded(&*total + weight),
            None => distinct.push((weight, term)),
        }
    }
    distinct
}

impl Linear {
    fn term(term: Expr) -> Self {
        match term.constant() {
            Some(_) => Self { constant: Some(folded(term)), terms: Vec::new() },
            None => Self { constant: None, terms: vec![(1.0.into(), term)] },
        }
    }

    fn plus(mut self, mut other: Self) -> Self {
        // Moving the shorter side keeps a long sum linear in time, whichever way it leans.
        if other.terms.len() > self.terms.len().max(1000) {
            std::mem::swap(&mut self, &mut other);
        }
        self.terms.append(&mut other.terms);
        self.constant = self.constant.into_iter().chain(other.constant).reduce(|a, b| folded(a + b));
        self
    }

    fn times(mut self, factor: &Expr) -> Self {
        // Spreading an uncertain factor would let it differ from term to term.
        let is_uncertain =
            factor.constant().is_some_and(|value| value.width() > crate::ROUNDING * value.mag());
        let count = self.terms.len() + usize::from(self.constant.is_some());
        if count > 1000 || (count > 1 && is_uncertain) {
            self = Self::term(self.build());
        }
        for weight in self.terms.iter_mut().map(|(weight, _)| weight).chain(&mut self.constant) {
            *weight = product(factor, weight);
        }
        self
    }

    fn collect(&mut self) {
        self.terms = like_terms_added(std::mem::take(&mut self.terms));
        self.terms.retain(|(weight, term)| !(is(weight, 0.0) && term.is_total()));
        self.constant.take_if(|constant| is(constant, 0.0));
    }

    fn build(mut self) -> Expr {
        self.collect();
        let terms = self.terms.into_iter().map(|(weight, term)| (weight, Some(term)));
        let mut sum: Option<Expr> = None;
        for (weight, term) in terms.chain(self.constant.map(|constant| (constant, None))) {
            let is_negative = weight.constant().is_some_and(|value| value.is_point() && value.hi() < 0.0);
            let subtracts = is_negative && (sum.is_some() || (term.is_some() && is(&weight, -1.0)));
            let weight = if subtracts { folded(-weight) } else { weight };
            let term =
                term.map_or(weight.clone(), |term| if is(&weight, 1.0) { term } else { &weight * term });
            sum = Some(match sum {
                Some(sum) if subtracts => sum - term,
                Some(sum) => sum + term,
                None if subtracts => -term,
                None => term,
            });
        }
        sum.unwrap_or_else(|| 0.0.into())
    }

    /// The form as weight·term, or as a constant alone.
    fn split_weight(mut self) -> (Expr, Option<Expr>) {
        self.collect();
        match (&self.terms[..], &self.constant) {
            ([], _) => (self.build(), None),
            ([(weight, term)], None) => (weight.clone(), Some(term.clone())),
            _ => (1.0.into(), Some(self.build())),
        }
    }
}

fn take(form: &mut Linear, is_shared: bool) -> Linear {
    if !is_shared {
        return std::mem::take(form);
    }
    if form.terms.len() > LONGEST_COPIED {
        *form = Linear::term(std::mem::take(form).build());
    }
    form.collect();
    form.clone()
}

fn form(expr: &Expr, args: Vec<Linear>) -> Linear {
    if args.is_empty() {
        return Linear::term(expr.clone());
    }
    let mut args = args.into_iter();
    let mut next = || args.next().unwrap_or_default();
    match expr.op() {
        Op::Neg => next().times(&Expr::from(-1.0)),
        Op::Add => next().plus(next()),
        Op::Sub => next().plus(next().times(&Expr::from(-1.0))),
        Op::Mul => multiply(next(), next()),
        Op::Div => divide(next(), next().build()),
        Op::Powi(1) => next(),
        Op::Powi(0) => Linear::term(1.0.into()).plus(next().times(&Expr::from(0.0))),
        _ => Linear::term(expr.with_args(&args.map(Linear::build).collect::<Vec<_>>())),
    }
}

fn multiply(a: Linear, b: Linear) -> Linear {
    if a.terms.is_empty() {
        return b.times(&a.build());
    } else if b.terms.is_empty() {
        return a.times(&b.build());
    }
    let ((weight_a, a), (weight_b, b)) = (a.split_weight(), b.split_weight());
    Linear::term(monomial(a.into_iter().chain(b).collect())).times(&product(&weight_a, &weight_b))
}

/// The product in a fixed order, with each repeated factor as one power.
fn monomial(operands: Vec<Expr>) -> Expr {
    const MOST_FACTORS: usize = 64;
    let mut factors: Vec<(Expr, i32)> = Vec::new();
    let mut rest: Vec<&Expr> = operands.iter().rev().collect();
    while let Some(factor) = rest.pop() {
        match (factor.op(), factor.args()) {
            _ if factors.len() + rest.len() > MOST_FACTORS => return operands.iter().product(),
            (Op::Mul, [a, b]) => rest.extend([b, a]),
            (&Op::Powi(exponent @ 1..1_000_000), [base]) => factors.push((base.clone(), exponent)),
            _ => factors.push((factor.clone(), 1)),
        }
    }
    factors.sort_by_key(|(base, _)| base.rank());
    let power = |same: &[(Expr, i32)]| match same.iter().map(|factor| factor.1).sum() {
        1 => same[0].0.clone(),
        exponent => same[0].0.powi(exponent),
    };
    factors.chunk_by(|a, b| a.0 == b.0).map(power).product()
}

/// constant + Σ weight·term, with like terms collected.
pub(crate) fn weighted_sum(constant: Option<Expr>, terms: Vec<(Expr, Expr)>) -> Expr {
    Linear { constant, terms }.build()
}

fn divide(dividend: Linear, divisor: Expr) -> Linear {
    if divisor.constant().is_some_and(|value| value.mig() > LEAST_DIVISOR) {
        return dividend.times(&folded(1.0 / divisor));
    }
    let (weight, term) = dividend.split_weight();
    Linear::term(term.unwrap_or_else(|| 1.0.into()) / divisor).times(&weight)
}
