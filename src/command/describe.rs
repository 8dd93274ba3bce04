//! The commands as data, from the same declarations that parse them.

use std::any::TypeId;

use serde::Serialize;
use serde_json::{Value, json};

use super::{
    Envelope,
    envelope::{One, Shape, success},
    named,
};
use crate::error::{Caveat, Code, Error, Result, nearest};

#[derive(Serialize)]
pub struct Flag {
    /// Also its name as an MCP argument.
    pub name: String,
    /// Null for a positional argument.
    pub flag: Option<String>,
    #[serde(rename = "type")]
    pub kind: &'static str,
    pub required: bool,
    pub default: Option<String>,
    pub values: Vec<String>,
    pub help: String,
}

pub fn flags(command: &clap::Command) -> Vec<Flag> {
    let flag = |argument: &clap::Arg| {
        let takes_value = argument.get_action().takes_values();
        let is_number = [TypeId::of::<usize>(), TypeId::of::<u64>(), TypeId::of::<i64>()]
            .iter()
            .any(|number| argument.get_value_parser().type_id() == *number);
        Flag {
            name: argument.get_id().to_string(),
            flag: argument.get_long().map(|long| format!("--{long}")),
            kind: if !takes_value {
                "boolean"
            } else if is_number {
                "integer"
            } else {
                "string"
            },
            required: argument.is_required_set(),
            default: argument.get_default_values().first().map(|value| value.to_string_lossy().into_owned()),
            values: argument
                .get_possible_values()
                .iter()
                .filter(|_| takes_value)
                .map(|value| value.get_name().to_owned())
                .collect(),
            help: argument.get_help().map(ToString::to_string).unwrap_or_default(),
        }
    };
    command.get_arguments().map(flag).collect()
}

fn meanings(schema: schemars::Schema) -> Value {
    let codes = schema.get("oneOf").and_then(Value::as_array).into_iter().flatten();
    codes.map(|code| json!({"code": code["const"], "meaning": code["description"]})).collect()
}

pub fn describe(cli: &clap::Command, only: Option<&str>) -> Result<Box<dyn Envelope>> {
    let describe = |command: &clap::Command| {
        let declared = named(command.get_name());
        json!({
            "name": command.get_name(),
            "about": command.get_about().map(ToString::to_string),
            "flags": flags(command),
            "examples": declared.map(|declared| declared.examples.iter().map(|example| format!("outlook {example}")).collect::<Vec<_>>()),
            "effect": declared.map(|declared| declared.effect),
            "schema": declared.map(|declared| (declared.schema)()),
        })
    };
    let commands: Vec<_> = cli
        .get_subcommands()
        .filter(|command| only.is_none_or(|name| name == command.get_name()))
        .map(describe)
        .collect();
    if let Some(name) = only.filter(|_| commands.is_empty()) {
        return Err(Error::invalid(format!(
            "there is no command \"{name}\". The nearest are {}",
            nearest(name, cli.get_subcommands().map(clap::Command::get_name))
        )));
    }
    let results = json!({
        "commands": commands,
        "global_flags": flags(cli),
        "error_codes": meanings(schemars::schema_for!(Code)),
        "warning_codes": meanings(schemars::schema_for!(Caveat)),
    });
    Ok(success("describe", One { results }, Shape::Single, &Default::default()))
}
