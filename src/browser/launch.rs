//! Starts the browser process, and explains a start that fails.

use std::{cell::RefCell, collections::VecDeque, path::Path, process::Stdio, rc::Rc};

use tokio::{
    io::{AsyncBufReadExt, BufReader},
    process::{Child, Command},
    sync::Notify,
};

use super::{cdp::Transport, keyring::Desktop, platform};
use crate::{
    config::{CallSettings, DESKTOP_VARIABLES, DISPLAY_VARIABLES},
    error::{Code, Error, Result, Symptom},
};

/// Extensions, background networking and the system keychain stay on, because managed tenants need them.
pub fn flags(profile: &Path, headed: bool, loopback: bool) -> Vec<String> {
    let mut flags = vec![
        // No page may load before the guard is on.
        "--no-startup-window",
        "--no-first-run",
        "--no-default-browser-check",
        "--hide-crash-restore-bubble",
        // Managed Edge closes the page at the end of a sign-in without it.
        "--enable-automation",
        "--edge-skip-compat-layer-relaunch",
        // Outlook renders an empty list in a tab that it takes to be in the background.
        "--disable-background-timer-throttling",
        "--disable-backgrounding-occluded-windows",
        "--disable-renderer-backgrounding",
        "--disable-back-forward-cache",
        "--disable-smooth-scrolling",
        "--mute-audio",
        // Edge signs a new profile in by itself, and would bring the user's extensions to the mail pages.
        "--disable-sync",
        // A crash dump would hold mail.
        "--disable-crash-reporter",
        "--disable-breakpad",
    ];
    if !headed {
        flags.extend(["--headless=new", "--window-size=1440,1400", "--screen-info={1440x1400}"]);
        // The address bar's own pages, which nobody sees, take as much processor time as all else in a start.
        flags.push("--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup");
    }
    if platform::is_root() {
        // Chrome does not start as root otherwise, and a container's shared memory is small.
        flags.extend(["--no-sandbox", "--disable-dev-shm-usage"]);
    }
    if loopback {
        flags.extend([
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-quic",
            "--no-proxy-server",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.*, EXCLUDE localhost, EXCLUDE *.localhost, EXCLUDE ::1",
        ]);
    }
    // The cache would go to the system's cache folder, and outlive `logout`.
    let places = [("user-data-dir", profile.to_owned()), ("disk-cache-dir", profile.join("Cache"))];
    flags
        .into_iter()
        .map(str::to_owned)
        .chain(places.map(|(flag, path)| format!("--{flag}={}", path.display())))
        .collect()
}

/// The end of what the browser wrote to its stderr.
#[derive(Default)]
pub struct Complaints {
    lines: RefCell<VecDeque<String>>,
    pub policy_refusal: Notify,
}

const POLICY_WORDS: &str = "disallowed by the system admin";

pub fn policy_error() -> Error {
    Error::new(
        Code::BlockedByPolicy,
        "a browser policy (RemoteDebuggingAllowed or DeveloperToolsAvailability) forbids controlling this browser. \
         Ask your administrator to allow it",
    )
}

impl Complaints {
    pub fn explain(&self, browser: &Path) -> Error {
        let lines = self.lines.borrow();
        let said = |words: &str| lines.iter().any(|line| line.contains(words));
        if said("Headless mode is disallowed") {
            return Error::new(
                Code::BlockedByPolicy,
                "a browser policy (HeadlessMode) forbids a hidden browser. It permits a window: set OUTLOOK_HEADED=1",
            )
            .with_symptom(Symptom::NeedsWindow);
        }
        if said(POLICY_WORDS) {
            return policy_error();
        }
        if said("Missing X server") || said("cannot open display") || said("connect to Wayland") {
            return no_display();
        }
        let last = lines.back().map(|line| format!(" It said: {line}")).unwrap_or_default();
        Error::failed(format!("the browser {} did not start. Check OUTLOOK_BROWSER_PATH.{last}", browser.display()))
    }
}

fn no_display() -> Error {
    Error::failed(
        "a browser window is needed, but there is no display. Run this on a desktop, or with `ssh -X`. An MCP server needs DISPLAY in its client's \"env\"",
    )
}

pub fn start(
    browser: &Path,
    profile: &Path,
    headed: bool,
    loopback: bool,
    call: &CallSettings,
    desktop: &Desktop,
) -> Result<(Child, Transport, platform::Helpers, Rc<Complaints>)> {
    let has_display = call.display.contains_key("DISPLAY") || call.display.contains_key("WAYLAND_DISPLAY");
    if headed && platform::NEEDS_DISPLAY && !has_display {
        return Err(no_display());
    }
    let mut command = Command::new(browser);
    command
        .args(flags(profile, headed, loopback))
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .kill_on_drop(true);
    for name in DISPLAY_VARIABLES.iter().chain(&DESKTOP_VARIABLES) {
        command.env_remove(name);
    }
    command.envs(&call.display).envs(desktop).env("BREAKPAD_DUMP_LOCATION", profile.join("Crash Reports"));
    let (mut child, transport, helpers) = platform::spawn(command).map_err(|cause| {
        Error::failed(format!("cannot start {}: {cause}. Check OUTLOOK_BROWSER_PATH", browser.display()))
    })?;
    let complaints = Rc::new(Complaints::default());
    if let Some(stderr) = child.stderr.take() {
        let complaints = complaints.clone();
        tokio::task::spawn_local(async move {
            let mut lines = BufReader::new(stderr).split(b'\n');
            while let Ok(Some(line)) = lines.next_segment().await {
                let line = String::from_utf8_lossy(&line).trim().to_owned();
                if line.contains(POLICY_WORDS) {
                    complaints.policy_refusal.notify_one();
                }
                let mut kept = complaints.lines.borrow_mut();
                kept.extend(Some(line).filter(|line| !line.is_empty()));
                if kept.len() > 20 {
                    kept.pop_front();
                }
            }
        });
    }
    Ok((child, transport, helpers, complaints))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_managed_tenant_gets_an_ordinary_browser() {
        let flags = flags(Path::new("profile"), false, false).join(" ");
        for harmful in [
            "extensions",
            "background-networking",
            "keychain",
            "password-store",
            "user-agent",
            "certificate",
            "debugging-port",
        ] {
            assert!(!flags.contains(harmful), "{harmful}");
        }
        assert!(flags.contains("--enable-automation"));
    }

    #[test]
    fn no_browser_syncs() {
        for headed in [false, true] {
            assert!(flags(Path::new("profile"), headed, false).contains(&"--disable-sync".into()));
        }
    }
}
