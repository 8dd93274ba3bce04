//! Whole commands on a replica whose markup has changed. `src/markup_changes` tries every single change on snapshots.

use outlook_replica::{MarkupChange, Quirk, Responses, Scenario};
use serde_json::{Value, json};

use crate::support::*;

/// Each change is an attribute that goes, or `attribute=part`.
fn changed(scenario: Scenario, changes: &str) -> Fixture {
    let change = |text: &str| {
        let (attribute, part) =
            text.split_once('=').map_or((text, None), |(attribute, part)| (attribute, Some(part.into())));
        MarkupChange { attribute: attribute.into(), part }
    };
    let fixture = Fixture::new(scenario);
    fixture.world().changes = changes.split_whitespace().map(change).collect();
    fixture
}

fn without_responses(quirks: &[Quirk]) -> Scenario {
    Scenario { responses: Responses::Absent, ..scenario(quirks) }
}

fn in_own_zone(fixture: Fixture) -> Fixture {
    let zone = fixture.world().scenario.zone.clone();
    fixture.with("OUTLOOK_TIME_ZONE", &zone).with("OUTLOOK_DATE_FORMAT", "M/d/yyyy")
}

/// The results of a command that says no more than that it fell back on `locator`.
#[track_caller]
fn by_fallback(fixture: &Fixture, arguments: &[&str], locator: &str) -> Value {
    let mut found = fixture.ok(arguments);
    assert!(warning_codes(&found).iter().all(|code| *code == "MARKUP_CHANGED"), "{arguments:?}: {}", found["warnings"]);
    assert!(
        found["warnings"].to_string().contains(&format!("\\\"{locator}\\\"")),
        "{arguments:?}: {}",
        found["warnings"]
    );
    found["results"].take()
}

const PRIVATE_MAIL: &str = "data-convid data-app-section data-index data-item-index data-folder-name data-itempart-id data-testid \
    data-test-id value id=topSearchInput id=MailList id=mailList id=groupHeader id=folderPane id=favoritesRoot id=primaryMailboxRoot \
    id=ReadingPaneContainer id=CONV_ id=MSG_ id=UniqueMessageBody id=infoBar class=TtcXM class=ASFJj class=infoBarDivClass class=fui- role=menu";

#[test]
fn mail_is_read_with_all_private_markup_gone() {
    let (fixture, usual) = (changed(small(&[]), PRIVATE_MAIL), Fixture::new(small(&[])));
    assert_rows(&by_fallback(&fixture, &["list", "--limit", "500"], "row"), &fixture.expected_inbox());
    assert_digest(&by_fallback(&fixture, &["digest"], "inbox_tab"), &fixture.expected_today());
    assert_rows(&by_fallback(&fixture, &["search", "budget"], "search_box"), &fixture.expected_search("budget"));
    assert_eq!(by_fallback(&fixture, &["folders"], "folder"), usual.results(&["folders"]));
    let loads = fixture.loads();
    fixture.ok(&["list", "--limit", "500"]);
    for subject in ["Q4 budget", "Launch plan"] {
        let found = by_fallback(&fixture, &["read", &fixture.id_of(subject), "--thread"], "body");
        let expected = usual.results(&["read", &usual.id_of(subject), "--thread"]);
        for field in ["subject", "from", "to", "cc", "body_text", "attachment_names"] {
            let of = |thread: &Value| {
                each(&thread["messages"]).iter().map(|message| message[field].clone()).collect::<Vec<_>>()
            };
            assert_eq!(of(&found), of(&expected), "{field}");
        }
    }
    let headers = by_fallback(&fixture, &["read", &fixture.id_of("Q4 budget"), "--headers"], "menu");
    assert!(column(&headers["headers"], "name").contains(&"Message-ID"));
    assert_eq!(fixture.loads(), loads, "each was opened from its row");

    let report = fixture.ok(&["doctor"]);
    let row = each(&report["results"]).iter().find(|check| check["name"] == "row").unwrap();
    assert_eq!((&row["status"], &row["witnesses"]), (&json!("fell_back"), &json!({"markup": false, "aria": true})));
}

#[test]
fn mail_is_read_with_all_roles_gone() {
    let fixture = changed(scenario(&[]), "role");
    assert_digest(&fixture.ok(&["digest"])["results"], &fixture.expected_today());
    assert_rows(&fixture.ok(&["search", "budget"])["results"], &fixture.expected_search("budget"));
    assert!(
        fixture.ok(&["read", &fixture.id_of("Q4 budget")])["results"]["body_text"]
            .to_string()
            .contains("Finance closes")
    );
}

#[test]
fn a_row_that_nothing_names_has_a_null_id() {
    let fixture = in_own_zone(changed(without_responses(&[]), "data-convid"));
    let found = fixture.ok(&["search", "budget"]);
    assert_eq!(warning_codes(&found), ["INCOMPLETE", "MARKUP_CHANGED", "FIELDS_UNKNOWN"]);
    assert_eq!(column(&found["results"], "subject"), column(&json!(fixture.expected_search("budget")), "subject"));
    assert!(each(&found["results"]).iter().all(|row| row["id"].is_null() && row["ref"].is_null()), "{found}");
    fixture.fails(&["triage"], "UI_CHANGED", "no row an id");
}

#[test]
fn the_calendar_is_read_with_all_private_markup_gone() {
    let (fixture, usual) = (
        changed(
            scenario(&[]),
            "data-calitemid data-column-date data-app-section id=selectedInterval id=UniqueMessageBody",
        ),
        Fixture::shared(),
    );
    let events = by_fallback(&fixture, &["calendar", "--days", "14"], "tile");
    assert_eq!(events, usual.results(&["calendar", "--days", "14"]));
    let review = each(&events).iter().find(|event| event["subject"] == "Design review").unwrap();
    let arguments = ["calendar-read", review["id"].as_str().unwrap(), "--full"];
    assert_eq!(by_fallback(&fixture, &arguments, "peek"), usual.results(&arguments));
}

#[test]
fn teams_and_copilot_are_read_with_all_private_markup_gone() {
    let changes = "data-tid data-testid data-test-id data-item-type data-mid id=chat-list-item id=activity-feed-item id=chat-header id=author- \
        id=timestamp- id=content- id=chat-pane-list id=read-status-icon id=14d6962d id=3b64df9d id=m365-chat class=fai-";
    let (fixture, usual) = (changed(scenario(&[]), changes), Fixture::shared());
    let teams = fixture.world().teams.clone();
    usual.world().teams = teams;
    for (arguments, locator) in [
        (&["teams", "--chats", "--limit", "100"][..], "chat"),
        (&["teams", "--limit", "39"], "feed_item"),
        (&["teams-read", "Launch crew", "--limit", "30"], "chat_message"),
        (&["copilot-summary"], "editor"),
    ] {
        assert_eq!(by_fallback(&fixture, arguments, locator), usual.results(arguments), "{arguments:?}");
    }
}

#[test]
fn a_body_is_read_wherever_it_is_drawn_or_is_said_to_be_unknown() {
    let read = |scenario| {
        let fixture = in_own_zone(Fixture::new(Scenario { cards_ms: 0, ..scenario }));
        let found = fixture.ok(&["read", &fixture.id_of("Q4 budget")]);
        let has_text = found["results"]["body_text"].as_str().map(|text| text.contains("Finance closes the books"));
        (has_text, warning_codes(&found).join(" "))
    };
    for quirk in [Quirk::BodyInShadowRoot, Quirk::BodyInFrame] {
        assert_eq!(read(without_responses(&[quirk])), (Some(true), String::new()), "{quirk:?}");
    }
    for quirk in [Quirk::BodyInClosedShadowRoot, Quirk::BodyInForeignFrame] {
        assert_eq!(read(scenario(&[quirk])), (Some(true), "MARKUP_CHANGED".into()), "{quirk:?}");
        assert_eq!(read(without_responses(&[quirk])), (None, "FIELDS_UNKNOWN".into()), "{quirk:?}");
    }
}

#[test]
fn a_new_badge_and_a_summary_change_no_value() {
    let fixture = Fixture::new(scenario(&[Quirk::AddedLines, Quirk::OtherClasses]));
    assert_digest(&fixture.results(&["digest"]), &fixture.expected_today());
}

#[test]
fn a_reworded_state_is_never_false() {
    let fixture = in_own_zone(Fixture::new(without_responses(&[Quirk::RewordedStates])));
    let found = fixture.ok(&["list", "--limit", "30"]);
    assert_eq!(warning_codes(&found), ["INCOMPLETE", "FIELDS_UNKNOWN"]);
    for (row, expected) in each(&found["results"]).iter().zip(fixture.expected_inbox()) {
        for field in ["is_read", "is_flagged", "is_important", "has_attachments"] {
            assert!(row[field].is_null() || row[field] == expected[field], "{field} of {row}");
        }
    }
}

#[test]
fn tabs_and_filters_are_found_without_their_marks_or_are_missed_aloud() {
    let unmarked = in_own_zone(changed(without_responses(&[Quirk::PivotTabs]), "data-app-section"));
    // Without responses, a thread with several senders would also be said to have no address.
    unmarked.world().mailbox.mails.retain(|mail| !mail.subject.contains("Launch plan"));
    assert_eq!(each(&by_fallback(&unmarked, &["digest"], "inbox_tab")).len(), unmarked.expected_today().len());
    for (fixture, code) in [
        (changed(scenario(&[Quirk::Filtered]), "id=mailListFilterMenu"), "FILTERED"),
        (in_own_zone(changed(without_responses(&[Quirk::Filtered, Quirk::NoListToolbar]), "")), "INCOMPLETE"),
        (changed(scenario(&[Quirk::NoListToolbar]), ""), "INCOMPLETE"),
    ] {
        let found = fixture.ok(&["digest"]);
        assert!(found["complete"] == false && warning_codes(&found).contains(&code), "{found}");
    }
}
