//! Parses Outlook's pages and responses into typed values. It does no I/O, so any saved page can serve as a test.

pub mod agreement;
pub mod aria;
pub mod body;
pub mod calendar;
mod control;
pub mod copilot;
pub mod dates;
mod dom;
pub mod join;
mod letters;
mod lines;
pub mod locators;
pub mod mail;
pub mod obstacles;
pub mod responses;
pub mod saved;
pub mod scramble;
mod snapshot;
pub mod teams;
mod text;
pub mod words;

pub use control::{Control, Purpose};
pub use dom::{Dom, Node, Scrolled};
use outlook_model::{self as model, error};
#[cfg(test)]
use outlook_testing as testing;
pub use snapshot::Snapshot;
pub use text::{Prose, unwrap_safe_link};
