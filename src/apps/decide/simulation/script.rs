//! Plays a fixed sequence of pages, whatever is done to them, for tests of single cases.

use std::fmt::Debug;

use super::{Dice, Page, USUAL, World};
use crate::{
    apps::decide::{Action, Call, Machine, Ms, Reply},
    browser::{Mark, RequestKind},
    page::responses::{Batch, Parameters, Records, SentId},
};

pub enum Event<V> {
    Show(V),
    Hear(Box<Call>),
}

pub struct Script<V> {
    view: V,
    world: World<Event<V>>,
    requests: u64,
}

/// A reply that lists an id for each letter.
pub fn batch(ids: &str) -> Batch {
    Batch {
        ids: ids.chars().map(|id| SentId::new(&id.to_string())).collect(),
        is_empty: ids.is_empty(),
        ..Batch::default()
    }
}

/// For what a machine borrows.
pub fn kept<T>(value: T) -> &'static mut T {
    Box::leak(Box::new(value))
}

fn ends_of(message: &str) -> String {
    let words: Vec<_> = message.split(' ').collect();
    if words.len() <= 10 {
        message.into()
    } else {
        format!("{} … {}", words[..7].join(" "), words[words.len() - 3..].join(" "))
    }
}

struct Shown<V>(V);

impl<V: Clone> Page for Shown<V> {
    type View = V;
    type Event = Event<V>;

    fn view(&self) -> V {
        self.0.clone()
    }

    fn act(&mut self, _: Action, _: &mut World<Event<V>>) {}

    fn on(&mut self, event: Event<V>, world: &mut World<Event<V>>) -> Option<Batch> {
        match event {
            Event::Show(view) => self.0 = view,
            Event::Hear(call) => world.hear(*call),
        }
        None
    }
}

impl<V: Clone> Script<V> {
    pub fn showing(view: V) -> Self {
        Self { view, world: World::new(USUAL, Dice::new(vec![0])), requests: 0 }
    }

    pub fn then(mut self, at: Ms, view: V) -> Self {
        self.world.after(at, Event::Show(view));
        self
    }

    pub fn missing(mut self, misses: usize) -> Self {
        self.world.conditions.misses = misses;
        self
    }

    /// A request that leaves and ends at these times.
    fn exchange(
        mut self,
        (kind, path, parameters): (RequestKind, &str, Parameters),
        (from, until): (Ms, Ms),
        reply: Reply,
    ) -> Self {
        self.requests += 1;
        for (at, reply) in [(from, None), (until, Some(reply))] {
            let call =
                Call { kind, began: Mark(self.requests), path: path.into(), parameters: parameters.clone(), reply };
            self.world.after(at, Event::Hear(call.into()));
        }
        self
    }

    pub fn request(self, kind: RequestKind, path: &str, time: (Ms, Ms), reply: Reply) -> Self {
        self.exchange((kind, path, Parameters::default()), time, reply)
    }

    pub fn sent(self, kind: RequestKind, parameters: Parameters, time: (Ms, Ms), batch: Batch) -> Self {
        self.exchange(
            (kind, "/a", parameters),
            time,
            Reply { status: Some(200), batch: batch.into(), ..Reply::default() },
        )
    }

    pub fn knowing(mut self, keep: impl FnOnce(&mut Records)) -> Self {
        keep(&mut self.world.replies.records);
        self
    }

    pub fn answer(self, kind: RequestKind, time: (Ms, Ms), status: u16) -> Self {
        self.request(kind, "/a", time, Reply { status: Some(status), ..Reply::default() })
    }

    /// What the machine gives, or its error.
    pub fn story<M: Machine<View = V, Output: Debug>>(mut self, machine: M) -> String {
        let outcome = match self.world.run(&mut Shown(self.view), machine) {
            Ok(output) => format!("{output:?}"),
            Err(error) => format!("{:?} {:?} [{}]", error.code, error.symptom, ends_of(&error.message)),
        };
        let progress = self.world.progress.as_ref().map(|progress| format!(". {progress}")).unwrap_or_default();
        format!("{} {}{progress}", outcome.replace(" None [", " ["), self.world.account())
    }
}
