//! The block-triangular form of a square system (Dulmage and Mendelsohn).

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

/// Some variables, and as many equations that determine them once the earlier blocks are known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Part {
    pub(super) variables: Vec<usize>,
    pub(super) equations: Vec<usize>,
}

/// The finest blocks, each after those that it depends on. `incidence` lists the variables of each equation. `None` if
/// the equations cannot each be given a variable of their own.
pub(super) fn triangular_form(incidence: &[Vec<usize>]) -> Option<Vec<Part>> {
    let owners = matching(incidence)?;
    let mut graph = DiGraph::<(), ()>::default();
    let nodes: Vec<_> = owners.iter().map(|_| graph.add_node(())).collect();
    for (variable, &equation) in owners.iter().enumerate() {
        graph.extend_with_edges(incidence[equation].iter().map(|&other| (nodes[variable], nodes[other])));
    }
    // A component comes after all those that its edges lead to.
    let parts = kosaraju_scc(&graph).into_iter().map(|component| {
        let mut variables: Vec<_> = component.into_iter().map(|node| node.index()).collect();
        let mut equations: Vec<_> = variables.iter().map(|&variable| owners[variable]).collect();
        variables.sort_unstable();
        equations.sort_unstable();
        Part { variables, equations }
    });
    Some(parts.collect())
}

/// The equation of each variable, by augmenting paths. The matching of petgraph is for general graphs, and takes
/// quadratic time even on a chain.
fn matching(incidence: &[Vec<usize>]) -> Option<Vec<usize>> {
    let size = incidence.len();
    let (mut owners, mut owned) = (vec![None; size], vec![None; size]);
    // For each variable, the last search that reached it, and from which equation.
    let (mut reached, mut queue) = (vec![(usize::MAX, 0); size], Vec::new());
    for start in 0..size {
        queue.clear();
        queue.push(start);
        let mut next = 0;
        let mut free = 'search: loop {
            let equation = *queue.get(next)?;
            next += 1;
            for &variable in &incidence[equation] {
                if reached[variable].0 != start {
                    reached[variable] = (start, equation);
                    let Some(owner) = owners[variable] else { break 'search Some(variable) };
                    queue.push(owner);
                }
            }
        };
        while let Some(variable) = free {
            let equation = reached[variable].1;
            owners[variable] = Some(equation);
            free = owned[equation].replace(variable);
        }
    }
    owners.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_come_after_those_that_they_need() {
        // The first equation takes variable 0, and must give it up.
        let parts = triangular_form(&[vec![0, 1, 3], vec![1, 2, 3], vec![0], vec![0, 1, 3]]).unwrap();
        let sorted: Vec<_> = parts.into_iter().map(|part| (part.variables, part.equations)).collect();
        assert_eq!(sorted, [(vec![0], vec![2]), (vec![1, 3], vec![0, 3]), (vec![2], vec![1])]);
    }

    #[test]
    fn two_equations_for_one_variable_have_no_form() {
        assert_eq!(triangular_form(&[vec![0], vec![0], vec![0, 1, 2]]), None);
    }
}
