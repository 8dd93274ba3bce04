//! Changes what the list shows, and proves that the rows on screen are the new ones.
//!
//! The old rows stay until the new ones come, and a view that Outlook has cached causes no request at all.

use std::{collections::HashSet, rc::Rc};

use super::{Mail, stale};
use crate::{
    apps::{Job, driver::Driver, wait::Steady},
    browser::{Goal, Mark, Topic},
    error::{Error, Result},
    page::{
        Control, Snapshot,
        mail::{FolderTree, ListView, Reader, search_box},
        witness::{Batch, canonical},
    },
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Move {
    Load,
    Folder,
    SameFolder,
    Tab,
    Search,
    /// A search while other results are showing.
    NextSearch,
    Open,
}

impl Move {
    fn topics(self) -> &'static [Topic] {
        match self {
            Self::Load => &[Topic::Startup, Topic::List],
            Self::Search | Self::NextSearch => &[Topic::Search],
            _ => &[Topic::List],
        }
    }
}

/// How well the rows on screen match what the server has just sent.
#[derive(PartialEq)]
enum Agreement {
    Exact,
    /// The same mail, in an order or a state of the page's own.
    Loose,
    None,
    NoWitness,
}

/// How long a page with no request open must be still before we conclude that nothing more will come.
const RENDERED_MS: u128 = 200;
const NO_REQUEST_MS: u128 = 450;
const UNCHANGED_MS: u128 = 700;
const CONTRADICTED_MS: u128 = 2_500;
const GIVE_UP_MS: u128 = 8_000;

impl Mail {
    fn agreement(&self, job: &Job, view: &ListView, batches: &[Rc<Batch>]) -> Agreement {
        if batches.is_empty() {
            return Agreement::NoWitness;
        }
        if view.rows.is_empty() {
            return if !view.says_empty {
                Agreement::Loose
            } else if batches.iter().all(|batch| batch.is_surely_empty()) {
                Agreement::Exact
            } else {
                Agreement::None
            };
        }
        let shown: HashSet<_> = view.rows.iter().map(|row| canonical(&row.id)).collect();
        let sent: HashSet<_> = batches.iter().flat_map(|batch| &batch.ids).collect();
        if !shown.iter().all(|id| sent.contains(id)) {
            return Agreement::None;
        }
        let reader = Reader { clock: &self.ears.clock(job), lexicon: &self.lexicon, witness: &self.ears.witness() };
        let leads = |batch: &Rc<Batch>| {
            !batch.ids.is_empty() && batch.ids.iter().take(shown.len()).all(|id| shown.contains(id))
        };
        let is_current = view.rows.iter().all(|row| self.opened.contains(&row.id) || reader.is_current(row));
        if is_current && batches.iter().any(leads) { Agreement::Exact } else { Agreement::Loose }
    }

    /// Waits until the list is the one that a move asked for. `before` is the signature of the list that it replaces.
    pub(super) async fn settle(
        &mut self,
        job: &Job,
        driver: &Driver,
        made: Move,
        mark: Mark,
        before: Vec<String>,
        is_there: impl Fn(&Snapshot, &ListView) -> bool,
    ) -> Result<ListView> {
        let topics = made.topics();
        let mut wait = driver.wait(job, "the message list").watching(mark, topics);
        let mut steady = Steady::new();
        self.view_mark = mark;
        loop {
            let page = wait.next().await?;
            let view = ListView::read(&page).unwrap_or_default();
            let signature = view.signature();
            let is_changed = signature != before;
            let (is_waiting, answered) = (self.ears.is_waiting(mark, topics), self.ears.answered(mark, topics));
            let has_arrived = view.has_content() && is_there(&page, &view);
            let still_ms = steady.millis((signature, is_waiting, answered, view.is_busy, has_arrived));
            if is_waiting || self.ears.has_failed(mark, topics) {
                continue;
            }
            self.lexicon.learn(&view, self.ears.clock(job).now);
            let agreement = self.agreement(job, &view, &self.ears.batches(mark, topics));
            // Another folder or tab has other rows, and a search must be seen to have run.
            let may_look_the_same = match made {
                Move::NextSearch => false,
                Move::Search => view.says_empty,
                Move::Folder | Move::Tab => view.says_empty || agreement == Agreement::Loose,
                _ => true,
            };
            let is_proven = match (&agreement, is_changed) {
                (Agreement::Exact, true) => true,
                (Agreement::Exact, false) => still_ms > RENDERED_MS / 2,
                _ if view.is_busy && still_ms < CONTRADICTED_MS => false,
                (Agreement::Loose, true) => still_ms > RENDERED_MS,
                (Agreement::None, true) => still_ms > CONTRADICTED_MS && !view.says_empty,
                // A list can look empty just before its request leaves.
                (Agreement::NoWitness, true) if answered.is_some() => {
                    still_ms > if view.says_empty { UNCHANGED_MS } else { RENDERED_MS }
                }
                (Agreement::NoWitness, true) => {
                    self.is_fresh && still_ms > if view.says_empty { CONTRADICTED_MS } else { NO_REQUEST_MS }
                }
                (Agreement::Loose | Agreement::NoWitness, false) => {
                    may_look_the_same
                        && (answered.is_some() || self.is_fresh)
                        && still_ms > if view.says_empty { CONTRADICTED_MS } else { UNCHANGED_MS }
                }
                (Agreement::None, false) => false,
            };
            if has_arrived && is_proven {
                return Ok(view);
            }
            if let Some(failure) = view.failure.filter(|_| still_ms > UNCHANGED_MS) {
                return Err(stale(&format!("Outlook says \"{failure}\"")));
            }
            if !self.is_fresh
                && !view.is_busy
                && still_ms > if answered.is_none() { NO_REQUEST_MS } else { UNCHANGED_MS * 2 }
            {
                if answered.is_none() && has_arrived {
                    self.cached_moves.insert(made);
                }
                return Err(stale("Outlook did not fetch the list again"));
            }
            if still_ms > GIVE_UP_MS.min(job.call.timeout.as_millis() / 2) && !view.is_busy {
                return Err(driver.with_refusals(Error::ui_changed(
                    match (view.rows.is_empty() && !view.says_empty, made) {
                        (true, _) => "the message list shows neither rows that we can read nor that it is empty",
                        (false, Move::Search | Move::NextSearch) => {
                            "the list did not change to the results of the search"
                        }
                        (false, _) => "the list did not change to the folder that was asked for",
                    },
                )));
            }
        }
    }

    /// Reloads at once where the move is known to show only what was cached.
    fn refuse_if_cached(&self, planned: Move) -> Result<()> {
        if !self.is_fresh && self.cached_moves.contains(&planned) {
            Err(stale("Outlook keeps this view cached"))
        } else {
            Ok(())
        }
    }

    /// Scrolls to the top, and gives the list as it is there.
    pub(super) async fn rewind(&self, job: &Job, driver: &Driver) -> Result<ListView> {
        let mut wait = driver.wait(job, "the top of the list");
        let (mut steady, mut tries) = (Steady::new(), 0);
        loop {
            let view = ListView::read(&*wait.next().await?).unwrap_or_default();
            let still_ms = steady.millis((view.signature(), tries));
            let Some(row) = view.rows.first().and_then(|row| row.scroll).filter(|_| view.first_index != Some(0)) else {
                if view.has_content() || still_ms > UNCHANGED_MS {
                    return Ok(view);
                }
                continue;
            };
            // A list that does not number its rows from 0 is at the top when it no longer moves.
            match tries {
                0 => driver.scroll(row, Goal::Start).await?,
                _ if still_ms < RENDERED_MS => continue,
                1 => driver.wheel(row, Goal::Start).await?,
                _ if view.first_index.is_some_and(|index| index > 2) => {
                    return Err(stale("the list cannot be scrolled to its top"));
                }
                _ => return Ok(view),
            }
            tries += 1;
        }
    }

    async fn click_to(
        &mut self,
        job: &Job,
        driver: &Driver,
        planned: Move,
        find: impl Fn(&Snapshot) -> Option<Control>,
        is_there: impl Fn(&Snapshot, &ListView) -> bool,
    ) -> Result<ListView> {
        self.refuse_if_cached(planned)?;
        let before = self.rewind(job, driver).await?.signature();
        let mark = self.ears.mark();
        if !driver.click_found(job, find).await? {
            return Err(Error::ui_changed(
                "a folder or tab cannot be clicked, perhaps because a dialog that we do not know covers it",
            ));
        }
        self.settle(job, driver, planned, mark, before, is_there).await
    }

    /// Shows a folder. With `again`, has Outlook fetch it even if it is showing. Says whether it was fetched.
    pub(super) async fn show_folder(&mut self, job: &Job, driver: &Driver, path: &str, again: bool) -> Result<bool> {
        let mailbox = self.mailbox.clone();
        let folder = |page: &Snapshot| FolderTree::read(page, mailbox.as_deref())?.at(path).cloned();
        let is_selected = folder(&*driver.snapshot(job).await?).is_some_and(|folder| folder.is_selected);
        if is_selected && !self.is_searching && (self.is_fresh || !again) {
            return Ok(self.is_fresh);
        }
        let planned = if is_selected && !self.is_searching { Move::SameFolder } else { Move::Folder };
        let is_there = |page: &Snapshot, view: &ListView| {
            !view.shows_results && folder(page).is_some_and(|folder| folder.is_selected)
        };
        self.click_to(job, driver, planned, |page| folder(page)?.open, is_there).await?;
        self.is_searching = false;
        Ok(true)
    }

    pub(super) async fn show_tab(&mut self, job: &Job, driver: &Driver, value: &str) -> Result<ListView> {
        let tab = |view: &ListView| view.tabs.iter().find(|tab| tab.value == value).cloned();
        let is_there = |_: &Snapshot, view: &ListView| tab(view).is_some_and(|tab| tab.is_selected);
        self.click_to(job, driver, Move::Tab, |page| tab(&ListView::read(page)?)?.show, is_there).await
    }

    pub(super) async fn show_results(&mut self, job: &Job, driver: &Driver, query: &str) -> Result<ListView> {
        let planned = if self.is_searching { Move::NextSearch } else { Move::Search };
        self.refuse_if_cached(planned)?;
        job.progress("Searching");
        let before = self.rewind(job, driver).await?.signature();
        driver.fill(job, query, search_box).await?;
        let mark = self.ears.mark();
        driver.submit().await?;
        self.is_searching = true;
        self.settle(job, driver, planned, mark, before, |_, _| true).await
    }
}
