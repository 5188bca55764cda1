//! Proofs for a whole system, case by case where its logic holds equations.

use std::collections::HashMap;

use tahr_ctc::Hints;
use tahr_expr::System;
use tahr_interval::IntervalBox;
use tahr_paver::Class;

use crate::Enclosure;
use crate::case::{Case, Finding};
use crate::disjunction::{Conjunction, Disjunction};

/// The cases that are kept ready. A depth-first search comes back to few of them.
const MOST_CASES_KEPT: usize = 256;
/// A guess may be this far, relative to its size, from the equation that it is meant to satisfy.
const REACH_OF_A_GUESS: f64 = 1e-6;

#[derive(Clone)]
pub(crate) struct Proofs {
    /// The whole system, with its logic as a side condition.
    pub(crate) whole: Case,
    disjunction: Option<Disjunction>,
    cases: HashMap<Conjunction, Case>,
}

impl Proofs {
    pub(crate) fn new(system: &System) -> Self {
        Self { whole: Case::new(system), disjunction: Disjunction::of(system), cases: HashMap::new() }
    }

    /// Whether any equation occurs outside quantifiers and negations.
    pub(crate) fn has_equations(&self) -> bool {
        self.whole.certifier.equations() > 0 || self.disjunction.is_some()
    }

    /// Whether solutions are isolated points, unless the system is singular.
    pub(crate) fn expects_points(&self) -> bool {
        let in_logic = self.disjunction.as_ref().map_or(0, Disjunction::fewest_equations);
        self.whole.certifier.equations() + in_logic >= self.whole.system.dimension()
    }

    fn case(&mut self, conjunction: &Conjunction) -> &mut Case {
        let Some(disjunction) = &self.disjunction else { return &mut self.whole };
        if self.cases.len() >= MOST_CASES_KEPT {
            self.cases.clear();
        }
        self.cases.entry(conjunction.clone()).or_insert_with(|| Case::new(&disjunction.system(conjunction)))
    }

    /// With `magnifies`, it goes on in high precision where doubles decide nothing.
    pub(crate) fn examine(&mut self, cell: &IntervalBox, magnifies: bool, hints: Hints) -> Finding {
        let finding = self.whole.examine(cell, magnifies, hints);
        let is_final = match &finding {
            Finding::Found(enclosure) => enclosure.class == Class::Solution,
            other => matches!(other, Finding::Nothing),
        };
        if is_final || self.disjunction.is_none() {
            return finding;
        }
        match (self.examine_cases(cell, magnifies, hints), &finding) {
            (Finding::Found(enclosure), Finding::Found(other)) if other.class < enclosure.class => finding,
            // Outside its box, another case may have a solution.
            (Finding::Found(enclosure), _) => {
                Finding::Found(Enclosure { uniqueness: Some(enclosure.region.clone()), ..enclosure })
            }
            (Finding::Undecided, _) => finding,
            (Finding::Nothing, _) => Finding::Nothing,
        }
    }

    /// The enclosure of the one root of all the cases that have any.
    fn examine_cases(&mut self, cell: &IntervalBox, magnifies: bool, hints: Hints) -> Finding {
        let mut region = cell.clone();
        // An enclosure that sticks out of the cell may meet further cases there, so it gets a second look.
        for _ in 0..2 {
            let Some(found) = self.enclosures_of_cases(&region, magnifies, hints) else { break };
            let enclosure = match &found[..] {
                [] => return Finding::Nothing,
                [(_, only)] => only.clone(),
                _ => match self.common_root(&found, hints) {
                    Some(root) => root,
                    None => break,
                },
            };
            if enclosure.region.is_subset(&region) {
                return Finding::Found(enclosure);
            }
            let margin = |variable: usize| match enclosure.parameters.contains(&variable) {
                true => 0.0,
                false => enclosure.region[variable].width(),
            };
            let widened =
                enclosure.region.iter().enumerate().map(|(variable, side)| side.inflate(margin(variable)));
            region.hull_with(&widened.collect::<IntervalBox>());
        }
        Finding::Undecided
    }

    /// Each case that may have a solution in `region` with its enclosure, if every one of them is decided.
    fn enclosures_of_cases(
        &mut self,
        region: &IntervalBox,
        magnifies: bool,
        hints: Hints,
    ) -> Option<Vec<(Conjunction, Enclosure)>> {
        let mut found = Vec::new();
        for case in self.disjunction.as_mut()?.cases(region, hints)? {
            match self.case(&case).examine(region, magnifies, hints) {
                Finding::Nothing => {}
                Finding::Found(enclosure) => found.push((case, enclosure)),
                Finding::Undecided => return None,
            }
        }
        Some(found)
    }

    /// A solution of all these cases at once that lies where each has only one, and so is the only one of any.
    fn common_root(&mut self, found: &[(Conjunction, Enclosure)], hints: Hints) -> Option<Enclosure> {
        let (first, is_isolated) =
            (&found[0].1.region, |enclosure: &Enclosure| enclosure.parameters.is_empty());
        if !found.iter().all(|(_, enclosure)| is_isolated(enclosure) && enclosure.region.intersects(first)) {
            return None;
        }
        let mut all: Conjunction = found.iter().flat_map(|(case, _)| case).copied().collect();
        all.sort_unstable();
        all.dedup();
        let Finding::Found(root) = self.case(&all).examine(first, false, hints) else { return None };
        let is_the_one =
            |enclosure: &Enclosure| enclosure.uniqueness.as_ref().is_some_and(|it| root.region.is_subset(it));
        (root.class == Class::Solution
            && is_isolated(&root)
            && found.iter().all(|(_, enclosure)| is_the_one(enclosure)))
        .then_some(root)
    }

    /// A thin box that is proved to hold a solution, at or near the thin box `start`, which is in the domains.
    pub(crate) fn witness(&mut self, start: &IntervalBox, hints: Hints) -> Option<IntervalBox> {
        self.whole.witness(start, hints).or_else(|| {
            let around = start.iter().map(|side| side.inflate(REACH_OF_A_GUESS * side.mag().max(1.0)));
            let cases = self.disjunction.as_mut()?.cases(&around.collect::<IntervalBox>(), hints)?;
            cases.iter().find_map(|case| self.case(case).witness(start, hints))
        })
    }
}
