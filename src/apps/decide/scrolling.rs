//! Scrolls a list. Scrolling by script is quick, but some lists move, or load more, only for the mouse wheel.

use super::{Action, Ms, Reason, Seen, wait_limit};
use crate::{browser::Scroll, page::Control};

/// The tries at one movement: by script, and then with the wheel. Take a new one when the list has moved.
#[derive(Default)]
pub struct ScrollRetry {
    tries: u64,
    tried_at: Ms,
    has_just_tried: bool,
}

pub enum ScrollStep {
    Act(Action),
    Wait,
    /// All has been tried, and the page has been quiet for this long since.
    Spent(Ms),
}

impl ScrollRetry {
    pub const WAITING: Reason = "the list has yet to answer a scroll";

    pub fn has_begun(&self) -> bool {
        self.tries > 0
    }

    fn since_last_try(&self, now: Ms) -> Ms {
        now - self.tried_at
    }

    pub fn climb<V>(
        &mut self,
        (item, to): (Control, Scroll),
        wheel_turns: u64,
        quiet: Ms,
        seen: &Seen<'_, V>,
    ) -> ScrollStep {
        let quiet = quiet.min(self.since_last_try(seen.now));
        let has_missed = std::mem::take(&mut self.has_just_tried) && !seen.has_acted;
        let action = match self.tries {
            0 => Action::Scroll(item, to),
            // The item was drawn anew before we reached it, so there is no answer to wait for.
            1 if has_missed => return ScrollStep::Act(Action::Scroll(item, to)),
            tries if tries > wheel_turns => return ScrollStep::Spent(quiet),
            // A list that has not answered one turn may only be slow, so each gets longer than the last.
            tries if quiet > wait_limit::BEFORE_WHEEL * (2 * tries - 1) => Action::Wheel(item, to),
            _ => return ScrollStep::Wait,
        };
        (self.tries, self.tried_at, self.has_just_tried) = (self.tries + 1, seen.now, true);
        ScrollStep::Act(action)
    }
}

/// What shows where a list stands.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Place {
    /// Its first item is on screen.
    Beginning,
    /// Its scroller is at the beginning. That changes at once, and the items a moment later.
    ScrolledToBeginning,
    /// It is at its beginning if it no longer moves.
    Unknown,
    Elsewhere,
}

pub enum Rewinding {
    Act(Action),
    Wait,
    There,
    Stuck,
}

/// Brings a list to its beginning, since an earlier command may have left it elsewhere.
#[derive(Default)]
pub struct Rewind(ScrollRetry);

impl Rewind {
    pub const WAITING: Reason = "the list is not at its beginning";

    pub fn has_scrolled(&self) -> bool {
        self.0.has_begun()
    }

    pub fn step<V>(&mut self, place: Place, way: (Control, Scroll), still: Ms, seen: &Seen<'_, V>) -> Rewinding {
        let (wheel_turns, time_limit, outcome) = match place {
            Place::Beginning => return Rewinding::There,
            Place::ScrolledToBeginning => {
                let is_drawn =
                    !self.has_scrolled() || still.min(self.0.since_last_try(seen.now)) >= wait_limit::DRAWING;
                return if is_drawn { Rewinding::There } else { Rewinding::Wait };
            }
            Place::Unknown => (1, wait_limit::AFTER_WHEEL, Rewinding::There),
            Place::Elsewhere => (2, wait_limit::NOTHING_MORE, Rewinding::Stuck),
        };
        match self.0.climb(way, wheel_turns, still, seen) {
            ScrollStep::Act(action) => Rewinding::Act(action),
            ScrollStep::Spent(quiet) if quiet > time_limit => outcome,
            ScrollStep::Spent(_) | ScrollStep::Wait => Rewinding::Wait,
        }
    }
}
