use schemars::JsonSchema;
use serde::Serialize;

use crate::{
    apps::operation::List,
    call::{Command, Context, Effect, Layout, Tool, envelope::Many},
    error::{Error, Result},
    store::file::write_atomically,
    triage::{
        redact::Redactor,
        scoring::{ScoredRow, rank},
        settings::Scoring,
        tuning::{self, Tier, Verdict},
    },
};

const SAMPLE: usize = 250;

/// Grade the scoring settings on the newest mail in the inbox, and suggest changes
#[derive(clap::Args)]
pub struct Tune {
    /// Write the settings in effect to scoring.json, keeping what is there
    #[arg(long)]
    save: bool,
}

#[derive(Serialize, JsonSchema)]
pub struct Tuned {
    /// Always 0, since a search would enter your search history.
    query_count: usize,
    message_count: usize,
    tier_distribution: Vec<Tier>,
    verdict: Verdict,
    suggestions: Vec<String>,
    effective_scoring_config: Scoring,
    #[serde(flatten)]
    sample: Many<ScoredRow>,
}

impl Command for Tune {
    const NAME: &'static str = "tune";
    const EXAMPLES: &'static [&'static str] = &["tune"];
    const LAYOUT: Layout = Layout::Rows(&["ref", "importance_score", "from", "subject", "importance_signals"]);
    const EFFECT: Effect = Effect::Local;
    const TOOL: Option<Tool> = Some(Tool { withheld: &["save"], ..Tool::READING });
    const IS_REDACTED: bool = true;
    type Output = Tuned;

    async fn run(self, context: &Context) -> Result<Tuned> {
        let path = &context.settings.scoring_file;
        let load = || if self.save { context.read_scoring(false) } else { context.scoring_file() };
        let scoring = load()?.scoring;
        let rows = context.first_rows(List::newest_in_inbox(SAMPLE)).await?.0.rows;
        if rows.is_empty() {
            return Err(Error::failed("the inbox has no mail to grade the settings on"));
        }
        let mut sample = rank(rows, &scoring);
        let (tiers, verdict, suggestions) =
            (tuning::tiers(&sample), tuning::verdict(&sample), tuning::suggestions(&sample, &scoring));
        context.report.notice(report(&tiers, verdict, &suggestions));
        if self.save {
            // Read again: the user may have edited it while we sampled.
            write_atomically(path, format!("{:#}\n", load()?.completed()?).as_bytes())?;
            context.report.notice(format!("Saved {}", path.display()));
        }
        let redactor = Redactor::new(&scoring.triage.safety_rules);
        sample.iter_mut().for_each(|scored| redactor.row(&mut scored.row, Vec::new()));
        Ok(Tuned {
            query_count: 0,
            message_count: sample.len(),
            tier_distribution: tiers,
            verdict,
            suggestions,
            effective_scoring_config: scoring,
            sample: sample.into(),
        })
    }
}

fn report(tiers: &[Tier], verdict: Verdict, suggestions: &[String]) -> String {
    let bar = |tier: &Tier| {
        format!(
            "{:<36} {:<25} {:>4} {:>5.1}%",
            tier.label,
            "█".repeat((tier.percent / 4.0).ceil() as usize),
            tier.count,
            tier.percent
        )
    };
    let top: f64 = tiers[3..].iter().map(|tier| tier.percent).sum();
    let verdict =
        format!("{}: the top two tiers hold {top:.1}%. Up to 25% passes.", format!("{verdict:?}").to_uppercase());
    tiers
        .iter()
        .map(bar)
        .chain([verdict])
        .chain(suggestions.iter().map(|suggestion| format!("- {suggestion}")))
        .collect::<Vec<_>>()
        .join("\n")
}
