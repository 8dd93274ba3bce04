//! Reads Teams. Its lists come from a store inside the page, so the page is loaded again once it is as old as a cached
//! view may be.

mod channel;
mod chat;
mod feed;
mod rail;
mod search;
mod walk;

use std::{
    cell::RefCell,
    collections::{HashMap, HashSet},
    rc::Rc,
};

use jiff::Timestamp;
use walk::{ListEnd, Walk, Walked};

use super::{
    Job,
    app::{App, SharedBrowser},
    decide::Landmark,
    driver::{Address, Driver},
    listener::Listener,
};
use crate::{
    browser::{Mark, RequestKind},
    config::site::origin_of,
    error::{Error, Result},
    model::Gap,
    page::{
        Control, Snapshot,
        dates::Clock,
        teams::{AppBar, Item, Unfold},
    },
};

const DATA: &[RequestKind] = &[RequestKind::Chats];

/// What is known of the page since it was loaded.
#[derive(Default)]
struct Memory {
    /// The chats and channels that it has shown unread, before Teams or we opened them.
    seen_unread: HashSet<String>,
    /// By a channel's id. Its team's row may have left the page.
    teams: HashMap<String, String>,
    /// The post whose thread was opened last.
    side_thread: Option<String>,
    /// All chats, and all channels, once the rail has been read to its end for them.
    conversations: [Option<Vec<rail::Conversation>>; 2],
}

pub struct Teams {
    shared: Rc<SharedBrowser>,
    listener: Rc<Listener>,
    tab: Option<Rc<Driver>>,
    /// When the page was loaded, while it can be trusted.
    loaded_at: Option<Timestamp>,
    load_mark: Mark,
    memory: RefCell<Memory>,
    /// By list, the items at its end. A new load does not change it.
    list_ends: RefCell<HashMap<String, ListEnd>>,
}

impl App for Teams {
    const SIGN_IN: &'static str = "`outlook auth --app teams`";

    fn new(shared: Rc<SharedBrowser>) -> Self {
        let listener = Listener::new(shared.browser.traffic.clone(), &[RequestKind::Chats, RequestKind::Search]);
        let (load_mark, memory, list_ends) = Default::default();
        Self { listener, shared, tab: None, loaded_at: None, load_mark, memory, list_ends }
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

/// The items of a walk. Stopping early is a gap, and so is an end that is not proven.
fn covered<T>(job: &Job, name: &str, walked: Walked<T>) -> Vec<Item<T>> {
    job.report.covered(name);
    job.report.gaps(walked.doubt.map(|doubt| Gap::Incomplete(format!("{name} may have more: {doubt}"))));
    job.report.gaps(walked.had_enough.then_some(Gap::Limit));
    walked.items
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
        job.report.confirmed(self.clock(job).moment(loaded_at));
        Ok(driver)
    }

    async fn load(&mut self, job: &Job, driver: &Driver) -> Result<Timestamp> {
        job.report.progress("Opening Teams");
        let (url, began) = (&self.shared.sites.teams, Timestamp::now());
        if driver.is_loaded() {
            driver.clear_store(&origin_of(url)).await?;
        }
        self.listener.forget_items();
        self.memory.take();
        let landmark = |page: &Snapshot| {
            self.read_rail(page, Unfold::Chats);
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

    async fn switch(&self, job: &Job, driver: &Driver, button: fn(AppBar) -> Option<Control>) -> Result<()> {
        let clicked = driver.click(job, |page| button(AppBar::read(page)?)).await?;
        clicked
            .map(drop)
            .ok_or_else(|| Error::ui_changed("the app bar of Teams lacks a button, or something covers it"))
    }

    /// Runs a walk, and remembers by `list` where that ends.
    async fn walk<T: Clone>(&self, job: &Job, driver: &Driver, list: &str, mut walk: Walk<'_, T>) -> Result<Walked<T>> {
        walk.known_end = self.list_ends.borrow().get(list).cloned().unwrap_or_default();
        let walked = driver.run(job, walk).await?;
        self.list_ends.borrow_mut().extend(walked.end.clone().map(|end| (list.to_owned(), end)));
        Ok(walked)
    }

    fn clock(&self, job: &Job) -> Clock {
        let clock = self.listener.clock(job);
        match self.shared.zone.borrow().clone().filter(|_| clock.is_assumed) {
            Some(zone) => Clock { zone, is_assumed: false, ..clock },
            None => clock,
        }
    }
}
