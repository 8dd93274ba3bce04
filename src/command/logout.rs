use crate::{
    apps::forget_sign_in,
    call::{Command, Context, Effect, envelope::One},
    error::{Result, WarningCode},
    store,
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
        store::forget_mail(&settings.browser.account_dir, settings.call.timeout, &context.report).await?;
        if !forget_sign_in(&settings.browser, settings.call.timeout).await? {
            let profile = settings.browser.profile.display();
            context.report.warn(
                WarningCode::Setting,
                format!("the profile {profile} was not made by outlook, so it was kept and may still be signed in"),
            );
        }
        Ok(One { results: () })
    }
}
