//! Finds the promises and requests in the user's own messages.

use super::Judge;
use crate::{
    Mail, asks,
    category::Category,
    deadlines::{self, Deadline},
    promises,
};

/// A sentence that leaves something open.
pub struct Statement {
    pub sentence: String,
    pub deadline: Option<Deadline>,
}

impl Judge<'_> {
    pub fn promise(&self, mail: &Mail) -> Option<Statement> {
        let sentences = asks::sentences(&self.zones(mail).own_words);
        let dated = |sentence: &String| Statement {
            sentence: sentence.clone(),
            deadline: deadlines::of_promise(sentence, mail.row.received_at, &self.zone, self.date_order),
        };
        let soonest = |promise: &Statement| {
            let due = promise.deadline.as_ref().and_then(|deadline| deadline.at);
            (due.is_none(), due)
        };
        sentences.iter().filter(|sentence| promises::is_promise(sentence)).map(dated).min_by_key(soonest)
    }

    /// What the mail asks of its readers.
    pub fn request(&self, mail: &Mail) -> Option<Statement> {
        let facts = self.facts(mail);
        // "I will send it, and let you know" is in the words of a request.
        let is_request = |sentence: &String| !promises::is_promise(sentence) || asks::is_personal(sentence);
        let ask = facts.ask.filter(|ask| !ask.is_courtesy).map(|ask| ask.sentence).filter(is_request);
        Some(Statement { sentence: ask.or(facts.question)?, deadline: facts.deadline })
    }

    /// My latest request that is still open, with its place in the thread. A reply closes it, unless that is automatic or
    /// only promises an answer.
    pub fn open_request(&self, thread: &[Mail]) -> Option<(usize, Statement)> {
        let mut open: Option<(usize, Statement)> = None;
        let first_of_mine = thread.iter().position(|mail| self.is_mine(mail))?;
        for (at, mail) in thread.iter().enumerate().skip(first_of_mine) {
            if self.is_mine(mail) {
                open.take_if(|_| self.facts(mail).withdraws);
                open = self.request(mail).map(|request| (at, request)).or(open);
            } else if let Some((_, request)) = &mut open {
                match self.promise(mail) {
                    _ if self.facts(mail).routine == Some(Category::AutoReply) => {}
                    Some(promise) => request.deadline = promise.deadline.or(request.deadline.take()),
                    None => open = None,
                }
            }
        }
        open
    }
}
