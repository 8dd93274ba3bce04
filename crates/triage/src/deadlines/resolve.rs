//! Places a phrase in the calendar, and checks its parts against each other.

use jiff::{
    SignedDuration, Span,
    civil::{Date, Time, Weekday},
    tz::TimeZone,
};

use super::phrase::{Daytime, Period, Phrase};
use crate::model::{DateOrder, Moment, add_days};

const END_OF_DAY: Time = Time::constant(23, 59, 0, 0);

/// From where a phrase is read.
pub struct Vantage {
    pub received: Moment,
    pub zone: TimeZone,
    pub order: Option<DateOrder>,
}

/// Without a year, a day that has only just passed is past and not next year's.
fn date(year: Option<i16>, month: i16, day: i16, today: Date) -> Option<Date> {
    let on = |year| Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok();
    match year {
        Some(year) => on(if year < 100 { year + 2000 } else { year }),
        None => (-1..=1).filter_map(|ahead| on(today.year() + ahead)).find(|day| Some(*day) >= add_days(today, -60)),
    }
}

impl Phrase {
    fn fits_weekday(&self, day: &Date) -> bool {
        self.weekday.is_none_or(|named| day.weekday().to_monday_zero_offset() == named)
    }

    fn day_in_figures(&self, numbers: &[i16], order: Option<DateOrder>, today: Date) -> Option<Date> {
        let (first, second, year) = match *numbers {
            [year @ 1990..=9999, month, day] => return date(Some(year), month, day, today),
            [first, second, ref year @ ..] => (first, second, year.first().copied()),
            _ => return None,
        };
        let (month_first, day_first) = (date(year, first, second, today), date(year, second, first, today));
        let is_far = |day: Date| Some(day) > add_days(today, 150);
        let is_soon = |day: Date| day >= today && Some(day) <= add_days(today, 45);
        match (month_first.filter(|day| self.fits_weekday(day)), day_first.filter(|day| self.fits_weekday(day)), order)
        {
            (Some(_), Some(day), Some(DateOrder::Dmy)) | (Some(day), Some(_), Some(_)) => Some(day),
            (Some(one), Some(other), None) if one == other || (is_soon(one) && is_far(other)) => Some(one),
            (Some(one), Some(other), None) => (is_soon(other) && is_far(one)).then_some(other),
            (one, other, _) => one.or(other),
        }
    }

    /// Each way in which the phrase names its day. `None` is one that cannot be settled.
    fn days(&self, today: Date, order: Option<DateOrder>) -> Vec<Option<Date>> {
        let shift = |of: Period| self.shift.filter(|(_, period)| *period == of).map(|(by, _)| i64::from(by));
        let months_on = |months: i64| today.first_of_month().checked_add(Span::new().try_months(months).ok()?).ok();
        let into_week = i64::from(today.weekday().to_monday_zero_offset());
        let in_week = |weekday: i64| match shift(Period::Week) {
            Some(1) => add_days(today, 7 - into_week + weekday),
            _ => add_days(today, (weekday - into_week).rem_euclid(7)),
        };
        let year = self.year.or(shift(Period::Year).map(|by| today.year() + by as i16));
        let by_number = self.day.map(|day| match (self.month, shift(Period::Month)) {
            (Some(month), _) => date(year, month.into(), day.into(), today),
            (None, Some(by)) => months_on(by)?.with().day(day).build().ok(),
            (None, None) => (0..62).filter_map(|ahead| add_days(today, ahead)).find(|found| found.day() == day),
        });
        let by_period = self.end_of.map(|period| match (period, self.month) {
            (Period::Week, _) => in_week(4),
            (Period::Month, Some(month)) => date(year, month.into(), 28, today).map(Date::last_of_month),
            (Period::Month, None) => months_on(shift(period).unwrap_or(0)).map(Date::last_of_month),
            // A company's quarters need not be the calendar's.
            (Period::Quarter, _) => None,
            (Period::Year, _) => date(year.or(Some(today.year())), 12, 31, today),
        });
        let by_figures = self.figures.as_ref().map(|(numbers, has_dots)| {
            self.day_in_figures(numbers, order.filter(|_| !has_dots).or(has_dots.then_some(DateOrder::Dmy)), today)
        });
        let mut days: Vec<_> = [by_number, by_period, by_figures, self.days_ahead.map(|ahead| add_days(today, ahead))]
            .into_iter()
            .flatten()
            .collect();
        if days.is_empty() {
            let is_of_week = self.shift.is_none_or(|(_, period)| period == Period::Week);
            days.extend(self.weekday.map(|weekday| in_week(weekday.into()).filter(|_| is_of_week)));
        }
        // "Next week" alone is several days.
        if days.is_empty() && (self.shift.is_some() || self.month.is_some()) {
            days.push(None);
        }
        days
    }

    /// `None` where it cannot be, and `Some(None)` where no time is named.
    fn time_of_day(&self) -> Option<Option<Time>> {
        use Daytime::{Afternoon, CloseOfBusiness, Evening, Midnight, Morning, Noon};
        let (hour, minute) = match (self.clock, self.daytime) {
            (None | Some((0 | 12 | 24, 0, _)), Some(Midnight)) | (Some((12, 0, false)), Some(Evening)) => {
                return Some(Some(END_OF_DAY));
            }
            // "1 at night" is in no afternoon, and people differ on which day it is in.
            (Some((1..=3 | 12, _, false)), Some(Evening)) => return None,
            (Some((hour, minute, is_24)), daytime) => {
                let is_later = match daytime {
                    Some(Morning) if hour >= 12 => return None,
                    Some(Morning) => false,
                    Some(_) if is_24 && hour < 12 => return None,
                    Some(_) => true,
                    // "By 3:00" in a working day is in the afternoon.
                    None => hour <= 6,
                };
                (if is_later && !is_24 && hour < 12 { hour + 12 } else { hour }, minute)
            }
            (None, Some(Morning | Noon)) => (12, 0),
            (None, Some(Afternoon | CloseOfBusiness)) => (17, 0),
            (None, Some(Evening)) => (23, 59),
            (None, None) if self.end_of == Some(Period::Week) => (17, 0),
            (None, None) => return Some(None),
        };
        Time::new(hour, minute, 0, 0).ok().map(Some)
    }

    fn after_span(&self, day: Date, span: Span) -> Option<Date> {
        let is_working = |day: &Date| !matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday);
        match span.get_days() {
            days @ 1..=366 if self.counts_working_days => {
                (1..).map_while(|ahead| add_days(day, ahead)).filter(is_working).nth(days as usize - 1)
            }
            _ if self.counts_working_days || span.get_seconds() != 0 => None,
            _ => day.checked_add(span).ok(),
        }
    }

    pub fn resolve(&self, from: &Vantage) -> Option<Moment> {
        let (now, time) = (from.received.wall_clock(), self.time_of_day().filter(|_| !self.is_unclear)?);
        let on = |day: Date, time: Time| {
            Some(Moment::new(
                self.zone.as_ref().unwrap_or(&from.zone).to_timestamp(day.to_datetime(time)).ok()?,
                &from.zone,
            ))
        };
        let days = self.days(now.date(), from.order);
        let day = match days.first() {
            Some(first) => Some(first.filter(|day| days.iter().all(|other| other == first) && self.fits_weekday(day))?),
            None => None,
        };
        match (day, self.span) {
            (None, Some(span)) if time.is_none() && !self.counts_working_days => {
                let day = now.date().checked_add(span.try_seconds(0).ok()?).ok()?;
                let start = if day == now.date() { from.received } else { on(day, now.time())? };
                Some(Moment::new(start.at.checked_add(SignedDuration::from_secs(span.get_seconds())).ok()?, &from.zone))
            }
            (None, Some(span)) => on(self.after_span(now.date(), span)?, time.unwrap_or(now.time())),
            (Some(day), Some(span)) => on(self.after_span(day, span)?, time.unwrap_or(END_OF_DAY)),
            (Some(day), None) => on(day, time.unwrap_or(END_OF_DAY)),
            // An hour that has passed means tomorrow's, but "EOD" in the evening still means today.
            (None, None) => {
                on(now.date(), time?).filter(|at| at.at >= from.received.at).or_else(|| match self.daytime {
                    Some(Daytime::CloseOfBusiness) => on(now.date(), END_OF_DAY),
                    _ => on(add_days(now.date(), 1)?, time?),
                })
            }
        }
    }
}
