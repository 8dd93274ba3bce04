//! Measures what `waiting` finds in a sender's own mail.

use jiff::tz::TimeZone;

use super::set_aside;
use crate::{
    Mail,
    model::{Person, Window},
    open::Kind,
    run::Run,
    settings::Scoring,
};

#[test]
#[ignore = "reads OUTLOOK_EVAL_DIR"]
fn measure_requests_and_promises() {
    let (rows, scoring) = (set_aside("data/mail.jsonl"), Scoring::default());
    let judged = |entry: &'static str| {
        let id = format!("enron-{}", entry.trim_end_matches(['r', 'p']));
        let row = rows.iter().find(|row| row["id"] == id).unwrap();
        let body = row["body_text"].as_str().map(str::to_owned);
        let mail = Mail { row: serde_json::from_value(row.clone()).unwrap(), body, is_mine: true, ..Mail::default() };
        let (at, owner) = (mail.row.received_at.unwrap(), Person::default());
        let window = Window { since: at, until: at };
        let run = Run {
            scoring: &scoring,
            owner,
            zone: TimeZone::UTC,
            date_order: None,
            now: at.at,
            window,
            is_chosen: true,
            is_live: false,
        };
        (entry, run.open_items(vec![mail]))
    };
    let all: Vec<_> = include_str!("sent.txt").lines().skip(1).flat_map(str::split_whitespace).map(judged).collect();
    for (kind, label) in [(Kind::AskedByMe, 'r'), (Kind::Promised, 'p')] {
        let found: Vec<_> = all.iter().filter(|(_, open)| open.iter().any(|open| open.kind == kind)).collect();
        let right = found.iter().filter(|(entry, _)| entry.contains(label)).count();
        let labelled = all.iter().filter(|(entry, _)| entry.contains(label)).count();
        println!("{kind:?}: {right} of {labelled} found, and {} others, in {} mails", found.len() - right, all.len());
        assert!(right * 10 >= labelled * 6 && right * 10 >= found.len() * 5);
    }
}
