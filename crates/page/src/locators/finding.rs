//! Finds locators in a page, and keeps count of the fallbacks that an answer rests on.

use std::{collections::HashSet, rc::Rc};

use ego_tree::NodeId;

use super::{Locator, Way, table::RIVALS};
use crate::{
    Dom, Node,
    error::{Warning, WarningCode},
};

impl Locator {
    fn is_usually(&self, node: Node<'_>) -> bool {
        self.usual_selectors().any(|selector| node.matches(selector))
    }

    /// All that one of its ways finds in a page, whether or not that way is needed there.
    pub(super) fn found_by<'a>(&self, way: usize, page: &'a Dom) -> Vec<Node<'a>> {
        match (&self.ways[way].0, &self.selectors()[way]) {
            (Way::Rule(rule), _) => page.unrecorded(|| (rule.find)(page.root())),
            (_, selector) => page
                .root()
                .descendants()
                .filter(|node| selector.iter().any(|selector| node.matches(selector)))
                .collect(),
        }
    }

    fn fallback_finds<'a>(&self, page: &'a Dom) -> impl Iterator<Item = Vec<Node<'a>>> {
        let own = |found: Vec<Node<'a>>| found.into_iter().filter(|node| !self.is_a_rival_s(*node)).collect();
        (self.usual..self.ways.len()).map(move |way| own(self.found_by(way, page)))
    }

    fn is_a_rival_s(&self, node: Node<'_>) -> bool {
        let is_self = |locator: &&Self| locator.name == self.name;
        let groups = RIVALS.iter().filter(|group| group.iter().any(is_self));
        let mut rivals = groups.flat_map(|group| group.iter().copied()).filter(|locator| !is_self(locator));
        rivals.any(|rival| node.lineage().chain(node.descendants()).any(|near| rival.is_usually(near)))
    }

    /// Gives what its fallbacks find, which is nothing on a page where a usual way finds anything.
    fn stand_ins(&self, page: &Dom) -> Rc<HashSet<NodeId>> {
        if let Some(known) = page.stand_ins.borrow().get(self.name) {
            return known.clone();
        }
        let is_needed = self.ways.len() > self.usual && !page.root().descendants().any(|node| self.is_usually(node));
        let found = is_needed.then(|| self.fallback_finds(page).find(|found| !found.is_empty())).flatten();
        let found = Rc::new(found.into_iter().flatten().map(Node::key).collect());
        page.stand_ins.borrow_mut().entry(self.name).or_insert(found).clone()
    }
}

impl Dom {
    pub fn find(&self, locator: &Locator) -> Option<Node<'_>> {
        self.root().find(locator)
    }

    pub fn has(&self, locator: &Locator) -> bool {
        self.root().descendants().any(|node| node.is(locator))
    }

    pub(crate) fn note_fallback(&self, locator: &Locator) {
        self.used_fallbacks.borrow_mut().insert(locator.name);
    }

    /// For what no answer rests on.
    pub(crate) fn unrecorded<T>(&self, look: impl FnOnce() -> T) -> T {
        let before = self.used_fallbacks.take();
        let found = look();
        self.used_fallbacks.replace(before);
        found
    }

    /// Runs a parser. If the page is not one of its kind, no answer rests on the fallbacks that it tried.
    pub(crate) fn attempt<T>(&self, parse: impl FnOnce() -> Option<T>) -> Option<T> {
        let before = self.used_fallbacks.borrow().clone();
        let found = parse();
        if found.is_none() {
            self.used_fallbacks.replace(before);
        }
        found
    }

    /// One for each locator that the parsers so far have found only by a fallback.
    pub fn markup_warnings(&self) -> Vec<Warning> {
        let warn = |name: &&str| {
            let name = name.to_lowercase();
            let message = format!(
                "the page has changed, and \"{name}\" was found by a fallback. `outlook doctor` shows which ways of finding it still work"
            );
            Warning::new(WarningCode::MarkupChanged, message)
        };
        self.used_fallbacks.borrow().iter().map(warn).collect()
    }
}

impl Node<'_> {
    pub(crate) fn is(self, locator: &Locator) -> bool {
        locator.is_usually(self) || locator.stand_ins(self.page()).contains(&self.key())
    }

    pub(crate) fn is_within(self, locator: &Locator) -> bool {
        self.lineage().any(|node| node.is(locator))
    }

    fn standing_in(self, locator: &Locator, among: impl Iterator<Item = Self>) -> Vec<Self> {
        let stand_ins = locator.stand_ins(self.page());
        if stand_ins.is_empty() {
            return Vec::new();
        }
        let found: Vec<_> = among.filter(|node| stand_ins.contains(&node.key())).collect();
        if !found.is_empty() {
            self.page().note_fallback(locator);
        }
        found
    }

    /// What the first of the locator's ways that finds anything finds.
    pub(crate) fn find_all(self, locator: &Locator) -> Vec<Self> {
        let matching = |selector| self.descendants().filter(|node| node.matches(selector)).collect::<Vec<_>>();
        let usual = locator.usual_selectors().map(matching).find(|found| !found.is_empty());
        usual.unwrap_or_else(|| self.standing_in(locator, self.descendants()))
    }

    /// What any of its ways finds, for things of which none may be missed.
    pub(crate) fn find_every(self, locator: &Locator) -> Vec<Self> {
        let others: HashSet<_> = locator.fallback_finds(self.page()).flatten().map(Node::key).collect();
        let is_one = |node: &Self| {
            let is_usual = locator.is_usually(*node);
            let stands_in = !is_usual && others.contains(&node.key());
            if stands_in {
                self.page().note_fallback(locator);
            }
            is_usual || stands_in
        };
        self.descendants().filter(is_one).collect()
    }

    pub(crate) fn find_as_usual(self, locator: &Locator) -> Option<Self> {
        locator.usual_selectors().find_map(|selector| self.descendants().find(|node| node.matches(selector)))
    }

    pub(crate) fn find(self, locator: &Locator) -> Option<Self> {
        self.find_as_usual(locator).or_else(|| self.standing_in(locator, self.descendants()).first().copied())
    }

    /// Teams hides a field, such as the time, while its row shows a menu.
    pub(crate) fn find_even_hidden(self, locator: &Locator) -> Option<Self> {
        let all = self.descendants_even_hidden();
        let usual = locator.usual_selectors().find_map(|selector| all.iter().find(|node| node.matches(selector)));
        usual.copied().or_else(|| self.standing_in(locator, all.iter().copied()).first().copied())
    }
}
