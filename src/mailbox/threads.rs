//! Reads the threads whose rows do not say enough, and marks those that it could not read.

use std::collections::HashSet;

use super::gather::Gathered;
use crate::{
    apps::operation::Read,
    call::Context,
    error::{Code, Result},
    model::{Message, Moment, Row},
    triage::{Mail, open::Open, run::Run},
};

const MAX_OPENED: usize = 60;

/// Gives the messages of a row's thread, oldest first and without drafts. If this thread alone cannot be opened, that is
/// a gap, and it gives `None`.
pub async fn read_thread(context: &Context, row: &Row) -> Result<Option<Vec<Message>>> {
    match context.call(Read { id: row.id.clone(), hint: None, whole_thread: row.message_count != Some(1) }).await {
        Ok(thread) => {
            let messages = thread.messages.unwrap_or(vec![thread.newest]);
            Ok(Some(messages.into_iter().filter(|message| !message.is_draft).collect()))
        }
        Err(error) if matches!(error.code, Code::MessageNotFound | Code::UiChanged | Code::OperationFailed) => {
            context.report.lacks(format!("a thread could not be opened, so only its row is known: {error}"));
            Ok(None)
        }
        Err(error) => Err(error),
    }
}

/// Adds a row's own message to it, and gives the other messages of its thread.
fn take_own_message(mail: &mut Mail, messages: Vec<Message>) -> Vec<Mail> {
    let minute = mail.row.received_at.map(Moment::minute);
    let own = messages.iter().rposition(|message| message.received_at.map(Moment::minute) == minute);
    let thread_row = Row { from_address: None, preview: None, ..mail.row.clone() };
    let mut others = Vec::new();
    for (at, message) in messages.into_iter().enumerate() {
        if Some(at) == own {
            mail.add(message);
        } else if let Some(mut received_at) = message.received_at {
            // A row may show no seconds, and must still come after the messages before its own.
            if own.is_some_and(|own| at < own) {
                received_at = mail.row.received_at.map_or(received_at, |latest| received_at.min(latest));
            }
            let row = Row { received_at: Some(received_at), date: message.date.clone(), ..thread_row.clone() };
            let mut other = Mail::from(row);
            other.add(message);
            other.row.from = other.author_name().map(str::to_owned);
            others.push(other);
        }
    }
    others
}

/// A thread's row in another folder is one of the messages that were read. Gives whether `listed` is such a row, and
/// then passes on what only its list knows.
fn merge_into_read(listed: &Mail, read: &mut [Mail]) -> bool {
    let key = |mail: &Mail| (mail.row.id.clone(), mail.row.received_at.map(Moment::minute));
    let Some(copy) = read.iter_mut().rfind(|other| listed.body.is_none() && key(other) == key(listed)) else {
        return false;
    };
    copy.is_mine = listed.is_mine;
    copy.row.is_flagged = listed.row.is_flagged;
    true
}

impl Gathered {
    /// Gives `mails` with the messages of the threads at the places in `wanted`, which has the likeliest first.
    pub(super) async fn read_threads(
        &self,
        context: &Context,
        mut mails: Vec<Mail>,
        mut wanted: Vec<usize>,
    ) -> Result<Vec<Mail>> {
        let mut unopened = HashSet::new();
        wanted.retain(|at| unopened.insert(mails[*at].row.id.clone()));
        if wanted.len() > MAX_OPENED {
            context.report.lacks(format!(
                "only the {MAX_OPENED} likeliest of {} threads were opened, and the rest were judged by their previews. Give a later --since to read fewer",
                wanted.len()
            ));
            wanted.truncate(MAX_OPENED);
        }
        let place = |at: &usize| self.opening_order.iter().position(|id| *id == mails[*at].row.id);
        wanted.sort_by_cached_key(|at| place(at).unwrap_or(usize::MAX));
        let mut all = Vec::new();
        for (done, at) in wanted.iter().enumerate() {
            context.report.progress(format!("Reading {} of {}", done + 1, wanted.len()));
            let Some(mut messages) = read_thread(context, &mails[*at].row).await? else { continue };
            messages.retain(|message| message.received_at.zip(self.as_at).is_none_or(|(at, until)| at.at < until));
            unopened.remove(&mails[*at].row.id);
            all.extend(take_own_message(&mut mails[*at], messages));
        }
        mails.retain(|listed| !merge_into_read(listed, &mut all));
        // A row stands for its thread's newest message, so at the same time it comes last.
        all.extend(mails.into_iter().map(|mail| Mail { is_unopened: unopened.contains(&mail.row.id), ..mail }));
        Ok(all)
    }

    /// Gives what is open in `mails`, after reading the threads that it takes to know that.
    pub async fn open_items(&self, context: &Context, run: &Run<'_>, mails: Vec<Mail>) -> Result<Vec<Open>> {
        let wanted = run.worth_opening(&mails, &self.threads);
        Ok(run.open_items(self.read_threads(context, mails, wanted).await?))
    }
}
