use crate::{
    apps::operation::List,
    call::{Command, Context, Layout, Tool, accounts::Accounts, arguments, envelope::Many},
    error::Result,
    model::{Row, When},
    triage::{
        redact::Redactor,
        scoring::{ScoredRow, rank, warm_up},
    },
};

/// Rank today's mail by importance, with secrets hidden
#[derive(clap::Args)]
pub struct Digest {
    /// The folder: an alias such as inbox or sent, a name, or a path
    #[arg(long, value_parser = arguments::text)]
    folder: Option<String>,
    /// From this time on: a date, yesterday, 36h, 7d
    #[arg(long, value_name = "TIME", default_value = "today")]
    since: When,
    #[command(flatten)]
    accounts: Accounts,
}

impl Command for Digest {
    const NAME: &'static str = "digest";
    const EXAMPLES: &'static [&'static str] =
        &["digest", "digest --since yesterday --fields from,subject,importance_score"];
    const LAYOUT: Layout = Layout::Rows(&[
        "ref",
        "account",
        "caution",
        "importance_score",
        "date",
        "from",
        "subject",
        "importance_signals",
    ]);
    const TOOL: Option<Tool> = Some(Tool::READING);
    const IS_REDACTED: bool = true;
    type Output = Many<ScoredRow>;

    async fn run(self, context: &Context) -> Result<Many<ScoredRow>> {
        let scoring = context.scoring_file()?.scoring;
        let list = List { folder: self.folder, since: Some(self.since), ..List::newest_in_inbox(arguments::MAX_LIMIT) };
        // Their patterns are compiled during the wait for Outlook.
        tokio::task::spawn_blocking(|| (Redactor::warm_up(), warm_up()));
        let answers = self.accounts.ask(context, async |own| own.all_rows(list.clone()).await).await?;
        let mut rows = Vec::new();
        for (account, found) in answers {
            rows.extend(found.rows.into_iter().map(|row| Row { account: account.clone(), ..row }));
        }
        let redactor = Redactor::new(&scoring.triage.safety_rules);
        let mut items = rank(rows, &scoring);
        items.iter_mut().for_each(|scored| redactor.row(&mut scored.row, Vec::new()));
        Ok(items.into())
    }
}
