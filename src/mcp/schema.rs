//! Describes a command as an MCP tool.

use std::sync::Arc;

use rmcp::model::{Tool, ToolAnnotations};
use serde_json::{Value, json};

use crate::call::{Declared, Effect, Flag, flags};

pub fn tool_name(declared: &Declared) -> String {
    declared.name.replace('-', "_")
}

pub fn offered_flags(declared: &Declared) -> Vec<Flag> {
    flags(&declared.cli())
        .into_iter()
        .filter(|flag| declared.tool.is_some_and(|tool| !tool.withheld.contains(&flag.name.as_str())))
        .collect()
}

pub fn tool(declared: &Declared) -> Tool {
    let flags = offered_flags(declared);
    let mut input = json!({"type": "object", "properties": {}, "additionalProperties": false});
    for flag in &flags {
        let default = flag.default.as_ref().map(|default| format!(" [default: {default}]")).unwrap_or_default();
        input["properties"][&flag.name] = json!({"type": flag.kind, "description": format!("{}{default}", flag.help)});
        if !flag.values.is_empty() {
            input["properties"][&flag.name]["enum"] = json!(flag.values);
        }
    }
    input["properties"]["fields"] =
        json!({"type": "string", "description": "Keep only these fields of each result, such as id,from,subject"});
    input["properties"]["mailbox"] = json!({"type": "string", "description": "The address of a shared mailbox"});
    input["properties"]["fresh"] = json!({"type": "boolean", "description": "Have Outlook ask its server again, where it would answer from a cache of up to a minute"});
    input["required"] = flags.iter().filter(|flag| flag.required).map(|flag| flag.name.as_str()).collect();

    let mut output = (declared.schema)();
    drop_number_formats(&mut output);
    output["properties"]["untrusted_content"] = json!({"type": "string"});
    // `fields` can leave any of them out.
    output["$defs"]
        .as_object_mut()
        .into_iter()
        .flat_map(|kinds| kinds.values_mut())
        .filter_map(Value::as_object_mut)
        .for_each(|kind| drop(kind.remove("required")));
    let object = |value: Value| Arc::new(value.as_object().cloned().unwrap_or_default());
    let is_read_only = declared.tool.is_some_and(|tool| tool.effect == Effect::ReadOnly);
    let about = declared.cli().get_about().map(ToString::to_string).unwrap_or_default();
    let about = if declared.effect == Effect::Local && is_read_only {
        about.replace(", read their text, or save them", ", or read their text")
    } else {
        about
    };
    Tool::new(tool_name(declared), about, object(input))
        .with_raw_output_schema(object(output))
        .with_annotations(ToolAnnotations::new().read_only(is_read_only).destructive(false).open_world(true))
}

/// Formats such as `uint64` are not JSON Schema's, and make a client warn of each.
fn drop_number_formats(schema: &mut Value) {
    match schema {
        Value::Object(fields) => {
            let is_of_number = |format: &str| format.contains("int") || ["float", "double"].contains(&format);
            fields.retain(|key, value| key != "format" || !value.as_str().is_some_and(is_of_number));
            fields.values_mut().for_each(drop_number_formats);
        }
        Value::Array(schemas) => schemas.iter_mut().for_each(drop_number_formats),
        _ => {}
    }
}
