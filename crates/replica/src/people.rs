//! What the search box and the form's picker suggest.

use serde_json::{Value, json};

pub const PEOPLE: [(&str, &str, &str); 16] = [
    ("me", "Sam Rivera", "sam@northwind.example"),
    ("ngozi", "Okafor, Ngozi", "ngozi@northwind.example"),
    ("mateo", "Mateo García", "mateo@northwind.example"),
    ("priya", "Priya Raman", "priya@northwind.example"),
    ("yuki", "田中 由紀", "yuki@northwind.example"),
    ("juergen", "Jürgen O'Neill", "juergen@northwind.example"),
    ("olga", "Ольга Смирнова", "olga@volga-systems.example"),
    ("layla", "ليلى حداد", "layla@cedar-legal.example"),
    ("counsel", "Eleanor Whitfield", "e.whitfield@cedar-legal.example"),
    ("oncall", "Platform Team", "platform-team@northwind.example"),
    ("hr", "HR", "hr@northwind.example"),
    ("identity", "Contoso Cloud", "no-reply@id.contoso-cloud.example"),
    ("cloud", "Contoso Cloud Billing", "noreply@contoso-cloud.example"),
    ("updates", "Important Updates", "updates@fabrikam.example"),
    ("lookalike", "Ngozi Okafor", "ngozi@n0rthwind.example"),
    ("stranger", "Dale Cooper", "dale@surveys-r-us.example"),
];

pub fn party(key: &str) -> (String, String) {
    PEOPLE
        .iter()
        .find(|(known, ..)| *known == key)
        .map(|(_, name, address)| ((*name).into(), (*address).into()))
        .unwrap_or_default()
}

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
