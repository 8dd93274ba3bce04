//! Finds one event by its id, and reads its peek card and its full view.

use std::rc::Rc;

use jiff::{Timestamp, tz::Offset};

use super::Calendar;
use crate::{
    apps::{Job, driver::Driver, operation::EventDetail, wait::Steady},
    browser::Topic,
    error::{Caveat, Code, Error, Result},
    model::{EventDetails, EventId, EventNotes},
    page::{
        calendar::{Entry, EventView, Peek, give_ids},
        dates::Clock,
    },
};

const EVENT: &[Topic] = &[Topic::Event];
const RENDERED_MS: u128 = 200;
const NEVER_MS: u128 = 3_000;

/// outlook-web-skill cut a subject at its first comma, and wrote the mailbox's clock time as if it were UTC.
fn is_legacy_match(entry: &Entry, id: &EventId, start: Timestamp) -> bool {
    let subject = id.subject.trim();
    let is_named =
        entry.event.subject.strip_prefix(subject).is_some_and(|rest| rest.is_empty() || rest.starts_with(','));
    is_named && entry.wall_start == Offset::UTC.to_datetime(start)
}

impl Calendar {
    async fn find(&mut self, job: &Job, driver: &Driver, clock: &Clock, id: &EventId) -> Result<Entry> {
        let start: Timestamp = id
            .start_time
            .parse()
            .map_err(|_| Error::invalid(format!("the id's start_time \"{}\" is not a time", id.start_time)))?;
        let mut entries: Vec<Entry> = Vec::new();
        let mut seen_days = Vec::new();
        for day in [clock.zone.to_datetime(start).date(), Offset::UTC.to_datetime(start).date()] {
            if seen_days.contains(&day) {
                continue;
            }
            seen_days = self.show(job, driver, day).await?.days;
            entries = self.read_week(job, driver, clock, |_| false).await?.entries;
            give_ids(&mut entries);
            let own_id = |entry: &Entry| serde_json::from_str::<EventId>(&entry.event.id).ok();
            let is_exact = |entry: &&Entry| {
                let is_item = id.item.is_none()
                    || id.item == entry.item_id
                    || own_id(entry).is_some_and(|own| own.item == id.item);
                entry.event.subject == id.subject && entry.event.start_time.parse().ok() == Some(start) && is_item
            };
            let mut matches: Vec<_> = entries.iter().filter(is_exact).collect();
            if matches.is_empty() && id.item.is_none() {
                matches = entries.iter().filter(|entry| is_legacy_match(entry, id, start)).collect();
            }
            if matches.len() > 1 {
                job.warn(
                    Caveat::Unverified,
                    "several events fit this id, and this is the first. `outlook calendar` gives each an id of its own",
                );
            }
            if let Some(found) = matches.first() {
                return Ok((*found).clone());
            }
        }
        let count = entries.len();
        Err(Error::new(
            Code::EventNotFound,
            format!(
                "none of the {count} events of that week has this id. It may have moved: take a new id from `outlook calendar`"
            ),
        ))
    }

    pub async fn open_card(&mut self, job: &Job, wanted: &EventDetail) -> Result<(Rc<Driver>, Entry, Peek)> {
        let driver = self.begin(job).await?;
        let clock = self.clock(job, &self.grid_when(job, &driver, 0, |_| true).await?);
        let entry = self.find(job, &driver, &clock, &wanted.id).await?;
        // Until the card is closed again.
        self.is_trusted = false;
        let peek = self.peek(job, &driver, &clock, &entry).await?;
        Ok((driver, entry, peek))
    }

    pub async fn detail(&mut self, job: &Job, wanted: &EventDetail) -> Result<EventDetails> {
        let (driver, entry, peek) = self.open_card(job, wanted).await?;
        let mut notes = peek.notes;
        if wanted.full {
            let full = self.full_view(job, &driver).await?;
            notes = EventNotes {
                meeting_link: full.meeting_link.or(notes.meeting_link),
                body_text: full.body_text.or(notes.body_text),
                attendees: full.attendees,
                ..notes
            };
        }
        driver.escape().await?;
        self.is_trusted = !wanted.full;

        let witness = self.ears.witness();
        let facts = entry.item_id.as_deref().map_or(&[][..], |id| witness.events(id));
        if let Some(fact) = facts.iter().find(|fact| facts.len() == 1 || fact.start == entry.span.0) {
            notes.meeting_link = fact.join_url.clone().or(notes.meeting_link);
            if wanted.full && !fact.attendees.is_empty() {
                notes.attendees = fact.attendees.clone();
            }
        }
        if wanted.full && notes.attendees.is_empty() && notes.attendee_summary.is_some() {
            job.warn(
                Caveat::FieldsUnknown,
                "the event has attendees, but the page does not list them in a form that we can read",
            );
        }
        let mut event = entry.event;
        event.is_online_meeting |= peek.has_join_button || notes.meeting_link.is_some();
        Ok(EventDetails { event, notes })
    }

    async fn peek(&mut self, job: &Job, driver: &Driver, clock: &Clock, entry: &Entry) -> Result<Peek> {
        let mut mark = self.ears.mark();
        for _ in 0..4 {
            let tile = self.read_week(job, driver, clock, |shown| shown.is_same_as(entry)).await?.found;
            mark = self.ears.mark();
            if let Some(tile) = tile
                && driver.click(tile).await?
            {
                break;
            }
        }
        driver.keeps_dialogs.set(true);
        driver.reads_bodies.set(true);
        let mut wait = driver.wait(job, "the event's card").watching(mark, EVENT);
        let mut steady = Steady::new();
        loop {
            let peek = Peek::read(&*wait.next().await?).filter(|peek| peek.shows(&entry.event.subject));
            let is_waiting = self.ears.is_waiting(mark, EVENT);
            match (steady.millis((peek.clone(), is_waiting)), peek) {
                _ if is_waiting => {}
                (RENDERED_MS.., Some(peek)) => return Ok(peek),
                (NEVER_MS.., None) => return Err(Error::ui_changed("the event's card did not open")),
                _ => {}
            }
        }
    }

    async fn full_view(&self, job: &Job, driver: &Driver) -> Result<EventNotes> {
        let mark = self.ears.mark();
        if !driver.click_found(job, |page| Peek::read(page)?.view_event).await? {
            return Err(Error::ui_changed("the event's card has no \"View event\" button"));
        }
        let mut wait = driver.wait(job, "the event").watching(mark, EVENT);
        let mut steady = Steady::new();
        loop {
            let view = EventView::read(&*wait.next().await?);
            let is_waiting = self.ears.is_waiting(mark, EVENT);
            match (steady.millis((view.clone(), is_waiting)), view) {
                _ if is_waiting => {}
                (still_ms, Some(view)) if still_ms > if view.has_body { RENDERED_MS } else { NEVER_MS / 3 } => {
                    if view.is_editor {
                        job.warn(Caveat::Unverified, "Outlook opened this event in its editor, which we read but do not touch, so some details may be missing");
                    }
                    return Ok(view.notes);
                }
                (NEVER_MS.., None) => return Err(Error::ui_changed("the event's full view did not open")),
                _ => {}
            }
        }
    }
}
