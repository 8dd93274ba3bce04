//! What the machines of the message list see of the page.

use crate::{
    apps::decide::Regions,
    page::{
        Control, Snapshot,
        anchors::{self, Anchor},
        mail::{FolderTree, ListView, search_box},
    },
};

pub const LIST: Regions = {
    static ANCHORS: [&Anchor; 1] = [&anchors::LIST];
    Regions { anchors: &ANCHORS, has_bodies: false }
};

#[derive(Debug, Clone, Default)]
pub struct MailView {
    pub list: ListView,
    pub tree: FolderTree,
    pub search_box: Option<Control>,
}

impl MailView {
    pub const REGIONS: Regions = {
        static ANCHORS: [&Anchor; 5] =
            [&anchors::LIST, &anchors::FOLDER_TREE, &anchors::SEARCH_BOX, &anchors::EXIT_SEARCH, &anchors::INBOX_TAB];
        Regions { anchors: &ANCHORS, has_bodies: false }
    };

    pub fn read(page: &Snapshot, mailbox: Option<&str>) -> Self {
        Self {
            list: ListView::read(page).unwrap_or_default(),
            tree: FolderTree::read(page, mailbox).unwrap_or_default(),
            search_box: search_box(page),
        }
    }
}
