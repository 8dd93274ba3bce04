//! Turns shown rows into rows: times, states and folders, from words where we know them and from structure where not.

use std::collections::{BTreeSet, HashMap, HashSet};

use jiff::Timestamp;

use super::{ListView, ShownRow};
use crate::{
    error::{Caveat, Warning},
    model::{DateOrder, Moment, Row, add_days, is_address, midnight},
    page::{
        dates::{self, Clock, Stamp},
        witness::{MailFact, Witness},
        words,
    },
};

/// What the rows seen so far have taught us about this mailbox's language and formats.
#[derive(Debug, Default)]
pub struct Lexicon {
    is_english: bool,
    pub date_order: Option<DateOrder>,
    /// The read toggle's name on a row that is read.
    toggle_when_read: Option<String>,
    /// The font weights of the rows that have each name on their read toggle.
    toggle_weights: HashMap<String, BTreeSet<usize>>,
    /// The buttons of a row that is neither flagged nor pinned.
    plain_actions: Option<Vec<String>>,
    folder_names: HashSet<String>,
    folder_tag_places: HashSet<String>,
    has_seen_stamps: bool,
}

impl Lexicon {
    pub fn learn_folders<'a>(&mut self, names: impl IntoIterator<Item = &'a str>) {
        self.folder_names.extend(names.into_iter().map(str::to_owned));
    }

    pub fn learn(&mut self, view: &ListView, now: Option<Timestamp>) {
        self.is_english |= view.is_english;
        for row in &view.rows {
            self.has_seen_stamps |= row.stamp.is_some();
            // A label with nothing before the names has no state, in any language.
            if row.prefix.as_deref() == Some("") {
                self.toggle_when_read = row.read_toggle.clone().or(self.toggle_when_read.take());
                self.plain_actions = Some(row.actions.clone());
            }
            if let Some(toggle) = row.read_toggle.as_ref().filter(|_| self.toggle_weights.len() < 8) {
                self.toggle_weights.entry(toggle.clone()).or_default().extend(row.weight);
            }
            let folder_tags = row.tags.iter().filter(|(text, _)| self.folder_names.contains(text));
            self.folder_tag_places.extend(folder_tags.map(|(_, place)| place.clone()));
            if self.date_order.is_none() {
                self.date_order = full_stamp(row, now).and_then(|stamp| stamp.proven_order());
            }
        }
    }

    fn toggle_says_read(&self, toggle: &str) -> Option<bool> {
        if words::MARK_AS_READ.is(toggle) || words::MARK_AS_UNREAD.is(toggle) {
            return Some(words::MARK_AS_UNREAD.is(toggle));
        }
        if self.toggle_weights.len() > 2 {
            return None;
        }
        // With one name on the rows that are read, the other is on those that are not. Their labels and their bold type tell which.
        let by_weight = || {
            let own = self.toggle_weights.get(toggle)?;
            let other = self.toggle_weights.iter().find(|(name, _)| *name != toggle)?.1;
            (own.last()? < other.first()? || other.last()? < own.first()?).then(|| own.first() < other.first())
        };
        self.toggle_when_read.as_ref().map(|when_read| when_read == toggle).or_else(by_weight)
    }
}

fn full_stamp(row: &ShownRow, now: Option<Timestamp>) -> Option<Stamp> {
    let mut stamp = Stamp::parse(row.stamp.as_ref()?)?;
    if let Some(now) = now.filter(|_| row.date.as_deref().is_some_and(dates::is_time_only)) {
        stamp.narrow_to(jiff::tz::Offset::UTC.to_datetime(now).date());
    }
    Some(stamp)
}

/// A row, with what else is known of it.
#[derive(Debug, Clone)]
pub struct Sighting {
    pub row: Row,
    /// The earliest and the latest that it can have been received.
    pub bounds: Option<(Timestamp, Timestamp)>,
    /// Whether the page shows it as today's, which holds in any zone.
    pub is_shown_as_today: bool,
    /// The read state in the response, which an opened message does not disturb.
    pub witnessed_read: Option<bool>,
    pub folder_path: Option<String>,
    pub doubts: Doubts,
}

/// What could not be established.
#[derive(Debug, Clone, Default)]
pub struct Doubts {
    pub(super) unknown_fields: BTreeSet<&'static str>,
    pub(super) ambiguous_date: bool,
    pub(super) repeated_hour: bool,
    pub assumed_zone: bool,
}

impl Doubts {
    pub fn add(&mut self, other: &Self) {
        self.unknown_fields.extend(&other.unknown_fields);
        self.ambiguous_date |= other.ambiguous_date;
        self.repeated_hour |= other.repeated_hour;
        self.assumed_zone |= other.assumed_zone;
    }

    pub fn warnings(&self, clock: &Clock) -> Vec<Warning> {
        let fields: Vec<_> = self.unknown_fields.iter().copied().collect();
        let zone = clock.zone.iana_name().unwrap_or("unnamed");
        let all = [
            (self.assumed_zone, Caveat::TimeZoneAssumed, format!("the mailbox's time zone is unknown, so times are read in this machine's ({zone}). Set OUTLOOK_TIME_ZONE")),
            (self.ambiguous_date, Caveat::DateAmbiguous, "some dates could be day-first or month-first, so received_at is null. Set OUTLOOK_DATE_FORMAT, for example to dd/MM/yyyy".into()),
            (self.repeated_hour, Caveat::Unverified, "some mail came in the hour that repeats when daylight saving ends, and may be an hour later than received_at".into()),
            (!fields.is_empty(), Caveat::FieldsUnknown, format!("the page does not give {} for some mail, so they are null there", fields.join(", "))),
        ];
        all.into_iter().filter(|(applies, ..)| *applies).map(|(_, code, message)| Warning::new(code, message)).collect()
    }

    /// When something was received. The response gives the seconds, if it agrees with the page.
    pub(super) fn time(&mut self, stamp: Option<&Stamp>, fact: Option<&MailFact>, clock: &Clock) -> Option<Moment> {
        self.assumed_zone |= clock.is_assumed;
        if let Some(at) = fact.and_then(|fact| fact.received_at) {
            return Some(clock.moment(at));
        }
        let wall = stamp.and_then(|stamp| stamp.wall_clock(clock.order));
        self.repeated_hour |= wall.is_some_and(|wall| clock.is_repeated(wall));
        if stamp.is_some_and(|stamp| stamp.time.is_some() && wall.is_none() && stamp.days(clock.order).len() <= 3) {
            self.ambiguous_date = true;
        } else if wall.is_none() {
            self.unknown_fields.insert("received_at");
        }
        Moment::from_wall_clock(wall?, &clock.zone)
    }
}

#[derive(Default)]
struct States {
    read: Option<bool>,
    flagged: Option<bool>,
    important: Option<bool>,
    pinned: Option<bool>,
    attachments: Option<bool>,
}

pub struct Reader<'a> {
    pub clock: &'a Clock,
    pub lexicon: &'a Lexicon,
    pub witness: &'a Witness,
}

impl Reader<'_> {
    /// `folder` is the folder that is listed. Search results carry their own.
    pub fn read(&self, shown: &ShownRow, folder: Option<&str>) -> Sighting {
        let clock = &Clock { order: self.clock.order.or(self.lexicon.date_order), ..self.clock.clone() };
        let stamp = full_stamp(shown, clock.now).or_else(|| Stamp::parse_short(shown.date.as_ref()?, clock.today()));
        let fact = self.fact(shown, stamp.as_ref());
        let mut doubts = Doubts::default();
        let received_at = doubts.time(stamp.as_ref(), fact, clock);
        let bounds = received_at.map(|moment| (moment.at, moment.at)).or_else(|| {
            let days = stamp.as_ref()?.days(clock.order);
            let end = midnight(add_days(*days.last()?, 1)?, &clock.zone)?;
            Some((midnight(*days.first()?, &clock.zone)?, Timestamp::from_second(end.as_second() - 1).ok()?))
        });
        let states = self.states(shown);
        let witnessed = |field: fn(&MailFact) -> Option<bool>| fact.and_then(field);
        let folder_fact = fact.and_then(|fact| self.witness.folder(fact.folder_id.as_ref()?));
        let is_folder_tag = |(text, place): &&(String, String)| {
            self.lexicon.folder_names.contains(text) || self.lexicon.folder_tag_places.contains(place)
        };
        let tag = shown.tags.iter().find(is_folder_tag).map(|(text, _)| text.clone());
        let mut row = Row {
            id: shown.id.clone(),
            from: shown.from.clone(),
            from_address: address(shown, fact),
            subject: shown.subject.clone(),
            date: shown.date.clone(),
            received_at,
            preview: shown.preview.clone(),
            is_read: states.read.or(witnessed(|fact| fact.is_read)),
            is_flagged: states.flagged.or(witnessed(|fact| fact.is_flagged)),
            is_important: states.important.or(witnessed(|fact| fact.is_important)),
            is_pinned: states.pinned,
            has_attachments: states.attachments.or(witnessed(|fact| fact.has_attachments)),
            folder: folder.map(str::to_owned).or(tag).or(folder_fact.map(|folder| folder.name.clone())),
            to: None,
        };
        if let Some(fact) = fact.filter(|fact| self.shows_recipients(shown, fact)) {
            (row.to, row.from, row.from_address) =
                (row.from.take(), fact.sender.short().map(str::to_owned), fact.sender.address.clone());
        }
        let fields = [
            ("from", row.from.is_none()),
            ("subject", row.subject.is_none()),
            ("is_read", row.is_read.is_none()),
            ("is_flagged", row.is_flagged.is_none()),
            ("is_important", row.is_important.is_none()),
            ("has_attachments", row.has_attachments.is_none()),
        ];
        doubts.unknown_fields.extend(fields.into_iter().filter(|(_, is_unknown)| *is_unknown).map(|(name, _)| name));
        Sighting {
            bounds,
            is_shown_as_today: shown.date.as_deref().is_some_and(dates::is_time_only),
            witnessed_read: witnessed(|fact| fact.is_read),
            folder_path: folder_fact
                .filter(|folder| row.folder.as_ref() == Some(&folder.name))
                .map(|folder| self.witness.folder_path(folder)),
            row,
            doubts,
        }
    }

    /// Whether the row shows what the latest response said of it, and not an older state.
    pub fn is_current(&self, shown: &ShownRow) -> bool {
        let stamp = shown.stamp.as_deref().and_then(Stamp::parse);
        let differs = |shown: Option<bool>, witnessed: Option<bool>| {
            shown.zip(witnessed).is_some_and(|(shown, witnessed)| shown != witnessed)
        };
        let states = self.states(shown);
        self.fact(shown, stamp.as_ref())
            .is_some_and(|fact| !differs(states.read, fact.is_read) && !differs(states.flagged, fact.is_flagged))
    }

    /// The record of this very row. One of another time is about another message of the thread, or is stale.
    fn fact(&self, shown: &ShownRow, stamp: Option<&Stamp>) -> Option<&MailFact> {
        let facts = self.witness.mail(&shown.id);
        let fits = |fact: &&MailFact| match (stamp, fact.received_at) {
            (Some(stamp), Some(at)) => stamp.could_be(at, self.clock),
            _ => fact.is_conversation || facts.len() == 1,
        };
        facts.iter().filter(fits).max_by_key(|fact| fact.is_conversation)
    }

    /// A row of my own mail names whom it went to.
    fn shows_recipients(&self, shown: &ShownRow, fact: &MailFact) -> bool {
        let is_mine = fact
            .sender
            .address
            .as_ref()
            .is_some_and(|address| self.witness.addresses.contains(&address.to_lowercase()));
        let names = shown.from.as_deref().unwrap_or_default();
        is_mine
            && fact.sender.short().is_some_and(|me| !names.contains(me))
            && fact.to.iter().any(|to| names.contains(to.as_str()))
    }

    fn states(&self, shown: &ShownRow) -> States {
        let lexicon = self.lexicon;
        let has_action = |words: words::Words| shown.actions.iter().any(|action| words.occur_in(action));
        let mut rest = shown.prefix.clone().unwrap_or_default();
        let [unread, important, attachments, flagged, pinned, other] = [
            words::UNREAD,
            words::IMPORTANT,
            words::HAS_ATTACHMENTS,
            words::FLAGGED,
            words::PINNED,
            words::OTHER_STATE,
        ]
        .map(|words| words.take_from(&mut rest));

        let read = if unread {
            Some(false)
        } else {
            shown.read_toggle.as_ref().and_then(|toggle| lexicon.toggle_says_read(toggle))
        };
        let is_pinned = pinned
            || has_action(words::UNPIN)
            || (shown.is_compact() && lexicon.has_seen_stamps && !lexicon.is_english);
        // The flag and pin buttons change their names when they are active.
        let active =
            lexicon.plain_actions.as_ref().filter(|plain| !plain.is_empty() && plain.len() == shown.actions.len());
        let active = active.map(|plain| shown.actions.iter().filter(|action| !plain.contains(action)).count());
        let flag_is_active = active.filter(|_| !lexicon.is_english).map(|active| active > usize::from(is_pinned));
        let is_flagged = flagged || has_action(words::UNFLAG) || flag_is_active == Some(true);

        // Each state takes at least a word. If the structure accounts for all the unknown words, there is no other state.
        let explained = [
            read == Some(false) && !unread,
            shown.is_thread && !other,
            is_pinned && !pinned,
            is_flagged && !flagged,
            shown.has_file_chip && !attachments,
        ];
        let is_understood = shown.prefix.is_some()
            && (lexicon.is_english
                || rest.split_whitespace().count() <= explained.into_iter().filter(|state| *state).count());
        let known = |is_so: bool| (is_so || is_understood).then_some(is_so);
        States {
            read: read.or(is_understood.then_some(true)),
            flagged: known(is_flagged).or(flag_is_active),
            important: known(important),
            pinned: Some(is_pinned),
            attachments: known(attachments || shown.has_file_chip),
        }
    }
}

/// The address of the latest sender. A thread's row names several, and its tooltip need not say which that is.
fn address(shown: &ShownRow, fact: Option<&MailFact>) -> Option<String> {
    let names = shown.from.as_deref().unwrap_or_default();
    let witnessed = fact
        .filter(|fact| fact.sender.short().is_some_and(|name| names.contains(name)))
        .and_then(|fact| fact.sender.address.clone());
    match &shown.addresses[..] {
        [only] if !names.contains("; ") => Some(only.clone()),
        [only] => witnessed.or(Some(only.clone())),
        _ => witnessed.or_else(|| is_address(names).then(|| names.to_owned())),
    }
}

#[cfg(test)]
mod tests {
    use jiff::tz::TimeZone;

    use super::*;
    use crate::page::{Snapshot, mail::FolderTree};

    fn rows(html: &str) -> Vec<Row> {
        let view = ListView::read(&Snapshot::new("", html)).unwrap();
        let clock = Clock {
            zone: TimeZone::UTC,
            is_assumed: false,
            order: None,
            now: Some("2026-11-02T20:00:00Z".parse().unwrap()),
        };
        let mut lexicon = Lexicon::default();
        lexicon.learn(&view, clock.now);
        let reader = Reader { clock: &clock, lexicon: &lexicon, witness: &Witness::default() };
        view.rows.iter().map(|row| reader.read(row, None).row).collect()
    }

    fn row(prefix: &str, toggle: &str, sender: &str, subject: &str) -> String {
        format!(
            "<div role=option data-convid=c aria-label='{prefix} {sender} {subject} 1:02 PM Hello'><button title='{toggle}'></button>
             <div><span title=a@example.com>{sender}</span></div><div><div><span>{subject}</span></div>
             <span title='11/2/2026 1:02 PM'>1:02 PM</span></div><div><span>Hello</span></div></div>"
        )
    }

    #[test]
    fn names_that_look_like_states_are_names() {
        let found = &rows(&row("", "Mark as unread", "Important Updates", "Unread 3/17 1:02 PM"))[0];
        assert_eq!(
            (found.from.as_deref(), found.subject.as_deref()),
            (Some("Important Updates"), Some("Unread 3/17 1:02 PM"))
        );
        assert_eq!(
            (found.is_read, found.is_important, found.preview.as_deref()),
            (Some(true), Some(false), Some("Hello"))
        );
        assert_eq!(found.received_at.unwrap().to_string(), "2026-11-02T13:02:00+00:00");
    }

    #[test]
    fn an_unknown_language_gives_what_structure_proves_and_no_more() {
        let found = rows(
            &[
                row("", "Zo", "A", "B"),
                row("Nuv", "Zi", "A", "C"),
                row("Nuv Gra", "Zi", "A", "D"),
                row("Gra", "Zo", "A", "E"),
            ]
            .concat(),
        );
        let states: Vec<_> = found.iter().map(|row| (row.is_read, row.is_important)).collect();
        assert_eq!(
            states,
            [(Some(true), Some(false)), (Some(false), Some(false)), (Some(false), None), (Some(true), None)]
        );
    }

    #[test]
    #[ignore = "reads OUTLOOK_EVAL_DIR"]
    fn the_captured_inbox_is_read() {
        let html = crate::testing::eval_file("captures/inbox.html");
        let found = rows(&html);
        assert_eq!(found.iter().map(|row| row.is_read.unwrap()).collect::<Vec<_>>(), [false, true, true]);
        for row in &found {
            assert!(
                row.from.is_some()
                    && row.from_address.is_some()
                    && row.subject.is_some()
                    && row.preview.is_some()
                    && row.received_at.is_some()
            );
            assert_eq!(row.has_attachments, Some(false));
        }
        let page = Snapshot::new("", &html);
        assert_eq!(FolderTree::read(&page, None).unwrap().folders.len(), 3);
        let pane = crate::page::mail::Pane::read(&page).unwrap();
        assert_eq!((&pane.subject, pane.parts[0].from.name.as_ref()), (&found[0].subject, found[0].from.as_ref()));
    }
}
