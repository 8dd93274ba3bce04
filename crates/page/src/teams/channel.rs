//! An open channel, whether it is drawn as posts or as a chat, and the thread of one of its posts.

use super::{
    Item, Post, Strip,
    chat::{file_cards, file_names, messages_in, said, time_of_id},
    container,
};
use crate::{
    Control, Node, Purpose, Snapshot,
    calendar::utc_text,
    dom::select,
    locators,
    model::{ChatMessage, pattern},
};

/// A post with this many replies under it may have more, and has a button that says how many.
const MOST_REPLIES_SHOWN: usize = 3;

/// A post, whose item opens its thread.
#[derive(Debug, Clone, PartialEq)]
pub struct Topic {
    pub post: Post,
    /// Its last few.
    pub replies: Vec<Item<Post>>,
    /// `None` where it has a thread and does not say how long that is.
    pub reply_count: Option<usize>,
    /// As in a chat, it has no author where that is the one before it.
    pub may_follow_up: bool,
}

impl Topic {
    pub fn is_whole(&self) -> bool {
        self.reply_count.is_some_and(|count| count <= self.replies.len())
    }

    /// As text that sorts.
    fn last_activity(&self) -> Option<&str> {
        self.replies.last().map_or(&self.post, |reply| &reply.value).0.full_time.as_deref()
    }
}

/// A setting can put the newest post on top.
pub fn is_newest_on_top(posts: &[Item<Topic>]) -> bool {
    posts.first().and_then(|first| first.value.last_activity())
        > posts.last().and_then(|last| last.value.last_activity())
}

pub fn is_titled(page: &Snapshot, name: &str) -> bool {
    page.root().find_all(&locators::CHANNEL_TITLE).iter().any(|title| title.text() == name)
}

/// Whether the rail says which of its rows is open.
pub fn marks_selection(page: &Snapshot) -> bool {
    page.root()
        .first(select!("[role=treeitem][data-tabster*=LeftRailSelectedItem], [role=treeitem][aria-selected=true]"))
        .is_some()
}

pub fn has_no_posts(page: &Snapshot) -> bool {
    let is_bare = |pane: Node<'_>| pane.first(select!("[data-mid], [id^=content-], time")).is_none();
    page.find(&locators::POSTS).map_or_else(|| super::has_no_messages(page), is_bare)
}

fn id_of(message: Node<'_>) -> Option<&str> {
    let in_id = || message.descendants().find_map(|part| Some(pattern!("[0-9]{13}$").find(part.id())?.as_str()));
    message.attr("data-mid").or_else(in_id)
}

/// Its author and time stand before it, after the message that precedes it.
fn message<'a>(around: Node<'a>, message: Node<'a>) -> Option<Item<Post>> {
    let id = id_of(message)?;
    let mut header: Vec<_> = around.descendants().take_while(|node| *node != message).collect();
    header.drain(..header.iter().rposition(|node| node.is_within(&locators::POST_MESSAGE)).map_or(0, |at| at + 1));
    let named = |prefix: &str| around.descendants().find(|node| node.id().strip_prefix(prefix) == Some(id));
    let time = header.iter().rfind(|node| node.tag() == "time");
    let before_time = || time?.previous().inspect(|_| around.page().note_fallback(&locators::CHAT_AUTHOR));
    let subject = message.find(&locators::POST_SUBJECT);
    let mut value = ChatMessage {
        sender: named("author-").or_else(before_time).and_then(Node::some_text),
        time: time.and_then(|time| time.some_text().or_else(|| time.label())),
        full_time: time_of_id(id).map(utc_text),
        subject: subject.and_then(Node::some_text),
        ..said(message, message, &Vec::from_iter(subject))
    };
    if let Some(grid) = named("attachments-").filter(|grid| !message.contains(*grid)) {
        let cards = file_cards(grid);
        value.attachment_names = file_names(if cards.is_empty() { grid.children().collect() } else { cards });
    }
    Some(Item { id: id.into(), value: (value, false), open: None, scroll: message.control(Purpose::Scroll) })
}

/// "Open 7 replies from Ada and 2 others", or "+2 7 replies" where a picture counts their authors.
fn count_in(name: &str) -> Option<usize> {
    pattern!(r"(?:^|[^+0-9])([0-9]{1,3}(?:[,.][0-9]{3})*)(?:[^+0-9]|$)").captures(name)?[1]
        .replace([',', '.'], "")
        .parse()
        .ok()
}

fn topic(around: Node<'_>, post: Item<Post>, replies: Vec<Item<Post>>, may_follow_up: bool) -> Item<Topic> {
    let button = around.find(&locators::REPLIES_BUTTON);
    let counted = around.find(&locators::REPLIES).and_then(Node::label).or(button.map(Node::name));
    let shows_all = button.is_none() && replies.len() < MOST_REPLIES_SHOWN;
    let reply_count = counted.as_deref().and_then(count_in).or(shows_all.then_some(replies.len()));
    Item {
        id: post.id,
        value: Topic { post: post.value, replies, reply_count, may_follow_up },
        open: button.and_then(|button| button.control(Purpose::OpenItem)),
        scroll: around.control(Purpose::Scroll),
    }
}

pub fn topics(page: &Snapshot) -> Option<Strip<Topic>> {
    let Some(pane) = container(page, &locators::POSTS, &locators::POST) else {
        let is_chat_layout = !page.has(&locators::POST_MESSAGE);
        let pane = is_chat_layout.then(|| page.find(&locators::CHAT_PANE))??;
        return Some(messages_in(pane, |around, post| topic(around, post, Vec::new(), true)));
    };
    let read = |post: Node<'_>| {
        let messages = post.find_all(&locators::POST_MESSAGE).into_iter().map(|one| message(post, one));
        let mut messages = messages.collect::<Option<Vec<_>>>()?.into_iter();
        Some(topic(post, messages.next()?, messages.collect(), false))
    };
    Some(Strip::new(pane, &pane.find_all(&locators::POST), read))
}

/// The thread that is open, with or without its post. `None` where it says that it is another post's than `root`.
pub fn thread(page: &Snapshot, root: &str) -> Option<Strip<Post>> {
    let Some(pane) = page.find(&locators::REPLIES_PANE) else {
        return Some(messages_in(page.find(&locators::SIDE_PANE)?, |_, post| post));
    };
    let messages = pane.find_all(&locators::POST_MESSAGE);
    let is_its = messages.iter().filter_map(|message| message.attr("data-reply-chain-id")).all(|chain| chain == root);
    is_its.then(|| Strip::new(pane, &messages, |one| message(pane, one)))
}

/// There while a thread has taken the place of the posts.
pub fn close_thread(page: &Snapshot) -> Option<Control> {
    page.find(&locators::CLOSE_REPLIES)?.control(Purpose::ShowView)
}

/// Of every message that the page shows, in a chat, a channel or a thread.
pub fn shown_ids(page: &Snapshot) -> Vec<String> {
    let ids = |strip: Option<Strip<Topic>>| strip.into_iter().flat_map(|strip| strip.items).map(|item| item.id);
    let in_posts = || page.root().find_all(&locators::POST_MESSAGE).into_iter().filter_map(id_of).map(str::to_owned);
    page.unrecorded(|| ids(topics(page)).chain(in_posts()).collect())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn replies_are_counted_and_their_authors_are_not() {
        let names = [
            "Open 7 replies from Ada and 2 others",
            "+2 30 replies",
            "1,024 replies",
            "7 件の返信",
            "99+ replies",
            "Replies",
        ];
        assert_eq!(names.map(count_in), [Some(7), Some(30), Some(1_024), Some(7), None, None]);
    }

    #[test]
    fn three_replies_with_no_count_may_not_be_all() {
        let is_whole = |replies: usize| {
            let message = |at| format!("<div data-mid={at} data-reply-chain-id=0>W</div>");
            let messages: String = (0..=replies).map(message).collect();
            let page = Snapshot::new("", &format!("<div data-tid=channel-pane-message>{messages}</div>"));
            topics(&page).unwrap().items[0].value.is_whole()
        };
        assert_eq!([0, 2, 3].map(is_whole), [true, true, false]);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn each_message_keeps_its_own_header_and_words(headers in prop::collection::vec(any::<bool>(), 1..5)) {
            let id = |at: usize| 1_790_000_000_000 + at;
            let one = |(at, has_header): (usize, &bool)| {
                let header = if *has_header { format!("<span id=author-{}>A{at}</span><time>T{at}</time>", id(at)) } else { String::new() };
                let quote = "<div data-tid=quoted-reply-card><span>Q</span><time>1/2/2026 1:02</time><p>old</p></div>";
                format!("<div>{header}</div><div data-mid={0} data-reply-chain-id=1><div id=content-{0}>{quote}W{at}</div></div>", id(at))
            };
            let page = Snapshot::new("", &format!("<div data-tid=channel-pane-message>{}</div>", headers.iter().enumerate().map(one).collect::<String>()));
            let Topic { post, replies, .. } = topics(&page).unwrap().items.remove(0).value;
            let found = [post].into_iter().chain(replies.into_iter().map(|reply| reply.value)).map(|(message, _)| (message.sender, message.time, message.content));
            let expected = headers.iter().enumerate().map(|(at, has)| (has.then(|| format!("A{at}")), has.then(|| format!("T{at}")), format!("W{at}")));
            prop_assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
        }
    }
}
