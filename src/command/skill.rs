use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::Serialize;

use crate::{
    call::{Command, Context, Effect, envelope::One},
    config::paths::expand,
    error::{Error, Result},
};

macro_rules! embedded {
    ($($path:literal),+) => { [$(($path, include_str!(concat!("../../", $path)))),+] };
}

const FILES: [(&str, &str); 7] = embedded!(
    "SKILL.md",
    "references/kql-syntax.md",
    "references/error-recovery.md",
    "references/digest-signals.md",
    "references/triage.md",
    "references/calendar-events.md",
    "references/outlook-ui.md"
);

/// Write out the agent skill: SKILL.md and its references
#[derive(clap::Args)]
pub struct Skill {
    /// What to do
    #[arg(value_parser = ["install"])]
    action: String,
    /// The skill's own folder. Claude Code needs ~/.claude/skills/outlook
    #[arg(default_value = "~/.agents/skills/outlook")]
    dir: PathBuf,
}

#[derive(Serialize, JsonSchema)]
pub struct Installed {
    dir: String,
    files: Vec<&'static str>,
}

impl Command for Skill {
    const NAME: &'static str = "skill";
    const EXAMPLES: &'static [&'static str] = &["skill install skills/outlook"];
    const EFFECT: Effect = Effect::Local;
    type Output = One<Installed>;

    async fn run(self, context: &Context) -> Result<One<Installed>> {
        let dir = expand(&self.dir, None);
        let main = dir.join(FILES[0].0);
        if main.exists()
            && !std::fs::read_to_string(&main).is_ok_and(|text| text.lines().any(|line| line.trim() == "name: outlook"))
        {
            return Err(Error::invalid(format!(
                "{} belongs to another skill, and was left as it is. Name an empty folder",
                main.display()
            )));
        }
        for (name, text) in FILES {
            let path = dir.join(name);
            let written = std::fs::create_dir_all(path.parent().unwrap_or(Path::new(".")))
                .and_then(|()| std::fs::write(&path, text));
            written.map_err(|cause| Error::file("write", &path, cause))?;
        }
        context.report.notice(
            "Codex, Gemini CLI and others read ~/.agents/skills. Claude Code reads only ~/.claude/skills: for it, run \
             `outlook skill install ~/.claude/skills/outlook`.",
        );
        Ok(One { results: Installed { dir: dir.display().to_string(), files: FILES.map(|(name, _)| name).into() } })
    }
}
