//! Opens a chat, and reads it from its newest message up.

use super::{
    DATA, Teams, covered,
    rail::Conversation,
    walk::{Direction, StripView, Walk},
};
use crate::{
    apps::{
        Job,
        decide::{Appear, Regions, wait_limit},
        driver::Driver,
        operation::ChatMessages,
    },
    error::{Error, Result},
    model::{Chat, ChatMessage, Transcript},
    page::{
        Snapshot,
        teams::{self, Entry, Item, Post, channel},
    },
};

/// One more than is wanted tells whether the list is cut, and the author of a run is on its first message.
pub fn has_more_than<'a>(limit: usize, posts: impl Iterator<Item = &'a Post>) -> bool {
    posts.skip(limit).any(|(message, _)| message.sender.is_some())
}

impl Teams {
    pub async fn messages(&mut self, job: &Job, wanted: &ChatMessages) -> Result<Transcript> {
        let driver = self.begin(job).await?;
        let found = self.find(job, &driver, &wanted.name).await?;
        let messages = match found.row.clone().filter_map(Entry::chat) {
            Some(chat) => {
                self.open_chat(job, &driver, &found, &chat).await?;
                self.read_chat(job, &driver, &chat, wanted.limit).await?
            }
            None => self.read_channel(job, &driver, &found, wanted.limit).await?,
        };
        let replies = messages.iter().filter_map(|message| message.replies.as_deref());
        job.report.warn_all(replies.chain([&messages[..]]).filter_map(|messages| teams::unknown_fields(&[], messages)));
        Ok(Transcript { chat_name: found.name, messages })
    }

    async fn read_chat(&self, job: &Job, driver: &Driver, chat: &Item<Chat>, limit: usize) -> Result<Vec<ChatMessage>> {
        let is_enough = |posts: &[Item<Post>]| has_more_than(limit, posts.iter().map(|post| &post.value));
        let read = |page: &Snapshot| StripView {
            strip: teams::messages(page).filter(|_| teams::shows_chat(page, chat)),
            says_empty: teams::has_no_messages(page),
        };
        let walked = self
            .walk(job, driver, &chat.id, Walk::new(("the chat", Direction::Up), self.load_mark, &read, &is_enough))
            .await?;
        job.report.warn_all(walked.has_unsent.then(teams::unsent_warning));
        let found = covered(job, "the chat", walked);
        let mut posts: Vec<_> = found.into_iter().rev().map(|post| post.value).collect();
        posts.sort_by(|a, b| a.0.full_time.cmp(&b.0.full_time));
        let mut items = teams::name_authors(posts);
        items.reverse();
        Ok(job.report.limited(items, limit))
    }

    /// The old messages can stay under the new chat's header, so they have to go first.
    async fn open_chat(&self, job: &Job, driver: &Driver, row: &Conversation, chat: &Item<Chat>) -> Result<()> {
        let page = self.page_with_rail(job, driver).await?;
        if teams::shows_chat(&page, chat) {
            return Ok(());
        }
        let old = channel::shown_ids(&page);
        let did_not_open = || Error::ui_changed(format_args!("the chat \"{}\" did not open", row.name));
        self.reach_row(job, driver, row).await?.ok_or_else(did_not_open)?;
        let mark = row.click(job, driver).await?.ok_or_else(did_not_open)?;
        let is_open = |page: &Snapshot| {
            (teams::shows_chat(page, chat) && !channel::shown_ids(page).iter().any(|id| old.contains(id)))
                .then_some(((), 0))
        };
        let opening =
            Appear::new("the chat", Regions::default(), is_open).after(mark, DATA).within(wait_limit::UNREADABLE);
        driver.run(job, opening).await?.ok_or_else(did_not_open)
    }
}
