//! What is said beside a result: progress and notices as the work goes, and warnings and freshness at its end.

use std::{cell::RefCell, rc::Rc};

use serde::{Deserialize, Serialize};

use crate::{
    error::{Caveat, Warning},
    model::Moment,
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

/// What goes into the envelope beside the results.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Remarks {
    pub warnings: Vec<Warning>,
    /// When Outlook last confirmed the oldest part of the results.
    pub as_of: Option<Moment>,
}

pub struct Report {
    pub sink: Rc<dyn Fn(Note)>,
    remarks: RefCell<Remarks>,
}

impl Report {
    pub fn new(sink: Rc<dyn Fn(Note)>) -> Self {
        Self { sink, remarks: RefCell::default() }
    }

    pub fn progress(&self, text: impl Into<String>) {
        (self.sink)(Note::Progress(text.into()));
    }

    pub fn notice(&self, text: impl Into<String>) {
        (self.sink)(Note::Notice(text.into()));
    }

    pub fn warn(&self, code: Caveat, message: impl Into<String>) {
        self.warn_all([Warning::new(code, message)]);
    }

    /// Adds each warning once.
    pub fn warn_all(&self, warnings: impl IntoIterator<Item = Warning>) {
        let kept = &mut self.remarks.borrow_mut().warnings;
        for warning in warnings {
            if !kept.contains(&warning) {
                kept.push(warning);
            }
        }
    }

    pub fn has(&self, code: Caveat) -> bool {
        self.remarks.borrow().warnings.iter().any(|warning| warning.code == code)
    }

    /// Notes that a part of the results is as Outlook had it at this time.
    pub fn confirmed(&self, at: Moment) {
        let as_of = &mut self.remarks.borrow_mut().as_of;
        *as_of = Some(as_of.map_or(at, |earlier| earlier.min(at)));
    }

    pub fn add(&self, remarks: Remarks) {
        self.warn_all(remarks.warnings);
        remarks.as_of.into_iter().for_each(|at| self.confirmed(at));
    }

    pub fn take(&self) -> Remarks {
        self.remarks.take()
    }
}
