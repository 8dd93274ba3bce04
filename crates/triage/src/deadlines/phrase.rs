//! The grammar of a date in English: a day, a time and a zone, in any order. It takes all of a phrase, or marks it unclear.

use jiff::{
    Span,
    tz::{Offset, TimeZone},
};

use super::tokens::Token::{self, Clock, Figures, Number, Ordinal, Word};

const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
/// Words that join two parts, and mean nothing by themselves.
const JOINTS: [&str; 22] = [
    "on", "at", "by", "before", "the", "of", "this", "coming", "upcoming", "in", "within", "around", "about", "sharp",
    ",", "(", ")", "-", "/", "@", "early", "late",
];
/// Left over after a phrase, any of these changes what it means.
const MODIFIERS: [&str; 33] = [
    "week",
    "weeks",
    "weekend",
    "fortnight",
    "month",
    "months",
    "year",
    "years",
    "quarter",
    "q",
    "day",
    "days",
    "hours",
    "after",
    "next",
    "last",
    "following",
    "previous",
    "prior",
    "ago",
    "yesterday",
    "time",
    "past",
    "half",
    "first",
    "second",
    "third",
    "fourth",
    "am",
    "pm",
    "plus",
    "+",
    "aoe",
];
/// IST is left out, because three countries use it.
const ZONES: [(&[&str], &str); 13] = [
    (&["utc", "gmt", "z", "zulu"], "UTC"),
    (&["bst", "uk", "london"], "Europe/London"),
    (&["cet", "cest", "berlin", "paris"], "Europe/Berlin"),
    (&["eet", "eest"], "Europe/Athens"),
    (&["et", "est", "edt", "eastern", "ny"], "America/New_York"),
    (&["ct", "cst", "cdt", "central", "chicago", "houston"], "America/Chicago"),
    (&["mt", "mst", "mdt", "mountain"], "America/Denver"),
    (&["pt", "pst", "pdt", "pacific"], "America/Los_Angeles"),
    (&["jst", "tokyo", "japan"], "Asia/Tokyo"),
    (&["kst"], "Asia/Seoul"),
    (&["sgt", "hkt", "singapore"], "Asia/Singapore"),
    (&["aest", "aedt", "sydney"], "Australia/Sydney"),
    (&["nzst", "nzdt"], "Pacific/Auckland"),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Period {
    Week,
    Month,
    Quarter,
    Year,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Daytime {
    Morning,
    Noon,
    Afternoon,
    CloseOfBusiness,
    Evening,
    Midnight,
}

/// What a phrase says. Nothing in it has been checked against the calendar yet.
#[derive(Debug, Clone, Default)]
pub struct Phrase {
    /// From Monday, which is 0.
    pub weekday: Option<i8>,
    /// 0 for "this" and 1 for "next", and of what.
    pub shift: Option<(i8, Period)>,
    pub end_of: Option<Period>,
    pub days_ahead: Option<i64>,
    pub day: Option<i8>,
    pub month: Option<i8>,
    pub year: Option<i16>,
    pub figures: Option<(Vec<i16>, bool)>,
    /// The hour, the minute, and whether the hour is of a 24-hour day.
    pub clock: Option<(i8, i8, bool)>,
    pub daytime: Option<Daytime>,
    pub zone: Option<TimeZone>,
    pub span: Option<Span>,
    pub counts_working_days: bool,
    /// It has words that we do not understand, or says one thing twice in different ways.
    pub is_unclear: bool,
}

fn named(names: &[&str], word: &str) -> Option<i8> {
    let word = word.trim_end_matches("'s");
    let is_it = |name: &&str| (word.len() >= 3 && name.starts_with(word)) || (word == "weds" && name.starts_with('w'));
    names.iter().position(is_it).map(|at| at as i8)
}

fn period(word: &str) -> Option<Period> {
    let periods =
        [("week", Period::Week), ("month", Period::Month), ("quarter", Period::Quarter), ("year", Period::Year)];
    periods.into_iter().find(|(name, _)| *name == word).map(|(_, period)| period)
}

fn daytime(word: &str) -> Option<Daytime> {
    Some(match word {
        "morning" => Daytime::Morning,
        "noon" | "midday" | "lunchtime" => Daytime::Noon,
        "afternoon" => Daytime::Afternoon,
        "eod" | "cob" | "eob" | "cop" => Daytime::CloseOfBusiness,
        "evening" | "night" | "tonight" => Daytime::Evening,
        "midnight" => Daytime::Midnight,
        _ => return None,
    })
}

fn span_of(count: f64, unit: &str) -> Option<Span> {
    let whole = |factor: f64| Some(count * factor).filter(|value| value.fract() == 0.0).map(|value| value as i64);
    let span = Span::new();
    match unit.strip_suffix('s').unwrap_or(unit) {
        "second" | "sec" => span.try_seconds(whole(1.0)?),
        "minute" | "min" => span.try_seconds(whole(60.0)?),
        "hour" | "hr" | "h" => span.try_seconds(whole(3_600.0)?),
        "day" | "d" => span.try_days(whole(1.0)?),
        "week" | "wk" | "w" => span.try_days(whole(7.0)?),
        "fortnight" => span.try_days(whole(14.0)?),
        "month" => span.try_months(whole(1.0)?),
        "year" | "yr" => span.try_months(whole(12.0)?),
        _ => return None,
    }
    .ok()
}

/// Fills a part, and gives whether it was already something else.
fn clashes<T: PartialEq>(part: &mut Option<T>, value: T) -> bool {
    let has_other = part.as_ref().is_some_and(|old| *old != value);
    *part = Some(value);
    has_other
}

impl Phrase {
    /// The phrase that `tokens` begin with, and how many of them it takes.
    pub fn parse(tokens: &[Token<'_>]) -> Option<(Self, usize)> {
        let (mut phrase, mut end) = (Self::default(), 0);
        loop {
            let joints = tokens[end..]
                .iter()
                .take(4)
                .take_while(|token| matches!(token, Word(word) if JOINTS.contains(word)))
                .count();
            let mut tries = (end..=end + joints)
                .filter_map(|at| Some(at + phrase.part(&tokens[at..], at.checked_sub(1).map(|at| &tokens[at]))?));
            let Some(after) = tries.next() else { break };
            end = after;
        }
        phrase.is_unclear |= goes_on(&tokens[end..]) || (!phrase.names_day() && has_day_after_a_gap(&tokens[end..]));
        let says_when =
            phrase.names_day() || phrase.clock.is_some() || phrase.daytime.is_some() || phrase.span.is_some();
        (says_when || (end > 0 && phrase.shift.is_some())).then_some((phrase, end))
    }

    pub fn names_day(&self) -> bool {
        self.weekday.or(self.day).is_some()
            || self.days_ahead.is_some()
            || self.figures.is_some()
            || self.end_of.is_some()
    }

    fn part(&mut self, rest: &[Token<'_>], before: Option<&Token<'_>>) -> Option<usize> {
        self.length_of_time(rest)
            .or_else(|| self.time(rest, before))
            .or_else(|| self.date(rest, before))
            .or_else(|| self.zone(rest))
    }

    fn length_of_time(&mut self, rest: &[Token<'_>]) -> Option<usize> {
        let (count, taken) = match rest {
            [Word("half"), Word("an" | "a"), ..] => (0.5, 2),
            [Word("next"), Number(count), ..] => (*count, 2),
            [Word("and"), Number(count), ..] if self.span.is_some() => (*count, 2),
            [Word("next"), Word("hour"), ..] | [Word("a" | "an"), ..] => (1.0, 1),
            [Word("the"), Word("hour"), ..] | [Word("day"), Word("after"), ..] => {
                (1.0, usize::from(rest[0] == Word("the")))
            }
            [Number(count), ..] => (*count, 1),
            _ => return None,
        };
        let kind = usize::from(matches!(rest.get(taken), Some(Word("business" | "working" | "calendar"))));
        let Word(unit) = rest.get(taken + kind)? else { return None };
        let span = span_of(count, unit)?;
        self.counts_working_days |= kind == 1 && rest[taken] != Word("calendar");
        let sum = |old: Span| {
            let months = span.try_months(old.get_months() + span.get_months())?;
            months.try_days(old.get_days() + span.get_days())?.try_seconds(old.get_seconds() + span.get_seconds())
        };
        self.span = Some(self.span.map_or(Ok(span), sum).ok()?);
        let end = taken + kind + 1;
        Some(match &rest[end..] {
            [Word("from"), Word("now"), ..] => end + 2,
            [Word("later" | "time"), ..] => end + 1,
            [Word("from" | "after"), Word(day), ..]
                if ["today", "tomorrow"].contains(day) || named(&WEEKDAYS, day).is_some() =>
            {
                end + 1
            }
            // From something whose date we do not know.
            [Word("of" | "from" | "after" | "before"), ..] => {
                self.is_unclear = true;
                end
            }
            _ => end,
        })
    }

    fn time(&mut self, rest: &[Token<'_>], before: Option<&Token<'_>>) -> Option<usize> {
        let hour = |number: &f64| Some(*number as i8).filter(|hour| f64::from(*hour) == *number && *hour <= 24);
        let is_of_daytime = |rest: &[Token<'_>]| match rest {
            [Word("in"), Word("the"), Word(word), ..] | [Word("this" | "at"), Word(word), ..] => {
                daytime(word).is_some()
            }
            [Word(word), ..] => ["am", "pm", "o'clock", "noon", "tonight", "today", "tomorrow"].contains(word),
            _ => false,
        };
        let (hour, minute, is_24) = match rest {
            [Clock(hour, minute, is_24), ..] => (*hour, *minute, *is_24),
            [Number(number), after @ ..]
                if is_of_daytime(after) || (self.names_day() && before == Some(&Word("at"))) =>
            {
                (hour(number)?, 0, *number > 12.0)
            }
            [Word("end" | "close"), Word("of"), after @ ..] => {
                let skipped = after
                    .iter()
                    .take_while(|token| matches!(token, Word("the" | "work" | "working" | "business")))
                    .count();
                let is_day = matches!(after.get(skipped), Some(Word("day" | "play" | "workday")));
                if !is_day
                    && !after[..skipped].contains(&Word("business"))
                    && !matches!(after.first(), Some(Word("today" | "tomorrow")))
                {
                    return None;
                }
                self.is_unclear |= clashes(&mut self.daytime, Daytime::CloseOfBusiness);
                return Some(2 + skipped + usize::from(is_day));
            }
            [Word("first"), Word("thing"), ..] => {
                return self.daytime.replace(Daytime::Morning).map_or(Some(2), |_| None);
            }
            [Word(word), ..] => {
                let daytime = daytime(word)?;
                let is_today = *word == "tonight" || before == Some(&Word("this"));
                let is_same_night = self.daytime == Some(Daytime::Midnight) && daytime == Daytime::Evening;
                self.is_unclear |= !is_same_night && clashes(&mut self.daytime, daytime);
                self.is_unclear |= is_today && clashes(&mut self.days_ahead, 0);
                return Some(1);
            }
            _ => return None,
        };
        let (clock, taken) = match rest.get(1) {
            Some(Word(half @ ("am" | "pm"))) => {
                self.is_unclear |= hour > 12 && *half == "am";
                ((hour % 12 + if *half == "pm" { 12 } else { 0 }, minute, true), 2)
            }
            next => ((hour, minute, is_24), 1 + usize::from(next == Some(&Word("o'clock")))),
        };
        self.is_unclear |= clashes(&mut self.clock, clock);
        Some(taken)
    }

    fn date(&mut self, rest: &[Token<'_>], before: Option<&Token<'_>>) -> Option<usize> {
        let month = |token: Option<&Token<'_>>| if let Some(Word(word)) = token { named(&MONTHS, word) } else { None };
        let month_follows = rest.iter().skip(1).find(|token| !matches!(token, Word("of" | "-" | "/" | ".")));
        let is_day_of_month =
            month(month_follows).is_some() || (self.day.is_none() && self.month.or(self.weekday).is_some());
        let (clash, taken) = match rest {
            [Figures(numbers, has_dots), ..] => (clashes(&mut self.figures, (numbers.clone(), *has_dots)), 1),
            [Number(year @ 1990.0..=2100.0), ..] if self.month.or(month(month_follows)).is_some() => {
                (clashes(&mut self.year, *year as i16), 1)
            }
            [Number(day @ 1.0..=31.0), after @ ..] if is_day_of_month => (
                clashes(&mut self.day, *day as i8),
                1 + usize::from(after.first() == Some(&Word(".")) && month(month_follows).is_some()),
            ),
            // Not "the 3rd floor".
            [Ordinal(_), Word(noun), ..] if !is_day_of_month && is_noun(noun) => return None,
            [Ordinal(day), ..] => (clashes(&mut self.day, *day), 1),
            [Word("end"), Word("of"), after @ ..] => {
                let skipped =
                    after.iter().take(2).take_while(|token| matches!(token, Word("the" | "this" | "next"))).count();
                let Word(word) = after.get(skipped)? else { return None };
                let period = period(word).or(named(&MONTHS, word).map(|_| Period::Month))?;
                self.month = named(&MONTHS, word).map(|month| month + 1);
                self.shift = Some((after[..skipped].contains(&Word("next")).into(), period));
                (clashes(&mut self.end_of, period), skipped + 3)
            }
            [Word(unit), Word("end"), ..] | [Word(unit), Word("-"), Word("end"), ..] if period(unit).is_some() => {
                (clashes(&mut self.end_of, period(unit)?), if rest[1] == Word("-") { 3 } else { 2 })
            }
            [Word(short @ ("eow" | "eom")), ..] => {
                (clashes(&mut self.end_of, if *short == "eow" { Period::Week } else { Period::Month }), 1)
            }
            [Word(which @ ("this" | "next")), Word(unit), ..] if period(unit).is_some() => {
                (clashes(&mut self.shift, ((*which == "next").into(), period(unit)?)), 2)
            }
            [Word("next"), Word(day), ..] if named(&WEEKDAYS, day).is_some() => {
                (clashes(&mut self.shift, (1, Period::Week)), 1)
            }
            [Word("today" | "today's"), ..] => (clashes(&mut self.days_ahead, 0), 1),
            [Word("tomorrow" | "tomorrow's" | "tmrw" | "tommorow"), ..] => (clashes(&mut self.days_ahead, 1), 1),
            [Word(word), after @ ..] => {
                let has_dot = word.len() <= 5 && matches!(after, [Word("."), _, ..]);
                let has_number =
                    matches!(after.get(usize::from(has_dot)), Some(Number(_) | Ordinal(_) | Word("the" | "/")));
                let clash = match (named(&WEEKDAYS, word), named(&MONTHS, word)) {
                    (Some(weekday), _) => clashes(&mut self.weekday, weekday),
                    // "May" is also a verb and a name.
                    (_, Some(month))
                        if has_number
                            || (self.day.is_some() && (self.month.is_none() || before != Some(&Word(",")))) =>
                    {
                        clashes(&mut self.month, month + 1)
                    }
                    _ => return None,
                };
                (clash, 1 + usize::from(has_dot))
            }
            _ => return None,
        };
        self.is_unclear |= clash;
        Some(taken)
    }

    fn zone(&mut self, rest: &[Token<'_>]) -> Option<usize> {
        let has_time = self.clock.is_some() || self.daytime.is_some();
        let (zone, taken) = match rest {
            _ if !has_time => return None,
            [Word("your" | "local"), Word("time"), ..] => return Some(2),
            [Word("utc" | "gmt"), Word(sign @ ("+" | "-")), offset, ..] => {
                let minutes = match offset {
                    Number(hours @ 0.0..=14.0) => (hours * 60.0) as i32,
                    Number(joined @ 100.0..=1400.0) => *joined as i32 / 100 * 60 + *joined as i32 % 100,
                    Clock(hours, minutes, _) => i32::from(*hours) * 60 + i32::from(*minutes),
                    _ => return None,
                };
                (TimeZone::fixed(Offset::from_seconds(minutes * if *sign == "-" { -60 } else { 60 }).ok()?), 3)
            }
            [Word("central"), Word("european"), ..] => (TimeZone::get("Europe/Berlin").ok()?, 2),
            [Word("new"), Word("york"), ..] => (TimeZone::get("America/New_York").ok()?, 2),
            [Word(word), ..] => (TimeZone::get(ZONES.iter().find(|(names, _)| names.contains(word))?.1).ok()?, 1),
            _ => return None,
        };
        self.is_unclear |= clashes(&mut self.zone, zone);
        Some(
            taken
                + rest[taken..]
                    .iter()
                    .take_while(|token| matches!(token, Word("standard" | "daylight" | "time")))
                    .count(),
        )
    }
}

fn is_noun(word: &str) -> bool {
    const NOT_NOUNS: [&str; 12] =
        ["so", "and", "or", "if", "as", "to", "for", "please", "but", "with", "because", "latest"];
    word.starts_with(char::is_alphabetic) && !JOINTS.contains(&word) && !NOT_NOUNS.contains(&word)
}

/// "5pm CAT tomorrow": the day belongs to the time, and the word between them is one that we do not know.
fn has_day_after_a_gap(rest: &[Token<'_>]) -> bool {
    let [Word(gap), after @ ..] = rest else { return false };
    let names_day =
        |word: &str| ["today", "tomorrow"].contains(&word) || named(&WEEKDAYS, word).or(named(&MONTHS, word)).is_some();
    let next = after.iter().find(|token| !matches!(token, Word(word) if JOINTS.contains(word)));
    is_noun(gap) && matches!(next, Some(Word(word)) if names_day(word))
}

/// Whether what follows a phrase still speaks of time.
fn goes_on(rest: &[Token<'_>]) -> bool {
    let is_temporal = |token: &Token<'_>| match token {
        Word(word) => {
            let is_unknown_zone =
                ["ist", "msk", "brt", "gst", "hst", "ast", "wet", "sast", "awst", "acst", "akst", "pkt", "wib"]
                    .contains(word);
            let is_day = ["today", "tomorrow"].contains(word) || named(&WEEKDAYS, word).is_some();
            MODIFIERS.contains(word) || is_unknown_zone || is_day || (word.len() > 3 && named(&MONTHS, word).is_some())
        }
        _ => true,
    };
    let mut words =
        rest.iter().take(4).skip_while(|token| matches!(token, Word(word) if JOINTS.contains(word) || *word == "or"));
    match rest {
        [Word("before" | "after"), Word("i" | "we" | "you" | "they" | "it"), ..] => false,
        [Word("before"), ..] | [Word(_), Word("time"), ..] | [Word(_), Word(_), Word("time"), ..] => {
            !matches!(rest[0], Word("in" | "," | "so" | "if"))
        }
        [Word("to" | "through" | "until"), Word(month), Number(_) | Ordinal(_), ..]
            if named(&MONTHS, month).is_some() =>
        {
            true
        }
        [Word("to" | "through" | "until" | ":"), next, ..] => is_temporal(next),
        [Word("and"), Word("a"), Word("half" | "quarter"), ..] | [Word("bc" | "bce"), ..] => true,
        [Word("'"), Number(_), ..] | [Word(","), Word("'"), Number(_), ..] => true,
        _ => words.next().is_some_and(is_temporal),
    }
}
