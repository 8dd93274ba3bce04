//! Opens the session's socket, and starts and ends its process, on each operating system.

use std::{
    io,
    path::{Path, PathBuf},
    process::Stdio,
};

use interprocess::local_socket::{
    GenericFilePath, ListenerOptions, ToFsName,
    tokio::{Listener, Stream, prelude::*},
};
use tokio::process::{Child, Command};

use super::sandbox::refused_connection;
use crate::{
    config::paths::AccountDir,
    error::{Error, Result},
    model::stable_hash,
};

fn short_name(account: &AccountDir) -> String {
    format!("{:016x}", stable_hash(account.0.as_os_str().as_encoded_bytes()))
}

/// In a folder that only this user can enter.
#[cfg(unix)]
pub fn address(account: &AccountDir) -> Result<PathBuf> {
    use std::os::unix::fs::{DirBuilderExt, MetadataExt};
    const LONGEST_SOCKET_PATH: usize = 100;
    let usual = account.file("session.sock");
    if usual.as_os_str().len() <= LONGEST_SOCKET_PATH {
        return Ok(usual);
    }
    let user = rustix::process::geteuid().as_raw();
    let dir = PathBuf::from(format!("/tmp/outlook-web-{user}"));
    let _ = std::fs::DirBuilder::new().mode(0o700).create(&dir);
    match dir.symlink_metadata() {
        Ok(found) if found.is_dir() && found.uid() == user && found.mode() & 0o077 == 0 => {
            Ok(dir.join(short_name(account)))
        }
        _ => Err(Error::failed(format!(
            "{} is not a private folder of this user. Remove it, or choose a shorter OUTLOOK_HOME",
            dir.display()
        ))),
    }
}

#[cfg(windows)]
pub fn address(account: &AccountDir) -> Result<PathBuf> {
    Ok(format!(r"\\.\pipe\outlook-web-{}", short_name(account)).into())
}

/// `None` when no session listens there.
pub async fn connect(address: &Path) -> Result<Option<Stream>> {
    let reach = async { Stream::connect(address.to_fs_name::<GenericFilePath>()?).await };
    match reach.await.and_then(if_ours) {
        Err(cause) if cause.kind() == io::ErrorKind::PermissionDenied => Err(refused_connection(address, &cause)),
        reached => Ok(reached.ok()),
    }
}

/// On Windows anybody can take a pipe's name first. Elsewhere the socket's folder is private.
fn if_ours(stream: Stream) -> io::Result<Stream> {
    #[cfg(windows)]
    {
        use crate::windows::user_of;
        let server = stream.peer_creds()?.pid().ok_or(io::ErrorKind::PermissionDenied)?;
        if user_of(server)? != user_of(std::process::id())? {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
    }
    Ok(stream)
}

/// Only while holding the session's lock, which shows that a socket already there is stale.
pub fn listen(address: &Path) -> Result<Listener> {
    let bind = || {
        let _ = std::fs::remove_file(address);
        let options = ListenerOptions::new().name(address.to_fs_name::<GenericFilePath>()?);
        #[cfg(windows)]
        let options = {
            use interprocess::os::windows::{
                local_socket::ListenerOptionsExt, security_descriptor::SecurityDescriptor,
            };
            let only_this_user = format!("D:P(A;;GA;;;{})", crate::windows::user_of(std::process::id())?);
            options.security_descriptor(SecurityDescriptor::deserialize(&widestring::U16CString::from_str_truncate(
                only_this_user,
            ))?)
        };
        let listener = options.create_tokio()?;
        #[cfg(unix)]
        std::fs::set_permissions(address, std::os::unix::fs::PermissionsExt::from_mode(0o600))?;
        io::Result::Ok(listener)
    };
    bind().map_err(|cause| match cause.kind() {
        io::ErrorKind::PermissionDenied => refused_connection(address, &cause),
        _ => Error::file("listen on", address, cause),
    })
}

/// A session whose socket was deleted or replaced can serve nobody.
pub fn is_in_place(address: &Path) -> bool {
    #[cfg(unix)]
    return address.metadata().is_ok_and(|file| std::os::unix::fs::FileTypeExt::is_socket(&file.file_type()));
    #[cfg(windows)]
    return !address.as_os_str().is_empty();
}

/// Our own binary. After an upgrade under a long-running command, that is the new one at the same path.
pub fn program() -> io::Result<PathBuf> {
    let path = std::env::current_exe()?;
    Ok(path.to_str().and_then(|path| path.strip_suffix(" (deleted)")).map_or(path.clone(), PathBuf::from))
}

/// Starts a session that holds none of the caller's terminal, pipes or working directory.
pub fn spawn(account: &AccountDir) -> io::Result<Child> {
    let mut command = Command::new(program()?);
    command
        .args(["session", "serve"])
        .current_dir(&account.0)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    #[cfg(unix)]
    {
        let names = std::fs::read_dir("/dev/fd").into_iter().flatten().flatten();
        let inherited: Vec<i32> =
            names.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).filter(|fd| *fd > 2).collect();
        // SAFETY: the closure only makes system calls. A descriptor that has closed since makes one of them fail, harmlessly.
        unsafe {
            command.pre_exec(move || {
                for fd in &inherited {
                    let _ =
                        rustix::io::fcntl_setfd(std::os::fd::BorrowedFd::borrow_raw(*fd), rustix::io::FdFlags::CLOEXEC);
                }
                Ok(rustix::process::setsid().map(drop)?)
            });
        }
    }
    #[cfg(windows)]
    {
        const DETACHED_IN_A_NEW_GROUP: u32 = 0x0000_0208;
        const OUTSIDE_THE_CALLERS_JOB: u32 = 0x0100_0000;
        crate::windows::keep_handles_private();
        // A job can forbid that, and then the session ends with it.
        if let Ok(child) = command.creation_flags(DETACHED_IN_A_NEW_GROUP | OUTSIDE_THE_CALLERS_JOB).spawn() {
            return Ok(child);
        }
        command.creation_flags(DETACHED_IN_A_NEW_GROUP);
    }
    command.spawn()
}

pub fn kill(pid: u32) {
    #[cfg(unix)]
    if let Some(pid) = i32::try_from(pid).ok().and_then(rustix::process::Pid::from_raw) {
        let _ = rustix::process::kill_process(pid, rustix::process::Signal::KILL);
    }
    #[cfg(windows)]
    let _ = std::process::Command::new("taskkill").args(["/F", "/T", "/PID", &pid.to_string()]).output();
}

/// Ctrl-C, or a request to terminate.
pub async fn interrupted() {
    #[cfg(unix)]
    if let Ok(mut terminate) = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate()) {
        return tokio::select! {
            _ = terminate.recv() => (),
            _ = tokio::signal::ctrl_c() => (),
        };
    }
    let _ = tokio::signal::ctrl_c().await;
}
