//! Carries commands to the browser over Chrome's DevTools protocol (CDP), and brings back answers and events.
//!
//! No CDP library is used. chromiumoxide's connection needs a TCP port, stalls service workers, ignores certificate errors
//! and drops any event that does not fit its types, which for the guard would be a hung request. Its types alone take
//! longer to compile than the 30 commands that we send are worth.

use std::{
    cell::{Cell, RefCell},
    collections::{HashMap, HashSet},
    rc::Rc,
    time::Duration,
};

use serde_json::{Value, json};
use tokio::sync::{mpsc, oneshot};

use crate::{
    error::{Error, Remedy, Result},
    model::parse_json,
};

/// Whole messages to and from the browser, whatever carries them.
pub struct Transport {
    pub outgoing: mpsc::UnboundedSender<String>,
    pub incoming: mpsc::UnboundedReceiver<String>,
}

pub struct Event {
    pub method: String,
    pub session: Option<String>,
    pub params: Value,
}

struct Waiter {
    session: Option<String>,
    reply: oneshot::Sender<Result<Value>>,
}

pub struct Connection {
    outgoing: mpsc::UnboundedSender<String>,
    next_id: Cell<u64>,
    waiters: RefCell<HashMap<u64, Waiter>>,
    live_sessions: RefCell<HashSet<String>>,
    closed: Cell<bool>,
}

/// A browser that takes this long over one command is stuck.
const STUCK: Duration = Duration::from_secs(180);

pub fn lost(what: &str) -> Error {
    Error::failed(format!("the {what} closed unexpectedly. Try again")).with_remedy(Remedy::Restart)
}

impl Connection {
    pub fn start(transport: Transport) -> (Rc<Self>, mpsc::UnboundedReceiver<Event>) {
        let Transport { outgoing, mut incoming } = transport;
        let connection = Rc::new(Self {
            outgoing,
            next_id: Cell::new(0),
            waiters: RefCell::default(),
            live_sessions: RefCell::default(),
            closed: Cell::new(false),
        });
        let (events, receiver) = mpsc::unbounded_channel();
        let reader = connection.clone();
        tokio::task::spawn_local(async move {
            while let Some(text) = incoming.recv().await {
                match parse_json(&text) {
                    Some(message) => reader.dispatch(message, &events),
                    None => tracing::debug!("the browser sent {} bytes that are not JSON", text.len()),
                }
            }
            reader.closed.set(true);
            reader.waiters.borrow_mut().clear();
        });
        (connection, receiver)
    }

    fn dispatch(&self, mut message: Value, events: &mpsc::UnboundedSender<Event>) {
        let text = |value: &Value| value.as_str().map(str::to_owned);
        if let Some(id) = message["id"].as_u64() {
            if let Some(waiter) = self.waiters.borrow_mut().remove(&id) {
                let _ = waiter.reply.send(match text(&message["error"]["message"]) {
                    Some(problem) => Err(Error::failed(format!("the browser refused a command: {problem}"))),
                    None => Ok(message["result"].take()),
                });
            }
            return;
        }
        let Some(method) = text(&message["method"]) else { return };
        let event = Event { method, session: text(&message["sessionId"]), params: message["params"].take() };
        match event.method.as_str() {
            "Target.attachedToTarget" => self.live_sessions.borrow_mut().extend(text(&event.params["sessionId"])),
            "Target.detachedFromTarget" => self.end_session(event.params["sessionId"].as_str()),
            "Inspector.targetCrashed" => {
                tracing::debug!("a tab crashed");
                self.end_session(event.session.as_deref());
            }
            _ => {}
        }
        let _ = events.send(event);
    }

    fn end_session(&self, session: Option<&str>) {
        if let Some(session) = session {
            self.live_sessions.borrow_mut().remove(session);
            self.waiters.borrow_mut().retain(|_, waiter| waiter.session.as_deref() != Some(session));
        }
    }

    /// Whether the browser, or one of its tabs, can still be reached.
    pub fn is_alive(&self, session: Option<&str>) -> bool {
        !self.closed.get() && session.is_none_or(|session| self.live_sessions.borrow().contains(session))
    }

    /// Sends a command now. Its answer is left as JSON, so that a newer browser's extra values cannot spoil it.
    pub fn send(
        &self,
        session: Option<&str>,
        method: &str,
        params: Value,
    ) -> impl Future<Output = Result<Value>> + use<'_> {
        let id = self.next_id.replace(self.next_id.get() + 1);
        let (reply, answer) = oneshot::channel();
        let mut message = json!({"id": id, "method": method, "params": params});
        if let Some(session) = session {
            message["sessionId"] = session.into();
        }
        if self.is_alive(session) && self.outgoing.send(message.to_string()).is_ok() {
            self.waiters.borrow_mut().insert(id, Waiter { session: session.map(str::to_owned), reply });
        }
        async move {
            match tokio::time::timeout(STUCK, answer).await {
                Ok(Ok(answer)) => answer,
                Ok(Err(_)) => Err(lost(if self.closed.get() { "browser" } else { "browser tab" })),
                Err(_) => Err(Error::failed("the browser stopped answering").with_remedy(Remedy::Restart)),
            }
        }
    }

    /// Sends a command whose answer does not matter.
    pub fn post(&self, session: Option<&str>, method: &str, params: Value) {
        drop(self.send(session, method, params));
    }
}
