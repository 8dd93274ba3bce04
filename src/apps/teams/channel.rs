//! Opens a channel, reads its posts, and opens the thread of each that shows only its last replies.

use super::{
    DATA, Teams,
    chat::has_more_than,
    covered,
    rail::Conversation,
    walk::{Direction, StripView, Walk, Walked},
};
use crate::{
    apps::{
        Job,
        decide::{Appear, Regions, wait_limit},
        driver::Driver,
    },
    error::{Error, Result},
    model::ChatMessage,
    page::{
        Snapshot,
        teams::{
            self, Entry, Item, Post,
            channel::{self, Topic},
        },
    },
};

struct OpenChannel<'a> {
    teams: &'a Teams,
    job: &'a Job,
    driver: &'a Driver,
    id: &'a str,
    direction: Direction,
}

/// A thread takes the place of the posts, and a channel can open on one that was left so.
async fn leave_thread(job: &Job, driver: &Driver) -> Result<()> {
    if channel::close_thread(&*driver.page(Regions::default()).await?).is_none() {
        return Ok(());
    }
    let did_not_close = || Error::ui_changed("the channel shows a thread, which did not close");
    let mark = driver.click(job, channel::close_thread).await?.ok_or_else(did_not_close)?;
    let shows_posts = |page: &Snapshot| channel::topics(page).filter(|posts| !posts.items.is_empty()).map(|_| ((), 0));
    driver
        .run(job, Appear::new("the channel's posts", Regions::default(), shows_posts).after(mark, DATA))
        .await?
        .ok_or_else(did_not_close)
}

impl OpenChannel<'_> {
    async fn walk(&self, stays: bool, is_enough: &dyn Fn(&[Item<Topic>]) -> bool) -> Result<Walked<Topic>> {
        let read =
            |page: &Snapshot| StripView { strip: channel::topics(page), says_empty: channel::has_no_posts(page) };
        let mut walk = Walk::new(("the channel", self.direction), self.teams.load_mark, &read, is_enough);
        walk.stays = stays;
        self.teams.walk(self.job, self.driver, self.id, walk).await
    }

    /// `None` if its thread does not open.
    async fn thread(&self, post: &Item<Topic>) -> Result<Option<Vec<Item<Post>>>> {
        let (job, driver, root) = (self.job, self.driver, post.id.as_str());
        let button = |page: &Snapshot| channel::topics(page)?.items.into_iter().find(|shown| shown.id == root)?.open;
        let ids = |page: &Snapshot| -> Vec<String> {
            channel::thread(page, root).into_iter().flat_map(|thread| thread.items).map(|message| message.id).collect()
        };
        let page = driver.page(Regions::default()).await?;
        if button(&page).is_none() {
            self.walk(true, &|posts| posts.iter().any(|shown| shown.id == root)).await?;
        }
        let Some(mark) = driver.click(job, button).await? else { return Ok(None) };
        // A thread beside the posts stays until the next one comes, and does not say whose it is. It may be this one's.
        let (old, was_open) =
            (ids(&page), self.teams.memory.borrow_mut().side_thread.take().is_some_and(|last| last == root));
        let is_open = |page: &Snapshot| {
            let shown = ids(page);
            let is_its = was_open || shown.iter().any(|id| id == root) || !shown.iter().any(|id| old.contains(id));
            (!shown.is_empty() && is_its).then_some(((), 0))
        };
        if driver.run(job, Appear::new("the thread", Regions::default(), is_open).after(mark, DATA)).await?.is_none() {
            return Ok(None);
        }
        self.teams.memory.borrow_mut().side_thread = Some(root.into());
        let count = |messages: &[Item<Post>]| messages.iter().filter(|message| message.id != root).count();
        let is_enough = |messages: &[Item<Post>]| post.value.reply_count.is_some_and(|total| count(messages) >= total);
        let read = |page: &Snapshot| StripView { strip: channel::thread(page, root), says_empty: false };
        let mut walk = Walk::new(("the thread", Direction::Up), self.teams.load_mark, &read, &is_enough);
        walk.stays = true;
        // Having enough is having as many replies as the post counts.
        let found = covered(job, "a thread", Walked { had_enough: false, ..driver.run(job, walk).await? });
        leave_thread(job, driver).await?;
        Ok(Some(found.into_iter().filter(|message| message.id != root).collect()))
    }

    async fn with_replies(&self, post: &Item<Topic>, mut message: ChatMessage) -> Result<ChatMessage> {
        let topic = &post.value;
        let opened = if topic.is_whole() || post.open.is_none() { None } else { self.thread(post).await? };
        let is_whole = |count: usize| topic.reply_count.map_or(opened.is_some(), |total| count >= total);
        let mut replies: Vec<_> =
            opened.as_ref().unwrap_or(&topic.replies).iter().map(|reply| reply.value.clone()).collect();
        replies.sort_by(|a, b| a.0.full_time.cmp(&b.0.full_time));
        // The first reply follows the post only if none is missing.
        let first = if is_whole(replies.len()) { (message.clone(), topic.post.1) } else { Post::default() };
        if !is_whole(replies.len()) {
            let (time, count) = (message.full_time.as_deref().unwrap_or_default(), replies.len());
            self.job
                .report
                .lacks(format!("the post of {time} may have more replies than the {count} that Teams showed"));
        }
        message.replies = Some(teams::name_authors([vec![first], replies].concat()).split_off(1));
        Ok(message)
    }
}

impl Teams {
    /// Many channels have one name, and the old posts stay under the new title. So those have to go first.
    async fn open_channel(&self, job: &Job, driver: &Driver, row: &Conversation, name: &str) -> Result<()> {
        let page = self.page_with_rail(job, driver).await?;
        let (old, had_its_title) = (channel::shown_ids(&page), channel::is_titled(&page, name));
        let did_not_open = || Error::ui_changed(format_args!("the channel \"{}\" did not open", row.name));
        let before = self.reach_row(job, driver, row).await?.ok_or_else(did_not_open)?;
        // A click would have it drawn again at a moment that nothing marks.
        if had_its_title && !old.is_empty() && matches!(before, Entry::Channel(channel) if channel.is_selected) {
            return leave_thread(job, driver).await;
        }
        let mark = row.click(job, driver).await?.ok_or_else(did_not_open)?;
        let may_have_been_open = had_its_title && !channel::marks_selection(&page);
        let is_open = |page: &Snapshot| {
            let shown = channel::shown_ids(page);
            let needed = match (shown.is_empty(), shown.iter().any(|id| old.contains(id))) {
                (true, _) => wait_limit::LATE_DRAWING,
                (_, false) => 0,
                _ => may_have_been_open.then_some(wait_limit::NOTHING_MORE)?,
            };
            channel::is_titled(page, name).then_some(((), needed))
        };
        let opening =
            Appear::new("the channel", Regions::default(), is_open).after(mark, DATA).within(wait_limit::UNREADABLE);
        driver.run(job, opening).await?.ok_or_else(did_not_open)?;
        leave_thread(job, driver).await
    }

    /// The posts with the latest activity, newest first.
    pub(super) async fn read_channel(
        &self,
        job: &Job,
        driver: &Driver,
        row: &Conversation,
        limit: usize,
    ) -> Result<Vec<ChatMessage>> {
        let name = if let Entry::Channel(channel) = &row.row.value { &channel.name } else { &row.name };
        self.open_channel(job, driver, row, name).await?;
        let shown = channel::topics(&*driver.page(Regions::default()).await?);
        let direction = if shown.is_some_and(|posts| channel::is_newest_on_top(&posts.items)) {
            Direction::Down
        } else {
            Direction::Up
        };
        let open = OpenChannel { teams: self, job, driver, id: &row.row.id, direction };
        let walked = open.walk(false, &|posts| has_more_than(limit, posts.iter().map(|post| &post.value.post))).await?;
        job.report.warn_all(walked.has_unsent.then(teams::unsent_warning));
        let posts = covered(job, "the channel", walked);

        let mut named = teams::name_authors(posts.iter().rev().map(|post| post.value.post.clone()).collect());
        let (posts, mut items) = (job.report.limited(posts, limit), Vec::new());
        for (post, named) in posts.iter().zip(named.drain(..).rev()) {
            job.report.progress(format!("Reading post {} of {}", items.len() + 1, posts.len()));
            items.push(
                open.with_replies(post, if post.value.may_follow_up { named } else { post.value.post.0.clone() })
                    .await?,
            );
        }
        items.sort_by(|a, b| b.full_time.cmp(&a.full_time));
        Ok(items)
    }
}
