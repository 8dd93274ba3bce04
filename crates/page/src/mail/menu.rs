//! Parses a message's "More items" menu and the dialog with its headers. The menu also has Delete, so a command is
//! picked only by its name.

use super::{
    Part,
    pane::{pane_of, parts_of},
};
use crate::{Control, Node, Purpose, Snapshot, locators, model::pattern, words};

/// The button of the part at this place in the pane, while that is still `part`.
pub fn button(page: &Snapshot, at: usize, part: &Part) -> Option<Control> {
    let (node, shown) = parts_of(pane_of(page)?).nth(at)?;
    let is_same = (&shown.key, &shown.date) == (&part.key, &part.date);
    node.find(&locators::MESSAGE_MENU).filter(|_| is_same)?.control(Purpose::Unfold)
}

fn command(page: &Snapshot, purpose: Purpose, is_named: impl Fn(&str) -> bool) -> Option<Control> {
    let in_menus = page.root().find_all(&locators::MENU).into_iter().flat_map(Node::buttons);
    in_menus.filter(|button| is_named(&button.name())).last()?.control(purpose)
}

pub fn view(page: &Snapshot) -> Option<Control> {
    command(page, Purpose::Unfold, |name| words::VIEW.is(name))
}

pub fn view_source(page: &Snapshot) -> Option<Control> {
    command(page, Purpose::ShowView, |name| words::VIEW_SOURCE.is(name))
}

pub fn download(page: &Snapshot) -> Option<Control> {
    command(page, Purpose::Download, |name| words::DOWNLOAD.is(name))
}

pub fn download_as_eml(page: &Snapshot) -> Option<Control> {
    command(page, Purpose::Download, |name| pattern!(r"(?-u:\b)EML(?-u:\b)").is_match(name))
}

#[derive(Debug, Clone, PartialEq)]
pub struct SourceDialog {
    /// The headers, or the whole message.
    pub text: String,
    pub is_busy: bool,
}

impl SourceDialog {
    pub fn read(page: &Snapshot) -> Option<Self> {
        let content = page.find(&locators::SOURCE)?;
        let is_outlooks = |node: Node<'_>| ["heading", "button", "progressbar"].iter().any(|role| node.has_role(role));
        Some(Self { text: content.raw_text(&is_outlooks), is_busy: dialog_of(content).find(&locators::BUSY).is_some() })
    }
}

fn dialog_of(content: Node<'_>) -> Node<'_> {
    content.lineage().find(|outer| outer.is(&locators::DIALOG)).or(content.parent()).unwrap_or(content)
}

pub fn close_source(page: &Snapshot) -> Option<Control> {
    let mut buttons = dialog_of(page.find(&locators::SOURCE)?).buttons();
    buttons.find(|button| words::CLOSE.is(&button.name()))?.control(Purpose::Dismiss)
}
