//! Chooses, for one simulated run, how slow the page and the network are, and what goes wrong.

use crate::apps::decide::Ms;

pub struct Dice {
    tape: Vec<u8>,
    at: usize,
}

impl Dice {
    pub fn new(tape: Vec<u8>) -> Self {
        Self { tape, at: 0 }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        let number = usize::from(self.tape[self.at % self.tape.len()]);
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
    /// We can read what is asked, and not what is answered.
    UnknownReply,
    UnknownShape,
    UnknownAddress,
}

#[derive(Debug, Clone, Copy)]
pub struct Fault {
    /// Which request fails, counted from 0.
    pub request: u64,
    /// `None` when the network does.
    pub status: Option<u16>,
    pub is_retried: bool,
}

/// Each delay is drawn up to these.
#[derive(Debug, Clone, Copy)]
pub struct Conditions {
    pub latency: Ms,
    pub drawing: Ms,
    /// From an action to its request.
    pub reaction: Ms,
    pub responses: Responses,
    pub fault: Option<Fault>,
    /// At which look our process stalls, and whether the page does too.
    pub stall: Option<(usize, bool)>,
    /// How many clicks or typings miss before one lands. If any do, so does the first Enter.
    pub misses: usize,
}

pub const USUAL: Conditions = Conditions {
    latency: 300,
    drawing: 40,
    reaction: 50,
    responses: Responses::Readable,
    fault: None,
    stall: None,
    misses: 0,
};
pub const ONLY_REQUESTS: Conditions = Conditions { responses: Responses::UnknownReply, ..USUAL };
pub const UNREADABLE: Conditions = Conditions { responses: Responses::UnknownShape, ..USUAL };
pub const UNKNOWN: Conditions = Conditions { responses: Responses::UnknownAddress, ..USUAL };

/// The longest that the wait limits are made for.
const DRAWING: Ms = 2_000;
const REACTION: Ms = 600;

impl Conditions {
    pub fn draw(dice: &mut Dice) -> Self {
        use Responses::{Readable, UnknownAddress, UnknownReply, UnknownShape};
        let responses = dice.pick(&[Readable, Readable, Readable, UnknownReply, UnknownShape, UnknownAddress]);
        let lags = dice.one_in(4);
        let fault = |dice: &mut Dice| Fault {
            request: dice.below(4) as u64,
            status: dice.pick(&[Some(401), Some(429), Some(500)]),
            is_retried: !dice.one_in(2),
        };
        Self {
            latency: dice.pick(&[20, 300, 1_500, 6_000]),
            drawing: dice.pick(if lags { &[400, 3_000, 6_000, 12_000] } else { &[0, 40, 400, DRAWING] }),
            reaction: dice.pick(if lags { &[50, 2_000, 6_000] } else { &[0, 50, REACTION] }),
            responses,
            fault: dice.one_in(6).then(|| fault(dice)),
            stall: dice.one_in(3).then(|| (dice.below(30), dice.one_in(2))),
            misses: dice.pick(&[0, 0, 0, 1, 3]),
        }
    }

    /// Whether the page is slower than the wait limits are made for.
    pub fn lag(&self) -> bool {
        self.drawing > DRAWING || self.asks_late()
    }

    pub fn asks_late(&self) -> bool {
        self.reaction > REACTION
    }

    pub fn excuse_doubt(&self) -> bool {
        self.fault.is_some() || self.lag()
    }

    pub fn are_readable(&self) -> bool {
        self.responses == Responses::Readable
    }

    /// The first request fails.
    pub const fn failing(self, status: u16, is_retried: bool) -> Self {
        Self { fault: Some(Fault { request: 0, status: Some(status), is_retried }), ..self }
    }

    pub const fn drawing_in(self, drawing: Ms) -> Self {
        Self { drawing, ..self }
    }

    pub const fn missing(self, misses: usize) -> Self {
        Self { misses, ..self }
    }
}
