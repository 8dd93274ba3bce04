//! The list of chats.

use super::{Item, Strip, container, field};
use crate::{
    model::Chat,
    page::{Node, Purpose, Snapshot, anchors, snapshot::select, words},
};

pub fn chats(page: &Snapshot) -> Option<Strip<Chat>> {
    let rail = container(page, &anchors::CHAT_LIST, &anchors::CHAT)?;
    let chat = |row: Node<'_>| {
        let title = row.find(&anchors::CHAT_TITLE)?;
        let from_value = row.attr("data-fui-tree-item-value").and_then(|value| value.rsplit('|').next());
        let name = title.text();
        let is_unread = row.is(&anchors::CHAT_UNREAD)
            || row.find(&anchors::CHAT_UNREAD).is_some()
            || title.weight().is_some_and(|weight| weight >= 700);
        let would_show_it = title.weight().is_some() || row.attr("aria-labelledby").is_some();
        Some(Item {
            id: title
                .id()
                .strip_prefix("title-chat-list-item_")
                .or(from_value)
                .or(title.attr("id"))
                .unwrap_or(&name)
                .to_owned(),
            value: Chat {
                name,
                preview: field(row, &anchors::CHAT_PREVIEW),
                time: field(row, &anchors::CHAT_TIME),
                has_unread: (is_unread || would_show_it).then_some(is_unread),
            },
            open: title.control(Purpose::OpenItem),
            scroll: row.control(Purpose::Scroll),
        })
    };
    let sections: Vec<_> = rail
        .find_all(&anchors::CHAT_SECTION)
        .into_iter()
        .filter(|section| section.attr("data-item-type") != Some("quick-views"))
        .collect();
    let folded = sections
        .iter()
        .find(|section| section.state("aria-expanded") == Some(false))
        .map(|section| section.find(&anchors::CHAT_SECTION_HEADER).unwrap_or(*section));
    let commands = || {
        rail.all(select!("[role=button], [role=treeitem], [aria-level]"))
            .filter(|node| !node.is_within(&anchors::CHAT) && !node.is_within(&anchors::CHAT_SECTION_HEADER))
    };
    // In any language, it is the one thing at the end of the chats that is not a chat.
    let unnamed = || {
        let untyped = || sections.last().filter(|section| section.attr("data-item-type").is_none());
        let recent =
            sections.iter().find(|section| section.attr("data-item-type") == Some("chats")).or_else(untyped)?;
        let is_typed = |node: &Node<'_>| {
            node.lineage()
                .take_while(|at| at != recent)
                .any(|at| matches!(at.attr("data-item-type"), Some("channel" | "team" | "slice" | "engage-community")))
        };
        commands()
            .filter(|node| node != recent && recent.contains(*node) && node.some_text().is_some() && !is_typed(node))
            .last()
    };
    let more = folded.or_else(|| commands().filter(|node| words::SEE_MORE.is(&node.name())).last()).or_else(unnamed);
    let more = more.and_then(|node| node.control(Purpose::Unfold));
    Some(Strip { more, ..Strip::new(rail, &rail.find_all(&anchors::CHAT), chat) })
}

/// A rail that has its sections and nothing in them.
pub fn has_no_chats(page: &Snapshot) -> bool {
    let is_bare = |section: &Node<'_>| section.first(select!("[role=treeitem]")).is_none();
    page.root()
        .find_all(&anchors::CHAT_SECTION)
        .iter()
        .any(|section| section.attr("data-item-type") == Some("chats") && is_bare(section))
}
