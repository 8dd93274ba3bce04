//! Scrolls the message list to its top, or to one row.

use super::{Action, Machine, Ms, Regions, Seen, Step, allowance, pace::Stillness, replies::stale};
use crate::{
    browser::{Mark, RequestKind, Scroll},
    error::Result,
    page::{
        Control, Scrolled, Snapshot,
        anchors::{self, Anchor},
        dates::Clock,
        mail::{ListView, ShownRow, name_rows},
        responses::Records,
    },
};

pub(super) const LIST: Regions = {
    static ANCHORS: [&Anchor; 1] = [&anchors::LIST];
    Regions { anchors: &ANCHORS, has_bodies: false }
};

/// Other machines embed it.
#[derive(Default)]
pub(super) struct Rewind {
    tries: usize,
    stillness: Stillness<u64>,
}

impl Rewind {
    pub(super) fn step(&mut self, list: &ListView, now: Ms) -> Result<Step<()>> {
        let still = self.stillness.observe(&list.signature(), now);
        let has_not_moved = self.tries == 0 && matches!(list.scrolled, Some(Scrolled::Start | Scrolled::Fits));
        let is_at_top = list.first_index.map_or(has_not_moved, |index| index == 0);
        let Some(row) = list.rows.first().and_then(|row| row.scroll).filter(|_| !is_at_top) else {
            return Ok(if list.has_content() || still > allowance::LATE_DRAWING { Step::Done(()) } else { Step::Wait });
        };
        // A list that does not number its rows from 0 is at the top when it no longer moves.
        let is_far_down = list.first_index.is_some_and(|index| index > 2) || list.scrolled == Some(Scrolled::Middle);
        let action = match self.tries {
            0 => Action::Scroll(row, Scroll::Start),
            1 if still > allowance::BEFORE_WHEEL => Action::Wheel(row, Scroll::Start),
            2 if still > allowance::NOTHING_MORE => return Err(stale("the list cannot be scrolled to its top")),
            2 if still > allowance::AFTER_WHEEL && !is_far_down => return Ok(Step::Done(())),
            _ => return Ok(Step::Wait),
        };
        self.tries += 1;
        self.stillness.restart();
        Ok(Step::Act(action))
    }
}

/// Brings a row on screen, given where it was last seen. Gives `None` if it is no longer near there, or at the top.
pub struct Seek<'a> {
    id: &'a str,
    /// The places to look at, the likeliest last.
    places: Vec<usize>,
    mark: Mark,
    scrolls: usize,
    has_wheeled: bool,
    scrolled_from: Option<u64>,
    stillness: Stillness<u64>,
}

impl<'a> Seek<'a> {
    pub fn new(id: &'a str, index: usize, mark: Mark) -> Self {
        // New mail pushes a row down, and a reply lifts it to the top.
        let places = vec![0, index + 10, index];
        Self { id, places, mark, scrolls: 0, has_wheeled: false, scrolled_from: None, stillness: Stillness::default() }
    }

    /// A list that does not number its rows is gone through from its top, to a little beyond the row's old place.
    fn page_through(&mut self, last: Control, signature: u64, quiet: Ms) -> Step<Option<ShownRow>> {
        const FEWEST_ROWS_A_SCROLL: usize = 4;
        let is_beyond = self.places.iter().all(|place| self.scrolls > place / FEWEST_ROWS_A_SCROLL + 1);
        let has_moved = self.scrolled_from != Some(signature);
        // A list that was at its top already has not moved.
        let is_ready = has_moved || (self.scrolls == 1 && quiet > allowance::DRAWING);
        if is_beyond || quiet > allowance::LATE_DRAWING {
            return Step::Done(None);
        } else if !is_ready {
            return Step::Wait;
        }
        let to = if self.scrolls == 0 { Scroll::Start } else { Scroll::Past };
        (self.scrolls, self.scrolled_from) = (self.scrolls + 1, Some(signature));
        self.stillness.restart();
        Step::Act(Action::Scroll(last, to))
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

    fn decide(&mut self, seen: &Seen<'_, ListView>) -> Result<Step<Option<ShownRow>>> {
        const MOST_SCROLLS: usize = 400;
        let list = seen.view;
        if let Some(row) = list.rows.iter().find(|row| row.id == self.id) {
            return Ok(Step::Done(Some(row.clone())));
        }
        let calls = seen.replies.since(self.mark, &[RequestKind::List, RequestKind::Search]);
        calls.check(seen.now)?;
        let signature = list.signature();
        let quiet = calls.quiet(self.stillness.observe(&signature, seen.now), seen.now);
        if let Some(last) = list.rows.last().filter(|row| row.index.is_none()).and_then(|row| row.scroll) {
            return Ok(self.page_through(last, signature, quiet));
        }
        let shown = list.first_index.zip(list.rows.last().and_then(|row| Some((row.index?, row.scroll?))));
        let Some((first, (last, row))) = shown.filter(|_| self.scrolls < MOST_SCROLLS) else {
            let may_still_come = !list.has_content() && quiet < allowance::LATE_DRAWING;
            return Ok(if may_still_come { Step::Wait } else { Step::Done(None) });
        };
        let is_stuck = self.has_wheeled && self.scrolled_from == Some(signature) && quiet > allowance::LATE_DRAWING;
        while self.places.last().is_some_and(|place| (first..=last).contains(place)) {
            self.places.pop();
            self.scrolled_from = None;
        }
        if is_stuck {
            self.places.pop();
            self.scrolled_from = None;
        }
        let Some(place) = self.places.last() else { return Ok(Step::Done(None)) };
        let by = if *place == 0 { Scroll::Start } else { Scroll::Items(*place as i64 - (first + last) as i64 / 2) };
        let has_moved = self.scrolled_from.replace(signature) != Some(signature);
        let wheels = !has_moved && !self.has_wheeled && quiet > allowance::BEFORE_WHEEL;
        if !has_moved && !wheels {
            return Ok(Step::Wait);
        }
        (self.scrolls, self.has_wheeled) = (self.scrolls + 1, wheels);
        self.stillness.restart();
        Ok(Step::Act(if wheels { Action::Wheel(row, by) } else { Action::Scroll(row, by) }))
    }

    fn progress(&self) -> Option<String> {
        (self.scrolls > 3).then(|| format!("Scrolling to the row, step {}", self.scrolls))
    }
}
