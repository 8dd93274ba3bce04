//! Runs the machines against simulated pages in virtual time. The one property: an answer equals the simulated mailbox,
//! or says that it is not whole.
//!
//! A schedule is a tape of numbers, from which every choice is read. Zero is always the kindest choice, so a failure
//! shrinks to the few things that caused it. `OUTLOOK_SCHEDULES` and `OUTLOOK_SEED` give a longer or another run.

mod calendar;
mod list;
mod pane;
mod start_up;
mod teams;
mod world;

use std::cell::Cell;

use proptest::{
    collection::vec,
    prelude::any,
    test_runner::{Config, RngSeed, TestCaseError, TestRunner},
};
use world::Dice;

enum Verdict {
    Right,
    /// It gave a warning or an error.
    SaysSo,
    Wrong(String),
}

impl Verdict {
    fn of(is_right: bool, account: impl FnOnce() -> String) -> Self {
        if is_right { Self::Right } else { Self::Wrong(account()) }
    }
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect("a number"))
}

/// Runs this part's `percent` of the schedules.
fn check(part: &str, percent: u64, simulate: fn(Dice) -> Verdict) {
    let (seed, cases) = (setting("OUTLOOK_SEED", 1), (setting("OUTLOOK_SCHEDULES", 20_000) * percent / 100) as u32);
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 5_000,
        ..Config::default()
    };
    let right = Cell::new(0);
    let outcome = TestRunner::new(config).run(&vec(any::<u8>(), 40), |tape| match simulate(Dice::new(tape)) {
        Verdict::Wrong(account) => Err(TestCaseError::fail(account)),
        verdict => {
            right.set(right.get() + u32::from(matches!(verdict, Verdict::Right)));
            Ok(())
        }
    });
    if let Err(failure) = outcome {
        panic!("{part}, OUTLOOK_SEED={seed}: {}", failure.to_string().replace("\n    ", " "));
    }
    println!("{part}: {cases} schedules, {} answered whole", right.get());
    assert!(right.get() > cases / 2, "a machine that always doubts is never wrong, and of no use");
}

#[test]
fn a_list_is_whole_or_says_so() {
    check("list", 20, list::simulate);
}

#[test]
fn a_pane_is_the_thread_or_says_so() {
    check("pane", 25, pane::simulate);
}

#[test]
fn a_week_is_whole_or_says_so() {
    check("calendar", 15, calendar::simulate);
}

#[test]
fn a_teams_list_is_whole_or_says_so() {
    check("teams", 15, teams::simulate);
}

#[test]
fn a_start_ends_as_the_account_stands() {
    check("start-up", 25, start_up::simulate);
}
