//! Snapshot in, typed values out. Nothing here does I/O, so a saved page is a fixture.

pub mod agreement;
pub mod anchors;
pub mod aria;
pub mod body;
pub mod calendar;
pub mod copilot;
pub mod dates;
pub mod join;
mod letters;
mod lines;
pub mod mail;
pub mod obstacles;
pub mod responses;
pub mod saved;
pub mod scramble;
mod snapshot;
pub mod teams;
mod text;
pub mod words;

#[cfg(test)]
use outlook_model::testing;
use outlook_model::{self as model, error};
pub use snapshot::{Control, Node, Purpose, Scrolled, Snapshot};
#[cfg(any(test, feature = "testing"))]
pub use text::html_to_text;
pub use text::{Prose, unwrap_safe_link};
