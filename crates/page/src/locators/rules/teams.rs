//! Teams. Its rows are named by their own parts, through `aria-labelledby`, and in a fixed order.

use super::{Rule, by_aria, by_layout, is_in_role, widest_without, with_role};
use crate::{Node, dates::looks_like_stamp, locators, model::pattern, words};

/// The parts of a row that name it, in the order of the name.
fn naming_parts(row: Node<'_>) -> Vec<Node<'_>> {
    let Some(ids) = row.attr("aria-labelledby") else { return Vec::new() };
    let inside = row.descendants_even_hidden();
    ids.split_whitespace().filter_map(|id| inside.iter().copied().find(|node| node.id() == id)).collect()
}

fn holds_time(part: &Node<'_>) -> bool {
    part.tag() == "time" || part.descendants_even_hidden().iter().any(|node| node.tag() == "time")
}

pub const CHAT: Rule = by_aria("a tree's item that is named by its parts, one of them a time", |root| {
    let is_chat = |item: &Node<'_>| item.attr("aria-expanded").is_none() && naming_parts(*item).iter().any(holds_time);
    with_role(root, "treeitem").filter(is_chat).collect()
});

pub const CHAT_LIST: Rule = by_aria("the tree of the chats", |root| {
    let holds_chats = |tree: &Node<'_>| {
        tree.find(&locators::CHAT).is_some() || tree.descendants().any(|node| node.attr("data-item-type").is_some())
    };
    with_role(root, "tree").filter(holds_chats).collect()
});

/// The part with this place among those of each chat that have text and are not its time.
fn chat_texts(root: Node<'_>, place: usize) -> Vec<Node<'_>> {
    let is_text = |part: &Node<'_>| part.some_text().is_some() && !holds_time(part) && !part.is(&locators::CHAT_TIME);
    let at_place = |chat| {
        let texts: Vec<_> = naming_parts(chat).into_iter().filter(is_text).collect();
        texts.get(place).copied().filter(|_| texts.len() <= 2)
    };
    root.find_all(&locators::CHAT).into_iter().filter_map(at_place).collect()
}

pub const CHAT_TITLE: Rule = by_aria("the first text that names a chat", |root| chat_texts(root, 0));

pub const CHAT_PREVIEW: Rule = by_aria("the second text that names a chat which has a time", |root| {
    // A compact list has neither previews nor times, but it can have a badge.
    let has_times = root.find_even_hidden(&locators::CHAT_TIME).is_some();
    if has_times { chat_texts(root, 1) } else { Vec::new() }
});

pub const CHAT_TIME: Rule = by_aria("the time in a chat's row", |root| {
    let inside = root.find_all(&locators::CHAT).into_iter().flat_map(Node::descendants_even_hidden);
    inside.filter(|node| node.tag() == "time").collect()
});

pub const SECTION: Rule = by_aria("an item at the top of the chats' tree that unfolds", |root| {
    let is_section = |item: &Node<'_>| item.number("aria-level") == Some(1) && item.attr("aria-expanded").is_some();
    root.find(&locators::CHAT_LIST)
        .into_iter()
        .flat_map(|rail| with_role(rail, "treeitem"))
        .filter(is_section)
        .collect()
});

pub const SECTION_HEADER: Rule = by_aria("what stands before a section's group", |root| {
    let first = |section: Node<'_>| section.children().next().is_some_and(|first| !first.has_role("group"));
    let sections = root.find_all(&locators::CHAT_SECTION).into_iter().filter(|section| first(*section));
    sections.filter_map(|section| section.children().next()).collect()
});

pub const FEED_ITEM: Rule = by_aria("an option that is named by three or more of its parts", |root| {
    let is_item = |option: &Node<'_>| naming_parts(*option).len() >= 3 && !option.is(&locators::ROW);
    with_role(root, "option").filter(is_item).collect()
});

pub const FEED: Rule =
    by_layout("what scrolls the feed's items", |root| scroller_of(root.find_all(&locators::FEED_ITEM)));

/// The name is title, preview, place and time. Where one is left out, only the first and the last are sure.
fn feed_parts(root: Node<'_>, place: usize) -> Vec<Node<'_>> {
    let at_place = |item| match (&naming_parts(item)[..], place) {
        (parts @ [_, _, _, _], _) => Some(parts[place]),
        ([title, ..], 0) => Some(*title),
        ([_, .., time], 3) => Some(*time),
        _ => None,
    };
    root.find_all(&locators::FEED_ITEM).into_iter().filter_map(at_place).collect()
}

pub const FEED_TITLE: Rule = by_aria("the first part that names an item", |root| feed_parts(root, 0));

pub const FEED_PREVIEW: Rule = by_aria("the second of four parts that name an item", |root| feed_parts(root, 1));

pub const FEED_PLACE: Rule = by_aria("the third of four parts that name an item", |root| feed_parts(root, 2));

pub const FEED_TIME: Rule = by_aria("the last part that names an item", |root| feed_parts(root, 3));

pub const FEED_FILTER: Rule = by_aria("a toolbar's pressed button that is named for a filter", |root| {
    let is_on = |node: &Node<'_>| node.state("aria-pressed").or(node.state("aria-checked")) == Some(true);
    let is_filter = |node: &Node<'_>| is_in_role(*node, "toolbar") && words::FEED_FILTER.is(&node.name());
    root.descendants().filter(is_on).filter(is_filter).collect()
});

/// What scrolls the most of these.
fn scroller_of(items: Vec<Node<'_>>) -> Vec<Node<'_>> {
    let scrollers: Vec<_> =
        items.iter().filter_map(|item| item.lineage().find(|outer| outer.attr("data-ow-scrolled").is_some())).collect();
    let share = |one: &Node<'_>| scrollers.iter().filter(|other| *other == one).count();
    scrollers.iter().copied().max_by_key(share).into_iter().collect()
}

pub const CHAT_PANE: Rule =
    by_layout("what scrolls the messages", |root| scroller_of(root.find_all(&locators::CHAT_MESSAGE)));

pub const MESSAGE: Rule = by_aria("the first group after a heading of level 4 and a time", |root| {
    let headings = with_role(root, "heading").filter(|heading| heading.number("aria-level") == Some(4));
    let wrappers = headings.filter_map(Node::parent).filter(holds_time);
    wrappers.filter_map(|wrapper| with_role(wrapper, "group").next()).collect()
});

pub const CHAT_ITEM: Rule = by_layout("all that lies around one message and no other", |root| {
    let messages = root.find_all(&locators::CHAT_MESSAGE);
    let bounds: Vec<_> = messages.iter().copied().chain(root.find(&locators::CHAT_NAME)).collect();
    messages.iter().filter_map(|message| widest_without(*message, &bounds).or(message.lineage().nth(3))).collect()
});

pub const SENT_TIME: Rule = by_aria("the time beside a message", |root| {
    let inside = root.find_all(&locators::CHAT_ITEM).into_iter().flat_map(Node::descendants_even_hidden);
    inside.filter(|node| node.tag() == "time" && !node.is_within(&locators::CHAT_QUOTE)).collect()
});

pub const AUTHOR: Rule = by_layout("the text just before a message's time, which its heading ends in", |root| {
    let author = |item: Node<'_>| {
        let name = item.find_even_hidden(&locators::CHAT_SENT_TIME)?.previous()?.some_text()?;
        Some((name, with_role(item, "heading").next().map(Node::text)))
    };
    let is_named = |item: &Node<'_>| {
        author(*item)
            .is_some_and(|(name, heading)| heading.is_some_and(|heading| heading != name && heading.ends_with(&name)))
    };
    let items = root.find_all(&locators::CHAT_ITEM).into_iter().filter(is_named);
    items.filter_map(|item| item.find_even_hidden(&locators::CHAT_SENT_TIME)?.previous()).collect()
});

pub const QUOTE: Rule = by_aria("a group in a message whose second text is a date", |root| {
    let is_quote = |group: &Node<'_>| {
        group.descendants().filter(|node| node.has_own_text()).nth(1).is_some_and(|date| looks_like_stamp(&date.text()))
    };
    let messages = root.find_all(&locators::CHAT_MESSAGE).into_iter();
    messages.flat_map(|message| with_role(message, "group")).filter(is_quote).collect()
});

pub const FILE: Rule = by_aria("what is named by a file's name and its address, in a message", |root| {
    let is_file =
        |node: &Node<'_>| node.attr("aria-label").is_some_and(|name| pattern!(r"^[^\n]+\n\s*https://").is_match(name));
    root.find_all(&locators::CHAT_MESSAGE).into_iter().flat_map(Node::descendants).filter(is_file).collect()
});

pub const TEAM: Rule = by_aria("an item that unfolds, at the second level of the chats' tree", |root| {
    let is_team = |item: &Node<'_>| item.number("aria-level") == Some(2) && item.attr("aria-expanded").is_some();
    root.find(&locators::CHAT_LIST).into_iter().flat_map(|rail| with_role(rail, "treeitem")).filter(is_team).collect()
});

pub const CHANNEL: Rule = by_aria("an item in a team", |root| {
    root.find_all(&locators::TEAM).into_iter().flat_map(|team| with_role(team, "treeitem")).collect()
});

pub const CHANNEL_TITLE: Rule = by_aria("a heading of level 1 or 2 outside any post, where no chat is open", |root| {
    let is_title = |heading: &Node<'_>| {
        matches!(heading.number("aria-level"), Some(1 | 2))
            && heading.lineage().all(|outer| outer.attr("data-mid").is_none())
            && !heading.is_within(&locators::POST)
    };
    with_role(root, "heading").filter(is_title).filter(|_| root.find(&locators::CHAT_HEADER).is_none()).collect()
});

pub const POSTS: Rule = by_layout("what scrolls the posts", |root| scroller_of(root.find_all(&locators::POST)));

pub const POST_SUBJECT: Rule = by_aria("a heading that begins a post's message", |root| {
    let first = root.find_all(&locators::POST_MESSAGE).into_iter().filter_map(|message| message.children().next());
    first.filter(|first| first.has_role("heading")).collect()
});

pub const REPLIES_BUTTON: Rule = by_aria("a message's button that is named for a number of replies", |root| {
    let counts_replies = |button: &Node<'_>| {
        let name = button.name();
        words::REPLIES.occur_in(&name)
            && name.contains(|c: char| c.is_ascii_digit())
            && !button.is_within(&locators::CHAT_CONTENT)
    };
    let holders = [&locators::POST, &locators::CHAT_ITEM].map(|holder| root.find_all(holder));
    holders.into_iter().flatten().flat_map(Node::buttons).filter(counts_replies).collect()
});

pub const REPLIES_PANE: Rule = by_layout("what scrolls a channel's messages that are in no post", |root| {
    scroller_of(
        root.find_all(&locators::POST_MESSAGE)
            .into_iter()
            .filter(|message| !message.is_within(&locators::POST))
            .collect(),
    )
});

pub const SIDE_PANE: Rule = by_layout("what scrolls messages beside those that come first", |root| {
    let messages = root.find_all(&locators::CHAT_MESSAGE);
    let main = scroller_of(messages.iter().take(1).copied().collect());
    scroller_of(messages.into_iter().filter(|message| main.iter().all(|main| !main.contains(*message))).collect())
});

pub const MESSAGES_TAB: Rule = by_aria("the tab named \"Messages\"", |root| {
    with_role(root, "tab").filter(|tab| words::MESSAGES_TAB.is(&tab.name())).collect()
});

pub const HIT: Rule = by_aria("a row with two cells under a header, or with an author and a time", |root| {
    let is_hit = |row: &Node<'_>| {
        row.find(&locators::HIT_ABOUT).is_some()
            || (with_role(*row, "gridcell").count() == 2 && row.find(&locators::HIT_PLACE).is_some())
    };
    with_role(root, "row").filter(is_hit).collect()
});

pub const PAGER: Rule = by_aria("what holds a button named \"Next\", outside any hit", |root| {
    let is_next = |button: &Node<'_>| words::NEXT_PAGE.is(&button.name()) && !button.is_within(&locators::HIT);
    root.buttons().filter(is_next).filter(|_| root.find(&locators::HIT).is_some()).filter_map(Node::parent).collect()
});
