//! Collects the rows of each view that a `list` or a `search` visits, and merges them. A view is one folder, one tab of
//! the inbox, or one search's results.

use std::collections::HashSet;

use jiff::Timestamp;

use super::{
    Mail,
    memory::{View, Visit},
    scan::{End, Scanned},
    switch::Proof,
    window::{Window, key_of, sort_newest_first},
};
use crate::{
    apps::{Job, decide::stale},
    browser::Mark,
    error::{Code, Error, Result},
    model::{Gap, Row, Rows},
    page::{
        dates::Clock,
        join::Findings,
        mail::{Reading, RowReader, Setting, ShownRow},
    },
};

/// One view that has been read.
pub struct ReadView {
    pub scanned: Scanned,
    pub visit: Visit,
    setting: Setting,
    /// Its last row is from before the window.
    pub is_past_start: bool,
    /// The time of its last row, if it runs from new to old.
    pub reached: Option<Timestamp>,
}

impl ReadView {
    /// Why its end is not proved, if it is not.
    pub fn shortfall(&self) -> Option<Gap> {
        let count = self.scanned.gathered.distinct().len();
        Some(Gap::Incomplete(match self.scanned.end {
            End::Enough | End::Proven => return None,
            End::Unproven if self.lack_of_proof().is_some() => return None,
            End::Changed => {
                "the list changed while it was being read, or the page left out rows that Outlook sent".into()
            }
            End::Stuck | End::Refused => format!(
                "Outlook stopped loading the list after {count} rows, though it has more. Narrow the search or the window"
            ),
            End::Unproven => {
                format!(
                    "the list stopped after {count} rows, and Outlook does not say how long it is, so it may have more"
                )
            }
        }))
    }

    pub fn lack_of_proof(&self) -> Option<Gap> {
        let message = match self.visit.proof {
            Proof::Reply | Proof::EarlierReply => return None,
            Proof::NewRows => "no response from Outlook confirms the list, so it may have more than the page showed",
            Proof::Nothing => {
                "no response from Outlook confirms the list, and the page may not have drawn it yet, so its rows may be missing or another list's"
            }
        };
        Some(Gap::Incomplete(format!("{message}. Try again with --fresh, or run `outlook doctor`")))
    }
}

#[derive(Default)]
pub struct Haul {
    pub found: Vec<Reading>,
    /// Threads whose rows are outside the window or the folder, though an earlier message may be inside.
    pub doubtful: Vec<Reading>,
    /// Rows that do not show what decides whether they belong.
    undecided: Vec<Reading>,
    pub every_row: Vec<Row>,
    identities: HashSet<String>,
    has_legible_row: bool,
    as_of: Option<Timestamp>,
    threads: Vec<String>,
    opening_order: Vec<String>,
}

impl Haul {
    /// A thread can be among the results of two searches, by another message in each. Its newest row stands for it.
    pub fn keep_each_thread_once(&mut self) {
        let mut keys = HashSet::new();
        sort_newest_first(&mut self.found);
        self.found.retain(|reading| key_of(reading).is_none_or(|key| keys.insert(key.to_owned())));
        self.doubtful.retain(|reading| key_of(reading).is_none_or(|key| keys.insert(key.to_owned())));
    }
}

impl Mail {
    pub(super) fn setting(&self, first_mark: Mark) -> Setting {
        Setting { owner: self.list.owner(), current_from: first_mark.0, ..Setting::default() }
    }

    pub(super) async fn read_view(&mut self, job: &Job, window: &Window<'_>, setting: &Setting) -> Result<ReadView> {
        let visit = self.list.confirmed(job)?;
        let is_search = matches!(self.list.showing()?.0, View::Search { .. });
        let setting = Setting {
            since: visit.confirmed_mark.0,
            parameters: visit.listed.parameters.clone().unwrap_or_default(),
            ..setting.clone()
        };
        let (clock, opened) = (self.listener.clock(job), self.list.memory.opened.clone());
        let mut readings = Vec::new();
        let scan = self.list.scan(job, |gathered, lexicon, list, replies| {
            let reader = RowReader { clock: &clock, lexicon, records: &replies.records, setting: &setting };
            let new = &gathered.rows[readings.len()..];
            readings.extend(new.iter().map(|row| reader.read(row, opened.contains(&row.id))));
            window.has_enough(&readings[if is_search { gathered.top_results() } else { 0 }..], list.sorted_by_date)
        });
        let scanned = scan.await?;
        if scanned.end == End::Changed && !self.list.is_newly_loaded(job) {
            return Err(stale("the list changed while it was being read"));
        }
        let records = &self.listener.replies().records;
        let reader = RowReader { clock: &clock, lexicon: &self.list.lexicon, records, setting: &setting };
        let last = scanned.gathered.rows.last().map(|row| reader.read(row, false));
        let is_past_start = last.as_ref().is_some_and(|last| window.is_before_start(last) == Some(true));
        let reached = last.and_then(|last| Some(last.bounds?.1)).filter(|_| scanned.top.sorted_by_date != Some(false));
        Ok(ReadView { scanned, visit, setting, is_past_start, reached })
    }

    /// A thread that we have opened is as the server says, or else as its row was before.
    fn read_row(&self, job: &Job, reader: &RowReader<'_>, shown: &ShownRow, as_of: &mut Timestamp) -> Result<Reading> {
        let was_opened = self.list.memory.opened.contains(&shown.id);
        let mut reading = reader.read(shown, was_opened);
        if was_opened && reading.row.is_read.is_none() {
            let before = self.list.memory.before_opening(shown).filter(|before| job.accepts(before.confirmed_at));
            let before = before.ok_or_else(|| stale("the page shows a message that we opened as read"))?;
            (reading.row.is_read, *as_of) = (Some(before.is_read), before.confirmed_at.min(*as_of));
        }
        Ok(reading)
    }

    pub(super) fn take_in(&self, job: &Job, haul: &mut Haul, view: &ReadView, window: &Window<'_>) -> Result<()> {
        let (replies, clock, gathered) = (self.listener.replies(), &self.listener.clock(job), &view.scanned.gathered);
        let reader =
            RowReader { clock, lexicon: &self.list.lexicon, records: &replies.records, setting: &view.setting };
        let mut as_of = haul.as_of.unwrap_or(Timestamp::MAX).min(view.visit.confirmed_at);
        // A thread with mail in both tabs is listed in both.
        let mut rows = gathered.distinct();
        rows.retain(|row| !haul.identities.contains(&row.identity));
        haul.identities.extend(rows.iter().map(|row| row.identity.clone()));
        for shown in rows {
            let reading = self.read_row(job, &reader, shown, &mut as_of)?;
            haul.every_row.push(reading.row.clone());
            haul.has_legible_row |= shown.names.is_some() || shown.subject.is_some();
            match window.admits(&reading) {
                Some(true) => haul.found.push(reading),
                Some(false) if window.may_hide_a_message(&reading) => haul.doubtful.push(reading),
                Some(false) => {}
                None => haul.undecided.push(reading),
            }
        }
        haul.as_of = Some(as_of);
        haul.threads.extend(gathered.rows.iter().filter(|row| row.is_thread).map(|row| row.id.clone()));
        // The view that was read last is the one that is showing.
        haul.opening_order.splice(..0, gathered.rows.iter().map(|row| row.id.clone()));
        Ok(())
    }

    pub(super) fn rows_of(&self, job: &Job, mut haul: Haul, window: &Window<'_>, clock: &Clock) -> Result<Rows> {
        if !haul.every_row.is_empty() && !haul.has_legible_row {
            return Err(Error::ui_changed(
                "the rows of the list show neither a sender nor a subject where we look for them",
            ));
        }
        sort_newest_first(&mut haul.found);
        let found = job.report.limited(haul.found, window.limit);
        let mut findings = Findings::default();
        found.iter().chain(&haul.undecided).for_each(|reading| findings.add(&reading.findings));
        job.note("mail", &findings, clock);
        if !haul.undecided.is_empty() {
            let message = format!(
                "{} rows were left out, because the page does not show the date or state that the filter needs",
                haul.undecided.len()
            );
            if haul.undecided.len() == haul.every_row.len() {
                let causes: Vec<_> = findings.warnings(clock).into_iter().map(|warning| warning.message).collect();
                return Err(Error::new(
                    Code::UiChanged,
                    format!("{message}: {}. Run `outlook doctor`", causes.join("; ")),
                ));
            }
            job.report.lacks(message);
        }
        let as_of = haul.as_of.unwrap_or(job.began);
        job.report.confirmed(clock.moment(as_of));
        Ok(Rows {
            date_order: clock.order.or(self.list.lexicon.date_order),
            rows: found.into_iter().map(|reading| reading.row).collect(),
            looked_at: clock.moment(job.began),
            as_of,
            zone: clock.zone.iana_name().map(str::to_owned),
            owner: self.list.owner(),
            threads: haul.threads,
            opening_order: haul.opening_order,
        })
    }
}
