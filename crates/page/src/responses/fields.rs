//! Parses the small values, such as times and people, that all records are made of.

use jiff::Timestamp;
use serde_json::Value;

use crate::{
    letters::clean,
    model::{Person, is_address},
};

/// An id from a response. Neighbours can differ only in `+` against `/`, so ids are compared exactly.
///
/// Search answers in URL-safe base64, and services differ on which letter stands for which. Such an id has two spellings.
#[derive(Debug, Clone, PartialEq)]
pub struct SentId {
    usual: String,
    other: Option<String>,
}

impl SentId {
    pub fn new(id: &str) -> Self {
        let spelt = |dash, underscore| id.replace('-', dash).replace('_', underscore);
        if id.contains(['-', '_']) && !id.contains(['+', '/']) {
            Self { usual: spelt("/", "+"), other: Some(spelt("+", "/")) }
        } else {
            Self { usual: id.to_owned(), other: None }
        }
    }

    pub(super) fn read(value: &Value) -> Option<Self> {
        raw_id(value).map(Self::new)
    }

    /// How the page may spell it, the likelier way first.
    pub fn spellings(&self) -> impl Iterator<Item = &str> {
        [self.usual.as_str()].into_iter().chain(self.other.as_deref())
    }

    pub fn is(&self, shown: &str) -> bool {
        self.usual == shown || self.other.as_deref() == Some(shown)
    }
}

pub(super) fn raw_id(value: &Value) -> Option<&str> {
    value["Id"].as_str().or(value.as_str())
}

pub(super) fn text(value: &Value) -> Option<String> {
    value.as_str().map(clean).filter(|text| !text.is_empty())
}

/// A body that is whole. Plain text is given as the HTML that shows it.
pub(super) fn body_html(body: &Value) -> Option<String> {
    // Threads are kept by the thousand.
    const LONGEST_KEPT: usize = 100_000;
    let value = body["Value"].as_str().filter(|value| body["IsTruncated"] != true && value.len() <= LONGEST_KEPT)?;
    let as_html = || format!("<pre>{}</pre>", value.replace('&', "&amp;").replace('<', "&lt;"));
    Some(if body["BodyType"] == "Text" { as_html() } else { value.to_owned() })
}

pub(super) fn instant(value: &Value) -> Option<Timestamp> {
    value.as_str()?.parse().ok()
}

pub(super) fn each(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

/// The first of these fields that is there.
pub(super) fn first<'a>(object: &'a Value, keys: &[&str]) -> &'a Value {
    keys.iter().map(|key| &object[*key]).find(|value| !value.is_null()).unwrap_or(&Value::Null)
}

pub(super) fn person(value: &Value) -> Person {
    let mailbox =
        [&value["Mailbox"], &value["EmailAddress"]].into_iter().find(|inner| inner.is_object()).unwrap_or(value);
    let address = ["SmtpEmailAddress", "EmailAddress", "Address"]
        .into_iter()
        .find_map(|key| text(&mailbox[key]).filter(|text| is_address(text)));
    Person { name: text(&mailbox["Name"]).or_else(|| text(value)), address }
}

pub(super) fn people(value: &Value) -> Vec<Person> {
    each(value).map(person).filter(|person| person.short().is_some()).collect()
}

/// Maps a field whose values are known. Any other value says nothing.
pub(super) fn one_of(value: &Value, yes: &str, no: &[&str]) -> Option<bool> {
    value.as_str().filter(|value| *value == yes || no.contains(value)).map(|value| value == yes)
}

/// Calls `visit` with every field of every object, and goes into those for which it returns true.
pub(super) fn walk<'a>(value: &'a Value, visit: &mut impl FnMut(&'a str, &'a Value) -> bool) {
    each(value).for_each(|item| walk(item, visit));
    for (key, field) in value.as_object().into_iter().flatten() {
        if visit(key, field) {
            walk(field, visit);
        }
    }
}
