//! Outlook's mail module.

mod extent;
mod folders;
mod headers;
mod layout;
mod lexicon;
mod list;
mod marks;
pub mod menu;
mod messages;
mod naming;
mod pane;
mod reader;
mod row;
pub mod search;
mod suggestions;

pub use extent::Extent;
pub use folders::{FolderTree, TreeFolder};
pub use headers::read_headers;
pub use lexicon::Lexicon;
pub use list::{Filter, InboxTab, ListView, Names, search_box};
pub use messages::{MessageReader, OpenMessage, record_of_part};
pub use naming::name_rows;
pub use pane::{Card, Pane, Part, download_command};
pub use reader::{Reading, RowReader, Setting, record_of};
pub use row::ShownRow;
pub use suggestions::{Suggested, suggestions};
