//! Simulates paging to a week. The old events and the old count stay for a while, and each calendar loads separately.

use std::rc::Rc;

use jiff::{
    civil::{Date, DateTime, date},
    tz::TimeZone,
};

use super::{WeekFetch, WeekReading, WeekView};
use crate::{
    apps::decide::{
        Action, Ms,
        simulation::{Conditions, Dice, Page, Plan, Verdict, World, check_schedules, control},
    },
    browser::{Mark, RequestKind},
    error::Result,
    model::add_days,
    page::{
        calendar::{Count, Grid, Label, Tile},
        dates::Clock,
        responses::{Batch, EventRecord, Parameters, SentId},
    },
};

const MONDAY: Date = date(2026, 3, 9);

const OVERFLOW: usize = 99;

/// Where the last event is, if it is not on screen.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Hidden {
    /// Until its hour is scrolled to.
    LateHour,
    /// Behind a button that opens a pop-up.
    InPopup,
    /// Behind a button that makes room for it.
    InRow,
    BehindDeadButton,
    /// Its tile is there, in a form that we cannot read.
    Unreadable,
}

#[derive(Debug, Clone, Copy)]
pub struct WeekPlan {
    /// How many events each ticked calendar has.
    pub calendars: &'static [usize],
    pub old_events: usize,
    pub keeps_old_tiles: bool,
    pub is_cached: bool,
    pub expects_cache: bool,
    /// An earlier week has shown how many replies one takes.
    pub knows_replies: bool,
    pub between_calendars: Ms,
    /// The page never asks for its last calendar.
    pub forgets_a_calendar: bool,
    pub count_delay: Option<Ms>,
    pub shows_ticks: bool,
    pub has_spinner: bool,
    pub hidden: Option<Hidden>,
    /// After the week has been read, its last event is to be clicked.
    pub clicks_last: bool,
}

pub const WEEK: WeekPlan = WeekPlan {
    calendars: &[3],
    old_events: 2,
    keeps_old_tiles: true,
    is_cached: false,
    expects_cache: false,
    knows_replies: false,
    between_calendars: 300,
    forgets_a_calendar: false,
    count_delay: Some(0),
    shows_ticks: true,
    has_spinner: false,
    hidden: None,
    clicks_last: false,
};

pub enum Event {
    Ask(usize),
    Send(usize),
    Draw(usize),
    Count(usize),
    Reveal,
}

struct Week {
    plan: WeekPlan,
    /// How many of the calendars show.
    drawn: usize,
    count: usize,
    is_revealed: bool,
    clicked: Option<usize>,
}

fn start(event: usize, days_on: i64) -> DateTime {
    add_days(MONDAY, days_on + event as i64 % 5).unwrap().at(8 + event as i8, 0, 0, 0)
}

fn tile(event: usize, days_on: i64) -> Tile {
    let (subject, start) = (format!("e{event}+{days_on}"), start(event, days_on));
    let label =
        Label { subject: subject.clone(), start, end: start.with().minute(30).build().unwrap(), ..Label::default() };
    Tile { item_id: Some(subject.clone()), text: subject, label: Some(label), open: control(event) }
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
        let has_last = all > 0 && self.events_of_first(self.drawn) == all;
        let hidden = plan.hidden.filter(|_| has_last);
        let on_screen = |event: usize| match hidden.filter(|_| event + 1 == all) {
            Some(Hidden::Unreadable) => Some(Tile { label: None, item_id: None, ..tile(event, 0) }),
            Some(hidden) if !self.is_revealed || hidden == Hidden::InPopup => None,
            _ => Some(tile(event, 0)),
        };
        let tiles = match self.drawn {
            0 if plan.keeps_old_tiles => (0..plan.old_events).map(|event| tile(event, -7)).collect(),
            drawn => (0..self.events_of_first(drawn)).filter_map(on_screen).collect(),
        };
        let has_button = matches!(hidden, Some(Hidden::InPopup | Hidden::BehindDeadButton))
            || (hidden == Some(Hidden::InRow) && !self.is_revealed);
        let grid = Grid {
            days: (0..7).filter_map(|day| add_days(MONDAY, day)).collect(),
            tiles,
            count: plan.count_delay.map(|_| Count { events: self.count, ..Count::default() }),
            calendars_shown: plan.shows_ticks.then_some(plan.calendars.len()),
            hours: control(0),
            overflows: control(OVERFLOW).filter(|_| has_button).map(|button| (None, button)).into_iter().collect(),
            is_busy: plan.has_spinner && self.drawn == 0,
            ..Grid::default()
        };
        let shows_popup = hidden == Some(Hidden::InPopup) && self.is_revealed;
        WeekView { grid, in_popup: shows_popup.then(|| tile(all - 1, 0)).into_iter().collect() }
    }

    fn act(&mut self, action: Action, world: &mut World<Event>) {
        match (action, self.plan.hidden) {
            (Action::Click(tile), _) if tile.handle() as usize != OVERFLOW => {
                self.clicked = Some(tile.handle() as usize)
            }
            (Action::Click(_), Some(Hidden::InPopup | Hidden::InRow)) => world.draw(Event::Reveal),
            (Action::Scroll(..), Some(Hidden::LateHour)) => world.after(100, Event::Reveal),
            (Action::Escape, _) => self.is_revealed = false,
            (Action::Click(_) | Action::Scroll(..), _) => {}
            (other, _) => panic!("a week is not read by {other:?}"),
        }
    }

    fn on(&mut self, event: Event, world: &mut World<Event>) -> Option<Batch> {
        match event {
            Event::Ask(calendar) => {
                let parameters = Parameters { folder: Some(calendar.to_string()), ..Parameters::default() };
                world.ask(RequestKind::Calendar, parameters, Event::Send(calendar));
            }
            Event::Send(calendar) => {
                world.draw(Event::Draw(calendar + 1));
                if calendar + 1 + usize::from(self.plan.forgets_a_calendar) < self.plan.calendars.len() {
                    world.after(self.plan.between_calendars, Event::Ask(calendar + 1));
                }
                return Some(self.send(calendar, world));
            }
            Event::Draw(calendars) => {
                self.drawn = self.drawn.max(calendars);
                world.after(self.plan.count_delay?, Event::Count(self.events_of_first(self.drawn)));
            }
            Event::Count(events) => self.count = events,
            Event::Reveal => self.is_revealed = true,
        }
        None
    }
}

impl Plan for WeekPlan {
    type Event = Event;

    fn draw(dice: &mut Dice, _: &Conditions) -> Self {
        use Hidden::{BehindDeadButton, InPopup, InRow, LateHour, Unreadable};
        let shows_ticks = !dice.one_in(3);
        Self {
            calendars: dice.pick(&[&[2][..], &[1], &[0], &[2, 1], &[1, 2], &[0, 2], &[1, 0], &[0, 0]]),
            old_events: dice.below(3),
            keeps_old_tiles: dice.one_in(2),
            is_cached: dice.one_in(4),
            expects_cache: dice.one_in(2),
            knows_replies: dice.one_in(3),
            between_calendars: dice.pick(&[0, 300, 2_000]),
            forgets_a_calendar: dice.one_in(8),
            count_delay: dice.pick(&[Some(0), Some(100), Some(400), None]),
            shows_ticks,
            has_spinner: dice.one_in(4),
            hidden: dice.one_in(3).then(|| dice.pick(&[LateHour, InPopup, InRow, BehindDeadButton, Unreadable])),
            clicks_last: dice.one_in(4),
        }
    }

    fn excuses_doubt(&self, conditions: &Conditions) -> bool {
        let events: usize = self.calendars.iter().sum();
        // A count that has not changed may be the old week's.
        let lacks_evidence = !conditions.are_readable() && (self.count_delay.is_none() || events == self.old_events);
        let looks_blank = self.hidden == Some(Hidden::LateHour)
            && events == 1
            && (self.count_delay.is_none() || self.old_events == 1);
        lacks_evidence
            || looks_blank
            || self.forgets_a_calendar
            || matches!(self.hidden, Some(Hidden::BehindDeadButton | Hidden::Unreadable))
    }

    fn run(&self, world: &mut World<Event>) -> Result<Verdict> {
        let mut week = Week { plan: *self, count: self.old_events, drawn: 0, is_revealed: false, clicked: None };
        let calendars = self.calendars.len();
        let replies_a_week = Some(calendars).filter(|_| self.knows_replies);
        let mut fetch = WeekFetch { old_count: week.view().grid.count, replies_a_week, ..WeekFetch::default() };
        if self.is_cached {
            let batches: Vec<_> = (0..calendars).map(|calendar| Rc::new(week.send(calendar, world))).collect();
            fetch.earlier = Some((Mark(0), if world.is_readable() { batches } else { Vec::new() }));
            fetch.expects_cache = self.expects_cache;
            world.draw(Event::Draw(calendars));
        } else {
            world.after(0, Event::Ask(0));
        }

        let clock = Clock::utc();
        let read = world.run(&mut week, WeekReading::new(fetch.clone(), &clock, None))?;
        if read.short_by > 0 || read.lacks_a_calendar || read.has_unconfirmed {
            let doubts = [(read.lacks_a_calendar, "lacks a calendar"), (read.has_unconfirmed, "unconfirmed")];
            let named = doubts.iter().find(|(is_so, _)| *is_so).map(|(_, doubt)| (*doubt).to_owned());
            return Ok(Verdict::SaysSo(named.unwrap_or(format!("short by {}", read.short_by))));
        }
        let mut found: Vec<_> = read.entries.iter().map(|entry| entry.event.subject.clone()).collect();
        found.sort();
        let all: Vec<_> = (0..week.events_of_first(calendars)).map(|event| tile(event, 0).text).collect();
        let is_unconfirmed = read.batches.is_empty() || read.lacks_ticks;
        let verdict = |is_right, answer: &dyn std::fmt::Debug| {
            if is_unconfirmed { Verdict::Unconfirmed { is_right } } else { Verdict::of(is_right, answer) }
        };
        let last = read.entries.iter().find(|entry| Some(&entry.event.subject) == all.last());
        let Some(last) = last.filter(|_| self.clicks_last && found == all) else {
            return Ok(verdict(found == all, &found));
        };

        let earlier = Some((Mark(0), read.batches.clone()));
        let again =
            WeekFetch { mark: world.replies.answered_up_to(), old_count: None, earlier, expects_cache: true, ..fetch };
        Ok(match world.run(&mut week, WeekReading::new(again, &clock, Some(last)))?.clicked {
            Some(_) => Verdict::of(week.clicked == Some(all.len() - 1), week.clicked),
            None => Verdict::doubt("not clicked"),
        })
    }
}

#[test]
fn a_week_is_whole_or_says_so() {
    check_schedules::<WeekPlan>();
}
