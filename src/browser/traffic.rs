//! What the pages have asked for and been told. We only listen: nothing here sends a request.

use std::{
    cell::RefCell,
    collections::{BTreeMap, HashMap, VecDeque},
    rc::Rc,
    time::{Duration, Instant},
};

use tokio::sync::Notify;

use super::guard::{Request, is_known_write};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    Startup,
    List,
    Search,
    Thread,
    Folders,
    Calendar,
    Event,
    Chats,
    Document,
    /// Anything else that a page may be waiting for.
    Other,
    Refused,
}

impl Topic {
    /// `None` for what is not worth following, and for streams, which never end.
    pub fn of(request: &Request) -> Option<Self> {
        let path = request.path();
        let is_stream = request.header("accept").is_some_and(|accept| accept.contains("event-stream"))
            || crate::model::pattern!(r"notificationchannel|ev\.owa2|trouter|/poll").is_match(&path);
        if is_stream || request.method == "OPTIONS" {
            return None;
        }
        let action = request.actions().and_then(|names| names.first().map(|name| name.to_lowercase()));
        Some(match action.as_deref() {
            Some("findconversation" | "finditem") => Self::List,
            Some("getconversationitems" | "getitem") => Self::Thread,
            Some("findfolder") => Self::Folders,
            Some("getcalendarview") => Self::Calendar,
            Some("getcalendarevent") => Self::Event,
            Some("executesearch") => Self::Search,
            _ if path.ends_with("/startupdata.ashx") || path.ends_with("/sessiondata.ashx") => Self::Startup,
            _ if path.contains("/search") && path.ends_with("/query") => Self::Search,
            _ if path.contains("/api/csa/") => Self::Chats,
            _ => match request.resource_type.as_str() {
                "Document" => Self::Document,
                "XHR" | "Fetch" | "Script" | "Other" => Self::Other,
                _ => return None,
            },
        })
    }

    /// Whether the response is a second witness to the page.
    pub fn is_data(self) -> bool {
        !matches!(self, Self::Document | Self::Other | Self::Refused)
    }

    /// The browser does not tell of a cancelled request, and an unknown one may be a long poll. So each is given up on.
    fn patience(self) -> Duration {
        Duration::from_secs(if self == Self::Other { 8 } else { 45 })
    }
}

/// A point in the order of requests and responses.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark(u64);

#[derive(Default)]
pub struct Answer {
    /// `None` when the network failed.
    pub status: Option<u16>,
    pub retry_after: Option<String>,
    pub exception: Option<String>,
    /// Start-up holds a credential, so this is never logged.
    pub body: Option<String>,
}

pub struct Exchange {
    pub topic: Topic,
    pub path: String,
    pub began: Mark,
    pub ended: Mark,
    pub at: Instant,
    pub answer: Answer,
}

impl Exchange {
    pub fn succeeded(&self) -> bool {
        self.answer.status.is_some_and(|status| status < 400)
    }
}

struct Pending {
    topic: Topic,
    path: String,
    frame: String,
    began: Mark,
    at: Instant,
}

#[derive(Default)]
struct Log {
    clock: u64,
    pending: HashMap<String, Pending>,
    done: VecDeque<Rc<Exchange>>,
    refused: BTreeMap<String, u64>,
}

impl Log {
    fn tick(&mut self) -> Mark {
        self.clock += 1;
        Mark(self.clock)
    }

    fn keep(&mut self, topic: Topic, path: String, began: Mark, answer: Answer) {
        const KEPT_BYTES: usize = 8 << 20;
        let ended = self.tick();
        self.done.push_back(Rc::new(Exchange { topic, path, began, ended, at: Instant::now(), answer }));
        let size = |exchange: &Rc<Exchange>| 4096 + exchange.answer.body.as_ref().map_or(0, String::len);
        let mut total: usize = self.done.iter().map(size).sum();
        while total > KEPT_BYTES {
            total -= self.done.pop_front().as_ref().map_or(total, size);
        }
    }
}

#[derive(Default)]
pub struct Traffic {
    log: RefCell<Log>,
    /// Woken by each response that carries data.
    pub answered: Notify,
}

impl Traffic {
    pub(super) fn begin(&self, id: &str, topic: Topic, request: &Request, frame: &str) {
        let mut log = self.log.borrow_mut();
        // A navigation cancels what its frame was still waiting for.
        log.pending.retain(|_, old| {
            old.at.elapsed() < old.topic.patience() && !(topic == Topic::Document && old.frame == frame)
        });
        let began = log.tick();
        log.pending.insert(
            id.to_owned(),
            Pending { topic, path: request.url.path().into(), frame: frame.into(), began, at: Instant::now() },
        );
    }

    pub(super) fn topic_of(&self, id: &str) -> Option<Topic> {
        self.log.borrow().pending.get(id).map(|pending| pending.topic)
    }

    pub(super) fn finish(&self, id: &str, answer: Answer) {
        let mut log = self.log.borrow_mut();
        let Some(Pending { topic, path, began, at, .. }) = log.pending.remove(id) else { return };
        if topic == Topic::Search {
            // A page abandons an older search for a newer one.
            log.pending.retain(|_, old| old.topic != topic || old.began > began);
        }
        log.keep(topic, path, began, answer);
        if topic.is_data() {
            tracing::debug!("{topic:?} answered in {} ms", at.elapsed().as_millis());
            self.answered.notify_waiters();
        }
    }

    pub(super) fn refuse(&self, name: String, request: &Request) {
        const NAMES_KEPT: usize = 200;
        let mut log = self.log.borrow_mut();
        if name != "image" {
            let began = log.tick();
            let query = request.url.query().unwrap_or_default();
            log.keep(Topic::Refused, format!("{}?{query}", request.url.path()), began, Answer::default());
        }
        let has_room = log.refused.len() < NAMES_KEPT || log.refused.contains_key(&name);
        *log.refused.entry(if has_room { name } else { "other".into() }).or_default() += 1;
    }

    pub fn mark(&self) -> Mark {
        Mark(self.log.borrow().clock)
    }

    /// What has been answered since `mark`, in that order.
    pub fn ended_since(&self, mark: Mark) -> Vec<Rc<Exchange>> {
        self.log.borrow().done.iter().filter(|exchange| exchange.ended > mark).cloned().collect()
    }

    /// Whether a request made since `mark` on one of these topics is still unanswered.
    pub fn is_waiting(&self, mark: Mark, topics: &[Topic]) -> bool {
        let is_open = |pending: &Pending| {
            pending.began > mark && topics.contains(&pending.topic) && pending.at.elapsed() < pending.topic.patience()
        };
        self.log.borrow().pending.values().any(is_open)
    }

    /// The latest request on a topic that was both made and answered since `mark`.
    pub fn latest(&self, mark: Mark, topic: Topic) -> Option<Rc<Exchange>> {
        let log = self.log.borrow();
        log.done
            .iter()
            .filter(|exchange| exchange.topic == topic && exchange.began > mark)
            .max_by_key(|exchange| exchange.began)
            .cloned()
    }

    pub fn refused(&self) -> BTreeMap<String, u64> {
        self.log.borrow().refused.clone()
    }

    /// The first few refusals that are not known writes, so that a page may have needed them.
    pub fn refused_unknown(&self) -> Vec<String> {
        let is_unknown =
            |name: &String| name != "image" && !is_known_write(name.rsplit(' ').next().unwrap_or_default());
        self.refused().into_keys().filter(is_unknown).take(8).collect()
    }

    /// Lets go of the responses once nobody is reading them.
    pub fn forget(&self) {
        self.log.borrow_mut().done.clear();
    }
}
