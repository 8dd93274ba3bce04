//! Advice has to work. Each test does what a message says, as it is written, and runs the command again.

use std::{collections::BTreeSet, io::Write};

use outlook_replica::{Quirk, Responses, Scenario, SignIn};
use regex::Regex;
use serde_json::Value;

use crate::{sign_in::Display, support::*};

fn commands_in(text: &str) -> Vec<String> {
    Regex::new("`outlook ([a-z][^`]*)`").unwrap().captures_iter(text).map(|found| found[1].to_owned()).collect()
}

/// The error of a command, or else its warnings.
fn complaint(fixture: &Fixture, arguments: &[&str]) -> String {
    let found = envelope(&fixture.command(arguments).output().unwrap());
    let messages =
        [&found["error"]].into_iter().chain(each(&found["warnings"])).filter_map(|said| said["message"].as_str());
    messages.collect::<Vec<_>>().join("\n")
}

/// Writes the settings that a message spells out or names to the file that it names. `own` are the user's values.
fn put_settings(message: &str, own: &[(&str, &str)]) {
    let Some(file) = Regex::new("Settings go in (.+?), a line each").unwrap().captures(message) else {
        return assert!(own.is_empty(), "{message}");
    };
    let mut file = std::fs::File::options().create(true).append(true).open(&file[1]).unwrap();
    for line in Regex::new("[A-Z_]{10,}=(?:'[^']+'|[0-9]+)").unwrap().find_iter(message) {
        writeln!(file, "{}", line.as_str()).unwrap();
    }
    for (name, value) in own {
        assert!(message.contains(name), "{message}");
        writeln!(file, "{name}={value}").unwrap();
    }
}

/// Gives the envelope of the second try, which must have nothing to complain of.
#[track_caller]
fn follow(fixture: &Fixture, arguments: &[&str], advice: &str, own: &[(&str, &str)]) -> Value {
    let message = complaint(fixture, arguments);
    assert!(message.contains(advice), "{arguments:?}: {message}");
    put_settings(&message, own);
    for command in commands_in(&message) {
        fixture.ok(&shlex::split(&command).unwrap().iter().map(String::as_str).collect::<Vec<_>>());
    }
    fixture.results(arguments)
}

fn with_a_person(sign_in: SignIn, display: &Display) -> Fixture {
    let fixture = Fixture::full(Scenario { sign_in, ..scenario(&[]) }).with("DISPLAY", &display.1);
    fixture.world().person_is_present = true;
    fixture
}

#[test]
fn each_sign_in_that_is_advised_signs_in() {
    let display = Display::start();
    follow(
        &with_a_person(SignIn::Persistent, &display),
        &["folders", "--account", "work"],
        "`outlook auth --account work`",
        &[],
    );
    follow(&with_a_person(SignIn::Blocked, &display).with("OUTLOOK_HEADED", "0"), &["folders"], "`outlook auth`", &[]);
    for (arguments, advice) in
        [(&["teams", "--limit", "3"][..], "auth --app teams"), (&["copilot-summary"], "auth --app copilot")]
    {
        let fixture = with_a_person(SignIn::PromptsOutsideMail, &display);
        fixture.ok(&["auth"]);
        follow(&fixture, arguments, advice, &[]);
    }
}

#[test]
fn a_window_that_is_advised_is_kept_for_every_caller() {
    let display = Display::start();
    let fixture = with_a_person(SignIn::OnlyInWindow, &display);
    follow(&fixture, &["folders"], "OUTLOOK_HEADED=1", &[]);
    fixture.ok(&["session", "stop"]);
    fixture.results(&["folders"]);
}

#[test]
fn a_request_passes_under_the_name_that_the_guard_gives_it() {
    let fixture = Fixture::new(scenario(&[Quirk::NeedsUnknownRequest]));
    follow(&fixture, &["folders"], "OUTLOOK_ALLOW_REQUESTS='POST /tenant/start/flags'", &[]);
}

#[test]
fn each_setting_that_is_advised_mends_its_fault() {
    let fixture = Fixture::new(Scenario { responses: Responses::Absent, ..scenario(&[]) });
    let zone = fixture.world().scenario.zone.clone();
    // Without responses, a thread with several senders would also be said to have no address.
    fixture.world().mailbox.mails.retain(|mail| !mail.subject.contains("Launch plan"));
    follow(&fixture, &["digest"], "Set OUTLOOK_TIME_ZONE", &[("OUTLOOK_TIME_ZONE", &zone)]);

    let fixture = Fixture::usual().with("OUTLOOK_BROWSER_PATH", "");
    fixture.write(".env", "OUTLOOK_BROWSER_PATH=/nowhere\n");
    let browser = std::env::var("OUTLOOK_BROWSER_PATH").unwrap_or("chromium".into());
    follow(&fixture, &["folders"], "Correct OUTLOOK_BROWSER_PATH", &[("OUTLOOK_BROWSER_PATH", &browser)]);
}

#[test]
fn each_address_that_is_advised_mends_its_fault() {
    for (name, path, arguments) in [
        ("OUTLOOK_BASE_URL", "/mail/", &["folders"][..]),
        ("TEAMS_BASE_URL", "/v2/", &["teams", "--limit", "3"]),
        ("COPILOT_BASE_URL", "/chat", &["copilot-summary"]),
    ] {
        let fixture = Fixture::usual().with(name, "");
        fixture.write(".env", format!("{name}=http://127.0.0.1:1{path}\n"));
        follow(&fixture, arguments, "Check the network", &[(name, &format!("{}{path}", fixture.replica.origin))]);
    }
}

#[test]
fn each_flag_and_look_up_that_is_advised_leads_on() {
    let fixture = Fixture::new(Scenario { start_ms: 4_000, ..small(&[]) });
    assert!(complaint(&fixture, &["folders", "--timeout", "2"]).contains("raise --timeout"));
    fixture.results(&["folders", "--timeout", "30"]);

    let saving = ["attachments", &fixture.id_of("Q4 budget"), "--out", "files"];
    fixture.results(&saving);
    assert!(complaint(&fixture, &saving).contains("Give --overwrite"));
    fixture.results(&[&saving[..], &["--overwrite"]].concat());

    let read = fixture.expected_inbox().into_iter().find(|row| row["is_read"] == true).unwrap();
    let gone = r#"{"subject": "Gone", "start_time": "NOW"}"#.replace("NOW", &jiff::Timestamp::now().to_string());
    for (arguments, field) in [
        (&["list", "--folder", "Nowhere"][..], "path"),
        (&["calendar-read", &gone], "id"),
        (&["doctor", "--prove-unread", read["id"].as_str().unwrap()], "id"),
    ] {
        let look_up = commands_in(&complaint(&fixture, arguments)).remove(0);
        let found = fixture.results(&look_up.split(' ').collect::<Vec<_>>());
        fixture.ok(&[&arguments[..arguments.len() - 1], &[found[0][field].as_str().unwrap()]].concat());
    }
}

/// Advice that mends nothing by itself, or whose fault the replica cannot have. The second column says what tries it.
const TRIED_ELSEWHERE: [(&str, &str); 17] = [
    ("outlook people", "it finds the address that --with then takes, in people.rs"),
    ("outlook {}", "it gives what an answer has left out, in answers.rs"),
    ("outlook calendar-read", "it takes what was given, in calendar.rs"),
    ("outlook calendar-read {given}", "answers.rs"),
    ("outlook read {short_name}", "answers.rs"),
    ("outlook skill install ~/.claude/skills/outlook", "docs.rs"),
    ("outlook doctor", "it reports, in doctor.rs"),
    ("outlook doctor --capture DIR", "it reports, in doctor.rs"),
    ("outlook digest", "it is another command to use, in changes.rs"),
    ("outlook triage", "it is another command to use, in triage.rs"),
    ("outlook mcp", "it is for the agent's client to run, in first_run.rs"),
    ("outlook logout", "sign_in.rs"),
    ("outlook auth --app copilot --window", "only a person can give a verification"),
    ("OUTLOOK_DATE_FORMAT", "layouts.rs"),
    ("OUTLOOK_SESSION_IDLE", "sign_in.rs"),
    ("OUTLOOK_BROWSER_PROFILE", "the advice is to unset it, as every other test has it"),
    ("OUTLOOK_HOME", "every test sets it"),
];

#[test]
fn no_message_advises_what_no_test_has_followed() {
    let folders =
        ["apps", "browser", "session", "call", "mailbox", "store", "command"].map(|name| format!("src/{name}"));
    let parts = folders.iter().map(String::as_str).chain(["crates/page/src", "crates/model/src/error.rs"]);
    let source: String = parts.map(outlook_testing::source_of).collect();
    let code = source
        .lines()
        .filter(|line| !line.trim_start().starts_with("//") && !line.contains("#[ignore"))
        .collect::<Vec<_>>()
        .join("\n");
    let settings = Regex::new(r"\b(?:OUTLOOK_[A-Z_]+|[A-Z]+_BASE_URL)").unwrap();
    let settings = settings.find_iter(&code).map(|found| found.as_str().to_owned());
    let advised: BTreeSet<_> =
        commands_in(&code).into_iter().map(|command| format!("outlook {command}")).chain(settings).collect();
    let followed = [
        "outlook auth",
        "outlook auth --app teams",
        "outlook auth --app copilot",
        "outlook auth --app {area}",
        "outlook folders",
        "outlook calendar",
        "outlook list --unread",
        "OUTLOOK_HEADED",
        "OUTLOOK_ALLOW_REQUESTS",
        "OUTLOOK_TIME_ZONE",
        "OUTLOOK_BROWSER_PATH",
        "OUTLOOK_BASE_URL",
        "TEAMS_BASE_URL",
        "COPILOT_BASE_URL",
    ];
    let is_tried =
        |advice: &&String| followed.contains(&advice.as_str()) || TRIED_ELSEWHERE.iter().any(|(own, _)| own == advice);
    assert_eq!(advised.iter().filter(|advice| !is_tried(advice)).collect::<Vec<_>>(), [""; 0]);
}
