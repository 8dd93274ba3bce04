//! The commands, one file each. A command is declared once: flags, help, MCP tools and schemas all come from that.
//!
//! A command runs in the caller's process, with the caller's files and settings. It asks the session for what needs the browser.

mod accounts;
mod arguments;
mod attachments;
mod auth;
mod brief;
mod budget;
mod calendar;
mod calendar_free;
mod calendar_read;
mod calendar_search;
mod cleanup;
mod context;
mod copilot_summary;
mod describe;
mod digest;
mod doctor;
mod document;
mod envelope;
mod export;
mod folders;
mod gather;
mod input;
mod inspect;
mod list;
mod logout;
mod paging;
mod part;
mod people;
mod prep;
mod read;
mod search;
mod session;
mod skill;
mod teams;
mod teams_read;
mod teams_search;
mod triage;
mod tune;
mod waiting;
mod watch;

use clap::ArgMatches;
pub use context::Context;
pub use describe::{Flag, flags};
use envelope::Shape;
pub use envelope::{Envelope, Failure, add_gap};
use futures::future::LocalBoxFuture;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use crate::error::{Error, Result};

/// What a command leaves behind. None of them changes the mailbox.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Effect {
    ReadOnly,
    /// It can write to this machine's disk.
    Local,
    /// It adds a conversation to Copilot's history.
    Trace,
}

/// How a result is shown to a person.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Layout {
    /// A list, with the columns that fit a screen.
    Rows(&'static [&'static str]),
    Record,
    Message,
    Event,
    /// Of `brief`, `waiting` and `prep`.
    Answer,
    /// An object of lists.
    Sections,
    Triage,
    Cleanup,
    Doctor,
    Copilot,
}

pub const MAIL_COLUMNS: &[&str] = &["ref", "account", "state", "date", "from", "subject"];

/// How a command is offered over MCP.
#[derive(Debug, Clone, Copy)]
pub struct Tool {
    /// Flags that name a file, or write one.
    pub withheld: &'static [&'static str],
    /// Its effect without those flags.
    pub effect: Effect,
}

const READING_TOOL: Option<Tool> = Some(Tool { withheld: &[], effect: Effect::ReadOnly });

trait Command: clap::Args + 'static {
    const NAME: &'static str;
    const EXAMPLES: &'static [&'static str];
    const LAYOUT: Layout = Layout::Record;
    const EFFECT: Effect = Effect::ReadOnly;
    const TOOL: Option<Tool> = None;
    /// Its results never hold a secret, so `--redact` has nothing to add.
    const IS_REDACTED: bool = false;
    /// `results`, and what stands beside it.
    type Output: Serialize + JsonSchema + 'static;

    async fn run(self, context: &Context) -> Result<Self::Output>;

    fn shape(_: &Self::Output) -> Shape {
        match Self::LAYOUT {
            Layout::Rows(_) | Layout::Answer | Layout::Triage | Layout::Doctor => Shape::List,
            _ => Shape::Single,
        }
    }
}

type Run = for<'a> fn(&'a ArgMatches, &'a Context) -> LocalBoxFuture<'a, Result<Box<dyn Envelope>>>;

pub struct Declared {
    pub name: &'static str,
    pub examples: &'static [&'static str],
    pub layout: Layout,
    pub effect: Effect,
    pub tool: Option<Tool>,
    pub is_redacted: bool,
    arguments: fn(clap::Command) -> clap::Command,
    pub schema: fn() -> Value,
    pub run: Run,
}

const fn declare<C: Command>() -> Declared {
    Declared {
        name: C::NAME,
        examples: C::EXAMPLES,
        layout: C::LAYOUT,
        effect: C::EFFECT,
        tool: C::TOOL,
        is_redacted: C::IS_REDACTED,
        arguments: C::augment_args,
        schema: envelope::schema::<C::Output>,
        run: |matches, context| {
            Box::pin(async move {
                let command = C::from_arg_matches(matches).map_err(|problem| arguments_error(&problem))?;
                let output = command.run(context).await?;
                let (shape, remarks) = (C::shape(&output), context.report.take());
                tracing::debug!("covered {:?}, with {} gaps", remarks.coverage.read, remarks.coverage.gaps.len());
                Ok(envelope::success(C::NAME, output, shape, &remarks))
            })
        },
    }
}

pub static ALL: &[Declared] = &[
    declare::<auth::Auth>(),
    declare::<brief::Brief>(),
    declare::<waiting::Waiting>(),
    declare::<prep::Prep>(),
    declare::<search::Search>(),
    declare::<read::Read>(),
    declare::<digest::Digest>(),
    declare::<triage::Triage>(),
    declare::<list::List>(),
    declare::<folders::Folders>(),
    declare::<attachments::Attachments>(),
    declare::<export::Export>(),
    declare::<people::People>(),
    declare::<watch::Watch>(),
    declare::<tune::Tune>(),
    declare::<cleanup::Cleanup>(),
    declare::<calendar::Calendar>(),
    declare::<calendar_read::CalendarRead>(),
    declare::<calendar_search::CalendarSearch>(),
    declare::<calendar_free::CalendarFree>(),
    declare::<teams::Teams>(),
    declare::<teams_read::TeamsRead>(),
    declare::<teams_search::TeamsSearch>(),
    declare::<copilot_summary::CopilotSummary>(),
    declare::<doctor::Doctor>(),
    declare::<inspect::Inspect>(),
    declare::<session::Session>(),
    declare::<logout::Logout>(),
    declare::<skill::Skill>(),
];

pub use describe::describe;

pub fn named(name: &str) -> Option<&'static Declared> {
    ALL.iter().find(|command| command.name == name)
}

pub fn examples_help(examples: &[&str]) -> String {
    examples.iter().fold("Examples:".to_owned(), |help, example| format!("{help}\n  outlook {example}"))
}

impl Declared {
    pub fn cli(&self) -> clap::Command {
        (self.arguments)(clap::Command::new(self.name)).after_help(examples_help(self.examples))
    }

    /// Refuses a `--fields` name that no result of this command has.
    pub fn check_fields(&self, fields: &[String]) -> Result<()> {
        let schema = if fields.is_empty() { return Ok(()) } else { (self.schema)() };
        let kinds = schema["$defs"]
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(name, _)| !["Warning", "Error"].contains(&name.as_str()));
        let known: std::collections::BTreeSet<_> = kinds
            .filter_map(|(_, kind)| kind["properties"].as_object())
            .flat_map(|all| all.keys().map(String::as_str))
            .collect();
        match fields.iter().find(|field| !known.contains(field.as_str())) {
            Some(field) => Err(Error::invalid(format!(
                "--fields: {} has no field \"{field}\". It has {}",
                self.name,
                known.into_iter().collect::<Vec<_>>().join(", ")
            ))),
            None => Ok(()),
        }
    }
}

/// clap's complaint on one line, without its usage text.
pub fn arguments_error(problem: &clap::Error) -> Error {
    let text = problem.render().to_string();
    let lines: Vec<_> = text
        .lines()
        .map(str::trim)
        .take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"))
        .filter(|line| !line.is_empty())
        .collect();
    let lines: Vec<_> = lines
        .iter()
        .map(|line| {
            if line.len() > 400 {
                format!("{}…{}", crate::model::head(line, 60), &line[line.rfind("' for ").unwrap_or(line.len())..])
            } else {
                (*line).to_owned()
            }
        })
        .collect();
    Error::invalid(format!(
        "{}. See `outlook --help`",
        lines.join(" ").trim_start_matches("error: ").replace(" tip:", ";")
    ))
}
