//! The filters of `search`, and `--cursor`.

use jiff::{SignedDuration, Timestamp};
use outlook_replica::{Mail, Quirk, Scenario};
use serde_json::{Value, json};

use crate::support::*;

#[test]
fn filters_hold_to_the_minute_where_the_day_comes_first() {
    let german = Scenario { language: "de", date_format: "dd.MM.yyyy", time_format: "HH:mm", ..scenario(&[]) };
    let fixture = Fixture::new(Scenario { zone: "Pacific/Auckland".into(), ..german });
    let midnight: Timestamp = "2026-03-04T00:00:00+13:00".parse().unwrap();
    for minutes in [-1, 0, 1_439, 1_440] {
        let mail = Mail::new(("Ada Park", "ada@example.com"), &format!("Edge {minutes}"), "Hello");
        fixture.world().mailbox.mails.push(Mail { at: midnight + SignedDuration::from_mins(minutes), ..mail });
    }
    for (arguments, subjects) in [
        (&["--since", "2026-03-04", "--until", "2026-03-05"][..], &["Edge 1439", "Edge 0"][..]),
        (&["--from", "Ada Park", "--since", "2026-03-04T23:59"], &["Edge 1440", "Edge 1439"]),
        (&["edge OR kumquat", "--from", "ada@example.com", "--until", "2026-03-04T00:01"], &["Edge 0", "Edge -1"]),
    ] {
        assert_eq!(column(&fixture.results(&[&["search"], arguments].concat()), "subject"), subjects, "{arguments:?}");
    }
    type Filter = fn(&Mail) -> bool;
    let cases: [(&[&str], Filter); 3] = [
        (&["--unread", "--from", "mateo"], |mail| !mail.is_read && mail.from.1.starts_with("mateo")),
        (&["--flagged"], |mail| mail.is_flagged),
        (&["--has-attachments"], |mail| !mail.files.is_empty()),
    ];
    for (arguments, keep) in cases {
        let expected = fixture.expected_list(keep);
        assert!(!expected.is_empty());
        assert_rows(&fixture.results(&[&["search"], arguments].concat()), &expected);
    }
    fixture.fails(&["search"], "INVALID_ARGS", "or a filter");
    fixture.fails(&["search", "--since", "today", "--until", "yesterday"], "INVALID_ARGS", "must be before");
    assert_eq!(fixture.loads(), 1);
}

/// All pages. `between` is told how many have been given.
fn pages(fixture: &Fixture, arguments: &[&str], between: impl Fn(usize)) -> Value {
    let (mut page, mut rows) = (fixture.ok(arguments), Vec::new());
    for given in 1.. {
        assert_eq!(page["warnings"], json!([]));
        rows.extend_from_slice(each(&page["results"]));
        assert_eq!(page["complete"], page["next_cursor"].is_null());
        let Some(cursor) = page["next_cursor"].as_str() else { break };
        between(given);
        page = fixture.ok(&[arguments, &["--cursor", cursor]].concat());
    }
    rows.into()
}

#[test]
fn paging_gives_each_row_once_though_mail_arrives_and_the_session_ends() {
    let fixture = Fixture::new(Scenario { filler: 25, ..scenario(&[]) });
    let expected = Value::from(fixture.expected_inbox());
    let (given, owed) = (column(&expected, "subject")[2], *column(&expected, "subject").last().unwrap());
    let found = pages(&fixture, &["list", "--limit", "17"], |pages| {
        if pages == 1 {
            let subjects = (0..8).map(|number| format!("New {number}")).chain([given.into(), owed.into()]);
            subjects.for_each(|subject| drop(fixture.deliver(&subject, "One more thing")));
            fixture.results(&["session", "stop"]);
        }
    });
    let mut in_order = column(&expected, "id");
    let lifted = in_order.pop().unwrap();
    in_order.insert(17, lifted);
    assert_eq!(column(&found, "id"), in_order);

    let cursor = fixture.ok(&["list", "--limit", "1"])["next_cursor"].as_str().unwrap().to_owned();
    fixture.fails(&["list", "--unread", "--cursor", &cursor], "INVALID_ARGS", "other arguments");
    fixture.fails(&["list", "--cursor", &format!("{cursor}0")], "INVALID_ARGS", "not a next_cursor");
    fixture.results(&["logout"]);
    fixture.fails(&["list", "--cursor", &cursor], "INVALID_ARGS", "not a next_cursor");
}

#[test]
fn a_search_is_paged_where_ids_repeat() {
    let fixture = Fixture::new(scenario(&[Quirk::ConversationsOff]));
    let expected = fixture.expected_search("launch");
    let deliver = |_| drop(fixture.deliver("Launch plan", "More on the launch"));
    assert_rows(&pages(&fixture, &["search", "launch", "--since", "90d", "--limit", "3"], deliver), &expected);
}
