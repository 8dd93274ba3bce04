//! Decides whether a thread belongs in the results when its row is outside the window of time or the folder. A row
//! shows the time and folder of only one message, so the thread is opened to check the others.

use jiff::Timestamp;

use super::{Depth, Mail, folders::Target, haul::Haul, matching::matches, read::MESSAGES_AT_ONCE, window::Window};
use crate::{
    apps::Job,
    error::Result,
    model::Row,
    page::{
        dates::Clock,
        mail::Reading,
        responses::{Account, FolderRecord, MailRecord, Records},
    },
};

const MOST_OPENED: usize = 40;

enum Verdict {
    Inside(Box<Reading>),
    Outside,
    Unknown,
}

/// The row as it would be if it showed this message.
fn showing(
    reading: &Reading,
    message: &MailRecord,
    at: Timestamp,
    folder: Option<&FolderRecord>,
    clock: &Clock,
) -> Reading {
    // A row that names its recipients keeps its own people.
    let names_sender = reading.row.to.is_none() && message.sender.short().is_some();
    let row = Row {
        received_at: Some(clock.moment(at)),
        date: None,
        preview: message.preview.clone(),
        from: if names_sender { message.sender.short().map(str::to_owned) } else { reading.row.from.clone() },
        from_address: if names_sender { message.sender.address.clone() } else { reading.row.from_address.clone() },
        folder: folder.map(|folder| folder.name.clone()),
        ..reading.row.clone()
    };
    Reading { row, bounds: Some((at, at)), ..reading.clone() }
}

/// Whether the message is in the target, with the folder of the copy that is. `None` where that cannot be told.
fn copy_in<'a>(
    message: &MailRecord,
    target: Option<&Target>,
    account: &'a Account,
) -> (Option<bool>, Option<&'a FolderRecord>) {
    let folder_of = |copy: &MailRecord| account.folders_with(copy.folder_id.as_ref()?).first().copied();
    let Some(target) = target else { return (Some(true), folder_of(message)) };
    let wanted = target.path().and_then(|path| account.folder_at(path));
    let is_there = |copy: &MailRecord| Some(copy.folder_id.as_ref()?.is(&wanted?.id));
    let verdicts: Vec<_> = message.with_copies().map(is_there).collect();
    (if verdicts.contains(&Some(true)) { Some(true) } else { verdicts.into_iter().min().flatten() }, wanted)
}

fn judge(
    (reading, was_opened): (&Reading, bool),
    records: &Records,
    window: &Window<'_>,
    target: Option<&Target>,
    clock: &Clock,
) -> Verdict {
    let mut messages: Vec<_> = records.thread(&reading.row.id).iter().collect();
    messages.sort_by_key(|message| std::cmp::Reverse(message.received_at));
    // Older messages that the page has not fetched could be anywhere.
    let sent: usize = messages.iter().map(|message| message.with_copies().count()).sum();
    let reaches_start =
        window.since.zip(messages.last()).is_some_and(|(since, oldest)| oldest.received_at < Some(since));
    let has_all = reading.row.message_count.is_some_and(|count| sent as u64 >= count)
        || (was_opened && (1..MESSAGES_AT_ONCE).contains(&messages.len()));
    let mut is_sure = reaches_start || has_all;
    for message in messages {
        let Some(at) = message.received_at else { return Verdict::Unknown };
        let (is_in_folder, folder) = copy_in(message, target, &records.account);
        if is_in_folder == Some(false) || window.has_come_since(at) {
            continue;
        }
        let is_inside = window.since.is_none_or(|since| since <= at) && window.until.is_none_or(|until| at < until);
        let is_wanted = match window.searched {
            Some(_) if !is_inside => continue,
            Some(search) => matches(search, message),
            // A folder's row stood at the time of its newest message.
            None if is_in_folder == Some(true) && !is_inside => return Verdict::Outside,
            None => Some(is_inside),
        };
        match (is_wanted, is_in_folder) {
            (Some(true), Some(true)) => return Verdict::Inside(showing(reading, message, at, folder, clock).into()),
            (Some(false), _) => {}
            _ => is_sure = false,
        }
    }
    if is_sure { Verdict::Outside } else { Verdict::Unknown }
}

impl Mail {
    /// Opens each doubtful thread that the page has not fetched.
    pub(super) async fn settle_threads(
        &mut self,
        job: &Job,
        haul: &mut Haul,
        window: &Window<'_>,
        target: Option<&Target>,
    ) -> Result<()> {
        let (clock, mut opened, mut unknown) = (self.listener.clock(job), 0, Vec::new());
        for reading in std::mem::take(&mut haul.doubtful) {
            let verdict_of = |mail: &Self, was_opened| {
                judge((&reading, was_opened), &mail.listener.replies().records, window, target, &clock)
            };
            let mut verdict = verdict_of(self, false);
            // Without replies, an open thread does not say which folder each message is in.
            let has_records = !self.listener.replies().records.rows(&reading.row.id).is_empty();
            if matches!(verdict, Verdict::Unknown) && has_records && opened < MOST_OPENED {
                opened += 1;
                match self.open(job, &reading.row.id, None, Depth::Thread).await {
                    Err(error) if error.bars_all() || error.remedy.is_some() => return Err(error),
                    opened => verdict = verdict_of(self, opened.is_ok()),
                }
            }
            match verdict {
                Verdict::Inside(reading) => haul.found.push(*reading),
                Verdict::Outside => {}
                Verdict::Unknown => unknown.push(reading),
            }
        }
        if !unknown.is_empty() {
            job.report.lacks(format!(
                "{} threads were left out, though an earlier message in them may match. Their newest is after the window or in another folder. To list them, end the window later or leave out --folder",
                unknown.len()
            ));
        }
        Ok(())
    }
}
