//! The message list: the rows that are in the page now, and what surrounds them.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::{ShownRow, layout::Layout};
use crate::{Control, Node, Purpose, Scrolled, Snapshot, dom::select, locators, words};

#[derive(Debug, Clone, PartialEq)]
pub struct InboxTab {
    pub value: String,
    pub is_selected: bool,
    pub show: Option<Control>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub enum Filter {
    Off,
    /// With the name that its button has.
    On(String),
    #[default]
    Unknown,
}

impl Filter {
    fn read(menu: Node<'_>, is_english: bool) -> Self {
        let name = menu.name();
        let names_a_filter = is_english || name.contains([':', '：']) || words::UNREAD.occur_in(&name);
        match menu.state("aria-pressed") {
            Some(true) => Self::On(name),
            _ if words::NO_FILTER.is(&name) => Self::Off,
            _ if names_a_filter && !name.is_empty() => Self::On(name),
            Some(false) => Self::Off,
            None => Self::Unknown,
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct ListView {
    pub rows: Vec<ShownRow>,
    pub headers: Vec<String>,
    pub folded_group: Option<Control>,
    /// Where the rendered part of the list begins. `None` when the page does not number its items.
    pub first_index: Option<usize>,
    /// How many rows the page says that there are. It may count only those that it has loaded.
    pub size: Option<usize>,
    pub scrolled: Option<Scrolled>,
    /// Whether Outlook says that there is nothing to list.
    pub says_empty: bool,
    /// What Outlook says in place of a list that it could not get.
    pub failure: Option<String>,
    pub is_busy: bool,
    /// `false` may only mean that the words are unknown.
    pub shows_results: bool,
    pub tabs: Vec<InboxTab>,
    /// It has tabs, but not the two that we know.
    pub has_unknown_tabs: bool,
    /// Whether the place above the rows was found, where tabs and menus stand.
    pub has_toolbar: bool,
    pub sorted_by_date: Option<bool>,
    pub filter: Filter,
}

/// An id can also stand on what wraps a row, and on the messages of an unfolded one.
fn rows_of(list: Node<'_>) -> Vec<Node<'_>> {
    let mut rows = list.find_every(&locators::ROW);
    let has_options = rows.iter().any(|row| row.has_role("option"));
    rows.retain(|row| !has_options || row.has_role("option"));
    rows.dedup_by(|inner, outer| outer.contains(*inner));
    rows
}

/// A row that is still loading.
fn is_placeholder(row: Node<'_>) -> bool {
    row.attr("data-convid") == Some("")
        && !row.descendants().any(|node| node.title().is_some() && node.some_text().is_some())
}

/// Whom the rows of a list name.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Names {
    #[default]
    Senders,
    /// As in Sent Items and Drafts, where the sender is the mailbox's owner.
    Recipients,
    /// The folder's role is unknown, but its rows look like those of Sent Items.
    ProbablyRecipients,
}

impl ListView {
    pub fn read(page: &Snapshot) -> Option<Self> {
        let region = page.find(&locators::LIST);
        // A saved fragment may be nothing but rows.
        let list = region
            .or_else(|| page.find(&locators::LIST_BOX))
            .or_else(|| page.has(&locators::ROW).then(|| page.root()))?;
        let mut view = Self { has_toolbar: region.is_some(), ..Self::default() };
        view.read_rows(list);

        if view.rows.is_empty() && view.folded_group.is_none() {
            let message = list.find(&locators::EMPTY_STATE).map(Node::text);
            // A row that we did not recognise can say anything.
            let own_text = list.text_without(&|node| node.has_role("option") || node.is(&locators::VIRTUAL_ITEM));
            let is_known_empty = words::EMPTY_LIST.occur_in(&own_text);
            view.failure = message.clone().filter(|message| !is_known_empty && words::FAILURE.occur_in(message));
            view.says_empty = view.failure.is_none() && (is_known_empty || message.is_some());
        }
        view.is_busy = list.is(&locators::BUSY) || list.find(&locators::BUSY).is_some();
        view.shows_results = page.has(&locators::EXIT_SEARCH)
            || view.headers.iter().any(|header| words::RESULT_GROUP.is(header))
            || list.all(select!("[role=heading]")).any(|heading| words::RESULTS.is(&heading.text()));
        view.read_toolbar(list);
        Some(view)
    }

    fn read_toolbar(&mut self, list: Node<'_>) {
        // Search results have tabs and filters of their own, which a fallback would take for a folder's.
        let menu = |locator| if self.shows_results { list.find_as_usual(locator) } else { list.find(locator) };
        let sort = menu(&locators::SORT_MENU).map(Node::name).filter(|name| words::SORTED_BY.begin(name));
        let list_names =
            list.all(select!("[role=listbox], [role=complementary]")).chain([list]).filter_map(Node::label);
        let toggles = self.rows.iter().filter_map(|row| row.read_toggle.clone());
        let is_english = list_names.chain(toggles).any(|name| words::ENGLISH_LIST.begin(&name));
        let filter = menu(&locators::FILTER_MENU).map(|menu| Filter::read(menu, is_english));
        (self.sorted_by_date, self.filter) =
            (sort.map(|name| words::SORTED_BY_DATE.begin(&name)), filter.unwrap_or_default());

        let tabs = if self.shows_results { Vec::new() } else { list.page().root().find_every(&locators::INBOX_TAB) };
        let tab = |(tab, place): (&Node<'_>, &str)| InboxTab {
            value: tab.attr("value").unwrap_or(place).to_owned(),
            is_selected: tab.is_selected(),
            show: tab.control(Purpose::ShowView),
        };
        self.has_unknown_tabs = !matches!(tabs.len(), 0 | 2);
        self.tabs = tabs.iter().filter(|_| !self.has_unknown_tabs).zip(["focused", "other"]).map(tab).collect();
    }

    fn read_rows(&mut self, list: Node<'_>) {
        let (rows, headers) = (rows_of(list), list.find_all(&locators::GROUP_HEADER));
        let (mut index, mut header, mut hole) = (None::<usize>, None, false);
        let mut item_is_blank = false;
        // A draft's mark can stand before its sender, so one row that has the sender first settles it.
        let layouts: Vec<_> = rows.iter().map(|row| Layout::of(*row)).collect();
        let is_subject_first = layouts.iter().filter_map(Layout::is_subject_first).min();
        self.scrolled = rows.first().and_then(|row| row.scrolled());
        let mut rows = rows.into_iter().zip(layouts).peekable();
        for node in list.descendants() {
            if node.is(&locators::VIRTUAL_ITEM) && !node.parent().is_some_and(|parent| parent.is_within(&locators::ROW))
            {
                let next = node.number("data-item-index").or(node.number("data-index"));
                hole |= item_is_blank || index.zip(next).is_some_and(|(last, next)| next > last.saturating_add(1));
                (index, item_is_blank) = (next, true);
                self.first_index = self.first_index.or(next);
            }
            if headers.contains(&node) {
                let name = node
                    .id()
                    .strip_prefix("groupHeader")
                    .map(str::to_owned)
                    .or_else(|| node.label())
                    .unwrap_or_default();
                self.headers.push(name.clone());
                if node.state("aria-expanded") == Some(false) {
                    self.folded_group = self.folded_group.or(node.control(Purpose::Unfold));
                }
                (header, item_is_blank) = (Some(name), false);
            } else if node.is(&locators::AD) {
                item_is_blank = false;
            } else if let Some((_, layout)) = rows.next_if(|(row, _)| *row == node)
                && !is_placeholder(node)
            {
                self.size = self.size.or(node.number("aria-setsize").filter(|size| *size > 0));
                self.rows.push(ShownRow {
                    index,
                    header: header.take(),
                    follows_hole: hole,
                    ..ShownRow::read(layout, is_subject_first)
                });
                (hole, item_is_blank) = (false, false);
            }
        }
    }

    /// Whether it shows rows, or says that there are none.
    pub fn has_content(&self) -> bool {
        !self.rows.is_empty() || self.says_empty || self.folded_group.is_some()
    }

    /// Changes when other mail is shown, and not when a row is only selected or hovered.
    pub fn signature(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.rows.iter().for_each(|row| row.identity.hash(&mut hasher));
        (&self.headers, self.says_empty).hash(&mut hasher);
        hasher.finish()
    }

    /// Whom the rows seem to name, in a folder whose role is unknown. A lone sender has an address, and a recipient none.
    pub fn apparent_names(&self) -> Names {
        let has_lone_name = |row: &ShownRow| row.names.as_ref().is_some_and(|names| !names.contains("; "));
        let lacks_addresses = self.rows.iter().all(|row| row.addresses.is_empty());
        if lacks_addresses && self.rows.iter().any(has_lone_name) { Names::ProbablyRecipients } else { Names::Senders }
    }
}

pub fn search_box(page: &Snapshot) -> Option<Control> {
    page.find(&locators::SEARCH_BOX)?.control(Purpose::SearchBox)
}
