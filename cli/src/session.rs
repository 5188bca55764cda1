//! What the commands share: reading the model, and a search that can be watched, stopped, saved and resumed.

use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::TERM_SIGNALS;
use tahr_ctc::{Stats, Tally};
use tahr_expr::System;
use tahr_model::Model;
use tahr_paver::{Progress, Search};

use crate::answer::{Answer, Context, Terms, Wishes};
use crate::args::{FileArgs, ModelArgs, SearchArgs};
use crate::failure::{Ending, Failure};
use crate::fingerprint::fingerprint;
use crate::slices::Slices;
use crate::{ResultFile, console, destination, report, resume, table};

/// Reads a model, and shows its warnings.
pub(crate) fn read_model(path: &Path) -> Result<Model, Failure> {
    let model = if path == Path::new("-") {
        let mut bytes = Vec::new();
        let read = io::stdin().lock().take(1 << 30).read_to_end(&mut bytes);
        read.map_err(|error| Failure::System(format!("cannot read standard input: {error}")))?;
        tahr_model::parse("standard input", bytes)?
    } else {
        tahr_model::read(path)?
    };
    model.warnings().iter().for_each(console::note);
    tracing::info!(path = %path.display(), "read the model");
    Ok(model)
}

/// One search, from the model to the files and the report.
pub(crate) struct Session<A> {
    pub(crate) model: Arc<Model>,
    pub(crate) answer: A,
    pub(crate) slices: Slices,
    pub(crate) stats: Option<Stats>,
    /// The cells and the time of the result that it resumes.
    pub(crate) earlier_effort: Option<(u64, Duration)>,
    /// The best point of that result, which may be unproved.
    pub(crate) guess: Option<Vec<f64>>,
    pub(crate) terms: Terms,
    source: ModelArgs,
    files: FileArgs,
    fingerprint: String,
}

impl<A: Answer> Session<A> {
    /// A run that ends sooner shows no progress line.
    const QUIET: Duration = Duration::from_millis(500);

    /// Does everything that can be refused before the search.
    pub(crate) fn open(
        model: Model,
        source: &ModelArgs,
        args: &SearchArgs,
        wishes: Wishes,
        picture: Option<&PathBuf>,
    ) -> Result<Self, Failure> {
        let files = args.files.clone();
        if files.csv_is_printed() && source.json {
            return Err(Failure::Usage("--json and `--csv -` cannot share standard output".into()));
        }
        let inputs = [("the model", Some(&source.model)), ("the file of -i", files.input.as_ref())];
        destination::check_apart(&inputs[..1], ("-o", files.output.as_ref()))?;
        let taken = [inputs[0], inputs[1], ("the file of -o", files.output.as_ref())];
        destination::check_apart(&taken, ("--csv", files.csv_file()))?;
        destination::check_apart(
            &[&taken[..], &[("the file of --csv", files.csv_file())]].concat(),
            ("--plot", picture),
        )?;
        files.output.iter().chain(files.csv_file()).try_for_each(|path| destination::check(path))?;
        let start = Instant::now();
        let saved = files.input.as_ref().map(ResultFile::read).transpose()?;
        let terms = wishes.settle(A::COMMAND, saved.as_ref());
        let needs_fingerprint = files.input.is_some() || (files.output.is_some() && !files.writes_cov());
        let fingerprint =
            if needs_fingerprint { fingerprint(&model, terms.thickness) } else { String::new() };
        let answer = match files.input.as_ref().zip(saved.as_ref()) {
            Some((path, saved)) => {
                let restored = resume::restore(saved, &model, terms, &fingerprint).map_err(|reason| {
                    Failure::Usage(format!("cannot resume from `{}`: {reason}", path.display()))
                })?;
                restored.caveat.iter().for_each(|caveat| console::note(format!("note: {caveat}")));
                restored.answer
            }
            None => A::afresh(model.system()),
        };
        if saved.as_ref().is_some_and(ResultFile::is_cov) {
            console::note(
                "note: a COV file does not identify its model; that it leaves out no solution is taken on trust",
            );
        }
        let max_boxes = A::most_boxes(model.system().dimension());
        Ok(Self {
            model: model.into(),
            slices: Slices {
                search: Search::default().threads(args.threads.map_or(0, usize::from)),
                interrupt: stop_on_signals()?.into(),
                start,
                timeout: args.timeout,
                max_cells: args.max_cells,
                max_solutions: None,
                max_boxes,
                period: files.checkpoint,
                watchers: Vec::new(),
            },
            stats: args.stats.then(Stats::default),
            earlier_effort: saved.as_ref().map(|_| answer.effort()),
            guess: saved.and_then(|saved| Some(saved.optimum()?.point.as_ref()?.mid())),
            answer,
            terms,
            source: source.clone(),
            files,
            fingerprint,
        })
    }

    pub(crate) fn system(&self) -> &System {
        self.model.system()
    }

    /// Searches until the end or a stop. `describe` gives the command's part of the progress line.
    pub(crate) fn run(
        mut self,
        describe: fn(&Progress) -> String,
        advance: impl Fn(&A, Search) -> Result<A, Failure> + Send + Sync + 'static,
    ) -> Result<Self, Failure> {
        let line = io::stderr().is_terminal().then(ProgressBar::new_spinner);
        if let Some(line) = line.clone() {
            line.set_style(
                ProgressStyle::with_template("{wide_msg}")
                    .unwrap_or_else(|_| ProgressStyle::default_spinner()),
            );
            self.slices.watchers.push(Arc::new(move |progress| {
                if progress.elapsed > Self::QUIET {
                    let (seconds, cells, open) = (progress.elapsed.as_secs(), progress.cells, progress.open);
                    line.set_message(format!(
                        "{seconds} s: {}; {cells} cells explored, {open} open",
                        describe(progress)
                    ));
                }
            }));
        }
        let start = std::mem::replace(&mut self.answer, A::afresh(self.model.system()));
        let answer = self.slices.run(start, advance, |answer| {
            let Some(path) = &self.files.output else { return };
            if let Err(reason) = destination::replace(path, &|out| self.save(out, answer)) {
                console::note(format!("warning: no checkpoint: {reason}"));
            }
        });
        line.iter().for_each(ProgressBar::finish_and_clear);
        Ok(Self { answer: answer?, ..self })
    }

    fn context(&self) -> Context<'_> {
        Context { system: self.system(), terms: self.terms, fingerprint: None, tallies: None }
    }

    fn save(&self, out: &mut dyn Write, answer: &A) -> io::Result<()> {
        let context = Context { fingerprint: Some(&self.fingerprint), ..self.context() };
        if self.files.writes_cov() { answer.write_cov(out, context) } else { answer.write_json(out, context) }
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
        let csv = |out: &mut dyn Write| table::write(out, self.system(), &self.answer);
        let saved = self
            .files
            .output
            .as_ref()
            .map(|path| destination::replace_or_rescue(path, &|out| self.save(out, &self.answer)));
        let tabled = self.files.csv_file().map(|path| destination::replace_or_rescue(path, &csv));
        let printed = console::print(|out| match (self.source.json, self.files.csv_is_printed()) {
            (true, _) => {
                self.answer.write_json(out, Context { tallies: self.tallies().as_deref(), ..self.context() })
            }
            (_, true) => csv(out),
            _ => report(out),
        });
        let mut failures = saved.into_iter().chain(tabled).chain([printed]).filter_map(Result::err);
        let first = failures.next();
        failures.for_each(console::note);
        first.map_or(Ok(if self.answer.stop().is_some() { Ending::Stopped } else { Ending::Finished }), Err)
    }

    /// Publishes with Tahr's own report, of which `body` is the command's part.
    pub(crate) fn conclude(
        &self,
        body: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Ending, Failure> {
        self.publish(|out| {
            let (cells, elapsed) = self.answer.effort();
            report::heading(out, &self.source.model, self.system())?;
            body(out)?;
            report::effort(out, cells, elapsed, self.tallies().as_deref())
        })
    }
}

/// A flag that Ctrl-C and SIGTERM set, so that the search ends with a valid partial result.
fn stop_on_signals() -> Result<Arc<AtomicBool>, Failure> {
    let flag = Arc::new(AtomicBool::new(false));
    for &signal in TERM_SIGNALS {
        signal_hook::flag::register(signal, Arc::clone(&flag))
            .map_err(|error| Failure::System(format!("cannot catch signals: {error}")))?;
    }
    Ok(flag)
}
