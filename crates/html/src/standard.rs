//! Parses HTML as a browser does, within bounds. That algorithm is quadratic in depth, and mail can be nested at will.

use std::cell::Cell;

use ego_tree::NodeId;
use html5ever::{
    tokenizer::{TagKind, Token, TokenSink, TokenSinkResult},
    tree_builder::{Tracer, TreeBuilder, TreeSink},
};
use scraper::{Html, HtmlTreeSink};

use super::{MAX_DEPTH, MAX_NODES, is_void, tokenize};

/// Measuring the depth costs as much as the depth, so it is done only this often.
const STRIDE: usize = 32;

#[derive(Default)]
struct Count(Cell<usize>);

impl Tracer for Count {
    type Handle = NodeId;

    fn trace_handle(&self, _: &NodeId) {
        self.0.set(self.0.get() + 1);
    }
}

/// Passes tokens on, but for the tags of elements that are too deep. Their text stays.
struct Bounded {
    builder: TreeBuilder<NodeId, HtmlTreeSink>,
    until_measured: Cell<usize>,
    dropped_depth: Cell<usize>,
}

impl Bounded {
    fn is_too_deep(&self) -> bool {
        if let Some(left) = self.until_measured.get().checked_sub(1) {
            self.until_measured.set(left);
            return false;
        }
        let open = Count::default();
        self.builder.trace_handles(&open);
        let too_deep = open.0.get() > MAX_DEPTH;
        self.until_measured.set(if too_deep { 0 } else { STRIDE });
        too_deep
    }

    fn is_full(&self) -> bool {
        self.builder.sink.0.borrow().tree.values().len() > MAX_NODES
    }
}

impl TokenSink for Bounded {
    type Handle = NodeId;

    fn process_token(&self, token: Token, line: u64) -> TokenSinkResult<NodeId> {
        let dropped = self.dropped_depth.get();
        match &token {
            Token::ParseError(_) | Token::CommentToken(_) => return TokenSinkResult::Continue,
            _ if self.is_full() => return TokenSinkResult::Continue,
            Token::TagToken(tag) if !is_flat(&tag.name) => match tag.kind {
                TagKind::StartTag if dropped > 0 || self.is_too_deep() => {
                    self.dropped_depth.set(dropped + 1);
                    return TokenSinkResult::Continue;
                }
                TagKind::EndTag if dropped > 0 => {
                    self.dropped_depth.set(dropped - 1);
                    return TokenSinkResult::Continue;
                }
                _ => {}
            },
            _ => {}
        }
        self.builder.process_token(token, line)
    }

    fn end(&self) {
        self.builder.end();
    }

    fn adjusted_current_node_present_but_not_in_html_namespace(&self) -> bool {
        self.builder.adjusted_current_node_present_but_not_in_html_namespace()
    }
}

/// Elements that hold no others.
fn is_flat(tag: &str) -> bool {
    is_void(tag) || matches!(tag, "script" | "style")
}

/// The document, and whether its end was left out.
pub fn parse(text: &str) -> (Html, bool) {
    let builder = TreeBuilder::new(HtmlTreeSink::new(Html::new_document()), Default::default());
    let bounded = Bounded { builder, until_measured: Cell::new(STRIDE), dropped_depth: Cell::new(0) };
    let bounded = tokenize(text, bounded, Bounded::is_full);
    let was_cut = bounded.is_full();
    (bounded.builder.sink.finish(), was_cut)
}
