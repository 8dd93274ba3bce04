//! Defines Teams' activity, chats, channels and messages.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ActivityKind {
    Mention,
    Reply,
    Reaction,
    Message,
    Notification,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Activity {
    pub sender: Option<String>,
    pub channel: Option<String>,
    pub preview: Option<String>,
    /// The time as shown.
    pub time: Option<String>,
    #[serde(rename = "type")]
    pub kind: ActivityKind,
    /// The item's headline as shown.
    pub title: Option<String>,
    /// Null where the page does not confirm it.
    #[serde(default)]
    pub at: Option<super::Moment>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Chat {
    pub name: String,
    pub preview: Option<String>,
    /// The time as shown.
    pub time: Option<String>,
    pub has_unread: Option<bool>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ChatMessage {
    pub sender: Option<String>,
    /// The sender's own words.
    pub content: String,
    /// The time as shown.
    pub time: Option<String>,
    /// UTC.
    pub full_time: Option<String>,
    /// The message that it answers.
    pub quoted: Option<Quote>,
    pub attachment_names: Vec<String>,
    /// Of a channel's post that has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub subject: Option<String>,
    /// Of a channel's post, oldest first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub replies: Option<Vec<ChatMessage>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Channel {
    /// `Team/Channel`.
    pub name: String,
    pub has_unread: Option<bool>,
}

/// A message that Teams' search has found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Hit {
    pub sender: Option<String>,
    /// As Teams names it, which for a chat of two can be by your own name.
    pub conversation: Option<String>,
    pub preview: Option<String>,
    /// The time as shown.
    pub time: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Quote {
    pub sender: Option<String>,
    /// As far as Teams shows it.
    pub content: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Transcript {
    pub chat_name: String,
    pub messages: Vec<ChatMessage>,
}
