//! Reads text in which the line breaks matter, such as a message's headers.

use crate::{Node, dom::Child, letters::clean};

fn end_line(text: &mut String) {
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
}

fn gather(node: Node<'_>, is_left_out: &dyn Fn(Node<'_>) -> bool, text: &mut String) {
    for child in node.content() {
        match child {
            Child::Text(part) => text.push_str(part),
            Child::Element(child) if child.is_hidden() || is_left_out(child) => {}
            Child::Element(child) if child.tag() == "br" => text.push('\n'),
            Child::Element(child) if child.is_block() => {
                end_line(text);
                gather(child, is_left_out, text);
                end_line(text);
            }
            Child::Element(child) => gather(child, is_left_out, text),
        }
    }
}

impl Node<'_> {
    /// As it stands in the page, with its white space.
    pub(super) fn raw_text(self, is_left_out: &dyn Fn(Node<'_>) -> bool) -> String {
        let mut text = String::new();
        gather(self, is_left_out, &mut text);
        text
    }

    /// Those that have words.
    pub(super) fn lines(self, is_left_out: &dyn Fn(Node<'_>) -> bool) -> Vec<String> {
        self.raw_text(is_left_out).lines().map(clean).filter(|line| !line.is_empty()).collect()
    }
}
