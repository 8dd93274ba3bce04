//! Snapshot in, typed values out. Nothing here does I/O, so a saved page is a fixture.

pub mod anchors;
pub mod calendar;
pub mod copilot;
pub mod dates;
mod html;
pub mod mail;
pub mod obstacles;
pub mod scramble;
mod snapshot;
pub mod teams;
mod text;
pub mod witness;
pub mod words;

pub use snapshot::{Control, Node, Purpose, Snapshot};
pub use text::{BODY_LIMIT, html_to_text};
