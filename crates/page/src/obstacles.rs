//! Recognises what can block an app: sign-in pages, refusals, the bar that says that a sign-in has expired, and
//! dialogs.

use crate::{
    Control, Node, Purpose, Snapshot,
    dom::select,
    locators::{self, Locator},
    model::pattern,
    words,
};

#[derive(Debug, Clone, PartialEq)]
pub enum Gate {
    /// A person has to type or choose something.
    Prompt,
    /// Conditional Access refused, with this code.
    Policy(String),
    /// Outlook's own failure page, with the exception or the `BootResult` that it names.
    StartUpFailure(String),
    /// The browser's own error page, with its code.
    LoadFailure(String),
}

/// Call this only while the app is not showing, since mail can say anything.
pub fn gate(page: &Snapshot) -> Option<Gate> {
    if let Some(code) = page.find(&locators::BROWSER_ERROR).filter(|_| page.url.starts_with("chrome-error:")) {
        return Some(Gate::LoadFailure(code.text()));
    }
    let text = chrome_text(page);
    if let Some(found) = pattern!(r"(?i)(?:AADSTS|Error Code:? ?)(5300[0-3]|50005|53000[0-9])\b").captures(&text) {
        return Some(Gate::Policy(found[1].to_owned()));
    }
    if let Some(code) = page.refusal_code() {
        return Some(Gate::Policy(code.to_owned()));
    }
    if let Some(report) = start_up_failure(page, &text) {
        return Some(Gate::StartUpFailure(report));
    }
    (page.has(&locators::SIGN_IN_PROMPT) || text.contains("AADSTS")).then_some(Gate::Prompt)
}

/// The failure page has no id or role, but it is always in English. Its other lines hold session ids, and are not kept.
fn start_up_failure(page: &Snapshot, text: &str) -> Option<String> {
    let report = page.root().find_even_hidden(&locators::START_UP_REPORT).map(Node::text).unwrap_or_default();
    let all = format!("{report} {text}");
    let result =
        pattern!(r"BootResult: ?(configuration|accessDenied|throttle|transient|langtz|auth|network|cdnError|[a-z]+)")
            .captures(&all);
    let is_error_page = pattern!(r"(?i)/(?:auth/errorfe\.aspx|olkerror\.html)").is_match(&page.url);
    let exception = pattern!(r"\b[A-Za-z]+Exception\b").find(&all).map(|found| found.as_str());
    let is_failure = result.is_some() || is_error_page || exception.is_some_and(|name| name.starts_with("Owa"));
    let names: Vec<_> = exception.into_iter().chain(result.iter().map(|found| found.extract::<1>().1[0])).collect();
    is_failure.then(|| names.join(" "))
}

/// Where other people's text shows.
static CONTENT: &[&Locator] = &[
    &locators::SOURCE,
    &locators::TEAM,
    &locators::CHANNEL,
    &locators::POST,
    &locators::POST_MESSAGE,
    &locators::SIDE_PANE,
    &locators::HIT,
    &locators::SUGGESTION,
    &locators::ROW,
    &locators::FOLDER_TREE,
    &locators::PANE,
    &locators::BODY,
    &locators::TILE,
    &locators::PEEK,
    &locators::EVENT_VIEW,
    &locators::CHAT,
    &locators::FEED_ITEM,
    &locators::CHAT_PANE,
    &locators::CHAT_HEADER,
    &locators::CHAT_ITEM,
    &locators::TURN,
    &locators::EDITOR,
];

fn is_content(node: Node<'_>) -> bool {
    // A bare `main` is also where sign-in pages and Copilot put their own words.
    let is_bare_main = node.attr("role") == Some("main") && node.attr("data-app-section").is_none();
    // Its fallback is any heading, so only the chat's own mark counts.
    let is_chat_name = || !node.has_role("heading") || node.attr("data-tid").is_some();
    !is_bare_main
        && (CONTENT.iter().any(|locator| node.is(locator)) || (is_chat_name() && node.is(&locators::CHAT_NAME)))
}

/// The page's own words, without any mail, event or chat.
pub fn chrome_text(page: &Snapshot) -> String {
    page.root().text_without(&is_content)
}

/// Whether a bar over a normal-looking page says that the sign-in has run out.
pub fn shows_expiry(page: &Snapshot) -> bool {
    words::EXPIRED.occur_in(&page.root().text_without(&|node| node.is(&locators::BODY)))
        && words::EXPIRED.occur_in(&chrome_text(page))
}

pub fn is_loading(page: &Snapshot) -> bool {
    page.has(&locators::BUSY) || shows_app_splash(page)
}

/// No sign-in page has one, so it tells an app on a host that we do not know.
pub fn shows_app_splash(page: &Snapshot) -> bool {
    page.has(&locators::LOADING_SCREEN) || page.has(&locators::SPLASH)
}

fn harmless_button(place: Node<'_>) -> Option<Control> {
    let named = |words: words::Words| {
        let is_named = |button: &Node<'_>| words.is(&button.name()) && !button.lineage().any(is_content);
        place.buttons().filter(is_named).last()
    };
    let button =
        place.find(&locators::REMINDERS_CLOSE).or_else(|| named(words::HARMLESS)).or_else(|| named(words::CLOSE));
    button?.control(Purpose::Dismiss)
}

/// The button of a dialog that agrees to nothing. The last dialog is on top.
pub fn harmless_choice(page: &Snapshot) -> Option<Control> {
    page.root().find_all(&locators::DIALOG).into_iter().rev().find_map(harmless_button)
}

/// The button that gets rid of what was just found to cover a control. A backdrop has none, and its dialog stands beside it.
pub fn way_to_uncover(page: &Snapshot) -> Option<Control> {
    let cover = page.root().first(select!("[data-ow-cover]"));
    cover.and_then(harmless_button).or_else(|| harmless_choice(page))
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
    fn reminders_are_closed_and_never_dismissed() {
        let pane = "<div data-ow-cover><button id=remindersDismissBannerId data-ow=1></button><button id=remindersDismissAllButtonId data-ow=2>Close";
        assert_eq!(way_to_uncover(&page(pane)).map(Control::handle), Some(1));
    }

    #[test]
    fn the_failure_page_gives_its_result_and_none_of_its_ids() {
        let failure =
            page("<div id=app>Something went wrong.<pre hidden>Session Id: 1f2e\nBootResult: throttle\nBack: x</pre>");
        assert_eq!(gate(&failure), Some(Gate::StartUpFailure("throttle".into())));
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
