mod scan;

use std::path::{Path, PathBuf};

use jiff::{Timestamp, tz::TimeZone};
use schemars::JsonSchema;
use serde::Serialize;

use super::{Command, Context, Effect, Layout, Tool, arguments};
use crate::{
    config::{
        paths::expand,
        text_file::{SETTINGS_LIMIT_MIB, read_text},
    },
    error::{Caveat, Result},
    model::{Moment, Person, When, Window, zone_named},
    page::Prose,
    triage::{
        digest::Digest,
        input::{Input, Mail},
        redact::Redactor,
        run::Run,
        settings::Scoring,
        store::{self, Store},
    },
};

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
        let store = if self.dry_run { None } else { Some(Store::open(path.clone(), settings.call.timeout).await?) };
        let mut state = store::read(&path)?;
        let (run, mails, complete) = match given {
            Some(mails) => self.take(context, &scoring, mails),
            None => self.scan(context, &scoring, &mut state).await?,
        };
        let mut digest = Digest { notes, ..run.digest(mails, &mut state) };
        digest.items.take_if(|_| !self.all);
        if let Some(store) = store {
            // Written now, so that a full disk is this command's error. It counts once the digest has reached its reader.
            let staged = store.stage(state)?;
            context.on_delivery(move || staged.commit().map(|()| drop(store)));
        }
        Ok(Triaged { results: digest, complete })
    }
}

fn read_input(context: &Context, path: &Path) -> Result<Vec<Mail>> {
    let path = if path == Path::new("-") { path.to_owned() } else { expand(path, None) };
    let input = Input::read(&path, |html| {
        let Prose { text, containers, .. } = Prose::of_html(html);
        (text, containers)
    })?;
    let some = |names: Vec<String>| names[..names.len().min(5)].join(", ");
    if input.is_blank && input.mails.is_empty() {
        context.report.warn(Caveat::Unverified, "--input is empty, which is taken to mean no mail");
    }
    if !input.left_out.is_empty() {
        let message = format!("--input: {} could not be read as mail: {}", input.left_out.len(), some(input.left_out));
        context.report.warn(Caveat::Incomplete, message);
    }
    if !input.encrypted.is_empty() {
        let message = format!(
            "--input: the text of these is encrypted, so only their subjects were judged: {}",
            some(input.encrypted)
        );
        context.report.warn(Caveat::Unverified, message);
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
}
