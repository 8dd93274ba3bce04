//! `triage --input`: small mails with their right judgement, and each form that mail comes in.

use serde_json::{Value, json};

use crate::support::*;

const NOW: &str = "2026-11-02T11:00:00Z";
const EML: &str = "From: =?iso-8859-1?q?Zo=EB?= <zoe@fernhill.example>\r\nTo: sam@northwind.example\r\nSubject: Forecast\r\n\
    Date: Mon, 2 Nov 2026 10:00:00 +0000\r\nMessage-ID: <one@fernhill.example>\r\nContent-Type: text/html; charset=utf-8\r\n\r\n\
    <p>Please send the forecast by&nbsp;<s>Tuesday</s> Friday.</p>\r\n";

fn triage(fixture: &Fixture, path: &str) -> Value {
    fixture.ok(&["triage", "--all", "--dry-run", "--now", NOW, "--input", path])
}

#[test]
fn each_case_is_judged_rightly() {
    let (fixture, mut wrong) = (Fixture::usual(), Vec::new());
    for case in include_str!("fixtures/triage.jsonl").lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let input = fixture.write("in.json", case["row"].to_string());
        let mut command = fixture.command(&["triage", "--all", "--dry-run", "--now", NOW, "--input", &input]);
        command
            .envs(case["env"].as_object().into_iter().flatten().map(|(name, value)| (name, value.as_str().unwrap())));
        let item = envelope(&command.output().unwrap())["results"]["items"][0].take();
        let shows = |words: &Value| item.to_string().contains(words.as_str().unwrap());
        let holds = |(name, expected): (&String, &Value)| match name.as_str() {
            "hidden" => !each(expected).iter().any(shows),
            "kept" => each(expected).iter().all(shows),
            "deadline_at" => item["deadline"]["at"] == *expected,
            "ask" => *expected == item["ask"].is_string(),
            _ => each(expected).contains(&item[name]),
        };
        if item.is_null() || !case["expect"].as_object().unwrap().iter().all(holds) {
            wrong.push(format!(
                "{} {}: {} {} {}",
                case["row"]["id"], case["expect"], item["why"], item["deadline"], item["preview"]
            ));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn every_form_gives_the_same_judgement() {
    let fixture = Fixture::usual();
    std::fs::create_dir_all(fixture.path("folder/inner")).unwrap();
    let graph = json!({"@odata.context": "x", "value": [{
        "id": "one", "subject": "Forecast", "receivedDateTime": "2026-11-02T10:00:00Z", "toRecipients": [],
        "from": {"emailAddress": {"name": "Zoë", "address": "zoe@fernhill.example"}},
        "body": {"contentType": "html", "content": "<p>Please send the forecast by&nbsp;Friday.</p>"},
    }]});
    let csv = "Betreff,Text,Von: (Name),Von: (Adresse),Von: (Typ),An: (Name),An: (Adresse),An: (Typ),CC: (Name)\r\n\
        Forecast,\"Schöne Grüße.\r\nPlease send the forecast by Friday.\",Zoë,zoe@fernhill.example,SMTP,Sam,,,\r\n";
    for (path, is_dated) in [
        (fixture.write("folder/inner/one.eml", EML), true),
        (fixture.path("folder").display().to_string(), true),
        (fixture.write("mbox", format!("From zoe Mon Nov  2 10:00:00 2026\n{EML}\n")), true),
        (fixture.write("graph.json", graph.to_string()), true),
        (fixture.write("export.csv", encoding_rs::WINDOWS_1252.encode(csv).0), false),
    ] {
        let found = triage(&fixture, &path);
        let [item] = each(&found["results"]["items"]) else { panic!("{found}") };
        let deadline = json!({"text": "by Friday", "at": is_dated.then_some("2026-11-06T23:59:00+00:00")});
        assert_eq!(
            (&item["from"], &item["class"], &item["deadline"]),
            (&json!("Zoë"), &json!("flag"), &deadline),
            "{path}"
        );
        assert_eq!(found["warnings"], json!([]));
    }
}

#[test]
fn what_is_not_read_is_named() {
    let fixture = Fixture::usual();
    fixture.fails(
        &["triage", "--input", &fixture.write("notes.txt", "Buy milk")],
        "INVALID_ARGS",
        "an mbox, Graph's JSON",
    );
    let found = triage(&fixture, &fixture.write("in.json", r#"{"id": "a", "content": "Please send it"}"#));
    assert!(found["warnings"][0]["message"].as_str().unwrap().contains("(content)"));
    std::fs::create_dir(fixture.path("folder")).unwrap();
    fixture.write("folder/one.eml", EML);
    fixture.write("folder/two.msg", b"\xd0\xcf\x11\xe0");
    let found = triage(&fixture, "folder");
    assert_eq!((warning_codes(&found), &found["complete"]), (vec!["INCOMPLETE"], &json!(false)));

    let finnish = json!({"id": "a", "from": "Aino", "body_text": "Lähettäisitkö minulle luvut vielä tänään kiitos."});
    let found = triage(&fixture, &fixture.write("in.json", finnish.to_string()));
    assert!(found["results"]["items"][0]["why"].as_str().unwrap().contains("not in English"));
}

#[test]
fn untidy_files_keep_their_text() {
    let fixture = Fixture::usual();
    let ask = "Grüße. Could you send me the café's menu?";
    let eml = format!("From: Zoë <zoe@fernhill.example>\nSubject: Menu\n\n{ask}\n");
    let csv = format!("Subject,Body,From: (Name)\n  \nMenü,{ask},Zoë");
    let nameless =
        json!({"id": "a", "from": {"emailAddress": {"name": "", "address": "zoe@fernhill.example"}}, "body": ask});
    for (path, from) in [
        (fixture.write("no-charset.eml", encoding_rs::WINDOWS_1252.encode(&eml).0), "Zoë"),
        (fixture.write("blank-line.csv", &csv), "Zoë"),
        (fixture.write("stray-byte.csv", [csv.as_bytes(), b"\xa0"].concat()), "Zoë\u{fffd}"),
        (fixture.write("nameless.json", nameless.to_string()), "zoe@fernhill.example"),
    ] {
        let item = &triage(&fixture, &path)["results"]["items"][0];
        assert_eq!(
            (&item["from"], &item["ask"]),
            (&json!(from), &json!("Could you send me the café's menu?")),
            "{path}"
        );
    }
    let short = fixture.write("short.csv", format!("{csv}\nMenu,Hello\n"));
    fixture.fails(&["triage", "--input", &short], "INVALID_ARGS", "line 4");
}
