//! An open chat.

use jiff::Timestamp;

use super::{Item, Strip, container};
use crate::{
    Node, Purpose, Snapshot,
    calendar::utc_text,
    dates::looks_like_stamp,
    dom::select,
    error::{Warning, WarningCode},
    letters::clean,
    locators,
    model::{Chat, ChatMessage, Quote, pattern},
    text::Prose,
    words,
};

pub fn unsent_warning() -> Warning {
    Warning::new(
        WarningCode::Filtered,
        "the chat has messages that are scheduled or failed to send, and they were left out",
    )
}

pub fn has_no_messages(page: &Snapshot) -> bool {
    page.find(&locators::CHAT_PANE).is_some_and(|pane| {
        pane.first(select!("[data-mid], [id^=content-], time")).is_none() && pane.text().len() < 200
    })
}

/// The title of a chat with somebody outside ends in a badge.
fn is_title_of(title: Node<'_>, name: &str) -> bool {
    [title].into_iter().chain(title.descendants()).any(|node| node.text() == name)
        || title.text() == format!("{name} External")
}

/// Whether the open chat is this one.
pub fn shows_chat(page: &Snapshot, chat: &Item<Chat>) -> bool {
    let headers = page.root().find_all(&locators::CHAT_HEADER);
    let ids: Vec<_> = headers.iter().filter_map(|header| header.id().strip_prefix("chat-header-")).collect();
    // A row's id can have a prefix that we do not know.
    let is_its = |id: &&str| chat.id == *id || (id.contains(':') && chat.id.ends_with(id));
    let has_its_name =
        || page.root().find_all(&locators::CHAT_NAME).iter().any(|title| is_title_of(*title, &chat.value.name));
    let can_go_by_id = ids.iter().any(|id| id.contains(':')) && chat.id != chat.value.name;
    ids.iter().any(is_its) || (!can_go_by_id && has_its_name())
}

/// A message, and whether it is mine: Teams may leave the author off mine, and off follow-ups.
pub type Post = (ChatMessage, bool);

/// Names the author of each follow-up, in posts that run from old to new.
pub fn name_authors(posts: Vec<Post>) -> Vec<ChatMessage> {
    let mut authors: [Option<String>; 2] = Default::default();
    let name_author = |(message, is_mine): Post| {
        let author = &mut authors[usize::from(is_mine)];
        *author = message.sender.clone().or(author.take());
        ChatMessage { sender: author.clone().or(is_mine.then(|| "You".into())), ..message }
    };
    posts.into_iter().map(name_author).collect()
}

fn item_of(message: Node<'_>) -> Node<'_> {
    message.lineage().find(|node| node.is(&locators::CHAT_ITEM)).unwrap_or(message)
}

/// A message that waits to be sent has a status, but no time.
fn is_unsent(message: Node<'_>) -> bool {
    let item = item_of(message);
    let has_time = || item.find_even_hidden(&locators::CHAT_SENT_TIME).is_some();
    item.find(&locators::SEND_FAILURE).is_some()
        || item.find(&locators::SEND_STATUS).is_some_and(|status| !has_time() || words::NOT_SENT.is(&status.name()))
}

/// When it was sent, in milliseconds, which the ids of its parts end in too.
fn id_of(message: Node<'_>) -> Option<&str> {
    let parts = || [message].into_iter().chain(item_of(message).descendants());
    let in_id = || parts().find_map(|part| Some(pattern!("[0-9]{13}$").find(part.id())?.as_str()));
    message.attr("data-mid").or_else(in_id).or_else(|| parts().find_map(|part| part.attr("datetime")))
}

fn quote(card: Node<'_>) -> Quote {
    let texts: Vec<_> = card.descendants().filter(|node| node.has_own_text()).collect();
    let time =
        card.find(&locators::QUOTE_TIME).or_else(|| texts.iter().copied().find(|text| looks_like_stamp(&text.text())));
    let sender = texts.first().copied().filter(|first| time.is_some_and(|time| time != *first));
    let heading: Vec<_> = sender.into_iter().chain(time).collect();
    let content = Prose::plain_without(card.find(&locators::QUOTE_TEXT).unwrap_or(card), &heading).text;
    Quote { sender: sender.and_then(Node::some_text), content }
}

fn file_name(card: Node<'_>) -> Option<String> {
    card.attr("aria-label").and_then(|name| name.lines().next()).map(clean).or_else(|| card.some_text())
}

/// The cards of its files. A grid whose cards we do not know still names each.
pub(super) fn file_cards(item: Node<'_>) -> Vec<Node<'_>> {
    let cards = item.find_all(&locators::CHAT_FILE);
    let in_grids = || item.find_all(&locators::CHAT_FILES).into_iter().flat_map(Node::children).collect();
    if cards.is_empty() { in_grids() } else { cards }
}

/// What a message says. `item` is all that lies around it and no other, and `header` is what is no part of its text.
pub(super) fn said(message: Node<'_>, item: Node<'_>, header: &[Node<'_>]) -> ChatMessage {
    let (quoted, files) = (item.find(&locators::CHAT_QUOTE), file_cards(item));
    let left_out =
        [Vec::from_iter(quoted), files.clone(), item.find_all(&locators::CHAT_FILES), header.to_vec()].concat();
    // The words of a deleted message stand beside its empty content.
    let places = [item.find(&locators::TOMBSTONE), item.find(&locators::CHAT_CONTENT), Some(message)];
    let mut texts = places.into_iter().flatten().map(|place| Prose::plain_without(place, &left_out).text);
    ChatMessage {
        content: texts.find(|text| !text.is_empty()).unwrap_or_default(),
        quoted: quoted.map(quote),
        attachment_names: file_names(files),
        ..ChatMessage::default()
    }
}

pub(super) fn file_names(cards: Vec<Node<'_>>) -> Vec<String> {
    cards.into_iter().filter_map(file_name).collect()
}

pub(super) fn time_of_id(id: &str) -> Option<Timestamp> {
    Timestamp::from_millisecond(id.parse().ok().filter(|ms| *ms > 1_000_000_000_000)?).ok()
}

pub fn messages(page: &Snapshot) -> Option<Strip<Post>> {
    Some(messages_in(container(page, &locators::CHAT_PANE, &locators::CHAT_MESSAGE)?, |_, post| post))
}

/// `finish` is also given what lies around the message.
pub(super) fn messages_in<T>(pane: Node<'_>, finish: impl Fn(Node<'_>, Item<Post>) -> Item<T>) -> Strip<T> {
    let page = pane.page();
    let (marks_mine, marks_others) = (page.has(&locators::OWN_MESSAGE), page.has(&locators::OTHERS_MESSAGE));
    let post = |message: Node<'_>| {
        let (id, item) = (id_of(message)?, item_of(message));
        let outside_quote = |node: &Node<'_>| !node.is_within(&locators::CHAT_QUOTE);
        let time =
            item.find_even_hidden(&locators::CHAT_SENT_TIME).or_else(|| item.all(select!("time")).find(outside_quote));
        let at = time.and_then(|time| time.attr("datetime")?.parse().ok()).or_else(|| time_of_id(id));
        let value = ChatMessage {
            sender: item.find_even_hidden(&locators::CHAT_AUTHOR).filter(outside_quote).and_then(Node::some_text),
            time: time.and_then(|time| time.some_text().or_else(|| time.label())),
            full_time: at.map(utc_text),
            ..said(message, item, &[])
        };
        let has_mark = |mark| message.is_within(mark) || item.find(mark).is_some();
        let is_mine =
            has_mark(&locators::OWN_MESSAGE) || (!marks_mine && marks_others && !has_mark(&locators::OTHERS_MESSAGE));
        Some(finish(
            item,
            Item { id: id.to_owned(), value: (value, is_mine), open: None, scroll: item.control(Purpose::Scroll) },
        ))
    };
    let (unsent, sent): (Vec<_>, Vec<_>) =
        pane.find_all(&locators::CHAT_MESSAGE).into_iter().partition(|message| is_unsent(*message));
    Strip { unsent: unsent.len(), ..Strip::new(pane, &sent, post) }
}
