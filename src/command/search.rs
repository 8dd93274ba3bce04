use super::{Command, Context, Layout, READING_TOOL, Tool, arguments, envelope::Many};
use crate::{apps::operation, error::Result, model::Row};

/// Search the mailbox, newest first
#[derive(clap::Args)]
pub struct Search {
    /// In Outlook's search syntax, such as "from:ada budget"
    #[arg(value_parser = arguments::text)]
    query: String,
    /// The most rows to return
    #[arg(long, default_value_t = 20, value_parser = arguments::limit())]
    limit: usize,
    /// Only this folder: an alias such as inbox or sent, a name, or a path
    #[arg(long, value_parser = arguments::text)]
    folder: Option<String>,
}

impl Command for Search {
    const NAME: &'static str = "search";
    const EXAMPLES: &'static [&'static str] =
        &["search \"from:ngozi budget\"", "search invoice --folder archive --limit 5"];
    const LAYOUT: Layout = Layout::Rows(&["ref", "state", "date", "from", "subject", "folder"]);
    const TOOL: Option<Tool> = READING_TOOL;
    type Output = Many<Row>;

    async fn run(self, context: &Context) -> Result<Many<Row>> {
        let Self { query, limit, folder } = self;
        Ok(context.rows(operation::Search { query, folder, limit }).await?.rows.into())
    }
}
