//! Collects the ids of the threads to export, from the arguments and, for `-`, from stdin.

use std::{collections::HashSet, path::Path};

use serde::Deserialize;
use serde_json::Value;

use crate::{
    call::{Context, arguments},
    config::text_file::{INPUT_LIMIT_MIB, read_text},
    error::{Error, Result},
    mailbox::input::{Cut, CutMarks},
};

#[derive(Debug, Default)]
struct Piped {
    ids: Vec<String>,
    cuts: Vec<Cut>,
}

fn in_json(value: &Value, piped: &mut Piped) -> Result<()> {
    match (value, value["id"].as_str().or(value["ref"].as_str())) {
        (Value::String(id), _) => piped.ids.push(id.clone()),
        (Value::Array(all), _) => all.iter().try_for_each(|one| in_json(one, piped))?,
        _ if value["status"] == "error" => {
            return Err(Error::invalid(format!("stdin holds an error, and no rows: {}", value["error"]["message"])));
        }
        _ if value["account"].is_string() => {
            return Err(Error::invalid(
                "stdin holds rows of --all-accounts. Export each account's by itself, with --account",
            ));
        }
        (_, Some(id)) => piped.ids.push(id.into()),
        _ if !value["results"].is_null() => {
            piped.cuts.extend(CutMarks::deserialize(value).ok().and_then(|marks| marks.cut()));
            in_json(&value["results"], piped)?;
        }
        _ => return Err(Error::invalid("stdin holds a row with neither id nor ref")),
    }
    Ok(())
}

/// Ids with white space between them, or an envelope, an array or JSON Lines.
fn in_text(text: &str) -> Result<Piped> {
    if !text.trim_start().starts_with(['{', '[', '"']) {
        return Ok(Piped { ids: text.split_whitespace().map(str::to_owned).collect(), cuts: Vec::new() });
    }
    let mut piped = Piped::default();
    for value in serde_json::Deserializer::from_str(text).into_iter() {
        in_json(&value.map_err(|cause| Error::invalid(format!("stdin is not JSON: {cause}")))?, &mut piped)?;
    }
    Ok(piped)
}

fn on_stdin(context: &Context) -> Result<Vec<String>> {
    if !context.has_stdin {
        return Err(Error::invalid("there is no stdin to read \"-\" from. Give the ids"));
    }
    let text = read_text(Path::new("-"), INPUT_LIMIT_MIB)?;
    if text.trim().is_empty() {
        return Err(Error::invalid("stdin is empty, so there is nothing to export"));
    }
    let piped = in_text(&text)?;
    context.report.gaps(piped.cuts.iter().map(|cut| cut.gap("stdin")));
    Ok(piped.ids)
}

/// Each once, in the order given.
pub fn gather(context: &Context, given: &[String]) -> Result<Vec<String>> {
    let mut named = Vec::new();
    for one in arguments::ids(given) {
        named.extend(if one == "-" { on_stdin(context)? } else { vec![one.to_owned()] });
    }
    let check =
        |id: &String| arguments::text(id).map_err(|problem| Error::invalid(format!("an id cannot be used: {problem}")));
    let (mut ids, mut seen) =
        (named.iter().map(|id| context.id_of(&check(id)?)).collect::<Result<Vec<_>>>()?, HashSet::new());
    ids.retain(|id| seen.insert(id.clone()));
    Ok(ids)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_are_found_in_each_form_that_we_and_jq_write() {
        for text in [
            "a\r\nb\n",
            "\"a\"\n\"b\"",
            r#"["a", {"id": "b", "ref": "c"}]"#,
            "{\"id\": \"a\"}\n{\"id\": null, \"ref\": \"b\"}",
            r#"{"status": "ok", "results": [{"id": "a"}]} {"results": {"id": "b"}}"#,
        ] {
            assert_eq!(in_text(text).unwrap().ids, ["a", "b"], "{text}");
        }
        for (text, cause) in
            [(r#"{"status": "error"}"#, "an error"), (r#"[{"subject": "a"}]"#, "neither"), ("[", "not JSON")]
        {
            assert!(in_text(text).unwrap_err().message.contains(cause), "{text}");
        }
    }
}
