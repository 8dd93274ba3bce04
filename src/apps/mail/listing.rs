//! `list` and `search`: which views are read, and how their rows are merged.

use std::collections::HashSet;

use jiff::Timestamp;

use super::{
    Mail,
    folders::Target,
    memory::View,
    query,
    scan::{End, Scanned},
    switch::Change,
    window::{Window, sort_newest_first},
};
use crate::{
    apps::{
        Job,
        decide::stale,
        operation::{List, Search},
    },
    browser::Mark,
    error::{Caveat, Code, Error, Result},
    model::{Listing, Row, Rows},
    page::{
        dates::Clock,
        join::Findings,
        mail::{Coverage, Reading, RowReader, Setting, ShownRow},
        responses::Parameters,
    },
};

/// One view that has been read.
struct ReadView {
    scanned: Scanned,
    setting: Setting,
    parameters: Option<Parameters>,
    confirmed_at: Timestamp,
    is_whole: bool,
}

impl Mail {
    pub async fn list(&mut self, job: &Job, list: &List) -> Result<Rows> {
        self.begin(job);
        let first_mark = self.listener.mark();
        let (mut shown, target) = self.find_folder(job, list.folder.as_deref()).await?;
        let clock = self.listener.clock(job);
        let times = Window::between(list.since, list.until, job.began, &clock)?;
        let window = Window { unread_only: list.unread_only, limit: list.limit, ..times };
        if let Some(path) = target.path().filter(|path| !self.list.shows_folder(Some(path))) {
            shown = self.list.show_folder(job, path).await?;
        }
        let setting = Setting {
            folder: target.folder.as_ref().map(|folder| folder.name.clone()),
            names: target.names.unwrap_or_else(|| {
                shown.tree.names_in(target.path(), &shown.list, &self.listener.replies().records.account)
            }),
            ..self.setting(first_mark)
        };

        let (view, visit) = self.list.showing()?;
        let (selected, others): (Vec<_>, Vec<_>) = shown.list.tabs.iter().partition(|tab| tab.is_selected);
        let change = if others.is_empty() { Change::SameFolder } else { Change::Tab };
        let is_good_enough = visit.shown_mark >= first_mark && job.accepts(visit.confirmed_at)
            || self.list.cache_would_do(job, change, &view);
        let mut views = Vec::new();
        if !is_good_enough && others.is_empty() {
            self.list.refresh(job).await?;
        }
        if is_good_enough || others.is_empty() {
            views.push(self.read_view(job, &window, &setting).await?);
        }
        // Going to the other tab and back has Outlook fetch both.
        for tab in others.iter().chain(selected.iter().filter(|_| !is_good_enough)) {
            match self.list.show_tab(job, &tab.value).await {
                Ok(_) => views.push(self.read_view(job, &window, &setting).await?),
                Err(error) if error.code == Code::UiChanged && !views.is_empty() => {
                    job.report.warn(
                        Caveat::Incomplete,
                        format!(
                            "the inbox's {} tab did not open, so its mail is missing: {}",
                            tab.value, error.message
                        ),
                    );
                    views.iter_mut().for_each(|view| view.is_whole = false);
                }
                Err(error) => return Err(error),
            }
        }
        self.merge(job, &views, Some(&target), &window, &clock)
    }

    pub async fn search(&mut self, job: &Job, search: &Search) -> Result<Rows> {
        self.begin(job);
        let first_mark = self.listener.mark();
        let (_, target) = self.find_folder(job, search.folder.as_deref()).await?;
        let (clock, filters) = (self.listener.clock(job), &search.filters);
        let window = Window {
            searched: Some(filters),
            folder: search.folder.as_ref().map(|_| &target),
            limit: search.limit,
            ..Window::between(filters.since, filters.until, job.began, &clock)?
        };
        self.list.show_results(job, target.path(), &query::typed(&search.query, filters, &window, &clock.zone)).await?;
        let view = self.read_view(job, &window, &self.setting(first_mark)).await?;
        let mut found = self.merge(job, &[view], None, &window, &clock)?;
        let is_unheeded = |who: &String| found.rows.items.iter().any(|row| query::is_from_another(row, who));
        if filters.from.as_ref().is_some_and(is_unheeded) {
            let message = "some results name another sender than --from. Outlook may have matched an alias, or corrected the name";
            job.report.warn(Caveat::Unverified, message);
        }
        let Some(folder) = window.folder.and_then(|target| target.folder.as_ref()) else { return Ok(found) };
        // Outlook searches only the open folder, unless that is the inbox.
        let is_unverified = target.is_inbox && found.rows.items.iter().any(|row| row.folder.is_none());
        if is_unverified || (target.has_namesake && self.listener.replies().records.account.folders.is_empty()) {
            let message = format!(
                "Outlook did not say exactly where each result is, so some may be from outside \"{}\"",
                folder.path
            );
            job.report.warn(Caveat::Unverified, message);
        }
        for row in found.rows.items.iter_mut().filter(|_| !is_unverified) {
            row.folder.get_or_insert_with(|| folder.name.clone());
        }
        Ok(found)
    }

    fn setting(&self, first_mark: Mark) -> Setting {
        Setting { owner: self.list.owner(), current_from: first_mark.0, ..Setting::default() }
    }

    async fn read_view(&mut self, job: &Job, window: &Window<'_>, setting: &Setting) -> Result<ReadView> {
        let visit = self.list.confirmed(job)?;
        let is_search = matches!(self.list.showing()?.0, View::Search { .. });
        let setting = Setting { since: visit.confirmed_mark.0, ..setting.clone() };
        let (clock, opened) = (self.listener.clock(job), self.list.memory.opened.clone());
        let mut readings = Vec::new();
        let scan = self.list.scan(job, |gathered, lexicon, list, replies| {
            let reader = RowReader { clock: &clock, lexicon, records: &replies.records, setting: &setting };
            readings.extend(
                gathered.rows[readings.len()..]
                    .iter()
                    .map(|row| reader.read(row, opened.contains(&row.id)))
                    .collect::<Vec<_>>(),
            );
            window.has_enough(&readings[if is_search { gathered.top_results() } else { 0 }..], list.sorted_by_date)
        });
        let scanned = scan.await?;
        let count = scanned.gathered.rows.len();
        let shortfall = match scanned.end {
            End::Enough | End::Proven => None,
            End::Changed if !self.list.is_newly_loaded(job) => {
                return Err(stale("the list changed while it was being read"));
            }
            End::Changed => {
                Some("the list changed while it was being read, or the page left out rows that Outlook sent".into())
            }
            End::Stuck => Some(format!(
                "Outlook stopped loading the list after {count} rows, though it has more. Narrow the search or the window"
            )),
            End::Unproven => Some(format!(
                "the list stopped after {count} rows, and Outlook does not say how long it is, so it may have more"
            )),
        };
        let is_whole = shortfall.is_none();
        shortfall.into_iter().for_each(|message| job.report.warn(Caveat::Incomplete, message));
        Ok(ReadView {
            scanned,
            setting,
            parameters: visit.listed.parameters,
            confirmed_at: visit.confirmed_at,
            is_whole,
        })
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

    /// Warns of each reason why the views may not be all of their folder, and says whether there is none.
    fn cover_folder(&self, job: &Job, views: &[ReadView], target: Option<&Target>, rows: &[Row]) -> bool {
        // The setting is the user's, and another mailbox has its own.
        let has_focused_inbox =
            self.listener.replies().records.account.has_focused_inbox.filter(|_| job.call.mailbox.is_none());
        let doubts = views.iter().flat_map(|view| {
            let coverage = Coverage {
                list: &view.scanned.top,
                parameters: view.parameters.as_ref(),
                folder: target.and_then(|target| target.folder.as_ref()),
                is_inbox: target.is_some_and(|target| target.is_inbox),
                has_focused_inbox,
                rows,
            };
            coverage.doubts()
        });
        let doubts: Vec<_> = doubts.collect();
        let is_covered = doubts.is_empty();
        job.report.warn_all(doubts);
        is_covered
    }

    /// `target` is the folder that the views are of. Search results have none.
    fn merge(
        &self,
        job: &Job,
        views: &[ReadView],
        target: Option<&Target>,
        window: &Window<'_>,
        clock: &Clock,
    ) -> Result<Rows> {
        let replies = self.listener.replies();
        let mut as_of = views.iter().map(|view| view.confirmed_at).min().unwrap_or(job.began);
        let (mut found, mut left_out, mut seen, mut every_row) = (Vec::new(), Vec::new(), HashSet::new(), Vec::new());
        for view in views {
            let reader =
                RowReader { clock, lexicon: &self.list.lexicon, records: &replies.records, setting: &view.setting };
            // A thread with mail in both tabs is listed in both.
            let rows: Vec<_> =
                view.scanned.gathered.distinct().into_iter().filter(|row| !seen.contains(&row.identity)).collect();
            seen.extend(rows.iter().map(|row| &row.identity));
            for shown in rows {
                let reading = self.read_row(job, &reader, shown, &mut as_of)?;
                every_row.push(reading.row.clone());
                match window.admits(&reading) {
                    Some(true) => found.push(reading),
                    Some(false) => {}
                    None => left_out.push(reading),
                }
            }
        }
        let all_rows = || views.iter().rev().flat_map(|view| &view.scanned.gathered.rows);
        if !seen.is_empty() && all_rows().all(|row| row.names.is_none() && row.subject.is_none()) {
            return Err(Error::ui_changed(
                "the rows of the list show neither a sender nor a subject where we look for them",
            ));
        }
        sort_newest_first(&mut found);
        let is_whole = self.cover_folder(job, views, target, &every_row)
            && left_out.is_empty()
            && views.iter().all(|view| view.is_whole);
        let is_cut = found.len() > window.limit;
        let found = Listing { items: found, complete: is_whole }.limited(window.limit);
        let mut findings = Findings::default();
        found.items.iter().chain(&left_out).for_each(|reading| findings.add(&reading.findings));
        job.note("mail", &findings, clock);
        if !left_out.is_empty() {
            let message = format!(
                "{} rows were left out, because the page does not show the date or state that decides whether they belong",
                left_out.len()
            );
            if left_out.len() == every_row.len() {
                let causes: Vec<_> = findings.warnings(clock).into_iter().map(|warning| warning.message).collect();
                return Err(Error::new(
                    Code::UiChanged,
                    format!("{message}: {}. Run `outlook doctor`", causes.join("; ")),
                ));
            }
            job.report.warn(Caveat::Incomplete, message);
        }
        job.report.confirmed(clock.moment(as_of));
        Ok(Rows {
            date_order: clock.order.or(self.list.lexicon.date_order),
            rows: Listing {
                items: found.items.into_iter().map(|reading| reading.row).collect(),
                complete: found.complete,
            },
            is_cut,
            looked_at: clock.moment(job.began),
            as_of,
            zone: clock.zone.iana_name().map(str::to_owned),
            owner: views.first().map(|view| view.setting.owner.clone()).unwrap_or_default(),
            threads: all_rows().filter(|row| row.is_thread).map(|row| row.id.clone()).collect(),
            opening_order: all_rows().map(|row| row.id.clone()).collect(),
        })
    }
}
