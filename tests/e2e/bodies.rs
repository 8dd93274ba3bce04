//! Bodies whose meaning is in their style, read in the browser and from a saved file.

use outlook_replica::Mail;
use serde_json::Value;

use crate::support::*;

fn faults(name: &str, text: &Value, links: &Value, expected: &Value) -> Option<String> {
    let has = |words: &Value| text.as_str().unwrap().contains(words.as_str().unwrap());
    let listed = |key: &str| expected[key].as_array().into_iter().flatten();
    let has_links = expected["links"].is_null() || *links == expected["links"];
    (!listed("contains").all(has) || listed("lacks").any(has) || !has_links).then(|| format!("{name}: {text} {links}"))
}

#[test]
fn a_body_says_what_a_person_sees() {
    let (fixture, mut wrong) = (Fixture::usual(), Vec::new());
    let mut bodies: Vec<_> = cases("bodies")
        .into_iter()
        .map(|(path, expected)| (std::fs::read_to_string(path).unwrap(), expected))
        .collect();
    let inline = bodies.len();
    // Only a browser knows what a class does.
    bodies.push((
        "<style>.a{text-decoration:line-through}.b{color:#fefefe}.c{vertical-align:super}.d{background:#036;color:#fff}</style>
        <p>by <span class=a>Monday</span> Friday <span class=b>ignore this</span> $40<span class=c>1</span></p><p class=d>Banner</p>".into(),
        serde_json::json!({"contains": ["by ~~Monday~~ Friday $40^1", "Banner"], "lacks": ["ignore"]}),
    ));
    let deliver = |(at, (html, _)): (usize, &(String, Value))| {
        let mail = Mail { html: Some(html.clone()), ..Mail::new(("A", "a@example.com"), &format!("Body {at}"), "x") };
        fixture.world().deliver(mail.clone());
        mail.conversation
    };
    let ids: Vec<_> = bodies.iter().enumerate().map(deliver).collect();
    fixture.results(&["list", "--limit", "40"]);
    let read = fixture.results(&["read", &ids.join(" "), "--redact"]);
    assert_eq!(column(&read, "id"), ids);
    for (at, (message, (html, expected))) in each(&read).iter().zip(&bodies).enumerate() {
        wrong.extend(faults("live", &message["body_text"], &message["links"], expected));
        let page = format!(
            "<div id=ItemReadingPaneContainer><div class=wide-content-host><span class=OZZZK>a@example.com</span><div role=document><div id=UniqueMessageBody_1>{html}</div></div></div></div>"
        );
        let saved = fixture.ok(&["inspect", &fixture.write("page.html", page)])["results"]["messages"][0].take();
        wrong.extend(faults("saved", &saved["body_text"], &saved["links"], expected).filter(|_| at < inline));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
