//! What Outlook's own code and captures of it show of lists, threads and the folder tree.

use outlook_replica::{Mail, Quirk, Scenario};
use serde_json::{Value, json};

use crate::support::*;

fn ids(rows: &[Value]) -> Vec<&str> {
    rows.iter().map(|row| row["id"].as_str().unwrap()).collect()
}

fn me(fixture: &Fixture) -> (String, String) {
    fixture.world().mailbox.owner.clone()
}

/// The inbox fills up after the click, and before the reply to it.
fn slow() -> Fixture {
    Fixture::new(Scenario { latency_ms: 2_000, fill_ms: 900, filler: 12, ..scenario(&[]) })
}

#[test]
fn the_inbox_s_rows_never_pass_for_the_first_folder_that_is_opened() {
    let fixture = slow();
    let sent = fixture.expected_list(|mail| mail.folder == "Sent Items");
    assert_eq!(column(&fixture.results(&["list", "--folder", "sent", "--limit", "5"]), "id"), ids(&sent[..5]));
}

#[test]
fn the_first_change_of_tab_is_waited_for_and_needs_no_second_load() {
    let fixture = slow();
    assert_digest(&fixture.complete(&["digest", "--fresh"]), &fixture.expected_today());
    assert_eq!(fixture.loads(), 1);
}

#[test]
fn folders_that_the_page_fetches_ahead_are_no_part_of_a_list() {
    let fixture = Fixture::new(Scenario { prefetch_ms: 600, latency_ms: 300, filler: 200, ..scenario(&[]) });
    assert_rows(&fixture.complete(&["list", "--limit", "1000"]), &fixture.expected_inbox());
    assert!(fixture.world().reads.contains(&"prefetched FindConversation".into()));
    let sent = fixture.expected_list(|mail| mail.folder == "Sent Items");
    assert_eq!(column(&fixture.complete(&["list", "--folder", "sent", "--limit", "1000"]), "id"), ids(&sent));
    assert_eq!(fixture.loads(), 1);
}

#[test]
fn a_later_page_that_begins_further_down_shows_that_a_thread_was_lifted() {
    let fixture = Fixture::new(Scenario { filler: 120, ..scenario(&[Quirk::DeadPush]) });
    fixture.results(&["list", "--limit", "1"]);
    let lifted =
        fixture.expected_list(|mail| mail.folder == "Inbox" && !mail.is_other)[45]["id"].as_str().unwrap().to_owned();
    fixture.world().comes_mid_scroll.push(Mail { conversation: lifted.clone(), ..mail_of(0, "Lifted", "News") });
    let found = fixture.results(&["list", "--limit", "70"]);
    assert_eq!(column(&found, "id"), ids(&fixture.expected_inbox()[..70]));
    assert_eq!(found[0]["id"], lifted);
}

#[test]
fn a_second_fetch_of_a_thread_takes_nothing_from_its_messages() {
    let fixture = Fixture::usual();
    let id = fixture.id_of("Q4 budget");
    fixture.results(&["list"]);
    let first = fixture.results(&["read", &id, "--thread"]);
    fixture
        .world()
        .deliver(Mail { conversation: id.clone(), ..mail_of(0, first["subject"].as_str().unwrap(), "Agreed") });
    fixture.results(&["list", "--fresh"]);
    let again = fixture.results(&["read", &id, "--thread"]);
    let (newest, older) = each(&again["messages"]).split_last().unwrap();
    assert_eq!((&newest["body_text"], older), (&json!("Agreed"), each(&first["messages"])));
    assert!(each(&again["messages"]).iter().all(|message| message["recipients"][0]["address"].is_string()), "{again}");
}

fn bodies(fixture: &Fixture, mails: Vec<Mail>) -> Value {
    let id = mails[0].conversation.clone();
    fixture.world().mailbox.mails.extend(mails);
    fixture.results(&["list"]);
    column(&fixture.results(&["read", &id, "--thread"])["messages"], "body_text").into()
}

#[test]
fn the_copies_of_a_message_are_one_message() {
    let fixture = Fixture::usual();
    let copies = |(minutes, text)| {
        ["Inbox", "Sent Items"].map(|folder| Mail {
            from: me(&fixture),
            folder: folder.into(),
            ..mail_of(minutes, "To all", text)
        })
    };
    let mails = [(30, "One"), (20, "Two"), (10, "Three")].into_iter().flat_map(copies).collect();
    assert_eq!(bodies(&fixture, mails), json!(["One", "Two", "Three"]));
}

#[test]
fn messages_that_the_page_never_draws_are_not_missed() {
    for (quirks, expected) in
        [(&[][..], json!(["One", "Deleted", "Two"])), (&[Quirk::HidesDeletedItems], json!(["One", "Two"]))]
    {
        let fixture = Fixture::new(scenario(quirks));
        let deleted = |minutes, text| Mail { folder: "Deleted Items".into(), ..mail_of(minutes, "Plans", text) };
        let discarded = Mail { is_draft: true, from: me(&fixture), ..deleted(5, "Discarded") };
        let mails = vec![mail_of(30, "Plans", "One"), deleted(20, "Deleted"), mail_of(10, "Plans", "Two"), discarded];
        assert_eq!(bodies(&fixture, mails), expected);
    }
}

fn reads_folders(scenario: Scenario) {
    let fixture = Fixture::new(Scenario { filler: 10, ..scenario });
    assert_rows(&fixture.complete(&["list", "--limit", "100"]), &fixture.expected_inbox());
    assert_eq!(each(&fixture.complete(&["folders"])).len(), fixture.world().mailbox.folders.len());
    let alpha = fixture.expected_list(|mail| mail.folder == "Projects/Alpha");
    assert_rows(&fixture.complete(&["list", "--folder", "Alpha"]), &alpha);
    assert_eq!(fixture.loads(), 1);
}

#[test]
fn a_hidden_folder_pane_is_shown_in_any_language() {
    reads_folders(scenario(&[Quirk::HiddenFolderPane]));
    reads_folders(Scenario { language: "xx", ..scenario(&[Quirk::HiddenFolderPane]) });
}

#[test]
fn a_late_folder_tree_is_waited_for() {
    let fixture = Fixture::new(scenario(&[Quirk::LateTree]));
    assert_eq!(each(&fixture.complete(&["folders"])).len(), fixture.world().mailbox.folders.len());
    reads_folders(scenario(&[Quirk::LateTree]));
}

#[test]
fn a_load_shows_the_inbox_though_no_folder_is_marked() {
    reads_folders(scenario(&[Quirk::NoFolderSelected]));
}

#[test]
fn the_page_may_have_its_ids_converted() {
    let fixture = Fixture::new(scenario(&[Quirk::NeedsIdTranslation]));
    assert_digest(&fixture.complete(&["digest"]), &fixture.expected_today());
}

#[test]
fn texts_that_the_page_has_reworked_are_given_as_the_server_sent_them() {
    let [plain, reworked] = [&[][..], &[Quirk::ReworkedTexts]].map(|quirks| Fixture::new(small(quirks)));
    let id = plain.id_of("Q4 budget");
    let long = mail_of(1, "Long", "One\n\nTwo\n\nThree\n\nFour");
    for fixture in [&plain, &reworked] {
        fixture.world().mailbox.mails.push(long.clone());
    }
    let cases: [(&[&str], &str); 4] = [
        (&["list", "--limit", "9", "--fields", "id,subject,preview"], "subject"),
        (&["read", &long.conversation, "--fields", "body_text"], "body_text"),
        (&["attachments", &id, "--text", "--fields", "name,text"], "attachment_names"),
        (&["calendar", "--fields", "subject"], "subject"),
    ];
    for (arguments, field) in cases {
        let found = reworked.ok(arguments);
        assert_eq!(found["results"], plain.results(arguments), "{arguments:?}");
        let names_field = |message: &&str| message.contains("differ on") && message.contains(field);
        assert!(column(&found["warnings"], "message").iter().any(names_field), "{found}");
    }
}
