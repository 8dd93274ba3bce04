//! An element's role and states, where its tag implies them.

use crate::Node;

/// WAI-ARIA 1.2's, and `text`, which Teams uses. Sorted.
#[rustfmt::skip]
const ROLES: [&str; 83] = [
    "alert", "alertdialog", "application", "article", "banner", "blockquote", "button", "caption", "cell", "checkbox", "code",
    "columnheader", "combobox", "complementary", "contentinfo", "definition", "deletion", "dialog", "directory", "document",
    "emphasis", "feed", "figure", "form", "generic", "grid", "gridcell", "group", "heading", "img", "insertion", "link", "list",
    "listbox", "listitem", "log", "main", "marquee", "math", "menu", "menubar", "menuitem", "menuitemcheckbox", "menuitemradio",
    "meter", "navigation", "none", "note", "option", "paragraph", "presentation", "progressbar", "radio", "radiogroup", "region",
    "row", "rowgroup", "rowheader", "scrollbar", "search", "searchbox", "separator", "slider", "spinbutton", "status", "strong",
    "subscript", "superscript", "switch", "tab", "table", "tablist", "tabpanel", "term", "text", "textbox", "time", "timer",
    "toolbar", "tooltip", "tree", "treegrid", "treeitem",
];

/// The first of its `role` that is one, or else what its tag stands for.
pub fn of(node: Node<'_>) -> Option<&'static str> {
    let known = |word: &str| ROLES.binary_search(&word.to_ascii_lowercase().as_str()).ok().map(|at| ROLES[at]);
    node.attr("role").and_then(|words| words.split_whitespace().find_map(known)).or_else(|| of_tag(node))
}

fn of_tag(node: Node<'_>) -> Option<&'static str> {
    let is_named = || ["aria-label", "aria-labelledby", "title"].iter().any(|name| node.attr(name).is_some());
    let is_of_whole_page = || {
        let is_section = |outer: Node<'_>| matches!(outer.tag(), "article" | "aside" | "main" | "nav" | "section");
        !node.lineage().any(is_section)
    };
    Some(match node.tag() {
        "a" if node.attr("href").is_some() => "link",
        "article" => "article",
        "aside" => "complementary",
        "blockquote" => "blockquote",
        "button" => "button",
        "details" | "fieldset" => "group",
        "dialog" if node.attr("open").is_some() => "dialog",
        "footer" if is_of_whole_page() => "contentinfo",
        "form" if is_named() => "form",
        "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => "heading",
        "header" if is_of_whole_page() => "banner",
        "hr" => "separator",
        "img" if node.attr("alt") != Some("") => "img",
        "input" => return of_input(node),
        "li" => "listitem",
        "main" => "main",
        "menu" | "ol" | "ul" => "list",
        "nav" => "navigation",
        "option" => "option",
        "p" => "paragraph",
        "progress" => "progressbar",
        "search" => "search",
        "section" if is_named() => "region",
        "select" => "combobox",
        "table" => "table",
        "td" => "cell",
        "textarea" => "textbox",
        "th" => "columnheader",
        "time" => "time",
        "tr" => "row",
        _ => return None,
    })
}

fn of_input(input: Node<'_>) -> Option<&'static str> {
    Some(match input.attr("type").unwrap_or_default().to_ascii_lowercase().as_str() {
        "hidden" => return None,
        "button" | "file" | "image" | "reset" | "submit" => "button",
        "checkbox" => "checkbox",
        "number" => "spinbutton",
        "radio" => "radio",
        "range" => "slider",
        "search" => "searchbox",
        _ => "textbox",
    })
}

/// The states that HTML has its own way to say.
pub fn native_states(node: Node<'_>) -> impl Iterator<Item = (&'static str, &str)> {
    let is_tick = node.tag() == "input" && matches!(node.attr("type"), Some("checkbox" | "radio"));
    let level = node.tag().strip_prefix('h').filter(|level| matches!(*level, "1" | "2" | "3" | "4" | "5" | "6"));
    let can_be_disabled = matches!(node.tag(), "button" | "input" | "select" | "textarea");
    [
        level.map(|level| ("aria-level", level)),
        is_tick.then(|| ("aria-checked", if node.attr("checked").is_some() { "true" } else { "false" })),
        (can_be_disabled && node.attr("disabled").is_some()).then_some(("aria-disabled", "true")),
    ]
    .into_iter()
    .flatten()
}

pub fn is_named_by_content(role: &str) -> bool {
    let is_cell = matches!(role, "cell" | "columnheader" | "gridcell" | "row" | "rowheader");
    let is_choice = matches!(role, "checkbox" | "option" | "radio" | "switch" | "tab" | "treeitem");
    is_cell || is_choice || role.starts_with("menuitem") || matches!(role, "button" | "heading" | "link" | "tooltip")
}
