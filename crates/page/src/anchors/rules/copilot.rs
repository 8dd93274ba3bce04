//! Copilot's page. A turn is two articles, the question and its answer, each under a heading for screen readers.

use super::{Rule, by_aria, by_layout, with_role};
use crate::{Node, anchors};

pub const WRAPPER: Rule = by_layout("what lies around the editor, apart from the conversation", |root| {
    let holds_conversation = |outer: &Node<'_>| outer.has_role("main") || with_role(*outer, "feed").next().is_some();
    let around = root.find(&anchors::EDITOR).into_iter().flat_map(|editor| editor.lineage().skip(1).take(6));
    around.take_while(|outer| !holds_conversation(outer)).last().into_iter().collect()
});

fn articles(root: Node<'_>, place: usize) -> impl Iterator<Item = Node<'_>> {
    root.find_all(&anchors::TURN).into_iter().filter_map(move |turn| with_role(turn, "article").nth(place))
}

/// What follows the heading, and is not the buttons.
fn words_of(article: Node<'_>) -> Option<Node<'_>> {
    let has_words = |part: &Node<'_>| !part.text_without(&|node| node.has_role("button")).is_empty();
    article.children().rfind(|part| !part.has_role("heading") && !part.has_role("button") && has_words(part))
}

pub const QUESTION: Rule =
    by_aria("the text of a turn's first article", |root| articles(root, 0).filter_map(words_of).collect());

pub const ANSWER: Rule = by_aria("a turn's second article", |root| articles(root, 1).collect());

pub const ANSWER_TEXT: Rule =
    by_aria("the text of a turn's second article", |root| articles(root, 1).filter_map(words_of).collect());
