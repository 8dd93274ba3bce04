//! What triage remembers between runs. It holds no body and no secret: an ask is kept only as a fingerprint.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    time::Duration,
};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{deadlines::Deadline, judge::Priority, topics::Category};
use crate::{
    config::paths::{AccountDir, Lock, create_private_dir, write_atomically},
    error::{Error, Result},
    model::{Moment, Window},
};

const VERSION: u64 = 1;
const FILE_STEM: &str = "INBOX_DIGEST_STATE";
const DAY: i64 = 86_400;
const THREAD_DAYS: i64 = 30;
const OPEN_LOOP_DAYS: i64 = 90;
const SENDER_DAYS: i64 = 365;
const SENDERS_KEPT: usize = 5_000;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct State {
    version: u64,
    pub last_successful_run_at: Option<Timestamp>,
    pub last_scan_window: Option<Window>,
    /// For each folder, the time up to which no mail was missed.
    pub scanned_until: BTreeMap<String, Timestamp>,
    pub threads: BTreeMap<String, Memory>,
    /// When each address last wrote, in seconds since the epoch.
    pub known_senders: BTreeMap<String, i64>,
    pub last_digest_summary: String,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Memory {
    /// When a run last met the thread, in seconds since the epoch.
    pub met: i64,
    /// The minute of its newest message, or a fingerprint where that has no time.
    pub newest: i64,
    #[serde(skip_serializing_if = "is_default")]
    pub was_shown: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub was_flagged: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub asks: Vec<u32>,
    #[serde(skip_serializing_if = "is_default")]
    pub senders: Vec<u32>,
    #[serde(skip_serializing_if = "is_default")]
    pub deadline: Option<Deadline>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub open_loop: Option<Box<OpenLoop>>,
}

/// A thread that waits on me. Its texts are redacted.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct OpenLoop {
    pub since: Moment,
    pub from: Option<String>,
    pub from_address: Option<String>,
    pub subject: Option<String>,
    pub category: Category,
    pub priority: Priority,
    pub is_vip: bool,
    pub told_of_deadline: bool,
    pub told_of_sla: bool,
}

/// FNV-1a over letters and digits. Stored fingerprints must mean the same in every release, which std's hasher does not promise.
pub fn fingerprint(text: &str) -> u32 {
    text.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .fold(0x811c_9dc5, |hash, c| (hash ^ u32::from(c)).wrapping_mul(0x0100_0193))
}

impl State {
    fn prune(&mut self, now: Timestamp) {
        let is_within = |then: i64, days: i64| now.as_second().saturating_sub(then) <= days * DAY;
        self.threads.retain(|_, memory| {
            is_within(memory.met, if memory.open_loop.is_some() { OPEN_LOOP_DAYS } else { THREAD_DAYS })
        });
        let mut senders: Vec<_> = std::mem::take(&mut self.known_senders)
            .into_iter()
            .filter(|(_, seen)| is_within(*seen, SENDER_DAYS))
            .collect();
        senders.sort_by_key(|(_, seen)| std::cmp::Reverse(*seen));
        self.known_senders = senders.into_iter().take(SENDERS_KEPT).collect();
    }

    /// Removes every name, address and word of the mail. Ids and times stay, so nothing is reported a second time.
    fn forget_texts(&mut self) {
        self.known_senders.clear();
        for memory in self.threads.values_mut() {
            memory.deadline = memory.deadline.take().and_then(|deadline| deadline.at).map(Deadline::without_words);
            if let Some(open) = &mut memory.open_loop {
                (open.from, open.from_address, open.subject) = (None, None, None);
            }
        }
    }
}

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
        #[derive(Deserialize)]
        struct Versioned {
            version: u64,
        }
        let path = self.path.display();
        let bytes = match std::fs::read(&self.path) {
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => return Ok(State::default()),
            read => read.map_err(|cause| Error::file("read", &self.path, cause))?,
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

    pub fn save(&self, mut state: State, now: Timestamp) -> Result<()> {
        state.prune(now);
        self.write(state)
    }

    pub fn forget_texts(&self) -> Result<()> {
        let mut state = self.load()?;
        state.forget_texts();
        self.write(state)
    }

    fn write(&self, mut state: State) -> Result<()> {
        state.version = VERSION;
        // What a killed run left half written. The lock shows that no other run is writing.
        let siblings = self.path.parent().and_then(|dir| dir.read_dir().ok()).into_iter().flatten().flatten();
        let own_prefix = crate::config::paths::temporary_prefix(&self.path);
        siblings
            .filter(|file| file.file_name().to_string_lossy().starts_with(&own_prefix))
            .for_each(|file| drop(std::fs::remove_file(file.path())));
        write_atomically(&self.path, &serde_json::to_vec(&state)?)
    }
}
