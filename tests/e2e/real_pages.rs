//! Pages that the replica did not draw: fragments in the markup of real ones, and a whole saved page.

use std::{
    io::{BufRead, BufReader, Write},
    net::TcpListener,
    path::Path,
    sync::{Arc, Mutex},
};

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn fragments_of_real_pages_are_read_rightly() {
    let cases = cases("pages");
    assert!(cases.len() >= 10);
    for (page, expected) in cases {
        let fixture = Fixture::usual().with("OUTLOOK_TIME_ZONE", expected["_zone"].as_str().unwrap_or("UTC"));
        let found = fixture.ok(&["inspect", &page])["results"].take();
        for (section, items) in expected.as_object().unwrap().iter().filter(|(name, _)| !name.starts_with('_')) {
            assert_eq!(each(&found[section]).len(), each(items).len(), "{page}: {found}");
            for (found, item) in each(&found[section]).iter().zip(each(items)) {
                for (field, value) in item.as_object().unwrap() {
                    assert_eq!(&found[field], value, "{field} in {page}");
                }
            }
        }
    }
}

#[test]
fn a_saved_teams_conversation_is_read_without_its_scheduled_message() {
    let fixture = Fixture::usual();
    let item = |head: &str, id: u64, text: &str| {
        format!(
            "<div data-tid=chat-pane-item><div data-tid=chat-pane-item></div>{head}<div data-tid=chat-pane-message data-mid={id}><div id=content-{id}>{text}</div></div></div>"
        )
    };
    let time = "<time id=timestamp-1 datetime=2026-11-02T13:02:00Z>1:02 PM</time>";
    let page = [
        item(&format!("<span id=author-1>Ada</span>{time}"), 1, "Hi"),
        item(time, 2, "There?"),
        item("<i id=read-status-icon-3 aria-label=Geplant></i>", 3, "Later"),
    ];
    let found = fixture.ok(&["inspect", &fixture.write("chat.html", page.concat())]);
    let messages = &found["results"]["chat_messages"];
    assert_eq!((column(messages, "content"), column(messages, "sender")), (vec!["There?", "Hi"], vec!["Ada"; 2]));
    assert_eq!(warning_codes(&found), ["FILTERED"]);
}

const RECORDER: &str = "<script>for (const kind of ['keydown', 'input', 'mousedown', 'wheel']) addEventListener(kind, (event) => \
    fetch(`/heard/${kind}/${event.key ?? event.target.value ?? ''}`), true)</script>";

/// A search for "found" leaves the last three rows.
const SEARCH: &str = "<script>addEventListener('keydown', (event) => event.key === 'Enter' && event.target.value === 'found' && \
    [...document.querySelectorAll('[aria-setsize][aria-selected][aria-label*=処理]')].map((row) => row.parentNode.parentNode).forEach((item, at) => \
    at < 8 ? item.remove() : item.dataset.index && (item.dataset.index = item.dataset.itemIndex = at - 8)))</script>";

/// Serves one page for every address, and records the input that it gets.
fn serve(page: String) -> (String, Arc<Mutex<Vec<String>>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, heard) =
        (format!("http://{}/mail/", listener.local_addr().unwrap()), Arc::<Mutex<Vec<String>>>::default());
    let kept = heard.clone();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let (page, kept) = (page.clone(), kept.clone());
            std::thread::spawn(move || {
                let head: Vec<_> =
                    BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
                let path = head.first().and_then(|line| line.split(' ').nth(1)).unwrap_or_default();
                kept.lock().unwrap().extend(path.strip_prefix("/heard/").map(str::to_owned));
                let body = if path.starts_with("/mail") { format!("{page}{RECORDER}{SEARCH}") } else { String::new() };
                let _ = write!(
                    stream,
                    "HTTP/1.1 200 OK\r\nContent-Type: text/html\r\nContent-Length: {}\r\nConnection: close\r\n\r\n{body}",
                    body.len()
                );
            });
        }
    });
    (address, heard)
}

#[test]
#[ignore = "reads OUTLOOK_EVAL_DIR"]
fn the_main_commands_run_on_a_whole_real_page() {
    let page =
        std::fs::read_to_string(Path::new(&std::env::var("OUTLOOK_EVAL_DIR").unwrap()).join("captures/inbox-ja.html"))
            .unwrap();
    // What each row's own label and tooltip say, read apart from our parsers.
    let row = regex::Regex::new(r#"(?s)aria-label="(未読 )?(\S+) (\S+) ([0-9:]+) ([^"]*…)[^"]*"[^>]*data-convid="([^"]+)".*?title="([0-9/]{10}) \("#).unwrap();
    let mut expected: Vec<Value> = (row.captures_iter(&page))
        .map(|row| json!({
            "id": row[6], "from": row[2], "from_address": row[2], "subject": row[3], "date": row[4], "preview": row[5],
            "received_at": format!("{}T{}:00+09:00", row[7].replace('/', "-"), &row[4]), "is_read": row.get(1).is_none(),
            "is_flagged": false, "is_important": false, "is_pinned": false, "has_attachments": false, "folder": "受信トレイ", "to": null,
        }))
        .collect();
    let last_ids: Vec<_> = expected[8..].iter().map(|row| row["id"].clone()).collect();
    expected.sort_by_key(|row| std::cmp::Reverse(row["received_at"].to_string()));
    assert_eq!(expected.len(), 11);

    let stripped = |attributes: &str| {
        let is_referred_to = |id: &str| {
            regex::Regex::new(&format!(r#"aria-[a-z]+="([^"]* )?{}[ "]"#, regex::escape(id))).unwrap().is_match(&page)
        };
        let attribute = regex::Regex::new(&format!(r#" ({attributes})="([^"]*)""#)).unwrap();
        let kept = |found: &regex::Captures| {
            if &found[1] == "id" && is_referred_to(&found[2]) { found[0].to_owned() } else { String::new() }
        };
        attribute.replace_all(&page, kept).into_owned()
    };
    let is_result: Vec<_> = expected.iter().map(|row| last_ids.contains(&row["id"])).collect();
    let mut nameless = expected.clone();
    nameless.iter_mut().for_each(|row| row["id"] = Value::Null);
    for (page, expected, warnings) in [
        (page.clone(), &expected, &["INCOMPLETE"][..]),
        (stripped("id|class|data-[a-z0-9-]+"), &nameless, &["FIELDS_UNKNOWN", "INCOMPLETE", "MARKUP_CHANGED"]),
        (stripped("role"), &expected, &["INCOMPLETE", "MARKUP_CHANGED"]),
    ] {
        let (address, heard) = serve(page);
        let fixture = Fixture::usual().with("OUTLOOK_BASE_URL", &address).with("OUTLOOK_TIME_ZONE", "Asia/Tokyo");
        // Rows that stay as they were are not taken for results.
        fixture.fails(&["search", "budget"], "UI_CHANGED", "did not change to the results");
        assert_eq!(*heard.lock().unwrap(), ["input/budget", "keydown/Enter"]);

        // The page says that it has thousands of rows and another tab, and brings neither.
        let listed = fixture.ok(&["list"]);
        assert_rows(&listed["results"], expected);
        let codes: std::collections::BTreeSet<_> = warning_codes(&listed).into_iter().collect();
        assert_eq!((Vec::from_iter(codes), &listed["complete"]), (warnings.to_vec(), &json!(false)), "{listed}");
        assert!(listed["warnings"].to_string().contains("other tab did not open"), "{listed}");
        let digest = fixture.ok(&["digest", "--since", "2026-01-01"]);
        assert_digest(&digest["results"], expected);
        let mut results: Vec<_> =
            expected.iter().zip(&is_result).filter(|(_, is_one)| **is_one).map(|(row, _)| row.clone()).collect();
        // No result names its folder.
        results.iter_mut().for_each(|row| row["folder"] = Value::Null);
        assert_rows(&fixture.ok(&["search", "found"])["results"], &results);
        assert!(!heard.lock().unwrap().contains(&"keydown/Escape".into()));
    }
}

#[test]
#[ignore = "reads OUTLOOK_EVAL_DIR"]
fn a_real_page_without_responses_gives_its_rows_and_does_not_claim_to_be_the_inbox() {
    let id = regex::Regex::new(r#"data-convid="([^"]+)""#).unwrap();
    for name in ["inbox", "inbox-ja"] {
        let path = Path::new(&std::env::var("OUTLOOK_EVAL_DIR").unwrap()).join(format!("captures/{name}.html"));
        let page = std::fs::read_to_string(path).unwrap();
        let mut ids: Vec<_> = id.captures_iter(&page).map(|found| found[1].to_owned()).collect();
        ids.sort();
        let (address, _) = serve(page);
        let fixture = Fixture::usual().with("OUTLOOK_BASE_URL", &address);
        let listed = fixture.incomplete(&["list", "--limit", "5"], "no response from Outlook");
        assert_eq!(each(&listed).len(), ids.len().min(5), "{name}");
        let digest = fixture.incomplete(&["digest", "--since", "2020-01-01"], "no response from Outlook");
        let mut found = column(&digest, "id");
        found.sort_unstable();
        assert_eq!(found, ids, "{name}");
        assert!(column(&listed, "id").iter().all(|id| found.contains(id)) && !column(&digest, "subject").contains(&""));
    }
}

#[test]
fn the_aria_tree_is_given_as_json_and_as_an_outline() {
    let fixture = Fixture::usual();
    let page = fixture.write(
        "page.html",
        "<main aria-labelledby=a><h2 id=a>Mail\u{1b}[2J</h2><button aria-pressed=true>Go</button></main>",
    );
    let tree = fixture.results(&["inspect", &page, "--aria"]);
    assert_eq!(tree[0]["children"][1], json!({"role": "button", "name": "Go", "states": {"pressed": "true"}}));
    let outline = fixture.text(&["inspect", &page, "--aria", "--table"]);
    assert!(outline.contains("\n  - button \"Go\" [pressed=true]") && !outline.contains('\u{1b}'), "{outline}");
}
