//! Shaving and constructive disjunction, with the slices in lanes.

mod effort;
mod ruler;
mod slicer;

use tahr_expr::System;
use tahr_interval::Interval;

use self::effort::Budget;
pub use self::effort::Effort;
pub(crate) use self::ruler::Ruler;
use self::slicer::Slicer;
pub use self::slicer::Slicing;
use crate::footprint::{listed, sorted};
use crate::progress::mean_gain;
use crate::{Contractor, Empty, Fixpoint, Hints, Smear, SmearKind};

/// Shaving over any contractor: cuts a variable into slices, contracts the box on them, and keeps what
/// survives.
///
/// A [`Slicing`] says how one variable is treated, and an [`Effort`] how many are. Slices are tried eight at
/// a time, so with the default of eight a variable costs one batch.
///
/// ```
/// use tahr_ctc::{Contractor, Hints, acid, hc4, three_b};
/// use tahr_ctc::expr::{System, variables};
///
/// let [x, y] = variables(["x", "y"]);
/// let lines = [(&x + &y).equals(0.0), (&x - &y).equals(0.0)];
/// let system = System::builder().variables([&x, &y], -1.0..=1.0).constraints(lines).build()?;
///
/// let as_published = acid(hc4(&system)).slices(10).middle_slices(1).smear(&system);
/// for mut shaving in [three_b(hc4(&system)), as_published] {
///     let mut region = system.domain();
///     shaving.contract(&mut region, Hints::default())?;
///     assert!(region.width() < 1e-9);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Shaving<C> {
    slicer: Slicer<C>,
    budget: Budget,
    smear: Option<Smear>,
    /// The variables to shave, in increasing order, if they are not the inputs.
    chosen: Option<Vec<usize>>,
    /// Refuting a slice narrows an input, even one that the inner contractor never writes.
    outputs: Option<Vec<usize>>,
    /// The variables of this call, in order.
    order: Vec<usize>,
    /// Where the next call starts, when there is no smear to order by.
    turn: usize,
}

/// 3B (Lhomme): removes the end slices of each variable that `inner` refutes. It is
/// [optimistic](Slicing::Optimistic), with 64 slices; its [fixpoint](Contractor::fixpoint) is 3B-consistent.
pub fn three_b<C: Contractor>(inner: C) -> Shaving<C> {
    three_bcid(inner).slicing(Slicing::Optimistic).slices(64)
}

/// CID (Trombettoni and Chabert): for each variable, the hull of what `inner` leaves of its slices.
pub fn cid<C: Contractor>(inner: C) -> Shaving<C> {
    three_bcid(inner).slicing(Slicing::Disjunction)
}

/// 3BCID-n: shaves each variable once.
pub fn three_bcid<C: Contractor>(inner: C) -> Shaving<C> {
    Shaving::new(inner, Effort::EachOnce)
}

/// 3BCID-fp: shaves each variable, and all again while one of them loses more than 1%.
pub fn three_bcid_fp<C: Contractor + Clone>(inner: C) -> Fixpoint<Shaving<C>> {
    three_bcid(inner).fixpoint(crate::RATIO)
}

/// ACID0: shaves until the last few variables have gained next to nothing.
pub fn acid0<C: Contractor>(inner: C) -> Shaving<C> {
    Shaving::new(inner, Effort::WhilePaying)
}

/// ACID, which is ACID1: shaves as many variables as it has found to pay.
pub fn acid<C: Contractor>(inner: C) -> Shaving<C> {
    Shaving::new(inner, Effort::Adaptive)
}

/// ACID2: shaves as many variables as it has found to pay on boxes of about this width.
pub fn acid2<C: Contractor>(inner: C) -> Shaving<C> {
    Shaving::new(inner, Effort::AdaptiveByWidth)
}

impl<C: Contractor> Shaving<C> {
    /// Shaves the inputs of `inner` in turn by 3BCID, or the variables in the [scope](Hints::scope).
    pub fn new(inner: C, effort: Effort) -> Self {
        Self {
            outputs: inner
                .inputs()
                .zip(inner.outputs())
                .map(|(read, written)| sorted([read, written].concat())),
            slicer: Slicer::new(inner),
            budget: Budget::new(effort),
            smear: None,
            chosen: None,
            order: Vec::new(),
            turn: 0,
        }
    }

    /// Sets how one variable is treated.
    #[must_use]
    pub fn slicing(mut self, slicing: Slicing) -> Self {
        self.slicer.slicing = slicing;
        self
    }

    /// Sets the number of slices of a variable, at least two: *s3b*, or for plain CID *scid*.
    #[must_use]
    pub fn slices(mut self, slices: usize) -> Self {
        self.slicer.slices = slices.max(2);
        self
    }

    /// Sets *scid* for 3BCID: into how many pieces it cuts what lies between the surviving ends. The default,
    /// and the least, is one.
    #[must_use]
    pub fn middle_slices(mut self, slices: usize) -> Self {
        self.slicer.middle_slices = slices.max(1);
        self
    }

    /// Shaves these variables only.
    #[must_use]
    pub fn variables(self, variables: impl IntoIterator<Item = usize>) -> Self {
        Self { chosen: Some(sorted(variables)), ..self }
    }

    /// Takes first the variables with the greatest relative smear on the constraints of `system`.
    #[must_use]
    pub fn smear(self, system: &System) -> Self {
        Self { smear: Some(Smear::new(system, SmearKind::SumRelative)), ..self }
    }

    /// Sets *ctratio*: the mean share of their widths that the sides must lose for shaving to pay. The default
    /// is 0.001 for ACID0, and 0.002 for ACID1 and ACID2.
    #[must_use]
    pub fn least_gain(mut self, gain: f64) -> Self {
        self.budget.least_gain = gain.max(0.0);
        self
    }

    /// Sets *nv* for ACID0: over how many shavings it adds up the gain. The default is a quarter of the
    /// variables, and at least three.
    #[must_use]
    pub fn window(mut self, shavings: usize) -> Self {
        self.budget.window = Some(shavings);
        self
    }

    /// Makes ACID1 and ACID2 learn in the first `calls` of each `cycle` calls. The default is 50 of 1000.
    #[must_use]
    pub fn learning(mut self, calls: usize, cycle: usize) -> Self {
        self.budget.learning_calls = calls.max(1);
        self.budget.cycle = cycle.max(self.budget.learning_calls);
        self
    }

    fn choose(&mut self, dimension: usize, scope: Option<&[usize]>) {
        let chosen = self.chosen.as_deref();
        let is_chosen = |variable: &usize| chosen.is_none_or(|list| list.binary_search(variable).is_ok());
        let candidates = listed(scope.or(chosen).or(self.slicer.inner.inputs()), dimension);
        self.order.clear();
        self.order.extend(candidates.filter(|variable| *variable < dimension && is_chosen(variable)));
    }

    fn sort(&mut self, x: &[Interval], hints: Hints) {
        if let Some(smear) = &mut self.smear {
            hints.spend(smear.cost());
            let scores = smear.scores(x);
            self.order.sort_unstable_by(|&a, &b| scores[b].total_cmp(&scores[a]).then(a.cmp(&b)));
        } else {
            self.turn %= self.order.len();
            self.order.rotate_left(self.turn);
        }
    }

    fn shave_in_order(&mut self, x: &mut [Interval], count: usize, hints: Hints) -> Result<(), Empty> {
        let start = self.turn;
        self.turn = (start + count % self.order.len()) % self.order.len();
        for rank in (0..count).take_while(|_| !hints.is_interrupted()) {
            let outcome = self.slicer.shave(x, self.order[rank % self.order.len()], hints);
            let gain = || outcome.map_or(1.0, |left| mean_gain(x.iter().copied(), left.iter().copied()));
            let goes_on = self.budget.record(rank, gain);
            x.copy_from_slice(outcome?);
            if !goes_on {
                self.turn = start + rank + 1;
                break;
            }
        }
        Ok(())
    }
}

impl<C: Contractor + Clone> Contractor for Shaving<C> {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.choose(x.len(), hints.scope());
        if self.order.is_empty() {
            return self.slicer.inner.contract(x, hints);
        }
        let count = self.budget.start(x, self.order.len());
        if count > 0 {
            self.sort(x, hints);
        }
        let outcome = self.shave_in_order(x, count, hints);
        self.budget.finish();
        outcome
    }

    fn inputs(&self) -> Option<&[usize]> {
        self.slicer.inner.inputs()
    }

    fn outputs(&self) -> Option<&[usize]> {
        self.outputs.as_deref()
    }
}
