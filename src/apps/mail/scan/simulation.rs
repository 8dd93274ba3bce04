//! Simulates a message list that loads in pages and shows one screen of rows, while mail arrives and is removed.

use jiff::Timestamp;

use super::{End, Gathered, Listed, Scan, Scanned};
use crate::{
    apps::decide::{
        Action, Ms,
        simulation::{Conditions, Dice, Page, Plan, Verdict, World, check_schedules, control, scrolled},
    },
    browser::{Mark, RequestKind, Scroll},
    error::Result,
    page::{
        mail::{ListView, ShownRow},
        responses::{Batch, MailRecord, Parameters, SentId},
    },
};

const SCREEN: usize = 4;
const PAGE: usize = 6;

/// A thread's number, and how often it has had a reply.
type Thread = (usize, usize);

#[derive(Debug, Clone, Copy)]
pub enum Change {
    Arrives(usize),
    /// A reply lifts the thread at this place to the top.
    Lifts(usize),
    Removes(usize),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Threads,
    /// Conversation view is off, so ids repeat.
    Messages,
    /// This many of the results are shown once more above them all.
    Search(usize),
}

impl Kind {
    fn top_results(self) -> usize {
        if let Self::Search(count) = self { count } else { 0 }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Oddity {
    /// The row at this place is a placeholder, for so long after it comes on screen.
    Hole(usize, Ms),
    Advertisement(usize),
    /// The rows from this place on are in a folded group, which opens after so long, if it does.
    Folded(usize, Option<Ms>),
    /// The page leaves out this row, though it was sent.
    Omits(usize),
    /// It never asks for its second page.
    Stops,
    CannotScroll,
}

#[derive(Debug, Clone, Copy)]
pub struct ListPlan {
    pub length: usize,
    pub kind: Kind,
    pub is_cached: bool,
    pub shows_size: bool,
    pub is_numbered: bool,
    pub has_spinner: bool,
    pub needs_wheel: bool,
    /// Whether the rows on screen stay there when one comes in above them.
    pub is_anchored: bool,
    pub oddity: Option<Oddity>,
    pub change: Option<(Ms, Change)>,
    /// How long a change takes to reach the page, if it ever does.
    pub push: Option<Ms>,
    pub wanted: Option<usize>,
    /// A later page is asked for by the last row, and begins with that again.
    pub seeks: bool,
}

pub const LIST: ListPlan = ListPlan {
    length: 14,
    kind: Kind::Threads,
    is_cached: false,
    shows_size: true,
    is_numbered: true,
    has_spinner: false,
    needs_wheel: false,
    is_anchored: true,
    oddity: None,
    change: None,
    push: Some(0),
    wanted: None,
    seeks: false,
};

pub enum Event {
    Change(Change),
    Push(Vec<Thread>, Change),
    Send(usize),
    Append(Vec<Thread>, usize),
    Redraw,
    EndOddity,
}

pub struct List {
    plan: ListPlan,
    pub mailbox: Vec<Thread>,
    loaded: Vec<Thread>,
    total: usize,
    top: usize,
    drawn_top: usize,
    is_fetching: bool,
}

impl ListPlan {
    fn id(&self, (number, _): &Thread) -> String {
        format!("c{}", if self.kind == Kind::Messages { number / 2 } else { *number })
    }

    fn request(&self) -> RequestKind {
        if matches!(self.kind, Kind::Search(_)) { RequestKind::Search } else { RequestKind::List }
    }

    fn batch(&self, mailbox: &[Thread], offset: usize) -> (Vec<Thread>, Batch) {
        let sent: Vec<_> = mailbox.iter().skip(offset).take(PAGE).copied().collect();
        let batch = Batch {
            end: Some((offset + sent.len()) as u64),
            ids: sent.iter().map(|thread| SentId::new(&self.id(thread))).collect(),
            total: Some(mailbox.len() as u64),
            has_more: (self.kind != Kind::Threads).then_some(offset + PAGE < mailbox.len()),
            is_empty: sent.is_empty(),
            ..Batch::default()
        };
        (sent, batch)
    }
}

fn identity((number, replies): &Thread) -> String {
    format!("m{number}.{replies}")
}

impl List {
    /// The list as it is after its first page has come.
    pub fn new(plan: ListPlan, world: &mut World<Event>) -> Self {
        let mailbox: Vec<Thread> = (0..plan.length).map(|number| (number, 0)).collect();
        let (loaded, batch) = plan.batch(&mailbox, 0);
        for (number, thread) in mailbox.iter().enumerate().filter(|_| world.is_readable()).collect::<Vec<_>>() {
            let received_at = Timestamp::from_second(-(number as i64)).ok();
            world
                .replies
                .records
                .keep_row(&SentId::new(&plan.id(thread)), MailRecord { received_at, ..MailRecord::default() });
        }
        world.answered(plan.request(), Parameters::default(), 200, batch);
        let mut list = Self { plan, mailbox, loaded, total: plan.length, top: 0, drawn_top: 0, is_fetching: false };
        // A cached list is where it was left.
        list.top = if plan.is_cached { list.lowest_top() } else { 0 };
        list.on(Event::Redraw, world);
        list
    }

    pub fn scan(&mut self, world: &mut World<Event>) -> Result<Scanned> {
        let ListPlan { wanted, is_cached, kind, .. } = self.plan;
        let is_search = matches!(kind, Kind::Search(_));
        let listed = Listed { is_search, mark: Mark(0), was_asked: !is_cached, ..Listed::default() };
        let mut is_enough = |found: &Gathered, _: &ListView, _: &_| {
            wanted.is_some_and(|wanted| found.rows.len() >= wanted + kind.top_results())
        };
        world.run(self, Scan::new(listed, &mut is_enough))
    }

    fn top_results(&self) -> Vec<Thread> {
        let first_page = &self.loaded[..self.loaded.len().min(PAGE)];
        first_page.iter().rev().take(self.plan.kind.top_results()).copied().collect()
    }

    /// All that can be scrolled to.
    fn items(&self) -> Vec<Thread> {
        let is_shown = |(at, _): &(usize, &Thread)| match self.plan.oddity {
            Some(Oddity::Folded(from, _)) => *at < from,
            Some(Oddity::Omits(omitted)) => *at != omitted,
            _ => true,
        };
        self.top_results()
            .into_iter()
            .chain(self.loaded.iter().enumerate().filter(is_shown).map(|(_, it)| *it))
            .collect()
    }

    fn lowest_top(&self) -> usize {
        self.items().len().saturating_sub(SCREEN)
    }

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
        self.top = top.min(self.lowest_top());
        self.drawn_top = self.top;
    }
}

impl Page for List {
    type View = ListView;
    type Event = Event;

    fn view(&self) -> ListView {
        let (plan, items, top_results) = (&self.plan, self.items(), self.top_results().len());
        let row = |(at, thread): (usize, &Thread)| ShownRow {
            id: plan.id(thread),
            identity: identity(thread),
            index: plan.is_numbered.then_some(at),
            header: (top_results > 0 && [0, top_results].contains(&at)).then(|| "Results".into()),
            follows_hole: matches!(plan.oddity, Some(Oddity::Hole(hole, _) | Oddity::Advertisement(hole)) if at == hole + 1),
            scroll: control(at),
            ..ShownRow::default()
        };
        let is_drawn = |(at, _): &(usize, &Thread)| !matches!(plan.oddity, Some(Oddity::Hole(hole, _)) if hole == *at);
        let rows: Vec<_> =
            items.iter().enumerate().skip(self.drawn_top).take(SCREEN).filter(is_drawn).map(row).collect();
        let shows_fold = matches!(plan.oddity, Some(Oddity::Folded(from, _)) if from < self.loaded.len())
            && self.drawn_top + SCREEN >= items.len();
        ListView {
            first_index: (plan.is_numbered && !items.is_empty()).then_some(self.drawn_top),
            size: plan.shows_size.then_some(self.total),
            scrolled: Some(scrolled(self.top, SCREEN, items.len())),
            says_empty: self.loaded.is_empty(),
            folded_group: control(0).filter(|_| shows_fold),
            is_busy: plan.has_spinner && self.is_fetching,
            rows,
            ..ListView::default()
        }
    }

    fn act(&mut self, action: Action, world: &mut World<Event>) {
        let (row, to) = match (action, self.plan.oddity) {
            (Action::Click(_), Some(Oddity::Folded(_, opens))) => {
                return opens.into_iter().for_each(|delay| world.after(delay, Event::EndOddity));
            }
            (_, Some(Oddity::CannotScroll)) => return,
            (Action::Scroll(..), _) if self.plan.needs_wheel => return,
            (Action::Scroll(row, to) | Action::Wheel(row, to), _) => (row.handle() as usize, to),
            (other, _) => panic!("a list is only scrolled: {other:?}"),
        };
        let top = match to {
            Scroll::Past => row,
            Scroll::Back => self.top.saturating_sub(SCREEN / 2),
            Scroll::Items(by) => self.top.saturating_add_signed(by as isize),
            _ => 0,
        };
        self.top = top.min(self.lowest_top());
        world.after(world.conditions.drawing / 20, Event::Redraw);
        let wants_more = self.top == self.lowest_top() && self.loaded.len() < self.total;
        if wants_more && !std::mem::replace(&mut self.is_fetching, true) && self.plan.oddity != Some(Oddity::Stops) {
            let parameters = Parameters { is_continuation: true, seeks: self.plan.seeks, ..Parameters::default() };
            world.ask(self.plan.request(), parameters, Event::Send(self.loaded.len()));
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
                let is_held = |(id, replies): &Thread| *replies == 0 && self.loaded.iter().any(|(held, _)| held == id);
                let by_last_row = self.mailbox.iter().rposition(is_held).filter(|_| self.plan.seeks);
                let (sent, batch) = self.plan.batch(&self.mailbox, by_last_row.unwrap_or(offset));
                world.draw(Event::Append(sent, self.mailbox.len()));
                return Some(batch);
            }
            Event::Append(mut sent, total) => {
                sent.retain(|(id, _)| self.loaded.iter().all(|(known, _)| known != id));
                self.loaded.extend(sent);
                (self.total, self.is_fetching) = (total, false);
                return self.on(Event::Redraw, world);
            }
            Event::Redraw => {
                self.drawn_top = self.top;
                if let Some(Oddity::Hole(hole, delay)) = self.plan.oddity
                    && hole < self.items().len().min(self.top + SCREEN)
                {
                    world.after(delay, Event::EndOddity);
                }
            }
            Event::EndOddity => self.plan.oddity = None,
        }
        None
    }
}

impl Plan for ListPlan {
    type Event = Event;

    fn draw(dice: &mut Dice, _: &Conditions) -> Self {
        let (length, place) = (dice.below(21), 1 + dice.below(10));
        let kind = dice.pick(&[Kind::Threads, Kind::Threads, Kind::Messages, Kind::Search(0), Kind::Search(2)]);
        let change = match dice.below(5) {
            _ if kind != Kind::Threads => None,
            2 => Some(Change::Arrives(1 + dice.below(3))),
            3 if length > 0 => Some(Change::Lifts(dice.below(length))),
            4 if length > 0 => Some(Change::Removes(dice.below(length))),
            _ => None,
        };
        let oddities = [
            Oddity::Hole(place, 100),
            Oddity::Hole(place, 400),
            Oddity::Advertisement(place),
            Oddity::Folded(place, Some(300)),
            Oddity::Folded(place, None),
            Oddity::Omits(place),
            Oddity::Stops,
            Oddity::CannotScroll,
        ];
        Self {
            length,
            kind,
            change: change.map(|change| (dice.pick(&[5, 30, 60, 120, 400, 1_000, 3_000]), change)),
            oddity: (dice.one_in(2) && change.is_none()).then(|| dice.pick(&oddities)),
            push: dice.pick(&[Some(0), Some(200), Some(1_500), None]),
            is_cached: dice.one_in(3),
            shows_size: !dice.one_in(4),
            is_numbered: !dice.one_in(5),
            has_spinner: dice.one_in(3),
            needs_wheel: dice.one_in(4),
            is_anchored: !dice.one_in(2),
            wanted: dice.one_in(4).then(|| 1 + dice.below(15)),
            seeks: kind == Kind::Threads && !dice.one_in(3),
        }
    }

    fn excuses_doubt(&self, conditions: &Conditions) -> bool {
        let is_broken = matches!(
            self.oddity,
            Some(Oddity::Folded(_, None) | Oddity::Omits(_) | Oddity::Stops | Oddity::CannotScroll)
        );
        self.change.is_some() || is_broken || !(conditions.are_readable() || self.shows_size)
    }

    fn run(&self, world: &mut World<Event>) -> Result<Verdict> {
        let mut list = List::new(*self, world);
        let before = list.mailbox.clone();
        self.change.into_iter().for_each(|(at, change)| world.after(at, Event::Change(change)));
        let Scanned { gathered, end, .. } = list.scan(world)?;
        // A list that no reply names is never called complete, unless it has reached its start.
        let is_unproved = !world.is_readable();
        if !matches!(end, End::Enough | End::Proven | End::Unproven) || (end == End::Unproven && world.is_readable()) {
            return Ok(Verdict::SaysSo(format!("{end:?}")));
        }
        let found: Vec<_> = gathered.distinct().iter().map(|row| row.identity.clone()).collect();
        let is_found = |mailbox: &[Thread]| {
            let top_results = list.top_results();
            let others = mailbox.iter().filter(|thread| !top_results.contains(thread));
            let all: Vec<_> = top_results.iter().chain(others).map(identity).collect();
            // A caller reads one row more than it gives, and an id does not say which of its messages that row is.
            let given = &found[..found.len().saturating_sub(usize::from(self.kind == Kind::Messages))];
            if end == End::Enough { all.starts_with(given) } else { all == found }
        };
        let is_right = is_found(&before) || is_found(&list.mailbox);
        Ok(if is_unproved { Verdict::Unconfirmed { is_right } } else { Verdict::of(is_right, (end, &found)) })
    }
}

#[test]
fn a_list_is_whole_or_says_so() {
    check_schedules::<ListPlan>();
}
