//! The text of an attachment. The file is a stranger's, so it is parsed in a child process with limits of time and memory.

mod formats;
mod found;
pub mod mime;
mod nested;

use std::{
    fs::File,
    io::{BufWriter, Read, Write},
    path::Path,
    process::{ExitCode, Stdio},
    time::Duration,
};

pub use found::{Found, Wanted};

pub const MOST_BYTES: u64 = 50 << 20;
/// The first argument of the child.
pub const READER: &str = "--read-attachment";
const MOST_MEMORY: u64 = 1 << 30;
const PATIENCE: Duration = Duration::from_secs(30);

pub fn too_large() -> String {
    format!("is larger than the limit of {} MiB", MOST_BYTES >> 20)
}

/// `program` is our own binary.
pub async fn read(program: &Path, file: File, wanted: &Wanted) -> Vec<Found> {
    let mut reader = tokio::process::Command::new(program);
    reader.arg(READER).arg(serde_json::json!(wanted).to_string()).stdin(file).stderr(Stdio::null()).kill_on_drop(true);
    let why = match tokio::time::timeout(PATIENCE, reader.output()).await {
        Ok(Ok(output)) => match serde_json::from_slice(&output.stdout) {
            Ok(found) => return found,
            Err(_) => format!("is damaged, or needs more than {} MiB of memory to read", MOST_MEMORY >> 20),
        },
        Ok(Err(cause)) => format!("could not be read: {cause}"),
        Err(_) => format!("took more than {} s to read", PATIENCE.as_secs()),
    };
    vec![Found::unreadable(&wanted.name, why)]
}

fn confine() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, setrlimit};
        // The limit of processor time holds even if our parent is killed. A core dump would hold the file.
        let seconds = PATIENCE.as_secs() * outlook_documents::MOST_THREADS as u64 + 5;
        for (resource, most) in [(Resource::Data, MOST_MEMORY), (Resource::Cpu, seconds), (Resource::Core, 0)] {
            let _ = setrlimit(resource, Rlimit { current: Some(most), maximum: Some(most) });
        }
    }
    #[cfg(windows)]
    crate::windows::limit_own_memory(MOST_MEMORY as usize);
}

/// The child: a file on standard input, and what was found on standard output.
pub fn serve(wanted: &str) -> ExitCode {
    confine();
    let (Ok(wanted), mut bytes) = (serde_json::from_str::<Wanted>(wanted), Vec::new()) else {
        return ExitCode::FAILURE;
    };
    let found = match std::io::stdin().take(MOST_BYTES + 1).read_to_end(&mut bytes) {
        Ok(length) if length as u64 > MOST_BYTES => vec![Found::unreadable(&wanted.name, too_large())],
        Ok(_) => nested::find(bytes, &wanted),
        Err(cause) => vec![Found::unreadable(&wanted.name, format!("could not be read: {cause}"))],
    };
    let mut output = BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
    let is_written = serde_json::to_writer(&mut output, &found).is_ok() && output.flush().is_ok();
    if is_written { ExitCode::SUCCESS } else { ExitCode::FAILURE }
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
        let found = read(&reader, File::open(&reader).unwrap(), &Wanted { name: "a.pdf".into(), glob: None }).await;
        assert_eq!(found, [Found::unreadable("a.pdf", "took more than 30 s to read")]);
    }
}
