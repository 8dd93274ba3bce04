//! Builds the lines that several views for people have.

use serde_json::Value;

use super::{
    document::{Block, Tone},
    records::{day_and_time, each, text},
};

pub fn item(tone: Tone, line: String, details: impl IntoIterator<Item = (&'static str, String)>) -> Block {
    Block::Item(tone, line, details.into_iter().filter(|(_, value)| !value.is_empty()).collect())
}

pub fn plain(line: String) -> Block {
    item(Tone::Plain, line, [])
}

/// Gives the fields that have a value.
pub fn filled(fields: impl IntoIterator<Item = (impl Into<String>, String)>) -> Block {
    let filled = fields.into_iter().filter(|(_, value)| !value.is_empty());
    Block::Fields(filled.map(|(name, value)| (name.into(), value)).collect())
}

pub fn titled(who: &Value, record: &Value) -> String {
    let short_name = record["ref"].as_str().map(|short| format!(" ({short})")).unwrap_or_default();
    let subject = record["subject"].as_str().unwrap_or("(no subject)");
    format!("{} — {subject}{short_name}", who.as_str().unwrap_or("(unknown)"))
}

pub fn due(item: &Value) -> Option<String> {
    let words = item["deadline"]["text"].as_str()?;
    let with_words = |at: String| if words.is_empty() { at } else { format!("{at} (\"{words}\")") };
    let overdue = if item["is_overdue"] == true { ", overdue" } else { "" };
    Some(day_and_time(&item["deadline"]["at"]).map_or(words.to_owned(), with_words) + overdue)
}

/// Says what an answer lacks, because a scheduled job delivers only the text and not the warnings.
pub fn gaps(warnings: &Value) -> impl Iterator<Item = Block> {
    let gaps = each(warnings).iter().filter(|warning| warning["code"] == "INCOMPLETE");
    gaps.map(|warning| Block::Prose(format!("Incomplete: {}", text(&warning["message"]))))
}
