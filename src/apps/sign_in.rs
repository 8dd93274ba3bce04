//! Signing in at a window, and forgetting a sign-in.

use std::time::Duration;

use super::{Job, Workspace, app::App, mail::Mail, operation::SignIn};
use crate::{
    browser::{Launch, Profile},
    config::BrowserSettings,
    error::{Code, Error, Remedy, Result},
    model::Person,
};

/// Deletes the profile. False if it is the user's own, which is kept.
pub async fn forget_sign_in(settings: &BrowserSettings, patience: Duration) -> Result<bool> {
    if !settings.profile.exists() {
        return Ok(true);
    }
    let profile = Profile::open(settings, patience).await?;
    if profile.is_ours() { profile.delete().map(|()| true) } else { Ok(false) }
}

impl Workspace {
    pub(super) async fn sign_in(&self, job: &Job, wanted: &SignIn) -> Result<Person> {
        let check = || self.with(&self.mail, job, async |mail| mail.owner(job).await);
        match check().await {
            Err(error) if wanted.may_open_window && matches!(error.code, Code::AuthRequired | Code::SessionInvalid) => {
            }
            outcome => return outcome,
        }
        self.sign_in_at_window(job).await?;
        check().await.map_err(|error| match error.code {
            Code::SessionInvalid => Error::new(error.code, "the sign-in worked in the window, but not without one. Set OUTLOOK_HEADED=1, and run `outlook auth` again"),
            _ => error,
        })
    }

    async fn sign_in_at_window(&self, job: &Job) -> Result<()> {
        let _alone = self.profile.write().await;
        let window = self.launch(job, Launch::ForSignIn).await?;
        job.report.notice(
            "Sign in to Outlook in the window that has opened. Answer Yes to \"Stay signed in?\". It closes by itself.",
        );
        // Its tab has to stay open until the cookies are read: they go with the last window.
        let mut mail = Mail::new(window.clone());
        let signed_in = mail.await_sign_in(job).await;
        let cookies = window.browser.cookies().await;
        window.browser.close().await;
        signed_in.map_err(|error| match error.remedy {
            Some(Remedy::Restart) => {
                Error::failed("the window was closed before the sign-in was done. Run `outlook auth` again")
            }
            _ => error,
        })?;
        self.browser(job).await?.browser.adopt(cookies?).await
    }
}
