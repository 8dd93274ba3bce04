//! Decides which rows a `list` or a `search` wants, and when scrolling has found enough of them.

use std::{cmp::Reverse, collections::HashSet};

use jiff::Timestamp;

use super::folders::Target;
use crate::{
    apps::operation::Search,
    error::{Error, Result},
    model::When,
    page::{dates::Clock, mail::Reading},
};

#[derive(Default, Clone, Copy)]
pub struct Window<'a> {
    pub since: Option<Timestamp>,
    pub until: Option<Timestamp>,
    /// The window is today, and only the page knows when that began.
    pub is_shown_today: bool,
    pub unread_only: bool,
    /// What Outlook was asked to search for. A row is left out only where it says otherwise.
    pub searched: Option<&'a Search>,
    /// Search results come from every folder.
    pub folder: Option<&'a Target>,
    pub limit: usize,
    /// A folder is wanted as it was then, before later replies lifted its threads.
    pub as_at: Option<Timestamp>,
    /// The marks of the results that earlier windows of a search have given.
    pub had: Option<&'a HashSet<String>>,
}

/// Its thread's id, where it stands for the whole thread.
pub fn key_of(reading: &Reading) -> Option<&str> {
    Some(reading.row.id.as_str()).filter(|id| !id.is_empty() && reading.is_conversation)
}

/// What tells a result from the others, in whichever window of a search it comes.
pub fn mark_of(reading: &Reading) -> String {
    let Reading { row, bounds, .. } = reading;
    key_of(reading).map_or_else(|| format!("{:?}", (&row.id, bounds, &row.subject, &row.preview)), str::to_owned)
}

/// Whether a row is wholly before `bound`. `None` when it may be on either side.
fn is_before(reading: &Reading, bound: Timestamp) -> Option<bool> {
    let (earliest, latest) = reading.bounds?;
    (latest < bound || earliest >= bound).then_some(latest < bound)
}

impl Window<'_> {
    pub fn between(since: Option<When>, until: Option<When>, now: Timestamp, clock: &Clock) -> Result<Self> {
        let is_shown_today = clock.is_assumed && since == Some(When::Day(0));
        let [since, until] = [since, until].map(|when| when.map(|when| when.resolve(now, &clock.zone)));
        if since.zip(until).is_some_and(|(since, until)| since >= until) {
            return Err(Error::invalid(
                "--since must be before --until, and --until itself is not included. For one day, give the next day as --until",
            ));
        }
        Ok(Self { since, until, is_shown_today, ..Self::default() })
    }

    fn denies_a_filter(&self, Reading { row, .. }: &Reading) -> bool {
        self.searched.is_some_and(|Search { filters, .. }| {
            (filters.unread && row.is_read == Some(true))
                || (filters.flagged && row.is_flagged == Some(false))
                || (filters.has_attachments && row.has_attachments == Some(false))
        })
    }

    pub fn is_before_start(&self, reading: &Reading) -> Option<bool> {
        if self.is_shown_today {
            return Some(!reading.is_shown_as_today);
        }
        self.since.map_or(Some(false), |since| is_before(reading, since))
    }

    fn is_in_folder(&self, reading: &Reading) -> bool {
        let Some((target, folder)) = self.folder.and_then(|target| Some((target, target.folder.as_ref()?))) else {
            return true;
        };
        match (&reading.folder_path, &reading.row.folder) {
            (Some(path), _) if target.has_namesake => *path == folder.path,
            (_, name) => name.as_ref().is_none_or(|name| *name == folder.name),
        }
    }

    /// `None` when the page does not say enough to tell.
    pub fn admits(&self, reading: &Reading) -> Option<bool> {
        let tests = [
            self.is_before_start(reading).map(|before| !before),
            self.until.map_or(Some(true), |until| is_before(reading, until)),
            if self.unread_only { reading.row.is_read.map(|is_read| !is_read) } else { Some(true) },
            Some(self.is_in_folder(reading) && !self.denies_a_filter(reading)),
        ];
        if tests.contains(&Some(false)) { Some(false) } else { (!tests.contains(&None)).then_some(true) }
    }

    /// The server's clock need not be ours.
    pub fn has_come_since(&self, at: Timestamp) -> bool {
        const SKEW_SECONDS: i64 = 60;
        let is_later = |then: Timestamp| at.as_second() + SKEW_SECONDS > then.as_second();
        self.as_at.is_some_and(is_later) && self.until.is_some_and(|until| at >= until)
    }

    /// Whether a row that is not admitted stands for a thread with another message that may be.
    pub fn may_hide_a_message(&self, reading: &Reading) -> bool {
        let is_wanted_but_for_place = self.is_before_start(reading) != Some(true)
            && !self.denies_a_filter(reading)
            && !(self.unread_only && reading.row.is_read == Some(true));
        let was_lifted = reading.bounds.is_some_and(|(_, latest)| self.has_come_since(latest));
        reading.is_thread && is_wanted_but_for_place && (self.searched.is_some() || was_lifted)
    }

    /// Only a list that runs from new to old can be left before its end.
    pub fn has_enough(&self, readings: &[Reading], sorted_by_date: Option<bool>) -> bool {
        let in_order: Vec<_> = readings.iter().filter(|reading| !reading.is_out_of_order).collect();
        let has_time = |reading: &&&Reading| reading.row.received_at.is_some();
        let minutes: Vec<_> =
            in_order.iter().filter(has_time).filter_map(|reading| Some(reading.bounds?.0.as_second() / 60)).collect();
        let rises = minutes.windows(2).filter(|pair| pair[0] < pair[1]).count();
        // A few rows can be out of place even in a list by date.
        let allowed_rises = if sorted_by_date == Some(true) { minutes.len() / 10 } else { 0 };
        let has_fallen = minutes.first() > minutes.last() || minutes.len() * 2 < in_order.len();
        let is_newest_first = sorted_by_date != Some(false) && rises <= allowed_rises && has_fallen;
        let mut last_ones = in_order.iter().rev().take(1 + rises * 3);
        let is_past_start =
            in_order.len() > rises * 3 && last_ones.all(|reading| self.is_before_start(reading) == Some(true));
        let is_new = |reading: &Reading| {
            let is_had = self.had.is_some_and(|had| !had.is_empty() && had.contains(&mark_of(reading)));
            !is_had && self.admits(reading) == Some(true)
        };
        let is_full = || {
            in_order.iter().filter(|reading| is_new(reading)).count() + self.had.map_or(0, HashSet::len) > self.limit
        };
        is_newest_first && (is_past_start || is_full())
    }
}

/// A row without a time stays behind the row that it followed in the page.
pub fn sort_newest_first(readings: &mut Vec<Reading>) {
    let mut previous = Timestamp::MAX;
    let key = |reading: Reading| {
        let one_day =
            reading.bounds.filter(|(earliest, latest)| latest.as_second() - earliest.as_second() <= 25 * 3_600);
        previous = one_day.map_or(previous, |(_, latest)| latest);
        (Reverse(reading.row.received_at.map_or(previous, |received| received.at)), reading)
    };
    let mut keyed: Vec<_> = readings.drain(..).map(key).collect();
    keyed.sort_by_key(|(key, _)| *key);
    readings.extend(keyed.into_iter().map(|(_, reading)| reading));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{model::Row, page::dates::Clock};

    fn readings(minutes: &[i64]) -> Vec<Reading> {
        let reading = |minute: &i64| {
            let at = Timestamp::from_second(minute * 60).unwrap();
            let row = Row { received_at: Some(Clock::utc().moment(at)), ..Row::default() };
            Reading {
                row,
                bounds: Some((at, at)),
                is_shown_as_today: false,
                is_out_of_order: false,
                is_thread: false,
                is_conversation: false,
                folder_path: None,
                findings: Default::default(),
            }
        };
        minutes.iter().map(reading).collect()
    }

    #[test]
    fn only_a_falling_list_is_left_early() {
        let window = Window { limit: 2, ..Window::default() };
        assert!(window.has_enough(&readings(&[9, 8, 7]), None));
        for (minutes, sorted_by_date) in
            [(&[9, 8][..], None), (&[7, 8, 9], Some(true)), (&[9, 7, 8], None), (&[9, 8, 7], Some(false))]
        {
            assert!(!window.has_enough(&readings(minutes), sorted_by_date), "{minutes:?}");
        }
    }
}
