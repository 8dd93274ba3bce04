//! Downloads, which are forbidden except while an attachment is being saved.

use std::{
    cell::RefCell,
    path::{Path, PathBuf},
    rc::Rc,
};

use chromiumoxide::cdp::browser_protocol::browser::{
    SetDownloadBehaviorBehavior as Behavior, SetDownloadBehaviorParams,
};
use serde_json::Value;

use super::cdp::Connection;
use crate::error::Result;

#[derive(Debug, Clone, PartialEq)]
pub enum Download {
    Running { bytes: u64 },
    Done(PathBuf),
    Failed,
}

pub struct Downloads {
    connection: Rc<Connection>,
    dir: RefCell<PathBuf>,
    latest: RefCell<Option<Download>>,
}

/// While this lives, a download lands in its folder under a name that the browser makes up.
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
    pub(super) fn new(connection: Rc<Connection>) -> Self {
        Self { connection, dir: RefCell::default(), latest: RefCell::default() }
    }

    pub(super) fn forbid(&self) {
        self.connection.post(None, SetDownloadBehaviorParams::new(Behavior::Deny));
    }

    pub async fn allow(&self, dir: &Path) -> Result<DownloadPass<'_>> {
        self.dir.replace(dir.to_owned());
        self.latest.take();
        let allow = SetDownloadBehaviorParams {
            download_path: Some(dir.to_string_lossy().into_owned()),
            events_enabled: Some(true),
            ..SetDownloadBehaviorParams::new(Behavior::AllowAndName)
        };
        self.connection.send(None, allow).await?;
        Ok(DownloadPass(self))
    }

    pub(super) fn on_progress(&self, event: &Value) {
        let state = match (event["state"].as_str(), event["guid"].as_str()) {
            (Some("completed"), Some(name)) => Download::Done(self.dir.borrow().join(name)),
            (Some("inProgress"), _) => {
                Download::Running { bytes: event["receivedBytes"].as_f64().unwrap_or_default() as u64 }
            }
            _ => Download::Failed,
        };
        self.latest.replace(Some(state));
    }
}
