//! Cuts the new text of a message into the paragraphs that are then sorted into zones.

use std::ops::Range;

use super::history::NewLines;
use crate::model::pattern;

/// A line as its writer meant it, with the lines that it was wrapped onto. In a preview, a sentence.
pub struct Block {
    pub span: Range<usize>,
    /// The number of its first line in the body.
    pub line: usize,
    pub starts_paragraph: bool,
}

pub struct Blocks {
    pub text: String,
    pub all: Vec<Block>,
    /// Its line breaks were lost, as a preview's are.
    pub is_flat: bool,
}

const SENTENCE_ENDS: [char; 8] = ['.', '?', '!', ':', '。', '？', '！', ')'];

pub fn ends_sentence(text: &str) -> bool {
    text.ends_with(SENTENCE_ENDS)
}

/// Programs that wrap do so at about 72 columns.
fn is_wrapped(line: &str, next: &str, was_wrapped: bool) -> bool {
    let is_full = (55..=84).contains(&line.len());
    let is_label = next.len() < 30 && next.starts_with(char::is_uppercase) && !ends_sentence(next);
    match ends_sentence(line) {
        true => is_full && was_wrapped && !is_label,
        false => (is_full && !is_label) || (line.len() > 40 && next.starts_with(char::is_lowercase)),
    }
}

impl Blocks {
    pub fn of(new: &NewLines<'_>) -> Self {
        let (mut text, mut all) = (String::new(), Vec::<Block>::new());
        let (mut previous, mut was_wrapped) = ("", false);
        for (number, line) in &new.lines {
            let (start, content) = (text.len(), line.trim());
            text.push_str(line.trim_end());
            let span = start..text.len();
            text.push('\n');
            was_wrapped = !content.is_empty() && is_wrapped(previous, content, was_wrapped);
            match all.last_mut() {
                _ if content.is_empty() => {}
                Some(block) if was_wrapped => block.span.end = span.end,
                _ => all.push(Block { span, line: *number, starts_paragraph: previous.is_empty() }),
            }
            previous = content;
        }
        let is_flat = new.is_flat;
        if let Some(whole) = all.pop_if(|_| is_flat) {
            all = sentences(&text, &whole);
        }
        Self { text, all, is_flat }
    }

    pub fn text(&self, at: usize) -> &str {
        self.text[self.all[at].span.clone()].trim_start()
    }

    pub fn first_line(&self, at: usize) -> &str {
        self.text(at).lines().next().unwrap_or_default()
    }

    /// The chosen blocks, with the breaks that stood between them.
    pub fn join(&self, is_chosen: impl Fn(usize) -> bool) -> String {
        let mut joined = String::new();
        for (at, block) in self.all.iter().enumerate().filter(|(at, _)| is_chosen(*at)) {
            if !joined.is_empty() {
                joined +=
                    if is_chosen(at - 1) { &self.text[self.all[at - 1].span.end..block.span.start] } else { "\n\n" };
            }
            joined += if joined.is_empty() { self.text(at) } else { &self.text[block.span.clone()] };
        }
        joined
    }
}

fn sentences(text: &str, whole: &Block) -> Vec<Block> {
    // Outlook's own tip ends in a link and no full stop.
    let ends =
        pattern!(r"(?:[.?!] )?Learn why this is important +|[.?!\]] +|[。？！] *").find_iter(&text[whole.span.clone()]);
    let mut start = whole.span.start;
    let mut blocks = Vec::new();
    for end in ends.map(|found| whole.span.start + found.end()).chain([whole.span.end]) {
        let length = text[start..end].trim_end().len();
        blocks.extend((length > 0).then(|| Block { span: start..start + length, starts_paragraph: true, ..*whole }));
        start = end;
    }
    blocks
}
