//! Decides whether the rows on screen belong to the new view, from how they differ from the old rows and how they agree
//! with the server's reply.

use std::{collections::HashSet, rc::Rc};

use super::{
    owner::{Owner, owner_of},
    route::{Change, Departure, Destination, Proof},
};
use crate::{
    apps::{
        decide::{
            Call, Calls, Drawn,
            Evidence::{self, After, Never},
            Reason, Seen, wait_limit,
        },
        mail::{scan::HITS_BY_RELEVANCE, view::MailView},
    },
    browser::{Mark, RequestKind},
    page::{
        Scrolled,
        mail::{ListView, ShownRow, record_of},
        responses::Batch,
    },
};

const PARTLY_SENT: Reason = "the rows have changed, but not all are in the reply";
const OLD_ROWS: Reason = "the list still shows the old rows";
const NOT_AS_SENT: Reason = "the list does not show what the server has sent";
/// How much new mail can be pushed into a list while it changes.
const MOST_PUSHED: usize = 3;

/// How the rows on screen compare with those that were there before.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Novelty {
    Same,
    /// No more than new mail in the old view could explain.
    Shifted,
    Replaced,
}

/// How they compare with what the server has just sent.
#[derive(Clone, Copy, PartialEq)]
enum Agreement {
    /// They are the start of the reply.
    Exact,
    /// They are its first few, and the page has room for more.
    Partial,
    /// The same mail, in an order or a state of the page's own, or with pushed mail among it.
    Loose,
    /// Some are in no reply.
    Contradicted,
    /// None is in any reply.
    Foreign,
}

/// Whether the page can be taken as it is, and on what.
pub struct Finding<'a> {
    pub evidence: Evidence,
    pub proof: Proof,
    /// The request for the view's first page.
    pub call: Option<&'a Call>,
}

pub struct SwitchEvidence<'a> {
    pub change: Change,
    pub destination: Destination<'a>,
    pub from: Departure<'a>,
    /// The signature and the ids of the rows that were on screen at the click.
    before: Option<(u64, Vec<String>)>,
}

/// Whether these rows are the first of a reply, in any order.
fn lead(rows: &[&ShownRow], batch: &Batch) -> bool {
    let distinct = rows.iter().map(|row| row.key()).collect::<HashSet<_>>().len();
    !batch.is_empty && batch.ids.iter().take(distinct).all(|id| rows.iter().any(|row| row.may_be(id)))
}

fn is_still_filling(list: &ListView, batch: &Batch) -> bool {
    let has_room = list.rows.len() == 1 || list.scrolled == Some(Scrolled::Fits);
    has_room && list.folded_group.is_none() && batch.ids.iter().any(|id| !list.rows.iter().any(|row| row.may_be(id)))
}

/// Whether a search has sent a result that the page would show by now, and does not.
fn lacks_a_result(list: &ListView, batch: &Batch) -> bool {
    let is_shown = |id| list.rows.iter().any(|row| row.may_be(id));
    let by_date = batch.ids.get(HITS_BY_RELEVANCE..).unwrap_or_default();
    let reached = list.rows.last().and_then(|last| by_date.iter().position(|id| last.may_be(id)));
    is_still_filling(list, batch) || !by_date[..reached.unwrap_or(0)].iter().all(is_shown)
}

impl<'a> SwitchEvidence<'a> {
    pub fn new(change: Change, destination: Destination<'a>, from: Departure<'a>) -> Self {
        Self { change, destination, from, before: None }
    }

    pub fn note_old_rows(&mut self, list: &ListView) {
        self.before = Some((list.signature(), list.rows.iter().map(|row| row.key().to_owned()).collect()));
    }

    fn is_search(&self) -> bool {
        matches!(self.destination, Destination::Results(_) | Destination::Linked(..))
    }

    fn novelty(&self, list: &ListView) -> Novelty {
        let keys: Vec<_> = list.rows.iter().map(ShownRow::key).collect();
        let compare = |old: &[String]| {
            let kept = keys.iter().filter(|key| old.iter().any(|old| old == *key)).count();
            let is_mostly_kept =
                (kept > 0 || old.is_empty()) && old.len() <= kept + MOST_PUSHED && keys.len() <= kept + MOST_PUSHED;
            // A list draws one row, and then the rest. So it can grow without being another.
            let has_filled_up = !old.is_empty() && keys.len() > old.len() && keys[..old.len()] == *old;
            match has_filled_up {
                true => Novelty::Same,
                false if is_mostly_kept || (!old.is_empty() && kept >= old.len()) => Novelty::Shifted,
                false => Novelty::Replaced,
            }
        };
        let is_unchanged = self.before.as_ref().is_some_and(|(signature, _)| list.signature() == *signature);
        if is_unchanged || (!keys.is_empty() && keys == self.from.old_top) {
            return Novelty::Same;
        }
        let old_top = Some(self.from.old_top).filter(|top| !top.is_empty());
        let at_click = self.before.as_ref().map(|(_, shown)| shown.as_slice());
        at_click.into_iter().chain(old_top).map(compare).min().unwrap_or(Novelty::Replaced)
    }

    fn owner(&self, call: &Call, seen: &Seen<'_, MailView>) -> Owner {
        owner_of(call, (self.change, self.destination), &self.from, &seen.replies.records.account)
    }

    /// The requests that may be the new view's. Once one surely is, those that may be another's no longer count.
    pub fn calls<'c>(&self, seen: &Seen<'c, MailView>, mark: Mark) -> Calls<'c> {
        let calls = seen.replies.since(mark, self.change.kinds());
        let is_our_first = |call: &Call| !call.parameters.is_continuation && self.owner(call, seen) == Owner::Ours;
        let has_ours = calls.iter().any(is_our_first);
        calls.only(|call| match self.owner(call, seen) {
            Owner::Ours => true,
            Owner::Unknown => !has_ours,
            Owner::Another => false,
        })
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

    fn agreement<'c>(&self, seen: &Seen<'_, MailView>, calls: &Calls<'c>, mark: Mark) -> Option<(Agreement, &'c Call)> {
        let list = &seen.view.list;
        let first_pages: Vec<_> = calls.readable().filter(|(call, _)| !call.parameters.is_continuation).rev().collect();
        let (latest, batch) = first_pages.first().copied()?;
        if list.rows.is_empty() {
            let agreement = match (list.says_empty, batch.is_empty) {
                (true, true) => Agreement::Exact,
                (true, false) => Agreement::Foreign,
                (false, _) => Agreement::Loose,
            };
            return Some((agreement, latest));
        }
        let sent: Vec<_> = list.rows.iter().filter(|row| calls.readable().any(|(_, batch)| row.is_in(batch))).collect();
        let unsent = list.rows.iter().filter(|row| !row.is_nudged()).count().saturating_sub(sent.len());
        let led = first_pages.iter().find(|(_, batch)| lead(&sent, batch));
        let is_up_to_date = list.rows.iter().all(|row| self.is_up_to_date(row, seen, mark));
        // Pushed mail is new, so a row that was there at the click and is in no reply is not that.
        let was_there =
            |row: &ShownRow| self.before.as_ref().is_some_and(|(_, keys)| keys.iter().any(|key| key == row.key()));
        let has_row_that_has_gone =
            list.rows.iter().any(|row| was_there(row) && !row.is_nudged() && !sent.contains(&row));
        let agreement = match led {
            _ if sent.is_empty() => Agreement::Foreign,
            Some((_, batch)) if unsent == 0 && is_still_filling(list, batch) => Agreement::Partial,
            Some(_) if unsent == 0 && is_up_to_date => Agreement::Exact,
            Some(_) if unsent <= MOST_PUSHED.min(sent.len()) && !has_row_that_has_gone => Agreement::Loose,
            None if unsent == 0 => Agreement::Loose,
            _ => Agreement::Contradicted,
        };
        // A search can ask for files or people beside its mail.
        let with_a_row = || first_pages.iter().find(|(_, batch)| sent.iter().any(|row| row.is_in(batch)));
        Some((agreement, led.filter(|_| !sent.is_empty()).or_else(with_a_row).map_or(latest, |(call, _)| call)))
    }

    pub fn find<'c>(&self, seen: &Seen<'c, MailView>, calls: &Calls<'c>, mark: Mark, drawn: Drawn) -> Finding<'c> {
        let list = &seen.view.list;
        let novelty = self.novelty(list);
        let mut finding = match self.agreement(seen, calls, mark) {
            Some((Agreement::Exact, call)) => return self.by_exact_reply(call, novelty, seen),
            Some((agreement, call)) => self.by_other_reply(agreement, call, novelty, seen),
            None => self.without_reply(calls, novelty, drawn, seen),
        };
        if list.is_busy && matches!(finding.evidence, After(..)) {
            finding.evidence = After(wait_limit::NOTHING_MORE, "the list says that it is loading");
        }
        finding
    }

    /// Another folder, tab or search has other rows, unless both have none.
    fn is_old_view(&self, novelty: Novelty, list: &ListView) -> bool {
        !self.change.may_look_the_same() && novelty == Novelty::Same && !list.says_empty
    }

    /// Rows that have hardly changed may agree with a reply because that was the old view's own.
    fn by_exact_reply<'c>(&self, call: &'c Call, novelty: Novelty, seen: &Seen<'_, MailView>) -> Finding<'c> {
        const MAY_BE_OLD: Reason = "the rows are those of a reply, which may be the old view's";
        // A folder's rows can be a search's first results, and the page draws those in another form.
        let enters_search = self.is_search() && self.from.old_parameters.is_none_or(|old| old.query.is_none());
        let is_ours = self.owner(call, seen) == Owner::Ours || self.change.may_look_the_same();
        let list = &seen.view.list;
        let (evidence, proof) = match (novelty, is_ours) {
            (Novelty::Same, true) if !self.change.may_look_the_same() => {
                let quiet = if enters_search { wait_limit::LATE_DRAWING } else { wait_limit::DRAWING };
                (After(quiet, "the server has sent the same rows as the old view had"), Proof::Reply)
            }
            (Novelty::Replaced, _) | (_, true) => {
                (After(0, "the rows are those that the server has sent"), Proof::Reply)
            }
            _ if self.is_old_view(novelty, list) => (Never(OLD_ROWS), Proof::Nothing),
            _ if list.is_busy => (After(wait_limit::NOTHING_MORE, MAY_BE_OLD), Proof::Nothing),
            _ => (After(wait_limit::LATE_DRAWING, MAY_BE_OLD), Proof::Nothing),
        };
        Finding { evidence, proof, call: Some(call) }
    }

    fn by_other_reply<'c>(
        &self,
        agreement: Agreement,
        call: &'c Call,
        novelty: Novelty,
        seen: &Seen<'_, MailView>,
    ) -> Finding<'c> {
        const LOOSE: Reason = "the rows are among those sent, in another order or state";
        let (list, is_replaced) = (&seen.view.list, novelty == Novelty::Replaced);
        let is_ours = self.owner(call, seen) == Owner::Ours;
        let by_reply = if is_ours || is_replaced { Proof::Reply } else { Proof::Nothing };
        // A search in other folders, or without correction, can find just what the last one did.
        let repeats_results = self.is_search()
            && self.from.old_parameters.is_some_and(|old| old.query.is_some())
            && call.batch().is_some_and(|batch| !lacks_a_result(list, batch));
        let (evidence, proof) = match agreement {
            Agreement::Loose if is_ours && repeats_results && !is_replaced => {
                (After(wait_limit::LATE_DRAWING, LOOSE), by_reply)
            }
            _ if self.is_old_view(novelty, list) => (Never(OLD_ROWS), Proof::Nothing),
            Agreement::Exact | Agreement::Partial => {
                let quiet = if is_replaced { wait_limit::DRAWING } else { wait_limit::LATE_DRAWING };
                (After(quiet, "the list has only the first rows that were sent"), by_reply)
            }
            // The page picks its own top results.
            Agreement::Loose if is_replaced && self.is_search() => (After(wait_limit::DRAWING, LOOSE), by_reply),
            Agreement::Loose => (After(wait_limit::LATE_DRAWING, LOOSE), by_reply),
            // A reply may spell its ids in a way that we do not know, and mail can go as it is sent.
            Agreement::Contradicted | Agreement::Foreign if is_replaced && !list.says_empty => {
                (After(wait_limit::LATE_DRAWING, PARTLY_SENT), Proof::Nothing)
            }
            Agreement::Contradicted | Agreement::Foreign => (Never(NOT_AS_SENT), Proof::Nothing),
        };
        Finding { evidence, proof, call: Some(call) }
    }

    /// The reply that a view from the cache was drawn from. Mail may have been pushed into it, or out of it, since.
    fn earlier_reply<'c>(&self, novelty: Novelty, seen: &Seen<'c, MailView>) -> Option<&'c Call> {
        let list = &seen.view.list;
        let is_its = |call: &Call, batch: &Rc<Batch>| {
            let sent: Vec<_> = list.rows.iter().filter(|row| row.is_in(batch)).collect();
            let is_mostly_sent = list.rows.len() - sent.len() <= MOST_PUSHED.min(sent.len());
            let was_its_before = self.from.earlier_page.is_some_and(|page| Rc::ptr_eq(page, batch));
            // Only the same words will do, since any earlier search would pass for ours, reworded.
            let by_request = match self.destination {
                Destination::Results(query) | Destination::Linked(query, _) => {
                    if call.parameters.query == Some(query.to_lowercase()) { Owner::Ours } else { Owner::Another }
                }
                _ => self.owner(call, seen),
            };
            match (if was_its_before { Owner::Ours } else { by_request }, novelty) {
                (Owner::Ours, _) if list.says_empty => batch.is_empty,
                (Owner::Ours | Owner::Unknown, Novelty::Replaced) => is_mostly_sent && !sent.is_empty(),
                (Owner::Ours, _) => sent.len() == list.rows.len() && lead(&sent, batch),
                _ => false,
            }
        };
        let calls =
            seen.replies.exactly(self.from.load_mark, &[RequestKind::StartUp, RequestKind::List, RequestKind::Search]);
        let mut first_pages = calls.readable().filter(|(call, _)| !call.parameters.is_continuation);
        first_pages.rfind(|(call, batch)| is_its(call, batch)).map(|(call, _)| call)
    }

    fn without_reply<'c>(
        &self,
        calls: &Calls<'c>,
        novelty: Novelty,
        drawn: Drawn,
        seen: &Seen<'c, MailView>,
    ) -> Finding<'c> {
        let list = &seen.view.list;
        // A request that we do not know, and that has failed, may have been for the new view's rows.
        let may_have_failed =
            !self.change.may_look_the_same() && novelty != Novelty::Replaced && calls.iter().any(Call::has_failed);
        let has_kept_its_rows = novelty == Novelty::Same || (novelty == Novelty::Shifted && !list.says_empty);
        let earlier = self.earlier_reply(novelty, seen);
        // A cached folder can begin with the old view's only row. It then looks like that view filling up.
        let fills_our_folder = |call: &Call| {
            let is_ours = self.from.folder_id.is_some_and(|id| call.parameters.folder.as_deref() == Some(id));
            is_ours && call.batch().is_some_and(|batch| !is_still_filling(list, batch))
        };
        let is_old_view =
            may_have_failed || (self.is_old_view(novelty, list) && !earlier.is_some_and(fills_our_folder));
        let proof = match earlier {
            Some(_) => Proof::EarlierReply,
            None if self.change.may_look_the_same() && has_kept_its_rows => {
                self.from.old_proof.min(Proof::EarlierReply)
            }
            None if novelty == Novelty::Replaced && !list.says_empty => Proof::NewRows,
            None => Proof::Nothing,
        };
        Finding {
            evidence: if is_old_view { Never(OLD_ROWS) } else { self.by_drawing(novelty, list, drawn) },
            proof,
            call: earlier
                .or_else(|| calls.iter().rfind(|call| call.kind.is_data() && !call.parameters.is_continuation)),
        }
    }

    fn by_drawing(&self, novelty: Novelty, list: &ListView, drawn: Drawn) -> Evidence {
        if novelty != Novelty::Replaced {
            let is_unasked = drawn == Drawn::Unanswered && self.change.may_look_the_same();
            let quiet = if is_unasked { wait_limit::LATE_REQUEST } else { wait_limit::LATE_DRAWING };
            return After(quiet, "the rows have hardly changed, and no reply can be read");
        }
        // A list can look empty just before its request leaves.
        if list.says_empty {
            let quiet = if drawn == Drawn::AfterReply { wait_limit::LATE_REQUEST } else { wait_limit::LATE_DRAWING };
            return After(quiet, "the list has become empty, and no reply can be read");
        }
        const UNASKED: Reason = "the rows are new, and no request has left";
        match drawn {
            Drawn::AfterReply => After(wait_limit::DRAWING, "the rows are new, and were drawn after the reply"),
            Drawn::BeforeReply => After(wait_limit::LATE_DRAWING, "the rows are new, but were drawn before the reply"),
            Drawn::Unanswered if self.from.expects_cache => After(0, "the rows are from the cache, as expected"),
            Drawn::Unanswered if self.change == Change::Load => After(wait_limit::LATE_REQUEST, UNASKED),
            Drawn::Unanswered => After(wait_limit::REQUEST, UNASKED),
        }
    }
}
