//! What to open, click and wait for in each app. No step waits for a fixed time: each waits for proof.

mod arrival;
mod calendar;
mod copilot;
mod doctor;
mod driver;
mod ears;
mod job;
mod mail;
pub mod operation;
mod teams;
mod wait;
mod workspace;

pub use job::{Job, Note};
pub use workspace::{Workspace, forget_sign_in};

pub use crate::browser::is_known_write;
