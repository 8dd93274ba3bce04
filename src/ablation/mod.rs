//! Takes one witness at a time from a page, and checks that each answer stays the same or says that it has not. Where
//! only the page's texts change, each answer has to keep the server's values.
//!
//! The pages come once from a real browser, and the changes are then made to their snapshots. The changes are made from
//! the anchors, the word lists and the parsers' source, so a new one of those is covered as soon as it is written.
//! `cargo test ablation -- --include-ignored --nocapture` prints the table.

mod accessibility;
mod answers;
mod changes;
mod more_answers;
mod recording;
mod texts;

use std::collections::BTreeMap;

use answers::{Answer, Verdict};
use changes::Change;
use recording::{Area, Recording};

/// The worst that a change does to any of the pages that it touches.
fn try_change(change: &Change, pages: &[(&Recording, Answer)]) -> Option<Verdict> {
    let on_page = |(page, before): &(&Recording, Answer)| {
        let (verdict, detail) = Answer::of(&change.applied_to(page)?).judge(before, change);
        if verdict != Verdict::Same {
            println!("{verdict:?}: {change:?} on {}: {detail}", page.name);
        }
        Some(verdict)
    };
    pages.iter().filter_map(on_page).max()
}

/// Gives the share of the changes that leave every answer the same.
fn check(title: &str, pages: &[Recording]) -> f64 {
    let answered: Vec<_> = pages.iter().map(|page| (page, Answer::of(page))).collect();
    for (page, answer) in &answered {
        answer.assert_is_whole(page);
    }
    let mut table = BTreeMap::<_, [usize; 5]>::new();
    let changes = Vec::from_iter(changes::all(pages));
    let (threads, answered) = (std::thread::available_parallelism().map_or(1, usize::from), &answered);
    let verdicts: Vec<_> = std::thread::scope(|scope| {
        let try_share = |nth| {
            let share = changes.iter().skip(nth).step_by(threads);
            scope.spawn(|| Vec::from_iter(share.filter_map(|change| Some((change, try_change(change, answered)?)))))
        };
        Vec::from_iter((0..threads).map(try_share)).into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    for (change, verdict) in verdicts {
        // A changed text is meant to get a warning, so it is no part of the share that stays the same.
        let is_lost_witness = !matches!(change, Change::Text(_));
        for kind in [change.kind()].into_iter().chain(is_lost_witness.then_some("all")) {
            table.entry(kind).or_default()[verdict as usize] += 1;
        }
    }
    println!("\n| {title} | Tried | Same | Null | Warned | Error | Silently wrong |");
    for (kind, counts) in &table {
        println!(
            "| {kind} | {} | {} |",
            counts.iter().sum::<usize>(),
            counts.map(|count| count.to_string()).join(" | ")
        );
    }
    let all = table["all"];
    assert!(table.values().all(|counts| counts[Verdict::SilentlyWrong as usize] == 0));
    all[Verdict::Same as usize] as f64 / all.iter().sum::<usize>() as f64
}

#[test]
fn the_replica_survives_each_change() {
    let pages = recording::of_replica();
    pages.iter().for_each(accessibility::assert_agrees_with_browser);
    let (behind_one_way, pages): (Vec<_>, Vec<_>) = pages.into_iter().partition(|page| page.area.has_one_way_in());
    assert!(check("Replica", &pages) >= 0.9);
    check("Replica, menus and the form", &behind_one_way);
    // Here each change is a second loss, so fewer answers stay the same. Still none may be wrong in silence.
    let is_outlook = |page: &&Recording| page.area.has_two_witnesses();
    let without_responses = |page: &Recording| Recording { responses: Vec::new(), ..page.clone() };
    check("Replica, no responses", &pages.iter().filter(is_outlook).map(without_responses).collect::<Vec<_>>());
}

#[test]
#[ignore = "reads OUTLOOK_EVAL_DIR"]
fn the_captures_survive_each_change() {
    use Area::{Chats, Feed, List, Message};
    let files =
        [("inbox-ja", List), ("inbox", List), ("inbox", Message), ("teams-chats", Chats), ("teams-activity", Feed)];
    let read = |(name, area)| {
        // The feed was cut out of its list, and a browser takes an option for one only in a list.
        let around = if area == Feed { "<div role=listbox>" } else { "" };
        (name, area, around.to_owned() + &crate::testing::eval_file(&format!("captures/{name}.html")))
    };
    let pages = recording::of_files(&files.map(read));
    pages.iter().for_each(accessibility::assert_agrees_with_browser);
    assert!(check("Captures", &pages) >= 0.9);
}
