//! An element's accessible name.

use crate::{Node, dom::Child, letters::clean, model::head};

/// Many elements can be named by one long text.
const LONGEST: usize = 8_192;

fn own_label(node: Node<'_>) -> Option<String> {
    node.label().or_else(|| node.attr("alt").filter(|_| node.tag() == "img").map(clean))
}

/// A tree's item is not named by the items under it.
fn adds_to_name(child: Node<'_>) -> bool {
    let is_container = matches!(child.attr("role"), Some("group" | "tree" | "menu" | "listbox" | "document"));
    !child.is_hidden() && child.state("aria-hidden") != Some(true) && !is_container && !child.is_mail_body()
}

fn write_content(node: Node<'_>, name: &mut String) {
    for child in node.content() {
        match child {
            _ if name.len() > LONGEST => return,
            Child::Text(text) => name.push_str(head(text, LONGEST)),
            Child::Element(child) if !adds_to_name(child) => {}
            Child::Element(child) => match own_label(child) {
                Some(label) => name.push_str(&format!(" {label} ")),
                None => {
                    let gap = if child.is_block() { " " } else { "" };
                    name.push_str(gap);
                    write_content(child, name);
                    name.push_str(gap);
                }
            },
        }
    }
}

/// Its label, else its content where that may name it, else its tooltip or placeholder.
pub fn name_of(node: Node<'_>, may_use_content: bool) -> String {
    let content = || {
        let mut text = String::new();
        write_content(node, &mut text);
        Some(clean(&text)).filter(|text| !text.is_empty())
    };
    own_label(node)
        .or_else(|| may_use_content.then(content)?)
        .or_else(|| node.title())
        .or_else(|| node.attr("placeholder").map(clean))
        .unwrap_or_default()
}

impl Node<'_> {
    /// Gives what a screen reader would call it.
    pub(crate) fn name(self) -> String {
        name_of(self, true)
    }
}

/// The name that these elements give to another.
pub fn joined<'a>(parts: impl IntoIterator<Item = Node<'a>>) -> Option<String> {
    let names: Vec<_> = parts.into_iter().map(|part| name_of(part, true)).filter(|name| !name.is_empty()).collect();
    (!names.is_empty()).then(|| head(&names.join(" "), LONGEST).to_owned())
}
