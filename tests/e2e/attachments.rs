use outlook_replica::{File, Mail, Quirk};
use serde_json::json;

use crate::support::*;

#[test]
fn files_are_saved_byte_for_byte_and_links_are_reported() {
    let fixture = Fixture::full(scenario(&[]));
    let id = fixture.id_of("Master services");
    let files = fixture.world().mailbox.thread(&id)[0].files.clone();
    let listed = fixture.results(&["attachments", &id]);
    assert_eq!((&listed[0]["size"], &listed[0]["path"]), (&json!(files[0].bytes.len()), &json!(null)));
    assert_eq!((&listed[2]["is_link"], &listed[2]["url"]), (&json!(true), &json!(files[2].url)));

    let saved = fixture.results(&["attachments", &id, "--out", "out"]);
    for (file, saved) in files.iter().zip(each(&saved)).take(2) {
        assert_eq!(saved["path"], fixture.path("out").join(&file.name).display().to_string());
        assert_eq!(std::fs::read(saved["path"].as_str().unwrap()).unwrap(), file.bytes);
    }
    assert_eq!(std::fs::read_dir(fixture.path("out")).unwrap().count(), 2);

    fixture.write("out/redlines.pdf", "mine");
    fixture.fails(&["attachments", &id, "--out", "out", "--name", "*.PDF"], "INVALID_ARGS", "--overwrite");
    assert_eq!(std::fs::read(fixture.path("out/redlines.pdf")).unwrap(), b"mine");
    assert_eq!(
        column(&fixture.results(&["attachments", &id, "--out", "out", "--name", "*.PDF", "--overwrite"]), "name"),
        ["redlines.pdf"]
    );
    assert_eq!(std::fs::read(fixture.path("out/redlines.pdf")).unwrap(), files[1].bytes);
}

#[test]
fn a_name_from_a_mail_stays_inside_the_folder() {
    let fixture = Fixture::new(scenario(&[Quirk::DownloadInPreview]));
    let file = |name: &str| File { name: name.into(), bytes: name.into(), url: None };
    let mail = Mail {
        files: vec![file("../../.env"), file("/etc/env"), file("ENV"), file("at-once.zip")],
        ..Mail::new(("A", "a@example.com"), "Files", "x")
    };
    fixture.world().deliver(mail.clone());
    fixture.results(&["attachments", &mail.conversation, "--out", "out"]);
    let contents =
        ["env", "env (2)", "ENV (3)"].map(|name| std::fs::read_to_string(fixture.path("out").join(name)).unwrap());
    assert!(fixture.path("out/at-once.zip").exists());
    assert_eq!(contents, ["../../.env", "/etc/env", "ENV"]);
}
