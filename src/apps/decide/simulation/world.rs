//! What all simulated pages share: time, the network, and the loop that stands in for `Driver::run`.

use std::{collections::BTreeMap, rc::Rc, time::Duration};

use crate::{
    apps::decide::{Action, Call, Machine, Ms, Pace, Replies, Reply, Seen, Step},
    browser::{Mark, RequestKind},
    error::{Error, Result},
    page::{
        Scrolled,
        responses::{Batch, Question},
    },
};

const PATIENCE: Ms = 30_000;

pub struct Dice {
    tape: Vec<u8>,
    at: usize,
}

impl Dice {
    pub fn new(tape: Vec<u8>) -> Self {
        Self { tape, at: 0 }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        // A long run reads the tape again, in another way.
        let number = usize::from(self.tape[self.at % self.tape.len()]) * (1 + 2 * (self.at / self.tape.len())) % 256;
        self.at += 1;
        number * bound / 256
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }
}

/// How much of the page's traffic we understand.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Responses {
    Readable,
    UnknownShape,
    UnknownAddress,
}

/// The slowest that things get. Each delay is drawn up to these.
#[derive(Debug, Clone, Copy)]
pub struct Conditions {
    pub latency: Ms,
    pub drawing: Ms,
    /// From an action to its request.
    pub reaction: Ms,
    pub responses: Responses,
    /// Which request fails, with what status, and whether the page tries again.
    pub fault: Option<(u64, u16, bool)>,
    /// At which look our process stalls, and whether the page does too.
    pub stall: Option<(usize, bool)>,
}

enum Due<E> {
    Page(E),
    Request(RequestKind, Question, E),
    Reply(Call, E),
}

pub struct World<E> {
    pub dice: Dice,
    pub conditions: Conditions,
    pub replies: Replies,
    pub now: Ms,
    due: BTreeMap<(Ms, usize), Due<E>>,
    serial: usize,
    requests: u64,
    /// Replies since the last look, which gives them their time.
    unheard: Vec<Call>,
}

pub trait Page {
    type View;
    type Event;

    fn view(&self) -> Self::View;
    fn act(&mut self, action: Action, world: &mut World<Self::Event>);
    /// A timer has run out, or the server answers a request. In that case it gives what the answer lists.
    fn on(&mut self, event: Self::Event, world: &mut World<Self::Event>) -> Option<Batch>;
}

pub fn scrolled(top: usize, screen: usize, length: usize) -> Scrolled {
    match top {
        _ if length <= screen => Scrolled::Fits,
        0 => Scrolled::Start,
        _ if top + screen >= length => Scrolled::End,
        _ => Scrolled::Middle,
    }
}

impl<E> World<E> {
    pub fn new(mut dice: Dice) -> Self {
        use Responses::{Readable, UnknownAddress, UnknownShape};
        let conditions = Conditions {
            latency: dice.pick(&[20, 300, 1_500, 6_000]),
            drawing: dice.pick(&[0, 40, 400, 2_000]),
            reaction: dice.pick(&[0, 50, 600]),
            responses: dice.pick(&[Readable, Readable, UnknownShape, UnknownAddress]),
            fault: dice.one_in(5).then(|| (dice.below(4) as u64, dice.pick(&[401, 429, 500]), !dice.one_in(2))),
            stall: dice.one_in(3).then(|| (dice.below(30), dice.one_in(2))),
        };
        let (due, unheard) = Default::default();
        Self { dice, conditions, replies: Replies::default(), now: 0, due, serial: 0, requests: 0, unheard }
    }

    pub fn is_readable(&self) -> bool {
        self.conditions.responses == Responses::Readable
    }

    /// The number of the request that is being answered.
    pub fn serial(&self) -> u64 {
        self.replies.mark.0
    }

    fn up_to(&mut self, most: Ms) -> Ms {
        most * self.dice.below(5) as Ms / 4
    }

    fn schedule(&mut self, delay: Ms, due: Due<E>) {
        self.serial += 1;
        self.due.insert((self.now + delay, self.serial), due);
    }

    pub fn after(&mut self, delay: Ms, event: E) {
        self.schedule(delay, Due::Page(event));
    }

    pub fn draw(&mut self, event: E) {
        let delay = self.up_to(self.conditions.drawing);
        self.after(delay, event);
    }

    pub fn ask(&mut self, kind: RequestKind, question: Question, event: E) {
        let delay = self.up_to(self.conditions.reaction);
        self.schedule(delay, Due::Request(kind, question, event));
    }

    fn call(&self, kind: RequestKind, question: Question) -> Call {
        let began = Mark(self.replies.mark.0 + 1);
        let (kind, question) = match self.conditions.responses {
            _ if !kind.is_data() => (kind, question),
            Responses::Readable => (kind, question),
            Responses::UnknownShape => (kind, Question::default()),
            Responses::UnknownAddress => (RequestKind::Other, Question::default()),
        };
        Call { kind, began, path: String::new(), question, reply: None }
    }

    /// A request that is over, as those before the machine begins are.
    pub fn answered(&mut self, kind: RequestKind, question: Question, status: u16, batch: Batch) {
        let mut call = self.call(kind, question);
        self.replies.mark = call.began;
        let batch = Rc::new(if self.is_readable() { batch } else { Batch::default() });
        call.reply = Some(Reply { status: Some(status), batch, ..Reply::default() });
        self.unheard.push(call);
    }

    fn happen<P: Page<Event = E>>(&mut self, page: &mut P, due: Due<E>) {
        match due {
            Due::Page(event) => drop(page.on(event, self)),
            Due::Request(kind, question, event) => {
                let (open, call) = (self.call(kind, question.clone()), self.call(kind, question));
                self.replies.note(open);
                let latency = 10 + self.up_to(self.conditions.latency);
                self.schedule(latency, Due::Reply(call, event));
            }
            Due::Reply(mut call, event) => {
                let fault = self.conditions.fault.filter(|(at, ..)| *at == self.requests);
                self.requests += 1;
                call.reply = Some(match fault {
                    Some((_, status, tries_again)) => {
                        if tries_again {
                            self.schedule(5_000, Due::Request(call.kind, call.question.clone(), event));
                        }
                        let retry_after = (status == 429).then_some(Duration::from_secs(5));
                        Reply { status: Some(status), retry_after, ..Reply::default() }
                    }
                    None => {
                        let batch = page.on(event, self).filter(|_| self.is_readable()).unwrap_or_default();
                        Reply { status: Some(200), batch: Rc::new(batch), ..Reply::default() }
                    }
                });
                self.unheard.push(call);
            }
        }
    }

    /// Lets this much time pass, and says whether anything happened.
    pub fn pass<P: Page<Event = E>>(&mut self, page: &mut P, time: Ms) -> bool {
        let (end, mut has_changed) = (self.now + time, false);
        while let Some(next) = self.due.first_entry().filter(|next| next.key().0 <= end) {
            let ((at, _), due) = next.remove_entry();
            (self.now, has_changed) = (at, true);
            self.happen(page, due);
        }
        self.now = end;
        has_changed
    }

    pub fn run<P: Page<Event = E>, M: Machine<View = P::View>>(
        &mut self,
        page: &mut P,
        mut machine: M,
    ) -> Result<M::Output> {
        const LOOK: Ms = 8;
        const STALL: Ms = 9_000;
        let (mut pace, mut view, mut limit, mut has_acted) = (Pace::default(), page.view(), 0, false);
        let (mut progress, mut progressed_at) = (None, self.now);
        for look in 0.. {
            let until_next = self.due.first_key_value().map_or(limit, |((at, _), _)| at - self.now);
            let waited = until_next.min(limit) + LOOK;
            let (taken, for_page) = match self.conditions.stall.filter(|(at, _)| *at == look) {
                Some((_, true)) => (STALL, LOOK),
                Some((_, false)) => (STALL, STALL),
                None => (waited, waited),
            };
            let has_changed = self.pass(page, for_page) || has_acted;
            if has_changed {
                view = page.view();
            }
            let now = pace.advance(limit, taken, has_changed);
            for mut call in self.unheard.drain(..) {
                call.reply.iter_mut().for_each(|reply| reply.at = now);
                self.replies.note(call);
            }
            let step =
                machine.decide(&Seen { view: &view, replies: &self.replies, now, patience: PATIENCE, has_acted })?;
            if machine.progress() != progress {
                (progress, progressed_at) = (machine.progress(), self.now);
            }
            (limit, has_acted) = (pace.interval(), matches!(step, Step::Act(_)));
            match step {
                Step::Done(output) => return Ok(output),
                _ if self.now - progressed_at > PATIENCE => break,
                Step::Act(action) => page.act(action, self),
                Step::Wait => {}
            }
        }
        Err(Error::failed("timed out"))
    }
}
