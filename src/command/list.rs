use schemars::JsonSchema;
use serde::Serialize;

use crate::{
    apps::operation,
    call::{
        Command, Context, Layout, MAIL_COLUMNS, Tool, arguments,
        paging::{Continuation, FirstLook, Paging},
    },
    error::Result,
    model::{Row, When},
};

/// List a folder, newest first, with Focused and Other merged
#[derive(clap::Args)]
pub struct List {
    /// The folder: an alias such as inbox or sent, a name, or a path
    #[arg(long, value_parser = arguments::text)]
    folder: Option<String>,
    /// From this time on: a date, today, yesterday, 36h, 7d
    #[arg(long, value_name = "TIME")]
    since: Option<When>,
    /// Before this time
    #[arg(long, value_name = "TIME")]
    until: Option<When>,
    /// Only unread mail
    #[arg(long)]
    unread: bool,
    /// The most rows to return [default: 20], or to count [default: 10000]
    #[arg(long, value_parser = arguments::limit())]
    limit: Option<usize>,
    /// Give only the number of rows
    #[arg(long, conflicts_with = "cursor")]
    count: bool,
    #[command(flatten)]
    paging: Paging,
}

#[derive(Serialize, JsonSchema)]
pub struct Count {
    count: usize,
    /// False when there may be more.
    exact: bool,
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
pub enum RowsOrCount {
    Rows(Vec<Row>),
    Count(Count),
}

#[derive(Serialize, JsonSchema)]
pub struct Listed {
    results: RowsOrCount,
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<usize>,
    #[serde(flatten)]
    continuation: Continuation,
}

impl Command for List {
    const NAME: &'static str = "list";
    const EXAMPLES: &'static [&'static str] =
        &["list --unread --since 7d", "list --folder Projects/Alpha", "list --since today --count"];
    const LAYOUT: Layout = Layout::Rows(MAIL_COLUMNS);
    const TOOL: Option<Tool> = Some(Tool::PAGED_BY_CURSOR);
    type Output = Listed;

    async fn run(self, context: &Context) -> Result<Listed> {
        let limit = self.limit.unwrap_or(if self.count { arguments::MAX_LIMIT } else { 20 });
        let list = |first_look: FirstLook, limit| operation::List {
            folder: self.folder.clone(),
            since: first_look.pin(self.since),
            until: first_look.pin(self.until),
            unread_only: self.unread,
            as_at: first_look.0.map(|then| then.at),
            limit,
        };
        let (rows, continuation) = self.paging.page(context, (limit, !self.count), list).await?;
        let count = rows.len();
        Ok(if self.count {
            let exact = context.report.remarks().coverage.is_complete();
            Listed { results: RowsOrCount::Count(Count { count, exact }), count: None, continuation }
        } else {
            Listed { results: RowsOrCount::Rows(rows), count: Some(count), continuation }
        })
    }
}
