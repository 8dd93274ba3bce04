//! Outlook's mail module.

mod folders;
mod lexicon;
mod list;
mod marks;
mod messages;
mod pane;
mod reader;
mod row;

pub use folders::{FolderTree, TreeFolder};
pub use lexicon::Lexicon;
pub use list::{ListView, search_box};
pub use messages::{MessageReader, OpenMessage, record_of_part};
pub use pane::{Card, Pane, Part, download_command};
pub use reader::{Names, Reading, RowReader, Setting, record_of};
pub use row::ShownRow;
