use super::{Command, Context, Layout, READING_TOOL, Tool, arguments, envelope::One};
use crate::{
    apps::operation,
    error::Result,
    model::{Thread, head},
};

/// Read the newest message of a conversation. It stays unread
#[derive(clap::Args)]
pub struct Read {
    /// The id of a row, unchanged
    #[arg(value_parser = arguments::text)]
    id: String,
    /// A search that finds it. Only a hint: any id can be read without one
    #[arg(long, value_parser = arguments::text)]
    query: Option<String>,
    /// Add every message of the conversation, oldest first
    #[arg(long)]
    thread: bool,
    /// Cut each body to this many characters
    #[arg(long, value_name = "N")]
    max_chars: Option<usize>,
}

impl Command for Read {
    const NAME: &'static str = "read";
    const EXAMPLES: &'static [&'static str] = &["read \"$ID\"", "read \"$ID\" --thread --max-chars 2000"];
    const LAYOUT: Layout = Layout::Message;
    const TOOL: Option<Tool> = READING_TOOL;
    type Output = One<Thread>;

    async fn run(self, context: &Context) -> Result<One<Thread>> {
        let mut thread = context
            .call(operation::Read { id: self.id.trim().to_owned(), hint: self.query, whole_thread: self.thread })
            .await?;
        let Some(limit) = self.max_chars else { return Ok(One { results: thread }) };
        // A secret that is cut in half, or cut off from the words that announce it, would not be recognised later.
        if let Some(redactor) = &context.redactor {
            thread = redactor.typed(&thread)?;
        }
        for message in [&mut thread.newest].into_iter().chain(thread.messages.iter_mut().flatten()) {
            if let Some(body) = &mut message.body_text {
                let end = head(body, limit).len();
                message.truncated |= end < body.len();
                body.truncate(end);
            }
        }
        Ok(One { results: thread })
    }
}
