//! One run of triage: judges each thread, compares it with what is remembered, and sorts it into a section.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, HashMap, HashSet},
    sync::Arc,
};

use jiff::{Timestamp, tz::TimeZone};
use schemars::JsonSchema;
use serde::Serialize;

use super::{
    fold,
    input::Mail,
    judge::{Action, Class, Judge, Judgement, Party, Priority},
    redact::Redactor,
    settings::Scoring,
    state::{Memory, OpenLoop, State, fingerprint},
    topics::Category,
};
use crate::model::{DateOrder, Moment, Person, Row, Window, head, thread_ref};

/// A first run has no yesterday to compare with, so it lists only this much that needs no action.
const BASELINE_LIST: usize = 10;
const ASK_LIMIT: usize = 400;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    New,
    Updated,
    Resurfaced,
    Suppressed,
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
pub struct Item {
    #[serde(flatten)]
    pub row: Row,
    pub status: Status,
    #[serde(flatten)]
    pub judgement: Judgement,
    /// Since when it has waited on me.
    pub waiting_since: Option<Moment>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Digest {
    /// Whether this is a first run.
    pub baseline: bool,
    pub window: Window,
    /// The text of INBOX_DIGEST_NOTES.md.
    pub notes: Option<String>,
    pub needs_attention: Vec<Arc<Item>>,
    pub worth_a_look: Vec<Arc<Item>>,
    pub routine: Vec<Arc<Item>>,
    /// What earlier runs reported, and still waits on me.
    pub open_loops: Vec<Arc<Item>>,
    /// How many threads were left out, by category.
    pub skipped: BTreeMap<String, usize>,
    /// With `--all`: every thread.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub items: Option<Vec<Arc<Item>>>,
}

pub struct Run<'a> {
    pub scoring: &'a Scoring,
    pub owner: Person,
    pub zone: TimeZone,
    pub date_order: Option<DateOrder>,
    pub now: Timestamp,
    pub window: Window,
    /// Whether the user chose the window. All of it is then listed, even on a first run.
    pub is_chosen: bool,
    /// Whether the mail is from Outlook, and not from a file.
    pub is_live: bool,
}

/// The messages of one thread that a run has met.
struct Thread {
    newest: Mail,
    /// When I last wrote in it, and the newest message from anyone else if that is not `newest`.
    my_reply: Option<Option<Moment>>,
    earlier: Option<Mail>,
}

fn marker(mail: &Mail) -> i64 {
    let text = || mail.row.preview.as_deref().or(mail.body.as_deref()).unwrap_or_default();
    mail.row.received_at.map_or_else(|| -i64::from(fingerprint(text())), Moment::minute)
}

fn is_seen(mail: &Mail, memory: &Memory) -> bool {
    marker(mail) == memory.newest || (0..memory.newest).contains(&marker(mail))
}

fn into_threads(mut mails: Vec<Mail>, judge: &Judge<'_>) -> Vec<Thread> {
    // Within a minute, a reply of mine comes after what it answers.
    mails.sort_by_cached_key(|mail| (mail.row.received_at.map(|moment| moment.at), judge.is_mine(mail)));
    let mut places: HashMap<String, usize> = HashMap::with_capacity(mails.len());
    let mut threads: Vec<Thread> = Vec::with_capacity(mails.len());
    for mail in mails {
        let my_reply = judge.is_mine(&mail).then_some(mail.row.received_at);
        match places.get(&mail.row.id) {
            Some(place) => {
                let thread = &mut threads[*place];
                let before = std::mem::replace(&mut thread.newest, mail);
                thread.earlier = Some(before).filter(|before| my_reply.is_none() && !judge.is_mine(before));
                thread.my_reply = my_reply.or(thread.my_reply);
            }
            None => {
                places.insert(mail.row.id.clone(), threads.len());
                threads.push(Thread { newest: mail, my_reply, earlier: None });
            }
        }
    }
    threads
}

impl Run<'_> {
    /// The rows whose bodies are worth opening, the likeliest to matter first.
    pub fn candidates(&self, mails: &[Mail], state: &State) -> Vec<usize> {
        let judge = Judge::new(self, state);
        let mut seen = HashSet::new();
        let rank = |(at, mail): (usize, &Mail)| {
            let is_new = !mail.is_mine
                && seen.insert(mail.row.id.clone())
                && !state.threads.get(&mail.row.id).is_some_and(|memory| is_seen(mail, memory));
            let judgement = is_new.then(|| judge.judge(mail))?;
            let is_cut = mail.row.preview.as_ref().is_none_or(|preview| preview.ends_with('…'));
            let may_hide_more = is_cut && judgement.category == Category::Notification;
            (judgement.class != Class::Skip && (judgement.priority < Priority::P4 || may_hide_more))
                .then_some((judgement.priority, at))
        };
        let mut ranked: Vec<_> = mails.iter().enumerate().filter_map(rank).collect();
        ranked.sort();
        ranked.into_iter().map(|(_, at)| at).collect()
    }

    /// Judged and redacted, on all cores.
    fn judge_all(&self, mails: Vec<Mail>, state: &State) -> Vec<(Thread, Judgement)> {
        let judge = Judge::new(self, state);
        let redactor = Redactor::new(&self.scoring.triage.safety_rules);
        let mut threads = into_threads(mails, &judge);
        let one = |thread: &mut Thread| {
            let mut judgement = judge.judge(&thread.newest);
            // A "thanks" or an addition does not cancel the ask before it.
            if let Some(mut earlier) = thread.earlier.take().filter(|_| judgement.class != Class::Flag) {
                let mut before = judge.judge(&earlier);
                if before.waiting_on == Some(Party::Me) {
                    redact(&redactor, &mut earlier, &mut before);
                    judgement = before;
                }
            }
            redact(&redactor, &mut thread.newest, &mut judgement);
            judgement
        };
        let share = threads.len().div_ceil(std::thread::available_parallelism().map_or(1, usize::from)).max(256);
        let judgements: Vec<_> = std::thread::scope(|scope| {
            let workers: Vec<_> = threads
                .chunks_mut(share)
                .map(|chunk| scope.spawn(|| chunk.iter_mut().map(one).collect::<Vec<_>>()))
                .collect();
            workers
                .into_iter()
                .flat_map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        });
        threads.into_iter().zip(judgements).collect()
    }

    /// Moves `state` on to after this run.
    pub fn digest(&self, mails: Vec<Mail>, state: &mut State) -> Digest {
        let baseline = state.last_successful_run_at.is_none();
        let mut items = Vec::with_capacity(mails.len());
        for (thread, judgement) in self.judge_all(mails, state) {
            let is_trusted = !judgement.has("lookalike") && judgement.class != Class::Skip;
            if let Some(address) = thread.newest.row.from_address.as_deref().filter(|_| is_trusted) {
                state.known_senders.insert(fold(address), self.now.as_second());
            }
            let was_met = state.threads.contains_key(&thread.newest.row.id);
            let memory = state.threads.entry(thread.newest.row.id.clone()).or_default();
            items.push(self.remember(thread, judgement, memory, was_met));
        }
        let met: HashSet<_> = items.iter().map(|item| item.row.id.as_str()).collect();
        let waiting: Vec<_> = state
            .threads
            .iter()
            .filter(|(id, _)| !met.contains(id.as_str()))
            .filter_map(|(id, memory)| from_memory(id, memory, self.is_live))
            .collect();
        items.extend(waiting);
        for item in &mut items {
            if let Some(memory) = state.threads.get_mut(&item.row.id) {
                self.resurface(item, memory);
            }
        }
        let mut items: Vec<_> = items.into_iter().map(Arc::new).collect();
        items.sort_by_cached_key(|item| {
            let due = item.judgement.deadline.as_ref().and_then(|deadline| deadline.at);
            (item.judgement.priority, due.is_none(), due, Reverse(item.row.received_at))
        });
        let digest = self.sections(items, baseline);
        (state.last_successful_run_at, state.last_scan_window) = (Some(self.now), Some(self.window));
        state.last_digest_summary = format!(
            "{} need attention, {} worth a look, {} open loops",
            digest.needs_attention.len(),
            digest.worth_a_look.len(),
            digest.open_loops.len()
        );
        digest
    }

    fn remember(&self, thread: Thread, mut judgement: Judgement, memory: &mut Memory, was_met: bool) -> Item {
        let mail = thread.newest;
        let is_seen = was_met && is_seen(&mail, memory);
        if thread.my_reply.is_some_and(|at| {
            memory.open_loop.as_ref().zip(at).is_none_or(|(open, at)| at.minute() >= open.since.minute())
        }) {
            memory.open_loop = None;
        }
        let ask = judgement.request;
        let sender = fingerprint(mail.row.from_address.as_deref().or(mail.row.from.as_deref()).unwrap_or_default());
        let is_new_deadline = judgement.deadline.as_ref().is_some_and(|new| {
            memory.deadline.as_ref().is_none_or(|old| old.at != new.at || (new.at.is_none() && old != new))
        });
        let changes = [
            // The same words ask anew once I have answered them.
            (
                "new_ask",
                ask.is_some_and(|ask| {
                    !memory.asks.contains(&ask)
                        || (memory.open_loop.is_none() && judgement.waiting_on == Some(Party::Me))
                }),
            ),
            ("deadline_changed", is_new_deadline),
            ("important_newcomer", judgement.has("sender:vip") && !memory.senders.contains(&sender)),
            (
                "now_flagged",
                judgement.class == Class::Flag && (!memory.was_flagged || judgement.category == Category::Suspicious),
            ),
            ("matches_rule", judgement.has("resurface_rule")),
        ];
        let changes: Vec<_> =
            changes.into_iter().filter(|(_, is_so)| *is_so).map(|(name, _)| name.to_owned()).collect();
        let status = match () {
            () if is_seen => Status::Suppressed,
            () if !memory.was_shown => Status::New,
            () if changes.is_empty() || judgement.class == Class::Skip => Status::Suppressed,
            () => {
                judgement.signals.extend(changes);
                Status::Updated
            }
        };
        memory.met = self.now.as_second();
        if !is_seen {
            memory.newest = marker(&mail);
            memory.was_shown |= judgement.class != Class::Skip;
            memory.was_flagged |= judgement.class == Class::Flag;
            for (kept, new) in
                [(&mut memory.asks, ask), (&mut memory.senders, Some(sender).filter(|_| judgement.has("sender:vip")))]
            {
                kept.extend(new.filter(|new| !kept.contains(new)));
                kept.drain(..kept.len().saturating_sub(8));
            }
            if is_new_deadline {
                memory.deadline = judgement.deadline.clone();
                memory.open_loop.iter_mut().for_each(|open| open.told_of_deadline = false);
            }
            if judgement.waiting_on == Some(Party::Me) && (memory.open_loop.is_none() || status == Status::Updated) {
                memory.open_loop = Some(Box::new(OpenLoop {
                    since: mail.row.received_at.unwrap_or(Moment::new(self.now, &self.zone)),
                    from: mail.row.from.clone(),
                    from_address: mail.row.from_address.clone(),
                    subject: mail.row.subject.clone(),
                    category: judgement.category,
                    priority: judgement.priority,
                    is_vip: judgement.has("sender:vip"),
                    told_of_deadline: false,
                    told_of_sla: false,
                }));
            }
        }
        if memory.open_loop.is_some() {
            judgement.waiting_on = Some(Party::Me);
            judgement.deadline = judgement.deadline.or_else(|| memory.deadline.clone());
        } else if is_seen && judgement.waiting_on == Some(Party::Me) {
            judgement.waiting_on = None;
        }
        Item { row: mail.row, status, judgement, waiting_since: memory.open_loop.as_ref().map(|open| open.since) }
    }

    /// A near deadline and a passed SLA each bring a thread back once.
    fn resurface(&self, item: &mut Item, memory: &mut Memory) {
        let (rules, now) = (&self.scoring.triage, self.now.as_second());
        let Some(open) = &mut memory.open_loop else { return };
        let due = memory.deadline.as_ref().and_then(|deadline| deadline.at);
        let is_near =
            due.is_some_and(|due| due.at.as_second() - now <= rules.resurface_rules.deadline_within.seconds());
        let is_late = now - open.since.at.as_second()
            >= if open.is_vip { &rules.reply_sla.vip } else { &rules.reply_sla.default }.seconds();
        let newly_near = is_near && !std::mem::replace(&mut open.told_of_deadline, true);
        let newly_late = is_late && !std::mem::replace(&mut open.told_of_sla, true);
        if item.status == Status::Suppressed && (newly_near || newly_late) {
            let judgement = &mut item.judgement;
            let (signal, why, priority) = match newly_near {
                true => ("deadline_near", "It still waits on you, and its deadline is near or past.", Priority::P1),
                false => ("sla_passed", "It has waited on you for longer than your reply SLA.", open.priority),
            };
            judgement.signals.push(signal.into());
            (item.status, judgement.class, judgement.priority, judgement.why) =
                (Status::Resurfaced, Class::Flag, priority, why.into());
            judgement.action.get_or_insert(Action::Reply);
        }
    }

    fn sections(&self, items: Vec<Arc<Item>>, baseline: bool) -> Digest {
        let [mut needs_attention, mut worth_a_look, mut routine, mut open_loops] = Default::default();
        let mut skipped = BTreeMap::new();
        for item in &items {
            let Judgement { class, priority, category, .. } = item.judgement;
            let section: Option<&mut Vec<_>> = match (item.status, class) {
                (Status::Suppressed, _) if item.waiting_since.is_some() => Some(&mut open_loops),
                (Status::Suppressed, _) => continue,
                (_, Class::Skip) if category == Category::Sent => continue,
                (_, Class::Skip) => None,
                (_, Class::Flag) => Some(&mut needs_attention),
                (_, Class::Brief) => Some(if priority == Priority::P3 { &mut worth_a_look } else { &mut routine })
                    .filter(|list| !baseline || self.is_chosen || list.len() < BASELINE_LIST),
            };
            match section {
                Some(section) => section.push(item.clone()),
                None => *skipped.entry(category).or_default() += 1,
            }
        }
        let skipped = skipped.into_iter().map(|(category, count)| (category.name(), count)).collect();
        Digest {
            baseline,
            window: self.window,
            notes: None,
            needs_attention,
            worth_a_look,
            routine,
            open_loops,
            skipped,
            items: Some(items),
        }
    }
}

/// The body goes no further than here, but it may be what announces a code.
fn redact(redactor: &Redactor, mail: &mut Mail, judgement: &mut Judgement) {
    let mut body = mail.body.take().map(|body| head(&body, 4_000).to_owned());
    let mut texts: Vec<_> = [&mut body, &mut judgement.ask].into_iter().flatten().collect();
    texts.extend(Some(&mut judgement.why).filter(|why| why.contains('"')));
    redactor.row(&mut mail.row, texts);
    // Cut only now, since half a secret might not be recognised.
    if let Some(ask) = judgement.ask.as_mut().filter(|ask| head(ask, ASK_LIMIT).len() < ask.len()) {
        *ask = format!("{}…", head(ask, ASK_LIMIT));
    }
    if mail.row.received_at.is_none() && mail.row.preview.is_none() {
        mail.body = body;
    }
}

fn from_memory(id: &str, memory: &Memory, is_live: bool) -> Option<Item> {
    let open = memory.open_loop.as_deref()?.clone();
    Some(Item {
        row: Row {
            id: id.to_owned(),
            short_name: is_live.then(|| thread_ref(id)),
            from: open.from,
            from_address: open.from_address,
            subject: open.subject,
            received_at: Some(open.since),
            ..Row::default()
        },
        status: Status::Suppressed,
        judgement: Judgement {
            class: Class::Flag,
            priority: open.priority,
            category: open.category,
            why: "It asked something of you, and you have not replied.".into(),
            signals: vec!["open_loop".into()],
            action: Some(Action::Reply),
            ask: None,
            deadline: memory.deadline.clone(),
            waiting_on: Some(Party::Me),
            request: None,
        },
        waiting_since: Some(open.since),
    })
}
