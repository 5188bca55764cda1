//! What the commands share: a run with its progress line, its signals and its files.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::TERM_SIGNALS;
use tahr_ctc::{Stats, Tally};
use tahr_expr::System;
use tahr_interval::simd::Kernel;
use tahr_model::Model;
use tahr_paver::Progress;
use tahr_run::{Answer, Limits, Refined, ResultFile, Run, Task, check_writable, replace};

use crate::front::args::{FileArgs, SearchArgs};
use crate::front::failure::{Ending, Failure};
use crate::front::source::ModelArgs;
use crate::front::{console, destination, report};

/// A run that ends sooner shows no progress line.
pub(crate) const QUIET: Duration = Duration::from_millis(500);

pub(crate) fn check_kernel() -> Result<(), Failure> {
    let kernel =
        Kernel::from_env().map_err(|error| Failure::Usage(format!("{}: {error}", Kernel::VARIABLE)))?;
    tracing::info!(%kernel, "starting");
    Ok(())
}

/// One search, from the model to the files and the report.
pub(crate) struct Session<T: Task> {
    pub(crate) run: Run<T>,
    pub(crate) limits: Limits,
    /// The cells and the time of the result that it resumes.
    pub(crate) earlier_effort: Option<(u64, Duration)>,
    stats: Option<Stats>,
    source: ModelArgs,
    files: FileArgs,
}

impl<T: Task> Session<T> {
    /// Does everything that can be refused before the search. `task` gets the tallies, if they are asked for.
    pub(crate) fn open(
        model: Model,
        source: &ModelArgs,
        args: &SearchArgs,
        picture: Option<&PathBuf>,
        task: impl FnOnce(Option<&Stats>) -> T,
    ) -> Result<Self, Failure> {
        let files = args.files.clone();
        if files.csv_is_printed() && source.json {
            return Err(Failure::Usage("--json and `--csv -` cannot share standard output".into()));
        }
        let mut taken = Vec::from_iter(source.data.iter().map(|path| ("a file of --data", Some(path))));
        taken.push(("the model", Some(&source.model)));
        destination::check_apart(&taken, ("-o", files.output.as_ref()))?;
        taken.extend([("the file of -i", files.input.as_ref()), ("the file of -o", files.output.as_ref())]);
        destination::check_apart(&taken, ("--csv", files.csv_file()))?;
        taken.push(("the file of --csv", files.csv_file()));
        destination::check_apart(&taken, ("--plot", picture))?;
        files.output.iter().chain(files.csv_file()).try_for_each(|path| check_writable(path))?;

        let (mut limits, stats) = (Limits::default(), args.stats.then(Stats::default));
        (limits.start, limits.timeout, limits.max_cells) =
            (Some(Instant::now()), args.timeout, args.max_cells);
        limits.threads = args.threads.map_or(0, usize::from);
        let mut run = Run::new(model, task(stats.as_ref()))?;
        if let Some(path) = &files.input {
            run = resumed(&run, path)?;
        }
        limits.interrupt = stop_on_signals()?.into();
        let earlier_effort = files.input.as_ref().map(|_| run.answer().effort());
        Ok(Self { run, limits, earlier_effort, stats, source: source.clone(), files })
    }

    pub(crate) fn system(&self) -> &System {
        self.run.model().system()
    }

    pub(crate) fn answer(&self) -> &T::Answer {
        self.run.answer()
    }

    /// Searches until the end or a stop. `describe` gives the command's part of the progress line.
    pub(crate) fn search(mut self, describe: fn(&Progress) -> String) -> Result<Self, Failure> {
        let line = io::stderr().is_terminal().then(ProgressBar::new_spinner);
        if let Some(line) = line.clone() {
            line.set_style(
                ProgressStyle::with_template("{wide_msg}")
                    .unwrap_or_else(|_| ProgressStyle::default_spinner()),
            );
            self.limits.watchers.push(Arc::new(move |progress| {
                if progress.elapsed > QUIET {
                    let (seconds, cells, open) = (progress.elapsed.as_secs(), progress.cells, progress.open);
                    line.set_message(format!(
                        "{seconds} s: {}; {cells} cells explored, {open} open",
                        describe(progress)
                    ));
                }
            }));
        }
        let outcome = self.run.advance_with_checkpoints(&self.limits, self.files.checkpoint, |run| {
            let Some(path) = &self.files.output else { return };
            if let Err(reason) = replace(path, &|out| save(run, &self.files, out)) {
                console::note(format!("warning: no checkpoint: {reason}"));
            }
        });
        line.iter().for_each(ProgressBar::finish_and_clear);
        outcome?;
        Ok(self)
    }

    pub(crate) fn tallies(&self) -> Option<Vec<Tally>> {
        self.stats.as_ref().map(Stats::tallies)
    }

    /// Writes the files, and prints `report` unless JSON or CSV takes its place. One that fails does not hold
    /// back the others.
    pub(crate) fn publish(
        &self,
        report: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Ending, Failure> {
        let csv = |out: &mut dyn Write| self.run.write_csv(out);
        let saved = self
            .files
            .output
            .as_ref()
            .map(|path| destination::replace_or_rescue(path, &|out| save(&self.run, &self.files, out)));
        let tabled = self.files.csv_file().map(|path| destination::replace_or_rescue(path, &csv));
        let printed = console::print(|out| match (self.source.json, self.files.csv_is_printed()) {
            (true, _) => self.run.write_json(out, self.tallies().as_deref()),
            (_, true) => csv(out),
            _ => report(out),
        });
        let mut failures = saved.into_iter().chain(tabled).chain([printed]).filter_map(Result::err);
        let first = failures.next();
        failures.for_each(console::note);
        let is_stopped =
            self.answer().stop().is_some() || self.run.refined().is_some_and(Refined::is_stopped);
        first.map_or(Ok(if is_stopped { Ending::Stopped } else { Ending::Finished }), Err)
    }

    /// Publishes with Tahr's own report, of which `body` is the command's part.
    pub(crate) fn conclude(
        &self,
        body: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Ending, Failure> {
        self.publish(|out| {
            let (cells, elapsed) = self.answer().effort();
            report::heading(out, &self.source.model, self.system())?;
            body(out)?;
            report::effort(out, cells, elapsed, self.tallies().as_deref())
        })
    }
}

fn resumed<T: Task>(run: &Run<T>, path: &Path) -> Result<Run<T>, Failure> {
    let saved = ResultFile::read(path)?;
    let refused = |reason| Failure::Usage(format!("cannot resume from `{}`: {reason}", path.display()));
    let run = run.resumed(&saved).map_err(refused)?;
    if let Some(caveat) = run.caveat() {
        console::note(format!("note: {caveat}"));
    }
    if saved.is_cov() {
        console::note(
            "note: a COV file does not identify its model; that it leaves out no solution is taken on trust",
        );
    }
    Ok(run)
}

fn save<T: Task>(run: &Run<T>, files: &FileArgs, out: &mut dyn Write) -> io::Result<()> {
    if files.writes_cov() { run.write_cov(out) } else { run.write_result_file(out) }
}

/// A flag that Ctrl-C and SIGTERM set, so that the search ends with a valid partial result.
pub(crate) fn stop_on_signals() -> Result<Arc<AtomicBool>, Failure> {
    let flag = Arc::new(AtomicBool::new(false));
    for &signal in TERM_SIGNALS {
        signal_hook::flag::register(signal, Arc::clone(&flag))
            .map_err(|error| Failure::System(format!("cannot catch signals: {error}")))?;
    }
    Ok(flag)
}
