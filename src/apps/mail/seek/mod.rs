//! Scrolls the message list to one row.

#[cfg(test)]
mod cases;
#[cfg(test)]
mod scripted;
#[cfg(test)]
mod simulation;

use super::view::LIST;
use crate::{
    apps::decide::{
        Decision, Machine, Ms, Reason, Regions, ScrollRetry, ScrollStep, Seen, Step, Stillness, wait_limit,
    },
    browser::{Mark, RequestKind, Scroll},
    page::{
        Control, Snapshot,
        dates::Clock,
        mail::{ListView, ShownRow, name_rows},
        responses::Records,
    },
};

const GONE: Reason = "it is no longer near its place, or at the top";
/// About how far new mail may have pushed a row down.
const PUSHED_DOWN: usize = 10;
/// A row on the next screen or two needs no word of progress.
const QUIET_SCROLLS: usize = 3;

/// Brings a row on screen, given where it was last seen. Gives `None` if it is no longer near there, or at the top.
pub struct Seek<'a> {
    id: &'a str,
    /// The places to look at, the likeliest last.
    places: Vec<usize>,
    mark: Mark,
    scrolls: usize,
    /// How many screens of rows we have seen.
    screens: usize,
    scroll_retry: ScrollRetry,
    scrolled_from: Option<u64>,
    stillness: Stillness<u64>,
}

impl<'a> Seek<'a> {
    pub fn new(id: &'a str, index: usize, mark: Mark) -> Self {
        // New mail pushes a row down, and a reply lifts it to the top.
        let places = vec![0, index + PUSHED_DOWN, index];
        Self {
            id,
            places,
            mark,
            scrolls: 0,
            screens: 0,
            scroll_retry: ScrollRetry::default(),
            scrolled_from: None,
            stillness: Stillness::default(),
        }
    }

    /// A list that does not number its rows is gone through from its top, to a little beyond the row's old place.
    fn page_through(&mut self, last: Control, quiet: Ms, seen: &Seen<'_, ListView>) -> Step<Option<ShownRow>> {
        const FEWEST_ROWS_A_SCREEN: usize = 4;
        if self.places.iter().all(|place| self.screens > place / FEWEST_ROWS_A_SCREEN + 2) {
            return Step::Done(None, GONE);
        }
        let is_rewinding = self.screens == 1;
        match self.scroll_retry.climb((last, if is_rewinding { Scroll::Start } else { Scroll::Past }), 1, quiet, seen) {
            ScrollStep::Act(action) => {
                self.scrolls += 1;
                Step::Act(action)
            }
            // A list that was at its top already has not moved.
            ScrollStep::Spent(quiet) if is_rewinding && quiet > wait_limit::DRAWING => {
                self.scrolled_from = None;
                Step::Wait(ScrollRetry::WAITING)
            }
            ScrollStep::Spent(quiet) if quiet > wait_limit::LATE_DRAWING => Step::Done(None, GONE),
            ScrollStep::Spent(_) | ScrollStep::Wait => Step::Wait(ScrollRetry::WAITING),
        }
    }
}

impl Machine for Seek<'_> {
    type View = ListView;
    type Output = Option<ShownRow>;

    fn goal(&self) -> &'static str {
        "the row"
    }

    fn regions(&self) -> Regions {
        LIST
    }

    fn read(&self, page: &Snapshot) -> ListView {
        ListView::read(page).unwrap_or_default()
    }

    fn identify(list: &mut ListView, records: &Records, clock: &Clock) {
        name_rows(&mut list.rows, records, clock);
    }

    fn decide(&mut self, seen: &Seen<'_, ListView>) -> Decision<Option<ShownRow>> {
        const MOST_SCROLLS: usize = 400;
        let list = seen.view;
        if let Some(row) = list.rows.iter().find(|row| row.id == self.id) {
            return Ok(Step::Done(Some(row.clone()), "it is on screen"));
        }
        let calls = seen.replies.since(self.mark, &[RequestKind::List, RequestKind::Search]);
        calls.check(seen.now)?;
        let signature = list.signature();
        let quiet = calls.quiet(self.stillness.observe(&signature, seen.now), seen.now);
        if self.scrolled_from.replace(signature) != Some(signature) {
            (self.scroll_retry, self.screens) = (ScrollRetry::default(), self.screens + 1);
        }
        if let Some(last) = list.rows.last().filter(|row| row.index.is_none()).and_then(|row| row.scroll) {
            return Ok(self.page_through(last, quiet, seen));
        }
        let shown = list.first_index.zip(list.rows.last().and_then(|row| Some((row.index?, row.scroll?))));
        let Some((first, (last, row))) = shown.filter(|_| self.scrolls < MOST_SCROLLS) else {
            let may_still_come = !list.has_content() && quiet < wait_limit::LATE_DRAWING;
            return Ok(if may_still_come { Step::Wait("the list shows no rows") } else { Step::Done(None, GONE) });
        };
        while self.places.pop_if(|place| (first..=last).contains(place)).is_some() {
            self.scroll_retry = ScrollRetry::default();
        }
        let Some(place) = self.places.last() else { return Ok(Step::Done(None, GONE)) };
        let by = if *place == 0 { Scroll::Start } else { Scroll::Items(*place as i64 - (first + last) as i64 / 2) };
        match self.scroll_retry.climb((row, by), 1, quiet, seen) {
            ScrollStep::Act(action) => {
                self.scrolls += 1;
                Ok(Step::Act(action))
            }
            // The list does not reach that far.
            ScrollStep::Spent(quiet) if quiet > wait_limit::LATE_DRAWING => {
                self.places.pop();
                self.scrolled_from = None;
                self.decide(seen)
            }
            ScrollStep::Spent(_) | ScrollStep::Wait => Ok(Step::Wait(ScrollRetry::WAITING)),
        }
    }

    fn progress(&self) -> Option<String> {
        (self.scrolls > QUIET_SCROLLS).then(|| format!("Scrolling to the row, step {}", self.scrolls))
    }
}
