//! Starts and ends the browser's process, and finds who holds its profile, on Windows.

use std::{
    io::{self, BufRead, BufReader, Write},
    os::windows::io::{AsRawHandle, OwnedHandle},
    path::Path,
};

use tokio::{
    process::{Child, Command},
    sync::mpsc,
};
use windows_sys::Win32::{
    Foundation::{HANDLE_FLAG_INHERIT, SetHandleInformation},
    System::JobObjects::{
        JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE, JOBOBJECT_EXTENDED_LIMIT_INFORMATION, TerminateJobObject,
    },
};

use crate::{
    browser::cdp::Transport,
    windows::{keep_handles_private, put_in_job, succeeded},
};

pub fn is_root() -> bool {
    false
}

/// A job that ends the browser and its helpers when we end, however that happens.
pub struct Helpers(OwnedHandle);

impl Helpers {
    fn of(browser: &Child) -> io::Result<Self> {
        let process = browser.raw_handle().ok_or(io::ErrorKind::NotFound)?;
        let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
        limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
        put_in_job(process, &limits).map(Self)
    }

    pub fn kill(&self) {
        // SAFETY: the handle is open for as long as `self` lives.
        unsafe { TerminateJobObject(self.0.as_raw_handle(), 1) };
    }
}

/// Starts the browser with two inherited pipes, one for commands and one for answers, each message ended by NUL.
pub fn spawn(mut command: Command) -> io::Result<(Child, Transport, Helpers)> {
    // Ctrl-C must not close the browser before the guard has finished.
    const IN_A_NEW_GROUP: u32 = 0x200;
    let ((their_input, mut writer), (reader, their_output)) = (io::pipe()?, io::pipe()?);
    let theirs = [their_input.as_raw_handle(), their_output.as_raw_handle()];
    keep_handles_private();
    for handle in theirs {
        // SAFETY: both handles are open until this function ends.
        succeeded(unsafe { SetHandleInformation(handle, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT) })?;
    }
    let pipes = format!("--remote-debugging-io-pipes={},{}", theirs[0] as usize, theirs[1] as usize);
    let child = command.args(["--remote-debugging-pipe", &pipes]).creation_flags(IN_A_NEW_GROUP).spawn()?;
    let helpers = Helpers::of(&child)?;
    let (outgoing, mut to_send) = mpsc::unbounded_channel::<String>();
    let (received, incoming) = mpsc::unbounded_channel();
    // An anonymous pipe can only block.
    std::thread::spawn(move || {
        std::iter::from_fn(|| to_send.blocking_recv())
            .try_for_each(|message| writer.write_all((message + "\0").as_bytes()))
    });
    std::thread::spawn(move || {
        for bytes in BufReader::with_capacity(1 << 16, reader).split(0).map_while(Result::ok) {
            let _ = received.send(String::from_utf8_lossy(&bytes).into_owned());
        }
    });
    Ok((child, Transport { outgoing, incoming }, helpers))
}

pub fn profile_holder(profile: &Path) -> Option<String> {
    let is_held =
        std::fs::remove_file(profile.join("lockfile")).is_err_and(|cause| cause.kind() != io::ErrorKind::NotFound);
    is_held.then(|| "another browser".to_owned())
}
