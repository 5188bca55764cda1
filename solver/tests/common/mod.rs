//! Small models from their text, and what to check of their solutions.

use tahr_expr::System;
use tahr_solver::{Class, Search, Solutions, Solver};

pub fn system(variables: &str, constraints: &str) -> System {
    tahr_model::parse("test", format!("variables {variables}; constraints {constraints} end"))
        .unwrap()
        .into_system()
}

pub fn solve(variables: &str, constraints: &str) -> Solutions {
    Solver::new(&system(variables, constraints))
        .search(Search::default().threads(1).max_cells(200_000))
        .run()
        .unwrap()
}

pub fn classes(solutions: &Solutions) -> Vec<Class> {
    solutions.boxes.iter().map(|enclosure| enclosure.class).collect()
}

pub fn covers(solutions: &Solutions, point: &[f64]) -> bool {
    solutions.boxes.iter().any(|enclosure| enclosure.region.contains(point))
}

#[track_caller]
pub fn assert_roots<const N: usize>(solutions: &Solutions, roots: &[[f64; N]]) {
    assert_eq!(classes(solutions), vec![Class::Solution; roots.len()], "{solutions:#?}");
    for (enclosure, root) in solutions.boxes.iter().zip(roots) {
        let is_tight = enclosure.region.iter().all(|side| side.width() <= 1e-14 * side.mag().max(1.0));
        assert!(enclosure.region.contains(root) && is_tight, "{} for {root:?}", enclosure.region);
    }
}
