//! Teams and Copilot.

use jiff::Timestamp;
use outlook_replica::{Quirk, Scenario};
use serde_json::{Value, json};

use crate::support::*;

fn pick(rows: &Value, fields: &[&str]) -> Vec<Value> {
    each(rows).iter().map(|row| fields.iter().map(|field| row[field].clone()).collect()).collect()
}

#[test]
fn chats_and_activity_equal_teams_in_any_language() {
    for language in ["en", "xx"] {
        let fixture = Fixture::new(Scenario { language, ..scenario(&[]) });
        let teams = fixture.world().teams.clone();
        let mut chats = teams.chats.clone();
        chats.sort_by_key(|chat| !chat.is_favorite);
        let expected: Vec<_> = chats.iter().map(|chat| json!([chat.name, chat.is_unread])).collect();
        assert_eq!(pick(&fixture.results(&["teams", "--chats"]), &["name", "has_unread"]), expected);
        let unread: Vec<_> = expected.into_iter().filter(|chat| chat[1] == true).collect();
        assert_eq!(pick(&fixture.results(&["teams", "--unread"]), &["name", "has_unread"]), unread);

        let expected: Vec<_> = teams
            .activity
            .iter()
            .map(|notice| json!([notice.sender, notice.place, notice.preview, notice.kind]))
            .collect();
        let fields = ["sender", "channel", "preview", "type"];
        assert_eq!(pick(&fixture.unproved(&["teams"]), &fields), expected);
        let mentions = fixture.ok(&["teams", "--mentions", "--limit", "3"]);
        assert_eq!(
            (pick(&mentions["results"], &fields), &mentions["complete"]),
            (expected.into_iter().step_by(5).take(3).collect(), &json!(false))
        );
    }
}

#[test]
fn a_chat_is_read_newest_first_and_no_write_waits_for_the_next_start() {
    let fixture = Fixture::full(scenario(&[]));
    let chats = fixture.world().teams.chats.clone();
    for (name, chat, limit) in [("launch CREW", 0, 50), ("security soc", 36, 3)] {
        let found = fixture.ok(&["teams-read", name, "--limit", &limit.to_string()]);
        let post = |post: &_| {
            let post = json!(post);
            json!([
                post["sender"],
                post["text"],
                format!("{:.3}", Timestamp::from_millisecond(post["at"].as_i64().unwrap()).unwrap())
            ])
        };
        assert_eq!(
            pick(&found["results"], &["sender", "content", "full_time"]),
            chats[chat].posts.iter().rev().take(limit).map(post).collect::<Vec<_>>()
        );
        assert_eq!(
            (&found["chat_name"], &found["complete"]),
            (&json!(chats[chat].name), &json!(chats[chat].posts.len() <= limit))
        );
    }
    let with_scheduled = fixture.ok(&["teams-read", "Launch retro"]);
    assert_eq!((&with_scheduled["count"], warning_codes(&with_scheduled)), (&json!(4), vec!["FILTERED"]));
    fixture.fails(&["teams-read", "launch"], "CHAT_NOT_FOUND", "\"Launch retro\"");
    fixture.fails(&["teams-read", "Lunch crew"], "CHAT_NOT_FOUND", "nearest are \"Launch crew\"");
    assert_eq!(fixture.loads(), 1);
    assert!(fixture.status()["refused"]["PUT /v1/me/forceavailability/"].is_u64());
    fixture.results(&["session", "stop"]);
    assert_eq!(
        std::fs::read_dir(fixture.path("accounts/default/profile/Default/IndexedDB")).into_iter().flatten().count(),
        0
    );
    fixture.results(&["teams", "--unread"]);
}

#[test]
fn copilot_is_asked_once_and_its_whole_new_answer_returned() {
    let fixture = Fixture::usual();
    let summary = fixture.ok(&["copilot-summary", "--type", "email", "--since", "last week"]);
    let answer = summary["raw_response"].as_str().unwrap();
    assert!(
        answer.starts_with("Two things stand out.\n\n1. **Sender:** Okafor, Ngozi")
            && answer.ends_with("Wants your comments by Friday."),
        "{answer}"
    );
    assert_eq!(
        (column(&summary["items"], "subject"), &summary["count"]),
        (vec!["Q4 budget: sign-off needed", "Launch plan"], &json!(2))
    );
    fixture.ok(&["copilot-summary", "--prompt", "Two\nlines"]);
    let prompts = fixture.world().prompts.clone();
    assert!(
        prompts.len() == 2 && prompts[0].contains("emails since last week") && prompts[1] == "Two lines",
        "{prompts:?}"
    );
}

#[test]
fn copilot_failures_are_told_apart() {
    let fixture = Fixture::usual();
    for (quirk, words) in [
        (Quirk::NoCopilotLicence, "licence"),
        (Quirk::CopilotVerification, "verification"),
        (Quirk::CopilotFailure, "could not complete"),
    ] {
        fixture.world().scenario.quirks = vec![quirk];
        fixture.fails(&["copilot-summary"], "OPERATION_FAILED", words);
    }
}
