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
        let input = fixture.write("in.json", case.get("rows").unwrap_or(&case["row"]).to_string());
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
            "ask_has" => item["ask"].as_str().is_some_and(|ask| ask.contains(expected.as_str().unwrap())),
            _ => each(expected).contains(&item[name]),
        };
        if item.is_null() || !case["expect"].as_object().unwrap().iter().all(holds) {
            wrong.push(format!(
                "{} {}: {} {} {}",
                item["id"], case["expect"], item["why"], item["deadline"], item["preview"]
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

#[test]
fn a_file_that_fits_several_encodings_says_so() {
    let fixture = Fixture::usual();
    let [note, csv, eml] = [
        ("note.txt", "£5"),
        ("export.csv", "Subject,Body\nRent,£5"),
        ("mail.eml", "From: a@b.example\nSubject: Rent\n\n£5"),
    ]
    .map(|(name, text)| fixture.write(name, encoding_rs::WINDOWS_1252.encode(text).0));
    let [note_text, mail_text] = [&note, &eml].map(|path| fixture.ok(&["inspect", path, "--text"]));
    assert_eq!(note_text["results"]["text"], "£5");
    for found in [note_text, mail_text, triage(&fixture, &csv), triage(&fixture, &eml)] {
        assert!(found["warnings"].to_string().contains("does not name its encoding"), "{found}");
    }
}

#[test]
fn files_are_read_as_mail_programs_save_them() {
    let (fixture, folder) = (Fixture::usual(), concat!(env!("CARGO_MANIFEST_DIR"), "/tests/e2e/fixtures/input"));
    let cases: Value = serde_json::from_str(include_str!("fixtures/input/expected.json")).unwrap();
    for (name, case) in cases.as_object().unwrap() {
        let found = triage(&fixture, &format!("{folder}/{name}"));
        let [item] = each(&found["results"]["items"]) else { panic!("{name}: {found}") };
        for (field, expected) in case["items"][0].as_object().unwrap() {
            assert_eq!(&item[field], expected, "{name}: {}", case["why"]);
        }
        assert_eq!(found["warnings"], json!([]), "{name}");
    }
}

#[test]
fn what_a_delta_has_removed_is_no_mail_and_encrypted_mail_is_named() {
    let fixture = Fixture::usual();
    let message = |id: &str| json!({"id": id, "conversationId": format!("thread-{id}"), "subject": "Forecast"});
    let removed = |id: &str| json!({"id": id, "@removed": {"reason": "deleted"}});
    let delta = json!({"value": [message("a"), message("b"), removed("a"), removed("c"), removed("d"), message("d")]});
    let found = triage(&fixture, &fixture.write("delta.json", delta.to_string()));
    assert_eq!(column(&found["results"]["items"], "id"), ["thread-b", "thread-d"]);

    let sealed = "From: zoe@fernhill.example\nSubject: Pay\nContent-Type: application/pkcs7-mime; smime-type=enveloped-data\n\nabc";
    let found = triage(&fixture, &fixture.write("sealed.eml", sealed));
    assert!(found["warnings"][0]["message"].as_str().unwrap().ends_with("judged: sealed.eml"));
}

#[test]
fn a_csv_knows_me_by_address_or_by_name_below_any_title() {
    let fixture = Fixture::usual();
    let me = json!({"recipient_name": "Sam Rivera", "recipient_addresses": ["sam@northwind.example"]});
    fixture.write("scoring.json", json!({"triage": me}).to_string());
    let csv = "Inbox, November\n,,\n\nSubject,Body,From: (Name),To: (Name),To: (Address),CC: (Name),CC: (Address)\n\
        Copied,Could you send it?,Zoë,Bo,bo@x.example,S. R.,SAM@northwind.example\n\
        Both,Could you send it?,Zoë,S. R.,bo@x.example;sam@northwind.example,Sam Rivera,\n\
        Namesake,Could you send it?,Zoë,Bo,bo@x.example,Isam,isam@northwind.example\n\
        Mine,Could you send it?,Sam\u{a0}Rivera,Bo,,,\n";
    let found = triage(&fixture, &fixture.write("export.csv", csv));
    let items = &found["results"]["items"];
    assert_eq!(column(items, "subject"), ["Both", "Namesake", "Copied", "Mine"]);
    assert_eq!(
        (column(items, "class"), &items[3]["from"]),
        (vec!["flag", "flag", "brief", "skip"], &json!("Sam Rivera"))
    );
    fixture.fails(&["triage", "--input", &fixture.write("short.csv", format!("{csv}a,b\n"))], "INVALID_ARGS", "line 9");
}
