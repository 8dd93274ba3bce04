//! Listens to the responses that one app's pages receive: what they say, and whether they spell trouble.

use std::{
    cell::{Cell, Ref, RefCell},
    rc::Rc,
    time::{Duration, Instant},
};

use jiff::{Timestamp, tz::TimeZone};

use super::Job;
use crate::{
    browser::{Exchange, Mark, Topic, Traffic},
    error::{Code, Error, Remedy, Result},
    model::zone_named,
    page::{
        dates::Clock,
        witness::{Batch, Witness},
        words,
    },
};

/// One failure may be followed by a good retry from the page itself.
const RETRY_GRACE: Duration = Duration::from_millis(1200);

struct Heard {
    topic: Topic,
    began: Mark,
    at: Instant,
    batch: Rc<Batch>,
}

pub struct Ears {
    traffic: Rc<Traffic>,
    topics: &'static [Topic],
    witness: RefCell<Witness>,
    heard: RefCell<Vec<Heard>>,
    heard_up_to: Cell<Mark>,
    /// The topics that this Outlook has been seen to use.
    in_use: RefCell<Vec<Topic>>,
    /// Start-up counts only while our own page loads. At other times it is another tab's.
    pub is_loading: Cell<bool>,
}

pub fn expired() -> Error {
    Error::new(Code::SessionInvalid, "the sign-in has expired. Run `outlook auth`").with_remedy(Remedy::Renew)
}

pub fn no_mailbox() -> Error {
    Error::failed(
        "this account has no mailbox on this host. If your company runs its own Outlook, set OUTLOOK_BASE_URL to its address",
    )
}

fn retry_after(exchange: &Exchange) -> Duration {
    let header = exchange.answer.retry_after.as_deref().unwrap_or_default().trim();
    let until_date = || {
        jiff::fmt::rfc2822::DateTimeParser::new()
            .parse_timestamp(header)
            .ok()
            .map(|at| (at.as_second() - Timestamp::now().as_second()).max(0).unsigned_abs())
    };
    Duration::from_secs(header.parse().ok().or_else(until_date).unwrap_or(2).clamp(1, 86_400))
}

impl Ears {
    pub fn new(traffic: Rc<Traffic>, topics: &'static [Topic]) -> Rc<Self> {
        let heard_up_to = Cell::new(traffic.mark());
        Rc::new(Self {
            traffic,
            topics,
            witness: RefCell::default(),
            heard: RefCell::default(),
            heard_up_to,
            in_use: RefCell::default(),
            is_loading: Cell::new(false),
        })
    }

    /// Drops what earlier commands heard of mail, events and chats.
    pub fn start_afresh(&self) {
        self.heard_up_to.set(self.traffic.mark());
        self.heard.borrow_mut().clear();
        self.witness.borrow_mut().forget_items();
    }

    pub fn listen(&self) {
        for exchange in self.traffic.ended_since(self.heard_up_to.replace(self.traffic.mark())) {
            let is_ours =
                self.topics.contains(&exchange.topic) || (exchange.topic == Topic::Startup && self.is_loading.get());
            if self.topics.contains(&exchange.topic) && !self.uses(&[exchange.topic]) {
                self.in_use.borrow_mut().push(exchange.topic);
            }
            if let Some(body) = exchange.answer.body.as_ref().filter(|_| is_ours) {
                let batch = Rc::new(self.witness.borrow_mut().absorb(body));
                self.heard.borrow_mut().push(Heard {
                    topic: exchange.topic,
                    began: exchange.began,
                    at: exchange.at,
                    batch,
                });
            }
        }
    }

    pub fn witness(&self) -> Ref<'_, Witness> {
        self.witness.borrow()
    }

    pub fn mark(&self) -> Mark {
        self.traffic.mark()
    }

    /// What the requests made since `mark` have listed, leaving out the answers that could not be understood.
    pub fn batches(&self, mark: Mark, topics: &[Topic]) -> Vec<Rc<Batch>> {
        let is_wanted = |heard: &&Heard| {
            heard.began > mark
                && topics.contains(&heard.topic)
                && (!heard.batch.ids.is_empty() || heard.batch.is_surely_empty())
        };
        self.heard.borrow().iter().filter(is_wanted).map(|heard| heard.batch.clone()).collect()
    }

    /// Exchange's code for why the latest request on a topic failed.
    pub fn failure(&self, mark: Mark, topic: Topic) -> Option<(String, Duration)> {
        let heard = self.heard.borrow();
        let latest = heard.iter().rfind(|heard| heard.began > mark && heard.topic == topic)?;
        Some((latest.batch.failure.clone().filter(|_| latest.batch.ids.is_empty())?, latest.at.elapsed()))
    }

    /// Once data is known to come on one of these topics, other requests are only chatter.
    pub fn uses(&self, topics: &[Topic]) -> bool {
        self.in_use.borrow().iter().any(|topic| topics.contains(topic))
    }

    /// The topics that carry an app's data. Where none of them is in use, any request may be the one that matters.
    fn effective(&self, mark: Mark, topics: &[Topic]) -> Vec<Topic> {
        let is_in_use = self.uses(topics)
            || self.traffic.is_waiting(mark, topics)
            || topics.iter().any(|topic| self.traffic.latest(mark, *topic).is_some());
        if is_in_use { topics.to_vec() } else { vec![Topic::Other] }
    }

    pub fn follows_any_request(&self, mark: Mark, topics: &[Topic]) -> bool {
        self.in_use.borrow().is_empty()
            && self.witness().zone.is_none()
            && self.effective(mark, topics) == [Topic::Other]
    }

    pub fn is_waiting(&self, mark: Mark, topics: &[Topic]) -> bool {
        self.traffic.is_waiting(mark, &self.effective(mark, topics))
    }

    /// The end of the latest request since `mark`, if it succeeded.
    pub fn answered(&self, mark: Mark, topics: &[Topic]) -> Option<Mark> {
        let latest = self
            .effective(mark, topics)
            .into_iter()
            .filter_map(|topic| self.traffic.latest(mark, topic))
            .max_by_key(|exchange| exchange.ended);
        latest.filter(|exchange| exchange.succeeded()).map(|exchange| exchange.ended)
    }

    pub fn has_failed(&self, mark: Mark, topics: &[Topic]) -> bool {
        topics.iter().any(|topic| {
            self.traffic.latest(mark, *topic).is_some_and(|exchange| !exchange.succeeded())
                || self.failure(mark, *topic).is_some()
        })
    }

    /// Fails if the latest request on one of the topics did, and the page is not trying again.
    pub fn check(&self, mark: Mark, topics: &[Topic]) -> Result<()> {
        for topic in topics.iter().copied().filter(|topic| !self.traffic.is_waiting(mark, &[*topic])) {
            let Some(exchange) = self.traffic.latest(mark, topic) else { continue };
            let said = [&exchange.answer.exception, &exchange.answer.body].into_iter().flatten();
            let (code, _) = self.failure(mark, topic).unzip();
            let failure = |what: String| {
                Error::failed(format!("Outlook {what} ({}). Try again later", exchange.path))
                    .with_remedy(Remedy::Refresh)
            };
            return Err(match exchange.answer.status {
                Some(500) if said.into_iter().any(|text| words::NO_MAILBOX.occur_in(text)) => no_mailbox(),
                Some(status @ (429 | 503)) => Error::failed(format!("Outlook is busy (HTTP {status})"))
                    .with_remedy(Remedy::Wait(retry_after(&exchange))),
                _ if exchange.at.elapsed() < RETRY_GRACE => continue,
                Some(401 | 440) => expired(),
                // Side requests fail all the time. A thread that does not exist is its reader's business.
                _ if topic == Topic::Other || (topic == Topic::Thread && code.is_some()) => continue,
                Some(400..=499) if matches!(topic, Topic::Thread | Topic::Document) => continue,
                Some(status @ 400..) => failure(format!("answered HTTP {status}")),
                None if topic != Topic::Document => failure("could not be reached".into()),
                _ => match code {
                    Some(code) if topic != Topic::Startup => failure(format!("answered {code}")),
                    _ => continue,
                },
            });
        }
        Ok(())
    }

    pub fn clock(&self, job: &Job) -> Clock {
        let witness = self.witness();
        let zone = job.call.time_zone.as_deref().and_then(zone_named).or(witness.zone.clone());
        Clock {
            is_assumed: zone.is_none(),
            zone: zone.unwrap_or_else(TimeZone::system),
            order: job.call.date_order.or(witness.date_order),
            now: Some(Timestamp::now()),
        }
    }
}
