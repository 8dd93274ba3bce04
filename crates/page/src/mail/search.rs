//! Parses the controls around a search's results: the folder picker, and the line that reports a corrected spelling.

use crate::{Control, Node, Purpose, Snapshot, dom::select, locators, model::fold, words};

pub fn scope_picker(page: &Snapshot) -> Option<Control> {
    page.find(&locators::SCOPE_PICKER)?.control(Purpose::Unfold)
}

/// The open picker's choice of the folder with this name, or of all folders.
pub fn scope_choice(page: &Snapshot, folder: Option<&str>) -> Option<Control> {
    let is_choice = |node: &Node<'_>| {
        let others = [&locators::LIST, &locators::PANE, &locators::SUGGESTIONS, &locators::SUGGESTION];
        ["option", "menuitem", "menuitemradio"].iter().any(|role| node.has_role(role))
            && !others.iter().any(|other| node.is_within(other))
    };
    let is_wanted = |choice: &Node<'_>| match folder {
        Some(name) => fold(&choice.name()) == fold(name),
        None => words::ALL_FOLDERS.is(&choice.name()),
    };
    let named = page.root().descendants().filter(is_choice).find(is_wanted);
    named.or_else(|| page.find(&locators::SCOPE_OF_ALL).filter(|_| folder.is_none()))?.control(Purpose::ShowView)
}

/// The links and buttons of the list that come before its first row.
fn controls_above_rows(page: &Snapshot) -> impl Iterator<Item = Node<'_>> {
    let above = page
        .find(&locators::LIST)
        .into_iter()
        .flat_map(Node::descendants)
        .take_while(|node| !node.is(&locators::ROW) && !node.is(&locators::GROUP_HEADER));
    above.filter(|node| node.tag() == "a" || node.has_role("link") || node.has_role("button"))
}

/// Outlook sets the words of such a link in bold.
fn is_correction_link(control: Node<'_>) -> bool {
    control.first(select!("strong")).is_some()
}

/// What Outlook says of a query that it has corrected, or would.
pub fn correction_line(page: &Snapshot) -> Option<String> {
    controls_above_rows(page).find(|control| is_correction_link(*control))?.parent()?.some_text()
}

/// The link that searches for the words as they were typed, where Outlook has searched for `preferred`.
pub fn verbatim_link(page: &Snapshot, typed: &str, preferred: Option<&str>) -> Option<Control> {
    let has = |node: Node<'_>, words: &str| fold(&node.text()).contains(&fold(words));
    let names_preferred = |node: Node<'_>| preferred.is_some_and(|words| has(node, words));
    let is_line = |node: Node<'_>| names_preferred(node) && node.find(&locators::ROW).is_none();
    // Any other button there may do something to the mail.
    let is_in_line = |control: &Node<'_>| {
        is_correction_link(*control) || control.tag() == "a" || control.parent().is_some_and(is_line)
    };
    let links: Vec<_> = controls_above_rows(page).filter(is_in_line).collect();
    let names_typed = links.iter().rfind(|link| has(**link, typed));
    let only_other = || links.first().filter(|link| links.len() == 1 && !names_preferred(**link));
    names_typed.or_else(only_other)?.control(Purpose::ShowView)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_line_s_own_link_is_taken_for_the_words_as_typed() {
        let link = |line: &str| {
            let html = format!(
                "<div data-app-section=MessageList><div><button data-ow=1>Empty folder</button></div><div>{line}</div>
                 <div role=option data-convid=c><a data-ow=9>empty</a></div></div>"
            );
            verbatim_link(&Snapshot::new("", &html), "empty", Some("entry")).map(Control::handle)
        };
        assert_eq!(link("Results for entry. <button data-ow=2>Only empty</button>"), Some(2));
        assert_eq!(link("<button data-ow=2><strong>Your exact words</strong></button>"), Some(2));
        assert_eq!(link("Results for <button data-ow=2><strong>entry</strong></button>"), None);
        assert_eq!(link(""), None);
    }
}
