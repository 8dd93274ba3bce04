//! Whether the rows on screen are those of the new view. Two things speak: how they differ from the old rows, and how they
//! agree with the server's reply.

use std::collections::HashSet;

use super::route::{Change, Departure, Destination};
use crate::{
    apps::{
        decide::{
            Call, Calls, Drawn,
            Grounds::{self, After, Never},
            Reason, Seen, allowance,
        },
        mail::view::MailView,
    },
    browser::{Mark, RequestKind},
    page::{
        mail::{ListView, ShownRow, record_of},
        responses::Batch,
    },
};

const PARTLY_SENT: Reason = "the rows have changed, but not all are in the reply";
const OLD_ROWS: Reason = "the list still shows the old rows";

/// How the rows on screen compare with those that were there before.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Novelty {
    Same,
    /// No more than new mail in the old view could explain.
    Shifted,
    Replaced,
}

/// How they compare with what the server has just sent.
pub enum Agreement<'a> {
    /// They are the start of this reply.
    Exact(&'a Call),
    /// The same mail, in an order or a state of the page's own.
    Loose,
    /// Some are in no reply.
    Contradicted,
    /// None is in any reply.
    Foreign,
    NoReadableReply,
}

pub struct Evidence<'a> {
    pub change: Change,
    pub destination: Destination<'a>,
    pub from: Departure<'a>,
    /// The signature and the ids of the rows that were on screen at the click.
    before: Option<(u64, Vec<String>)>,
}

impl<'a> Evidence<'a> {
    pub fn new(change: Change, destination: Destination<'a>, from: Departure<'a>) -> Self {
        Self { change, destination, from, before: None }
    }

    pub fn note_old_rows(&mut self, list: &ListView) {
        self.before = Some((list.signature(), list.rows.iter().map(|row| row.key().to_owned()).collect()));
    }

    fn is_search(&self) -> bool {
        matches!(self.destination, Destination::Results(_))
    }

    fn novelty(&self, list: &ListView) -> Novelty {
        const MOST_PUSHED: usize = 3;
        let Some((signature, shown)) = &self.before else { return Novelty::Replaced };
        let compare = |old: &[String]| {
            let kept = list.rows.iter().filter(|row| old.iter().any(|key| key == row.key())).count();
            let is_mostly_kept = (kept > 0 || old.is_empty())
                && old.len() <= kept + MOST_PUSHED
                && list.rows.len() <= kept + MOST_PUSHED;
            if is_mostly_kept { Novelty::Shifted } else { Novelty::Replaced }
        };
        let is_old_top = !list.rows.is_empty() && list.rows.iter().map(ShownRow::key).eq(self.from.old_top);
        if list.signature() == *signature || is_old_top {
            Novelty::Same
        } else if self.from.old_top.is_empty() {
            compare(shown)
        } else {
            compare(shown).min(compare(self.from.old_top))
        }
    }

    /// Leaves out what the old view has asked for since, and searches for other words.
    pub fn may_be_ours(&self, call: &Call) -> bool {
        let parameters = &call.parameters;
        match (self.destination, &parameters.query) {
            (Destination::Results(query), Some(asked)) if asked.contains(&query.trim().to_lowercase()) => true,
            (Destination::Results(query), Some(asked)) => !query.to_lowercase().starts_with(asked),
            (_, Some(_)) => false,
            _ if self.change.may_look_the_same() || call.kind != RequestKind::List => true,
            _ => {
                parameters.folder.is_none()
                    || self.from.old_parameters.is_none_or(|old| old.query.is_some() || old.differs_from(parameters))
            }
        }
    }

    fn is_surely_ours(&self, call: &Call) -> bool {
        let names_another_view = self.from.old_parameters.is_some_and(|old| old.differs_from(&call.parameters));
        self.change.may_look_the_same() || names_another_view || call.kind == RequestKind::Search
    }

    /// Whether a row shows what the server has just said of it, and not an older state.
    fn is_up_to_date(&self, row: &ShownRow, seen: &Seen<'_, MailView>, mark: Mark) -> bool {
        let Some((record, _)) =
            record_of(&seen.replies.records, (&row.id, row.stamp.as_ref()), mark.0, self.from.clock)
        else {
            return false;
        };
        let differ =
            |shown: Option<bool>, sent: Option<bool>| shown.zip(sent).is_some_and(|(shown, sent)| shown != sent);
        let shown_flag = (row.marks.flagged || row.marks.unknown_words == Some(0)).then_some(row.marks.flagged);
        let is_read_alike = self.from.opened.contains(&row.id) || !differ(row.marks.read, record.is_read);
        record.differs_by_folder || (is_read_alike && !differ(shown_flag, record.is_flagged))
    }

    pub fn agreement<'c>(&self, seen: &Seen<'_, MailView>, calls: &Calls<'c>, mark: Mark) -> Agreement<'c> {
        let list = &seen.view.list;
        let mut first_pages = calls.readable().filter(|(call, _)| !call.parameters.is_continuation).rev().peekable();
        let Some((latest, batch)) = first_pages.peek().copied() else { return Agreement::NoReadableReply };
        if list.rows.is_empty() {
            return match (list.says_empty, batch.is_empty) {
                (true, true) => Agreement::Exact(latest),
                (true, false) => Agreement::Foreign,
                (false, _) => Agreement::Loose,
            };
        }
        let is_sent = |row: &ShownRow| calls.readable().any(|(_, batch)| row.is_in(batch));
        if !list.rows.iter().all(is_sent) {
            return if list.rows.iter().any(is_sent) { Agreement::Contradicted } else { Agreement::Foreign };
        }
        let leads = |batch: &Batch| {
            let distinct = list.rows.iter().map(ShownRow::key).collect::<HashSet<_>>().len();
            !batch.is_empty && batch.ids.iter().take(distinct).all(|id| list.rows.iter().any(|row| row.may_be(id)))
        };
        match first_pages.find(|(_, batch)| leads(batch)) {
            Some((call, _)) if list.rows.iter().all(|row| self.is_up_to_date(row, seen, mark)) => {
                Agreement::Exact(call)
            }
            _ => Agreement::Loose,
        }
    }

    pub fn grounds(&self, list: &ListView, agreement: &Agreement<'_>, calls: &Calls<'_>, drawn: Drawn) -> Grounds {
        let novelty = self.novelty(list);
        // Another folder, tab or search has other rows, unless both have none.
        let must_differ = !self.change.may_look_the_same();
        let is_old_view = must_differ && novelty == Novelty::Same && !list.says_empty;
        // A request that we do not know, and that has failed, may have been for the new view's rows.
        let may_have_failed = must_differ && novelty != Novelty::Replaced && calls.iter().any(Call::has_failed);
        let grounds = match agreement {
            Agreement::Exact(call) => return self.by_exact_reply(call, novelty, list),
            _ if is_old_view => Never(OLD_ROWS),
            Agreement::Loose => self.by_loose_reply(novelty),
            // Mail that was pushed after the reply is not in it.
            Agreement::Contradicted if novelty != Novelty::Same => After(allowance::LATE_DRAWING, PARTLY_SENT),
            // A reply may spell its ids in a way that we do not know.
            Agreement::Foreign if novelty == Novelty::Replaced && !list.says_empty => {
                After(allowance::LATE_DRAWING, PARTLY_SENT)
            }
            Agreement::Contradicted | Agreement::Foreign => Never("the list does not show what the server has sent"),
            Agreement::NoReadableReply if may_have_failed => Never(OLD_ROWS),
            Agreement::NoReadableReply => self.by_drawing(novelty, list, drawn),
        };
        match grounds {
            After(..) if list.is_busy => After(allowance::NOTHING_MORE, "the list says that it is loading"),
            grounds => grounds,
        }
    }

    /// Rows that have hardly changed may agree with a reply because that was the old view's own.
    fn by_exact_reply(&self, call: &Call, novelty: Novelty, list: &ListView) -> Grounds {
        const AS_SENT: Reason = "the rows are those that the server has sent";
        const MAY_BE_OLD: Reason = "the rows are those of a reply, which may be the old view's";
        // A folder's rows can be a search's first results, and the page draws those in another form.
        let enters_search = self.is_search() && self.from.old_parameters.is_none_or(|old| old.query.is_none());
        match (novelty, self.is_surely_ours(call)) {
            _ if self.change.may_look_the_same() => After(0, AS_SENT),
            (Novelty::Replaced, _) | (Novelty::Shifted, true) => After(0, AS_SENT),
            (Novelty::Shifted, false) if list.is_busy => After(allowance::NOTHING_MORE, MAY_BE_OLD),
            (Novelty::Shifted, false) => After(allowance::LATE_DRAWING, MAY_BE_OLD),
            (Novelty::Same, true) => After(
                if enters_search { allowance::LATE_DRAWING } else { allowance::DRAWING },
                "the server has sent the same rows as the old view had",
            ),
            (Novelty::Same, false) if list.says_empty => After(allowance::LATE_DRAWING, MAY_BE_OLD),
            (Novelty::Same, false) => Never(OLD_ROWS),
        }
    }

    fn by_loose_reply(&self, novelty: Novelty) -> Grounds {
        // The page picks its own top results.
        let is_expected = novelty == Novelty::Replaced && self.is_search();
        let quiet = if is_expected { allowance::DRAWING } else { allowance::LATE_DRAWING };
        After(quiet, "the rows are among those sent, in another order or state")
    }

    fn by_drawing(&self, novelty: Novelty, list: &ListView, drawn: Drawn) -> Grounds {
        if novelty != Novelty::Replaced {
            let is_unasked = drawn == Drawn::Unanswered && self.change.may_look_the_same();
            let quiet = if is_unasked { allowance::LATE_REQUEST } else { allowance::LATE_DRAWING };
            return After(quiet, "the rows have hardly changed, and no reply can be read");
        }
        // A list can look empty just before its request leaves.
        if list.says_empty {
            let quiet = if drawn == Drawn::AfterReply { allowance::LATE_REQUEST } else { allowance::LATE_DRAWING };
            return After(quiet, "the list has become empty, and no reply can be read");
        }
        const UNASKED: Reason = "the rows are new, and no request has left";
        match drawn {
            Drawn::AfterReply => After(allowance::DRAWING, "the rows are new, and were drawn after the reply"),
            Drawn::BeforeReply => After(allowance::LATE_DRAWING, "the rows are new, but were drawn before the reply"),
            Drawn::Unanswered if self.from.expects_cache => After(0, "the rows are from the cache, as expected"),
            Drawn::Unanswered if self.change == Change::Load => After(allowance::LATE_REQUEST, UNASKED),
            Drawn::Unanswered => After(allowance::REQUEST, UNASKED),
        }
    }
}
