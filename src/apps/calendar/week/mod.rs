//! Reads the week that is showing: waits until it has loaded, uncovers the events that it hides, and may click one.

#[cfg(test)]
mod cases;
mod evidence;
#[cfg(test)]
mod scripted;
#[cfg(test)]
mod simulation;

use evidence::{Loading, WeekEvidence, WeekView};
pub use evidence::{Week, WeekFetch};
use jiff::civil::Date;

use crate::{
    apps::decide::{Action, Attempt, Attempted, Decision, Machine, Reason, Regions, Seen, Step, Stillness, wait_limit},
    browser::Scroll,
    page::{
        Snapshot,
        calendar::{Count, Entry, EventReader, Grid},
        dates::Clock,
        locators::{self, Locator},
        responses::Records,
    },
};

pub const CALENDAR: Regions = {
    static LOCATORS: [&Locator; 9] = [
        &locators::SURFACE,
        &locators::CALENDAR_MODULE,
        &locators::WEEK_TOOLBAR,
        &locators::WEEK_BUTTON,
        &locators::DAY_COLUMN,
        &locators::CALENDAR_CHOICE_LIST,
        &locators::LIVE_REGION,
        &locators::CALENDAR_FILTER,
        &locators::PEEK,
    ];
    Regions { locators: &LOCATORS, has_bodies: false }
};

enum State {
    Loading,
    /// Clicking the next overflow button.
    Unfolding(Attempt),
    /// It either makes room in the row, or opens a pop-up.
    AwaitingHidden,
    ClosingPopup,
    /// Off-screen hours may be missing until they are scrolled to.
    Scrolling(usize),
    Clicking(Attempt),
}

pub struct WeekReading<'a> {
    evidence: WeekEvidence<'a>,
    state: State,
    popups: usize,
    overflow_day: Option<Date>,
    unopened: usize,
    /// Why the tiles count as this week's.
    proof: Reason,
    stillness: Stillness<(Vec<String>, Option<Count>, bool)>,
}

impl<'a> WeekReading<'a> {
    /// `wanted` is clicked as soon as it is on screen.
    pub fn new(fetch: WeekFetch, clock: &'a Clock, wanted: Option<&'a Entry>) -> Self {
        Self {
            evidence: WeekEvidence::new(fetch, clock, wanted),
            state: State::Loading,
            popups: 0,
            overflow_day: None,
            unopened: 0,
            proof: "",
            stillness: Stillness::default(),
        }
    }

    /// Opens the next overflow button, or scrolls on, or ends.
    fn go_on(&mut self, seen: &Seen<'_, WeekView>, scrolls: usize) -> Decision<Week> {
        const SCROLLS: [Scroll; 4] = [Scroll::Start, Scroll::Page, Scroll::Page, Scroll::Page];
        let grid = &seen.view.grid;
        let short_by = self.evidence.short_by(seen);
        self.stillness.restart();
        if self.evidence.found.is_some() {
            self.state = State::Clicking(Attempt::default());
            return self.decide(&Seen { has_acted: false, ..*seen });
        }
        if let Some((day, _)) = grid.overflows.get(self.popups) {
            (self.state, self.overflow_day) = (State::Unfolding(Attempt::default()), *day);
            return self.decide(&Seen { has_acted: false, ..*seen });
        }
        let may_be_off_screen = short_by.is_some_and(|short_by| short_by > 0) && self.evidence.week.unreadable == 0;
        if let Some((hours, to)) = grid.hours.zip(SCROLLS.get(scrolls)).filter(|_| may_be_off_screen) {
            self.state = State::Scrolling(scrolls + 1);
            return Ok(Step::Act(Action::Scroll(hours, *to)));
        }

        self.evidence.week.short_by =
            short_by.unwrap_or_default().max(self.evidence.week.unreadable).max(self.unopened);
        self.evidence.week.grid = grid.clone();
        Ok(Step::Done(std::mem::take(&mut self.evidence.week), self.proof))
    }

    fn click_wanted(&mut self, seen: &Seen<'_, WeekView>, mut attempt: Attempt) -> Decision<Week> {
        self.evidence.found = None;
        self.evidence.keep_tiles(seen);
        self.evidence.keep_popup(seen);
        let attempted = attempt.step(seen, self.evidence.found.map(Action::Click));
        self.state = State::Clicking(attempt);
        let reason = match attempted {
            Attempted::Try(action) => return Ok(Step::attempt(action)),
            Attempted::Reached(mark) => {
                self.evidence.week.clicked = Some(mark);
                "the event has been clicked"
            }
            Attempted::Failed => "the event is out of reach",
        };
        Ok(Step::Done(std::mem::take(&mut self.evidence.week), reason))
    }
}

impl Machine for WeekReading<'_> {
    type View = WeekView;
    type Output = Week;

    fn goal(&self) -> &'static str {
        "the calendar's events"
    }

    /// A pop-up can be anywhere.
    fn regions(&self) -> Regions {
        if matches!(self.state, State::Loading | State::Unfolding(_)) { CALENDAR } else { Regions::default() }
    }

    fn read(&self, page: &Snapshot) -> WeekView {
        let in_popup = if matches!(self.state, State::Loading) {
            Vec::new()
        } else {
            Grid::overflow_tiles(page, self.overflow_day)
        };
        WeekView { grid: Grid::read(page).unwrap_or_default(), in_popup }
    }

    fn identify(view: &mut WeekView, records: &Records, clock: &Clock) {
        EventReader { clock, records, since: 0, is_current: false }.name_tiles(&mut view.grid);
    }

    fn decide(&mut self, seen: &Seen<'_, WeekView>) -> Decision<Week> {
        let grid = &seen.view.grid;
        let labels = grid.tiles.iter().map(|tile| tile.text.clone()).collect();
        let still = self.stillness.observe(&(labels, grid.count.clone(), grid.is_busy), seen.now);
        match &mut self.state {
            State::Loading => match self.evidence.loading(seen, still)? {
                Loading::Pending(reason) => Ok(Step::Wait(reason)),
                Loading::Proven(reason) => {
                    self.proof = reason;
                    self.go_on(seen, 0)
                }
            },
            State::Unfolding(attempt) => {
                match attempt.step(seen, grid.overflows.get(self.popups).map(|(_, button)| Action::Click(*button))) {
                    Attempted::Try(action) => {
                        self.evidence.week.grid.tiles.clone_from(&grid.tiles);
                        Ok(Step::attempt(action))
                    }
                    Attempted::Reached(_) | Attempted::Failed => {
                        self.state = State::AwaitingHidden;
                        self.stillness.restart();
                        self.decide(seen)
                    }
                }
            }
            State::AwaitingHidden if grid.tiles.len() > self.evidence.week.grid.tiles.len() => {
                self.evidence.keep_tiles(seen);
                self.go_on(seen, 0)
            }
            State::AwaitingHidden if !seen.view.in_popup.is_empty() || still > wait_limit::LATE_DRAWING => {
                self.evidence.keep_popup(seen);
                self.popups += 1;
                self.unopened += usize::from(seen.view.in_popup.is_empty());
                if self.evidence.found.is_some() {
                    return self.go_on(seen, 0);
                }
                self.state = State::ClosingPopup;
                Ok(Step::Act(Action::Escape))
            }
            &mut State::Clicking(attempt) => self.click_wanted(seen, attempt),
            State::ClosingPopup => self.go_on(seen, 0),
            &mut State::Scrolling(scrolls) if still > wait_limit::DRAWING => {
                self.evidence.keep_tiles(seen);
                self.go_on(seen, scrolls)
            }
            State::AwaitingHidden => Ok(Step::Wait("the events behind a button have not come")),
            State::Scrolling(_) => Ok(Step::Wait("the hours that were scrolled to are being drawn")),
        }
    }
}
