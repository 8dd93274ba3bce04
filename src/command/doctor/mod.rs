mod page;
mod trial;

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Serialize;

use crate::{
    apps::operation::{Examine, ProveUnread},
    call::{Command, Context, Effect, Layout, accounts::with_profiles, arguments, envelope::Many},
    config::paths::expand,
    error::{Error, Result, WarningCode},
    model::{Check, Health},
    store::file::write_atomically,
};

/// Check the browser, the settings, the sign-in and every part of the pages that we rely on
#[derive(clap::Args)]
pub struct Doctor {
    /// Save the pages here with all personal text scrambled, fit for a bug report
    #[arg(long, value_name = "DIR")]
    capture: Option<PathBuf>,
    /// Open this unread thread, leave it, start the browser again, and check that Outlook's server still has it unread
    #[arg(long, value_name = "ID", value_parser = arguments::text, conflicts_with = "capture")]
    prove_unread: Option<String>,
    /// Also run each reading command once, and give a Markdown page for a bug report, with nothing personal in it
    #[arg(long, conflicts_with = "prove_unread")]
    report: bool,
}

#[derive(Serialize, JsonSchema)]
pub struct Report {
    /// Whether nothing is missing.
    healthy: bool,
    #[serde(flatten)]
    checks: Many<Check>,
    /// The files that `--capture` wrote.
    captures: Vec<String>,
    /// With `--prove-unread`. Null when Outlook does not say.
    #[serde(skip_serializing_if = "Option::is_none")]
    still_unread: Option<Option<bool>>,
    /// With `--report`: the page, in Markdown.
    #[serde(skip_serializing_if = "Option::is_none")]
    report: Option<String>,
}

impl Report {
    fn new(context: &Context, checks: Vec<Check>) -> Self {
        let missing = checks.iter().filter(|check| check.status == Health::Missing);
        let missing: Vec<_> = missing.map(|check| format!("{}.{}", check.area, check.name)).collect();
        if !missing.is_empty() {
            context.report.warn(WarningCode::Unverified, format!("these checks failed: {}", missing.join(", ")));
        }
        context.report.covered("the checks");
        Self {
            healthy: missing.is_empty(),
            checks: checks.into(),
            captures: Vec::new(),
            still_unread: None,
            report: None,
        }
    }
}

impl Command for Doctor {
    const NAME: &'static str = "doctor";
    const EXAMPLES: &'static [&'static str] = &[
        "doctor",
        "doctor --report -o markdown > report.md",
        "doctor --capture pages",
        "doctor --prove-unread \"$ID\"",
    ];
    const LAYOUT: Layout = Layout::Doctor;
    const EFFECT: Effect = Effect::Local;
    type Output = Report;

    async fn run(self, context: &Context) -> Result<Report> {
        if let Some(id) = self.prove_unread.as_deref().map(|given| context.id_of(given)).transpose()? {
            let proof = context.call(ProveUnread { id: id.trim().to_owned() }).await?;
            return Ok(Report { still_unread: Some(proof.is_still_unread), ..Report::new(context, proof.checks) });
        }
        let settings = &context.settings;
        let dir = self.capture.map(|dir| expand(&dir, None));
        if let Some(dir) = &dir {
            std::fs::create_dir_all(dir)
                .map_err(|cause| Error::invalid(format!("--capture: cannot create {}: {cause}", dir.display())))?;
        }
        let held = |name, detail: String| Check::new("settings", name, Health::Held, detail);
        let mut checks = vec![
            held("account", format!("{} in {}", settings.account, settings.browser.account_dir.0.display())),
            held("all_accounts", Vec::from_iter(with_profiles(settings).into_iter().map(|(name, _)| name)).join(", ")),
            held("env_file", settings.env_file.as_ref().map_or("none".into(), |path| path.display().to_string())),
            match context.scoring_file() {
                Ok(_) => held(
                    "scoring",
                    format!(
                        "{}{}",
                        if settings.scoring_file.exists() { "" } else { "the defaults; there is no " },
                        settings.scoring_file.display()
                    ),
                ),
                Err(error) => Check::new("settings", "scoring", Health::Missing, error.message)
                    .then("Correct the file. scoring.json.example shows every key"),
            },
        ];
        let found = context.call(Examine { captures: dir.is_some() }).await?;
        checks.extend(found.checks);
        let mut captures = Vec::new();
        for (dir, (name, html)) in dir.iter().flat_map(|dir| found.captures.iter().map(move |capture| (dir, capture))) {
            let path = dir.join(format!("{name}.html"));
            write_atomically(&path, html.as_bytes())?;
            captures.push(path.display().to_string());
        }
        for step in checks.iter_mut().filter_map(|check| check.next_step.as_mut()) {
            *step = settings.advice.fit(step);
        }
        if !self.report {
            return Ok(Report { captures, ..Report::new(context, checks) });
        }
        let is_signed_in = checks.iter().any(|check| check.area == "mail");
        let has_teams = checks.iter().any(|check| check.area == "teams" && check.status != Health::NotSeen);
        let trials = if is_signed_in { trial::of_each_command(context, has_teams).await } else { Vec::new() };
        let report = page::write(context, &checks, &trials, &context.client.refused().await?);
        // The envelope may be attached in place of the page.
        checks.iter_mut().for_each(|check| (check.detail, check.next_step) = (page::impersonal_detail(check), None));
        Ok(Report { captures, report: Some(report), ..Report::new(context, checks) })
    }
}
