//! Helpers for unit tests.

use std::path::{Path, PathBuf};

use proptest::test_runner::{Config, RngSeed};

/// Quick, repeatable property tests. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` turn them into a fuzzing run.
pub fn seeded() -> Config {
    let default = Config::default();
    let rng_seed = if matches!(default.rng_seed, RngSeed::Random) { RngSeed::Fixed(7) } else { default.rng_seed };
    Config { rng_seed, failure_persistence: None, ..default }
}

/// A file of the evaluation data, which is not part of this repository.
pub fn eval_file(name: &str) -> String {
    let dir = std::env::var_os("OUTLOOK_EVAL_DIR").expect("OUTLOOK_EVAL_DIR names the evaluation folder");
    std::fs::read_to_string(PathBuf::from(dir).join(name)).unwrap()
}

pub fn eval_lines(name: &str) -> Vec<serde_json::Value> {
    eval_file(name).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Gives a zone in which it is now about `hour`, so that no test meets midnight.
pub fn zone_where_it_is(hour: i64) -> String {
    let hours = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() as i64 / 3_600;
    format!("Etc/GMT{:+}", 11 - (hour - hours % 24 + 11).rem_euclid(24))
}

/// Gives the source in a file or folder of this repository, without its tests and simulations.
pub fn source_of(part: impl AsRef<Path>) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(&part);
    match std::fs::read_dir(&path) {
        Ok(entries) => entries.map(|entry| source_of(part.as_ref().join(entry.unwrap().file_name()))).collect(),
        Err(_) if part.as_ref().to_string_lossy().contains("simulation") => String::new(),
        Err(_) => std::fs::read_to_string(path).unwrap().split("#[cfg(test)]\nmod").next().unwrap().into(),
    }
}
