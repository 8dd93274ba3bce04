//! Teams: the chat list, the activity feed and an open chat. All is read from structure, so any language works.

use jiff::Timestamp;

use super::{
    Control, Node, Purpose, Scrolled, Snapshot,
    anchors::{self, Anchor},
    calendar::utc_text,
    snapshot::select,
    text::Prose,
    words,
};
use crate::{
    error::{Caveat, Warning},
    model::{Activity, ActivityKind, Chat, ChatMessage},
};

/// An item of a list that is scrolled and merged by id.
#[derive(Debug, Clone, PartialEq)]
pub struct Item<T> {
    pub id: String,
    pub value: T,
    pub open: Option<Control>,
    pub scroll: Option<Control>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Strip<T> {
    pub items: Vec<Item<T>>,
    /// A folded section or "See more".
    pub more: Option<Control>,
    pub is_busy: bool,
    pub scrolled: Option<Scrolled>,
    /// How many items were left out because they are not sent yet.
    pub scheduled: usize,
}

impl<T> Strip<T> {
    fn new(container: Node<'_>, item: &Anchor, read: impl Fn(Node<'_>) -> Option<Item<T>>) -> Self {
        let nodes = container.find_all(item);
        Self {
            scrolled: nodes.first().and_then(|node| node.scrolled()),
            items: nodes.into_iter().filter_map(read).collect(),
            more: None,
            is_busy: container.is(&anchors::BUSY) || container.find(&anchors::BUSY).is_some(),
            scheduled: 0,
        }
    }
}

/// The buttons of the app bar, once nothing covers them.
pub struct AppBar {
    pub activity: Option<Control>,
    pub chat: Option<Control>,
}

impl AppBar {
    pub fn read(page: &Snapshot) -> Option<Self> {
        let button = |anchor| page.find(anchor)?.control(Purpose::ShowView);
        let is_covered = page.has(&anchors::LOADING_SCREEN);
        (page.has(&anchors::APP_BAR) && !is_covered)
            .then(|| Self { activity: button(&anchors::ACTIVITY_BUTTON), chat: button(&anchors::CHAT_BUTTON) })
    }
}

/// Teams hides a field, such as the time, while the row shows its menu.
fn field(item: Node<'_>, anchor: &Anchor) -> Option<String> {
    let node = anchor.selectors().iter().find_map(|selector| item.first_even_hidden(selector))?;
    node.some_text()
}

fn container<'a>(page: &'a Snapshot, list: &'a Anchor, item: &Anchor) -> Option<Node<'a>> {
    // A saved fragment may be nothing but items.
    page.root().first(&list.selectors()[0]).or_else(|| (page.has(item) || page.has(list)).then(|| page.root()))
}

pub fn chats(page: &Snapshot) -> Option<Strip<Chat>> {
    let rail = container(page, &anchors::CHAT_LIST, &anchors::CHAT)?;
    let chat = |row: Node<'_>| {
        let title = row.find(&anchors::CHAT_TITLE)?;
        let from_value = row.attr("data-fui-tree-item-value").and_then(|value| value.rsplit('|').next());
        let name = title.text();
        let is_unread = row.is(&anchors::CHAT_UNREAD)
            || row.find(&anchors::CHAT_UNREAD).is_some()
            || title.weight().is_some_and(|weight| weight >= 700);
        Some(Item {
            id: title.id().strip_prefix("title-chat-list-item_").or(from_value).unwrap_or(&name).to_owned(),
            value: Chat {
                name,
                preview: field(row, &anchors::CHAT_PREVIEW),
                time: field(row, &anchors::CHAT_TIME),
                has_unread: Some(is_unread),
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
        rail.all(select!("button, [role=button], [role=treeitem]"))
            .filter(|node| !node.is_within(&anchors::CHAT) && !node.is_within(&anchors::CHAT_SECTION_HEADER))
    };
    // In any language, it is the one thing at the end of the chats that is not a chat.
    let unnamed = || {
        let recent = sections.iter().find(|section| section.attr("data-item-type") == Some("chats"))?;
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
    Some(Strip { more: more.and_then(|node| node.control(Purpose::Unfold)), ..Strip::new(rail, &anchors::CHAT, chat) })
}

/// The sender and the kind that an English title gives.
fn read_title(title: &str) -> Option<(String, ActivityKind)> {
    if words::MISSED_CALL.begin(title) {
        return Some((title.get(words::MISSED_CALL.0[0].len()..)?.to_owned(), ActivityKind::Notification));
    }
    let verbs = [
        (words::MENTIONED, ActivityKind::Mention),
        (words::REACTED, ActivityKind::Reaction),
        (words::REPLIED, ActivityKind::Reply),
        (words::POSTED, ActivityKind::Message),
        (words::OTHER_ACTIVITY, ActivityKind::Notification),
    ];
    let found = verbs
        .into_iter()
        .flat_map(|(words, kind)| words.0.iter().filter_map(move |verb| Some((title.find(verb)?, kind))));
    found.min_by_key(|(at, _)| *at).map(|(at, kind)| (title[..at].to_owned(), kind))
}

pub fn activity(page: &Snapshot) -> Option<Strip<Activity>> {
    let feed = container(page, &anchors::FEED, &anchors::FEED_ITEM)?;
    let item = |row: Node<'_>| {
        let heading = row.find(&anchors::FEED_TITLE)?;
        let title = heading.text();
        let icons = [(&anchors::MENTION_ICON, ActivityKind::Mention), (&anchors::POST_ICON, ActivityKind::Message)];
        let by_icon = icons.into_iter().find(|(icon, _)| row.find(icon).is_some()).map(|(_, kind)| kind);
        let by_emoji = row.find(&anchors::REACTION_ICON).and_then(super::text::emoji).map(|_| ActivityKind::Reaction);
        let (sender, by_words) = read_title(&title).unzip();
        let value = Activity {
            sender,
            channel: field(row, &anchors::FEED_PLACE),
            preview: field(row, &anchors::FEED_PREVIEW),
            time: field(row, &anchors::FEED_TIME),
            kind: by_words.or(by_icon).or(by_emoji).unwrap_or(ActivityKind::Notification),
            title: Some(title),
        };
        Some(Item { id: heading.id().to_owned(), value, open: None, scroll: row.control(Purpose::Scroll) })
    };
    Some(Strip::new(feed, &anchors::FEED_ITEM, item))
}

/// The names of the feed's filters that are on.
pub fn feed_filters(page: &Snapshot) -> Vec<String> {
    page.root().find_all(&anchors::FEED_FILTER).into_iter().map(Node::name).collect()
}

pub fn is_caught_up(page: &Snapshot) -> bool {
    page.find(&anchors::FEED).is_some_and(|feed| words::CAUGHT_UP.occur_in(&feed.text()))
}

/// A rail that has its sections and nothing in them.
pub fn has_no_chats(page: &Snapshot) -> bool {
    let is_bare = |section: &Node<'_>| section.first(select!("[role=treeitem]")).is_none();
    page.root()
        .find_all(&anchors::CHAT_SECTION)
        .iter()
        .any(|section| section.attr("data-item-type") == Some("chats") && is_bare(section))
}

pub fn scheduled_warning() -> Warning {
    Warning::new(Caveat::Filtered, "the chat has scheduled messages, which are not sent yet and were left out")
}

pub fn has_no_messages(page: &Snapshot) -> bool {
    page.find(&anchors::CHAT_PANE)
        .is_some_and(|pane| pane.first(select!("[data-mid], [id^=content-]")).is_none() && pane.text().len() < 200)
}

/// Finds the senders in titles of an unknown language: a name from the chat list, or what precedes an ending that titles share.
pub fn infer_senders(items: &mut [Activity], mut names: Vec<String>) {
    let titles: Vec<_> =
        items.iter().filter(|item| item.sender.is_none()).filter_map(|item| item.title.clone()).collect();
    for (title, other) in titles.iter().flat_map(|title| titles.iter().take(200).map(move |other| (title, other))) {
        let mut endings = title.match_indices(' ').map(|(at, _)| title.split_at(at));
        let shared =
            endings.find(|(_, ending)| other.ends_with(ending) && !ending[1..].starts_with(char::is_uppercase));
        let is_name =
            |name: &&str| !other.starts_with(*name) && name.split(' ').all(|word| word.starts_with(char::is_uppercase));
        names.extend(
            shared
                .map(|(name, _)| name)
                .filter(is_name)
                .filter(|name| !names.iter().any(|known| known == name))
                .map(str::to_owned),
        );
    }
    for item in items.iter_mut().filter(|item| item.sender.is_none()) {
        let title = item.title.as_deref().unwrap_or_default();
        let leads = |name: &&String| {
            title.strip_prefix(name.as_str()).is_some_and(|rest| {
                !rest.trim_start().starts_with(char::is_uppercase)
                    && !rest.starts_with(|c: char| c.is_ascii_alphanumeric())
            })
        };
        item.sender = names.iter().filter(|name| !name.is_empty()).filter(leads).max_by_key(|name| name.len()).cloned();
    }
}

/// The title of a chat with somebody outside ends in a badge.
fn is_title_of(title: Node<'_>, name: &str) -> bool {
    [title].into_iter().chain(title.descendants()).any(|node| node.text() == name)
        || title.text() == format!("{name} External")
}

/// Whether the open chat is this one.
pub fn shows_chat(page: &Snapshot, chat: &Item<Chat>) -> bool {
    let headers = page.root().find_all(&anchors::CHAT_HEADER);
    let is_id = |header: &Node<'_>| header.id().contains(':');
    headers.iter().any(|header| header.id().strip_prefix("chat-header-") == Some(&chat.id))
        || (!headers.iter().any(is_id)
            && page
                .root()
                .first(select!("[data-tid=chat-title]"))
                .is_some_and(|title| is_title_of(title, &chat.value.name)))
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
    message.lineage().find(|node| node.is(&anchors::CHAT_ITEM)).unwrap_or(message)
}

/// A message that waits to be sent has a status, but no time.
fn is_scheduled(message: Node<'_>) -> bool {
    let item = item_of(message);
    let status = item.find(&anchors::SEND_STATUS);
    let has_time = item.first_even_hidden(select!("time[id^=timestamp-]")).is_some();
    status.is_some_and(|status| !has_time || status.name() == "Scheduled")
}

pub fn messages(page: &Snapshot) -> Option<Strip<Post>> {
    let pane = container(page, &anchors::CHAT_PANE, &anchors::CHAT_MESSAGE)?;
    let post = |message: Node<'_>| {
        let id = message.attr("data-mid").filter(|_| !is_scheduled(message))?;
        let item = item_of(message);
        let outside_quote = |node: &Node<'_>| !node.is_within(&anchors::CHAT_QUOTE);
        let time = item
            .first_even_hidden(select!("time[id^=timestamp-]"))
            .or_else(|| item.all(select!("time")).find(outside_quote));
        let at = time.and_then(|time| time.attr("datetime")?.parse().ok());
        let at = at.or_else(|| Timestamp::from_millisecond(id.parse().ok().filter(|ms| *ms > 1_000_000_000_000)?).ok());
        let author = item
            .first_even_hidden(select!("[id^=author-]"))
            .or_else(|| item.find_all(&anchors::CHAT_AUTHOR).into_iter().find(outside_quote));
        let value = ChatMessage {
            sender: author.and_then(Node::some_text),
            content: Prose::plain(item.find(&anchors::CHAT_CONTENT).unwrap_or(message)).text,
            time: time.and_then(|time| time.some_text().or_else(|| time.label())),
            full_time: at.map(utc_text),
        };
        let is_mine = message.is_within(&anchors::OWN_MESSAGE) || item.find(&anchors::OWN_MESSAGE).is_some();
        Some(Item { id: id.to_owned(), value: (value, is_mine), open: None, scroll: item.control(Purpose::Scroll) })
    };
    let scheduled = pane.find_all(&anchors::CHAT_MESSAGE).into_iter().filter(|message| is_scheduled(*message)).count();
    Some(Strip { scheduled, ..Strip::new(pane, &anchors::CHAT_MESSAGE, post) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::eval_file;

    #[test]
    fn senders_are_found_without_knowing_the_verbs() {
        let titles = [
            "Al Doe hat Sie erwähnt",
            "Bo Doe hat Sie erwähnt",
            "Al Doe lud Sie ein",
            "Cy van Dam reagierte",
            "Verpasster Anruf",
        ];
        let item = |title: &str| Activity {
            sender: None,
            channel: None,
            preview: None,
            time: None,
            kind: ActivityKind::Mention,
            title: Some(title.into()),
        };
        let mut items = titles.map(item);
        infer_senders(&mut items, vec!["Cy van Dam".into(), "Al".into()]);
        assert_eq!(
            items.each_ref().map(|item| item.sender.as_deref()),
            [Some("Al Doe"), Some("Bo Doe"), Some("Al Doe"), Some("Cy van Dam"), None]
        );
    }

    #[test]
    #[ignore = "reads OUTLOOK_EVAL_DIR"]
    fn the_captures_are_read() {
        let feed = activity(&Snapshot::new("", &eval_file("captures/teams-activity.html"))).unwrap().items;
        assert_eq!((feed.len(), feed.iter().filter(|item| item.value.kind == ActivityKind::Reaction).count()), (7, 5));
        assert!(
            feed.iter()
                .all(|item| item.value.sender.is_some() && item.value.time.is_some() && item.value.channel.is_some())
        );
        let rail = chats(&Snapshot::new("", &eval_file("captures/teams-chats.html"))).unwrap().items;
        assert_eq!((rail.len(), rail.iter().filter(|chat| chat.value.preview.is_some()).count()), (8, 7));
    }
}
