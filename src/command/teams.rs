use schemars::JsonSchema;
use serde::Serialize;

use super::{Command, Context, Layout, READING_TOOL, Tool, arguments, envelope::Many};
use crate::{
    apps::operation::{Chats, Feed},
    error::Result,
    model::{Activity, Chat, Listing},
};

/// List Teams activity or chats. Nothing is marked read. Teams may show you as online meanwhile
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
    /// The most items to return
    #[arg(long, default_value_t = 200, value_parser = arguments::limit())]
    limit: usize,
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
pub enum TeamsItem {
    Activity(Activity),
    Chat(Chat),
}

fn wrap<T>(listing: Listing<T>, kind: fn(T) -> TeamsItem) -> Many<TeamsItem> {
    Listing { items: listing.items.into_iter().map(kind).collect(), complete: listing.complete }.into()
}

impl Command for Teams {
    const NAME: &'static str = "teams";
    const EXAMPLES: &'static [&'static str] = &["teams --mentions", "teams --unread"];
    const LAYOUT: Layout = Layout::Rows(&["state", "time", "type", "sender", "name", "channel", "preview"]);
    const TOOL: Option<Tool> = READING_TOOL;
    type Output = Many<TeamsItem>;

    async fn run(self, context: &Context) -> Result<Many<TeamsItem>> {
        Ok(if self.unread || self.chats {
            wrap(context.call(Chats { unread_only: self.unread, limit: self.limit }).await?, TeamsItem::Chat)
        } else {
            wrap(context.call(Feed { mentions_only: self.mentions, limit: self.limit }).await?, TeamsItem::Activity)
        })
    }
}
