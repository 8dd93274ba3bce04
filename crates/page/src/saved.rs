//! Reads everything that a saved page holds, for `inspect`.

use schemars::JsonSchema;
use serde::Serialize;

use super::{
    Snapshot,
    calendar::{Entry, EventReader, Grid, give_ids},
    dates::Clock,
    join::Findings,
    locators,
    mail::{FolderTree, Lexicon, ListView, MessageReader, Pane, RowReader, Setting, ShownRow, name_rows},
    responses::Records,
    teams,
};
use crate::{
    error::{Warning, WarningCode},
    model::{Activity, Chat, ChatMessage, Event, Folder, Message, Person, Row},
};

#[derive(Default, Serialize, JsonSchema)]
pub struct Contents {
    pub rows: Vec<Row>,
    folders: Vec<Folder>,
    pub messages: Vec<Message>,
    events: Vec<Event>,
    activity: Vec<Activity>,
    chats: Vec<Chat>,
    /// The open conversation of Teams, newest first.
    chat_messages: Vec<ChatMessage>,
}

fn distinct<T>(strip: Option<teams::Strip<T>>, warnings: &mut Vec<Warning>) -> Vec<T> {
    let has_unreadable = strip.as_ref().is_some_and(|strip| strip.unreadable > 0);
    warnings
        .extend(has_unreadable.then(|| Warning::new(WarningCode::Incomplete, "some items in Teams could not be read")));
    let mut seen = std::collections::HashSet::new();
    let items = strip.into_iter().flat_map(|strip| strip.items);
    items.filter(|item| seen.insert(item.id.clone())).map(|item| item.value).collect()
}

struct Inspection<'a> {
    page: &'a Snapshot,
    clock: Clock,
    records: &'a Records,
    contents: Contents,
    findings: Findings,
    warnings: Vec<Warning>,
}

impl Inspection<'_> {
    fn lacks(&mut self, what: &str) {
        self.warnings.push(Warning::new(WarningCode::Incomplete, what));
    }

    fn read_list(&mut self, list: &ListView) {
        let is_teams = self.page.has(&locators::CHAT) || self.page.has(&locators::CHAT_LIST);
        let tree = (!is_teams).then(|| FolderTree::read(self.page, None)).flatten().unwrap_or_default();
        self.warnings.extend(tree.doubts());
        let (records, mut lexicon) = (self.records, Lexicon::default());
        lexicon.learn_folders(tree.folders.iter().map(|found| found.folder.name.as_str()));
        lexicon.learn(list, None);
        self.clock.order = self.clock.order.or(lexicon.date_order);

        let selected = tree.selected().map(|found| &found.folder);
        let name = selected.map(|folder| folder.name.clone()).or(tree.selected_favourite.clone());
        let path = selected.map(|folder| folder.path.as_str()).filter(|_| !list.shows_results);
        let setting = Setting {
            folder: name.filter(|_| !list.shows_results),
            names: tree.names_in(path, list, &records.account),
            owner: Person { name: None, address: tree.account.clone() },
            ..Setting::default()
        };
        let reader = RowReader { clock: &self.clock, lexicon: &lexicon, records, setting: &setting };
        let mut seen = std::collections::HashSet::new();
        for shown in list.rows.iter().filter(|row| seen.insert(&row.identity) || !list.shows_results) {
            let reading = reader.read(shown, false);
            self.findings.add(&reading.findings);
            self.contents.rows.push(reading.row);
        }
        self.contents.folders = tree.folders.into_iter().map(|found| found.folder).collect();
    }

    fn read_pane(&mut self, pane: &Pane, list: &ListView) {
        let is_open = |row: &&ShownRow| {
            pane.shows(&row.id).filter(|_| !row.id.is_empty()).unwrap_or(row.is_selected && row.subject == pane.subject)
        };
        let open = list.rows.iter().find(is_open);
        let senders: Vec<_> = (self.contents.rows.iter())
            .map(|row| Person { name: row.from.clone(), address: row.from_address.clone() })
            .filter(|sender| open.is_some_and(|row| row.names == sender.name))
            .collect();
        let has_cards = pane.parts.iter().any(|part| !part.cards.is_empty());
        let row = list.rows.iter().zip(&self.contents.rows).find(|(shown, _)| Some(*shown) == open).map(|(_, row)| row);
        // A fragment has only its pane to say so.
        let row_has_none = list.rows.is_empty() || row.is_some_and(|row| row.has_attachments == Some(false));
        let reader = MessageReader {
            id: open.map(|row| row.id.as_str()).filter(|id| !id.is_empty()),
            clock: &self.clock,
            records: open.map_or(&[], |row| self.records.thread(&row.id)),
            senders: &senders,
            cards_are_drawn: has_cards || row_has_none,
        };
        let messages = reader.read(pane, &mut self.findings).into_iter();
        self.contents.messages = messages.map(|open| Message { containers: Vec::new(), ..open.message }).collect();
        if pane.parts.len().max(pane.size.unwrap_or_default()) > self.contents.messages.len() {
            self.lacks("some messages of the thread were folded when the page was saved");
        }
    }

    /// Says whether the page shows a calendar that we can read.
    fn read_calendar(&mut self, mut grid: Grid) -> bool {
        let reader = EventReader { clock: &self.clock, records: self.records, since: 0, is_current: true };
        reader.name_tiles(&mut grid);
        let read: Vec<_> = grid.tiles.iter().map(|tile| reader.read(tile)).collect();
        let has_unreadable = read.iter().any(Vec::is_empty);
        let mut entries: Vec<Entry> = Vec::new();
        read.into_iter().flatten().for_each(|entry| entry.add_to(&mut entries));
        give_ids(&mut entries);
        entries.iter().for_each(|entry| self.findings.add(&entry.findings));
        self.findings.has_assumed_zone |= self.clock.is_assumed && !entries.is_empty();
        if has_unreadable {
            self.lacks("the page has events whose labels cannot be read");
        }
        if let Some(count) = grid.count.as_ref().filter(|count| count.events > entries.len()) {
            self.lacks(&format!("the page counts {} events, and only {} could be read", count.events, entries.len()));
        }
        self.contents.events = entries.into_iter().map(|entry| entry.event).collect();
        !grid.days.is_empty() && !has_unreadable
    }

    fn read_teams(&mut self) {
        let contents = &mut self.contents;
        contents.chats = distinct(teams::chats(self.page), &mut self.warnings);
        contents.activity = distinct(teams::activity(self.page), &mut self.warnings);
        teams::infer_senders(&mut contents.activity, contents.chats.iter().map(|chat| chat.name.clone()).collect());
        let conversation = teams::messages(self.page);
        if conversation.as_ref().is_some_and(|strip| strip.unsent > 0) {
            self.warnings.push(teams::unsent_warning());
        }
        contents.chat_messages = teams::name_authors(distinct(conversation, &mut self.warnings));
        contents.chat_messages.reverse();
        self.warnings.extend(teams::unknown_fields(&contents.activity, &contents.chat_messages));
    }
}

impl Contents {
    fn is_empty(&self) -> bool {
        let Self { rows, folders, messages, events, activity, chats, chat_messages } = self;
        rows.len() + folders.len() + messages.len() + events.len() + activity.len() + chats.len() + chat_messages.len()
            == 0
    }

    /// `records` are what the page received, where that was kept. `None` when the page is not one that we can read.
    pub fn read(page: &Snapshot, records: &Records, clock: Clock) -> Option<(Self, Vec<Warning>)> {
        let mut found = Inspection {
            page,
            clock,
            records,
            contents: Self::default(),
            findings: Findings::default(),
            warnings: Vec::new(),
        };
        let mut list = ListView::read(page).unwrap_or_default();
        name_rows(&mut list.rows, records, &found.clock);
        found.read_list(&list);
        if let Some(pane) = Pane::read(page) {
            found.read_pane(&pane, &list);
        }
        // An invitation in the reading pane has a tile too.
        let grid = page.attempt(|| {
            Grid::read(page).filter(|_| found.contents.messages.is_empty() || page.has(&locators::SURFACE))
        });
        let shows_calendar = found.read_calendar(grid.unwrap_or_default());
        found.read_teams();
        if page.was_cut {
            found.lacks("the page has more elements than we read, so its end is missing");
            found.contents.messages.iter_mut().last().into_iter().for_each(|message| message.truncated = true);
        }
        if !found.contents.is_empty() && page.has(&locators::LIST) && !list.has_content() {
            found.lacks("the message list shows neither rows that we can read nor that it is empty");
        }
        let is_known = !found.contents.is_empty() || list.says_empty || shows_calendar || page.has(&locators::EDITOR);
        found.warnings.extend(found.findings.gap().and_then(|gap| gap.warning()));
        let warnings = [found.findings.warnings(&found.clock), found.warnings, page.markup_warnings()].concat();
        is_known.then_some((found.contents, warnings))
    }
}
