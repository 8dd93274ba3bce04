use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Serialize;

use super::{Command, Context, Effect, Layout, envelope::Many};
use crate::{
    apps::operation::Examine,
    config::paths::{expand, write_atomically},
    error::{Caveat, Error, Result},
    model::{Check, Health, Listing},
};

/// Check the browser, the settings, the sign-in and every part of the pages that we rely on
#[derive(clap::Args)]
pub struct Doctor {
    /// Save the pages here with all personal text scrambled, fit for a bug report
    #[arg(long, value_name = "DIR")]
    capture: Option<PathBuf>,
}

#[derive(Serialize, JsonSchema)]
pub struct Report {
    /// Whether nothing is missing.
    healthy: bool,
    #[serde(flatten)]
    checks: Many<Check>,
    /// The files that `--capture` wrote.
    captures: Vec<String>,
}

impl Command for Doctor {
    const NAME: &'static str = "doctor";
    const EXAMPLES: &'static [&'static str] = &["doctor", "doctor --capture pages"];
    const LAYOUT: Layout = Layout::Doctor;
    const EFFECT: Effect = Effect::Local;
    type Output = Report;

    async fn run(self, context: &Context) -> Result<Report> {
        let settings = &context.settings;
        let dir = self.capture.map(|dir| expand(&dir, None));
        if let Some(dir) = &dir {
            std::fs::create_dir_all(dir)
                .map_err(|cause| Error::invalid(format!("--capture: cannot create {}: {cause}", dir.display())))?;
        }
        let held = |name, detail: String| Check::new("settings", name, Health::Held, detail);
        let mut checks = vec![
            held("account", format!("{} in {}", settings.account, settings.browser.account_dir.0.display())),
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
        let missing: Vec<_> = checks
            .iter()
            .filter(|check| check.status == Health::Missing)
            .map(|check| format!("{}.{}", check.area, check.name))
            .collect();
        if !missing.is_empty() {
            context.warn(Caveat::Unverified, format!("these checks failed: {}", missing.join(", ")));
        }
        Ok(Report { healthy: missing.is_empty(), checks: Listing::whole(checks).into(), captures })
    }
}
