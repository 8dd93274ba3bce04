//! Runs `doctor`'s checks of Teams and Copilot.

use super::Examiner;
use crate::{
    apps::{
        Workspace,
        operation::{ChatMessages, Chats, Feed, TeamsSearch},
    },
    model::{Check, Health},
};

impl Workspace {
    async fn examine_conversation(&self, examiner: &Examiner<'_>, area: &str, name: &str) {
        let (job, wanted) = (examiner.job, ChatMessages { name: name.into(), limit: 2 });
        let transcript = visit!(self.teams.shown, examiner, area, teams.messages(job, &wanted).await);
        examiner.outcome(area, "messages", transcript.await, |transcript| {
            format!("{} messages", transcript.messages.len())
        });
    }

    async fn examine_channels_and_search(&self, examiner: &Examiner<'_>) {
        let job = examiner.job;
        let channels = visit!(self.teams.shown, examiner, "channels", teams.shown_channels(job, 5).await);
        match channels.await.transpose() {
            None => examiner.add(Check::new("channels", "list", Health::NotSeen, "the chat list shows no channel")),
            Some(channels) => {
                let channels =
                    examiner.outcome("channels", "list", channels, |found| format!("{} channels", found.len()));
                if let Some(read) = channels.iter().flatten().find(|one| one.has_unread == Some(false)) {
                    self.examine_conversation(examiner, "channel", &read.name).await;
                }
            }
        }
        let hits = visit!(
            self.teams.shown,
            examiner,
            "teams_search",
            teams.search(job, &TeamsSearch { query: "the".into(), limit: 5 }).await
        );
        examiner.outcome("teams_search", "results", hits.await, |hits| format!("{} hits", hits.len()));
    }

    pub(super) async fn examine_teams(&self, examiner: &Examiner<'_>) {
        let job = examiner.job;
        if job.call.mailbox.is_some() || !self.running().is_some_and(|shared| shared.sites.reaches_teams()) {
            return examiner.add(Check::new(
                "teams",
                "chats",
                Health::NotSeen,
                "Teams and Copilot are not set up for this mailbox",
            ));
        }
        let chats = visit!(
            self.teams.shown,
            examiner,
            "teams",
            teams.chats(job, &Chats { unread_only: false, limit: 10 }).await
        );
        if let Some(chats) = examiner.outcome("teams", "chats", chats.await, |chats| format!("{} chats", chats.len())) {
            let feed = visit!(
                self.teams.shown,
                examiner,
                "activity",
                teams.feed(job, &Feed { mentions_only: false, since: None, limit: 5 }).await
            );
            examiner.outcome("activity", "items", feed.await, |feed| format!("{} items", feed.len()));
            if let Some(chat) = chats.iter().find(|chat| chat.has_unread == Some(false) && chat.preview.is_some()) {
                self.examine_conversation(examiner, "chat", &chat.name).await;
            }
            self.examine_channels_and_search(examiner).await;
        }
        let editor = visit!(self.copilot.shown, examiner, "copilot", copilot.load(job).await.map(drop));
        examiner.outcome("copilot", "page", editor.await, |()| "the editor is there; no prompt was sent".into());
    }
}
