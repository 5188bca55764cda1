//! A run of any kind of search behind one type, since a Python class cannot be generic.

use std::any::Any;
use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tahr_ctc::Contractor;
use tahr_interval::Interval;
use tahr_model::Model;
use tahr_run::{
    Answer, Compiled, Error, Found, Ledger, Limits, Optimize, Pave, ResultFile, Run, Solve, Task,
};

use crate::table::Value;

/// A search that Python offers.
pub(crate) trait Kind: Task {
    /// Takes in the user's contractor or separator.
    fn customise(&mut self, _custom: Value) {}
}

impl Kind for Optimize {}

impl Kind for Solve {
    fn customise(&mut self, custom: Value) {
        if let Value::Contractor(contractor) = custom {
            self.contractor = Some(contractor.boxed());
        }
    }
}

impl Kind for Pave {
    fn customise(&mut self, custom: Value) {
        if let Value::Separator(set) = custom {
            self.separator = Some(set);
        }
    }
}

/// A task may hold contractors, which are not `Sync`. The lock is held only to clone the run, which is cheap.
pub(crate) struct Shared<T>(Mutex<T>);

impl<T> Shared<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(value.into())
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) trait AnyRun: Any + Send {
    fn boxed_clone(&self) -> Box<dyn AnyRun>;
    fn model(&self) -> &Model;
    fn status(&self) -> &'static str;
    fn effort(&self) -> (u64, Duration);
    fn most_boxes(&self) -> u64;
    fn rows(&self) -> Box<dyn Iterator<Item = (&str, &[Interval])> + '_>;
    fn write(&self, out: &mut dyn Write) -> io::Result<()>;
    /// With anything that the user should know of how far the file was believed.
    fn resumed(&self, saved: &ResultFile) -> Result<(Box<dyn AnyRun>, Option<String>), Error>;
    fn advanced(&self, custom: Option<Value>, limits: &Limits) -> Result<Box<dyn AnyRun>, Error>;
    /// The same search for each row of values. The results keep this run's model.
    fn for_each(
        &self,
        compiled: &Compiled,
        rows: &[Vec<Interval>],
        limits: &Limits,
    ) -> Result<Vec<Box<dyn AnyRun>>, Error>;
    fn with_model(&self, model: Arc<Model>) -> Box<dyn AnyRun>;
    fn ledger(&self) -> Box<dyn AnyLedger>;
}

impl dyn AnyRun {
    pub(crate) fn of<T: Kind>(&self) -> Option<&Run<T>> {
        (self as &dyn Any).downcast_ref()
    }
}

impl<T: Kind> AnyRun for Run<T> {
    fn boxed_clone(&self) -> Box<dyn AnyRun> {
        Box::new(self.clone())
    }

    fn model(&self) -> &Model {
        Run::model(self)
    }

    fn status(&self) -> &'static str {
        self.answer().status()
    }

    fn effort(&self) -> (u64, Duration) {
        self.answer().effort()
    }

    fn most_boxes(&self) -> u64 {
        Run::most_boxes(self)
    }

    fn rows(&self) -> Box<dyn Iterator<Item = (&str, &[Interval])> + '_> {
        Box::new(self.answer().rows())
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_result_file(out)
    }

    fn resumed(&self, saved: &ResultFile) -> Result<(Box<dyn AnyRun>, Option<String>), Error> {
        let run = Run::resumed(self, saved)?;
        let caveat = run.caveat().map(Into::into);
        Ok((Box::new(run), caveat))
    }

    fn advanced(&self, custom: Option<Value>, limits: &Limits) -> Result<Box<dyn AnyRun>, Error> {
        let mut task = self.task().clone();
        custom.into_iter().for_each(|custom| task.customise(custom));
        let mut run = self.with_task(task)?;
        run.advance(limits)?;
        // A result must not keep the user's callbacks alive.
        Ok(Box::new(run.with_task(self.task().clone())?))
    }

    fn for_each(
        &self,
        compiled: &Compiled,
        rows: &[Vec<Interval>],
        limits: &Limits,
    ) -> Result<Vec<Box<dyn AnyRun>>, Error> {
        let answers = compiled.run_each(self.task(), rows, limits)?;
        Ok(answers.into_iter().map(|answer| Box::new(self.with_answer(answer)) as _).collect())
    }

    fn with_model(&self, model: Arc<Model>) -> Box<dyn AnyRun> {
        Box::new(Run::with_model(self, model))
    }

    fn ledger(&self) -> Box<dyn AnyLedger> {
        Box::new(Ledger::new(self))
    }
}

pub(crate) trait AnyLedger: Send {
    fn progress(&self) -> (u64, Found);
    fn deal(&mut self, parts: usize, piles: usize, most: usize) -> Vec<(u64, Box<dyn AnyRun>)>;
    fn collect(&mut self, ticket: u64, part: &dyn AnyRun) -> Result<(), Error>;
    fn close(self: Box<Self>, elapsed: Duration) -> Result<Box<dyn AnyRun>, Error>;
}

impl<T: Kind> AnyLedger for Ledger<T> {
    fn progress(&self) -> (u64, Found) {
        Ledger::progress(self)
    }

    fn deal(&mut self, parts: usize, piles: usize, most: usize) -> Vec<(u64, Box<dyn AnyRun>)> {
        Ledger::deal(self, parts, piles, most)
            .into_iter()
            .map(|(ticket, part)| (ticket, Box::new(part) as _))
            .collect()
    }

    fn collect(&mut self, ticket: u64, part: &dyn AnyRun) -> Result<(), Error> {
        let part = part.of().ok_or_else(|| Error::Mismatch("it is of another search".into()))?;
        Ledger::collect(self, ticket, part)
    }

    fn close(self: Box<Self>, elapsed: Duration) -> Result<Box<dyn AnyRun>, Error> {
        Ok(Box::new(Ledger::close(*self, elapsed)?))
    }
}
