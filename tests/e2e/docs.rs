//! The examples in the manual, the skill and `--help` are run against the demo.

use std::{collections::BTreeSet, path::Path};

use serde_json::Value;

use crate::support::*;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn pages() -> Vec<std::path::PathBuf> {
    let inside = |folder| std::fs::read_dir(Path::new(ROOT).join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut pages: Vec<_> = ["README.md", "SKILL.md"]
        .map(|name| Path::new(ROOT).join(name))
        .into_iter()
        .chain(inside("references"))
        .chain(inside("docs"))
        .collect();
    pages.sort();
    pages
}

#[test]
fn every_example_runs_and_fits_its_schema() {
    let fixture = Fixture::full(scenario(&[]));
    let described = fixture.results(&["describe"]);
    let texts: Vec<_> = pages().iter().map(|page| std::fs::read_to_string(page).unwrap()).collect();
    let in_pages = texts
        .iter()
        .flat_map(|text| text.lines())
        .map(|line| line.trim_start_matches("$ "))
        .filter(|line| line.starts_with("outlook "));
    let in_help = each(&described["commands"])
        .iter()
        .flat_map(|command| command["examples"].as_array().into_iter().flatten())
        .filter_map(Value::as_str);
    let first = |arguments: &[&str]| fixture.ok(arguments)["results"][0]["id"].as_str().unwrap().to_owned();
    let (id, event) = (first(&["--demo", "search", "budget"]), first(&["--demo", "calendar"]));
    let mut seen = BTreeSet::new();
    let mut validated = BTreeSet::new();
    for example in in_help.chain(in_pages).filter(|example| seen.insert(*example)) {
        let words = shlex::split(example).unwrap_or_else(|| panic!("{example}"));
        let words = words
            .iter()
            .skip(1)
            .take_while(|word| !["|", ">"].contains(&word.as_str()))
            .filter(|word| *word != "--demo");
        let mut arguments: Vec<_> = words
            .map(|word| {
                match word.as_str() {
                    "$ID" => &id,
                    "$EVENT" => &event,
                    _ => word,
                }
                .as_str()
            })
            .collect();
        arguments.insert(0, "--demo");
        if arguments.contains(&"watch") {
            let mut watch = fixture
                .command(&arguments)
                .stdout(std::process::Stdio::null())
                .stderr(std::process::Stdio::piped())
                .spawn()
                .unwrap();
            let notice =
                std::io::BufRead::lines(std::io::BufReader::new(watch.stderr.take().unwrap())).next().unwrap().unwrap();
            signal(watch.id().into(), rustix::process::Signal::INT);
            assert!(notice.starts_with("Watching") && watch.wait().unwrap().success(), "{example}: {notice}");
            continue;
        }
        let _ = std::fs::remove_dir_all(fixture.path("files"));
        let Ok(envelope) = serde_json::from_str::<Value>(&fixture.text(&arguments)) else { continue };
        // Only a limit or the room for it cuts an answer here. A list of Teams may have nothing to mark its end.
        let is_cut = envelope["has_more"] == true || envelope["left_out"][0].is_object();
        assert!(envelope["complete"] != false || is_cut || arguments[1].starts_with("teams"), "{example}: {envelope}");
        let schema = each(&described["commands"])
            .iter()
            .find(|command| command["name"] == envelope["operation"])
            .map(|command| &command["schema"]);
        if let Some(schema) = schema.filter(|schema| schema.is_object() && !arguments.contains(&"--fields")) {
            jsonschema::validate(schema, &envelope).unwrap_or_else(|problem| panic!("{example}: {problem}"));
            validated.insert(envelope["operation"].to_string());
        }
    }
    // All but watch, mcp, describe and completions.
    assert_eq!(validated.len(), each(&described["commands"]).len() - 4, "{validated:?}");
}

#[test]
fn links_between_pages_lead_somewhere() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        for target in text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
            .filter(|target| !target.contains("://"))
        {
            assert!(page.with_file_name(target).exists() || target.is_empty(), "{target} in {}", page.display());
        }
    }
}

#[test]
fn the_skill_is_installed_whole_and_never_over_another() {
    let fixture = Fixture::usual();
    let installed = fixture.results(&["skill", "install", "mine"]);
    assert_eq!(
        each(&installed["files"]).len(),
        1 + std::fs::read_dir(Path::new(ROOT).join("references")).unwrap().count()
    );
    assert_eq!(
        std::fs::read(fixture.path("mine/SKILL.md")).unwrap(),
        std::fs::read(Path::new(ROOT).join("SKILL.md")).unwrap()
    );
    fixture.write("mine/SKILL.md", "---\nname: other\n---");
    fixture.fails(&["skill", "install", "mine"], "INVALID_ARGS", "another skill");
}

#[test]
fn imports_run_the_way_that_the_architecture_says() {
    fn sources(path: &Path) -> String {
        match std::fs::read_dir(path) {
            _ if path.ends_with("evaluation") || path.ends_with("tests.rs") => String::new(),
            Ok(entries) => entries.map(|entry| sources(&entry.unwrap().path())).collect(),
            Err(_) if path.extension().is_none_or(|kind| kind != "rs") => String::new(),
            Err(_) => {
                std::fs::read_to_string(path).unwrap().split("#[cfg(test)]\nmod tests").next().unwrap().to_owned()
            }
        }
    }
    let layers = [
        ("config", ""),
        ("triage", "files"),
        ("browser", ""),
        ("demo", ""),
        ("apps", "browser page"),
        ("session", "apps"),
        ("files", "page"),
        ("command", "session apps triage page files"),
        ("output", "command triage"),
        ("mcp", "command output session"),
        ("cli", "command output session apps mcp demo files"),
    ];
    let import = regex::Regex::new(r"crate::(\w+)::|(?m)^use crate::\{(?:(\w+)[^\n]*;|((?:\n    .*)+))").unwrap();
    for (layer, allowed) in layers {
        let text = sources(&Path::new(ROOT).join("src").join(layer));
        let named = import
            .captures_iter(&text)
            .flat_map(|found| found.iter().skip(1).flatten().map(|names| names.as_str()).collect::<Vec<_>>());
        let used: BTreeSet<_> = named
            .flat_map(str::lines)
            .filter(|line| !line.starts_with("     "))
            .filter_map(|line| line.trim().split("::").next())
            .flat_map(|names| names.split(',').map(str::trim))
            .collect();
        let shared = if layer == "demo" { "" } else { "model error config report windows" };
        let is_allowed = |name: &str| name == layer || allowed.contains(name) || shared.contains(name) || name == "}";
        assert!(
            used.iter().all(|name| is_allowed(name))
                && allowed.split(' ').all(|name| name.is_empty() || layer == "mcp" || used.contains(name)),
            "{layer} uses {used:?}"
        );
    }
}
