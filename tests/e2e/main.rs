//! End-to-end tests: the real binary drives real Chromium against the replica. Each ends by checking that nothing was written.

mod attachments;
mod awkward;
mod bare;
mod bench;
mod calendar;
mod desktops;
mod docs;
mod doctor;
mod failures;
mod formats;
mod guard;
mod layouts;
mod mail;
mod mcp;
mod one_load;
mod real_pages;
mod session;
mod settings;
mod sign_in;
mod start_up;
mod support;
mod teams;
mod triage;
mod triage_input;
mod watch;
mod windows;
