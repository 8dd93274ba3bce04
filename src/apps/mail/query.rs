//! Builds the text that is typed into the search box for a query and its filters.

use jiff::{
    Timestamp,
    civil::Date,
    tz::{Offset, TimeZone},
};

use super::window::Window;
use crate::model::{Filters, Row, add_days, fold, is_address, pattern};

const EARLIEST_DAY: Date = jiff::civil::date(1971, 1, 1);

/// Nothing says whether the ends of a range count, nor whose days they are. So the range is wider than the window under
/// each reading, and the rows are then judged by their own times.
fn days_around(window: &Window<'_>, zone: &TimeZone) -> (Option<Date>, Option<Date>) {
    (
        window.since.and_then(|since| add_days(days_of(since, zone).min()?, -1)),
        window.until.and_then(|until| last_day(until, 1, zone)),
    )
}

fn days_of(at: Timestamp, zone: &TimeZone) -> impl Iterator<Item = Date> {
    [zone.to_datetime(at).date(), Offset::UTC.to_datetime(at).date()].into_iter()
}

pub fn last_day(at: Timestamp, margin: i64, zone: &TimeZone) -> Option<Date> {
    add_days(days_of(at, zone).max()?, margin)
}

fn sender_term(who: &str) -> String {
    let who = who.replace(['"', '(', ')'], " ").split_whitespace().collect::<Vec<_>>().join(" ");
    if is_address(&who) { format!("from:({who})") } else { format!("from:\"{who}\"") }
}

/// These are the forms that Outlook's own filter form types, and its dates are the same in every locale.
/// `goes_on_from` ends the range sooner, for the results beyond Outlook's cap.
pub fn typed(
    words: &str,
    filters: &Filters,
    window: &Window<'_>,
    goes_on_from: Option<Date>,
    zone: &TimeZone,
) -> String {
    let (first, last) = days_around(window, zone);
    // A range is likelier to take in its last day than "before" is.
    let first = first.or(goes_on_from.map(|_| EARLIEST_DAY));
    let range = match (first, last.into_iter().chain(goes_on_from).min()) {
        (Some(first), Some(last)) => Some(format!("received:{first}..{last}")),
        (Some(first), None) => Some(format!("received>{first}")),
        (None, last) => last.map(|last| format!("received<{last}")),
    };
    let states = [
        (filters.unread, "isread:no"),
        (filters.flagged, "isflagged:yes"),
        (filters.has_attachments, "hasattachment:yes"),
    ];
    let states = states.into_iter().filter(|(is_wanted, _)| *is_wanted).map(|(_, term)| term.to_owned());
    let terms: Vec<_> = filters.from.as_deref().map(sender_term).into_iter().chain(range).chain(states).collect();
    match words {
        _ if terms.is_empty() => words.to_owned(),
        "" => terms.join(" "),
        // Without brackets, the filters would hold only for what follows the last OR.
        _ if pattern!(r"\bOR\b").is_match(words) => format!("({words}) {}", terms.join(" ")),
        _ => format!("{words} {}", terms.join(" ")),
    }
}

/// Whether a row of one message names somebody else. A thread's row need not name each of its senders.
pub fn is_from_another(row: &Row, who: &str) -> bool {
    let (Some(name), Some(address), Some(1)) = (&row.from, &row.from_address, row.message_count) else { return false };
    let sender = fold(&format!("{name} {address}"));
    !fold(who).split(|c: char| !c.is_alphanumeric()).all(|word| sender.contains(word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_is_wider_than_the_window_in_the_mailbox_zone_and_in_utc() {
        let (zone, none) = (TimeZone::get("Asia/Tokyo").unwrap(), Filters::default());
        let (since, until) = ("2026-03-04T00:00+09:00".parse().ok(), "2026-03-05T00:00+09:00".parse().ok());
        for (since, until, expected) in [
            (since, until, "received:2026-03-02..2026-03-06"),
            (since, None, "received>2026-03-02"),
            (None, until, "received<2026-03-06"),
        ] {
            assert_eq!(typed("", &none, &Window { since, until, ..Window::default() }, None, &zone), expected);
        }
    }

    #[test]
    fn filters_hold_for_all_of_the_words() {
        let typed = |words, who: &str| {
            let filters = Filters { from: Some(who.into()), unread: true, ..Filters::default() };
            typed(words, &filters, &Window::default(), None, &TimeZone::UTC)
        };
        assert_eq!(typed("a OR b", "ada@example.com"), "(a OR b) from:(ada@example.com) isread:no");
        assert_eq!(typed("ORDER", "Ada\" OR \"x"), "ORDER from:\"Ada OR x\" isread:no");
    }

    #[test]
    fn only_a_single_message_can_show_that_the_sender_was_not_heeded() {
        let row = |message_count| Row {
            from: Some("Park, Ada".into()),
            from_address: Some("ap@example.com".into()),
            message_count,
            ..Row::default()
        };
        let verdicts = [("Ada Park", 1), ("AP@example.com", 1), ("Eda", 1), ("Eda", 2)];
        assert_eq!(verdicts.map(|(who, count)| is_from_another(&row(Some(count)), who)), [false, false, true, false]);
    }
}
