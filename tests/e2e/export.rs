//! `read --headers` and `export`.

use std::{io::Write, process::Stdio};

use outlook_replica::{Quirk, Scenario};
use serde_json::{Value, json};

use crate::support::*;

fn sources(fixture: &Fixture, id: &str) -> Vec<String> {
    fixture.world().mailbox.thread(id).iter().map(|mail| mail.source()).collect()
}

fn downloads(fixture: &Fixture) -> usize {
    fixture.world().reads.iter().filter(|read| *read == "DownloadMessage").count()
}

#[test]
fn only_the_receiving_servers_word_on_a_sender_counts() {
    let as_source = Scenario { language: "de", ..scenario(&[Quirk::SourceView]) };
    for fixture in [scenario(&[]), as_source].map(Fixture::new) {
        fixture.results(&["search", "invoice"]);
        let forged = fixture.results(&["read", &fixture.id_of("bank details"), "--headers"]);
        assert_eq!(forged["authentication"], json!({"spf": "fail", "dkim": "fail", "dmarc": "fail"}));
        assert_eq!(forged["reply_to"], "Accounts <pay@elsewhere.example>");
        assert_eq!(column(&forged["cautions"], "code"), ["LOOK_ALIKE_SENDER", "AUTHENTICATION_FAILED"]);
        let names = column(&forged["headers"], "name");
        assert_eq!(
            names[..5],
            ["Received", "Authentication-Results", "Received", "DKIM-Signature", "Authentication-Results"]
        );
        assert_eq!(
            (names.last(), &forged["headers"][3]["value"]),
            (Some(&"Content-Type"), &json!("v=1; d=n0rthwind.example; h=From:Date:Subject;"))
        );
        let genuine = fixture.results(&["read", &fixture.id_of("October"), "--headers"]);
        assert_eq!(
            (&genuine["authentication"]["dmarc"], &genuine["reply_to"], &genuine["cautions"]),
            (&json!("pass"), &Value::Null, &json!([]))
        );
        assert!(fixture.results(&["read", &fixture.id_of("October")]).get("headers").is_none());
        assert_eq!((fixture.loads(), fixture.world().escapes), (1, 0));
    }
}

#[test]
fn each_message_of_a_thread_has_its_own_headers() {
    let fixture = Fixture::new(scenario(&[Quirk::NewestMessageOnTop]));
    let id = fixture.id_of("Launch plan");
    let found = fixture.ok(&["read", &id, "--thread", "--headers"]);
    let header = |message: &Value, name: &str| {
        Some(message["headers"].as_array()?.iter().find(|header| header["name"] == name)?["value"].as_str()?.to_owned())
    };
    let messages = each(&found["results"]["messages"]);
    let mails = fixture.world().mailbox.thread(&id).into_iter().cloned().collect::<Vec<_>>();
    let expected =
        mails.iter().map(|mail| (mail.folder != "Sent Items").then(|| format!("<{}@mail.example>", mail.item_id())));
    assert_eq!(
        messages.iter().map(|message| header(message, "Message-ID")).collect::<Vec<_>>(),
        expected.collect::<Vec<_>>()
    );
    assert_eq!(header(&found["results"], "From").unwrap(), "Mateo García <mateo@northwind.example>");
    assert_eq!(found["results"]["authentication"], json!({"spf": null, "dkim": null, "dmarc": null}));
    assert_eq!(warning_codes(&found), ["FIELDS_UNKNOWN"]);
}

#[test]
fn an_export_is_what_outlook_gives_and_goes_on_where_it_stopped() {
    let fixture = Fixture::new(scenario(&[]));
    fixture
        .deliver("../Notes: CON", "Could you read this by Friday?\nFrom here on it is new.\n>From there on it is not.");
    let rows = fixture.text(&["search", "subject:con subject:notes OR subject:launch subject:plan"]);
    let [notes, launch] = ["../Notes", "Launch plan"].map(|subject| fixture.id_of(subject));
    let mut export = fixture.command(&["export", "-", "--out", "mail", "-v"]);
    let mut child = export.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(rows.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(log.contains("DownloadMessage") && !log.contains("secret-download-token"), "{log}");
    let (saved, expected) =
        (envelope(&output)["results"].take(), [sources(&fixture, &notes), sources(&fixture, &launch)].concat());
    let paths = column(&saved, "path");
    assert_eq!(paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect::<Vec<_>>(), expected);
    assert_eq!((&saved[0]["id"], &saved[0]["size"]), (&json!(notes), &json!(expected[0].len())));
    assert_eq!(fixture.path("mail").read_dir().unwrap().count(), expected.len());

    std::fs::remove_file(paths[3]).unwrap();
    let again = fixture.ok(&["export", &notes, "AAQkGone=", &launch, "--out", "mail"]);
    assert_eq!((column(&again["results"], "path"), downloads(&fixture)), (paths, expected.len() + 1));
    assert_eq!((warning_codes(&again), &again["complete"]), (vec!["INCOMPLETE"], &json!(false)));

    let budget = fixture.id_of("Q4 budget");
    for ids in [&[notes.as_str()][..], &[&notes, &budget]] {
        fixture.results(&[&["export", "--format", "mbox", "--out", "all.mbox"], ids].concat());
    }
    assert_eq!(downloads(&fixture), expected.len() + 3);
    assert!(
        std::fs::read_to_string(fixture.path("all.mbox"))
            .unwrap()
            .contains("\r\n>From here on it is new.\r\n>>From there")
    );
    for (input, threads) in [("mail", 2), ("all.mbox", 2)] {
        let items = fixture.results(&["triage", "--dry-run", "--all", "--input", input])["items"].take();
        assert!(
            each(&items).len() >= threads
                && each(&items).iter().any(|item| item["ask"] == "Could you read this by Friday?"),
            "{items}"
        );
    }
}

#[test]
fn a_refused_download_or_a_bad_path_leaves_no_file() {
    let fixture = Fixture::full(scenario(&[Quirk::DownloadDenied]));
    let (id, own) = (fixture.id_of("Q4 budget"), fixture.write("own.mbox", "From me Mon Nov  2 09:15:00 2026\n"));
    fixture.fails(&["export", &id, "--out", "own.mbox/mail"], "INVALID_ARGS", "cannot write to");
    fixture.fails(&["export", &id, "--out", &own, "--format", "mbox"], "INVALID_ARGS", "did not write");
    assert_eq!(fixture.loads(), 0);
    fixture.fails(&["export", &id, "--out", "mail/all.mbox", "--format", "mbox"], "OPERATION_FAILED", "no mail");
    assert_eq!(fixture.path("mail").read_dir().unwrap().count(), 0);
}
