//! Finds the parts of the reading pane without their ids.

use super::{Rule, by_aria, by_layout, is_in_role, with_role};
use crate::{Node, dates::looks_like_stamp, locators, model::pattern, words};

/// A saved fragment may be nothing but a message.
fn pane(root: Node<'_>) -> Node<'_> {
    root.find(&locators::PANE).unwrap_or(root)
}

fn is_stamp(node: Node<'_>) -> bool {
    node.has_own_text() && looks_like_stamp(&node.text())
}

pub fn subject_heading(pane: Node<'_>) -> Option<Node<'_>> {
    let is_subject = |node: &Node<'_>| {
        let is_other_field = [&locators::SENT_TIME, &locators::FROM].iter().any(|locator| node.is(locator));
        node.some_text().is_some() && node.buttons().next().is_none() && !is_other_field
    };
    let by_id = pane.descendants().filter(|node| node.id().ends_with("_SUBJECT"));
    by_id.chain(with_role(pane, "heading")).find(is_subject)
}

pub const THREAD_SUBJECT: Rule = by_aria("the first heading above a thread", |root| {
    let Some(thread) = root.find(&locators::THREAD) else { return Vec::new() };
    let above = || pane(root).descendants().take_while(|node| *node != thread);
    let titled = || above().find(|node| node.title().is_some_and(|title| title == node.text()));
    subject_heading(pane(root)).filter(|heading| !thread.contains(*heading)).or_else(titled).into_iter().collect()
});

fn unfolds_to_message(node: Node<'_>) -> bool {
    node.attr("aria-expanded").is_some() && node.tag() == "div" && node.descendants().any(is_stamp)
}

pub const THREAD: Rule = by_aria("what is named by a count, and holds messages", |root| {
    let is_counted =
        |node: &Node<'_>| node.label().is_some_and(|name| pattern!(r"^\D{0,20}[0-9]+\D{1,30}$").is_match(&name));
    let holds_messages = |node: &Node<'_>| node.attr("role").is_none() && node.descendants().any(unfolds_to_message);
    pane(root).descendants().filter(is_counted).find(holds_messages).into_iter().collect()
});

pub const PART: Rule = by_aria("what unfolds and has a date, in a thread", |root| {
    let is_outermost = |node: &Node<'_>| !node.lineage().skip(1).any(unfolds_to_message);
    let inside = root.find(&locators::THREAD).into_iter().flat_map(Node::descendants);
    inside.filter(|node| unfolds_to_message(*node)).filter(is_outermost).collect()
});

pub const FROM: Rule = by_aria("a button named \"From: …\", or a heading with a person's button", |root| {
    let is_named = |node: &Node<'_>| {
        node.attr("aria-labelledby").is_none() && node.label().is_some_and(|name| words::FROM_LABEL.begin(&name))
    };
    // In any language, only a line of recipients shows its label.
    let names_recipients =
        |heading: &Node<'_>| heading.text_without(&|node| node.has_role("button")).contains([':', '：']);
    let is_recipient = |node: &Node<'_>| {
        [&locators::RECIPIENTS, &locators::TO, &locators::CC].iter().any(|locator| node.is_within(locator))
    };
    let names_a_person =
        |heading: &Node<'_>| heading.buttons().any(|button| button.some_text().is_some()) && !is_recipient(heading);
    let headings: Vec<_> =
        with_role(pane(root), "heading").filter(names_a_person).filter(|heading| !names_recipients(heading)).collect();
    let is_alone = |node: &Node<'_>| !headings.iter().any(|heading| heading.contains(*node));
    let alone: Vec<_> = pane(root).descendants().filter(is_named).filter(is_alone).collect();
    [headings, alone].concat()
});

/// The innermost that has the names too, since a wrapper can hold both lines.
fn lines(root: Node<'_>, label: words::Words) -> Vec<Node<'_>> {
    let is_line = |node: &Node<'_>| {
        let may_be = node.label().is_some() || node.has_role("heading") || node.is_within(&locators::RECIPIENTS);
        let has_names = |name: &str| name.split_once([':', '：']).is_some_and(|(_, names)| !names.trim().is_empty());
        may_be
            && node.some_text().is_some()
            && Some(node.name()).is_some_and(|name| label.begin(&name) && has_names(&name))
    };
    let is_of_a_message = |line: &Node<'_>| line.is_within(&locators::RECIPIENTS) || line.buttons().next().is_some();
    let innermost = |line: &Node<'_>| !line.descendants().any(|inner| is_line(&inner));
    pane(root).descendants().filter(is_line).filter(innermost).filter(is_of_a_message).collect()
}

pub const TO: Rule = by_aria("the line named \"To: …\"", |root| lines(root, words::TO_LABEL));

pub const CC: Rule = by_aria("the line named \"Cc: …\"", |root| lines(root, words::CC_LABEL));

pub const TIME: Rule = by_aria("a heading that is a date", |root| {
    // A subject can be a date too, and has itself as its tooltip.
    let is_time = |heading: &Node<'_>| looks_like_stamp(&heading.text()) && heading.title() != Some(heading.text());
    with_role(pane(root), "heading").filter(is_time).collect()
});

pub const NOTICE: Rule = by_aria("a group that is labelled by another element, and holds only text", |root| {
    let is_part_of_message = |node: Node<'_>| {
        matches!(node.attr("role"), Some("heading" | "listbox" | "toolbar" | "document" | "textbox" | "checkbox"))
    };
    let is_notice =
        |group: &Node<'_>| group.attr("aria-labelledby").is_some() && !group.descendants().any(is_part_of_message);
    root.find(&locators::PANE).into_iter().flat_map(|pane| with_role(pane, "group")).filter(is_notice).collect()
});

pub const CARD: Rule = by_layout("what is named for the file and the size in its tooltips", |root| {
    let is_card = |node: &Node<'_>| {
        let Some(name) = node.attr("aria-label") else { return false };
        let mut tooltips = node.descendants().filter_map(Node::title);
        let is_file = |title: &String| pattern!(r"\.\w{1,5}$").is_match(title) && name.starts_with(title);
        tooltips.next().is_some_and(|title| is_file(&title)) && tooltips.any(|size| name.ends_with(&size))
    };
    root.find(&locators::PANE).into_iter().flat_map(Node::descendants).filter(is_card).collect()
});

pub const MENU_BUTTON: Rule =
    by_aria("a message's button named \"More actions\", or the one in its toolbar that opens a menu", |root| {
        let buttons = || pane(root).buttons().filter(|button| !button.is_within(&locators::ATTACHMENT));
        let named: Vec<_> = buttons().filter(|button| button.name() == "More actions").collect();
        let has_menu = |button: &Node<'_>| button.attr("aria-haspopup") == Some("menu");
        let of_toolbar = |toolbar: Node<'_>| toolbar.buttons().filter(has_menu).last().map(Node::key);
        let last: Vec<_> = with_role(pane(root), "toolbar").filter_map(of_toolbar).collect();
        if named.is_empty() { buttons().filter(|button| last.contains(&button.key())).collect() } else { named }
    });

pub const MENU: Rule = by_aria("what holds menu items, outside a toolbar", |root| {
    with_role(root, "menuitem")
        .filter(|item| !item.is_within(&locators::PANE) && !is_in_role(*item, "toolbar"))
        .filter_map(Node::parent)
        .collect()
});

pub const SOURCE: Rule = by_aria("a dialog with lines that are a mail's headers", |root| {
    let has_headers = |dialog: &Node<'_>| {
        dialog.find(&locators::BODY).is_none()
            && pattern!("(?im)^(?:received|message-id|mime-version):")
                .is_match(&dialog.raw_text(&|node| node.has_role("heading")))
    };
    root.find_all(&locators::DIALOG).into_iter().filter(has_headers).collect()
});
