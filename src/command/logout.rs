use super::{Command, Context, Effect, envelope::One};
use crate::{
    apps::forget_sign_in,
    config::{cursors::Cursors, paths::STAGING_PREFIX, refs::Refs},
    error::{Caveat, Error, Result},
    triage::store::Store,
};

/// End the background session and delete its browser profile. Outlook's sign-out page is never visited
#[derive(clap::Args)]
pub struct Logout {}

impl Command for Logout {
    const NAME: &'static str = "logout";
    const EXAMPLES: &'static [&'static str] = &["logout"];
    const EFFECT: Effect = Effect::Local;
    type Output = One<()>;

    async fn run(self, context: &Context) -> Result<One<()>> {
        let settings = &context.settings;
        context.client.stop(settings.call.timeout).await?;
        Refs::of(&settings.browser.account_dir).forget()?;
        Cursors::of(&settings.browser.account_dir).forget()?;
        // What a run that was killed has left of an attachment.
        let entries = settings.browser.account_dir.0.read_dir().into_iter().flatten().flatten();
        for staging in entries
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(STAGING_PREFIX) && entry.path().is_dir())
        {
            std::fs::remove_dir_all(staging.path()).map_err(|cause| Error::file("remove", &staging.path(), cause))?;
        }
        if !forget_sign_in(&settings.browser, settings.call.timeout).await? {
            let profile = settings.browser.profile.display();
            context.report.warn(
                Caveat::Setting,
                format!("the profile {profile} was not made by outlook, so it was kept and may still be signed in"),
            );
        }
        for path in Store::paths(&settings.browser.account_dir) {
            if let Err(error) = Store::open(path, settings.call.timeout).await.and_then(|store| store.forget_texts()) {
                context.report.lacks(format!("senders and subjects may be left on disk: {error}"));
            }
        }
        Ok(One { results: () })
    }
}
