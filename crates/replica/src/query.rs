//! Parses Outlook's search syntax. Where the real behaviour is not known, it takes the harder one: a range leaves out
//! both ends, and its days are UTC's.

use std::sync::LazyLock;

use jiff::{civil::Date, tz::Offset};
use regex::Regex;

use super::mailbox::{Mail, Mailbox, Party, Row};

pub enum Query {
    /// Any of these, each a list of what must all hold.
    Any(Vec<Vec<Query>>),
    /// An operator with its sign, or none, and a value in lower case.
    Term(String, String),
}

impl Query {
    pub fn parse(text: &str) -> Self {
        static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r#"\w+:(?:"[^"]*"|\([^)]*\))|"[^"]*"|[()]|[^\s()]+"#).expect("a pattern in the source is valid")
        });
        Self::group(&mut TOKEN.find_iter(text).map(|token| token.as_str()))
    }

    fn group<'a>(tokens: &mut impl Iterator<Item = &'a str>) -> Self {
        let (mut choices, mut all) = (Vec::new(), Vec::new());
        while let Some(token) = tokens.next().filter(|token| *token != ")") {
            match token {
                "(" => all.push(Self::group(tokens)),
                "OR" => choices.push(std::mem::take(&mut all)),
                _ => {
                    let term = token.to_lowercase().replace(['"', '(', ')'], "");
                    let (operator, value) = term.split_at(term.find([':', '<', '>']).map_or(0, |at| at + 1));
                    all.push(Self::Term(operator.into(), value.into()));
                }
            }
        }
        choices.push(all);
        Self::Any(choices)
    }

    pub fn finds(&self, mail: &Mail) -> bool {
        let (operator, value) = match self {
            Self::Any(choices) => return choices.iter().any(|all| all.iter().all(|part| part.finds(mail))),
            Self::Term(operator, value) => (operator.as_str(), value.as_str()),
        };
        let has_each =
            |text: &str, words: &str| words.split_whitespace().all(|word| text.to_lowercase().contains(word));
        let is_party = |(name, address): &Party| has_each(&format!("{name} {address}"), value);
        let day = Offset::UTC.to_datetime(mail.at).date();
        let is_after = |text: &str| text.parse::<Date>().is_ok_and(|first| day > first);
        let is_before = |text: &str| text.parse::<Date>().is_ok_and(|last| day < last);
        match (operator, value) {
            ("from:", _) => is_party(&mail.from),
            ("to:", _) => mail.to.iter().any(is_party),
            ("subject:", _) => has_each(&mail.subject, value),
            ("received:", _) => value.split_once("..").is_some_and(|(first, last)| is_after(first) && is_before(last)),
            ("received>", _) => is_after(value),
            ("received<", _) => is_before(value),
            ("hasattachment:" | "hasattachments:" | "has:", _) => {
                mail.files.is_empty() == matches!(value, "no" | "false")
            }
            ("is:", "unread") | ("isread:", "no" | "false") => !mail.is_read,
            ("is:", "flagged") | ("isflagged:", "yes" | "true") => mail.is_flagged,
            ("importance:", "high") => mail.is_important,
            ("", "*" | "and") => true,
            _ => {
                let (name, address) = &mail.from;
                has_each(&format!("{} {} {name} {address}", mail.subject, mail.text), &format!("{operator}{value}"))
            }
        }
    }
}

impl Mailbox {
    /// Gives what a search of every folder finds.
    pub fn search(&self, query: &str, by_conversation: bool) -> Vec<Row> {
        let query = Query::parse(query);
        self.rows(by_conversation, |mail| query.finds(mail))
    }
}
