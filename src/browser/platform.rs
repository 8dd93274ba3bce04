//! All that differs between operating systems in finding and starting a browser.

use std::path::{Path, PathBuf};

use tokio::{
    process::{Child, Command},
    sync::mpsc,
};

use super::cdp::Transport;
use crate::config::paths::home_dir;

const NAMES_ON_PATH: [&str; 8] = [
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "microsoft-edge",
    "microsoft-edge-stable",
    "msedge",
    "chromium",
    "chromium-browser",
];

pub fn find_browser() -> Option<PathBuf> {
    let variable = |name: &str| std::env::var_os(name).map(PathBuf::from);
    // A relative entry of PATH would run a program from whatever repository we are in.
    let on_path =
        NAMES_ON_PATH.into_iter().find_map(|name| which::which_global(name).ok().filter(|path| path.is_absolute()));
    on_path.or_else(|| usual_places(std::env::consts::OS, home_dir(), variable).into_iter().find(|path| path.is_file()))
}

fn usual_places(os: &str, home: Option<PathBuf>, variable: impl Fn(&str) -> Option<PathBuf>) -> Vec<PathBuf> {
    let under = |roots: Vec<PathBuf>, tails: &[String]| {
        tails.iter().flat_map(|tail| roots.iter().map(move |root| root.join(tail))).collect()
    };
    match os {
        "macos" => under(
            [Some("/Applications".into()), home.map(|home| home.join("Applications"))].into_iter().flatten().collect(),
            &["Google Chrome", "Microsoft Edge", "Chromium"].map(|name| format!("{name}.app/Contents/MacOS/{name}")),
        ),
        "windows" => under(
            ["ProgramFiles", "ProgramFiles(x86)", "LOCALAPPDATA"].into_iter().filter_map(variable).collect(),
            &[
                "Google/Chrome/Application/chrome.exe",
                "Microsoft/Edge/Application/msedge.exe",
                "Chromium/Application/chrome.exe",
            ]
            .map(String::from),
        ),
        _ => ["/opt/google/chrome/chrome", "/opt/microsoft/msedge/msedge"].map(PathBuf::from).into(),
    }
}

/// Where browsers keep the profile that a person uses every day.
pub fn everyday_profiles() -> Vec<PathBuf> {
    let Some(dirs) = directories::BaseDirs::new() else { return Vec::new() };
    let (root, tails) = match std::env::consts::OS {
        "macos" => (dirs.config_dir(), ["Google/Chrome", "Microsoft Edge", "Chromium"]),
        "windows" => {
            (dirs.data_local_dir(), ["Google/Chrome/User Data", "Microsoft/Edge/User Data", "Chromium/User Data"])
        }
        _ => (dirs.config_dir(), ["google-chrome", "microsoft-edge", "chromium"]),
    };
    tails.map(|tail| root.join(tail)).into()
}

/// Whether windows need `DISPLAY` or `WAYLAND_DISPLAY`.
pub const NEEDS_DISPLAY: bool = cfg!(all(unix, not(target_os = "macos")));

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

#[cfg(unix)]
mod unix {
    use std::os::{fd::OwnedFd, unix::net::UnixStream};

    use command_fds::{CommandFdExt, FdMapping};
    use rustix::process::{self, Pid, Signal};
    use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};

    use super::*;

    pub fn is_root() -> bool {
        process::geteuid().is_root()
    }

    /// Starts the browser with commands on its descriptor 3 and answers on 4, each message ended by NUL.
    pub fn spawn(mut command: Command, _profile: &Path) -> std::io::Result<(Child, Transport)> {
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
                let text =
                    String::from_utf8(bytes).unwrap_or_else(|bad| String::from_utf8_lossy(bad.as_bytes()).into());
                let _ = received.send(text);
            }
        });
        Ok((child, Transport { outgoing, incoming }))
    }

    pub fn kill_helpers(browser_pid: u32) {
        if let Some(group) = i32::try_from(browser_pid).ok().and_then(Pid::from_raw) {
            let _ = process::kill_process_group(group, Signal::KILL);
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
}

#[cfg(windows)]
mod windows {
    use super::*;

    pub fn is_root() -> bool {
        false
    }

    pub fn spawn(command: Command, profile: &Path) -> std::io::Result<(Child, Transport)> {
        spawn_with_port(command, profile)
    }

    /// Windows ends a browser's helpers with it.
    pub fn kill_helpers(_browser_pid: u32) {}

    pub fn profile_holder(profile: &Path) -> Option<String> {
        let held = std::fs::remove_file(profile.join("lockfile"))
            .is_err_and(|cause| cause.kind() != std::io::ErrorKind::NotFound);
        held.then(|| "another browser".to_owned())
    }
}

/// Windows cannot hand a child numbered descriptors, so there the browser opens a port on loopback.
#[cfg(any(windows, test))]
fn spawn_with_port(mut command: Command, profile: &Path) -> std::io::Result<(Child, Transport)> {
    use async_tungstenite::tungstenite::{Message, protocol::WebSocketConfig};
    use futures::StreamExt;

    let port_file = profile.join("DevToolsActivePort");
    let _ = std::fs::remove_file(&port_file);
    let child = command.arg("--remote-debugging-port=0").spawn()?;
    let (outgoing, mut to_send) = mpsc::unbounded_channel::<String>();
    let (received, incoming) = mpsc::unbounded_channel();
    tokio::task::spawn_local(async move {
        let mut ticks = tokio::time::interval(std::time::Duration::from_millis(20));
        let mut address = None;
        for _ in 0..3000 {
            ticks.tick().await;
            let announced = std::fs::read_to_string(&port_file).unwrap_or_default();
            address =
                announced.split_once('\n').map(|(port, path)| format!("ws://127.0.0.1:{}{}", port.trim(), path.trim()));
            if address.is_some() {
                break;
            }
        }
        let unlimited = WebSocketConfig::default().max_message_size(None).max_frame_size(None);
        let (mut socket, _) =
            async_tungstenite::tokio::connect_async_with_config(address?, Some(unlimited)).await.ok()?;
        while !received.is_closed() {
            tokio::select! {
                message = to_send.recv() => socket.send(Message::text(message?)).await.ok()?,
                message = socket.next() => received.send(message?.ok()?.into_text().ok()?.to_string()).ok()?,
            }
        }
        Some(())
    });
    Ok((child, Transport { outgoing, incoming }))
}

#[cfg(test)]
mod tests {
    use chromiumoxide::cdp::browser_protocol::browser::{CloseParams, GetVersionParams};

    use super::*;
    use crate::browser::{cdp::Connection, launch};

    #[test]
    fn chrome_and_edge_are_sought_in_their_usual_places() {
        let mac = usual_places("macos", Some("/Users/me".into()), |_| None);
        assert!(mac.contains(&"/Applications/Google Chrome.app/Contents/MacOS/Google Chrome".into()));
        assert!(mac.contains(&"/Users/me/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge".into()));
        let windows = usual_places("windows", None, |name| Some(name.into()));
        assert!(windows.contains(&"ProgramFiles(x86)/Microsoft/Edge/Application/msedge.exe".into()));
        assert!(windows.contains(&"LOCALAPPDATA/Google/Chrome/Application/chrome.exe".into()));
    }

    #[tokio::test]
    async fn the_port_that_windows_uses_carries_commands() {
        let profile = tempfile::tempdir().unwrap();
        let mut command = Command::new(find_browser().unwrap());
        command.args(launch::flags(profile.path(), false, true)).stderr(std::process::Stdio::null()).kill_on_drop(true);
        let talk = async {
            let (mut child, transport) = spawn_with_port(command, profile.path()).unwrap();
            let (connection, _events) = Connection::start(transport);
            let version = connection.send(None, GetVersionParams {}).await.unwrap();
            assert!(version["product"].as_str().unwrap().contains('/'));
            connection.post(None, CloseParams {});
            child.wait().await.unwrap();
        };
        tokio::task::LocalSet::new().run_until(talk).await;
    }
}
