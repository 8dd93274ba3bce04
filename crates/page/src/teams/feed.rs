//! The activity feed.

use jiff::Timestamp;

use super::{Item, Strip, chat::time_of_id, container, field};
use crate::{
    Node, Purpose, Snapshot,
    dates::{Clock, Stamp},
    locators,
    model::{Activity, ActivityKind, add_days},
    words,
};

/// The sender and the kind that an English title gives.
fn read_title(title: &str) -> Option<(String, ActivityKind)> {
    if words::MISSED_CALL.begin(title) {
        return Some((title.get(words::MISSED_CALL.all()[0].len()..)?.to_owned(), ActivityKind::Notification));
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
        .flat_map(|(words, kind)| words.all().iter().filter_map(move |verb| Some((title.find(verb)?, kind))));
    found.min_by_key(|(at, _)| *at).map(|(at, kind)| (title[..at].to_owned(), kind))
}

/// Whether a feed in English has an item of which neither the title nor an icon tells the kind.
pub(super) fn has_unknown_verb(feed: &[Activity]) -> bool {
    let is_understood = |item: &Activity| item.title.as_deref().and_then(read_title).is_some();
    feed.iter().any(is_understood)
        && feed.iter().any(|item| item.kind == ActivityKind::Notification && !is_understood(item))
}

pub fn activity(page: &Snapshot) -> Option<Strip<Activity>> {
    let feed = container(page, &locators::FEED, &locators::FEED_ITEM)?;
    let item = |row: Node<'_>| {
        let heading = row.find(&locators::FEED_TITLE)?;
        let title = heading.text();
        let icons = [(&locators::MENTION_ICON, ActivityKind::Mention), (&locators::POST_ICON, ActivityKind::Message)];
        let by_icon = icons.into_iter().find(|(icon, _)| row.find(icon).is_some()).map(|(_, kind)| kind);
        let by_emoji = row.find(&locators::REACTION_ICON).and_then(Node::emoji).map(|_| ActivityKind::Reaction);
        let (sender, by_words) = read_title(&title).unzip();
        let value = Activity {
            sender,
            channel: field(row, &locators::FEED_PLACE),
            preview: field(row, &locators::FEED_PREVIEW),
            time: field(row, &locators::FEED_TIME),
            kind: by_words.or(by_icon).or(by_emoji).unwrap_or(ActivityKind::Notification),
            title: Some(title),
            at: None,
        };
        Some(Item { id: heading.id().to_owned(), value, open: None, scroll: row.control(Purpose::Scroll) })
    };
    Some(Strip::new(feed, &feed.find_all(&locators::FEED_ITEM), item))
}

fn stamp_of(item: &Activity, clock: &Clock) -> Option<Stamp> {
    Stamp::parse_short(item.time.as_deref()?, clock.today())
}

/// An item's id looks like its time, but nothing says that it is. So it counts only where the time that is shown agrees,
/// there and in most other items. Teams shows that in a zone that we do not know.
pub fn exact_times(items: &[Item<Activity>], clock: &Clock) -> Vec<Option<Timestamp>> {
    let any_zone = Clock { is_assumed: true, ..clock.clone() };
    let confirmed = |item: &Item<Activity>| {
        let (at, stamp) = (time_of_id(item.id.rsplit('-').next()?)?, stamp_of(&item.value, clock)?);
        stamp.could_be(at, &any_zone).then_some(at)
    };
    let times: Vec<_> = items.iter().map(confirmed).collect();
    if times.iter().flatten().count() * 2 > times.len() { times } else { vec![None; times.len()] }
}

/// `None` where the item has no exact time, and its day is too near to tell.
pub fn is_before(item: &Activity, bound: Timestamp, clock: &Clock) -> Option<bool> {
    if let Some(exact) = item.at {
        return Some(exact.at < bound);
    }
    let (days, day) = (stamp_of(item, clock)?.days(clock.order), clock.zone.to_datetime(bound).date());
    let is_before = *days.last()? < add_days(day, -1)?;
    (is_before || *days.first()? > add_days(day, 1)?).then_some(is_before)
}

/// The names of the feed's filters that are on.
pub fn feed_filters(page: &Snapshot) -> Vec<String> {
    page.root().find_all(&locators::FEED_FILTER).into_iter().map(Node::name).collect()
}

pub fn is_caught_up(page: &Snapshot) -> bool {
    page.find(&locators::FEED).is_some_and(|feed| words::CAUGHT_UP.occur_in(&feed.text()))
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

#[cfg(test)]
mod tests {
    use super::*;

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
            at: None,
        };
        let mut items = titles.map(item);
        infer_senders(&mut items, vec!["Cy van Dam".into(), "Al".into()]);
        assert_eq!(
            items.each_ref().map(|item| item.sender.as_deref()),
            [Some("Al Doe"), Some("Bo Doe"), Some("Al Doe"), Some("Cy van Dam"), None]
        );
    }
}
