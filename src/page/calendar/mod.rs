//! Outlook's calendar module.

mod card;
mod events;
mod grid;
mod label;

pub use card::{EventView, Peek};
pub use events::{Entry, give_ids, utc_text};
pub use grid::{Grid, Tile};
pub use label::show_as;
