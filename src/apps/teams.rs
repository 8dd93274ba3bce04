//! Teams. Merely loading it marks a chat read, so each command starts from a new load, under the guard.

use std::{cell::RefCell, collections::HashSet, rc::Rc};

use super::{
    Job,
    arrival::Destination,
    driver::{Desk, Driver},
    ears::Ears,
    operation::{ChatMessages, Chats, Feed},
    wait::Settled,
    workspace::App,
};
use crate::{
    browser::{Goal, Mark, Topic},
    error::{Caveat, Code, Error, Result, nearest},
    model::{Activity, ActivityKind, Chat, ChatMessage, Listing, Transcript, fold},
    page::{
        Control, Snapshot,
        teams::{self, AppBar, Item, Strip},
    },
};

const DATA: &[Topic] = &[Topic::Chats, Topic::Other];
const NUDGE_MS: u128 = 250;
const END_MS: u128 = 800;
/// A feed is empty at first, and has no proven way to say that it will stay so.
const EMPTY_MS: u128 = 6_000;
const MAX_CHATS: usize = 2_000;

pub struct Teams {
    desk: Rc<Desk>,
    ears: Rc<Ears>,
    tab: Option<Rc<Driver>>,
    load_mark: Mark,
    /// The chats that were ever shown unread, before Teams could open one.
    seen_unread: RefCell<HashSet<String>>,
}

impl App for Teams {
    fn new(desk: Rc<Desk>) -> Self {
        Self {
            ears: Ears::new(desk.browser.traffic.clone(), &[Topic::Chats]),
            desk,
            tab: None,
            load_mark: Mark::default(),
            seen_unread: RefCell::default(),
        }
    }

    fn distrust(&mut self) {}

    fn close_tabs(&mut self) {
        self.tab = None;
    }
}

/// A list to scroll through.
struct Walk<'a, T> {
    name: &'static str,
    read: &'a dyn Fn(&Snapshot) -> Option<Strip<T>>,
    /// A chat runs upwards from its newest message.
    is_upwards: bool,
    says_empty: fn(&Snapshot) -> bool,
    is_enough: &'a dyn Fn(&[Item<T>]) -> bool,
}

impl Teams {
    pub async fn load(&mut self, job: &Job) -> Result<Rc<Driver>> {
        if job.call.mailbox.is_some() {
            return Err(Error::invalid("--mailbox does not apply to Teams"));
        }
        job.progress("Opening Teams");
        let driver = Driver::reuse(&mut self.tab, &self.desk, &self.ears).await?;
        if driver.is_loaded() {
            driver.clear_store().await?;
        }
        self.ears.start_afresh();
        self.seen_unread.take();
        self.load_mark = self.ears.mark();
        let has_arrived = |page: &Snapshot, _| {
            self.read_chats(page);
            Ok(AppBar::read(page).is_some())
        };
        driver.arrive(job, Destination::new(&self.desk.sites.teams, "the app bar of Teams"), has_arrived).await?;
        Ok(driver)
    }

    pub fn shown(&self) -> Option<Rc<Driver>> {
        self.tab.clone()
    }

    fn read_chats(&self, page: &Snapshot) -> Option<Strip<Chat>> {
        let strip = teams::chats(page)?;
        self.seen_unread
            .borrow_mut()
            .extend(strip.items.iter().filter(|chat| chat.value.has_unread == Some(true)).map(|chat| chat.id.clone()));
        Some(strip)
    }

    async fn switch(&self, job: &Job, driver: &Driver, button: fn(AppBar) -> Option<Control>) -> Result<()> {
        let clicked = driver.click_found(job, |page| button(AppBar::read(page)?)).await?;
        if clicked {
            Ok(())
        } else {
            Err(Error::ui_changed("the app bar of Teams lacks a button, or something covers it"))
        }
    }

    /// Scrolls a list and merges its items by id, in the order in which they were met.
    async fn walk<T: Clone>(&self, job: &Job, driver: &Driver, walk: Walk<'_, T>) -> Result<Listing<Item<T>>> {
        let mut wait = driver.wait(job, walk.name).watching(self.load_mark, &DATA[..1]);
        let (mut items, mut steady) = (Vec::<Item<T>>::new(), Settled::new());
        let (mut nudges, mut clicks) = (0, 0);
        loop {
            let page = wait.next().await?;
            let strip = (walk.read)(&page);
            let is_waiting = self.desk.browser.traffic.is_waiting(self.load_mark, DATA)
                || strip.as_ref().is_some_and(|strip| strip.is_busy);
            let ids: Option<Vec<_>> =
                strip.as_ref().map(|strip| strip.items.iter().map(|item| item.id.clone()).collect());
            // A turn of the wheel starts the count again, so that the page has time to answer it.
            let still_ms = steady.millis((ids, clicks, nudges), is_waiting);
            let Some(mut strip) = strip.filter(|strip| !strip.items.is_empty() || strip.more.is_some()) else {
                if items.is_empty() && (walk.says_empty)(&page) && still_ms > END_MS * 2 {
                    return Ok(Listing::whole(items));
                }
                if still_ms > EMPTY_MS.min(job.call.timeout.as_millis() / 2) {
                    return Err(driver.with_refusals(Error::ui_changed(format_args!(
                        "{} shows nothing that we can read, and does not say that it is empty",
                        walk.name
                    ))));
                }
                continue;
            };
            if walk.is_upwards {
                strip.items.reverse();
            }
            let (known, edge) = (items.len(), strip.items.last().and_then(|item| item.scroll));
            for item in strip.items {
                match items.iter_mut().find(|known| known.id == item.id) {
                    Some(known) => *known = item,
                    None => items.push(item),
                }
            }
            if (walk.is_enough)(&items) {
                return Ok(Listing { items, complete: false });
            }
            let goal = if walk.is_upwards { Goal::Before } else { Goal::Past };
            if items.len() > known {
                wait.progressed();
                job.progress(format!("Read {} items", items.len()));
                (nudges, clicks) = (0, 0);
            }
            match (edge, strip.more) {
                (_, Some(more)) if clicks < 3 && (clicks == 0 || still_ms > END_MS) => {
                    driver.click(more).await?;
                    clicks += 1;
                }
                (Some(edge), _) if items.len() > known => driver.scroll(edge, goal).await?,
                (Some(edge), _) if nudges == 0 && still_ms > NUDGE_MS => {
                    nudges += 1;
                    driver.wheel(edge, goal).await?;
                }
                (_, more) if still_ms > END_MS => {
                    if more.is_some() {
                        job.warn(Caveat::Incomplete, format!("{} has more, which Teams did not load", walk.name));
                    }
                    return Ok(Listing { items, complete: more.is_none() });
                }
                _ => {}
            }
        }
    }

    async fn walk_chats(
        &self,
        job: &Job,
        driver: &Driver,
        is_enough: &dyn Fn(&[Item<Chat>]) -> bool,
    ) -> Result<Listing<Item<Chat>>> {
        if self.read_chats(&*driver.snapshot(job).await?).is_none() {
            self.switch(job, driver, |bar| bar.chat).await?;
        }
        let is_enough = &|chats: &[Item<Chat>]| chats.len() > MAX_CHATS || is_enough(chats);
        self.walk(
            job,
            driver,
            Walk {
                name: "the chat list",
                read: &|page| self.read_chats(page),
                is_upwards: false,
                says_empty: teams::has_no_chats,
                is_enough,
            },
        )
        .await
    }

    pub async fn chats(&mut self, job: &Job, wanted: &Chats) -> Result<Listing<Chat>> {
        let driver = self.load(job).await?;
        let is_unread = |chat: &Item<Chat>| self.seen_unread.borrow().contains(&chat.id);
        let found = self
            .walk_chats(job, &driver, &|chats| {
                chats.iter().filter(|chat| !wanted.unread_only || is_unread(chat)).count() > wanted.limit
            })
            .await?;
        let refused = self.desk.browser.traffic.ended_since(self.load_mark);
        let marks: Vec<_> = refused
            .iter()
            .filter(|step| step.topic == Topic::Refused && step.path.contains("consumptionhorizon"))
            .collect();
        let mut chats = Vec::new();
        for chat in found.items {
            let was_opened = marks
                .iter()
                .any(|step| percent_encoding::percent_decode_str(&step.path).decode_utf8_lossy().contains(&chat.id));
            let witnessed = self.ears.witness().chat_is_unread(&chat.id).filter(|_| was_opened);
            let has_unread = is_unread(&chat) || witnessed == Some(true);
            if was_opened && !has_unread && witnessed.is_none() {
                job.warn(
                    Caveat::Unverified,
                    format!(
                        "Teams opened \"{}\" as it loaded and shows it as read. If it was unread, it still is",
                        chat.value.name
                    ),
                );
            }
            chats.extend(
                (has_unread || !wanted.unread_only).then_some(Chat { has_unread: Some(has_unread), ..chat.value }),
            );
        }
        Ok(Listing { items: chats, complete: found.complete }.limited(wanted.limit))
    }

    pub async fn feed(&mut self, job: &Job, wanted: &Feed) -> Result<Listing<Activity>> {
        let driver = self.load(job).await?;
        let names = self
            .read_chats(&*driver.snapshot(job).await?)
            .into_iter()
            .flat_map(|strip| strip.items)
            .map(|chat| chat.value.name)
            .collect();
        self.switch(job, &driver, |bar| bar.activity).await?;
        let is_wanted = |item: &Activity| !wanted.mentions_only || item.kind == ActivityKind::Mention;
        let is_enough =
            &|items: &[Item<Activity>]| items.iter().filter(|item| is_wanted(&item.value)).count() > wanted.limit;
        let found = self
            .walk(
                job,
                &driver,
                Walk {
                    name: "the activity feed",
                    read: &teams::activity,
                    is_upwards: false,
                    says_empty: teams::is_caught_up,
                    is_enough,
                },
            )
            .await?;
        let filters = teams::feed_filters(&*driver.snapshot(job).await?);
        if !filters.is_empty() {
            job.warn(
                Caveat::Filtered,
                format!(
                    "the activity feed has a filter on ({}), which hides items. Turn it off in Teams",
                    filters.join(", ")
                ),
            );
        }
        let mut items: Vec<_> = found.items.into_iter().map(|item| item.value).collect();
        teams::infer_senders(&mut items, names);
        items.retain(is_wanted);
        let listing = Listing { items, complete: found.complete && filters.is_empty() }.limited(wanted.limit);
        if listing.items.iter().any(|item| item.sender.is_none()) {
            job.warn(
                Caveat::FieldsUnknown,
                "some titles are in words that we do not know, so sender is null there. See title",
            );
        }
        Ok(listing)
    }

    pub async fn messages(&mut self, job: &Job, wanted: &ChatMessages) -> Result<Transcript> {
        let driver = self.load(job).await?;
        let chat = choose(&wanted.name, self.walk_chats(job, &driver, &|_| false).await?.items)?;
        self.open_chat(job, &driver, &chat).await?;
        // One more than is wanted tells whether the list is cut, and the author of a run is on its first message.
        let is_enough =
            &|posts: &[Item<teams::Post>]| posts.iter().skip(wanted.limit).any(|post| post.value.0.sender.is_some());
        let read = &|page: &Snapshot| teams::messages(page).filter(|_| teams::shows_chat(page, &chat));
        let found = self
            .walk(
                job,
                &driver,
                Walk { name: "the chat", read, is_upwards: true, says_empty: teams::has_no_messages, is_enough },
            )
            .await?;
        let mut posts: Vec<_> = found.items.into_iter().map(|post| post.value).collect();
        posts.reverse();
        posts.sort_by(|a, b| a.0.full_time.cmp(&b.0.full_time));
        let mut authors: [Option<String>; 2] = Default::default();
        let name_author = |(message, is_mine): teams::Post| {
            let author = &mut authors[usize::from(is_mine)];
            *author = message.sender.clone().or(author.take());
            ChatMessage { sender: author.clone().or(is_mine.then(|| "You".into())), ..message }
        };
        let mut messages: Vec<_> = posts.into_iter().map(name_author).collect();
        messages.reverse();
        Ok(Transcript {
            chat_name: chat.value.name,
            messages: Listing { items: messages, complete: found.complete }.limited(wanted.limit),
        })
    }

    /// The old chat's messages can stay under the new chat's header, so they have to go first.
    async fn open_chat(&self, job: &Job, driver: &Driver, chat: &Item<Chat>) -> Result<()> {
        let ids = |page: &Snapshot| {
            teams::messages(page).into_iter().flat_map(|strip| strip.items).map(|post| post.id).collect::<Vec<_>>()
        };
        let mut wait = driver.wait(job, "the chat");
        let (mut steady, mut old, mut clicks) = (Settled::new(), None::<Vec<String>>, 0);
        loop {
            let page = wait.next().await?;
            let is_waiting = self.desk.browser.traffic.is_waiting(self.load_mark, DATA);
            let rows = teams::chats(&page).map(|strip| strip.items).unwrap_or_default();
            let still_ms = steady.millis((rows.first().map(|row| row.id.clone()), ids(&page), clicks), is_waiting);
            if teams::shows_chat(&page, chat) {
                if old.as_ref().is_none_or(|old| !ids(&page).iter().any(|id| old.contains(id))) {
                    return Ok(());
                }
            } else if let Some(row) = rows.iter().find(|row| row.id == chat.id).and_then(|row| row.open) {
                if (old.is_none() || still_ms > END_MS * 2) && driver.click(row).await? {
                    (old, clicks) = (Some(ids(&page)), clicks + 1);
                }
            } else if let Some(first) =
                rows.first().and_then(|row| row.scroll).filter(|_| still_ms == 0 || still_ms > NUDGE_MS)
            {
                driver.scroll(first, Goal::Before).await?;
                wait.progressed();
            }
            if still_ms > EMPTY_MS || clicks > 4 {
                return Err(Error::ui_changed(format_args!("the chat \"{}\" did not open", chat.value.name)));
            }
        }
    }
}

/// The chat with this name, or else the only one whose name contains it.
fn choose(name: &str, chats: Vec<Item<Chat>>) -> Result<Item<Chat>> {
    let wanted = fold(&name.split_whitespace().collect::<Vec<_>>().join(" "));
    let those = |fits: &dyn Fn(&Item<Chat>) -> bool| chats.iter().filter(|chat| fits(chat)).collect::<Vec<_>>();
    let mut matches = those(&|chat| fold(&chat.value.name) == wanted || chat.id == name);
    if matches.is_empty() {
        matches = those(&|chat| fold(&chat.value.name).contains(&wanted));
    }
    let message = match &matches[..] {
        [only] => return Ok((*only).clone()),
        [] => format!(
            "there is no chat \"{name}\". The nearest are {}",
            nearest(name, chats.iter().map(|chat| chat.value.name.as_str()))
        ),
        several => {
            let listed: Vec<_> =
                several.iter().take(20).map(|chat| format!("\"{}\" ({})", chat.value.name, chat.id)).collect();
            format!("several chats match \"{name}\". Give the whole name, or the id in brackets: {}", listed.join(", "))
        }
    };
    Err(Error::new(Code::ChatNotFound, message))
}
