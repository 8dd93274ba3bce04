//! Mail to be triaged, and how it is read from a file.

use serde::Deserialize;
use serde_json::value::RawValue;

use crate::model::{Message, Moment, Person, Row};

/// A row, with what opening it has added.
#[derive(Debug, Clone, Default)]
pub struct Mail {
    pub row: Row,
    pub body: Option<String>,
    pub cc: Option<String>,
    /// It is known to be from me, whatever its row shows.
    pub is_mine: bool,
}

impl Mail {
    pub fn add(&mut self, message: Message) {
        let sender = Person::parse(message.from.as_deref().unwrap_or_default());
        self.row.from_address = sender.address.or(self.row.from_address.take());
        (self.row.to, self.cc, self.body) = (message.to, message.cc, message.body_text);
    }
}

/// A row or a message.
#[derive(Deserialize)]
struct Record {
    id: String,
    from: Option<String>,
    from_address: Option<String>,
    subject: Option<String>,
    date: Option<String>,
    received_at: Option<Moment>,
    preview: Option<String>,
    is_read: Option<bool>,
    is_flagged: Option<bool>,
    is_important: Option<bool>,
    is_pinned: Option<bool>,
    has_attachments: Option<bool>,
    folder: Option<String>,
    to: Option<String>,
    cc: Option<String>,
    body_text: Option<String>,
}

#[derive(Deserialize)]
struct Envelope<'a> {
    operation: Option<String>,
    #[serde(borrow)]
    id: Option<&'a RawValue>,
    #[serde(borrow)]
    results: Option<&'a RawValue>,
    error: Option<serde_json::Value>,
}

impl From<Record> for Mail {
    fn from(record: Record) -> Self {
        let Record {
            id,
            from,
            from_address,
            subject,
            date,
            received_at,
            preview,
            is_read,
            is_flagged,
            is_important,
            is_pinned,
            has_attachments,
            folder,
            to,
            cc,
            body_text,
        } = record;
        let sender = Person::parse(from.as_deref().unwrap_or_default());
        let is_mine =
            folder.as_deref().is_some_and(|folder| ["sent", "sent items"].contains(&folder.to_lowercase().as_str()));
        let (from, from_address) = (sender.short().map(str::to_owned), from_address.or(sender.address));
        let row = Row {
            id,
            from,
            from_address,
            subject,
            date,
            received_at,
            preview,
            is_read,
            is_flagged,
            is_important,
            is_pinned,
            has_attachments,
            folder,
            to,
        };
        Self { row, body: body_text, cc, is_mine }
    }
}

/// Reads an envelope, an array or JSON Lines. An error begins with its line.
pub fn parse(text: &str) -> Result<Vec<Mail>, String> {
    let mut mails = Vec::new();
    for value in serde_json::Deserializer::from_str(text).into_iter::<&RawValue>() {
        gather(text, value.map_err(|cause| format!("line {}: {cause}", cause.line()))?, 0, &mut mails)?;
    }
    Ok(mails)
}

fn gather(text: &str, value: &RawValue, depth: usize, mails: &mut Vec<Mail>) -> Result<(), String> {
    let json = value.get();
    let fail = |problem: &dyn std::fmt::Display| {
        let offset = json.as_ptr().addr() - text.as_ptr().addr();
        let problem = problem.to_string();
        format!(
            "line {}: {}",
            text[..offset].matches('\n').count() + 1,
            problem.split(" at line ").next().unwrap_or_default()
        )
    };
    if json.starts_with('[') && depth < 3 {
        let items: Vec<&RawValue> = serde_json::from_str(json).map_err(|cause| fail(&cause))?;
        return items.into_iter().try_for_each(|item| gather(text, item, depth + 1, mails));
    }
    if !json.starts_with('{') {
        return Err(fail(&"expected a row or a message, which is an object with an id"));
    }
    if let Ok(record) = serde_json::from_str::<Record>(json) {
        mails.push(record.into());
        return Ok(());
    }
    match serde_json::from_str(json) {
        Ok(Envelope { id: None, results: Some(results), .. }) if depth < 2 => gather(text, results, depth + 1, mails),
        Ok(Envelope { operation: Some(operation), error: Some(error), .. }) => {
            Err(fail(&format_args!("this is the envelope of a `{operation}` that failed: {}", error["message"])))
        }
        _ => {
            let problem =
                serde_path_to_error::deserialize::<_, Record>(&mut serde_json::Deserializer::from_str(json)).err();
            Err(fail(&problem.map(|problem| problem.to_string()).unwrap_or_default()))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_wrapping_gives_the_same_mail() {
        let row = r#"{"id":"a","from":"Ada <ada@example.com>","other":1}"#;
        for text in [
            format!("{row}\r\n\n{row}"),
            format!("[{row},{row}]"),
            format!(r#"{{"results":[{row}]}} {{"results":{row},"error":null}}"#),
        ] {
            let mails = parse(&text).unwrap();
            assert_eq!((mails.len(), mails[1].row.from_address.as_deref()), (2, Some("ada@example.com")));
        }
    }

    #[test]
    fn a_bad_record_is_named_with_its_line() {
        assert_eq!(parse("[{\"id\":\"a\"},\n{\"subject\":\"x\"}]").unwrap_err(), "line 2: missing field `id`");
        assert!(
            parse("{\"id\":\"a\"}\n\n{\"id\":\"b\",\"is_read\":\"no\"}")
                .unwrap_err()
                .starts_with("line 3: is_read: invalid type")
        );
        assert!(
            parse(r#"{"operation":"list","results":null,"error":{"message":"expired"}}"#)
                .unwrap_err()
                .contains("expired")
        );
        assert!(parse(&"[".repeat(100_000)).is_err());
    }
}
