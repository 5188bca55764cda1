//! The books of a search that runs on several machines: what is settled, and which boxes no part has.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use crate::{Answer, Error, Found, OpenBox, Run, Task};

/// Deals the open boxes of a run into parts, and joins their results.
///
/// Every solution lies in a settled box, in an open box, or in a box of a part that is out. Each method keeps that
/// true, so the books can be closed at any time.
///
/// ```
/// use tahr_run::{Answer, Ledger, Limits, Run, Solve};
///
/// let model = tahr_run::model::parse("waves", "variables x in [0, 99]; constraints sin(x) = x/99; end")?;
/// let mut ledger = Ledger::new(&Run::new(model, Solve::default())?);
/// let mut limits = Limits::default();
/// limits.max_cells = Some(5);
/// while let parts @ [_, ..] = &mut ledger.deal(2, 2, 100)[..] {
///     for (ticket, part) in parts {
///         part.advance(&limits)?;
///         ledger.collect(*ticket, part)?;
///     }
/// }
/// assert_eq!(ledger.close(Default::default())?.answer().found().solutions, 32);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Ledger<T: Task> {
    /// Its answer has no pending box.
    settled: Run<T>,
    open: Vec<OpenBox>,
    /// The boxes of each part that is out, by its ticket.
    out: BTreeMap<u64, Vec<OpenBox>>,
    tickets: u64,
    cells: u64,
    earlier_time: Duration,
}

impl<T: Task> Ledger<T> {
    /// Opens the books with the answer of `run`.
    pub fn new(run: &Run<T>) -> Self {
        let (mut answer, (cells, earlier_time)) = (run.answer().clone(), run.answer.effort());
        let open = run.task.split(&run.model, &mut answer);
        Self { settled: run.with_answer(answer), open, out: BTreeMap::new(), tickets: 0, cells, earlier_time }
    }

    /// The cells so far, and what they have found.
    pub fn progress(&self) -> (u64, Found) {
        (self.cells, self.settled.answer.found())
    }

    /// Deals the boxes like cards into `piles`, the best or else the largest first, and makes a part with a ticket
    /// of up to `most` boxes from each of the first `parts` piles. So each part, and what stays, is a fair sample.
    pub fn deal(&mut self, parts: usize, piles: usize, most: usize) -> Vec<(u64, Run<T>)> {
        let Run { task, model, answer, .. } = &self.settled;
        let cutoff = task.cutoff(model, answer);
        self.open.retain(|(_, priority)| *priority < cutoff);
        self.open.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut hands = vec![Vec::new(); parts.min(piles).min(self.open.len())];
        for (open, pile) in std::mem::take(&mut self.open).into_iter().zip((0..piles.max(1)).cycle()) {
            hands.get_mut(pile).filter(|hand| hand.len() < most).unwrap_or(&mut self.open).push(open);
        }
        let send = |hand: Vec<OpenBox>| {
            self.tickets += 1;
            self.out.insert(self.tickets, hand.clone());
            (self.tickets, self.settled.with_answer(task.part(model, answer, hand)))
        };
        hands.into_iter().map(send).collect()
    }

    /// Puts the result of a part in the place of its boxes. A second result for a ticket changes nothing.
    pub fn collect(&mut self, ticket: u64, part: &Run<T>) -> Result<(), Error> {
        if self.out.contains_key(&ticket) {
            let Run { task, model, answer: whole, .. } = &mut self.settled;
            let mut answer = part.answer().clone();
            let mut open = task.split(model, &mut answer);
            task.merge(model, Arc::make_mut(whole), answer)?;
            self.cells = self.cells.saturating_add(part.answer.effort().0);
            self.open.append(&mut open);
            self.out.remove(&ticket);
        }
        Ok(())
    }

    /// The whole run, after this much more time. The boxes of the parts that are still out are pending.
    pub fn close(mut self, elapsed: Duration) -> Result<Run<T>, Error> {
        self.open.extend(self.out.into_values().flatten());
        let Run { task, model, answer, .. } = &mut self.settled;
        let mut whole = Arc::unwrap_or_clone(std::mem::replace(answer, task.start(model).into()));
        let rest = task.part(model, &whole, self.open);
        task.merge(model, &mut whole, rest)?;
        whole = task.tidy(model, whole)?;
        whole.set_effort(self.cells, self.earlier_time.saturating_add(elapsed));
        Ok(self.settled.with_answer(whole))
    }
}
