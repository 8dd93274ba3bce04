//! Outlook's behaviours in random combinations. `scripts/combinations` runs many, and the usual tests a few.

use outlook_replica::{Correction, Mail, Quirk, Scenario};
use proptest::{
    prelude::Rng,
    test_runner::{RngAlgorithm, TestRng},
};
use serde_json::{Value, json};

use crate::support::*;

/// Of each group, at most one holds.
const BEHAVIOURS: &[&[Quirk]] = &[
    &[Quirk::SearchesAllFolders, Quirk::SearchesCurrentFolder],
    &[Quirk::SearchRefusedAtCap, Quirk::SearchEndsAtCap],
    &[Quirk::SearchSkipsDeletedItems],
    &[Quirk::NewestMessageInResults],
    &[Quirk::HidesDeletedItems],
    &[Quirk::HiddenFolderPane],
    &[Quirk::LateTree],
    &[Quirk::NoFolderSelected],
    &[Quirk::NeedsIdTranslation],
    &[Quirk::NoPrefetch, Quirk::CachedViews],
];
const DAY: i64 = 1_440;

struct Dice(TestRng);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0.next_u32() as usize % bound
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// A thread with a copy, a deleted message and a discarded reply, and other mail about a quince in other folders.
fn add_mail(fixture: &Fixture, is_beyond_cap: bool) -> String {
    let me = fixture.world().mailbox.owner.clone();
    let put = |folder: &str, mail| Mail { folder: folder.into(), ..mail };
    let mine = Mail { from: me.clone(), ..mail_of(3 * DAY + 200, "Harvest", "One quince") };
    let id = mine.conversation.clone();
    let mails = &mut fixture.world().mailbox.mails;
    mails.extend([
        put("Sent Items", mine.clone()),
        mine,
        put("Deleted Items", mail_of(3 * DAY + 100, "Harvest", "Deleted")),
        mail_of(3 * DAY - 100, "Harvest", "Two quinces"),
        put("Deleted Items", Mail { from: me, is_draft: true, ..mail_of(3 * DAY - 90, "Harvest", "Discarded") }),
        put("Projects/Alpha", mail_of(4 * DAY, "Filed", "A quince")),
        put("Deleted Items", mail_of(5 * DAY, "Thrown away", "A quince")),
    ]);
    let old = |number: i64| put("Archive", mail_of(6 * DAY + number * 60, &format!("Medlar {number}"), "Ripe"));
    mails.extend((0..if is_beyond_cap { 1_030 } else { 30 }).map(old));
    id
}

fn ids(rows: Vec<Value>) -> Value {
    rows.into_iter().map(|mut row| row["id"].take()).collect()
}

fn try_combination(seed: u64) {
    let mut dice = Dice(TestRng::from_seed(RngAlgorithm::ChaCha, &[seed.to_le_bytes(); 4].concat()));
    let quirks: Vec<_> =
        BEHAVIOURS.iter().filter_map(|group| group.get(dice.below(group.len() + 1)).copied()).collect();
    let scenario = Scenario {
        latency_ms: dice.pick(&[20, 20, 20, 300, 1_000]),
        fill_ms: dice.pick(&[0, 40, 400, 900]),
        prefetch_ms: dice.pick(&[100, 700, 2_000, 10_000]),
        filler: dice.pick(&[10, 60]),
        cards_ms: 0,
        ..scenario(&quirks)
    };
    let (correction, is_beyond_cap) =
        (dice.pick(&["", "Suggestion", "Modification", "NoRequeryModification"]), dice.below(8) == 7);
    let mut steps = vec!["list", "sent", "digest", "search", "until", "many", "read"];
    steps.sort_by_cached_key(|_| dice.below(1_000));
    println!("seed {seed}: {scenario:?}, correction {correction:?}, beyond the cap {is_beyond_cap}, {steps:?}");

    let fixture = Fixture::new(scenario);
    let thread = add_mail(&fixture, is_beyond_cap);
    fixture.world().corrections.extend((!correction.is_empty()).then_some(Correction {
        typed: "quince",
        other: "budget",
        kind: correction,
    }));
    let subjects_for = |arguments: &[&str]| {
        let found = fixture.ok(arguments);
        let warnings = Vec::from_iter((!correction.is_empty()).then_some("OTHER_SPELLING"));
        assert_eq!((warning_codes(&found), &found["complete"]), (warnings, &json!(true)), "{found}");
        json!(column(&found["results"], "subject"))
    };
    for step in steps {
        match step {
            "list" => assert_rows(&fixture.complete(&["list", "--limit", "500"]), &fixture.expected_inbox()),
            "sent" => {
                let found = fixture.complete(&["list", "--folder", "sent", "--limit", "500"]);
                assert_eq!(json!(column(&found, "id")), ids(fixture.expected_list(|mail| mail.folder == "Sent Items")));
            }
            "digest" => assert_digest(&fixture.complete(&["digest"]), &fixture.expected_today()),
            "search" => assert_eq!(subjects_for(&["search", "quince"]), json!(["Harvest", "Filed", "Thrown away"])),
            "until" => assert_eq!(
                subjects_for(&["search", "quince", "--since", "110h", "--until", "72h"]),
                json!(["Harvest", "Filed"])
            ),
            "many" => {
                let found = fixture.complete(&["search", "medlar", "--limit", "2000"]);
                assert_eq!(json!(column(&found, "id")), ids(fixture.expected_search("medlar")));
            }
            _ => {
                let found = fixture.results(&["read", &thread, "--thread"]);
                let mut bodies = vec!["One quince", "Deleted", "Two quinces"];
                bodies.retain(|body| *body != "Deleted" || !quirks.contains(&Quirk::HidesDeletedItems));
                assert_eq!(column(&found["messages"], "body_text"), bodies);
                assert!(
                    each(&found["messages"]).iter().all(|one| one["recipients"][0]["address"].is_string()),
                    "{found}"
                );
            }
        }
    }
}

/// `OUTLOOK_COMBINATIONS` says how many, and `OUTLOOK_SEED` which comes first.
#[test]
fn list_search_read_and_digest_are_right_in_any_combination() {
    let setting = |name, usual| std::env::var(name).map_or(usual, |value| value.parse().unwrap());
    let (first, count): (u64, u64) = (setting("OUTLOOK_SEED", 1), setting("OUTLOOK_COMBINATIONS", 3));
    let seeds = std::sync::Mutex::new(first..first + count);
    let next_seed = || seeds.lock().unwrap().next();
    let failures = || {
        std::iter::from_fn(next_seed)
            .filter(|seed| std::panic::catch_unwind(|| try_combination(*seed)).is_err())
            .collect::<Vec<_>>()
    };
    // A combination spends most of its time waiting for its page.
    let at_once = count.div_ceil(3).min(2 * std::thread::available_parallelism().unwrap().get() as u64);
    let failed: Vec<_> = std::thread::scope(|scope| {
        Vec::from_iter((0..at_once).map(|_| scope.spawn(failures)))
            .into_iter()
            .flat_map(|thread| thread.join().unwrap())
            .collect()
    });
    assert_eq!(failed, [0; 0], "these of {count} seeds failed");
}
