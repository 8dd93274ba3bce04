//! Parses the responses that one app's pages receive, and keeps what they say for the state machines.

use std::{
    cell::{Cell, Ref, RefCell},
    rc::Rc,
    time::Duration,
};

use jiff::{Timestamp, tz::TimeZone};

use super::{
    Job,
    decide::{Call, Ms, Pace, Replies, Reply},
};
use crate::{
    browser::{Asked, Exchange, Mark, RequestKind, Traffic},
    model::zone_named,
    page::{
        dates::Clock,
        responses::{Account, Content, Parameters},
    },
};

pub struct Listener {
    traffic: Rc<Traffic>,
    /// The kinds of data that the app asks for.
    kinds: &'static [RequestKind],
    replies: RefCell<Replies>,
    heard_up_to: Cell<Mark>,
    pub(super) pace: RefCell<Pace>,
}

fn retry_after(header: &str) -> Option<Duration> {
    let until_date = || {
        let at = jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(header).ok()?;
        Some((at.as_second() - Timestamp::now().as_second()).max(0).unsigned_abs())
    };
    Some(Duration::from_secs(header.trim().parse().ok().or_else(until_date)?.clamp(1, 86_400)))
}

fn open_call(asked: &Asked, account: &Account) -> Call {
    let mut parameters = asked.payload.as_deref().map(Parameters::read).unwrap_or_default();
    parameters.resolve(account);
    Call { kind: asked.kind, began: asked.began, path: asked.path.clone(), parameters, reply: None }
}

pub fn content_of(kind: RequestKind) -> Content {
    match kind {
        RequestKind::Calendar | RequestKind::Event => Content::Events,
        RequestKind::Thread => Content::Threads,
        RequestKind::Suggestions => Content::Contacts,
        RequestKind::Schedule => Content::Schedules,
        _ => Content::Rows,
    }
}

impl Listener {
    pub fn new(traffic: Rc<Traffic>, kinds: &'static [RequestKind]) -> Rc<Self> {
        let heard_up_to = Cell::new(traffic.mark());
        Rc::new(Self { traffic, kinds, replies: RefCell::default(), heard_up_to, pace: RefCell::default() })
    }

    /// `loaded_frame` is our tab's, if no other has been loaded since. A hidden frame's documents are never ours.
    pub(super) fn listen(&self, now: Ms, loaded_frame: Option<&str>) {
        let is_ours = |asked: &Asked| match asked.kind {
            RequestKind::StartUp => loaded_frame.is_some(),
            RequestKind::Document => loaded_frame == Some(&asked.frame),
            kind => !kind.is_data() || self.kinds.contains(&kind),
        };
        let (ended, open) = self.traffic.news(self.heard_up_to.get());
        self.heard_up_to.set(self.traffic.mark());
        let replies = &mut *self.replies.borrow_mut();
        for exchange in ended.iter().filter(|exchange| is_ours(&exchange.asked)) {
            let call = self.answered_call(exchange, replies, now);
            replies.note(call);
        }
        replies.keep_open(|began| open.iter().any(|asked| asked.began == began));
        for asked in &open {
            if is_ours(asked) && !replies.has(asked.began) {
                replies.note(open_call(asked, &replies.records.account));
            }
        }
        replies.mark = self.heard_up_to.get();
    }

    fn answered_call(&self, exchange: &Exchange, replies: &mut Replies, now: Ms) -> Call {
        exchange.is_taken.set(true);
        let (mut call, answer) = (open_call(&exchange.asked, &replies.records.account), &exchange.answer);
        let content = match call.kind {
            RequestKind::StartUp if self.kinds.contains(&RequestKind::Calendar) => Content::EventsAtStartUp,
            kind => content_of(kind),
        };
        let batch =
            answer.body.as_ref().map(|body| replies.records.absorb(body, content, &call.parameters, call.began.0));
        // Start-up names no folder. Its rows are of the one in its reply, or else the Inbox's.
        if let Some(batch) = batch.as_ref().filter(|_| call.kind == RequestKind::StartUp && content == Content::Rows) {
            let inbox = || Some(replies.records.account.built_in("inbox")?.id.clone());
            call.parameters.folder = batch.folder.clone().or_else(inbox);
        }
        let reply = Reply {
            at: now,
            status: answer.status,
            was_given_up: answer.was_given_up,
            retry_after: answer.retry_after.as_deref().and_then(retry_after),
            exception: answer.exception.clone(),
            batch: Rc::new(batch.unwrap_or_default()),
        };
        Call { reply: Some(reply), ..call }
    }

    /// Whether the app is a part of Outlook, which begins with a start-up request.
    pub(super) fn expects_start_up(&self) -> bool {
        self.kinds.iter().any(|kind| matches!(kind, RequestKind::List | RequestKind::Calendar))
    }

    pub fn replies(&self) -> Ref<'_, Replies> {
        self.replies.borrow()
    }

    /// For a page that is about to be loaded again.
    pub fn forget_items(&self) {
        self.heard_up_to.set(self.traffic.mark());
        self.replies.borrow_mut().records.forget_items();
    }

    pub fn mark(&self) -> Mark {
        self.traffic.mark()
    }

    pub fn clock(&self, job: &Job) -> Clock {
        let account = &self.replies().records.account;
        let zone = job.call.time_zone.as_deref().and_then(zone_named).or(account.zone.clone());
        Clock {
            is_assumed: zone.is_none(),
            zone: zone.unwrap_or_else(TimeZone::system),
            order: job.call.date_order.or(account.date_order),
            now: Some(job.began),
        }
    }
}
