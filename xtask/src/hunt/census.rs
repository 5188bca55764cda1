//! Results against the list of all solutions, which shows a false certificate and a root that comes twice.

use anyhow::{Context, Result, ensure};
use num_rational::BigRational;
use num_traits::ToPrimitive;
use tahr_ctc::{Hints, Stats};
use tahr_expr::System;
use tahr_interval::Interval;
use tahr_optim::Optimizer;
use tahr_solver::{Class, Enclosure, Reason, Search, Solutions, Solver, Status, Technique, Witness};

use super::random::Random;
use super::searches::{CELLS_FOR_LANES, affordable_solver};
use super::tally;

/// Most searches end within this many cells. With one variable cells are cheap, so a cluster may be split to the end.
const MOST_CELLS: u64 = 200;
const MOST_CELLS_ON_A_LINE: u64 = 1500;
/// Roots are guessed only after some work, which takes this many variables and cells.
const FEWEST_FOR_GUESSES: usize = 5;
const CELLS_FOR_GUESSES: u64 = 6000;
/// With any of these, the search ends before the first guess.
const SHORTENERS: [Technique; 6] = [
    Technique::Blocks,
    Technique::Subdivision,
    Technique::Shaving,
    Technique::Factoring,
    Technique::Curves,
    Technique::Consequences,
];
const MOST_GUESSES: usize = 4;

pub type Point = Vec<BigRational>;

#[derive(Clone, Debug)]
pub struct Candidate {
    pub point: Point,
    /// It satisfies the equations outside logic, where they are defined.
    pub is_root: bool,
    pub is_solution: bool,
}

/// Distinct points, among which is every solution. If there is any, the cost is the first variable.
#[derive(Clone, Debug)]
pub struct Census {
    pub candidates: Vec<Candidate>,
    /// Every root that a `boundary` box could certify is among them too.
    pub has_every_root: bool,
}

/// `None` for an infinity.
pub fn exact(x: f64) -> Option<BigRational> {
    BigRational::from_float(x)
}

impl Candidate {
    fn is_in(&self, region: &[Interval]) -> bool {
        region.iter().zip(&self.point).all(|(side, x)| {
            exact(side.lo()).is_none_or(|lo| lo <= *x) && exact(side.hi()).is_none_or(|hi| *x <= hi)
        })
    }

    fn rounded(&self) -> Vec<f64> {
        self.point.iter().filter_map(BigRational::to_f64).collect()
    }
}

impl Census {
    pub fn check(&self, system: &System, random: &mut Random) -> Result<()> {
        self.check_domains(system)?;
        self.check_solver(system, random).context("solver")?;
        self.check_shortcuts(system, random).context("shortcuts")?;
        self.check_witnesses(system, random).context("witness")?;
        self.check_optimizer(system, random).context("optimiser")
    }

    fn solutions(&self) -> impl Iterator<Item = &Candidate> {
        self.candidates.iter().filter(|candidate| candidate.is_solution)
    }

    fn solutions_in(&self, region: &[Interval]) -> usize {
        self.solutions().filter(|solution| solution.is_in(region)).count()
    }

    fn check_domains(&self, system: &System) -> Result<()> {
        for (variable, x) in self.solutions().flat_map(|it| system.variables().iter().zip(&it.point)) {
            ensure!(variable.domain().has(x) != Some(false), "{x} is outside {variable:?}");
        }
        Ok(())
    }

    fn check_solver(&self, system: &System, random: &mut Random) -> Result<()> {
        let search = Search::default().threads(1 + random.below(2));
        let solver = affordable_solver(system, random).precision(random.among(&[1e-3, 1e-3, 1e-9]));
        let most_cells = if system.dimension() == 1 { MOST_CELLS_ON_A_LINE } else { MOST_CELLS };
        let within = |cells| solver.clone().search(search.clone().max_cells(cells));
        let mut found = within(random.among(&[1, 4, 15, most_cells])).run()?;
        self.check_result(&found)?;
        if matches!(found.status, Status::Stopped(_)) {
            found = within(most_cells).run_from(found.boxes)?;
            self.check_result(&found).context("resumed")?;
        }
        self.count_proofs(system, &found);
        if random.one_in(2) {
            let plain = within(most_cells).without(Technique::Magnifier).run()?;
            self.check_result(&plain).context("in doubles")?;
            let is_doubted =
                |root: &Enclosure| plain.of(Class::Unknown).any(|it| it.region.intersects(&root.region));
            let has_gained = found.of(Class::Solution).any(is_doubted);
            tally::note("magnifier: certifies a root that doubles do not", has_gained);
            tally::note("tidy: two results share a root", plain.count(Class::Solution) > 0);
            let merged = within(1).run_from([found.boxes, plain.boxes].concat())?;
            self.check_result(&merged).context("merged")?;
        }
        Ok(())
    }

    /// Searches that are long enough for lanes, blocks and guesses, stopped and then resumed.
    fn check_shortcuts(&self, system: &System, random: &mut Random) -> Result<()> {
        if system.equations().count() != system.dimension() || (system.dimension() < 3 && random.one_in(2)) {
            return Ok(());
        }
        let (stats, search) = (Stats::default(), Search::default().threads(1 + random.below(2)));
        let solver = affordable_solver(system, random).precision(random.among(&[1e-3, 1e-8])).stats(&stats);
        let solver = solver.search(search.max_cells(2 * CELLS_FOR_LANES));
        let found = solver.clone().run()?;
        self.check_result(&found)?;
        let is_exact = found.boxes.len() > 1 && found.boxes.len() == found.count(Class::Solution);
        let has_lanes = stats.tallies().iter().any(|tally| tally.name == Technique::Subdivision.name());
        tally::note("subdivision: leads to exactly N solutions", is_exact && has_lanes);
        if system.dimension() < FEWEST_FOR_GUESSES {
            return Ok(());
        }
        let whole = solver.clone().without(Technique::Blocks).run()?;
        self.check_result(&whole).context("without blocks")?;
        tally::note("blocks: save cells", is_exact && found.cells < whole.cells);
        let slow = SHORTENERS.into_iter().fold(solver.clone(), Solver::without);
        let stopped = slow.search(Search::default().threads(1).max_cells(CELLS_FOR_GUESSES)).run()?;
        self.check_result(&stopped).context("with guesses")?;
        let is_early =
            |root: &Enclosure| stopped.of(Class::Pending).any(|it| root.region.is_subset(&it.region));
        tally::note(
            "multistart: certifies a root before the search comes to it",
            stopped.of(Class::Solution).any(is_early),
        );
        self.check_result(&solver.run_from(stopped.boxes)?).context("resumed after guesses")
    }

    fn check_result(&self, found: &Solutions) -> Result<()> {
        for solution in self.solutions() {
            let around: Vec<_> = found.boxes.iter().filter(|one| solution.is_in(&one.region)).collect();
            ensure!(!around.is_empty(), "{:?} is in no box", solution.rounded());
            let certified =
                around.iter().filter(|one| one.class == Class::Solution && one.parameters.is_empty());
            ensure!(certified.count() <= 1, "{:?} comes twice: {around:?}", solution.rounded());
        }
        found.boxes.iter().try_for_each(|one| self.check_claim(one).with_context(|| format!("{one:?}")))
    }

    fn check_claim(&self, enclosure: &Enclosure) -> Result<()> {
        let Enclosure { class, region, parameters, uniqueness, reason, .. } = enclosure;
        let count = self.solutions_in(region);
        match class {
            Class::Inner => ensure!(count == 1 && region.width() == 0.0, "it holds non-solutions"),
            Class::Solution => {
                ensure!(count == 1, "it holds {count} solutions");
                ensure!(parameters.iter().all(|&it| region[it].is_point()), "the solutions are isolated");
                let rivals = uniqueness.as_ref().map_or(1, |unique| self.solutions_in(unique));
                ensure!(rivals == 1, "its box of uniqueness holds {rivals} solutions");
            }
            Class::Boundary => {
                ensure!(count <= 1 || !parameters.is_empty(), "it holds {count} solutions");
                let has_root = self.candidates.iter().any(|it| it.is_root && it.is_in(region));
                ensure!(has_root || !self.has_every_root, "the equations have no root in it");
            }
            _ => ensure!(count <= 1 || *reason != Some(Reason::Overdetermined), "it holds {count} solutions"),
        }
        Ok(())
    }

    /// Tells from a result which of the solver's private mechanisms it took.
    fn count_proofs(&self, system: &System, found: &Solutions) {
        let (domain, equations) = (system.domain(), system.equations().count());
        let is_exact = found.boxes.iter().all(|one| one.class == Class::Solution);
        tally::note("census: exactly N solutions, with N above 1", is_exact && found.boxes.len() > 1);
        tally::note("census: no solution", found.boxes.is_empty());
        let is_unbounded = domain.iter().any(|side| !side.is_bounded());
        tally::note("bounding: exactly N in an unbounded domain", is_exact && is_unbounded);
        // Evaluation alone certifies a box of one point.
        let wide: Vec<_> = found.of(Class::Solution).filter(|root| root.region.width() > 0.0).collect();
        let is_on_bound = |root: &&Enclosure| {
            let mut sides = system.variables().iter().zip(root.region.iter());
            sides.any(|(variable, &side)| !variable.domain().holds(side))
        };
        tally::note("pinning: certifies a root on a bound", wide.iter().any(is_on_bound));
        tally::note("disjunction: certifies a root of a case", !wide.is_empty() && equations < domain.len());
    }

    fn check_witnesses(&self, system: &System, random: &mut Random) -> Result<()> {
        let mut witness = Witness::new(system);
        for _ in 0..self.candidates.len().min(MOST_GUESSES) {
            let guess = self.candidates[random.below(self.candidates.len())].rounded();
            let thin = witness.near(&guess, Hints::default());
            tally::note("witness: proves a solution", thin.is_some());
            ensure!(thin.is_none_or(|thin| self.solutions_in(thin) > 0), "{thin:?} holds no solution");
        }
        Ok(())
    }

    fn check_optimizer(&self, system: &System, random: &mut Random) -> Result<()> {
        let search = Search::default().threads(1).max_cells(random.among(&[3, 30]));
        let optimum = Optimizer::new(system).thickness(0.0).search(search).run()?;
        let is_feasible = optimum.point.as_ref().is_none_or(|point| self.solutions_in(point) > 0);
        ensure!(is_feasible, "the point holds no solution: {optimum:?}");
        if let Some(best) = self.solutions().min_by_key(|solution| &solution.point[0]) {
            let is_enclosed = best.is_in(&[Interval::new(optimum.lower, optimum.upper)]);
            ensure!(
                is_enclosed && optimum.lower < f64::INFINITY,
                "{:?} is best: {optimum:?}",
                best.rounded()
            );
        }
        Ok(())
    }
}
