//! Forbids downloads, except while an attachment or a message is being saved.

use std::{
    cell::{Cell, RefCell},
    path::{Path, PathBuf},
    rc::Rc,
};

use serde_json::{Value, json};
use tokio::sync::OnceCell;

use super::{Tab, cdp::Connection};
use crate::{error::Result, model::parse_json};

#[derive(Debug, Clone, PartialEq)]
pub enum Download {
    Running {
        bytes: u64,
    },
    Done(PathBuf),
    Failed,
    /// The browser had the file, and would not save it.
    Refused,
}

pub struct Downloads {
    connection: Rc<Connection>,
    /// Where the browser saves, unless a policy names another folder.
    landing: PathBuf,
    dir: RefCell<PathBuf>,
    name: RefCell<PathBuf>,
    is_from_memory: Cell<bool>,
    answers_prompt: OnceCell<bool>,
    latest: RefCell<Option<Download>>,
}

/// While this lives, a download is moved to its folder, under a name that the browser makes up.
pub struct DownloadPass<'a>(&'a Downloads);

impl DownloadPass<'_> {
    pub fn state(&self) -> Option<Download> {
        self.0.latest.borrow().clone()
    }
}

impl Drop for DownloadPass<'_> {
    fn drop(&mut self) {
        self.0.forbid();
    }
}

impl Downloads {
    pub(super) fn new(connection: Rc<Connection>, landing: PathBuf) -> Self {
        Self {
            connection,
            landing,
            answers_prompt: OnceCell::new(),
            name: RefCell::default(),
            is_from_memory: Cell::default(),
            dir: RefCell::default(),
            latest: RefCell::default(),
        }
    }

    pub(super) fn forbid(&self) {
        self.connection.post(None, "Browser.setDownloadBehavior", json!({"behavior": "deny"}));
    }

    /// Whether a policy has the browser ask where to save, and none restricts what it saves. It lists its settings on a page.
    async fn only_asks_where(&self) -> Result<bool> {
        let tab = Tab::open(self.connection.clone()).await?;
        tab.navigate("chrome://prefs-internals/").await?;
        let settings = parse_json(&tab.whole_text().await?).unwrap_or_default();
        Ok(settings["download"]["prompt_for_download"]["value"] == true
            && settings["download_restrictions"]["value"] == 0)
    }

    pub async fn allow(&self, dir: &Path) -> Result<DownloadPass<'_>> {
        let answers_prompt =
            *self.answers_prompt.get_or_init(async || self.only_asks_where().await.unwrap_or(false)).await;
        self.dir.replace(dir.to_owned());
        self.latest.take();
        // Only the default obeys DownloadRestrictions. The other is our answer to "Save as", which `--out` has given.
        let allow = if answers_prompt {
            json!({"behavior": "allowAndName", "eventsEnabled": true, "downloadPath": self.landing.to_string_lossy()})
        } else {
            json!({"behavior": "default", "eventsEnabled": true})
        };
        self.connection.send(None, "Browser.setDownloadBehavior", allow).await?;
        Ok(DownloadPass(self))
    }

    pub(super) fn on_begin(&self, event: &Value) {
        let name = Path::new(event["suggestedFilename"].as_str().unwrap_or_default()).file_name();
        self.name.replace(name.unwrap_or_default().into());
        self.is_from_memory.set(event["url"].as_str().is_some_and(|url| url.starts_with("blob:")));
    }

    fn collect(&self, event: &Value) -> Option<PathBuf> {
        let name =
            if self.answers_prompt.get() == Some(&true) { event["guid"].as_str()?.into() } else { self.name.take() };
        let saved = event["filePath"].as_str().map_or_else(|| self.landing.join(name), PathBuf::from);
        let target = self.dir.borrow().join(event["guid"].as_str()?);
        let copy = |_| std::fs::copy(&saved, &target).and_then(|_| std::fs::remove_file(&saved));
        std::fs::rename(&saved, &target).or_else(copy).ok().map(|()| target)
    }

    pub(super) fn on_progress(&self, event: &Value) {
        let bytes = |name: &str| event[name].as_f64().unwrap_or_default() as u64;
        let has_broken_off = !self.is_from_memory.get() && (1..bytes("totalBytes")).contains(&bytes("receivedBytes"));
        let state = match event["state"].as_str() {
            Some("completed") => self.collect(event).map_or(Download::Failed, Download::Done),
            Some("inProgress") => Download::Running { bytes: bytes("receivedBytes") },
            _ if has_broken_off => Download::Failed,
            _ => Download::Refused,
        };
        if !matches!(*self.latest.borrow(), Some(Download::Done(_))) {
            self.latest.replace(Some(state));
        }
    }
}
