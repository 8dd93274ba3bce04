use rmcp::{
    RoleClient, ServiceExt,
    model::{CallToolRequestParams, CallToolResult},
    service::RunningService,
    transport::TokioChildProcess,
};
use serde_json::{Value, json};

use crate::support::*;

type Client = RunningService<RoleClient, ()>;

async fn connect(fixture: &Fixture, arguments: &[&str]) -> Client {
    ().serve(TokioChildProcess::new(tokio::process::Command::from(fixture.command(arguments))).unwrap()).await.unwrap()
}

/// Also checks the result against the tool's own schema.
async fn call(client: &Client, name: &'static str, arguments: Value) -> (bool, Value) {
    let request = CallToolRequestParams::new(name).with_arguments(arguments.as_object().unwrap().clone());
    let CallToolResult { structured_content, is_error, .. } = client.call_tool(request).await.unwrap();
    let tool = client.list_all_tools().await.unwrap().into_iter().find(|tool| tool.name == name).unwrap();
    jsonschema::validate(&json!(tool.output_schema), structured_content.as_ref().unwrap()).unwrap();
    (is_error == Some(true), structured_content.unwrap())
}

#[tokio::test]
async fn tools_answer_as_the_commands_do_but_redacted() {
    let fixture = Fixture::usual();
    let client = connect(&fixture, &["mcp"]).await;
    let tools = client.list_all_tools().await.unwrap();
    for tool in &tools {
        assert_eq!(tool.annotations.as_ref().unwrap().read_only_hint, Some(tool.name != "triage"), "{}", tool.name);
        assert!(
            ["out", "input", "save", "capture", "file", "dir"]
                .iter()
                .all(|path| tool.input_schema["properties"].get(path).is_none())
        );
    }
    assert!(
        tools.iter().any(|tool| tool.name == "calendar_read")
            && tools.iter().all(|tool| tool.name != "copilot_summary")
    );

    let (failed, found) = call(&client, "search", json!({"query": "from:mateo", "limit": 3})).await;
    assert!(!failed && found["untrusted_content"].is_string());
    assert_rows(&found["results"], &fixture.expected_search("from:mateo")[..3]);
    let session = fixture.status()["pid"].take();
    let (_, code) = call(
        &client,
        "read",
        json!({"id": fixture.id_of("verification code"), "max_chars": 36, "fields": "body_text"}),
    )
    .await;
    assert_eq!(
        (&code["results"], &fixture.status()["pid"]),
        (&json!({"body_text": "Your verification code is [redacted]"}), &session)
    );
    assert_eq!(call(&client, "search", json!({"query": "--help"})).await.1["results"], json!([]));

    for (name, arguments, code) in [
        ("read", json!({"id": "nope"}), "MESSAGE_NOT_FOUND"),
        ("search", json!({"query": "x", "limit": 0}), "INVALID_ARGS"),
        ("attachments", json!({"id": "x", "out": "files"}), "INVALID_ARGS"),
    ] {
        let (failed, envelope) = call(&client, name, arguments).await;
        assert_eq!((failed, &envelope["error"]["code"]), (true, &json!(code)));
    }
    client.cancel().await.unwrap();

    let client = connect(&fixture, &["mcp", "--copilot"]).await;
    let copilot =
        client.list_all_tools().await.unwrap().into_iter().find(|tool| tool.name == "copilot_summary").unwrap();
    assert_eq!(copilot.annotations.unwrap().read_only_hint, Some(false));
    client.cancel().await.unwrap();
}
