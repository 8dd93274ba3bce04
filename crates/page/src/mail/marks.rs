//! Reads the states, such as unread or flagged, that a row spells out in words that we know.

use crate::{model::pattern, words};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Marks {
    /// From the label or from the read toggle.
    pub read: Option<bool>,
    /// Whether the label itself says so.
    pub unread: bool,
    pub important: bool,
    pub attachments: bool,
    pub flagged: bool,
    pub pinned: bool,
    /// A state that we do not report, such as "Collapsed".
    pub other: bool,
    /// How many states the buttons show that the label has no known word for.
    pub unworded: usize,
    /// How many further words stand before the names. `None` when the label cannot be matched to the row.
    pub unknown_words: Option<usize>,
}

impl Marks {
    /// `prefix` is what the label says before the names. `badges` are texts of the row, which are no states.
    pub(super) fn read(prefix: Option<&str>, badges: &[&str], toggle: Option<&str>, actions: &[String]) -> Self {
        let mut rest = prefix.unwrap_or_default().trim().to_lowercase();
        let states = [
            words::UNREAD,
            words::IMPORTANT,
            words::HAS_ATTACHMENTS,
            words::FLAGGED,
            words::PINNED,
            words::OTHER_STATE,
        ];
        let [unread, important, attachments, flagged, pinned, other] =
            states.map(|words| !rest.is_empty() && words.take_from(&mut rest));
        if rest.starts_with(words::MEETING_START.all()[0]) || toggle.is_some_and(|name| words::ENGLISH_LIST.begin(name))
        {
            // An invitation's ends in three words and a date, as in "Meeting start time 04 February at 07:30".
            rest = pattern!(r"(?:\S+ ){0,6}[0-9]{1,2}:[0-9]{2}(?: \p{L}{2})?$").replace(&rest, "").into_owned();
        }
        for badge in badges {
            rest = format!(" {rest} ").replacen(&format!(" {} ", badge.to_lowercase()), " ", 1);
        }
        let has_action = |words: words::Words| actions.iter().any(|action| words.begin(action));
        let by_toggle = toggle.filter(|toggle| is_read_toggle(toggle)).map(|toggle| words::MARK_AS_UNREAD.is(toggle));
        let (can_unflag, can_unpin) = (has_action(words::UNFLAG), has_action(words::UNPIN));
        Self {
            read: if unread { Some(false) } else { by_toggle },
            unread,
            important,
            attachments,
            flagged: flagged || can_unflag,
            pinned: pinned || can_unpin,
            unworded: usize::from(can_unflag && !flagged) + usize::from(can_unpin && !pinned),
            other,
            unknown_words: prefix.map(|_| rest.split_whitespace().count()),
        }
    }

    pub(super) fn is_understood(self) -> bool {
        self.unknown_words == Some(0)
    }

    /// Whether every word is known, and none of them makes the row unread. In any language, an empty prefix is such.
    pub(super) fn is_plain(self) -> bool {
        self.is_understood() && self.read != Some(false)
    }
}

pub(super) fn is_read_toggle(name: &str) -> bool {
    words::MARK_AS_READ.is(name) || words::MARK_AS_UNREAD.is(name)
}
