//! Recognises when an agent's sandbox is the reason that the session cannot be reached.

use std::{io, path::Path};

use crate::{
    config::paths::AccountDir,
    error::{Error, Result},
};

/// A sandbox refuses what the files' owner and mode would allow.
#[cfg(unix)]
fn is_by_sandbox(path: &Path, cause: &io::Error) -> bool {
    use std::os::unix::fs::MetadataExt;
    let nearest = path.ancestors().find_map(|place| place.metadata().ok());
    let is_ours =
        nearest.is_some_and(|found| found.uid() == rustix::process::geteuid().as_raw() && found.mode() & 0o200 != 0);
    is_ours && matches!(cause.kind(), io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem)
}

/// Its agents' sandboxes run as another user, which nothing tells from a real one.
#[cfg(windows)]
fn is_by_sandbox(_: &Path, _: &io::Error) -> bool {
    false
}

const WAY_OUT: &str = "Ask the user to approve running this command outside the sandbox, or use `outlook mcp`, which the agent's client runs outside it";

fn sandboxed(path: &Path, cause: &io::Error) -> Error {
    Error::failed(format!(
        "this seems to run in an agent's sandbox, which keeps us from {} ({cause}). {WAY_OUT}",
        path.display()
    ))
}

pub fn refused_connection(address: &Path, cause: &io::Error) -> Error {
    if is_by_sandbox(address, cause) {
        return sandboxed(address, cause);
    }
    Error::failed(format!(
        "access to the background session at {} is denied. If this runs in an agent's sandbox: {WAY_OUT}. Otherwise the session \
         is another user's, and OUTLOOK_SESSION_IDLE=0 does without one",
        address.display()
    ))
}

/// Fails if a sandbox would stop a browser from being started here. Other faults are left to whoever meets them.
pub fn check(account: &AccountDir) -> Result<()> {
    let Some(place) = account.0.ancestors().find(|place| place.is_dir()) else { return Ok(()) };
    match tempfile::tempfile_in(place) {
        Err(cause) if is_by_sandbox(place, &cause) => Err(sandboxed(&account.0, &cause)),
        _ => Ok(()),
    }
}
