//! A week that is paged to: the old tiles and the old count stay for a while, and each calendar comes by itself.

use std::rc::Rc;

use jiff::{
    civil::{Date, DateTime, date},
    tz::TimeZone,
};

use super::{
    Verdict,
    world::{Dice, Page, World},
};
use crate::{
    apps::decide::{Action, Ms, WeekFetch, WeekReading, week_evidence::WeekView},
    browser::{Mark, RequestKind},
    model::add_days,
    page::{
        Control, Purpose,
        calendar::{Count, Grid, Label, Tile},
        dates::Clock,
        responses::{Batch, EventRecord, Question, SentId},
    },
};

const MONDAY: Date = date(2026, 3, 9);

#[derive(Debug)]
struct Plan {
    /// How many events each ticked calendar has.
    calendars: Vec<usize>,
    old_events: usize,
    keeps_old_tiles: bool,
    is_cached: bool,
    between_calendars: Ms,
    count_delay: Option<Ms>,
    shows_ticks: bool,
    /// The last event is missing until its hour is scrolled to.
    hides_late_hours: bool,
}

enum Event {
    Ask(usize),
    Send(usize),
    Draw(usize),
    Count(usize),
}

struct Week {
    plan: Plan,
    /// How many of the calendars show.
    drawn: usize,
    count: usize,
    is_scrolled: bool,
}

fn start(event: usize, days_on: i64) -> DateTime {
    add_days(MONDAY, days_on + event as i64 % 5).unwrap().at(8 + event as i8, 0, 0, 0)
}

fn tile(event: usize, days_on: i64) -> Tile {
    let (subject, start) = (format!("e{event}+{days_on}"), start(event, days_on));
    let label =
        Label { subject: subject.clone(), start, end: start.with().minute(30).build().unwrap(), ..Label::default() };
    Tile { item_id: Some(subject.clone()), text: subject, label: Some(label), open: None }
}

impl Week {
    fn events_of_first(&self, calendars: usize) -> usize {
        self.plan.calendars[..calendars].iter().sum()
    }

    fn send(&self, calendar: usize, world: &mut World<Event>) -> Batch {
        let tiles: Vec<_> =
            (self.events_of_first(calendar)..self.events_of_first(calendar + 1)).map(|event| tile(event, 0)).collect();
        let instant = |wall| TimeZone::UTC.to_timestamp(wall).unwrap();
        for label in tiles.iter().filter_map(|tile| tile.label.as_ref()) {
            let record = EventRecord {
                serial: world.serial(),
                subject: Some(label.subject.clone()),
                start: instant(label.start),
                end: instant(label.end),
                is_all_day: Some(false),
                ..EventRecord::default()
            };
            if world.is_readable() {
                world.replies.records.keep_event(&SentId::new(&label.subject), record);
            }
        }
        Batch {
            ids: tiles.iter().map(|tile| SentId::new(&tile.text)).collect(),
            is_empty: tiles.is_empty(),
            ..Batch::default()
        }
    }
}

impl Page for Week {
    type View = WeekView;
    type Event = Event;

    fn view(&self) -> WeekView {
        let (plan, all) = (&self.plan, self.events_of_first(self.plan.calendars.len()));
        let is_on_screen = |event: &usize| self.is_scrolled || !plan.hides_late_hours || event + 1 < all;
        let tiles = match self.drawn {
            0 if plan.keeps_old_tiles => (0..plan.old_events).map(|event| tile(event, -7)).collect(),
            drawn => (0..self.events_of_first(drawn)).filter(is_on_screen).map(|event| tile(event, 0)).collect(),
        };
        let grid = Grid {
            days: (0..7).filter_map(|day| add_days(MONDAY, day)).collect(),
            tiles,
            count: plan.count_delay.map(|_| Count { events: self.count, ..Count::default() }),
            calendars_shown: plan.shows_ticks.then_some(plan.calendars.len()),
            hours: Some(Control::simulated(Purpose::Scroll, 0)),
            ..Grid::default()
        };
        WeekView { grid, in_popup: Vec::new() }
    }

    fn act(&mut self, action: Action, _: &mut World<Event>) {
        assert!(matches!(action, Action::Scroll(..)), "a week without overflow is only scrolled: {action:?}");
        self.is_scrolled = true;
    }

    fn on(&mut self, event: Event, world: &mut World<Event>) -> Option<Batch> {
        match event {
            Event::Ask(calendar) => {
                let question = Question { folder: Some(calendar.to_string()), ..Question::default() };
                world.ask(RequestKind::Calendar, question, Event::Send(calendar));
            }
            Event::Send(calendar) => {
                world.draw(Event::Draw(calendar + 1));
                if calendar + 1 < self.plan.calendars.len() {
                    world.after(self.plan.between_calendars, Event::Ask(calendar + 1));
                }
                return Some(self.send(calendar, world));
            }
            Event::Draw(calendars) => {
                self.drawn = self.drawn.max(calendars);
                world.after(self.plan.count_delay?, Event::Count(self.events_of_first(self.drawn)));
            }
            Event::Count(events) => self.count = events,
        }
        None
    }
}

pub fn simulate(dice: Dice) -> Verdict {
    let mut world = World::new(dice);
    let dice = &mut world.dice;
    let plan = Plan {
        calendars: (0..1 + dice.below(2)).map(|_| dice.below(3)).collect(),
        old_events: dice.below(3),
        keeps_old_tiles: dice.one_in(2),
        is_cached: dice.one_in(4),
        between_calendars: dice.pick(&[0, 300, 2_000]),
        count_delay: dice.pick(&[Some(0), Some(100), Some(400), None]),
        shows_ticks: !dice.one_in(3),
        hides_late_hours: dice.one_in(5),
    };
    let mut week = Week { count: plan.old_events, plan, drawn: 0, is_scrolled: false };
    let calendars = week.plan.calendars.len();
    let mut fetch = WeekFetch { old_count: week.view().grid.count, ..WeekFetch::default() };
    if week.plan.is_cached {
        let batches: Vec<_> = (0..calendars).map(|calendar| Rc::new(week.send(calendar, &mut world))).collect();
        fetch.earlier = Some((Mark(0), if world.is_readable() { batches } else { Vec::new() }));
        fetch.expects_cache = world.dice.one_in(2);
        world.draw(Event::Draw(calendars));
    } else {
        world.after(0, Event::Ask(0));
    }

    let clock = Clock::utc();
    let read = world.run(&mut week, WeekReading::new(fetch, &clock, None));
    let Some(read) = read.ok().filter(|read| read.is_whole() && !read.has_unconfirmed) else { return Verdict::SaysSo };
    let mut found: Vec<_> = read.entries.iter().map(|entry| entry.event.subject.clone()).collect();
    found.sort();
    let all: Vec<_> = (0..week.events_of_first(calendars)).map(|event| tile(event, 0).text).collect();
    Verdict::of(found == all, || format!("{found:?}, in {:?} and {:?}", week.plan, world.conditions))
}
