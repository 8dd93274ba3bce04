//! Rewrites a page for a bug report: structure, UI words and the shapes of dates stay, and nothing personal does.
//!
//! Everything is scrambled unless it is known to be safe. A word becomes the same noise wherever it stands, so labels
//! still match their rows and ids still match each other. The key is random and never written down.

use std::{
    cell::RefCell,
    collections::HashSet,
    fmt::Write,
    hash::{BuildHasher, RandomState},
};

use outlook_html::is_void;
use regex::Captures;

use crate::{
    Node, Snapshot,
    dom::Child,
    locators::{self, ALL},
    model::pattern,
    words,
};

pub struct Scrambler {
    key: RandomState,
    /// The words of our own selectors and word lists.
    vocabulary: HashSet<String>,
    /// The other words that the pages so far have shown. They may be anybody's.
    shown: RefCell<HashSet<String>>,
}

/// Words that the parsers' patterns hold, and that give a label its grammar.
const GRAMMAR: &str = "items item unread messages to by all day event events more from busy free oof tentative recurring exception private \
    categorized as loaded in selected calendar calendars view current time today next previous week open kb mb gb bytes meeting start \
    tuesday wednesday thursday chat text list title preview true false none px display visibility hidden font weight";

fn tokens(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

impl Default for Scrambler {
    fn default() -> Self {
        let selectors = ALL.iter().flat_map(|locator| locator.ways).filter_map(|(way, _)| way.selector());
        let known = words::ALL.iter().chain(&words::WEEKDAYS).flat_map(words::Words::all).copied();
        Self {
            key: RandomState::new(),
            shown: RefCell::default(),
            vocabulary: selectors.chain(known).chain([GRAMMAR]).flat_map(tokens).collect(),
        }
    }
}

/// Dates and clock times. Nothing else with digits is safe: a code or a phone number is digits too.
fn date_shapes() -> &'static regex::Regex {
    pattern!(
        r"(?xi)\b(?:
            [0-2]?[0-9]:[0-5][0-9](?:\s?[ap]m)?
            | [0-3]?[0-9][/.-][0-3]?[0-9][/.-]20[0-9]{2} | 20[0-9]{2}[/.-][01]?[0-9][/.-][0-3]?[0-9](?:T[0-9:.]{5,12}Z)?
            | [0-3]?[0-9]/[0-3]?[0-9](?:/[0-9]{2})?
            | (?:[0-3]?[0-9][\ -])?(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)
                (?:\ [0-3]?[0-9],)?[\ -](?:20)?[0-9]{2}
        )\b"
    )
}

impl Scrambler {
    fn noise(&self, word: &str) -> String {
        let letter = |(at, c): (usize, char)| {
            let hash = self.key.hash_one((word.to_lowercase(), at));
            // Consonants only, so that noise spells nothing.
            let consonant = char::from(b"bcdfghjklnpqrstvwxz"[(hash % 19) as usize]);
            match c {
                _ if c.is_numeric() => char::from(b'0' + (hash % 10) as u8),
                _ if c.is_uppercase() => consonant.to_ascii_uppercase(),
                _ => consonant,
            }
        };
        word.chars().enumerate().map(letter).collect()
    }

    /// `keeps_ui_words` is off for other people's text, where even a UI word says something.
    fn words(&self, text: &str, keeps_ui_words: bool) -> String {
        let word = |found: &Captures| {
            let is_safe = keeps_ui_words
                && (self.vocabulary.contains(&found[0].to_lowercase()) || pattern!("^[0-9]{1,2}$").is_match(&found[0]));
            if is_safe { found[0].to_owned() } else { self.noise(&found[0]) }
        };
        pattern!(r"[\p{L}\p{N}\p{M}]+|\p{Extended_Pictographic}").replace_all(text, word).into_owned()
    }

    fn text(&self, text: &str, keeps_ui_words: bool) -> String {
        let mut scrambled = String::new();
        let mut done = 0;
        for date in date_shapes().find_iter(text).filter(|_| keeps_ui_words) {
            scrambled += &self.words(&text[done..date.start()], true);
            scrambled += date.as_str();
            done = date.end();
        }
        scrambled + &self.words(&text[done..], keeps_ui_words)
    }

    fn attribute(&self, name: &str, value: &str, in_body: bool) -> Option<String> {
        Some(match name {
            "data-ow" | "data-ow-scrolled" | "data-ow-cover" => return None,
            "data-ow-hidden" | "data-ow-mute" | "data-ow-pre" | "data-ow-weight" => value.to_owned(),
            "href" | "originalsrc" => format!("https://example.com/{}", self.noise("link")),
            _ if in_body => return None,
            "role" | "type" | "aria-level" | "aria-expanded" | "aria-selected" | "aria-setsize" | "aria-posinset"
            | "data-index" | "data-item-index" | "data-app-section" | "data-column-date" | "data-item-type"
            | "data-icon-name" | "contenteditable" => value.to_owned(),
            // Classes and test ids are written by Microsoft, but some end in an item's id or name.
            "class" | "data-tid" | "data-testid" | "data-test-id"
                if !pattern!("[0-9]{4}|[@:=]").is_match(value)
                    && tokens(value).all(|word| !self.shown.borrow().contains(&word)) =>
            {
                value.to_owned()
            }
            "class"
            | "data-tid"
            | "data-testid"
            | "data-test-id"
            | "data-convid"
            | "data-calitemid"
            | "data-itempart-id"
            | "data-mid"
            | "data-folder-name"
            | "data-unique-id"
            | "data-fui-tree-item-value"
            | "data-message-index"
            | "data-message-type"
            | "id"
            | "title"
            | "name"
            | "value"
            | "alt"
            | "datetime" => {
                let known_prefix = if value.starts_with("groupHeader") {
                    "groupHeader"
                } else if value.starts_with("infoBar") {
                    "infoBar"
                } else {
                    ""
                };
                format!("{known_prefix}{}", self.text(&value[known_prefix.len()..], true))
            }
            _ if name.starts_with("aria-") => self.text(value, true),
            _ => String::new(),
        })
    }

    fn element(&self, node: Node<'_>, in_body: bool, html: &mut String) {
        let escape = |text: String| text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
        // A mail can name its own elements.
        let tag = if in_body
            && !pattern!("^(?:a|b|br|div|h[1-6]|hr|i|img|li|ol|p|pre|table|tbody|td|th|tr|ul|blockquote|button)$")
                .is_match(node.tag())
        {
            "span"
        } else {
            node.tag()
        };
        let _ = write!(html, "<{tag}");
        for (name, value) in node.attrs() {
            if let Some(value) = self.attribute(name, value, in_body) {
                let _ = write!(html, " {name}=\"{}\"", escape(value));
            }
        }
        html.push('>');
        let in_body = in_body
            || [&locators::BODY, &locators::CHAT_CONTENT, &locators::ANSWER_TEXT, &locators::PEEK_NOTES]
                .iter()
                .any(|locator| node.is(locator));
        for child in node.content() {
            match child {
                Child::Text(text) => html.push_str(&escape(self.text(text, !in_body))),
                Child::Element(child) if matches!(child.tag(), "script" | "style" | "head") => {}
                Child::Element(child) => self.element(child, in_body, html),
            }
        }
        if !is_void(tag) {
            let _ = write!(html, "</{tag}>");
        }
    }

    pub fn page(&self, page: &Snapshot) -> String {
        let names = page.root().descendants().flat_map(|node| [node.label(), node.title()]).flatten();
        let texts: Vec<_> = names.chain([page.root().text()]).collect();
        self.shown.borrow_mut().extend(
            texts.iter().flat_map(|text| tokens(text)).filter(|word| word.len() > 2 && !self.vocabulary.contains(word)),
        );
        let mut html = String::from("<!doctype html><meta charset=\"utf-8\">\n");
        self.element(page.root(), false, &mut html);
        html
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_goes_wherever_it_stands_and_a_date_stays() {
        let page = Snapshot::new(
            "",
            "<div data-tid=card-Martin class=newClass title='Fri 9/25/2026 12:54 PM'>Martin 42</div>",
        );
        let html = Scrambler::default().page(&page);
        assert!(
            !html.contains("Martin") && html.contains("newClass") && html.contains("Fri 9/25/2026 12:54 PM"),
            "{html}"
        );
    }
}
