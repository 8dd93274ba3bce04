//! Turns the parts of the reading pane into messages, oldest first, by joining each with the server's record of it.

use std::{borrow::Cow, rc::Rc};

use super::{Pane, Part};
use crate::{
    dates::{Clock, Stamp},
    join::{Findings, Shown},
    model::{Attachment, Message, Person, Recipient},
    responses::MailRecord,
    text::Prose,
};

pub struct MessageReader<'a> {
    pub id: Option<&'a str>,
    pub clock: &'a Clock,
    /// What the server sent of this thread.
    pub records: &'a [Rc<MailRecord>],
    /// Those whose addresses are known from elsewhere: colleagues appear in the pane by name alone.
    pub senders: &'a [Person],
    /// Whether a message that shows no attachment card surely has none. Cards are drawn after the body.
    pub cards_are_drawn: bool,
}

pub struct OpenMessage {
    /// Which part of the pane it is.
    pub part: usize,
    pub message: Message,
    /// `None` when neither the page nor the server has said.
    pub attachments: Option<Vec<Attachment>>,
}

/// The server's record of the message that a part shows.
pub fn record_of_part<'a>(
    pane: &Pane,
    part: &Part,
    records: &'a [Rc<MailRecord>],
    clock: &Clock,
) -> Option<&'a MailRecord> {
    let by_id = records.iter().find(|record| !part.key.is_empty() && record.item_id.as_ref() == Some(&part.key));
    let fits = |record: &&Rc<MailRecord>| {
        let is_same_sender = part.from.short().zip(record.sender.short()).is_none_or(|(shown, sent)| shown == sent)
            || (part.from.address.is_some() && part.from.address == record.sender.address);
        let is_same_time = match &part.stamp {
            Some(stamp) if record.received_at.is_some() => record.times().any(|at| stamp.could_be(at, clock)),
            _ => pane.parts.len() == 1,
        };
        is_same_sender && is_same_time
    };
    let mut fitting = records.iter().filter(fits);
    // Two from one sender in one minute cannot be told apart.
    by_id.or_else(|| fitting.next().filter(|_| fitting.next().is_none())).map(|record| &**record)
}

/// The body that the page shows, or the response's where that is out of our sight.
fn body<'a>(part: &'a Part, record: Option<&MailRecord>, findings: &mut Findings) -> Option<Cow<'a, Prose>> {
    let shown = part.body.as_ref()?;
    if !part.is_body_out_of_sight {
        return Some(Cow::Borrowed(shown));
    }
    let Some(sent) = record.and_then(|record| record.body.as_deref()).map(Prose::of_html) else {
        findings.has_unseen_text |= !shown.text.is_empty();
        return Some(Cow::Borrowed(shown)).filter(|shown| !shown.text.is_empty());
    };
    findings.has_body_from_response |= !sent.text.is_empty();
    Some(Cow::Owned(sent))
}

impl MessageReader<'_> {
    pub fn read(&self, pane: &Pane, findings: &mut Findings) -> Vec<OpenMessage> {
        let stamps = || pane.parts.iter().filter_map(|part| part.stamp.as_ref());
        let order = self.clock.order.or_else(|| stamps().find_map(Stamp::proven_order));
        let clock = &Clock { order, ..self.clock.clone() };
        let open = pane.parts.iter().enumerate().filter(|(_, part)| !part.is_stub);
        let mut messages: Vec<_> = open.map(|(at, _)| self.message(pane, at, clock, findings)).collect();
        // The order is a setting, and the page shows no seconds.
        let times: Vec<_> = stamps().filter_map(|stamp| stamp.wall_clock(order)).collect();
        if times.first() > times.last() {
            messages.reverse();
        }
        if messages.iter().all(|open| open.message.received_at.is_some() || open.message.is_draft) {
            messages.sort_by_key(|open| (open.message.received_at.is_none(), open.message.received_at));
        }
        messages
    }

    fn message(&self, pane: &Pane, at: usize, clock: &Clock, findings: &mut Findings) -> OpenMessage {
        let part = &pane.parts[at];
        let record = record_of_part(pane, part, self.records, clock);
        let others_have_controls = pane.parts.iter().any(|part| !part.is_stub && !part.lacks_controls);
        let looks_like_draft = part.has_draft_mark || (part.lacks_controls && others_have_controls);
        let is_draft = record.and_then(|record| record.is_draft).unwrap_or(looks_like_draft);
        let sent_at = record.and_then(|record| {
            let on_page = record.times().find(|at| part.stamp.as_ref().is_some_and(|stamp| stamp.could_be(*at, clock)));
            on_page.or(record.received_at)
        });
        let has_no_time = is_draft && part.stamp.is_none();
        let [to, cc] = [(&part.to, record.map(|record| &record.to)), (&part.cc, record.map(|record| &record.cc))]
            .map(|(shown, sent)| sent.filter(|sent| sent.len() >= shown.len()).unwrap_or(shown));
        let mut notices = part.notices.clone();
        let hides_some = part.hidden_recipients > (to.len() + cc.len()).saturating_sub(part.to.len() + part.cc.len());
        let recipients = [("to", to), ("cc", cc)].into_iter().flat_map(|(kind, people)| {
            people.iter().cloned().map(|Person { name, address }| Recipient { name, address, kind: kind.into() })
        });
        if hides_some {
            notices.push("Outlook shows only some of the recipients.".into());
        }
        let names = |people: &[Person]| {
            (!people.is_empty()).then(|| people.iter().filter_map(Person::short).collect::<Vec<_>>().join("; "))
        };
        let attachments = self.attachments(part, record, findings);
        let has_attachments = attachments.as_ref().map(|files| !files.is_empty());
        let body = body(part, record, findings);
        let body = findings.require("body_text", body.as_deref());
        let has_sent_recipients = record.is_some_and(|record| !record.to.is_empty() || !record.cc.is_empty());
        let is_placed =
            findings.require("recipients", (has_sent_recipients || !part.has_unplaced_people).then_some(()));
        let message = Message {
            id: self.id.map(str::to_owned),
            subject: pane.subject.clone(),
            from: self.sender(part, record, findings).full(),
            to: names(to),
            cc: names(cc),
            date: part.date.clone(),
            received_at: if has_no_time { None } else { findings.time(part.stamp.as_ref(), sent_at, clock) },
            body_text: body.map(|body| body.text.clone()),
            truncated: body.is_some_and(|body| body.truncated),
            links: body.map(|body| body.links.clone()).unwrap_or_default(),
            has_attachments: findings.require("has_attachments", has_attachments),
            attachment_names: attachments.iter().flatten().map(|file| file.name.clone()).collect(),
            notices,
            is_draft,
            recipients: is_placed.filter(|()| !hides_some).map(|()| recipients.collect()),
            web_link: None,
            next_offset: None,
            short_name: None,
            cautions: Vec::new(),
            provenance: None,
            containers: body.map(|body| body.containers.clone()).unwrap_or_default(),
        };
        OpenMessage { part: at, message, attachments }
    }

    fn sender(&self, part: &Part, record: Option<&MailRecord>, findings: &mut Findings) -> Person {
        let sent = record.map(|record| record.sender.clone()).filter(|sender| sender.short().is_some());
        let is_same = |shown: &Person, sent: &Person| shown.short() == sent.short() || shown.address == sent.address;
        let shown = Shown::read(part.from.short().map(|_| part.from.clone()));
        let joined = findings.join_by("from", shown, (sent.clone(), true), is_same);
        let from = findings.require("from", joined).unwrap_or_default();
        let in_thread = self.records.iter().map(|record| &record.sender);
        let mut known = sent.iter().chain(in_thread).chain(self.senders);
        let namesake = known.find(|known| known.name.is_some() && known.name == from.name && known.address.is_some());
        Person { address: from.address.clone().or_else(|| namesake?.address.clone()), ..from }
    }

    /// The cards, with what the server adds to them, and then those that it lists and the page has not drawn.
    fn attachments(
        &self,
        part: &Part,
        record: Option<&MailRecord>,
        findings: &mut Findings,
    ) -> Option<Vec<Attachment>> {
        let mut files: Vec<_> = part.cards.iter().map(|card| card.attachment.clone()).collect();
        let Some(mut sent) = record.and_then(|record| record.attachments.clone()) else {
            let is_announced = record.is_some_and(|record| record.has_attachments == Some(true));
            return (!files.is_empty() || (self.cards_are_drawn && !is_announced)).then_some(files);
        };
        let shown_count = Shown::Unknown.or_infer(Some(files.len()).filter(|count| *count > 0));
        findings.join_by("attachments", shown_count, (Some(sent.len()), true), usize::eq);
        for file in &mut files {
            if let Some(known) = sent.iter().position(|known| known.name == file.name).map(|at| sent.remove(at)) {
                (file.size, file.is_link, file.url) = (known.size, known.is_link, known.url.or(file.url.take()));
            }
        }
        files.extend(sent);
        Some(files)
    }
}
