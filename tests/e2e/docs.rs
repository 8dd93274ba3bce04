//! The examples in the manual, the skill and `--help` are run against the replica.

use std::{
    collections::BTreeSet,
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
    process::Stdio,
};

use serde_json::Value;

use crate::support::*;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn pages() -> Vec<PathBuf> {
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

fn examples_in(pages: &[PathBuf]) -> Vec<String> {
    let text: String = pages.iter().map(|page| std::fs::read_to_string(page).unwrap()).collect();
    text.lines()
        .map(|line| line.trim_start_matches("$ "))
        .filter(|line| line.starts_with("outlook "))
        .map(Into::into)
        .collect()
}

/// Runs each example with `flags`, and gives the commands whose envelopes were checked against their schemas.
fn run_examples(fixture: &Fixture, flags: &[&str], examples: &[String]) -> BTreeSet<String> {
    let described = fixture.results(&["describe"]);
    let first =
        |arguments: &[&str]| fixture.ok(&[arguments, flags].concat())["results"][0]["id"].as_str().unwrap().to_owned();
    let (id, event) = (first(&["search", "budget"]), first(&["calendar"]));
    let (mut seen, mut validated) = (BTreeSet::new(), BTreeSet::new());
    for example in examples {
        // JSON is what a pipe gets anyway.
        let line = example.replace(" --demo", "").replace(" -o json", "").replace("$ID", &id);
        let words = shlex::split(&line).unwrap_or_else(|| panic!("{example}"));
        let words = words.iter().skip(1).take_while(|word| !["|", ">"].contains(&word.as_str()));
        let mut arguments: Vec<_> = words.map(|word| if word == "$EVENT" { &event } else { word }.as_str()).collect();
        arguments.extend(flags);
        if !seen.insert(arguments.join(" ")) {
            continue;
        }
        if arguments[0] == "watch" {
            let mut watch = fixture.command(&arguments).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
            let notice = BufReader::new(watch.stderr.take().unwrap()).lines().next().unwrap().unwrap();
            signal(watch.id().into(), rustix::process::Signal::INT);
            assert!(notice.starts_with("Watching") && watch.wait().unwrap().success(), "{example}: {notice}");
            continue;
        }
        let _ = std::fs::remove_dir_all(fixture.path("files"));
        let Ok(envelope) = serde_json::from_str::<Value>(&fixture.text(&arguments)) else { continue };
        // Only a limit or the room for it cuts an answer here. A list of Teams may have nothing to mark its end.
        let is_cut = envelope["has_more"] == true || envelope["left_out"][0].is_object();
        assert!(envelope["complete"] != false || is_cut || arguments[0].starts_with("teams"), "{example}: {envelope}");
        let command = each(&described["commands"]).iter().find(|command| command["name"] == envelope["operation"]);
        let schema = command.map(|command| &command["schema"]);
        if let Some(schema) = schema.filter(|schema| schema.is_object() && !arguments.contains(&"--fields")) {
            jsonschema::validate(schema, &envelope).unwrap_or_else(|problem| panic!("{example}: {problem}"));
            validated.insert(arguments[0].to_owned());
        }
    }
    validated
}

#[test]
fn every_example_in_the_readme_runs_on_the_demo() {
    let examples = examples_in(&[Path::new(ROOT).join("README.md")]);
    assert!(run_examples(&Fixture::full(scenario(&[])), &["--demo"], &examples).len() > 12);
}

#[test]
fn every_other_example_runs_and_fits_its_schema() {
    let fixture = Fixture::new(small(&[]));
    let described = fixture.results(&["describe"]);
    let commands = each(&described["commands"]);
    let in_help = commands.iter().flat_map(|command| command["examples"].as_array().into_iter().flatten());
    let other_pages: Vec<_> = pages().into_iter().filter(|page| !page.ends_with("README.md")).collect();
    let examples: Vec<_> = in_help.filter_map(Value::as_str).map(Into::into).chain(examples_in(&other_pages)).collect();
    let validated = run_examples(&fixture, &[], &examples);
    // All but watch, mcp, describe and completions.
    assert_eq!(validated.len(), commands.len() - 4, "{validated:?}");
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
