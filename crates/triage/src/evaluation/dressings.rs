//! Adds to real mail what a company adds today, and counts the verdicts that change. None should.

use std::collections::HashSet;

use jiff::{SignedDuration, Timestamp, tz::TimeZone};

use super::{mail_in, run_at, set_aside};
use crate::{
    Mail,
    model::{Moment, Row, pattern},
    settings::Scoring,
    state::State,
};

/// As the sender would sign.
fn signed_name(row: &Row) -> String {
    let name = row.from.as_deref().unwrap_or_default().split('@').next().unwrap_or_default();
    name.rsplit(", ").collect::<Vec<_>>().join(" ").replace(['.', '_'], " ").trim().to_owned()
}

fn dressed(mail: &Mail, place: &str, words: &str) -> Vec<Mail> {
    let body = mail.body.as_deref().unwrap_or_default();
    let with_body = |body: String| vec![Mail { body: Some(body), ..mail.clone() }];
    match place {
        "top" => with_body(format!("{words}\n\n{body}")),
        "foot" => {
            let history = pattern!(r"(?m)^\s*-+ ?(?:Original Message|Forwarded by)").find(body);
            let (own, history) = body.split_at(history.map_or(body.len(), |found| found.start()));
            with_body(format!("{}\n\n{}\n\n{history}", own.trim_end(), words.replace("NAME", &signed_name(&mail.row))))
        }
        _ => {
            let reply = |(hours, text): (i64, &str)| {
                let row = Row {
                    from: Some(format!("Colleague {hours}")),
                    from_address: Some(format!("colleague{hours}@company.example")),
                    subject: mail.row.subject.as_ref().map(|subject| format!("RE: {subject}")),
                    received_at: mail
                        .row
                        .received_at
                        .map(|at| Moment { at: at.at + SignedDuration::from_hours(hours), ..at }),
                    ..mail.row.clone()
                };
                Mail { row, body: Some(text.into()), ..Mail::default() }
            };
            [mail.clone()].into_iter().chain((1..).zip(words.lines()).map(reply)).collect()
        }
    }
}

fn flagged(mails: Vec<Mail>) -> HashSet<String> {
    let scoring = Scoring::default();
    let run = run_at(&scoring, Moment::new(Timestamp::UNIX_EPOCH, &TimeZone::UTC));
    run.digest(mails, &mut State::default()).needs_attention.iter().map(|item| item.row.id.clone()).collect()
}

#[test]
#[ignore = "reads OUTLOOK_EVAL_DIR"]
fn measure_dressings() {
    let mails: Vec<_> = set_aside("data/mail.jsonl").iter().map(mail_in).collect();
    let dressings: Vec<_> =
        include_str!("dressings.txt").split("\n= ").skip(1).filter_map(|text| text.split_once('\n')).collect();
    let in_one_run = |threads: Vec<Vec<Mail>>| flagged(threads.concat());
    let each_alone = |threads: Vec<Vec<Mail>>| threads.into_iter().flat_map(flagged).collect();
    let ways: [(&str, &dyn Fn(_) -> HashSet<String>); 2] = [("in one run", &in_one_run), ("each alone", &each_alone)];
    let shares = ways.map(|(way, judge)| {
        let bare = judge(mails.iter().map(|mail| vec![mail.clone()]).collect::<Vec<_>>());
        let (mut lost, mut gained) = (0, 0);
        for (name, words) in &dressings {
            let place = name.split(':').next().unwrap();
            let found = judge(mails.iter().map(|mail| dressed(mail, place, words.trim())).collect());
            let changes = (bare.difference(&found).count(), found.difference(&bare).count());
            eprintln!("{way}, {name}: {} lost, {} gained", changes.0, changes.1);
            (lost, gained) = (lost + changes.0, gained + changes.1);
        }
        let share = |changed: usize, of: usize| 100.0 * changed as f64 / (of * dressings.len()) as f64;
        let (lost, gained) = (share(lost, bare.len()), share(gained, mails.len() - bare.len()));
        println!(
            "{} dressings, {way}: {lost:.1}% of {} flagged mails lost, {gained:.1}% of {} others flagged",
            dressings.len(),
            bare.len(),
            mails.len() - bare.len()
        );
        lost.max(gained)
    });
    assert!(shares[0] <= 3.0);
}
