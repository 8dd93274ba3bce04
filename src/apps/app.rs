//! Defines what mail, the calendar, Teams and Copilot each provide, and the browser that they share.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};

use tokio::sync::Mutex;

use crate::{browser::Browser, config::site::Sites};

/// A browser, with what its tabs share.
pub struct SharedBrowser {
    pub browser: Browser,
    pub sites: Sites,
    pub is_headed: bool,
    /// Pages load one at a time, so that two do not race to renew the sign-in.
    pub loading: Mutex<()>,
    /// The frame of the tab that was loaded last. Start-up requests do not say whose they are, and are taken to be its.
    pub last_loaded: RefCell<String>,
    /// The mailbox's, once one of Outlook's pages has named it. Teams does not.
    pub zone: RefCell<Option<jiff::tz::TimeZone>>,
    /// How many pages the session has loaded, in this browser and in earlier ones.
    pub loads: Rc<Cell<u64>>,
}

pub trait App {
    /// What an error tells the user to run when this app asks for a sign-in.
    const SIGN_IN: &'static str = "`outlook auth`";

    fn new(shared: Rc<SharedBrowser>) -> Self;
    /// The page can no longer be trusted, so the next operation loads it again.
    fn distrust(&mut self);
    /// The page may be stuck, so the next operation opens another tab.
    fn close_tabs(&mut self);
}
