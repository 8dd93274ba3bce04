use schemars::JsonSchema;
use serde::Serialize;

use crate::{
    apps::operation::ChatMessages,
    call::{Command, Context, Layout, Tool, arguments, envelope::Many},
    error::Result,
    model::ChatMessage,
};

/// Read a Teams chat, or a channel's posts with every reply, newest first. It stays unread
#[derive(clap::Args)]
pub struct TeamsRead {
    /// The chat's name, or Team/Channel, or a part that only one of them has
    #[arg(value_parser = arguments::text)]
    name: String,
    /// The most messages or posts to return
    #[arg(long, default_value_t = 50, value_parser = arguments::limit())]
    limit: usize,
}

#[derive(Serialize, JsonSchema)]
pub struct ChatLog {
    chat_name: String,
    #[serde(flatten)]
    messages: Many<ChatMessage>,
}

impl Command for TeamsRead {
    const NAME: &'static str = "teams-read";
    const EXAMPLES: &'static [&'static str] =
        &["teams-read \"Launch crew\" --limit 10", "teams-read Engineering/General --limit 2"];
    const LAYOUT: Layout = Layout::Rows(&["time", "sender", "content"]);
    const TOOL: Option<Tool> = Some(Tool::READING);
    type Output = ChatLog;

    async fn run(self, context: &Context) -> Result<ChatLog> {
        let transcript = context.call(ChatMessages { name: self.name, limit: self.limit }).await?;
        Ok(ChatLog { chat_name: transcript.chat_name, messages: transcript.messages.into() })
    }
}
