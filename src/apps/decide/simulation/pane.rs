//! A reading pane that keeps the old thread for a while, has a cache that may be behind, and draws in stages.

use jiff::{Timestamp, ToSpan, civil::date};

use super::{
    Verdict,
    world::{Dice, Page, World},
};
use crate::{
    apps::decide::{Action, Depth, Entrance, Ms, Opening, opening::PaneView},
    browser::RequestKind,
    model::Attachment,
    page::{
        Control, Prose, Purpose,
        dates::{Clock, Stamp},
        mail::{Card, Pane, Part, ShownRow},
        responses::{Batch, MailRecord, Question, SentId},
    },
};

const OURS: &str = "ours";
const ROW: usize = 99;

#[derive(Debug)]
struct Plan {
    messages: usize,
    /// How many of them the page has in its cache.
    cached: usize,
    /// It shows its cache, and asks for what is newer.
    asks_again: bool,
    /// With push dead, the row knows no more than the cache.
    is_row_behind: bool,
    has_token: bool,
    /// The thread whose prefetch is under way.
    prefetch: Option<&'static str>,
    body_delay: Ms,
    card_delay: Option<Ms>,
    depth: Depth,
}

enum Event {
    /// Whether the page is to show it.
    Send(&'static str, bool),
    Show(usize),
    Bodies,
    Cards,
    Unfold(usize),
}

struct Reader {
    plan: Plan,
    row: ShownRow,
    /// How many of our messages show. With none, the old thread does.
    shown: usize,
    unfolded: Vec<usize>,
    has_bodies: bool,
    has_cards: bool,
}

fn stamp(message: usize) -> Option<Stamp> {
    Some(Stamp::at(date(2026, 3, 2).at(9, message as i8, 0, 0)))
}

fn question(id: &str, is_delta: bool) -> Question {
    Question { conversations: vec![SentId::new(id)], is_delta, ..Question::default() }
}

fn body(message: usize) -> Option<Prose> {
    Some(Prose { text: format!("message {message}"), ..Prose::default() })
}

impl Reader {
    fn attachments(&self, message: usize) -> Vec<Attachment> {
        Vec::from_iter((self.plan.card_delay.is_some() && message + 1 == self.plan.messages).then(Attachment::default))
    }

    fn part(&self, message: usize) -> Part {
        let is_stub = message + 1 < self.shown && !self.unfolded.contains(&message);
        let card = |attachment| Card { attachment, menu: None, download: None, preview: None };
        Part {
            is_stub,
            unfold: is_stub.then(|| Control::simulated(Purpose::Scroll, message)),
            stamp: stamp(message),
            body: body(message).filter(|_| self.has_bodies && !is_stub),
            cards: self.attachments(message).into_iter().filter(|_| self.has_cards).map(card).collect(),
            ..Part::default()
        }
    }

    fn keep_records(&self, messages: std::ops::Range<usize>, world: &mut World<Event>) {
        let first: Timestamp = "2026-03-02T09:00:00Z".parse().unwrap();
        let record = |message: usize| MailRecord {
            item_id: Some(format!("m{message}")),
            subject: Some("Plan".into()),
            received_at: Some(first + (message as i64).minutes()),
            attachments: Some(self.attachments(message)),
            ..MailRecord::default()
        };
        if world.is_readable() {
            world.replies.records.keep_thread(&SentId::new(OURS), messages.map(record).collect(), false);
        }
    }
}

impl Page for Reader {
    type View = PaneView;
    type Event = Event;

    fn view(&self) -> PaneView {
        // The old thread has the same subject.
        let (token, parts) = match self.shown {
            0 => ("other", vec![Part { stamp: stamp(50), body: body(50), ..Part::default() }]),
            shown => (OURS, (0..shown).map(|message| self.part(message)).collect()),
        };
        let token = self.plan.has_token.then(|| token.into());
        let pane = Pane { token, subject: self.row.subject.clone(), parts, ..Pane::default() };
        PaneView { pane: Some(pane), row: Some(self.row.clone()), is_linked: false }
    }

    fn act(&mut self, action: Action, world: &mut World<Event>) {
        let Action::Click(control) = action else { panic!("a pane is only clicked: {action:?}") };
        if control.handle() as usize != ROW {
            return world.draw(Event::Unfold(control.handle() as usize));
        }
        self.row.is_selected = true;
        let cached = self.plan.cached;
        if cached > 0 {
            world.draw(Event::Show(cached));
        }
        if cached == 0 || self.plan.asks_again {
            world.ask(RequestKind::Thread, question(OURS, cached > 0), Event::Send(OURS, true));
        }
    }

    fn on(&mut self, event: Event, world: &mut World<Event>) -> Option<Batch> {
        match event {
            Event::Send(id, is_shown) => {
                if id == OURS {
                    self.keep_records(self.plan.cached..self.plan.messages, world);
                    self.plan.cached = self.plan.messages;
                }
                if id == OURS && (is_shown || self.row.is_selected) {
                    world.draw(Event::Show(self.plan.messages));
                }
                return Some(Batch { ids: vec![SentId::new(id)], ..Batch::default() });
            }
            Event::Show(messages) if messages > self.shown => {
                (self.shown, self.has_bodies, self.has_cards) = (messages, false, false);
                world.after(self.plan.body_delay, Event::Bodies);
                world.after(self.plan.card_delay?, Event::Cards);
            }
            Event::Show(_) => {}
            Event::Bodies => self.has_bodies = true,
            Event::Cards => self.has_cards = true,
            Event::Unfold(message) => self.unfolded.push(message),
        }
        None
    }
}

pub fn simulate(dice: Dice) -> Verdict {
    let mut world = World::new(dice);
    let dice = &mut world.dice;
    let messages = 1 + dice.below(4);
    let plan = Plan {
        messages,
        cached: dice.pick(&[0, messages, messages - 1]),
        asks_again: !dice.one_in(2),
        is_row_behind: dice.one_in(4),
        has_token: !dice.one_in(3),
        prefetch: dice.pick(&[None, Some("another"), Some(OURS)]),
        body_delay: dice.pick(&[0, 100, 700]),
        card_delay: dice.pick(&[None, Some(0), Some(1_500), Some(5_000)]),
        depth: dice.pick(&[Depth::Newest, Depth::Thread, Depth::Cards]),
    };
    let in_row = if plan.is_row_behind && plan.cached > 0 { plan.cached } else { messages };
    let row = ShownRow {
        id: OURS.into(),
        subject: Some("Plan".into()),
        stamp: stamp(in_row - 1),
        open: Some(Control::simulated(Purpose::Scroll, ROW)),
        ..ShownRow::default()
    };
    let mut reader =
        Reader { plan, row: row.clone(), shown: 0, unfolded: Vec::new(), has_bodies: false, has_cards: false };
    reader.keep_records(0..reader.plan.cached, &mut world);
    if let Some(id) = reader.plan.prefetch {
        world.ask(RequestKind::Thread, question(id, false), Event::Send(id, false));
    }

    let clock = Clock::utc();
    let mut opening = Opening::new(OURS, Entrance::Row(&row), reader.plan.depth, &clock);
    opening.has_attachments = Some(reader.plan.card_delay.is_some()).filter(|_| in_row == messages);
    opening.expects_cache = world.dice.one_in(2);
    let plan = format!("{:?}", reader.plan);
    let Some(opened) = world.run(&mut reader, opening).ok().flatten().filter(|opened| !opened.lacks_newest) else {
        return Verdict::SaysSo;
    };
    let parts = &opened.pane.parts;
    // An answer that was not asked for says that it is as old as its row.
    let is_current = parts.len() == messages || (!opened.was_asked && parts.len() == in_row);
    let is_needed = |message: &usize| reader.plan.depth > Depth::Newest || message + 1 == parts.len();
    let is_whole = |message: usize| {
        let is_listed = reader.plan.depth < Depth::Cards && world.is_readable();
        let has_cards = parts[message].cards.len() == reader.attachments(message).len();
        parts[message].body == body(message) && (has_cards || is_listed || !opened.cards_are_drawn)
    };
    Verdict::of(is_current && (0..parts.len()).filter(is_needed).all(is_whole), || {
        let shown: Vec<_> =
            parts.iter().map(|part| (part.body.as_ref().map(|body| &body.text), part.cards.len())).collect();
        format!("{shown:?}, asked: {}, in {plan} and {:?}", opened.was_asked, world.conditions)
    })
}
