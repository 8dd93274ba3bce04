//! Mail as it was sent: an .eml file, or a message of an mbox.

use jiff::{Timestamp, tz::Offset};
use mail_parser::{Encoding, MessageParser, MessagePart, PartType};

use super::{HtmlToText, Mail};
use crate::{
    config::text_file::decode_any,
    model::{Moment, Person, Row, head, pattern},
};

/// Triage reads no further, and an mbox can hold gigabytes.
const KEPT_CHARACTERS: usize = 100_000;

pub fn is_message(opening: &str) -> bool {
    pattern!(r"^\s*[!-9;-z]+:").is_match(opening)
        && pattern!(r"(?im)^(?:from|received|message-id|mime-version|return-path|subject):").is_match(opening)
}

/// Old programs write headers in their own code page, and do not say which.
fn with_headers_in_utf8(message: &[u8]) -> Vec<u8> {
    let is_blank_line = |window: &[u8]| window.starts_with(b"\n\n") || window == b"\n\r\n";
    let (headers, body) = message.split_at(message.windows(3).position(is_blank_line).unwrap_or(message.len()));
    [decode_any(headers).as_bytes(), body].concat()
}

/// The same programs name no charset for the body, or a wrong one. `parsed` then has gaps.
fn text_of(part: &MessagePart<'_>, parsed: &str, message: &[u8]) -> String {
    let is_misread = part.encoding == Encoding::None && parsed.contains(char::REPLACEMENT_CHARACTER);
    let raw = message.get(part.offset_body as usize..part.offset_end as usize).filter(|_| is_misread);
    raw.map_or_else(|| parsed.to_owned(), decode_any)
}

/// `name` is its id if it has none of its own. `None` when the bytes are no message.
pub fn read(bytes: &[u8], name: &str, html_to_text: HtmlToText) -> Option<Mail> {
    let bytes = with_headers_in_utf8(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii_start());
    let message = MessageParser::default().parse(&bytes)?;
    let sender = Person::in_header(message.from()).into_iter().next();
    if sender.is_none() && message.subject().is_none() {
        return None;
    }
    let first = |header: &mail_parser::HeaderValue<'_>| header.as_text_list()?.first().map(|id| id.to_string());
    let thread =
        first(message.references()).or(first(message.in_reply_to())).or(message.message_id().map(str::to_owned));
    // Only the HTML shows what is struck out or hidden.
    let body = message.html_bodies().chain(message.text_bodies()).find_map(|part| match &part.body {
        PartType::Html(html) => Some(html_to_text(&text_of(part, html, &bytes))),
        PartType::Text(text) => Some(text_of(part, text, &bytes)),
        _ => None,
    });
    let received_at = message.date().filter(|date| date.is_valid()).and_then(|date| {
        let seconds =
            (i32::from(date.tz_hour) * 60 + i32::from(date.tz_minute)) * if date.tz_before_gmt { -60 } else { 60 };
        Some(Moment {
            at: Timestamp::from_second(date.to_timestamp()).ok()?,
            offset: Offset::from_seconds(seconds).ok()?,
        })
    });
    let header = |name: &'static str| message.header_raw(name).map(|value| value.trim().to_lowercase());
    let row = Row {
        id: thread.unwrap_or(name.to_owned()),
        from: sender.as_ref().and_then(Person::short).map(str::to_owned),
        from_address: sender.and_then(|sender| sender.address),
        subject: message.subject().map(str::to_owned),
        received_at,
        is_important: header("Importance").map(|importance| importance == "high"),
        has_attachments: Some(message.attachment_count() > 0),
        to: Person::join(&Person::in_header(message.to())),
        ..Row::default()
    };
    Some(Mail {
        row,
        body: body.map(|body| head(&body, KEPT_CHARACTERS).to_owned()),
        cc: Person::join(&Person::in_header(message.cc())),
        is_bulk: header("List-Unsubscribe").is_some() || header("Auto-Submitted").is_some_and(|how| how != "no"),
        is_mine: false,
    })
}
