//! `--all-accounts`.

use outlook_replica::{Mail, Scenario, SignIn};
use serde_json::{Value, json};

use crate::support::*;

#[test]
fn every_account_answers_from_its_own_address_and_one_may_fail() {
    let small = || Scenario { filler: 0, filler_today: 0, ..scenario(&[]) };
    let (fixture, home) = (Fixture::new(small()), Fixture::new(small()));
    home.world().mailbox.mails = vec![Mail::new(("Ada", "ada@example.com"), "Holiday budget", "Could you book it?")];
    home.world().events.retain(|event| event.subject == "Dentist");
    fixture.results(&["list", "--account", "work"]);
    let mut at_home = fixture.command(&["list", "--account", "home"]);
    assert_eq!(envelope(&at_home.envs(home.env.clone()).output().unwrap())["count"], 1);

    let with_accounts = |rows: &Value| -> Vec<String> {
        each(rows).iter().map(|row| format!("{} {}", row["account"], row["subject"]).replace('"', "")).collect()
    };
    let first = fixture.ok(&["search", "subject:budget", "--all-accounts", "--limit", "1"]);
    assert_eq!(
        (with_accounts(&first["results"]), &first["complete"]),
        (vec!["home Holiday budget".into()], &json!(false))
    );
    let next = ["search", "subject:budget", "--all-accounts", "--cursor", first["next_cursor"].as_str().unwrap()];
    assert_rows(&fixture.results(&next), &fixture.expected_search("subject:budget"));

    let digest = with_accounts(&fixture.results(&["digest", "--all-accounts"]));
    assert_eq!((&*digest[0], digest.len()), ("work Q4 budget: sign-off needed", fixture.expected_today().len() + 1));
    let events = fixture.results(&["calendar", "--all-accounts", "--since", "now + 2d", "--days", "2"]);
    let named = with_accounts(&events);
    assert!(["home Dentist", "work Dentist"].iter().all(|event| named.contains(&(*event).into())), "{named:?}");
    assert!(column(&events, "start_time").is_sorted());
    assert_eq!(fixture.ok(&["session", "status", "--account", "home"])["results"]["loads"], 2);

    fixture.results(&["session", "stop", "--account", "home"]);
    let mut world = home.world();
    (world.scenario.sign_in, world.token_generation, world.cookie_generation) = (SignIn::Persistent, 1, 1);
    drop(world);
    let partly = fixture.ok(&["list", "--all-accounts", "--limit", "99"]);
    assert_rows(&partly["results"], &fixture.expected_inbox());
    assert_eq!((warning_codes(&partly), &partly["complete"]), (vec!["INCOMPLETE"], &json!(false)));
    assert!(partly["warnings"][0]["message"].as_str().unwrap().contains("`outlook auth --account home`"), "{partly}");
    fixture.fails(&["list", "--all-accounts", "--mailbox", "a@example.com"], "INVALID_ARGS", "one account");
}
