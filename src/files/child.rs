//! Runs in the child process that reads a file, within limits of memory and processor time.

use std::{
    io::{BufWriter, Read, Write},
    process::ExitCode,
};

use super::{Found, MOST_BYTES, MOST_MEMORY, Wanted, nested, too_large};

fn confine() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, setrlimit};
        // The limit of processor time holds even if our parent is killed. A core dump would hold the file.
        let seconds = super::TIME_LIMIT.as_secs() * outlook_documents::MOST_THREADS as u64 + 5;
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
