//! Gathers the mail that `waiting`, `brief` and `prep` judge: Sent Items, and every folder that receives mail.

use std::{cmp::Reverse, collections::HashSet};

use jiff::Timestamp;

use super::{Context, arguments};
use crate::{
    apps::operation::{List, OwnFolders, Read},
    error::{Code, Error, Result},
    model::{Moment, Row, When, Window},
    triage::{input::Mail, run::Run, settings::Scoring},
};

pub const MAX_OPENED: usize = 60;
const MAX_FOLDERS: usize = 30;

pub struct Gathered<'a> {
    pub run: Run<'a>,
    /// As the lists gave them. Those of Sent Items are mine.
    pub listed: Vec<Mail>,
    /// The ids of the rows that stand for several messages.
    threads: Vec<String>,
}

/// A part that fails is left out, which is a gap.
pub fn part<T>(context: &Context, name: &str, outcome: Result<T>) -> Option<T> {
    let warn = |error: &Error| context.report.lacks(format!("{name} could not be read: {error}"));
    outcome.inspect_err(warn).ok()
}

async fn other_folders(context: &Context) -> Vec<String> {
    let mut folders =
        part(context, "the folders besides the inbox", context.call(OwnFolders {}).await).unwrap_or_default();
    folders.sort_by_key(|folder| (Reverse(folder.unread > Some(0)), folder.total == Some(0)));
    let left_out = folders.iter().skip(MAX_FOLDERS).filter(|folder| folder.total != Some(0)).count();
    if left_out > 0 {
        let message = format!(
            "{left_out} folders were not looked into. The {MAX_FOLDERS} that were begin with those that have unread mail"
        );
        context.report.lacks(message);
    }
    folders.into_iter().take(MAX_FOLDERS).map(|folder| folder.path).collect()
}

/// My own mail is taken from `sent_since`. With `until`, all is as it was then.
pub async fn list<'a>(
    context: &Context,
    scoring: &'a Scoring,
    since: When,
    sent_since: When,
    until: Option<Timestamp>,
) -> Result<Gathered<'a>> {
    let rows = async |folder: Option<&str>, since| {
        let list = List {
            folder: folder.map(str::to_owned),
            since: Some(since),
            until: until.map(When::At),
            unread_only: false,
            as_at: until,
            limit: arguments::MAX_LIMIT,
        };
        context.with_ids(context.all_rows(list).await?)
    };
    let inbox = rows(None, since).await?;
    let (zone, now) = (inbox.time_zone(), until.unwrap_or(inbox.looked_at.at));
    let window = Window { since: Moment::new(since.resolve(now, &zone), &zone), until: Moment::new(now, &zone) };
    let run = Run {
        scoring,
        owner: inbox.owner.clone(),
        zone,
        date_order: inbox.date_order,
        now,
        window,
        is_chosen: true,
        is_live: true,
    };
    let mut lists = vec![(inbox, false)];
    for path in other_folders(context).await {
        let mut found = part(context, &format!("the folder \"{path}\""), rows(Some(&path), since).await);
        found.iter_mut().flat_map(|found| &mut found.rows).for_each(|row| row.folder = Some(path.clone()));
        lists.extend(found.map(|found| (found, false)));
    }
    lists.extend(part(context, "Sent Items", rows(Some("sent"), sent_since).await).map(|found| (found, true)));

    let mut gathered = Gathered { run, listed: Vec::new(), threads: Vec::new() };
    for (found, is_mine) in lists {
        gathered.threads.extend(found.threads);
        gathered.listed.extend(found.rows.into_iter().map(|row| Mail { row, is_mine, ..Mail::default() }));
    }
    Ok(gathered)
}

impl Gathered<'_> {
    /// The rows, with the messages of each thread whose previews do not say enough.
    pub async fn opened(&self, context: &Context, mut mails: Vec<Mail>) -> Result<Vec<Mail>> {
        let mut ids = HashSet::new();
        let mut chosen = self.run.worth_opening(&mails, &self.threads);
        chosen.retain(|at| ids.insert(mails[*at].row.id.clone()));
        if chosen.len() > MAX_OPENED {
            let message = format!(
                "only the {MAX_OPENED} likeliest of {} threads were opened, and the rest were judged by their previews. A later --since has fewer",
                chosen.len()
            );
            context.report.lacks(message);
            chosen.truncate(MAX_OPENED);
        }
        // In the order of the lists, which takes the fewest changes of folder.
        chosen.sort_unstable();
        let mut others = Vec::new();
        for (done, at) in chosen.iter().enumerate() {
            context.report.progress(format!("Reading {} of {}", done + 1, chosen.len()));
            open(context, &mut mails[*at], &mut others, Some(self.run.now)).await?;
        }
        // A thread's row in another folder is one of the messages that were just read.
        let is_read_anew = |mail: &mut Mail| {
            let key = |mail: &Mail| (mail.row.id.clone(), mail.row.received_at.map(Moment::minute));
            let twin = others.iter_mut().rfind(|other| mail.body.is_none() && key(other) == key(mail));
            twin.map(|twin| (twin.is_mine, twin.row.is_flagged) = (mail.is_mine, mail.row.is_flagged)).is_some()
        };
        mails.extract_if(.., is_read_anew).for_each(drop);
        others.extend(mails);
        Ok(others)
    }
}

/// Adds a row's own message to it, and the rest of its thread, as far as `until`, to `others`.
pub async fn open(context: &Context, mail: &mut Mail, others: &mut Vec<Mail>, until: Option<Timestamp>) -> Result<()> {
    let whole_thread = mail.row.message_count != Some(1);
    let thread = match context.call(Read { id: mail.row.id.clone(), hint: None, whole_thread }).await {
        Ok(thread) => thread,
        Err(error) if matches!(error.code, Code::MessageNotFound | Code::UiChanged | Code::OperationFailed) => {
            let message = format!("a thread could not be opened, and was judged by its preview: {error}");
            context.report.lacks(message);
            return Ok(());
        }
        Err(error) => return Err(error),
    };
    let mut messages = thread.messages.unwrap_or(vec![thread.newest]);
    messages
        .retain(|message| !message.is_draft && message.received_at.zip(until).is_none_or(|(at, until)| at.at < until));
    let minute = mail.row.received_at.map(Moment::minute);
    let own = messages.iter().rposition(|message| message.received_at.map(Moment::minute) == minute);
    let thread_row = Row { from_address: None, preview: None, ..mail.row.clone() };
    for (at, message) in messages.into_iter().enumerate() {
        if Some(at) == own {
            mail.add(message);
        } else if let Some(mut received_at) = message.received_at {
            // A row may show no seconds, and must still come after the messages before its own.
            if own.is_some_and(|own| at < own) {
                received_at = mail.row.received_at.map_or(received_at, |latest| received_at.min(latest));
            }
            let row = Row { received_at: Some(received_at), date: message.date.clone(), ..thread_row.clone() };
            let mut other = Mail { row, ..Mail::default() };
            other.add(message);
            other.row.from = other.author_name().map(str::to_owned);
            others.push(other);
        }
    }
    Ok(())
}
