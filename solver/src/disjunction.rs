//! Logic with equations in it, as the cases that a box leaves open.

use tahr_ctc::{Contractor, ForwardBackward, Hints};
use tahr_expr::{Constraint, Form, System};
use tahr_interval::{Interval, IntervalBox};

/// A box with more cases than this is split before any is examined.
const MOST_CASES: usize = 16;

/// The places of some leaves, in increasing order. The case is that all of them hold.
pub(crate) type Conjunction = Vec<usize>;

#[derive(Clone)]
enum Part {
    Leaf(usize),
    AtLeast(usize, Vec<Part>),
}

/// The constraints of a system that have an equation under `or` or `atleast`.
#[derive(Clone)]
pub(crate) struct Disjunction {
    /// The system without them.
    plain: System,
    root: Part,
    leaves: Vec<(Constraint, ForwardBackward)>,
    scratch: IntervalBox,
}

/// The parts of a connective, if there is an equation among them that no quantifier or negation covers.
fn connective_over_equations(constraint: &Constraint) -> Option<(usize, &[Constraint])> {
    let Form::AtLeast(count, parts) = constraint.as_logic()?.form() else { return None };
    let has_equation =
        |part: &Constraint| part.residual().is_some() || connective_over_equations(part).is_some();
    parts.iter().any(has_equation).then_some((*count, parts))
}

impl Disjunction {
    pub(crate) fn of(system: &System) -> Option<Self> {
        let (logic, plain): (Vec<_>, Vec<_>) = system
            .constraints()
            .iter()
            .partition(|constraint| connective_over_equations(constraint).is_some());
        let mut leaves = Vec::new();
        let parts: Vec<_> = logic.into_iter().map(|constraint| Part::of(constraint, &mut leaves)).collect();
        (!parts.is_empty()).then(|| Self {
            plain: system.with_constraints(plain.into_iter().cloned()),
            root: Part::AtLeast(parts.len(), parts),
            leaves,
            scratch: IntervalBox::default(),
        })
    }

    /// The fewest equations that a case adds.
    pub(crate) fn fewest_equations(&self) -> usize {
        self.root.fewest_equations(&self.leaves)
    }

    /// The system of a case. Each of its solutions is one of the whole.
    pub(crate) fn system(&self, case: &[usize]) -> System {
        let chosen = case.iter().map(|&leaf| &self.leaves[leaf].0);
        self.plain.with_constraints(self.plain.constraints().iter().chain(chosen).cloned())
    }

    /// Cases of which one holds at each solution in the box `x`, unless they are too many.
    pub(crate) fn cases(&mut self, x: &[Interval], hints: Hints) -> Option<Vec<Conjunction>> {
        let may_hold = |(_, contractor): &mut (_, ForwardBackward)| {
            self.scratch.assign(x);
            contractor.contract(&mut self.scratch, hints.with_impact(None)).is_ok()
        };
        let live: Vec<bool> = self.leaves.iter_mut().map(may_hold).collect();
        self.root.cases(&live)
    }
}

impl Part {
    fn of(constraint: &Constraint, leaves: &mut Vec<(Constraint, ForwardBackward)>) -> Self {
        match connective_over_equations(constraint) {
            Some((count, parts)) => {
                Self::AtLeast(count, parts.iter().map(|part| Self::of(part, leaves)).collect())
            }
            None => {
                leaves.push((constraint.clone(), ForwardBackward::new(constraint)));
                Self::Leaf(leaves.len() - 1)
            }
        }
    }

    fn fewest_equations(&self, leaves: &[(Constraint, ForwardBackward)]) -> usize {
        match self {
            Self::Leaf(leaf) => usize::from(leaves[*leaf].0.residual().is_some()),
            Self::AtLeast(count, parts) => {
                let mut counts: Vec<_> = parts.iter().map(|part| part.fewest_equations(leaves)).collect();
                counts.sort_unstable();
                counts.iter().take(*count).sum()
            }
        }
    }

    fn cases(&self, live: &[bool]) -> Option<Vec<Conjunction>> {
        let (count, parts) = match self {
            Self::Leaf(leaf) => return Some(Vec::from_iter(live[*leaf].then(|| vec![*leaf]))),
            Self::AtLeast(count, parts) => (*count, parts),
        };
        let mut open: Vec<_> = parts.iter().map(|part| part.cases(live)).collect::<Option<_>>()?;
        open.retain(|cases| !cases.is_empty());
        // Each choice so far, with how many parts it has taken. All can still reach `count`.
        let mut choices = vec![(Conjunction::new(), 0)];
        for (place, cases) in open.iter().enumerate() {
            let taking: Vec<_> = (choices.iter().filter(|choice| choice.1 < count))
                .flat_map(|(leaves, taken)| {
                    cases.iter().map(move |case| ([&leaves[..], case].concat(), taken + 1))
                })
                .collect();
            choices.extend(taking);
            choices.retain(|choice| choice.1 + (open.len() - place - 1) >= count);
            if choices.len() > MOST_CASES {
                return None;
            }
        }
        Some(choices.into_iter().filter(|choice| choice.1 == count).map(|choice| choice.0).collect())
    }
}
