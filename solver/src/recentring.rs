//! Refuting a small box at a 0/0 whose place is a round number.
//!
//! The leading terms see that a numerator vanishes with its divisor only if both are exactly zero in doubles. In
//! ln((150 − t)/40) at t = 110, or at x = 0.1, they are not. Moving the origin there, in exact fractions, makes them so.

use std::sync::Arc;

use tahr_ctc::{Contractor, Empty, Hints, LeadingTerms};
use tahr_expr::exact::{round_number_in, to_expr};
use tahr_expr::{Expr, Polynomial, Relation, System, SystemBuilder, Tape, Variable};
use tahr_interval::{Interval, IntervalBox};

/// Each attempt rewrites a constraint. A model has few such places, and along a curve of poles none succeeds.
const MOST_FAILURES: usize = 300;

#[derive(Clone)]
pub(crate) struct Recentring {
    system: Arc<System>,
    failures: usize,
}

impl Recentring {
    pub(crate) fn new(system: &System) -> Self {
        Self { system: Arc::new(system.clone()), failures: 0 }
    }

    fn refutes(&self, relations: &[&Relation], x: &[Interval], hints: Hints) -> bool {
        let origin: Vec<Expr> =
            x.iter().map(|&side| round_number_in(side).map_or(0.0.into(), |round| to_expr(&round))).collect();
        let offset =
            |(&side, origin): (&Interval, &Expr)| side - origin.constant().unwrap_or(Interval::ENTIRE);
        let mut offsets: IntervalBox = x.iter().zip(&origin).map(offset).collect();
        let moved = relations.iter().map(|relation| {
            let expr = relation.expr().substitute(|node| Some(node + &origin[node.as_variable()?]));
            Polynomial::with_powers(&expr).to_expr().within(relation.bounds())
        });
        let declare = |builder: SystemBuilder, (variable, &side): (&Variable, &Interval)| {
            builder.variable(&variable.expr(), side)
        };
        let builder = self.system.variables().iter().zip(offsets.iter()).fold(System::builder(), declare);
        builder
            .constraints(moved)
            .build()
            .is_ok_and(|moved| LeadingTerms::new(&moved).contract(&mut offsets, hints).is_err())
    }
}

impl Contractor for Recentring {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        if self.failures >= MOST_FAILURES {
            return Ok(());
        }
        let partial = self.system.relations().filter(|relation| !relation.expr().is_total());
        let undefined: Vec<_> =
            partial.filter(|relation| !Tape::new(relation.expr()).enclose(x).1.is_defined()).collect();
        if !undefined.is_empty() && self.refutes(&undefined, x, hints) {
            return Err(Empty);
        }
        self.failures += 1;
        Ok(())
    }
}
