//! Helpers for unit tests.

use std::path::PathBuf;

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
