//! The value, the gradient and the Hessian of a large fit, for which one tape of all rows would take too much memory.

use std::sync::Arc;

use tahr_ctc::Hints;
use tahr_interval::simd::{Job, Kernel, Lanes, Mask, Simd};
use tahr_interval::{Interval, Number};

use super::sweeps::{accumulate, differentiate, evaluate, total};
use super::{Fit, Scratch};

/// Encloses the objective and its derivatives on boxes of the system that lie within the domains.
#[derive(Clone, Debug)]
pub(crate) struct Sums {
    fit: Arc<Fit>,
    scratch: Scratch,
}

impl Sums {
    /// `None` unless there is a fit, and it is large.
    pub(crate) fn if_large(fit: Option<&Arc<Fit>>) -> Option<Self> {
        Some(Self { fit: Arc::clone(fit.filter(|fit| fit.is_large())?), scratch: Scratch::default() })
    }

    /// The work of one value.
    pub(crate) fn cost(&self) -> usize {
        self.fit.cost()
    }

    /// The value, and whether it is proved defined.
    pub(crate) fn enclose(&mut self, x: &[Interval]) -> (Interval, bool) {
        self.fit.set_inputs(&mut self.scratch.inputs, self.fit.parameters(x).into_iter());
        Kernel::current().run(Value(self))
    }

    /// The gradient, with an entry for every variable, if the objective is proved continuous.
    pub(crate) fn gradient(&mut self, x: &[Interval], hints: Hints) -> Option<Vec<Interval>> {
        let (own, mut gradient) = (self.derivatives(x, false, hints)?, vec![Interval::ZERO; x.len()]);
        self.fit.variables.iter().zip(own).for_each(|(&variable, entry)| gradient[variable] = entry);
        Some(gradient)
    }

    /// The Hessian in the variables `among`, stored by rows, if it is proved finite.
    pub(crate) fn hessian(&mut self, x: &[Interval], among: &[usize], hints: Hints) -> Option<Vec<Interval>> {
        let (own, size) = (self.derivatives(x, true, hints)?, self.fit.size());
        let place = |variable: &usize| self.fit.variables.binary_search(variable).ok();
        let entry = |pair| match pair {
            (Some(j), Some(k)) if j == k => own[j * size + j],
            (Some(j), Some(k)) => own[j * size + k] + own[k * size + j],
            _ => Interval::ZERO,
        };
        Some(among.iter().flat_map(|j| among.iter().map(move |k| entry((place(j), place(k))))).collect())
    }

    fn derivatives(&mut self, x: &[Interval], is_second: bool, hints: Hints) -> Option<Vec<Interval>> {
        hints.spend(self.fit.cost() * if is_second { 2 * self.fit.size() + 4 } else { 3 });
        let own = self.fit.parameters(x);
        self.fit.set_inputs(&mut self.scratch.inputs, own.into_iter());
        let entries = Kernel::current().run(Derivatives { sums: self, is_second })?;
        entries.iter().all(|entry| !entry.is_empty() && entry.is_bounded()).then_some(entries)
    }
}

struct Value<'a>(&'a mut Sums);

impl Job for Value<'_> {
    type Output = (Interval, bool);

    #[inline(always)]
    fn run<K: Simd>(self) -> Self::Output {
        let Sums { fit, scratch: Scratch { workspace, inputs } } = self.0;
        let (mut sum, mut is_defined) = (Lanes::splat(Interval::ZERO), true);
        for (formula, block) in fit.blocks() {
            let rows = formula.load(block, &mut inputs[fit.size()..]);
            let (value, regularity) = evaluate::<K::Many>(&formula.tape, workspace, inputs);
            accumulate(&mut sum, rows, if formula.is_squared { value.sqr() } else { value });
            is_defined &= regularity.defined().covers(Mask::ALL);
        }
        (total(&sum), is_defined)
    }
}

/// Gives Σ 2·r·J, or Σ 2·(J·Jᵀ + r·H) with each term under one order of its pair of parameters.
struct Derivatives<'a> {
    sums: &'a mut Sums,
    is_second: bool,
}

impl Job for Derivatives<'_> {
    type Output = Option<Vec<Interval>>;

    #[inline(always)]
    fn run<K: Simd>(self) -> Self::Output {
        let Self { sums: Sums { fit, scratch: Scratch { workspace, inputs } }, is_second } = self;
        let (size, load) = (fit.size(), Interval::<K::Many>::load);
        let mut sums = vec![Lanes::splat(Interval::ZERO); if is_second { size * size } else { size }];
        for (formula, block) in fit.blocks() {
            let rows = formula.load(block, &mut inputs[size..]);
            let (value, partials) = differentiate::<K::Many>(&formula.tape, workspace, inputs)?;
            let weight = if formula.is_squared { value + value } else { Interval::splat(Interval::ONE) };
            let parameters = formula.tape.variable_indices();
            for (place, &j) in parameters.iter().enumerate().take_while(|(_, j)| **j < size) {
                let own = load(&partials[place]);
                if !is_second {
                    accumulate(&mut sums[j], rows, weight * own);
                } else if formula.is_squared {
                    for (&k, other) in parameters[..=place].iter().zip(partials) {
                        accumulate(&mut sums[j * size + k], rows, (own + own) * load(other));
                    }
                }
            }
            for partial in formula.partials.iter().filter(|_| is_second) {
                let entries = differentiate::<K::Many>(&partial.tape, workspace, inputs)?.1;
                for &place in &partial.places {
                    let k = partial.tape.variable_indices()[place];
                    accumulate(&mut sums[partial.parameter * size + k], rows, weight * load(&entries[place]));
                }
            }
        }
        Some(sums.iter().map(total).collect())
    }
}
