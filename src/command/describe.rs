//! Gives the commands, their flags and their schemas as JSON, from the same declarations that parse them.

use serde_json::{Value, json};

use super::named;
use crate::{
    call::{
        Envelope,
        envelope::{One, Shape, success},
        flags,
    },
    error::{Code, Error, Result, WarningCode, nearest},
};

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
        "warning_codes": meanings(schemars::schema_for!(WarningCode)),
    });
    Ok(success("describe", One { results }, Shape::Single, &Default::default()))
}
