//! What a command has to work with.

use std::{cell::RefCell, rc::Rc, time::Duration};

use jiff::Timestamp;

use super::Envelope;
use crate::{
    apps::operation::Operation,
    config::{CallSettings, Settings, refs::Refs},
    error::{Error, Result},
    model::{Rows, thread_ref},
    report::{Covered, Note, Report},
    session::Client,
    triage::{cautions::Inspector, redact::Redactor, settings::ScoringFile},
};

type Stream = Box<dyn Fn(&dyn Envelope) -> std::io::Result<()>>;
type Commit = Box<dyn FnOnce() -> Result<()>>;

pub struct Context {
    pub settings: Settings,
    pub client: Rc<Client>,
    pub report: Report,
    /// When the command began, which the age of a cached view is counted from.
    began: Timestamp,
    /// Takes the envelopes of a command that gives many.
    pub stream: Stream,
    /// Set when the results are to be redacted on their way out.
    pub redactor: Option<Redactor>,
    /// False where stdin belongs to a protocol.
    pub has_stdin: bool,
    refs: RefCell<Refs>,
    on_delivery: RefCell<Option<Commit>>,
}

impl Context {
    /// For what keeps track of threads. A row without an id is left out, so that the look does not count as whole.
    pub fn with_ids(&self, mut found: Rows) -> Result<Rows> {
        let nameless = found.rows.extract_if(.., |row| row.id.is_empty()).count();
        if nameless > 0 && found.rows.is_empty() {
            return Err(Error::ui_changed(
                "the page gives no row an id, so threads cannot be told apart. `outlook digest` needs none",
            ));
        }
        if nameless > 0 {
            self.report.lacks(format!("{nameless} rows were left out, because the page gives them no id"));
        }
        Ok(found)
    }

    pub fn new(settings: Settings, client: Rc<Client>, sink: Rc<dyn Fn(Note)>) -> Self {
        let report = Report::new(sink);
        report.warn_all(settings.warnings.clone());
        let (began, on_delivery) = (Timestamp::now(), RefCell::default());
        let refs = RefCell::new(Refs::of(&settings.browser.account_dir));
        Self {
            refs,
            settings,
            client,
            report,
            began,
            stream: Box::new(|_| Ok(())),
            redactor: None,
            has_stdin: false,
            on_delivery,
        }
    }

    /// For one step of a long command. Its progress begins with `step`, and it has a report of its own.
    pub fn with_progress(&self, step: String) -> Self {
        let sink = self.report.sink.clone();
        sink(Note::Progress(step.clone()));
        let counted = move |note| match note {
            Note::Progress(text) => sink(Note::Progress(format!("{step}: {text}"))),
            note => sink(note),
        };
        Self::new(self.settings.clone(), self.client.clone(), Rc::new(counted))
    }

    /// A scoring file that cannot be read is for the commands that score to report.
    pub fn inspector(&self, owner_address: Option<&str>) -> Inspector {
        let file = ScoringFile::load(&self.settings.scoring_file, self.settings.scoring_file_was_named);
        Inspector::new(&file.map(|file| file.scoring).unwrap_or_default(), owner_address)
    }

    pub fn with_cautions(&self, mut found: Rows) -> Rows {
        let inspector = self.inspector(found.owner.address.as_deref());
        found.rows.iter_mut().for_each(|row| inspector.row(row));
        found
    }

    /// The first rows for the user, each with its cautions, and whether there are more.
    pub async fn first_rows(&self, operation: impl Operation<Output = Rows>) -> Result<(Rows, bool)> {
        tokio::task::spawn_blocking(Inspector::warm_up);
        let (found, has_more) = self.look(operation).await?.sample(&self.report);
        Ok((self.with_cautions(found), has_more))
    }

    /// For a command that has no `--limit`, and so has to say when it meets ours.
    pub fn all_of(&self, (found, has_more): (Rows, bool)) -> Rows {
        if has_more {
            self.report
                .lacks(format!("only the newest {} rows were read. A later --since has fewer", found.rows.len()));
        }
        found
    }

    pub async fn all_rows(&self, operation: impl Operation<Output = Rows>) -> Result<Rows> {
        Ok(self.all_of(self.first_rows(operation).await?))
    }

    /// Whatever the operation lacks, the command's answer lacks too.
    pub async fn call<O: Operation>(&self, operation: O) -> Result<O::Output> {
        Ok(self.look(operation).await?.absorb(&self.report))
    }

    pub async fn look<O: Operation>(&self, operation: O) -> Result<Covered<O::Output>> {
        self.look_within(operation, self.began, self.settings.max_age).await
    }

    /// Takes a cached view that was confirmed up to `max_age` before `time`.
    pub async fn look_within<O: Operation>(
        &self,
        operation: O,
        time: Timestamp,
        max_age: Duration,
    ) -> Result<Covered<O::Output>> {
        // Times are reported in whole seconds, and must not seem older than was promised.
        let not_before = time.checked_sub(max_age.saturating_sub(Duration::from_secs(1))).unwrap_or(time);
        let call = CallSettings { not_before, ..self.settings.call.clone() };
        let (advice, sink) = (self.settings.advice.clone(), self.report.sink.clone());
        let fitting_sink = move |note| match note {
            Note::Notice(text) => sink(Note::Notice(advice.fit(&text))),
            note => sink(note),
        };
        let fit = |message: &str| self.settings.advice.fit(message);
        let outcome = self.client.call(operation, &call, Rc::new(fitting_sink)).await;
        let mut covered = outcome.map_err(|error| Error { message: fit(&error.message), ..error })?;
        covered.remarks.reword(fit);
        Ok(covered)
    }

    /// The id of the thread that a user has named by its ref or its id.
    pub fn id_of(&self, given: &str) -> Result<String> {
        let found = self.refs.borrow_mut().id_of(given.trim());
        found.map_err(|error| Error { message: self.settings.advice.fit(&error.message), ..error })
    }

    /// A ref is given only once its id is on disk.
    pub fn ref_of(&self, id: &str) -> Option<String> {
        self.refs.borrow_mut().remember([id].into_iter()).ok().map(|()| thread_ref(id))
    }

    pub fn scoring_file(&self) -> Result<ScoringFile> {
        let file = ScoringFile::load(&self.settings.scoring_file, self.settings.scoring_file_was_named)?;
        self.report.warn_all(file.scoring.warnings());
        Ok(file)
    }

    pub fn redact(&mut self) -> Result<()> {
        self.redactor = Some(Redactor::new(&self.scoring_file()?.scoring.triage.safety_rules));
        Ok(())
    }

    /// Puts off a change of stored state until the result has reached its reader.
    pub fn on_delivery(&self, commit: impl FnOnce() -> Result<()> + 'static) {
        self.on_delivery.replace(Some(Box::new(commit)));
    }

    pub fn delivered(&self) -> Result<()> {
        self.on_delivery.take().map_or(Ok(()), |commit| commit())
    }
}
