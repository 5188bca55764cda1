//! Contraction by leading terms, where plain intervals meet ∞ − ∞, 0·∞ or 0/0.

mod expansions;
mod far;
mod formula;
mod functions;
mod order;
mod poles;
mod series;

use std::sync::Arc;

use far::FarField;
use formula::Formula;
use tahr_expr::{Relation, System, Tape};
use tahr_interval::{Interval, LinearFilter};

use crate::{Contractor, Empty, Hints};

/// From this size on a variable is far: beside its square, a term of ordinary size is lost in rounding.
const FAR: f64 = 1e9;

/// Contracts boxes that reach infinity, a pole or a 0/0, by the terms that grow fastest there.
///
/// It takes a far variable, or the reciprocal of a vanishing divisor, as a scale s, and evaluates each relation as
/// a short sum of terms c·e^(a·s)·sᵖ·(ln s)^q with interval coefficients. Like terms cancel, and the leading one
/// gives the sign. That bounds the roots of a polynomial, and encloses sin(x)/x or x·ln(x) down to zero. It does
/// nothing to other boxes.
///
/// ```
/// use tahr_ctc::expr::{System, variables};
/// use tahr_ctc::{Contractor, Hints, LeadingTerms};
///
/// let [x] = variables(["x"]);
/// let system = System::builder().variable(&x, ..).constraint((x.powi(4) - 7.0 * x.powi(3)).equals(1.0)).build()?;
/// let mut region = system.domain();
/// LeadingTerms::new(&system).contract(&mut region, Hints::default())?;
/// assert!(region[0].mag() <= 30.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct LeadingTerms {
    /// The relations that have a pole or an overflow somewhere in the domain.
    singular: Arc<[Formula]>,
    /// The others that have a variable whose domain is far.
    regular: Arc<[Formula]>,
    filter: LinearFilter,
}

impl LeadingTerms {
    /// For the equations and inequalities of `system`, on boxes in its domain.
    pub fn new(system: &System) -> Self {
        let domain = system.domain();
        let reaches_far =
            |variables: &[usize]| variables.iter().any(|&variable| domain[variable].mag() >= FAR);
        let (mut singular, mut regular) = (Vec::new(), Vec::new());
        for relation in system.relations() {
            let is_far = reaches_far(&relation.expr().variable_indices());
            if !is_far && is_tame(relation, &domain) {
                continue;
            }
            let formula = Formula::new(relation);
            let ranges = formula.ranges(&domain, None);
            if !formula.poles(&domain, &ranges).is_empty()
                || !formula.overflowing_variables(&ranges).is_empty()
            {
                singular.push(formula);
            } else if is_far {
                regular.push(formula);
            }
        }
        Self { singular: singular.into(), regular: regular.into(), filter: LinearFilter::default() }
    }

    /// Whether it may contract any box. If not, a strategy can leave it out.
    pub fn is_needed(&self) -> bool {
        !(self.singular.is_empty() && self.regular.is_empty())
    }

    /// Tries the variables that occur nonlinearly first: the others follow from them, and need no direction.
    fn contract_far(&self, x: &mut [Interval], mut far: Vec<usize>, hints: Hints) -> Result<(), Empty> {
        far.extend((0..x.len()).filter(|&variable| x[variable].mag() >= FAR));
        far.sort_unstable();
        far.dedup();
        if far.is_empty() {
            return Ok(());
        }
        let is_far = |variable: &usize| far.binary_search(variable).is_ok();
        let all = self.singular.iter().chain(self.regular.iter());
        let formulas: Vec<_> = all
            .filter(|formula| {
                formula.variables.iter().chain(formula.linear.iter().map(|term| &term.0)).any(is_far)
            })
            .collect();
        hints.spend(formulas.iter().map(|formula| formula.nodes.len()).sum());
        let mut nonlinear: Vec<_> =
            formulas.iter().flat_map(|formula| &formula.variables).copied().filter(is_far).collect();
        nonlinear.sort_unstable();
        nonlinear.dedup();
        let choices = if nonlinear == far { &[&far][..] } else { &[&nonlinear, &far] };
        for variables in choices.iter().filter(|_| !nonlinear.is_empty()) {
            let field = FarField::new(&formulas, variables);
            if field.contract(x, hints)? {
                break;
            }
            let balanced = (variables.len() > 1).then(|| field.balanced(x, hints)).flatten();
            if balanced.map_or(Ok(false), |field| field.contract(x, hints))? {
                break;
            }
        }
        Ok(())
    }
}

/// A quick proof that a relation has no pole in the domain, and no exponential to overflow.
fn is_tame(relation: &Relation, domain: &[Interval]) -> bool {
    use tahr_expr::Op;
    let is_polynomial = relation.expr().fold(|node, below: Vec<bool>| {
        node.constant().is_some()
            || !(below.contains(&false) || matches!(node.op(), Op::Apply(_) | Op::Combine(_)))
    });
    is_polynomial && (relation.expr().is_total() || Tape::new(relation.expr()).enclose(domain).1.is_defined())
}

impl Contractor for LeadingTerms {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        let mut overflowing = Vec::new();
        hints.spend(x.len());
        for formula in self.singular.iter().take_while(|_| !hints.is_interrupted()) {
            hints.spend(6 * formula.nodes.len());
            let ranges = formula.ranges(x, None);
            overflowing.extend(formula.overflowing_variables(&ranges));
            let poles = formula.poles(x, &ranges);
            if !poles.is_empty() {
                let rest =
                    formula.bounds.outer() - Empty::check(formula.range_near(&poles, x, &ranges, hints))?;
                if !self.filter.narrow(formula.linear.iter().copied(), rest, x) {
                    return Err(Empty);
                }
            }
        }
        self.contract_far(x, overflowing, hints)
    }
}
