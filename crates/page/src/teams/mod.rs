//! Parses Teams: the list of chats and channels, the activity feed, an open chat or channel, and search. It goes by
//! structure, so any language works.

pub mod channel;
mod chat;
mod feed;
mod rail;
pub mod search;

pub use chat::{Post, has_no_messages, messages, name_authors, shows_chat, unsent_warning};
pub use feed::{activity, exact_times, feed_filters, infer_senders, is_before, is_caught_up};
pub use rail::{Entry, Unfold, chats, has_no_chats, rail};

use super::{
    Control, Node, Purpose, Scrolled, Snapshot,
    locators::{self, Locator},
};
use crate::{
    error::{Warning, WarningCode},
    model::{Activity, ChatMessage},
};

/// An item of a list that is scrolled and merged by id.
#[derive(Debug, Clone, PartialEq)]
pub struct Item<T> {
    pub id: String,
    pub value: T,
    pub open: Option<Control>,
    pub scroll: Option<Control>,
}

impl<T> Item<T> {
    pub fn filter_map<U>(self, change: impl Fn(T) -> Option<U>) -> Option<Item<U>> {
        Some(Item { id: self.id, value: change(self.value)?, open: self.open, scroll: self.scroll })
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Strip<T> {
    pub items: Vec<Item<T>>,
    /// A folded section or "See more".
    pub more: Option<Control>,
    pub is_busy: bool,
    pub scrolled: Option<Scrolled>,
    /// How many items were left out because they are not sent.
    pub unsent: usize,
    /// How many were left out because they lack what makes an item.
    pub unreadable: usize,
}

impl<T> Strip<T> {
    fn new(container: Node<'_>, nodes: &[Node<'_>], read: impl Fn(Node<'_>) -> Option<Item<T>>) -> Self {
        let items: Vec<_> = nodes.iter().copied().filter_map(read).collect();
        Self {
            scrolled: nodes.first().and_then(|node| node.scrolled()),
            unreadable: nodes.iter().filter(|node| node.some_text().is_some()).count().saturating_sub(items.len()),
            items,
            more: None,
            is_busy: container.is(&locators::BUSY) || container.find(&locators::BUSY).is_some(),
            unsent: 0,
        }
    }

    fn filter_map<U>(self, change: impl Fn(T) -> Option<U>) -> Strip<U> {
        let Self { items, more, is_busy, scrolled, unsent, unreadable } = self;
        let items = items.into_iter().filter_map(|item| item.filter_map(&change)).collect();
        Strip { items, more, is_busy, scrolled, unsent, unreadable }
    }
}

/// The buttons of the app bar, once nothing covers them.
pub struct AppBar {
    pub activity: Option<Control>,
    pub chat: Option<Control>,
}

impl AppBar {
    pub fn read(page: &Snapshot) -> Option<Self> {
        let button = |locator| page.find(locator)?.control(Purpose::ShowView);
        let is_covered = page.has(&locators::LOADING_SCREEN);
        (page.has(&locators::APP_BAR) && !is_covered)
            .then(|| Self { activity: button(&locators::ACTIVITY_BUTTON), chat: button(&locators::CHAT_BUTTON) })
    }
}

/// Says which fields of these are null though Teams always has them.
pub fn unknown_fields(feed: &[Activity], messages: &[ChatMessage]) -> Option<Warning> {
    let message = if feed.iter().any(|item| item.sender.is_none()) {
        "some titles are in words that we do not know, so sender is null there. See title"
    } else if feed::has_unknown_verb(feed) {
        "some titles have a verb that we do not know, so type is \"notification\" there. See title"
    } else if messages.iter().any(|message| message.sender.is_none() || message.full_time.is_none()) {
        "the page does not give the sender or the time of some messages, so they are null"
    } else {
        return None;
    };
    Some(Warning::new(WarningCode::FieldsUnknown, message))
}

fn field(item: Node<'_>, locator: &Locator) -> Option<String> {
    item.find_even_hidden(locator)?.some_text()
}

fn container<'a>(page: &'a Snapshot, list: &Locator, item: &Locator) -> Option<Node<'a>> {
    // A saved fragment may be nothing but items.
    page.find(list).or_else(|| page.has(item).then(|| page.root()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{model::ActivityKind, testing::eval_file};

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
