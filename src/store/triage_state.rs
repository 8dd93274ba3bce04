//! The files that hold what triage remembers: one for the user's own mailbox, and one for each shared mailbox.

use std::time::Duration;

use serde::Deserialize;

use super::{
    file::entries_named,
    versioned::{Format, StoredFile},
};
use crate::{
    config::{Settings, paths::AccountDir},
    error::Result,
    triage::{state::State, zones::Recurring},
};

const FORMAT: Format =
    Format { name: "the triage state", version: 1, if_damaged: Some("Move it away to start a new baseline") };
const FILE_STEM: &str = "INBOX_DIGEST_STATE";

pub fn file(settings: &Settings) -> StoredFile {
    let is_unsafe = |c: char| !c.is_alphanumeric() && !"@.-".contains(c);
    let suffix = settings.call.mailbox.as_ref().map(|mailbox| format!(".{}", mailbox.replace(is_unsafe, "_")));
    FORMAT.at(settings.browser.account_dir.file(&format!("{FILE_STEM}{}.json", suffix.unwrap_or_default())))
}

pub(super) fn files(account: &AccountDir) -> impl Iterator<Item = StoredFile> {
    let named = entries_named(&account.0, FILE_STEM).into_iter();
    named.filter(|path| path.extension().is_some_and(|kind| kind == "json")).map(|path| FORMAT.at(path))
}

pub(super) async fn forget_texts(file: &StoredFile, timeout: Duration) -> Result<()> {
    let _lock = file.lock(timeout).await?;
    let mut state: State = file.read()?.unwrap_or_default();
    state.forget_texts();
    file.stage(&state)?.commit()
}

/// Gives the banners and footers that triage has met. Without them more text is kept, so only `triage` reports a bad file.
pub fn recurring(file: &StoredFile) -> Recurring {
    #[derive(Deserialize)]
    struct Part {
        recurring: Recurring,
    }
    file.read::<Part>().ok().flatten().map(|part| part.recurring).unwrap_or_default()
}
