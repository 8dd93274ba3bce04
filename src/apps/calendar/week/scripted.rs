//! Tests single cases on fixed sequences of pages, which the simulation does not produce.

use std::fmt;

use jiff::{Timestamp, civil::date, tz::TimeZone};

use super::{Week, WeekFetch, WeekReading, WeekView};
use crate::{
    apps::decide::simulation::{Script, batch, cases, control, kept},
    browser::{
        Mark,
        RequestKind::{Calendar, Other},
    },
    page::{
        calendar::{Count, Entry, Grid, Label, Tile},
        dates::Clock,
        responses::{Batch, EventRecord, Parameters, Records, SentId},
    },
};

impl fmt::Debug for Week {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let event = |entry: &Entry| {
            format!("{} {}h", entry.event.subject, entry.span.1.duration_since(entry.span.0).as_hours())
        };
        let events = self.entries.iter().map(event).collect::<Vec<_>>().join(", ");
        let notes = [(self.lacks_a_calendar, ", lacks a calendar"), (self.batches.is_empty(), ", unlisted")];
        let notes: String = notes.iter().filter(|(is_so, _)| *is_so).map(|(_, note)| *note).collect();
        write!(f, "<{events}> short by {}{notes}, replies {:?}", self.short_by, self.replies_a_week)
    }
}

/// Hours from the beginning of the week, which is that of 9 March.
fn hour(hours: i64) -> Timestamp {
    Timestamp::from_second(1_773_014_400 + hours * 3_600).unwrap()
}

fn tile(id: &str, from: i64, until: i64) -> Tile {
    let [start, end] = [from, until].map(|hours| TimeZone::UTC.to_datetime(hour(hours)));
    let label = Some(Label { subject: id.into(), start, end, ..Label::default() });
    Tile { item_id: Some(id.into()), text: id.into(), label, open: control(0) }
}

fn usual() -> Tile {
    tile("a", 9, 10)
}

fn week(tiles: &[Tile], count: Option<usize>, change: impl FnOnce(&mut WeekView)) -> WeekView {
    let (days, count) =
        ((9..16).map(|day| date(2026, 3, day)).collect(), count.map(|events| Count { events, ..Count::default() }));
    let grid = Grid { days, tiles: tiles.into(), count, calendars_shown: Some(1), ..Grid::default() };
    let mut view = WeekView { grid, in_popup: Vec::new() };
    change(&mut view);
    view
}

fn showing(tiles: &[Tile], count: Option<usize>) -> Script<WeekView> {
    Script::showing(week(tiles, count, |_| ()))
}

fn overflow(view: &mut WeekView) {
    view.grid.overflows = vec![(None, control(1).unwrap())];
}

fn with_popup(tile: Tile, item: Tile) -> Script<WeekView> {
    Script::showing(week(&[tile], Some(1), |view| {
        overflow(view);
        view.in_popup = vec![item];
    }))
}

fn event(id: &'static str, from: i64, until: i64, is_all_day: bool) -> impl FnOnce(&mut Records) {
    let (subject, start, end) = (Some(id.into()), hour(from), hour(until));
    let record = EventRecord { serial: 1, subject, start, end, is_all_day: Some(is_all_day), ..EventRecord::default() };
    move |records| records.keep_event(&SentId::new(id), record)
}

/// The page shows one event, and the server has sent this one too.
fn sent_too(from: i64, until: i64, is_all_day: bool) -> Script<WeekView> {
    let script =
        showing(&[usual()], None).knowing(event("a", 9, 10, false)).knowing(event("b", from, until, is_all_day));
    script.sent(Calendar, Parameters::default(), NOW, batch("ab"))
}

fn asking(calendar: &str, first: i8, last: i8) -> Parameters {
    Parameters {
        folder: Some(calendar.into()),
        days: (Some(date(2026, 3, first)), Some(date(2026, 3, last))),
        ..Parameters::default()
    }
}

/// Two calendars are ticked. One is fetched now, and the other was for these days.
fn one_of_two(first: i8, last: i8) -> Script<WeekView> {
    let script = Script::showing(week(&[usual()], Some(1), |view| view.grid.calendars_shown = Some(2)));
    script.sent(Calendar, asking("x", first, last), (0, 0), Batch::default()).sent(
        Calendar,
        asking("y", 9, 15),
        NOW,
        Batch::default(),
    )
}

fn reading(fetch: WeekFetch) -> WeekReading<'static> {
    WeekReading::new(fetch, kept(Clock::utc()), None)
}

fn read() -> WeekReading<'static> {
    reading(WeekFetch::default())
}

fn cached(ids: &str) -> WeekReading<'static> {
    reading(WeekFetch { earlier: Some((Mark(0), vec![batch(ids).into()])), ..WeekFetch::default() })
}

fn after_first_request() -> WeekReading<'static> {
    reading(WeekFetch { mark: Mark(1), ..WeekFetch::default() })
}

const NOW: (u64, u64) = (0, 100);

cases! {
    events_that_only_touch_the_week_are_left_out: showing(&[tile("x", -1, 0), usual(), tile("y", 168, 169)], Some(1)), read()
        => "<a 1h> short by 0, unlisted, replies None in 1.1 s (): the events are from the cache, and no request has left";
    those_that_reach_into_it_are_not: showing(&[tile("x", -1, 1), tile("y", 0, 0), tile("z", 167, 169)], Some(3)), read()
        => "<x 2h, y 0h, z 2h> short by 0, unlisted, replies None in 1.1 s (): the events are from the cache, and no request has left";
    a_tile_of_an_earlier_week_says_that_the_page_is_behind: showing(&[usual(), tile("x", -9, -8)], Some(1)), read()
        => "UiChanged [the calendar shows neither this week's events … what has changed] in 10.4 s (): the page does not show this week";
    so_does_one_of_a_later_week: showing(&[usual(), tile("x", 200, 201)], Some(1)), read()
        => "UiChanged [the calendar shows neither this week's events … what has changed] in 10.4 s (): the page does not show this week";
    a_request_for_another_week_is_not_waited_for: showing(&[usual()], Some(1)).sent(Calendar, asking("x", 2, 10), (0, 9_000), batch("")), read()
        => "<a 1h> short by 0, unlisted, replies None in 1.1 s (): the events are from the cache, and no request has left";
    an_event_that_was_sent_and_is_not_shown_is_missed: sent_too(1, 2, false), read()
        => "<a 1h> short by 1, replies None in 2.8 s (): the events are of this week, though they may not be all";
    unless_it_ends_as_the_week_begins: sent_too(-1, 0, false), read()
        => "<a 1h> short by 0, replies None in 0.1 s (): the events are those that the server has sent";
    or_begins_as_it_ends: sent_too(168, 169, false), read()
        => "<a 1h> short by 0, replies None in 0.1 s (): the events are those that the server has sent";
    or_is_a_whole_day_in_another_zone: sent_too(-19, 5, true), read()
        => "<a 1h> short by 0, replies None in 0.1 s (): the events are those that the server has sent";
    a_tile_that_has_moved_on_the_server_is_behind: showing(&[usual()], Some(1)).knowing(event("a", 11, 12, false)).sent(Calendar, Parameters::default(), NOW, batch("a")), read()
        => "<a 1h> short by 0, replies None in 2.8 s (): the events are of this week, though they may not be all";
    a_tile_that_we_cannot_read_counts_towards_the_count: showing(&[usual(), Tile { label: None, item_id: None, ..usual() }], Some(2)), read()
        => "<a 1h> short by 1, unlisted, replies None in 1.1 s (): the events are from the cache, and no request has left";
    a_higher_count_needs_a_button_to_explain_it: showing(&[usual()], Some(2)), read()
        => "<a 1h> short by 1, unlisted, replies None in 2.8 s (): the events are of this week, though they may not be all";
    events_may_all_be_off_screen: Script::showing(week(&[], Some(1), |view| view.grid.hours = control(2))), read()
        => "<> short by 1, unlisted, replies None in 4.5 s (SSSS): the page counts events, which may all be off screen";
    or_all_behind_a_button: Script::showing(week(&[], None, overflow)), read()
        => "<> short by 1, unlisted, replies None in 7.0 s (CX): the events are of this week, though they may not be all";
    a_button_that_opens_nothing_hides_at_least_one: Script::showing(week(&[usual()], Some(1), overflow)), read()
        => "<a 1h> short by 1, unlisted, replies None in 4.5 s (CX): the events are from the cache, and no request has left";
    the_old_week_s_count_says_nothing_of_a_blank_one: showing(&[], Some(1)), reading(WeekFetch { old_count: Some(Count { events: 1, ..Count::default() }), ..WeekFetch::default() })
        => "UiChanged [the calendar shows neither this week's events … what has changed] in 10.4 s (): the week is blank, and nothing says that it is empty";
    a_cached_week_is_held_to_its_earlier_reply: showing(&[usual()], None).knowing(event("b", 1, 2, false)), cached("ab")
        => "<a 1h> short by 1, replies None in 2.8 s (): the events are of this week, though they may not be all";
    and_a_fetched_one_is_not: showing(&[usual()], None).knowing(event("b", 1, 2, false)).sent(Calendar, Parameters::default(), NOW, batch("a")), cached("ab")
        => "<a 1h> short by 0, replies None in 2.8 s (): the events are of this week, though they may not be all";
    a_week_that_is_neither_waits_for_other_calendars: Script::showing(week(&[usual()], Some(1), |view| view.grid.calendars_shown = None)), read()
        => "<a 1h> short by 0, unlisted, replies None in 3.3 s (): the events are from the cache, and no request has left";
    that_wait_teaches_how_many_replies_a_week_takes: Script::showing(week(&[usual()], Some(1), |view| view.grid.calendars_shown = None)).answer(Calendar, NOW, 500).answer(Calendar, (200, 300), 200), read()
        => "<a 1h> short by 0, unlisted, replies Some(1) in 3.5 s (): the events are of this week, though they may not be all";
    a_side_request_s_404_is_no_lost_calendar: showing(&[usual()], Some(1)).answer(Other, NOW, 404), read()
        => "<a 1h> short by 0, unlisted, replies None in 1.2 s (): the events are from the cache, and no request has left";
    a_calendar_may_have_come_while_we_paged_through: one_of_two(11, 13), after_first_request()
        => "<a 1h> short by 0, unlisted, replies None in 6.3 s (): the events are of this week, though they may not be all";
    but_not_with_another_week: one_of_two(2, 10), after_first_request()
        => "<a 1h> short by 0, lacks a calendar, unlisted, replies None in 6.3 s (): the events are of this week, though they may not be all";
    a_pop_up_names_only_its_own_day_of_a_long_event: with_popup(tile("a", 9, 60), tile("a", 24, 48)), read()
        => "<a 51h> short by 0, unlisted, replies None in 1.3 s (CX): the events are from the cache, and no request has left";
    and_may_give_no_id: with_popup(tile("a", 9, 60), Tile { item_id: None, ..tile("a", 24, 48) }), read()
        => "<a 51h> short by 0, unlisted, replies None in 1.3 s (CX): the events are from the cache, and no request has left";
    another_subject_is_another_event: with_popup(tile("a", 9, 60), Tile { item_id: None, ..tile("b", 24, 48) }), read()
        => "<a 51h, b 24h> short by 0, unlisted, replies None in 1.3 s (CX): the events are from the cache, and no request has left";
    so_is_another_day: with_popup(usual(), Tile { item_id: None, ..tile("a", 24, 48) }), read()
        => "<a 1h, a 24h> short by 0, unlisted, replies None in 1.3 s (CX): the events are from the cache, and no request has left";
    a_long_event_in_a_pop_up_is_as_long_as_was_sent: with_popup(usual(), tile("b", 24, 48)).knowing(event("b", 9, 60, false)), read()
        => "<a 1h, b 51h> short by 0, unlisted, replies None in 1.3 s (CX): the events are from the cache, and no request has left";
    an_empty_reply_outweighs_the_old_count: showing(&[], Some(2)).sent(Calendar, Parameters::default(), NOW, batch("")), reading(WeekFetch { old_count: Some(Count { events: 2, ..Count::default() }), ..WeekFetch::default() })
        => "<> short by 0, replies Some(1) in 3.3 s (): the events are of this week, though they may not be all";
}
