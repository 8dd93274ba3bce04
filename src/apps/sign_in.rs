//! Signing in at a window, and forgetting a sign-in.

use std::{collections::HashSet, convert::Infallible, time::Duration};

use super::{Job, Workspace, app::App, mail::Mail, operation::SignIn};
use crate::{
    browser::{Launch, Profile, Traffic},
    config::BrowserSettings,
    error::{Code, Error, Remedy, Result, Symptom},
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

fn is_signed_out(error: &Error) -> bool {
    matches!(error.code, Code::AuthRequired | Code::SessionInvalid)
}

fn a_person_could_help(error: &Error) -> bool {
    let is_stuck = error.code == Code::UiChanged || error.shows(Symptom::TimedOut) || error.shows(Symptom::NeedsWindow);
    is_signed_out(error) || is_stuck
}

/// A person at the window cannot see why a page stands still.
async fn tell_of_refusals(job: &Job, traffic: &Traffic) -> Infallible {
    let (mut told, mut ticks) = (HashSet::new(), tokio::time::interval(Duration::from_millis(300)));
    loop {
        ticks.tick().await;
        for name in traffic.refused_unknown().into_iter().filter(|name| told.insert(name.clone())) {
            job.report.notice(format!(
                "The guard refused {name}. If the sign-in stands still, add that name to OUTLOOK_ALLOW_REQUESTS and try again."
            ));
        }
    }
}

impl Workspace {
    pub(super) async fn sign_in(&self, job: &Job, wanted: &SignIn) -> Result<Person> {
        let check = || self.with(&self.mail, job, async |mail| mail.owner(job).await);
        let obstacle = match wanted.wants_window {
            true => None,
            false => match check().await {
                Err(error) if wanted.may_open_window && a_person_could_help(&error) => Some(error),
                outcome => return outcome,
            },
        };
        self.sign_in_at_window(job, wanted.wants_window).await.map_err(|error| match obstacle {
            Some(obstacle) if !is_signed_out(&obstacle) => {
                Error { message: format!("{}. With a window: {}", obstacle.message, error.message), ..obstacle }
            }
            _ => error,
        })?;
        check().await.map_err(|error| match error.code {
            Code::BlockedByPolicy => error,
            code if a_person_could_help(&error) => Error::new(
                code,
                "the sign-in worked in the window, but not without one. Set OUTLOOK_HEADED=1, and run `outlook auth` again",
            ),
            _ => error,
        })
    }

    async fn sign_in_at_window(&self, job: &Job, stays_open: bool) -> Result<()> {
        let _alone = self.profile.write().await;
        let window = self.launch(job, Launch::ForSignIn).await?;
        let ending = if stays_open { "Close the window when the right account shows" } else { "It closes by itself" };
        job.report.notice(format!(
            "Sign in to Outlook in the window that has opened. Answer Yes to \"Stay signed in?\". {ending}."
        ));
        // Its tab has to stay open until the cookies are read: they go with the last window.
        let mut mail = Mail::new(window.clone());
        let attend = async {
            let signed_in = mail.await_sign_in(job).await;
            if stays_open {
                return (Ok(()), Ok(window.browser.cookies_when_closed().await));
            }
            (signed_in, window.browser.cookies().await)
        };
        let (signed_in, cookies) = tokio::select! {
            attended = attend => attended,
            never = tell_of_refusals(job, &window.browser.traffic) => match never {},
        };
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
