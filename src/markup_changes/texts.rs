//! Changes to the texts that a page shows, while the responses stay as they were.

use std::collections::BTreeSet;

use regex::{Captures, Regex};
use serde_json::Value;

use super::recording::Recording;
use crate::model::{head, pattern};

/// The fields of the responses whose text a page shows. `Name` is a person's or a file's, and `Value` a body's.
const FIELDS: [&str; 6] = ["ConversationTopic", "Subject", "Preview", "Name", "Location", "Value"];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Edit {
    PutBefore,
    PutAfter,
    /// It takes in the text that follows it in the page.
    Merge,
    Shorten,
    /// Its second half is hidden behind a button.
    Fold,
    Replace,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TextChange {
    field: &'static str,
    edit: Edit,
    /// Names and tooltips change with it.
    in_labels: bool,
}

fn values(json: &Value, field: &str, found: &mut BTreeSet<String>) {
    for (key, value) in json.as_object().into_iter().flatten() {
        let text = value.as_str().or(value["DisplayName"].as_str()).filter(|_| key == field);
        // A body is changed paragraph by paragraph.
        let parts = text.into_iter().flat_map(|text| pattern!("<[^>]*>").split(text));
        found.extend(
            parts.map(|part| part.trim().replace("&amp;", "&").replace('&', "&amp;")).filter(|part| part.len() > 5),
        );
        values(value, field, found);
    }
    json.as_array().into_iter().flatten().for_each(|item| values(item, field, found));
}

impl TextChange {
    pub fn all() -> impl Iterator<Item = Self> {
        use Edit::{Fold, Merge, PutAfter, PutBefore, Replace, Shorten};
        let of_field = |field| [PutBefore, PutAfter, Merge, Shorten, Fold, Replace].map(|edit| (field, edit));
        let changes = FIELDS.into_iter().flat_map(of_field);
        changes.flat_map(|(field, edit)| [false, true].map(|in_labels| Self { field, edit, in_labels }))
    }

    fn edited(&self, text: &str, is_label: bool) -> String {
        let half = head(text, text.chars().count().min(80) / 2).split('&').next().unwrap();
        match self.edit {
            Edit::PutBefore => format!("New {text}"),
            Edit::PutAfter => format!("{text} (external)"),
            Edit::Merge | Edit::Fold if is_label => text.to_owned(),
            Edit::Merge => format!("{text}\u{1}"),
            Edit::Shorten => format!("{half}…"),
            Edit::Fold => format!("{half}<span hidden>{}</span><button>More</button>", &text[half.len()..]),
            Edit::Replace => "Something else".into(),
        }
    }

    pub fn in_markup(&self, page: &Recording) -> String {
        let mut texts = BTreeSet::new();
        for response in &page.responses {
            values(&serde_json::from_str(&response.body).unwrap_or_default(), self.field, &mut texts);
        }
        texts.retain(|text| page.markup.contains(text));
        if texts.is_empty() {
            return page.markup.clone();
        }
        let mut texts = Vec::from_iter(texts.iter().map(|text| regex::escape(text)));
        texts.sort_by_key(|text| std::cmp::Reverse(text.len()));
        let any = Regex::new(&texts.join("|")).unwrap();
        let edit = |found: &Captures| {
            let (whole, [start, text]) = found.extract();
            let is_label = start != ">";
            // A card's notes quote the subject, and no response has them.
            let is_own_text = any.find(text).is_some_and(|value| text[..value.start()].trim().is_empty());
            if !if is_label { self.in_labels } else { is_own_text } {
                return whole.to_owned();
            }
            format!("{start}{}", any.replace_all(text, |value: &Captures| self.edited(&value[0], is_label)))
        };
        let edited = pattern!(r#"( aria-label="| title=")([^"]*)|(>)([^<]+)"#).replace_all(&page.markup, edit);
        // The next text that is no date moves up to the mark.
        let merged = pattern!(r"\x01((?:[^<]*(?:<[^>]*>[^<\p{L}]*(?:[AP]M)?)+))(\p{L}[^<\x01]{8,})")
            .replace_all(&edited, " $2$1");
        merged.replace('\u{1}', "")
    }
}
