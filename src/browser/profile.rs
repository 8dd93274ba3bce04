//! The browser profile: checked, locked, and cleared of writes that wait to be replayed.

use std::{
    fs,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use serde::{Deserialize, Serialize};

use super::platform;
use crate::{
    config::{
        BrowserSettings,
        paths::{Lock, create_private_dir, write_atomically},
    },
    error::{Error, Result},
};

const NOTE_FILE: &str = "outlook-web.json";
const NOTE_VERSION: u32 = 1;

/// What we remember about a profile, inside it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
struct Note {
    version: u32,
    made_by_us: bool,
    /// Another brand of browser could not decrypt the cookies, and would drop them.
    browser: Option<PathBuf>,
    has_signed_in: bool,
}

pub struct Profile {
    pub dir: PathBuf,
    note: Note,
    lock: Option<Lock>,
}

impl Profile {
    pub async fn open(settings: &BrowserSettings, patience: Duration) -> Result<Self> {
        let dir = settings.profile.clone();
        refuse_everyday(&dir)?;
        let is_new = !dir.exists();
        let is_empty = fs::read_dir(&dir).is_ok_and(|mut entries| entries.next().is_none());
        create_private_dir(&settings.account_dir.0)?;
        if is_new || is_empty || dir.join("Local State").exists() {
            create_private_dir(&dir)?;
        }
        let lock = Lock::take(&dir.join("outlook-web.lock"), patience).await?;
        wait_for_other_browser(&dir).await?;
        let stored = fs::read(dir.join(NOTE_FILE)).ok().and_then(|bytes| serde_json::from_slice::<Note>(&bytes).ok());
        if stored.as_ref().is_some_and(|note| note.version > NOTE_VERSION) {
            return Err(Error::invalid(format!(
                "the profile {} belongs to a newer outlook. Upgrade this one",
                dir.display()
            )));
        }
        let made_by_us = is_new || dir == settings.account_dir.own_profile();
        let mut profile = Self { dir, note: stored.unwrap_or_default(), lock: Some(lock) };
        profile.amend(|note| {
            note.version = NOTE_VERSION;
            note.made_by_us |= made_by_us;
        })?;
        Ok(profile)
    }

    fn amend(&mut self, change: impl FnOnce(&mut Note)) -> Result<()> {
        let before = self.note.clone();
        change(&mut self.note);
        if self.note == before {
            Ok(())
        } else {
            write_atomically(&self.dir.join(NOTE_FILE), &serde_json::to_vec(&self.note)?)
        }
    }

    /// The browser that the settings name, else the one that this profile has used, else one that is installed.
    pub fn browser(&self, settings: &BrowserSettings) -> Result<PathBuf> {
        if let Some(named) = &settings.executable {
            return which::which(named).map_err(|_| {
                Error::failed(format!(
                    "there is no browser at {}. Correct OUTLOOK_BROWSER_PATH, or unset it",
                    named.display()
                ))
            });
        }
        let remembered = self.note.browser.clone().filter(|path| path.is_file());
        remembered.or_else(platform::find_browser).ok_or_else(|| {
            Error::failed("no Chrome, Edge or Chromium was found. Install one, or name it in OUTLOOK_BROWSER_PATH")
        })
    }

    pub fn remember_browser(&mut self, browser: PathBuf) -> Result<()> {
        self.amend(|note| note.browser = Some(browser))
    }

    pub fn has_signed_in(&self) -> bool {
        self.note.has_signed_in
    }

    pub fn remember_sign_in(&mut self) -> Result<()> {
        self.amend(|note| note.has_signed_in = true)
    }

    pub fn is_ours(&self) -> bool {
        self.note.made_by_us
    }

    /// Outlook and Teams queue failed writes in IndexedDB. Extensions keep theirs, since single sign-on may need it.
    pub fn clear_queued_writes(&self) {
        if !self.is_ours() {
            return;
        }
        let entries = |dir: &str| fs::read_dir(self.dir.join("Default").join(dir)).into_iter().flatten().flatten();
        let of_sites =
            entries("IndexedDB").filter(|entry| !entry.file_name().to_string_lossy().starts_with("chrome-extension"));
        let of_embedded_frames = entries("WebStorage").map(|bucket| bucket.path().join("IndexedDB"));
        for path in of_sites.map(|entry| entry.path()).chain(of_embedded_frames) {
            let _ = fs::remove_dir_all(&path).or_else(|_| fs::remove_file(&path));
        }
    }

    pub fn release(&mut self) {
        self.lock = None;
    }

    pub fn delete(mut self) -> Result<()> {
        self.release();
        fs::remove_dir_all(&self.dir).map_err(|cause| Error::file("delete", &self.dir, cause))
    }
}

fn refuse_everyday(dir: &Path) -> Result<()> {
    let real = |path: &Path| fs::canonicalize(path).unwrap_or(path.to_owned());
    if platform::everyday_profiles().iter().any(|everyday| real(dir).starts_with(real(everyday))) {
        return Err(Error::invalid(format!(
            "OUTLOOK_BROWSER_PROFILE ({}) is your browser's everyday profile. Chrome refuses to be controlled there, and \
             it could later send changes that we held back. Unset it, and run `outlook auth` to sign in to a profile of its own",
            dir.display()
        )));
    }
    Ok(())
}

/// A browser whose owner was just killed holds its lock for a moment longer.
async fn wait_for_other_browser(dir: &Path) -> Result<()> {
    let deadline = Instant::now() + Duration::from_secs(3);
    let mut ticks = tokio::time::interval(Duration::from_millis(25));
    while let Some(holder) = platform::profile_holder(dir) {
        if Instant::now() > deadline {
            return Err(Error::failed(format!(
                "the profile {} is in use by {holder}. Close that browser and try again",
                dir.display()
            )));
        }
        ticks.tick().await;
    }
    Ok(())
}
