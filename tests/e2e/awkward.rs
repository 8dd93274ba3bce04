//! Tests the ways in which the real Outlook makes a page hard to read, each with its responses and without.

use outlook_replica::{Mail, Quirk, Responses, Scenario};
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
    with_and_without_responses(Scenario { filler: 0, ..scenario(&[Quirk::Sluggish]) }, |fixture, has_responses| {
        let search = if has_responses { Fixture::results } else { Fixture::unproved };
        for query in ["budget", "subject:alpha", "no-such-word"] {
            assert_eq!(
                column(&search(fixture, &["search", query]), "id"),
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
        let digest = if has_responses { Fixture::results } else { Fixture::without_addresses };
        digest(fixture, &["digest"]);
        assert_eq!(fixture.results(&["read", &id])["attachment_names"], json!(["Q4-budget.xlsx"]));
        assert_eq!(column(&fixture.results(&["attachments", &id]), "name"), ["Q4-budget.xlsx"]);
    });
}

#[test]
fn a_side_answer_does_not_end_the_results() {
    with_and_without_responses(Scenario { filler: 150, ..scenario(&[]) }, |fixture, has_responses| {
        let (found, expected) = (fixture.ok(&["search", "build", "--limit", "99"]), fixture.expected_search("build"));
        assert!(expected.len() > 25 && found["complete"] == has_responses, "{found}");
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
        fixture.world().mailbox.mails.push(mail_of(0, "Move the 3/17 review", "Fine."));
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
fn a_thread_that_the_server_sends_in_parts_is_read_whole_from_its_row() {
    with_and_without_responses(Scenario { language: "xx", cards_ms: 0, filler: 0, ..scenario(&[]) }, |fixture, _| {
        let texts: Vec<_> = (0..23).map(|number| format!("Part {number}")).collect();
        for (text, minutes) in texts.iter().rev().zip(0..) {
            fixture.world().mailbox.mails.push(mail_of(minutes, "Saga", text));
        }
        fixture.ok(&["search", "saga"]);
        let id = fixture.id_of("Saga");
        // The second time, the page has it already.
        for _ in 0..2 {
            assert_eq!(fixture.ok(&["read", &id])["results"]["body_text"], "Part 22");
        }
        let thread = fixture.ok(&["read", &id, "--thread"]);
        assert_eq!(column(&thread["results"]["messages"], "body_text"), texts, "{thread}");
        assert_eq!(fixture.loads(), 1);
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
fn a_click_that_is_swallowed_or_would_hit_a_button_is_made_again() {
    let fixture = Fixture::new(scenario(&[Quirk::RedrawsUnderClicks, Quirk::ButtonUnderPointer]));
    let found = fixture.ok(&["calendar", "--days", "15"]);
    assert_rows(&found["results"], &crate::calendar::expected(&fixture, &found["window"]));
    let rows = fixture.results(&["digest"]);
    assert_digest(&rows, &fixture.expected_today());
    for row in each(&rows).iter().take(3) {
        assert_eq!(fixture.results(&["read", row["id"].as_str().unwrap()])["subject"], row["subject"]);
    }
    assert_eq!(fixture.loads(), 2);
    assert!(!fixture.status()["refused"].to_string().contains("OnHover"));
}

#[test]
fn stored_rows_are_not_taken_for_the_mailbox() {
    // Only a profile of our own has its store emptied.
    for (is_ours, responses) in [(true, Responses::Absent), (false, Responses::Present), (false, Responses::Absent)] {
        let scene = Scenario { responses, filler: 0, ..scenario(&[Quirk::StoredRows]) };
        let fixture = Fixture::full(scene.clone())
            .with("OUTLOOK_TIME_ZONE", &scene.zone)
            .with("OUTLOOK_BROWSER_PROFILE", "~/mine");
        if !is_ours {
            std::fs::create_dir(fixture.path("mine")).unwrap();
            fixture.write("mine/notes.txt", "mine");
        }
        fixture.ok(&["list", "--limit", "2"]);
        fixture.ok(&["session", "stop"]);
        fixture.deliver("Since the last visit", "Hello");
        fixture.world().scenario.start_ms = 2_000;
        let found = fixture.ok(&["list", "--limit", "2"]);
        assert_eq!(column(&found["results"], "subject")[0], "Since the last visit");
        assert_eq!(found["warnings"].to_string().contains("offline"), !is_ours && responses == Responses::Absent);
    }
}

#[test]
fn nudged_snoozed_and_draft_rows_are_known_for_what_they_are() {
    with_and_without_responses(Scenario { filler: 0, ..scenario(&[]) }, |fixture, has_responses| {
        let old = |subject: &str| mail_of(72 * 60, subject, "Any news?");
        let snoozed = Mail { returned_at: Some(jiff::Timestamp::now()), ..old("Snoozed") };
        let draft = Mail { folder: "Drafts".into(), ..old("Half written") };
        fixture.world().mailbox.mails.extend([Mail { is_nudged: true, ..old("Nudged") }, snoozed, draft.clone()]);

        let today = fixture.ok(&["digest"]);
        let subjects = column(&today["results"], "subject");
        assert_eq!(subjects.len(), fixture.expected_today().len() + 1, "{subjects:?}");
        assert!(subjects.contains(&"Snoozed"));
        let all = fixture.ok(&["list", "--limit", "99"]);
        let row = |subject: &str| each(&all["results"]).iter().find(|row| row["subject"] == subject).unwrap();
        assert_eq!(row("Nudged")["preview"], json!(has_responses.then_some("Any news?")));
        if has_responses {
            assert_eq!(
                row("Snoozed")["received_at"].as_str().unwrap()[..10],
                row("Nudged")["received_at"].as_str().unwrap()[..10]
            );
        }

        fixture.ok(&["list", "--folder", "drafts"]);
        assert_eq!(fixture.ok(&["read", &draft.conversation])["results"]["body_text"], "Any news?");
        assert!(!fixture.status()["refused"].to_string().contains("FromEditor"));
    });
}

#[test]
fn a_month_is_left_for_a_week_and_hours_off_screen_are_scrolled_to() {
    let scene = scenario(&[Quirk::MonthView, Quirk::HoursOnScreenOnly, Quirk::EventEditor]);
    with_and_without_responses(scene, |fixture, _| {
        let found = fixture.ok(&["calendar", "--days", "10"]);
        assert_rows(&found["results"], &crate::calendar::expected(fixture, &found["window"]));
        let own = each(&found["results"]).iter().find(|event| event["subject"] == "Dentist").unwrap();
        let full = fixture.ok(&["calendar-read", own["id"].as_str().unwrap(), "--full"]);
        assert!(full["warnings"].to_string().contains("editor"), "{full}");
        assert!(!fixture.status()["refused"].to_string().contains("UpdateCalendarEvent"));
    });
}

#[test]
fn a_folded_section_of_compact_chats_is_opened() {
    let fixture = Fixture::new(scenario(&[Quirk::CompactChats]));
    let found = fixture.ok(&["teams", "--chats"]);
    assert_eq!(
        (&found["count"], &found["complete"]),
        (&json!(fixture.world().teams.chats.len()), &json!(true)),
        "{found}"
    );
    assert!(each(&found["results"]).iter().all(|chat| chat["preview"].is_null() && chat["time"].is_null()));
}
