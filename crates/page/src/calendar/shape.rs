//! Reads an event's label in any language, from the order of its parts, which is the same as in English. The grid's day
//! columns say which day its numbers mean. The names of months are the last resort.

use jiff::civil::{Date, DateTime};

use super::label::Label;
use crate::{
    dates::{self, Stamp},
    letters::clean,
    model::{DateOrder, ShowAs, add_days, pattern},
    words,
};

pub struct Hints<'a> {
    /// The days that the grid shows.
    pub days: &'a [Date],
    /// The tile's title: its subject, its place if it has one, and its time, a line each.
    pub tooltip: Option<&'a str>,
    pub is_in_all_day_row: bool,
}

const TIME: &str = r"(?:午[前後] ?|[上下]午 ?|오[전후] ?)?[0-9]{1,2}[:.][0-9]{2}(?: ?[ap]\.? ?m\b\.?)?";
/// Words and numbers around a year, without a clock. A weekday can be cut off by a comma.
const DATE: &str = r"(?:[^,:0-9]{1,16}, )?[^,:]{0,30}?(?:, )?\b20[0-9]{2}(?:[^,:0-9]{0,3}[0-9]{1,2}){0,2}(?: ?[日일])?(?: \([^)]{1,8}\))?";

fn day_of(text: &str, days: &[Date]) -> Option<Date> {
    let by_words = Stamp::parse(text).map(|stamp| stamp.days(None)).unwrap_or_default();
    let numbers: Vec<i16> =
        pattern!("[0-9]+").find_iter(text).filter_map(|number| number.as_str().parse().ok()).collect();
    let fits = |day: &&Date| {
        let mut own = vec![day.year(), day.day().into()];
        own.extend((numbers.len() > 2).then_some(i16::from(day.month())));
        own.sort_unstable();
        let mut written = numbers.clone();
        written.sort_unstable();
        own == written && (by_words.is_empty() || by_words.contains(day))
    };
    days.iter().find(fits).or(by_words.first().filter(|_| by_words.len() == 1)).copied()
}

/// The first and the last day of an event. One of them may lie outside the grid, where only the other says whether the
/// day or the month comes first.
fn span_of(first: &str, last: &str, days: &[Date]) -> Option<(Date, Date)> {
    let as_shown = day_of(first, days).zip(day_of(last, days));
    if as_shown.is_some_and(|(first, last)| days.contains(&first) && days.contains(&last)) {
        return as_shown;
    }
    let read_in = |order| {
        let only_day = |text| {
            let stamp = Stamp::parse(text).filter(|stamp| stamp.proven_order().is_none_or(|proven| proven == order))?;
            <[Date; 1]>::try_from(stamp.days(Some(order))).ok()
        };
        let ([first], [last]) = (only_day(first)?, only_day(last)?);
        days.iter().any(|day| (first..=last).contains(day)).then_some((first, last))
    };
    let mut spans: Vec<_> = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd].into_iter().filter_map(read_in).collect();
    spans.dedup();
    match spans[..] {
        [] => as_shown,
        [span] => Some(span),
        _ => None,
    }
}

/// The start, the end, whether it takes all day, and where in the label all that stands.
fn when(label: &str, hints: &Hints<'_>) -> Option<(DateTime, DateTime, bool, std::ops::Range<usize>)> {
    let overnight = pattern!(format!(r"(?i) ?, ({TIME}) ({DATE}) [^,0-9]{{1,12}} ({TIME}) ({DATE})"));
    let same_day = pattern!(format!(r"(?i) ?, ({TIME}) ?([^,0-9]{{1,12}}?) ?({TIME})([^,0-9]{{0,5}}), ({DATE})"));
    let all_day = pattern!(format!(r"(?i) ?, [^,0-9]{{2,30}}, ({DATE})(?: [^,0-9 ]{{1,8}} ({DATE}))?"));
    let at = |day: Date, time: &str| {
        let with_colon = time.replacen('.', ":", usize::from(!time.contains(':')));
        Some(day.to_datetime(dates::time_of_day(&with_colon)?))
    };
    // A word that we do not know beside a time may mean "PM".
    let has_half = |time: &str| time.ends_with(|c: char| !c.is_ascii_digit());
    if let Some(found) = overnight.captures_iter(label).last() {
        let has_extra_word =
            |day: &str| day.split(',').next().is_some_and(|start| pattern!(r"^\p{L}{2} \p{L}+$").is_match(start));
        if has_half(&found[1]) != has_half(&found[3]) || has_extra_word(&found[2]) {
            return None;
        }
        let (first, last) = span_of(&found[2], &found[4], hints.days)?;
        return Some((at(first, &found[1])?, at(last, &found[3])?, false, found.get_match().range()));
    }
    if let Some(found) = same_day.captures_iter(label).last() {
        let (_, [from, between, to, after, day]) = found.extract();
        let day = day_of(day, hints.days)?;
        let (start, end) = (at(day, from)?, at(day, to)?);
        let after = after.trim();
        let follows_both = !after.is_empty() && between.starts_with(after) && !words::CLOCK_SUFFIX.is(after);
        if has_half(from) != has_half(to) || (follows_both && start.hour().max(end.hour()) <= 12) {
            return None;
        }
        let end = if end < start { add_days(end.date(), 1)?.to_datetime(end.time()) } else { end };
        return Some((start, end, false, found.get_match().range()));
    }
    // Nothing in the words says "all day", so the tile's place has to, and its title where the subject ends.
    let subject =
        hints.tooltip.and_then(|title| title.lines().next()).map(clean).filter(|subject| label.starts_with(subject));
    let found =
        all_day.captures_at(label, subject.map_or(0, |subject| subject.len())).filter(|_| hints.is_in_all_day_row)?;
    let last = found.get(2).map_or(&found[1], |last| last.as_str());
    let (first, last) = span_of(&found[1], last, hints.days)?;
    Some((first.into(), add_days(last, 1)?.into(), true, found.get_match().range()))
}

/// The place and the organizer, or `None` if they cannot be told apart.
fn place_and_organizer(parts: &[&str], hints: &Hints<'_>) -> Option<(Option<String>, Option<String>)> {
    let joined = |parts: &[&str]| (!parts.is_empty()).then(|| parts.join(", "));
    let without_first_word = |parts: &[&str]| Some(joined(parts)?.split_once(' ')?.1.to_owned());
    let in_tooltip = |count: &usize| {
        let place = joined(&parts[..*count]);
        hints.tooltip.is_some_and(|title| title.lines().skip(1).any(|line| Some(clean(line)) == place))
    };
    let place_parts = (1..=parts.len())
        .rfind(in_tooltip)
        .or_else(|| parts.iter().rposition(|part| words::ORGANIZED_BY.begin(part)))
        .or(parts.is_empty().then_some(0))?;
    Some((joined(&parts[..place_parts]), without_first_word(&parts[place_parts..])))
}

pub fn parse(label: &str, hints: &Hints<'_>) -> Option<Label> {
    let label = clean(label);
    let (start, end, is_all_day, span) = when(&label, hints)?;
    let (subject, tail) = (label[..span.start].trim(), &label[span.end..]);
    if subject.is_empty() || end < start || !(tail.is_empty() || tail.starts_with(',')) {
        return None;
    }
    let parts: Vec<_> = tail.split(", ").skip(1).collect();
    let show_as = parts.iter().enumerate().rev().find_map(|(at, part)| Some((at, ShowAs::from_word(part)?)));
    let (names, states) = show_as.map_or((&parts[..], &[][..]), |(at, _)| (&parts[..at], &parts[at + 1..]));
    let show_as = show_as.map(|(_, show_as)| show_as);
    let named = place_and_organizer(names, hints).filter(|_| show_as.is_some() || names.is_empty());
    let is_recurring = states.iter().any(|state| words::RECURRING.is(state));
    let knows_all_states = (show_as.is_some() || parts.is_empty()) && states.len() == usize::from(is_recurring);
    // A cancelled event is free, and has a word and a colon before its subject.
    let may_be_cancelled = show_as.is_none_or(|show_as| show_as == ShowAs::Free) && subject.contains([':', '：']);
    let is_cancelled = words::CANCELLED.begin(subject);
    let (location, organizer) = named.clone().unwrap_or_default();
    Some(Label {
        subject: subject.to_owned(),
        start,
        end,
        is_all_day,
        location,
        organizer,
        show_as,
        is_recurring: (is_recurring || knows_all_states).then_some(is_recurring),
        is_private: knows_all_states.then_some(false),
        is_cancelled: (is_cancelled || !may_be_cancelled).then_some(is_cancelled),
        is_inferred: true,
        has_unread_names: named.is_none(),
    })
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;
    use proptest::prelude::*;

    use super::*;

    fn read(label: &str, tooltip: Option<&str>) -> Option<Label> {
        let days: Vec<_> = (3..10).map(|day| date(2026, 8, day)).collect();
        parse(label, &Hints { days: &days, tooltip, is_in_all_day_row: !label.contains(':') })
    }

    #[test]
    fn the_known_pieces_of_other_languages_are_read() {
        for (label, span) in [
            ("A, b, 13:00 tot 13:45, Dinsdag, 4 Augustus, 2026, Busy", "04 13:00 04 13:45"),
            ("A, b, 13:00 à 13:45, mardi 4 août 2026, Busy", "04 13:00 04 13:45"),
            ("A, b, 13:00 から 13:45, 2026 年 8 月 4 日 (火曜日), Busy", "04 13:00 04 13:45"),
            ("A, b, 13.00 – 13.45, tiistai 4. elokuuta 2026, Busy", "04 13:00 04 13:45"),
            ("A, b, 23:00 Zam 4.8.2026 tu 01:00 Zeb 5.8.2026, Busy", "04 23:00 05 01:00"),
            ("A, b, heldagsarrangement , tirsdag, 4. august 2026, Busy", "04 00:00 05 00:00"),
            ("A, b, hel dag, Zam 4.8.2026 tu Zic 6.8.2026, Busy", "04 00:00 07 00:00"),
        ] {
            let found = read(label, Some("A, b")).unwrap_or_else(|| panic!("{label}"));
            assert_eq!(format!("{} {}", found.start.strftime("%d %R"), found.end.strftime("%d %R")), span, "{label}");
            assert_eq!((found.subject.as_str(), found.is_private), ("A, b", Some(false)), "{label}");
        }
    }

    #[test]
    fn unknown_words_give_nulls_unless_the_tooltip_explains_them() {
        let label = "A, 13:00 tu 13:45, 4 Zorb 2026, Room 1, North, Fra Doe, Al, Busy, Rekur";
        let unsure = read(label, None).unwrap();
        assert_eq!((unsure.location, unsure.is_recurring, unsure.has_unread_names), (None, None, true));
        let explained = read(label, Some("A\nRoom 1, North\n13:00 tu 13:45")).unwrap();
        assert_eq!(
            (explained.location.unwrap(), explained.organizer.unwrap()),
            ("Room 1, North".into(), "Doe, Al".into())
        );
    }

    #[test]
    fn the_cursor_and_a_day_that_could_be_two_are_no_events() {
        assert_eq!(read("00:00 a 00:30, Terça-feira, 04 de Agosto de 2026, Fora do horário de trabalho", None), None);
        assert_eq!(read("A, 13:00 tu 13:45, 1.2.2026, Busy", None), None);
    }

    /// Two years hold each month's end, a year's end and 29 February.
    #[test]
    fn an_event_that_leaves_the_week_is_read_on_every_day() {
        let spell = |day: Date| {
            let weekday = ["Mo", "Di", "Mi", "Do", "Fr", "Sa", "So"][day.weekday().to_monday_zero_offset() as usize];
            format!("{weekday}, {}", day.strftime("%-d.%-m.%Y"))
        };
        for first in (0..731).filter_map(|day| add_days(date(2026, 12, 1), day)) {
            let [next, last, after] = [1, 2, 3].map(|days| add_days(first, days).unwrap());
            let all_day = format!("A, Ganztägig, {} bis {}, OOF", spell(first), spell(last));
            let night = format!("A, 22:30 {} bis 01:30 {}, Busy", spell(first), spell(next));
            let cases = [
                (all_day, last, (first.into(), after.into())),
                (night, next, (first.at(22, 30, 0, 0), next.at(1, 30, 0, 0))),
            ];
            for (label, end, expected) in cases {
                for week_begins in [add_days(first, -6).unwrap(), end] {
                    let days: Vec<_> = (0..7).filter_map(|day| add_days(week_begins, day)).collect();
                    let hints = Hints { days: &days, tooltip: Some("A"), is_in_all_day_row: true };
                    let found = parse(&label, &hints).map(|found| (found.start, found.end));
                    // Both days must read as well the other way round, with the same weekdays, for it to be in doubt.
                    let is_in_doubt =
                        [first, end].iter().all(|day| Stamp::parse(&spell(*day)).unwrap().proven_order().is_none());
                    assert!(found == Some(expected) || (found.is_none() && is_in_doubt), "{label} in {days:?}");
                }
            }
        }
    }

    #[test]
    fn the_day_in_the_grid_says_how_to_read_the_one_beyond_it() {
        let days: Vec<_> = (3..10).map(|day| date(2027, 1, day)).collect();
        let hints = Hints { days: &days, tooltip: Some("A"), is_in_all_day_row: true };
        // 11 January and 1 November are both Mondays.
        let found = parse("A, Ganztägig, Sa, 9.1.2027 bis Mo, 11.1.2027, OOF", &hints).unwrap();
        assert_eq!(found.end.date(), date(2027, 1, 12));
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn any_text_is_an_event_only_with_a_year(text in "(é|, |4|2026| tu |9\\.00|9:00|Busy|Por | 日){0,14}") {
            prop_assert!(read(&text, Some("é")).is_none() || text.contains("20"));
        }
    }
}
