use serde_json::json;

use crate::support::*;

fn as_saved(text: &str) -> [Vec<u8>; 4] {
    let crlf = text.replace('\n', "\r\n");
    let wide = |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{crlf}").encode_utf16().flat_map(bytes).collect();
    [text.into(), format!("\u{feff}{crlf}").into(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)]
}

#[test]
fn settings_files_mean_the_same_however_they_were_saved() {
    let fixture = Fixture::usual();
    let input = fixture
        .write("mail.json", json!([{"id": "a", "from": "Zoë <zoe@example.com>", "preview": "Grüße"}]).to_string());
    let env = as_saved("# mine\nexport OUTLOOK_BROWSER_PATH=/Google Chrome.app/C:\\new\\chrome.exe  # here\n");
    for (env, scoring) in env.into_iter().zip(as_saved("{\n\"triage\": {\"flag_rules\": [\"gru\u{308}ße\"]}}")) {
        fixture.write(".env", env);
        fixture.write("scoring.json", scoring);
        let failed = envelope(&fixture.command(&["digest"]).env_remove("OUTLOOK_BROWSER_PATH").output().unwrap());
        assert!(
            failed["error"]["message"]
                .as_str()
                .unwrap()
                .contains("no browser at /Google Chrome.app/C:\\new\\chrome.exe. "),
            "{failed}"
        );
        assert_eq!(
            column(&fixture.results(&["triage", "--dry-run", "--input", &input])["needs_attention"], "id"),
            ["a"]
        );
    }
}

#[test]
fn mistakes_are_named_and_the_working_directory_is_ignored() {
    let fixture = Fixture::usual();
    fixture.fails(
        &["digest", "--env-file", &fixture.write("a.env", "\nOUTLOOK_TIMOUT=5")],
        "INVALID_ARGS",
        "line 2: OUTLOOK_TIMOUT is not a setting. Did you mean OUTLOOK_TIMEOUT",
    );
    fixture.fails(
        &["digest", "--env-file", &fixture.write("a.env", "OUTLOOK_HEADED=maybe")],
        "INVALID_ARGS",
        "line 1: OUTLOOK_HEADED must be 1 or 0",
    );
    fixture.fails(
        &["digest", "--scoring", &fixture.write("a.json", "{\"urgency_keyword\": []}")],
        "INVALID_ARGS",
        "urgency_keyword",
    );

    std::fs::create_dir(fixture.path("theirs")).unwrap();
    fixture.write("theirs/.env", "OUTLOOK_HEADED=maybe");
    assert_eq!(
        envelope(&fixture.command(&["session", "status"]).current_dir(fixture.path("theirs")).output().unwrap())["status"],
        "ok"
    );
}

#[test]
fn a_flag_beats_the_environment_which_beats_the_file() {
    let fixture = Fixture::usual();
    fixture.write(".env", "OUTLOOK_OUTPUT=csv");
    assert!(fixture.text(&["session", "status"]).starts_with("running,pid"));
    let fixture = fixture.with("OUTLOOK_OUTPUT", "markdown");
    assert!(fixture.text(&["session", "status"]).starts_with("- **running:**"));
    assert!(fixture.text(&["session", "status", "--json"]).starts_with("{\"operation\""));
}
