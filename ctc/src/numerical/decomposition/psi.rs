use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use tahr_interval::Interval;

use crate::footprint::{Footprint, listed, same_variables_as};
use crate::progress::has_shrunk;
use crate::{Contractor, Empty, Hints};

/// Propagation by selective initialisation, on the extended box of a decomposition. Made by
/// [`Decomposition::psi`](crate::Decomposition::psi).
///
/// It always takes the waiting constraint that is farthest from its root, so it evaluates a term in one pass.
/// It starts from the seeds: the constraints with a side other than what they leave of the whole line. Given
/// an [impact](Hints::impact), as after a split, it starts from the constraints on those variables.
#[derive(Clone, Debug)]
pub struct Psi {
    /// In order of priority.
    parts: Vec<Box<dyn Contractor>>,
    footprint: Footprint,
    /// For each part, its variables with their default domains.
    defaults: Arc<[Vec<(usize, Interval)>]>,
    /// For each variable, the parts that read it.
    readers: Arc<[Vec<usize>]>,
    ratio: f64,
    queue: Queue,
    before: Vec<Interval>,
    revisions: usize,
}

/// A set of parts, served least first.
#[derive(Clone, Debug, Default)]
struct Queue {
    heap: BinaryHeap<Reverse<usize>>,
    is_waiting: Vec<bool>,
}

impl Queue {
    fn reset(&mut self, parts: usize) {
        self.heap.drain().for_each(|Reverse(part)| self.is_waiting[part] = false);
        self.heap.reserve(parts);
        self.is_waiting.resize(parts, false);
    }

    fn push(&mut self, part: usize) {
        if !std::mem::replace(&mut self.is_waiting[part], true) {
            self.heap.push(Reverse(part));
        }
    }

    fn pop(&mut self) -> Option<usize> {
        let Reverse(part) = self.heap.pop()?;
        self.is_waiting[part] = false;
        Some(part)
    }
}

impl Psi {
    pub(super) fn new(parts: impl Iterator<Item = Box<dyn Contractor>>, dimension: usize) -> Self {
        let mut parts: Vec<_> = parts.collect();
        let (mut readers, mut defaults) = (vec![Vec::new(); dimension], Vec::new());
        let mut x = vec![Interval::ENTIRE; dimension];
        for (index, part) in parts.iter_mut().enumerate() {
            // No side is empty, so a part that nothing satisfies is always a seed.
            let is_satisfiable = part.contract(&mut x, Hints::default()).is_ok();
            let with_default = |variable: usize| {
                readers[variable].push(index);
                let default = std::mem::replace(&mut x[variable], Interval::ENTIRE);
                (variable, if is_satisfiable { default } else { Interval::EMPTY })
            };
            defaults.push(listed(part.inputs(), dimension).map(with_default).collect());
        }
        Self {
            footprint: Footprint::of(&parts),
            parts,
            defaults: defaults.into(),
            readers: readers.into(),
            ratio: crate::RATIO,
            queue: Queue::default(),
            before: vec![Interval::ENTIRE; dimension],
            revisions: 0,
        }
    }

    /// Sets the share of its width that a variable must lose to wake its constraints. The default is 0.01.
    #[must_use]
    pub fn ratio(self, ratio: f64) -> Self {
        Self { ratio: ratio.max(0.0), ..self }
    }

    /// How many times the last call ran a primitive constraint.
    pub fn revisions(&self) -> usize {
        self.revisions
    }

    fn start(&mut self, x: &[Interval], hints: Hints) {
        self.queue.reset(self.parts.len());
        self.revisions = 0;
        if let Some(impact) = hints.impact() {
            let readers = impact.iter().filter_map(|&variable| self.readers.get(variable)).flatten();
            return readers.for_each(|&part| self.queue.push(part));
        }
        hints.spend(self.parts.len());
        for (part, defaults) in self.defaults.iter().enumerate() {
            // A constraint on constants has no side to show whether it holds.
            if defaults.is_empty() || defaults.iter().any(|&(variable, default)| x[variable] != default) {
                self.queue.push(part);
            }
        }
    }
}

impl Contractor for Psi {
    same_variables_as!(footprint);

    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.start(x, hints);
        let hints = hints.with_impact(None).with_scope(None);
        while !hints.is_interrupted()
            && let Some(index) = self.queue.pop()
        {
            let (part, variables) = (&mut self.parts[index], &self.defaults[index]);
            variables.iter().for_each(|&(variable, _)| self.before[variable] = x[variable]);
            self.revisions += 1;
            hints.spend(4);
            part.contract(x, hints)?;
            for &(variable, _) in variables {
                if has_shrunk(self.before[variable], x[variable], self.ratio) {
                    let readers = self.readers[variable].iter().copied();
                    readers
                        .filter(|&reader| reader != index || !part.is_idempotent())
                        .for_each(|reader| self.queue.push(reader));
                }
            }
        }
        Ok(())
    }

    fn is_idempotent(&self) -> bool {
        true
    }
}
