//! Grouping boxes that lie close together, in an order that small changes to them do not disturb.

use crate::Enclosure;

/// Cuts the boxes into groups along every gap wider than `gap` that is parallel to an axis.
///
/// The groups come in lexicographic order. Two enclosures of the same coordinate overlap, so the next
/// coordinate decides between them, whichever way their last bits fell.
#[doc(hidden)]
pub fn clusters(boxes: Vec<Enclosure>, gap: f64) -> Vec<Vec<Enclosure>> {
    let mut done = Vec::new();
    // A group, the next variable to cut along, and how many in a row have not cut it.
    let mut rest = vec![(boxes, 0, 0)];
    while let Some((mut group, variable, failures)) = rest.pop() {
        let Some(dimension) = group.first().map(|enclosure| enclosure.region.len()) else { continue };
        if group.len() == 1 || failures == dimension {
            done.push(group);
            continue;
        }
        group.sort_by(|a, b| a.region[variable].lo().total_cmp(&b.region[variable].lo()));
        let (mut reach, mut runs) = (f64::NEG_INFINITY, Vec::<Vec<Enclosure>>::new());
        for enclosure in group {
            let side = enclosure.region[variable];
            match runs.last_mut() {
                Some(run) if side.lo() <= reach + gap => run.push(enclosure),
                _ => runs.push(vec![enclosure]),
            }
            reach = reach.max(side.hi());
        }
        let failures = if runs.len() == 1 { failures + 1 } else { 1 };
        rest.extend(runs.into_iter().rev().map(|run| (run, (variable + 1) % dimension, failures)));
    }
    done
}
