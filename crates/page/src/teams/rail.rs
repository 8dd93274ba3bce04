//! Parses the rail, which is Teams' list of chats and channels at the left.

use super::{Item, Strip, container, field};
use crate::{
    Node, Purpose, Scrolled, Snapshot,
    dom::select,
    locators,
    model::{Chat, pattern},
    words,
};

#[derive(Debug, Clone, PartialEq)]
pub enum Entry {
    Chat(Chat),
    Team(String),
    Channel(RailChannel),
}

#[derive(Debug, Clone, PartialEq)]
pub struct RailChannel {
    pub name: String,
    /// `None` for a favourite, and where the team's row is not around it.
    pub team: Option<String>,
    pub is_favorite: bool,
    pub has_unread: Option<bool>,
    pub is_selected: bool,
}

/// What is worth a click, where the rail leaves something out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Unfold {
    Chats,
    Channels,
}

impl Entry {
    pub fn chat(self) -> Option<Chat> {
        if let Self::Chat(chat) = self { Some(chat) } else { None }
    }
}

fn has_unread(row: Node<'_>, title: Node<'_>) -> Option<bool> {
    let is_unread = row.is(&locators::CHAT_UNREAD)
        || row.find(&locators::CHAT_UNREAD).is_some()
        || title.weight().is_some_and(|weight| weight >= 700);
    let would_show_it = title.weight().is_some() || row.attr("aria-labelledby").is_some();
    (is_unread || would_show_it).then_some(is_unread)
}

fn chat(row: Node<'_>) -> Option<Item<Entry>> {
    let title = row.find(&locators::CHAT_TITLE)?;
    let from_value = row.attr("data-fui-tree-item-value").and_then(|value| value.rsplit('|').next());
    let name = title.text();
    Some(Item {
        id: title
            .id()
            .strip_prefix("title-chat-list-item_")
            .or(from_value)
            .or(title.attr("id"))
            .unwrap_or(&name)
            .to_owned(),
        value: Entry::Chat(Chat {
            name,
            preview: field(row, &locators::CHAT_PREVIEW),
            time: field(row, &locators::CHAT_TIME),
            has_unread: has_unread(row, title),
        }),
        open: title.control(Purpose::OpenItem),
        scroll: row.control(Purpose::Scroll),
    })
}

/// The first text of a team's or a channel's row that is more than initials in a picture.
fn title_of(row: Node<'_>) -> Option<Node<'_>> {
    let is_picture = |node: Node<'_>| node.has_role("img") || node.state("aria-hidden") == Some(true);
    let is_title =
        |node: &Node<'_>| node.has_own_text() && !node.lineage().take_while(|outer| *outer != row).any(is_picture);
    [row].into_iter().chain(row.descendants()).find(is_title)
}

fn team(row: Node<'_>) -> Option<Item<Entry>> {
    let name = title_of(row)?.lines(&|_| false).into_iter().next()?;
    let id = format!("team {}", row.attr("data-fui-tree-item-value").unwrap_or(&name));
    Some(Item { id, value: Entry::Team(name), open: None, scroll: title_of(row)?.control(Purpose::Scroll) })
}

fn channel(row: Node<'_>) -> Option<Item<Entry>> {
    let title = title_of(row)?;
    let (name, mark) = (title.lines(&|_| false).into_iter().next()?, row.attr("data-testid").unwrap_or_default());
    let team = row.lineage().find(|outer| outer.is(&locators::TEAM)).and_then(team);
    let team = team.and_then(|team| if let Entry::Team(name) = team.value { Some(name) } else { None });
    let id = pattern!("19:[^/|]+$").find(mark).map_or_else(|| format!("{team:?} {name}"), |id| id.as_str().to_owned());
    let is_favorite = mark.starts_with("favorite") || (team.is_none() && row.number("aria-level") == Some(2));
    let is_selected =
        row.is_selected() || row.attr("data-tabster").is_some_and(|state| state.contains("LeftRailSelectedItem"));
    Some(Item {
        id: if is_favorite { format!("favorite {id}") } else { id },
        value: Entry::Channel(RailChannel { name, team, is_favorite, has_unread: has_unread(row, title), is_selected }),
        open: title.control(Purpose::OpenItem),
        scroll: row.control(Purpose::Scroll),
    })
}

fn is_bare(section: &Node<'_>) -> bool {
    section.first(select!("[role=treeitem]")).is_none()
}

fn more_chats(rail: Node<'_>) -> Option<Node<'_>> {
    let sections: Vec<_> = rail
        .find_all(&locators::CHAT_SECTION)
        .into_iter()
        .filter(|section| section.attr("data-item-type") != Some("quick-views"))
        .collect();
    let folded = sections
        .iter()
        .find(|section| section.state("aria-expanded") == Some(false))
        .map(|section| section.find(&locators::CHAT_SECTION_HEADER).unwrap_or(*section));
    let commands = || {
        rail.all(select!("[role=button], [role=treeitem], [aria-level]"))
            .filter(|node| !node.is_within(&locators::CHAT) && !node.is_within(&locators::CHAT_SECTION_HEADER))
    };
    // In any language, it is the one thing at the end of the chats that is not a chat.
    let unnamed = || {
        // A section whose rows have been scrolled out of the page is empty.
        let may_hold_chats = |section: &&Node<'_>| section.find(&locators::CHAT).is_some() || is_bare(section);
        let untyped =
            || sections.iter().rfind(may_hold_chats).filter(|section| section.attr("data-item-type").is_none());
        let recent =
            sections.iter().find(|section| section.attr("data-item-type") == Some("chats")).or_else(untyped)?;
        let is_typed = |node: &Node<'_>| {
            node.lineage()
                .take_while(|at| at != recent)
                .any(|at| matches!(at.attr("data-item-type"), Some("channel" | "team" | "slice" | "engage-community")))
        };
        commands()
            .filter(|node| node != recent && recent.contains(*node) && node.some_text().is_some() && !is_typed(node))
            .last()
    };
    folded.or_else(|| commands().filter(|node| words::SEE_MORE.is(&node.name())).last()).or_else(unnamed)
}

fn more_channels(rail: Node<'_>) -> Option<Node<'_>> {
    let may_hold_some = |item: &Node<'_>| !matches!(item.attr("data-item-type"), Some("chats" | "quick-views"));
    let mut marked = rail.all(select!("[aria-level][aria-expanded=false], [data-item-type][aria-expanded=false]"));
    // A team that does not say whether it is folded is, if the next team or the rail's end follows it at once.
    let bare_team = || {
        let rows: Vec<_> =
            rail.descendants().filter(|row| row.is(&locators::TEAM) || row.is(&locators::CHANNEL)).collect();
        let has_no_channel = |at: usize| match rows.get(at + 1) {
            Some(next) => next.is(&locators::TEAM),
            None => matches!(rows[at].scrolled(), Some(Scrolled::End | Scrolled::Fits)),
        };
        let is_unmarked_team = |row: Node<'_>| row.is(&locators::TEAM) && row.attr("aria-expanded").is_none();
        (0..rows.len()).find(|at| is_unmarked_team(rows[*at]) && has_no_channel(*at)).map(|at| rows[at])
    };
    let folded = marked.find(may_hold_some).or_else(bare_team)?;
    folded.find(&locators::CHAT_SECTION_HEADER).or(title_of(folded))
}

pub fn rail(page: &Snapshot, unfold: Unfold) -> Option<Strip<Entry>> {
    let rail = container(page, &locators::CHAT_LIST, &locators::CHAT)?;
    // The others only lead the way to the end, and the answer does not rest on how they were found.
    let rows = |locator, kind: Unfold| {
        if kind == unfold { rail.find_all(locator) } else { page.unrecorded(|| rail.find_all(locator)) }
    };
    let chats = rows(&locators::CHAT, Unfold::Chats);
    let (teams, channels) = (rows(&locators::TEAM, Unfold::Channels), rows(&locators::CHANNEL, Unfold::Channels));
    let more = if unfold == Unfold::Chats { more_chats(rail) } else { more_channels(rail) };
    // What a click adds must not be scrolled past, so the rail ends there for now.
    let (mut nodes, mut is_past_more) = (Vec::new(), false);
    for node in rail.descendants() {
        is_past_more |= Some(node) == more;
        let is_chat = chats.contains(&node);
        let is_listed = if is_past_more {
            is_chat && unfold == Unfold::Chats
        } else {
            is_chat || teams.contains(&node) || channels.contains(&node)
        };
        nodes.extend(is_listed.then_some(node));
    }
    let entry = |row: Node<'_>| match (chats.contains(&row), teams.contains(&row)) {
        (true, _) if unfold == Unfold::Chats => chat(row),
        (true, _) => page.unrecorded(|| chat(row)),
        (_, true) => team(row),
        _ => channel(row),
    };
    Some(Strip { more: more.and_then(|node| node.control(Purpose::Unfold)), ..Strip::new(rail, &nodes, entry) })
}

pub fn chats(page: &Snapshot) -> Option<Strip<Chat>> {
    Some(rail(page, Unfold::Chats)?.filter_map(Entry::chat))
}

/// A rail that has its sections and nothing in them.
pub fn has_no_chats(page: &Snapshot) -> bool {
    page.root()
        .find_all(&locators::CHAT_SECTION)
        .iter()
        .any(|section| section.attr("data-item-type") == Some("chats") && is_bare(section))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_team_is_unfolded_once_no_channel_can_lie_below_the_screen() {
        let is_unfolded = |scrolled: &str, after: &str| {
            let team = "<div role=treeitem data-item-type=team><b data-ow=1>Sales</b></div>";
            let markup =
                format!("<div data-tid=simple-collab-dnd-rail data-ow-scrolled={scrolled}>{team}{after}</div>");
            rail(&Snapshot::new("", &markup), Unfold::Channels).unwrap().more.is_some()
        };
        assert_eq!(["fits", "end", "middle"].map(|scrolled| is_unfolded(scrolled, "")), [true, true, false]);
        assert!(!is_unfolded("end", "<div role=treeitem data-item-type=channel>General</div>"));
    }
}
