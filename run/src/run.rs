//! A model, a task, and the answer so far.

use std::fmt;
use std::io::{self, Write};
use std::sync::{Arc, OnceLock};

use tahr_ctc::Tally;
use tahr_model::Model;

use crate::fingerprint::fingerprint;
use crate::json::Header;
use crate::resume::{self, Trust};
use crate::{Answer, Error, Refined, ResultFile, Task, table};

/// The memory of the settled boxes at the default limit. Without a limit, an unbounded set would take all the
/// memory, and the run be lost.
const MOST_BYTES: u64 = 1_600_000_000;

/// A search, with an answer that is valid however far it has come. Clones share the answer until one advances.
#[derive(Clone)]
pub struct Run<T: Task> {
    pub(crate) model: Arc<Model>,
    pub(crate) task: T,
    pub(crate) answer: Arc<T::Answer>,
    pub(crate) refined: Option<Arc<Refined>>,
    tag: Arc<str>,
    /// Most runs are never saved, and do not need it.
    fingerprint: Arc<OnceLock<String>>,
    caveat: Option<String>,
}

impl<T: Task> fmt::Debug for Run<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run")
            .field("command", &T::COMMAND)
            .field("status", &self.answer.status())
            .finish_non_exhaustive()
    }
}

/// By how much a task loosens equations and inequalities.
fn margins(task: &impl Task) -> [f64; 2] {
    [task.thickness(), task.widening()]
}

impl<T: Task> Run<T> {
    /// A run whose whole domain is pending.
    pub fn new(model: impl Into<Arc<Model>>, task: T) -> Result<Self, Error> {
        let model = model.into();
        if model.system().dimension() == 0 {
            return Err(Error::Unsuitable(
                "the model has no variable to search for; `tahr integrate` follows its `ode` block".into(),
            ));
        }
        task.check(&model)?;
        let answer = task.start(&model).into();
        Ok(Self {
            model,
            task,
            answer,
            refined: None,
            tag: "".into(),
            fingerprint: Arc::default(),
            caveat: None,
        })
    }

    /// The run exactly as it was saved, on the caller's word that it was saved for this model.
    pub fn load(model: impl Into<Arc<Model>>, saved: &ResultFile) -> Result<Self, Error> {
        let mut run = Self::new(model, T::default())?.inheriting(saved)?;
        run.fingerprint = Arc::new(saved.fingerprint().unwrap_or_default().to_owned().into());
        let (mut answer, _) = run.task.restore(&run.model, saved)?;
        T::restore_status(&mut answer, saved);
        answer.set_effort(saved.cells(), saved.elapsed());
        Ok(run.with_answer(answer))
    }

    /// Adds `tag` to the fingerprint in saved files, for a problem that the model alone does not identify.
    #[must_use]
    pub fn tagged(self, tag: &str) -> Self {
        Self { tag: tag.into(), fingerprint: Arc::default(), ..self }
    }

    /// The run that goes on from a saved result of the same problem. The settings that this run's task leaves open
    /// become those of the file.
    pub fn resumed(&self, saved: &ResultFile) -> Result<Self, Error> {
        let run = self.inheriting(saved)?;
        let trust = resume::trust(saved, &run.model, run.task.thickness(), [run.fingerprint(), &run.tag]);
        let (mut answer, caveat) = match trust.map_err(Error::Mismatch)? {
            Trust::Whole => run
                .task
                .restore(&run.model, saved)
                .map(|(answer, caveat)| (answer, caveat.map(Into::into)))?,
            Trust::Qualified(caveat) => (run.task.restore(&run.model, saved)?.0, Some(caveat.into())),
            Trust::Nothing(reason) => {
                (run.task.start(&run.model), Some(format!("{reason}, so the whole domain is searched again")))
            }
        };
        answer.set_effort(saved.cells(), saved.elapsed());
        Ok(Self { caveat, ..run.with_answer(answer) })
    }

    fn inheriting(&self, saved: &ResultFile) -> Result<Self, Error> {
        let mut run = self.clone();
        run.task.inherit(saved);
        if margins(&run.task) != margins(&self.task) {
            run.fingerprint = Arc::default();
        }
        resume::check(saved, T::COMMAND, &run.model, margins(&run.task)).map_err(Error::Mismatch)?;
        Ok(run)
    }

    /// The same run with another answer, on the caller's word that it is one for this model and task.
    #[doc(hidden)]
    #[must_use]
    pub fn with_answer(&self, answer: T::Answer) -> Self {
        Self { answer: answer.into(), refined: None, ..self.clone() }
    }

    /// The same run with another model, on the caller's word that the answer is one for that model.
    #[doc(hidden)]
    #[must_use]
    pub fn with_model(&self, model: Arc<Model>) -> Self {
        Self { model, fingerprint: Arc::default(), ..self.clone() }
    }

    /// The same run with a change to its task, such as another contractor. It is refused if that makes it another
    /// problem, of which the answer so far does not speak.
    pub fn with_task(&self, task: T) -> Result<Self, Error> {
        task.check(&self.model)?;
        if margins(&task) != margins(&self.task) {
            return Err(Error::Mismatch("a run cannot change its thickness or its widening".into()));
        }
        Ok(Self { task, ..self.clone() })
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The task, with what it has inherited from a saved result.
    pub fn task(&self) -> &T {
        &self.task
    }

    /// The answer so far.
    pub fn answer(&self) -> &T::Answer {
        &self.answer
    }

    /// The digits of the roots, once they have been [refined](Self::refine).
    pub fn refined(&self) -> Option<&Refined> {
        self.refined.as_deref()
    }

    /// What the user should know of how far a [resumed](Self::resumed) file was believed.
    pub fn caveat(&self) -> Option<&str> {
        self.caveat.as_deref()
    }

    /// The default limit on boxes: as many as fill 1.6 GB.
    pub fn most_boxes(&self) -> u64 {
        MOST_BYTES / T::bytes_per_box(self.model.system().dimension()) as u64
    }

    fn fingerprint(&self) -> &str {
        self.fingerprint.get_or_init(|| fingerprint(&self.model, margins(&self.task)) + &self.tag)
    }

    /// Writes the answer as one JSON object, with the tallies of the contractors if there are any.
    pub fn write_json(&self, out: &mut dyn Write, tallies: Option<&[Tally]>) -> io::Result<()> {
        let header = Header::new(self.model.system(), &self.task, self.answer(), None, tallies);
        self.task.write_json(&self.model, &self.answer, header.with(self.refined()), out)
    }

    /// Writes the JSON object with all that it takes to resume.
    pub fn write_result_file(&self, out: &mut dyn Write) -> io::Result<()> {
        let header =
            Header::new(self.model.system(), &self.task, self.answer(), Some(self.fingerprint()), None);
        self.task.write_json(&self.model, &self.answer, header.with(self.refined()), out)
    }

    /// Writes a file in Ibex's COV format.
    pub fn write_cov(&self, out: &mut dyn Write) -> io::Result<()> {
        self.task.write_cov(&self.model, &self.answer, out)
    }

    /// Writes the boxes as CSV: one row each, with its class and then the two bounds of each variable.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        table::write(out, self.model.system(), self.answer())
    }
}
