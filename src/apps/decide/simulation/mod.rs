//! Runs the state machines against simulated pages in virtual time, and checks two things. An answer equals the
//! simulated mailbox, or says that it may not. And where nothing fails, changes, lags or is missing from the page, the
//! answer is right, and is proved if the page offers any proof.
//!
//! Each run reads all its choices from one list of random numbers, its schedule. Zero is always the easiest choice, so
//! a failure shrinks to the few choices that caused it. `OUTLOOK_SCHEDULES` sets the number of runs, and `OUTLOOK_SEED`
//! gives other ones.

mod conditions;
mod script;
mod world;

use std::{cell::Cell, fmt::Debug};

pub use conditions::{Conditions, Dice, Fault, ONLY_REQUESTS, Responses, UNKNOWN, UNREADABLE, USUAL};
use proptest::{
    collection::vec,
    prelude::any,
    test_runner::{Config, RngSeed, TestCaseError, TestRunner},
};
pub use script::{Script, batch, kept};
pub use world::{Page, World, control, scrolled};

use crate::error::Error;

#[derive(Debug)]
pub enum Verdict {
    Right,
    /// It gave this warning or error.
    SaysSo(String),
    /// It said that nothing proves its answer, on a page that has no source of evidence that could.
    Unconfirmed {
        is_right: bool,
    },
    Wrong(String),
}

impl Verdict {
    pub fn of(is_right: bool, answer: impl Debug) -> Self {
        if is_right { Self::Right } else { Self::Wrong(format!("{answer:?}")) }
    }

    pub fn doubt(doubt: &str) -> Self {
        Self::SaysSo(doubt.into())
    }
}

impl From<Error> for Verdict {
    fn from(error: Error) -> Self {
        Self::SaysSo(error.message.split(". ").next().unwrap_or_default().into())
    }
}

/// What a simulated page holds, and how it behaves.
pub trait Plan: Debug + Sized {
    type Event;

    fn draw(dice: &mut Dice, conditions: &Conditions) -> Self;
    /// Whether this page changes, breaks or lacks a source of evidence, so that a warning or an error is a right answer too.
    fn excuses_doubt(&self, conditions: &Conditions) -> bool;
    fn run(&self, world: &mut World<Self::Event>) -> Result<Verdict, Error>;
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect("a number"))
}

pub fn check_schedules<P: Plan>() {
    let (seed, cases) = (setting("OUTLOOK_SEED", 1), setting("OUTLOOK_SCHEDULES", 3_000) as u32);
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 5_000,
        ..Config::default()
    };
    let owed = Cell::new(0);
    let outcome = TestRunner::new(config).run(&vec(any::<u8>(), 60), |tape| {
        let mut dice = Dice::new(tape);
        let conditions = Conditions::draw(&mut dice);
        let plan = P::draw(&mut dice, &conditions);
        let is_owed = !conditions.excuse_doubt() && !plan.excuses_doubt(&conditions);
        owed.set(owed.get() + u32::from(is_owed));
        let mut world = World::new(conditions, dice);
        match plan.run(&mut world).unwrap_or_else(Verdict::from) {
            Verdict::Right => Ok(()),
            Verdict::Unconfirmed { is_right } if is_right || !is_owed => Ok(()),
            Verdict::SaysSo(_) if !is_owed => Ok(()),
            verdict => {
                Err(TestCaseError::fail(format!("{verdict:?} {}, in {plan:?} and {conditions:?}", world.account())))
            }
        }
    });
    if let Err(failure) = outcome {
        panic!("OUTLOOK_SEED={seed}: {}", failure.to_string().replace("\n    ", " "));
    }
    assert!(owed.get() > cases / 5, "only {} schedules required a whole answer", owed.get());
}

impl Conditions {
    /// How one case ends, with every delay at its longest.
    pub fn story(self, plan: impl Plan) -> String {
        let mut world = World::new(self, Dice::new(vec![u8::MAX]));
        match plan.run(&mut world).unwrap_or_else(Verdict::from) {
            Verdict::Right => format!("right {}", world.account()),
            Verdict::Unconfirmed { is_right } => {
                format!("{}, unconfirmed, {}", if is_right { "right" } else { "wrong" }, world.account())
            }
            Verdict::SaysSo(doubt) => format!("says [{doubt}] {}", world.account()),
            Verdict::Wrong(answer) => panic!("{answer} {}", world.account()),
        }
    }
}

/// Named cases. Each says how it ends, after how long, with which actions and for what reason. It is a plan under some
/// conditions, or a script with its machine.
macro_rules! cases {
    ($($name:ident: $setting:expr, $subject:expr => $story:literal;)+) => {
        $(#[test]
        fn $name() {
            assert_eq!($setting.story($subject), $story);
        })+
    };
}
pub(crate) use cases;
