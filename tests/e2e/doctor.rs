//! `doctor` and `inspect`.

use outlook_replica::{File, Quirk};
use serde_json::json;

use crate::support::*;

const PLANTED: [&str; 9] =
    ["Zebulon", "Quixote", "wombat.example", "Xylophone", "Marzipan", "73914628", "Kumquat", "Narwhal", "秘密"];

#[test]
fn captures_keep_their_structure_and_nothing_personal() {
    let fixture = Fixture::new(small(&[]));
    let secret_ids: Vec<_> = {
        let world = &mut *fixture.world();
        let person = || ("Zebulon Quixote".to_owned(), "zebulon@wombat.example".to_owned());
        world.mailbox.owner = person();
        world.mailbox.folders.push("Kumquat".into());
        for mail in &mut world.mailbox.mails {
            (mail.from, mail.to, mail.cc) = (person(), vec![person()], vec![person()]);
            (mail.subject, mail.text) = ("Xylophone 秘密".into(), "Marzipan 73914628".into());
            mail.html = Some("<marzipan class=Marzipan data-tid=Marzipan><a href='https://wombat.example/?t=73914628' title=Marzipan>Marzipan</a></marzipan>".into());
            mail.files = vec![File { name: "Narwhal.pdf".into(), bytes: vec![1], url: None }];
        }
        world.events.iter_mut().enumerate().for_each(|(number, event)| {
            (event.subject, event.location, event.organizer) =
                (format!("Xylophone {number}"), Some("Kumquat"), Some("Zebulon Quixote"))
        });
        for (number, chat) in world.teams.chats.iter_mut().enumerate() {
            chat.name = format!("Narwhal {number}");
            chat.posts
                .iter_mut()
                .for_each(|post| (post.sender, post.text) = ("Zebulon".into(), "Marzipan 73914628".into()));
        }
        world.teams.activity.iter_mut().for_each(|notice| {
            (notice.sender, notice.place, notice.preview) = ("Zebulon", "Kumquat", "Marzipan".into())
        });
        let ids = world
            .mailbox
            .mails
            .iter()
            .flat_map(|mail| [mail.conversation.clone(), mail.item_id()])
            .chain(world.events.iter().map(|event| event.id()));
        ids.filter_map(|id| {
            id[8..]
                .split(['+', '/', '='])
                .max_by_key(|part| part.len())
                .filter(|part| part.len() > 6)
                .map(str::to_owned)
        })
        .collect()
    };
    let report = fixture.ok(&["doctor", "--capture", "pages"]);
    assert_eq!((&report["healthy"], each(&report["captures"]).len()), (&json!(true), 15), "{report}");
    assert!(each(&report["results"]).iter().all(|check| check["status"] != "fell_back"), "{report}");
    for path in each(&report["captures"]) {
        let html = std::fs::read_to_string(path.as_str().unwrap()).unwrap().to_lowercase();
        for secret in PLANTED.iter().copied().chain(secret_ids.iter().map(String::as_str)).chain(["token-0"]) {
            assert!(!html.contains(&secret.to_lowercase()), "{secret} is in {path}");
        }
    }

    let inspect = |name: &str| fixture.ok(&["inspect", &format!("pages/{name}.html")])["results"].take();
    let rows = inspect("mail")["rows"].take();
    let live = fixture.expected_list(|mail| mail.folder == "Inbox" && !mail.is_other && !mail.is_pinned);
    assert!(each(&rows).len() > 10);
    for (row, live) in each(&rows).iter().skip(1).zip(&live) {
        assert_eq!((&row["is_read"], &row["is_important"]), (&live["is_read"], &live["is_important"]));
        assert_eq!(row["received_at"].as_str().unwrap()[..16], live["received_at"].as_str().unwrap()[..16]);
    }
    for (name, section) in [
        ("mail", "folders"),
        ("message", "messages"),
        ("calendar", "events"),
        ("teams", "chats"),
        ("activity", "activity"),
        ("chat", "chat_messages"),
    ] {
        assert!(!each(&inspect(name)[section]).is_empty(), "{section}");
    }
}

#[test]
fn the_unread_proof_can_pass_and_fail() {
    for (quirks, is_kept) in [(&[][..], true), (&[Quirk::MarksOnFetch, Quirk::NoPrefetch], false)] {
        let fixture = Fixture::new(scenario(quirks));
        let proof = fixture.ok(&["doctor", "--prove-unread", &fixture.id_of("Q4 budget")]);
        assert_eq!((&proof["still_unread"], &proof["healthy"]), (&json!(is_kept), &json!(is_kept)), "{proof}");
        assert!(proof["results"][1]["detail"].as_str().unwrap().contains("ApplyConversationAction, UpdateItem"));
        if !is_kept {
            fixture.fails(&["doctor", "--prove-unread", &fixture.id_of("Q4 budget")], "INVALID_ARGS", "read already");
        }
    }
}

#[test]
fn a_broken_page_is_reported_and_captured() {
    let fixture = Fixture::new(scenario(&[Quirk::ChangedMarkup]));
    let report = fixture.ok(&["doctor", "--capture", "pages"]);
    let row = each(&report["results"]).iter().find(|check| check["name"] == "row").unwrap();
    assert_eq!((&report["healthy"], &row["status"]), (&json!(false), &json!("missing")));
    assert!(row["next_step"].is_string() && fixture.path("pages/mail.html").exists());
    assert_eq!(warning_codes(&fixture.ok(&["inspect", "pages/mail.html"])), ["INCOMPLETE"]);
}

#[test]
fn inspect_survives_depth_and_size_and_refuses_other_pages() {
    let fixture = Fixture::usual().with("OUTLOOK_TIME_ZONE", "UTC");
    let page = |body: String| {
        format!(
            "<div role=main><div data-testid=SentReceivedSavedTime>Fri 9/25/2026 12:54 PM</div><div id=UniqueMessageBody_1>{body}"
        )
    };
    for (body, is_cut) in
        [("<div>".repeat(100_000) + "word", false), ("<p>word word word word word</p>".repeat(1_700_000), true)]
    {
        let message =
            fixture.ok(&["inspect", &fixture.write("page.html", page(body))])["results"]["messages"][0].take();
        assert!(message["body_text"].as_str().unwrap().starts_with("word") && message["truncated"] == is_cut);
    }
    fixture.fails(&["inspect", &fixture.write("page.html", "<h1>Hello</h1>")], "UI_CHANGED", "no message list");
}
