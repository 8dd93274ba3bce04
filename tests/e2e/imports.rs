//! Checks that modules import each other only in the direction that docs/architecture.md gives.

use std::{collections::BTreeSet, path::Path};

use outlook_model::pattern;

type Module = Vec<String>;

/// Spells out `a::{b, c::d}` as `a::b` and `a::c::d`.
fn paths(tree: &str) -> Vec<Module> {
    let (mut found, mut path, mut starts) = (Vec::new(), Module::new(), vec![0]);
    for token in pattern!(r"\w+|[{},]").find_iter(tree).map(|token| token.as_str()).chain([","]) {
        match token {
            "{" => starts.push(path.len()),
            "," | "}" => {
                found.push(path.clone());
                starts.truncate(starts.len() - usize::from(token == "}"));
                path.truncate(*starts.last().unwrap());
            }
            name => path.push(name.into()),
        }
    }
    found
}

/// Gives each module below `dir` with each path that it imports, and adds what each passes on to `exports`.
fn imports(dir: &Path, parent: &Module, exports: &mut Vec<(Module, Module)>) -> Vec<(Module, Module)> {
    let mut found = Vec::new();
    for path in std::fs::read_dir(dir).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let is_test = ["cases", "evaluation", "markup_changes", "scripted", "simulation", "tests"].contains(&&*name);
        let module =
            [parent.clone(), Vec::from_iter(Some(name).filter(|name| name != "mod" && name != "lib"))].concat();
        if path.is_dir() && !is_test {
            found.extend(imports(&path, &module, exports));
        } else if path.extension().is_some_and(|kind| kind == "rs") && !is_test {
            let source = std::fs::read_to_string(&path).unwrap();
            let source = source.split("#[cfg(test)]\nmod tests").next().unwrap();
            for export in pattern!(r"pub use ([^;]+)").captures_iter(source).flat_map(|tree| paths(&tree[1])) {
                exports.push(([&module, &export[export.len().max(1) - 1..]].concat(), [&module[..], &export].concat()));
            }
            for used in pattern!(r"use (?:crate|super)[^;]+|\b(?:crate|super)(?:::\w+)+").find_iter(source) {
                for path in paths(used.as_str().trim_start_matches("use ")).into_iter().filter(|path| !path.is_empty())
                {
                    let ups = path.iter().take_while(|part| *part == "super").count();
                    let base = if ups == 0 { &[] } else { &module[..module.len() - ups] };
                    found.push((module.clone(), [base, &path[ups.max(1)..]].concat()));
                }
            }
        }
    }
    found
}

/// Gives each pair of modules in one folder of which the first uses the second.
fn uses(crate_dir: &Path) -> BTreeSet<(String, String)> {
    let mut exports = Vec::new();
    let all = imports(&crate_dir.join("src"), &Module::new(), &mut exports);
    let siblings = |(from, to): (Module, Module)| {
        let to = exports.iter().find(|(name, _)| to.starts_with(name)).map_or(&to, |(_, origin)| origin);
        let parting = from.iter().zip(to).position(|(own, other)| own != other)?;
        Some((from[..=parting].join("/"), to[..=parting].join("/")))
    };
    all.into_iter().filter_map(siblings).collect()
}

#[test]
fn no_crate_has_a_circle_of_imports() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    for dir in std::fs::read_dir(root.join("crates")).unwrap().map(|entry| entry.unwrap().path()).chain([root.into()]) {
        // Taking away each import of a module that imports nothing leaves only the circles, and what leads to them.
        let mut left = uses(&dir);
        while let Some(end) = left.iter().find(|(_, to)| left.iter().all(|(from, _)| from != to)).cloned() {
            left.remove(&end);
        }
        assert!(left.is_empty(), "{}: {left:?}", dir.display());
    }
}

#[test]
fn each_layer_uses_what_the_architecture_says() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (page, all) = (std::fs::read_to_string(root.join("docs/architecture.md")).unwrap(), uses(root));
    let rows: Vec<_> = pattern!(r"(?m)^\| `(\w+)/` \|[^|]+\|([^|]*)\|$").captures_iter(&page).collect();
    assert!(rows.len() > 9);
    for row in rows {
        let is_shared = |name: &&str| ["config", "error", "model", "report", "text", "windows"].contains(name);
        let used =
            all.iter().filter(|(from, _)| *from == row[1]).map(|(_, to)| to.as_str()).filter(|to| !is_shared(to));
        let allowed: BTreeSet<_> = pattern!(r"\w+").find_iter(&row[2]).map(|name| name.as_str()).collect();
        assert_eq!(used.collect::<BTreeSet<_>>(), allowed, "{}", &row[1]);
    }
}
