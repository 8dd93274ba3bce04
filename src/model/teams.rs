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
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Chat {
    pub name: String,
    pub preview: Option<String>,
    /// The time as shown.
    pub time: Option<String>,
    pub has_unread: Option<bool>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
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
    pub messages: super::Listing<ChatMessage>,
}
