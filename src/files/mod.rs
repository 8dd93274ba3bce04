//! Gets the text of an attachment. Anyone can send a file, so it is parsed in a child process with limits of time and
//! memory.

#[cfg(feature = "documents")]
pub mod child;
#[cfg(feature = "documents")]
mod formats;
mod found;
pub mod mime;
#[cfg(feature = "documents")]
mod nested;

use std::{fs::File, path::Path, process::Stdio, time::Duration};

pub use found::{Found, Wanted};

pub const MOST_BYTES: u64 = 50 << 20;
/// The first argument of the child.
pub const READER: &str = "--read-attachment";
const MOST_MEMORY: u64 = 1 << 30;
const TIME_LIMIT: Duration = Duration::from_secs(30);

pub fn too_large() -> String {
    format!("is larger than the limit of {} MiB", MOST_BYTES >> 20)
}

/// `program` is our own binary.
pub async fn read(program: &Path, file: File, wanted: &Wanted) -> Vec<Found> {
    if !cfg!(feature = "documents") {
        let why = "cannot be read by this build, which lacks the feature \"documents\". Run `cargo build`";
        return vec![Found::unreadable(&wanted.name, why)];
    }
    read_within(TIME_LIMIT, program, file, wanted).await
}

async fn read_within(time_limit: Duration, program: &Path, file: File, wanted: &Wanted) -> Vec<Found> {
    let mut reader = tokio::process::Command::new(program);
    reader.arg(READER).arg(serde_json::json!(wanted).to_string()).stdin(file).stderr(Stdio::null()).kill_on_drop(true);
    let why = match tokio::time::timeout(time_limit, reader.output()).await {
        Ok(Ok(output)) => match serde_json::from_slice(&output.stdout) {
            Ok(found) => return found,
            Err(_) => format!("is damaged, or needs more than {} MiB of memory to read", MOST_MEMORY >> 20),
        },
        Ok(Err(cause)) => format!("could not be read: {cause}"),
        Err(_) => format!("took more than {} s to read", time_limit.as_secs()),
    };
    vec![Found::unreadable(&wanted.name, why)]
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[tokio::test]
    async fn a_reader_that_hangs_is_given_up() {
        let dir = tempfile::tempdir().unwrap();
        let reader = dir.path().join("reader");
        std::fs::write(&reader, "#!/bin/sh\nexec sleep 60").unwrap();
        std::fs::set_permissions(&reader, PermissionsExt::from_mode(0o755)).unwrap();
        let found = read_within(
            Duration::from_secs(1),
            &reader,
            File::open(&reader).unwrap(),
            &Wanted { name: "a.pdf".into(), glob: None },
        )
        .await;
        assert_eq!(found, [Found::unreadable("a.pdf", "took more than 1 s to read")]);
    }
}
