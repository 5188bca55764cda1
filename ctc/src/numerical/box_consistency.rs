//! Box consistency (Benhamou, Goualard, Granvilliers and Puget, *Revising hull and box consistency*).

use tahr_expr::{Constraint, System};

use super::nodes::repeated_variables;
use crate::{
    Composition, Contractor, Fixpoint, ForwardBackward, Propagation, Shaving, UnivariateNewton, hc4, three_b,
};

/// BC3revise: narrows each variable of a constraint to its outermost quasi-zeros, by shaving over univariate
/// Newton.
///
/// It finds them to a 512th of the side, or as well as Newton can. More [slices](Shaving::slices) come
/// closer to the canonical intervals of the definition.
pub fn bc3_revise(constraint: &Constraint) -> Shaving<UnivariateNewton> {
    three_b(UnivariateNewton::new(constraint)).slices(512)
}

/// BC3: propagation over [`bc3_revise`] for each relation, and over forward-backward for other constraints.
pub fn bc3(system: &System) -> Propagation {
    Propagation::new(system.constraints().iter().map(|constraint| match constraint {
        Constraint::Relation(_) => bc3_revise(constraint).boxed(),
        _ => ForwardBackward::new(constraint).boxed(),
    }))
}

/// BC4: HC4, then BC3 for the variables that occur more than once in a relation, until neither pays.
pub fn bc4(system: &System) -> Fixpoint<Composition> {
    let on_repeated = system.relations().filter_map(|relation| {
        let repeated = repeated_variables(relation.expr());
        (!repeated.is_empty())
            .then(|| bc3_revise(&Constraint::Relation(relation.clone())).variables(repeated))
    });
    hc4(system).then(Propagation::new(on_repeated)).fixpoint(crate::RATIO)
}
