//! Managed browsers and keyrings, with the real policy file and the real keyring.

use std::{
    io::{BufRead, BufReader, Write},
    net::TcpListener,
    os::unix::fs::PermissionsExt,
    path::Path,
    process::Stdio,
};

use outlook_replica::{Scenario, SignIn};
use serde_json::{Value, json};

use crate::{sign_in::Display, support::*};

fn with_wrapper(fixture: Fixture, script: &str) -> Fixture {
    let path = fixture.write("browser", format!("#!/bin/sh\n{script}\n"));
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o755)).unwrap();
    fixture.with("OUTLOOK_BROWSER_PATH", &path)
}

/// The browser sees the policy in a mount namespace of its own.
fn with_policy(policy: impl Fn(&Path) -> Value) -> Fixture {
    let fixture = Fixture::full(Scenario { cards_ms: 0, ..scenario(&[]) });
    std::fs::create_dir_all(fixture.path("etc/policies/managed")).unwrap();
    fixture.write("etc/policies/managed/policy.json", policy(fixture.home.path()).to_string());
    let mount = format!("mount --bind {} /etc/chromium", fixture.path("etc").display());
    with_wrapper(fixture, &format!(r#"exec unshare -rm sh -c '{mount} && exec chromium --no-sandbox "$@"' sh "$@""#))
}

fn files_under(dir: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(dir).into_iter().flatten().flatten().map(|entry| entry.path());
    entries.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path.display().to_string()] }).collect()
}

#[test]
fn a_download_policy_is_obeyed() {
    [false, true].into_iter().for_each(is_refused);
}

fn is_refused(asks_where: bool) {
    let fixture = with_policy(|_| json!({ "DownloadRestrictions": 3, "PromptForDownloadLocation": asks_where }));
    fixture.fails(
        &["attachments", &fixture.id_of("Q4 budget"), "--out", "out"],
        "BLOCKED_BY_POLICY",
        "DownloadRestrictions",
    );
    fixture.fails(
        &["export", &fixture.id_of("Q4 budget"), "--out", "out"],
        "BLOCKED_BY_POLICY",
        "DownloadRestrictions",
    );
    assert_eq!(files_under(&fixture.path("out")), [""; 0]);
}

#[test]
fn policies_about_the_place_of_downloads_still_let_them_through() {
    let fixture = with_policy(|home| json!({ "DownloadDirectory": home.join("managed") }));
    let prompting = with_policy(|_| json!({ "PromptForDownloadLocation": true }));
    for fixture in [fixture, prompting] {
        let saved = fixture.results(&["attachments", &fixture.id_of("Q4 budget"), "--out", "out"]);
        assert!(!each(&saved).is_empty() && files_under(&fixture.path("out")).len() == each(&saved).len());
        assert_eq!(files_under(&fixture.path("managed")), [""; 0]);
    }
}

#[test]
fn a_policy_that_stops_us_is_named() {
    for (name, value) in
        [("HeadlessMode", json!(2)), ("IncognitoModeAvailability", json!(2)), ("RemoteDebuggingAllowed", json!(false))]
    {
        with_policy(|_| json!({ name: value })).fails(&["digest"], "BLOCKED_BY_POLICY", name);
    }
    // Chromium has UserDataDir only on Windows and macOS.
    let fixture = with_wrapper(Fixture::full(scenario(&[])), r#"exec chromium "$@" --user-data-dir="$HOME/everyday""#);
    fixture.fails(&["digest"], "BLOCKED_BY_POLICY", "UserDataDir");
}

#[test]
fn a_proxy_that_wants_a_password_is_named() {
    let proxy = TcpListener::bind("127.0.0.1:0").unwrap();
    let flags = format!("--proxy-server={} '--proxy-bypass-list=<-loopback>'", proxy.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in proxy.incoming().flatten() {
            BufReader::new(&stream).lines().map_while(Result::ok).find(String::is_empty);
            let refusal = "HTTP/1.1 407 Who?\r\nProxy-Authenticate: Basic realm=x\r\nContent-Length: 0\r\n\r\n";
            let _ = stream.write_all(refusal.as_bytes());
        }
    });
    let drop_flag = r#"for flag; do shift; [ "$flag" = --no-proxy-server ] || set -- "$@" "$flag"; done"#;
    let fixture = with_wrapper(Fixture::full(scenario(&[])), &format!("{drop_flag}\nexec chromium {flags} \"$@\""));
    fixture.fails(&["digest", "--timeout", "20"], "OPERATION_FAILED", "the proxy did not let us through");
}

#[test]
fn logout_leaves_nothing_wherever_the_profile_was() {
    let among_settings = Fixture::full(scenario(&[]));
    let home = among_settings.path(".config/outlook-web").display().to_string();
    let in_snap = with_wrapper(Fixture::full(scenario(&[])), "# /snap/bin/chromium\nexec chromium \"$@\"");
    for (fixture, place) in [(among_settings.with("OUTLOOK_HOME", &home), ".config"), (in_snap, "snap/chromium/common")]
    {
        fixture.results(&["read", &fixture.id_of("API freeze")]);
        assert!(files_under(&fixture.path(place)).iter().any(|file| file.ends_with("/Preferences")));
        fixture.results(&["logout"]);
        let is_of_browser = |file: &String| ["profile", "chromium/"].iter().any(|word| file.contains(word));
        let left: Vec<_> = files_under(fixture.home.path()).into_iter().filter(is_of_browser).collect();
        assert!(left.iter().all(|file| file.ends_with("accounts/default/profile")), "{left:?}");
    }
}

#[test]
fn queued_writes_are_cleared_from_every_profile_folder() {
    let fixture = Fixture::full(scenario(&[]));
    let queue = fixture.path("accounts/default/profile/Profile 1/IndexedDB/https_outlook.example_0.indexeddb.leveldb");
    std::fs::create_dir_all(&queue).unwrap();
    fixture.results(&["auth"]);
    assert!(!queue.exists());
}

#[test]
fn a_sign_in_in_a_keyring_survives_a_caller_without_a_desktop() {
    let fixture =
        Fixture::full(Scenario { sign_in: SignIn::Persistent, ..scenario(&[]) }).with("OUTLOOK_SESSION_IDLE", "0");
    let script = "printf secret | gnome-keyring-daemon --foreground --unlock --components=secrets >/dev/null &
        until dbus-send --print-reply --dest=org.freedesktop.DBus / org.freedesktop.DBus.GetNameOwner string:org.freedesktop.secrets >/dev/null
        do sleep 0.1; done; echo \"$DBUS_SESSION_BUS_ADDRESS\"; read -r _; kill $!";
    let mut desktop = fixture.program("dbus-run-session");
    let mut desktop = desktop
        .args(["sh", "-c", script])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let bus = BufReader::new(desktop.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let display = Display::start();
    let on_desktop = || {
        let variables =
            [("DISPLAY", &*display.1), ("DBUS_SESSION_BUS_ADDRESS", &bus), ("XDG_CURRENT_DESKTOP", "GNOME")];
        assert_eq!(envelope(&fixture.command(&["auth"]).envs(variables).output().unwrap())["status"], "ok");
    };
    // HOME and PATH are the other two variables that the MCP SDK passes.
    let from_client = || {
        let variables = [("LOGNAME", "sam"), ("USER", "sam"), ("SHELL", "/bin/sh"), ("TERM", "dumb")];
        envelope(&fixture.command(&["auth", "--check"]).envs(variables).output().unwrap())
    };
    let is_refused = || from_client()["error"]["message"].as_str().is_some_and(|message| message.contains("keyring"));
    fixture.world().person_is_present = true;
    on_desktop();
    fixture.world().person_is_present = false;
    assert_eq!(from_client()["account"], "sam@northwind.example");

    // A profile of release 0.1.0 has no record of its desktop.
    let released = json!({ "version": 1, "made_by_us": true, "browser": null, "has_signed_in": true });
    fixture.write("accounts/default/profile/outlook-web.json", released.to_string());
    assert!(is_refused());
    on_desktop();
    assert_eq!(from_client()["account"], "sam@northwind.example");

    drop(desktop.stdin.take());
    desktop.wait().unwrap();
    assert!(is_refused());
}
