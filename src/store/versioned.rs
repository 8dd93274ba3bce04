//! The one way to read and write a file that later releases must still open.

use std::{
    io::ErrorKind,
    path::{Path, PathBuf},
    time::Duration,
};

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::file::{Lock, Replacement, create_private_dir, entries_named, remove, temporary_prefix};
use crate::error::{Error, Result};

pub struct Format {
    /// What messages call it.
    pub name: &'static str,
    /// A new field that older releases can pass over needs no new version.
    pub version: u64,
    /// What the user should do about a damaged file. Without this, such a file counts as missing.
    pub if_damaged: Option<&'static str>,
}

#[derive(Serialize, Deserialize)]
struct WithVersion<T> {
    version: u64,
    #[serde(flatten)]
    content: T,
}

impl Format {
    pub fn encode(&self, content: &impl Serialize) -> Result<Vec<u8>> {
        Ok(serde_json::to_vec(&WithVersion { version: self.version, content })?)
    }

    pub fn at(&'static self, path: PathBuf) -> StoredFile {
        StoredFile { path, format: self }
    }
}

pub struct StoredFile {
    pub path: PathBuf,
    format: &'static Format,
}

impl StoredFile {
    /// Gives `None` if there is no such file. Reading needs no lock, since a file is replaced in one step.
    pub fn bytes(&self) -> Result<Option<Vec<u8>>> {
        match std::fs::read(&self.path) {
            Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Ok(None),
            read => read.map(Some).map_err(|cause| Error::file("read", &self.path, cause)),
        }
    }

    fn refusal(&self, problem: &str, advice: &str) -> Error {
        Error::invalid(format!(
            "{} {} {problem}, and was left as it is. {advice}",
            self.format.name,
            self.path.display()
        ))
    }

    pub fn check_version(&self, version: u64) -> Result<()> {
        if version > self.format.version {
            return Err(self.refusal(&format!("has version {version}, from a newer outlook"), "Upgrade this one"));
        }
        Ok(())
    }

    pub fn damaged<T>(&self, cause: impl std::fmt::Display) -> Result<Option<T>> {
        self.format.if_damaged.map_or(Ok(None), |advice| Err(self.refusal(&format!("is damaged ({cause})"), advice)))
    }

    pub fn read<T: DeserializeOwned>(&self) -> Result<Option<T>> {
        #[derive(Deserialize)]
        struct Heading {
            version: u64,
        }
        let Some(bytes) = self.bytes()? else { return Ok(None) };
        match serde_json::from_slice::<Heading>(&bytes) {
            Ok(heading) => self.check_version(heading.version)?,
            Err(cause) => return self.damaged(cause),
        }
        serde_json::from_slice(&bytes).map(Some).or_else(|cause| self.damaged(cause))
    }

    /// Waits until no other caller is changing the file, and removes what a killed one has left half written.
    pub async fn lock(&self, timeout: Duration) -> Result<Lock> {
        let dir = self.path.parent().unwrap_or(Path::new("."));
        create_private_dir(dir)?;
        let lock = Lock::take(&self.path.with_extension("lock"), timeout).await?;
        entries_named(dir, &temporary_prefix(&self.path)).iter().try_for_each(|left| remove(left))?;
        Ok(lock)
    }

    /// Writes new content beside the old. It takes the file's place when it is committed.
    pub fn stage(&self, content: &impl Serialize) -> Result<Replacement> {
        Replacement::write(&self.path, &self.format.encode(content)?)
    }
}
