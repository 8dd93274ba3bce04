//! Finds the id of a row that has none in the page, if exactly one of the server's records fits what it shows.

use super::ShownRow;
use crate::{
    agreement::overlaps,
    dates::{Clock, Stamp},
    responses::{MailRecord, Records},
};

/// A record fits by at least two of time, subject and preview, and is contradicted by none.
fn fits(record: &MailRecord, row: &ShownRow, stamp: Option<&Stamp>, clock: &Clock) -> bool {
    let by_time = stamp
        .filter(|_| record.times().next().is_some())
        .map(|stamp| record.times().any(|at| stamp.could_be(at, clock)));
    if by_time == Some(false) {
        return false;
    }
    let by_text = |shown: &Option<String>, sent: &Option<String>| Some(overlaps(shown.as_ref()?, sent.as_ref()?));
    let by_preview = by_text(&row.preview, &record.preview).filter(|_| !row.is_nudged());
    let verdicts = [by_time, by_text(&row.subject, &record.subject), by_preview];
    verdicts.iter().flatten().count() >= 2 && !verdicts.contains(&Some(false))
}

fn ids_that_fit(row: &ShownRow, records: &Records, clock: &Clock) -> Vec<String> {
    let stamp = row.full_stamp(clock.now).or_else(|| Stamp::parse_short(row.date.as_ref()?, clock.today()));
    let mut fitting: Vec<_> = records.all_rows().filter(|record| fits(record, row, stamp.as_ref(), clock)).collect();
    let closer: [&dyn Fn(&&MailRecord) -> bool; 2] = [&|record| record.subject == row.subject, &|record| {
        record.sender.address.as_ref().is_some_and(|address| row.addresses.contains(address))
    }];
    for is_closer in closer {
        if fitting.iter().any(is_closer) {
            fitting.retain(is_closer);
        }
    }
    // A list spells an id as the page does, and a search may not.
    let mut ids: Vec<_> = fitting.iter().filter_map(|record| record.id.as_ref()).collect();
    ids.sort_by_key(|id| id.spellings().count());
    let mut distinct: Vec<String> = Vec::new();
    for id in ids {
        if !distinct.iter().any(|known| id.is(known)) {
            distinct.extend(id.spellings().next().map(str::to_owned));
        }
    }
    distinct
}

/// Rows that look alike keep no id, since nothing says which is which.
pub fn name_rows(rows: &mut [ShownRow], records: &Records, clock: &Clock) {
    for at in 0..rows.len() {
        if !rows[at].id.is_empty() {
            continue;
        }
        let mut ids = ids_that_fit(&rows[at], records, clock);
        // A search shows its top results again under another header. Any other twin is mail that has no record.
        let has_twin = |other: usize| {
            let is_under_same_header =
                || rows[at.min(other) + 1..=at.max(other)].iter().all(|row| row.header.is_none());
            other != at && rows[other].identity == rows[at].identity && is_under_same_header()
        };
        if ids.len() == 1 && !(0..rows.len()).any(has_twin) {
            rows[at].id = ids.remove(0);
        }
        rows[at].look_alikes = ids;
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::responses::{Content, Parameters};

    #[test]
    fn only_one_record_for_one_row_gives_an_id() {
        let record = |(id, subject, minute): &(&str, &str, u8)| json!({"ConversationId": id, "Subject": subject, "DateTimeReceived": format!("2026-11-02T13:0{minute}:00Z")});
        let row = |subject: &&str| ShownRow {
            identity: subject.to_string(),
            subject: Some(subject.to_string()),
            stamp: Stamp::parse("2026/11/02 13:02"),
            ..ShownRow::default()
        };
        for (sent, shown, expected) in [
            (
                &[("a", "Plan", 2), ("b", "Plan", 3), ("c", "Plan B", 2)][..],
                &["Plan", "Plan B", "Other"][..],
                &["a", "c", ""][..],
            ),
            (&[("a", "Plan", 2), ("b", "Plan", 2)], &["Plan"], &[""]),
            (&[("a", "Plan", 2)], &["Plan", "Plan"], &["", ""]),
            (&[("a-b_", "Plan", 2), ("a+b/", "Plan", 2)], &["Plan"], &["a+b/"]),
        ] {
            let (mut records, mut rows) = (Records::default(), shown.iter().map(row).collect::<Vec<_>>());
            records.absorb(
                &json!(sent.iter().map(record).collect::<Vec<_>>()).to_string(),
                Content::Rows,
                &Parameters::default(),
                1,
            );
            name_rows(&mut rows, &records, &Clock::utc());
            assert_eq!(rows.iter().map(|row| &row.id).collect::<Vec<_>>(), expected);
        }
    }
}
