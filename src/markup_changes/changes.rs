//! Lists everything in a page or a response that a parser uses, and removes or renames one of them.

use std::collections::BTreeSet;

use regex::{Captures, Regex};

use super::{
    recording::{Recording, Response},
    texts::TextChange,
};
use crate::{
    model::pattern,
    page::{locators, words},
};

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    /// An attribute goes from every element.
    Without(String),
    /// A part of an attribute's values is renamed. A role goes.
    Renamed(String, String),
    Reworded(String),
    /// A field of the requests and responses is renamed.
    Field(String),
    Text(TextChange),
}

const NEW_NAME: &str = "zq";

fn in_selector(selector: &str) -> Vec<Change> {
    let mut changes = Vec::new();
    let parts = pattern!(r"#([\w-]+)|\.([\w-]+)|\[([\w-]+)(?:[*^$]?=(?:'([^']*)'|([^\] ]+)))?");
    for found in parts.captures_iter(selector) {
        let part = |at| found.get(at).map(|part| part.as_str().to_owned());
        let attribute = part(3).unwrap_or_else(|| if part(1).is_some() { "id" } else { "class" }.into());
        // A state or a tooltip is not renamed. A label's words are among the words.
        let is_name = !attribute.starts_with("aria-") && attribute != "title" || attribute == "aria-labelledby";
        let value = [1, 2, 4, 5].into_iter().find_map(part);
        match value {
            Some(value) if is_name => changes.push(Change::Renamed(attribute.clone(), value)),
            Some(words) if words.starts_with(char::is_uppercase) => {
                changes.push(Change::Reworded(words.to_lowercase()))
            }
            _ => {}
        }
        // To lose every id or every role is not one change.
        if !["id", "role", "class"].contains(&attribute.as_str()) && !attribute.starts_with("data-ow") {
            changes.push(Change::Without(attribute));
        }
    }
    changes
}

pub fn all(pages: &[Recording]) -> BTreeSet<Change> {
    let source = crate::testing::source_of("crates/page/src");
    let literals: BTreeSet<_> = source.split('"').collect();
    let is_used = |name: &&str| literals.contains(name);
    let inline = pattern!(r#"select!\("([^"]+)"\)"#).captures_iter(&source).map(|found| found.extract::<1>().1[0]);
    let selectors = locators::ALL.iter().flat_map(|locator| locator.ways).filter_map(|(way, _)| way.selector());
    let mut changes: BTreeSet<_> = selectors.chain(inline).flat_map(in_selector).collect();
    // An event's place is in its organizer's words, and not in Outlook's.
    let ui_words = words::ALL.iter().flat_map(words::Words::all).filter(|word| !words::ONLINE_PLACE.is(word));
    changes.extend(ui_words.map(|word| Change::Reworded(word.trim().to_owned())));
    changes.extend(TextChange::all().map(Change::Text));
    for page in pages {
        let used = |shape: &Regex, text: &str| -> Vec<String> {
            shape
                .captures_iter(text)
                .map(|found| found.extract::<1>().1[0])
                .filter(is_used)
                .map(str::to_owned)
                .collect()
        };
        changes.extend(
            used(pattern!(r#" (aria-[a-z]+|title|datetime|alt|data-(?:[^o]|o[^w])[\w-]*)=""#), &page.markup)
                .into_iter()
                .map(Change::Without),
        );
        changes.extend(
            used(pattern!(r#" role="(\w+)""#), &page.markup)
                .into_iter()
                .map(|role| Change::Renamed("role".into(), role)),
        );
        for text in page.responses.iter().flat_map(|response| [&response.request, &response.body]) {
            changes.extend(used(pattern!(r#""(\w+)":"#), text).into_iter().map(Change::Field));
        }
    }
    changes
}

fn with_attribute(markup: &str, name: &str, change: impl Fn(&str) -> Option<String>) -> String {
    let attribute = Regex::new(&format!(r#" {name}="([^"]*)""#)).unwrap();
    let rewritten =
        |found: &Captures| change(&found[1]).map(|value| format!(r#" {name}="{value}""#)).unwrap_or_default();
    attribute.replace_all(markup, rewritten).into_owned()
}

impl Change {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Without(name) | Self::Renamed(name, _) => match name.as_str() {
                "id" => "id",
                "class" => "class",
                "role" => "role",
                _ if name.starts_with("data-") => "data- attribute",
                _ => "name, state or tooltip",
            },
            Self::Reworded(_) => "UI word",
            Self::Field(_) => "response field",
            Self::Text(_) => "text",
        }
    }

    /// A text as it is after the change. A word can stand in a mail too, and then the answer has the new one.
    pub fn reword(&self, text: &str) -> String {
        let Self::Reworded(word) = self else { return text.to_owned() };
        if !text.to_lowercase().contains(word) {
            return text.to_owned();
        }
        let is_letter = |c: Option<char>| c.is_some_and(|c| c.is_ascii_alphanumeric());
        let new_word = |found: &Captures| {
            let place = found.get_match().range();
            let runs_on = |own, next| is_letter(own) && is_letter(next);
            let is_part_of_another = runs_on(word.chars().next(), text[..place.start].chars().next_back())
                || runs_on(word.chars().next_back(), text[place.end..].chars().next());
            if is_part_of_another {
                found[0].to_owned()
            } else {
                pattern!(r"\p{L}+").replace_all(&found[0], NEW_NAME).into_owned()
            }
        };
        thread_local!(static SHAPES: std::cell::RefCell<std::collections::HashMap<String, Regex>> = Default::default());
        SHAPES.with_borrow_mut(|shapes| {
            let shape = shapes
                .entry(word.clone())
                .or_insert_with(|| Regex::new(&format!("(?i){}", regex::escape(word))).unwrap());
            shape.replace_all(text, new_word).into_owned()
        })
    }

    fn in_markup(&self, markup: &str) -> String {
        match self {
            Self::Without(name) if markup.contains(name) => with_attribute(markup, name, |_| None),
            Self::Renamed(name, role) if name == "role" => markup.replace(&format!(r#" role="{role}""#), ""),
            Self::Renamed(name, part) if markup.contains(part) => {
                let rename = |value: &str| Some(value.replace(part, NEW_NAME));
                let renamed = with_attribute(markup, name, rename);
                if name == "id" { with_attribute(&renamed, "aria-labelledby", rename) } else { renamed }
            }
            Self::Reworded(_) => {
                let shown = pattern!(r#"( aria-label="| title="| id="groupHeader)([^"]*)|(>)([^<]+)"#);
                let reword = |found: &Captures| {
                    let (_, [start, text]) = found.extract();
                    format!("{start}{}", self.reword(text))
                };
                shown.replace_all(markup, reword).into_owned()
            }
            _ => markup.to_owned(),
        }
    }

    fn in_json(&self, json: &str) -> String {
        match self {
            Self::Field(name) => json.replace(&format!("\"{name}\":"), &format!("\"{NEW_NAME}{name}\":")),
            Self::Reworded(_) => {
                let texts =
                    pattern!(r#"("(?:Subject|ConversationTopic|Preview|DisplayName|Name|Value)":")((?:[^"\\]|\\.)*)"#);
                texts
                    .replace_all(json, |found: &Captures| format!("{}{}", &found[1], self.reword(&found[2])))
                    .into_owned()
            }
            _ => json.to_owned(),
        }
    }

    /// `None` where the page does not have this source of evidence.
    pub fn applied_to(&self, page: &Recording) -> Option<Recording> {
        let markup = match self {
            Self::Text(change) if page.area.has_responses_too() => change.in_markup(page),
            Self::Reworded(word) if !page.in_lower_case.contains(word) => return None,
            _ => self.in_markup(&page.markup),
        };
        let has_field = |response: &Response| {
            let Self::Field(name) = self else { return false };
            [&response.request, &response.body].iter().any(|json| json.contains(&format!("\"{name}\":")))
        };
        if markup == page.markup && !page.responses.iter().any(has_field) {
            return None;
        }
        let change = |old: &Response| Response {
            kind: old.kind,
            request: self.in_json(&old.request),
            body: self.in_json(&old.body),
        };
        Some(Recording { markup, responses: page.responses.iter().map(change).collect(), ..page.clone() })
    }
}
