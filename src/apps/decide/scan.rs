//! Reads the message list from its top, until there is enough or to an end that it can prove.

use std::{collections::HashSet, rc::Rc};

use super::{
    Action, Gathered, Machine, Ms, Regions, Replies, Seen, Step, allowance,
    pace::Stillness,
    replies::{Calls, stale},
    seek::{LIST, Rewind},
};
use crate::{
    browser::{Mark, RequestKind, Scroll},
    error::{Error, Result},
    page::{
        Scrolled, Snapshot,
        dates::Clock,
        mail::{ListView, ShownRow, name_rows},
        responses::{Batch, Question, Records},
    },
};

/// What is known of how the list that is showing was fetched.
#[derive(Clone, Default)]
pub struct Listed {
    pub is_search: bool,
    /// Its further requests begin after this.
    pub mark: Mark,
    pub question: Option<Question>,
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
    /// The server's list changed under it, or has rows that the page left out.
    Changed,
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
    wheel_turns: u64,
    unfold_clicks: u64,
    stillness: Stillness<u64>,
}

/// What the replies say of the whole list.
struct Server {
    batches: Vec<Rc<Batch>>,
    /// A later page repeated a row, so something has come in above it.
    has_shifted: bool,
}

impl Server {
    fn total(&self) -> Option<usize> {
        self.batches.last()?.total.map(|total| total as usize)
    }

    fn has_sent_all(&self) -> bool {
        let sent = || {
            self.batches
                .iter()
                .flat_map(|batch| &batch.ids)
                .filter_map(|id| id.spellings().next())
                .collect::<HashSet<_>>()
                .len()
        };
        let said = self.batches.last().and_then(|batch| batch.has_more);
        said.map_or_else(|| self.total().is_some_and(|total| sent() >= total), |has_more| !has_more)
    }

    fn totals(&self) -> impl Iterator<Item = u64> {
        self.batches.iter().filter_map(|batch| batch.total)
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
            wheel_turns: 0,
            unfold_clicks: 0,
            stillness: Stillness::default(),
        }
    }

    fn calls<'r>(&self, replies: &'r Replies) -> Calls<'r> {
        let first = if self.listed.is_search { RequestKind::Search } else { RequestKind::StartUp };
        let calls = replies.since(self.listed.mark, &[first, RequestKind::List]);
        calls.only(|call| self.listed.question.as_ref().is_none_or(|own| !own.differs_from(&call.question)))
    }

    /// A reply is this list's if it has a row of it. `shown` are the rows that have yet to be gathered.
    fn server(&self, calls: &Calls<'_>, shown: &[ShownRow]) -> Server {
        let is_ours =
            |batch: &Batch| batch.ids.iter().any(|id| self.gathered.has(id) || shown.iter().any(|row| row.may_be(id)));
        let mut server = Server { batches: self.listed.earlier.clone(), has_shifted: false };
        for (call, batch) in calls.readable().filter(|(_, batch)| is_ours(batch)) {
            let repeats = |earlier: &Rc<Batch>| earlier.ids.last().is_some_and(|last| batch.ids.contains(last));
            let lists_threads = !self.listed.is_search && batch.has_more.is_none();
            server.has_shifted |=
                lists_threads && call.question.is_continuation && server.batches.last().is_some_and(repeats);
            server.batches.push(batch.clone());
        }
        server
    }

    /// Whether a row that the server sent lies before the last one that we have, and is not among them.
    fn has_skipped(&self, server: &Server) -> bool {
        // A search's reply begins with hits by relevance, which the page need not show.
        let excused = if self.listed.is_search { 7 } else { 0 };
        let sent: Vec<_> = server.batches.iter().flat_map(|batch| &batch.ids).skip(excused).collect();
        let reached = self.gathered.rows.last().and_then(|last| sent.iter().position(|id| last.may_be(id)));
        self.listed.was_asked && sent[..reached.unwrap_or(0)].iter().any(|id| !self.gathered.has(id))
    }

    fn has_all_sent(&self, server: &Server) -> bool {
        server.has_sent_all()
            && server.batches.iter().rev().flat_map(|batch| &batch.ids).all(|id| self.gathered.has(id))
    }

    /// How many rows there are said to be. The page's count follows what is pushed, and a search's total is an estimate.
    fn expected(&self, server: &Server) -> Option<usize> {
        let is_pushed = |row: &&ShownRow| !server.batches.iter().any(|batch| row.is_in(batch));
        let with_pushed = |first: u64| first as usize + self.gathered.rows.iter().filter(is_pushed).count();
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
            server.batches.first().filter(|_| self.listed.was_asked && now - self.began < allowance::LATE_DRAWING);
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
            let awaits_its_record = row.possible_ids().next().is_none() && quiet < allowance::DRAWING;
            (row.follows_hole && quiet < allowance::AFTER_WHEEL) || awaits_its_record || is_unexpected(*at, row)
        };
        new.iter().enumerate().find(is_held).map_or(new.len(), |(at, _)| at)
    }

    fn unfold_group(&mut self, list: &ListView, quiet: Ms) -> Result<Option<Action>> {
        if self.unfold_clicks > 4 {
            return Err(Error::ui_changed("a folded group of the list does not open"));
        }
        let is_due = self.unfold_clicks == 0 || quiet > allowance::AFTER_WHEEL * self.unfold_clicks;
        self.unfold_clicks += u64::from(is_due);
        Ok(list.folded_group.filter(|_| is_due).map(Action::Click))
    }

    fn read_on(&mut self, seen: &Seen<'_, ListView>) -> Result<Step<Scanned>> {
        let list = seen.view;
        let calls = self.calls(seen.replies);
        calls.check(seen.now)?;
        let still = self.stillness.observe(&list.signature(), seen.now);
        let quiet = calls.quiet(still, seen.now);
        if still == 0 && !seen.has_acted {
            self.unfold_clicks = 0;
        }
        if list.folded_group.is_some() {
            return Ok(self.unfold_group(list, quiet)?.into());
        }
        if list.says_empty && self.gathered.rows.is_empty() {
            return Ok(self.finish(End::Proven, seen));
        }
        self.has_shrunk |= list.size.zip(self.top.size).is_some_and(|(now, first)| now < first);
        let joined = self.gathered.join(&list.rows);
        let new = joined.map_or(&[][..], |from| &list.rows[from..]);
        let server = self.server(&calls, new);
        let taken = self.takeable(new, &server, quiet, seen.now);
        if taken > 0 {
            self.gathered.extend(&new[..taken]);
            self.wheel_turns = 0;
        }
        // Ids repeat with conversation view off, so having them all is not yet having every row.
        let is_counted = server.total().is_none_or(|total| self.gathered.rows.len() >= total)
            || list.scrolled == Some(Scrolled::End);
        if taken == new.len() && is_counted && self.has_all_sent(&server) {
            return self.end(Some(End::Proven), &server, seen);
        }
        if taken > 0 && (self.is_enough)(&self.gathered, list, seen.replies) {
            return self.end(Some(End::Enough), &server, seen);
        }
        let Some(last) = list.rows.last().and_then(|row| row.scroll).filter(|_| taken == new.len()) else {
            return if quiet > allowance::NOTHING_MORE {
                Err(stale("the list changed while it was being read"))
            } else {
                Ok(Step::Wait)
            };
        };
        if taken > 0 {
            return Ok(Step::Act(Action::Scroll(last, Scroll::Past)));
        }
        let expected = self.expected(&server);
        let may_have_more = expected
            .map_or(list.scrolled != Some(Scrolled::Fits), |expected| self.gathered.rows.len() < expected)
            || server.batches.last().is_some_and(|batch| batch.has_more == Some(true));
        let expects_more = list.is_busy || joined.is_none() || (may_have_more && !self.has_all_sent(&server));
        let wanted_turns = if expects_more { 3 } else { 1 };
        if self.wheel_turns < wanted_turns {
            if quiet <= allowance::BEFORE_WHEEL * (1 + self.wheel_turns * 2) {
                return Ok(Step::Wait);
            }
            self.wheel_turns += 1;
            self.stillness.restart();
            return Ok(Step::Act(Action::Wheel(last, if joined.is_some() { Scroll::Past } else { Scroll::Back })));
        }
        let needed = if list.is_busy {
            allowance::SLOW_VIEW
        } else if expects_more {
            allowance::LATE_DRAWING
        } else {
            allowance::AFTER_WHEEL
        };
        match joined {
            _ if quiet <= needed => Ok(Step::Wait),
            None => Err(stale("the list changed while it was being read")),
            Some(_) if list.is_busy => self.end(Some(End::Stuck), &server, seen),
            Some(_) => {
                self.top.scrolled = list.scrolled;
                self.end(None, &server, seen)
            }
        }
    }

    fn end(&mut self, end: Option<End>, server: &Server, seen: &Seen<'_, ListView>) -> Result<Step<Scanned>> {
        let has_grown = server.totals().next() < server.totals().last();
        let top_may_differ = self.gathered.has_shifted || server.has_shifted || has_grown || end.is_none();
        self.state = State::Returning(Rewind::default(), end);
        if top_may_differ { self.decide(seen) } else { Ok(self.judge(end, 0, seen)) }
    }

    fn judge(&mut self, end: Option<End>, newcomers: usize, seen: &Seen<'_, ListView>) -> Step<Scanned> {
        let calls = self.calls(seen.replies);
        let server = self.server(&calls, &[]);
        let count = self.gathered.distinct().len();
        // A removal above makes the next page skip a row. With push dead, the page never shows what came in above.
        let fetched = calls.readable().filter(|(call, _)| self.listed.was_asked || call.question.is_continuation);
        let since_first_page =
            if self.listed.was_asked { 0 } else { server.batches.len().saturating_sub(fetched.count() + 1) };
        let has_shrunk =
            !self.listed.is_search && (self.has_shrunk || !server.totals().skip(since_first_page).is_sorted());
        let lacks_newcomers = server.has_shifted && newcomers == 0;
        // A search's count may or may not include its top results.
        let is_counted = |expected: usize| count >= expected || self.gathered.rows.len() == expected;
        let end = match (end, self.expected(&server)) {
            _ if has_shrunk || lacks_newcomers || self.has_skipped(&server) => End::Changed,
            (Some(end), _) => end,
            _ if self.has_all_sent(&server) => End::Proven,
            _ if server.batches.last().is_some_and(|batch| batch.has_more == Some(true)) => End::Stuck,
            (None, Some(expected)) => {
                if is_counted(expected) {
                    End::Proven
                } else {
                    End::Stuck
                }
            }
            // A list that leaves room on the screen would have asked for more.
            (None, None) if self.top.scrolled == Some(Scrolled::Fits) && !calls.has_unanswered() => End::Proven,
            (None, None) => End::Unproven,
        };
        self.finish(end, seen)
    }

    fn finish(&mut self, end: End, seen: &Seen<'_, ListView>) -> Step<Scanned> {
        let batches = self.server(&self.calls(seen.replies), &[]).batches;
        Step::Done(Scanned {
            gathered: std::mem::take(&mut self.gathered),
            end,
            top: std::mem::take(&mut self.top),
            batches,
        })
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

    fn decide(&mut self, seen: &Seen<'_, ListView>) -> Result<Step<Scanned>> {
        let (step, returning) = match &mut self.state {
            State::Reading => return self.read_on(seen),
            State::Rewinding(rewind) => (rewind.step(seen.view, seen.now)?, None),
            State::Returning(rewind, end) => (rewind.step(seen.view, seen.now)?, Some(*end)),
        };
        match (step, returning) {
            (Step::Wait, _) => Ok(Step::Wait),
            (Step::Act(action), _) => Ok(Step::Act(action)),
            (Step::Done(()), None) => {
                (self.state, self.top, self.began) = (State::Reading, seen.view.clone(), seen.now);
                self.read_on(seen)
            }
            (Step::Done(()), Some(end)) => {
                let (had, newcomers) = (self.gathered.rows.len(), self.gathered.add_newcomers(&seen.view.rows));
                if newcomers > 0 && newcomers == seen.view.rows.len() {
                    return Err(stale("too much mail came while the list was being read"));
                }
                // A page of rows that was sent before the new mail can put the old count back.
                let grown = self.top.size.map(|size| size + self.gathered.rows.len().saturating_sub(had));
                self.top.size = seen.view.size.max(grown);
                Ok(self.judge(end, newcomers, seen))
            }
        }
    }

    fn progress(&self) -> Option<String> {
        (!self.gathered.rows.is_empty()).then(|| format!("Read {} rows", self.gathered.rows.len()))
    }
}
