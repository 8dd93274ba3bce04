//! The grammar of an event's English label:
//!
//! ```text
//! [charm " icon, "] subject ", " when [", " location] [", By " organizer] [", " show-as] [recurrence, privacy, categories]
//! ```
//!
//! Subjects, places and names all hold commas. So `when` is found first, and the rest is taken off from the right.

use jiff::civil::{Date, DateTime};

use crate::{
    dates,
    letters::clean,
    model::{ShowAs, add_days, pattern},
    words,
};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Label {
    pub subject: String,
    /// On the mailbox's clock.
    pub start: DateTime,
    /// For an all-day event, midnight after its last day.
    pub end: DateTime,
    pub is_all_day: bool,
    pub location: Option<String>,
    pub organizer: Option<String>,
    pub show_as: Option<ShowAs>,
    pub is_recurring: Option<bool>,
    pub is_private: Option<bool>,
    pub is_cancelled: Option<bool>,
    /// It is in words that we do not know, and was read from its shape.
    pub is_inferred: bool,
    /// It names a place or an organizer, and we cannot tell which is which.
    pub has_unread_names: bool,
}

const TIME: &str = r"[0-9]{1,2}[:.][0-9]{2}(?: ?[ap]\.?m\.?)?";
const DATE: &str =
    r"(?:mon|tues|wednes|thurs|fri|satur|sun)day,? (?:[a-z]{3,9} [0-9]{1,2}|[0-9]{1,2} [a-z]{3,9}),? [0-9]{4}";

/// The first date with a named month in `text`.
pub fn long_date(text: &str) -> Option<Date> {
    let found = pattern!(r"(?i)(?:([a-z]{3,9}) ([0-9]{1,2})|([0-9]{1,2}) ([a-z]{3,9})),? ([0-9]{4})").captures(text)?;
    let either = |a, b| found.get(a).or(found.get(b)).map(|part| part.as_str());
    Date::new(found[5].parse().ok()?, dates::month_number(either(1, 4)?)?, either(2, 3)?.parse().ok()?).ok()
}

/// A cancelled event is free, and has a word and a colon before its subject. The word may be one that we do not know.
fn is_cancelled(subject: &str, show_as: Option<ShowAs>) -> Option<bool> {
    let is_known = words::CANCELLED.begin(subject);
    let has_prefix = pattern!(r"^\p{L}+: ").is_match(subject) && !words::DECLINED_SUBJECT.begin(subject);
    (is_known || !has_prefix || show_as != Some(ShowAs::Free)).then_some(is_known)
}

fn ends_in_show_as(tail: &str) -> bool {
    tail.rsplit_once(", ").is_some_and(|(_, word)| ShowAs::from_word(word).is_some() || word == "NoData")
}

/// The location and the organizer, and whether a word that we do not know has made either unreadable.
fn names(tail: &str, had_show_as: bool, tooltip: Option<&str>) -> (Option<String>, Option<String>, bool) {
    let some = |text: &str| Some(text.trim_start_matches(',').trim().to_owned()).filter(|text| !text.is_empty());
    if let Some((location, organizer)) = tail.rsplit_once(", By ") {
        let may_end_in_show_as = !had_show_as && organizer.contains(", ");
        return (some(location), some(organizer).filter(|name| name != "null"), may_end_in_show_as);
    }
    // A tooltip is the subject, the location if there is one, and the time.
    let (location, lines) = (some(tail), tooltip.unwrap_or_default().lines().map(clean).collect::<Vec<_>>());
    match (&lines[..], location) {
        ([_, own, _], Some(location)) if location.starts_with(&format!("{own}, ")) => (Some(own.clone()), None, true),
        ([_, time], Some(_)) if dates::time_of_day(time).is_some() => (None, None, true),
        (_, location) => (location, None, false),
    }
}

impl Label {
    /// `tooltip` is the tile's title, which begins with the bare subject.
    pub fn parse(label: &str, tooltip: Option<&str>) -> Option<Self> {
        let when = pattern!(format!(
            r"(?i)(?:^|, ?)(?:(?<from>{TIME})(?:,? (?<first>{DATE}))? to (?<to>{TIME}),? (?<last>{DATE})|all day event ?, (?<day>{DATE})(?: to (?<until>{DATE}))?)"
        ));
        let label = clean(label);
        // A subject can quote a whole `when`, so the last one counts.
        let found = when.captures_iter(&label).last()?;
        let date = |name| long_date(found.name(name)?.as_str());
        let time = |name| {
            dates::time_of_day(&found.name(name)?.as_str().replacen('.', ":", usize::from(!found[name].contains(':'))))
        };
        let is_all_day = found.name("day").is_some();
        let (start, end) = if is_all_day {
            (date("day")?.into(), add_days(date("until").or(date("day"))?, 1)?.into())
        } else {
            let (start, end) =
                (date("first").or(date("last"))?.to_datetime(time("from")?), date("last")?.to_datetime(time("to")?));
            (start, if end < start { add_days(end.date(), 1)?.to_datetime(end.time()) } else { end })
        };
        let span = found.get_match().range();
        let (head, mut tail) = (&label[..span.start], &label[span.end..]);
        // The selected slot is labelled like an event with no subject. A real one says "(No subject)".
        if end < start || head.trim().is_empty() || !(tail.is_empty() || tail.starts_with(',')) {
            return None;
        }

        let (mut is_recurring, mut is_private) = (false, false);
        let trailing = pattern!(r"(?i), (?:(recurring event|exception to recurring event)|(private))$");
        let categories = pattern!(r"(?i), categori[zs]ed as ");
        loop {
            if let Some(token) = trailing.captures(tail) {
                is_recurring |= token.get(1).is_some();
                is_private |= token.get(2).is_some();
                tail = &tail[..token.get_match().start()];
            } else if let Some(token) = categories.find_iter(tail).last() {
                tail = &tail[..token.start()];
            } else {
                break;
            }
        }
        // Unknown words after the show-as may be a new name for "Recurring event" or "Private".
        let show_as =
            pattern!(r", (Busy|Free|Tentative|OOF)(?:, [^,]+){1,2}$").captures(tail).filter(|_| !ends_in_show_as(tail));
        let show_as = show_as.filter(|found| !found[0].contains(", By "));
        let is_plain = show_as.is_none();
        tail = show_as.and_then(|found| found.get(1)).map_or(tail, |word| &tail[..word.end()]);
        let last = tail.rsplit_once(", ").filter(|_| ends_in_show_as(tail));
        let (location, organizer, has_unread_names) =
            names(last.map_or(tail, |(rest, _)| rest), last.is_some(), tooltip);

        let is_subject_whole =
            tooltip.and_then(|title| title.lines().next()).is_some_and(|subject| clean(subject) == head.trim());
        let prefix = pattern!(r"^(?<cancelled>Cancell?ed event,? )?(?:[A-Z][A-Za-z]*(?: [A-Za-z]+){0,2} icon, )?")
            .captures(head)
            .filter(|_| !is_subject_whole);
        let subject = head[prefix.as_ref().map_or(0, |prefix| prefix.get_match().end())..].trim().to_owned();
        let is_marked_cancelled = prefix.is_some_and(|prefix| prefix.name("cancelled").is_some());
        let show_as = last.and_then(|(_, word)| ShowAs::from_word(word));
        Some(Self {
            is_cancelled: if is_marked_cancelled { Some(true) } else { is_cancelled(&subject, show_as) },
            subject,
            start,
            end,
            is_all_day,
            location,
            organizer,
            show_as,
            is_recurring: (is_recurring || is_plain).then_some(is_recurring),
            is_private: (is_private || is_plain).then_some(is_private),
            is_inferred: false,
            has_unread_names,
        })
    }
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;
    use crate::testing::eval_lines;

    fn span(label: &str) -> String {
        let label = Label::parse(label, None).unwrap();
        format!("{} {}", label.start.strftime("%F %R"), label.end.strftime("%F %R"))
    }

    #[test]
    fn nights_and_day_first_dates() {
        assert_eq!(
            span("Flight, 11:00 PM Thursday, December 31, 2026 to 6:00 AM Friday, January 1, 2027, Busy"),
            "2026-12-31 23:00 2027-01-01 06:00"
        );
        assert_eq!(
            span("Late, 23:00 to 00:00, Wednesday, 23 September 2026, Free"),
            "2026-09-23 23:00 2026-09-24 00:00"
        );
        assert_eq!(
            span("Tea, 4:00\u{202f}pm to 4:00\u{a0}pm, Monday, June 01, 2026"),
            "2026-06-01 16:00 2026-06-01 16:00"
        );
    }

    #[test]
    fn a_charm_is_told_from_a_subject_by_the_tooltip() {
        let label = "New icon, final, all day event, Monday, June 01, 2026, Busy, Categorized as A, B, Private";
        assert_eq!(Label::parse(label, None).unwrap().subject, "final");
        let parsed = Label::parse(label, Some("New icon, final\nall day")).unwrap();
        assert_eq!(
            (parsed.subject.as_str(), parsed.is_private, parsed.location),
            ("New icon, final", Some(true), None)
        );
    }

    #[test]
    #[ignore = "reads OUTLOOK_EVAL_DIR"]
    fn real_labels_parse_and_look_alikes_do_not() {
        for case in eval_lines("data/event-labels.jsonl") {
            let label = Label::parse(case["label"].as_str().unwrap(), None).unwrap();
            let time = |at: DateTime| {
                at.strftime(if case["expect"]["start"].as_str().unwrap().contains('T') { "%FT%R" } else { "%F" })
                    .to_string()
            };
            let found = json!({
                "subject": label.subject, "start": time(label.start), "end": time(label.end), "all_day": label.is_all_day, "location": label.location,
                "organizer": label.organizer, "show_as": label.show_as, "recurring": label.is_recurring, "private": label.is_private, "cancelled": label.is_cancelled,
            });
            for (field, expected) in case["expect"].as_object().unwrap() {
                assert_eq!(&found[field], expected, "{field} of {}", case["label"]);
            }
        }
        for case in eval_lines("data/not-event-labels.jsonl") {
            assert_eq!(Label::parse(case["label"].as_str().unwrap(), None), None);
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn free_text_with_commas_comes_back(
            subject in "[a-zé]{1,6}(, 9:00 AM to 9:30 AM, Monday, June 1, 2026|, Busy|, By me| \\[x\\])?",
            place in prop::option::of("[a-z]{1,5}(, \"[a-z]{2}\", 4000)?"),
            organizer in prop::option::of("Doe(, Al Jr\\.)?"),
        ) {
            let optional = |prefix, part: &Option<String>| part.as_ref().map(|part| format!(", {prefix}{part}")).unwrap_or_default();
            let text = format!("{subject}, 13:00 to 14:00, Friday, May 8, 2026{}{}, OOF, Recurring event", optional("", &place), optional("By ", &organizer));
            let label = Label::parse(&text, None).unwrap();
            prop_assert_eq!((label.subject, label.location, label.organizer, label.start), (subject, place, organizer, date(2026, 5, 8).at(13, 0, 0, 0)));
        }

        #[test]
        fn any_text_is_an_event_only_with_a_year(text in "(é|, |all day event|Monday|May 8|2026| to |9\\.00|9:00|By |icon){0,12}") {
            prop_assert!(Label::parse(&text, None).is_none() || text.contains("2026"));
        }
    }
}
