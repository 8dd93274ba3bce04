//! A recycled message list that loads in pages, while mail comes and goes.

use super::{
    Verdict,
    world::{Dice, Page, World, scrolled},
};
use crate::{
    apps::decide::{Action, End, Listed, Ms, Scan},
    browser::{Mark, RequestKind, Scroll},
    page::{
        Control, Purpose,
        mail::{ListView, ShownRow},
        responses::{Batch, Question, SentId},
    },
};

const SCREEN: usize = 4;
const PAGE: usize = 6;

/// A thread's number, and how often it has had a reply.
type Thread = (usize, usize);

#[derive(Debug, Clone, Copy)]
enum Change {
    Arrives(usize),
    /// A reply lifts the thread at this place to the top.
    Lifts(usize),
    Removes(usize),
}

#[derive(Debug)]
struct Plan {
    length: usize,
    is_cached: bool,
    shows_size: bool,
    needs_wheel: bool,
    /// Whether the rows on screen stay there when one comes in above them.
    is_anchored: bool,
    change: Option<(Ms, Change)>,
    /// How long a change takes to reach the page, if it ever does.
    push: Option<Ms>,
    wanted: Option<usize>,
}

enum Event {
    Change(Change),
    Push(Vec<Thread>, Change),
    Send(usize),
    Append(Vec<Thread>, usize),
    Redraw,
}

struct List {
    plan: Plan,
    mailbox: Vec<Thread>,
    loaded: Vec<Thread>,
    total: usize,
    top: usize,
    drawn_top: usize,
    is_fetching: bool,
}

fn batch(threads: &[Thread], total: usize) -> Batch {
    let ids = threads.iter().map(|(id, _)| SentId::new(&format!("c{id}"))).collect();
    Batch { ids, total: Some(total as u64), is_empty: threads.is_empty(), ..Batch::default() }
}

fn identity((id, replies): &Thread) -> String {
    format!("c{id}.{replies}")
}

impl List {
    fn change(&mut self, change: Change) -> Vec<Thread> {
        let touched = match change {
            Change::Arrives(count) => (100..100 + count).map(|id| (id, 0)).collect(),
            Change::Lifts(at) | Change::Removes(at) => vec![(self.mailbox.remove(at).0, 1)],
        };
        if !matches!(change, Change::Removes(_)) {
            self.mailbox.splice(..0, touched.iter().copied());
        }
        touched
    }

    fn push(&mut self, touched: &[Thread], change: Change) {
        let first_shown = self.loaded.get(self.top).copied().filter(|_| self.plan.is_anchored && self.top > 0);
        self.loaded.retain(|(id, _)| touched.iter().all(|(other, _)| other != id));
        if !matches!(change, Change::Removes(_)) {
            self.loaded.splice(..0, touched.iter().copied());
        }
        self.total = self.mailbox.len();
        let top = self.loaded.iter().position(|thread| Some(*thread) == first_shown).unwrap_or(self.top);
        self.top = top.min(self.loaded.len().saturating_sub(SCREEN));
        self.drawn_top = self.top;
    }
}

impl Page for List {
    type View = ListView;
    type Event = Event;

    fn view(&self) -> ListView {
        let row = |(index, thread): (usize, &Thread)| ShownRow {
            id: format!("c{}", thread.0),
            identity: identity(thread),
            index: Some(index),
            scroll: Some(Control::simulated(Purpose::Scroll, index)),
            ..ShownRow::default()
        };
        let rows: Vec<_> = self.loaded.iter().enumerate().skip(self.drawn_top).take(SCREEN).map(row).collect();
        ListView {
            first_index: rows.first().and_then(|row| row.index),
            size: self.plan.shows_size.then_some(self.total),
            scrolled: Some(scrolled(self.top, SCREEN, self.loaded.len())),
            says_empty: self.loaded.is_empty(),
            rows,
            ..ListView::default()
        }
    }

    fn act(&mut self, action: Action, world: &mut World<Event>) {
        let (row, to) = match action {
            Action::Scroll(..) if self.plan.needs_wheel => return,
            Action::Scroll(row, to) | Action::Wheel(row, to) => (row.handle() as usize, to),
            other => panic!("a list is only scrolled: {other:?}"),
        };
        let top = match to {
            Scroll::Past => row,
            Scroll::Back => self.top.saturating_sub(SCREEN / 2),
            _ => 0,
        };
        self.top = top.min(self.loaded.len().saturating_sub(SCREEN));
        world.after(world.conditions.drawing / 20, Event::Redraw);
        if self.top + SCREEN >= self.loaded.len() && self.loaded.len() < self.total && !self.is_fetching {
            self.is_fetching = true;
            let question = Question { is_continuation: true, ..Question::default() };
            world.ask(RequestKind::List, question, Event::Send(self.loaded.len()));
        }
    }

    fn on(&mut self, event: Event, world: &mut World<Event>) -> Option<Batch> {
        match event {
            Event::Change(change) => {
                let touched = self.change(change);
                world.after(self.plan.push?, Event::Push(touched, change));
            }
            Event::Push(touched, change) => self.push(&touched, change),
            Event::Send(offset) => {
                let sent: Vec<_> = self.mailbox.iter().skip(offset).take(PAGE).copied().collect();
                let batch = batch(&sent, self.mailbox.len());
                world.draw(Event::Append(sent, self.mailbox.len()));
                return Some(batch);
            }
            Event::Append(mut sent, total) => {
                sent.retain(|(id, _)| self.loaded.iter().all(|(known, _)| known != id));
                self.loaded.extend(sent);
                (self.total, self.is_fetching) = (total, false);
            }
            Event::Redraw => self.drawn_top = self.top,
        }
        None
    }
}

fn plan(dice: &mut Dice) -> Plan {
    let length = dice.below(21);
    let change = match dice.below(4) {
        1 => Some(Change::Arrives(1 + dice.below(3))),
        2 if length > 0 => Some(Change::Lifts(dice.below(length))),
        3 if length > 0 => Some(Change::Removes(dice.below(length))),
        _ => None,
    };
    Plan {
        length,
        change: change.map(|change| (dice.pick(&[5, 30, 60, 120, 400, 1_000, 3_000]), change)),
        push: dice.pick(&[Some(0), Some(200), Some(1_500), None]),
        is_cached: dice.one_in(3),
        shows_size: !dice.one_in(4),
        needs_wheel: dice.one_in(4),
        is_anchored: !dice.one_in(2),
        wanted: dice.one_in(4).then(|| 1 + dice.below(15)),
    }
}

pub fn simulate(dice: Dice) -> Verdict {
    let mut world = World::new(dice);
    let mut plan = plan(&mut world.dice);
    // Without responses, a list that stops early learns of a change only by push, and of a removal only by its count.
    let is_noticed = |(_, change)| plan.push == Some(0) && (plan.shows_size || !matches!(change, Change::Removes(_)));
    plan.wanted = plan.wanted.filter(|_| world.is_readable() || plan.change.is_none_or(is_noticed));
    let before: Vec<Thread> = (0..plan.length).map(|id| (id, 0)).collect();
    let loaded = before[..plan.length.min(PAGE)].to_vec();
    // A cached list is where it was left.
    let top = if plan.is_cached { world.dice.below(loaded.len().saturating_sub(SCREEN) + 1) } else { 0 };
    world.answered(RequestKind::List, Question::default(), 200, batch(&loaded, plan.length));
    if let Some((at, change)) = plan.change {
        world.after(at, Event::Change(change));
    }
    let (wanted, listed) = (plan.wanted, Listed { mark: Mark(0), was_asked: !plan.is_cached, ..Listed::default() });
    let mut list =
        List { total: plan.length, plan, mailbox: before.clone(), loaded, top, drawn_top: top, is_fetching: false };

    let mut is_enough =
        |found: &super::super::Gathered, _: &ListView, _: &_| wanted.is_some_and(|wanted| found.rows.len() >= wanted);
    let scanned = match world.run(&mut list, Scan::new(listed, &mut is_enough)) {
        Ok(scanned) if matches!(scanned.end, End::Enough | End::Proven) => scanned,
        _ => return Verdict::SaysSo,
    };
    let found: Vec<_> = scanned.gathered.distinct().iter().map(|row| row.identity.clone()).collect();
    let is_found = |mailbox: &[Thread]| {
        let all: Vec<_> = mailbox.iter().map(identity).collect();
        if scanned.end == End::Enough { all.starts_with(&found) } else { all == found }
    };
    Verdict::of(is_found(&before) || is_found(&list.mailbox), || {
        format!("{:?} with {found:?}, in {:?} and {:?}", scanned.end, list.plan, world.conditions)
    })
}
