//! Bounds for positive variables from the products that they occur in.

use std::sync::Arc;

use tahr_ctc::{Contractor, Empty, Hints};
use tahr_expr::{Expr, Op, Polynomial, System, Tape};
use tahr_interval::{Function, Interval, LinearFilter, Operator};
use tahr_lp::{LinearProgram, Polytope, Relaxation};

use crate::forms::powers;

/// Beyond this many variables the LPs cost too much.
const MOST_VARIABLES: usize = 100;

/// Contracts unbounded boxes by the LP in the logarithms of the variables, in which each monomial is linear.
///
/// With r²·h = 1000 and r·h ≤ 90, intervals never exclude a vanishing r beside a huge h. In logarithms the two rows
/// simply cross. A row is used only if each of its variables is proved positive: it is not negative in the box, and
/// it is a factor of a monomial that is not zero.
#[derive(Clone, Debug)]
pub struct Logarithms {
    program: LinearProgram,
    /// The variables of the products.
    variables: Vec<usize>,
}

/// The relaxation. It has a further column for the logarithm of each variable.
#[derive(Clone, Debug)]
struct Monomials {
    /// The distinct terms of all relations, with the exponents of those that are monomials.
    terms: Arc<[(Tape, Option<Exponents>)]>,
    /// Each relation as weights of those terms, and its range.
    rows: Arc<[(Exponents, Interval)]>,
    filter: LinearFilter,
}

type Exponents = Vec<(usize, Interval)>;

fn exponents(term: &Expr) -> Option<Exponents> {
    let factor = |(base, power): (Expr, i32)| {
        let (variable, exponent) = match (base.op(), base.args()) {
            (Op::Apply(Function::Sqrt), [root]) => (root, Interval::point(0.5)),
            (Op::Combine(Operator::Pow), [root, exponent]) => (root, exponent.constant()?),
            _ => (&base, Interval::ONE),
        };
        (exponent.mig() > 0.0).then_some((variable.as_variable()?, exponent * f64::from(power)))
    };
    powers(term).into_iter().filter(|(base, _)| base.constant() != Some(Interval::ONE)).map(factor).collect()
}

impl Logarithms {
    /// `None` unless some product of variables that are not negative has an unbounded one.
    pub fn new(system: &System) -> Option<Self> {
        let domain = system.domain();
        let is_open = |&variable: &usize| domain[variable].lo() >= 0.0 && !domain[variable].is_bounded();
        if domain.len() > MOST_VARIABLES || !(0..domain.len()).any(|variable| is_open(&variable)) {
            return None;
        }
        let (mut terms, mut rows) = (Vec::<Expr>::new(), Vec::new());
        for relation in system.relations() {
            let mut row = Vec::new();
            for (weight, term) in Polynomial::new(relation.expr()).to_expr().summands() {
                let place = terms.iter().position(|other| *other == term).unwrap_or(terms.len());
                terms.extend((place == terms.len()).then_some(term));
                row.push((place, weight.constant()?));
            }
            rows.push((row, relation.bounds().outer()));
        }
        let terms: Arc<[_]> = terms.iter().map(|term| (Tape::new(term), exponents(term))).collect();
        let products = terms.iter().filter(|term| term.1.is_some()).map(|term| term.0.variable_indices());
        let products =
            products.filter(|own| own.len() > 1 && own.iter().all(|&index| domain[index].lo() >= 0.0));
        let mut variables: Vec<usize> = products.flatten().copied().collect();
        variables.sort_unstable();
        variables.dedup();
        let monomials = Monomials { terms, rows: rows.into(), filter: LinearFilter::default() };
        variables.iter().any(is_open).then(|| Self { program: LinearProgram::new(monomials), variables })
    }
}

impl Relaxation for Monomials {
    fn relax(&mut self, x: &[Interval], polytope: &mut Polytope, hints: Hints) -> Result<(), Empty> {
        hints.spend(self.terms.iter().map(|term| 20 + term.0.cost()).sum());
        let mut ranges: Vec<_> =
            self.terms.iter().map(|term| Empty::check(term.0.enclose(x).0)).collect::<Result<_, _>>()?;
        for (row, range) in self.rows.iter().chain(self.rows.iter().rev()) {
            self.filter.narrow(row.iter().copied(), *range, &mut ranges).then_some(()).ok_or(Empty)?;
        }
        let monomials =
            self.terms.iter().zip(ranges).filter_map(|(term, range)| Some((term.1.as_ref()?, range)));
        let mut is_positive: Vec<bool> = x.iter().map(|side| side.lo() > 0.0).collect();
        for (exponents, _) in monomials.clone().filter(|(_, range)| range.mig() > 0.0) {
            exponents.iter().for_each(|&(variable, _)| is_positive[variable] = x[variable].lo() >= 0.0);
        }
        for (side, &is_positive) in x.iter().zip(&is_positive) {
            polytope.add_column(if is_positive {
                Empty::check(side.apply(Function::Ln))?
            } else {
                Interval::ENTIRE
            });
        }
        for (exponents, range) in monomials.filter(|(own, _)| own.iter().all(|factor| is_positive[factor.0]))
        {
            let terms = exponents.iter().map(|&(variable, exponent)| (x.len() + variable, exponent));
            polytope.add_row(terms, Empty::check(range.apply(Function::Ln))?);
        }
        Ok(())
    }
}

impl Contractor for Logarithms {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        if self.variables.iter().all(|&variable| x[variable].is_bounded()) {
            return Ok(());
        }
        self.program.build(x, hints)?;
        self.program.confine(hints)?;
        self.program.tighten_all(self.variables.iter().map(|variable| x.len() + variable), hints)?;
        // A variable that may be zero has a column without rows, which stays the whole line.
        for &variable in &self.variables {
            let bounds = self.program.polytope().bounds()[x.len() + variable].apply(Function::Exp);
            x[variable] = Empty::check(x[variable].intersection(bounds))?;
        }
        Ok(())
    }
}
