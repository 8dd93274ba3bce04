//! Turns tiles into events, from their labels where those are English and from the responses where not.

use jiff::{
    Timestamp,
    civil::DateTime,
    tz::{Offset, TimeZone},
};

use super::{Tile, label::Label};
use crate::{
    model::{Event, EventId, Rsvp, ShowAs},
    page::{
        dates::Clock,
        witness::{EventFact, Witness},
        words,
    },
};

/// An event, with what is needed to place it and to find it again.
#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    pub event: Event,
    pub item_id: Option<String>,
    /// When it really begins and ends. An all-day event's days are the mailbox's.
    pub span: (Timestamp, Timestamp),
    /// Its start on the mailbox's clock.
    pub wall_start: DateTime,
    /// Whether the latest response has it, at this time and under this name.
    pub is_witnessed: bool,
}

pub fn utc_text(at: Timestamp) -> String {
    format!("{at:.3}")
}

fn from_fact(fact: &EventFact, clock: &Clock) -> Option<Label> {
    let is_all_day = fact.is_all_day?;
    // An all-day event can come as midnight in any zone, so its date is the nearest midnight's.
    let wall = |at: Timestamp| {
        let local = clock.zone.to_datetime(at);
        let is_utc_midnight = at.as_second() % 86_400 == 0;
        match (is_all_day, is_utc_midnight) {
            (true, true) if local.time() != jiff::civil::Time::midnight() => Some(Offset::UTC.to_datetime(at)),
            (true, _) if local.hour() >= 12 => Some(local.date().tomorrow().ok()?.into()),
            (true, _) => Some(local.date().into()),
            (false, _) => Some(local),
        }
    };
    Some(Label {
        subject: fact.subject.clone().unwrap_or_default(),
        start: wall(fact.start)?,
        end: wall(fact.end)?,
        is_all_day,
        location: fact.location.clone(),
        organizer: fact.organizer.clone(),
        show_as: fact.show_as,
        is_recurring: false,
        is_private: false,
        is_cancelled: false,
    })
}

impl Entry {
    /// Nothing, when neither the label nor a response can be read. A series can have one id for several days.
    pub fn read(tile: &Tile, clock: &Clock, witness: &Witness) -> Vec<Self> {
        let facts = tile.item_id.as_deref().map_or(&[][..], |id| witness.events(id));
        let Some(label) = Label::parse(&tile.label, tile.tooltip.as_deref()) else {
            return facts
                .iter()
                .filter_map(|fact| Self::new(tile, from_fact(fact, clock)?, false, Some(fact), clock))
                .collect();
        };
        let is_same = |fact: &&EventFact| {
            let apart = clock.zone.to_datetime(fact.start).duration_since(label.start).as_mins().abs();
            if label.is_all_day || clock.is_assumed { apart <= 14 * 60 && apart % 15 == 0 } else { apart == 0 }
        };
        Self::new(tile, label.clone(), true, facts.iter().find(is_same), clock).into_iter().collect()
    }

    fn new(tile: &Tile, label: Label, is_from_page: bool, fact: Option<&EventFact>, clock: &Clock) -> Option<Self> {
        let in_zone =
            |zone: &TimeZone| Some((zone.to_timestamp(label.start).ok()?, zone.to_timestamp(label.end).ok()?));
        let span =
            fact.filter(|_| !label.is_all_day).map(|fact| (fact.start, fact.end)).or_else(|| in_zone(&clock.zone))?;
        let (start, end) = if label.is_all_day { in_zone(&TimeZone::UTC)? } else { span };
        let state = |shown: bool, field: fn(&EventFact) -> Option<bool>| {
            let witnessed = fact.and_then(field);
            if is_from_page { Some(shown || witnessed == Some(true)) } else { witnessed }
        };
        let by_show_as = match label.show_as {
            _ if words::DECLINED_SUBJECT.begin(&label.subject) => Rsvp::Declined,
            Some(ShowAs::Tentative) => Rsvp::Tentative,
            Some(ShowAs::Busy | ShowAs::Free | ShowAs::Oof) => Rsvp::Accepted,
            _ => Rsvp::Unknown,
        };
        let is_witnessed =
            fact.is_some_and(|fact| fact.subject.as_ref().is_none_or(|subject| label.subject.ends_with(subject)));
        let event = Event {
            id: String::new(),
            start_time: utc_text(start),
            end_time: utc_text(end),
            duration_minutes: (end.as_second() - start.as_second()) / 60,
            is_online_meeting: label.location.as_deref().is_some_and(|place| words::ONLINE_PLACE.occur_in(place))
                || fact.is_some_and(|fact| fact.join_url.is_some()),
            is_all_day: label.is_all_day,
            is_recurring: state(label.is_recurring, |fact| fact.is_recurring),
            response_status: fact.and_then(|fact| fact.response).unwrap_or(by_show_as),
            show_as: label.show_as,
            is_cancelled: state(label.is_cancelled, |fact| fact.is_cancelled),
            is_private: state(label.is_private, |fact| fact.is_private),
            subject: label.subject,
            organizer: label.organizer,
            location: label.location,
        };
        Some(Self { event, item_id: tile.item_id.clone(), span, wall_start: label.start, is_witnessed })
    }

    pub fn add_to(self, entries: &mut Vec<Self>) {
        if !entries.iter().any(|known| known.is_same_as(&self)) {
            entries.push(self);
        }
    }

    /// One event can be in the page more than once, and in two weeks.
    pub fn is_same_as(&self, other: &Self) -> bool {
        match (&self.item_id, &other.item_id) {
            (Some(own), Some(others)) => own == others && self.span.0 == other.span.0,
            _ => {
                self.span.0 == other.span.0
                    && self.event.subject == other.event.subject
                    && self.event.organizer == other.event.organizer
                    && self.event.location == other.event.location
            }
        }
    }
}

/// Sorts into time order, all-day events first on their day, and gives each its id.
pub fn give_ids(entries: &mut [Entry]) {
    entries.sort_by_cached_key(|entry| {
        (
            entry.wall_start.date(),
            !entry.event.is_all_day,
            entry.span,
            entry.event.subject.clone(),
            entry.item_id.clone(),
        )
    });
    let ids: Vec<_> = entries
        .iter()
        .map(|entry| EventId {
            subject: entry.event.subject.clone(),
            start_time: entry.event.start_time.clone(),
            item: None,
        })
        .collect();
    for (at, entry) in entries.iter_mut().enumerate() {
        let twins_before = ids[..at].iter().filter(|id| **id == ids[at]).count();
        let has_twin = twins_before > 0 || ids[at + 1..].contains(&ids[at]);
        let item = has_twin.then(|| entry.item_id.clone().unwrap_or_else(|| (twins_before + 1).to_string()));
        entry.event.id = serde_json::json!(EventId { item, ..ids[at].clone() }).to_string();
    }
}
