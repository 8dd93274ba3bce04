//! Scrolls down the message list until it has enough rows, or can prove that the list has ended.

#[cfg(test)]
mod cases;
mod gathered;
#[cfg(test)]
mod scripted;
mod server;
#[cfg(test)]
pub(super) mod simulation;

use std::rc::Rc;

pub use gathered::Gathered;
use server::Server;

use super::view::LIST;
use crate::{
    apps::decide::{
        Action, Call, Calls, Decision, Fail, Machine, Ms, Place, Reason, Regions, Replies, Rewind, Rewinding,
        ScrollRetry, ScrollStep, Seen, Step, Stillness, UNANSWERED, stale, wait_limit,
    },
    browser::{Mark, RequestKind, Scroll},
    error::Error,
    page::{
        Control, Scrolled, Snapshot,
        dates::Clock,
        mail::{ListView, ShownRow, name_rows},
        responses::{Batch, Parameters, Records, SentId},
    },
};

/// A search's reply begins with up to this many hits by relevance, which the page need not show.
pub const HITS_BY_RELEVANCE: usize = 7;
/// A list may number a toolbar and a header before its first row.
const HIGHEST_FIRST_INDEX: usize = 2;
const MOST_UNFOLD_CLICKS: u64 = 5;
/// For a list that is known to have more.
const MOST_WHEEL_TURNS: u64 = 3;

/// What is known of how the list that is showing was fetched.
#[derive(Clone, Default)]
pub struct Listed {
    pub is_search: bool,
    /// Its further requests begin after this.
    pub mark: Mark,
    pub parameters: Option<Parameters>,
    /// Whether the server has sent it just now. A cached list may have had changes pushed since.
    pub was_asked: bool,
    /// The replies from earlier visits to a cached list.
    pub earlier: Vec<Rc<Batch>>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum End {
    /// The caller wanted no more.
    Enough,
    Proven,
    /// The list stopped, and nothing says how long it is.
    Unproven,
    /// It stopped, though it has more.
    Stuck,
    /// The search service has refused its next page.
    Refused,
    /// The server's list changed under it, or has rows that the page left out.
    Changed,
}

impl End {
    fn reason(self) -> Reason {
        match self {
            Self::Enough => "we have enough",
            Self::Proven => "we have as many rows as there are",
            Self::Unproven => "the list has stopped, and nothing says how long it is",
            Self::Stuck => "the list has stopped, though it has more",
            Self::Refused => "the server refuses to send more",
            Self::Changed => "the server's list is not the page's",
        }
    }
}

pub struct Scanned {
    pub gathered: Gathered,
    pub end: End,
    /// The list as it was at its top.
    pub top: ListView,
    pub batches: Vec<Rc<Batch>>,
}

enum State {
    Rewinding(Rewind),
    Reading,
    /// Back to the top, for mail that came meanwhile and for the count that is shown there. `None` is an end still to be judged.
    Returning(Rewind, Option<End>),
}

/// Told of the rows so far each time that there are more.
type IsEnough<'a> = &'a mut dyn FnMut(&Gathered, &ListView, &Replies) -> bool;

pub struct Scan<'a> {
    listed: Listed,
    is_enough: IsEnough<'a>,
    state: State,
    gathered: Gathered,
    top: ListView,
    began: Ms,
    /// The page's count has gone down since the top.
    has_shrunk: bool,
    scroll_retry: ScrollRetry,
    was_at_end: bool,
    unfold_clicks: u64,
    stillness: Stillness<u64>,
}

fn changed() -> Fail {
    Fail(stale("the list changed while it was being read"), "the rows on screen do not continue those already read")
}

/// `None` once the list is at its top.
fn rewind<T>(rewind: &mut Rewind, seen: &Seen<'_, ListView>, still: Ms) -> Option<Decision<T>> {
    let list = seen.view;
    let Some(row) = list.rows.first().and_then(|row| row.scroll) else {
        let may_still_come = !list.has_content() && still <= wait_limit::LATE_DRAWING;
        return may_still_come.then_some(Ok(Step::Wait("the list shows no rows")));
    };
    let place = match (list.first_index, list.scrolled) {
        (Some(0), _) => Place::Beginning,
        (None, Some(Scrolled::Start | Scrolled::Fits)) if !rewind.has_scrolled() => Place::Beginning,
        (Some(index), _) if index > HIGHEST_FIRST_INDEX => Place::Elsewhere,
        (_, Some(Scrolled::Middle | Scrolled::End)) => Place::Elsewhere,
        _ => Place::Unknown,
    };
    match rewind.step(place, (row, Scroll::Start), still, seen) {
        Rewinding::Act(action) => Some(Ok(Step::Act(action))),
        Rewinding::Wait => Some(Ok(Step::Wait(Rewind::WAITING))),
        Rewinding::Stuck => Some(Err(Fail(stale("the list cannot be scrolled to its top"), Rewind::WAITING))),
        Rewinding::There => None,
    }
}

impl<'a> Scan<'a> {
    pub fn new(listed: Listed, is_enough: IsEnough<'a>) -> Self {
        Self {
            listed,
            is_enough,
            state: State::Rewinding(Rewind::default()),
            gathered: Gathered::default(),
            top: ListView::default(),
            began: 0,
            has_shrunk: false,
            scroll_retry: ScrollRetry::default(),
            was_at_end: false,
            unfold_clicks: 0,
            stillness: Stillness::default(),
        }
    }

    /// The search service answers so when it is asked for results beyond its cap.
    fn is_refusal(&self, call: &Call) -> bool {
        let status = call.reply.as_ref().and_then(|reply| reply.status);
        self.listed.is_search && call.parameters.is_continuation && status == Some(400)
    }

    fn calls<'r>(&self, replies: &'r Replies) -> Calls<'r> {
        let first = if self.listed.is_search { RequestKind::Search } else { RequestKind::StartUp };
        let calls = replies.since(self.listed.mark, &[first, RequestKind::List]);
        calls.only(|call| self.listed.parameters.as_ref().is_none_or(|own| !own.differs_from(&call.parameters)))
    }

    /// A reply is this list's if it has a row of it. `shown` are the rows that have yet to be gathered.
    fn server(&self, calls: &Calls<'_>, shown: &[ShownRow]) -> Server {
        let is_ours =
            |batch: &Batch| batch.ids.iter().any(|id| self.gathered.has(id) || shown.iter().any(|row| row.may_be(id)));
        let mut server = Server { batches: self.listed.earlier.clone(), has_shifted: false };
        for (call, batch) in calls.readable().filter(|(_, batch)| is_ours(batch)) {
            let has_shifted = |earlier: &Rc<Batch>| match (earlier.ids.last(), call.parameters.seeks) {
                // Such a page always begins with the last row again, so only its place in the list tells.
                (last, true) => {
                    let start = batch.end.map(|end| end.saturating_sub(batch.ids.len() as u64));
                    last == batch.ids.first() && start.zip(earlier.end).is_some_and(|(start, end)| start >= end)
                }
                (last, false) => batch.has_more.is_none() && last.is_some_and(|last| batch.ids.contains(last)),
            };
            let is_later_page = !self.listed.is_search && call.parameters.is_continuation;
            server.has_shifted |= is_later_page && server.batches.last().is_some_and(has_shifted);
            server.batches.push(batch.clone());
        }
        server
    }

    /// A cached list may have had rows pushed out of it since its replies, which its count then shows.
    fn may_be_held_to(&self, server: &Server) -> bool {
        let with_pushed = server.totals().max().map(|total| total as usize + server.unsent(&self.gathered.rows));
        self.listed.was_asked || self.top.size.zip(with_pushed).is_none_or(|(size, sent)| size >= sent)
    }

    /// Whether a row that the server sent lies before the last one that we have, and is not among them.
    fn has_skipped(&self, server: &Server, records: &Records) -> bool {
        let mut sent: Vec<_> = server.batches.iter().flat_map(|batch| &batch.ids).collect();
        let by_date = sent.split_off(if self.listed.is_search { HITS_BY_RELEVANCE.min(sent.len()) } else { 0 });
        let Some(last) = self.gathered.rows.last().filter(|_| self.may_be_held_to(server)) else { return false };
        let reached = by_date.iter().position(|id| last.may_be(id));
        // A hit by relevance has its place by its time, which may be beyond where we have come.
        let time_of = |id: &str| records.rows(id).last()?.received_at;
        let is_passed = |id: &SentId| {
            let times = id.spellings().find_map(time_of).zip(last.possible_ids().find_map(time_of));
            times.is_none_or(|(own, last)| own > last)
        };
        let is_below_top_results = self.gathered.rows.len() > self.gathered.top_results();
        let passed_hits = sent.iter().filter(|id| is_below_top_results && is_passed(id));
        by_date[..reached.unwrap_or(0)].iter().chain(passed_hits).any(|id| !self.gathered.has(id))
    }

    fn has_every_row(&self, server: &Server) -> bool {
        server.has_sent_last_page() && self.has_every_sent_row(server)
    }

    fn has_every_sent_row(&self, server: &Server) -> bool {
        server.batches.iter().rev().flat_map(|batch| &batch.ids).all(|id| self.gathered.has(id))
    }

    /// How many rows there are said to be. The page's count follows what is pushed, and a search's total is an estimate.
    fn expected(&self, server: &Server) -> Option<usize> {
        let with_pushed = |first: u64| first as usize + server.unsent(&self.gathered.rows);
        let sent = server.total().max(server.totals().next().filter(|_| !self.listed.is_search).map(with_pushed));
        if self.listed.was_asked || self.gathered.has_shifted {
            self.top.size.max(sent)
        } else {
            self.top.size.or(sent)
        }
    }

    /// How many of `new` to take now. A hole is a row that is still loading, unless it stays, as an advertisement does.
    /// A row that the reply does not have at that place is of the old list, unless it stays, as pushed mail does.
    fn takeable(&self, new: &[ShownRow], server: &Server, quiet: Ms, now: Ms) -> usize {
        let sent =
            server.batches.first().filter(|_| self.listed.was_asked && now - self.began < wait_limit::LATE_DRAWING);
        let is_unexpected = |at: usize, row: &ShownRow| {
            let Some((batch, id)) = sent.and_then(|batch| Some((batch, batch.ids.get(self.gathered.rows.len() + at)?)))
            else {
                return false;
            };
            let is_below_first_screen = !self.gathered.rows.is_empty() && !self.gathered.has_shifted;
            is_below_first_screen
                && if self.listed.is_search {
                    !server.batches.iter().any(|batch| row.is_in(batch)) && batch.has_more != Some(true)
                } else {
                    !row.may_be(id)
                }
        };
        let is_held = |(at, row): &(usize, &ShownRow)| {
            let awaits_its_record = row.possible_ids().next().is_none() && quiet < wait_limit::DRAWING;
            (row.follows_hole && quiet < wait_limit::AFTER_WHEEL) || awaits_its_record || is_unexpected(*at, row)
        };
        new.iter().enumerate().find(is_held).map_or(new.len(), |(at, _)| at)
    }

    fn unfold_group(&mut self, header: Control, quiet: Ms) -> Decision<Scanned> {
        const FOLDED: Reason = "a group is folded";
        if self.unfold_clicks >= MOST_UNFOLD_CLICKS {
            return Err(Fail(Error::ui_changed("a folded group of the list does not open"), FOLDED));
        }
        // A second click would fold a group that was only slow, so each gets time to show.
        if self.unfold_clicks > 0 && quiet <= wait_limit::AFTER_WHEEL * self.unfold_clicks {
            return Ok(Step::Wait(FOLDED));
        }
        self.unfold_clicks += 1;
        Ok(Step::Act(Action::Click(header)))
    }

    fn read_on(&mut self, seen: &Seen<'_, ListView>, still: Ms) -> Decision<Scanned> {
        let list = seen.view;
        let is_refused = self.calls(seen.replies).last().is_some_and(|call| self.is_refusal(call));
        let calls = self.calls(seen.replies).only(|call| !self.is_refusal(call));
        calls.check(seen.now)?;
        let quiet = calls.quiet(still, seen.now);
        if still == 0 && !seen.has_acted {
            self.unfold_clicks = 0;
        }
        if let Some(header) = list.folded_group {
            return self.unfold_group(header, quiet);
        }
        if list.says_empty && self.gathered.rows.is_empty() {
            return Ok(self.finish(End::Proven, seen));
        }
        self.has_shrunk |= list.size.zip(self.top.size).is_some_and(|(now, first)| now < first);
        let joined = self.gathered.join(&list.rows);
        let new = joined.map_or(&[][..], |from| &list.rows[from..]);
        let server = self.server(&calls, new);
        let taken = self.takeable(new, &server, quiet, seen.now);
        self.gathered.extend(&new[..taken]);
        // What is added beyond the screen shows only in the scroller.
        let is_at_end = matches!(list.scrolled, Some(Scrolled::End | Scrolled::Fits));
        let has_lengthened = std::mem::replace(&mut self.was_at_end, is_at_end) && !is_at_end;
        if taken > 0 || has_lengthened {
            self.scroll_retry = ScrollRetry::default();
        }
        // Ids repeat with conversation view off, so having them all is not yet having every row.
        // A search's total counts messages, and so says nothing of its rows.
        let total = if self.listed.is_search { Some(server.entries()) } else { server.total() };
        let is_counted =
            total.is_none_or(|total| self.gathered.rows.len() >= total) || (is_at_end && !server.ends_with_repeat());
        if taken == new.len() && is_counted && self.has_every_row(&server) {
            return self.end(Some(End::Proven), &server, seen);
        }
        if taken > 0 && (self.is_enough)(&self.gathered, list, seen.replies) {
            return self.end(Some(End::Enough), &server, seen);
        }
        if is_refused && taken == new.len() && self.has_every_sent_row(&server) {
            return self.end(Some(End::Refused), &server, seen);
        }
        let Some(last) = list.rows.last().and_then(|row| row.scroll).filter(|_| taken == new.len()) else {
            let is_hopeless = quiet > wait_limit::NOTHING_MORE;
            return if is_hopeless {
                Err(changed())
            } else {
                Ok(Step::Wait("the next row is missing, or not as sent"))
            };
        };
        let expects_more = taken > 0 || list.is_busy || joined.is_none() || self.is_short(list, &server);
        let way = (last, if joined.is_some() { Scroll::Past } else { Scroll::Back });
        let waiting = if calls.is_unsettled() { UNANSWERED } else { ScrollRetry::WAITING };
        let needed = match (list.is_busy, expects_more) {
            (true, _) => wait_limit::SLOW_VIEW,
            (false, true) => wait_limit::LATE_DRAWING,
            (false, false) => wait_limit::AFTER_WHEEL,
        };
        match self.scroll_retry.climb(way, if expects_more { MOST_WHEEL_TURNS } else { 1 }, quiet, seen) {
            ScrollStep::Act(action) => return Ok(Step::Act(action)),
            ScrollStep::Spent(quiet) if quiet > needed => {}
            ScrollStep::Spent(_) | ScrollStep::Wait => return Ok(Step::Wait(waiting)),
        }
        if joined.is_none() {
            return Err(changed());
        }
        self.end(list.is_busy.then_some(End::Stuck), &server, seen)
    }

    /// Whether a count, a reply or a full screen says that there may be more.
    fn is_short(&self, list: &ListView, server: &Server) -> bool {
        let by_count = |expected| self.gathered.rows.len() - self.gathered.top_results() < expected;
        let may_have_more = self.expected(server).map_or(list.scrolled != Some(Scrolled::Fits), by_count);
        (may_have_more || server.promises_more()) && !self.has_every_row(server)
    }

    fn end(&mut self, end: Option<End>, server: &Server, seen: &Seen<'_, ListView>) -> Decision<Scanned> {
        let has_grown = server.totals().next() < server.totals().last();
        // Without numbers, rows can shift unseen.
        let may_have_shifted = self.top.first_index.is_none() && self.gathered.rows.len() > self.top.rows.len();
        let top_may_differ =
            may_have_shifted || self.gathered.has_shifted || server.has_shifted || has_grown || end.is_none();
        self.state = State::Returning(Rewind::default(), end);
        if top_may_differ { self.decide(seen) } else { Ok(self.judge(end, 0, seen)) }
    }

    fn judge(&mut self, end: Option<End>, newcomers: usize, seen: &Seen<'_, ListView>) -> Step<Scanned> {
        let calls = self.calls(seen.replies);
        let server = self.server(&calls, &[]);
        let count = self.gathered.distinct().len();
        // A removal above makes the next page skip a row. With push dead, the page never shows what came in above.
        let fetched = calls.readable().filter(|(call, _)| self.listed.was_asked || call.parameters.is_continuation);
        let since_first_page =
            if self.listed.was_asked { 0 } else { server.batches.len().saturating_sub(fetched.count() + 1) };
        let has_shrunk =
            !self.listed.is_search && (self.has_shrunk || !server.totals().skip(since_first_page).is_sorted());
        let lacks_newcomers = server.has_shifted && newcomers == 0 && server.unsent(&self.gathered.rows) == 0;
        // A search's count may be of messages, or include its top results, so having fewer rows says nothing.
        let may_have_ended = self.listed.is_search && self.was_at_end && !calls.iter().any(Call::has_failed);
        let lacks_twin = !self.listed.is_search
            && self.may_be_held_to(&server)
            && server.has_more_twins_than(&self.gathered.rows, end != Some(End::Enough) && self.has_every_row(&server));
        let end = match (end, self.expected(&server)) {
            _ if has_shrunk || lacks_newcomers || lacks_twin || self.has_skipped(&server, &seen.replies.records) => {
                End::Changed
            }
            (Some(end), _) => end,
            _ if self.has_every_row(&server) => End::Proven,
            _ if server.promises_more() => End::Stuck,
            (None, Some(expected)) if count >= expected => End::Proven,
            (None, Some(_)) if may_have_ended => End::Unproven,
            (None, Some(_)) => End::Stuck,
            (None, None) => End::Unproven,
        };
        self.finish(end, seen)
    }

    fn finish(&mut self, end: End, seen: &Seen<'_, ListView>) -> Step<Scanned> {
        let batches = self.server(&self.calls(seen.replies), &[]).batches;
        Step::Done(
            Scanned { gathered: std::mem::take(&mut self.gathered), end, top: std::mem::take(&mut self.top), batches },
            end.reason(),
        )
    }
}

impl Machine for Scan<'_> {
    type View = ListView;
    type Output = Scanned;

    fn goal(&self) -> &'static str {
        "more of the list"
    }

    fn regions(&self) -> Regions {
        LIST
    }

    fn read(&self, page: &Snapshot) -> ListView {
        ListView::read(page).unwrap_or_default()
    }

    fn identify(list: &mut ListView, records: &Records, clock: &Clock) {
        name_rows(&mut list.rows, records, clock);
    }

    fn decide(&mut self, seen: &Seen<'_, ListView>) -> Decision<Scanned> {
        let list = seen.view;
        let still = self.stillness.observe(&list.signature(), seen.now);
        if let State::Rewinding(state) | State::Returning(state, _) = &mut self.state
            && let Some(decision) = rewind(state, seen, still)
        {
            return decision;
        }
        match self.state {
            State::Reading => self.read_on(seen, still),
            State::Rewinding(_) => {
                (self.state, self.top, self.began) = (State::Reading, list.clone(), seen.now);
                self.read_on(seen, still)
            }
            State::Returning(_, end) => {
                let (had, newcomers) = (self.gathered.rows.len(), self.gathered.add_newcomers(&list.rows));
                if newcomers > 0 && newcomers == list.rows.len() {
                    let error = stale("too much mail came while the list was being read");
                    return Err(Fail(error, "every row at the top is new"));
                }
                // A page of rows that was sent before the new mail can put the old count back.
                let grown = self.top.size.map(|size| size + self.gathered.rows.len().saturating_sub(had));
                self.top.size = list.size.max(grown);
                Ok(self.judge(end, newcomers, seen))
            }
        }
    }

    fn progress(&self) -> Option<String> {
        (!self.gathered.rows.is_empty()).then(|| format!("Read {} rows", self.gathered.rows.len()))
    }
}
