//! Mail: a tab that holds the list, and a second one for threads that are opened by their link.

mod attachments;
mod folders;
mod listing;
mod read;
mod scan;
mod views;

use std::{
    collections::{HashMap, HashSet},
    rc::Rc,
};

use views::Move;

use super::{
    Job,
    arrival::Destination,
    driver::{Desk, Driver},
    ears::Ears,
    workspace::App,
};
use crate::{
    browser::{Mark, Topic},
    error::{Error, Remedy, Result},
    model::{Person, WellKnown},
    page::{
        Snapshot, anchors,
        mail::{FolderTree, Lexicon, ListView},
    },
};

const TOPICS: [Topic; 4] = [Topic::List, Topic::Search, Topic::Thread, Topic::Folders];
const LANDMARK: &str = "the message list";

pub struct Mail {
    desk: Rc<Desk>,
    ears: Rc<Ears>,
    list_tab: Option<Rc<Driver>>,
    reader_tab: Option<Rc<Driver>>,
    mailbox: Option<String>,
    is_trusted: bool,
    /// The page was loaded for the operation in hand, so what it has cached is as good as new.
    is_fresh: bool,
    is_searching: bool,
    /// The folder that was open when the search began.
    searched_from: Option<String>,
    /// When the list that is shown was asked for.
    view_mark: Mark,
    lexicon: Lexicon,
    /// The paths of the built-in folders, as far as they are known.
    aliases: HashMap<WellKnown, String>,
    /// Threads that we have opened. The page shows them as read, though the server was never told.
    opened: HashSet<String>,
    /// Moves that this Outlook answers from its cache, so that only a reload shows new mail.
    cached_moves: HashSet<Move>,
}

impl App for Mail {
    fn new(desk: Rc<Desk>) -> Self {
        Self {
            ears: Ears::new(desk.browser.traffic.clone(), &TOPICS),
            desk,
            list_tab: None,
            reader_tab: None,
            mailbox: None,
            is_trusted: false,
            is_fresh: false,
            is_searching: false,
            searched_from: None,
            view_mark: Mark::default(),
            lexicon: Lexicon::default(),
            aliases: HashMap::new(),
            opened: HashSet::new(),
            cached_moves: HashSet::new(),
        }
    }

    fn distrust(&mut self) {
        self.is_trusted = false;
    }

    fn close_tabs(&mut self) {
        (self.list_tab, self.reader_tab) = (None, None);
    }
}

fn stale(why: &str) -> Error {
    Error::failed(format!("{why}. Try again")).with_remedy(Remedy::Refresh)
}

fn shows_mailbox(page: &Snapshot, still_ms: u128) -> bool {
    ListView::read(page).is_some_and(|list| list.has_content() || (still_ms > 1_000 && page.has(&anchors::SEARCH_BOX)))
}

impl Mail {
    /// Starts an operation. Another mailbox shares nothing with this one.
    fn begin(&mut self, job: &Job) {
        if self.mailbox != job.call.mailbox {
            *self = Self { mailbox: job.call.mailbox.clone(), ..Self::new(self.desk.clone()) };
        }
        self.is_fresh = false;
        self.ears.start_afresh();
    }

    fn loaded_list(&self) -> Option<Rc<Driver>> {
        self.list_tab.clone().filter(|driver| self.is_trusted && driver.is_loaded())
    }

    async fn list_driver(&mut self, job: &Job) -> Result<Rc<Driver>> {
        if let Some(driver) = self.loaded_list() {
            driver.reads_bodies.set(false);
            // With the reading pane off, an open message has taken the list's place.
            if ListView::read(&*driver.snapshot(job).await?).is_some_and(|list| list.has_content()) {
                return Ok(driver);
            }
        }
        self.load(job, None).await
    }

    /// Loads the inbox, or another built-in folder by its address.
    async fn load(&mut self, job: &Job, folder: Option<WellKnown>) -> Result<Rc<Driver>> {
        job.progress("Opening Outlook");
        let driver = Driver::reuse(&mut self.list_tab, &self.desk, &self.ears).await?;
        if !self.opened.is_empty() {
            driver.origin.borrow_mut().get_or_insert_with(|| self.desk.sites.outlook_origin());
            self.reader_tab = None;
            driver.clear_store().await?;
            self.opened.clear();
        }
        (self.is_trusted, self.is_fresh, self.is_searching) = (false, true, false);
        driver.reads_bodies.set(false);
        let view: Vec<_> = folder.map(WellKnown::exchange_id).into_iter().collect();
        let url = self.desk.sites.mail(self.mailbox.as_deref(), &view);
        let mark = self.ears.mark();
        driver
            .arrive(job, Destination::new(&url, LANDMARK), |page, still_ms| Ok(shows_mailbox(page, still_ms)))
            .await?;
        self.settle(job, &driver, Move::Load, mark, Vec::new(), |_, _| true).await?;
        let tree = self.tree(&*driver.snapshot(job).await?);
        self.verify_mailbox(tree.as_ref())?;
        if let Some(selected) = tree.as_ref().and_then(FolderTree::selected) {
            self.aliases.insert(folder.unwrap_or(WellKnown::Inbox), selected.folder.path.clone());
        }
        self.is_trusted = true;
        Ok(driver)
    }

    fn tree(&mut self, page: &Snapshot) -> Option<FolderTree> {
        let tree = FolderTree::read(page, self.mailbox.as_deref())?;
        self.lexicon.learn_folders(tree.folders.iter().map(|found| found.folder.name.as_str()));
        self.lexicon.learn_folders(self.ears.witness().folders.iter().map(|folder| folder.name.as_str()));
        Some(tree)
    }

    /// Outlook can fall back to the user's own mailbox without a word.
    fn verify_mailbox(&self, tree: Option<&FolderTree>) -> Result<()> {
        let Some(wanted) = &self.mailbox else { return Ok(()) };
        let mut shown = self.ears.witness().addresses.clone();
        shown.extend(tree.and_then(|tree| tree.account.as_ref()).map(|address| address.to_lowercase()));
        match shown.first() {
            Some(other) if !shown.contains(wanted) => Err(Error::failed(format!(
                "Outlook opened {other} in place of {wanted}. Check the address, and that you have access to it"
            ))),
            _ => Ok(()),
        }
    }

    fn owner_on(&mut self, page: &Snapshot) -> Person {
        let account = self.tree(page).and_then(|tree| tree.account);
        let owner = self.ears.witness().owner.clone();
        Person { address: self.mailbox.clone().or(owner.address).or(account), ..owner }
    }

    /// Proves the sign-in with a new load, since an expired one can leave a normal-looking page.
    pub async fn owner(&mut self, job: &Job) -> Result<Person> {
        self.begin(job);
        let page = self.load(job, None).await?.snapshot(job).await?;
        Ok(self.owner_on(&page))
    }

    /// Waits while a person signs in.
    pub async fn await_sign_in(&mut self, job: &Job) -> Result<()> {
        let driver = Driver::reuse(&mut self.list_tab, &self.desk, &self.ears).await?;
        let url = self.desk.sites.mail(None, &[]);
        let to = Destination { is_attended: true, ..Destination::new(&url, "the sign-in") };
        driver.arrive(job, to, |page, still_ms| Ok(shows_mailbox(page, still_ms))).await
    }

    /// The tab that holds the list, in whatever state it is.
    pub fn shown_list(&self) -> Option<Rc<Driver>> {
        self.list_tab.clone()
    }

    pub fn shown_reader(&self) -> Option<Rc<Driver>> {
        self.reader_tab.clone()
    }
}
