//! Where the real Outlook is less kind than a parser would like. Each scene is played with the responses and without.

use outlook_web::demo::{Mail, Quirk, Responses, Scenario};
use serde_json::json;

use crate::support::*;

fn with_and_without_responses(scene: Scenario, play: impl Fn(&Fixture, bool)) {
    for responses in [Responses::Present, Responses::Absent] {
        let fixture = Fixture::new(Scenario { responses, ..scene.clone() }).with("OUTLOOK_TIME_ZONE", &scene.zone);
        play(&fixture, responses == Responses::Present);
    }
}

#[test]
fn idle_pop_ups_get_no_escape_even_in_a_slow_search() {
    with_and_without_responses(Scenario { filler: 0, ..scenario(&[Quirk::Sluggish]) }, |fixture, _| {
        for query in ["budget", "subject:alpha", "no-such-word"] {
            assert_eq!(
                column(&fixture.results(&["search", query]), "id"),
                column(&fixture.expected_search(query).into(), "id")
            );
        }
        assert_eq!(fixture.world().escapes, 0);
    });
}

#[test]
fn attachment_cards_that_come_late_are_not_missed() {
    with_and_without_responses(Scenario { cards_ms: 3_000, filler: 0, ..scenario(&[]) }, |fixture, has_responses| {
        let id = fixture.id_of("Q4 budget");
        let by_link = fixture.ok(&["read", &id]);
        assert!(
            by_link["results"]["has_attachments"] == true
                || (by_link["results"]["has_attachments"].is_null() && !has_responses)
        );
        fixture.results(&["digest"]);
        assert_eq!(fixture.results(&["read", &id])["attachment_names"], json!(["Q4-budget.xlsx"]));
        assert_eq!(column(&fixture.results(&["attachments", &id]), "name"), ["Q4-budget.xlsx"]);
    });
}

#[test]
fn a_side_answer_does_not_end_the_results() {
    with_and_without_responses(Scenario { filler: 150, ..scenario(&[]) }, |fixture, _| {
        let (found, expected) = (fixture.ok(&["search", "build", "--limit", "99"]), fixture.expected_search("build"));
        assert!(expected.len() > 25 && found["complete"] == true, "{found}");
        assert_eq!(column(&found["results"], "id"), column(&expected.into(), "id"));
    });
}

#[test]
fn an_empty_calendar_first_and_the_cursor_are_no_answer() {
    with_and_without_responses(scenario(&[Quirk::Sluggish]), |fixture, _| {
        let found = fixture.ok(&["calendar", "--days", "7"]);
        assert_rows(&found["results"], &crate::calendar::expected(fixture, &found["window"]));
    });
}

#[test]
fn badges_toggles_sent_rows_and_favourites_in_an_unknown_language() {
    let scene = Scenario {
        language: "xx",
        time_format: "HH:mm",
        filler: 0,
        ..scenario(&[Quirk::OtherClasses, Quirk::PivotTabs])
    };
    with_and_without_responses(scene, |fixture, has_responses| {
        fixture.world().mailbox.mails.push(Mail::new(
            ("Robin Lee", "robin@customer.example"),
            "Move the 3/17 review",
            "Fine.",
        ));
        let (listed, expected) = (fixture.ok(&["list", "--limit", "99"]), fixture.expected_inbox());
        assert_eq!(each(&listed["results"]).len(), expected.len());
        for field in ["from", "subject", "is_read", "is_flagged", "folder"] {
            assert!(
                each(&listed["results"]).iter().zip(&expected).all(|(row, expected)| row[field] == expected[field]),
                "{field}: {listed}"
            );
        }
        let sent = fixture.ok(&["list", "--folder", "sent"])["results"][0].take();
        let me = if has_responses { "Sam Rivera" } else { "sam@northwind.example" };
        assert_eq!(
            (&sent["from"], &sent["to"], &sent["subject"]),
            (&json!(me), &json!("Mateo García"), &json!("Lunch?"))
        );
        let written = fixture.expected_list(|mail| mail.folder == "Sent Items").remove(0);
        assert_eq!(sent["received_at"].as_str().unwrap()[..16], written["received_at"].as_str().unwrap()[..16]);
    });
}

#[test]
fn a_rolled_up_thread_is_unrolled_and_nothing_else_is_clicked() {
    with_and_without_responses(Scenario { language: "xx", cards_ms: 0, filler: 0, ..scenario(&[]) }, |fixture, _| {
        let id = fixture.id_of("Launch plan");
        let away = Mail::new(("Priya Raman", "priya@northwind.example"), "Launch plan", "Automatic reply: away");
        fixture.world().mailbox.mails.push(Mail { at: away.at - jiff::SignedDuration::from_hours(30), ..away });
        fixture.ok(&["search", "launch"]);
        let thread = fixture.ok(&["read", &id, "--thread"]);
        assert_eq!(each(&thread["results"]["messages"]).len(), 8);
        assert!(
            thread["warnings"].to_string().contains("has 9 messages")
                && !fixture.status()["refused"].to_string().contains("FromHeader")
        );
    });
}

#[test]
fn a_list_with_no_count_and_no_response_has_no_proven_end() {
    let fixture = Fixture::new(Scenario { responses: Responses::Absent, filler: 20, ..scenario(&[Quirk::NoSetSize]) });
    let found = fixture.ok(&["search", "*", "--limit", "99"]);
    assert!(found["complete"] == false && warning_codes(&found).contains(&"INCOMPLETE"), "{found}");
    assert_eq!(found["count"], fixture.expected_search("*").len());
}

#[test]
fn a_feed_that_is_still_loading_has_not_ended() {
    let found = Fixture::new(scenario(&[Quirk::StalledFeed])).ok(&["teams", "--timeout", "8"]);
    assert_eq!(
        (&found["count"], &found["complete"], warning_codes(&found)),
        (&json!(40), &json!(false), vec!["INCOMPLETE"])
    );
}

#[test]
fn the_response_overrules_the_page_and_doctor_counts_it() {
    let fixture = Fixture::new(Scenario { filler: 0, ..scenario(&[Quirk::MisnamedSenders]) })
        .with("TEAMS_BASE_URL", "https://teams.invalid");
    let found = fixture.ok(&["search", "budget"]);
    assert_eq!((column(&found["results"], "from"), warning_codes(&found)), (vec!["Okafor, Ngozi"], vec!["UNVERIFIED"]));
    let report = fixture.ok(&["doctor"]);
    let status = |name: &str| {
        each(&report["results"]).iter().find(|check| check["area"] == "mail" && check["name"] == name).unwrap()["status"].clone()
    };
    assert_eq!([status("agreement.from"), status("agreement.is_read")], ["fell_back", "held"]);
    assert!(!report.to_string().contains("Ngozi"));
}

#[test]
fn a_click_that_a_redrawing_swallows_is_made_again() {
    let fixture = Fixture::new(scenario(&[Quirk::RedrawsUnderClicks]));
    let found = fixture.ok(&["calendar", "--days", "15"]);
    assert_rows(&found["results"], &crate::calendar::expected(&fixture, &found["window"]));
    let rows = fixture.results(&["digest"]);
    assert_digest(&rows, &fixture.expected_today());
    for row in each(&rows).iter().take(3) {
        assert_eq!(fixture.results(&["read", row["id"].as_str().unwrap()])["subject"], row["subject"]);
    }
    assert_eq!(fixture.loads(), 2);
}
