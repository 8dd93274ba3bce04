//! What to open, click and wait for in each app. `decide` holds the waits, `driver` runs them against a tab, and each
//! app strings them together and remembers what its page shows.

mod app;
mod calendar;
mod copilot;
mod decide;
mod dispatch;
mod doctor;
mod driver;
mod job;
mod listener;
mod mail;
pub mod operation;
mod retries;
mod sign_in;
mod teams;
mod unread_proof;
mod workspace;

pub use job::Job;
pub use sign_in::forget_sign_in;
pub use workspace::Workspace;

pub use crate::browser::is_known_write;
