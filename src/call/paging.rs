//! Implements `--cursor`, which gives the rows that earlier pages have not.
//!
//! A position in Outlook's list does not last, because new mail moves a thread to the top. So each page reads from the
//! top, and leaves out the rows already given and those that have arrived since the first page.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, HashMap},
};

use jiff::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Context, accounts::Accounts, arguments};
use crate::{
    apps::operation::Operation,
    error::{Error, Result},
    model::{Gap, Moment, Row, Rows, When, stable_hash},
    store::cursors::Cursors,
};

/// How many rows are expected to have come since the last page. Where there are more, the list is read again.
const NEWCOMERS: usize = 5;

#[derive(clap::Args)]
pub struct Paging {
    /// Get the next page: give the last result's next_cursor, and the same arguments otherwise
    #[arg(long, value_parser = arguments::text)]
    cursor: Option<String>,
    #[command(flatten)]
    accounts: Accounts,
}

#[derive(Serialize, JsonSchema)]
pub struct Continuation {
    /// Where `--limit` has cut the list: give it to `--cursor` for the rows after these.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub next_cursor: Option<String>,
}

/// How far the paging of one account has come. It holds no text of a mail.
#[derive(Clone, Serialize, Deserialize)]
struct Bookmark {
    first_look: Moment,
    /// The minute of the newest row at that look, by the server's clock.
    newest: i64,
    /// Of each row that has been given: its key and its minute.
    given: Vec<(u64, Option<i64>)>,
}

#[derive(Default, Serialize, Deserialize)]
struct Place {
    question: u64,
    accounts: BTreeMap<String, Bookmark>,
}

fn mark_of(row: &Row) -> (u64, Option<i64>) {
    let name = if row.id.is_empty() {
        &[&row.from, &row.subject].map(|text| text.as_deref().unwrap_or_default()).concat()
    } else {
        &row.id
    };
    (stable_hash(name.as_bytes()), row.received_at.map(Moment::minute))
}

impl Bookmark {
    fn new(first: &Rows) -> Self {
        let newest = first.rows.iter().filter_map(|row| row.received_at).max().unwrap_or(first.looked_at);
        Self { first_look: first.looked_at, newest: newest.minute(), given: Vec::new() }
    }

    /// `threads` are the ids of the rows that stand for several messages.
    fn leave_only_owed(&self, rows: &mut Vec<Row>, threads: &[String]) {
        let mut given = HashMap::<u64, Vec<Option<i64>>>::new();
        self.given.iter().for_each(|(key, minute)| given.entry(*key).or_default().push(*minute));
        rows.retain(|row| {
            let (key, minute) = mark_of(row);
            let is_thread = row.message_count.map_or_else(|| threads.contains(&row.id), |count| count > 1);
            let has_come_since = minute > Some(self.newest);
            // A thread that new mail has lifted was on a later page, and is still owed.
            let Some(minutes) = given.get_mut(&key) else { return is_thread || !has_come_since };
            // With conversation view off, each message of a thread has a row with the same id.
            let is_conversation = is_thread || row.message_count.is_some();
            let twin = minutes.iter().position(|known| *known == minute).map(|at| minutes.swap_remove(at));
            twin.is_none() && !is_conversation && !has_come_since
        });
    }
}

/// When the first page was read, for a later one.
#[derive(Clone, Copy)]
pub struct FirstLook(pub Option<Moment>);

impl FirstLook {
    /// Turns a time of the caller's into what it meant then.
    pub fn pin(self, when: Option<When>) -> Option<When> {
        when.map(|when| self.0.map_or(when, |then| when.as_at(then, Timestamp::now())))
    }
}

/// At least `limit` rows that are owed, or all of them, and whether there are more.
async fn read_on<O: Operation<Output = Rows>>(
    context: &Context,
    bookmark: Option<&Bookmark>,
    limit: usize,
    operation: &impl Fn(FirstLook, usize) -> O,
) -> Result<(Bookmark, Rows, bool)> {
    let Some(bookmark) = bookmark else {
        let (first, has_more) = context.first_rows(operation(FirstLook(None), limit)).await?;
        return Ok((Bookmark::new(&first), first, has_more));
    };
    let mut newcomers = NEWCOMERS;
    loop {
        let (mut found, has_more) = context
            .first_rows(operation(FirstLook(Some(bookmark.first_look)), bookmark.given.len() + limit + newcomers))
            .await?;
        bookmark.leave_only_owed(&mut found.rows, &found.threads);
        if !has_more || found.rows.len() > limit {
            return Ok((bookmark.clone(), found, has_more));
        }
        newcomers *= 8;
    }
}

impl Paging {
    fn place(&self, cursors: &Cursors, question: u64) -> Result<Place> {
        let Some(cursor) = &self.cursor else { return Ok(Place { question, ..Place::default() }) };
        Some(cursors.find::<Place>(cursor.trim())?).filter(|place| place.question == question).ok_or_else(|| {
            Error::invalid(
                "--cursor was given for other arguments. Repeat those of the first page; only --limit may differ",
            )
        })
    }

    /// `operation` is given its limit. With `may_go_on`, a list that is cut gets a cursor.
    pub async fn page<O: Operation<Output = Rows>>(
        &self,
        context: &Context,
        (limit, may_go_on): (usize, bool),
        operation: impl Fn(FirstLook, usize) -> O,
    ) -> Result<(Vec<Row>, Continuation)> {
        let cursors = Cursors::of(&context.settings.browser.account_dir);
        let question =
            (operation(FirstLook(None), 0).into(), &context.settings.call.mailbox, self.accounts.all_accounts);
        let mut place = self.place(&cursors, stable_hash(&serde_json::to_vec(&question)?))?;
        let ask =
            async |own: &Context| read_on(own, place.accounts.get(&own.settings.account), limit, &operation).await;
        let answers = self.accounts.ask(context, ask).await?;

        let mut rows = Vec::new();
        let is_merged = answers.len() > 1;
        let name_of = |account: &Option<String>| account.clone().unwrap_or_else(|| context.settings.account.clone());
        for (account, (bookmark, found, has_more)) in answers {
            place.accounts.insert(name_of(&account), bookmark);
            context.report.gaps(has_more.then_some(Gap::Limit));
            rows.extend(found.rows.into_iter().map(|row| Row { account: account.clone(), ..row }));
        }
        if is_merged {
            rows.sort_by_key(|row| Reverse(row.received_at.map(|received| received.at)));
        }
        let page = context.report.limited(rows, limit);
        let is_cut = context.report.remarks().coverage.is_cut_by_limit();
        for row in &page {
            place.accounts.entry(name_of(&row.account)).and_modify(|bookmark| bookmark.given.push(mark_of(row)));
        }
        let lacks_cursor = |error: &Error| context.report.lacks(format!("there is no next_cursor: {error}"));
        let next_cursor = (is_cut && may_go_on).then(|| cursors.keep(&place).inspect_err(lacks_cursor).ok()).flatten();
        Ok((page, Continuation { next_cursor }))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Messages are a thread and a minute each, oldest first.
    fn listed(messages: &[(u8, i64)], by_conversation: bool) -> Vec<Row> {
        let row = |(at, (thread, minute)): (usize, &(u8, i64))| {
            let count = messages.iter().filter(|other| other.0 == *thread).count() as u64;
            let is_shown = !by_conversation || messages[at + 1..].iter().all(|later| later.0 != *thread);
            is_shown.then(|| Row {
                id: thread.to_string(),
                received_at: Some(moment(*minute)),
                message_count: by_conversation.then_some(count),
                ..Row::default()
            })
        };
        messages.iter().enumerate().rev().filter_map(row).collect()
    }

    fn moment(minute: i64) -> Moment {
        Moment::new(Timestamp::from_second(minute * 60).unwrap(), &jiff::tz::TimeZone::UTC)
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn each_row_is_given_once_whatever_arrives_between_pages(
            mut messages in prop::collection::vec((0..12u8, 0..6i64), 1..25),
            arrivals in prop::collection::vec(0..24u8, 30),
            by_conversation: bool,
            limit in 1..5usize,
        ) {
            messages.sort_by_key(|message| message.1);
            let first = listed(&messages, by_conversation);
            let mut bookmark = Bookmark { first_look: moment(9), newest: messages.last().unwrap().1, given: Vec::new() };
            let mut given = Vec::new();
            for (thread, minute) in arrivals.into_iter().zip(10..) {
                let mut page = listed(&messages, by_conversation);
                bookmark.leave_only_owed(&mut page, &[]);
                page.truncate(limit);
                bookmark.given.extend(page.iter().map(mark_of));
                given.extend(page);
                // Those from 12 on are new, and get one message each.
                messages.push((if thread < 12 && first.iter().any(|row| row.id == thread.to_string()) { thread } else { minute as u8 + 12 }, minute));
            }
            let ids = |rows: &[Row]| {
                let mut ids: Vec<_> = rows.iter().map(|row| row.id.clone()).collect();
                ids.sort();
                ids
            };
            prop_assert_eq!(ids(&given), ids(&first));
        }
    }

    /// A stored cursor holds the hash of this text.
    #[test]
    fn a_first_page_s_question_is_spelt_as_in_the_first_version_of_cursors() {
        let list = crate::apps::operation::List::newest_in_inbox(0);
        let spelt = r#"{"folder":null,"since":null,"until":null,"unread_only":false,"limit":0}"#;
        assert_eq!(serde_json::to_string(&list).unwrap(), spelt);
    }

    #[test]
    fn a_window_stays_where_it_was_at_the_first_page() {
        let (then, now) = ("2026-03-04T23:50:00+09:00".parse().unwrap(), "2026-03-05T00:10:00+09:00".parse().unwrap());
        let pinned = ["today", "1h", "2026-01-01"].map(|text| text.parse::<When>().unwrap().as_at(then, now));
        assert_eq!(pinned, ["2026-03-04", "2026-03-04T22:50:00+09:00", "2026-01-01"].map(|text| text.parse().unwrap()));
    }
}
