//! Grades the scoring settings by how a sample of the mailbox spreads over the tiers.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Serialize;

use crate::{fold, scoring::ScoredRow, senders::Kind, settings::Scoring, topics};

const TIERS: [(u32, &str); 5] = [
    (0, "Tier 0 — Low noise (automated/bulk)"),
    (1, "Tier 1 — Low"),
    (20, "Tier 2 — Medium"),
    (40, "Tier 3 — High"),
    (60, "Tier 4 — Critical"),
];
const HIGH: u32 = TIERS[3].0;

#[derive(Debug, Clone, Serialize, JsonSchema)]
pub struct Tier {
    pub tier: usize,
    pub label: &'static str,
    pub count: usize,
    pub percent: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "UPPERCASE")]
pub enum Verdict {
    Pass,
    Warn,
    Fail,
}

pub fn tiers(rows: &[ScoredRow]) -> Vec<Tier> {
    let tier_of = |row: &ScoredRow| TIERS.iter().rposition(|(least, _)| row.importance_score >= *least);
    let tier = |(tier, (_, label)): (usize, &(u32, &'static str))| {
        let count = rows.iter().filter(|row| tier_of(row) == Some(tier)).count();
        Tier { tier, label, count, percent: (count as f64 * 1000.0 / rows.len().max(1) as f64).round() / 10.0 }
    };
    TIERS.iter().enumerate().map(tier).collect()
}

pub fn verdict(rows: &[ScoredRow]) -> Verdict {
    let high = rows.iter().filter(|row| row.importance_score >= HIGH).count() * 100;
    match () {
        () if high <= rows.len() * 25 => Verdict::Pass,
        () if high <= rows.len() * 40 => Verdict::Warn,
        () => Verdict::Fail,
    }
}

pub fn suggestions(rows: &[ScoredRow], scoring: &Scoring) -> Vec<String> {
    let mut by_sender: BTreeMap<&str, Vec<&ScoredRow>> = BTreeMap::new();
    for scored in rows {
        if let Some(address) = &scored.row.from_address {
            by_sender.entry(address).or_default().push(scored);
        }
    }
    let mut senders: Vec<_> = by_sender.into_iter().collect();
    senders.sort_by_key(|(_, mails)| std::cmp::Reverse(mails.len()));
    let mut found = Vec::new();
    for (address, mails) in senders {
        let earns_points =
            |scored: &&&ScoredRow| scored.importance_signals.first().is_some_and(|signal| signal.starts_with("unread"));
        let high = mails.iter().filter(earns_points).count();
        if high >= 2 && looks_automated(&mails) && found.len() < 8 {
            found.push(format!(
                "Add \"{address}\" to bulk_patterns: its {} messages look automated, and {high} earned unread points.",
                mails.len()
            ));
        }
    }
    for keyword in &scoring.urgency_keywords {
        let signal = format!("keyword:{}", fold(keyword));
        let count = rows.iter().filter(|scored| scored.importance_signals.contains(&signal)).count();
        if count >= 5 && count * 5 > rows.len() {
            found.push(format!(
                "Remove \"{keyword}\" from urgency_keywords: it is in {count} of {} messages, so it tells none apart.",
                rows.len()
            ));
        }
    }
    let weights = &scoring.scoring_weights;
    if verdict(rows) != Verdict::Pass && u32::from(weights.unread_human) >= HIGH {
        found.push(format!(
            "Lower scoring_weights.unread_human from {} to 30: being unread is now enough to reach the top two tiers.",
            weights.unread_human
        ));
    }
    found
}

/// Machines repeat themselves, and write the kinds of mail that we have categories for.
fn looks_automated(mails: &[&ScoredRow]) -> bool {
    let subject = |scored: &&ScoredRow| fold(scored.row.subject.as_deref().unwrap_or_default());
    let opening = |scored| {
        subject(scored).split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).take(2).collect::<String>()
    };
    let repeats = mails.len() >= 4
        && mails.iter().all(|scored| opening(scored) == opening(&mails[0]) && !subject(scored).starts_with("re:"));
    let is_routine = |scored: &&&ScoredRow| topics::routine_category(&subject(scored), "", "", Kind::Channel).is_some();
    repeats || mails.iter().filter(is_routine).count() * 2 > mails.len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{model::Row, scoring::rank};

    fn sample(unread: usize, all: usize) -> Vec<ScoredRow> {
        let row = |at| Row {
            from_address: Some("jenkins@example.com".into()),
            subject: Some(format!("Nightly run {at}")),
            is_read: Some(at >= unread),
            ..Row::default()
        };
        rank((0..all).map(row).collect(), &Scoring::default())
    }

    #[test]
    fn the_verdict_turns_above_25_and_40_percent() {
        assert_eq!(
            [25, 26, 40, 41].map(|unread| verdict(&sample(unread, 100))),
            [Verdict::Pass, Verdict::Warn, Verdict::Warn, Verdict::Fail]
        );
    }

    #[test]
    fn a_machine_that_scores_as_a_person_is_named() {
        assert!(
            suggestions(&sample(3, 20), &Scoring::default())[0]
                .starts_with("Add \"jenkins@example.com\" to bulk_patterns")
        );
    }
}
