//! Outlook's mail module.

mod folders;
mod list;
mod messages;
mod pane;
mod row;
mod states;

pub use folders::{FolderTree, TreeFolder};
pub use list::{ListView, search_box};
pub use messages::read_messages;
pub use pane::{Card, Pane, download_command};
pub use row::ShownRow;
pub use states::{Doubts, Lexicon, Reader, Sighting};
