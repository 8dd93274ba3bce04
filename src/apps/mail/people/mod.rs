//! Looks people up by typing in the search box. Enter is never pressed, so nothing enters the search history.

#[cfg(test)]
mod simulation;

use super::{Mail, memory::View};
use crate::{
    apps::{
        Job,
        decide::{
            Action, Attempt, Attempted, Calls, Decision, Drawn, Fail, Machine, Ms, Regions, Seen, Step, Stillness,
            UNANSWERED, cannot_type, wait_limit,
        },
        operation::People,
    },
    browser::{Mark, RequestKind},
    error::{Error, Result, WarningCode},
    model::Contact,
    page::{
        Control, Snapshot,
        locators::{self, Locator},
        mail::{Suggested, search_box, suggestions},
    },
};

/// The page shows only its first few, and how many is not known. Fewer than this are taken to be all.
const FEWEST_SHOWN: usize = 3;

#[derive(Debug, Clone, Default)]
pub struct BoxView {
    search_box: Option<Control>,
    shown: Option<Suggested>,
}

#[derive(Debug)]
pub enum Found {
    Sent(Vec<Contact>),
    Shown { people: Vec<Contact>, is_sure: bool },
}

enum State {
    /// The page takes no notice of text that is as it was.
    Clearing(Attempt),
    Typing(Attempt),
    Waiting(Mark, Ms),
}

pub struct Suggest<'a> {
    query: &'a str,
    state: State,
    /// No reply has settled it, so the suggestions are looked for, wherever they are.
    reads_page: bool,
    stillness: Stillness<Option<Suggested>>,
}

impl<'a> Suggest<'a> {
    pub fn new(query: &'a str) -> Self {
        Self { query, state: State::Clearing(Attempt::default()), reads_page: false, stillness: Stillness::default() }
    }

    fn by_page(&mut self, seen: &Seen<'_, BoxView>, calls: &Calls<'_>, says_nobody: bool) -> Decision<Found> {
        let still = self.stillness.observe(&seen.view.shown, seen.now);
        let quiet = calls.quiet(still, seen.now);
        let fits = |person: &Contact| person.fits(self.query);
        match &seen.view.shown {
            _ if calls.is_unsettled() => Ok(Step::Wait(UNANSWERED)),
            shown if says_nobody && quiet > wait_limit::LATE_REQUEST => {
                let people: Vec<_> = shown.iter().flat_map(|shown| shown.people.clone()).filter(fits).collect();
                let found =
                    if people.is_empty() { Found::Sent(people) } else { Found::Shown { people, is_sure: false } };
                Ok(Step::Done(found, "the reply names nobody"))
            }
            Some(shown) if quiet > wait_limit::LATE_DRAWING => {
                let is_for_us = if shown.people.is_empty() {
                    calls.drawn(still, seen.now) != Drawn::Unanswered
                } else {
                    shown.people.iter().all(fits)
                };
                let is_sure = is_for_us && !shown.has_unknown_kind;
                Ok(Step::Done(
                    Found::Shown { people: shown.people.clone(), is_sure },
                    "the suggestions stay as they are",
                ))
            }
            None if quiet > wait_limit::UNREADABLE.min(seen.time_limit / 2) => Err(Fail(
                Error::ui_changed("the search box suggests nothing that we can read"),
                "there are no suggestions",
            )),
            _ => Ok(Step::Wait("no reply names the people, and the page may still change")),
        }
    }

    fn wait(&mut self, seen: &Seen<'_, BoxView>, mark: Mark, typed_at: Ms) -> Decision<Found> {
        let query = self.query.trim().to_lowercase();
        let calls = seen.replies.since(mark, &[RequestKind::Suggestions]);
        let calls = calls.only(|call| call.parameters.query.as_ref().is_none_or(|asked| asked.trim() == query));
        calls.check(seen.now)?;
        let ours = calls.iter().filter(|call| call.parameters.query.is_some());
        match ours.filter_map(|call| call.batch()?.contacts.as_ref()).max_by_key(|people| people.len()) {
            Some(people) if !people.is_empty() => Ok(Step::Done(Found::Sent(people.clone()), "the reply names them")),
            _ if !self.reads_page => {
                self.reads_page = calls.is_answered() || seen.now - typed_at > wait_limit::LATE_REQUEST;
                Ok(Step::Wait(UNANSWERED))
            }
            nobody => self.by_page(seen, &calls, nobody.is_some()),
        }
    }
}

impl Machine for Suggest<'_> {
    type View = BoxView;
    type Output = Found;

    fn goal(&self) -> &'static str {
        "the search box's suggestions"
    }

    fn regions(&self) -> Regions {
        static ONLY_BOX: [&Locator; 1] = [&locators::SEARCH_BOX];
        Regions { locators: if self.reads_page { &[] } else { &ONLY_BOX }, has_bodies: false }
    }

    fn read(&self, page: &Snapshot) -> BoxView {
        BoxView { search_box: search_box(page), shown: suggestions(page) }
    }

    fn decide(&mut self, seen: &Seen<'_, BoxView>) -> Decision<Found> {
        let (attempt, text) = match &mut self.state {
            State::Clearing(attempt) => (attempt, " "),
            State::Typing(attempt) => (attempt, self.query),
            &mut State::Waiting(mark, typed_at) => return self.wait(seen, mark, typed_at),
        };
        match (attempt.step(seen, seen.view.search_box.map(|target| Action::Type(target, text.into()))), &self.state) {
            (Attempted::Try(action), _) => return Ok(Step::attempt(action)),
            (Attempted::Failed, _) => return Err(cannot_type(seen.view.search_box.is_some())),
            (Attempted::Reached(_), State::Clearing(_)) => self.state = State::Typing(Attempt::default()),
            (Attempted::Reached(mark), _) => self.state = State::Waiting(mark, seen.now),
        }
        self.decide(seen)
    }
}

impl Mail {
    /// Leaves the suggestions open.
    pub async fn suggest(&mut self, job: &Job, query: &str) -> Result<Vec<Contact>> {
        self.begin(job);
        if !self.list.is_loaded() {
            self.list.look(job).await?;
        }
        // The Escape that closes the suggestions would end a search behind our back.
        match self.list.showing() {
            Ok((View::Search { from: Some(path), .. }, _)) => drop(self.list.show_folder(job, &path).await?),
            Ok((View::Search { .. }, _)) => self.list.memory.lost_list(),
            _ => {}
        }
        job.report.progress("Looking people up");
        let found = self.list.driver()?.run(job, Suggest::new(query)).await?;
        job.report.covered("the search box's suggestions");
        let (people, is_sure) = match found {
            Found::Sent(people) => return Ok(people),
            Found::Shown { people, is_sure } => (people, is_sure),
        };
        if !is_sure {
            job.report.lacks("the page does not confirm that its suggestions are the people for this query");
        }
        if people.len() >= FEWEST_SHOWN {
            job.report.lacks("the page shows only its first few people. Give more of the name");
        }
        if !people.is_empty() {
            let message = "the page does not give job_title, department and office, so they are null";
            job.report.warn(WarningCode::FieldsUnknown, message);
        }
        Ok(people)
    }

    pub async fn end_suggestions(&self) -> Result<()> {
        self.list.driver()?.escape().await
    }

    pub async fn people(&mut self, job: &Job, People { query }: &People) -> Result<Vec<Contact>> {
        let found = self.suggest(job, query).await?;
        self.end_suggestions().await.map(|()| found)
    }
}
