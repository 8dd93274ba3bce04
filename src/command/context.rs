//! What a command has to work with.

use std::{cell::RefCell, rc::Rc};

use super::Envelope;
use crate::{
    apps::{Note, operation::Operation},
    config::Settings,
    error::{Caveat, Result, Warning},
    session::Client,
    triage::{redact::Redactor, settings::ScoringFile},
};

type Stream = Box<dyn Fn(&dyn Envelope) -> std::io::Result<()>>;
type Commit = Box<dyn FnOnce() -> Result<()>>;

pub struct Context {
    pub settings: Settings,
    pub client: Rc<Client>,
    report: Rc<dyn Fn(Note)>,
    /// Takes the envelopes of a command that gives many.
    pub stream: Stream,
    /// Set when the results are to be redacted on their way out.
    pub redactor: Option<Redactor>,
    warnings: RefCell<Vec<Warning>>,
    on_delivery: RefCell<Option<Commit>>,
}

impl Context {
    pub fn new(settings: Settings, client: Rc<Client>, report: Rc<dyn Fn(Note)>) -> Self {
        let warnings = RefCell::new(settings.warnings.clone());
        Self {
            settings,
            client,
            report,
            stream: Box::new(|_| Ok(())),
            redactor: None,
            warnings,
            on_delivery: RefCell::default(),
        }
    }

    pub async fn call<O: Operation>(&self, operation: O) -> Result<O::Output> {
        let (output, warnings) = self.client.call(operation, &self.settings.call, self.report.clone()).await?;
        self.warn_all(warnings);
        Ok(output)
    }

    pub fn progress(&self, text: impl Into<String>) {
        (self.report)(Note::Progress(text.into()));
    }

    pub fn notice(&self, text: impl Into<String>) {
        (self.report)(Note::Notice(text.into()));
    }

    pub fn warn(&self, code: Caveat, message: impl Into<String>) {
        self.warn_all([Warning::new(code, message)]);
    }

    pub fn warn_all(&self, warnings: impl IntoIterator<Item = Warning>) {
        crate::error::add_warnings(&mut self.warnings.borrow_mut(), warnings);
    }

    pub fn take_warnings(&self) -> Vec<Warning> {
        self.warnings.take()
    }

    pub fn scoring_file(&self) -> Result<ScoringFile> {
        let file = ScoringFile::load(&self.settings.scoring_file, self.settings.scoring_file_was_named)?;
        self.warn_all(file.scoring.warnings());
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
