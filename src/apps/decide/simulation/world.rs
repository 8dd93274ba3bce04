//! Provides every simulation with its time, its network, and a loop in place of `Driver::run`.

use std::{collections::BTreeMap, rc::Rc, time::Duration};

use super::{Conditions, Dice, Fault, Responses};
use crate::{
    apps::decide::{Action, Call, Fail, Machine, Ms, Pace, Reason, Replies, Reply, Seen, Step},
    browser::{Mark, RequestKind},
    error::{Error, Result},
    page::{
        Control, Purpose, Scrolled,
        responses::{Batch, Parameters},
    },
};

const TIME_LIMIT: Ms = 30_000;

enum Due<E> {
    Page(E),
    Request(RequestKind, Parameters, E),
    Reply(Call, E),
}

pub struct World<E> {
    dice: Dice,
    pub conditions: Conditions,
    pub replies: Replies,
    pub now: Ms,
    due: BTreeMap<(Ms, usize), Due<E>>,
    serial: usize,
    requests: u64,
    /// Replies since the last look, which gives them their time.
    unheard: Vec<Call>,
    pace: Pace,
    /// Of the machine that ran last: when it began, a letter for each action, and its last reason.
    began: Ms,
    actions: String,
    reason: Reason,
    pub(super) progress: Option<String>,
}

pub trait Page {
    type View;
    type Event;

    fn view(&self) -> Self::View;
    fn act(&mut self, action: Action, world: &mut World<Self::Event>);
    /// A timer has run out, or the server answers a request. In that case it gives what the answer lists.
    fn on(&mut self, event: Self::Event, world: &mut World<Self::Event>) -> Option<Batch>;
}

pub fn control(handle: usize) -> Option<Control> {
    #[expect(clippy::disallowed_methods)]
    Some(Control::simulated(Purpose::Scroll, handle))
}

fn letter(action: &Action) -> char {
    match action {
        Action::Click(_) => 'C',
        Action::Scroll(..) => 'S',
        Action::Wheel(..) => 'W',
        Action::Type(..) => 'T',
        Action::Enter => 'E',
        Action::Escape => 'X',
        Action::Focus => 'F',
    }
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
    pub fn new(conditions: Conditions, dice: Dice) -> Self {
        let (due, unheard, replies, pace, actions) = Default::default();
        Self {
            dice,
            conditions,
            replies,
            now: 0,
            due,
            serial: 0,
            requests: 0,
            unheard,
            pace,
            began: 0,
            actions,
            reason: "",
            progress: None,
        }
    }

    /// Actions are Click, Scroll, Wheel, Type, Enter, Focus, and X for Escape.
    pub fn account(&self) -> String {
        let tenths = (self.now - self.began + 50) / 100;
        format!("in {}.{} s ({}): {}", tenths / 10, tenths % 10, self.actions, self.reason)
    }

    pub fn is_readable(&self) -> bool {
        self.conditions.are_readable()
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

    pub fn ask(&mut self, kind: RequestKind, parameters: Parameters, event: E) {
        let delay = self.up_to(self.conditions.reaction);
        self.schedule(delay, Due::Request(kind, parameters, event));
    }

    fn call(&self, kind: RequestKind, parameters: Parameters) -> Call {
        let began = Mark(self.replies.mark.0 + 1);
        let (kind, parameters) = match self.conditions.responses {
            _ if !kind.is_data() => (kind, parameters),
            Responses::Readable | Responses::UnknownReply => (kind, parameters),
            Responses::UnknownShape => (kind, Parameters::default()),
            Responses::UnknownAddress => (RequestKind::Other, Parameters::default()),
        };
        Call { kind, began, path: String::new(), parameters, reply: None }
    }

    /// A request that is over, as those before the machine begins are.
    pub fn answered(&mut self, kind: RequestKind, parameters: Parameters, status: u16, batch: Batch) {
        let mut call = self.call(kind, parameters);
        self.replies.mark = call.began;
        let batch = Rc::new(if self.is_readable() { batch } else { Batch::default() });
        call.reply = Some(Reply { status: Some(status), batch, ..Reply::default() });
        self.unheard.push(call);
    }

    /// A request as it is given, whatever the conditions.
    pub fn hear(&mut self, call: Call) {
        self.unheard.push(call);
    }

    fn happen<P: Page<Event = E>>(&mut self, page: &mut P, due: Due<E>) {
        match due {
            Due::Page(event) => drop(page.on(event, self)),
            Due::Request(kind, parameters, event) => {
                let (open, call) = (self.call(kind, parameters.clone()), self.call(kind, parameters));
                self.replies.note(open);
                let latency = 10 + self.up_to(self.conditions.latency);
                self.schedule(latency, Due::Reply(call, event));
            }
            Due::Reply(mut call, event) => {
                let fault = self.conditions.fault.filter(|fault| fault.request == self.requests);
                self.requests += 1;
                call.reply = Some(match fault {
                    Some(Fault { status, is_retried, .. }) => {
                        if is_retried {
                            self.schedule(5_000, Due::Request(call.kind, call.parameters.clone(), event));
                        }
                        let retry_after = (status == Some(429)).then_some(Duration::from_secs(5));
                        Reply { status, retry_after, ..Reply::default() }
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
        let (mut view, mut limit, mut has_acted, mut misses) = (page.view(), 0, false, self.conditions.misses);
        (self.began, self.actions) = (self.now, String::new());
        let (mut progressed_at, mut steals_focus) = (self.now, misses > 0);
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
            let now = self.pace.advance(limit, taken, has_changed);
            for mut call in self.unheard.drain(..) {
                call.reply.iter_mut().for_each(|reply| reply.at = now);
                self.replies.note(call);
            }
            let decision =
                machine.decide(&Seen { view: &view, replies: &self.replies, now, time_limit: TIME_LIMIT, has_acted });
            if let Ok(Step::Wait(reason) | Step::Done(_, reason)) | Err(Fail(_, reason)) = decision {
                self.reason = reason;
            }
            if machine.progress() != self.progress {
                (self.progress, progressed_at) = (machine.progress(), self.now);
            }
            (limit, has_acted) = (self.pace.interval(), false);
            match decision.map_err(|Fail(error, _)| error)? {
                Step::Done(output, _) => return Ok(output),
                _ if self.now - progressed_at > TIME_LIMIT => break,
                Step::Act(action) => {
                    self.actions.push(letter(&action));
                    // The page takes the focus away only once the box has been filled.
                    let loses_focus = action == Action::Enter && std::mem::take(&mut steals_focus);
                    let can_miss = matches!(action, Action::Click(_) | Action::Type(..) | Action::Scroll(..));
                    has_acted = !loses_focus && (misses == 0 || !can_miss);
                    if has_acted {
                        page.act(action, self);
                    } else {
                        misses = misses.saturating_sub(1);
                    }
                }
                Step::Wait(_) => {}
            }
        }
        Err(Error::failed("timed out"))
    }
}
