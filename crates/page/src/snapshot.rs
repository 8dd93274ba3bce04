//! A page as the parsers see it: roles, names, states and text, without what is hidden.

use std::{collections::HashMap, ops::Range};

use ego_tree::NodeId;
use html5ever::{LocalName, QualName, ns};
use outlook_html::{literal, standard};
use scraper::{ElementRef, Html, Selector};

use super::{
    anchors::{self, Anchor, Fallbacks},
    aria,
    letters::{clean, is_space, visible},
};
use crate::model::pattern;

/// Compiles a selector written in the source, once.
macro_rules! select {
    ($source:expr) => {{
        static COMPILED: std::sync::LazyLock<scraper::Selector> =
            std::sync::LazyLock::new(|| scraper::Selector::parse($source).expect("a selector in the source is valid"));
        &*COMPILED
    }};
}
pub(super) use select;

/// Everything that we ever click, type into or scroll. What is not named here cannot be touched.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Dismiss,
    Scroll,
    Unfold,
    ShowView,
    OpenItem,
    SearchBox,
    /// The date and the attendees of an event that is never saved.
    FormField,
    Download,
    CopilotEditor,
    CopilotSend,
}

/// An element that may be acted on. Only a parser can make one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Control {
    purpose: Purpose,
    handle: u32,
}

impl Control {
    #[cfg(any(test, feature = "testing"))]
    pub fn simulated(purpose: Purpose, handle: usize) -> Self {
        Self { purpose, handle: handle as u32 }
    }

    pub fn purpose(self) -> Purpose {
        self.purpose
    }

    pub fn handle(self) -> u32 {
        self.handle
    }
}

/// Where a list is scrolled to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Scrolled {
    /// All of it fits, with room to spare.
    Fits,
    Start,
    Middle,
    End,
}

pub struct Snapshot {
    pub url: String,
    /// Whether the page had more elements than we read.
    pub was_cut: bool,
    html: Html,
    /// The visible elements outside any mail, in document order. Parsers search them many times for each look.
    visible: Vec<NodeId>,
    /// Where the descendants of each of them are in `visible`.
    spans: HashMap<NodeId, Range<usize>>,
    pub(super) fallbacks: Fallbacks,
}

impl Snapshot {
    /// A page as the probe or a browser has written it out.
    pub fn new(url: &str, markup: &str) -> Self {
        let (html, was_cut) = literal::parse(markup).map_or_else(|| standard::parse(markup), |html| (html, false));
        Self::of(url, html, was_cut)
    }

    /// HTML that no browser has parsed yet, as a mail's is.
    pub(super) fn of_source(markup: &str) -> Self {
        let (html, was_cut) = standard::parse(markup);
        Self::bare("", html, was_cut).indexed()
    }

    pub(super) fn of(url: &str, html: Html, was_cut: bool) -> Self {
        Self::bare(url, html, was_cut).with_computed_aria().indexed()
    }

    fn bare(url: &str, html: Html, was_cut: bool) -> Self {
        let (visible, spans, fallbacks) = Default::default();
        Self { url: url.to_owned(), was_cut, html, visible, spans, fallbacks }
    }

    fn with_computed_aria(mut self) -> Self {
        let aria::Implied { attributes, owned } = aria::implied(self.root());
        let attributes: Vec<_> = attributes.into_iter().map(|(node, name, value)| (node.key(), name, value)).collect();
        let owned: Vec<_> = owned.into_iter().map(|(owner, owned)| (owner.key(), owned.key())).collect();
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
        self
    }

    fn indexed(mut self) -> Self {
        let (mut visible, mut spans) = (Vec::new(), HashMap::new());
        self.root().index(&mut visible, &mut spans);
        (self.visible, self.spans) = (visible, spans);
        self
    }

    pub fn root(&self) -> Node<'_> {
        Node(self.html.root_element(), self)
    }

    pub fn find(&self, anchor: &Anchor) -> Option<Node<'_>> {
        self.root().find(anchor)
    }

    /// The code of a Conditional Access page, which shows none. The probe takes it from the page's own settings.
    pub fn refusal_code(&self) -> Option<&str> {
        self.root().children().find_map(|body| body.attr("data-ow-refusal"))
    }

    pub fn has(&self, anchor: &Anchor) -> bool {
        self.root().descendants().any(|node| node.is(anchor))
    }
}

#[derive(Clone, Copy)]
pub struct Node<'a>(ElementRef<'a>, &'a Snapshot);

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

    pub(super) fn page(self) -> &'a Snapshot {
        self.1
    }

    pub(super) fn key(self) -> NodeId {
        self.0.id()
    }

    pub(super) fn is_mail_body(self) -> bool {
        let may_be = self.has_role("document") || self.id().starts_with("Unique");
        may_be && anchors::BODY.has_selector_for(self)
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

    /// What a screen reader would call it.
    pub(super) fn name(self) -> String {
        aria::name_of(self, true)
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

    pub(super) fn is_within(self, anchor: &Anchor) -> bool {
        self.lineage().any(|node| node.is(anchor))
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
                        text.push_str(super::text::emoji(child).unwrap_or_default());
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_mail_cannot_pose_as_the_page() {
        let page =
            Snapshot::new("", "<div id=UniqueMessageBody_1><input id=topSearchInput></div><p hidden><i id=MailList>");
        assert!(!page.has(&anchors::SEARCH_BOX) && !page.has(&anchors::LIST));
    }

    #[test]
    fn deep_nesting_keeps_its_text_and_what_follows() {
        for tag in ["div", "b", "table><tr><td"] {
            let closing: String =
                tag.split("><").collect::<Vec<_>>().iter().rev().map(|tag| format!("</{tag}>")).collect();
            let page = Snapshot::new(
                "",
                &format!("{}deep{}<p id=MailList>after", format!("<{tag}>").repeat(100_000), closing.repeat(100_000)),
            );
            assert_eq!(page.root().text(), "deep after", "{tag}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn any_markup_is_read_without_inventing_a_row(parts in prop::collection::vec(prop::sample::select(vec![
            "<div id=MailList>", "<div role=option data-convid=x aria-label='é a 1:02'>", "<span title='a@b.c'>", "</div>", "</span>",
            "<span title='1/2/2026 1:02'>", "é", " a ", "[Draft]", "<mark>", "<div role=main>", "<div id=UniqueMessageBody>", "<table>",
            "<td>", "<ol start=9223372036854775807>", "<li>", "<div role=treeitem aria-level=0 title='é - 1'>", "<div role=tree>",
            "<div data-itempart-id=1>", "<pre>", "<a href=x>", "<blockquote>", "<div data-calitemid=1><div role=button aria-label=x>",
        ]), 0..40)) {
            let page = Snapshot::new("", &parts.concat());
            let rows = crate::mail::ListView::read(&page).map_or(0, |list| list.rows.len());
            prop_assert!(rows <= parts.iter().filter(|part| part.contains("role=option")).count());
            crate::mail::Pane::read(&page);
            crate::mail::FolderTree::read(&page, None);
            crate::calendar::Grid::read(&page);
            crate::scramble::Scrambler::default().page(&page);
        }
    }
}
