//! Compares the tree that we compute with Chromium's own.

use std::collections::HashMap;

use serde_json::Value;

use super::recording::{self, Area, Recording};
use crate::page::{
    Snapshot,
    aria::{self, AriaNode},
};

const STATES: [&str; 5] = ["checked", "disabled", "expanded", "pressed", "selected"];

/// A role, its depth, its name without spaces and icon glyphs, and the states that are on.
fn line(depth: usize, role: &str, name: &str, is_on: impl Fn(&str) -> bool) -> String {
    let name: String = name.chars().filter(|c| c.is_alphanumeric() || c.is_ascii_punctuation()).collect();
    format!("{depth} {role} {name} {}", STATES.into_iter().filter(|state| is_on(state)).collect::<Vec<_>>().join(" "))
}

fn ours(nodes: &[AriaNode], depth: usize, lines: &mut Vec<String>) {
    for node in nodes.iter().filter(|node| node.role != "text") {
        lines.push(line(depth, &node.role, &node.name, |state| {
            node.states.get(state).is_some_and(|value| value == "true")
        }));
        ours(&node.children, depth + 1, lines);
    }
}

fn theirs(id: &Value, nodes: &HashMap<&Value, &Value>, depth: usize, lines: &mut Vec<String>) {
    let Some(node) = nodes.get(id) else { return };
    let role = node["role"]["value"].as_str().unwrap_or_default().replace("image", "img");
    // Chromium's own roles, for text and the like, begin with a capital.
    let is_aria = role.starts_with(char::is_lowercase) && !["generic", "none", "mark"].contains(&role.as_str());
    let is_shown = is_aria && node["ignored"] == false;
    if is_shown {
        let properties = node["properties"].as_array().unwrap();
        let is_on = |state: &str| {
            properties.iter().any(|own| own["name"] == state && own["value"]["value"].to_string().contains("true"))
        };
        // A file input is named in the browser's own words.
        lines.push(line(
            depth,
            &role,
            &node["name"]["value"].as_str().unwrap_or_default().replace("Choose Files", ""),
            is_on,
        ));
    }
    // We give a mail as its text.
    for child in node["childIds"].as_array().into_iter().flatten().filter(|_| role != "document") {
        theirs(child, nodes, depth + usize::from(is_shown), lines);
    }
}

pub fn assert_agrees_with_browser(page: &Recording) {
    let nodes = page.accessibility_tree["nodes"].as_array().unwrap();
    let (mut computed, mut expected) = (Vec::new(), Vec::new());
    ours(&aria::tree(&Snapshot::new("", &page.markup)), 0, &mut computed);
    theirs(&nodes[0]["nodeId"], &nodes.iter().map(|node| (&node["nodeId"], node)).collect(), 0, &mut expected);
    let same = computed.iter().zip(&expected).take_while(|(ours, theirs)| ours == theirs).count();
    assert_eq!(
        computed.get(same),
        expected.get(same),
        "{}, after {:?}",
        page.name,
        &computed[same.saturating_sub(3)..same]
    );
    assert!(same > 2, "{}", page.name);
    println!("{}: all {same} nodes are as Chromium has them", page.name);
}

#[test]
fn shadow_roots_slots_and_owners_are_followed_as_the_browser_does() {
    let html = "<nav aria-owns=late><h1 id=title>Outer</h1></nav><x-card><a href=#a slot=link>Slotted</a><button>No slot</button></x-card>\
        <button id=late aria-labelledby=title disabled></button><label for=tick>Tick</label><input id=tick type=checkbox checked>\
        <script>document.querySelector('x-card').attachShadow({mode: 'open'}).innerHTML = \
        '<section aria-labelledby=title><h2 id=title>Inner</h2><slot name=link></slot><textarea placeholder=Note></textarea></section>'</script>";
    assert_agrees_with_browser(&recording::of_files(&[("parts", Area::List, html.into())])[0]);
}
