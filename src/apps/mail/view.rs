//! Parses the parts of the mail page that the message list's state machines need.

use crate::{
    apps::decide::Regions,
    page::{
        Control, Snapshot,
        locators::{self, Locator},
        mail::{FolderTree, ListView, search_box},
    },
};

pub const LIST: Regions = {
    static LOCATORS: [&Locator; 1] = [&locators::LIST];
    Regions { locators: &LOCATORS, has_bodies: false }
};

#[derive(Debug, Clone, Default)]
pub struct MailView {
    pub list: ListView,
    pub tree: FolderTree,
    pub search_box: Option<Control>,
}

impl MailView {
    pub const REGIONS: Regions = {
        static LOCATORS: [&Locator; 5] = [
            &locators::LIST,
            &locators::FOLDER_TREE,
            &locators::SEARCH_BOX,
            &locators::EXIT_SEARCH,
            &locators::INBOX_TAB,
        ];
        Regions { locators: &LOCATORS, has_bodies: false }
    };

    pub fn read(page: &Snapshot, mailbox: Option<&str>) -> Self {
        Self {
            list: ListView::read(page).unwrap_or_default(),
            tree: FolderTree::read(page, mailbox).unwrap_or_default(),
            search_box: search_box(page),
        }
    }
}
