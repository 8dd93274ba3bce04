//! Changes what the message list shows, and proves that the rows on screen are the new ones.
//!
//! The old rows stay until the new ones come, and a view that Outlook has cached causes no request at all.

#[cfg(test)]
mod cases;
mod evidence;
mod owner;
mod route;
#[cfg(test)]
mod scripted;
#[cfg(test)]
mod simulation;

use std::rc::Rc;

use evidence::{Finding, SwitchEvidence};
pub use route::{Change, Departure, Destination, Proof};

use super::view::MailView;
use crate::{
    apps::decide::{
        Action, Attempt, Attempted, Call, Decision, Evidence, Fail, Machine, Regions, Seen, Step, Stillness,
        UNANSWERED, cannot_type, stale, wait_limit,
    },
    browser::Mark,
    error::{Error, Symptom},
    page::{
        Snapshot,
        dates::Clock,
        mail::{ListView, name_rows},
        responses::{Batch, Parameters, Records},
    },
};

pub struct Switched {
    pub view: MailView,
    /// The view's requests begin after this.
    pub mark: Mark,
    /// Whether the page has asked its server, and did not only answer from its cache.
    pub was_asked: bool,
    pub proof: Proof,
    pub parameters: Option<Parameters>,
    pub first_page: Option<Rc<Batch>>,
}

enum State {
    Clicking(Attempt),
    Typing(Attempt),
    /// Enter is being pressed. The attempt goes on if the page has taken the focus away.
    Entering(Attempt, Mark),
    Arriving(Mark),
}

pub struct Switch<'a> {
    evidence: SwitchEvidence<'a>,
    state: State,
    /// An earlier click of ours that may have asked for the view already.
    pub prepared_at: Option<Mark>,
    stillness: Stillness<(u64, bool, bool)>,
}

impl<'a> Switch<'a> {
    pub fn new(change: Change, destination: Destination<'a>, from: Departure<'a>) -> Self {
        let state = match destination {
            Destination::Loaded(mark) | Destination::Linked(_, mark) => State::Arriving(mark),
            Destination::Results(_) => State::Typing(Attempt::default()),
            _ => State::Clicking(Attempt::default()),
        };
        Self {
            evidence: SwitchEvidence::new(change, destination, from),
            state,
            prepared_at: None,
            stillness: Stillness::default(),
        }
    }

    fn is_selected(&self, view: &MailView) -> bool {
        match self.evidence.destination {
            Destination::Folder(path) => {
                !view.list.shows_results && view.tree.at(path).is_some_and(|folder| folder.is_selected)
            }
            Destination::Tab(value) => view.list.tabs.iter().any(|tab| tab.value == value && tab.is_selected),
            Destination::Loaded(_) | Destination::Results(_) | Destination::Linked(..) => true,
        }
    }

    fn failure(&self, list: &ListView) -> Error {
        if !self.evidence.from.is_newly_loaded {
            return stale("Outlook did not show the list that was asked for").with_symptom(Symptom::NoReaction);
        }
        Error::ui_changed(match self.evidence.destination {
            _ if !list.has_content() => "the message list shows neither rows that we can read nor that it is empty",
            Destination::Results(_) | Destination::Linked(..) => "the list did not change to the results of the search",
            Destination::Tab(_) => "the list did not change to the tab that was asked for",
            _ => "the list did not change to the folder that was asked for",
        })
    }

    fn arrive(&mut self, seen: &Seen<'_, MailView>, mark: Mark) -> Decision<Switched> {
        let (list, from) = (&seen.view.list, self.evidence.from);
        let calls = self.evidence.calls(seen, mark);
        calls.check(seen.now)?;
        let is_selected = self.is_selected(seen.view);
        let still = self.stillness.observe(&(list.signature(), is_selected, list.is_busy), seen.now);
        // The page asks for its next rows as soon as it has drawn the first.
        let first_pages = self.evidence.calls(seen, mark).only(|call| !call.parameters.is_continuation);
        let Finding { evidence, proof, call } =
            self.evidence.find(seen, &calls, mark, first_pages.drawn(still, seen.now));
        let calls = first_pages;
        let quiet = calls.quiet(still, seen.now);
        let is_waiting_for_unknown = quiet == 0 && calls.has_unanswered() && !from.expects_cache;
        if calls.is_unsettled() || is_waiting_for_unknown {
            return Ok(Step::Wait(UNANSWERED));
        }
        // The tree need not mark any folder, so a reply that names ours will do.
        let needs_no_mark = matches!(self.evidence.destination, Destination::Folder(_))
            && proof == Proof::Reply
            && !list.shows_results
            && seen.view.tree.selected().is_none();
        let evidence = if !is_selected && !needs_no_mark {
            Evidence::Never("the folder or tab is not the selected one")
        } else if !list.has_content() {
            Evidence::Never("the list shows no rows, and does not say that it is empty")
        } else {
            evidence
        };
        if evidence.hold(quiet) {
            let switched = Switched {
                view: seen.view.clone(),
                mark,
                was_asked: calls.is_answered(),
                proof,
                parameters: call.map(|call| call.parameters.clone()),
                first_page: call.and_then(Call::batch).filter(|batch| batch.is_readable()).cloned(),
            };
            return Ok(Step::Done(switched, evidence.reason()));
        }
        if let Some(failure) = list.failure.as_ref().filter(|_| quiet > wait_limit::LATE_REQUEST) {
            return Err(Fail(stale(&format!("Outlook says \"{failure}\"")), "the list shows a failure"));
        }
        let is_worth_waiting = from.is_newly_loaded && is_selected;
        let limit = if is_worth_waiting { wait_limit::UNREADABLE } else { wait_limit::NOTHING_MORE };
        match evidence {
            Evidence::Never(reason) if quiet > limit.min(seen.time_limit / 2) && !list.is_busy => {
                Err(Fail(self.failure(list), reason))
            }
            _ => Ok(Step::Wait(evidence.reason())),
        }
    }
}

impl Machine for Switch<'_> {
    type View = MailView;
    type Output = Switched;

    fn goal(&self) -> &'static str {
        "the message list"
    }

    fn regions(&self) -> Regions {
        MailView::REGIONS
    }

    fn read(&self, page: &Snapshot) -> MailView {
        MailView::read(page, self.evidence.from.mailbox)
    }

    fn identify(view: &mut MailView, records: &Records, clock: &Clock) {
        name_rows(&mut view.list.rows, records, clock);
    }

    fn decide(&mut self, seen: &Seen<'_, MailView>) -> Decision<Switched> {
        let view = seen.view;
        let action = match self.evidence.destination {
            Destination::Folder(path) => view.tree.at(path).and_then(|folder| folder.open).map(Action::Click),
            Destination::Tab(value) => {
                view.list.tabs.iter().find(|tab| tab.value == value).and_then(|tab| tab.show).map(Action::Click)
            }
            Destination::Results(query) => view.search_box.map(|target| Action::Type(target, query.into())),
            Destination::Loaded(_) | Destination::Linked(..) => None,
        };
        let (attempt, is_typing) = match &mut self.state {
            &mut State::Arriving(mark) => return self.arrive(seen, mark),
            &mut State::Entering(attempt, mark) => {
                self.state = if seen.has_acted { State::Arriving(mark) } else { State::Typing(attempt) };
                return self.decide(seen);
            }
            State::Clicking(attempt) => (attempt, false),
            State::Typing(attempt) => (attempt, true),
        };
        match attempt.step(seen, action) {
            Attempted::Try(action) => {
                self.evidence.note_old_rows(&view.list);
                Ok(Step::attempt(action))
            }
            Attempted::Reached(_) if is_typing => {
                self.state = State::Entering(*attempt, self.prepared_at.unwrap_or(seen.replies.mark));
                Ok(Step::Act(Action::Enter))
            }
            Attempted::Reached(mark) => {
                self.state = State::Arriving(mark);
                self.arrive(seen, mark)
            }
            Attempted::Failed if is_typing => Err(cannot_type(view.search_box.is_some())),
            Attempted::Failed => Err(Fail(
                Error::ui_changed(
                    "a folder or tab cannot be clicked, perhaps because a dialog that we do not know covers it",
                ),
                "the control is out of reach",
            )),
        }
    }
}
