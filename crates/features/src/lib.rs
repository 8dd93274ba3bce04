//! Holds no code. Its Cargo.toml turns on each feature of a shared dependency that only some of our builds need.
//!
//! Cargo compiles a dependency again for each different set of features. With one set, the demo, the tests and the tests of
//! a single crate share their builds. `scripts/check-features` says when an entry is missing.
