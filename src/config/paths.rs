//! Where files are kept, and how they are written.

use std::{
    fs::{self, File},
    io::Write,
    path::{Path, PathBuf},
    time::Duration,
};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// The folder of one account. Accounts share nothing.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct AccountDir(pub PathBuf);

impl AccountDir {
    pub fn own_profile(&self) -> PathBuf {
        self.0.join("profile")
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }
}

/// The platform's folders for our settings and our data.
pub fn platform_dirs() -> Result<(PathBuf, PathBuf)> {
    let dirs = directories::ProjectDirs::from("", "", "outlook-web")
        .ok_or_else(|| Error::invalid("this user has no home folder. Set OUTLOOK_HOME"))?;
    let (usual, home) = (dirs.data_local_dir(), home_dir().filter(|_| cfg!(windows)));
    Ok((dirs.config_dir().to_owned(), home.map_or(usual.to_owned(), |home| outside_app_data(usual, &home))))
}

/// Windows keeps what a packaged app such as Claude Desktop writes to AppData apart, so its servers would have a profile
/// of their own. Data that is in AppData already stays there.
fn outside_app_data(usual: &Path, home: &Path) -> PathBuf {
    let outside = home.join(".outlook-web");
    if usual.is_dir() && !outside.is_dir() { usual.to_owned() } else { outside }
}

pub fn home_dir() -> Option<PathBuf> {
    directories::BaseDirs::new().map(|dirs| dirs.home_dir().to_owned())
}

/// The nearest folder above the executable that holds SKILL.md.
pub fn skill_root() -> Option<PathBuf> {
    let executable = std::env::current_exe().ok()?;
    executable.ancestors().skip(1).find(|dir| dir.join("SKILL.md").is_file()).map(Path::to_owned)
}

/// Expands `~`, and makes the path absolute from `base`, or else from the working directory.
pub fn expand(path: &Path, base: Option<&Path>) -> PathBuf {
    let path = match (path.strip_prefix("~"), home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => base.map_or(path.to_owned(), |base| base.join(path)),
    };
    std::path::absolute(&path).unwrap_or(path)
}

/// Creates a folder, and any parents, that only this user can enter.
pub fn create_private_dir(dir: &Path) -> Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(dir).map_err(|cause| Error::file("create", dir, cause))?;
    #[cfg(unix)]
    fs::set_permissions(dir, std::os::unix::fs::PermissionsExt::from_mode(0o700))
        .map_err(|cause| Error::file("protect", dir, cause))?;
    Ok(())
}

/// How the name of a folder begins that holds attachments until they have been read or saved.
pub const STAGING_PREFIX: &str = ".outlook-";

/// How the name of a file's replacement begins while it is being written.
pub fn temporary_prefix(path: &Path) -> String {
    format!(".{}.new-", path.file_name().unwrap_or_default().to_string_lossy())
}

/// A file's new content, already on disk beside it with mode 0600. It is removed unless it is committed.
pub struct Replacement {
    new: tempfile::NamedTempFile,
    path: PathBuf,
}

impl Replacement {
    pub fn write(path: &Path, bytes: &[u8]) -> Result<Self> {
        let write = || -> std::io::Result<Self> {
            // Follow a link, so that a settings file kept elsewhere stays linked.
            let path = fs::canonicalize(path).unwrap_or(path.to_owned());
            let dir = path.parent().unwrap_or(Path::new("."));
            fs::create_dir_all(dir)?;
            let mut new = tempfile::NamedTempFile::with_prefix_in(temporary_prefix(&path), dir)?;
            new.write_all(bytes)?;
            new.as_file().sync_all()?;
            Ok(Self { new, path })
        };
        write().map_err(|cause| Error::file("write", path, cause))
    }

    pub fn commit(self) -> Result<()> {
        self.new.persist(&self.path).map(drop).map_err(|failed| Error::file("write", &self.path, failed.error))
    }
}

/// Replaces a file in one step, so that a kill leaves the old or the new and never half.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    Replacement::write(path, bytes)?.commit()
}

/// An exclusive lock on a file. The system releases it when its holder ends, however that happens.
pub struct Lock {
    _file: File,
}

impl Lock {
    pub fn try_take(path: &Path) -> Result<Option<Self>> {
        let file = File::options().create(true).truncate(false).write(true).open(path);
        let file = file.map_err(|cause| Error::file("open", path, cause))?;
        match file.try_lock() {
            Ok(()) => Ok(Some(Self { _file: file })),
            Err(fs::TryLockError::WouldBlock) => Ok(None),
            Err(fs::TryLockError::Error(cause)) => Err(Error::file("lock", path, cause)),
        }
    }

    /// Waits for the lock. A blocking wait could not be cancelled, so this asks again at short intervals.
    pub async fn take(path: &Path, patience: Duration) -> Result<Self> {
        let deadline = std::time::Instant::now() + patience;
        loop {
            if let Some(lock) = Self::try_take(path)? {
                return Ok(lock);
            }
            if std::time::Instant::now() > deadline {
                return Err(Error::failed(format!(
                    "another outlook command still holds {}. Try again when it ends",
                    path.display()
                )));
            }
            tokio::time::sleep(Duration::from_millis(15)).await;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn new_data_goes_outside_app_data_and_an_earlier_releases_is_still_found() {
        let home = tempfile::tempdir().unwrap();
        let (usual, outside) = (home.path().join("AppData/Local/outlook-web/data"), home.path().join(".outlook-web"));
        assert_eq!(outside_app_data(&usual, home.path()), outside);
        fs::create_dir_all(&usual).unwrap();
        assert_eq!(outside_app_data(&usual, home.path()), usual);
    }
}
