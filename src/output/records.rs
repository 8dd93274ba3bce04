//! A result as flat records, for JSON Lines, CSV and `--fields`.

use std::io::{self, Write};

use serde_json::{Map, Value, json};

use super::inert;
use crate::{command::Layout, model::Moment};

pub fn each(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub fn day_and_time(value: &Value) -> Option<String> {
    Some(value.as_str()?.parse::<Moment>().ok()?.wall_clock().strftime("%a %-d %b %H:%M").to_string())
}

/// A document that `inspect` has read is one record.
fn has_sections(layout: Layout, results: &Map<String, Value>) -> bool {
    matches!(layout, Layout::Sections | Layout::Triage | Layout::Cleanup) && !results.contains_key("text")
}

pub fn keep_fields(envelope: &mut Value, layout: Layout, fields: &[String]) {
    fn keep(value: &mut Value, fields: &[String]) {
        match value {
            Value::Array(records) => records.iter_mut().for_each(|record| keep(record, fields)),
            Value::Object(record) => {
                let (mut messages, error) = (record.remove("messages"), record.remove_entry("error"));
                messages.iter_mut().filter(|_| fields != ["messages"]).for_each(|messages| keep(messages, fields));
                *record = fields
                    .iter()
                    .filter_map(|field| record.remove_entry(field))
                    .chain(messages.map(|messages| ("messages".into(), messages)))
                    .chain(error)
                    .collect();
            }
            _ => {}
        }
    }
    match &mut envelope["results"] {
        _ if fields.is_empty() => {}
        Value::Object(sections) if has_sections(layout, sections) => {
            sections.values_mut().filter(|section| section.is_array()).for_each(|section| keep(section, fields))
        }
        results => keep(results, fields),
    }
}

/// What stands in a result's sections gets a `section` field.
pub fn of(envelope: &Value, layout: Layout) -> Vec<Value> {
    let beside = |record: &Map<String, Value>| {
        record
            .iter()
            .filter(|(name, _)| !["operation", "status", "results", "warnings", "error"].contains(&name.as_str()))
            .map(|(name, value)| (name.clone(), value.clone()))
            .collect::<Map<_, _>>()
    };
    match &envelope["results"] {
        Value::Array(records) if records.is_empty() && layout == Layout::Copilot => {
            vec![json!({"raw_response": envelope["raw_response"]})]
        }
        Value::Array(records) => records.clone(),
        Value::Object(sections) if has_sections(layout, sections) => {
            let in_section = |name: &String, record: &Value| {
                Some([("section".to_owned(), json!(name))].into_iter().chain(record.as_object()?.clone()).collect())
            };
            sections
                .iter()
                .flat_map(|(name, section)| {
                    section.as_array().into_iter().flatten().filter_map(move |record| in_section(name, record))
                })
                .collect()
        }
        Value::Null => envelope.as_object().map(beside).map(Value::Object).into_iter().collect(),
        thread if thread["messages"].is_array() => thread["messages"].as_array().cloned().unwrap_or_default(),
        record => vec![record.clone()],
    }
}

/// Every field that any of the records has, in order.
pub fn columns(records: &[Value]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for name in records.iter().filter_map(Value::as_object).flat_map(Map::keys) {
        if !names.contains(name) {
            names.push(name.clone());
        }
    }
    names
}

pub fn text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) if items.iter().all(Value::is_string) => {
            items.iter().map(text).collect::<Vec<_>>().join(", ")
        }
        other => other.to_string(),
    }
}

pub fn write_csv(records: &[Value], fields: &[String], with_header: bool, out: &mut dyn Write) -> io::Result<()> {
    // Some records have other fields after a row's or an event's. A script may count on their places.
    const LAST: [&str; 9] = [
        "ref",
        "message_count",
        "categories",
        "start_local",
        "end_local",
        "weekday",
        "recipients",
        "web_link",
        "next_offset",
    ];
    let mut columns = if records.is_empty() { fields.to_vec() } else { columns(records) };
    if fields.is_empty() && columns.iter().any(|name| name == "id") {
        columns.sort_by_key(|name| LAST.contains(&name.as_str()));
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    if with_header && !columns.is_empty() {
        writer.write_record(&columns)?;
    }
    for record in records {
        writer.write_record(columns.iter().map(|column| inert::cell(&text(&record[column]))))?;
    }
    out.write_all(&writer.into_inner().map_err(|failed| failed.into_error())?)
}
