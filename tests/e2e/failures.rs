use std::{
    net::{TcpListener, TcpStream},
    os::unix::fs::PermissionsExt,
    process::{Command, Stdio},
};

use outlook_replica::Quirk;

use crate::support::*;

fn alone(fixture: Fixture) -> Fixture {
    fixture.with("OUTLOOK_SESSION_IDLE", "0")
}

fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

#[test]
fn what_does_not_exist_is_named() {
    let fixture = alone(Fixture::usual());
    fixture.fails(&["read", "AAQkNoSuchId="], "MESSAGE_NOT_FOUND", "new search");
    fixture.fails(&["list", "--folder", "Alhpa"], "FOLDER_NOT_FOUND", "nearest are \"Projects/Alpha\"");
    assert_eq!(fixture.browsers(), [0; 0]);
}

#[test]
fn changed_markup_is_no_empty_list() {
    let fixture = alone(Fixture::new(scenario(&[Quirk::ChangedMarkup])));
    fixture.fails(&["digest"], "UI_CHANGED", "outlook doctor");
    assert_eq!(fixture.browsers(), [0; 0]);
}

#[test]
fn a_bad_certificate_is_refused() {
    let port = free_port();
    let fixture =
        alone(Fixture::full(scenario(&[]))).with("OUTLOOK_BASE_URL", &format!("https://127.0.0.1:{port}/mail"));
    let openssl = |arguments: &str| {
        Command::new("openssl")
            .args(arguments.split(' '))
            .current_dir(fixture.home.path())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    };
    openssl("req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key.pem -out cert.pem").wait().unwrap();
    let mut server = openssl(&format!("s_server -www -key key.pem -cert cert.pem -accept 127.0.0.1:{port}"));
    eventually("the TLS server", || TcpStream::connect(("127.0.0.1", port)).is_ok());
    let failed = envelope(&fixture.command(&["digest"]).output().unwrap());
    server.kill().unwrap();
    server.wait().unwrap();
    assert!(
        failed["error"]["code"] == "OPERATION_FAILED"
            && failed["error"]["message"].as_str().unwrap().contains("certificate"),
        "{failed}"
    );
    fixture.fails(&["digest"], "OPERATION_FAILED", "ERR_CONNECTION_REFUSED");
}

#[test]
fn a_browser_that_is_missing_or_forbidden_is_explained() {
    let fixture = Fixture::usual().with("OUTLOOK_BROWSER_PATH", "~/browser");
    fixture.fails(&["digest"], "OPERATION_FAILED", "OUTLOOK_BROWSER_PATH");
    let script = fixture.write(
        "browser",
        "#!/bin/sh\necho 'DevTools remote debugging is disallowed by the system admin.' >&2\nexec sleep 60\n",
    );
    std::fs::set_permissions(script, PermissionsExt::from_mode(0o755)).unwrap();
    fixture.fails(&["digest"], "BLOCKED_BY_POLICY", "RemoteDebuggingAllowed");
}

#[test]
fn a_profile_that_is_in_use_or_the_everyday_one_is_refused() {
    let fixture = Fixture::full(scenario(&[]));
    std::fs::create_dir_all(fixture.path("accounts/default/profile")).unwrap();
    std::os::unix::fs::symlink(
        format!("host-{}", std::process::id()),
        fixture.path("accounts/default/profile/SingletonLock"),
    )
    .unwrap();
    fixture.fails(&["digest"], "OPERATION_FAILED", "is in use by process");
    fixture.with("OUTLOOK_BROWSER_PROFILE", "~/.config/google-chrome").fails(
        &["digest"],
        "INVALID_ARGS",
        "everyday profile",
    );
}

#[test]
fn bad_arguments_and_limits_are_refused_without_a_browser() {
    let fixture = Fixture::usual();
    let long = "x".repeat(2_001);
    let huge = fixture.write("huge", "");
    std::fs::File::options().write(true).open(&huge).unwrap().set_len(129 << 20).unwrap();
    for (arguments, words) in [
        (&[][..], "no command"),
        (&["serach", "x"], "search"),
        (&["search", "x", "--limt", "3"], "--limt"),
        (&["search"], "<QUERY>"),
        (&["search", &long], "2,000"),
        (&["copilot-summary", "--prompt", &long], "2,000"),
        (&["search", "x", "--limit", "10001"], "10000"),
        (&["calendar", "--days", "367"], "366"),
        (&["calendar", "--until", "now + 400d"], "366"),
        (&["list", "--since", "soon"], "RFC 3339"),
        (&["list", "--fields", "sender"], "from_address"),
        (&["calendar-read", "Standup"], "JSON"),
        (&["digest", "--scoring", &huge], "1 MiB"),
        (&["digest", "--env-file", "/dev/zero"], "1 MiB"),
        (&["inspect", &huge], "128 MiB"),
        (&["triage", "--input", "/dev/zero"], "128 MiB"),
    ] {
        let capped = fixture
            .program("sh")
            .args(["-c", "ulimit -v 600000; exec \"$0\" \"$@\"", BINARY])
            .args(arguments)
            .output()
            .unwrap();
        let error = envelope(&capped)["error"].take();
        assert!(
            error["code"] == "INVALID_ARGS"
                && error["message"].as_str().unwrap().contains(words)
                && error.to_string().len() < 500,
            "{error}"
        );
    }
    assert!(!fixture.path("accounts").exists());
}
