//! `--max-result-chars`: shortens an envelope until it fits, and says how to go on.

use serde_json::{Value, json};

use crate::{
    command::add_gap,
    model::{Gap, head},
};

/// The texts that `offset` goes on in.
const PAGED: [&str; 2] = ["body_text", "text"];

fn size(value: &Value) -> usize {
    value.to_string().encode_utf16().count()
}

/// Takes about `excess` characters from the largest thing in `value`. False when there is nothing left to take.
fn shorten(value: &mut Value, excess: usize, offset: usize) -> bool {
    match value {
        Value::String(text) if text.chars().count() > 80 => {
            let length = text.chars().count();
            *text = head(text, length.saturating_sub(excess).max(length / 4).max(80)).to_owned();
            true
        }
        Value::Array(items) if items.len() > 1 => {
            let mut freed = 0;
            while items.len() > 1 && freed < excess {
                freed += items.pop().map_or(0, |item| size(&item) + 1);
            }
            true
        }
        Value::Array(items) => items.first_mut().is_some_and(|item| shorten(item, excess, offset)),
        Value::Object(fields) => {
            let mut names: Vec<_> = fields.keys().filter(|name| *name != "id").cloned().collect();
            names.sort_by_cached_key(|name| std::cmp::Reverse(size(&fields[name])));
            let Some(name) = names.into_iter().find(|name| shorten(&mut fields[name], excess, offset)) else {
                return false;
            };
            if let Some(text) =
                fields[&name].as_str().filter(|_| PAGED.contains(&name.as_str()) && fields.contains_key("truncated"))
            {
                fields.insert("next_offset".into(), json!(offset + text.chars().count()));
                fields.insert("truncated".into(), true.into());
            }
            true
        }
        _ => false,
    }
}

/// `offset` is where the texts begin. Gives whether anything was cut.
pub fn fit(envelope: &mut Value, most: usize, offset: usize) -> bool {
    if size(envelope) <= most {
        return false;
    }
    // It would lead past the rows that are cut here.
    envelope.as_object_mut().and_then(|fields| fields.shift_remove("next_cursor"));
    let way_on = match envelope["operation"].as_str() {
        Some("search" | "list") => "Call again with fewer fields or a lower limit, and go on from its next_cursor",
        Some("read" | "attachments") => {
            "Call again with offset set to a text's next_offset, and for one id or name at a time"
        }
        Some("triage") => "Nothing was remembered. Call again with fewer fields, or a later since",
        _ => "Ask for fewer fields, or for a narrower search or window that begins where this one ends",
    };
    add_gap(envelope, &Gap::Incomplete(format!("the result was cut to {most} characters. {way_on}")));
    while let Some(excess) = size(envelope).checked_sub(most).filter(|excess| *excess > 0) {
        if !shorten(&mut envelope["results"], excess, offset) && !shorten(envelope, excess, offset) {
            envelope["results"] = Value::Null;
            break;
        }
    }
    if let Some(count) = envelope["results"].as_array().map(Vec::len).filter(|_| envelope.get("count").is_some()) {
        envelope["count"] = count.into();
    }
    true
}
