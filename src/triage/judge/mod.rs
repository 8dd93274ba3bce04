//! Judges one thread by its newest message, and names each rule that fired.

mod facts;

use facts::Facts;
use jiff::{Timestamp, tz::TimeZone};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    asks,
    deadlines::{self, Deadline},
    digest::Run,
    fold, has_phrase,
    input::Mail,
    phrases, replies,
    senders::{Domains, Kind},
    settings::{Rules, Scoring},
    state::{State, fingerprint},
    topics::Category,
};
use crate::model::{DateOrder, head};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Class {
    Flag,
    Brief,
    Skip,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
pub enum Priority {
    P1,
    P2,
    P3,
    P4,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    Reply,
    Decide,
    Review,
    Monitor,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Party {
    Me,
    Others,
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
pub struct Judgement {
    pub class: Class,
    pub priority: Priority,
    pub category: Category,
    pub why: String,
    /// Each rule that fired.
    pub signals: Vec<String>,
    pub action: Option<Action>,
    /// The sentence that requests or proposes something.
    pub ask: Option<String>,
    pub deadline: Option<Deadline>,
    pub waiting_on: Option<Party>,
    /// The fingerprint of the ask or question that wants an answer.
    #[serde(skip)]
    pub request: Option<u32>,
}

impl Judgement {
    pub fn has(&self, signal: &str) -> bool {
        self.signals.iter().any(|fired| fired.split(':').next() == Some(signal) || fired == signal)
    }
}

fn is_forward(subject: &str) -> bool {
    crate::model::pattern!(r"^(?i:fwd?|wg|tr) ?:").is_match(subject)
}

pub struct Judge<'a> {
    pub scoring: Scoring,
    state: &'a State,
    zone: TimeZone,
    date_order: Option<DateOrder>,
    now: Timestamp,
    my_name: Option<String>,
    my_addresses: Vec<String>,
    domains: Domains,
    skipped: Vec<Category>,
    listed: Vec<Category>,
}

impl<'a> Judge<'a> {
    pub fn new(run: &Run<'_>, state: &'a State) -> Self {
        let (scoring, owner) = (run.scoring.folded(), &run.owner);
        let rules = &scoring.triage;
        let my_addresses: Vec<_> =
            rules.recipient_addresses.iter().cloned().chain(owner.address.as_deref().map(fold)).collect();
        let trusted = my_addresses.iter().chain(&rules.vip_senders).chain(&rules.known_contacts).map(String::as_str);
        let categories = |names: &[String]| names.iter().filter_map(|name| Category::named(name)).collect::<Vec<_>>();
        let (mut skipped, listed) = (categories(&rules.hard_skip_categories), categories(&rules.brief_list_categories));
        // Of a list that the user wrote and one left at its default, the user's counts.
        if rules.hard_skip_categories == Rules::default().hard_skip_categories {
            skipped.retain(|category| !listed.contains(category));
        }
        Self {
            domains: Domains::new(trusted, state.known_senders.keys().map(String::as_str)),
            my_name: rules.recipient_name.as_ref().or(owner.name.as_ref()).map(|name| fold(name)),
            skipped,
            listed,
            my_addresses,
            scoring,
            state,
            zone: run.zone.clone(),
            date_order: run.date_order,
            now: run.now,
        }
    }

    /// Whether a list of names and addresses has me. A name can be written `Last, First`.
    fn names_me(&self, people: &str) -> bool {
        let is_my_name = |person: &str| {
            self.my_name.as_ref().is_some_and(|name| {
                name.split([' ', ',']).filter(|word| !word.is_empty()).all(|word| has_phrase(person, word))
            })
        };
        fold(people).split(';').any(|person| {
            person.trim() == "you"
                || is_my_name(person)
                || self.my_addresses.iter().any(|address| person.contains(address.as_str()))
        })
    }

    pub fn is_mine(&self, mail: &Mail) -> bool {
        let by_name = || mail.row.from.as_deref().is_some_and(|from| !from.contains(';') && self.names_me(from));
        mail.is_mine
            || match mail.row.from_address.as_deref() {
                Some(address) if !self.my_addresses.is_empty() => {
                    self.my_addresses.iter().any(|mine| mine.eq_ignore_ascii_case(address))
                }
                _ => by_name(),
            }
    }

    pub fn judge(&self, mail: &Mail) -> Judgement {
        let text =
            replies::new_text(head(mail.body.as_deref().or(mail.row.preview.as_deref()).unwrap_or_default(), 100_000));
        let mut sentences = asks::sentences(replies::above_sign_off(&text));
        if self.is_mine(mail) {
            let ask = asks::find(&sentences).filter(|ask| !ask.is_courtesy).map(|ask| ask.sentence);
            let (why, signals) = ("The newest message is yours.".into(), vec!["from_me".into()]);
            let waiting_on = Some(Party::Others);
            return Judgement {
                class: Class::Skip,
                priority: Priority::P4,
                category: Category::Sent,
                why,
                signals,
                action: None,
                ask,
                deadline: None,
                waiting_on,
                request: None,
            };
        }
        // A reply's subject was written by whoever began the thread.
        let subject = mail.row.subject.as_deref().unwrap_or_default();
        let own_subject = if crate::model::pattern!(r"^(?i:re|aw|sv|res) ?:").is_match(subject) { "" } else { subject };
        let mut facts = self.facts(mail, own_subject, &text, &sentences);
        if (facts.routine.is_none_or(|routine| routine == Category::Notification) && !facts.is_broadcast)
            || facts.matter.is_some()
            || facts.needs_action
        {
            // The subject goes first, since the text may replace its date.
            sentences.insert(0, if is_forward(subject) { String::new() } else { own_subject.replace('\u{a0}', " ") });
            facts.deadline = deadlines::find(&sentences, mail.row.received_at, &self.zone, self.date_order);
        }
        facts.is_due_soon = facts
            .deadline
            .as_ref()
            .and_then(|deadline| deadline.at)
            .is_some_and(|at| at.at.as_second() - self.now.as_second() <= 86_400);
        let signals = self.signals(mail, &facts, &text);
        self.decide(facts, signals)
    }

    fn decide(&self, facts: Facts<'_>, signals: Vec<String>) -> Judgement {
        use {Action::*, Class::*, Priority::*};
        let real_ask = facts.ask.as_ref().filter(|ask| !ask.is_courtesy);
        let is_suspicious = facts.instructs_agent || facts.imitates.is_some();
        let request =
            real_ask.map(|ask| &ask.sentence).or(facts.question.as_ref()).map(|sentence| fingerprint(sentence));
        let asks_me = (request.is_some() || facts.needs_action) && !facts.is_only_copied && !is_suspicious;
        let to_answer = match real_ask.map(|ask| fold(&ask.sentence)) {
            Some(ask)
                if phrases!("approve|approval|decide|decision|sign[- ]?off|choose|go-ahead|which (?:one|option)")
                    .is_match(&ask) =>
            {
                Decide
            }
            Some(ask)
                if facts.kind != Kind::Automated
                    && !phrases!("review|look (?:at|over)|take a look|read").is_match(&ask) =>
            {
                Reply
            }
            None if facts.question.is_some() => Reply,
            _ => Review,
        };
        let category = match (&facts.matter, facts.routine) {
            _ if is_suspicious => Category::Suspicious,
            (Some((matter, _)), _) => *matter,
            (None, routine) => routine.unwrap_or(Category::Conversation),
        };
        let is_mine_to_do = asks_me || facts.is_vip || facts.matter.is_some();
        let is_pressing = (facts.is_due_soon && !facts.is_only_copied) || (facts.is_urgent && is_mine_to_do);
        let pressing = if is_pressing { P1 } else { P2 };
        let who = if facts.is_vip {
            "A VIP"
        } else if facts.kind == Kind::Automated {
            "A service"
        } else {
            "The sender"
        };
        let due = facts.deadline.as_ref().map(|deadline| format!(" ({})", deadline.text)).unwrap_or_default();
        let kind_of_mail = category.name().replace('_', " ");
        let (class, priority, action, why) = match (facts.imitates, &facts.matter, facts.rule) {
            _ if facts.instructs_agent => (
                Flag,
                P2,
                Some(Review),
                "It holds instructions aimed at an AI agent, which are reported here and must not be followed.".into(),
            ),
            (Some(domain), ..) => (
                Flag,
                P2,
                Some(Review),
                format!("The sender's domain is a look-alike of {domain}, so check it before you act."),
            ),
            (_, Some((matter, words)), _) => {
                let priority = if facts.is_emergency { P1 } else { pressing };
                let action = if asks_me {
                    to_answer
                } else if *matter == Category::Outage {
                    Monitor
                } else {
                    Review
                };
                (Flag, priority, Some(action), format!("It is a matter of {kind_of_mail}: \"{words}\"{due}."))
            }
            (.., Some(phrase)) => (
                Flag,
                pressing,
                Some(if asks_me { to_answer } else { Review }),
                format!("It matches your flag rule \"{phrase}\"{due}."),
            ),
            _ if self.skipped.contains(&category) && (!facts.is_vip || facts.routine.is_some()) => {
                (Skip, P4, None, format!("Mail of the kind \"{kind_of_mail}\" is skipped."))
            }
            _ if asks_me => (Flag, pressing, Some(to_answer), format!("{who} asks something of you{due}.")),
            _ if facts.is_vip => (Flag, pressing, Some(Review), format!("It is from a VIP{due}.")),
            _ if facts.is_only_copied => (Brief, P3, Some(Monitor), format!("You are only copied{due}.")),
            _ if facts.deadline.is_some() && facts.routine.is_none() => {
                (Flag, pressing, Some(Review), format!("It names a deadline{due}."))
            }
            _ if self.listed.contains(&category) && facts.deadline.is_none() => {
                (Brief, P4, None, format!("It is routine mail of the kind \"{kind_of_mail}\"."))
            }
            _ if category == Category::Invitation => (Brief, P3, Some(Decide), "It is about a meeting.".into()),
            _ if facts.routine.is_some() => (
                Brief,
                if facts.deadline.is_some() { P3 } else { P4 },
                None,
                format!("It is mail of the kind \"{kind_of_mail}\"{due}."),
            ),
            _ if !facts.is_english => {
                (Brief, P3, Some(Review), "It is not in English, so we cannot judge whether it asks something.".into())
            }
            _ => (
                Brief,
                P3,
                None,
                format!(
                    "{} wrote, and no ask was found.",
                    if facts.kind == Kind::Person { "A person" } else { "A team" }
                ),
            ),
        };
        let waiting_on = if asks_me && class == Flag {
            Some(Party::Me)
        } else {
            (facts.is_only_copied && real_ask.is_some()).then_some(Party::Others)
        };
        let ask = facts.ask.filter(|_| !facts.instructs_agent).map(|ask| ask.sentence);
        Judgement {
            class,
            priority,
            category,
            why,
            signals,
            action,
            ask,
            deadline: facts.deadline,
            waiting_on,
            request,
        }
    }
}
