//! Reads all the events of the week that is showing. The toolbar comes long before them, each ticked calendar may come
//! by itself, and the old count stays until the new one comes. So both a full week and an empty one need proof.

use std::{collections::HashSet, rc::Rc};

use jiff::{SignedDuration, Timestamp, civil::Date};

use super::{
    Action, Call, Machine, Ms, Regions, Seen, Step, allowance,
    basic::{Attempt, Attempted},
    pace::Stillness,
    replies::Calls,
};
use crate::{
    browser::{Mark, RequestKind, Scroll},
    error::{Error, Remedy, Result},
    model::{add_days, midnight},
    page::{
        Control, Snapshot,
        anchors::{self, Anchor},
        calendar::{Count, Entry, EventReader, Grid, Tile},
        dates::Clock,
        responses::{Batch, EventRecord, SentId},
    },
};

pub const CALENDAR: Regions = {
    static ANCHORS: [&Anchor; 9] = [
        &anchors::SURFACE,
        &anchors::CALENDAR_MODULE,
        &anchors::WEEK_TOOLBAR,
        &anchors::WEEK_BUTTON,
        &anchors::DAY_COLUMN,
        &anchors::CALENDAR_CHOICE_LIST,
        &anchors::LIVE_REGION,
        &anchors::CALENDAR_FILTER,
        &anchors::PEEK,
    ];
    Regions { anchors: &ANCHORS, has_bodies: false }
};

/// What is known of how the week that is showing is being fetched.
#[derive(Clone, Default)]
pub struct WeekFetch {
    /// Its requests begin after this.
    pub mark: Mark,
    /// The count of the week that was showing before.
    pub old_count: Option<Count>,
    /// When it was last fetched, and the replies, for the case that it comes from the cache.
    pub earlier: Option<(Mark, Vec<Rc<Batch>>)>,
    pub expects_cache: bool,
    /// How many replies a week has been seen to take, with no more following.
    pub replies_a_week: Option<usize>,
}

#[derive(Default)]
pub struct Week {
    pub grid: Grid,
    pub entries: Vec<Entry>,
    /// Where the requests stood when the event that was looked for was clicked.
    pub clicked: Option<Mark>,
    pub was_asked: bool,
    pub batches: Vec<Rc<Batch>>,
    pub replies_a_week: Option<usize>,
    /// At least this many events could not be read.
    pub short_by: usize,
    pub unreadable: usize,
    /// Neither the page nor a reply says how many there are.
    pub is_uncounted: bool,
    pub lacks_a_calendar: bool,
    /// The page shows events that the server did not send.
    pub has_unconfirmed: bool,
}

impl Week {
    pub fn is_whole(&self) -> bool {
        self.short_by == 0 && !self.lacks_a_calendar && !self.is_uncounted
    }
}

#[derive(Debug, Clone, Default)]
pub struct WeekView {
    pub grid: Grid,
    /// The items of an overflow button's pop-up.
    pub in_popup: Vec<Tile>,
}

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

/// What one look at some tiles gave.
#[derive(Default)]
struct Look {
    entries: Vec<(Entry, Option<Control>)>,
    unreadable: usize,
    /// Tiles of another week are still there.
    is_stale: bool,
}

type Range = (Timestamp, Timestamp);

pub struct WeekReading<'a> {
    fetch: WeekFetch,
    clock: &'a Clock,
    /// Clicks this event as soon as it is on screen.
    wanted: Option<&'a Entry>,
    state: State,
    week: Week,
    /// Its tile in the latest look.
    found: Option<Control>,
    popups: usize,
    overflow_day: Option<Date>,
    unopened: usize,
    stillness: Stillness<(Vec<String>, Option<Count>, bool)>,
}

fn overlaps(span: Range, range: Range) -> bool {
    span.0 < range.1 && (span.1 > range.0 || span.0 >= range.0)
}

/// Not the 404 that a side request gets all the time.
fn is_refusal(status: u16) -> bool {
    matches!(status, 401 | 429 | 500..)
}

impl<'a> WeekReading<'a> {
    pub fn new(fetch: WeekFetch, clock: &'a Clock, wanted: Option<&'a Entry>) -> Self {
        let week = Week { replies_a_week: fetch.replies_a_week, ..Week::default() };
        Self {
            fetch,
            clock,
            wanted,
            state: State::Loading,
            week,
            found: None,
            popups: 0,
            overflow_day: None,
            unopened: 0,
            stillness: Stillness::default(),
        }
    }

    fn range(&self, days: &[Date]) -> Option<Range> {
        Some((midnight(*days.first()?, &self.clock.zone)?, midnight(add_days(*days.last()?, 1)?, &self.clock.zone)?))
    }

    /// The first week may come with start-up. Requests for the weeks that we paged through are not this one's.
    fn calls<'s>(&self, seen: &Seen<'s, WeekView>) -> Calls<'s> {
        let days = &seen.view.grid.days;
        let at_start_up = seen.replies.exactly(self.fetch.mark, &[RequestKind::StartUp]).readable().next().is_some();
        let kinds =
            if at_start_up { &[RequestKind::Calendar, RequestKind::StartUp][..] } else { &[RequestKind::Calendar] };
        let middle = days.get(days.len() / 2);
        seen.replies.since(self.fetch.mark, kinds).only(|call| middle.is_none_or(|day| call.question.may_cover(*day)))
    }

    fn look(&self, tiles: &[Tile], seen: &Seen<'_, WeekView>) -> Look {
        let mut look = Look::default();
        let Some(range) = self.range(&seen.view.grid.days) else { return look };
        let since = if self.week.was_asked {
            self.fetch.mark
        } else {
            self.fetch.earlier.as_ref().map_or(Mark::default(), |(mark, _)| *mark)
        };
        let reader = EventReader {
            clock: self.clock,
            records: &seen.replies.records,
            since: since.0,
            is_current: self.week.was_asked,
        };
        for tile in tiles {
            let entries = reader.read(tile);
            look.unreadable += usize::from(entries.is_empty());
            look.is_stale |=
                !entries.is_empty() && entries.iter().all(|entry| entry.span.0 > range.1 || entry.span.1 < range.0);
            let inside = entries.into_iter().filter(|entry| overlaps(entry.span, range));
            look.entries.extend(inside.map(|entry| (entry, tile.open)));
        }
        look
    }

    fn keep(&mut self, look: Look) {
        self.week.unreadable = self.week.unreadable.max(look.unreadable);
        for (entry, tile) in look.entries {
            if self.wanted.is_some_and(|wanted| wanted.is_same_as(&entry)) {
                self.found = self.found.or(tile);
            }
            entry.add_to(&mut self.week.entries);
        }
    }

    /// How many events the server has sent for these days that we do not have. `None` without a readable reply.
    fn missing(&self, seen: &Seen<'_, WeekView>) -> Option<usize> {
        let range = self.range(&seen.view.grid.days).filter(|_| !self.week.batches.is_empty())?;
        // An all-day event can come as midnight in another zone, so one on the edge proves nothing.
        let is_inside = |record: &EventRecord| {
            let margin = SignedDuration::from_hours(if record.is_all_day == Some(true) { 14 } else { 0 });
            record.start.checked_add(margin).is_ok_and(|start| start < range.1)
                && record.end.checked_sub(margin).is_ok_and(|end| end > range.0)
        };
        let entries = &self.week.entries;
        let is_missing = |id: &&SentId| {
            id.spellings().any(|id| seen.replies.records.events(id).iter().any(is_inside))
                && !entries.iter().any(|entry| entry.item_id.as_deref().is_some_and(|shown| id.is(shown)))
        };
        let mut missing: Vec<_> = self
            .week
            .batches
            .iter()
            .flat_map(|batch| &batch.ids)
            .filter(is_missing)
            .filter_map(|id| id.spellings().next())
            .collect();
        missing.sort_unstable();
        missing.dedup();
        Some(missing.len().saturating_sub(entries.iter().filter(|entry| entry.item_id.is_none()).count()))
    }

    /// The page's count, unless it is known to be another week's, and whether it is known to be this one's.
    fn count(&self, grid: &Grid) -> Option<(usize, bool)> {
        let count = grid.count.as_ref().filter(|count| count.is_of_these_days != Some(false))?;
        Some((count.events, count.is_of_these_days.is_some() || self.fetch.old_count.as_ref() != Some(count)))
    }

    /// How long to wait for the reply of another calendar, and whether one is then known to be missing.
    fn wait_for_calendars(&self, grid: &Grid, calls: &Calls<'_>, is_empty: bool) -> (Ms, bool) {
        let answered: Vec<_> = calls.iter().filter(|call| call.kind.is_data() && call.batch().is_some()).collect();
        let ticked = grid.calendars_shown.max(grid.count.as_ref().and_then(|count| count.calendars));
        let mut named: Vec<_> = answered.iter().filter_map(|call| call.question.folder.as_ref()).collect();
        named.sort_unstable();
        named.dedup();
        let has_usual_replies = self.week.replies_a_week.is_some_and(|usual| answered.len() >= usual);
        let has_each_calendar = ticked.is_some_and(|ticked| answered.len().max(1) >= ticked);
        // Where we do not know the requests, we cannot tell whether a refused one was made good.
        let has_lost_one =
            answered.is_empty() && calls.iter().filter_map(|call| call.reply.as_ref()?.status).any(is_refusal);
        match ticked {
            _ if has_lost_one => (allowance::PAGE_RETRY, true),
            _ if has_usual_replies && (!is_empty || has_each_calendar) => (0, false),
            Some(ticked) if !named.is_empty() && named.len() < ticked => (allowance::NEXT_CALENDAR * 2, true),
            _ if has_each_calendar && !is_empty && self.week.replies_a_week.is_none() => (0, false),
            _ if is_empty && !has_each_calendar => (allowance::NEXT_CALENDAR * 2, false),
            _ => (allowance::NEXT_CALENDAR, false),
        }
    }

    /// A week that we only paged through can have one calendar in the cache, and ask for the other alone.
    fn has_had_each_calendar(&self, seen: &Seen<'_, WeekView>) -> bool {
        let grid = &seen.view.grid;
        let calls = seen.replies.exactly(Mark::default(), &[RequestKind::Calendar]);
        let is_of_week = |call: &&Call| {
            call.question.days.0.is_some()
                && grid.days.get(grid.days.len() / 2).is_some_and(|day| call.question.may_cover(*day))
        };
        let answered = calls.iter().filter(is_of_week).filter(|call| call.batch().is_some());
        let named: HashSet<_> = answered.filter_map(|call| call.question.folder.as_ref()).collect();
        grid.calendars_shown.is_some_and(|ticked| named.len() >= ticked)
    }

    /// How long the page has to be quiet before its tiles count as this week's. `None` when nothing says that they are.
    fn needed_quiet(&self, seen: &Seen<'_, WeekView>, is_drawn_after_reply: Option<bool>) -> Option<Ms> {
        let (grid, week) = (&seen.view.grid, &self.week);
        let (count, shown) = (self.count(grid), week.entries.len() + week.unreadable);
        let has_hidden = !grid.overflows.is_empty();
        let is_counted = count.is_some_and(|(count, _)| count == shown || (has_hidden && count > shown));
        let is_surely_counted = is_counted && count.is_some_and(|(_, is_current)| is_current);
        let is_up_to_date = week.unreadable == 0 && week.entries.iter().all(|entry| entry.is_up_to_date);
        let is_as_sent = self.missing(seen).map(|missing| is_up_to_date && (missing == 0 || (has_hidden && shown > 0)));
        let is_agreed = is_as_sent == Some(true) && (is_counted || grid.count.is_none());
        Some(match is_drawn_after_reply {
            _ if is_agreed && week.was_asked => 0,
            None if self.fetch.expects_cache && shown > 0 && (is_agreed || is_surely_counted) => 0,
            None if is_agreed || is_surely_counted => allowance::LATE_REQUEST,
            Some(true) if is_as_sent.is_none() && is_surely_counted => allowance::DRAWING,
            _ if shown > 0 || has_hidden || is_surely_counted || is_as_sent == Some(true) => allowance::LATE_DRAWING,
            Some(_) if is_counted => allowance::NOTHING_MORE,
            _ => return None,
        })
    }

    fn load(&mut self, seen: &Seen<'_, WeekView>, still: Ms) -> Result<Step<Week>> {
        let grid = &seen.view.grid;
        let calls = self.calls(seen);
        calls.check(seen.now)?;
        let quiet = calls.quiet(still, seen.now);
        if calls.is_unsettled() || (grid.is_busy && still < allowance::SLOW_VIEW) {
            return Ok(Step::Wait);
        }
        self.week.was_asked = calls.is_answered();
        self.week.batches = match &self.fetch.earlier {
            Some((_, earlier)) if !self.week.was_asked => earlier.clone(),
            _ => calls.readable().map(|(_, batch)| batch.clone()).collect(),
        };
        let look = self.look(&grid.tiles, seen);
        let is_stale = look.is_stale;
        (self.week.entries, self.week.unreadable, self.found) = Default::default();
        self.keep(look);
        // Of several replies, a drawing does not say which it shows.
        let is_one_reply = calls.iter().filter(|call| !call.has_failed()).count() == 1;
        let is_drawn_after_reply = calls.first_reply().map(|replied| is_one_reply && seen.now - still >= replied);
        let is_cached = is_drawn_after_reply.is_none() && self.fetch.earlier.is_some();
        let (for_calendars, lacks_one) =
            if is_cached { (0, false) } else { self.wait_for_calendars(grid, &calls, grid.tiles.is_empty()) };
        let needed = self.needed_quiet(seen, is_drawn_after_reply).filter(|_| !is_stale && !grid.days.is_empty());
        match needed {
            Some(needed) if quiet >= needed.max(for_calendars) => {
                let answered =
                    calls.iter().filter(|call| call.kind == RequestKind::Calendar && call.batch().is_some()).count();
                if for_calendars > 0 && answered > 0 && !lacks_one {
                    self.week.replies_a_week = self.week.replies_a_week.max(Some(answered));
                }
                self.week.lacks_a_calendar = lacks_one && !self.has_had_each_calendar(seen);
                self.week.has_unconfirmed = self.week.was_asked
                    && self.missing(seen).is_some()
                    && self.week.entries.iter().any(|entry| {
                        entry
                            .item_id
                            .as_deref()
                            .is_some_and(|id| !self.week.batches.iter().any(|batch| batch.lists(id)))
                    });
                self.go_on(seen, 0)
            }
            // A new profile can stay empty until it is reloaded.
            None if quiet > allowance::SLOW_VIEW.min(seen.patience / 3) => {
                Err(Error::ui_changed("the calendar shows neither this week's events nor that there are none")
                    .with_remedy(Remedy::Refresh))
            }
            _ => Ok(Step::Wait),
        }
    }

    fn short_by(&self, seen: &Seen<'_, WeekView>) -> Option<usize> {
        // A cached week has lost what was pushed out of it, and then the page's count is the truer.
        let counted = self.count(&seen.view.grid).filter(|(_, is_current)| *is_current || self.week.batches.is_empty());
        let by_count = counted.map(|(count, _)| count.saturating_sub(self.week.entries.len()));
        if self.week.was_asked { by_count.max(self.missing(seen)) } else { by_count.or(self.missing(seen)) }
    }

    /// Opens the next overflow button, or scrolls on, or ends.
    fn go_on(&mut self, seen: &Seen<'_, WeekView>, scrolls: usize) -> Result<Step<Week>> {
        const SCROLLS: [Scroll; 4] = [Scroll::Start, Scroll::Page, Scroll::Page, Scroll::Page];
        let grid = &seen.view.grid;
        let short_by = self.short_by(seen);
        self.stillness.restart();
        if self.found.is_some() {
            self.state = State::Clicking(Attempt::default());
            return self.decide(&Seen { has_acted: false, ..*seen });
        }
        if let Some((day, _)) = grid.overflows.get(self.popups) {
            (self.state, self.overflow_day) = (State::Unfolding(Attempt::default()), *day);
            return self.decide(&Seen { has_acted: false, ..*seen });
        }
        let may_be_off_screen = short_by.is_some_and(|short_by| short_by > 0) && self.week.unreadable == 0;
        if let Some((hours, to)) = grid.hours.zip(SCROLLS.get(scrolls)).filter(|_| may_be_off_screen) {
            self.state = State::Scrolling(scrolls + 1);
            return Ok(Step::Act(Action::Scroll(hours, *to)));
        }

        self.week.short_by = short_by.unwrap_or_default().max(self.week.unreadable).max(self.unopened);
        self.week.is_uncounted = short_by.is_none();
        self.week.grid = grid.clone();
        Ok(Step::Done(std::mem::take(&mut self.week)))
    }

    fn click_wanted(&mut self, seen: &Seen<'_, WeekView>) -> Result<Step<Week>> {
        self.found = None;
        self.keep(self.look(&seen.view.grid.tiles, seen));
        self.keep_popup(seen);
        let State::Clicking(attempt) = &mut self.state else { return Ok(Step::Wait) };
        match attempt.step(seen, self.found.map(Action::Click)) {
            Attempted::Try(action) => return Ok(action.into()),
            Attempted::Reached(mark) => self.week.clicked = Some(mark),
            Attempted::Failed => {}
        }
        Ok(Step::Done(std::mem::take(&mut self.week)))
    }

    /// A pop-up names only its own day, so a longer event is taken from the reply or from its tile.
    fn keep_popup(&mut self, seen: &Seen<'_, WeekView>) {
        let is_sent =
            |tile: &Tile| tile.item_id.as_deref().is_some_and(|id| !seen.replies.records.events(id).is_empty());
        let undated = |tile: &Tile| Tile { label: tile.label.clone().filter(|_| !is_sent(tile)), ..tile.clone() };
        let mut look = self.look(&seen.view.in_popup.iter().map(undated).collect::<Vec<_>>(), seen);
        for (entry, _) in &mut look.entries {
            let is_same = |known: &&Entry| {
                let has_same_id = known.item_id == entry.item_id || entry.item_id.is_none();
                has_same_id && known.event.subject == entry.event.subject && overlaps(entry.span, known.span)
            };
            if let Some(known) = self.week.entries.iter().find(is_same) {
                *entry = known.clone();
            }
        }
        self.keep(look);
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

    fn decide(&mut self, seen: &Seen<'_, WeekView>) -> Result<Step<Week>> {
        let grid = &seen.view.grid;
        let labels = grid.tiles.iter().map(|tile| tile.text.clone()).collect();
        let still = self.stillness.observe(&(labels, grid.count.clone(), grid.is_busy), seen.now);
        match &mut self.state {
            State::Loading => self.load(seen, still),
            State::Unfolding(attempt) => {
                match attempt.step(seen, grid.overflows.get(self.popups).map(|(_, button)| Action::Click(*button))) {
                    Attempted::Try(action) => {
                        self.week.grid.tiles.clone_from(&grid.tiles);
                        Ok(action.into())
                    }
                    Attempted::Reached(_) | Attempted::Failed => {
                        self.state = State::AwaitingHidden;
                        self.decide(seen)
                    }
                }
            }
            State::AwaitingHidden if grid.tiles.len() > self.week.grid.tiles.len() => {
                self.keep(self.look(&grid.tiles, seen));
                self.go_on(seen, 0)
            }
            State::AwaitingHidden if !seen.view.in_popup.is_empty() || still > allowance::LATE_DRAWING => {
                self.keep_popup(seen);
                self.popups += 1;
                self.unopened += usize::from(seen.view.in_popup.is_empty());
                if self.found.is_some() {
                    return self.go_on(seen, 0);
                }
                self.state = State::ClosingPopup;
                Ok(Step::Act(Action::Escape))
            }
            State::Clicking(_) => self.click_wanted(seen),
            State::ClosingPopup => self.go_on(seen, 0),
            &mut State::Scrolling(scrolls) if still > allowance::DRAWING => {
                self.keep(self.look(&grid.tiles, seen));
                self.go_on(seen, scrolls)
            }
            State::AwaitingHidden | State::Scrolling(_) => Ok(Step::Wait),
        }
    }
}
