//! What a screen reader is told of a page: roles, names and states, as the W3C's mappings define them.
//!
//! They are computed here and not in the browser, so that a saved page gives the same as a live one.

mod name;
mod role;
mod tree;

use std::collections::{HashMap, HashSet};

use name::name_of;

use crate::{Node, dom::Implied};

pub use tree::{AriaNode, tree};

/// The page's elements by id. A mail's are not among them, so it can neither name nor take anything of Outlook's.
struct Ids<'a>(HashMap<&'a str, Vec<Node<'a>>>);

impl<'a> Ids<'a> {
    fn new(elements: &[Node<'a>]) -> Self {
        let mut ids = HashMap::<_, Vec<_>>::new();
        for element in elements.iter().filter(|element| !element.id().is_empty()) {
            ids.entry(element.id()).or_default().push(*element);
        }
        Self(ids)
    }

    /// Each shadow root and frame has ids of its own, so of namesakes the nearest is meant.
    fn named_by(&self, node: Node<'a>, attribute: &str) -> impl Iterator<Item = Node<'a>> {
        const MOST: usize = 100;
        let distance = move |other: &Node<'a>| {
            let around_other: HashSet<_> = other.lineage().map(Node::key).collect();
            node.lineage().position(|outer| around_other.contains(&outer.key()))
        };
        let nearest = move |id: &str| match &self.0.get(id)?[..] {
            [only] => Some(*only),
            several => several.iter().copied().take(MOST).min_by_key(distance),
        };
        node.attr(attribute).unwrap_or_default().split_whitespace().take(MOST).filter_map(nearest)
    }
}

pub(super) fn implied(root: Node<'_>) -> Implied {
    let elements = root.descendants_even_hidden();
    let (ids, mut attributes, mut owned) = (Ids::new(&elements), Vec::new(), Vec::new());
    let mut native_labels = HashMap::new();
    for &node in &elements {
        native_labels.extend(ids.named_by(node, "for").map(|control| (control.id(), node)));
        owned.extend(ids.named_by(node, "aria-owns").map(|owned| (node, owned)));
    }
    for &node in &elements {
        let mut imply = |name, value: Option<String>| attributes.extend(value.map(|value| (node.key(), name, value)));
        imply("role", role::of(node).filter(|role| Some(*role) != node.attr("role")).map(str::to_owned));
        for (state, value) in role::native_states(node).filter(|(state, _)| node.attr(state).is_none()) {
            imply(state, Some(value.to_owned()));
        }
        let native = || name::joined(native_labels.get(node.id()).copied().filter(|_| node.label().is_none()));
        imply("aria-label", name::joined(ids.named_by(node, "aria-labelledby")).or_else(native));
    }
    // An owner that is itself moved is not followed. That rules out cycles, and bounds the depth.
    let moved: HashSet<_> = owned.iter().map(|(_, owned)| owned.key()).collect();
    owned.retain(|(owner, _)| !owner.is_mail_body() && owner.lineage().all(|at| !moved.contains(&at.key())));
    Implied { attributes, owned: owned.iter().map(|(owner, owned)| (owner.key(), owned.key())).collect() }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Snapshot;

    fn outline(html: &str) -> String {
        fn write(node: &AriaNode) -> String {
            let inner: Vec<_> = node.children.iter().map(write).collect();
            format!(
                "{} '{}'{}",
                node.role,
                node.name,
                if inner.is_empty() { String::new() } else { format!(" {inner:?}") }
            )
        }
        tree(&Snapshot::new("", html)).iter().map(write).collect::<Vec<_>>().join(", ").replace(['"', '\\'], "")
    }

    #[test]
    fn names_and_children_come_through_references() {
        for (html, expected) in [
            (
                "<i id=a hidden>Go</i><button aria-labelledby='a b' aria-label=No><b id=b>on</b></button>",
                "button 'Go on' [text 'on']",
            ),
            ("<label for=a>Find</label><input id=a>", "text 'Find', textbox 'Find'"),
            ("<main aria-owns=a></main><h2 id=a>Mail</h2>", "main '' [heading 'Mail']"),
            ("<div role='odd TAB'><img alt=One><i aria-hidden=true>x</i></div>", "tab 'One' [img 'One']"),
            ("<x-a><template shadowrootmode=open><a href=x>In</a></template></x-a>", "link 'In'"),
        ] {
            assert_eq!(outline(html), expected, "{html}");
        }
    }

    #[test]
    fn a_mail_can_neither_name_nor_take_a_control() {
        let html = "<div role=document id=UniqueMessageBody_1><p id=a aria-owns=b>Close</p></div>\
            <button id=b aria-labelledby=a>Delete</button>";
        assert_eq!(outline(html), "document '' [text 'Close'], button 'Delete'");
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn no_web_of_references_loses_or_repeats_an_element(links in prop::collection::vec((0..6, 0..6, any::<bool>()), 6)) {
            let element = |(id, (owns, named_by, is_closed)): (usize, &(i32, i32, bool))| {
                let end = if *is_closed { "</div>" } else { "" };
                format!("<div role=group id={id} aria-owns={owns} aria-labelledby={named_by}>x{end}")
            };
            let html: String = links.iter().enumerate().map(element).collect();
            prop_assert_eq!(outline(&html).matches("group '").count(), links.len());
        }
    }
}
