//! What a response says of one conversation or one message.

use jiff::Timestamp;
use serde_json::Value;

use super::fields::{SentId, each, first, instant, one_of, people, person, raw_id, text};
use crate::model::{Attachment, Person};

#[derive(Debug, Clone, Default)]
pub struct MailRecord {
    /// Which request brought it. Later requests have higher serials.
    pub serial: u64,
    /// Whether it describes a whole conversation, and not one message.
    pub is_conversation: bool,
    pub id: Option<SentId>,
    pub item_id: Option<String>,
    pub subject: Option<String>,
    pub preview: Option<String>,
    /// A message's HTML, for a page that shows it where we cannot see.
    pub body: Option<String>,
    pub received_at: Option<Timestamp>,
    /// The times that a row shows in Sent Items and in Drafts.
    pub written_at: Vec<Timestamp>,
    /// The time that a snoozed row shows.
    pub returned_at: Option<Timestamp>,
    pub sender: Person,
    pub senders: Vec<Person>,
    pub to: Vec<Person>,
    pub cc: Vec<Person>,
    pub is_read: Option<bool>,
    pub is_flagged: Option<bool>,
    pub is_important: Option<bool>,
    pub has_attachments: Option<bool>,
    pub is_draft: Option<bool>,
    /// Its states in this folder are not those over all folders, and a row may show either.
    pub differs_by_folder: bool,
    /// Over all folders.
    pub message_count: Option<u64>,
    /// The serial of the first request that brought this count.
    pub counted_since: u64,
    pub categories: Option<Vec<String>>,
    pub folder_id: Option<SentId>,
    /// `None` when the response does not list them.
    pub attachments: Option<Vec<Attachment>>,
}

fn body(body: &Value) -> Option<String> {
    // Threads are kept by the thousand.
    const LONGEST_KEPT: usize = 100_000;
    let is_whole_html = body["BodyType"] != "Text" && body["IsTruncated"] != true;
    body["Value"].as_str().filter(|html| is_whole_html && html.len() <= LONGEST_KEPT).map(str::to_owned)
}

fn attachment(file: &Value) -> Option<Attachment> {
    let url = text(&file["AttachLongPathName"]);
    let is_link = url.is_some() || file["__type"].as_str().is_some_and(|kind| kind.starts_with("Reference"));
    let size = file["Size"].as_u64().filter(|_| !is_link);
    Some(Attachment { name: text(&file["Name"])?, size, is_link, url, ..Attachment::default() })
}

impl MailRecord {
    pub(super) fn read(mail: &Value, serial: u64) -> Self {
        let flag = if mail["Flag"].is_object() { &mail["Flag"]["FlagStatus"] } else { &mail["FlagStatus"] };
        let shown_to = text(&mail["DisplayTo"]).map(|to| to.split(';').map(Person::parse).collect());
        let listed_to = Some(people(first(mail, &["ToRecipients", "UniqueRecipients"]))).filter(|to| !to.is_empty());
        let is_conversation =
            ["UniqueSenders", "MessageCount", "LastDeliveryTime"].iter().any(|key| mail.get(key).is_some());
        let differs = |key: &str| mail.get(format!("Global{key}")).is_some_and(|global| *global != mail[key]);
        let has_attachments = mail["HasAttachments"].as_bool();
        let listed_files = mail["Attachments"]
            .as_array()
            .map(|files| files.iter().filter(|file| file["IsInline"] != true).filter_map(attachment).collect());
        Self {
            serial,
            is_conversation,
            id: SentId::read(&mail["ConversationId"]),
            item_id: raw_id(&mail["ItemId"]).filter(|_| !is_conversation).map(str::to_owned),
            subject: text(first(mail, &["ConversationTopic", "Subject"])),
            preview: text(&mail["Preview"]),
            body: body(&mail["UniqueBody"]),
            received_at: instant(first(mail, &["LastDeliveryTime", "DateTimeReceived"])),
            written_at: ["LastSentTime", "DateTimeSent", "LastModifiedTime"]
                .iter()
                .filter_map(|key| instant(&mail[key]))
                .collect(),
            returned_at: instant(first(mail, &["ReturnTime", "LastDeliveryOrRenewTime"])),
            sender: person(first(mail, &["LastSender", "From", "Sender"])),
            senders: each(&mail["UniqueSenders"]).map(person).collect(),
            to: listed_to.or(shown_to).unwrap_or_default(),
            cc: people(&mail["CcRecipients"]),
            is_read: mail["UnreadCount"].as_u64().map(|unread| unread == 0).or(mail["IsRead"].as_bool()),
            is_flagged: one_of(flag, "Flagged", &["NotFlagged", "Complete"]),
            is_important: one_of(&mail["Importance"], "High", &["Normal", "Low"]),
            has_attachments,
            is_draft: mail["IsDraft"].as_bool(),
            differs_by_folder: ["UnreadCount", "HasAttachments", "Importance", "FlagStatus"].into_iter().any(differs),
            message_count: first(mail, &["GlobalMessageCount", "MessageCount"]).as_u64(),
            counted_since: serial,
            categories: mail["Categories"].as_array().map(|names| names.iter().filter_map(text).collect()),
            folder_id: SentId::read(&mail["ParentFolderId"]),
            attachments: listed_files.or((has_attachments == Some(false)).then(Vec::new)),
        }
    }

    /// Every time that its row may show.
    pub fn times(&self) -> impl Iterator<Item = Timestamp> {
        self.received_at.into_iter().chain(self.written_at.iter().copied()).chain(self.returned_at)
    }

    pub(super) fn is_described(&self) -> bool {
        self.times().next().is_some() || self.sender.short().is_some()
    }

    pub(super) fn is_same_item(&self, other: &Self) -> bool {
        (self.is_conversation, &self.item_id, self.received_at)
            == (other.is_conversation, &other.item_id, other.received_at)
    }

    pub(super) fn is_same_message(&self, other: &Self) -> bool {
        self.item_id == other.item_id && (self.item_id.is_some() || self.received_at == other.received_at)
    }
}
