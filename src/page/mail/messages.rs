//! Turns the parts of the reading pane into messages, oldest first.

use super::{Doubts, Pane, pane::Part};
use crate::{
    model::{Message, Person},
    page::{
        dates::{Clock, Stamp},
        witness::MailFact,
    },
};

/// The messages that are open, each with the index of its part.
/// `senders` are those whose addresses are known from elsewhere: colleagues appear here by name alone.
pub fn read_messages(
    pane: &Pane,
    id: Option<&str>,
    clock: &Clock,
    facts: &[MailFact],
    senders: &[Person],
    doubts: &mut Doubts,
) -> Vec<(usize, Message)> {
    let stamps: Vec<_> = pane.parts.iter().map(|part| part.date.as_deref().and_then(Stamp::parse)).collect();
    let order = clock.order.or_else(|| stamps.iter().flatten().find_map(Stamp::proven_order));
    let clock = &Clock { order, ..clock.clone() };
    let others_have_controls = pane.parts.iter().any(|part| !part.is_stub && !part.lacks_controls);
    let mut messages = Vec::new();
    for (index, (part, stamp)) in pane.parts.iter().zip(&stamps).enumerate().filter(|(_, (part, _))| !part.is_stub) {
        let fits = |fact: &&MailFact| {
            let is_same_sender = part.from.short().is_none_or(|name| {
                fact.sender.short().is_none_or(|other| other == name) || part.from.address == fact.sender.address
            });
            let is_same_time = stamp
                .as_ref()
                .zip(fact.received_at)
                .map_or(pane.parts.len() == 1, |(stamp, at)| stamp.could_be(at, clock));
            is_same_sender && is_same_time && !fact.is_conversation
        };
        let fitting: Vec<_> = facts.iter().filter(fits).collect();
        // Two from one sender in one minute cannot be told apart.
        let fact = fitting.first().copied().filter(|_| fitting.len() == 1);
        let known = fitting
            .iter()
            .map(|fact| &fact.sender)
            .chain(senders)
            .find(|known| known.name.is_some() && known.name == part.from.name);
        let from =
            Person { address: part.from.address.clone().or_else(|| known?.address.clone()), ..part.from.clone() };
        let is_draft = fact
            .and_then(|fact| fact.is_draft)
            .unwrap_or(part.has_draft_mark || (part.lacks_controls && others_have_controls));
        let mut message = message(part, fact, doubts);
        message.received_at = if is_draft && stamp.is_none() { None } else { doubts.time(stamp.as_ref(), fact, clock) };
        messages.push((
            index,
            Message {
                id: id.map(str::to_owned),
                subject: pane.subject.clone(),
                from: from.full(),
                is_draft,
                ..message
            },
        ));
    }
    // The order is a setting, and the page shows no seconds.
    let times: Vec<_> = stamps.iter().flatten().filter_map(|stamp| stamp.wall_clock(order)).collect();
    if times.first() > times.last() {
        messages.reverse();
    }
    if messages.iter().all(|(_, message)| message.received_at.is_some() || message.is_draft) {
        messages.sort_by_key(|(_, message)| (message.received_at.is_none(), message.received_at));
    }
    messages
}

fn message(part: &Part, fact: Option<&MailFact>, doubts: &mut Doubts) -> Message {
    let join = |shown: &Vec<String>, witnessed: Option<&Vec<String>>| {
        let names = witnessed.filter(|witnessed| witnessed.len() > shown.len()).unwrap_or(shown);
        (!names.is_empty()).then(|| names.join("; "))
    };
    let mut notices = part.notices.clone();
    if part.hides_recipients && fact.is_none_or(|fact| fact.to.len() + fact.cc.len() <= part.to.len() + part.cc.len()) {
        notices.push("Outlook shows only some of the recipients.".into());
    }
    if part.body.is_none() {
        doubts.unknown_fields.insert("body_text");
    }
    Message {
        to: join(&part.to, fact.map(|fact| &fact.to)),
        cc: join(&part.cc, fact.map(|fact| &fact.cc)),
        date: part.date.clone(),
        body_text: part.body.as_ref().map(|body| body.text.clone()),
        truncated: part.body.as_ref().is_some_and(|body| body.truncated),
        links: part.body.as_ref().map(|body| body.links.clone()).unwrap_or_default(),
        has_attachments: !part.cards.is_empty(),
        attachment_names: part.cards.iter().map(|card| card.attachment.name.clone()).collect(),
        notices,
        ..Message::default()
    }
}
