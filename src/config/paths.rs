//! Finds the folders for settings and data.

use std::path::{Path, PathBuf};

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

#[cfg(test)]
mod tests {
    use std::fs;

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
