//! Stores the paging state behind each `next_cursor`, one file each. It grows with every page, so it cannot be in the
//! cursor itself.

use std::path::PathBuf;

use jiff::Timestamp;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{
    file::{create_private_dir, entries, remove, write_atomically},
    versioned::Format,
};
use crate::{
    config::paths::AccountDir,
    error::{Error, Result},
    model::{pattern, stable_hash},
};

pub(super) const FOLDER: &str = "cursors";
const FORMAT: Format = Format { name: "the cursor", version: 1, if_damaged: None };
const DAYS_KEPT: i64 = 7;

#[derive(Serialize, Deserialize)]
struct Stored<T> {
    place: T,
}

pub struct Cursors {
    dir: PathBuf,
    today: i64,
}

/// A cursor is the day on which it was made, and the hash of its file.
fn name(day: i64, bytes: &[u8]) -> String {
    format!("{day}c{:016x}", stable_hash(bytes))
}

fn day_of(cursor: &str) -> Option<i64> {
    pattern!("^([0-9]{1,6})c[0-9a-f]{16}$").captures(cursor)?[1].parse().ok()
}

impl Cursors {
    pub fn of(account: &AccountDir) -> Self {
        Self { dir: account.file(FOLDER), today: Timestamp::now().as_second() / 86_400 }
    }

    fn is_stale(&self, day: i64) -> bool {
        self.today - day > DAYS_KEPT
    }

    pub fn keep(&self, place: &impl Serialize) -> Result<String> {
        let bytes = FORMAT.encode(&Stored { place })?;
        create_private_dir(&self.dir)?;
        let day_made = |path: &PathBuf| day_of(&path.file_name()?.to_string_lossy());
        entries(&self.dir)
            .filter(|path| day_made(path).is_some_and(|day| self.is_stale(day)))
            .try_for_each(|path| remove(&path))?;
        let cursor = name(self.today, &bytes);
        write_atomically(&self.dir.join(&cursor), &bytes)?;
        Ok(cursor)
    }

    pub fn find<T: DeserializeOwned>(&self, cursor: &str) -> Result<T> {
        let refuse = |why: &str| Error::invalid(format!("--cursor {why}. Start again without it"));
        let unknown = || refuse("is not a next_cursor that this account has given");
        let day = day_of(cursor).ok_or_else(unknown)?;
        if self.is_stale(day) {
            return Err(refuse(&format!("is more than {DAYS_KEPT} days old")));
        }
        let file = FORMAT.at(self.dir.join(cursor));
        file.bytes()?.filter(|bytes| name(day, bytes) == cursor).ok_or_else(unknown)?;
        file.read::<Stored<T>>()?.map(|stored| stored.place).ok_or_else(unknown)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cursor_lasts_a_week_and_only_as_it_was_given() {
        let home = tempfile::tempdir().unwrap();
        let on = |today| Cursors { dir: home.path().join("cursors"), today };
        let refusal = |today, cursor: &str| on(today).find::<u8>(cursor).unwrap_err().message;
        let cursor = on(100).keep(&5).unwrap();
        assert_eq!(on(107).find::<u8>(&cursor).unwrap(), 5);
        assert!(refusal(108, &cursor).contains("7 days old"));
        for altered in [&cursor[1..], &cursor.replacen("100", "101", 1), "../refs.txt", ""] {
            assert!(refusal(0, altered).contains("not a next_cursor"), "{altered}");
        }
        std::fs::write(on(0).dir.join(&cursor), r#"{"version":1,"place":6}"#).unwrap();
        assert!(refusal(100, &cursor).contains("not a next_cursor"));
        on(108).keep(&5).unwrap();
        assert_eq!(on(0).dir.read_dir().unwrap().count(), 1);
    }
}
