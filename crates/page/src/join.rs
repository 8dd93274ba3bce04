//! Compares what the page shows with what the server sent, field by field, and counts where they differ.

use std::collections::{BTreeMap, BTreeSet};

use super::dates::{Clock, Stamp};
use crate::{
    error::{Warning, WarningCode},
    model::{Gap, Moment},
};

/// A value from the page, with how it was got.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Shown<T> {
    /// From structure, or from words that we know.
    Read(T),
    /// Worked out from words that we do not know.
    Inferred(T),
    Unknown,
}

impl<T> Shown<T> {
    pub fn read(value: Option<T>) -> Self {
        value.map_or(Self::Unknown, Self::Read)
    }

    pub fn or_infer(self, value: Option<T>) -> Self {
        match (self, value) {
            (Self::Unknown, Some(value)) => Self::Inferred(value),
            (shown, _) => shown,
        }
    }

    pub fn value(self) -> Option<T> {
        match self {
            Self::Read(value) | Self::Inferred(value) => Some(value),
            Self::Unknown => None,
        }
    }
}

/// How often a field was given by both the page and the server, and how often they differed.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Tally {
    pub compared: usize,
    pub differing: usize,
}

/// What came up in reading some items.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Findings {
    pub tallies: BTreeMap<&'static str, Tally>,
    /// Fields in which the page plainly showed something else than the server had just sent.
    overruled: BTreeSet<&'static str>,
    unknown: BTreeSet<&'static str>,
    has_ambiguous_date: bool,
    has_repeated_hour: bool,
    pub has_assumed_zone: bool,
    pub(super) has_unseen_text: bool,
    pub(super) has_body_from_response: bool,
}

impl Findings {
    /// The one rule for every field. `is_current` says that the server's value came for this very look at the page;
    /// an older one gives way to what the page plainly shows, since Outlook pushes changes.
    pub fn join_by<T>(
        &mut self,
        field: &'static str,
        shown: Shown<T>,
        (sent, is_current): (Option<T>, bool),
        agree: impl Fn(&T, &T) -> bool,
    ) -> Option<T> {
        let is_plain = matches!(shown, Shown::Read(_));
        let (shown, sent) = match (shown.value(), sent) {
            (Some(shown), Some(sent)) => (shown, sent),
            (shown, sent) => return shown.or(sent),
        };
        let is_same = agree(&shown, &sent);
        if !is_same && is_plain && !is_current {
            return Some(shown);
        }
        let tally = self.tallies.entry(field).or_default();
        tally.compared += 1;
        if is_same {
            return Some(shown);
        }
        tally.differing += 1;
        if is_plain {
            self.overruled.insert(field);
        }
        Some(sent)
    }

    /// As `join_by`, for a field that ought to be known.
    pub fn join<T: PartialEq>(&mut self, field: &'static str, shown: Shown<T>, sent: (Option<T>, bool)) -> Option<T> {
        let joined = self.join_by(field, shown, sent, T::eq);
        self.require(field, joined)
    }

    pub fn require<T>(&mut self, field: &'static str, value: Option<T>) -> Option<T> {
        self.unknown.extend(value.is_none().then_some(field));
        value
    }

    /// When something was received. The server gives the seconds.
    pub fn time(&mut self, stamp: Option<&Stamp>, sent: Option<jiff::Timestamp>, clock: &Clock) -> Option<Moment> {
        self.has_assumed_zone |= clock.is_assumed;
        if let Some(at) = sent {
            let fits = stamp.map(|stamp| stamp.could_be(at, clock));
            self.join_by("received_at", Shown::read(fits), (Some(true), true), bool::eq);
            return Some(clock.moment(at));
        }
        let wall = stamp.and_then(|stamp| stamp.wall_clock(clock.order));
        self.has_repeated_hour |= wall.is_some_and(|wall| clock.is_repeated(wall));
        let has_two_readings = |stamp: &Stamp| stamp.time.is_some() && stamp.days(clock.order).len() <= 3;
        if wall.is_none() && stamp.is_some_and(has_two_readings) {
            self.has_ambiguous_date = true;
            return None;
        }
        Moment::from_wall_clock(self.require("received_at", wall)?, &clock.zone)
    }

    pub fn has_overruled(&self) -> bool {
        !self.overruled.is_empty()
    }

    pub fn add(&mut self, other: &Self) {
        for (field, more) in &other.tallies {
            let tally = self.tallies.entry(field).or_default();
            tally.compared += more.compared;
            tally.differing += more.differing;
        }
        self.overruled.extend(&other.overruled);
        self.unknown.extend(&other.unknown);
        self.has_ambiguous_date |= other.has_ambiguous_date;
        self.has_repeated_hour |= other.has_repeated_hour;
        self.has_assumed_zone |= other.has_assumed_zone;
        self.has_unseen_text |= other.has_unseen_text;
        self.has_body_from_response |= other.has_body_from_response;
    }

    pub fn gap(&self) -> Option<Gap> {
        let message = "part of a message is in a frame that we cannot read, and is missing from body_text";
        self.has_unseen_text.then(|| Gap::Incomplete(message.into()))
    }

    pub fn warnings(&self, clock: &Clock) -> Vec<Warning> {
        let listed = |fields: &BTreeSet<&str>| fields.iter().copied().collect::<Vec<_>>().join(", ");
        let zone = clock.zone.iana_name().unwrap_or("unnamed");
        let all = [
            (self.has_assumed_zone, WarningCode::TimeZoneAssumed, format!("the mailbox's time zone is unknown, so times are read in this machine's ({zone}). Set OUTLOOK_TIME_ZONE")),
            (self.has_ambiguous_date, WarningCode::DateAmbiguous, "some dates could be day-first or month-first, so received_at is null. Set OUTLOOK_DATE_FORMAT, for example to dd/MM/yyyy".into()),
            (self.has_repeated_hour, WarningCode::Unverified, "some mail came in the hour that repeats when daylight saving ends, and may be an hour later than received_at".into()),
            (self.has_body_from_response, WarningCode::MarkupChanged, "the page shows a \"body\" where we cannot read it, so it was taken from Outlook's response".into()),
            (!self.unknown.is_empty(), WarningCode::FieldsUnknown, format!("the page does not give {} for some items, so they are null", listed(&self.unknown))),
            (!self.overruled.is_empty(), WarningCode::Unverified, format!("the page and Outlook's response differ on {} for some items, and the response's value is given. `outlook doctor` counts them", listed(&self.overruled))),
        ];
        all.into_iter().filter(|(applies, ..)| *applies).map(|(_, code, message)| Warning::new(code, message)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_inference_never_beats_the_server_and_an_overruled_page_is_reported() {
        for (shown, sent, is_current, joined, is_reported) in [
            (Shown::Inferred(1), Some(2), false, Some(2), false),
            (Shown::Read(1), Some(2), true, Some(2), true),
            (Shown::Read(1), Some(2), false, Some(1), false),
            (Shown::Read(1), None, true, Some(1), false),
            (Shown::Unknown, Some(2), false, Some(2), false),
            (Shown::Unknown, None, true, None, true),
        ] {
            let mut findings = Findings::default();
            assert_eq!(findings.join("field", shown, (sent, is_current)), joined);
            assert_eq!(findings.warnings(&Clock::utc()).len(), usize::from(is_reported), "{shown:?} {sent:?}");
        }
    }
}
