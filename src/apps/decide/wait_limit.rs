//! Lists every wait limit, in milliseconds. A wait limit is how long nothing must happen before we conclude something.
//! A wait ends sooner if the page or a reply proves the outcome.

use super::Ms;

/// A page that has begun to draw something finishes within this.
pub const DRAWING: Ms = 150;
/// The request that a click causes usually leaves within this.
pub const REQUEST: Ms = 400;
/// A busy page can send it as late as this.
pub const LATE_REQUEST: Ms = 1_000;
/// A page draws a reply within this. Without readable replies, a later drawing cannot be told from none.
pub const LATE_DRAWING: Ms = 2_500;
/// Nothing more is going to come: no page of a list, no pane and no card of an event.
pub const NOTHING_MORE: Ms = 4_000;
/// A page that has loaded and still shows nothing that we can read never will.
pub const UNREADABLE: Ms = 8_000;

/// A control that is missing or covered gets this long to come within reach.
pub const REACH: Ms = 4_000;
/// When a scroll by script has brought nothing for this long, the wheel gets a turn. Some lists move only for that.
pub const BEFORE_WHEEL: Ms = 180;
/// A list that expects no more has answered the wheel within this.
pub const AFTER_WHEEL: Ms = 700;
/// A message that has its header but no body after this has none, as protected mail has none.
pub const BODY: Ms = 1_000;
/// Attachment cards come from code that is loaded late. One was absent after 1.5 s and there after 5.
pub const CARDS: Ms = 6_000;
/// The same, when the attachments are what was asked for, and for a download to start. Another tool waits as long.
pub const FILES: Ms = 15_000;
/// Ticked calendars may be fetched one after another, with up to this between them.
pub const NEXT_CALENDAR: Ms = 3_000;
/// One tenant took 17 s to show its events. A spinner in Teams gets as long.
pub const SLOW_VIEW: Ms = 20_000;
/// Outlook can be set to mark a message once it has been open for some seconds, 5 by default.
pub const MARK_AS_READ: Ms = 6_000;
/// Copilot draws its text again about a second after the answer ends.
pub const FINAL_TEXT: Ms = 1_200;

/// Requests that we do not recognise may be what the page waits for, or may never stop. They delay us by at most this.
pub const CHATTER: Ms = 10_000;
/// Outlook tries a failed request again after 5 s.
pub const PAGE_RETRY: Ms = 6_000;
/// At start-up it waits 10 s before it does.
pub const START_UP_RETRY: Ms = 14_000;
/// After a 401 the page gets a new token and tries again, which can take seconds.
pub const RENEWAL: Ms = 15_000;
/// A prompt can show for a moment on the way through a sign-in that needs no answer.
pub const PROMPT: Ms = 2_000;
/// A person gets this long for each page of the sign-in.
pub const SIGN_IN: Ms = 300_000;
