use schemars::JsonSchema;
use serde::Serialize;

use crate::{
    apps::operation::{Channels, Chats, Feed},
    call::{Command, Context, Layout, Tool, arguments, envelope::Many},
    error::Result,
    model::{Activity, Channel, Chat, When},
};

/// List Teams activity, chats or channels. Nothing is marked read. Teams may show you as online meanwhile
#[derive(clap::Args)]
pub struct Teams {
    /// Only activity that mentions you
    #[arg(long, group = "mode")]
    mentions: bool,
    /// The chats with unread messages
    #[arg(long, group = "mode")]
    unread: bool,
    /// All chats
    #[arg(long, group = "mode")]
    chats: bool,
    /// The channels that Teams shows beside the chats, as Team/Channel
    #[arg(long, group = "mode")]
    channels: bool,
    /// Only activity from this time on: a date, today, 36h, 7d
    #[arg(long, value_name = "TIME", conflicts_with_all = ["unread", "chats", "channels"])]
    since: Option<When>,
    /// The most items to return
    #[arg(long, default_value_t = 200, value_parser = arguments::limit())]
    limit: usize,
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
pub enum TeamsItem {
    Activity(Activity),
    Chat(Chat),
    Channel(Channel),
}

fn wrap<T>(items: Vec<T>, kind: fn(T) -> TeamsItem) -> Many<TeamsItem> {
    Vec::from_iter(items.into_iter().map(kind)).into()
}

impl Command for Teams {
    const NAME: &'static str = "teams";
    const EXAMPLES: &'static [&'static str] = &["teams --mentions --since 7d", "teams --unread", "teams --channels"];
    const LAYOUT: Layout = Layout::Rows(&["state", "time", "type", "sender", "name", "channel", "preview"]);
    const TOOL: Option<Tool> = Some(Tool::READING);
    type Output = Many<TeamsItem>;

    async fn run(self, context: &Context) -> Result<Many<TeamsItem>> {
        Ok(if self.unread || self.chats {
            wrap(context.call(Chats { unread_only: self.unread, limit: self.limit }).await?, TeamsItem::Chat)
        } else if self.channels {
            wrap(context.call(Channels { limit: self.limit }).await?, TeamsItem::Channel)
        } else {
            wrap(
                context.call(Feed { mentions_only: self.mentions, since: self.since, limit: self.limit }).await?,
                TeamsItem::Activity,
            )
        })
    }
}
