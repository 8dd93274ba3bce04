//! End-to-end tests: the real binary drives real Chromium against the replica. Each ends by checking that nothing was written.

mod attachments;
mod bare;
mod bench;
mod calendar;
mod docs;
mod doctor;
mod failures;
mod formats;
mod guard;
mod layouts;
mod mail;
mod mcp;
mod session;
mod settings;
mod sign_in;
mod support;
mod teams;
mod triage;
mod watch;
