//! Copilot's page. A turn is two articles, the question and its answer, each under a heading for screen readers.

use super::{Rule, by_aria, by_layout, with_role};
use crate::{Node, locators};

pub const WRAPPER: Rule = by_layout("what lies around the editor, apart from the conversation", |root| {
    let holds_conversation = |outer: &Node<'_>| outer.has_role("main") || with_role(*outer, "feed").next().is_some();
    let around = root.find(&locators::EDITOR).into_iter().flat_map(|editor| editor.lineage().skip(1).take(6));
    around.take_while(|outer| !holds_conversation(outer)).last().into_iter().collect()
});

/// Each turn's question and answer. An article that stands alone is the answer if it has an answer's parts, and is
/// otherwise neither for sure.
fn turns(root: Node<'_>) -> impl Iterator<Item = (Option<Node<'_>>, Option<Node<'_>>)> {
    let is_answer = |article: Node<'_>| {
        article.find(&locators::ANSWER_DONE).is_some() || article.find_as_usual(&locators::ANSWER_TEXT).is_some()
    };
    root.find_all(&locators::TURN).into_iter().map(move |turn| match with_role(turn, "article").collect::<Vec<_>>()[..]
    {
        [question, answer, ..] => (Some(question), Some(answer)),
        [only] if is_answer(only) => (None, Some(only)),
        _ => (None, None),
    })
}

/// What follows the heading, and is not the buttons.
fn words_of(article: Node<'_>) -> Option<Node<'_>> {
    let has_words = |part: &Node<'_>| !part.text_without(&|node| node.has_role("button")).is_empty();
    article.children().rfind(|part| !part.has_role("heading") && !part.has_role("button") && has_words(part))
}

pub const QUESTION: Rule = by_aria("the text of the first of a turn's two articles", |root| {
    turns(root).filter_map(|(question, _)| words_of(question?)).collect()
});

pub const ANSWER: Rule =
    by_aria("a turn's second article", |root| turns(root).filter_map(|(_, answer)| answer).collect());

pub const ANSWER_TEXT: Rule = by_aria("the text of a turn's second article", |root| {
    turns(root).filter_map(|(_, answer)| words_of(answer?)).collect()
});
