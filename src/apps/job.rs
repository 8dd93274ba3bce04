//! One caller's piece of work: its settings, and where its progress and warnings go.

use std::cell::RefCell;

use serde::{Deserialize, Serialize};

use crate::{
    config::CallSettings,
    error::{Caveat, Warning},
};

/// Something for the caller's stderr.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Note {
    /// Replaces the one before, and shows only on a terminal.
    Progress(String),
    /// The person has to do or know something now.
    Notice(String),
    Log(String),
}

pub struct Job {
    pub call: CallSettings,
    report: Box<dyn Fn(Note)>,
    warnings: RefCell<Vec<Warning>>,
}

impl Job {
    pub fn new(call: CallSettings, report: impl Fn(Note) + 'static) -> Self {
        Self { call, report: Box::new(report), warnings: RefCell::default() }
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
}
