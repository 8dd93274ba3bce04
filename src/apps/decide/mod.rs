//! Every wait, as a state machine with no I/O and no clock of its own.
//!
//! A machine is given what was seen: a parsed page, the requests and their replies, and the time. It answers with the
//! next step. `Driver::run` is the one loop that runs any of them against the browser, and `simulation` runs them
//! against simulated pages in virtual time.

pub mod allowance;
mod answer;
mod basic;
mod gathered;
mod opening;
mod pace;
mod replies;
mod scan;
mod seek;
#[cfg(test)]
mod simulation;
mod start_up;
mod start_up_faults;
mod switch;
mod walk;
mod week;
mod week_evidence;

pub use answer::AwaitAnswer;
pub use basic::{Appear, AwaitDownload, Click, Fill};
pub use gathered::Gathered;
pub use opening::{Depth, Entrance, Opened, Opening, not_found};
pub use pace::{Ms, Pace};
pub use replies::{Call, Replies, Reply, expired, stale};
pub use scan::{End, Listed, Scan, Scanned};
pub use seek::Seek;
pub use start_up::{Landmark, StartUp};
pub use switch::{Change, Destination, MailView, Switch, Switched};
pub use walk::{Direction, StripView, Walk, Walked};
pub use week::{CALENDAR, WeekReading};
pub use week_evidence::{Week, WeekFetch};

use crate::{
    browser::Scroll,
    error::Result,
    page::{Control, Snapshot, anchors::Anchor, dates::Clock, responses::Records},
};

/// All that a machine can have done to a page.
#[derive(Debug, Clone, PartialEq)]
pub enum Action {
    Click(Control),
    /// By script, or with the wheel where that moves nothing.
    Scroll(Control, Scroll),
    Wheel(Control, Scroll),
    Type(Control, String),
    /// Only right after `Type`, which leaves the focus in its box.
    Enter,
    Escape,
    /// Lets the page believe that it has the focus.
    Focus,
}

pub enum Step<T> {
    Wait,
    Act(Action),
    Done(T),
}

/// One look at the page.
pub struct Seen<'a, V> {
    pub view: &'a V,
    pub replies: &'a Replies,
    pub now: Ms,
    /// The caller's time-out.
    pub patience: Ms,
    /// Whether the last step was an action that reached its target.
    pub has_acted: bool,
}

/// The regions that a machine reads. With none, or where one that is always there is missing, it is given the whole page.
#[derive(Clone, Copy, Default)]
pub struct Regions {
    pub anchors: &'static [&'static Anchor],
    pub has_bodies: bool,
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

    fn decide(&mut self, seen: &Seen<'_, Self::View>) -> Result<Step<Self::Output>>;

    /// How far it has come. The time-out counts from the last change of this.
    fn progress(&self) -> Option<String> {
        None
    }
}
