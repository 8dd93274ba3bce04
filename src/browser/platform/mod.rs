//! Finds and starts a browser on each operating system.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::path::{Path, PathBuf};

use crate::config::paths::home_dir;

/// Edge comes first, because it passes a tenant's device policies without an extension.
const NAMES_ON_PATH: [&str; 8] = [
    "microsoft-edge",
    "microsoft-edge-stable",
    "msedge",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "chromium",
    "chromium-browser",
];

/// Names the apps that open links.
const MAC_HANDLERS: &str = "Library/Preferences/com.apple.LaunchServices/com.apple.launchservices.secure.plist";

pub fn find_browser() -> Option<PathBuf> {
    let variable = |name: &str| std::env::var_os(name).map(PathBuf::from);
    // A relative entry of PATH would run a program from whatever repository we are in.
    let on_path =
        NAMES_ON_PATH.into_iter().find_map(|name| which::which_global(name).ok().filter(|path| path.is_absolute()));
    let installed = usual_places(std::env::consts::OS, home_dir(), variable).into_iter().find(|path| path.is_file());
    if cfg!(target_os = "linux") { on_path.or(installed) } else { installed.or(on_path) }
}

fn usual_places(os: &str, home: Option<PathBuf>, variable: impl Fn(&str) -> Option<PathBuf>) -> Vec<PathBuf> {
    let under = |roots: Vec<PathBuf>, tails: &[String]| {
        tails.iter().flat_map(|tail| roots.iter().map(move |root| root.join(tail))).collect()
    };
    match os {
        "macos" => {
            // A hidden browser takes over the Dock icon and the clicked links of its brand.
            let handlers = home.as_ref().and_then(|home| std::fs::read(home.join(MAC_HANDLERS)).ok());
            let handlers = String::from_utf8_lossy(&handlers.unwrap_or_default()).to_lowercase();
            let mut apps = [
                ("Microsoft Edge", "com.microsoft.edgemac"),
                ("Google Chrome", "com.google.chrome"),
                ("Chromium", "org.chromium.chromium"),
            ];
            apps.sort_by_key(|(_, bundle)| handlers.contains(bundle));
            let roots = [Some("/Applications".into()), home.map(|home| home.join("Applications"))];
            under(
                roots.into_iter().flatten().collect(),
                &apps.map(|(name, _)| format!("{name}.app/Contents/MacOS/{name}")),
            )
        }
        "windows" => {
            // An MCP client passes on few variables.
            let drive = variable("SystemDrive").unwrap_or("C:".into());
            let on_drive =
                ["Program Files", "Program Files (x86)"].map(|name| format!("{}\\{name}", drive.display()).into());
            let named = ["ProgramFiles", "ProgramFiles(x86)", "LOCALAPPDATA"].into_iter().filter_map(variable);
            let tails = [
                "Microsoft/Edge/Application/msedge.exe",
                "Google/Chrome/Application/chrome.exe",
                "Chromium/Application/chrome.exe",
            ];
            under(named.chain(on_drive).collect(), &tails.map(String::from))
        }
        _ => ["/opt/microsoft/msedge/msedge", "/opt/google/chrome/chrome"].map(PathBuf::from).into(),
    }
}

/// The only folder that a browser can keep a profile in, if it is Ubuntu's snap or the script that starts it.
pub fn snap_folder(browser: &Path) -> Option<PathBuf> {
    let is_script = browser.metadata().is_ok_and(|file| file.len() < 20_000);
    let starts_snap =
        is_script && std::fs::read_to_string(browser).is_ok_and(|text| text.contains("/snap/bin/chromium"));
    (browser.starts_with("/snap") || starts_snap).then_some(home_dir()?.join("snap/chromium/common/outlook-web"))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edge_comes_first_and_is_found_without_the_usual_variables() {
        let windows = usual_places("windows", None, |name| (name == "SystemDrive").then(|| "D:".into()));
        let edge: Vec<_> = windows.iter().take_while(|path| path.ends_with("msedge.exe")).collect();
        assert!(edge.contains(&&r"D:\Program Files (x86)/Microsoft/Edge/Application/msedge.exe".into()));
        let windows = usual_places("windows", None, |name| Some(name.into()));
        assert!(windows.contains(&"LOCALAPPDATA/Google/Chrome/Application/chrome.exe".into()));
    }

    #[test]
    fn on_a_mac_the_default_browser_comes_last() {
        let home = tempfile::tempdir().unwrap();
        let first = || usual_places("macos", Some(home.path().into()), |_| None).remove(0);
        assert_eq!(first(), Path::new("/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge"));
        let handlers = home.path().join(MAC_HANDLERS);
        std::fs::create_dir_all(handlers.parent().unwrap()).unwrap();
        std::fs::write(handlers, b"bplist00\xd1\x01https_com.microsoft.edgemac").unwrap();
        assert_eq!(first(), Path::new("/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"));
    }
}
