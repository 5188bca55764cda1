//! Giving subexpressions variables of their own, so that what one constraint learns of them, all know.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::Graph;
use crate::{Constraint, Expr, Op, System};

/// A system with more variables, each defined as a function of the earlier ones.
///
/// Each solution of the original extends to exactly one of the lifted system, and each of those comes from one.
///
/// ```
/// use tahr_expr::{Lifting, System, variables};
///
/// let [x, y] = variables(["x", "y"]);
/// let constraints = [((&x - &y).exp() + &x).equals(1.0), ((&x - &y).sin() + &y).equals(0.0)];
/// let lifting = Lifting::of_shared(&System::builder().variables([&x, &y], ..).constraints(constraints).build()?);
/// assert_eq!(lifting.definitions()[0].to_string(), "x - y");
/// assert_eq!(lifting.system().dimension(), 3);
/// # Ok::<(), tahr_expr::SystemError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lifting {
    system: System,
    definitions: Vec<Expr>,
}

/// The name of the variable for the definition at `place`.
pub(crate) fn lifted_name(place: usize) -> String {
    format!("#{}", place + 1)
}

/// A relation's expression, unless it has a branch: a subexpression there may have no value at a solution.
fn liftable(constraint: &Constraint) -> Option<&Expr> {
    let Constraint::Relation(relation) = constraint else { return None };
    Some(relation.expr())
        .filter(|expr| Graph::above_constants(expr).exprs().all(|node| *node.op() != Op::Chi))
}

/// The same sum, with the terms in one variable gathered into one wherever that variable repeats. Those go
/// into `curves`.
fn with_curves_gathered(expr: &Expr, curves: &mut FxHashSet<Expr>) -> Expr {
    let mut terms: Vec<_> =
        expr.summands().into_iter().map(|(weight, term)| (term.variable_indices(), weight * term)).collect();
    terms.sort_by(|a, b| (a.0.len() != 1, a.0.first()).cmp(&(b.0.len() != 1, b.0.first())));
    let (mut has_curve, mut sum) = (false, Vec::new());
    for group in terms.chunk_by(|a, b| a.0.len() == 1 && a.0 == b.0) {
        let part = group.iter().map(|term| &term.1).sum::<Expr>().simplify();
        if group[0].0.len() == 1 && Graph::above_constants(&part).repeats() > 0 {
            has_curve = true;
            curves.insert(part.clone());
        }
        sum.push(part);
    }
    if has_curve { sum.into_iter().sum() } else { expr.clone() }
}

/// The subexpressions that several of `roots` have, other than as a part of one larger such.
fn shared_between(roots: &[&Expr]) -> Vec<Expr> {
    let mut counts: FxHashMap<&Expr, usize> = FxHashMap::default();
    for node in roots.iter().flat_map(|root| Graph::above_constants(root).exprs().collect::<Vec<_>>()) {
        *counts.entry(node).or_default() += 1;
    }
    let graph = Graph::whole(roots.iter().copied());
    let is_trivial = |expr: &Expr| match expr.args() {
        [a, b] if matches!(expr.op(), Op::Add | Op::Sub | Op::Mul) => a.constant().or(b.constant()).is_some(),
        args => args.is_empty() || expr.constant().is_some() || *expr.op() == Op::Neg,
    };
    let is_shared = |&node: &usize| {
        graph.is_shared(node) && counts.get(graph.expr(node)) > Some(&1) && !is_trivial(graph.expr(node))
    };
    (0..graph.len()).filter(is_shared).map(|node| graph.expr(node).clone()).collect()
}

impl Lifting {
    /// Lifts the subexpressions that several relations share.
    pub fn of_shared(system: &System) -> Self {
        let roots: Vec<_> = system.constraints().iter().filter_map(liftable).collect();
        Self::of(system, system.constraints(), shared_between(&roots).into_iter().collect())
    }

    /// Lifts each part of a sum in which one variable alone occurs, and does so several times.
    pub fn of_curves(system: &System) -> Self {
        let mut curves = FxHashSet::default();
        let gathered = |constraint: &Constraint| match liftable(constraint) {
            Some(_) => constraint.map(|expr| with_curves_gathered(expr, &mut curves)),
            None => constraint.clone(),
        };
        let constraints: Vec<_> = system.constraints().iter().map(gathered).collect();
        Self::of(system, &constraints, curves)
    }

    fn of(system: &System, constraints: &[Constraint], chosen: FxHashSet<Expr>) -> Self {
        let (mut definitions, mut names) = (Vec::new(), FxHashMap::default());
        let mut lift = |node: &Expr, args: Vec<Expr>| {
            if !chosen.contains(node) {
                return node.with_args(&args);
            }
            let define = || {
                let place = definitions.len();
                definitions.push(node.with_args(&args));
                Expr::variable(system.dimension() + place, &lifted_name(place))
            };
            names.entry(node.clone()).or_insert_with(define).clone()
        };
        let lifted = |constraint: &Constraint| {
            if liftable(constraint).is_some() {
                constraint.map(|expr| expr.fold(&mut lift))
            } else {
                constraint.clone()
            }
        };
        let constraints: Vec<_> = constraints.iter().map(lifted).collect();
        Self { system: system.extended(&definitions, constraints), definitions }
    }

    /// The lifted system. The equations that define the new variables come first.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// What each new variable equals.
    pub fn definitions(&self) -> &[Expr] {
        &self.definitions
    }
}
