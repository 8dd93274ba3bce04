//! Runs a search: in the folders that were asked for, for the words as typed, and past Outlook's cap on results.

mod scope;
mod spelling;

use std::collections::HashSet;

use jiff::Timestamp;
use scope::Place;

use super::{
    Mail,
    haul::{Haul, ReadView},
    query,
    scan::End,
    window::{Window, mark_of},
};
use crate::{
    apps::{
        Job,
        decide::{Appear, Regions, wait_limit},
        operation::Search,
    },
    browser::Mark,
    error::{Code, Result, WarningCode},
    model::{Gap, Rows},
    page::{
        Control, Snapshot,
        dates::Clock,
        mail::{Extent, Setting},
        responses::Scope,
    },
};

/// The search service stops at about this many results, and the search of another mailbox at this many.
const CAP: usize = 1_000;
const OTHER_MAILBOX_CAP: usize = 250;
/// The days that a window's end is typed beyond the last row, in the order in which they are tried. The first surely
/// takes in that row. The others are for a day that has more results than the cap.
const MARGINS: [i64; 3] = [1, 0, -1];

struct Searching<'a> {
    job: &'a Job,
    search: &'a Search,
    window: &'a Window<'a>,
    clock: &'a Clock,
    setting: Setting,
    haul: Haul,
    /// Outlook was held to the one folder that was asked for.
    is_held_to_folder: bool,
    /// The words that Outlook would rather search for.
    suggestion: Option<String>,
}

/// One way of ending at the cap is to say that there is no more. A result can count as its messages.
fn is_capped(view: &ReadView, cap: usize) -> bool {
    let (rows, near) = (view.scanned.gathered.distinct().len(), cap - cap / 10);
    let total = view.visit.first_page.as_ref().and_then(|page| page.total).unwrap_or(0) as usize;
    match view.scanned.end {
        End::Enough | End::Changed => false,
        End::Refused => true,
        End::Proven | End::Stuck | End::Unproven => rows.max(total) >= near && rows <= cap + cap / 10,
    }
}

impl Mail {
    pub async fn search(&mut self, job: &Job, search: &Search) -> Result<Rows> {
        self.begin(job);
        let setting_mark = self.listener.mark();
        let (_, target) = self.find_folder(job, search.folder.as_deref()).await?;
        let (clock, filters) = (&self.listener.clock(job), &search.filters);
        let window = &Window {
            searched: Some(search),
            folder: search.folder.as_ref().map(|_| &target),
            limit: search.limit,
            ..Window::between(filters.since, filters.until, job.began, clock)?
        };
        let (setting, haul) = (self.setting(setting_mark), Haul::default());
        let mut searching =
            Searching { job, search, window, clock, setting, haul, is_held_to_folder: false, suggestion: None };
        let place = if search.folder.is_some() { Place::Folder(&target) } else { Place::Everywhere(&target) };
        let scope = self.search_in(&mut searching, place).await?;
        if search.folder.is_none() && scope.is_some_and(|scope| scope.has_all_folders && !scope.has_deleted_items) {
            self.search_deleted_items(&mut searching).await?;
        }
        let Searching { mut haul, is_held_to_folder, suggestion, .. } = searching;
        haul.keep_each_thread_once();
        self.settle_threads(job, &mut haul, window, window.folder).await?;
        let mut found = self.rows_of(job, haul, window, clock)?;
        if let Some(suggestion) = suggestion {
            let outcome = if found.rows.is_empty() { "there are no results" } else { "the results are" };
            job.report.warn(
                WarningCode::OtherSpelling,
                format!("{outcome} for the words as typed. Outlook suggests {suggestion}"),
            );
        }
        let is_unheeded = |who: &String| found.rows.iter().any(|row| query::is_from_another(row, who));
        if filters.from.as_ref().is_some_and(is_unheeded) {
            let message = "some results name another sender than --from. Outlook may have matched an alias, or corrected the name";
            job.report.warn(WarningCode::Unverified, message);
        }
        let Some(folder) = window.folder.and_then(|target| target.folder.as_ref()) else { return Ok(found) };
        let is_unverified = !is_held_to_folder && found.rows.iter().any(|row| row.folder.is_none());
        if is_unverified || (target.has_namesake && self.listener.replies().records.account.folders.is_empty()) {
            let message = format!(
                "Outlook did not say exactly where each result is, so some may be from outside \"{}\"",
                folder.path
            );
            job.report.warn(WarningCode::Unverified, message);
        }
        for row in found.rows.iter_mut().filter(|_| !is_unverified) {
            row.folder.get_or_insert_with(|| folder.name.clone());
        }
        Ok(found)
    }

    /// A setting leaves it out of a search of all folders.
    async fn search_deleted_items(&mut self, searching: &mut Searching<'_>) -> Result<()> {
        match self.find_folder(searching.job, Some("deleted")).await {
            Ok((_, deleted)) => self.search_in(searching, Place::Folder(&deleted)).await.map(drop),
            Err(error) if matches!(error.code, Code::FolderNotFound | Code::UiChanged) => {
                let message =
                    "Deleted Items was not searched, since Outlook's setting \"Include deleted items\" is off";
                searching.job.report.lacks(format!("{message}, and the folder cannot be opened: {error}"));
                Ok(())
            }
            Err(error) => Err(error),
        }
    }

    /// Goes on in windows of time where Outlook stops at its cap. Gives the folders that Outlook searched.
    async fn search_in(&mut self, searching: &mut Searching<'_>, place: Place<'_>) -> Result<Option<Scope>> {
        let (job, cap) = (searching.job, if self.list.mailbox.is_some() { OTHER_MAILBOX_CAP } else { CAP });
        let (mut reached, mut margins) = (None::<Timestamp>, MARGINS.iter());
        let (mut had, mut margin) = (HashSet::new(), MARGINS[0]);
        loop {
            let Search { query, filters, .. } = searching.search;
            let last_day = reached.and_then(|at| query::last_day(at, margin, &searching.clock.zone));
            let typed = query::typed(query, filters, searching.window, last_day, &searching.clock.zone);
            let is_as_typed = self.show_search(searching, place, &typed).await?;
            let scope = self.shown_scope()?;
            job.report.covered("a search");
            if !is_as_typed {
                return Ok(scope);
            }
            let window = Window { had: Some(&had), ..*searching.window };
            let view = self.read_view(job, &window, &searching.setting).await?;
            let found_before = searching.haul.found.len();
            self.take_in(job, &mut searching.haul, &view, &window)?;
            self.cover_results(job, &view, &searching.haul);
            had.extend(searching.haul.found[found_before..].iter().map(mark_of));
            if let Some(at) = reached.filter(|at| margin < MARGINS[0] && !self.reaches_up_to(&view, *at)) {
                let day = searching.clock.zone.to_datetime(at).date();
                job.report.lacks(format!(
                    "Outlook gives about {cap} results for a search, and {day} has as many, so some of that day's may be missing. Narrow the search"
                ));
            }
            if !is_capped(&view, cap) {
                job.report.gaps(view.shortfall());
                return Ok(scope);
            }
            if had.len() > searching.window.limit || view.is_past_start {
                return Ok(scope);
            }
            if view.reached.is_some_and(|now| reached.is_none_or(|before| now < before)) {
                (reached, margins) = (view.reached, MARGINS.iter());
            }
            let Some(next) = margins.next().filter(|_| reached.is_some()) else {
                let count = had.len();
                job.report.lacks(format!(
                    "Outlook gives about {cap} results for a search, and stopped after {count}. Narrow the search"
                ));
                return Ok(scope);
            };
            margin = *next;
        }
    }

    /// Whether a window has a result from this time or later, so that nothing lies between it and the window before.
    fn reaches_up_to(&self, view: &ReadView, time: Timestamp) -> bool {
        let records = &self.listener.replies().records;
        let since = view.visit.confirmed_mark.0;
        let sent = view.scanned.gathered.rows.iter().flat_map(|row| records.rows(&row.id));
        sent.filter(|record| record.serial >= since).any(|record| record.received_at >= Some(time))
    }

    fn cover_results(&self, job: &Job, view: &ReadView, haul: &Haul) {
        let parameters = view.visit.listed.parameters.as_ref();
        let (list, rows) = (&view.scanned.top, &haul.every_row);
        job.report
            .gaps(Extent { list, parameters, folder: None, is_inbox: false, has_focused_inbox: None, rows }.gaps());
        let unread_request =
            "Outlook's request does not say which folders it searched, so some may be missing. Run `outlook doctor`";
        let lacks_scope = parameters.is_none_or(|asked| asked.query.is_none() && asked.scope.is_none());
        job.report.gaps(view.lack_of_proof().or(lacks_scope.then(|| Gap::Incomplete(unread_request.into()))));
        if view.scanned.batches.iter().any(|batch| batch.is_partial) {
            job.report.lacks("Outlook says that its results are partial. Try again later");
        }
    }

    /// False when the rows that are showing are not for the words as typed, and so are not to be read.
    async fn show_search(&mut self, searching: &mut Searching<'_>, place: Place<'_>, typed: &str) -> Result<bool> {
        let job = searching.job;
        self.list.show_results(job, place.start().path(), typed).await?;
        self.set_scope(job, place, typed).await?;
        let is_as_typed = self.undo_correction(searching, typed).await?;
        searching.is_held_to_folder = self.check_scope(job, place)?;
        Ok(is_as_typed)
    }

    /// Clicks what `find` finds, if that comes soon. Gives the mark after which its requests begin.
    async fn click_if_offered(&self, job: &Job, find: impl Fn(&Snapshot) -> Option<Control>) -> Result<Option<Mark>> {
        let driver = self.list.driver()?;
        let offer = Appear::new("a control of the search", Regions::default(), |page| find(page).map(|_| ((), 0)));
        match driver.run(job, offer.within(wait_limit::LATE_REQUEST)).await? {
            Some(()) => driver.click(job, find).await,
            None => Ok(None),
        }
    }
}
