//! Scrolls through one of Teams' lists and merges its items by id. Teams gives no count, so the end has to be
//! recognised by other signs.

#[cfg(test)]
mod cases;
#[cfg(test)]
mod scripted;
#[cfg(test)]
mod simulation;

use crate::{
    apps::decide::{
        Action, Decision, Drawn, Fail, Machine, Ms, Place, Reason, Rewind, Rewinding, ScrollRetry, ScrollStep, Seen,
        Step, Stillness, UNANSWERED, wait_limit,
    },
    browser::{Mark, RequestKind, Scroll},
    error::Error,
    page::{
        Scrolled, Snapshot,
        teams::{Item, Strip},
    },
};

const KNOWN: &[RequestKind] = &[RequestKind::Chats];
/// Teams also loads by requests that we do not recognise.
const DATA: &[RequestKind] = &[RequestKind::Chats, RequestKind::Other];

/// A list that has shown that it loads by a spinner or a button has ended when it shows neither. Any other may only be slow.
pub const UNMARKED_END: &str = "nothing shows where it ends";

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Direction {
    Down,
    /// A chat runs upwards from its newest message.
    Up,
}

impl Direction {
    fn far_end(self) -> Scrolled {
        if self == Self::Up { Scrolled::Start } else { Scrolled::End }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct StripView<T> {
    pub strip: Option<Strip<T>>,
    pub says_empty: bool,
}

pub struct Walked<T> {
    /// In the order in which they were met.
    pub items: Vec<Item<T>>,
    /// The caller wanted no more.
    pub had_enough: bool,
    /// Why the end is not proven, if it is not.
    pub doubt: Option<&'static str>,
    pub has_unsent: bool,
    /// If the walk got there.
    pub end: Option<ListEnd>,
}

#[derive(Clone, Default)]
pub struct ListEnd {
    /// The ids that showed there, the farthest last.
    pub screen: Vec<String>,
    pub is_proven: bool,
}

enum State {
    /// Until what was being fetched at the first look is drawn. With the mark before those requests, and that time.
    Arriving(Option<(Mark, Ms)>),
    Rewinding,
    Walking,
    /// Back to the beginning, where new activity puts an item. With why the walk has ended.
    Returning(Reason),
}

pub struct Walk<'a, T> {
    name: &'static str,
    read: &'a dyn Fn(&Snapshot) -> StripView<T>,
    is_enough: &'a dyn Fn(&[Item<T>]) -> bool,
    direction: Direction,
    /// The list's requests begin after this.
    mark: Mark,
    /// Leaves the last items on screen, for a click.
    pub stays: bool,
    /// What showed where this list was last found to end. Finding its last item there again needs no wait for more.
    pub known_end: ListEnd,
    state: State,
    walked: Walked<T>,
    /// Where the requests stood when we last asked for more.
    asked_at: Mark,
    /// The items that showed at the beginning. Back there, they prove that it has been drawn.
    first_screen: Option<Vec<String>>,
    has_scrolled: bool,
    /// The list has shown a spinner, or a button for more.
    marks_loading: bool,
    was_at_end: bool,
    scroll_retry: ScrollRetry,
    rewind: Rewind,
    clicks: usize,
    has_just_clicked: bool,
    stillness: Stillness<Vec<String>>,
}

fn ids<T>(strip: &Strip<T>) -> Vec<String> {
    strip.items.iter().map(|item| item.id.clone()).collect()
}

impl<'a, T: Clone> Walk<'a, T> {
    pub fn new(
        (name, direction): (&'static str, Direction),
        mark: Mark,
        read: &'a dyn Fn(&Snapshot) -> StripView<T>,
        is_enough: &'a dyn Fn(&[Item<T>]) -> bool,
    ) -> Self {
        Self {
            name,
            read,
            is_enough,
            direction,
            mark,
            stays: false,
            known_end: ListEnd::default(),
            state: State::Arriving(None),
            walked: Walked { items: Vec::new(), had_enough: false, doubt: None, has_unsent: false, end: None },
            asked_at: mark,
            first_screen: None,
            has_scrolled: false,
            marks_loading: false,
            was_at_end: false,
            scroll_retry: ScrollRetry::default(),
            rewind: Rewind::default(),
            clicks: 0,
            has_just_clicked: false,
            stillness: Stillness::default(),
        }
    }

    fn in_order<'s>(&self, strip: &'s Strip<T>) -> Vec<&'s Item<T>> {
        if self.direction == Direction::Up { strip.items.iter().rev().collect() } else { strip.items.iter().collect() }
    }

    /// The page gets time to answer whatever we do.
    fn act(&mut self, action: Action) -> Decision<Walked<T>> {
        self.stillness.restart();
        Ok(Step::Act(action))
    }

    fn rewind(&mut self, strip: &Strip<T>, still: Ms, seen: &Seen<'_, StripView<T>>) -> Rewinding {
        let (beginning, to) = match self.direction {
            Direction::Up => (Scrolled::End, Scroll::End),
            Direction::Down => (Scrolled::Start, Scroll::Start),
        };
        let Some(item) = strip.items.first().and_then(|item| item.scroll) else { return Rewinding::There };
        let is_there = strip.scrolled.is_none_or(|scrolled| scrolled == beginning || scrolled == Scrolled::Fits);
        let is_drawn = self.first_screen.as_ref() == Some(&ids(strip));
        let place = match (is_there, is_drawn) {
            (true, true) => Place::Beginning,
            (true, false) => Place::ScrolledToBeginning,
            (false, _) => Place::Elsewhere,
        };
        self.rewind.step(place, (item, to), still, seen)
    }

    /// Teams shows its stored copy of a list while it asks for the list, and that copy can end where the list does.
    fn why_it_may_be_stored(&mut self, seen: &Seen<'_, StripView<T>>, still: Ms) -> Option<Reason> {
        let State::Arriving(first_look) = &mut self.state else { return None };
        let (mark, began) = *first_look.get_or_insert((seen.replies.answered_up_to().max(self.mark), seen.now));
        let calls =
            seen.replies.exactly(mark, KNOWN).only(|call| call.reply.as_ref().is_none_or(|reply| reply.at > began));
        if calls.is_unsettled() {
            return Some(UNANSWERED);
        }
        if calls.drawn(still, seen.now) == Drawn::BeforeReply
            && calls.quiet(still, seen.now) <= wait_limit::LATE_DRAWING
        {
            return Some("a reply may yet be drawn");
        }
        self.state = State::Rewinding;
        None
    }

    /// Why a list that has stopped may have more.
    fn doubt(&self, strip: &Strip<T>, seen: &Seen<'_, StripView<T>>) -> Option<&'static str> {
        match strip.scrolled {
            _ if strip.more.is_some() => Some("Teams did not load the rest"),
            _ if strip.is_busy => Some("Teams was still loading more"),
            _ if seen.replies.exactly(self.asked_at, DATA).has_unanswered() => {
                Some("a request from Teams was still unanswered")
            }
            Some(Scrolled::Fits) => None,
            Some(scrolled) if scrolled != self.direction.far_end() => Some("it stopped scrolling"),
            _ if self.marks_loading => None,
            _ => Some(UNMARKED_END),
        }
    }

    /// Adds the items on screen to those that we have, and says whether there were new ones.
    fn merge(&mut self, shown: &[&Item<T>]) -> bool {
        let items = &mut self.walked.items;
        let had = items.len();
        // New activity puts an item in front of the first. A favourite can be listed twice.
        let in_front =
            shown.iter().position(|item| items.first().is_some_and(|first| first.id == item.id)).unwrap_or(0);
        if !shown[..in_front].iter().any(|item| items.iter().any(|known| known.id == item.id)) {
            items.splice(..0, shown[..in_front].iter().map(|item| (*item).clone()));
        }
        for item in shown {
            match items.iter_mut().rfind(|known| known.id == item.id) {
                Some(known) => known.clone_from(item),
                None => items.push((*item).clone()),
            }
        }
        items.len() > had
    }

    fn walk(&mut self, strip: &Strip<T>, seen: &Seen<'_, StripView<T>>, quiet: Ms) -> Decision<Walked<T>> {
        const MOST_CLICKS: usize = 3;
        let shown = self.in_order(strip);
        if strip.unreadable > 0 {
            self.walked.doubt = Some("some of its items could not be read");
        }
        let has_new_items = self.merge(&shown);
        self.walked.had_enough = (self.is_enough)(&self.walked.items);
        if self.walked.had_enough {
            return self.end(seen, "we have enough");
        }
        // What is added beyond the screen shows only in the scroller.
        let is_at_end = strip.scrolled == Some(self.direction.far_end());
        let screen: Vec<_> = shown.iter().map(|item| item.id.clone()).collect();
        let has_room_for_none =
            (is_at_end || strip.scrolled == Some(Scrolled::Fits)) && strip.more.is_none() && !strip.is_busy;
        // The last item can be in the page all along, and those before it only a moment after a scroll.
        let is_drawn = has_new_items || screen == self.known_end.screen || quiet >= wait_limit::DRAWING;
        if has_room_for_none && is_drawn && !screen.is_empty() && screen.last() == self.known_end.screen.last() {
            self.walked.doubt = self.walked.doubt.or((!self.known_end.is_proven).then_some(UNMARKED_END));
            self.walked.end = Some(ListEnd { screen, ..self.known_end });
            return self.end(seen, "it ends where it did before");
        }
        let has_lengthened = std::mem::replace(&mut self.was_at_end, is_at_end) && !is_at_end;
        if has_new_items || has_lengthened {
            (self.scroll_retry, self.clicks, self.asked_at) = (ScrollRetry::default(), 0, seen.replies.mark);
        }
        // Scrolling to the button can have it drawn anew, and the click then has no answer to wait for.
        let has_missed = std::mem::take(&mut self.has_just_clicked) && !seen.has_acted;
        if let Some(more) = strip.more.filter(|_| has_missed && self.clicks > 0) {
            return self.act(Action::Click(more));
        }
        let is_click_due = self.clicks == 0 || (self.clicks < MOST_CLICKS && quiet > wait_limit::LATE_DRAWING);
        if let Some(more) = strip.more.filter(|_| is_click_due) {
            (self.clicks, self.has_just_clicked, self.has_scrolled) = (self.clicks + 1, true, true);
            return self.act(Action::Click(more));
        }
        if let Some(edge) = shown.last().and_then(|item| item.scroll) {
            let onwards = if self.direction == Direction::Up { Scroll::Before } else { Scroll::Past };
            self.has_scrolled = true;
            match self.scroll_retry.climb((edge, onwards), 1, quiet, seen) {
                ScrollStep::Act(action) => return self.act(action),
                ScrollStep::Wait => return Ok(Step::Wait(ScrollRetry::WAITING)),
                ScrollStep::Spent(_) => {}
            }
        }
        let (needed, reason) = if strip.is_busy {
            (wait_limit::SLOW_VIEW, "the list says that it is loading")
        } else if strip.scrolled == Some(Scrolled::Fits) && strip.more.is_none() {
            (wait_limit::LATE_REQUEST, "the list leaves room on the screen")
        } else {
            (wait_limit::LATE_DRAWING, "no more items come")
        };
        if quiet <= needed.min(seen.time_limit / 2) {
            return Ok(Step::Wait(reason));
        }
        self.walked.doubt = self.walked.doubt.or(self.doubt(strip, seen));
        let is_at_its_end = self.walked.doubt.is_none_or(|doubt| doubt == UNMARKED_END);
        self.walked.end = is_at_its_end.then_some(ListEnd { screen, is_proven: self.walked.doubt.is_none() });
        self.end(seen, self.walked.doubt.unwrap_or(reason))
    }

    fn end(&mut self, seen: &Seen<'_, StripView<T>>, reason: Reason) -> Decision<Walked<T>> {
        (self.state, self.rewind) = (State::Returning(reason), Rewind::default());
        if self.has_scrolled && !self.stays { self.decide(seen) } else { Ok(self.finish(reason)) }
    }

    fn finish(&mut self, reason: Reason) -> Step<Walked<T>> {
        Step::Done(
            Walked { items: std::mem::take(&mut self.walked.items), end: self.walked.end.take(), ..self.walked },
            reason,
        )
    }

    /// A feed is empty at first, and has no proven way to say that it will stay so.
    fn await_items(&mut self, seen: &Seen<'_, StripView<T>>, quiet: Ms) -> Decision<Walked<T>> {
        const EMPTY: Reason = "it says that it is empty";
        const BLANK: Reason = "it shows no item";
        let is_busy = seen.view.strip.as_ref().is_some_and(|strip| strip.is_busy);
        let says_empty = (seen.view.says_empty || self.walked.has_unsent) && self.walked.items.is_empty() && !is_busy;
        let limit = if is_busy { wait_limit::SLOW_VIEW } else { wait_limit::UNREADABLE };
        if says_empty && quiet > wait_limit::LATE_DRAWING {
            Ok(self.finish(EMPTY))
        } else if quiet > limit.min(seen.time_limit / 2) {
            let message = format!("{} shows nothing that we can read, and does not say that it is empty", self.name);
            Err(Fail(Error::ui_changed(message), BLANK))
        } else {
            Ok(Step::Wait(if says_empty { EMPTY } else { BLANK }))
        }
    }
}

impl<T: Clone> Machine for Walk<'_, T> {
    type View = StripView<T>;
    type Output = Walked<T>;

    fn goal(&self) -> &'static str {
        self.name
    }

    fn read(&self, page: &Snapshot) -> StripView<T> {
        (self.read)(page)
    }

    fn decide(&mut self, seen: &Seen<'_, StripView<T>>) -> Decision<Walked<T>> {
        seen.replies.exactly(self.mark, KNOWN).check(seen.now)?;
        let strip = seen.view.strip.as_ref();
        let still = self.stillness.observe(&strip.map(ids).unwrap_or_default(), seen.now);
        let quiet = seen.replies.exactly(self.mark, DATA).quiet(still, seen.now);
        self.walked.has_unsent |= strip.is_some_and(|strip| strip.unsent > 0);
        self.marks_loading |= strip.is_some_and(|strip| strip.is_busy || strip.more.is_some());
        let may_be_stored = self.why_it_may_be_stored(seen, still);
        let Some(strip) = strip.filter(|strip| !strip.items.is_empty() || strip.more.is_some()) else {
            return self.await_items(seen, quiet);
        };
        if let Some(reason) = may_be_stored {
            return Ok(Step::Wait(reason));
        }
        if matches!(self.state, State::Walking) {
            return self.walk(strip, seen, quiet);
        }
        match self.rewind(strip, still, seen) {
            Rewinding::Act(action) => return self.act(action),
            Rewinding::Wait => return Ok(Step::Wait(Rewind::WAITING)),
            Rewinding::Stuck => self.walked.doubt = Some("it could not be scrolled to its beginning"),
            Rewinding::There => {}
        }
        let State::Returning(reason) = self.state else {
            (self.state, self.first_screen) = (State::Walking, Some(ids(strip)));
            return self.walk(strip, seen, quiet);
        };
        let is_new = |item: &&Item<T>| self.walked.items.iter().all(|known| known.id != item.id);
        let newcomers: Vec<_> = self.in_order(strip).into_iter().filter(is_new).cloned().collect();
        self.walked.items.splice(..0, newcomers);
        Ok(self.finish(reason))
    }

    fn progress(&self) -> Option<String> {
        (!self.walked.items.is_empty()).then(|| format!("Read {} items", self.walked.items.len()))
    }
}
