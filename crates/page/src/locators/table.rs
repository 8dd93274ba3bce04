//! Every place in Microsoft's markup that we rely on. references/outlook-ui.md and the markup-change test are made from this.
//!
//! `NAME Need: usual ways => fallbacks | without "what stands in for it";`

use std::sync::OnceLock;

use super::{
    Grade, Locator, Need, Way,
    rules::{calendar, copilot, mail, message, teams},
};

macro_rules! way {
    ($selector:literal) => {
        Way::Selector($selector)
    };
    ({ $rule:path }) => {
        Way::Rule($rule)
    };
}

macro_rules! optional {
    () => {
        None
    };
    ($text:literal) => {
        Some($text)
    };
}

macro_rules! locators {
    ($($area:literal { $(
        $name:ident $need:ident: $($usual:literal $grade:ident),+ $(=> $($fallback:tt $fallback_grade:ident),+)? $(| without $without:literal)?;
    )+ })+) => {
        $($(pub static $name: Locator = Locator {
            area: $area,
            name: stringify!($name),
            need: Need::$need,
            ways: &[$((way!($usual), Grade::$grade),)+ $($((way!($fallback), Grade::$fallback_grade),)+)?],
            usual: [$($usual),+].len(),
            without: optional!($($without)?),
            compiled: OnceLock::new(),
        };)+)+
        pub static ALL: &[&Locator] = &[$($(&$name),+),+];
    };
}

locators! {
    "shell" {
        DIALOG Sometimes: "[role=dialog], [role=alertdialog]" Used, "[aria-modal=true]" Guess;
        REMINDERS_CLOSE Sometimes: "#remindersDismissBannerId" Captured | without "a button named as harmless, or Escape";
        SPLASH Sometimes: "#loadingScreen:not([data-ow-flat])" Captured | without "the page's open requests say that it is loading";
        START_UP_REPORT Sometimes: "#app pre" Captured | without "the failure page's text and address";
        BUSY Sometimes: "[role=progressbar], [aria-busy=true]" Guess;
        SIGN_IN_PROMPT Sometimes:
            "input[name=loginfmt], input[name=passwd], input[name=otc], #i0116, #i0118, #KmsiCheckboxField, #KmsiDescription, #otherTile, #idBtn_Accept, #idRichContext_DisplaySign" Used,
            "input[type=password]" Guess;
        BROWSER_ERROR Sometimes: "#main-frame-error .error-code, body.ssl #error-code" Guess | without "the failed request";
    }
    "mail" {
        SEARCH_BOX Always: "#topSearchInput" Captured
            => "[role=search] input" Captured, "input[aria-label^='Search'], input[role=searchbox]" Used, {mail::ONLY_COMBOBOX} Captured;
        FOLDER_TREE Always: "[data-app-section=NavigationPane] [role=tree]" Captured, "#folderPaneDroppableContainer" Captured
            => "[role=tree]" Captured, "[data-app-section=NavigationPane]" Captured;
        FOLDER_PANE_BUTTON Sometimes: "#TopBar button:not([role=tab], [aria-haspopup])" Captured | without "the button's name";
        FOLDER Always: "[data-folder-name]" Captured => "[role=treeitem]" Captured;
        MAILBOX_ROOT Sometimes: "[id^=primaryMailboxRoot]" Captured | without "the root that is named by an address";
        FAVORITES Sometimes: "#favoritesRoot, [aria-labelledby=favoritesRoot]" Captured => {mail::FAVORITES} Captured;
        LIST Always: "[data-app-section=MessageList]" Captured, "[id='Skip to message list-region']" Captured
            => {mail::LIST_LANDMARK} Captured, {mail::LIST_COLUMN} Captured;
        LIST_BOX Sometimes: "#MailList" Captured => {mail::LIST_BOX} Captured;
        ROW Always: "[data-convid]" Captured => {mail::ROW} Captured;
        ROW_SENDER Always: "span[title*='@']" Captured | without "the response gives the address";
        ROW_SUBJECT Sometimes: "span.TtcXM" Captured | without "the row's name says which text it is";
        ROW_PREVIEW Sometimes: "span.ASFJj" Captured | without "the row's name says which text it is";
        ROW_CATEGORY Sometimes: "[title^='Search for all messages with the category ']" Used;
        ROW_MESSAGE Sometimes: "[role=listitem], [role=treeitem]" Guess;
        VIRTUAL_ITEM Sometimes: "[data-item-index]" Captured, "[data-index]" Captured | without "rows are joined by their neighbours, and counted";
        GROUP_HEADER Sometimes: "[id^=groupHeader]" Captured => {mail::GROUP_HEADER} Captured;
        INBOX_TAB Sometimes: "button[value=focused], button[value=other]" Captured, "[data-app-section=MessageList] [role=tab]" Captured
            => {mail::TAB} Captured;
        EXIT_SEARCH Sometimes: "button[aria-label='Exit search' i], button[title='Exit search' i]" Used;
        SCOPE_PICKER Sometimes: "#searchScopeButtonId" Used | without "a warning names the setting";
        SCOPE_OF_ALL Sometimes: "#searchScopeButtonId-list0" Used | without "the choice's name";
        SORT_MENU Sometimes: "#mailListSortMenu" Captured => {mail::SORT_MENU} Captured;
        FILTER_MENU Sometimes: "#mailListFilterMenu" Captured => {mail::FILTER_MENU} Captured;
        EMPTY_STATE Sometimes: "#EmptyState_MainMessage" Used | without "the words of an empty list";
        AD Sometimes: "#OwaContainer" Used | without "a gap in the list that stays is passed over";
    }
    "message" {
        PANE Always: "#ConversationReadingPaneContainer, #ItemReadingPaneContainer" Captured, "#ReadingPaneContainerId" Captured,
            "[data-app-section=MailReadCompose]" Captured => "[role=main]" Captured;
        SINGLE_MESSAGE_PANE Sometimes: "#ItemReadingPaneContainer, [data-app-section=ItemContainer]" Captured
            | without "the response counts the thread's messages";
        THREAD_SUBJECT Sometimes: "[id^=CONV_][id$=_SUBJECT]" Captured => {message::THREAD_SUBJECT} Captured;
        THREAD Sometimes: "[data-app-section=ConversationContainer]" Captured => {message::THREAD} Captured;
        THREAD_PART Sometimes: "[data-itempart-id]" Captured => {message::PART} Captured;
        FROM Always: "[id^=MSG_][id$=_FROM]" Captured => {message::FROM} Captured;
        RECIPIENTS Sometimes: "[data-testid=RecipientWell]" Captured | without "each line is found by itself";
        TO Sometimes: "[id^=MSG_][id$=_TO]" Captured => {message::TO} Captured;
        CC Sometimes: "[id^=MSG_][id$=_CC]" Captured => {message::CC} Captured;
        SENT_TIME Always: "[data-testid=SentReceivedSavedTime]" Captured, "[id^=MSG_][id$=_DATETIME]" Captured => {message::TIME} Captured;
        NOTICE Sometimes: "[id^=infoBar], .fui-MessageBar, .infoBarDivClass" Captured => {message::NOTICE} Captured;
        MESSAGE_MENU Sometimes: "[aria-label='More items'][aria-haspopup=menu]" Captured
            => "[aria-label='More items']" Used, {message::MENU_BUTTON} Used;
        ATTACHMENT Sometimes: "[role=listbox] [role=option]:not([data-convid])" Captured => {message::CARD} Captured;
        BODY Always: "[id^=UniqueMessageBody]" Captured
            => "[role=main] [role=document], [role=document] [role=document], [role=document][aria-label='Message body']" Captured,
            "[data-test-id=mailMessageBodyContainer] [role=document]" Captured;
    }
    "headers" {
        MENU Sometimes: "[role=menu]" Used => {message::MENU} Guess;
        SOURCE Sometimes: ".fui-DialogContent.allowTextSelection" Captured => {message::SOURCE} Captured;
    }
    "people" {
        SUGGESTIONS Sometimes: "[role=listbox][aria-label='Search Suggestions']" Captured, "#searchSuggestionsCallout" Used
            | without "each suggestion is found by itself";
        SUGGESTION Sometimes: "[id^=searchSuggestion-]" Used, "[role=option][aria-label^='People Suggestion - ']" Captured
            => {mail::SUGGESTION} Captured;
    }
    "calendar" {
        SURFACE Always: "[data-app-section^=Surface_]" Used, "[data-app-section=CalendarModuleSurface]" Used => {calendar::SURFACE} Captured;
        MONTH_SURFACE Sometimes: "[data-app-section=Surface_Month]" Used => "[role=toolbar] [aria-label^='Go to next month']" Guess;
        DAY_COLUMN Always: "[data-column-date]" Used => {calendar::DAY_COLUMN} Guess | without "the toolbar names the next week's days";
        WEEK_TOOLBAR Always: "[data-app-section=CalendarSurfaceNavigationToolbar]" Used, "[data-app-section=CalendarModule] [role=toolbar]" Used
            => {calendar::TOOLBAR} Captured;
        WEEK_BUTTON Sometimes: "[data-unique-id=Ribbon-2519]" Used, "button[aria-label=Week]" Used => {calendar::WEEK_BUTTON} Used;
        TILE Sometimes: "[data-calitemid]" Used => {calendar::TILE} Captured;
        SELECTED_SLOT Sometimes: "[id^=selectedInterval]" Captured | without "its name has no subject and no show-as";
        ALL_DAY_ROW Sometimes: "[data-app-section^=calendar-view-header]" Captured | without "an event's name or record says that it lasts all day";
        TIME_GRID Sometimes: "[data-app-section=calendar-view-0]" Captured => {calendar::TIME_GRID} Guess;
        CALENDAR_MODULE Sometimes: "[data-app-section=CalendarModule]" Used | without "its parts are found one by one";
        CALENDAR_FILTER Sometimes: "[aria-label^='Filter applied']" Used;
        CALENDAR_CHOICE_LIST Sometimes: "#leftPaneContainer" Used => "[role=listbox]" Used;
        CALENDAR_CHOICE Sometimes: "#leftPaneContainer [role=option]" Used
            => "[role=listbox] button[role=option]" Used, "#leftPaneContainer [aria-selected]" Used;
        LIVE_REGION Sometimes: "[aria-live], [role=status]" Used;
    }
    "event" {
        PEEK Always: "[data-app-section=CalendarItemPeek]" Used => {calendar::PEEK} Captured, ".ms-Callout:has(button)" Used;
        PEEK_NOTES Sometimes: "[aria-label=Notes]" Used;
        VIEW_EVENT_ICON Sometimes: "button:has([data-icon-name^=FullScreen])" Used | without "the button's name";
        EVENT_VIEW Sometimes: ".ms-Dialog-main [data-app-section=ReadingPane], [data-app-section=Form_Content]" Used,
            "[data-app-section=ReadingPane], [id^=EVENT_CalendarCompose]" Used
            => "[role=dialog]:has([id^=UniqueMessageBody])" Used, "[role=dialog]:has([role=document] [role=document])" Used;
        EVENT_EDITOR Sometimes: "[id^=EVENT_CalendarCompose]" Used => "[data-app-section=Form_Content] [contenteditable=true]" Used,
            "[role=dialog]:has([role=textbox]) [contenteditable=true]" Guess;
    }
    "form" {
        ASSISTANT Sometimes: "button[aria-label='Open Scheduling Assistant']" Used => {calendar::ASSISTANT} Guess;
        START_DATE Always: "input[aria-label='Start date']" Used;
        ATTENDEE_BOX Sometimes: "input[aria-label*='required attendees' i]" Used;
    }
    "teams" {
        APP_BAR Always: "[data-tid=app-bar-wrapper]" Used, "[id='14d6962d-6eeb-4f48-8890-de55454bb136']" Captured
            => "button[aria-label^='Activity (']" Used;
        LOADING_SCREEN Sometimes: "#loading-screen:not([data-ow-flat])" Captured | without "a click waits until nothing covers its button";
        ACTIVITY_BUTTON Always:
            "[id='14d6962d-6eeb-4f48-8890-de55454bb136'], [data-tid='14d6962d-6eeb-4f48-8890-de55454bb136']" Captured
            => "button[aria-label^=Activity]" Used;
        CHAT_BUTTON Always:
            "[id='3b64df9d-7e97-4d9c-ac5c-2e0a5d8e6f40'], [data-tid='3b64df9d-7e97-4d9c-ac5c-2e0a5d8e6f40']" Captured,
            "[id='86fcd49b-61a2-4701-b771-54728cd291fb'], [data-tid='86fcd49b-61a2-4701-b771-54728cd291fb']" Used
            => "button[aria-label^='Chat (']" Used;
        CHAT_LIST Always: "[data-tid=simple-collab-dnd-rail]" Captured, "[data-tid=chat-list]" Used => {teams::CHAT_LIST} Captured;
        CHAT Sometimes: "[data-item-type=chat], [data-item-type=muted-chat]" Captured, "[data-tid=chat-list-item]" Used
            => "[role=treeitem][aria-labelledby*=title-chat-list-item_]" Captured, {teams::CHAT} Captured;
        CHAT_TITLE Sometimes: "[id^=title-chat-list-item_]" Captured, "[data-tid=chat-list-item-title]" Used => {teams::CHAT_TITLE} Captured;
        CHAT_PREVIEW Sometimes: "[id^=message-preview-chat-list-item_]" Captured => {teams::CHAT_PREVIEW} Captured;
        CHAT_TIME Sometimes: "[id^=time-chat-list-item_]" Captured => {teams::CHAT_TIME} Captured;
        CHAT_UNREAD Sometimes: "[aria-labelledby*=unread], [aria-labelledby*=badged_chat]" Captured,
            "[data-tid=unread], [data-testid=dot-badge-container], .chatListItem_unreadIndicator" Used | without "a title in bold";
        CHAT_SECTION Sometimes: "[data-item-type=chats], [data-item-type=custom-folder], [data-item-type=quick-views]" Captured
            => {teams::SECTION} Captured;
        CHAT_SECTION_HEADER Sometimes: "[data-testid=conversation-folder-header]" Captured => {teams::SECTION_HEADER} Captured;
    }
    "channels" {
        TEAM Sometimes: "[data-item-type=team]" Captured => {teams::TEAM} Guess;
        CHANNEL Sometimes: "[data-item-type=channel]" Captured => "[data-testid*=channel-list-item-]" Captured, {teams::CHANNEL} Guess;
    }
    "channel" {
        CHANNEL_TITLE Always: "[data-tid=channelTitle-text]" Used => {teams::CHANNEL_TITLE} Guess;
        POSTS Sometimes: "[data-tid=channel-pane-viewport]" Captured => {teams::POSTS} Guess | without "its posts are found in the whole page";
        POST Sometimes: "[data-tid=channel-pane-message]" Captured, "[id^=reply-chain-summary-]" Captured | without "the channel is not read";
        POST_MESSAGE Sometimes: "[data-mid][data-reply-chain-id]" Captured, "[data-testid=message-body-flex-wrapper]" Captured
            | without "the post counts as unreadable";
        POST_SUBJECT Sometimes: "[data-tid=subject-line]" Captured => {teams::POST_SUBJECT} Captured;
        REPLIES Sometimes: "[data-tid=response-surface]" Captured | without "the button gives the count";
        REPLIES_BUTTON Sometimes: "[data-tid=response-summary-button], [id^=response-summary-]" Captured,
            "button:has([data-tid=replies-summary-authors]), [role=button]:has([data-tid=replies-summary-authors])" Used
            => {teams::REPLIES_BUTTON} Captured;
        REPLIES_PANE Sometimes: "[data-tid=channel-replies-viewport]" Captured => {teams::REPLIES_PANE} Guess;
        CLOSE_REPLIES Sometimes: "[data-tid=close-l2-view-button]" Captured => "button[aria-label='Go to channel']" Captured;
        SIDE_PANE Sometimes: "[data-tid=right-rail-message-pane-body]" Used => {teams::SIDE_PANE} Guess;
    }
    "teams_search" {
        TEAMS_SEARCH_BOX Always: "[data-tid=AUTOSUGGEST_INPUT]" Used => "input[role=combobox][aria-label^=Search], input[role=searchbox]" Guess;
        MESSAGES_TAB Sometimes: "[data-tid=messages-tab]" Used => {teams::MESSAGES_TAB} Guess;
        HITS Sometimes: "[data-tid=search-content]" Used | without "each hit is found by itself";
        HIT Sometimes: "[data-tid=search-card] [role=row]" Used => {teams::HIT} Used, "[data-tid=search-card]" Used;
        HIT_PLACE Sometimes: "[data-tid=message-app-card-header]" Used => "[role=row] [role=rowheader]" Used;
        HIT_ABOUT Sometimes: "[id^=serp-message-card-content-]" Used | without "the row's first cell";
        PAGER Sometimes: "[data-tid=search-pagination-previous-next]" Used => {teams::PAGER} Guess;
        NO_HITS Sometimes: "[data-tid=search-no-results]" Used | without "no hit is an error";
    }
    "activity" {
        FEED Always: "[data-tid=activity-list-container]" Captured => {teams::FEED} Guess | without "its items are found in the whole page";
        FEED_ITEM Sometimes: "[data-tid=activity-feed-list-item], [data-testid=activity-feed-list-item]" Captured => {teams::FEED_ITEM} Captured;
        FEED_TITLE Sometimes: "[id^=activity-feed-item-title-]" Captured => {teams::FEED_TITLE} Captured;
        FEED_PREVIEW Sometimes: "[id^=activity-feed-item-message-preview-]" Captured => {teams::FEED_PREVIEW} Captured;
        FEED_TIME Sometimes: "[id^=activity-feed-item-timestamp-]" Captured => {teams::FEED_TIME} Captured;
        FEED_PLACE Sometimes: "[id^=activity-feed-item-location-]" Captured => {teams::FEED_PLACE} Captured;
        MENTION_ICON Sometimes: "[data-testid=iconsMention], [data-testid=everyoneMentionIcon], [data-testid=tagIcon]" Used
            | without "the title's verb";
        REACTION_ICON Sometimes: "[data-tid^=activity-feed-item-activity-icon] img[alt]" Captured | without "the title's verb";
        POST_ICON Sometimes: "[data-testid=followChannelIcon]" Used | without "the title's verb";
        FEED_FILTER Sometimes: "#upfront-filter-toolbar-id [aria-pressed=true], #upfront-filter-toolbar-id [aria-checked=true]" Captured
            => {teams::FEED_FILTER} Captured;
    }
    "chat" {
        CHAT_HEADER Always: "[id^=chat-header-]" Used | without "the chat is known by its name";
        CHAT_NAME Sometimes: "[data-tid=chat-title]" Captured => "[role=heading][aria-level='2']" Guess;
        CHAT_PANE Always: "[data-tid=message-pane-list-viewport]" Captured, "#chat-pane-list, [data-tid=message-pane-list-runway]" Captured
            => {teams::CHAT_PANE} Guess;
        CHAT_ITEM Sometimes: "[data-tid=chat-pane-item]" Captured => {teams::CHAT_ITEM} Captured;
        CHAT_MESSAGE Sometimes: "[data-tid=chat-pane-message][data-mid]" Captured
            => "[data-tid=chat-pane-message]" Captured, {teams::MESSAGE} Captured, "[data-mid]" Captured;
        CHAT_AUTHOR Sometimes: "[id^=author-]" Captured, "[data-tid=message-author-name]" Captured => {teams::AUTHOR} Captured;
        CHAT_SENT_TIME Sometimes: "time[id^=timestamp-]" Captured => {teams::SENT_TIME} Captured;
        CHAT_CONTENT Sometimes: "[id^=content-]" Captured, "[data-message-content]" Captured | without "the whole message, less its quote and files";
        CHAT_QUOTE Sometimes: "[data-tid=quoted-reply-card]" Captured => {teams::QUOTE} Captured;
        QUOTE_TIME Sometimes: "[data-tid=quoted-reply-timestamp]" Captured | without "the text that is a date";
        QUOTE_TEXT Sometimes: "[data-tid=quoted-reply-preview-content]" Captured | without "what follows the date";
        CHAT_FILES Sometimes: "[data-tid=file-attachment-grid]" Used | without "each file is found by itself";
        CHAT_FILE Sometimes: "[data-testid=content-card-custom-title]" Used => {teams::FILE} Used;
        TOMBSTONE Sometimes: "[data-tid=message-tombstone]" Captured | without "the text that stands beside empty content";
        SEND_STATUS Sometimes: "[id^=read-status-icon-]" Captured => "[aria-label=Scheduled], [aria-label=Failed]" Captured;
        SEND_FAILURE Sometimes: "[id^=failure-status-], [data-tid=message-failed-retry]" Used | without "the status's name";
        OWN_MESSAGE Sometimes: ".fui-ChatMyMessage" Captured | without "it lacks the class of the others' messages";
        OTHERS_MESSAGE Sometimes: ".fui-ChatMessage" Captured | without "it lacks the class of my own messages";
    }
    "copilot" {
        EDITOR Always: "#m365-chat-editor-target-element" Captured, "[data-test-id=chat-input-wrapper] [contenteditable=true]" Captured
            => "[contenteditable=true][aria-label*=Copilot]" Captured;
        EDITOR_WRAPPER Always: "[data-test-id=chat-input-wrapper]" Captured => {copilot::WRAPPER} Captured;
        SEND Sometimes: "button.fai-SendButton" Captured => "button[type=submit], button[aria-label=Send]" Captured;
        TURN Sometimes: "[data-testid=m365-chat-llm-web-ui-chat-message]" Captured => "[role=feed] > *" Captured;
        QUESTION Sometimes: "[data-testid=chatQuestion]" Captured => {copilot::QUESTION} Captured;
        ANSWER Sometimes: "[data-testid=copilot-message-div]" Captured => {copilot::ANSWER} Captured;
        ANSWER_TEXT Sometimes: "[data-testid=markdown-reply]" Captured => {copilot::ANSWER_TEXT} Captured;
        ANSWER_DONE Sometimes: "[data-testid=CopyButtonTestId]" Captured => "button[aria-label='Copy Response' i]" Captured;
    }
}

/// Parts that never share an element, so that no fallback for one may take what is plainly another's.
pub(super) static RIVALS: &[&[&Locator]] = &[
    &[&FROM, &TO, &CC, &SENT_TIME, &THREAD_SUBJECT],
    &[&SORT_MENU, &FILTER_MENU],
    &[&CHAT_TITLE, &CHAT_PREVIEW, &CHAT_TIME],
    &[&FEED_TITLE, &FEED_PREVIEW, &FEED_TIME, &FEED_PLACE],
    &[&CHAT_AUTHOR, &CHAT_SENT_TIME, &CHAT_CONTENT],
    &[&QUESTION, &ANSWER],
    &[&QUESTION, &ANSWER_TEXT],
];
