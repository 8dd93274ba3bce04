//! Parses the pages that `inspect` does not read, with the warnings that their commands would give.

use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};

use super::{
    answers::{filled, handle},
    recording::{Area, COLLEAGUE, Recording, newest_menu},
};
use crate::{
    browser::RequestKind,
    error::{Warning, WarningCode},
    page::{
        Snapshot,
        calendar::form,
        mail::{menu, read_headers, suggestions},
        responses::{Content, Parameters, Records},
        teams::{self, Entry, Item, Post, Unfold, channel, search},
    },
};

fn doubt(applies: bool, code: WarningCode) -> Vec<Warning> {
    Vec::from_iter(applies.then(|| Warning::new(code, "")))
}

fn people(recording: &Recording, page: &Snapshot) -> (Value, Vec<Warning>) {
    let reply = recording.responses.iter().rfind(|response| response.kind == RequestKind::Suggestions);
    let sent = reply.and_then(|reply| {
        Records::default().absorb(&reply.body, Content::Contacts, &Parameters::default(), 0).contacts
    });
    if let Some(sent) = sent.filter(|sent| !sent.is_empty()) {
        return (json!({"people": sent}), Vec::new());
    }
    let shown = suggestions(page);
    let is_unsure = shown.as_ref().is_some_and(|shown| shown.has_unknown_kind);
    (
        json!({"people": shown.map(|shown| shown.people)}),
        [doubt(true, WarningCode::FieldsUnknown), doubt(is_unsure, WarningCode::Unverified)].concat(),
    )
}

/// A character for each minute from nine to five today, which is `x` where it is taken.
fn free_times(recording: &Recording, records: &Records) -> Value {
    let nine = recording.zone.to_timestamp(recording.zone.to_datetime(Timestamp::now()).date().at(9, 0, 0, 0)).unwrap();
    let (after, busy) = (|minutes| nine + SignedDuration::from_mins(minutes), records.availability.busy(COLLEAGUE));
    let sign = |at| if busy.iter().any(|(start, end)| (*start..*end).contains(&at)) { 'x' } else { '.' };
    let is_known = records.availability.first_unknown(COLLEAGUE, &[(nine, after(480))]).is_none();
    json!(is_known.then(|| (0..480).map(after).map(sign).collect::<String>()))
}

fn messages(items: impl Iterator<Item = Item<Post>>, doubts: &mut Vec<Warning>) -> Value {
    let named = teams::name_authors(items.map(|item| item.value).collect());
    doubts.extend(teams::unknown_fields(&[], &named));
    filled(&json!(named))
}

fn posts(page: &Snapshot) -> (Value, Vec<Warning>) {
    let strip = channel::topics(page);
    let mut doubts = doubt(strip.as_ref().is_some_and(|strip| strip.unreadable > 0), WarningCode::Incomplete);
    let read = |Item { id, value: topic, open, .. }: Item<channel::Topic>| {
        let needs_opening = !topic.is_whole();
        doubts.extend(doubt(needs_opening && open.is_none(), WarningCode::Incomplete));
        let all = [Item { id, value: topic.post, open, scroll: None }].into_iter().chain(topic.replies);
        json!({"thread": messages(all, &mut doubts), "opens": handle(open.filter(|_| needs_opening))})
    };
    let posts: Value = strip.into_iter().flat_map(|strip| strip.items).map(read).collect();
    (json!({"posts": filled(&posts), "title": channel::is_titled(page, "General").then_some(true)}), doubts)
}

fn channels(page: &Snapshot) -> (Value, Vec<Warning>) {
    let strip = teams::rail(page, Unfold::Channels);
    let more = handle(strip.as_ref().and_then(|strip| strip.more));
    let in_team = |row: Item<Entry>| match row.value {
        Entry::Channel(one) if !one.is_favorite => {
            Some(json!({"team": one.team, "name": one.name, "has_unread": one.has_unread}))
        }
        _ => None,
    };
    let all: Value = strip.into_iter().flat_map(|strip| strip.items).filter_map(in_team).collect();
    let lacks_team = all.as_array().unwrap().iter().any(|one| one["team"].is_null());
    (json!({"channels": filled(&all), "folded": [more]}), doubt(lacks_team, WarningCode::FieldsUnknown))
}

fn hits(page: &Snapshot) -> (Value, Vec<Warning>) {
    let results = search::Results::read(page).unwrap_or_default();
    let all = json!(results.hits.iter().map(|(_, hit)| hit).collect::<Vec<_>>());
    let doubts = [
        doubt(results.has_next.is_none(), WarningCode::Incomplete),
        doubt(all.to_string().contains(":null"), WarningCode::FieldsUnknown),
    ];
    let [search_box, tab, next] =
        [search::search_box, search::messages_tab, search::next_page].map(|find| handle(find(page)));
    (json!({"hits": filled(&all), "box": search_box, "tab": tab, "next": [next]}), doubts.concat())
}

pub fn of(recording: &Recording, page: &Snapshot, records: &Records) -> Option<(Value, Vec<Warning>)> {
    let plain = |parts: Value| (parts, Vec::new());
    Some(match recording.area {
        Area::Menu => {
            let [button, view, source, download] =
                [newest_menu, menu::view, menu::view_source, menu::download].map(|find| handle(find(page)));
            plain(json!({"button": button, "view": view, "source": source, "download": download}))
        }
        Area::Headers => {
            let found = menu::SourceDialog::read(page).and_then(|dialog| read_headers(&dialog.text));
            let (headers, checks) =
                found.map(|found| (found.provenance.headers, found.provenance.authentication)).unzip();
            let lines = headers
                .flatten()
                .map(|all| Value::from_iter(all.iter().map(|one| format!("{}: {}", one.name, one.value))));
            plain(json!({"headers": lines, "checks": checks}))
        }
        Area::People => people(recording, page),
        Area::Form => {
            let [date, attendees, option] =
                [form::start_date(page), form::attendee_box(page), form::option_for(page, COLLEAGUE)].map(handle);
            plain(
                json!({"date": date, "attendees": attendees, "option": option, "free": free_times(recording, records)}),
            )
        }
        Area::Channels => channels(page),
        Area::Channel => posts(page),
        Area::Thread => {
            let (strip, mut doubts) = (channel::thread(page, &root_of(recording)), Vec::new());
            let thread = messages(strip.into_iter().flat_map(|strip| strip.items), &mut doubts);
            (json!({"thread": thread, "close": handle(channel::close_thread(page))}), doubts)
        }
        Area::Hits => hits(page),
        _ => return None,
    })
}

/// A command knows whose thread it has opened.
fn root_of(recording: &Recording) -> String {
    let chain = crate::model::pattern!(r#"chain-id="([0-9]+)""#).captures(&recording.markup);
    chain.map(|found| found[1].to_owned()).unwrap_or_default()
}
