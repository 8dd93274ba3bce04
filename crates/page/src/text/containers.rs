//! Recognises the elements in which mail programs and gateways put signatures, quoted mail and banners.

use super::style::{Rgb, Style};
use crate::{
    dom::Node,
    model::{ContainerKind, pattern},
};

/// `paper` is the colour behind the element. Outlook puts `x_` before a mail's ids and classes, once for each reply.
pub fn kind_of(node: Node<'_>, paper: Option<Rgb>) -> Option<ContainerKind> {
    if !matches!(node.tag(), "div" | "table" | "tr" | "td" | "p" | "pre") {
        return None;
    }
    let is_named = |names: &regex::Regex| {
        ["id", "class"].iter().filter_map(|name| node.attr(name)).any(|value| names.is_match(value))
    };
    // Below a quotation that is marked as one, the answer can follow.
    let is_quoted = || node.lineage().any(|outer| outer.tag() == "blockquote");
    if is_named(pattern!("^(?:x_)*(?:divRplyFwdMsg|mail-editor-reference-message-container)$")) && !is_quoted() {
        return Some(ContainerKind::History);
    }
    if is_named(pattern!(
        "(?:^| )(?:x_)*(?:Signature|ms-outlook-mobile-signature|gmail_signature|moz-signature)(?:$| )"
    )) {
        return Some(ContainerKind::Signature);
    }
    let is_tinted = |own: Rgb| paper.unwrap_or([255; 3]).iter().zip(own).any(|(around, own)| around.abs_diff(own) > 12);
    let has_frame =
        node.attr("style").is_some_and(|style| pattern!(r"(?i)(?:^|;)\s*border\s*:[^;]*solid").is_match(style));
    // The cells of a table of figures have frames too.
    (Style::of(node).paper(None).is_some_and(is_tinted) || (has_frame && node.tag() == "div"))
        .then_some(ContainerKind::Box)
}
