//! Finds the calendar's grid and an event's card without their ids.

use jiff::civil::Date;

use super::{Rule, by_aria, by_layout, widest_without, with_role};
use crate::{Node, dates, locators, model::ShowAs, words};

pub const SURFACE: Rule = by_aria("the main landmark, whose name tells the time", |root| {
    with_role(root, "main")
        .filter(|main| main.label().is_some_and(|name| dates::time_of_day(&name).is_some()))
        .collect()
});

fn in_surface(root: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    root.find(&locators::SURFACE).into_iter().flat_map(Node::descendants)
}

/// The day that a column stands for.
pub fn day_of(column: Node<'_>) -> Option<Date> {
    let mut values = column.attrs().filter(|(name, _)| name.starts_with("data-"));
    values.find_map(|(_, value)| value.get(..10).filter(|day| day.contains('-'))?.parse().ok())
}

pub const DAY_COLUMN: Rule =
    by_layout("five or seven elements of the grid that each hold a date, one after another", |root| {
        let columns: Vec<_> = in_surface(root).filter(|node| day_of(*node).is_some()).collect();
        let mut days: Vec<_> = columns.iter().filter_map(|column| day_of(*column)).collect();
        days.sort();
        days.dedup();
        let is_week =
            matches!(days.len(), 5 | 7) && days.windows(2).all(|pair| pair[0].tomorrow().ok() == Some(pair[1]));
        if is_week { columns } else { Vec::new() }
    });

pub const TOOLBAR: Rule =
    by_aria("what holds the buttons \"Go to previous\" and \"Go to next\", or the toolbar before the grid", |root| {
        let Some(surface) = root.find(&locators::SURFACE) else { return Vec::new() };
        let holds_previous =
            |outer: &Node<'_>| outer.buttons().any(|button| words::PREVIOUS_WEEK.begin(&button.name()));
        let is_near = |outer: &Node<'_>| !outer.contains(surface);
        let next =
            root.buttons().filter(|button| words::NEXT_WEEK.begin(&button.name()) && !surface.contains(*button)).last();
        let named = next.and_then(|next| next.lineage().take_while(is_near).find(holds_previous));
        // Its first button names today, which no button of the ribbon does.
        let begins_with_today = |toolbar: &Node<'_>| {
            toolbar.buttons().next().is_some_and(|today| crate::model::pattern!("20[0-9]{2}").is_match(&today.name()))
        };
        named.or_else(|| with_role(root, "toolbar").find(begins_with_today)).into_iter().collect()
    });

pub const WEEK_BUTTON: Rule = by_aria("the button named \"Week\", outside the grid", |root| {
    root.buttons().filter(|button| words::WEEK.is(&button.name()) && !button.is_within(&locators::SURFACE)).collect()
});

pub const TILE: Rule = by_aria("a button in the grid whose name has a show-as", |root| {
    let has_show_as = |name: String| name.split(", ").skip(1).any(|word| ShowAs::from_word(word).is_some());
    in_surface(root).filter(|node| node.has_role("button") && node.label().is_some_and(has_show_as)).collect()
});

pub const TIME_GRID: Rule = by_layout("the last part of the grid that scrolls", |root| {
    in_surface(root).filter(|node| node.attr("data-ow-scrolled").is_some()).last().into_iter().collect()
});

pub const PEEK: Rule = by_aria("what lies around \"View event\", apart from the grid", |root| {
    let grid = Vec::from_iter(root.find(&locators::SURFACE));
    let button =
        root.buttons().find(|button| words::VIEW_EVENT.is(&button.name()) && !button.is_within(&locators::SURFACE));
    button.and_then(|button| widest_without(button, &grid)).into_iter().collect()
});

pub const ASSISTANT: Rule = by_aria("a button or a tab that is named for the Scheduling Assistant", |root| {
    root.buttons().filter(|button| words::SCHEDULING_ASSISTANT.occur_in(&button.name())).collect()
});
