//! Proposes folders and inbox rules from a sample of the inbox. People's mail stays where it is.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Serialize;

use crate::{
    category::Category,
    fold,
    model::{Row, pattern},
    senders::{self, Kind, domain_of, is_listed},
    settings::Scoring,
    topics,
};

/// A rule for a sender who wrote once is not worth having.
const LEAST_MAIL: usize = 2;

/// Folders by what the reader does with the mail, in the order in which their rules run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Shelf {
    MayNeedAction,
    Records,
    Glance,
    ReadLater,
    Offers,
}

impl Shelf {
    fn describe(self) -> (&'static str, &'static str) {
        match self {
            Self::MayNeedAction => ("May Need Action", "Review and decide: security, billing and approval notices"),
            Self::Records => ("Records", "Keep, but do not read now: receipts and deliveries"),
            Self::Glance => ("Glance", "Skim the subjects: builds, reports and other notifications"),
            Self::ReadLater => ("Read Later", "Read when there is time: newsletters"),
            Self::Offers => ("Offers", "Look only when you want something: promotions"),
        }
    }
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
pub struct Sender {
    pub address: Option<String>,
    pub name: Option<String>,
    pub count: usize,
    pub is_automated: bool,
    /// Null for mail that stays in the inbox.
    pub folder: Option<&'static str>,
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
pub struct PlannedFolder {
    pub name: &'static str,
    pub purpose: &'static str,
    pub count: usize,
}

/// Moving is all that a rule can do: there is no field for forwarding, redirecting or deleting.
#[derive(Debug, Clone, Serialize, JsonSchema)]
pub struct Rule {
    pub sequence: usize,
    pub name: String,
    pub from_address: String,
    /// Any one of these. Empty for all of the sender's mail.
    pub subject_contains: Vec<String>,
    pub move_to: &'static str,
    pub stop_processing_rules: bool,
    /// How many of the sampled messages it moves.
    pub count: usize,
    /// The Outlook search that finds them.
    pub search: String,
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
pub struct Plan {
    pub senders: Vec<Sender>,
    pub folders: Vec<PlannedFolder>,
    pub rules: Vec<Rule>,
    /// With `--export`: the script or JSON, as text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub export: Option<String>,
}

/// Where one mail belongs, and the words of its subject that say so. `None` keeps it in the inbox.
fn shelf(row: &Row, kind: Kind) -> Option<(Shelf, Option<String>)> {
    let (subject, preview) =
        (fold(row.subject.as_deref().unwrap_or_default()), fold(row.preview.as_deref().unwrap_or_default()));
    let sender = fold(&format!(
        "{} {}",
        row.from.as_deref().unwrap_or_default(),
        row.from_address.as_deref()?.split('@').next()?
    ));
    let category = topics::routine_category(&subject, &preview, &sender, kind).filter(|_| kind != Kind::Person)?;
    let words = |pattern: &regex::Regex| pattern.find(&subject).map(|found| found.as_str().to_owned());
    let matter = topics::matter(&subject)
        .map(|(_, words)| words.to_owned())
        .or_else(|| words(pattern!("action required|approval")));
    Some(match category {
        // A code is wanted within the minute.
        Category::LoginCode | Category::Invitation | Category::AutoReply => return None,
        Category::Newsletter => (Shelf::ReadLater, None),
        _ if matter.is_some() => (Shelf::MayNeedAction, matter),
        Category::Receipt | Category::Shipping => {
            (Shelf::Records, words(pattern!("receipt|order confirm|shipped|deliver|payment")))
        }
        Category::Promotion => (Shelf::Offers, None),
        _ => (Shelf::Glance, None),
    })
}

/// The rules for one sender: one for each kind of mail that its subject gives away, then one for the rest.
fn rules_for(address: &str, rows: &[&Row], kind: Kind) -> Vec<(Shelf, Rule)> {
    let shelved: Option<Vec<_>> = rows.iter().map(|row| shelf(row, kind)).collect();
    let Some(shelved) = shelved.filter(|_| rows.len() >= LEAST_MAIL) else { return Vec::new() };
    let mut by_shelf: BTreeMap<Shelf, Vec<Option<String>>> = BTreeMap::new();
    for (shelf, words) in shelved {
        by_shelf.entry(shelf).or_default().push(words);
    }
    let Some(usual) = by_shelf.iter().max_by_key(|(shelf, mails)| (mails.len(), **shelf)).map(|(shelf, _)| *shelf)
    else {
        return Vec::new();
    };
    let mut subjects: Vec<_> = rows.iter().map(|row| fold(row.subject.as_deref().unwrap_or_default())).collect();
    let mut rule = |shelf: Shelf, subject_contains: Vec<String>| {
        let before = subjects.len();
        subjects.retain(|subject| {
            !subject_contains.is_empty() && !subject_contains.iter().any(|words| subject.contains(words.as_str()))
        });
        let terms: Vec<_> = subject_contains.iter().map(|words| format!("subject:\"{words}\"")).collect();
        let search = match &terms[..] {
            [] => format!("from:{address}"),
            [only] => format!("from:{address} {only}"),
            _ => format!("from:{address} AND ({})", terms.join(" OR ")),
        };
        let move_to = shelf.describe().0;
        let rule = Rule {
            sequence: 0,
            name: format!("{move_to}: {address}"),
            from_address: address.into(),
            subject_contains,
            move_to,
            stop_processing_rules: true,
            count: before - subjects.len(),
            search,
        };
        Some((shelf, rule)).filter(|(_, rule)| rule.count > 0)
    };
    let mut rules = Vec::new();
    for (shelf, mails) in by_shelf.into_iter().filter(|(shelf, _)| *shelf != usual) {
        let mut words: Vec<_> =
            mails.into_iter().flatten().filter(|words| pattern!("^[a-z0-9 -]+$").is_match(words)).collect();
        words.sort();
        words.dedup();
        rules.extend((!words.is_empty()).then(|| rule(shelf, words)).flatten());
    }
    rules.extend(rule(usual, Vec::new()));
    rules
}

pub fn plan(rows: &[Row], scoring: &Scoring) -> Plan {
    let scoring = scoring.folded();
    let mut by_sender: BTreeMap<String, Vec<&Row>> = BTreeMap::new();
    for row in rows {
        by_sender
            .entry(fold(row.from_address.as_deref().or(row.from.as_deref()).unwrap_or_default()))
            .or_default()
            .push(row);
    }
    let (mut senders, mut rules) = (Vec::new(), Vec::new());
    for (address, rows) in by_sender {
        let kinds: Vec<_> = rows.iter().map(|row| senders::kind(row, &scoring)).collect();
        let kind =
            [Kind::Person, Kind::Channel].into_iter().find(|kind| kinds.contains(kind)).unwrap_or(Kind::Automated);
        // An address with quotes or spaces could also break out of a search.
        let is_plain = pattern!(r"^[a-z0-9._+='-]+@[a-z0-9.-]+$").is_match(&address) && !domain_of(&address).is_empty();
        let own = if is_plain && !is_listed(&address, &scoring.triage.vip_senders) {
            rules_for(&address, &rows, kind)
        } else {
            Vec::new()
        };
        senders.push(Sender {
            address: rows[0].from_address.as_ref().map(|_| address),
            name: rows[0].from.clone(),
            count: rows.len(),
            is_automated: kind == Kind::Automated || !own.is_empty(),
            folder: own.last().map(|(_, rule)| rule.move_to),
        });
        rules.extend(own);
    }
    senders.sort_by_key(|sender| std::cmp::Reverse(sender.count));
    rules.sort_by_key(|(shelf, rule)| (rule.subject_contains.is_empty(), *shelf, std::cmp::Reverse(rule.count)));
    let mut counts: BTreeMap<Shelf, usize> = BTreeMap::new();
    rules.iter().for_each(|(shelf, rule)| *counts.entry(*shelf).or_default() += rule.count);
    Plan {
        senders,
        folders: counts
            .into_iter()
            .map(|(shelf, count)| PlannedFolder { name: shelf.describe().0, purpose: shelf.describe().1, count })
            .collect(),
        rules: (1..).zip(rules).map(|(sequence, (_, rule))| Rule { sequence, ..rule }).collect(),
        export: None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_specific_comes_first_and_people_stay() {
        let row = |address: &str, subject: &str| Row {
            from_address: Some(address.into()),
            subject: Some(subject.into()),
            ..Row::default()
        };
        let mut rows = vec![
            row("noreply@ci.example", "Security alert for api"),
            row("noreply@id.example", "Your verification code"),
        ];
        for _ in 0..3 {
            rows.extend([
                row("noreply@ci.example", "Build passed"),
                row("ada@example.com", "Your receipt"),
                row("noreply@id.example", "Tips"),
                row("noreply@x.example\" OR a", "Hi"),
            ]);
        }
        let found: Vec<_> = plan(&rows, &Scoring::default())
            .rules
            .into_iter()
            .map(|rule| (rule.sequence, rule.move_to, rule.count, rule.search))
            .collect();
        let expected = [
            (1, "May Need Action", 1, "from:noreply@ci.example subject:\"security alert\"".to_owned()),
            (2, "Glance", 3, "from:noreply@ci.example".into()),
        ];
        assert_eq!(found, expected);
    }
}
