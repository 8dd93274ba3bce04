//! Starts and ends the browser's process, and finds who holds its profile, on Linux and macOS.

use std::{
    os::{fd::OwnedFd, unix::net::UnixStream},
    path::Path,
};

use command_fds::{CommandFdExt, FdMapping};
use rustix::process::{self, Pid, Signal};
use tokio::{
    io::{AsyncBufReadExt, AsyncWriteExt, BufReader},
    process::{Child, Command},
    sync::mpsc,
};

use crate::browser::cdp::Transport;

pub fn is_root() -> bool {
    process::geteuid().is_root()
}

/// Starts the browser with commands on its descriptor 3 and answers on 4, each message ended by NUL.
pub fn spawn(mut command: Command) -> std::io::Result<(Child, Transport, Helpers)> {
    let (ours, theirs) = UnixStream::pair()?;
    let mapping = |parent_fd: OwnedFd, child_fd| FdMapping { parent_fd, child_fd };
    command
        .fd_mappings(vec![mapping(theirs.try_clone()?.into(), 3), mapping(theirs.into(), 4)])
        .map_err(std::io::Error::other)?;
    // A group of its own keeps Ctrl-C from closing the browser before the guard has finished.
    command.arg("--remote-debugging-pipe").process_group(0);
    // A browser that notices its pipe closing may release the requests that the guard was holding.
    #[cfg(target_os = "linux")]
    // SAFETY: the closure makes one system call, and neither allocates nor takes a lock.
    unsafe {
        command.pre_exec(|| Ok(process::set_parent_process_death_signal(Some(Signal::KILL))?));
    }
    let child = command.spawn()?;
    ours.set_nonblocking(true)?;
    let (reader, mut writer) = tokio::net::UnixStream::from_std(ours)?.into_split();
    let (outgoing, mut to_send) = mpsc::unbounded_channel::<String>();
    let (received, incoming) = mpsc::unbounded_channel();
    tokio::task::spawn_local(async move {
        while let Some(message) = to_send.recv().await {
            if writer.write_all((message + "\0").as_bytes()).await.is_err() {
                break;
            }
        }
    });
    tokio::task::spawn_local(async move {
        let mut messages = BufReader::with_capacity(1 << 16, reader).split(0);
        while let Ok(Some(bytes)) = messages.next_segment().await {
            let _ = received.send(String::from_utf8_lossy(&bytes).into_owned());
        }
    });
    let helpers = Helpers(child.id().and_then(|pid| Pid::from_raw(i32::try_from(pid).ok()?)));
    Ok((child, Transport { outgoing, incoming }, helpers))
}

/// The browser's process group.
pub struct Helpers(Option<Pid>);

impl Helpers {
    pub fn kill(&self) {
        if let Some(group) = self.0 {
            let _ = process::kill_process_group(group, Signal::KILL);
        }
    }
}

/// The live process that holds Chrome's own lock on a profile. A lock that a dead one left is removed.
pub fn profile_holder(profile: &Path) -> Option<String> {
    let owner = std::fs::read_link(profile.join("SingletonLock")).ok()?;
    let pid = owner.to_str().and_then(|owner| owner.rsplit('-').next()?.parse::<i32>().ok());
    let running = pid.filter(|pid| *pid > 0).and_then(Pid::from_raw).is_some_and(|pid| {
        // An unreaped browser still answers a signal, but has no command line.
        let unreaped = std::fs::read(format!("/proc/{pid}/cmdline")).is_ok_and(|line| line.is_empty());
        process::test_kill_process(pid) != Err(rustix::io::Errno::SRCH) && !unreaped
    });
    if running {
        return pid.map(|pid| format!("process {pid}"));
    }
    for name in ["SingletonLock", "SingletonSocket", "SingletonCookie"] {
        let _ = std::fs::remove_file(profile.join(name));
    }
    None
}
