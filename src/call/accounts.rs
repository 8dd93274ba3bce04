//! Runs a command for every account at once, for `--all-accounts`.

use std::rc::Rc;

use futures::future::join_all;

use super::{Context, failures::successes};
use crate::{
    config::{Settings, paths::AccountDir},
    error::{Error, Result},
};

#[derive(clap::Args, Clone, Copy)]
pub struct Accounts {
    /// Ask every account that has a profile, and merge the answers. Each result then has "account"
    #[arg(long)]
    pub all_accounts: bool,
}

/// Each with its account's name, under `--all-accounts`.
pub type Answers<T> = Vec<(Option<String>, T)>;

/// The caller's own comes first. An account that was only ever named, as for `triage --input`, has no profile.
pub fn with_profiles(settings: &Settings) -> Vec<(String, AccountDir)> {
    let own = &settings.browser.account_dir;
    let folders = own.0.parent().into_iter().flat_map(|all| all.read_dir().into_iter().flatten().flatten());
    let mut accounts: Vec<_> = folders
        .filter_map(|folder| Some((folder.file_name().into_string().ok()?, AccountDir(folder.path()))))
        .filter(|(_, dir)| dir != own && dir.own_profile().exists())
        .collect();
    accounts.sort_by(|a, b| a.0.cmp(&b.0));
    if accounts.is_empty() || settings.browser.profile.exists() {
        accounts.insert(0, (settings.account.clone(), own.clone()));
    }
    accounts
}

fn context_of(context: &Context, name: &str, dir: AccountDir) -> Context {
    let is_own = dir == context.settings.browser.account_dir;
    let client = if is_own { context.client.clone() } else { Rc::new(context.client.for_account(dir)) };
    let settings = Settings {
        account: name.into(),
        browser: client.settings().clone(),
        advice: context.settings.advice.for_account(name),
        warnings: Vec::new(),
        ..context.settings.clone()
    };
    Context::new(settings, client, context.report.sink.clone())
}

impl Accounts {
    /// One account's failure is a gap, unless all fail.
    pub async fn ask<T>(self, context: &Context, ask: impl AsyncFn(&Context) -> Result<T>) -> Result<Answers<T>> {
        if !self.all_accounts {
            return Ok(vec![(None, ask(context).await?)]);
        }
        if context.settings.call.mailbox.is_some() {
            return Err(Error::invalid("--mailbox belongs to one account, so it cannot go with --all-accounts"));
        }
        let ask_one = async |(name, dir): (String, AccountDir)| {
            let own = context_of(context, &name, dir);
            let outcome = ask(&own).await;
            if !Rc::ptr_eq(&own.client, &context.client) {
                own.client.release().await;
            }
            (name, outcome, own.report.take())
        };
        let mut outcomes = Vec::new();
        for (name, outcome, mut remarks) in join_all(with_profiles(&context.settings).into_iter().map(ask_one)).await {
            remarks.reword(|message| format!("account {name}: {message}"));
            context.report.add(remarks);
            let outcome =
                outcome.map_err(|error| Error { message: format!("account {name} failed: {error}"), ..error });
            outcomes.push(outcome.map(|answer| (Some(name), answer)));
        }
        successes(context, outcomes)
    }
}
