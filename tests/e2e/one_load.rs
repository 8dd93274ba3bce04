//! A session loads Outlook once, and says how old a cached view is.

use jiff::Timestamp;
use outlook_replica::{Mail, Quirk, Responses, Scenario};
use serde_json::json;

use crate::support::*;

#[test]
fn a_digest_a_search_and_their_reads_take_one_load() {
    for (responses, quirks) in [
        (Responses::Present, &[][..]),
        (Responses::Present, &[Quirk::CachedViews]),
        (Responses::Absent, &[Quirk::CachedViews]),
    ] {
        let scene = Scenario { responses, filler_today: 40, cards_ms: 0, ..scenario(quirks) };
        let fixture = Fixture::new(scene.clone()).with("OUTLOOK_TIME_ZONE", &scene.zone);
        let read = |row: &serde_json::Value| {
            assert_eq!(fixture.ok(&["read", row["id"].as_str().unwrap()])["results"]["subject"], row["subject"])
        };
        let rows = if responses == Responses::Present { Fixture::results } else { Fixture::without_addresses };
        let digest = rows(&fixture, &["digest"]);
        each(&digest).iter().step_by(11).for_each(read);
        let search = if responses == Responses::Present { Fixture::results } else { Fixture::unproved };
        each(&search(&fixture, &["search", "from:mateo"])).iter().step_by(9).for_each(read);
        read(&digest[0]);
        assert_eq!(rows(&fixture, &["digest"]), digest);
        assert_eq!(fixture.loads(), 1, "{responses:?} {quirks:?}");

        assert_eq!(fixture.ok(&["read", &fixture.id_of("October")])["results"]["subject"], "Invoice 19877 for October");
        read(&digest[1]);
        assert_eq!(fixture.loads(), 2);
    }
}

#[test]
fn a_cached_view_says_how_old_it_is_and_fresh_asks_again() {
    let fixture = Fixture::new(scenario(&[Quirk::DeadPush, Quirk::CachedViews]));
    let as_of = |found: &serde_json::Value| found["as_of"].as_str().unwrap().parse::<Timestamp>().unwrap().as_second();
    let first = fixture.ok(&["list"]);
    let id = fixture.id_of("Q4 budget");
    fixture.results(&["read", &id]);
    let reply = Mail::new(("Okafor, Ngozi", "ngozi@northwind.example"), "Q4 budget: sign-off needed", "Any news?");
    fixture.world().deliver(reply.clone());

    let cached = fixture.ok(&["list"]);
    assert_eq!((&cached["results"], as_of(&cached), fixture.loads()), (&first["results"], as_of(&first), 1));
    assert!(as_of(&fixture.ok(&["read", &id])) <= reply.at.as_second());
    let asked_at = Timestamp::now().as_second();
    let fresh = fixture.ok(&["read", &id, "--fresh"]);
    assert!(fresh["results"]["body_text"] == "Any news?" && as_of(&fresh) >= asked_at);
    let row = fixture.results(&["list", "--fresh"])[0].take();
    assert_eq!((&row["preview"], &row["is_read"]), (&json!("Any news?"), &json!(false)));
}
