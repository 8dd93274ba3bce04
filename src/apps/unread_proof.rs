//! Shows on the user's own mailbox that opening a thread leaves it unread.

use super::{
    Job, Workspace,
    operation::{ProveUnread, UnreadProof},
};
use crate::{
    error::{Error, Result},
    model::{Check, Health},
};

impl Workspace {
    pub(super) async fn prove_unread(&self, job: &Job, ProveUnread { id }: &ProveUnread) -> Result<UnreadProof> {
        let check = |name, status, detail: &str| Check::new("unread", name, status, detail);
        let before = self.with(&self.mail, job, async |mail| mail.is_unread_on_server(job, id).await).await?;
        if before == Some(false) {
            return Err(Error::invalid(
                "this thread is read already, so it can prove nothing. Take an id from `outlook list --unread`",
            ));
        }
        let refused_before = self.status().refused;
        self.with(&self.mail, job, async |mail| mail.open_and_leave(job, id).await).await?;
        let mut refused = self.status().refused;
        refused.retain(|name, count| name != "image" && refused_before.get(name) != Some(count));
        let names = refused.into_keys().collect::<Vec<_>>().join(", ");
        let mut checks = vec![
            check("opened", Health::Held, "the thread was opened and left"),
            check(
                "refused",
                Health::Held,
                &format!("the guard refused {}", if names.is_empty() { "nothing" } else { &names }),
            ),
        ];

        self.restart_browser(job).await?;
        checks.push(check("restart", Health::Held, "the browser was started again"));
        let is_still_unread = self.with(&self.mail, job, async |mail| mail.is_unread_on_server(job, id).await).await?;
        checks.push(match (before, is_still_unread) {
            (_, Some(true)) => check("server", Health::Held, "Outlook's server still has the thread unread"),
            (Some(_), Some(false)) => check("server", Health::Missing, "Outlook's server now has the thread as read")
                .then("Unless you opened it elsewhere meanwhile, run `outlook logout`, and report this with the output of `outlook doctor`"),
            _ => check("server", Health::Missing, "Outlook does not say whether the thread was and is unread")
                .then("Look at it in your usual Outlook, or try again with an unread thread from the top of the inbox"),
        });
        job.report.take();
        Ok(UnreadProof { checks, is_still_unread: is_still_unread.filter(|is_unread| *is_unread || before.is_some()) })
    }

    /// A sign-in that lives only in session cookies goes along.
    async fn restart_browser(&self, job: &Job) -> Result<()> {
        let _alone = self.profile.write().await;
        let cookies = self.browser(job).await?.browser.cookies().await?;
        self.close().await;
        self.browser(job).await?.browser.adopt(cookies).await
    }
}
