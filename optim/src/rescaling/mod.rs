//! Fits whose amplitude and rate have no bounds.

mod amplitude;

use std::collections::HashMap;
use std::sync::Arc;

use tahr_ctc::{Composition, Contractor, Empty, Extended, Hints, LeadingTerms, Union, cid, hc4};
use tahr_expr::{Constraint, Expr, System};
use tahr_interval::Interval;

use self::amplitude::{Amplitude, Term};
use crate::problem::objective;

/// The most choices of reference terms whose contractors are kept.
const MOST_KEPT: usize = 32;
/// Where values overflow at a cell's middle, they are compared this near to zero.
const NEAR: f64 = 3.0;
/// The work of compiling one term.
const WORK_OF_A_TERM: usize = 2000;

/// Contracts the extended system in other coordinates: an amplitude a, which occurs in terms a·φᵢ(θ), gives way to its
/// largest term s = a·φᵣ(θ).
///
/// Far out, a vanishes while φᵢ overflows, and intervals make nothing of either. But each term is s·Rᵢ, where s is near
/// a datum and Rᵢ = φᵢ/φᵣ is at most about 1. That identity holds wherever the objective is defined and φᵣ is not zero.
/// The points where a factor of φᵣ is zero are a case of their own, and the result is the union of all cases.
#[derive(Clone)]
pub struct Rescaling {
    system: Arc<System>,
    amplitudes: Arc<[Amplitude]>,
    /// By the largest and the smallest term of each amplitude.
    contractors: HashMap<Vec<[usize; 2]>, Box<dyn Contractor>>,
}

impl std::fmt::Debug for Rescaling {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Rescaling").finish_non_exhaustive()
    }
}

impl Rescaling {
    /// `None` unless the objective has such an amplitude.
    pub fn new(system: &System) -> Option<Self> {
        let (objective, domain) = (objective(system), system.domain());
        let is_bounded = tahr_expr::Tape::new(&objective).enclose(&domain).0.is_bounded();
        let amplitudes = if is_bounded { Vec::new() } else { Amplitude::all_of(&objective, &domain) };
        (!amplitudes.is_empty()).then(|| Self {
            system: Arc::new(system.clone()),
            amplitudes: amplitudes.into(),
            contractors: HashMap::new(),
        })
    }

    /// A variable after those of the extended system, which stands for any real number.
    fn auxiliary(&self, place: usize) -> Expr {
        Expr::variable(self.system.dimension() + 1 + place, "s")
    }

    /// The contractor for the points that satisfy `conditions`, and at which the objective equals `form` for some
    /// values of `count` auxiliary variables.
    fn case(&self, conditions: Vec<Constraint>, form: &Expr, count: usize) -> Option<Box<dyn Contractor>> {
        let (dimension, level) =
            (self.system.dimension() + 1, Expr::variable(self.system.dimension(), "objective"));
        let declared = self.system.variables().iter().map(|variable| (variable.expr(), variable.domain()));
        let added = [level.clone()].into_iter().chain((0..count).map(|place| self.auxiliary(place)));
        let declared = declared.chain(added.map(|variable| (variable, (..).into())));
        let builder = declared.fold(System::builder(), |builder, (x, domain)| builder.variable(&x, domain));
        let system = builder.constraints(conditions).constraint(form.equals(&level)).build().ok()?;
        let sliced = cid(hc4(&system)).variables(dimension..system.dimension());
        // Exponentials of differences need no leading terms, which cost much more.
        let leading = (!form.is_total()).then(|| LeadingTerms::new(&system).boxed());
        let steps = [hc4(&system).boxed(), sliced.boxed()].into_iter().chain(leading);
        Some(Extended::new(Composition::new(steps), dimension, system.dimension()).boxed())
    }

    /// The two cases of a fit a·φᵢ + c, where a and c may be huge and cancel. With z for the smallest term, and c + z as
    /// a new variable, what is left of each term is s·(Rᵢ − R₀)/(1 − R₀), for s = a·(φᵣ − φ₀). Where R₀ is 1, z stands
    /// for the largest term instead, and s·(Rᵢ − 1) is left. `None` unless z cancels.
    fn cases_with_offset(
        &self,
        terms: &[Term],
        [largest, smallest]: [usize; 2],
    ) -> Option<Vec<Box<dyn Contractor>>> {
        let (objective, [size, shifted, z]) =
            (objective(&self.system), [0, 1, 2].map(|place| self.auxiliary(place)));
        let form = |offset: usize, sign: f64, share: &dyn Fn(Expr) -> Expr| {
            let left = |term: &Term| &z + &size * share(term.over(&terms[largest]));
            let form = objective.substitute(|node| match terms.iter().find(|term| term.node == *node) {
                None => (node.as_variable() == Some(offset)).then(|| &shifted - sign * &z),
                term => term.map(left),
            });
            Some(form.simplify())
                .filter(|form| z.as_variable().is_some_and(|z| !form.variable_indices().contains(&z)))
        };
        let least = terms[smallest].over(&terms[largest]);
        let is_free = |&index: &usize| !self.system.variables()[index].domain().outer().is_bounded();
        let offsets = objective.variable_indices().into_iter().filter(is_free);
        offsets.flat_map(|offset| [(offset, 1.0), (offset, -1.0)]).find_map(|(offset, sign)| {
            let flat = form(offset, sign, &|ratio| ratio - 1.0)?;
            let share = |ratio: Expr| match ratio.simplify().constant() {
                Some(value) if value == Interval::ONE => 1.0.into(),
                _ if ratio == least => 0.0.into(),
                _ => (ratio - &least) / (1.0 - &least),
            };
            let general = self.case(Vec::new(), &form(offset, sign, &share)?, 2)?;
            Some(vec![general, self.case(vec![least.equals(1.0)], &flat, 2)?])
        })
    }

    fn contractor(&self, extremes: &[[usize; 2]]) -> Option<Box<dyn Contractor>> {
        let objective = objective(&self.system);
        let (mut replacements, mut links, mut cases) = (HashMap::new(), Vec::new(), Vec::new());
        for (place, (Amplitude { terms, .. }, &[largest, _])) in
            self.amplitudes.iter().zip(extremes).enumerate()
        {
            let (size, reference) = (self.auxiliary(place), &terms[largest]);
            replacements.extend(terms.iter().map(|term| (&term.node, &size * term.over(reference))));
            links.push(size.equals(&reference.node));
            for (base, _) in reference.powers.iter().filter(|(_, power)| *power > 0) {
                cases.push(self.case(vec![base.equals(0.0)], &objective, 0)?);
            }
        }
        let with_offset = match (&self.amplitudes[..], extremes) {
            ([only], &[pair]) if pair[0] != pair[1] => self.cases_with_offset(&only.terms, pair),
            _ => None,
        };
        match with_offset {
            Some(both) => cases.extend(both),
            None => {
                let form = objective.substitute(|node| replacements.get(node).cloned()).simplify();
                cases.push(self.case(links, &form, extremes.len())?);
            }
        }
        Some(Union::new(cases).boxed())
    }
}

impl Contractor for Rescaling {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        let probes = [f64::MAX, NEAR].map(|reach| {
            x.iter().map(|side| side.mid().clamp(-reach, reach).into()).collect::<Vec<Interval>>()
        });
        let extremes = |amplitude: &Amplitude| {
            hints.spend(amplitude.terms.iter().map(|term| 2 * term.logarithm.cost()).sum());
            let size = |term: &Term| {
                probes.each_ref().map(|probe| term.logarithm.enclose(probe).0.lo().max(f64::MIN))
            };
            let sizes: Vec<_> = amplitude.terms.iter().map(size).collect();
            let order = |&a: &usize, &b: &usize| sizes[a].partial_cmp(&sizes[b]).unwrap_or(a.cmp(&b));
            [(0..sizes.len()).max_by(order), (0..sizes.len()).min_by(order)].map(Option::unwrap_or_default)
        };
        let extremes: Vec<_> = self.amplitudes.iter().map(extremes).collect();
        if !self.contractors.contains_key(&extremes) {
            if self.contractors.len() >= MOST_KEPT {
                self.contractors.clear();
            }
            hints.spend(self.amplitudes.iter().map(|amplitude| WORK_OF_A_TERM * amplitude.terms.len()).sum());
            self.contractors.extend(self.contractor(&extremes).map(|made| (extremes.clone(), made)));
        }
        self.contractors.get_mut(&extremes).map_or(Ok(()), |made| made.contract(x, hints.with_impact(None)))
    }
}
