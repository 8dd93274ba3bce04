//! `people`, and `calendar-free --with`.

use jiff::Timestamp;
use outlook_replica::{Quirk, Responses, Scenario, busy_times};
use serde_json::{Value, json};

use crate::support::*;

#[test]
fn people_come_from_the_reply_without_its_marks_and_leave_the_list_as_it_was() {
    let fixture = Fixture::new(scenario(&[Quirk::CachedViews]));
    let priya = json!([{
        "name": "Priya Raman", "address": "priya@northwind.example", "job_title": "Head of Design", "department": "Design", "office": "Pune 4.21",
    }]);
    assert_rows(&fixture.results(&["search", "budget"]), &fixture.expected_search("budget"));
    for _ in 0..2 {
        assert_eq!(fixture.results(&["people", "priya"]), priya);
    }
    assert_eq!(
        column(&fixture.results(&["people", "ngozi"]), "address"),
        ["ngozi@northwind.example", "ngozi@n0rthwind.example"]
    );
    assert_eq!(fixture.ok(&["people", "northwind"])["count"], 8);
    assert_eq!(fixture.results(&["people", "kumquat"]), json!([]));
    assert_digest(&fixture.results(&["digest"]), &fixture.expected_today());
    assert_eq!((fixture.loads(), fixture.world().reads.iter().filter(|read| *read == "Search").count()), (1, 1));
}

#[test]
fn without_a_reply_that_can_be_read_people_come_from_the_page() {
    let fixture = Fixture::new(Scenario { responses: Responses::Odd, ..scenario(&[]) });
    let found = fixture.ok(&["people", "northwind"]);
    assert_eq!(column(&found["results"], "name"), ["Sam Rivera", "Okafor, Ngozi", "Mateo García"]);
    assert_eq!((warning_codes(&found), &found["complete"]), (vec!["INCOMPLETE", "FIELDS_UNKNOWN"], &json!(false)));
}

fn minutes(slots: &Value) -> Vec<i64> {
    let minute = |time: &Value| time.as_str().unwrap().parse::<Timestamp>().unwrap().as_second() / 60;
    each(slots).iter().flat_map(|slot| minute(&slot["start_local"])..minute(&slot["end_local"])).collect()
}

#[test]
fn a_slot_is_free_only_where_each_person_is_known_to_be() {
    let fixture = Fixture::new(Scenario { date_format: "dd.MM.yyyy", zone: zone_where_it_is(20), ..scenario(&[]) });
    let (zone, people) = (fixture.world().zone.clone(), ["mateo@northwind.example", "priya@northwind.example"]);
    let free =
        |with: &[&str]| minutes(&fixture.results(&[&["calendar-free", "--days", "12", "--min", "1m"], with].concat()));
    let is_free = |minute: &i64| {
        let at = Timestamp::from_second(minute * 60).unwrap();
        let mut busy = people.iter().flat_map(|person| busy_times(person, zone.to_datetime(at).date(), &zone));
        !busy.any(|(start, end)| start <= at && at < end)
    };
    let own = free(&[]);
    let expected: Vec<_> = own.iter().copied().filter(is_free).collect();
    assert!(!expected.is_empty() && expected.len() < own.len());
    assert_eq!(free(&["--with", "Mateo@northwind.example, priya@northwind.example,sam@northwind.example"]), expected);
    let refused = fixture.status()["refused"].take();
    assert!(refused["POST /outlookgatewayb2/graphql"].is_u64() && refused["CreateCalendarEvent"].is_u64(), "{refused}");
    assert_eq!(fixture.loads(), 2);

    for (with, words) in [
        (
            "mateo@northwind.example,olga@volga-systems.example",
            "olga@volga-systems.example is free: ErrorNoFreeBusyAccess",
        ),
        ("hr@northwind.example,mateo@northwind.example", "when hr@northwind.example is free"),
        ("nobody@northwind.example", "knows nobody"),
    ] {
        fixture.fails(&["calendar-free", "--with", with], "AVAILABILITY_UNKNOWN", words);
    }
    fixture.fails(&["calendar-free", "--with", "Mateo"], "INVALID_ARGS", "`outlook people` finds one");
    assert_eq!(fixture.results(&["people", "Mateo"])[0]["address"], people[0]);
}
