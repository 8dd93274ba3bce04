//! Defines the state machines that decide when a page is ready. They do no I/O and read no clock.
//!
//! A machine is given a parsed page, the requests with their replies, and the time. It answers with the next step and
//! the reason for it. `Driver::run` runs any of them against the browser, and `simulation` runs them against simulated
//! pages in virtual time.

mod basic;
#[cfg(test)]
mod cases;
mod pace;
mod replies;
mod scrolling;
#[cfg(test)]
pub mod simulation;
mod start_up;
pub mod wait_limit;

pub use basic::{Appear, Attempt, Attempted, Click, Fill, Submit, cannot_type};
pub use pace::{Ms, Pace, Stillness};
pub use replies::{Call, Calls, Drawn, Replies, Reply, UNANSWERED, expired, stale};
pub use scrolling::{Place, Rewind, Rewinding, ScrollRetry, ScrollStep};
pub use start_up::{Landmark, StartUp, is_start_unseen};

use crate::{
    browser::Scroll,
    error::Error,
    page::{Control, Snapshot, dates::Clock, locators::Locator, responses::Records},
};

/// All that a machine can have done to a page.
#[derive(Debug, Clone, PartialEq)]
pub enum Action {
    Click(Control),
    /// By script, or with the wheel where that moves nothing.
    Scroll(Control, Scroll),
    Wheel(Control, Scroll),
    Type(Control, String),
    /// Only right after `Type`. It is not pressed if the focus has left that box.
    Enter,
    Escape,
    /// Lets the page believe that it has the focus.
    Focus,
}

/// Why a machine decided as it did, for `-v` and for a time-out's message. It is a literal, so it can hold no mail.
pub type Reason = &'static str;

pub enum Step<T> {
    Wait(Reason),
    Act(Action),
    Done(T, Reason),
}

pub struct Fail(pub Error, pub Reason);

pub type Decision<T> = Result<Step<T>, Fail>;

/// What speaks for taking the page as it is, and how long it has to be quiet for that to be enough.
#[derive(Debug, Clone, Copy)]
pub enum Evidence {
    After(Ms, Reason),
    /// No wait makes it the page that was asked for.
    Never(Reason),
}

impl Evidence {
    pub fn hold(self, quiet: Ms) -> bool {
        matches!(self, Self::After(needed, _) if quiet >= needed)
    }

    pub fn reason(self) -> Reason {
        let (Self::After(_, reason) | Self::Never(reason)) = self;
        reason
    }
}

/// One look at the page.
pub struct Seen<'a, V> {
    pub view: &'a V,
    pub replies: &'a Replies,
    pub now: Ms,
    /// The caller's time-out.
    pub time_limit: Ms,
    /// Whether the last step was an action that reached its target.
    pub has_acted: bool,
}

/// The regions that a machine reads. With none, or where one that is always there is missing, it is given the whole page.
#[derive(Clone, Copy, Default)]
pub struct Regions {
    pub locators: &'static [&'static Locator],
    pub has_bodies: bool,
}

impl Regions {
    pub fn include(self, others: Self) -> bool {
        let has = |other: &&Locator| self.locators.iter().any(|own| own.name == other.name);
        let has_all = self.locators.is_empty() || (!others.locators.is_empty() && others.locators.iter().all(has));
        has_all && self.has_bodies == others.has_bodies
    }
}

pub trait Machine {
    type View;
    type Output;

    /// What it waits for, in the words of a time-out's message.
    fn goal(&self) -> &'static str;

    fn regions(&self) -> Regions {
        Regions::default()
    }

    fn read(&self, page: &Snapshot) -> Self::View;

    /// Gives the items that the page shows without an id those of their records, which may come after the page has them.
    fn identify(_: &mut Self::View, _: &Records, _: &Clock) {}

    fn decide(&mut self, seen: &Seen<'_, Self::View>) -> Decision<Self::Output>;

    /// How far it has come. The time-out counts from the last change of this.
    fn progress(&self) -> Option<String> {
        None
    }
}
