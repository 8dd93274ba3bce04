//! Holds the fallbacks that a CSS selector cannot express, one file for each area of the pages.
//!
//! A rule also runs on a page that has not changed and merely lacks the thing, so it must find nothing there.

pub mod calendar;
pub mod copilot;
pub mod mail;
pub mod message;
pub mod teams;

use super::Rule;
use crate::{Node, model::EvidenceSource};

type Finder = for<'a> fn(Node<'a>) -> Vec<Node<'a>>;

const fn by_aria(says: &'static str, find: Finder) -> Rule {
    Rule { says, source: EvidenceSource::Aria, find }
}

const fn by_layout(says: &'static str, find: Finder) -> Rule {
    Rule { says, source: EvidenceSource::Layout, find }
}

fn with_role<'a>(within: Node<'a>, role: &'static str) -> impl Iterator<Item = Node<'a>> {
    within.descendants().filter(move |node| node.has_role(role))
}

fn is_in_role(node: Node<'_>, role: &str) -> bool {
    node.lineage().skip(1).any(|outer| outer.has_role(role))
}

/// The outermost element around `node` that holds none of `others`. `None` where nothing bounds it.
fn widest_without<'a>(node: Node<'a>, others: &[Node<'a>]) -> Option<Node<'a>> {
    let holds_another = |outer: &Node<'_>| others.iter().any(|other| *other != node && outer.contains(*other));
    node.lineage().zip(node.lineage().skip(1)).find(|(_, outer)| holds_another(outer)).map(|(inner, _)| inner)
}
