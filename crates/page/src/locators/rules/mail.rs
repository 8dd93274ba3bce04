//! Finds the message list and the folder tree without their ids.

use super::{Rule, by_aria, by_layout, is_in_role, widest_without, with_role};
use crate::{Node, dates::looks_like_stamp, locators, model::is_address, words};

pub const ONLY_COMBOBOX: Rule = by_aria("the only combobox outside the reading pane and dialogs", |root| {
    let is_apart = |input: &Node<'_>| !input.is_within(&locators::PANE) && !input.is_within(&locators::DIALOG);
    let boxes: Vec<_> = with_role(root, "combobox").filter(|node| node.tag() == "input").filter(is_apart).collect();
    if boxes.len() == 1 { boxes } else { Vec::new() }
});

pub const FAVORITES: Rule = by_aria("the tree's first root, where the mailbox's comes later", |root| {
    let is_mailbox =
        |item: &Node<'_>| item.is(&locators::MAILBOX_ROOT) || is_address(&item.title().unwrap_or_else(|| item.text()));
    let roots: Vec<_> =
        root.find_all(&locators::FOLDER).into_iter().filter(|item| item.number("aria-level") == Some(1)).collect();
    let Some(first) = roots.first().filter(|first| !is_mailbox(first) && roots.iter().any(is_mailbox)) else {
        return Vec::new();
    };
    // A mailbox has its folders in a group of their own, and Favorites has them beside its root.
    let is_flat = |group: &Node<'_>| with_role(*group, "group").next().is_none();
    let group = widest_without(*first, &roots).filter(|group| words::FAVORITES.is(&first.text()) || is_flat(group));
    group.into_iter().collect()
});

fn is_row(option: Node<'_>) -> bool {
    let is_of_mail = |title: String| looks_like_stamp(&title) || is_address(&title);
    let has_tooltips = || option.descendants().filter_map(Node::title).any(is_of_mail);
    let has_dated_name = || option.label().is_some_and(|name| name.contains(|c: char| c.is_ascii_digit()));
    let can_be_ticked = || with_role(option, "checkbox").next().is_some();
    let is_elsewhere = || ["main", "search", "dialog", "option"].iter().any(|role| is_in_role(option, role));
    ((can_be_ticked() && has_dated_name()) || has_tooltips()) && !is_elsewhere()
}

pub const ROW: Rule = by_aria("an option with a date or an address in a tooltip, or with a checkbox", |root| {
    with_role(root, "option").filter(|option| is_row(*option)).collect()
});

fn holds_rows(node: &Node<'_>) -> bool {
    node.find(&locators::ROW).is_some()
}

pub const LIST_BOX: Rule =
    by_aria("the listbox of the rows", |root| with_role(root, "listbox").filter(holds_rows).collect());

pub const LIST_LANDMARK: Rule = by_aria("the complementary landmark of the rows", |root| {
    let is_list = |node: &Node<'_>| {
        let is_named = node.label().is_some_and(|name| words::ENGLISH_LIST.begin(&name));
        is_named || holds_rows(node) || node.find(&locators::LIST_BOX).is_some()
    };
    with_role(root, "complementary").filter(is_list).collect()
});

pub const LIST_COLUMN: Rule = by_layout("the column of the rows, beside the folders and the reading pane", |root| {
    let neighbours = [&locators::FOLDER_TREE, &locators::SEARCH_BOX, &locators::PANE].map(|locator| root.find(locator));
    let neighbours: Vec<_> = neighbours.into_iter().flatten().collect();
    let inner = root.find(&locators::LIST_BOX).or_else(|| root.find(&locators::ROW));
    inner.filter(|_| neighbours.len() > 1).and_then(|inner| widest_without(inner, &neighbours)).into_iter().collect()
});

pub const GROUP_HEADER: Rule = by_aria("a button that unfolds, among the rows", |root| {
    let unfolds = |node: &Node<'_>| node.attr("aria-expanded").is_some() && node.tag() != "button";
    let is_among_rows = |node: &Node<'_>| is_in_role(*node, "listbox") && !node.is_within(&locators::ROW);
    let list = root.find(&locators::LIST).unwrap_or(root);
    with_role(list, "button").filter(unfolds).filter(is_among_rows).collect()
});

/// What stands in the list's region before its first row or header.
fn above_rows(root: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let is_rows = |node: &Node<'_>| node.has_role("listbox") || node.is(&locators::LIST_BOX) || node.is(&locators::ROW);
    root.find(&locators::LIST).into_iter().flat_map(Node::descendants).take_while(move |node| !is_rows(node))
}

pub const TAB: Rule = by_aria("a tab, or a button that can be selected, above the rows", |root| {
    let is_tab =
        |node: &Node<'_>| node.has_role("tab") || (node.tag() == "button" && node.state("aria-selected").is_some());
    above_rows(root).filter(is_tab).collect()
});

fn opens_menu(button: &Node<'_>) -> bool {
    matches!(button.attr("aria-haspopup"), Some("menu" | "true"))
}

pub const SORT_MENU: Rule = by_aria("the button above the rows that is named \"Sorted: By…\"", |root| {
    above_rows(root).filter(|node| node.has_role("button") && words::SORTED_BY.begin(&node.name())).collect()
});

pub const FILTER_MENU: Rule =
    by_aria("the button above the rows that is named for a filter, or the menu before the sort's", |root| {
        let buttons: Vec<_> = above_rows(root).filter(|node| node.has_role("button")).collect();
        let names_a_filter = |button: &&Node<'_>| {
            let name = button.name();
            words::NO_FILTER.is(&name) || (words::FILTER_NAME.is(&name) && button.state("aria-pressed") != Some(false))
        };
        let before_sort = || buttons.windows(2).find(|pair| opens_menu(&pair[0]) && pair[1].is(&locators::SORT_MENU));
        buttons.iter().find(names_a_filter).or_else(|| before_sort()?.first()).into_iter().copied().collect()
    });

pub const SUGGESTION: Rule =
    by_aria("an option outside the list that is named by its kind, a dash, and a text with an address", |root| {
        let is_suggestion = |option: &Node<'_>| {
            let is_named =
                option.label().is_some_and(|name| crate::model::pattern!(r"^[^@]+ [-–] .*@\S+$").is_match(&name));
            is_named && !option.is_within(&locators::LIST) && !option.is_within(&locators::PANE)
        };
        with_role(root, "option").filter(is_suggestion).collect()
    });
