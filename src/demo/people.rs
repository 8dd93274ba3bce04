//! What the search box and the form's picker suggest.

use serde_json::{Value, json};

use super::sample::PEOPLE;

const JOBS: [(&str, &str, &str, &str); 3] = [
    ("ngozi", "Finance Director", "Finance", "Lagos 2.14"),
    ("mateo", "Product Lead", "Product", "Madrid 1.03"),
    ("priya", "Head of Design", "Design", "Pune 4.21"),
];

/// The marks' characters are not known. These are Bing's.
fn highlighted(text: &str, typed: &str) -> String {
    text.replacen(typed, &format!("\u{e000}{typed}\u{e001}"), 1)
}

pub fn suggestions(typed: &str) -> Value {
    let typed = typed.trim().to_lowercase();
    let fits = |(_, name, address): &&(&str, &str, &str)| {
        typed.split(' ').all(|word| format!("{name} {address}").to_lowercase().contains(word))
    };
    let person = |(key, name, address): &(&str, &str, &str)| {
        let job = JOBS.iter().find(|job| job.0 == *key);
        json!({
            "DisplayName": name, "Text": highlighted(name, &typed), "EmailAddresses": [highlighted(address, &typed)], "PeopleType": "Person",
            "JobTitle": job.map(|job| job.1), "Department": job.map(|job| job.2), "OfficeLocation": job.map(|job| job.3),
        })
    };
    let people: Vec<_> = PEOPLE.iter().filter(fits).map(person).collect();
    if people.is_empty() {
        return json!({"Instrumentation": {"TraceId": "1"}});
    }
    let history = json!({"Type": "Text", "Suggestions": [{"Text": format!("{typed} old@history.example")}]});
    json!({"Groups": [history, {"Type": "People", "Suggestions": people}]})
}
