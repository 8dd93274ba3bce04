//! Checks whether one message matches a search. Outlook only says that some message of its thread does.

use crate::{
    apps::operation::Search,
    model::{Person, fold, pattern},
    page::{Prose, responses::MailRecord},
};

/// A word finds those that begin with it, and a phrase itself. Scripts without spaces have no beginnings of words.
fn has(text: &str, wanted: &str) -> bool {
    let words =
        |text: &str| pattern!(r"\w+").find_iter(&fold(text)).fold(String::new(), |all, word| all + " " + word.as_str());
    let (text, wanted) = (words(text), words(wanted));
    text.contains(&wanted) || (!wanted.is_ascii() && text.contains(wanted.trim_start()))
}

fn named<'a>(people: impl IntoIterator<Item = &'a Person>) -> String {
    people.into_iter().filter_map(Person::full).collect::<Vec<_>>().join(" ")
}

fn is_from(message: &MailRecord, who: &str) -> Option<bool> {
    let sender = message.sender.full()?;
    Some(pattern!(r"\w+").find_iter(who).all(|word| has(&sender, word.as_str())))
}

/// Outlook also looks into files, which we have not read.
fn holds(message: &MailRecord, wanted: &str) -> Option<bool> {
    let body = message.body.as_deref().map(|html| Prose::of_html(html).text);
    let files = message.attachments.iter().flatten().map(|file| file.name.clone());
    let people = named([&message.sender].into_iter().chain(&message.to).chain(&message.cc));
    let mut texts = [message.subject.clone(), message.preview.clone(), body.clone(), Some(people)]
        .into_iter()
        .flatten()
        .chain(files);
    let is_all_read = body.is_some() && message.has_attachments == Some(false);
    if texts.any(|text| has(&text, wanted)) { Some(true) } else { is_all_read.then_some(false) }
}

/// `None` where that cannot be told, as for an operator that we do not know.
pub fn matches(search: &Search, message: &MailRecord) -> Option<bool> {
    if pattern!(r"\b(?:OR|NOT)\b|[()]|(?:^|\s)-").is_match(&search.query) {
        return None;
    }
    let term = |term: regex::Captures<'_>| {
        let wanted = term.get(2).or(term.get(3)).map_or("", |wanted| wanted.as_str());
        match term.get(1).map(|operator| operator.as_str().to_lowercase()).as_deref() {
            None if wanted == "AND" => Some(true),
            None => holds(message, wanted),
            Some("from:") => is_from(message, wanted),
            Some("subject:") => message.subject.as_deref().map(|subject| has(subject, wanted)),
            Some("to:") => has(&named(&message.to), wanted).then_some(true),
            Some(_) => None,
        }
    };
    let filters = &search.filters;
    let mut verdicts: Vec<_> =
        pattern!(r#"([A-Za-z]+[:<>=]+)?(?:"([^"]*)"|(\S+))"#).captures_iter(&search.query).map(term).collect();
    verdicts.extend(filters.from.as_deref().map(|who| is_from(message, who)));
    verdicts.extend(filters.unread.then(|| message.is_read.map(|is_read| !is_read)));
    verdicts.extend(filters.flagged.then_some(message.is_flagged));
    verdicts.extend(filters.has_attachments.then_some(message.has_attachments));
    if verdicts.contains(&Some(false)) { Some(false) } else { (!verdicts.contains(&None)).then_some(true) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_is_ruled_out_only_by_what_was_read_of_it() {
        let verdict = |query: &str, has_attachments| {
            let message = MailRecord {
                subject: Some("Q4 plan".into()),
                sender: Person::parse("Park, Ada <ap@example.com>"),
                body: Some("<p>The <b>budget</b> is final. 予算案です</p>".into()),
                has_attachments: Some(has_attachments),
                ..MailRecord::default()
            };
            matches(&Search { query: query.into(), filters: Default::default(), folder: None, limit: 1 }, &message)
        };
        for query in ["budg AND plan", "\"is final\"", "from:\"Ada Park\" subject:q4", "算案", ""] {
            assert_eq!(verdict(query, false), Some(true), "{query}");
        }
        for query in ["udget", "\"final is\"", "subject:budget", "from:eda category:red"] {
            assert_eq!(verdict(query, false), Some(false), "{query}");
        }
        assert_eq!(
            [verdict("invoice", true), verdict("a OR b", false), verdict("plan category:red", false)],
            [None; 3]
        );
    }
}
