//! Languages, date formats and layouts.

use jiff::Timestamp;
use outlook_replica::{Mail, Quirk, Responses, Scenario};
use serde_json::{Value, json};

use crate::support::*;

/// Without the responses, a field may be null with a warning, or lack its seconds, but is never wrong.
#[track_caller]
fn assert_never_wrong(found: &Value, expected: &[Value], may_be_null: &[&str]) {
    assert_eq!(column(&found["results"], "id"), column(&expected.into(), "id"));
    let is_said_unknown = |field: &str| {
        let names_it = |warning: &Value| warning["message"].as_str().unwrap().contains(field);
        each(&found["warnings"]).iter().any(|warning| warning["code"] == "FIELDS_UNKNOWN" && names_it(warning))
    };
    for (row, expected) in each(&found["results"]).iter().zip(expected) {
        for (field, value) in expected.as_object().unwrap() {
            let is_excused = may_be_null.contains(&field.as_str())
                || (field == "from_address" && row["from"].as_str().unwrap().contains("; "))
                || (row["is_pinned"] == true && ["received_at", "preview"].contains(&field.as_str()));
            match (field.as_str(), &row[field]) {
                (_, Value::Null) if is_excused && is_said_unknown(field) => {}
                ("received_at", Value::String(at)) => {
                    assert_eq!(*at, format!("{}00{}", &value.as_str().unwrap()[..17], &value.as_str().unwrap()[19..]))
                }
                (_, found) => assert_eq!(found, value, "{field} of {row}"),
            }
        }
    }
    assert!(warning_codes(found).iter().filter(|code| **code == "FIELDS_UNKNOWN").count() <= 1);
}

fn speaks(language: &'static str, date_format: &'static str, time_format: &'static str, ways: &[Responses]) {
    for responses in ways.iter().copied() {
        let scenario = Scenario {
            language,
            date_format,
            time_format,
            responses,
            filler: 20,
            cards_ms: 0,
            ..scenario(&[Quirk::OtherClasses])
        };
        let zone = scenario.zone.clone();
        let mut fixture = Fixture::new(scenario);
        if responses != Responses::Present {
            let digest = fixture.ok(&["digest"]);
            assert_eq!(digest["count"], fixture.expected_today().len(), "{digest}");
            assert!(warning_codes(&digest).contains(&"TIME_ZONE_ASSUMED"));
            fixture = fixture.with("OUTLOOK_TIME_ZONE", &zone);
        }
        let (list, search) = (fixture.ok(&["list", "--limit", "100"]), fixture.ok(&["search", "from:mateo"]));
        if responses == Responses::Present {
            assert_rows(&list["results"], &fixture.expected_inbox());
            assert_rows(&search["results"], &fixture.expected_search("from:mateo"));
            assert_digest(&fixture.results(&["digest"]), &fixture.expected_today());
        } else {
            let unknown: &[&str] = if language == "en" { &[] } else { &["is_important", "has_attachments"] };
            assert_never_wrong(&list, &fixture.expected_inbox(), unknown);
            // Among results, a flag's active button cannot be told from a pin's without their words.
            let unknown = if language == "en" { &[] } else { &[unknown, &["is_pinned"]].concat()[..] };
            assert_never_wrong(&search, &fixture.expected_search("from:mateo"), unknown);
        }
        assert_eq!(column(&fixture.ok(&["list", "--folder", "junk"])["results"], "subject"), ["You have won a cruise"]);
        assert_eq!(fixture.ok(&["search", "no-such-word"])["results"], json!([]));
        assert_eq!(fixture.ok(&["read", &fixture.id_of("Move the")])["results"]["subject"], "Move the 3/17 review");
        assert_rows(
            &fixture.ok(&["search", "3/17 review", "--fields", "subject,is_read"])["results"],
            &[json!({"subject": "Move the 3/17 review", "is_read": false})],
        );
    }
}

#[test]
fn english() {
    speaks("en", "M/d/yyyy", "h:mm tt", &[Responses::Odd]);
}

#[test]
fn german() {
    speaks("de", "dd.MM.yyyy", "HH:mm", &[Responses::Present]);
}

#[test]
fn brazilian_portuguese() {
    speaks("pt", "dd/MM/yyyy", "HH:mm", &[Responses::Present]);
}

#[test]
fn japanese() {
    speaks("ja", "yyyy/MM/dd", "H:mm", &[Responses::Absent]);
}

#[test]
fn a_made_up_language() {
    speaks("xx", "d-M-yyyy", "HH:mm", &[Responses::Present]);
}

fn only_mail_at(fixture: &Fixture, times: &[&str]) {
    let mail = |at: &&str| Mail {
        at: at.parse::<Timestamp>().unwrap(),
        is_read: true,
        ..Mail::new(("A", "a@example.com"), &format!("At {at}"), "x")
    };
    fixture.world().mailbox.mails = times.iter().map(mail).collect();
}

#[test]
fn times_are_right_across_daylight_saving_and_new_year() {
    let times = [
        "2026-01-01T00:05:00+01:00",
        "2025-12-31T23:55:00+01:00",
        "2025-10-26T03:30:00+01:00",
        "2025-10-26T01:30:00+02:00",
    ];
    let fixture = Fixture::new(Scenario {
        zone: "Europe/Berlin".into(),
        date_format: "dd-MMM-yy",
        responses: Responses::Absent,
        ..scenario(&[])
    })
    .with("OUTLOOK_TIME_ZONE", "Europe/Berlin");
    only_mail_at(&fixture, &times);
    assert_eq!(column(&fixture.unproved(&["list"]), "received_at"), times);
}

#[test]
fn a_date_that_could_be_two_is_null_until_the_format_is_set() {
    let scenario = Scenario {
        zone: "UTC".into(),
        language: "xx",
        date_format: "dd/MM/yyyy",
        time_format: "HH:mm",
        responses: Responses::Absent,
        ..scenario(&[])
    };
    let fixture = Fixture::new(scenario).with("OUTLOOK_TIME_ZONE", "UTC");
    only_mail_at(&fixture, &["2025-03-04T10:00:00Z"]);
    let unsure = fixture.ok(&["list"]);
    let doubt = each(&unsure["warnings"]).last().unwrap();
    assert_eq!((&unsure["results"][0]["received_at"], &doubt["code"]), (&json!(null), &json!("DATE_AMBIGUOUS")));
    assert!(doubt["message"].as_str().unwrap().contains("OUTLOOK_DATE_FORMAT"));
    assert_eq!(
        column(&fixture.with("OUTLOOK_DATE_FORMAT", "dd/MM/yyyy").unproved(&["list"]), "received_at"),
        ["2025-03-04T10:00:00+00:00"]
    );
}

fn reads_the_same(quirks: &[Quirk]) {
    let fixture = Fixture::new(scenario(quirks));
    assert_rows(&fixture.results(&["list", "--limit", "200"]), &fixture.expected_inbox());
    assert_rows(&fixture.results(&["list", "--limit", "5"]), &fixture.expected_inbox()[..5]);
    assert_rows(&fixture.results(&["search", "from:priya"]), &fixture.expected_search("from:priya"));
    assert!(
        fixture.results(&["read", &fixture.id_of("Launch plan")])["body_text"]
            .as_str()
            .unwrap()
            .starts_with("Sam, can you")
    );
    fixture.deliver("Fresh", "Just in");
    assert_digest(&fixture.results(&["digest"]), &fixture.expected_today());
}

#[test]
fn subject_first_without_previews() {
    reads_the_same(&[Quirk::SubjectFirst, Quirk::NoPreview, Quirk::OtherClasses]);
}

#[test]
fn single_lines_without_a_reading_pane() {
    reads_the_same(&[Quirk::SingleLine, Quirk::NoReadingPane, Quirk::OtherClasses]);
}

#[test]
fn conversation_view_off() {
    reads_the_same(&[Quirk::ConversationsOff]);
}

#[test]
fn oldest_first_with_advertisements() {
    reads_the_same(&[Quirk::OldestFirst, Quirk::Ads]);
}

#[test]
fn folded_date_groups() {
    reads_the_same(&[Quirk::FoldedGroups]);
}

#[test]
fn sorted_by_sender() {
    reads_the_same(&[Quirk::SortedBySender]);
}

#[test]
fn a_list_that_only_a_wheel_moves() {
    reads_the_same(&[Quirk::WheelOnly]);
}

#[test]
fn a_filter_is_reported() {
    let listed = Fixture::new(scenario(&[Quirk::Filtered])).ok(&["list", "--limit", "200"]);
    assert_eq!((warning_codes(&listed), &listed["complete"]), (vec!["FILTERED"], &json!(false)));
}

#[test]
fn mail_that_comes_in_mid_scroll_loses_and_repeats_nothing() {
    let fixture = Fixture::new(Scenario { filler: 150, ..scenario(&[]) });
    let oldest =
        fixture.expected_list(|mail| mail.folder == "Inbox" && !mail.is_other && !mail.is_pinned).pop().unwrap();
    let arrivals = ["Brand new", oldest["subject"].as_str().unwrap()]
        .map(|subject| Mail::new(("Mateo García", "mateo@northwind.example"), subject, "Just in"));
    fixture.world().comes_mid_scroll = arrivals.into();
    let listed = fixture.results(&["list", "--limit", "1000"]);
    let expected = fixture.expected_inbox().into();
    let [mut found, mut expected] = [column(&listed, "id"), column(&expected, "id")];
    found.sort();
    expected.sort();
    assert_eq!(found, expected);
}
