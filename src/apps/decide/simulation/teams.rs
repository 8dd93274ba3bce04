//! A list of Teams, which has no count, and may load more only for the wheel.

use super::{
    Verdict,
    world::{Dice, Page, World, scrolled},
};
use crate::{
    apps::decide::{Action, Direction, Ms, StripView, Walk},
    browser::{Mark, RequestKind, Scroll},
    page::{
        Control, Purpose, Snapshot,
        responses::{Batch, Question},
        teams::{Item, Strip},
    },
};

const SCREEN: usize = 4;
const PAGE: usize = 6;

#[derive(Debug)]
struct Plan {
    length: usize,
    loads_for_wheel_only: bool,
    has_spinner: bool,
    /// More comes by a button, and not by scrolling.
    has_button: bool,
    arrival: Option<Ms>,
}

enum Event {
    Send,
    Append,
    Arrive,
}

struct Chats {
    plan: Plan,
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
        if !std::mem::replace(&mut self.is_fetching, true) {
            world.ask(RequestKind::Chats, Question::default(), Event::Send);
        }
    }
}

impl Page for Chats {
    type View = StripView<()>;
    type Event = Event;

    fn view(&self) -> StripView<()> {
        let item = |(at, id): (usize, &usize)| Item {
            id: id.to_string(),
            value: (),
            open: None,
            scroll: Some(Control::simulated(Purpose::Scroll, at)),
        };
        let has_button = self.plan.has_button && self.loaded > 0 && self.shows_last();
        let strip = Strip {
            items: self.all[..self.loaded].iter().enumerate().skip(self.top).take(SCREEN).map(item).collect(),
            more: has_button.then(|| Control::simulated(Purpose::Scroll, 0)),
            is_busy: self.plan.has_spinner && self.is_fetching,
            scrolled: Some(scrolled(self.top, SCREEN, self.loaded)),
            unsent: 0,
            unreadable: 0,
        };
        StripView { strip: Some(strip), says_empty: self.all.is_empty() && !self.is_fetching }
    }

    fn act(&mut self, action: Action, world: &mut World<Event>) {
        let (item, to, loads) = match action {
            Action::Scroll(item, to) => (item, to, !self.plan.loads_for_wheel_only),
            Action::Wheel(item, to) => (item, to, true),
            _ => return self.fetch(world),
        };
        let top = if to == Scroll::Past { item.handle() as usize } else { 0 };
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

pub fn simulate(dice: Dice) -> Verdict {
    let mut world = World::new(dice);
    let dice = &mut world.dice;
    let plan = Plan {
        length: dice.below(17),
        loads_for_wheel_only: dice.one_in(2),
        has_spinner: !dice.one_in(2),
        has_button: dice.one_in(4),
        arrival: dice.one_in(4).then(|| dice.pick(&[50, 400, 2_000, 5_000])),
    };
    let before: Vec<_> = (0..plan.length).collect();
    if let Some(at) = plan.arrival {
        world.after(at, Event::Arrive);
    }
    let mut chats = Chats { plan, all: before.clone(), loaded: 0, top: 0, is_fetching: false };
    chats.fetch(&mut world);

    let unread = |_: &Snapshot| StripView { strip: None, says_empty: false };
    let walk = Walk::new(("the chats", Direction::Down), Mark(0), &unread, &|_| false);
    let Some(walked) = world.run(&mut chats, walk).ok().filter(|walked| walked.doubt.is_none()) else {
        return Verdict::SaysSo;
    };
    let found: Vec<usize> = walked.items.iter().map(|item| item.id.parse().unwrap()).collect();
    Verdict::of(found == before || found == chats.all, || {
        format!("{found:?}, in {:?} and {:?}", chats.plan, world.conditions)
    })
}
