//! Parses a serialised DOM with the nesting that it had.
//!
//! Scripts build trees that HTML's own rules would not, such as a `div` in a `p`. A browser's parser would move those
//! elements, and split a sentence or take a mail's text out of its body.

use std::cell::{Cell, RefCell};

use ego_tree::NodeId;
use html5ever::{
    LocalName, QualName, local_name, ns,
    tokenizer::{Tag, TagKind, Token, TokenSink, TokenSinkResult, states::RawKind},
    tree_builder::{NodeOrText, TreeSink},
};
use scraper::{Html, HtmlTreeSink, Node, node::Element};

use super::{MAX_DEPTH, MAX_NODES, is_void, tokenize};

struct Builder {
    sink: HtmlTreeSink,
    root: NodeId,
    /// Each open element, with the name that must end it.
    open: RefCell<Vec<(LocalName, NodeId)>>,
    has_failed: Cell<bool>,
}

impl Builder {
    fn parent(&self) -> NodeId {
        self.open.borrow().last().map_or(self.root, |(_, id)| *id)
    }

    fn start(&self, Tag { name, attrs, self_closing, .. }: Tag) -> TokenSinkResult<()> {
        // A saved shadow root is what its host shows.
        let is_shadow_root = &*name == "template" && attrs.iter().any(|attr| &*attr.name.local == "shadowrootmode");
        let shown_as = if is_shadow_root { local_name!("span") } else { name.clone() };
        let element = Node::Element(Element::new(QualName::new(None, ns!(html), shown_as), attrs));
        let id = self.sink.0.borrow_mut().tree.orphan(element).id();
        self.sink.append(&self.parent(), NodeOrText::AppendNode(id));
        if is_void(&name) || self_closing {
            return TokenSinkResult::Continue;
        }
        let content = match &*name {
            "script" => TokenSinkResult::RawData(RawKind::ScriptData),
            "style" | "noscript" | "iframe" | "xmp" => TokenSinkResult::RawData(RawKind::Rawtext),
            "title" | "textarea" => TokenSinkResult::RawData(RawKind::Rcdata),
            _ => TokenSinkResult::Continue,
        };
        self.open.borrow_mut().push((name, id));
        content
    }

    fn is_too_large(&self) -> bool {
        self.open.borrow().len() > MAX_DEPTH || self.sink.0.borrow().tree.values().len() > MAX_NODES
    }
}

impl TokenSink for Builder {
    type Handle = ();

    fn process_token(&self, token: Token, _: u64) -> TokenSinkResult<()> {
        match token {
            _ if self.has_failed.get() || self.is_too_large() => self.has_failed.set(true),
            Token::TagToken(tag) if &*tag.name == "html" => {}
            Token::TagToken(tag) if tag.kind == TagKind::StartTag => return self.start(tag),
            Token::TagToken(tag) => {
                let ended = self.open.borrow_mut().pop();
                self.has_failed.set(ended.is_none_or(|(name, _)| name != tag.name));
            }
            Token::CharacterTokens(text) => self.sink.append(&self.parent(), NodeOrText::AppendText(text)),
            _ => {}
        }
        TokenSinkResult::Continue
    }
}

/// `None` unless each element is ended where it should be, as in a serialised DOM and seldom in written HTML.
pub fn parse(text: &str) -> Option<Html> {
    let mut html = Html::new_document();
    let root = Element::new(QualName::new(None, ns!(html), local_name!("html")), Vec::new());
    let root = html.tree.root_mut().append(Node::Element(root)).id();
    let builder =
        Builder { sink: HtmlTreeSink::new(html), root, open: RefCell::default(), has_failed: Cell::new(false) };
    let builder = tokenize(text, builder, |builder| builder.has_failed.get());
    let is_whole = !builder.has_failed.get() && builder.open.borrow().is_empty();
    is_whole.then(|| builder.sink.finish())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn any_tree() -> impl Strategy<Value = String> {
        let tags =
            vec!["p", "div", "a", "b", "table", "tr", "td", "li", "button", "select", "form", "h1", "svg", "body"];
        prop::sample::select(vec!["text", "<br>", "&lt;"]).prop_map(String::from).prop_recursive(
            5,
            30,
            3,
            move |inner| {
                (prop::sample::select(tags.clone()), prop::collection::vec(inner, 0..3))
                    .prop_map(|(tag, children)| format!("<{tag}>{}</{tag}>", children.concat()))
            },
        )
    }

    proptest! {
        #![proptest_config(outlook_testing::seeded())]

        #[test]
        fn any_tree_keeps_its_nesting(markup in any_tree()) {
            prop_assert_eq!(parse(&markup).unwrap().root_element().inner_html(), markup);
        }
    }

    #[test]
    fn written_html_is_left_to_the_standard_rules() {
        for markup in ["<p>one<p>two", "<b><i></b></i>", "</div>"] {
            assert!(parse(markup).is_none(), "{markup}");
        }
    }
}
