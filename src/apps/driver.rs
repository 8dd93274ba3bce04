//! One tab of an app. This is the input layer of the guard: it acts only on controls that a parser has named.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
    time::Duration,
};

use tokio::sync::Mutex;

use super::{Job, ears::Ears, wait::Wait};
use crate::{
    browser::{Browser, Goal, Key, Markup, Tab},
    config::site::{Sites, origin_of},
    error::{Error, Result},
    page::{Control, Purpose, Snapshot, anchors, obstacles},
};

/// A browser, with what its tabs share.
pub struct Desk {
    pub browser: Browser,
    pub sites: Sites,
    /// Pages load one at a time, so that two do not race to renew the sign-in.
    pub loading: Mutex<()>,
    pub is_headed: bool,
}

pub struct Driver {
    pub desk: Rc<Desk>,
    pub ears: Rc<Ears>,
    pub(super) tab: Tab,
    /// Where the app was when it had loaded.
    pub origin: RefCell<Option<String>>,
    pub reads_bodies: Cell<bool>,
    /// Set while a dialog is one that we opened.
    pub keeps_dialogs: Cell<bool>,
    latest: RefCell<Option<(String, Rc<Snapshot>)>>,
}

impl Driver {
    /// The tab in `slot`, or a new one if that is missing or dead.
    pub async fn reuse(slot: &mut Option<Rc<Self>>, desk: &Rc<Desk>, ears: &Rc<Ears>) -> Result<Rc<Self>> {
        if let Some(driver) = slot.as_ref().filter(|driver| driver.is_alive()) {
            return Ok(driver.clone());
        }
        let driver = Self {
            tab: desk.browser.open_tab().await?,
            desk: desk.clone(),
            ears: ears.clone(),
            origin: RefCell::default(),
            reads_bodies: Cell::new(false),
            keeps_dialogs: Cell::new(false),
            latest: RefCell::default(),
        };
        Ok(slot.insert(Rc::new(driver)).clone())
    }

    pub fn is_alive(&self) -> bool {
        self.tab.is_alive()
    }

    pub fn is_loaded(&self) -> bool {
        self.is_alive() && self.origin.borrow().is_some()
    }

    /// The page now, and whether it differs from the last look.
    pub(super) async fn look(&self) -> Result<(Rc<Snapshot>, bool)> {
        let has_last = self.latest.borrow().as_ref().is_some_and(|(html, _)| !html.is_empty());
        let Markup { url, html } = self.tab.markup(&anchors::BODY.css(), !self.reads_bodies.get(), has_last).await?;
        self.ears.listen();
        let mut latest = self.latest.borrow_mut();
        let is_same = |(last, snapshot): &&(String, Rc<Snapshot>)| {
            snapshot.url == url && html.as_ref().is_none_or(|html| html == last)
        };
        if let Some((_, snapshot)) = latest.as_ref().filter(is_same) {
            return Ok((snapshot.clone(), false));
        }
        let html = html.or_else(|| Some(latest.take()?.0)).unwrap_or_default();
        let snapshot = Rc::new(Snapshot::new(&url, &html));
        *latest = Some((html, snapshot.clone()));
        Ok((snapshot, true))
    }

    pub(super) fn forget_last_look(&self) {
        self.latest.take();
    }

    pub fn wait<'a>(&'a self, job: &'a Job, goal: &'static str) -> Wait<'a> {
        Wait::new(self, job, goal)
    }

    pub async fn snapshot(&self, job: &Job) -> Result<Rc<Snapshot>> {
        self.wait(job, "the page").next().await
    }

    /// Clicks a control of the latest snapshot. If something covers it, gets rid of that and returns false.
    pub async fn click(&self, control: Control) -> Result<bool> {
        if matches!(control.purpose(), Purpose::Scroll | Purpose::SearchBox) {
            return Ok(false);
        }
        tracing::debug!("click: {:?}", control.purpose());
        let clicked = self.tab.click(control.handle()).await?;
        if !clicked {
            self.uncover().await?;
        }
        Ok(clicked)
    }

    /// Clicks what `find` finds, once it is there and can be reached. False if it never is.
    pub async fn click_found(&self, job: &Job, find: impl Fn(&Snapshot) -> Option<Control>) -> Result<bool> {
        let mut wait = self.wait(job, "a button");
        let mut tries = 0;
        while tries < 8 && wait.elapsed() < Duration::from_secs(4) {
            if let Some(control) = find(&*wait.next().await?) {
                if self.click(control).await? {
                    return Ok(true);
                }
                tries += 1;
            }
        }
        Ok(false)
    }

    /// Dismisses a dialog by its harmless choice, or else by Escape, which agrees to nothing.
    pub async fn uncover(&self) -> Result<()> {
        let (page, _) = self.look().await?;
        let choice = obstacles::harmless_choice(&page).filter(|_| !self.keeps_dialogs.get());
        let is_dismissed = match choice {
            Some(choice) => self.tab.click(choice.handle()).await?,
            None => false,
        };
        if !is_dismissed && obstacles::has_dialog(&page) && !self.keeps_dialogs.get() {
            self.escape().await?;
        }
        Ok(())
    }

    pub async fn escape(&self) -> Result<()> {
        self.tab.press(Key::Escape).await
    }

    /// Replaces the text of the search box or of Copilot's editor, and of nothing else.
    pub async fn fill(&self, job: &Job, text: &str, find: impl Fn(&Snapshot) -> Option<Control>) -> Result<()> {
        let mut wait = self.wait(job, "the text box");
        for tries in 0.. {
            let page = wait.next().await?;
            let target =
                find(&page).filter(|control| matches!(control.purpose(), Purpose::SearchBox | Purpose::CopilotEditor));
            // A modal dialog keeps the focus to itself.
            if tries < 3 && obstacles::has_dialog(&page) {
                self.uncover().await?;
            } else if let Some(target) = target
                && self.tab.fill(target.handle(), text).await?
            {
                break;
            } else if wait.elapsed() > Duration::from_secs(3) {
                return Err(Error::ui_changed(if target.is_some() {
                    "the text box does not take the focus"
                } else {
                    "the page has no box to type in"
                }));
            } else {
                self.uncover().await?;
            }
        }
        Ok(())
    }

    /// Only after `fill`, which leaves the focus in its box.
    pub async fn submit(&self) -> Result<()> {
        self.tab.press(Key::Enter).await
    }

    /// Scrolls by script, or with the wheel where that moves nothing.
    pub async fn scroll(&self, item: Control, goal: Goal) -> Result<()> {
        if self.tab.scroll(item.handle(), goal).await? { Ok(()) } else { self.wheel(item, goal).await }
    }

    pub async fn wheel(&self, item: Control, goal: Goal) -> Result<()> {
        self.tab.wheel(item.handle(), goal).await
    }

    /// Empties the app's offline store, which may remember as read what the server still has unread.
    pub async fn clear_store(&self) -> Result<()> {
        let origin = self.origin.take();
        if self.desk.browser.profile.borrow().is_ours() {
            self.tab.navigate("about:blank").await?;
            if let Some(origin) = origin {
                self.tab.clear_indexed_db(&origin).await?;
            }
        }
        Ok(())
    }

    pub(super) fn has_left_app(&self, page: &Snapshot) -> bool {
        self.origin.borrow().as_ref().is_some_and(|origin| !page.url.is_empty() && origin_of(&page.url) != *origin)
    }

    /// Names what the guard has refused, since a tenant may need one of those requests to load.
    pub fn with_refusals(&self, mut error: Error) -> Error {
        let names = self.desk.browser.traffic.refused_unknown();
        if !names.is_empty() {
            error.message += &format!(
                ". The guard refused {}; if one of them only reads, add it to OUTLOOK_ALLOW_REQUESTS",
                names.join(", ")
            );
        }
        error
    }
}
