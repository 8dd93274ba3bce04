use outlook_replica::{Quirk, Scenario};

use crate::{bare::Bare, support::*};

const ROUTES: [&str; 12] = [
    "page",
    "worker",
    "shared-worker",
    "service-worker",
    "frame",
    "beacon",
    "closing-tab",
    "image",
    "image-proxy",
    "card",
    "loop",
    "masking",
];

#[test]
fn nothing_is_written_by_any_route() {
    let fixture = Fixture::full(scenario(&[Quirk::EveryWriteRoute]));
    fixture.results(&["search", "budget"]);
    fixture.results(&["read", &fixture.id_of("Q4 budget")]);
    // The page, a beacon, the shared worker, the frame and the service worker.
    eventually("the writes to be tried", || fixture.status()["refused"]["UpdateItem"].as_u64() >= Some(5));
    let refused = &fixture.status()["refused"];
    assert!(
        refused["ApplyConversationAction"].as_u64() >= Some(1) && refused["image"].as_u64() >= Some(1),
        "{refused}"
    );
    // A reload and a close both end the page.
    fixture.results(&["folders"]);
    fixture.results(&["read", &fixture.id_of("design review")]);
}

#[test]
fn a_thread_that_is_only_listed_tells_nobody() {
    let fixture = Fixture::full(scenario(&[Quirk::EveryWriteRoute]));
    fixture.results(&["list", "--limit", "1"]);
    for name in ["GetLinkPreview", "/actions/ei", "/actionsb2netcore/", "/shares/", "/Masking"] {
        eventually(name, || fixture.status()["refused"].to_string().contains(name));
    }
}

/// The same steps in a browser without the guard, which the binary cannot start.
#[tokio::test]
async fn without_the_guard_every_route_writes() {
    let fixture = Fixture::full(scenario(&[Quirk::EveryWriteRoute]));
    let mut browser = Bare::start(&fixture, "/mail/").await;
    browser.search("budget", 1).await;
    browser.open_row(0).await;
    let has_written = |route: &str| fixture.world().writes.iter().any(|write| write.ends_with(&format!(" {route}")));
    eventually("the open page's writes", || {
        ROUTES.iter().filter(|route| **route != "closing-tab").all(|route| has_written(route))
    });
    browser.close_tab().await;
    eventually("the closing tab's write", || has_written("closing-tab"));
    drop(browser);
    eventually("the browser to end", || fixture.browsers().is_empty());
    fixture.world().writes.clear();
}

#[test]
fn starts_under_an_installed_service_worker() {
    let fixture = Fixture::full(Scenario { latency_ms: 0, ..scenario(&[]) }).with("OUTLOOK_SESSION_IDLE", "0");
    for _ in 0..4 {
        assert_rows(&fixture.results(&["search", "budget", "--timeout", "30"]), &fixture.expected_search("budget"));
        assert_eq!(fixture.status()["running"], false);
    }
    assert!(fixture.path("accounts/default/profile/Default/Service Worker/ScriptCache").exists());
}

#[test]
fn a_known_write_cannot_be_allowed() {
    let fixture = Fixture::full(scenario(&[])).with("OUTLOOK_ALLOW_REQUESTS", "ApplyConversationAction");
    assert_eq!(warning_codes(&fixture.ok(&["read", &fixture.id_of("Q4 budget")])), ["SETTING"]);
    eventually("the write to be refused", || fixture.status()["refused"]["ApplyConversationAction"].is_u64());
}

#[test]
fn the_log_holds_no_mail_and_no_token() {
    let fixture = Fixture::full(scenario(&[]));
    let id = fixture.id_of("Q4 budget");
    let log: Vec<_> = [["search", "budget", "-v"], ["read", &id, "-v"]]
        .iter()
        .flat_map(|arguments| fixture.command(arguments).output().unwrap().stderr)
        .collect();
    let log = String::from_utf8(log).unwrap();
    assert!(log.contains("guard: refused") && log.contains("so its replies are not read"), "{log}");
    let outcomes = ["the message list: waiting at ", "the message list: done at ", "the message: done at "];
    assert!(outcomes.iter().all(|outcome| log.contains(outcome)) && log.contains(" ms: the app shows"), "{log}");
    assert!(
        ["budget", "token-0", "secret-download-token", "granted", &id[8..]].iter().all(|secret| !log.contains(secret)),
        "{log}"
    );
}
