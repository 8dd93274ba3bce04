//! Reads the body of a message or an event from the page, and checks it against the HTML that the server sent.

use std::borrow::Cow;

use crate::{
    Node,
    agreement::letters,
    dom::{Child, Dom},
    join::{Findings, Shown},
    model::pattern,
    text::Prose,
};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct ShownBody {
    pub prose: Prose,
    stretches: Vec<String>,
    /// It is, or may be, where no script can see: in a frame of another origin, or a closed shadow root.
    is_out_of_sight: bool,
    /// A button in it or right after it has words, as "Show more" would.
    may_be_folded: bool,
}

/// The HTML that the server has sent.
#[derive(Clone, Copy, Default)]
pub struct SentBody<'a> {
    /// Without quoted history.
    pub own: Option<&'a str>,
    pub whole: Option<&'a str>,
}

fn is_button(node: Node<'_>) -> bool {
    node.tag() == "button" || (node.tag() != "a" && node.attr("role") == Some("button"))
}

/// The letters of a body's text, in the stretches between its hidden parts, which the page does not hand over. Outlook puts
/// buttons of its own into a mail, so no button's text counts.
fn stretches(body: Node<'_>, is_hidden: impl Fn(Node<'_>) -> bool) -> Vec<String> {
    let (mut done, mut stretch, mut stack) = (Vec::new(), String::new(), vec![Child::Element(body)]);
    let has_no_words = |node: Node<'_>| {
        is_button(node)
            || matches!(node.tag(), "script" | "style" | "template" | "head" | "noscript" | "title" | "svg" | "select")
    };
    while let Some(next) = stack.pop() {
        match next {
            Child::Text(text) => stretch.push_str(&letters(text)),
            Child::Element(node) if has_no_words(node) => {}
            Child::Element(node) if is_hidden(node) => done.push(std::mem::take(&mut stretch)),
            Child::Element(node) => stack.extend(Vec::from_iter(node.content()).into_iter().rev()),
        }
    }
    done.push(stretch);
    done
}

/// Whether `text` is these stretches, with anything between two of them.
fn is_made_of(text: &str, stretches: &[String]) -> bool {
    let [first, between @ .., last] = stretches else { return stretches.concat() == text };
    let after = |rest: &'_ str, stretch: &String| rest.find(stretch).map(|at| at + stretch.len());
    let passed =
        between.iter().try_fold(first.len(), |passed, stretch| Some(passed + after(text.get(passed..)?, stretch)?));
    text.starts_with(first) && passed.and_then(|passed| text.get(passed..)).is_some_and(|rest| rest.ends_with(last))
}

/// An empty body says that the mail is empty only if it holds something of a mail, such as a break or hidden text.
fn is_out_of_sight(body: Node<'_>, inside: &[Node<'_>], prose: &Prose) -> bool {
    let is_of_mail = |node: &Node<'_>| {
        let is_outlooks = node.lineage().take_while(|outer| *outer != body).any(|outer| outer.tag() == "button");
        !is_outlooks && (node.is_hidden() || node.has_own_text() || matches!(node.tag(), "br" | "img" | "p" | "table"))
    };
    inside.iter().any(|node| node.attr("data-ow-closed").is_some())
        || (prose.text.is_empty() && !inside.iter().any(is_of_mail))
}

impl ShownBody {
    pub fn simulated(prose: Prose) -> Self {
        Self { prose, ..Self::default() }
    }

    pub(super) fn read(body: Node<'_>) -> Self {
        let (prose, inside) = (Prose::plain(body), body.descendants_even_hidden());
        let beside = body.parent().into_iter().flat_map(Node::children).filter(|next| next.previous() == Some(body));
        let may_be_folded =
            inside.iter().copied().chain(beside).any(|node| is_button(node) && node.some_text().is_some());
        Self {
            stretches: stretches(body, |node| node.is_hidden()),
            is_out_of_sight: is_out_of_sight(body, &inside, &prose),
            may_be_folded,
            prose,
        }
    }

    /// Whether the page holds the text of this HTML and no other, and hides none of it by itself. `may_add` allows for
    /// quoted history after it.
    fn shows(&self, html: &str, may_add: bool) -> bool {
        let source = Dom::of_mail(html).0;
        let sent = stretches(source.root(), |_| false).concat();
        let goes_on = || self.stretches.len() > 1 || self.stretches.concat().starts_with(&sent);
        let holds_it = is_made_of(&sent, &self.stretches) || (may_add && goes_on());
        // A mail's own styles can hide text, which is then not for a reader's eyes. Only the page knows what they do.
        let may_hide_itself = || pattern!(r"(?i)<style|style\s*=|color\s*=|\bhidden\b").is_match(html);
        let shows_less = || letters(&self.prose.text).len() < letters(&Prose::plain(source.root()).text).len();
        let is_folded = self.stretches.len() > 1 && (self.may_be_folded || !may_hide_itself()) && shows_less();
        holds_it && !is_folded
    }

    /// The page's text, or the response's where that differs or is out of our sight. `is_alone` says that the message is
    /// open by itself, and so with its quoted history.
    pub fn joined(
        &self,
        SentBody { own, whole }: SentBody<'_>,
        is_alone: bool,
        findings: &mut Findings,
    ) -> Option<Cow<'_, Prose>> {
        let sent = if is_alone { whole.or(own) } else { own };
        let shown = Cow::Borrowed(&self.prose);
        if self.is_out_of_sight {
            let Some(sent) = sent.or(whole).map(Prose::of_html) else {
                findings.has_unseen_text |= !shown.text.is_empty();
                return Some(shown).filter(|shown| !shown.text.is_empty());
            };
            findings.has_body_from_response |= !sent.text.is_empty();
            return Some(Cow::Owned(sent));
        }
        let Some(sent) = sent.filter(|_| !shown.truncated) else { return Some(shown) };
        let agrees = own.into_iter().chain(whole).any(|html| self.shows(html, is_alone && whole.is_none()));
        findings.join_by("body_text", Shown::Read(agrees), (Some(true), true), bool::eq);
        Some(if agrees { shown } else { Cow::Owned(Prose::of_html(sent)) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Snapshot;

    #[test]
    fn the_server_s_text_is_given_where_the_page_has_more_or_less_of_its_own_accord() {
        let styled = "<style>.x{display:none}</style><p>One</p><p class=x>Two</p>";
        for (sent, shown, text, is_overruled) in [
            ("<p>One</p><p>Two</p>", "<p>One</p><button>Translate</button><p>Two</p>", "One\n\nTwo", false),
            ("<p>One</p><p>Two</p>", "<p>One</p>", "One\n\nTwo", true),
            ("<p>One</p><p>Two</p>", "<p>One</p><p hidden>Two</p>", "One\n\nTwo", true),
            ("<p>One</p>", "<p>Summary</p><p>One</p>", "One", true),
            (styled, "<p>One</p><p data-ow-hidden></p>", "One", false),
            ("<p hidden>Nil</p><p>One</p><p>Two</p>", "<p data-ow-hidden></p><p>One</p>", "One\n\nTwo", true),
            (
                "<p style=color:red>One</p><p>Two</p>",
                "<p>One</p><p hidden>Two</p><button>More</button>",
                "One\n\nTwo",
                true,
            ),
        ] {
            let page = Snapshot::new("", &format!("<div id=UniqueMessageBody>{shown}</div>"));
            let body = ShownBody::read(page.find(&crate::locators::BODY).unwrap());
            let (sent, mut findings) = (SentBody { own: Some(sent), whole: None }, Findings::default());
            let joined = body.joined(sent, false, &mut findings).unwrap();
            assert_eq!((joined.text.as_str(), findings.has_overruled()), (text, is_overruled), "{shown}");
        }
    }
}
