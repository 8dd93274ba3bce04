//! The text of an attachment. The file is a stranger's, so it is parsed in a child process with limits of time and memory.

mod formats;
pub mod mime;
mod office;

use std::{
    io::Read,
    path::Path,
    process::{ExitCode, Stdio},
    time::Duration,
};

use crate::model::head;

pub const MOST_BYTES: u64 = 50 << 20;
/// The first argument of the child.
pub const READER: &str = "--read-attachment";
const MOST_MEMORY: u64 = 1 << 30;
const MOST_CHARACTERS: usize = 2 << 20;
const PATIENCE: Duration = Duration::from_secs(30);

/// The text and whether it was cut, or why there is none, in words that follow the file's name.
pub type Outcome = Result<(String, bool), String>;

pub fn too_large() -> String {
    format!("is larger than the limit of {} MiB", MOST_BYTES >> 20)
}

/// `program` is our own binary.
pub async fn text_of(program: &Path, file: &Path, name: &str) -> Outcome {
    let cannot_start = |cause: std::io::Error| format!("could not be read: {cause}");
    let mut reader = tokio::process::Command::new(program);
    reader.arg(READER).arg(Path::new(name).extension().filter(|extension| extension.len() < 12).unwrap_or_default());
    reader.stdin(std::fs::File::open(file).map_err(cannot_start)?).stderr(Stdio::null()).kill_on_drop(true);
    let finished = tokio::time::timeout(PATIENCE, reader.output()).await;
    let output =
        finished.map_err(|_| format!("took more than {} s to read", PATIENCE.as_secs()))?.map_err(cannot_start)?;
    serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| Err("is damaged, or needs too much memory to read".into()))
}

fn confine() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, setrlimit};
        // The limit of processor time holds even if our parent is killed. A core dump would hold the file.
        for (resource, most) in
            [(Resource::Data, MOST_MEMORY), (Resource::Cpu, PATIENCE.as_secs() + 5), (Resource::Core, 0)]
        {
            let _ = setrlimit(resource, Rlimit { current: Some(most), maximum: Some(most) });
        }
    }
    #[cfg(windows)]
    crate::windows::limit_own_memory(MOST_MEMORY as usize);
}

/// The child: a file on standard input, and an `Outcome` on standard output.
pub fn serve(extension: &str) -> ExitCode {
    confine();
    let mut bytes = Vec::new();
    let outcome: Outcome = match std::io::stdin().take(MOST_BYTES + 1).read_to_end(&mut bytes) {
        Ok(length) if length as u64 > MOST_BYTES => Err(too_large()),
        Ok(_) => formats::text(&bytes, &extension.to_lowercase()).map_err(|problem| problem.to_string()).map(|text| {
            let kept = head(text.trim_end(), MOST_CHARACTERS);
            (kept.to_owned(), kept.len() < text.trim_end().len())
        }),
        Err(cause) => Err(format!("could not be read: {cause}")),
    };
    serde_json::to_writer(std::io::stdout().lock(), &outcome).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[tokio::test(start_paused = true)]
    async fn a_reader_that_hangs_is_given_up() {
        let dir = tempfile::tempdir().unwrap();
        let reader = dir.path().join("reader");
        std::fs::write(&reader, "#!/bin/sh\nexec sleep 60").unwrap();
        std::fs::set_permissions(&reader, PermissionsExt::from_mode(0o755)).unwrap();
        assert_eq!(text_of(&reader, &reader, "a.pdf").await, Err("took more than 30 s to read".into()));
    }
}
