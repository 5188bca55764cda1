//! A model with a planted solution: its text, and which points solve it.

use std::fmt;

use anyhow::Result;
use tahr_expr::System;

use super::census::Census;
use super::judge::{Gap, Range};
use super::term::Term;

#[derive(Clone, Debug)]
pub enum Condition {
    /// By `=`, `<=`, `<`, `>=` or `>`.
    Compare(Term, &'static str, Term),
    Integer(Term),
    Not(Box<Condition>),
    AtLeast(usize, Vec<Condition>),
    /// The first is at most the second, said in a roundabout way with `exists` or `forall`.
    Quantified(&'static str, Term, Term),
}

fn decided(is_true: bool, is_false: bool) -> Result<bool, Gap> {
    if is_true || is_false { Ok(is_true) } else { Err(Gap::Unsure) }
}

fn compare(left: &Term, sign: &str, right: &Term, point: &[f64], thickness: f64) -> Result<bool, Gap> {
    let difference = left.at(point)?.binary("-", right.at(point)?)?;
    let Range(lo, hi) = if left.frozen(point) == *right { Range::ZERO } else { difference };
    match sign {
        "=" => decided(-thickness <= lo && hi <= thickness, lo > thickness || hi < -thickness),
        "<=" => decided(hi <= 0.0, lo > 0.0),
        "<" => decided(hi < 0.0, lo >= 0.0),
        ">=" => decided(lo >= 0.0, hi < 0.0),
        _ => decided(lo > 0.0, hi <= 0.0),
    }
}

impl Condition {
    /// Only an equation at the top level is thickened.
    pub fn at(&self, point: &[f64], thickness: f64) -> Result<bool, Gap> {
        match self {
            Self::Compare(left, sign, right) => compare(left, sign, right, point, thickness),
            Self::Quantified(_, left, right) => compare(left, "<=", right, point, 0.0),
            Self::Integer(term) => {
                let Range(lo, hi) = term.at(point)?;
                decided(lo == hi && lo.fract() == 0.0, lo.ceil() > hi)
            }
            Self::Not(part) => part.at(point, 0.0).map(|holds| !holds),
            Self::AtLeast(count, parts) => {
                let with = |verdict| parts.iter().filter(|part| part.at(point, 0.0) == verdict).count();
                let could_hold = with(Ok(true)) + with(Err(Gap::Unsure)) >= *count;
                decided(with(Ok(true)) >= *count, parts.len() - with(Ok(false)) < *count)
                    .map_err(|gap| if could_hold { gap } else { Gap::Undefined })
            }
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Compare(left, sign, right) => write!(f, "{left} {sign} {right}"),
            Self::Integer(term) => write!(f, "integer({term})"),
            Self::Not(part) => write!(f, "not({part})"),
            Self::AtLeast(count, parts) => {
                let parts: Vec<_> = parts.iter().map(Self::to_string).collect();
                match count {
                    1 => write!(f, "or({})", parts.join(", ")),
                    _ => write!(f, "atleast({count}, {})", parts.join(", ")),
                }
            }
            Self::Quantified(word, left, right) => {
                let sign = if *word == "exists" { '+' } else { '-' };
                write!(f, "{word}(t in [0, 1], {left} {sign} t*(1 + t) <= {right})")
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Model {
    /// Empty if no solution is a point of doubles.
    pub planted: Vec<f64>,
    /// The lower and the upper bound of each variable, if it has them.
    pub domains: Vec<[Option<Term>; 2]>,
    pub conditions: Vec<Condition>,
    /// To be minimised. If `maximizes`, the text asks for the maximum of its opposite.
    pub cost: Term,
    pub maximizes: bool,
    /// The cost is zero at the planted point, and nowhere negative.
    pub is_planted_best: bool,
    /// It is worth a search that is long enough for the solver to give up.
    pub is_endless: bool,
    /// Every solution, where the construction tells them.
    pub census: Option<Census>,
}

impl Model {
    /// As Tahr reads it. `None` for an exponent of unknown parity, which the language refuses.
    pub fn system(&self) -> Result<Option<System>> {
        match tahr_model::parse("hunt", self.to_string()) {
            Err(refusal) if refusal.to_string().contains("exponent is too large") => Ok(None),
            parsed => Ok(Some(parsed?.into_system())),
        }
    }

    /// Whether `point` is a solution, if that can be told.
    pub fn is_solved_by(&self, point: &[f64], thickness: f64) -> Option<bool> {
        let in_domains = self.domains.iter().zip(point).flat_map(|(bounds, &x)| {
            let ends = bounds.iter().zip([">=", "<="]);
            ends.filter_map(move |(bound, sign)| {
                Some(compare(&Term::Double(x), sign, bound.as_ref()?, &[], 0.0))
            })
        });
        let mut is_sure = true;
        for verdict in in_domains.chain(self.conditions.iter().map(|part| part.at(point, thickness))) {
            match verdict {
                Ok(false) | Err(Gap::Undefined) => return Some(false),
                _ => is_sure &= verdict.is_ok(),
            }
        }
        is_sure.then_some(true)
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "// Planted: {:?}, with u0 and u1 at {:?}", self.planted, super::term::UNCERTAIN)?;
        writeln!(f, "constants\n  u0 in [0.25, 0.75];\n  u1 in [0.25, 0.75];\nvariables")?;
        for (index, [lower, upper]) in self.domains.iter().enumerate() {
            let end = |bound: &Option<Term>, none: &str| bound.as_ref().map_or(none.into(), Term::to_string);
            writeln!(f, "  x{index} in [{}, {}];", end(lower, "-oo"), end(upper, "oo"))?;
        }
        writeln!(f, "{}{};", if self.maximizes { "maximize -" } else { "minimize " }, self.cost)?;
        if !self.conditions.is_empty() {
            writeln!(f, "constraints")?;
        }
        self.conditions.iter().try_for_each(|condition| writeln!(f, "  {condition};"))?;
        writeln!(f, "end")
    }
}
