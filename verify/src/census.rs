//! How many solutions a box holds, for each value of its parameters.
//!
//! Each case has a square part with at most one root in the box. So a point of the box that satisfies that part is
//! the only one at which the case can hold, and the count is settled by what is true at such points.

use inari::Interval;

use super::clause::{Case, Clause};
use super::condition::Holds;
use super::parts::Part;
use super::pins;
use super::point::Point;
use super::prover::Prover;
use super::verdict::Doubt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    /// Exactly one solution.
    Solution,
    /// Exactly one root of the equations, whatever the inequalities and the domains say of it.
    Root,
    AtMostOne,
}

/// A case that has at most one solution in the box, which is a root of `part`.
struct Candidate<'a> {
    case: Case<'a>,
    part: Part<'a>,
    /// That root, if it is proved to lie in the box.
    root: Option<Point<'a>>,
}

struct Census<'a> {
    prover: &'a Prover<'a>,
    claim: Claim,
    x: &'a [Interval],
    parameters: &'a [usize],
}

/// Proves a claim, and returns a part of `x` that holds all that it counts.
pub(super) fn prove(
    prover: &Prover,
    claim: Claim,
    x: &[Interval],
    parameters: &[usize],
) -> Result<Vec<Interval>, Doubt> {
    let census = Census { prover, claim, x, parameters };
    let outcome = match claim {
        Claim::Root if !prover.has_equations() => Err(Doubt::unproved("it has too many branches")),
        _ => census.count(vec![prover.whole()]),
    };
    outcome.or_else(|doubt| match prover.branches(x) {
        Some(cases) if !doubt.is_refutation() => census.count(cases).map_err(|doubt| match claim {
            // The claim does not say which case it is about, and an inequality may have ruled that one out.
            Claim::Root => Doubt::unproved(doubt.reason),
            _ => doubt,
        }),
        _ => Err(doubt),
    })
}

impl<'a> Census<'a> {
    fn count(&self, cases: Vec<Case<'a>>) -> Result<Vec<Interval>, Doubt> {
        let mut tally = Tally::default();
        // That a case fails for one value of the parameters neither rules it out nor bounds its solutions.
        let one_failure_decides =
            self.parameters.is_empty() || (cases.len() == 1 && self.claim != Claim::AtMostOne);
        let mut candidates = Vec::new();
        for mut case in cases {
            case.retain(|clause| self.claim != Claim::Root || clause.is_equation());
            match self.candidate(case, one_failure_decides) {
                Ok(candidate) => candidates.push(candidate),
                Err(doubt) if doubt.is_refutation() => tally.exclusion = Some(doubt),
                Err(doubt) => tally.unbounded = Some(doubt),
            }
        }
        if tally.unbounded.is_some() && self.free().next().is_some() && self.prover.inner(self.x).is_ok() {
            return Err(several());
        }
        tally.open = (0..candidates.len()).collect();
        let mut visit = |point| tally.visit(self, &candidates, point);
        let mut roots = [None].into_iter().chain(candidates.iter().map(|candidate| candidate.root.clone()));
        let settled = roots.find_map(&mut visit).or_else(|| {
            // A root of several cases may need an equation from each.
            let all = candidates.iter().flat_map(|candidate| &candidate.case).copied().collect();
            let together = candidates.get(1).map(|candidate| (candidate, &all));
            candidates.iter().map(|it| (it, &it.case)).chain(together).find_map(|(candidate, case)| {
                let choices = pins::choices(self.prover.system, self.x, &self.clues(candidate));
                self.prover.points(case, self.x, self.parameters, &choices).map(Some).find_map(&mut visit)
            })
        });
        settled.unwrap_or_else(|| Err(tally.doubt()))
    }

    /// The sides on which a solution must be the only one.
    fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.x.len()).filter(|index| !self.parameters.contains(index) && !self.x[*index].is_singleton())
    }

    /// A refutation says that the case has no solution in the box.
    fn candidate(&self, case: Case<'a>, one_failure_decides: bool) -> Result<Candidate<'a>, Doubt> {
        let Self { prover, x, parameters, .. } = *self;
        case.iter().try_for_each(|clause| clause.may_hold(x))?;
        let mut reason = "its equations do not determine its unknowns".to_owned();
        let mut choices = vec![pins::of_points(x), vec![None; x.len()]];
        choices.dedup();
        for pins in choices {
            for part in prover.parts(&case, x, parameters, pins) {
                if !self.free().all(|index| part.square.unknowns.binary_search(&index).is_ok()) {
                    continue;
                }
                match prover.locate(&part, x) {
                    Ok(root) => return Ok(Candidate { case, part, root: Some(root) }),
                    Err(doubt) if doubt.is_refutation() && one_failure_decides => return Err(doubt),
                    Err(_) if part.square.has_at_most_one_root_in(&prover.extended(x)) => {
                        return Ok(Candidate { case, part, root: None });
                    }
                    Err(doubt) => reason = doubt.reason,
                }
            }
        }
        Err(Doubt::unproved(reason))
    }

    /// Where the coordinates of a candidate lie, as sharply as possible.
    fn clues(&self, candidate: &Candidate) -> Vec<pins::Clue> {
        let mut clues = vec![None; self.x.len()];
        self.free().for_each(|index| clues[index] = pins::clue(self.x[index]));
        let square = &candidate.part.square;
        for (&index, clue) in square.unknowns.iter().zip(square.digits(&self.prover.extended(self.x))) {
            clues[index] = clue;
        }
        clues
    }

    fn holds(&self, case: &[&Clause], point: &Point) -> Result<(), Doubt> {
        let bounded = (0..self.x.len()).filter(|_| self.claim != Claim::Root);
        Doubt::gravest(bounded.map(|index| point.in_domain(index)).chain(point.checks(case)))
    }
}

/// What the points so far have shown.
#[derive(Default)]
struct Tally<'a> {
    /// The candidates that are not ruled out.
    open: Vec<usize>,
    /// Each solution, with the candidates that can have no other.
    solutions: Vec<(Point<'a>, Vec<usize>)>,
    /// Why some case has no solution, why one may have any number, and why one is undecided at its root.
    exclusion: Option<Doubt>,
    unbounded: Option<Doubt>,
    undecided: Option<Doubt>,
}

impl<'a> Tally<'a> {
    /// Takes in a further point, if there is one, and returns the outcome once it is certain.
    fn visit(
        &mut self,
        census: &Census,
        candidates: &[Candidate],
        point: Option<Point<'a>>,
    ) -> Option<Result<Vec<Interval>, Doubt>> {
        if let Some(point) = point {
            let is_its_root = |&place: &usize| {
                candidates[place].part.equations.iter().all(|clause| point.holds(clause) == Holds::Everywhere)
            };
            let (met, mut is_solution): (Vec<_>, _) =
                (self.open.iter().copied().filter(is_its_root).collect(), false);
            for &place in &met {
                match census.holds(&candidates[place].case, &point) {
                    Ok(()) => is_solution = true,
                    Err(doubt) if doubt.is_refutation() => {
                        self.open.retain(|&other| other != place);
                        self.exclusion = Some(doubt);
                    }
                    Err(doubt) => self.undecided = Some(doubt),
                }
            }
            if is_solution {
                if self.solutions.iter().any(|(other, _)| point.differs_from(other)) {
                    return Some(Err(several()));
                }
                self.solutions.push((point, met));
            }
        }
        if self.unbounded.is_some() {
            None
        } else if census.claim == Claim::AtMostOne && self.open.len() <= 1 {
            Some(Ok(census.x.to_vec()))
        } else if self.open.is_empty() {
            Some(Err(self.exclusion.take().unwrap_or_else(|| Doubt::refuted("it holds no solution"))))
        } else {
            let only =
                self.solutions.iter().find(|(_, met)| self.open.iter().all(|place| met.contains(place)));
            only.map(|(point, _)| Ok(point.region.clone()))
        }
    }

    fn doubt(self) -> Doubt {
        match (self.unbounded, self.undecided) {
            (Some(doubt), _) => doubt,
            _ if self.open.len() > 1 => Doubt::unproved("it may hold the roots of several branches"),
            (None, Some(doubt)) => doubt,
            (None, None) => Doubt::unproved("one root is in or next to it, but too close to a face to tell"),
        }
    }
}

fn several() -> Doubt {
    Doubt::refuted("it holds more than one solution")
}
