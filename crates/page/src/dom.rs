//! The tree of a page's elements, and the ways to walk it and read its text. Hidden elements are passed over.

use std::{
    cell::RefCell,
    collections::{BTreeSet, HashMap, HashSet},
    ops::Range,
    rc::Rc,
};

use ego_tree::NodeId;
use html5ever::{LocalName, QualName, ns};
use scraper::{ElementRef, Html, Selector};

use crate::{
    control::{Control, Purpose},
    letters::{clean, is_space, visible},
    model::pattern,
};

/// Compiles a selector written in the source, once.
macro_rules! select {
    ($source:expr) => {{
        static COMPILED: std::sync::LazyLock<scraper::Selector> =
            std::sync::LazyLock::new(|| scraper::Selector::parse($source).expect("a selector in the source is valid"));
        &*COMPILED
    }};
}
pub(super) use select;

/// Where a list is scrolled to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Scrolled {
    /// All of it fits, with room to spare.
    Fits,
    Start,
    Middle,
    End,
}

pub struct Dom {
    html: Html,
    is_mail_body: fn(Node<'_>) -> bool,
    /// The visible elements outside any mail, in document order. Parsers search them many times for each look.
    visible: Vec<NodeId>,
    /// Where the descendants of each of them are in `visible`.
    spans: HashMap<NodeId, Range<usize>>,
    /// What the fallbacks of each locator have found, by the locator's name.
    pub(super) stand_ins: RefCell<HashMap<&'static str, Rc<HashSet<NodeId>>>>,
    /// The locators whose fallbacks an answer rests on.
    pub(super) used_fallbacks: RefCell<BTreeSet<&'static str>>,
}

/// What the markup leaves unsaid. Once it is written in, a selector such as `[role=main]` goes by the computed value.
#[derive(Default)]
pub(super) struct Implied {
    pub attributes: Vec<(NodeId, &'static str, String)>,
    /// Each owner, with an element that `aria-owns` makes its child.
    pub owned: Vec<(NodeId, NodeId)>,
}

impl Dom {
    pub(super) fn new(html: Html, is_mail_body: fn(Node<'_>) -> bool, imply: fn(Node<'_>) -> Implied) -> Self {
        let (visible, spans, stand_ins, used_fallbacks) = Default::default();
        let mut dom = Self { html, is_mail_body, visible, spans, stand_ins, used_fallbacks };
        dom.write_in(imply(dom.root()));
        let (mut visible, mut spans) = (Vec::new(), HashMap::new());
        dom.root().index(&mut visible, &mut spans);
        Self { visible, spans, ..dom }
    }

    /// Parses HTML that no browser has parsed yet. Also gives whether it had more elements than we read.
    pub(super) fn of_mail(source: &str) -> (Self, bool) {
        let (html, was_cut) = outlook_html::standard::parse(source);
        (Self::new(html, |_| false, |_| Implied::default()), was_cut)
    }

    fn write_in(&mut self, Implied { attributes, owned }: Implied) {
        for (key, name, value) in attributes {
            let Some(mut node) = self.html.tree.get_mut(key) else { continue };
            let scraper::Node::Element(element) = node.value() else { continue };
            let name = QualName::new(None, ns!(), LocalName::from(name));
            // scraper keeps them sorted.
            match element.attrs.binary_search_by(|(known, _)| known.cmp(&name)) {
                Ok(at) => element.attrs[at].1 = value.into(),
                Err(at) => element.attrs.insert(at, (name, value.into())),
            }
        }
        for (owner, owned) in owned {
            if let Some(mut owner) = self.html.tree.get_mut(owner) {
                owner.append_id(owned);
            }
        }
    }

    pub fn root(&self) -> Node<'_> {
        Node(self.html.root_element(), self)
    }
}

#[derive(Clone, Copy)]
pub struct Node<'a>(ElementRef<'a>, &'a Dom);

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0.id() == other.0.id()
    }
}

pub(super) enum Child<'a> {
    Text(&'a str),
    Element(Node<'a>),
}

impl<'a> Node<'a> {
    fn other(self, node: ego_tree::NodeRef<'a, scraper::Node>) -> Option<Self> {
        ElementRef::wrap(node).map(|element| Node(element, self.1))
    }

    pub(super) fn page(self) -> &'a Dom {
        self.1
    }

    pub(super) fn key(self) -> NodeId {
        self.0.id()
    }

    pub(super) fn is_mail_body(self) -> bool {
        let may_be = self.has_role("document") || self.id().starts_with("Unique");
        may_be && (self.1.is_mail_body)(self)
    }

    fn index(self, visible: &mut Vec<NodeId>, spans: &mut HashMap<NodeId, Range<usize>>) {
        let start = visible.len();
        for child in self.children() {
            visible.push(child.0.id());
            if !child.is_mail_body() {
                child.index(visible, spans);
            }
        }
        spans.insert(self.0.id(), start..visible.len());
    }

    /// Where the nearest list around it is scrolled to. A saved page does not say.
    pub(super) fn scrolled(self) -> Option<Scrolled> {
        Some(match self.lineage().find_map(|node| node.attr("data-ow-scrolled"))? {
            "fits" => Scrolled::Fits,
            "start" => Scrolled::Start,
            "end" => Scrolled::End,
            _ => Scrolled::Middle,
        })
    }

    pub(super) fn tag(self) -> &'a str {
        self.0.value().name()
    }

    pub(super) fn attr(self, name: &str) -> Option<&'a str> {
        self.attrs().find(|(key, _)| *key == name).map(|(_, value)| value)
    }

    pub(super) fn attrs(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.0.value().attrs()
    }

    pub(super) fn id(self) -> &'a str {
        self.attr("id").unwrap_or_default()
    }

    pub(super) fn has_role(self, role: &str) -> bool {
        self.attr("role") == Some(role)
    }

    /// An ARIA state such as `aria-expanded`.
    pub(super) fn state(self, name: &str) -> Option<bool> {
        self.attr(name)?.parse().ok()
    }

    pub(super) fn is_selected(self) -> bool {
        self.state("aria-selected")
            .unwrap_or_else(|| self.attr("aria-current").is_some_and(|current| current != "false"))
    }

    pub(super) fn number(self, name: &str) -> Option<usize> {
        self.attr(name)?.parse().ok()
    }

    /// From `aria-labelledby`, `aria-label` or a `label` element.
    pub(super) fn label(self) -> Option<String> {
        self.attr("aria-label").and_then(some_text)
    }

    pub(super) fn title(self) -> Option<String> {
        self.attr("title").and_then(some_text)
    }

    /// Outlook and Teams draw emoji as images.
    pub(super) fn emoji(self) -> Option<&'a str> {
        let is_emoji =
            |alt: &&str| (1..40).contains(&alt.len()) && !alt.chars().any(|c| c.is_ascii() || c.is_alphabetic());
        self.attr("alt").filter(is_emoji).filter(|_| self.tag() == "img")
    }

    pub(super) fn weight(self) -> Option<usize> {
        let inline = || pattern!(r"font-weight:\s*([0-9]+)").captures(self.attr("style")?)?[1].parse().ok();
        self.number("data-ow-weight").or_else(inline)
    }

    /// A live page says so in `data-ow-hidden`. A saved one has only its inline styles.
    pub(super) fn is_hidden(self) -> bool {
        matches!(self.tag(), "script" | "style" | "template" | "head" | "noscript" | "title")
            || self.attrs().any(|(name, value)| match name {
                "data-ow-hidden" | "hidden" => true,
                "style" => pattern!(r"(?i)(?:^|;)\s*(?:display\s*:\s*none|visibility\s*:\s*hidden)").is_match(value),
                _ => false,
            })
    }

    pub(super) fn matches(self, selector: &Selector) -> bool {
        selector.matches(&self.0)
    }

    pub(super) fn is_block(self) -> bool {
        matches!(self.tag(), "div" | "p" | "br" | "li" | "button")
    }

    pub(super) fn content(self) -> impl Iterator<Item = Child<'a>> {
        self.0.children().filter_map(move |child| match child.value().as_text() {
            Some(text) => Some(Child::Text(text)),
            None => self.other(child).map(Child::Element),
        })
    }

    pub(super) fn children(self) -> impl DoubleEndedIterator<Item = Self> {
        self.0.children().filter_map(move |child| self.other(child)).filter(|child| !child.is_hidden())
    }

    pub(super) fn parent(self) -> Option<Self> {
        self.other(self.0.parent()?)
    }

    /// The element itself, then its ancestors.
    pub(super) fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    pub(super) fn previous(self) -> Option<Self> {
        self.0.prev_siblings().find_map(|sibling| self.other(sibling))
    }

    pub(super) fn contains(self, other: Self) -> bool {
        other.lineage().any(|node| node == self)
    }

    /// The visible elements inside this one. A mail's own markup is left out, so that it cannot pose as Outlook's.
    pub(super) fn descendants(self) -> impl Iterator<Item = Self> {
        let page = self.1;
        let span = page.spans.get(&self.0.id());
        let mut stack: Vec<_> = if span.is_some() { Vec::new() } else { self.children().rev().collect() };
        let mut indexed = page.visible[span.cloned().unwrap_or_default()].iter();
        std::iter::from_fn(move || {
            if let Some(id) = indexed.next() {
                return self.other(page.html.tree.get(*id)?);
            }
            let node = stack.pop()?;
            if !node.is_mail_body() {
                stack.extend(node.children().rev());
            }
            Some(node)
        })
    }

    pub(super) fn all(self, selector: &'a Selector) -> impl Iterator<Item = Self> {
        self.descendants().filter(move |node| node.matches(selector))
    }

    pub(super) fn first(self, selector: &'a Selector) -> Option<Self> {
        self.all(selector).next()
    }

    pub(super) fn buttons(self) -> impl Iterator<Item = Self> {
        self.descendants().filter(|node| node.tag() == "button" || node.has_role("button") || node.has_role("menuitem"))
    }

    /// For what counts while it is hidden, as a name's parts do. A mail's own markup is left out here too.
    pub(super) fn descendants_even_hidden(self) -> Vec<Self> {
        let inner = |node: Self| node.0.children().rev().filter_map(move |child| node.other(child));
        let (mut found, mut stack): (_, Vec<_>) = (Vec::new(), inner(self).collect());
        while let Some(node) = stack.pop() {
            found.push(node);
            if !node.is_mail_body() {
                stack.extend(inner(node));
            }
        }
        found
    }

    /// The visible text on one line.
    pub(super) fn text(self) -> String {
        self.text_without(&|_| false)
    }

    pub(super) fn some_text(self) -> Option<String> {
        Some(self.text()).filter(|text| !text.is_empty())
    }

    pub(super) fn text_without(self, is_left_out: &dyn Fn(Node<'_>) -> bool) -> String {
        fn gather(node: Node<'_>, is_left_out: &dyn Fn(Node<'_>) -> bool, text: &mut String) {
            for child in node.content() {
                match child {
                    Child::Text(part) => text.push_str(part),
                    Child::Element(child) if child.is_hidden() || is_left_out(child) => {}
                    Child::Element(child) => {
                        let gap = if child.is_block() { " " } else { "" };
                        text.push_str(gap);
                        text.push_str(child.emoji().unwrap_or_default());
                        gather(child, is_left_out, text);
                        text.push_str(gap);
                    }
                }
            }
        }
        let mut text = String::new();
        gather(self, is_left_out, &mut text);
        clean(&text)
    }

    pub(super) fn has_own_text(self) -> bool {
        self.content().any(
            |child| matches!(child, Child::Text(text) if visible(text).any(|c| !is_space(c) && !c.is_whitespace())),
        )
    }

    /// `None` in a saved page, where nothing can be acted on.
    pub(super) fn control(self, purpose: Purpose) -> Option<Control> {
        Some(Control { purpose, handle: self.attr("data-ow")?.parse().ok()? })
    }
}

fn some_text(text: &str) -> Option<String> {
    Some(clean(text)).filter(|text| !text.is_empty())
}
