//! On Linux the browser finds the key to its cookies through the desktop's variables, and deletes the cookies that it
//! cannot decrypt. An MCP client, cron and ssh all lack those variables, so the profile remembers them.

use std::{collections::BTreeMap, path::PathBuf, process::Stdio};

use tokio::process::Command;

use crate::error::{Error, Result};

pub type Desktop = BTreeMap<String, String>;

const BUS: &str = "DBUS_SESSION_BUS_ADDRESS";
const RUNTIME_DIR: &str = "XDG_RUNTIME_DIR";

/// A cookie begins with `v11` when its key is in a keyring, and with `v10` when it is not. Either can occur by chance.
fn needs_keyring(profile_folders: &[PathBuf]) -> bool {
    let files = profile_folders.iter().flat_map(|folder| ["Cookies", "Network/Cookies"].map(|name| folder.join(name)));
    files.filter_map(|file| std::fs::read(file).ok()).any(|bytes| {
        let count = |prefix: &[u8]| bytes.windows(3).filter(|window| *window == prefix).count();
        count(b"v11") * 2 > count(b"v10")
    })
}

/// Asks with whichever tool is installed. Without one, a bus that is there has to do.
async fn has_keyring(bus: &str, is_kde: bool, may_prompt: bool) -> bool {
    let socket = bus.strip_prefix("unix:path=").and_then(|rest| rest.split([',', ';']).next());
    let is_there = socket.is_none_or(|path| std::path::Path::new(path).exists());
    let (service, default) = ("org.freedesktop.secrets", "/org/freedesktop/secrets/aliases/default");
    let (get, collection) = ("org.freedesktop.DBus.Properties.Get", "org.freedesktop.Secret.Collection");
    let questions = [
        format!(
            "dbus-send --print-reply --reply-timeout=5000 --dest={service} {default} {get} string:{collection} string:Locked"
        ),
        format!("busctl --user --timeout=5 get-property {service} {default} {collection} Locked"),
    ];
    for question in questions.iter().filter(|_| is_there && !is_kde) {
        let mut words = question.split(' ');
        let mut tool = Command::new(words.next().unwrap_or_default());
        if let Ok(answer) = tool.args(words).env(BUS, bus).stdin(Stdio::null()).output().await {
            return answer.status.success()
                && (may_prompt || String::from_utf8_lossy(&answer.stdout).contains("false"));
        }
    }
    is_there
}

/// The variables to start the browser with. Fails if starting it would destroy its sign-in.
pub async fn desktop_for(
    profile_folders: &[PathBuf],
    recorded: &Desktop,
    caller: &Desktop,
    may_prompt: bool,
) -> Result<Desktop> {
    if !cfg!(target_os = "linux") || !needs_keyring(profile_folders) {
        return Ok(caller.clone());
    }
    // The desktop's name picks the keyring, so it stays. The bus changes with each login.
    let mut desktop = if recorded.is_empty() { caller } else { recorded }.clone();
    desktop.extend(caller.get_key_value(RUNTIME_DIR).map(|(name, dir)| (name.clone(), dir.clone())));
    let is_named = desktop.keys().any(|name| name != BUS && name != RUNTIME_DIR) || !recorded.is_empty();
    let is_kde = desktop.iter().any(|(name, value)| name.starts_with("KDE") || value.contains("KDE"));
    let usual = desktop.get(RUNTIME_DIR).map(|dir| format!("unix:path={dir}/bus"));
    for bus in [caller.get(BUS), recorded.get(BUS), usual.as_ref()].into_iter().flatten().filter(|_| is_named) {
        if has_keyring(bus, is_kde, may_prompt).await {
            desktop.insert(BUS.into(), bus.clone());
            return Ok(desktop);
        }
    }
    Err(Error::failed(
        "the sign-in is encrypted with your desktop's keyring, which is locked or out of reach, and the browser would \
         delete it. Log in to the desktop, and run `outlook auth` there once. To do without a keyring, run `outlook logout` \
         and sign in from here",
    ))
}
