//! The certified roots of an answer, to a number of digits.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Instant;

use serde::{Serialize, Serializer};
use tahr_solver::{Class, Digits, Refinement, Unrefined};

use crate::{Limits, Run, Solve};

type Root = Result<Vec<Digits>, Unrefined>;

/// What [`Run::refine`] made of each box of class `solution` or `boundary`. It serialises as the keys `digits` and
/// `refined` of a result.
#[derive(Clone, Debug, Serialize)]
pub struct Refined {
    digits: u32,
    #[serde(rename = "refined", serialize_with = "entries")]
    roots: BTreeMap<usize, Root>,
}

impl Refined {
    /// The number of significant digits.
    pub fn digits(&self) -> u32 {
        self.digits
    }

    /// By the index of the box in the answer: each coordinate of its root, or why it was not refined.
    pub fn roots(&self) -> &BTreeMap<usize, Result<Vec<Digits>, Unrefined>> {
        &self.roots
    }

    /// Whether the time limit or an interrupt left some box out.
    pub fn is_stopped(&self) -> bool {
        self.roots.values().any(|root| *root == Err(Unrefined::Stopped))
    }
}

fn entries<S: Serializer>(roots: &BTreeMap<usize, Root>, serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    #[serde(untagged)]
    enum Entry<'a> {
        Refined {
            index: usize,
            values: Vec<&'a str>,
            #[serde(rename = "box")]
            bounds: Vec<[&'a str; 2]>,
        },
        Unrefined {
            index: usize,
            reason: &'static str,
        },
    }
    serializer.collect_seq(roots.iter().map(|(&index, root)| match root {
        Ok(root) => Entry::Refined {
            index,
            values: root.iter().map(|x| &x.value[..]).collect(),
            bounds: root.iter().map(|x| [&x.lower[..], &x.upper[..]]).collect(),
        },
        Err(reason) => Entry::Unrefined { index, reason: reason.name() },
    }))
}

impl Run<Solve> {
    /// [Refines](Refinement) every certified root, within the threads, the time and the interrupt of `limits`. The
    /// JSON and the result file hold the digits until the run advances again.
    pub fn refine(&mut self, digits: u32, limits: &Limits) {
        let mut refinement = Refinement::new(self.model.system()).interrupt(limits.interrupt.clone());
        let start = limits.start.unwrap_or_else(Instant::now);
        if let Some(deadline) = limits.timeout.and_then(|timeout| start.checked_add(timeout)) {
            refinement = refinement.deadline(deadline);
        }
        let boxes = self.answer.boxes.iter().enumerate();
        let boxes: Vec<_> =
            boxes.filter(|(_, x)| matches!(x.class, Class::Solution | Class::Boundary)).collect();
        let (next, roots) = (AtomicUsize::new(0), Mutex::new(BTreeMap::new()));
        let work = || {
            while let Some(&(index, enclosure)) = boxes.get(next.fetch_add(1, Ordering::Relaxed)) {
                let root = refinement.refine(enclosure, digits);
                roots.lock().unwrap_or_else(PoisonError::into_inner).insert(index, root);
            }
        };
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        let threads = if limits.threads == 0 { cores() } else { limits.threads };
        thread::scope(|scope| {
            // This thread does the share of one that cannot start.
            (1..threads.min(boxes.len()))
                .for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, work)));
            work();
        });
        let roots = roots.into_inner().unwrap_or_else(PoisonError::into_inner);
        self.refined = Some(Arc::new(Refined { digits, roots }));
    }
}
