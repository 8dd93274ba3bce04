//! `complete` needs proof, and a pipe keeps what its input lacks.

use std::{io::Write, process::Stdio};

use outlook_replica::{Mail, Responses, Scenario};
use serde_json::{Value, json};

use crate::support::*;

fn piped(fixture: &Fixture, input: &Value, arguments: &[&str]) -> Value {
    let mut child = fixture.command(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.to_string().as_bytes()).unwrap();
    envelope(&child.wait_with_output().unwrap())
}

#[test]
fn a_pipe_says_that_its_input_was_cut() {
    let fixture = Fixture::new(Scenario { filler: 5, ..scenario(&[]) });
    let (whole, cut) = (fixture.ok(&["search", "subject:Q4"]), fixture.ok(&["list", "--limit", "1"]));
    assert_eq!((&cut["complete"], &cut["has_more"], &cut["warnings"]), (&json!(false), &json!(true), &json!([])));
    let mut doubted = whole.clone();
    doubted["complete"] = false.into();
    let judges = [&["triage", "--dry-run", "--input", "-"][..], &["waiting", "--input", "-"]];
    for arguments in [&judges[..], &[&["export", "-", "--out", "files"]]].concat() {
        assert_eq!(piped(&fixture, &whole, arguments)["complete"], true, "{arguments:?}");
        assert_lacks(&piped(&fixture, &cut, arguments), "--limit had cut");
        assert_lacks(&piped(&fixture, &doubted, arguments), "\"complete\": false");
    }
    let part = fixture.ok(&["read", &fixture.id_of("Q4 budget"), "--max-chars", "9"]);
    let graph_page = json!({"value": [], "@odata.nextLink": "https://graph.example/next"});
    for arguments in judges {
        assert_lacks(&piped(&fixture, &part, arguments), "text was cut");
        assert_lacks(&piped(&fixture, &graph_page, arguments), "next page");
    }
}

#[test]
fn without_responses_only_a_list_that_has_reached_its_start_is_complete() {
    let scenario = Scenario { responses: Responses::Absent, filler: 40, ..scenario(&[]) };
    let fixture = Fixture::new(scenario.clone()).with("OUTLOOK_TIME_ZONE", &scenario.zone);
    let filed =
        |day: i64| Mail { folder: "Archive".into(), ..mail_of(day * 1_440 + 60, &format!("Filed {day}"), "Kept") };
    fixture.world().mailbox.mails.extend((0..30).map(filed));
    let recent = fixture.ok(&["list", "--folder", "archive", "--since", "2d"]);
    assert_eq!((&recent["count"], &recent["complete"]), (&json!(2), &json!(true)), "{recent}");
    for arguments in [&["list", "--limit", "3"][..], &["list", "--limit", "500"], &["search", "budget"], &["calendar"]]
    {
        assert!(!each(&fixture.incomplete(arguments, "no response from Outlook")).is_empty());
    }
}
