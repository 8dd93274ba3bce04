//! Holds the settings and the report of one operation that a caller has asked for.

use std::{cell::RefCell, collections::BTreeMap};

use jiff::Timestamp;

use crate::{
    config::CallSettings,
    page::{dates::Clock, join::Findings},
    report::Report,
};

pub struct Job {
    pub call: CallSettings,
    pub report: Report,
    pub began: Timestamp,
    /// By area, for `doctor`.
    pub(super) findings: RefCell<BTreeMap<&'static str, Findings>>,
}

impl Job {
    pub fn new(call: CallSettings, report: Report) -> Self {
        Self { call, report, began: Timestamp::now(), findings: RefCell::default() }
    }

    /// Whether what Outlook confirmed at this time is recent enough for the caller.
    pub(super) fn accepts(&self, confirmed_at: Timestamp) -> bool {
        confirmed_at >= self.call.not_before.min(self.began)
    }

    pub(super) fn note(&self, area: &'static str, findings: &Findings, clock: &Clock) {
        self.report.gaps(findings.gap());
        self.report.warn_all(findings.warnings(clock));
        self.findings.borrow_mut().entry(area).or_default().add(findings);
    }
}
