//! Finds a deadline in English, and resolves it from the time of the message. A date alone is none: it needs a word such as "by".

use jiff::{
    SignedDuration,
    civil::{Date, Time, Weekday},
    tz::TimeZone,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{asks, phrases};
use crate::model::{Moment, add_days, pattern};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Deadline {
    /// The words in the mail.
    pub text: String,
    /// Null when the words allow several days, or the message's own time is unknown.
    pub at: Option<Moment>,
}

const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const NUMBERS: [&str; 10] = ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"];
const WEEKDAY: &str = "(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?";
const MONTH: &str = "(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)";
const CLOSE: &str =
    "eod|cob|eob|(?:the )?end of (?:the )?(?:business )?day|(?:the )?(?:close|end) of (?:business|play)";
const CLOSE_OF_BUSINESS: Time = Time::constant(17, 0, 0, 0);
const END_OF_DAY: Time = Time::constant(23, 59, 0, 0);

fn shape() -> &'static regex::Regex {
    pattern!({
        let ordinal = "[0-9]{1,2}(?:st|nd|rd|th)?";
        let date = format!(
            r"(?:{MONTH}\.? {ordinal}|(?:the )?{ordinal} (?:of )?{MONTH})(?:,? 20[0-9]{{2}})?|20[0-9]{{2}}-[0-9]{{2}}-[0-9]{{2}}|[0-9]{{1,2}}/[0-9]{{1,2}}(?:/(?:20)?[0-9]{{2}})?|the [0-9]{{1,2}}(?:st|nd|rd|th)"
        );
        let day = format!(
            "(?:{WEEKDAY},? )?(?:{date})|(?:this |next )?{WEEKDAY}(?: next week)?|today|tonight|tomorrow|next week|eow|eom|(?:the )?end of (?:the |this |next )?(?:week|month)"
        );
        let time = format!(
            r"(?:[0-9]{{1,2}}(?::[0-9]{{2}})? ?[ap]\.?m|[0-9]{{1,2}}:[0-9]{{2}}|noon|midday|midnight|{CLOSE})(?: (?:utc|gmt|bst|ces?t|[ecmp][sd]?t))?"
        );
        let when = format!(
            "(?:{day})(?:,? (?:at |by |before )?(?:{time})| morning| afternoon| evening)?|(?:{time})(?:,? (?:on )?(?:{day}))?"
        );
        let cue = "by|before|no later than|not later than|due(?: on| by| date(?: is|:)?|:)?|deadline(?: [a-z]+){0,5}? (?:is(?: now)?|to)|deadline:?|(?:have|has) until|expires?(?: on)?";
        let span = format!(
            "(?:within(?: the next)?|in the next|(?:due|expires|respond|reply) in) (?:[0-9]{{1,3}}|an?|{}) (?:business |working )?(?:minute|hour|day|week|month)s?",
            NUMBERS.join("|")
        );
        format!(r"\b(?:(?:{cue}) (?:{when})|{span}|(?:eod|cob|eow)(?: (?:{day}))?|(?:today|tonight|tomorrow)(?: (?:at|by) (?:{time}))?)\b").replace(r"\b", r"(?-u:\b)")
    })
}

/// `zone` is the mailbox's, which tells of a change of daylight saving before the deadline.
pub fn find(sentences: &[String], received: Option<Moment>, zone: &TimeZone) -> Option<Deadline> {
    let zone = match received {
        Some(moment) if zone.to_offset(moment.at) != moment.offset => TimeZone::fixed(moment.offset),
        _ => zone.clone(),
    };
    let in_sentence = |sentence: &String| {
        // ASCII only, so that positions hold for the sentence as it was written.
        let lower = sentence.to_ascii_lowercase();
        let found = shape().find_iter(&lower).filter(|found| binds_reader(sentence, &lower, found)).last()?;
        Some(Deadline {
            text: sentence[found.range()].to_owned(),
            at: received.and_then(|received| resolve(found.as_str(), received, &zone)),
        })
    };
    sentences.iter().filter_map(in_sentence).min_by_key(|deadline| (deadline.at.is_none(), deadline.at))
}

/// A sale's end, a thing of the past and the sender's own promise are no deadlines.
fn binds_reader(sentence: &str, lower: &str, found: &regex::Match<'_>) -> bool {
    let before = lower[..found.start()].rsplit([',', ';']).next().unwrap_or_default();
    let is_sale =
        phrases!(r"sale|[0-9]+ ?% off|discount|coupon|offer (?:ends|expires|valid)|early[- ]bird|shop|free shipping")
            .is_match(lower);
    let is_wanted = phrases!("you|your|please|need|needs|needed|must").is_match(before);
    let is_not_mine = phrases!(r"was|were|had|did|(?:i|we)(?:'ll|’ll| will| should| can)|(?:will|should) (?:arrive|ship|be (?:delivered|back|processed|refunded))|arriv(?:es|ing)|no (?:need|rush)").is_match(before);
    let is_bare_day = pattern!("^to(?:day|night|morrow)").is_match(found.as_str());
    let is_task = || {
        phrases!("send|submit|sign|approve|review|confirm|reply|respond|finish|complete|pay|need|get (?:it|this|back)")
            .is_match(before)
            && asks::is_ask(sentence)
    };
    let is_promise =
        phrases!(r"(?:i|we)(?:'ll|’ll| will) (?:send|get|have|share|reply|respond|let|update|call|follow)")
            .is_match(before)
            && !before.contains("need");
    !is_sale && !is_promise && (is_wanted || !is_not_mine) && (!is_bare_day || is_task())
}

fn resolve(text: &str, received: Moment, zone: &TimeZone) -> Option<Moment> {
    let now = received.wall_clock();
    if let Some(span) =
        pattern!(r"(?:within|next|in) ([0-9]+|[a-z]+) (business |working )?(minute|hour|day|week|month)").captures(text)
    {
        let count = span[1]
            .parse()
            .ok()
            .or_else(|| Some(NUMBERS.iter().position(|word| *word == &span[1])? as i64 + 1))
            .unwrap_or(1);
        let day = match (&span[3], span.get(2)) {
            (unit @ ("minute" | "hour"), _) => {
                let length = SignedDuration::from_mins(count * if unit == "hour" { 60 } else { 1 });
                return Some(Moment::new(received.at.checked_add(length).ok()?, zone));
            }
            ("day", Some(_)) => {
                let is_working = |day: &Date| !matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday);
                (1..)
                    .map_while(|days| add_days(now.date(), days))
                    .filter(is_working)
                    .nth(usize::try_from(count - 1).ok()?)?
            }
            ("month", _) => now.date().checked_add(jiff::Span::new().try_months(count).ok()?).ok()?,
            (unit, _) => add_days(now.date(), count * if unit == "week" { 7 } else { 1 })?,
        };
        return Moment::from_wall_clock(day.to_datetime(now.time()), zone);
    }
    let clock = pattern!(r"([0-9]{1,2})(?::([0-9]{2}))? ?([ap])\.?m(?-u:\b)|([0-9]{1,2}):([0-9]{2})").captures(text);
    let time = match &clock {
        Some(clock) => {
            let number = |a, b| clock.get(a).or(clock.get(b)).map_or(Some(0), |part| part.as_str().parse::<i8>().ok());
            let hour = number(1, 4)?;
            // "By 3:00" in a working day is in the afternoon.
            let is_afternoon =
                clock.get(3).map_or((1..=6).contains(&hour) && !clock[0].starts_with('0'), |half| half.as_str() == "p");
            let hour = if clock.get(3).is_some() || is_afternoon {
                hour % 12 + if is_afternoon { 12 } else { 0 }
            } else {
                hour
            };
            Time::new(hour, number(2, 5)?, 0, 0).ok()?
        }
        None if phrases!("noon|midday|morning").is_match(text) => Time::constant(12, 0, 0, 0),
        None if phrases!(format!("{CLOSE}|afternoon|eow|end of (?:the |this |next )?week")).is_match(text) => {
            CLOSE_OF_BUSINESS
        }
        None => END_OF_DAY,
    };
    let rest = clock.as_ref().map_or(text.to_owned(), |clock| text.replace(&clock[0], ""));
    let named_zone = phrases!("utc|gmt|bst|ces?t|[ecmp][sd]?t").find(text).and_then(|name| {
        TimeZone::get(match name.as_str() {
            "utc" | "gmt" => "UTC",
            "bst" => "Europe/London",
            "cet" | "cest" => "Europe/Berlin",
            name if name.starts_with('e') => "America/New_York",
            name if name.starts_with('c') => "America/Chicago",
            name if name.starts_with('m') => "America/Denver",
            _ => "America/Los_Angeles",
        })
        .ok()
    });
    let on = |day: Date, time: Time| {
        Some(Moment::new(named_zone.as_ref().unwrap_or(zone).to_timestamp(day.to_datetime(time)).ok()?, zone))
    };
    match day(&rest, now.date()) {
        Some(day) => on(day?, time),
        // An hour that has passed means tomorrow's, but "EOD" in the evening still means today.
        None => on(now.date(), time)
            .filter(|at| at.at >= received.at)
            .or_else(|| if clock.is_some() { on(add_days(now.date(), 1)?, time) } else { on(now.date(), END_OF_DAY) }),
    }
}

/// `None` when no day is named, and `Some(None)` when the one that is named cannot be settled.
fn day(text: &str, today: Date) -> Option<Option<Date>> {
    let numbers: Vec<i16> =
        pattern!("[0-9]+").find_iter(text).filter_map(|number| number.as_str().parse().ok()).collect();
    let weekday =
        phrases!(WEEKDAY).find(text).and_then(|name| WEEKDAYS.iter().position(|day| name.as_str().starts_with(day)));
    let month =
        phrases!(MONTH).find(text).and_then(|name| MONTHS.iter().position(|month| name.as_str().starts_with(month)));
    let date = |year: Option<i16>, month: i16, day: i16| {
        let on = |year| Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok();
        // Without a year, a day that has only just passed is overdue and not next year's.
        year.map_or_else(
            || (-1..=1).filter_map(|ahead| on(today.year() + ahead)).find(|day| Some(*day) >= add_days(today, -60)),
            |year| on(if year < 100 { year + 2000 } else { year }),
        )
    };
    let into_week = i64::from(today.weekday().to_monday_zero_offset());
    let is_next = text.contains("next");
    Some(match (month, &numbers[..], weekday) {
        (Some(month), [day, year @ ..], _) => date(year.first().copied(), month as i16 + 1, *day),
        (None, [year @ 2000..=2999, month, day], _) => date(Some(*year), *month, *day),
        (None, [first, second, year @ ..], _) => {
            let mut days: Vec<_> = [(first, second), (second, first)]
                .iter()
                .filter_map(|(month, day)| date(year.first().copied(), **month, **day))
                .collect();
            days.dedup();
            if days.len() > 1 {
                let is_soon = |day: &Date| *day >= today && Some(*day) <= add_days(today, 45);
                days.retain(|day| {
                    weekday.map_or(is_soon(day), |named| day.weekday().to_monday_zero_offset() as usize == named)
                });
            }
            days.first().copied().filter(|_| days.len() == 1)
        }
        (None, [number], _) => {
            (0..62).filter_map(|ahead| add_days(today, ahead)).find(|day| i16::from(day.day()) == *number)
        }
        (_, _, Some(weekday)) => add_days(
            today,
            if is_next { 7 - into_week + weekday as i64 } else { (weekday as i64 - into_week).rem_euclid(7) },
        ),
        _ if text.ends_with("next week") && !text.contains("end of") => None,
        _ if text.contains("tomorrow") => add_days(today, 1),
        _ if text.contains("today") || text.contains("tonight") => Some(today),
        _ if text.contains("week") || text.contains("eow") => {
            add_days(today, if is_next { 11 - into_week } else { (4 - into_week).rem_euclid(7) })
        }
        _ if text.contains("month") || text.contains("eom") => {
            add_days(today.last_of_month(), is_next.into()).map(Date::last_of_month)
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// From a Wednesday, four days before the clocks go back.
    fn deadline(text: &str) -> Option<Deadline> {
        find(
            &asks::sentences(text),
            "2026-10-28T10:00:00-04:00".parse().ok(),
            &TimeZone::get("America/New_York").unwrap(),
        )
    }

    #[test]
    fn deadlines_resolve_from_the_message() {
        for (text, at) in [
            ("Send it by Thursday 5pm.", "2026-10-29T17:00:00-04:00"),
            ("I need this EOD", "2026-10-28T17:00:00-04:00"),
            ("Please reply within 2 weeks.", "2026-11-11T10:00:00-05:00"),
            ("Sign within three business days", "2026-11-02T10:00:00-05:00"),
            ("The report is due Nov. 3rd", "2026-11-03T23:59:00-05:00"),
            ("No later than noon next Monday, please", "2026-11-02T12:00:00-05:00"),
            ("The deadline has moved to 5 January", "2027-01-05T23:59:00-05:00"),
            ("Submit by 9am PT tomorrow", "2026-10-29T12:00:00-04:00"),
            ("By 11/5 please", "2026-11-05T23:59:00-05:00"),
            ("Could you review it today?", "2026-10-28T23:59:00-04:00"),
            ("Due by the end of the month", "2026-10-31T23:59:00-04:00"),
        ] {
            assert_eq!(deadline(text).and_then(|found| found.at).map(String::from).as_deref(), Some(at), "{text}");
        }
        assert_eq!(deadline("Pay by 3/4"), Some(Deadline { text: "by 3/4".into(), at: None }));
    }

    #[test]
    fn none_is_invented() {
        for text in [
            "We met on Thursday.",
            "Order by Friday for 20% off!",
            "It was done by Monday.",
            "I'll send you the deck by Friday.",
            "Written by May Chen",
            "Nice weather today.",
            "Sales grew by 5",
        ] {
            assert_eq!(deadline(text), None, "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn the_words_come_from_the_text(text in "(by |within |İ|99|0|12|:|/| days| business| may |pm|the |31st|next |Friday|EOD| ){0,10}") {
            prop_assert!(deadline(&text).is_none_or(|found| text.contains(&found.text)));
        }
    }
}
