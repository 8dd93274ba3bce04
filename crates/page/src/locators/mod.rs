//! Finds the parts of Microsoft's pages. A locator names one part, such as the search box, and the ways to find it.
//!
//! Its usual ways are mostly ids. Its fallbacks go by roles or position, are tried only on a page where no usual way
//! finds anything, and cause a warning. `table` lists every locator.

mod finding;
mod health;
mod rules;
mod table;

use std::sync::OnceLock;

pub use health::check_area;
pub(super) use rules::{calendar::day_of, message::subject_heading};
use scraper::Selector;
pub use table::*;

use super::Node;
use crate::model::{EvidenceSource, pattern};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Grade {
    /// Seen in a capture of a live page.
    Captured,
    /// Public tools rely on it.
    Used,
    Guess,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Need {
    /// The area cannot be read without it.
    Always,
    /// It shows only in some states or layouts.
    Sometimes,
}

/// A way that no selector can spell. It is given the page's root, and gives all that it finds.
pub struct Rule {
    says: &'static str,
    source: EvidenceSource,
    find: for<'a> fn(Node<'a>) -> Vec<Node<'a>>,
}

pub enum Way {
    /// Roles, names and states in it match by their computed values.
    Selector(&'static str),
    Rule(Rule),
}

impl Way {
    pub fn selector(&self) -> Option<&'static str> {
        match self {
            Self::Selector(source) => Some(source),
            Self::Rule(_) => None,
        }
    }

    fn describe(&self) -> String {
        match self {
            Self::Selector(source) => format!("`{source}`"),
            Self::Rule(rule) => rule.says.into(),
        }
    }

    fn source(&self) -> EvidenceSource {
        match self {
            Self::Selector(source)
                if pattern!(r"[#.]|\[(?:id|data-|name|value|aria-labelledby[*=])").is_match(source) =>
            {
                EvidenceSource::Markup
            }
            Self::Selector(_) => EvidenceSource::Aria,
            Self::Rule(rule) => rule.source,
        }
    }
}

pub struct Locator {
    pub area: &'static str,
    pub name: &'static str,
    pub need: Need,
    /// Best first. The first `usual` of them are the usual ones.
    pub ways: &'static [(Way, Grade)],
    usual: usize,
    /// What the parser goes by when no way finds it.
    without: Option<&'static str>,
    compiled: OnceLock<Vec<Option<Selector>>>,
}

impl Locator {
    /// One for each way. A rule has none.
    fn selectors(&self) -> &[Option<Selector>] {
        let compile = |source| Selector::parse(source).expect("a selector in the source is valid");
        self.compiled.get_or_init(|| self.ways.iter().map(|(way, _)| way.selector().map(compile)).collect())
    }

    fn usual_selectors(&self) -> impl Iterator<Item = &Selector> {
        self.selectors()[..self.usual].iter().flatten()
    }

    /// Whether any of its selectors matches, whatever else the page holds.
    pub(super) fn has_selector_for(&self, node: Node<'_>) -> bool {
        self.selectors().iter().flatten().any(|selector| node.matches(selector))
    }

    fn css_of(ways: &[(Way, Grade)]) -> String {
        ways.iter().filter_map(|(way, _)| way.selector()).collect::<Vec<_>>().join(", ")
    }

    /// All of its selectors as one.
    pub fn css(&self) -> String {
        Self::css_of(self.ways)
    }

    pub fn usual_css(&self) -> String {
        Self::css_of(&self.ways[..self.usual])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_locator_rests_on_private_markup_alone() {
        for locator in ALL {
            let has_other_source = locator.ways.iter().any(|(way, _)| way.source() != EvidenceSource::Markup);
            assert!(has_other_source || locator.without.is_some(), "{}", locator.name);
            assert_eq!(locator.usual_selectors().count(), locator.usual, "{}", locator.name);
        }
    }

    /// `UPDATE_REFERENCES=1 cargo test -p outlook-page locators` rewrites the table.
    #[test]
    fn the_reference_lists_every_locator() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../references/outlook-ui.md");
        let mut table = String::from("| Area | Locator | Usual ways | Fallbacks |\n|---|---|---|---|\n");
        let describe =
            |(way, grade): &(Way, Grade)| format!("{} ({})", way.describe(), format!("{grade:?}").to_lowercase());
        for locator in ALL {
            let (usual, fallbacks) = locator.ways.split_at(locator.usual);
            let usual: Vec<_> = usual.iter().map(describe).collect();
            let without = locator.without.map(|without| format!("without it: {without}"));
            let fallbacks: Vec<_> = fallbacks.iter().map(describe).chain(without).collect();
            let name = locator.name.to_lowercase();
            table += &format!("| {} | {name} | {} | {} |\n", locator.area, usual.join("; "), fallbacks.join("; "));
        }
        let written = std::fs::read_to_string(path).unwrap();
        let wanted = format!("{}{table}", written.split("| Area |").next().unwrap());
        if std::env::var_os("UPDATE_REFERENCES").is_some() {
            return std::fs::write(path, wanted).unwrap();
        }
        assert_eq!(written, wanted);
    }
}
