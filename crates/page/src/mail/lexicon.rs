//! Learns from the rows seen so far what this mailbox's buttons are called, and so reads states in a language that we
//! do not know.

use std::collections::{BTreeSet, HashMap, HashSet};

use jiff::Timestamp;

use super::{ListView, ShownRow};
use crate::{join::Shown, model::DateOrder};

#[derive(Debug, Default)]
pub struct Lexicon {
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

pub(super) struct States {
    pub read: Shown<bool>,
    pub flagged: Shown<bool>,
    pub important: Shown<bool>,
    pub attachments: Shown<bool>,
    pub is_pinned: bool,
    /// How many of the flag and pin buttons are active, with no word that we know to say which.
    unnamed_active: Option<usize>,
}

impl States {
    /// A pinned row is compact in its folder. Among search results it is like any other, and only its button tells.
    pub fn is_pinned_result(&self, sent_flag: Option<bool>) -> Option<bool> {
        match self.unnamed_active {
            _ if self.is_pinned => Some(true),
            Some(1) => sent_flag.map(|is_flagged| !is_flagged),
            active => Some(active > Some(1)),
        }
    }
}

impl Lexicon {
    pub fn learn_folders<'a>(&mut self, names: impl IntoIterator<Item = &'a str>) {
        self.folder_names.extend(names.into_iter().map(str::to_owned));
    }

    pub fn learn(&mut self, view: &ListView, now: Option<Timestamp>) {
        for row in &view.rows {
            self.has_seen_stamps |= !row.is_compact;
            if row.marks.is_plain() {
                self.toggle_when_read = row.read_toggle.clone().or(self.toggle_when_read.take());
            }
            if row.marks.is_understood() && !row.marks.flagged && !row.marks.pinned {
                self.plain_actions = Some(row.actions.clone());
            }
            if let Some(toggle) = row.read_toggle.as_ref().filter(|_| self.toggle_weights.len() < 8) {
                self.toggle_weights.entry(toggle.clone()).or_default().extend(row.weight);
            }
            let folder_tags = row.tags.iter().filter(|tag| self.folder_names.contains(&tag.text));
            self.folder_tag_places.extend(folder_tags.map(|tag| tag.place.clone()));
            if self.date_order.is_none() {
                self.date_order = row.full_stamp(now).and_then(|stamp| stamp.proven_order());
            }
        }
    }

    /// The folder that a search result names.
    pub(super) fn folder_tag(&self, row: &ShownRow) -> Option<String> {
        let mut tags = row.tags.iter();
        let tag = tags.find(|tag| self.folder_names.contains(&tag.text) || self.folder_tag_places.contains(&tag.place));
        tag.map(|tag| tag.text.clone())
    }

    /// With one name on the rows that are read, the other is on those that are not. Labels and bold type tell which.
    fn toggle_says_read(&self, toggle: &str) -> Option<bool> {
        if self.toggle_weights.len() > 2 {
            return None;
        }
        let by_weight = || {
            let own = self.toggle_weights.get(toggle)?;
            let other = self.toggle_weights.iter().find(|(name, _)| *name != toggle)?.1;
            (own.last()? < other.first()? || other.last()? < own.first()?).then(|| own.first() < other.first())
        };
        self.toggle_when_read.as_ref().map(|when_read| when_read == toggle).or_else(by_weight)
    }

    pub(super) fn states(&self, row: &ShownRow) -> States {
        let marks = row.marks;
        // In English too, an unknown word may be a state's new name.
        let is_understood = marks.is_understood();
        let read = Shown::read(marks.read.or(is_understood.then_some(true)))
            .or_infer(row.read_toggle.as_ref().and_then(|toggle| self.toggle_says_read(toggle)));
        let is_pinned = marks.pinned || (row.is_compact && self.has_seen_stamps && !is_understood);
        // The flag and pin buttons change their names when they are active.
        let plain = self.plain_actions.as_ref().filter(|plain| !plain.is_empty() && plain.len() == row.actions.len());
        let active = plain.map(|plain| row.actions.iter().filter(|action| !plain.contains(action)).count());
        let flag_is_active = active.map(|active| active > usize::from(is_pinned));

        // Each state takes at least a word. If the structure accounts for all the unknown words, there is no other state.
        let explained = [
            read.value() == Some(false) && !marks.unread,
            row.is_thread && !marks.other,
            is_pinned && !marks.pinned,
            flag_is_active == Some(true) && !marks.flagged,
            row.has_file_chip && !marks.attachments,
        ];
        let explained = marks.unworded + explained.into_iter().filter(|state| *state).count();
        let is_explained = marks.unknown_words.is_some_and(|words| words <= explained);
        let plainly = |is_so: bool| Shown::read((is_so || is_understood).then_some(is_so));
        let absent = is_explained.then_some(false);
        States {
            read: read.or_infer(is_explained.then_some(true)),
            flagged: plainly(marks.flagged).or_infer(flag_is_active.or(absent)),
            important: plainly(marks.important).or_infer(absent),
            attachments: plainly(marks.attachments || row.has_file_chip).or_infer(absent),
            is_pinned,
            unnamed_active: active.filter(|_| !is_understood),
        }
    }
}
