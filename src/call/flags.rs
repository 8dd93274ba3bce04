//! A command's flags as data, for `describe` and for MCP.

use std::any::TypeId;

use serde::Serialize;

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
    /// For a flag that takes several values: what stands between them.
    #[serde(skip)]
    pub separator: Option<char>,
}

pub fn flags(command: &clap::Command) -> Vec<Flag> {
    let flag = |argument: &clap::Arg| {
        let takes_value = argument.get_action().takes_values();
        let is_number = [TypeId::of::<usize>(), TypeId::of::<u64>(), TypeId::of::<i64>()]
            .iter()
            .any(|number| argument.get_value_parser().type_id() == *number);
        let is_repeated = argument.is_positional() && matches!(argument.get_action(), clap::ArgAction::Append);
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
            separator: argument.get_value_delimiter().or(is_repeated.then_some(' ')),
        }
    };
    command.get_arguments().map(flag).collect()
}
