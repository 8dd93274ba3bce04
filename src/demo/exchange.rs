//! Exchange's answers, in the shapes that Outlook on the web receives.

use jiff::Timestamp;
use serde_json::{Value, json};

use super::{
    Quirk, World,
    mailbox::{Mail, Mailbox, Party, Row, make_id},
};

const FIRST_PAGE: usize = 25;
const PAGE: usize = 50;

const BUILT_IN: [(&str, &str, [&str; 4]); 6] = [
    ("Inbox", "inbox", ["Posteingang", "Caixa de Entrada", "受信トレイ", "Zulbok"]),
    ("Drafts", "drafts", ["Entwürfe", "Rascunhos", "下書き", "Skrivu"]),
    ("Sent Items", "sentitems", ["Gesendete Elemente", "Itens Enviados", "送信済みアイテム", "Vek dral"]),
    ("Deleted Items", "deleteditems", ["Gelöschte Elemente", "Itens Excluídos", "削除済みアイテム", "Mork dral"]),
    ("Junk Email", "junkemail", ["Junk-E-Mail", "Lixo Eletrônico", "迷惑メール", "Fuzzu"]),
    ("Archive", "archive", ["Archiv", "Arquivo Morto", "アーカイブ", "Olmar"]),
];

impl World {
    pub fn folder_name<'a>(&self, path: &'a str) -> &'a str {
        let language = ["de", "pt", "ja", "xx"].iter().position(|language| *language == self.scenario.language);
        let translated = BUILT_IN
            .iter()
            .find(|(english, ..)| *english == path)
            .zip(language)
            .map(|((.., names), language)| names[language]);
        translated.unwrap_or(path.rsplit('/').next().unwrap_or(path))
    }

    /// `None` for anything that is not a read.
    pub(super) fn read(&mut self, action: &str, request: &Value) -> Option<Value> {
        let offset = request["Offset"].as_u64().unwrap_or_default() as usize;
        if offset > 0 {
            self.mailbox.mails.append(&mut self.comes_mid_scroll);
        }
        let mailbox =
            if request["Mailbox"] == self.shared_mailbox.owner.1 { &self.shared_mailbox } else { &self.mailbox };
        let folder = mailbox
            .folders
            .iter()
            .find(|path| request["Folder"] == make_id("AQMk", path))
            .map_or("Inbox", String::as_str);
        let time = |field: &str| request[field].as_str().and_then(|time| time.parse::<Timestamp>().ok());
        let nested = |message: Value| json!({"Body": {"ResponseMessages": {"Items": [message]}}});
        Some(match action {
            "StartupData" => self.startup(mailbox, request["App"] == "Mail"),
            "FindConversation" | "FindItem" => self.list(mailbox, folder, request["View"] == "other", offset),
            "Search" => self.search(mailbox, request["Query"].as_str()?, folder, offset),
            "GetConversationItems" => nested(match &mailbox.thread(request["Id"].as_str()?)[..] {
                [] => json!({"ResponseClass": "Error", "ResponseCode": "ErrorItemNotFound"}),
                mails => {
                    let nodes: Vec<_> = mails.iter().map(|mail| json!({"Items": [self.opened(mail)]})).collect();
                    json!({"ResponseClass": "Success", "Conversation": {"ConversationId": {"Id": request["Id"]}, "ConversationNodes": nodes}})
                }
            }),
            "GetCalendarView" => {
                let shown = self
                    .events
                    .iter()
                    .filter(|event| Some(event.start) < time("End") && Some(event.end) > time("Start"));
                json!({"Body": {"Items": shown.map(|event| event.to_json(false)).collect::<Vec<_>>()}})
            }
            "GetCalendarEvent" => {
                nested(json!({"Items": [self.events.iter().find(|event| request["Id"] == event.id())?.to_json(true)]}))
            }
            "GetAttachmentDownloadToken" => json!("token"),
            _ => return None,
        })
    }

    fn startup(&self, mailbox: &Mailbox, with_mail: bool) -> Value {
        let folder = |path: &String| {
            let inside = || mailbox.mails.iter().filter(|mail| mail.folder == *path);
            json!({
                "FolderId": {"Id": make_id("AQMk", path)}, "ParentFolderId": {"Id": make_id("AQMk", path.rsplit_once('/').unwrap_or_default().0)},
                "DisplayName": self.folder_name(path), "DistinguishedFolderId": BUILT_IN.iter().find(|(english, ..)| english == path).map(|(_, id, _)| id),
                "TotalCount": inside().count(), "UnreadCount": inside().filter(|mail| !mail.is_read).count(),
            })
        };
        let scenario = &self.scenario;
        json!({
            "owaUserConfig": {
                "SessionSettings": {"UserEmailAddress": mailbox.owner.1, "UserDisplayName": mailbox.owner.0},
                "UserOptions": {
                    "TimeZone": "Demo Standard Time", "MailboxTimeZoneOffset": [{"TimeZoneId": "Demo Standard Time", "IanaTimeZones": [scenario.zone]}],
                    "DateFormat": scenario.date_format, "TimeFormat": scenario.time_format,
                },
                "ApplicationSettings": {"FirstDownloadToken": "secret-download-token"},
            },
            "findFolders": {"Body": {"ResponseMessages": {"Items": [{"RootFolder": {"Folders": mailbox.folders.iter().map(folder).collect::<Vec<_>>()}}]}}},
            "findConversation": with_mail.then(|| self.list(mailbox, "Inbox", false, 0)),
        })
    }

    fn list(&self, mailbox: &Mailbox, folder: &str, is_other: bool, offset: usize) -> Value {
        let by_conversation = !self.has(Quirk::ConversationsOff);
        let is_shown = |mail: &Mail| {
            mail.folder == folder
                && (folder != "Inbox" || mail.is_other == is_other)
                && !(self.has(Quirk::Filtered) && mail.is_read)
        };
        let mut rows = mailbox.rows(by_conversation, is_shown);
        if self.has(Quirk::OldestFirst) {
            rows.reverse();
        }
        rows.sort_by_cached_key(|row| {
            (!row.mail.is_pinned, self.has(Quirk::SortedBySender).then(|| row.senders.clone()))
        });
        let page: Vec<_> = rows
            .iter()
            .skip(offset)
            .take(if offset == 0 { FIRST_PAGE } else { PAGE })
            .map(|row| self.row(row))
            .collect();
        if by_conversation {
            return json!({"Body": {"Conversations": page, "TotalConversationsInView": rows.len(), "ResponseClass": "Success"}});
        }
        let root = json!({"TotalItemsInView": rows.len(), "IncludesLastItemInRange": offset + page.len() >= rows.len(), "Items": page});
        json!({"Body": {"ResponseMessages": {"Items": [{"RootFolder": root}]}}})
    }

    fn search(&self, mailbox: &Mailbox, query: &str, folder: &str, offset: usize) -> Value {
        let rows = mailbox.search(query, folder, !self.has(Quirk::ConversationsOff));
        let top: Vec<_> = [rows.len().saturating_sub(1), 0, rows.len() / 2]
            .into_iter()
            .filter(|_| offset == 0 && rows.len() > 3)
            .map(|at| &rows[at])
            .collect();
        let page: Vec<_> = rows.iter().skip(offset).take(if offset == 0 { FIRST_PAGE } else { PAGE }).collect();
        let result = |(at, row): (usize, &&Row)| {
            let mut source = self.row(row);
            source["ConversationId"]["Id"] = row.mail.conversation.replace('/', "-").replace('+', "_").into();
            source["From"] = json!({"EmailAddress": {"Name": row.mail.from.0, "Address": row.mail.from.1}});
            json!({"Rank": at, "IsTop": at < top.len(), "Source": source})
        };
        let results: Vec<_> = top.iter().chain(&page).enumerate().map(result).collect();
        json!({"EntitySets": [{"ResultSets": [{"Total": rows.len(), "MoreResultsAvailable": offset + page.len() < rows.len(), "Results": results}]}]})
    }

    fn time(&self, at: Timestamp) -> String {
        at.display_with_offset(self.zone.to_offset(at)).to_string()
    }

    fn item(&self, mail: &Mail) -> Value {
        json!({
            "ItemId": {"Id": mail.item_id()}, "ConversationId": {"Id": mail.conversation}, "ParentFolderId": {"Id": make_id("AQMk", &mail.folder)},
            "Subject": mail.subject, "Preview": mail.preview(), "From": {"Mailbox": party(&mail.from)}, "DateTimeReceived": self.time(mail.at),
            "IsRead": mail.is_read, "IsDraft": mail.folder == "Drafts", "HasAttachments": !mail.files.is_empty(), "IsPinned": mail.is_pinned,
            "Flag": {"FlagStatus": if mail.is_flagged { "Flagged" } else { "NotFlagged" }}, "Importance": if mail.is_important { "High" } else { "Normal" },
            "ItemClass": if mail.is_invitation { "IPM.Schedule.Meeting.Request" } else { "IPM.Note" },
        })
    }

    fn row(&self, row: &Row) -> Value {
        let item = self.item(&row.mail);
        if self.has(Quirk::ConversationsOff) {
            return item;
        }
        json!({
            "ConversationId": item["ConversationId"], "ConversationTopic": item["Subject"], "UniqueSenders": row.senders, "LastSender": item["From"],
            "LastDeliveryTime": item["DateTimeReceived"], "Preview": item["Preview"], "GlobalMessageCount": row.size, "UnreadCount": u8::from(!row.mail.is_read),
            "HasAttachments": row.has_attachments, "Importance": item["Importance"], "FlagStatus": item["Flag"]["FlagStatus"], "IsPinned": item["IsPinned"],
            "ItemClasses": [item["ItemClass"]], "ParentFolderId": item["ParentFolderId"], "IsDraft": item["IsDraft"],
        })
    }

    fn opened(&self, mail: &Mail) -> Value {
        let paragraph =
            |text: &str| format!("<p>{}</p>", text.replace('&', "&amp;").replace('<', "&lt;").replace('\n', "<br>"));
        let file = |(at, file): (usize, &super::File)| json!({"AttachmentId": {"Id": format!("{}.{at}", mail.item_id())}, "Name": file.name, "Size": file.bytes.len(), "AttachLongPathName": file.url});
        let mut item = self.item(mail);
        item["UniqueBody"] = json!({"BodyType": "HTML", "Value": mail.html.clone().unwrap_or_else(|| mail.text.split("\n\n").map(paragraph).collect())});
        item["ToRecipients"] = mail.to.iter().map(party).collect();
        item["CcRecipients"] = mail.cc.iter().map(party).collect();
        item["Attachments"] = mail.files.iter().enumerate().map(file).collect();
        item["HasIrm"] = mail.is_protected.into();
        item
    }
}

fn party((name, address): &Party) -> Value {
    json!({"Name": name, "EmailAddress": address, "RoutingType": "SMTP"})
}
