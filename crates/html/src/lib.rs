//! Parses HTML into a tree.
//!
//! html5ever is generic, so it is compiled into the crate that uses it. In this small crate it can be optimised even in
//! a debug build.

pub mod literal;
pub mod standard;

use html5ever::{
    TokenizerResult,
    tendril::StrTendril,
    tokenizer::{BufferQueue, TokenSink, Tokenizer},
};

const MAX_DEPTH: usize = 400;
const MAX_NODES: usize = 600_000;

pub fn is_void(tag: &str) -> bool {
    const VOID: [&str; 13] =
        ["area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr"];
    VOID.contains(&tag)
}

fn tokenize<Sink: TokenSink>(mut text: &str, sink: Sink, has_had_enough: fn(&Sink) -> bool) -> Sink {
    const CHUNK: usize = 1 << 16;
    let (tokenizer, queue) = (Tokenizer::new(sink, Default::default()), BufferQueue::default());
    while !text.is_empty() && !has_had_enough(&tokenizer.sink) {
        let end = (CHUNK.min(text.len())..text.len()).find(|end| text.is_char_boundary(*end)).unwrap_or(text.len());
        queue.push_back(StrTendril::from(&text[..end]));
        while !matches!(tokenizer.feed(&queue), TokenizerResult::Done) {}
        text = &text[end..];
    }
    tokenizer.end();
    tokenizer.sink
}
