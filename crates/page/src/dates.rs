//! Dates and times as Outlook spells them. They follow the mailbox's settings, so the UI's language says nothing of their order.

use jiff::{
    Timestamp,
    civil::{Date, DateTime, Time, Weekday},
    tz::TimeZone,
};

use super::{letters::clean, words};
use crate::model::{DateOrder, Moment, add_days, pattern};

/// What is needed to turn the page's wall-clock text into instants.
#[derive(Debug, Clone)]
pub struct Clock {
    pub zone: TimeZone,
    /// The zone is the machine's, for want of the mailbox's.
    pub is_assumed: bool,
    pub order: Option<DateOrder>,
    /// `None` for a saved page, whose "today" is not ours.
    pub now: Option<Timestamp>,
}

impl Clock {
    pub fn utc() -> Self {
        Self { zone: TimeZone::UTC, is_assumed: false, order: None, now: None }
    }

    pub fn today(&self) -> Option<Date> {
        Some(self.zone.to_datetime(self.now?).date())
    }

    pub fn moment(&self, at: Timestamp) -> Moment {
        Moment::new(at, &self.zone)
    }

    /// Whether the clocks show this time twice, as they go back.
    pub fn is_repeated(&self, wall: DateTime) -> bool {
        let ambiguous = self.zone.to_ambiguous_timestamp(wall);
        ambiguous.earlier().ok() != ambiguous.later().ok()
    }
}

/// A date and time as written, with each way to read it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Stamp {
    readings: Vec<(Option<DateOrder>, Date)>,
    pub time: Option<Time>,
}

impl Stamp {
    pub fn at(wall: DateTime) -> Self {
        Self { readings: vec![(None, wall.date())], time: Some(wall.time()) }
    }

    /// Whether this is surely an earlier minute than `other`, however the two are read.
    pub fn is_before(&self, other: &Self, order: Option<DateOrder>) -> bool {
        let (own, others) = (self.days(order), other.days(order));
        let is_same_day = own.iter().any(|day| others.contains(day));
        if is_same_day {
            self.time.zip(other.time).is_some_and(|(own, other)| own < other)
        } else {
            own.last() < others.first()
        }
    }

    /// Reads a full spelling such as `Fri 9/25/2026 12:54 PM`.
    pub fn parse(text: &str) -> Option<Self> {
        let (time, rest) = split_time(&normal(text));
        Some(Self { readings: readings(&rest, None), time }).filter(|stamp| !stamp.readings.is_empty())
    }

    /// Reads what a row shows as mail ages: `4:42 PM`, `Tue 7:33 PM`, `Fri 9/25`, `9/16/2026`.
    pub fn parse_short(text: &str, today: Option<Date>) -> Option<Self> {
        let (time, rest) = split_time(&normal(text));
        let readings = if rest.contains(|c: char| c.is_ascii_digit()) {
            readings(&rest, today)
        } else if rest.is_empty() {
            vec![(None, today?)]
        } else {
            let past_week = (1..=7).filter_map(|back| add_days(today?, -back));
            past_week
                .filter(|day| weekday(&rest).is_none_or(|named| named == day.weekday()))
                .map(|day| (None, day))
                .collect()
        };
        Some(Self { readings, time }).filter(|stamp| !stamp.readings.is_empty())
    }

    /// The days that it can mean.
    pub fn days(&self, order: Option<DateOrder>) -> Vec<Date> {
        let is_known = order.is_some() && self.readings.iter().any(|(reading, _)| *reading == order);
        let mut days: Vec<_> =
            self.readings.iter().filter(|(reading, _)| !is_known || *reading == order).map(|(_, day)| *day).collect();
        days.sort();
        days.dedup();
        days
    }

    pub fn wall_clock(&self, order: Option<DateOrder>) -> Option<DateTime> {
        match self.days(order)[..] {
            [day] => Some(day.to_datetime(self.time?)),
            _ => None,
        }
    }

    /// The order of the mailbox's dates, if this one can be read in only one.
    pub fn proven_order(&self) -> Option<DateOrder> {
        match self.readings[..] {
            [(order, _)] => order,
            _ => None,
        }
    }

    /// Keeps the readings within a day of `day`, if there are any.
    pub fn narrow_to(&mut self, day: Date) {
        let is_near = |reading: &(Option<DateOrder>, Date)| reading.1.duration_since(day).as_hours().abs() <= 24;
        if self.readings.iter().any(is_near) {
            self.readings.retain(is_near);
        }
    }

    /// Whether this could be how the page spells an instant that a response gave.
    pub fn could_be(&self, at: Timestamp, clock: &Clock) -> bool {
        let wall = clock.zone.to_datetime(at);
        let fits = |day: &Date| match self.time {
            // Zones differ by whole quarters of an hour.
            Some(time) if clock.is_assumed => {
                day.to_datetime(time).duration_since(wall).as_hours().abs() <= 26
                    && time.minute() % 15 == wall.minute() % 15
            }
            Some(time) => *day == wall.date() && (time.hour(), time.minute()) == (wall.hour(), wall.minute()),
            None => day.duration_since(wall.date()).as_hours().abs() <= if clock.is_assumed { 24 } else { 0 },
        };
        self.readings.iter().any(|(_, day)| fits(day))
    }
}

fn normal(text: &str) -> String {
    clean(text)
        .to_lowercase()
        .replace(|c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'), "")
        .replace('：', ":")
}

/// Whether this has the shape of one full date and time, in any language. A meeting's span has two times.
pub fn looks_like_stamp(text: &str) -> bool {
    let text = normal(text);
    let numbers = pattern!("[0-9]+").find_iter(&text).count();
    let clocks = pattern!("[0-9]:[0-9]{2}(?::[0-9]{2})?").find_iter(&text).count();
    let has_clock = clocks == 1 || (clocks == 0 && pattern!(r" [0-9]{1,2}\.[0-9]{2}$").is_match(&text));
    has_clock && (4..=6).contains(&numbers) && text.chars().count() <= 60 && !text.contains('@')
}

/// Whether this is a time of day alone, which is how a row shows today's mail.
pub fn is_time_only(text: &str) -> bool {
    matches!(split_time(&normal(text)), (Some(_), rest) if rest.is_empty())
}

pub fn time_of_day(text: &str) -> Option<Time> {
    split_time(&normal(text)).0
}

/// The short date that `text` begins with, as in a row's label after the subject.
pub fn leading_short_date(text: &str) -> Option<&str> {
    let shape = pattern!(
        r"(?xi)^(?:\(?\p{L}{1,4}[.,)]{0,2}\ )?(?:
            (?:午[前後]|[上下]午|오[전후])?\ ?[0-9]{1,2}:[0-9]{2}(?:\ ?[ap]\.?\ ?m\b\.?)?
            | [0-9]{1,4}[-/.][0-9]{1,2}(?:[-/.][0-9]{1,4}|\.)?
            | [0-9]{1,2}[-\ ]\p{L}{3,4}\.?(?:-[0-9]{2}|\ [0-9]{4})?
        )(?:\ \(\p{L}\))?(?:\ |$)"
    );
    shape.find(text).map(|found| found.as_str().trim_end())
}

/// The time of day in lower-case `text`, and the text without it.
fn split_time(text: &str) -> (Option<Time>, String) {
    let with_colon = pattern!(r"([0-9]{1,2}):([0-9]{2})(?::[0-9]{2})?").captures(text);
    // After a weekday alone, `09.12` is a date.
    let with_dot = || {
        pattern!(r"(?:^| )([0-9]{1,2})\.([0-9]{2})$").captures(text).filter(|found| {
            found[0].len() == text.len() || text[..found.get_match().start()].contains(|c: char| c.is_ascii_digit())
        })
    };
    let Some(found) = with_colon.or_else(with_dot) else {
        return (None, text.to_owned());
    };
    let span = found.get_match().range();
    let (mut before, mut after) = (text[..span.start].trim(), text[span.end..].trim());
    let mut afternoon = None;
    for (marks, is_afternoon) in [(words::BEFORE_NOON, false), (words::AFTER_NOON, true)] {
        for mark in marks.all() {
            if let Some(rest) = after.strip_prefix(mark).filter(|rest| !rest.starts_with(char::is_alphabetic)) {
                (after, afternoon) = (rest.trim(), Some(is_afternoon));
            } else if let Some(rest) = before.strip_suffix(mark).filter(|_| !mark.is_ascii()) {
                (before, afternoon) = (rest.trim(), Some(is_afternoon));
            }
        }
    }
    if words::CLOCK_SUFFIX.is(after) {
        after = "";
    }
    let time = || {
        let (hour, minute): (i8, i8) = (found[1].parse().ok()?, found[2].parse().ok()?);
        // An unknown word after such an hour may well mean "PM".
        let is_unsure =
            (1..=12).contains(&hour) && pattern!(r"^[\p{L}. ]+$").is_match(after) && weekday(after).is_none();
        let hour = match afternoon {
            Some(is_afternoon) if hour <= 12 => hour % 12 + if is_afternoon { 12 } else { 0 },
            None if is_unsure => return None,
            _ => hour,
        };
        Time::new(hour, minute, 0, 0).ok()
    };
    (time(), format!("{before} {after}").trim().to_owned())
}

fn weekday(text: &str) -> Option<Weekday> {
    let day = |word: &str| words::WEEKDAYS.iter().position(|names| names.is(word));
    let index = text.split(|c: char| !c.is_alphabetic()).find_map(day)?;
    Weekday::from_monday_zero_offset(index.try_into().ok()?).ok()
}

pub fn month_number(name: &str) -> Option<i8> {
    (1..).zip(&words::MONTHS).find(|(_, names)| names.begin(name)).map(|(number, _)| number)
}

/// Each valid reading of the date in `text`. Without a year it is the latest such day up to `today`.
fn readings(text: &str, today: Option<Date>) -> Vec<(Option<DateOrder>, Date)> {
    let numeric = pattern!(r"([0-9]{1,4}) ?[-/.年년] ?([0-9]{1,2})(?: ?[-/.月월] ?([0-9]{1,4})[日일]?)?");
    let day_first = pattern!(r"([0-9]{1,2})[-. /]+(?:de )?(\p{L}{3,})\.?(?:[-., /]+(?:de )?([0-9]{4}|[0-9]{2}))?");
    let month_first = pattern!(r"(\p{L}{3,})\.? ([0-9]{1,2}),? ([0-9]{4})");
    let date = |year: Option<&str>, month: Option<i8>, day: &str| {
        let on = |year: i16| Date::new(year, month?, day.parse().ok()?).ok();
        match year {
            Some(year) if year.len() == 4 => on(year.parse().ok()?),
            Some(year) if year.len() == 2 => {
                on(year.parse::<i16>().ok().map(|year| year + if year < 80 { 2000 } else { 1900 })?)
            }
            Some(_) => None,
            None => on(today?.year()).filter(|day| Some(*day) <= today).or_else(|| on(today?.year() - 1)),
        }
    };
    let Some(found) = numeric.captures(text) else {
        let by_name = month_first
            .captures(text)
            .and_then(|found| date(Some(&found[3]), month_number(&found[1]), &found[2]))
            .or_else(|| {
                let found = day_first.captures(text)?;
                date(found.get(3).map(|year| year.as_str()), month_number(&found[2]), &found[1])
            });
        return by_name.map(|day| (None, day)).into_iter().collect();
    };
    let (first, second, third) = (&found[1], &found[2], found.get(3).map(|part| part.as_str()));
    let year_first = match third {
        // A short year comes first only in spellings that pad every part.
        Some(day) if first.len() == 4 || (second.len() == 2 && day.len() == 2) => {
            date(Some(first), second.parse().ok(), day)
        }
        Some(_) => None,
        None => date(None, first.parse().ok(), second),
    };
    let all = [
        (DateOrder::Dmy, date(third, second.parse().ok(), first)),
        (DateOrder::Mdy, date(third, first.parse().ok(), second)),
        (DateOrder::Ymd, year_first),
    ];
    let mut readings: Vec<_> = all.into_iter().filter_map(|(order, day)| Some((Some(order), day?))).collect();
    let named = weekday(&text.replace(&found[0], " "));
    if readings.iter().any(|(_, day)| Some(day.weekday()) == named) {
        readings.retain(|(_, day)| Some(day.weekday()) == named);
    }
    readings
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;
    use proptest::prelude::*;

    use super::*;

    fn wall(text: &str, order: Option<DateOrder>) -> Option<String> {
        Some(Stamp::parse(text)?.wall_clock(order)?.strftime("%F %R").to_string())
    }

    #[test]
    fn every_known_spelling_is_read() {
        for (text, expected) in [
            ("Fri 9/25/2026 12:54 PM", "2026-09-25 12:54"),
            ("Thu 1/1/2026 12:05\u{202f}AM", "2026-01-01 00:05"),
            ("Thu 15-Oct-26 9:12 AM", "2026-10-15 09:12"),
            ("Qui, 06/08/2026 13:04", "2026-08-06 13:04"),
            ("Mié 8 Jul 2026 19:52", "2026-07-08 19:52"),
            ("Mar 7 Jul 2026 7:52 p. m.", "2026-07-07 19:52"),
            ("周四 2026/8/6 13:04", "2026-08-06 13:04"),
            ("2026-09-08 (화) 오후 1:04", "2026-09-08 13:04"),
            ("2026年11月2日 (月) 午前 9:00", "2026-11-02 09:00"),
            ("ג \u{200f}06/10/2026 \u{200f}01:16", "2026-10-06 01:16"),
            ("Mo, 02.11.2026 09:02 Uhr", "2026-11-02 09:02"),
            ("ma 23.11.2026 13.02", "2026-11-23 13:02"),
            ("Monday, November 2, 2026 1:02 PM", "2026-11-02 13:02"),
        ] {
            assert!(looks_like_stamp(text), "{text}");
            assert_eq!(wall(text, None).as_deref(), Some(expected), "{text}");
        }
        assert!(!looks_like_stamp("Thu 12/17/2026 8:30 AM - 9:30 AM"));
    }

    #[test]
    fn what_could_be_two_things_is_neither() {
        assert_eq!(wall("Zib 06/08/2026 13:04", None), None);
        assert_eq!(wall("Zib 06/08/2026 13:04", Some(DateOrder::Mdy)).unwrap(), "2026-06-08 13:04");
        assert_eq!(wall("25/08/2026 1:04 zo", None), None);
    }

    #[test]
    fn short_dates_look_back_over_new_year() {
        let days = |text| Stamp::parse_short(text, Some(date(2027, 1, 2))).unwrap().days(None);
        assert_eq!(days("4:42 PM"), [date(2027, 1, 2)]);
        assert_eq!(days("Thu 23:44"), [date(2026, 12, 31)]);
        assert_eq!(days("Fri 12/25"), [date(2026, 12, 25)]);
        assert_eq!(days("Mi, 09.12"), [date(2026, 12, 9)]);
        assert_eq!(days("Mon 7 Sep"), [date(2026, 9, 7)]);
        assert_eq!(leading_short_date("Qua, 05/08 Olá"), Some("Qua, 05/08"));
        assert_eq!(leading_short_date("1:02 PM Amazing"), Some("1:02 PM"));
    }

    #[test]
    fn a_row_s_date_is_read_on_every_day_of_a_leap_year_and_the_next() {
        for today in (0..800).filter_map(|day| add_days(date(2027, 12, 1), day)) {
            for (age, spelling) in
                [(0, "%H:%M"), (2, "%a %H:%M"), (6, "%a %-m/%-d"), (29, "%a %-m/%-d"), (90, "%-m/%-d/%Y")]
            {
                let day = add_days(today, -age).unwrap();
                let text = day.at(9, 5, 0, 0).strftime(spelling).to_string();
                let days = Stamp::parse_short(&text, Some(today)).unwrap().days(Some(DateOrder::Mdy));
                assert_eq!(days, [day], "{text} on {today}");
            }
        }
    }

    #[test]
    fn a_time_fits_its_instant_on_either_side_of_a_change_of_clocks() {
        let clock = Clock { zone: TimeZone::get("Europe/Berlin").unwrap(), ..Clock::utc() };
        for (text, instants, is_repeated) in [
            ("2027-03-28 01:59", &["2027-03-28T00:59Z"][..], false),
            ("2027-03-28 03:00", &["2027-03-28T01:00Z"], false),
            ("2027-10-31 02:30", &["2027-10-31T00:30Z", "2027-10-31T01:30Z"], true),
            ("2027-10-31 03:00", &["2027-10-31T02:00Z"], false),
        ] {
            let stamp = Stamp::parse(text).unwrap();
            let first: Timestamp = instants[0].parse().unwrap();
            let hours = (-2..3).map(|hour| first + jiff::SignedDuration::from_hours(hour));
            let fitting: Vec<_> = hours.filter(|at| stamp.could_be(*at, &clock)).collect();
            assert_eq!(fitting, instants.iter().map(|at| at.parse().unwrap()).collect::<Vec<Timestamp>>(), "{text}");
            assert_eq!(clock.is_repeated(stamp.wall_clock(None).unwrap()), is_repeated, "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn a_spelt_time_comes_back(days in 0..4000i64, hour in 0..24i8, minute in 0..60i8, format in 0..5usize) {
            let (spelling, order) = [
                ("%a %-m/%-d/%Y %-I:%M %p", DateOrder::Mdy),
                ("%a %d.%m.%Y %H:%M", DateOrder::Dmy),
                ("%d/%m/%y %H:%M", DateOrder::Dmy),
                ("%a %d-%b-%y %-I:%M %p", DateOrder::Dmy),
                ("%Y/%-m/%-d %-H:%M", DateOrder::Ymd),
            ][format];
            let wall = add_days(date(2020, 1, 1), days).unwrap().at(hour, minute, 0, 0);
            let stamp = Stamp::parse(&wall.strftime(spelling).to_string()).unwrap();
            prop_assert_eq!(stamp.wall_clock(Some(order)), Some(wall));
            prop_assert!(stamp.wall_clock(None).is_none_or(|read| read == wall));
        }

        #[test]
        fn no_text_reads_as_a_date_without_digits(text in "[0-9:./ 年月午後apmé\u{200f}-]{0,24}") {
            Stamp::parse_short(&text, Some(date(2026, 1, 1)));
            prop_assert!(Stamp::parse(&text).is_none() || text.contains(|c: char| c.is_ascii_digit()));
        }
    }
}
