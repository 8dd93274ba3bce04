//! Collects a week's events, and decides whether they are all there.
//!
//! The toolbar is drawn long before the events, each ticked calendar may load separately, and the last week's count
//! stays until the new one comes. So neither a full week nor an empty one can be taken at first sight.

use std::{collections::HashSet, rc::Rc};

use jiff::{SignedDuration, Timestamp, civil::Date};

use crate::{
    apps::decide::{Calls, Drawn, Evidence, Fail, Ms, Reason, Seen, UNANSWERED, wait_limit},
    browser::{Mark, RequestKind},
    error::{Error, Remedy},
    model::{add_days, midnight},
    page::{
        Control,
        calendar::{Count, Entry, EventReader, Grid, Tile},
        dates::Clock,
        responses::{Batch, EventRecord, SentId},
    },
};

/// What is known of how the week that is showing is being fetched.
#[derive(Clone, Default)]
pub struct WeekFetch {
    /// Its requests begin after this.
    pub mark: Mark,
    /// Those of this load of the page do after this.
    pub load_mark: Mark,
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
    /// Nothing says how many calendars are ticked, so one may never have been fetched.
    pub lacks_ticks: bool,
    pub lacks_a_calendar: bool,
    /// The page shows events that the server did not send.
    pub has_unconfirmed: bool,
}

#[derive(Debug, Clone, Default)]
pub struct WeekView {
    pub grid: Grid,
    /// The items of an overflow button's pop-up.
    pub in_popup: Vec<Tile>,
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

/// Whether the tiles on screen are this week's.
pub(super) enum Loading {
    Pending(Reason),
    Proven(Reason),
}

/// No zone is further from UTC.
const FURTHEST_ZONE: SignedDuration = SignedDuration::from_hours(14);

pub(super) struct WeekEvidence<'a> {
    fetch: WeekFetch,
    clock: &'a Clock,
    wanted: Option<&'a Entry>,
    pub(super) week: Week,
    /// The wanted event's tile in the latest look.
    pub(super) found: Option<Control>,
}

fn overlaps(span: Range, range: Range) -> bool {
    span.0 < range.1 && (span.1 > range.0 || span.0 >= range.0)
}

fn ticked_calendars(grid: &Grid) -> Option<usize> {
    grid.calendars_shown.max(grid.count.as_ref().and_then(|count| count.calendars))
}

/// Not the 404 that a side request gets all the time.
fn is_refusal(status: u16) -> bool {
    matches!(status, 401 | 429 | 500..)
}

impl<'a> WeekEvidence<'a> {
    pub(super) fn new(fetch: WeekFetch, clock: &'a Clock, wanted: Option<&'a Entry>) -> Self {
        let week = Week { replies_a_week: fetch.replies_a_week, ..Week::default() };
        Self { fetch, clock, wanted, week, found: None }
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
        seen.replies.since(self.fetch.mark, kinds).only(|call| middle.is_none_or(|day| call.parameters.may_cover(*day)))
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
            let margin = if record.is_all_day == Some(true) { FURTHEST_ZONE } else { SignedDuration::ZERO };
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
        let ticked = ticked_calendars(grid);
        let mut named: Vec<_> = answered.iter().filter_map(|call| call.parameters.folder.as_ref()).collect();
        named.sort_unstable();
        named.dedup();
        let has_usual_replies = self.week.replies_a_week.is_some_and(|usual| answered.len() >= usual);
        let has_each_calendar = ticked.is_some_and(|ticked| answered.len().max(1) >= ticked);
        // Where we do not know the requests, we cannot tell whether a refused one was made good.
        let has_lost_one =
            answered.is_empty() && calls.iter().filter_map(|call| call.reply.as_ref()?.status).any(is_refusal);
        match ticked {
            _ if has_lost_one => (wait_limit::PAGE_RETRY, true),
            _ if has_usual_replies && (!is_empty || has_each_calendar) => (0, false),
            Some(ticked) if !named.is_empty() && named.len() < ticked => (wait_limit::NEXT_CALENDAR * 2, true),
            _ if has_each_calendar && !is_empty && self.week.replies_a_week.is_none() => (0, false),
            _ if is_empty && !has_each_calendar => (wait_limit::NEXT_CALENDAR * 2, false),
            _ => (wait_limit::NEXT_CALENDAR, false),
        }
    }

    /// All that named these days since the page was loaded, as when we paged through them.
    fn calls_for_week<'s>(&self, seen: &Seen<'s, WeekView>) -> Calls<'s> {
        let middle = seen.view.grid.days.get(seen.view.grid.days.len() / 2);
        let calls = seen.replies.exactly(self.fetch.load_mark, &[RequestKind::Calendar]);
        calls.only(|call| call.parameters.days.0.is_some() && middle.is_some_and(|day| call.parameters.may_cover(*day)))
    }

    /// A week that we only paged through can have one calendar in the cache, and ask for the other alone.
    fn has_had_each_calendar(&self, seen: &Seen<'_, WeekView>) -> bool {
        let answered = self.calls_for_week(seen).only(|call| call.batch().is_some());
        let named: HashSet<_> = answered.iter().filter_map(|call| call.parameters.folder.as_ref()).collect();
        seen.view.grid.calendars_shown.is_some_and(|ticked| named.len() >= ticked)
    }

    /// What says that the tiles are this week's, from the strongest source of evidence to the weakest.
    fn evidence(&self, seen: &Seen<'_, WeekView>, drawn: Drawn) -> Evidence {
        use Evidence::{After, Never};
        let (grid, week) = (&seen.view.grid, &self.week);
        let (count, shown) = (self.count(grid), week.entries.len() + week.unreadable);
        let has_hidden = !grid.overflows.is_empty();
        let is_counted = count.is_some_and(|(count, _)| count == shown || (has_hidden && count > shown));
        let is_surely_counted = is_counted && count.is_some_and(|(_, is_current)| is_current);
        let is_up_to_date = week.unreadable == 0 && week.entries.iter().all(|entry| entry.is_up_to_date);
        let is_as_sent = self.missing(seen).map(|missing| is_up_to_date && (missing == 0 || (has_hidden && shown > 0)));
        let is_agreed = is_as_sent == Some(true) && (is_counted || grid.count.is_none());
        let is_as_cached = drawn == Drawn::Unanswered && (is_agreed || is_surely_counted);
        if is_agreed && week.was_asked {
            After(0, "the events are those that the server has sent")
        } else if is_as_cached && self.fetch.expects_cache && shown > 0 {
            After(0, "the events are from the cache, as expected")
        } else if is_as_cached {
            After(wait_limit::LATE_REQUEST, "the events are from the cache, and no request has left")
        } else if drawn == Drawn::AfterReply && is_as_sent.is_none() && is_surely_counted {
            After(wait_limit::DRAWING, "the events were drawn after the reply, and fit the page's count")
        } else if shown > 0 || has_hidden || is_surely_counted || is_as_sent == Some(true) {
            After(wait_limit::LATE_DRAWING, "the events are of this week, though they may not be all")
        } else if count.is_some_and(|(count, is_current)| is_current && count > 0) {
            After(wait_limit::LATE_DRAWING, "the page counts events, which may all be off screen")
        } else if drawn != Drawn::Unanswered && is_counted {
            After(wait_limit::NOTHING_MORE, "the count is none, as the last week's was")
        } else {
            Never("the week is blank, and nothing says that it is empty")
        }
    }

    /// Takes the tiles on screen.
    pub(super) fn loading(&mut self, seen: &Seen<'_, WeekView>, still: Ms) -> Result<Loading, Fail> {
        let grid = &seen.view.grid;
        let calls = self.calls(seen);
        calls.check(seen.now)?;
        let quiet = calls.quiet(still, seen.now);
        if calls.is_unsettled() {
            return Ok(Loading::Pending(UNANSWERED));
        } else if grid.is_busy && still < wait_limit::SLOW_VIEW {
            return Ok(Loading::Pending("the calendar says that it is loading"));
        }
        self.week.was_asked = calls.is_answered();
        self.week.batches = match &self.fetch.earlier {
            Some((_, earlier)) if !self.week.was_asked => earlier.clone(),
            None if !self.week.was_asked => {
                self.calls_for_week(seen).readable().map(|(_, batch)| batch.clone()).collect()
            }
            _ => calls.readable().map(|(_, batch)| batch.clone()).collect(),
        };
        let look = self.look(&grid.tiles, seen);
        let is_stale = look.is_stale;
        (self.week.entries, self.week.unreadable, self.found) = Default::default();
        self.keep(look);
        let drawn = match calls.drawn(still, seen.now) {
            // Of several replies, a drawing does not say which it shows.
            Drawn::AfterReply if calls.iter().filter(|call| !call.has_failed()).count() > 1 => Drawn::BeforeReply,
            drawn => drawn,
        };
        let is_cached = drawn == Drawn::Unanswered && self.fetch.earlier.is_some();
        let (for_calendars, lacks_one) =
            if is_cached { (0, false) } else { self.wait_for_calendars(grid, &calls, grid.tiles.is_empty()) };
        let evidence = if is_stale || grid.days.is_empty() {
            Evidence::Never("the page does not show this week")
        } else {
            self.evidence(seen, drawn)
        };
        match evidence {
            // A new profile can stay empty until it is reloaded.
            Evidence::Never(reason) if quiet > wait_limit::SLOW_VIEW.min(seen.time_limit / 3) => {
                let error = Error::ui_changed("the calendar shows neither this week's events nor that there are none");
                return Err(Fail(error.with_remedy(Remedy::Refresh), reason));
            }
            _ if !evidence.hold(quiet) => return Ok(Loading::Pending(evidence.reason())),
            _ if quiet < for_calendars => return Ok(Loading::Pending("another calendar may still be fetched")),
            _ => {}
        }
        let answered = calls.iter().filter(|call| call.kind == RequestKind::Calendar && call.batch().is_some()).count();
        if for_calendars > 0 && answered > 0 && !lacks_one {
            self.week.replies_a_week = self.week.replies_a_week.max(Some(answered));
        }
        self.week.lacks_ticks = ticked_calendars(grid).is_none();
        self.week.lacks_a_calendar = lacks_one && !self.has_had_each_calendar(seen);
        let is_unsent = |entry: &Entry| {
            entry.item_id.as_deref().is_some_and(|id| !self.week.batches.iter().any(|batch| batch.lists(id)))
        };
        self.week.has_unconfirmed =
            self.week.was_asked && !self.week.batches.is_empty() && self.week.entries.iter().any(is_unsent);
        Ok(Loading::Proven(evidence.reason()))
    }

    pub(super) fn keep_tiles(&mut self, seen: &Seen<'_, WeekView>) {
        self.keep(self.look(&seen.view.grid.tiles, seen));
    }

    /// A pop-up names only its own day, so a longer event is taken from the reply or from its tile.
    pub(super) fn keep_popup(&mut self, seen: &Seen<'_, WeekView>) {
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

    /// How many events are still missing. `None` when nothing says how many there are.
    pub(super) fn short_by(&self, seen: &Seen<'_, WeekView>) -> Option<usize> {
        // A cached week has lost what was pushed out of it, and then the page's count is the truer.
        let counted = self.count(&seen.view.grid).filter(|(_, is_current)| *is_current || self.week.batches.is_empty());
        let by_count = counted.map(|(count, _)| count.saturating_sub(self.week.entries.len()));
        if self.week.was_asked { by_count.max(self.missing(seen)) } else { by_count.or(self.missing(seen)) }
    }
}
