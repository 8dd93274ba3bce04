//! Where a search looks, for which words, in which time, and how far.

use jiff::{SignedDuration, Timestamp};
use outlook_replica::{Correction, Mail, Quirk, Scenario};
use serde_json::{Value, json};

use crate::support::*;

const DAY: i64 = 1_440;
const PLACES: [&str; 4] = ["Inbox", "Projects/Alpha", "Deleted Items", "Archive"];

/// One mail about a quince in each of `PLACES`, which is also its subject.
fn with_quinces(scenario: Scenario) -> Fixture {
    let fixture = Fixture::new(Scenario { filler: 5, ..scenario });
    let mail = |(minutes, folder): (i64, &str)| Mail { folder: folder.into(), ..mail_of(minutes, folder, "A quince") };
    fixture.world().mailbox.mails.extend((1..).zip(PLACES).map(mail));
    fixture
}

fn searches_where_it_is_asked_to(scenario: Scenario) {
    let fixture = with_quinces(scenario);
    assert_eq!(column(&fixture.complete(&["search", "quince"]), "subject"), PLACES);
    for (folder, subject) in ["inbox", "Alpha", "deleted"].into_iter().zip(PLACES) {
        assert_eq!(column(&fixture.complete(&["search", "quince", "--folder", folder]), "subject"), [subject]);
        assert_eq!(column(&fixture.complete(&["search", "quince"]), "subject"), PLACES, "after {folder}");
    }
}

#[test]
fn all_folders_are_searched_though_the_setting_says_the_current_one() {
    searches_where_it_is_asked_to(scenario(&[Quirk::SearchesCurrentFolder]));
    searches_where_it_is_asked_to(Scenario { language: "xx", ..scenario(&[Quirk::SearchesCurrentFolder]) });
}

#[test]
fn deleted_items_is_searched_though_a_setting_leaves_it_out() {
    searches_where_it_is_asked_to(scenario(&[Quirk::SearchSkipsDeletedItems]));
    searches_where_it_is_asked_to(scenario(&[Quirk::SearchSkipsDeletedItems, Quirk::SearchesAllFolders]));
}

#[test]
fn without_a_picker_the_setting_is_named() {
    let fixture = with_quinces(scenario(&[Quirk::SearchesCurrentFolder, Quirk::NoScopePicker]));
    assert_eq!(
        column(&fixture.incomplete(&["search", "quince"], "Search scope"), "subject"),
        ["Inbox", "Deleted Items"]
    );
    let fixture =
        with_quinces(scenario(&[Quirk::SearchSkipsDeletedItems, Quirk::SearchesAllFolders, Quirk::NoScopePicker]));
    assert_eq!(each(&fixture.incomplete(&["search", "quince"], "Deleted Items")).len(), 3);
}

#[test]
fn the_results_are_for_the_words_as_typed() {
    let fixture = with_quinces(scenario(&[]));
    for (kind, typed, expected) in [
        ("Suggestion", "quince", &PLACES[..]),
        ("Modification", "quinc", &PLACES),
        ("NoRequeryModification", "quin", &PLACES),
        ("NoResultModification", "budgie", &[]),
        ("Modification", "budgies", &[]),
    ] {
        fixture.world().corrections = vec![Correction { typed, other: "budget", kind }];
        let found = fixture.ok(&["search", typed]);
        assert_eq!(
            (column(&found["results"], "subject"), &found["complete"]),
            (expected.to_vec(), &json!(true)),
            "{kind}"
        );
        assert_eq!(warning_codes(&found), ["OTHER_SPELLING"]);
        assert!(found["warnings"][0]["message"].as_str().unwrap().contains("\"budget\""), "{found}");
    }
    // Outlook then shows what the other folders have.
    fixture.world().mailbox.mails.retain(|mail| mail.subject != "Deleted Items");
    assert_eq!(fixture.complete(&["search", "quince", "--folder", "Beta"]), json!([]));
}

fn ago(minutes: i64) -> String {
    (Timestamp::now() - SignedDuration::from_mins(minutes)).to_string()
}

#[test]
fn a_thread_is_found_by_any_matching_message_in_the_window() {
    for quirks in [&[][..], &[Quirk::NewestMessageInResults, Quirk::NoPrefetch]] {
        let fixture = Fixture::new(Scenario { filler: 5, ..scenario(quirks) });
        let (before, inside, after) = (10 * DAY + 120, 10 * DAY, 10 * DAY - 120);
        let answered = mail_of(inside, "Answered", "A quince");
        fixture.world().mailbox.mails.extend([
            answered.clone(),
            mail_of(after, "Answered", "That quince is ripe"),
            mail_of(inside + 1, "Alone", "A quince"),
            mail_of(before, "Around", "A quince"),
            mail_of(after + 1, "Around", "That quince is ripe"),
            mail_of(inside + 2, "Matches later", "A pear"),
            mail_of(after + 2, "Matches later", "Or a quince"),
        ]);
        let (since, until) = (ago(inside + 60), ago(inside - 60));
        let found = fixture.complete(&["search", "quince", "--since", &since, "--until", &until]);
        assert_eq!(column(&found, "subject"), ["Answered", "Alone"]);
        let at: Timestamp = found[0]["received_at"].as_str().unwrap().parse().unwrap();
        assert_eq!((at, &found[0]["preview"]), (answered.at, &json!("A quince")));
        // Which message has which of two words is more than we can tell.
        fixture.incomplete(
            &["search", "quince OR medlar", "--since", &since, "--until", &until],
            "an earlier message in them may match",
        );
    }
}

#[test]
fn a_thread_is_found_in_a_folder_though_its_newest_match_is_elsewhere() {
    let fixture = Fixture::new(Scenario { filler: 5, ..scenario(&[Quirk::NoScopePicker]) });
    let filed = Mail { folder: "Archive".into(), ..mail_of(5, "Fruit", "That quince is ripe") };
    fixture.world().mailbox.mails.extend([mail_of(50, "Fruit", "A quince"), filed]);
    let found = fixture.complete(&["search", "quince", "--folder", "inbox"]);
    assert_eq!((column(&found, "preview"), column(&found, "folder")), (vec!["A quince"], vec!["Inbox"]));
}

#[test]
fn a_reply_between_two_pages_loses_no_thread_from_a_window() {
    for command in [&["search", "quince"][..], &["list", "--folder", "Fruit"]] {
        let fixture = Fixture::new(Scenario { filler: 5, ..scenario(&[]) });
        let in_folder =
            |minutes, subject: &str| Mail { folder: "Fruit".into(), ..mail_of(minutes, subject, "A quince") };
        fixture.world().mailbox.folders.push("Fruit".into());
        fixture.world().mailbox.mails.extend((0..4).map(|number| in_folder(200 + number, &format!("Quince {number}"))));
        let arguments = [command, &["--until", "1h", "--limit", "2", "--fresh"]].concat();
        let first = fixture.ok(&arguments);
        fixture.world().deliver(in_folder(0, "Quince 2"));
        let rest = fixture.complete(&[&arguments[..], &["--cursor", first["next_cursor"].as_str().unwrap()]].concat());
        let subjects = [column(&first["results"], "subject"), column(&rest, "subject")].concat();
        assert_eq!(subjects, ["Quince 0", "Quince 1", "Quince 2", "Quince 3"], "{command:?}");
    }
}

fn with_many(quirks: &[Quirk], seconds_apart: i64) -> Fixture {
    let fixture = Fixture::new(Scenario { filler: 0, ..scenario(&[quirks, &[Quirk::NoPrefetch]].concat()) });
    let noon: Timestamp = "2026-03-04T12:00:00Z".parse().unwrap();
    let mail = |number| Mail {
        at: noon - SignedDuration::from_secs(number * seconds_apart),
        ..mail_of(0, &format!("Quince {number}"), "Ripe")
    };
    fixture.world().mailbox.mails.extend((0..1_102).map(mail));
    fixture
}

fn goes_on_beyond_the_cap(quirks: &[Quirk], limit: usize) -> Value {
    let fixture = with_many(quirks, 3_600);
    let found = fixture.ok(&["search", "quince", "--limit", &limit.to_string()]);
    let expected = Value::from(fixture.expected_search("quince")[..limit.min(1_102)].to_vec());
    assert_eq!((column(&found["results"], "id"), &found["warnings"]), (column(&expected, "id"), &json!([])));
    found
}

#[test]
fn a_search_goes_on_where_the_page_stops_asking() {
    let found = goes_on_beyond_the_cap(&[], 1_050);
    assert!(found["complete"] == false && found["next_cursor"].is_string());
}

#[test]
fn a_search_goes_on_where_the_service_refuses_more() {
    assert_eq!(goes_on_beyond_the_cap(&[Quirk::SearchRefusedAtCap], 2_000)["complete"], true);
}

#[test]
fn a_search_goes_on_where_the_service_says_that_a_thousand_are_all() {
    assert_eq!(goes_on_beyond_the_cap(&[Quirk::SearchEndsAtCap], 2_000)["complete"], true);
}

#[test]
fn a_search_goes_on_where_each_message_is_a_row() {
    assert_eq!(goes_on_beyond_the_cap(&[Quirk::SearchEndsAtCap, Quirk::ConversationsOff], 1_020)["has_more"], true);
}

#[test]
fn a_day_with_more_results_than_the_cap_is_named() {
    let fixture = with_many(&[Quirk::SearchEndsAtCap], 10);
    fixture
        .world()
        .mailbox
        .mails
        .push(Mail { at: "2026-01-01T12:00:00Z".parse().unwrap(), ..mail_of(0, "Old quince", "Dry") });
    let found = fixture.incomplete(&["search", "quince", "--limit", "2000"], "of that day's may be missing");
    assert_eq!((each(&found).len(), &found[1_000]["subject"]), (1_001, &json!("Old quince")));
}

#[test]
fn partial_results_are_not_complete_and_a_passing_refusal_is_tried_again() {
    let fixture = with_quinces(scenario(&[Quirk::PartialResults]));
    fixture.world().failing_searches = 1;
    assert_eq!(column(&fixture.incomplete(&["search", "quince"], "partial"), "subject"), PLACES);
}
