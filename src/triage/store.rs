//! The file that holds triage's state.

use std::{
    io::ErrorKind,
    path::{Path, PathBuf},
    time::Duration,
};

use serde::{Deserialize, de::DeserializeOwned};

use super::{state::State, zones::Recurring};
use crate::{
    config::paths::{AccountDir, Lock, Replacement, create_private_dir, temporary_prefix},
    error::{Error, Result},
};

/// A field that older releases can pass over needs no new version.
const VERSION: u64 = 1;
const FILE_STEM: &str = "INBOX_DIGEST_STATE";

/// The state file, locked from before it is read until after it is written.
pub struct Store {
    path: PathBuf,
    _lock: Lock,
}

impl Store {
    /// Each shared mailbox has a file of its own.
    pub fn path(account: &AccountDir, mailbox: Option<&str>) -> PathBuf {
        let is_unsafe = |c: char| !c.is_alphanumeric() && !"@.-".contains(c);
        let suffix = mailbox.map(|mailbox| format!(".{}", mailbox.replace(is_unsafe, "_"))).unwrap_or_default();
        account.file(&format!("{FILE_STEM}{suffix}.json"))
    }

    /// The files that this account has.
    pub fn paths(account: &AccountDir) -> Vec<PathBuf> {
        let is_state = |name: &str| name.starts_with(FILE_STEM) && name.ends_with(".json");
        let files = account.0.read_dir().into_iter().flatten().flatten();
        files.filter(|file| is_state(&file.file_name().to_string_lossy())).map(|file| file.path()).collect()
    }

    pub async fn open(path: PathBuf, patience: Duration) -> Result<Self> {
        create_private_dir(path.parent().unwrap_or(Path::new(".")))?;
        Ok(Self { _lock: Lock::take(&path.with_extension("lock"), patience).await?, path })
    }

    pub fn load(&self) -> Result<State> {
        read(&self.path)
    }

    /// Writes the new state beside the old. It takes its place when the result is committed.
    pub fn stage(&self, mut state: State) -> Result<Replacement> {
        state.version = VERSION;
        // What a killed run left half written. The lock shows that no other run is writing.
        let siblings = self.path.parent().and_then(|dir| dir.read_dir().ok()).into_iter().flatten().flatten();
        let own_prefix = temporary_prefix(&self.path);
        siblings
            .filter(|file| file.file_name().to_string_lossy().starts_with(&own_prefix))
            .for_each(|file| drop(std::fs::remove_file(file.path())));
        Replacement::write(&self.path, &serde_json::to_vec(&state)?)
    }

    pub fn forget_texts(&self) -> Result<()> {
        let mut state = self.load()?;
        state.forget_texts();
        self.stage(state)?.commit()
    }
}

/// Needs no lock, since the file is replaced in one step.
pub fn read<T: DeserializeOwned + Default>(file: &Path) -> Result<T> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u64,
    }
    let path = file.display();
    let bytes = match std::fs::read(file) {
        Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => return Ok(T::default()),
        read => read.map_err(|cause| Error::file("read", file, cause))?,
    };
    let damaged = |cause: serde_json::Error| {
        Error::invalid(format!(
            "the triage state {path} is damaged ({cause}), and was left as it is. Move it away to start a new baseline"
        ))
    };
    match serde_json::from_slice::<Versioned>(&bytes).map_err(damaged)?.version {
        ..=VERSION => serde_json::from_slice(&bytes).map_err(damaged),
        newer => Err(Error::invalid(format!(
            "the triage state {path} has version {newer}, from a newer outlook, and was left as it is. Upgrade this one"
        ))),
    }
}

/// The banners and footers that triage has met. Without them more text is kept, so a bad file is `triage`'s to report.
pub fn recurring(file: &Path) -> Recurring {
    #[derive(Default, Deserialize)]
    struct Part {
        recurring: Recurring,
    }
    read::<Part>(file).unwrap_or_default().recurring
}
