//! The responses that the page itself receives, as a second witness to what it shows.
//!
//! Records are recognised by their fields, wherever they sit, and every field is optional. So a changed envelope
//! costs nothing, and a changed field costs only that field.

use std::collections::HashMap;

use jiff::{Timestamp, tz::TimeZone};
use serde_json::Value;

use crate::model::{Attachment, Attendee, DateOrder, Person, Rsvp, ShowAs, is_address, parse_json, zone_named};

#[derive(Debug, Clone, Default)]
pub struct MailFact {
    /// Whether it describes a whole conversation, and not one message.
    pub is_conversation: bool,
    pub received_at: Option<Timestamp>,
    pub sender: Person,
    pub to: Vec<String>,
    pub cc: Vec<String>,
    pub is_read: Option<bool>,
    pub is_flagged: Option<bool>,
    pub is_important: Option<bool>,
    pub has_attachments: Option<bool>,
    pub is_draft: Option<bool>,
    pub folder_id: Option<String>,
    pub attachments: Vec<Attachment>,
    item_id: Option<String>,
}

#[derive(Debug, Clone)]
pub struct FolderFact {
    pub id: String,
    pub parent_id: Option<String>,
    pub name: String,
    /// Exchange's language-free name, such as `sentitems`.
    pub well_known: Option<String>,
    pub total: Option<u64>,
    pub unread: Option<u64>,
}

#[derive(Debug, Clone)]
pub struct EventFact {
    pub subject: Option<String>,
    pub start: Timestamp,
    pub end: Timestamp,
    pub is_all_day: Option<bool>,
    pub location: Option<String>,
    pub organizer: Option<String>,
    pub show_as: Option<ShowAs>,
    pub response: Option<Rsvp>,
    pub is_recurring: Option<bool>,
    pub is_cancelled: Option<bool>,
    pub is_private: Option<bool>,
    pub join_url: Option<String>,
    pub attendees: Vec<Attendee>,
}

/// What one response listed.
#[derive(Debug, Clone, Default)]
pub struct Batch {
    /// Conversation ids or event ids, in order and in `canonical` form.
    pub ids: Vec<String>,
    /// How many the whole view holds.
    pub total: Option<u64>,
    pub has_more: Option<bool>,
    pub has_empty_list: bool,
    /// Exchange's code, when the answer is a failure in spite of its status.
    pub failure: Option<String>,
}

impl Batch {
    pub fn is_surely_empty(&self) -> bool {
        self.ids.is_empty() && self.failure.is_none() && self.total.map_or(self.has_empty_list, |total| total == 0)
    }
}

#[derive(Default)]
pub struct Witness {
    pub owner: Person,
    /// Every address of the mailbox, in lower case.
    pub addresses: Vec<String>,
    pub zone: Option<TimeZone>,
    pub date_order: Option<DateOrder>,
    pub folders: Vec<FolderFact>,
    mail: HashMap<String, Vec<MailFact>>,
    events: HashMap<String, Vec<EventFact>>,
    unread_chats: HashMap<String, bool>,
}

/// Search answers in URL-safe base64, and the page in the usual kind. Services differ on which letter stands for which.
pub fn canonical(id: &str) -> String {
    id.replace(['/', '-', '_'], "+")
}

fn text(value: &Value) -> Option<String> {
    value.as_str().map(super::text::clean).filter(|text| !text.is_empty())
}

fn id(value: &Value) -> Option<String> {
    value["Id"].as_str().or(value.as_str()).map(canonical)
}

fn instant(value: &Value) -> Option<Timestamp> {
    value.as_str()?.parse().ok()
}

fn each(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn person(value: &Value) -> Person {
    let mailbox =
        [&value["Mailbox"], &value["EmailAddress"]].into_iter().find(|inner| inner.is_object()).unwrap_or(value);
    let address = ["SmtpEmailAddress", "EmailAddress", "Address"]
        .into_iter()
        .find_map(|key| text(&mailbox[key]).filter(|text| is_address(text)));
    Person { name: text(&mailbox["Name"]), address }
}

fn names(value: &Value) -> Vec<String> {
    each(value).filter_map(|one| text(one).or_else(|| person(one).short().map(str::to_owned))).collect()
}

fn response(value: &Value) -> Option<Rsvp> {
    Some(match value.as_str()? {
        "Accept" | "Accepted" | "Organizer" => Rsvp::Accepted,
        "Tentative" => Rsvp::Tentative,
        "Decline" | "Declined" => Rsvp::Declined,
        "NoResponseReceived" | "NotResponded" => Rsvp::None,
        _ => return None,
    })
}

/// Maps a field whose values are known. Any other value says nothing.
fn one_of(value: &Value, yes: &str, no: &[&str]) -> Option<bool> {
    value.as_str().filter(|value| *value == yes || no.contains(value)).map(|value| value == yes)
}

impl Witness {
    pub fn absorb(&mut self, body: &str) -> Batch {
        let mut batch = Batch::default();
        if let Some(json) = parse_json(body) {
            self.walk(&json, &mut batch);
        }
        batch
    }

    /// States go stale, so each command starts without them.
    pub fn forget_items(&mut self) {
        self.mail.clear();
        self.events.clear();
        self.unread_chats.clear();
    }

    pub fn mail(&self, id: &str) -> &[MailFact] {
        self.mail.get(&canonical(id)).map_or(&[], Vec::as_slice)
    }

    pub fn events(&self, id: &str) -> &[EventFact] {
        self.events.get(&canonical(id)).map_or(&[], Vec::as_slice)
    }

    pub fn chat_is_unread(&self, id: &str) -> Option<bool> {
        self.unread_chats.get(id).copied()
    }

    pub fn folder(&self, id: &str) -> Option<&FolderFact> {
        self.folders.iter().find(|folder| folder.id == id)
    }

    pub fn folder_path(&self, folder: &FolderFact) -> String {
        let is_shown = |folder: &&FolderFact| !matches!(folder.well_known.as_deref(), Some("msgfolderroot" | "root"));
        let lineage =
            std::iter::successors(Some(folder), |folder| self.folder(folder.parent_id.as_ref()?).filter(is_shown));
        let mut names: Vec<_> = lineage.take(64).map(|folder| folder.name.as_str()).collect();
        names.reverse();
        names.join("/")
    }

    fn walk(&mut self, value: &Value, batch: &mut Batch) {
        let Some(object) = value.as_object() else {
            return each(value).for_each(|item| self.walk(item, batch));
        };
        if self
            .note_event(value, batch)
            .or_else(|| self.note_mail(value, batch))
            .or_else(|| self.note_folder(value))
            .is_some()
        {
            return;
        }
        if value["ResponseClass"] == "Error" || value["ExceptionName"].is_string() {
            batch.failure =
                text(&value["ResponseCode"]).or_else(|| text(&value["ExceptionName"])).or(Some("Error".into()));
        }
        for (key, field) in object {
            match key.as_str() {
                "SessionSettings" => self.note_session(field),
                "UserOptions" => self.note_options(field),
                "TimeZoneStr" if self.zone.is_none() => self.zone = field.as_str().and_then(zone_named),
                "TotalConversationsInView" | "Total" => batch.total = field.as_u64(),
                "TotalItemsInView" if !object.contains_key("Folders") => batch.total = field.as_u64(),
                "IncludesLastItemInRange" if !object.contains_key("Folders") => {
                    batch.has_more = field.as_bool().map(|last| !last)
                }
                "MoreResultsAvailable" => batch.has_more = field.as_bool(),
                "Conversations" | "Results" | "Items" if field.as_array().is_some_and(Vec::is_empty) => {
                    batch.has_empty_list = true
                }
                "chats" => {
                    let state = |chat: &Value| Some((text(&chat["id"])?, !chat["isRead"].as_bool()?));
                    self.unread_chats.extend(each(field).filter_map(state));
                }
                _ => self.walk(field, batch),
            }
        }
    }

    fn note_session(&mut self, session: &Value) {
        let address = text(&session["UserEmailAddress"]).filter(|address| is_address(address));
        let proxies = each(&session["UserProxyAddresses"]).filter_map(text);
        self.addresses =
            address.iter().cloned().chain(proxies).map(|address| address.to_lowercase().replace("smtp:", "")).collect();
        self.owner = Person { name: text(&session["UserDisplayName"]), address };
    }

    fn note_options(&mut self, options: &Value) {
        let name = &options["TimeZone"];
        let listed = each(&options["MailboxTimeZoneOffset"])
            .filter(|zone| zone["TimeZoneId"] == *name)
            .flat_map(|zone| each(&zone["IanaTimeZones"]));
        self.zone = [name].into_iter().chain(listed).find_map(|name| zone_named(name.as_str()?)).or(self.zone.take());
        self.date_order = options["DateFormat"].as_str().and_then(DateOrder::from_format);
    }

    fn note_folder(&mut self, folder: &Value) -> Option<()> {
        let fact = FolderFact {
            id: id(&folder["FolderId"])?,
            name: text(&folder["DisplayName"])?,
            parent_id: id(&folder["ParentFolderId"]),
            well_known: text(&folder["DistinguishedFolderId"]).map(|name| name.to_lowercase()),
            total: folder["TotalCount"].as_u64(),
            unread: folder["UnreadCount"].as_u64(),
        };
        self.folders.retain(|known| known.id != fact.id);
        self.folders.push(fact);
        Some(())
    }

    fn note_mail(&mut self, mail: &Value, batch: &mut Batch) -> Option<()> {
        let conversation = id(&mail["ConversationId"]).filter(|_| mail.get("ConversationNodes").is_none());
        let conversation = conversation.or_else(|| self.note_thread(mail, batch).and(None))?;
        self.keep_mail(conversation.clone(), mail);
        batch.ids.push(conversation);
        Some(())
    }

    /// The messages of a thread need not repeat its id.
    fn note_thread(&mut self, thread: &Value, batch: &mut Batch) -> Option<()> {
        let conversation = id(&thread["ConversationId"])?;
        for item in each(&thread["ConversationNodes"]).flat_map(|node| each(&node["Items"])) {
            self.keep_mail(conversation.clone(), item);
        }
        batch.ids.push(conversation);
        Some(())
    }

    fn keep_mail(&mut self, conversation: String, mail: &Value) {
        let first =
            |keys: &[&str]| keys.iter().map(|key| &mail[*key]).find(|value| !value.is_null()).unwrap_or(&Value::Null);
        let flag = if mail["Flag"].is_object() { &mail["Flag"]["FlagStatus"] } else { &mail["FlagStatus"] };
        let shown_to = text(&mail["DisplayTo"]).map(|to| to.split(';').map(|name| name.trim().to_owned()).collect());
        let listed_to = Some(names(first(&["ToRecipients", "UniqueRecipients"]))).filter(|to| !to.is_empty());
        let attachment = |file: &Value| {
            let url = text(&file["AttachLongPathName"]);
            let is_link = url.is_some() || file["__type"].as_str().is_some_and(|kind| kind.starts_with("Reference"));
            Some(Attachment {
                name: text(&file["Name"])?,
                size: file["Size"].as_u64().filter(|_| !is_link),
                size_text: None,
                path: None,
                is_link,
                url,
            })
        };
        let is_conversation =
            ["UniqueSenders", "MessageCount", "LastDeliveryTime"].iter().any(|key| mail.get(key).is_some());
        let fact = MailFact {
            is_conversation,
            received_at: instant(first(&["LastDeliveryTime", "DateTimeReceived"])),
            sender: person(first(&["LastSender", "From", "Sender"])),
            to: listed_to.or(shown_to).unwrap_or_default(),
            cc: names(&mail["CcRecipients"]),
            is_read: mail["UnreadCount"].as_u64().map(|unread| unread == 0).or(mail["IsRead"].as_bool()),
            is_flagged: one_of(flag, "Flagged", &["NotFlagged", "Complete"]),
            is_important: one_of(&mail["Importance"], "High", &["Normal", "Low"]),
            has_attachments: mail["HasAttachments"].as_bool(),
            is_draft: mail["IsDraft"].as_bool(),
            folder_id: id(&mail["ParentFolderId"]),

            attachments: each(&mail["Attachments"])
                .filter(|file| file["IsInline"] != true)
                .filter_map(attachment)
                .collect(),
            item_id: id(&mail["ItemId"]).filter(|_| !is_conversation),
        };
        let facts = self.mail.entry(conversation).or_default();
        facts.retain(|old| {
            let is_same_kind = old.is_conversation == fact.is_conversation;
            !(is_same_kind && old.item_id == fact.item_id && (is_conversation || old.received_at == fact.received_at))
        });
        facts.push(fact);
    }

    fn note_event(&mut self, event: &Value, batch: &mut Batch) -> Option<()> {
        // An invitation has a start and an end too, but it is mail.
        let is_mail = ["IsRead", "LastDeliveryTime"].iter().any(|key| event.get(key).is_some())
            && event.get("FreeBusyType").is_none();
        let item = id(&event["ItemId"]).filter(|_| !is_mail)?;
        let attendee = |one: &Value| {
            Some(Attendee {
                name: person(one).short()?.to_owned(),
                response: response(&one["ResponseType"]).unwrap_or(Rsvp::Unknown),
            })
        };
        let fact = EventFact {
            start: instant(&event["Start"])?,
            end: instant(&event["End"])?,
            subject: text(&event["Subject"]),
            is_all_day: event["IsAllDayEvent"].as_bool(),
            location: text(&event["Location"]["DisplayName"]).or_else(|| text(&event["Location"])),
            organizer: person(&event["Organizer"]).name.filter(|_| event["IsOrganizer"] != true),
            show_as: event["FreeBusyType"].as_str().and_then(super::calendar::show_as),
            response: response(&event["ResponseType"]),
            is_recurring: one_of(&event["CalendarItemType"], "Single", &["Occurrence", "Exception", "RecurringMaster"])
                .map(|single| !single)
                .or(event["IsRecurring"].as_bool()),
            is_cancelled: event["IsCancelled"].as_bool(),
            is_private: one_of(&event["Sensitivity"], "Private", &["Normal", "Personal", "Confidential"]),
            join_url: text(&event["OnlineMeetingJoinUrl"]),
            attendees: each(&event["RequiredAttendees"])
                .chain(each(&event["OptionalAttendees"]))
                .filter_map(attendee)
                .collect(),
        };
        let facts = self.events.entry(item.clone()).or_default();
        facts.retain(|old| old.start != fact.start);
        facts.push(fact);
        batch.ids.push(item);
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn start_up_names_the_account_zone_and_first_page() {
        let mut witness = Witness::default();
        let batch = witness.absorb(
            &json!({
                "owaUserConfig": {
                    "SessionSettings": {"UserEmailAddress": "Me@example.com"},
                    "UserOptions": {"TimeZone": "Tokyo Standard Time", "DateFormat": "yyyy/MM/dd"},
                },
                "findConversation": {"Body": {"TotalConversationsInView": 9, "Conversations": [{
                    "ConversationId": {"Id": "A/b+="}, "UnreadCount": 2, "LastDeliveryTime": "2026-11-02T13:02:07+09:00",
                    "LastSender": {"Mailbox": {"EmailAddress": "/O=ORG/CN=X", "SmtpEmailAddress": "ada@example.com"}},
                }]}},
                "findFolders": {"RootFolder": {"TotalItemsInView": 1, "Folders": [{"FolderId": {"Id": "f"}, "DisplayName": "受信トレイ"}]}},
            })
            .to_string(),
        );
        assert_eq!((batch.ids.len(), batch.total, witness.folders.len()), (1, Some(9), 1));
        assert_eq!(witness.zone.as_ref().unwrap().iana_name(), Some("Asia/Tokyo"));
        let fact = &witness.mail("A-b_=")[0];
        assert_eq!((fact.is_read, fact.sender.address.as_deref()), (Some(false), Some("ada@example.com")));
    }

    #[test]
    fn odd_shapes_say_nothing() {
        let mut witness = Witness::default();
        for body in ["", "null", "[[1]]", r#"{"Body":{"Rows":[{"Conv":1}]},"UserOptions":{"TimeZone":7}}"#] {
            let batch = witness.absorb(body);
            assert!(batch.ids.is_empty() && !batch.is_surely_empty() && witness.zone.is_none(), "{body}");
        }
        witness
            .absorb(r#"{"ConversationId":"c","IsRead":"yes","Importance":2,"DateTimeReceived":"2026-11-02T13:02:00"}"#);
        let fact = &witness.mail("c")[0];
        assert_eq!((fact.is_read, fact.is_important, fact.received_at), (None, None, None));
    }
}
