//! An expression as a list, for the analyses that go from its root down.

use tahr_expr::Expr;

use crate::footprint::sorted;

/// A distinct subexpression, and the places of its arguments in the list.
pub(super) struct Node {
    pub(super) expr: Expr,
    pub(super) args: Vec<usize>,
}

/// The nodes of an expression, each after its arguments. A constant subexpression has none.
pub(super) fn nodes(root: &Expr) -> Vec<Node> {
    let mut nodes = Vec::new();
    root.fold(|expr, args| {
        nodes.push(Node {
            expr: expr.clone(),
            args: if expr.constant().is_some() { Vec::new() } else { args },
        });
        nodes.len() - 1
    });
    nodes
}

/// The variables that occur more than once when the expression is written out, in increasing order.
pub(super) fn repeated_variables(root: &Expr) -> Vec<usize> {
    let nodes = nodes(root);
    let (mut occurrences, mut repeated) = (vec![0_u8; nodes.len()], Vec::new());
    occurrences[nodes.len() - 1] = 1;
    for (place, node) in nodes.iter().enumerate().rev() {
        for &arg in &node.args {
            occurrences[arg] = occurrences[arg].saturating_add(occurrences[place]);
        }
        repeated.extend(node.expr.as_variable().filter(|_| occurrences[place] > 1));
    }
    sorted(repeated)
}
