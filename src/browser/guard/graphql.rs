//! Tells a GraphQL query from anything else.

use serde_json::Value;

/// Whether a request body, one entry or a batch, holds queries only. A persisted query has no text, so it does not pass.
pub fn is_read_only(body: &str) -> bool {
    let is_query = |entry: &Value| entry["query"].as_str().is_some_and(holds_only_queries);
    match serde_json::from_str(body) {
        Ok(Value::Array(batch)) => !batch.is_empty() && batch.iter().all(is_query),
        Ok(entry) => is_query(&entry),
        Err(_) => false,
    }
}

pub fn holds_only_queries(document: &str) -> bool {
    let tokens = crate::model::pattern!(r#"(?s)"""(?:\\"""|.)*?"""|"(?:\\.|[^"\\\n])*"|#[^\n\r]*|\w+|[{}()"]"#);
    let (mut depth, mut definitions, mut expects_definition) = (0_usize, 0, true);
    for token in tokens.find_iter(document).map(|token| token.as_str()).filter(|token| !token.starts_with('#')) {
        if expects_definition {
            if !["query", "fragment", "{"].contains(&token) {
                return false;
            }
            definitions += 1;
            expects_definition = false;
        }
        match token {
            "\"" => return false,
            "{" | "(" => depth += 1,
            "}" | ")" if depth == 0 => return false,
            "}" | ")" => {
                depth -= 1;
                expects_definition = depth == 0 && token == "}";
            }
            _ => {}
        }
    }
    definitions > 0 && expects_definition
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_queries_pass() {
        for read in [
            "{ a }",
            "query Q($x: In = {a: 1}) { mutation(s: \"} mutation {\") } fragment F on T { b }",
            "# mutation\nquery { a }",
        ] {
            assert!(holds_only_queries(read), "{read}");
        }
        for other in [
            "",
            "mutation { a }",
            "query { a } mutation M { b }",
            "#q\rmutation { a }",
            "subscription { a }",
            "query { a",
            "{ a(s: \") } }",
        ] {
            assert!(!holds_only_queries(other), "{other}");
        }
    }

    #[test]
    fn one_write_spoils_a_batch() {
        assert!(is_read_only(r#"[{"query": "{a}"}, {"query": "query B {b}"}]"#));
        for body in [
            r#"[{"query": "{a}"}, {"query": "mutation {b}"}]"#,
            r#"[{"operationName": "GetSchedule"}]"#,
            "[]",
            "null",
            "",
        ] {
            assert!(!is_read_only(body), "{body}");
        }
    }
}
