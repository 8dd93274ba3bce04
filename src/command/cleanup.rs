use crate::{
    apps::operation::List,
    call::{Command, Context, Layout, Tool, arguments, envelope::One},
    error::Result,
    triage::{
        cleanup::{Plan, plan},
        export,
    },
};

/// Propose folders and inbox rules. It is only a plan, which you apply
#[derive(clap::Args)]
pub struct Cleanup {
    /// How many of the newest inbox rows to learn from
    #[arg(long, default_value_t = 200, value_parser = arguments::limit())]
    sample: usize,
    /// Add the rules as a script or as JSON, in `results.export`. With --table, print only that
    #[arg(long)]
    export: Option<Export>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Export {
    Powershell,
    Graph,
}

impl Command for Cleanup {
    const NAME: &'static str = "cleanup";
    const EXAMPLES: &'static [&'static str] = &["cleanup", "cleanup --export powershell --table"];
    const LAYOUT: Layout = Layout::Cleanup;
    const TOOL: Option<Tool> = Some(Tool::READING);
    type Output = One<Plan>;

    async fn run(self, context: &Context) -> Result<One<Plan>> {
        let scoring = context.scoring_file()?.scoring;
        let list = List::newest_in_inbox(self.sample);
        let (found, _) = context.look(list).await?.sample(&context.report);
        let mut plan = plan(&found.rows, &scoring);
        plan.export = self.export.map(|form| match form {
            Export::Powershell => export::powershell(&plan),
            Export::Graph => export::graph(&plan),
        });
        Ok(One { results: plan })
    }
}
