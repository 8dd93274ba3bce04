//! What can stand between us and an app: sign-in pages, refusals, an expiry bar, and dialogs.

use super::{
    Control, Node, Purpose, Snapshot,
    anchors::{self, Anchor},
    words,
};
use crate::model::pattern;

#[derive(Debug, Clone, PartialEq)]
pub enum Gate {
    /// A person has to type or choose something.
    Prompt,
    /// Conditional Access refused, with this code.
    Policy(String),
    NoMailbox,
    /// The browser's own error page, with its code.
    LoadFailure(String),
}

/// Call this only while the app is not showing, since mail can say anything.
pub fn gate(page: &Snapshot) -> Option<Gate> {
    if let Some(code) = page.find(&anchors::BROWSER_ERROR).filter(|_| page.url.starts_with("chrome-error:")) {
        return Some(Gate::LoadFailure(code.text()));
    }
    let text = chrome_text(page);
    if let Some(found) = pattern!(r"(?i)(?:AADSTS|Error Code:? ?)(5300[0-3]|50005|530001)\b").captures(&text) {
        return Some(Gate::Policy(found[1].to_owned()));
    }
    if words::NO_MAILBOX.occur_in(&text) {
        return Some(Gate::NoMailbox);
    }
    (page.has(&anchors::SIGN_IN_PROMPT) || text.contains("AADSTS")).then_some(Gate::Prompt)
}

/// Where other people's text shows.
static CONTENT: [&Anchor; 13] = [
    &anchors::ROW,
    &anchors::FOLDER_TREE,
    &anchors::PANE,
    &anchors::BODY,
    &anchors::TILE,
    &anchors::PEEK,
    &anchors::EVENT_VIEW,
    &anchors::CHAT,
    &anchors::FEED_ITEM,
    &anchors::CHAT_PANE,
    &anchors::CHAT_HEADER,
    &anchors::TURN,
    &anchors::EDITOR,
];

fn is_content(node: Node<'_>) -> bool {
    // A bare `main` is also where sign-in pages and Copilot put their own words.
    let is_bare_main = node.attr("role") == Some("main") && node.attr("data-app-section").is_none();
    !is_bare_main && CONTENT.iter().any(|anchor| node.is(anchor))
}

/// The page's own words, without any mail, event or chat.
pub fn chrome_text(page: &Snapshot) -> String {
    page.root().text_without(&is_content)
}

/// Whether a bar over a normal-looking page says that the sign-in has run out.
pub fn shows_expiry(page: &Snapshot) -> bool {
    words::EXPIRED.occur_in(&page.root().text_without(&|node| node.is(&anchors::BODY)))
        && words::EXPIRED.occur_in(&chrome_text(page))
}

pub fn is_loading(page: &Snapshot) -> bool {
    page.has(&anchors::BUSY) || page.has(&anchors::LOADING_SCREEN)
}

pub fn has_dialog(page: &Snapshot) -> bool {
    page.has(&anchors::DIALOG)
}

/// The button that gets rid of what covers the page and agrees to nothing.
pub fn harmless_choice(page: &Snapshot) -> Option<Control> {
    let mut places = page.root().find_all(&anchors::DIALOG);
    // The last dialog is on top. A pop-up need not have a role at all.
    places.insert(0, page.root());
    places.into_iter().rev().find_map(|place| {
        let named = |words: words::Words| {
            let is_named = |button: &Node<'_>| words.is(&button.name()) && !button.lineage().any(is_content);
            place.buttons().filter(is_named).last()
        };
        named(words::HARMLESS).or_else(|| named(words::CLOSE))?.control(Purpose::Dismiss)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn page(html: &str) -> Snapshot {
        Snapshot::new("", html)
    }

    #[test]
    fn only_a_harmless_button_is_chosen() {
        let choice = |names: &[&str]| {
            let buttons: String =
                (0..).zip(names).map(|(at, name)| format!("<button data-ow={at}>{name}</button>")).collect();
            harmless_choice(&page(&format!("<div role=dialog>{buttons}</div>"))).map(Control::handle)
        };
        assert_eq!(choice(&["Yes", "Close", "No"]), Some(2));
        assert_eq!(choice(&["Dismiss all", "Snooze", "Close"]), Some(2));
        assert_eq!(choice(&["OK", "Ja", "Dismiss"]), None);
    }

    #[test]
    fn a_mail_about_expiry_is_not_an_expiry() {
        assert!(!shows_expiry(&page("<div role=option data-convid=1>Your session has expired</div>")));
        assert!(shows_expiry(&page("<div role=alert>Your session has expired</div>")));
    }

    #[test]
    fn a_policy_code_beats_a_prompt() {
        assert_eq!(
            gate(&page("<div role=main><input name=passwd>AADSTS53003: no")),
            Some(Gate::Policy("53003".into()))
        );
        assert_eq!(gate(&page("AADSTS50076")), Some(Gate::Prompt));
    }
}
