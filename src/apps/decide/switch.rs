//! Changes what the message list shows, and proves that the rows on screen are the new ones.
//!
//! The old rows stay until the new ones come, and a view that Outlook has cached causes no request at all.

use std::collections::HashSet;

use super::{
    Action, Call, Machine, Ms, Regions, Seen, Step, allowance,
    basic::{Attempt, Attempted, cannot_type},
    pace::Stillness,
    replies::{Calls, stale},
};
use crate::{
    browser::{Mark, RequestKind},
    error::{Error, Result, Symptom},
    page::{
        Control, Snapshot,
        anchors::{self, Anchor},
        dates::Clock,
        mail::{FolderTree, ListView, ShownRow, name_rows, record_of, search_box},
        responses::{Batch, Question, Records},
    },
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Change {
    Load,
    Folder,
    SameFolder,
    Tab,
    Search,
    SameSearch,
}

impl Change {
    /// Shared and public folders are searched with the request for a list.
    fn kinds(self) -> &'static [RequestKind] {
        match self {
            Self::Load => &[RequestKind::StartUp, RequestKind::List],
            Self::Search | Self::SameSearch => &[RequestKind::Search, RequestKind::List],
            _ => &[RequestKind::List],
        }
    }

    fn may_look_the_same(self) -> bool {
        matches!(self, Self::Load | Self::SameFolder | Self::SameSearch)
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Destination<'a> {
    /// Whatever a load that began at this mark shows.
    Loaded(Mark),
    Folder(&'a str),
    Tab(&'a str),
    Results(&'a str),
}

#[derive(Debug, Clone, Default)]
pub struct MailView {
    pub list: ListView,
    pub tree: FolderTree,
    pub search_box: Option<Control>,
}

impl MailView {
    pub const REGIONS: Regions = {
        static ANCHORS: [&Anchor; 5] =
            [&anchors::LIST, &anchors::FOLDER_TREE, &anchors::SEARCH_BOX, &anchors::EXIT_SEARCH, &anchors::INBOX_TAB];
        Regions { anchors: &ANCHORS, has_bodies: false }
    };

    pub fn read(page: &Snapshot, mailbox: Option<&str>) -> Self {
        Self {
            list: ListView::read(page).unwrap_or_default(),
            tree: FolderTree::read(page, mailbox).unwrap_or_default(),
            search_box: search_box(page),
        }
    }
}

pub struct Switched {
    pub view: MailView,
    /// The view's requests begin after this.
    pub mark: Mark,
    /// Whether the server is known to have sent these rows just now.
    pub was_asked: bool,
    pub question: Option<Question>,
}

/// How the rows on screen compare with those that were there before.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Novelty {
    Same,
    /// No more than new mail in the old view could explain.
    Shifted,
    Replaced,
}

/// How they compare with what the server has just sent.
enum Agreement<'a> {
    /// They are the start of this reply.
    Exact(&'a Call),
    /// The same mail, in an order or a state of the page's own.
    Loose,
    Contradicted,
    NoReadableReply,
}

enum State {
    Clicking(Attempt),
    Typing(Attempt),
    Arriving(Mark),
}

pub struct Switch<'a> {
    change: Change,
    destination: Destination<'a>,
    clock: &'a Clock,
    /// The threads that the page shows as read because we opened them.
    opened: &'a HashSet<String>,
    pub mailbox: Option<&'a str>,
    /// The ids at the top of the old view. A page may scroll back to them before it draws the new one.
    pub old_top: &'a [String],
    pub old_question: Option<&'a Question>,
    /// This change has been answered from the cache before, and that would do now.
    pub expects_cache: bool,
    /// The page was loaded for the command in hand, so loading it again would mend nothing.
    pub is_newly_loaded: bool,
    state: State,
    before: Option<(u64, Vec<String>)>,
    stillness: Stillness<(u64, bool, bool)>,
}

fn ids(list: &ListView) -> Vec<String> {
    list.rows.iter().map(|row| row.key().to_owned()).collect()
}

impl<'a> Switch<'a> {
    pub fn new(change: Change, destination: Destination<'a>, clock: &'a Clock, opened: &'a HashSet<String>) -> Self {
        let state = match destination {
            Destination::Loaded(mark) => State::Arriving(mark),
            Destination::Results(_) => State::Typing(Attempt::default()),
            _ => State::Clicking(Attempt::default()),
        };
        Self {
            change,
            destination,
            clock,
            opened,
            mailbox: None,
            old_top: &[],
            old_question: None,
            expects_cache: false,
            is_newly_loaded: false,
            state,
            before: None,
            stillness: Stillness::default(),
        }
    }

    fn is_selected(&self, view: &MailView) -> bool {
        match self.destination {
            Destination::Folder(path) => {
                !view.list.shows_results && view.tree.at(path).is_some_and(|folder| folder.is_selected)
            }
            Destination::Tab(value) => view.list.tabs.iter().any(|tab| tab.value == value && tab.is_selected),
            Destination::Loaded(_) | Destination::Results(_) => true,
        }
    }

    fn novelty(&self, list: &ListView) -> Novelty {
        const MOST_PUSHED: usize = 3;
        let Some((signature, shown)) = &self.before else { return Novelty::Replaced };
        let compare = |old: &[String]| {
            let kept = list.rows.iter().filter(|row| old.iter().any(|key| key == row.key())).count();
            let is_mostly_kept = (kept > 0 || old.is_empty())
                && old.len() <= kept + MOST_PUSHED
                && list.rows.len() <= kept + MOST_PUSHED;
            if is_mostly_kept { Novelty::Shifted } else { Novelty::Replaced }
        };
        if list.signature() == *signature {
            Novelty::Same
        } else if self.old_top.is_empty() {
            compare(shown)
        } else {
            compare(shown).min(compare(self.old_top))
        }
    }

    /// Leaves out what the old view has asked for since, and searches for other words.
    fn may_be_ours(&self, call: &Call) -> bool {
        let question = &call.question;
        match (self.destination, &question.query) {
            (Destination::Results(query), Some(asked)) if asked.contains(&query.trim().to_lowercase()) => true,
            (Destination::Results(query), Some(asked)) => !query.to_lowercase().starts_with(asked),
            (_, Some(_)) => false,
            _ if self.change.may_look_the_same() || call.kind != RequestKind::List => true,
            _ => {
                question.folder.is_none()
                    || self.old_question.is_none_or(|old| old.query.is_some() || old.differs_from(question))
            }
        }
    }

    fn is_surely_ours(&self, call: &Call) -> bool {
        let names_another_view = self.old_question.is_some_and(|old| old.differs_from(&call.question));
        self.change.may_look_the_same() || names_another_view || call.kind == RequestKind::Search
    }

    /// Whether a row shows what the server has just said of it, and not an older state.
    fn is_up_to_date(&self, row: &ShownRow, seen: &Seen<'_, MailView>, mark: Mark) -> bool {
        let Some((record, _)) = record_of(&seen.replies.records, (&row.id, row.stamp.as_ref()), mark.0, self.clock)
        else {
            return false;
        };
        let differ =
            |shown: Option<bool>, sent: Option<bool>| shown.zip(sent).is_some_and(|(shown, sent)| shown != sent);
        let shown_flag = (row.marks.flagged || row.marks.unknown_words == Some(0)).then_some(row.marks.flagged);
        let is_read_alike = self.opened.contains(&row.id) || !differ(row.marks.read, record.is_read);
        record.differs_by_folder || (is_read_alike && !differ(shown_flag, record.is_flagged))
    }

    fn agreement<'c>(&self, seen: &Seen<'_, MailView>, calls: &Calls<'c>, mark: Mark) -> Agreement<'c> {
        let list = &seen.view.list;
        let mut first_pages = calls.readable().filter(|(call, _)| !call.question.is_continuation).rev().peekable();
        let Some((latest, batch)) = first_pages.peek().copied() else { return Agreement::NoReadableReply };
        if list.rows.is_empty() {
            return match (list.says_empty, batch.is_empty) {
                (true, true) => Agreement::Exact(latest),
                (true, false) => Agreement::Contradicted,
                (false, _) => Agreement::Loose,
            };
        }
        if !list.rows.iter().all(|row| calls.readable().any(|(_, batch)| row.is_in(batch))) {
            return Agreement::Contradicted;
        }
        let leads = |batch: &Batch| {
            let distinct = list.rows.iter().map(ShownRow::key).collect::<HashSet<_>>().len();
            !batch.is_empty && batch.ids.iter().take(distinct).all(|id| list.rows.iter().any(|row| row.may_be(id)))
        };
        match first_pages.find(|(_, batch)| leads(batch)) {
            Some((call, _)) if list.rows.iter().all(|row| self.is_up_to_date(row, seen, mark)) => {
                Agreement::Exact(call)
            }
            _ => Agreement::Loose,
        }
    }

    /// How long the page has to be quiet before its rows count as the new ones. `None` when they never will.
    fn needed_quiet(
        &self,
        list: &ListView,
        agreement: &Agreement<'_>,
        is_drawn_after_reply: Option<bool>,
    ) -> Option<Ms> {
        use Novelty::{Replaced, Same, Shifted};
        let is_search = matches!(self.destination, Destination::Results(_));
        // Another folder, tab or search has other rows, unless both have none.
        let may_be_unchanged = self.change.may_look_the_same() || list.says_empty;
        let after_search = self.old_question.is_some_and(|old| old.query.is_some());
        Some(match (agreement, self.novelty(list)) {
            (Agreement::Exact(_), Replaced) => 0,
            (Agreement::Exact(_), _) if self.change.may_look_the_same() => 0,
            (Agreement::Exact(call), Shifted) if self.is_surely_ours(call) => 0,
            (Agreement::Exact(call), Same) if self.is_surely_ours(call) && (!is_search || after_search) => {
                allowance::DRAWING
            }
            (Agreement::Exact(call), Same) if self.is_surely_ours(call) || list.says_empty => allowance::LATE_DRAWING,
            (Agreement::Exact(_), Same) => return None,
            _ if list.is_busy => allowance::NOTHING_MORE,
            // The page picks its own top results.
            (Agreement::Loose, Replaced) if is_search => allowance::DRAWING,
            (Agreement::Contradicted, Same) => return None,
            (Agreement::Contradicted, _) if list.says_empty => return None,
            (_, Same) if !may_be_unchanged => return None,
            // A list can look empty just before its request leaves.
            (Agreement::NoReadableReply, Replaced) if list.says_empty => match is_drawn_after_reply {
                Some(true) => allowance::LATE_REQUEST,
                _ => allowance::LATE_DRAWING,
            },
            (Agreement::NoReadableReply, Replaced) => match is_drawn_after_reply {
                Some(true) => allowance::DRAWING,
                Some(false) => allowance::LATE_DRAWING,
                None if self.expects_cache => 0,
                None if self.change == Change::Load => allowance::LATE_REQUEST,
                None => allowance::REQUEST,
            },
            (Agreement::NoReadableReply, _) if is_drawn_after_reply.is_none() && self.change.may_look_the_same() => {
                allowance::LATE_REQUEST
            }
            _ => allowance::LATE_DRAWING,
        })
    }

    fn failure(&self, list: &ListView) -> Error {
        if !self.is_newly_loaded {
            return stale("Outlook did not show the list that was asked for").with_symptom(Symptom::NoReaction);
        }
        Error::ui_changed(match self.destination {
            _ if !list.has_content() => "the message list shows neither rows that we can read nor that it is empty",
            Destination::Results(_) => "the list did not change to the results of the search",
            Destination::Tab(_) => "the list did not change to the tab that was asked for",
            _ => "the list did not change to the folder that was asked for",
        })
    }

    fn arrive(&mut self, seen: &Seen<'_, MailView>, mark: Mark) -> Result<Step<Switched>> {
        let list = &seen.view.list;
        let calls = seen.replies.since(mark, self.change.kinds()).only(|call| self.may_be_ours(call));
        calls.check(seen.now)?;
        let is_selected = self.is_selected(seen.view);
        let still = self.stillness.observe(&(list.signature(), is_selected, list.is_busy), seen.now);
        let agreement = self.agreement(seen, &calls, mark);
        // The page asks for its next rows as soon as it has drawn the first.
        let calls = calls.only(|call| !call.question.is_continuation);
        if calls.is_unsettled() {
            return Ok(Step::Wait);
        }
        let quiet = calls.quiet(still, seen.now);
        let is_drawn_after_reply = calls.first_reply().map(|replied| seen.now - still >= replied);
        let needed = self.needed_quiet(list, &agreement, is_drawn_after_reply);
        let is_waiting_for_unknown = quiet == 0 && calls.has_unanswered() && !self.expects_cache;
        if is_selected && list.has_content() && needed.is_some_and(|needed| quiet >= needed) && !is_waiting_for_unknown
        {
            let question = match agreement {
                Agreement::Exact(call) => Some(call),
                _ => calls.iter().rfind(|call| call.kind.is_data()),
            };
            let question = question.map(|call| call.question.clone());
            return Ok(Step::Done(Switched {
                view: seen.view.clone(),
                mark,
                was_asked: calls.is_answered(),
                question,
            }));
        }
        if let Some(failure) = list.failure.as_ref().filter(|_| quiet > allowance::LATE_REQUEST) {
            return Err(stale(&format!("Outlook says \"{failure}\"")));
        }
        let is_worth_waiting = self.is_newly_loaded && is_selected;
        let limit = if is_worth_waiting { allowance::UNREADABLE } else { allowance::NOTHING_MORE };
        let is_hopeless = quiet > limit.min(seen.patience / 2).max(needed.unwrap_or(0)) && !list.is_busy;
        if is_hopeless { Err(self.failure(list)) } else { Ok(Step::Wait) }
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
        MailView::read(page, self.mailbox)
    }

    fn identify(view: &mut MailView, records: &Records, clock: &Clock) {
        name_rows(&mut view.list.rows, records, clock);
    }

    fn decide(&mut self, seen: &Seen<'_, MailView>) -> Result<Step<Switched>> {
        let view = seen.view;
        let action = match self.destination {
            Destination::Folder(path) => view.tree.at(path).and_then(|folder| folder.open).map(Action::Click),
            Destination::Tab(value) => {
                view.list.tabs.iter().find(|tab| tab.value == value).and_then(|tab| tab.show).map(Action::Click)
            }
            Destination::Results(query) => view.search_box.map(|target| Action::Type(target, query.into())),
            Destination::Loaded(_) => None,
        };
        let (attempted, is_typing) = match &mut self.state {
            State::Arriving(mark) => {
                let mark = *mark;
                return self.arrive(seen, mark);
            }
            State::Clicking(attempt) => (attempt.step(seen, action), false),
            State::Typing(attempt) => (attempt.step(seen, action), true),
        };
        match attempted {
            Attempted::Try(action) => {
                self.before = Some((view.list.signature(), ids(&view.list)));
                Ok(action.into())
            }
            Attempted::Reached(_) if is_typing => {
                self.state = State::Arriving(seen.replies.mark);
                Ok(Step::Act(Action::Enter))
            }
            Attempted::Reached(mark) => {
                self.state = State::Arriving(mark);
                self.arrive(seen, mark)
            }
            Attempted::Failed if is_typing => Err(cannot_type(view.search_box.is_some())),
            Attempted::Failed => Err(Error::ui_changed(
                "a folder or tab cannot be clicked, perhaps because a dialog that we do not know covers it",
            )),
        }
    }
}
