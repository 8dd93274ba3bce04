//! Parses a page before and after a change, and judges the difference.

use serde_json::{Value, json};

use super::{
    changes::Change,
    recording::{Area, Recording},
};
use crate::{
    apps::content_of,
    browser::RequestKind,
    error::{Warning, WarningCode},
    model::{Gap, Row, pattern},
    page::{
        Control, Snapshot,
        calendar::{Grid, Peek},
        copilot::Conversation,
        dates::Clock,
        mail::{Extent, FolderTree, ListView, Pane, search_box},
        responses::{Parameters, Records},
        saved::Contents,
        teams::{self, AppBar},
    },
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// With or without `MARKUP_CHANGED`.
    Same,
    /// What only one source of evidence gives is null or less exact, as it is on any page that lacks that source of evidence.
    Null,
    Warned,
    /// Something that the command needs is not found, so it fails.
    Error,
    SilentlyWrong,
}

/// The fields that may be null with no warning.
const OPTIONAL: &[&str] =
    &["date", "message_count", "categories", "from_address", "address", "show_as", "job_title", "department", "office"];

/// Whether a value is still true, but says less.
fn is_coarser(field: &str, old: &str, new: &str) -> bool {
    match field {
        "received_at" => old[..16] == new[..16],
        "from" => old.starts_with(&format!("{new} <")),
        // Of two events that look alike, each is then known by its place.
        "id" => old.contains("\"item\"") && old.split("\"item\"").next() == new.split("\"item\"").next(),
        // A picture that has lost its description is still said to be there.
        "content" | "body_text" => {
            pattern!(r"\[image: [^\]]*\]|\p{Emoji_Presentation}").replace_all(old, "[image]") == new
        }
        "response_status" => new == "unknown",
        // Without a meeting's own times, its whole half hours are taken.
        "free" => old.chars().zip(new.chars()).all(|(old, new)| old == new || new == 'x'),
        _ => false,
    }
}

/// Whether `new` is what is left of `old` when items or values are lost.
fn is_part_of(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Array(news), Value::Array(olds)) => {
            let mut olds = olds.iter();
            news.iter().all(|new| olds.any(|old| is_part_of(new, old)))
        }
        (Value::Object(fields), _) => fields.iter().all(|(name, new)| is_part_of(new, &old[name])),
        _ => new.is_null() || new == old,
    }
}

pub struct Answer {
    /// Each part that a command needs, or null. A control is given by its handle, so another element will not do.
    parts: Value,
    warnings: Vec<Warning>,
}

pub fn handle(control: Option<Control>) -> Value {
    json!(control.map(Control::handle))
}

pub fn filled(list: &Value) -> Value {
    if list.as_array().is_some_and(Vec::is_empty) { Value::Null } else { list.clone() }
}

/// The records, and what the last list was asked for with.
fn hear(page: &Recording) -> (Records, Option<Parameters>) {
    let (mut records, mut latest) = (Records::default(), None);
    for (serial, response) in (1..).zip(&page.responses) {
        let parameters = Parameters::read(&response.request);
        records.absorb(&response.body, content_of(response.kind), &parameters, serial);
        latest = (response.kind == RequestKind::List).then_some(parameters).or(latest);
    }
    (records, latest)
}

fn list_parts(
    page: &Snapshot,
    found: &Value,
    (records, parameters): (&Records, Option<&Parameters>),
    warnings: &mut Vec<Warning>,
) -> Value {
    let (list, tree) = (ListView::read(page).unwrap_or_default(), FolderTree::read(page, None).unwrap_or_default());
    let rows: Vec<Row> = serde_json::from_value(found["rows"].clone()).unwrap_or_default();
    let (folder, has_focused_inbox) = (tree.selected().map(|found| &found.folder), records.account.has_focused_inbox);
    let extent = Extent { list: &list, parameters, folder, is_inbox: true, has_focused_inbox, rows: &rows };
    warnings.extend(extent.gaps().iter().filter_map(Gap::warning));
    json!({
        "rows": filled(&found["rows"]),
        "tabs": list.tabs.iter().map(|tab| handle(tab.show)).collect::<Vec<_>>(),
        "selected": folder.map(|folder| &folder.path),
        "folders": filled(&found["folders"]),
        "folded": tree.folded.iter().map(|(path, chevron)| (path, chevron.handle())).collect::<Vec<_>>(),
        "search_box": handle(search_box(page)),
    })
}

impl Answer {
    pub fn of(recording: &Recording) -> Self {
        let (page, (records, parameters)) = (&Snapshot::new("", &recording.markup), hear(recording));
        if let Some((parts, doubts)) = super::more_answers::of(recording, page, &records) {
            return Self { parts, warnings: [doubts, page.markup_warnings()].concat() };
        }
        let zone = recording.zone.clone();
        let (found, mut warnings) = Contents::read(page, &records, Clock { zone, ..Clock::utc() }).unwrap_or_default();
        let found = json!(found);
        let parts = match recording.area {
            Area::List => list_parts(page, &found, (&records, parameters.as_ref()), &mut warnings),
            Area::Results => json!({"rows": filled(&found["rows"])}),
            Area::Message => {
                let pane = Pane::read(page).unwrap_or_default();
                let stubs = pane.parts.iter().filter(|part| part.unfold.is_some()).count();
                // A live page unfolds them, and says so if some are then missing.
                warnings.retain(|warning| !warning.message.contains("were folded"));
                let mut messages = filled(&found["messages"]);
                // A command knows the id, since it asked for it.
                messages.as_array_mut().into_iter().flatten().for_each(|message| message["id"] = "".into());
                json!({"messages": messages, "folded": [stubs, usize::from(pane.more.is_some())]})
            }
            Area::Calendar => {
                let grid = Grid::read(page).unwrap_or_default();
                let (days, steps) = (filled(&json!(grid.days)), [grid.previous, grid.next].map(handle));
                json!({"events": filled(&found["events"]), "days": days, "previous": steps[0], "next": steps[1]})
            }
            Area::Card => {
                let peek = Peek::read(page);
                warnings.extend(peek.as_ref().and_then(|peek| peek.lacks_notes.clone()));
                json!({"card": peek.as_ref().map(|peek| &peek.notes), "view": handle(peek.as_ref().and_then(|peek| peek.view_event))})
            }
            Area::Chats => {
                let (bar, more) = (AppBar::read(page), teams::chats(page).map(|strip| strip.more.is_some()));
                json!({"chats": filled(&found["chats"]), "more": more, "bar": bar.and_then(|bar| Some([bar.activity?, bar.chat?].map(Control::handle)))})
            }
            Area::Chat => {
                let open = teams::chats(page)
                    .and_then(|strip| strip.items.into_iter().find(|chat| teams::shows_chat(page, chat)));
                json!({"messages": filled(&found["chat_messages"]), "open": open.map(|chat| chat.value.name)})
            }
            Area::Feed => json!({"items": filled(&found["activity"])}),
            _ => {
                let Conversation { editor, send, answers, .. } = Conversation::read(page);
                let answer = answers.last().filter(|answer| answer.is_done && !answer.markdown.is_empty());
                json!({"editor": handle(editor), "send": handle(send), "answer": answer.map(|answer| &answer.markdown)})
            }
        };
        Self { parts, warnings }
    }

    /// Without this, a parser that found nothing would find the same after every change.
    pub fn assert_is_whole(&self, page: &Recording) {
        let is_fragment = page.name.starts_with("inbox") || page.name.starts_with("teams-");
        let parts = self.parts.as_object().unwrap();
        assert!(
            parts.values().take(if is_fragment { 1 } else { parts.len() }).all(|part| !part.is_null()),
            "{}: {parts:?}",
            page.name
        );
        // Its publisher has replaced the ids in the reading pane of inbox.html.
        let has_changed = self.warnings.iter().any(|warning| warning.code == WarningCode::MarkupChanged);
        assert!(!has_changed || page.name == "inbox", "{}: {:?}", page.name, self.warnings);
    }

    pub fn judge(&self, before: &Self, change: &Change) -> (Verdict, String) {
        let is_new = |warning: &&Warning| !before.warnings.contains(warning);
        let said: Vec<_> = self.warnings.iter().filter(is_new).map(|warning| warning.code).collect();
        let mut parts = self.parts.as_object().unwrap().iter();
        if let Some((name, _)) = parts.find(|(name, part)| part.is_null() && !before.parts[name].is_null()) {
            return (Verdict::Error, name.clone());
        }
        let is_doubted = [WarningCode::Incomplete, WarningCode::Unverified, WarningCode::Filtered]
            .iter()
            .any(|code| said.contains(code));
        let is_named_by = |code, field: &str| {
            self.warnings.iter().any(|warning| warning.code == code && warning.message.contains(field))
        };
        let mut differences = Vec::new();
        compare("", &before.parts, &self.parts, change, &mut differences);
        let verdict = |(field, old, new): &(&str, &Value, &Value)| match (old.as_str(), new.as_str()) {
            // The response still has the right value, so no warning excuses another.
            _ if matches!(change, Change::Text(_)) && *field != "date" => Verdict::SilentlyWrong,
            // A warning of a gap excuses what is missing, and no wrong value.
            _ if is_doubted && is_part_of(new, old) => Verdict::Warned,
            _ if is_named_by(WarningCode::FieldsUnknown, field) && (new.is_null() || *new == "notification") => {
                Verdict::Warned
            }
            _ if new.is_null() && OPTIONAL.contains(field) => Verdict::Null,
            (Some(old), Some(new)) if is_coarser(field, old, new) => Verdict::Null,
            _ => Verdict::SilentlyWrong,
        };
        match differences.iter().max_by_key(|difference| verdict(difference)) {
            Some(worst) => (
                verdict(worst),
                format!("{} was {:.200}, is {:.200}", worst.0, worst.1.to_string(), worst.2.to_string()),
            ),
            None if is_doubted => (Verdict::Warned, format!("{said:?}")),
            None => (Verdict::Same, String::new()),
        }
    }
}

fn compare<'a>(
    field: &'a str,
    old: &'a Value,
    new: &'a Value,
    change: &Change,
    found: &mut Vec<(&'a str, &'a Value, &'a Value)>,
) {
    match (old, new) {
        _ if old == new => {}
        (Value::Object(fields), Value::Object(_)) => {
            fields.iter().for_each(|(name, old)| compare(name, old, &new[name], change, found))
        }
        (Value::Array(olds), Value::Array(news)) if olds.len() == news.len() => {
            olds.iter().zip(news).for_each(|(old, new)| compare(field, old, new, change, found));
        }
        (Value::String(text), Value::String(now)) if change.reword(text) == change.reword(now) => {}
        // Paragraphs that the page runs together still say the same.
        (Value::String(text), Value::String(now))
            if matches!(change, Change::Text(_)) && text.split_whitespace().eq(now.split_whitespace()) => {}
        // It is made from the subject, which is compared.
        _ if field == "ref" => {}
        _ => found.push((field, old, new)),
    }
}
