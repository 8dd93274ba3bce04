//! The page as a tree of roles, for `inspect --aria`.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Serialize;

use super::{name_of, role::is_named_by_content};
use crate::{Dom, Node, dom::Child, letters::clean, text::Prose};

const STATES: [&str; 10] =
    ["busy", "checked", "current", "disabled", "expanded", "level", "posinset", "pressed", "selected", "setsize"];

/// An element that has a role, or a run of text, which has the role `text`.
#[derive(Debug, Default, Serialize, JsonSchema)]
pub struct AriaNode {
    pub role: String,
    pub name: String,
    /// By their names without `aria-`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub states: BTreeMap<&'static str, String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub children: Vec<AriaNode>,
}

fn text(text: String) -> Option<AriaNode> {
    (!text.is_empty()).then(|| AriaNode { role: "text".into(), name: text, ..AriaNode::default() })
}

/// A region with no name is no landmark.
fn exposed_role(node: Node<'_>) -> Option<&str> {
    node.attr("role").filter(|role| match *role {
        "none" | "presentation" | "generic" | "text" => false,
        "region" => !name_of(node, false).is_empty(),
        _ => true,
    })
}

fn add_children(node: Node<'_>, found: &mut Vec<AriaNode>) {
    // A mail's own roles are not Outlook's.
    if node.is_mail_body() {
        return found.extend(text(Prose::plain(node).text));
    }
    for child in node.content() {
        match child {
            Child::Text(words) => found.extend(text(clean(words))),
            Child::Element(child) if child.is_hidden() || child.state("aria-hidden") == Some(true) => {}
            Child::Element(child) => match exposed_role(child) {
                Some(role) => found.push(describe(child, role)),
                None => add_children(child, found),
            },
        }
    }
}

fn describe(node: Node<'_>, role: &str) -> AriaNode {
    let (name, mut children) = (name_of(node, is_named_by_content(role)), Vec::new());
    add_children(node, &mut children);
    let texts: Option<Vec<_>> = children.iter().map(|child| (child.role == "text").then_some(&*child.name)).collect();
    if texts.is_some_and(|texts| texts.join(" ") == name) {
        children.clear();
    }
    let state = |state| Some((state, node.attr(&format!("aria-{state}"))?.to_owned()));
    AriaNode { role: role.into(), name, states: STATES.into_iter().filter_map(state).collect(), children }
}

pub fn tree(page: &Dom) -> Vec<AriaNode> {
    let mut found = Vec::new();
    add_children(page.root(), &mut found);
    found
}
