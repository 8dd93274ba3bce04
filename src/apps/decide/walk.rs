//! Scrolls a list of Teams and merges its items by id. Teams gives no count, so an end rests on other signs.

use super::{Action, Machine, Ms, Seen, Step, allowance, pace::Stillness};
use crate::{
    browser::{Mark, RequestKind, Scroll},
    error::{Error, Result},
    page::{
        Scrolled, Snapshot,
        teams::{Item, Strip},
    },
};

const DATA: &[RequestKind] = &[RequestKind::Chats, RequestKind::Other];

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
}

enum State {
    /// To where the list begins, since an earlier command may have left it elsewhere.
    Rewinding,
    Walking,
    /// Back to the beginning, where new activity puts an item.
    Returning,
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
    state: State,
    walked: Walked<T>,
    /// Where the requests stood when we last asked for more.
    asked_at: Mark,
    has_scrolled: bool,
    was_at_end: bool,
    wheel_turns: usize,
    clicks: usize,
    stillness: Stillness<Vec<String>>,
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
            state: State::Rewinding,
            walked: Walked { items: Vec::new(), had_enough: false, doubt: None, has_unsent: false },
            asked_at: mark,
            has_scrolled: false,
            was_at_end: false,
            wheel_turns: 0,
            clicks: 0,
            stillness: Stillness::default(),
        }
    }

    fn in_order<'s>(&self, strip: &'s Strip<T>) -> Vec<&'s Item<T>> {
        if self.direction == Direction::Up { strip.items.iter().rev().collect() } else { strip.items.iter().collect() }
    }

    /// The page gets time to answer whatever we do.
    fn act(&mut self, action: Action) -> Result<Step<Walked<T>>> {
        self.stillness.restart();
        Ok(Step::Act(action))
    }

    /// `None` once the list is at its beginning, or will not go there.
    fn rewind(&mut self, strip: &Strip<T>, still: Ms) -> Option<Option<Action>> {
        let (beginning, to) = if self.direction == Direction::Up {
            (Scrolled::End, Scroll::End)
        } else {
            (Scrolled::Start, Scroll::Start)
        };
        let item = strip.items.first()?.scroll?;
        let is_there = strip.scrolled.is_none_or(|scrolled| scrolled == beginning || scrolled == Scrolled::Fits);
        match self.wheel_turns {
            // The position changes at once, and the items a moment later.
            0 if is_there => None,
            _ if is_there => (still < allowance::DRAWING).then_some(None),
            3.. if still > allowance::AFTER_WHEEL => {
                self.walked.doubt = Some("it could not be scrolled to its beginning");
                None
            }
            turns if turns == 0 || (turns < 3 && still > allowance::BEFORE_WHEEL) => {
                self.wheel_turns += 1;
                Some(Some(if turns == 0 { Action::Scroll(item, to) } else { Action::Wheel(item, to) }))
            }
            _ => Some(None),
        }
    }

    /// Why a list that has stopped may have more.
    fn doubt(&self, strip: &Strip<T>, seen: &Seen<'_, StripView<T>>) -> Option<&'static str> {
        // A list that came by a request that we saw would have made another for more.
        let loads_visibly = seen.replies.exactly(self.mark, &DATA[..1]).is_answered();
        match strip.scrolled {
            _ if strip.more.is_some() => Some("Teams did not load the rest"),
            _ if strip.is_busy => Some("Teams was still loading more"),
            _ if seen.replies.exactly(self.asked_at, DATA).has_unanswered() => {
                Some("a request of Teams was still unanswered")
            }
            Some(Scrolled::Fits) => None,
            Some(scrolled) if scrolled != self.direction.far_end() => Some("it stopped scrolling"),
            _ if loads_visibly => None,
            _ => Some("nothing shows where it ends"),
        }
    }

    fn walk(&mut self, strip: &Strip<T>, seen: &Seen<'_, StripView<T>>, quiet: Ms) -> Result<Step<Walked<T>>> {
        const MOST_CLICKS: usize = 3;
        let (known, shown) = (self.walked.items.len(), self.in_order(strip));
        if strip.unreadable > 0 {
            self.walked.doubt = Some("some of its items could not be read");
        }
        // New activity puts an item in front of the first. A favourite can be listed twice.
        let first = self.walked.items.first();
        let in_front = shown.iter().position(|item| first.is_some_and(|first| first.id == item.id)).unwrap_or(0);
        let is_known = |item: &&Item<T>| self.walked.items.iter().any(|known| known.id == item.id);
        if !shown[..in_front].iter().any(is_known) {
            self.walked.items.splice(..0, shown[..in_front].iter().map(|item| (*item).clone()));
        }
        for item in &shown {
            match self.walked.items.iter_mut().rfind(|known| known.id == item.id) {
                Some(known) => known.clone_from(item),
                None => self.walked.items.push((*item).clone()),
            }
        }
        self.walked.had_enough = (self.is_enough)(&self.walked.items);
        if self.walked.had_enough {
            return self.end(seen);
        }
        // What is added beyond the screen shows only in the scroller.
        let is_at_end = strip.scrolled == Some(self.direction.far_end());
        let has_lengthened = std::mem::replace(&mut self.was_at_end, is_at_end) && !is_at_end;
        let has_grown = self.walked.items.len() > known || has_lengthened;
        if has_grown {
            (self.wheel_turns, self.clicks, self.asked_at) = (0, 0, seen.replies.mark);
        }
        let onwards = if self.direction == Direction::Up { Scroll::Before } else { Scroll::Past };
        let is_click_due = self.clicks == 0 || (self.clicks < MOST_CLICKS && quiet > allowance::LATE_DRAWING);
        let needed = if strip.is_busy {
            allowance::SLOW_VIEW
        } else if strip.scrolled == Some(Scrolled::Fits) && strip.more.is_none() {
            allowance::LATE_REQUEST
        } else {
            allowance::LATE_DRAWING
        };
        match (shown.last().and_then(|item| item.scroll), strip.more) {
            (_, Some(more)) if is_click_due => {
                (self.clicks, self.has_scrolled) = (self.clicks + 1, true);
                self.act(Action::Click(more))
            }
            (Some(edge), _) if has_grown => {
                self.has_scrolled = true;
                self.act(Action::Scroll(edge, onwards))
            }
            (Some(edge), _) if self.wheel_turns == 0 => {
                if quiet <= allowance::BEFORE_WHEEL {
                    return Ok(Step::Wait);
                }
                self.wheel_turns += 1;
                self.act(Action::Wheel(edge, onwards))
            }
            _ if quiet > needed.min(seen.patience / 2) => {
                self.walked.doubt = self.walked.doubt.or(self.doubt(strip, seen));
                self.end(seen)
            }
            _ => Ok(Step::Wait),
        }
    }

    fn end(&mut self, seen: &Seen<'_, StripView<T>>) -> Result<Step<Walked<T>>> {
        (self.state, self.wheel_turns) = (State::Returning, 0);
        if self.has_scrolled && !self.stays { self.decide(seen) } else { Ok(self.finish()) }
    }

    fn finish(&mut self) -> Step<Walked<T>> {
        Step::Done(Walked { items: std::mem::take(&mut self.walked.items), ..self.walked })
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

    fn decide(&mut self, seen: &Seen<'_, StripView<T>>) -> Result<Step<Walked<T>>> {
        seen.replies.exactly(self.mark, &DATA[..1]).check(seen.now)?;
        let strip = seen.view.strip.as_ref();
        let ids = strip.iter().flat_map(|strip| &strip.items).map(|item| item.id.clone()).collect();
        let still = self.stillness.observe(&ids, seen.now);
        let quiet = seen.replies.exactly(self.mark, DATA).quiet(still, seen.now);
        self.walked.has_unsent |= strip.is_some_and(|strip| strip.unsent > 0);
        let Some(strip) = strip.filter(|strip| !strip.items.is_empty() || strip.more.is_some()) else {
            // A feed is empty at first, and has no proven way to say that it will stay so.
            let is_busy = strip.is_some_and(|strip| strip.is_busy);
            let says_empty =
                (seen.view.says_empty || self.walked.has_unsent) && self.walked.items.is_empty() && !is_busy;
            let limit = if is_busy { allowance::SLOW_VIEW } else { allowance::UNREADABLE };
            return match quiet {
                _ if says_empty && quiet > allowance::LATE_DRAWING => Ok(self.finish()),
                _ if quiet > limit.min(seen.patience / 2) => Err(Error::ui_changed(format_args!(
                    "{} shows nothing that we can read, and does not say that it is empty",
                    self.name
                ))),
                _ => Ok(Step::Wait),
            };
        };
        if matches!(self.state, State::Walking) {
            return self.walk(strip, seen, quiet);
        }
        match (self.rewind(strip, still), &self.state) {
            (Some(Some(action)), _) => self.act(action),
            (Some(None), _) => Ok(Step::Wait),
            (None, State::Returning) => {
                let is_new = |item: &&Item<T>| self.walked.items.iter().all(|known| known.id != item.id);
                let newcomers: Vec<_> = self.in_order(strip).into_iter().filter(is_new).cloned().collect();
                self.walked.items.splice(..0, newcomers);
                Ok(self.finish())
            }
            (None, _) => {
                (self.state, self.wheel_turns) = (State::Walking, 0);
                self.walk(strip, seen, quiet)
            }
        }
    }

    fn progress(&self) -> Option<String> {
        (!self.walked.items.is_empty()).then(|| format!("Read {} items", self.walked.items.len()))
    }
}
