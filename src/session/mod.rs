//! The background process that keeps an account's browser warm, and the way to reach it.

mod client;
mod protocol;
mod sandbox;
mod server;
mod socket;

pub use client::{Client, Status};
pub use protocol::Spec;
pub use server::{LogRelay, serve};
pub use socket::{interrupted, program};
