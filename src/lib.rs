//! Reads Outlook on the web through a real browser, and changes nothing in the account.
//!
//! ```text
//! cli, mcp → command → session → apps → browser → Chrome → Outlook
//!     ↓         ↓                  ↓
//!   output    triage              page (parsers)
//! ```
//!
//! | Module | Its one job |
//! |---|---|
//! | `report`, `config` | The warnings and settings that every layer uses |
//! | `model`, `error`, from `crates/model` | The types and errors that every layer uses |
//! | `page`, from `crates/page` | Snapshot in, typed values out. Pure |
//! | `triage` | Scores, asks, deadlines, redaction, thread state and the clean-up plan |
//! | `files` | The text of an attachment, read in a child process |
//! | `browser` | Launch, pipe, guard, input and snapshots. Knows no Outlook markup |
//! | `apps` | What to open, click and wait for in mail, calendar, Teams and Copilot |
//! | `session` | The background process that keeps the browser warm, and the way to it |
//! | `command` | One file a command, run in the caller's process |
//! | `output` | The formats |
//! | `cli`, `mcp` | The two fronts |
//! | `demo` | The replica of Outlook that `--demo` and the tests drive |
//!
//! The product is the command line and its JSON. [`run`] is the library's whole interface.

#[cfg(all(test, unix, feature = "demo"))]
mod ablation;
mod apps;
mod browser;
mod cli;
mod command;
mod config;
#[cfg(feature = "demo")]
#[doc(hidden)]
pub mod demo;
mod files;
mod mcp;
mod output;
mod report;
mod session;
mod triage;
#[cfg(windows)]
mod windows;

pub use cli::run;
#[cfg(test)]
use outlook_model::testing;
use outlook_model::{self as model, error};
use outlook_page as page;
