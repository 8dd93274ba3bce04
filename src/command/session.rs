use crate::{
    call::{Command, Context, Effect, envelope::One},
    error::Result,
    session::Status,
};

/// Show or end the background session that keeps Outlook loaded
#[derive(clap::Args)]
pub struct Session {
    /// What to do
    action: Action,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Action {
    /// Its process ids, how often it has loaded a page, and what the guard has refused
    Status,
    /// End it and its browser
    Stop,
}

impl Command for Session {
    const NAME: &'static str = "session";
    const EXAMPLES: &'static [&'static str] = &["session status", "session stop"];
    const EFFECT: Effect = Effect::Local;
    type Output = One<Status>;

    async fn run(self, context: &Context) -> Result<One<Status>> {
        if matches!(self.action, Action::Stop) {
            context.client.stop(context.settings.call.timeout).await?;
        }
        Ok(One { results: context.client.status().await? })
    }
}
