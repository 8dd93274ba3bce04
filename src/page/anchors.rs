//! Every place in Microsoft's markup that we rely on, with the evidence for it. UI words are in `words`.
//!
//! An anchor lists its ways best first. `doctor` reports which one held, and references/outlook-ui.md is made from this.

use std::sync::OnceLock;

use scraper::Selector;

use super::Snapshot;
use crate::model::{Check, Health};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Grade {
    /// Seen in a capture of a live page.
    Captured,
    /// Public tools rely on it.
    Used,
    Guess,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Need {
    /// The area cannot be read without it.
    Always,
    /// It shows only in some states or layouts.
    Sometimes,
}

pub struct Anchor {
    pub area: &'static str,
    pub name: &'static str,
    pub need: Need,
    pub ways: &'static [(&'static str, Grade)],
    compiled: OnceLock<Vec<Selector>>,
}

impl Anchor {
    pub(super) fn selectors(&self) -> &[Selector] {
        let compile = |(source, _): &(&str, Grade)| Selector::parse(source).expect("a selector in the source is valid");
        self.compiled.get_or_init(|| self.ways.iter().map(compile).collect())
    }

    /// All of its ways as one selector.
    pub fn css(&self) -> String {
        self.ways.iter().map(|(source, _)| *source).collect::<Vec<_>>().join(", ")
    }

    fn check(&self, page: &Snapshot) -> Check {
        let check = |status, detail: String| Check::new(self.area, &self.name.to_lowercase(), status, detail);
        let report = "Run `outlook doctor --capture DIR`, and attach the files to a bug report";
        match self.selectors().iter().position(|selector| page.root().first(selector).is_some()) {
            Some(0) => check(Health::Held, self.ways[0].0.into()),
            Some(way) => check(Health::FellBack, format!("{} in place of {}", self.ways[way].0, self.ways[0].0)),
            None if self.need == Need::Always => {
                check(Health::Missing, format!("nothing matches {}", self.css())).then(report)
            }
            None => check(Health::NotSeen, "shows only in some states or layouts".into()),
        }
    }
}

/// How each anchor of an area fares on a page that shows that area.
pub fn check_area(area: &str, page: &Snapshot) -> Vec<Check> {
    ALL.iter().filter(|anchor| anchor.area == area).map(|anchor| anchor.check(page)).collect()
}

macro_rules! anchors {
    ($($area:literal { $($name:ident $need:ident: $($selector:literal $grade:ident),+;)+ })+) => {
        $($(pub static $name: Anchor = Anchor {
            area: $area,
            name: stringify!($name),
            need: Need::$need,
            ways: &[$(($selector, Grade::$grade)),+],
            compiled: OnceLock::new(),
        };)+)+
        pub static ALL: &[&Anchor] = &[$($(&$name),+),+];
    };
}

anchors! {
    "shell" {
        DIALOG Sometimes: "[role=dialog], [role=alertdialog]" Used, "[aria-modal=true]" Guess;
        REMINDERS_CLOSE Sometimes: "#remindersDismissBannerId" Captured;
        SPLASH Sometimes: "#loadingScreen:not([data-ow-flat])" Captured;
        START_UP_REPORT Sometimes: "#app pre" Captured;
        BUSY Sometimes: "[role=progressbar], [aria-busy=true]" Guess;
        SIGN_IN_PROMPT Sometimes:
            "input[name=loginfmt], input[name=passwd], input[name=otc], #i0116, #i0118, #KmsiCheckboxField, #KmsiDescription, #otherTile, #idBtn_Accept" Used,
            "input[type=password]" Guess;
        BROWSER_ERROR Sometimes: "#main-frame-error .error-code, body.ssl #error-code" Guess;
    }
    "mail" {
        SEARCH_BOX Always: "#topSearchInput" Captured, "[role=search] input, input[role=combobox][aria-label^='Search']" Used;
        FOLDER_TREE Always: "[data-app-section=NavigationPane] [role=tree]" Captured, "#folderPaneDroppableContainer" Captured, "[role=tree]" Guess;
        FOLDER Always: "[role=treeitem][data-folder-name]" Captured, "[role=treeitem]" Guess;
        MAILBOX_ROOT Sometimes: "[id^=primaryMailboxRoot]" Captured;
        FAVORITES Sometimes: "#favoritesRoot, [aria-labelledby=favoritesRoot]" Captured;
        LIST Always: "[data-app-section=MessageList]" Captured, "[id='Skip to message list-region']" Captured, "#MailList" Captured,
            "[role=listbox]:has([role=option][data-convid])" Used;
        ROW Always: "[role=option][data-convid]" Captured, "[data-convid]" Used;
        ROW_SENDER Always: "[data-convid] span[title*='@']" Captured;
        ROW_SUBJECT Sometimes: "span.TtcXM" Captured;
        ROW_PREVIEW Sometimes: "span.ASFJj" Captured;
        ROW_CATEGORY Sometimes: "[title^='Search for all messages with the category ']" Used;
        VIRTUAL_ITEM Sometimes: "[data-item-index]" Captured, "[data-index]" Captured;
        GROUP_HEADER Sometimes: "[id^=groupHeader]" Captured;
        INBOX_TAB Sometimes: "[role=tab][value=focused], [role=tab][value=other]" Captured, "[data-app-section=MessageList] [role=tab]" Captured;
        EXIT_SEARCH Sometimes: "button[aria-label='Exit search' i], button[title='Exit search' i]" Used;
        SORT_MENU Sometimes: "#mailListSortMenu" Captured;
        FILTER_MENU Sometimes: "#mailListFilterMenu" Captured;
        EMPTY_STATE Sometimes: "#EmptyState_MainMessage" Used;
        AD Sometimes: "#OwaContainer" Used;
    }
    "message" {
        PANE Always: "#ConversationReadingPaneContainer, #ItemReadingPaneContainer" Captured, "#ReadingPaneContainerId" Captured,
            "[data-app-section=MailReadCompose]" Captured, "[role=main]" Captured;
        SINGLE_MESSAGE_PANE Sometimes: "#ItemReadingPaneContainer, [data-app-section=ItemContainer]" Captured;
        THREAD_SUBJECT Sometimes: "[id^=CONV_][id$=_SUBJECT]" Captured;
        THREAD Sometimes: "[data-app-section=ConversationContainer]" Captured;
        THREAD_PART Sometimes: "[data-itempart-id]" Captured;
        FROM Always: "[id^=MSG_][id$=_FROM]" Captured, "[role=heading]:has([role=button])" Captured;
        FROM_ID Sometimes: "[id^=MSG_][id$=_FROM]" Captured;
        RECIPIENTS Sometimes: "[data-testid=RecipientWell]" Captured;
        TO Sometimes: "[id^=MSG_][id$=_TO]" Captured;
        CC Sometimes: "[id^=MSG_][id$=_CC]" Captured;
        SENT_TIME Always: "[data-testid=SentReceivedSavedTime]" Captured, "[id^=MSG_][id$=_DATETIME]" Captured;
        NOTICE Sometimes: ".infoBarDivClass [id^=infoBar]" Captured, ".fui-MessageBar, .infoBarDivClass" Captured;
        ATTACHMENT Sometimes: "[role=listbox] [role=option]:not([data-convid])" Captured;
        BODY Always: "[id^=UniqueMessageBody]" Captured,
            "[data-test-id=mailMessageBodyContainer] [role=document], [role=main] [role=document]" Captured;
    }
    "calendar" {
        SURFACE Always: "[data-app-section^=Surface_]" Used, "[data-app-section=CalendarModuleSurface]" Used;
        MONTH_SURFACE Sometimes: "[data-app-section=Surface_Month]" Used;
        DAY_COLUMN Always: "[data-column-date]" Used;
        WEEK_TOOLBAR Always: "[data-app-section=CalendarSurfaceNavigationToolbar]" Used, "[data-app-section=CalendarModule] [role=toolbar]" Used;
        WEEK_BUTTON Sometimes: "[data-unique-id=Ribbon-2519]" Used, "button[aria-label=Week]" Used;
        TILE Sometimes: "[data-calitemid]" Used;
        SELECTED_SLOT Sometimes: "[id^=selectedInterval]" Captured;
        ALL_DAY_ROW Sometimes: "[data-app-section^=calendar-view-header]" Captured;
        TIME_GRID Sometimes: "[data-app-section=calendar-view-0]" Captured;
        CALENDAR_MODULE Sometimes: "[data-app-section=CalendarModule]" Used;
        CALENDAR_FILTER Sometimes: "[aria-label^='Filter applied']" Used;
        CALENDAR_CHOICE_LIST Sometimes: "#leftPaneContainer" Used;
        CALENDAR_CHOICE Sometimes: "#leftPaneContainer [role=listbox] [role=option]" Used;
        LIVE_REGION Sometimes: "[aria-live], [role=status]" Used;
    }
    "event" {
        PEEK Always: "[data-app-section=CalendarItemPeek]" Used, ".ms-Callout" Used;
        PEEK_NOTES Sometimes: "[aria-label=Notes]" Used;
        VIEW_EVENT_ICON Sometimes: "button:has([data-icon-name^=FullScreen])" Used;
        EVENT_VIEW Sometimes: ".ms-Dialog-main [data-app-section=ReadingPane], [data-app-section=Form_Content]" Used,
            "[data-app-section=ReadingPane], [id^=EVENT_CalendarCompose], [role=dialog]:has([id^=UniqueMessageBody])" Used;
        EVENT_EDITOR Sometimes: "[id^=EVENT_CalendarCompose]" Used;
    }
    "teams" {
        APP_BAR Always: "[data-tid=app-bar-wrapper]" Used, "[id='14d6962d-6eeb-4f48-8890-de55454bb136']" Captured;
        LOADING_SCREEN Sometimes: "#loading-screen:not([data-ow-flat])" Captured;
        ACTIVITY_BUTTON Always:
            "[id='14d6962d-6eeb-4f48-8890-de55454bb136'], [data-tid='14d6962d-6eeb-4f48-8890-de55454bb136']" Captured,
            "button[aria-label^=Activity]" Used;
        CHAT_BUTTON Always:
            "[id='3b64df9d-7e97-4d9c-ac5c-2e0a5d8e6f40'], [data-tid='3b64df9d-7e97-4d9c-ac5c-2e0a5d8e6f40']" Captured,
            "[id='86fcd49b-61a2-4701-b771-54728cd291fb'], [data-tid='86fcd49b-61a2-4701-b771-54728cd291fb']" Used,
            "button[aria-label^='Chat (']" Used;
        CHAT_LIST Always: "[data-tid=simple-collab-dnd-rail]" Captured, "[data-tid=chat-list]" Used;
        CHAT Sometimes: "[role=treeitem][data-item-type=chat], [role=treeitem][data-item-type=muted-chat]" Captured, "[data-tid=chat-list-item]" Used;
        CHAT_TITLE Sometimes: "[id^=title-chat-list-item_]" Captured, "[data-tid=chat-list-item-title]" Used;
        CHAT_PREVIEW Sometimes: "[id^=message-preview-chat-list-item_]" Captured;
        CHAT_TIME Sometimes: "[id^=time-chat-list-item_]" Captured;
        CHAT_UNREAD Sometimes: "[aria-labelledby*=unread], [aria-labelledby*=badged_chat]" Captured,
            "[data-tid=unread], [data-testid=dot-badge-container], .chatListItem_unreadIndicator" Used;
        CHAT_SECTION Sometimes: "[role=treeitem][data-item-type=chats], [role=treeitem][data-item-type=custom-folder], [role=treeitem][data-item-type=quick-views]" Captured;
        CHAT_SECTION_HEADER Sometimes: "[data-testid=conversation-folder-header]" Captured;
    }
    "activity" {
        FEED Always: "[data-tid=activity-list-container]" Captured, "[data-tid=activity-feed-list-item-wrap]" Captured;
        FEED_ITEM Sometimes: "[data-tid=activity-feed-list-item]" Captured;
        FEED_TITLE Sometimes: "[id^=activity-feed-item-title-]" Captured;
        FEED_PREVIEW Sometimes: "[id^=activity-feed-item-message-preview-]" Captured;
        FEED_TIME Sometimes: "[id^=activity-feed-item-timestamp-]" Captured;
        FEED_PLACE Sometimes: "[id^=activity-feed-item-location-]" Captured;
        MENTION_ICON Sometimes: "[data-testid=iconsMention], [data-testid=everyoneMentionIcon], [data-testid=tagIcon]" Used;
        REACTION_ICON Sometimes: "[data-tid^=activity-feed-item-activity-icon] img[alt]" Captured;
        POST_ICON Sometimes: "[data-testid=followChannelIcon]" Used;
        FEED_FILTER Sometimes: "#upfront-filter-toolbar-id [aria-pressed=true], #upfront-filter-toolbar-id [aria-checked=true]" Captured;
    }
    "chat" {
        CHAT_HEADER Always: "[id^=chat-header-]" Used, "[data-tid=chat-title]" Captured;
        CHAT_PANE Always: "[data-tid=message-pane-list-viewport]" Captured;
        CHAT_ITEM Sometimes: "[data-tid=chat-pane-item]" Captured;
        CHAT_MESSAGE Sometimes: "[data-tid=chat-pane-message][data-mid]" Captured;
        CHAT_AUTHOR Sometimes: "[id^=author-], [data-tid=message-author-name]" Captured;
        CHAT_CONTENT Sometimes: "[id^=content-]" Captured;
        CHAT_QUOTE Sometimes: "[data-tid=quoted-reply-card]" Captured;
        SEND_STATUS Sometimes: "[id^=read-status-icon-]" Captured;
        OWN_MESSAGE Sometimes: ".fui-ChatMyMessage" Captured;
    }
    "copilot" {
        EDITOR Always: "#m365-chat-editor-target-element" Captured, "[data-test-id=chat-input-wrapper] [contenteditable=true]" Captured;
        EDITOR_WRAPPER Always: "[data-test-id=chat-input-wrapper]" Captured;
        SEND Sometimes: "button.fai-SendButton" Captured, "button[type=submit]" Captured;
        TURN Sometimes: "[data-testid=m365-chat-llm-web-ui-chat-message]" Captured;
        QUESTION Sometimes: "[data-testid=chatQuestion]" Captured;
        ANSWER Sometimes: "[data-testid=copilot-message-div]" Captured;
        ANSWER_TEXT Sometimes: "[data-testid=markdown-reply]" Captured;
        ANSWER_DONE Sometimes: "[data-testid=CopyButtonTestId]" Captured;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `UPDATE_REFERENCES=1 cargo test anchors` rewrites the table.
    #[test]
    fn the_reference_lists_every_anchor() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/references/outlook-ui.md");
        let mut table = String::from("| Area | Anchor | Ways, best first |\n|---|---|---|\n");
        for anchor in ALL {
            assert_eq!(anchor.selectors().len(), anchor.ways.len());
            let ways: Vec<_> = anchor
                .ways
                .iter()
                .map(|(way, grade)| format!("`{way}` ({})", format!("{grade:?}").to_lowercase()))
                .collect();
            table += &format!("| {} | {} | {} |\n", anchor.area, anchor.name.to_lowercase(), ways.join("; "));
        }
        let written = std::fs::read_to_string(path).unwrap();
        let wanted = format!("{}{table}", written.split("| Area |").next().unwrap());
        if std::env::var_os("UPDATE_REFERENCES").is_some() {
            return std::fs::write(path, wanted).unwrap();
        }
        assert_eq!(written, wanted);
    }
}
