//! Simulates one of Teams' lists, which has no count and may load more only for the mouse wheel.

use super::{Direction, StripView, UNMARKED_END, Walk};
use crate::{
    apps::decide::{
        Action, Ms,
        simulation::{Conditions, Dice, Page, Plan, Responses, Verdict, World, check_schedules, control, scrolled},
    },
    browser::{Mark, RequestKind, Scroll},
    error::Result,
    page::{
        Scrolled, Snapshot,
        responses::{Batch, Parameters},
        teams::{Item, Strip},
    },
};

const SCREEN: usize = 4;
const PAGE: usize = 6;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Defect {
    /// It never gets its second page.
    Stops,
    CannotScroll,
    HasUnreadableItem,
    /// It shows nothing, and does not say why.
    Blank,
}

#[derive(Debug, Clone, Copy)]
pub struct StripPlan {
    pub length: usize,
    pub direction: Direction,
    /// An earlier command has left it at the end of its first page.
    pub was_scrolled: bool,
    pub loads_for_wheel_only: bool,
    pub has_spinner: bool,
    /// More comes by a button, and not by scrolling.
    pub has_button: bool,
    pub arrival: Option<Ms>,
    pub wanted: Option<usize>,
    pub stays: bool,
    pub defect: Option<Defect>,
}

pub const STRIP: StripPlan = StripPlan {
    length: 10,
    direction: Direction::Down,
    was_scrolled: false,
    loads_for_wheel_only: false,
    has_spinner: false,
    has_button: false,
    arrival: None,
    wanted: None,
    stays: false,
    defect: None,
};

pub enum Event {
    Send,
    Append,
    Arrive,
}

struct Chats {
    plan: StripPlan,
    /// From the list's beginning, which for a chat is at the bottom.
    all: Vec<usize>,
    loaded: usize,
    top: usize,
    is_fetching: bool,
}

impl Chats {
    fn shows_last(&self) -> bool {
        self.top + SCREEN >= self.loaded && self.loaded < self.all.len()
    }

    fn fetch(&mut self, world: &mut World<Event>) {
        let has_stopped = self.plan.defect == Some(Defect::Stops) && self.loaded > 0;
        if !std::mem::replace(&mut self.is_fetching, true) && !has_stopped {
            world.ask(RequestKind::Chats, Parameters::default(), Event::Send);
        }
    }
}

impl Page for Chats {
    type View = StripView<()>;
    type Event = Event;

    fn view(&self) -> StripView<()> {
        let item = |(at, id): (usize, &usize)| Item { id: id.to_string(), value: (), open: None, scroll: control(at) };
        let has_button = self.plan.has_button && self.loaded > 0 && self.shows_last();
        let mut strip = Strip {
            items: self.all[..self.loaded].iter().enumerate().skip(self.top).take(SCREEN).map(item).collect(),
            more: control(0).filter(|_| has_button),
            is_busy: self.plan.has_spinner && self.is_fetching,
            scrolled: Some(scrolled(self.top, SCREEN, self.loaded)),
            unsent: 0,
            unreadable: usize::from(self.plan.defect == Some(Defect::HasUnreadableItem)),
        };
        if self.plan.direction == Direction::Up {
            strip.items.reverse();
            strip.scrolled = strip.scrolled.map(|scrolled| match scrolled {
                Scrolled::Start => Scrolled::End,
                Scrolled::End => Scrolled::Start,
                other => other,
            });
        }
        let strip = Some(strip).filter(|_| self.plan.defect != Some(Defect::Blank));
        StripView { says_empty: strip.is_some() && self.all.is_empty() && !self.is_fetching, strip }
    }

    fn act(&mut self, action: Action, world: &mut World<Event>) {
        let (item, to, loads) = match action {
            Action::Scroll(item, to) => (item, to, !self.plan.loads_for_wheel_only),
            Action::Wheel(item, to) => (item, to, true),
            _ => return self.fetch(world),
        };
        let top = match (self.plan.direction, to) {
            _ if self.plan.defect == Some(Defect::CannotScroll) => return,
            (Direction::Down, Scroll::Past) | (Direction::Up, Scroll::Before) => item.handle() as usize,
            (Direction::Down, Scroll::Start) | (Direction::Up, Scroll::End) => 0,
            other => panic!("that is the wrong way: {other:?}"),
        };
        self.top = top.min(self.loaded.saturating_sub(SCREEN));
        if loads && !self.plan.has_button && self.shows_last() {
            self.fetch(world);
        }
    }

    fn on(&mut self, event: Event, world: &mut World<Event>) -> Option<Batch> {
        match event {
            Event::Send => world.draw(Event::Append),
            Event::Append => (self.loaded, self.is_fetching) = (self.all.len().min(self.loaded + PAGE), false),
            Event::Arrive => {
                self.all.insert(0, 100);
                self.loaded += usize::from(self.loaded > 0 || !self.is_fetching);
                self.top += usize::from(self.top > 0);
            }
        }
        None
    }
}

impl Plan for StripPlan {
    type Event = Event;

    fn draw(dice: &mut Dice, _: &Conditions) -> Self {
        let has_spinner = !dice.one_in(2);
        let defect = dice
            .one_in(5)
            .then(|| dice.pick(&[Defect::CannotScroll, Defect::HasUnreadableItem, Defect::Blank, Defect::Stops]));
        Self {
            length: dice.below(17),
            direction: dice.pick(&[Direction::Down, Direction::Up]),
            was_scrolled: dice.one_in(3),
            loads_for_wheel_only: dice.one_in(2),
            has_spinner,
            has_button: dice.one_in(4),
            arrival: dice.one_in(4).then(|| dice.pick(&[50, 400, 2_000, 5_000])),
            wanted: dice.one_in(4).then(|| 1 + dice.below(12)),
            stays: false,
            defect,
        }
    }

    fn excuses_doubt(&self, conditions: &Conditions) -> bool {
        let is_out_of_reach = self.has_button && conditions.misses > 1;
        is_out_of_reach
            || self.defect.is_some()
            || self.arrival.is_some()
            || conditions.responses == Responses::UnknownAddress
    }

    fn run(&self, world: &mut World<Event>) -> Result<Verdict> {
        let before: Vec<_> = (0..self.length).collect();
        let mut chats = Chats { plan: *self, all: before.clone(), loaded: 0, top: 0, is_fetching: false };
        chats.fetch(world);
        if self.was_scrolled {
            world.pass(&mut chats, 30_000);
            chats.top = chats.loaded.saturating_sub(SCREEN);
        }
        self.arrival.into_iter().for_each(|at| world.after(at, Event::Arrive));

        let unread = |_: &Snapshot| StripView { strip: None, says_empty: false };
        let is_enough = |items: &[Item<()>]| self.wanted.is_some_and(|wanted| items.len() >= wanted);
        let mut walk = Walk::new(("the list", self.direction), Mark(0), &unread, &is_enough);
        walk.stays = self.stays;
        let walked = world.run(&mut chats, walk)?;
        if let Some(doubt) = walked.doubt.filter(|doubt| *doubt != UNMARKED_END) {
            return Ok(Verdict::SaysSo(doubt.into()));
        }
        let found: Vec<usize> = walked.items.iter().map(|item| item.id.parse().unwrap()).collect();
        let is_found = |all: &[usize]| if walked.had_enough { all.starts_with(&found) } else { all == found };
        let is_right = is_found(&before) || is_found(&chats.all);
        Ok(if walked.doubt.is_some() { Verdict::Unconfirmed { is_right } } else { Verdict::of(is_right, &found) })
    }
}

#[test]
fn a_list_of_teams_is_whole_or_says_so() {
    check_schedules::<StripPlan>();
}
