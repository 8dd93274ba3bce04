//! Everything that a saved page holds.

use schemars::JsonSchema;
use serde::Serialize;

use super::{
    Snapshot,
    calendar::{Entry, Grid, give_ids},
    dates::Clock,
    mail::{Doubts, FolderTree, Lexicon, ListView, Pane, Reader, read_messages},
    teams,
    witness::Witness,
};
use crate::{
    error::{Caveat, Warning},
    model::{Activity, Chat, Event, Folder, Message, Person, Row},
};

#[derive(Default, Serialize, JsonSchema)]
pub struct Contents {
    rows: Vec<Row>,
    folders: Vec<Folder>,
    messages: Vec<Message>,
    events: Vec<Event>,
    activity: Vec<Activity>,
    chats: Vec<Chat>,
}

fn distinct<T>(strip: Option<teams::Strip<T>>) -> Vec<T> {
    let mut seen = std::collections::HashSet::new();
    strip
        .into_iter()
        .flat_map(|strip| strip.items)
        .filter(|item| seen.insert(item.id.clone()))
        .map(|item| item.value)
        .collect()
}

impl Contents {
    /// `None` when the page is not one that we can read.
    pub fn read(page: &Snapshot, mut clock: Clock) -> Option<(Self, Vec<Warning>)> {
        let (mut contents, mut doubts, mut warnings) = (Self::default(), Doubts::default(), Vec::new());
        let (witness, mut lexicon) = (Witness::default(), Lexicon::default());
        let tree = FolderTree::read(page, None).filter(|_| teams::chats(page).is_none()).unwrap_or_default();
        let list = ListView::read(page).unwrap_or_default();
        lexicon.learn_folders(tree.folders.iter().map(|found| found.folder.name.as_str()));
        lexicon.learn(&list, None);
        clock.order = clock.order.or(lexicon.date_order);

        let folder = tree.selected().filter(|_| !list.shows_results).map(|found| found.folder.name.as_str());
        let mut seen = std::collections::HashSet::new();
        for shown in list.rows.iter().filter(|row| seen.insert(row.identity()) || !list.shows_results) {
            let sighting = Reader { clock: &clock, lexicon: &lexicon, witness: &witness }.read(shown, folder);
            doubts.add(&sighting.doubts);
            contents.rows.push(sighting.row);
        }
        if let Some(pane) = Pane::read(page) {
            let open = list
                .rows
                .iter()
                .find(|row| pane.shows(&row.id).unwrap_or(row.is_selected && row.subject == pane.subject));
            let senders: Vec<_> = contents
                .rows
                .iter()
                .map(|row| Person { name: row.from.clone(), address: row.from_address.clone() })
                .filter(|sender| open.is_some_and(|row| row.from == sender.name))
                .collect();
            contents.messages =
                read_messages(&pane, open.map(|row| row.id.as_str()), &clock, &[], &senders, &mut doubts)
                    .into_iter()
                    .map(|(_, message)| message)
                    .collect();
            if pane.parts.len() > contents.messages.len() {
                warnings.push(Warning::new(
                    Caveat::Incomplete,
                    "some messages of the thread were folded when the page was saved",
                ));
            }
        }
        contents.folders = tree.folders.into_iter().map(|found| found.folder).collect();

        let grid = Grid::read(page).unwrap_or_default();
        let mut entries: Vec<Entry> = Vec::new();
        let read: Vec<_> = grid.tiles.iter().map(|tile| Entry::read(tile, &clock, &witness)).collect();
        let unreadable = read.iter().filter(|entries| entries.is_empty()).count();
        read.into_iter().flatten().for_each(|entry| entry.add_to(&mut entries));
        give_ids(&mut entries);
        doubts.assumed_zone |= clock.is_assumed && !entries.is_empty();
        if unreadable > 0 || grid.loaded.is_some_and(|loaded| loaded > entries.len()) {
            warnings.push(Warning::new(
                Caveat::Incomplete,
                "the page has events that are hidden, or whose labels cannot be read",
            ));
        }
        contents.events = entries.into_iter().map(|entry| entry.event).collect();

        contents.chats = distinct(teams::chats(page));
        contents.activity = distinct(teams::activity(page));
        teams::infer_senders(&mut contents.activity, contents.chats.iter().map(|chat| chat.name.clone()).collect());
        if page.was_cut {
            warnings.push(Warning::new(
                Caveat::Incomplete,
                "the page has more elements than we read, so its end is missing",
            ));
            contents.messages.iter_mut().last().into_iter().for_each(|message| message.truncated = true);
        }
        let Self { rows, folders, messages, events, activity, chats } = &contents;
        let has_items = rows.len() + folders.len() + messages.len() + events.len() + activity.len() + chats.len() > 0;
        if has_items && page.has(&super::anchors::LIST) && !list.has_content() {
            warnings.push(Warning::new(
                Caveat::Incomplete,
                "the message list shows neither rows that we can read nor that it is empty",
            ));
        }
        let is_known = has_items
            || list.says_empty
            || (!grid.days.is_empty() && unreadable == 0)
            || page.has(&super::anchors::EDITOR);
        is_known.then(|| (contents, doubts.warnings(&clock).into_iter().chain(warnings).collect()))
    }
}
