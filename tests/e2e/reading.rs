//! Short names, reading in parts and in bulk, and the text of attachments.

use std::io::{Cursor, Write};

use outlook_web::demo::{File, Mail, Scenario};
use serde_json::json;

use crate::support::*;

#[test]
fn a_ref_from_a_table_outlives_the_session_and_goes_with_logout() {
    let fixture = Fixture::usual().with("COLUMNS", "60");
    let row = fixture.results(&["search", "Q4 budget"])[0].take();
    let short = row["ref"].as_str().unwrap();
    assert!(fixture.text(&["search", "Q4 budget", "--table"]).contains(short));
    let heading = fixture.text(&["digest", "-o", "csv"]).lines().next().unwrap().to_owned();
    assert!(heading.ends_with("to,importance_score,importance_signals,ref,message_count,categories"), "{heading}");
    fixture.results(&["session", "stop"]);

    let both = fixture.ok(&["read", "00000000", short]);
    assert_eq!((&both["results"][0]["error"]["code"], &both["complete"]), (&json!("MESSAGE_NOT_FOUND"), &json!(false)));
    assert_eq!(row["message_count"], fixture.world().mailbox.thread(row["id"].as_str().unwrap()).len());
    let message = &both["results"][1];
    assert_eq!((&message["id"], &message["recipients"][0]["address"]), (&row["id"], &json!("sam@northwind.example")));
    assert!(message["web_link"].as_str().unwrap().contains("/deeplink/readconv/"));
    assert!(!std::fs::read_to_string(fixture.path("accounts/default/refs.txt")).unwrap().contains("budget"));
    fixture.results(&["logout"]);
    fixture.fails(&["read", short], "MESSAGE_NOT_FOUND", "Search for it again");
}

#[test]
fn a_body_is_read_in_parts_or_without_its_history() {
    let fixture = Fixture::usual();
    let id = fixture.deliver("Long", "Done, thanks.\n\nFrom: Sam\nSent: Monday\nTo: Robin\n\nCan you do it?");
    fixture.results(&["list"]);
    assert_eq!(fixture.results(&["read", &id, "--new-text"])["body_text"], "Done, thanks.");
    let part = fixture.results(&["read", &id, "--offset", "6", "--max-chars", "6"]);
    assert_eq!(
        (&part["body_text"], &part["next_offset"], &part["truncated"]),
        (&json!("thanks"), &json!(12), &json!(true))
    );
}

#[test]
fn categories_are_read_and_a_slash_in_a_name_is_no_path() {
    let fixture = Fixture::usual();
    let folder = |level, name| {
        format!("<div role=treeitem aria-level={level} title='{name} - 0 items'><span>{name}</span></div>")
    };
    let page = format!(
        "<div role=tree>{}{}{}</div><div role=option data-convid=c aria-label='Ada Plan 1:02 PM'><div><span title=a@example.com>Ada</span></div>
         <div><div><span>Plan</span></div><span title='11/2/2026 1:02 PM'>1:02 PM</span></div>
         <div title='Search for all messages with the category Red, urgent'>Red, urgent</div></div>",
        folder(2, "A"), folder(3, "B"), folder(2, "A/B")
    );
    let found = fixture.ok(&["inspect", &fixture.write("page.html", page)])["results"].take();
    assert_eq!(column(&found["folders"], "path"), ["A", "A/B", "A\\/B"]);
    assert_eq!(
        (&found["rows"][0]["categories"], &found["rows"][0]["preview"]),
        (&json!(["Red, urgent"]), &json!(null))
    );
}

#[test]
fn the_reader_of_a_file_has_limits_of_size_and_memory() {
    let fixture = Fixture::usual();
    let read = |name: &str| {
        let file = std::fs::File::open(fixture.path(name)).unwrap();
        fixture.command(&["--read-attachment", name]).stdin(file).output().unwrap()
    };
    std::fs::File::create(fixture.path("txt")).unwrap().set_len((50 << 20) + 1).unwrap();
    assert!(String::from_utf8_lossy(&read("txt").stdout).contains("larger than the limit of 50 MiB"));

    // The library lays out every cell between two far corners, here some 3 GB of them.
    let mut sample = zip::ZipArchive::new(Cursor::new(include_bytes!("../../src/demo/files/budget.xlsx"))).unwrap();
    let mut book = zip::ZipWriter::new(std::fs::File::create(fixture.path("xlsx")).unwrap());
    for at in 0..sample.len() {
        let part = sample.by_index(at).unwrap();
        if !part.name().unwrap().ends_with("/sheet1.xml") {
            book.raw_copy_file(part).unwrap();
        }
    }
    book.start_file("xl/worksheets/sheet1.xml", zip::write::SimpleFileOptions::default()).unwrap();
    let cells = r#"<row r="1"><c r="A1"><v>1</v></c></row><row r="140000"><c r="ZZ140000"><v>2</v></c></row>"#;
    write!(book, "<worksheet><sheetData>{cells}</sheetData></worksheet>").unwrap();
    book.finish().unwrap();
    let output = read("xlsx");
    assert!(String::from_utf8_lossy(&output.stderr).contains("memory allocation"), "{output:?}");
}

fn swelling_archive() -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("0", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(&vec![0; 16 << 20]).unwrap();
    (1..14).for_each(|copy| archive.deep_copy_file("0", &copy.to_string()).unwrap());
    archive.finish().unwrap().into_inner()
}

#[test]
fn each_kind_of_file_gives_its_text_or_says_why_not() {
    let docx = include_bytes!("../../src/demo/files/plan.docx");
    let readable: [(&str, &[u8], &str); 8] = [
        ("a.pdf", include_bytes!("../../src/demo/files/plan.pdf"), "--- Page 2 ---\nYour access code is [redacted]."),
        ("a.docx", docx, "on ~~Tuesday~~ Thursday.\nTask | Owner | Days\nCafé signage |  | 3\n"),
        (
            "a.xlsx",
            include_bytes!("../../src/demo/files/budget.xlsx"),
            "124500.5\nDesign |  | 42000\n\n--- Sheet Notes ---",
        ),
        ("a.pptx", include_bytes!("../../src/demo/files/plan.pptx"), "--- Slide 2 ---\nShip on Thursday"),
        ("a.csv", b"Name;Ort\r\nJ\xfcrgen M\xfcller;K\xf6ln\r\n", "Jürgen Müller;Köln"),
        ("a.html", b"<p>10<sup>6</sup><script>x()</script>", "10^6"),
        ("a.eml", b"From: a@example.com\r\nSubject: =?utf-8?q?Caf=C3=A9?=\r\n\r\nHello", "Subject: Café\n\nHello"),
        ("a.ics", b"BEGIN:VEVENT\r\nSUMMARY:Lunch\\, la\r\n te\r\n", "SUMMARY:Lunch, late"),
    ];
    let archive = swelling_archive();
    let unreadable: [(&str, &[u8], &str); 5] = [
        ("b.pdf", include_bytes!("fixtures/files/encrypted.pdf"), "is encrypted"),
        ("c.pdf", include_bytes!("fixtures/files/no-text.pdf"), "a scan"),
        ("b.docx", &docx[..2_000], "is damaged"),
        ("b.xlsx", &archive, "swells"),
        ("b.bin", b"\x7fELF\0\0\0\0", "of a kind"),
    ];
    let fixture = Fixture::new(Scenario { cards_ms: 0, ..scenario(&[]) });
    let files = readable.iter().chain(&unreadable).map(|(name, bytes, _)| File {
        name: (*name).into(),
        bytes: bytes.to_vec(),
        url: None,
    });
    let mail = Mail { files: files.collect(), ..Mail::new(("A", "a@example.com"), "Files", "Attached.") };
    fixture.world().deliver(mail.clone());

    let found = fixture.ok(&["attachments", &mail.conversation, "--text", "--redact"]);
    let (with, without) = each(&found["results"]).split_at(readable.len());
    for (file, (.., words)) in with.iter().zip(readable) {
        assert!(
            file["text"].as_str().is_some_and(|text| text.contains(words)) && file["path"].is_null(),
            "{file} {}",
            found["warnings"]
        );
    }
    assert_eq!((without.len(), each(&found["warnings"]).len()), (5, 5));
    for ((file, why), (name, _, words)) in without.iter().zip(column(&found["warnings"], "message")).zip(unreadable) {
        assert!(file["text"].is_null() && why.contains(name) && why.contains(words), "{why}");
    }
    let names =
        |dir: &str| std::fs::read_dir(fixture.path(dir)).into_iter().flatten().map(|entry| entry.unwrap().file_name());
    assert!(names("accounts/default").all(|name| !name.to_string_lossy().starts_with(".outlook-")));
    assert_eq!(names("accounts/default/profile/Downloads").count(), 0);
}
