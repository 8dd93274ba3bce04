//! Teams. It shows its lists from its own store, so its page is used for as long as a cached view may be.

mod walk;

use std::{cell::RefCell, collections::HashSet, rc::Rc};

use jiff::Timestamp;
use walk::{Direction, StripView, Walk, Walked};

use super::{
    Job,
    app::{App, SharedBrowser},
    decide::{Appear, Landmark, Regions, allowance},
    driver::{Address, Driver},
    listener::Listener,
    operation::{ChatMessages, Chats, Feed},
};
use crate::{
    browser::{Mark, RequestKind},
    config::site::origin_of,
    error::{Caveat, Code, Error, Result, nearest},
    model::{Activity, ActivityKind, Chat, Listing, Transcript, fold},
    page::{
        Control, Snapshot,
        teams::{self, AppBar, Item, Post},
    },
};

const DATA: &[RequestKind] = &[RequestKind::Chats];
const MAX_CHATS: usize = 2_000;

pub struct Teams {
    shared: Rc<SharedBrowser>,
    listener: Rc<Listener>,
    tab: Option<Rc<Driver>>,
    /// When the page was loaded, while it can be trusted.
    loaded_at: Option<Timestamp>,
    load_mark: Mark,
    /// The chats that this page has shown unread, before Teams or we opened them.
    seen_unread: RefCell<HashSet<String>>,
}

impl App for Teams {
    const SIGN_IN: &'static str = "`outlook auth --app teams`";

    fn new(shared: Rc<SharedBrowser>) -> Self {
        let listener = Listener::new(shared.browser.traffic.clone(), DATA);
        Self {
            listener,
            shared,
            tab: None,
            loaded_at: None,
            load_mark: Mark::default(),
            seen_unread: RefCell::default(),
        }
    }

    fn distrust(&mut self) {
        self.loaded_at = None;
    }

    fn close_tabs(&mut self) {
        self.tab = None;
    }
}

fn landmark(page: &Snapshot) -> Landmark {
    if AppBar::read(page).is_some() { Landmark::Present } else { Landmark::Absent }
}

/// Reports an end that is not proven.
fn listing<T>(job: &Job, name: &str, walked: Walked<T>) -> Listing<Item<T>> {
    if let Some(doubt) = walked.doubt {
        job.report.warn(Caveat::Incomplete, format!("{name} may have more: {doubt}"));
    }
    Listing { complete: !walked.had_enough && walked.doubt.is_none(), items: walked.items }
}

impl Teams {
    async fn begin(&mut self, job: &Job) -> Result<Rc<Driver>> {
        if job.call.mailbox.is_some() {
            return Err(Error::invalid("--mailbox does not apply to Teams"));
        }
        let driver = Driver::reuse(&mut self.tab, &self.shared, &self.listener).await?;
        let loaded_at = match self.loaded_at.filter(|at| driver.is_loaded() && job.accepts(*at)) {
            Some(at) => at,
            None => self.load(job, &driver).await?,
        };
        job.report.confirmed(self.listener.clock(job).moment(loaded_at));
        Ok(driver)
    }

    async fn load(&mut self, job: &Job, driver: &Driver) -> Result<Timestamp> {
        job.report.progress("Opening Teams");
        let (url, began) = (&self.shared.sites.teams, Timestamp::now());
        if driver.is_loaded() {
            driver.clear_store(&origin_of(url)).await?;
        }
        self.listener.forget_items();
        self.seen_unread.take();
        let landmark = |page: &Snapshot| {
            self.read_chats(page);
            landmark(page)
        };
        self.load_mark = driver.load(job, Address::new(url, "the app bar of Teams", &landmark)).await?;
        Ok(*self.loaded_at.insert(began))
    }

    /// Proves the sign-in with a new load.
    pub async fn check_sign_in(&mut self, job: &Job) -> Result<()> {
        self.distrust();
        self.begin(job).await.map(drop)
    }

    /// Waits while a person signs in.
    pub async fn await_sign_in(&mut self, job: &Job) -> Result<()> {
        let driver = Driver::reuse(&mut self.tab, &self.shared, &self.listener).await?;
        driver.load(job, Address::attended(&self.shared.sites.teams, &landmark)).await.map(drop)
    }

    pub fn shown(&self) -> Option<Rc<Driver>> {
        self.tab.clone()
    }

    fn read_chats(&self, page: &Snapshot) -> StripView<Chat> {
        let strip = teams::chats(page);
        let unread = strip.iter().flat_map(|strip| &strip.items).filter(|chat| chat.value.has_unread == Some(true));
        self.seen_unread.borrow_mut().extend(unread.map(|chat| chat.id.clone()));
        StripView { strip, says_empty: teams::has_no_chats(page) }
    }

    async fn switch(&self, job: &Job, driver: &Driver, button: fn(AppBar) -> Option<Control>) -> Result<()> {
        let clicked = driver.click(job, |page| button(AppBar::read(page)?)).await?;
        clicked
            .map(drop)
            .ok_or_else(|| Error::ui_changed("the app bar of Teams lacks a button, or something covers it"))
    }

    async fn walk_chats(
        &self,
        job: &Job,
        driver: &Driver,
        stays: bool,
        is_enough: &dyn Fn(&[Item<Chat>]) -> bool,
    ) -> Result<Walked<Chat>> {
        if self.read_chats(&*driver.page(Regions::default()).await?).strip.is_none() {
            self.switch(job, driver, |bar| bar.chat).await?;
        }
        let is_enough = |chats: &[Item<Chat>]| chats.len() > MAX_CHATS || is_enough(chats);
        let read = |page: &Snapshot| self.read_chats(page);
        let mut walk = Walk::new(("the chat list", Direction::Down), self.load_mark, &read, &is_enough);
        walk.stays = stays;
        driver.run(job, walk).await
    }

    pub async fn chats(&mut self, job: &Job, wanted: &Chats) -> Result<Listing<Chat>> {
        let driver = self.begin(job).await?;
        let is_unread = |chat: &Item<Chat>| self.seen_unread.borrow().contains(&chat.id);
        let is_enough = |chats: &[Item<Chat>]| {
            chats.iter().filter(|chat| !wanted.unread_only || is_unread(chat)).count() > wanted.limit
        };
        let found = listing(job, "the chat list", self.walk_chats(job, &driver, false, &is_enough).await?);
        let replies = self.listener.replies();
        let marks = replies
            .exactly(self.load_mark, &[RequestKind::Refused])
            .only(|call| call.path.contains("consumptionhorizon"));
        let mut chats = Vec::new();
        for chat in found.items {
            let was_opened = marks
                .iter()
                .any(|call| percent_encoding::percent_decode_str(&call.path).decode_utf8_lossy().contains(&chat.id));
            let sent = replies.records.chat_is_unread(&chat.id).filter(|_| was_opened);
            let has_unread = is_unread(&chat) || sent == Some(true);
            if was_opened && !has_unread && sent.is_none() {
                let name = &chat.value.name;
                job.report.warn(
                    Caveat::Unverified,
                    format!("Teams opened \"{name}\" as it loaded and shows it as read. If it was unread, it still is"),
                );
            }
            chats.extend(
                (has_unread || !wanted.unread_only).then_some(Chat { has_unread: Some(has_unread), ..chat.value }),
            );
        }
        Ok(Listing { items: chats, complete: found.complete }.limited(wanted.limit))
    }

    pub async fn feed(&mut self, job: &Job, wanted: &Feed) -> Result<Listing<Activity>> {
        const NAME: &str = "the activity feed";
        let driver = self.begin(job).await?;
        let chats = self.read_chats(&*driver.page(Regions::default()).await?).strip;
        let names = chats.into_iter().flat_map(|strip| strip.items).map(|chat| chat.value.name).collect();
        self.switch(job, &driver, |bar| bar.activity).await?;
        let is_wanted = |item: &Activity| !wanted.mentions_only || item.kind == ActivityKind::Mention;
        let is_enough =
            |items: &[Item<Activity>]| items.iter().filter(|item| is_wanted(&item.value)).count() > wanted.limit;
        let read = |page: &Snapshot| StripView { strip: teams::activity(page), says_empty: teams::is_caught_up(page) };
        let found = listing(
            job,
            NAME,
            driver.run(job, Walk::new((NAME, Direction::Down), self.load_mark, &read, &is_enough)).await?,
        );
        let filters = teams::feed_filters(&*driver.page(Regions::default()).await?).join(", ");
        if !filters.is_empty() {
            job.report.warn(
                Caveat::Filtered,
                format!("{NAME} has a filter on ({filters}), which hides items. Turn it off in Teams"),
            );
        }
        let mut items: Vec<_> = found.items.into_iter().map(|item| item.value).collect();
        teams::infer_senders(&mut items, names);
        items.retain(is_wanted);
        let listing = Listing { items, complete: found.complete && filters.is_empty() }.limited(wanted.limit);
        job.report.warn_all(teams::unknown_fields(&listing.items, &[]));
        Ok(listing)
    }

    pub async fn messages(&mut self, job: &Job, wanted: &ChatMessages) -> Result<Transcript> {
        let driver = self.begin(job).await?;
        let all = self.walk_chats(job, &driver, true, &|_| false).await?;
        let chat = choose(&wanted.name, all.items).map_err(|mut error| {
            error.message.extend(all.doubt.map(|doubt| format!(". The chat list may have more: {doubt}")));
            error
        })?;
        self.open_chat(job, &driver, &chat).await?;
        // One more than is wanted tells whether the list is cut, and the author of a run is on its first message.
        let is_enough =
            |posts: &[Item<Post>]| posts.iter().skip(wanted.limit).any(|post| post.value.0.sender.is_some());
        let read = |page: &Snapshot| StripView {
            strip: teams::messages(page).filter(|_| teams::shows_chat(page, &chat)),
            says_empty: teams::has_no_messages(page),
        };
        let walked = driver.run(job, Walk::new(("the chat", Direction::Up), self.load_mark, &read, &is_enough)).await?;
        job.report.warn_all(walked.has_unsent.then(teams::unsent_warning));
        let found = listing(job, "the chat", walked);
        let mut posts: Vec<_> = found.items.into_iter().rev().map(|post| post.value).collect();
        posts.sort_by(|a, b| a.0.full_time.cmp(&b.0.full_time));
        let mut items = teams::name_authors(posts);
        items.reverse();
        let messages = Listing { items, complete: found.complete }.limited(wanted.limit);
        job.report.warn_all(teams::unknown_fields(&[], &messages.items));
        Ok(Transcript { chat_name: chat.value.name, messages })
    }

    /// The old chat's messages can stay under the new chat's header, so they have to go first.
    async fn open_chat(&self, job: &Job, driver: &Driver, chat: &Item<Chat>) -> Result<()> {
        let ids = |page: &Snapshot| -> Vec<String> {
            teams::messages(page).into_iter().flat_map(|strip| strip.items).map(|post| post.id).collect()
        };
        let page = driver.page(Regions::default()).await?;
        if teams::shows_chat(&page, chat) {
            return Ok(());
        }
        let old = ids(&page);
        let did_not_open = || Error::ui_changed(format_args!("the chat \"{}\" did not open", chat.value.name));
        self.walk_chats(job, driver, true, &|chats| chats.iter().any(|other| other.id == chat.id)).await?;
        let row = |page: &Snapshot| teams::chats(page)?.items.into_iter().find(|row| row.id == chat.id)?.open;
        let mark = driver.click(job, row).await?.ok_or_else(did_not_open)?;
        let is_open = |page: &Snapshot| {
            (teams::shows_chat(page, chat) && !ids(page).iter().any(|id| old.contains(id))).then_some(((), 0))
        };
        let opening =
            Appear::new("the chat", Regions::default(), is_open).after(mark, DATA).within(allowance::UNREADABLE);
        driver.run(job, opening).await?.ok_or_else(did_not_open)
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
