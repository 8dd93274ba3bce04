use std::path::{Path, PathBuf};

use jiff::{SignedDuration, Timestamp, tz::TimeZone};
use schemars::JsonSchema;
use serde::Serialize;

use super::{Command, Context, Effect, Layout, Tool, arguments};
use crate::{
    apps::operation::{List, Read},
    config::{
        paths::expand,
        refs::Refs,
        text_file::{SETTINGS_LIMIT_MIB, read_text},
    },
    error::{Caveat, Code, Result},
    model::{Moment, Person, When, Window, zone_named},
    page::html_to_text,
    triage::{
        digest::{Digest, Run},
        input::{Input, Mail},
        redact::Redactor,
        settings::Scoring,
        state::{State, Store},
    },
};

const BASELINE: i64 = 24 * 3_600;
/// Mail can be listed some time after the time that it bears. The state keeps it from being reported twice.
const OVERLAP: SignedDuration = SignedDuration::from_mins(15);
const MAX_OPENED: usize = 60;

/// Say what needs you, by when, and what is still waiting. Remembers what it has told you
#[derive(clap::Args)]
pub struct Triage {
    /// Scan from this time [default: the last run, or 24h on the first]
    #[arg(long, value_name = "TIME")]
    since: Option<When>,
    /// The folder: an alias, a name or a path
    #[arg(long, value_parser = arguments::text, conflicts_with = "input")]
    folder: Option<String>,
    /// Remember nothing of this run
    #[arg(long)]
    dry_run: bool,
    /// Add every thread as `items`, skipped and suppressed ones too
    #[arg(long)]
    all: bool,
    /// Triage without a browser: an .eml file, a folder, an mbox, Outlook's CSV, Graph's or our JSON, or - for stdin
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Run as if it were this time
    #[arg(long, value_name = "TIME")]
    now: Option<When>,
}

#[derive(Serialize, JsonSchema)]
pub struct Triaged {
    results: Digest,
    /// False when the scan may have missed mail. The next run covers the same time again.
    complete: bool,
}

impl Command for Triage {
    const NAME: &'static str = "triage";
    const EXAMPLES: &'static [&'static str] = &["triage", "triage --since 3d --dry-run -o markdown"];
    const LAYOUT: Layout = Layout::Triage;
    const EFFECT: Effect = Effect::Local;
    const TOOL: Option<Tool> = Some(Tool { withheld: &["input"], effect: Effect::Local });
    const IS_REDACTED: bool = true;
    type Output = Triaged;

    async fn run(self, context: &Context) -> Result<Triaged> {
        let settings = &context.settings;
        let scoring = context.scoring_file()?.scoring;
        let given = self.input.as_deref().map(|path| read_input(context, path)).transpose()?;
        let notes = read_notes(context, &scoring)?;
        let path = Store::path(&settings.browser.account_dir, settings.call.mailbox.as_deref());
        let store = Store::open(path, settings.call.timeout).await?;
        let mut state = store.load()?;
        let (run, mails, complete) = match given {
            Some(mails) => self.take(context, &scoring, mails),
            None => self.scan(context, &scoring, &mut state).await?,
        };
        let mut digest = Digest { notes, ..run.digest(mails, &mut state) };
        digest.items.take_if(|_| !self.all);
        let now = run.now;
        if !self.dry_run {
            context.on_delivery(move || store.save(state, now));
        }
        Ok(Triaged { results: digest, complete })
    }
}

fn read_input(context: &Context, path: &Path) -> Result<Vec<Mail>> {
    let path = if path == Path::new("-") { path.to_owned() } else { expand(path, None) };
    let input = Input::read(&path, html_to_text)?;
    let some = |names: Vec<String>| names[..names.len().min(5)].join(", ");
    if input.is_blank && input.mails.is_empty() {
        context.report.warn(Caveat::Unverified, "--input is empty, which is taken to mean no mail");
    }
    if !input.left_out.is_empty() {
        let message = format!("--input: {} could not be read as mail: {}", input.left_out.len(), some(input.left_out));
        context.report.warn(Caveat::Incomplete, message);
    }
    if !input.unknown_fields.is_empty() {
        let names = some(input.unknown_fields.into_iter().collect());
        context.report.warn(
            Caveat::Unverified,
            format!("--input has text in fields that were not read ({names}). A mail's text goes in body_text"),
        );
    }
    Ok(input.mails)
}

fn read_notes(context: &Context, scoring: &Scoring) -> Result<Option<String>> {
    const NAME: &str = "INBOX_DIGEST_NOTES.md";
    let places = [context.settings.browser.account_dir.file(NAME), context.settings.scoring_file.with_file_name(NAME)];
    let mut notes =
        places.iter().find(|path| path.exists()).map(|path| read_text(path, SETTINGS_LIMIT_MIB)).transpose()?;
    Redactor::new(&scoring.triage.safety_rules).fields(&mut notes.iter_mut().collect::<Vec<_>>());
    Ok(notes)
}

impl Triage {
    fn clock(&self, context: &Context) -> (Timestamp, TimeZone) {
        let zone = context.settings.call.time_zone.as_deref().and_then(zone_named).unwrap_or_else(TimeZone::system);
        (self.now.unwrap_or(When::FromNow(0)).resolve(Timestamp::now(), &zone), zone)
    }

    fn take<'a>(&self, context: &Context, scoring: &'a Scoring, mut mails: Vec<Mail>) -> (Run<'a>, Vec<Mail>, bool) {
        let (now, zone) = self.clock(context);
        let since = self.since.map(|since| since.resolve(now, &zone));
        mails.retain(|mail| mail.row.received_at.zip(since).is_none_or(|(received, since)| received.at >= since));
        let since =
            since.or_else(|| mails.iter().filter_map(|mail| Some(mail.row.received_at?.at)).min()).unwrap_or(now);
        let window = Window { since: Moment::new(since, &zone), until: Moment::new(now, &zone) };
        let (date_order, complete) = (context.settings.call.date_order, !context.report.has(Caveat::Incomplete));
        (
            Run { scoring, owner: Person::default(), zone, date_order, now, window, is_chosen: true, is_live: false },
            mails,
            complete,
        )
    }

    async fn scan<'a>(
        &self,
        context: &Context,
        scoring: &'a Scoring,
        state: &mut State,
    ) -> Result<(Run<'a>, Vec<Mail>, bool)> {
        let (now, own_zone) = self.clock(context);
        let folder_key = self.folder.as_deref().unwrap_or("inbox").to_lowercase();
        let scanned_until = state.scanned_until.get(&folder_key).copied();
        let since = match (self.since, scanned_until) {
            // Only the session knows the mailbox's days, and it knows no other "now".
            (Some(since), _) if self.now.is_none() => since,
            (Some(since), _) => When::At(since.resolve(now, &own_zone)),
            (None, Some(until)) => When::At(until.min(now).checked_sub(OVERLAP).unwrap_or(until)),
            (None, None) => When::At(When::FromNow(-BASELINE).resolve(now, &own_zone)),
        };
        let list = |folder, since| List {
            folder,
            since: Some(since),
            until: self.now.map(|_| When::At(now)),
            unread_only: false,
            limit: arguments::MAX_LIMIT,
        };
        let found = context.with_ids(context.call(list(self.folder.clone(), since)).await?)?;
        let zone = found.time_zone();
        let since = since.resolve(now, &zone);
        let mut complete = found.rows.complete;
        let window = Window { since: Moment::new(since, &zone), until: Moment::new(now, &zone) };
        let run = Run {
            scoring,
            owner: found.owner,
            zone,
            date_order: found.date_order,
            now,
            window,
            is_chosen: self.since.is_some(),
            is_live: true,
        };
        let mut mails: Vec<_> = found.rows.items.into_iter().map(|row| Mail { row, ..Mail::default() }).collect();

        let candidates = run.candidates(&mails, state);
        if candidates.len() > MAX_OPENED {
            context.report.warn(
                Caveat::Unverified,
                format!(
                    "only the {MAX_OPENED} likeliest of {} threads were opened. The rest were judged by their previews",
                    candidates.len()
                ),
            );
        }
        let mut chosen: Vec<_> = candidates.iter().take(MAX_OPENED).collect();
        chosen.sort_by_cached_key(|at| found.opening_order.iter().position(|id| *id == mails[**at].row.id));
        for (done, at) in chosen.into_iter().enumerate() {
            context.report.progress(format!("Reading {} of {}", done + 1, candidates.len().min(MAX_OPENED)));
            complete &= open(context, &mut mails, *at, &run).await?;
        }

        let waiting = state.threads.iter().filter(|(_, memory)| memory.open_loop.is_some());
        Refs::of(&context.settings.browser.account_dir).remember(waiting.map(|(id, _)| id.as_str())).ok();
        let oldest_loop = state.threads.values().filter_map(|memory| Some(memory.open_loop.as_ref()?.since.at)).min();
        if oldest_loop.is_some() || !candidates.is_empty() {
            match context
                .call(list(
                    Some("sent".into()),
                    When::At(oldest_loop.unwrap_or(since).min(since).min(scanned_until.unwrap_or(since))),
                ))
                .await
            {
                Ok(sent) => {
                    let matters = |id: &String| {
                        mails.iter().any(|mail| mail.row.id == *id)
                            || state.threads.get(id).is_some_and(|memory| memory.open_loop.is_some())
                    };
                    let replies: Vec<_> = sent
                        .rows
                        .items
                        .into_iter()
                        .filter(|row| matters(&row.id))
                        .map(|row| Mail { row, is_mine: true, ..Mail::default() })
                        .collect();
                    mails.extend(replies);
                }
                Err(error) => context.report.warn(
                    Caveat::Unverified,
                    format!(
                        "Sent Items could not be read, so a thread that you have answered may show as waiting: {error}"
                    ),
                ),
            }
        }

        // A later --since leaves a gap that the next run has to cover.
        let mark = state.scanned_until.entry(folder_key).or_insert(since);
        if complete && since <= *mark {
            *mark = now.min(found.as_of).max(*mark);
        }
        Ok((run, mails, complete))
    }
}

/// Adds a row's body and recipients. False when that failed, and the next run should look again.
async fn open(context: &Context, mails: &mut [Mail], at: usize, run: &Run<'_>) -> Result<bool> {
    let mail = &mut mails[at];
    match context.call(Read { id: mail.row.id.clone(), hint: None, whole_thread: false }).await {
        // The newest message is another one when I have replied, or when --now is in the past.
        Ok(thread) if thread.newest.received_at.map(Moment::minute) != mail.row.received_at.map(Moment::minute) => {
            if thread.newest.received_at.is_some_and(|received| received.at >= run.now) {
                let messages =
                    context.call(Read { id: mail.row.id.clone(), hint: None, whole_thread: true }).await?.messages;
                let own = messages.into_iter().flatten().rfind(|message| {
                    message.received_at.map(Moment::minute) == mail.row.received_at.map(Moment::minute)
                });
                own.into_iter().for_each(|message| mail.add(message));
            }
        }
        Ok(thread) => mail.add(thread.newest),
        Err(error) if matches!(error.code, Code::MessageNotFound | Code::UiChanged | Code::OperationFailed) => {
            context.report.warn(
                Caveat::Unverified,
                format!("a thread could not be opened, and was judged by its preview: {error}"),
            );
            return Ok(error.code != Code::OperationFailed);
        }
        Err(error) => return Err(error),
    }
    Ok(true)
}
