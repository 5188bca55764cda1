use std::collections::HashMap;
use std::sync::Arc;

use tahr_ctc::Hints;
use tahr_expr::{Constraint, Form, System, Tape};
use tahr_interval::Interval;

use crate::{Heuristic, LocalSearch, Offer, Site};

/// The most choices whose local solvers are kept.
const MOST_KEPT: usize = 64;
/// The work of compiling one constraint.
const WORK_OF_A_ROW: usize = 1500;

/// Runs the local solver with one way of satisfying each `or`: the parts that are nearest to holding in the site.
#[derive(Clone)]
pub struct Disjuncts {
    system: Arc<System>,
    root: Arc<Choice>,
    relations: Arc<[(Constraint, Tape, Interval)]>,
    solvers: HashMap<Vec<usize>, LocalSearch>,
    calls: u64,
}

enum Choice {
    Relation(usize),
    AtLeast(usize, Vec<Choice>),
    /// What the local solver cannot take.
    Other,
}

impl Choice {
    fn of(constraint: &Constraint, relations: &mut Vec<(Constraint, Tape, Interval)>) -> Self {
        match (constraint, constraint.as_logic().map(|logic| logic.form())) {
            (Constraint::Relation(relation), _) => {
                relations.push((constraint.clone(), Tape::new(relation.expr()), relation.bounds().outer()));
                Self::Relation(relations.len() - 1)
            }
            (_, Some(Form::AtLeast(count, parts))) => {
                Self::AtLeast(*count, parts.iter().map(|part| Self::of(part, relations)).collect())
            }
            (_, Some(Form::Not(Constraint::Relation(relation)))) => {
                let (expr, range) = (relation.expr(), relation.bounds().outer());
                let sides = [(range.lo(), expr.below(range.lo())), (range.hi(), expr.above(range.hi()))];
                let sides = sides.iter().filter(|side| side.0.is_finite());
                Self::AtLeast(1, sides.map(|side| Self::of(&side.1, relations)).collect())
            }
            _ => Self::Other,
        }
    }

    /// The relations to satisfy, after the sum of their misses.
    fn nearest(&self, miss: &impl Fn(usize) -> f64) -> (f64, Vec<usize>) {
        match self {
            Self::Relation(index) => (miss(*index), vec![*index]),
            Self::AtLeast(count, parts) => {
                let mut ways: Vec<_> = parts.iter().map(|part| part.nearest(miss)).collect();
                ways.sort_by(|a, b| a.0.total_cmp(&b.0));
                ways.truncate(*count);
                (ways.iter().map(|way| way.0).sum(), ways.into_iter().flat_map(|way| way.1).collect())
            }
            Self::Other => (f64::MAX, Vec::new()),
        }
    }
}

impl std::fmt::Debug for Disjuncts {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Disjuncts").finish_non_exhaustive()
    }
}

impl Disjuncts {
    /// `None` if the system has no logic to choose in.
    pub fn new(system: &System) -> Option<Self> {
        let logic = system.constraints().iter().filter(|constraint| constraint.as_logic().is_some());
        let mut relations = Vec::new();
        let parts: Vec<_> = logic.map(|constraint| Choice::of(constraint, &mut relations)).collect();
        (!relations.is_empty()).then(|| Self {
            system: Arc::new(system.clone()),
            root: Arc::new(Choice::AtLeast(parts.len(), parts)),
            relations: relations.into(),
            solvers: HashMap::new(),
            calls: 0,
        })
    }
}

impl Heuristic for Disjuncts {
    fn search(&mut self, site: Site, offer: &mut dyn FnMut(&[f64]) -> Offer, hints: Hints) {
        let guess: Vec<Interval> = site.guess.iter().map(|&x| x.into()).collect();
        let miss = |index: usize| {
            let (_, tape, range) = &self.relations[index];
            hints.spend(2 * tape.cost());
            let is_possible = tape.enclose(site.region).0.intersects(*range);
            if is_possible { (tape.enclose(&guess).0 - *range).mig().min(f64::MAX) } else { f64::INFINITY }
        };
        let mut chosen = self.root.nearest(&miss).1;
        chosen.sort_unstable();
        if !self.solvers.contains_key(&chosen) {
            if self.solvers.len() >= MOST_KEPT {
                self.solvers.clear();
            }
            hints.spend(WORK_OF_A_ROW * (chosen.len() + self.system.constraints().len()));
            let rows = chosen.iter().map(|&index| self.relations[index].0.clone());
            let system = self.system.to_builder().constraints(rows).build();
            self.solvers.extend(system.ok().map(|system| (chosen.clone(), LocalSearch::new(&system))));
        }
        self.calls += 1;
        if let Some(solver) = self.solvers.get_mut(&chosen) {
            solver.descend(site.guess, self.calls.is_multiple_of(2).then_some(site.region), offer, hints);
        }
    }
}
