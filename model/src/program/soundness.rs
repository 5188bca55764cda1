//! The proof that a contractor loses no solution of a system.
//!
//! Each recipe has a constraint whose points it is sure to keep. It is sound if the system's constraints
//! imply that one by their form alone, or if enough of its parts are sound.

use rustc_hash::FxHashSet;
use tahr_expr::{Constraint, Expr, Form, Logic, System};

use super::{Combiner, Method, Operator, Part, Quantifier, Recipe};
use crate::fault::{Fault, Result};

pub(crate) fn check_soundness(part: &Part, system: &System) -> Result<()> {
    let Some(culprit) = Facts(system.constraints().iter().collect()).judge(part).culprit else {
        return Ok(());
    };
    let reason = match culprit.operator() {
        Operator::Empty => "it removes every point",
        Operator::Precision => "it removes every small box; `--eps-min` sets where the solver stops",
        Operator::Method(Method::Inner) | Operator::NotIn => {
            "it removes the points that satisfy its constraints"
        }
        Operator::Combiner(Combiner::Union) | Operator::QIntersection => {
            "too few of its parts keep every solution"
        }
        _ => "it enforces a constraint that is not in the `constraints` block",
    };
    let name = culprit.operator().name();
    Err(Fault::new(culprit.span, format!("`solve` cannot use this `{name}`, which may remove solutions"))
        .help(format!("{reason}. `pave` takes any contractor")))
}

/// Constraints that hold at every solution.
struct Facts<'a>(FxHashSet<&'a Constraint>);

struct Verdict<'r> {
    kept: Constraint,
    /// The part to blame, unless the recipe is sound.
    culprit: Option<&'r Part>,
}

impl Facts<'_> {
    fn judge<'r>(&self, whole: &'r Part) -> Verdict<'r> {
        let (kept, culprits): (Vec<_>, Vec<_>) =
            whole.parts().iter().map(|part| self.judge(part)).map(|part| (part.kept, part.culprit)).unzip();
        let quorum = match whole.recipe {
            Recipe::Combined(Combiner::Union, _) => Some(1),
            Recipe::QIntersection(count, _) => Some(count as usize),
            _ => None,
        };
        let needed = quorum.unwrap_or(kept.len());
        let kept = kept_by(whole, Constraint::at_least(needed, kept));
        let sound_parts = culprits.iter().filter(|culprit| culprit.is_none()).count();
        // An inverse also removes the points where its function is undefined.
        let adds_nothing = !whole.parts().is_empty() && whole.images().is_empty();
        let is_sound = (adds_nothing && sound_parts >= needed) || self.imply(&kept);
        let culprit = culprits.into_iter().flatten().next().filter(|_| quorum.is_none());
        let culprit = (!is_sound).then_some(culprit.unwrap_or(whole));
        Verdict { kept, culprit }
    }

    fn imply(&self, constraint: &Constraint) -> bool {
        self.0.contains(constraint)
            || matches!(constraint.as_logic().map(Logic::form), Some(Form::AtLeast(count, parts))
                if parts.iter().filter(|part| self.imply(part)).count() >= *count)
    }
}

/// What a recipe keeps, given what its parts keep together.
fn kept_by(part: &Part, by_parts: Constraint) -> Constraint {
    let own = || Constraint::all(part.constraints());
    match &part.recipe {
        Recipe::Empty | Recipe::Precision(_) => Constraint::any([]),
        Recipe::Enforced(Method::Inner, _) | Recipe::NotIn(_) => !own(),
        Recipe::Enforced(..) | Recipe::Newton(..) | Recipe::Relaxation(..) => own(),
        Recipe::Quantified(Quantifier::Exists, (variable, range), _) => by_parts.exists(variable, *range),
        Recipe::Quantified(Quantifier::Forall, (variable, range), _) => by_parts.forall(variable, *range),
        Recipe::Inverse(images, _) => preimage(&by_parts, images),
        Recipe::Identity
        | Recipe::Combined(..)
        | Recipe::QIntersection(..)
        | Recipe::Wrapped(..)
        | Recipe::LpHull(_) => by_parts,
    }
}

fn preimage(constraint: &Constraint, images: &[(Expr, Expr)]) -> Constraint {
    let first = images.first().and_then(|(variable, _)| variable.as_variable()).unwrap_or_default();
    let value = |node: &Expr| Some(images.get(node.as_variable()?.checked_sub(first)?)?.1.clone());
    let defined = images.iter().filter(|(_, value)| !value.is_total()).map(|(_, value)| value.within(..));
    Constraint::all(defined.chain([constraint.map(|expr| expr.substitute(value))]))
}
