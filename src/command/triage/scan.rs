//! Gathers from Outlook what a run judges: the rows since the last run, their threads, and my replies.

use std::collections::HashSet;

use jiff::{SignedDuration, Timestamp};

use super::Triage;
use crate::{
    apps::operation::List,
    command::{
        Context, arguments,
        gather::{MAX_OPENED, open},
        input::clock,
    },
    config::refs::Refs,
    error::{Caveat, Result},
    model::{Moment, Row, Rows, When, Window},
    report::Covered,
    triage::{input::Mail, run::Run, settings::Scoring, state::State},
};

const BASELINE: SignedDuration = SignedDuration::from_hours(24);
/// Mail can be listed some time after the time that it bears. The state keeps it from being reported twice.
const OVERLAP: SignedDuration = SignedDuration::from_mins(15);
/// How far a first run looks for flagged mail. Outlook's own filter would stay set, and a search enters its history.
const FLAGGED_DAYS: i64 = 90;
const FLAGGED_ROWS: usize = 500;

fn before(time: Timestamp, by: SignedDuration) -> Timestamp {
    time.checked_sub(by).unwrap_or(time)
}

/// Up to when no mail of a folder was missed. A clock that ran fast has left `scanned_until` too late, so the time of
/// the newest mail counts too.
fn covered_until(state: &State, folder: &str, now: Timestamp) -> Option<Timestamp> {
    let by_clock = *state.scanned_until.get(folder)?;
    let earlier = state.mail_seen_until.get(folder).map_or(by_clock, |by_mail| by_clock.min(*by_mail));
    // No mail bears out a time that is still to come.
    let last_window = state.last_scan_window.map_or(now, |window| window.since.at);
    Some(if earlier > now { last_window.min(before(now, BASELINE)) } else { earlier })
}

impl Triage {
    fn list(&self, folder: Option<&str>, since: When, now: Timestamp) -> List {
        List {
            folder: folder.map(str::to_owned),
            since: Some(since),
            until: self.now.map(|_| When::At(now)),
            unread_only: false,
            as_at: self.now.map(|_| now),
            limit: arguments::MAX_LIMIT,
        }
    }

    pub(super) async fn scan<'a>(
        &self,
        context: &Context,
        scoring: &'a Scoring,
        state: &mut State,
    ) -> Result<(Run<'a>, Vec<Mail>)> {
        let (now, own_zone) = clock(context, self.now);
        let (folder, folder_key) = (self.folder.as_deref(), self.folder.as_deref().unwrap_or("inbox").to_lowercase());
        let covered = covered_until(state, &folder_key, now);
        let since = match (self.since, covered) {
            // Only the session knows the mailbox's days, and it knows no other "now".
            (Some(since), _) if self.now.is_none() => since,
            (Some(since), _) => When::At(since.resolve(now, &own_zone)),
            (None, Some(until)) => When::At(before(until, OVERLAP)),
            (None, None) => When::At(before(now, BASELINE)),
        };
        let found = context.with_ids(all_listed(context, self.list(folder, since, now)).await?)?;
        let zone = found.time_zone();
        let since = since.resolve(now, &zone);
        let mut mails: Vec<_> = found.rows.into_iter().map(|row| Mail { row, ..Mail::default() }).collect();
        let newest_mail = mails.iter().filter_map(|mail| Some(mail.row.received_at?.at)).max();
        let shown_since =
            match state.scanned_until.get(&folder_key).filter(|until| self.since.is_none() && **until <= now) {
                Some(until) => before(*until, OVERLAP).min(oldest_unseen(&mails, state).unwrap_or(now)),
                None => since,
            };
        let run = Run {
            scoring,
            owner: found.owner,
            window: Window { since: Moment::new(shown_since, &zone), until: Moment::new(now, &zone) },
            zone,
            date_order: found.date_order,
            now,
            is_chosen: self.since.is_some(),
            is_live: true,
        };
        if covered.is_none() && self.since.is_none() {
            mails.extend(older_flagged(context, folder, since).await);
        }

        let candidates = run.candidates(&mails, &found.threads, state);
        if candidates.len() > MAX_OPENED {
            let message = format!(
                "only the {MAX_OPENED} likeliest of {} threads were opened. The rest were judged by their previews",
                candidates.len()
            );
            context.report.lacks(message);
        }
        let mut chosen: Vec<_> = candidates.iter().copied().take(MAX_OPENED).collect();
        let place =
            |at: &usize| found.opening_order.iter().position(|id| *id == mails[*at].row.id).unwrap_or(usize::MAX);
        chosen.sort_by_cached_key(place);
        let mut others = Vec::new();
        for (done, at) in chosen.iter().enumerate() {
            context.report.progress(format!("Reading {} of {}", done + 1, chosen.len()));
            open(context, &mut mails[*at], &mut others, self.now.map(|_| now)).await?;
        }

        // Sent Items is read anew by each run, so what it lacks does not hold the window back.
        let has_all = context.report.remarks().coverage.is_complete();
        let waiting =
            || state.threads.iter().filter_map(|(id, memory)| Some((id.as_str(), memory.open_loop.as_ref()?)));
        Refs::of(&context.settings.browser.account_dir).remember(waiting().map(|(id, _)| id)).ok();
        let asked =
            waiting().map(|(_, open)| open.since).chain(candidates.iter().filter_map(|at| mails[*at].row.received_at));
        if waiting().next().is_some() || !candidates.is_empty() {
            let oldest = asked.map(|moment| moment.at).chain(covered).fold(since, Timestamp::min);
            let ids = waiting().map(|(id, _)| id).chain(mails.iter().map(|mail| mail.row.id.as_str())).collect();
            let replies = my_replies(context, self.list(Some("sent"), When::At(oldest), now), &ids).await;
            mails.extend(replies);
        }

        // A later --since leaves a gap that the next run has to cover.
        let covered = covered.unwrap_or(since);
        let is_covered = has_all && since <= covered;
        let until = if is_covered { now.min(found.as_of).max(covered) } else { covered };
        let by_mail = newest_mail.filter(|_| is_covered).map_or(covered, |newest| newest.clamp(covered, until));
        state.scanned_until.insert(folder_key.clone(), until);
        state.mail_seen_until.insert(folder_key, by_mail);
        // A row stands for its thread's newest message, so at the same time it comes last.
        others.extend(mails);
        Ok((run, others))
    }
}

async fn all_listed(context: &Context, list: List) -> Result<Rows> {
    Ok(context.all_of(context.look(list).await?.sample(&context.report)))
}

fn oldest_unseen(mails: &[Mail], state: &State) -> Option<Timestamp> {
    let is_unseen = |mail: &&Mail| state.threads.get(&mail.row.id).is_none_or(|memory| !memory.has_seen(mail));
    mails.iter().filter(is_unseen).filter_map(|mail| Some(mail.row.received_at?.at)).min()
}

/// What the user flagged before a first run's window.
async fn older_flagged(context: &Context, folder: Option<&str>, until: Timestamp) -> Vec<Mail> {
    let list = List {
        folder: folder.map(str::to_owned),
        since: Some(When::At(before(until, SignedDuration::from_hours(24 * FLAGGED_DAYS)))),
        until: Some(When::At(until)),
        unread_only: false,
        as_at: None,
        limit: FLAGGED_ROWS,
    };
    // What this look lacks is no gap in the window, and must not make the run incomplete.
    let gap = match context.look(list).await.map(Covered::set_aside) {
        Ok((Rows { rows, .. }, has_all)) => {
            if !has_all || rows.iter().any(|row| row.is_flagged.is_none()) {
                let message =
                    format!("only {} older threads were looked through for flags, and some may be missed", rows.len());
                context.report.warn(Caveat::Unverified, message);
            }
            let is_wanted = |row: &Row| row.is_flagged == Some(true) && !row.id.is_empty();
            return rows.into_iter().filter(is_wanted).map(|row| Mail { row, ..Mail::default() }).collect();
        }
        Err(error) => error,
    };
    context.report.warn(Caveat::Unverified, format!("older mail could not be looked through for flags: {gap}"));
    Vec::new()
}

async fn my_replies(context: &Context, sent: List, threads: &HashSet<&str>) -> Vec<Mail> {
    let rows = all_listed(context, sent).await.map(|found| found.rows).unwrap_or_else(|error| {
        let message =
            format!("Sent Items could not be read, so a thread that you have answered may show as waiting: {error}");
        context.report.lacks(message);
        Vec::new()
    });
    let replies = rows.into_iter().filter(|row| threads.contains(row.id.as_str()));
    replies.map(|row| Mail { row, is_mine: true, ..Mail::default() }).collect()
}
