//! Snapshot in, typed values out. Nothing here does I/O, so a saved page is a fixture.

pub mod anchors;
pub mod aria;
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

pub use snapshot::{Control, Node, Purpose, Scrolled, Snapshot};
#[cfg(test)]
pub use text::html_to_text;
pub use text::{Prose, unwrap_safe_link};
