//! Teams' search, and a page of the messages that it has found.

use crate::{Control, Node, Purpose, Snapshot, dom::select, locators, model::Hit, words};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Results {
    /// Each with what tells it from the others.
    pub hits: Vec<(String, Hit)>,
    /// `None` where the page has no buttons for its pages.
    pub has_next: Option<bool>,
    /// `None` where it has no tab for messages.
    pub shows_messages: Option<bool>,
}

pub fn search_box(page: &Snapshot) -> Option<Control> {
    page.find(&locators::TEAMS_SEARCH_BOX)?.control(Purpose::SearchBox)
}

pub fn messages_tab(page: &Snapshot) -> Option<Control> {
    page.find(&locators::MESSAGES_TAB)?.control(Purpose::ShowView)
}

fn next_button(page: &Snapshot) -> Option<Node<'_>> {
    let buttons: Vec<_> = page.find(&locators::PAGER)?.buttons().collect();
    let unnamed = || buttons.last().filter(|_| buttons.len() > 1);
    buttons.iter().find(|button| words::NEXT_PAGE.is(&button.name())).or_else(unnamed).copied()
}

pub fn next_page(page: &Snapshot) -> Option<Control> {
    next_button(page)?.control(Purpose::ShowView)
}

fn hit(row: Node<'_>) -> (String, Hit) {
    let holds_no_other = |outer: &Node<'_>| outer.find_all(&locators::HIT).iter().all(|hit| *hit == row);
    let card = row.lineage().take_while(holds_no_other).last().unwrap_or(row);
    let place = row.find(&locators::HIT_PLACE).or_else(|| card.find(&locators::HIT_PLACE));
    let cells: Vec<_> = row.all(select!("[role=gridcell]")).collect();
    let marked = row.find(&locators::HIT_ABOUT);
    let is_aside = |node: Node<'_>| node.tag() == "button" || node.has_role("img") || Some(node) == place;
    // Its author and its time are a line each, or stand side by side.
    let about = |about: Node<'_>| match &about.lines(&is_aside)[..] {
        [_] => about
            .descendants()
            .filter(|node| node.has_own_text() && !node.lineage().any(is_aside))
            .map(Node::text)
            .collect(),
        lines => lines.to_vec(),
    };
    let about: Vec<String> = cells.first().copied().or(marked).map(about).unwrap_or_default();
    let (sender, time) = about.split_first().filter(|(_, time)| !time.is_empty()).unzip();
    let titled = |place: Node<'_>| place.descendants().filter(|node| !is_aside(*node)).find_map(Node::title);
    let the_rest = || {
        let is_about = |node: Node<'_>| is_aside(node) || Some(node) == marked;
        marked.and(place).map(|_| row.text_without(&is_about)).filter(|text| !text.is_empty())
    };
    let hit = Hit {
        sender: sender.cloned(),
        conversation: place.and_then(|place| titled(place).or_else(|| place.lines(&is_aside).into_iter().next())),
        preview: cells.get(1).map_or_else(the_rest, |cell| cell.some_text()),
        time: time.map(|time| time.join(" ")),
    };
    (format!("{} {hit:?}", marked.map(Node::id).unwrap_or_default()), hit)
}

impl Results {
    /// `None` while the page shows neither hits nor that there are none.
    pub fn read(page: &Snapshot) -> Option<Self> {
        page.attempt(|| {
            let content = page.find(&locators::HITS);
            // The first tab also has rows of people and files.
            let rows = content.unwrap_or(page.root()).find_all(&locators::HIT);
            let is_marked = |row: &Node<'_>| row.find(&locators::HIT_ABOUT).is_some();
            let has_marks = rows.iter().any(is_marked);
            let hits: Vec<_> = rows.into_iter().filter(|row| !has_marks || is_marked(row)).map(hit).collect();
            let is_busy = content.is_some_and(|content| content.find(&locators::BUSY).is_some());
            let is_enabled =
                |button: Node<'_>| button.attr("disabled").is_none() && button.state("aria-disabled") != Some(true);
            (!is_busy && (!hits.is_empty() || page.has(&locators::NO_HITS))).then(|| Self {
                hits,
                has_next: next_button(page).map(is_enabled),
                shows_messages: page.find(&locators::MESSAGES_TAB).map(Node::is_selected),
            })
        })
    }
}
