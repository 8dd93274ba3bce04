//! Finds anchors in a page, and keeps count of the fallbacks that an answer rests on.

use std::{
    cell::{OnceCell, RefCell},
    collections::{BTreeSet, HashSet},
};

use ego_tree::NodeId;

use super::{ALL, Anchor, Way, table::RIVALS};
use crate::{
    Node, Snapshot,
    error::{Caveat, Warning},
};

pub struct Fallbacks {
    /// For each anchor, what its fallbacks find. Nothing, on a page where a usual way holds.
    found: Vec<OnceCell<HashSet<NodeId>>>,
    used: RefCell<BTreeSet<&'static str>>,
}

impl Default for Fallbacks {
    fn default() -> Self {
        Self { found: vec![OnceCell::new(); ALL.len()], used: RefCell::default() }
    }
}

impl Anchor {
    fn is_usually(&self, node: Node<'_>) -> bool {
        self.usual_selectors().any(|selector| node.matches(selector))
    }

    /// All that one of its ways finds in a page, whether or not that way is needed there.
    pub(super) fn found_by<'a>(&self, way: usize, page: &'a Snapshot) -> Vec<Node<'a>> {
        match (&self.ways[way].0, &self.selectors()[way]) {
            (Way::Rule(rule), _) => page.unrecorded(|| (rule.find)(page.root())),
            (_, selector) => page
                .root()
                .descendants()
                .filter(|node| selector.iter().any(|selector| node.matches(selector)))
                .collect(),
        }
    }

    fn fallback_finds<'a>(&self, page: &'a Snapshot) -> impl Iterator<Item = Vec<Node<'a>>> {
        let own = |found: Vec<Node<'a>>| found.into_iter().filter(|node| !self.is_a_rival_s(*node)).collect();
        (self.usual..self.ways.len()).map(move |way| own(self.found_by(way, page)))
    }

    fn is_a_rival_s(&self, node: Node<'_>) -> bool {
        let is_self = |anchor: &&Self| anchor.index == self.index;
        let groups = RIVALS.iter().filter(|group| group.iter().any(is_self));
        let mut rivals = groups.flat_map(|group| group.iter().copied()).filter(|anchor| !is_self(anchor));
        rivals.any(|rival| node.lineage().chain(node.descendants()).any(|near| rival.is_usually(near)))
    }

    fn stand_ins<'a>(&self, page: &'a Snapshot) -> &'a HashSet<NodeId> {
        page.fallbacks.found[self.index].get_or_init(|| {
            let has_fallbacks = self.ways.len() > self.usual;
            if !has_fallbacks || page.root().descendants().any(|node| self.is_usually(node)) {
                return HashSet::new();
            }
            self.fallback_finds(page).find(|found| !found.is_empty()).into_iter().flatten().map(Node::key).collect()
        })
    }
}

impl Snapshot {
    pub(crate) fn note_fallback(&self, anchor: &Anchor) {
        self.fallbacks.used.borrow_mut().insert(anchor.name);
    }

    /// For what no answer rests on.
    pub(crate) fn unrecorded<T>(&self, look: impl FnOnce() -> T) -> T {
        let before = self.fallbacks.used.take();
        let found = look();
        self.fallbacks.used.replace(before);
        found
    }

    /// Runs a parser. If the page is not one of its kind, no answer rests on the fallbacks that it tried.
    pub(crate) fn attempt<T>(&self, parse: impl FnOnce() -> Option<T>) -> Option<T> {
        let before = self.fallbacks.used.borrow().clone();
        let found = parse();
        if found.is_none() {
            self.fallbacks.used.replace(before);
        }
        found
    }

    /// One for each anchor that the parsers so far have found only by a fallback.
    pub fn markup_warnings(&self) -> Vec<Warning> {
        let warn = |name: &&str| {
            let name = name.to_lowercase();
            let message = format!(
                "the page has changed, and \"{name}\" was found by a fallback. `outlook doctor` shows what still holds"
            );
            Warning::new(Caveat::MarkupChanged, message)
        };
        self.fallbacks.used.borrow().iter().map(warn).collect()
    }
}

impl Node<'_> {
    pub(crate) fn is(self, anchor: &Anchor) -> bool {
        anchor.is_usually(self) || anchor.stand_ins(self.page()).contains(&self.key())
    }

    fn standing_in(self, anchor: &Anchor, among: impl Iterator<Item = Self>) -> Vec<Self> {
        let stand_ins = anchor.stand_ins(self.page());
        if stand_ins.is_empty() {
            return Vec::new();
        }
        let found: Vec<_> = among.filter(|node| stand_ins.contains(&node.key())).collect();
        if !found.is_empty() {
            self.page().note_fallback(anchor);
        }
        found
    }

    /// What the first of the anchor's ways that finds anything finds.
    pub(crate) fn find_all(self, anchor: &Anchor) -> Vec<Self> {
        let matching = |selector| self.descendants().filter(|node| node.matches(selector)).collect::<Vec<_>>();
        let usual = anchor.usual_selectors().map(matching).find(|found| !found.is_empty());
        usual.unwrap_or_else(|| self.standing_in(anchor, self.descendants()))
    }

    /// What any of its ways finds, for things of which none may be missed.
    pub(crate) fn find_every(self, anchor: &Anchor) -> Vec<Self> {
        let others: HashSet<_> = anchor.fallback_finds(self.page()).flatten().map(Node::key).collect();
        let is_one = |node: &Self| {
            let is_usual = anchor.is_usually(*node);
            let stands_in = !is_usual && others.contains(&node.key());
            if stands_in {
                self.page().note_fallback(anchor);
            }
            is_usual || stands_in
        };
        self.descendants().filter(is_one).collect()
    }

    pub(crate) fn find_as_usual(self, anchor: &Anchor) -> Option<Self> {
        anchor.usual_selectors().find_map(|selector| self.descendants().find(|node| node.matches(selector)))
    }

    pub(crate) fn find(self, anchor: &Anchor) -> Option<Self> {
        self.find_as_usual(anchor).or_else(|| self.standing_in(anchor, self.descendants()).first().copied())
    }

    /// Teams hides a field, such as the time, while its row shows a menu.
    pub(crate) fn find_even_hidden(self, anchor: &Anchor) -> Option<Self> {
        let all = self.descendants_even_hidden();
        let usual = anchor.usual_selectors().find_map(|selector| all.iter().find(|node| node.matches(selector)));
        usual.copied().or_else(|| self.standing_in(anchor, all.iter().copied()).first().copied())
    }
}
