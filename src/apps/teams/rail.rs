//! Reads the rail, which is Teams' list of chats and channels at the left, and finds an entry in it by name.

use std::rc::Rc;

use super::{
    Teams, covered,
    walk::{Direction, StripView, UNMARKED_END, Walk, Walked},
};
use crate::{
    apps::{
        Job,
        decide::{Appear, Regions},
        driver::Driver,
        operation::{Channels, Chats},
    },
    browser::{Mark, RequestKind},
    error::{Code, Error, Result, WarningCode, nearest},
    model::{Channel, Chat, fold},
    page::{
        Snapshot, locators,
        teams::{self, Entry, Item, Unfold},
    },
};

const MOST_ROWS: usize = 2_000;

#[derive(Debug, Clone, PartialEq)]
pub struct Conversation {
    /// A channel's is `Team/Channel`.
    pub name: String,
    pub row: Item<Entry>,
}

impl Conversation {
    fn unfold(&self) -> Unfold {
        if matches!(self.row.value, Entry::Chat(_)) { Unfold::Chats } else { Unfold::Channels }
    }

    fn shown_in(&self, page: &Snapshot) -> Option<Item<Entry>> {
        teams::rail(page, self.unfold())?.items.into_iter().find(|row| row.id == self.row.id)
    }

    pub async fn click(&self, job: &Job, driver: &Driver) -> Result<Option<Mark>> {
        driver.click(job, |page| self.shown_in(page)?.open).await
    }
}

fn name_of(unfold: Unfold) -> &'static str {
    if unfold == Unfold::Chats { "the chat list" } else { "the list of channels" }
}

/// A favourite is listed twice, and only in its team does it have its whole name.
fn conversations(rows: &[Item<Entry>], unfold: Unfold) -> Vec<Conversation> {
    let is_repeat = |row: &Item<Entry>, name: &str| {
        let id = row.id.trim_start_matches("favorite ");
        let is_its_twin = |other: &Item<Entry>| match &other.value {
            Entry::Channel(channel) => {
                !channel.is_favorite && if id.starts_with("19:") { other.id == id } else { channel.name == name }
            }
            _ => false,
        };
        rows.iter().any(is_its_twin)
    };
    let named = |row: &Item<Entry>| {
        let name = match (&row.value, unfold) {
            (Entry::Chat(chat), Unfold::Chats) => chat.name.clone(),
            (Entry::Channel(channel), Unfold::Channels) if !(channel.is_favorite && is_repeat(row, &channel.name)) => {
                channel.team.iter().chain([&channel.name]).cloned().collect::<Vec<_>>().join("/")
            }
            _ => return None,
        };
        Some(Conversation { name, row: row.clone() })
    };
    rows.iter().filter_map(named).collect()
}

/// Those with this name, or else those whose names contain it. The feed writes a channel as "Team > Channel".
fn matching<'a>(name: &str, all: &'a [Conversation]) -> Vec<&'a Conversation> {
    let normal = |name: &str| {
        fold(&name.split_whitespace().collect::<Vec<_>>().join(" ")).replace(" > ", "/").replace(" / ", "/")
    };
    let wanted = normal(name);
    let exact: Vec<_> = all.iter().filter(|one| normal(&one.name) == wanted || one.row.id == name).collect();
    if exact.is_empty() { all.iter().filter(|one| normal(&one.name).contains(&wanted)).collect() } else { exact }
}

fn choose(name: &str, all: &[Conversation]) -> Result<Conversation> {
    let message = match &matching(name, all)[..] {
        [only] => return Ok((*only).clone()),
        [] => format!(
            "there is no chat \"{name}\". The nearest are {}. A channel is named Team/Channel",
            nearest(name, all.iter().map(|one| one.name.as_str()))
        ),
        several => {
            let listed: Vec<_> =
                several.iter().take(20).map(|one| format!("\"{}\" ({})", one.name, one.row.id)).collect();
            format!("several chats match \"{name}\". Give the whole name, or the id in brackets: {}", listed.join(", "))
        }
    };
    Err(Error::new(Code::ChatNotFound, message))
}

impl Teams {
    pub(super) fn read_rail(&self, page: &Snapshot, unfold: Unfold) -> StripView<Entry> {
        let (mut strip, memory, mut team) = (teams::rail(page, unfold), &mut *self.memory.borrow_mut(), None);
        for row in strip.iter_mut().flat_map(|strip| &mut strip.items) {
            let has_unread = match &mut row.value {
                Entry::Chat(chat) => chat.has_unread,
                Entry::Team(name) => {
                    team = Some(name.clone());
                    None
                }
                Entry::Channel(channel) if channel.is_favorite => channel.has_unread,
                // In a flat tree, a channel follows its team or another of that team's.
                Entry::Channel(channel) => {
                    team = channel.team.take().or(memory.teams.get(&row.id).cloned()).or(team);
                    memory.teams.extend(team.clone().map(|team| (row.id.clone(), team)));
                    channel.team.clone_from(&team);
                    channel.has_unread
                }
            };
            memory.seen_unread.extend((has_unread == Some(true)).then(|| row.id.clone()));
        }
        StripView { strip, says_empty: teams::has_no_chats(page) }
    }

    /// The page, on the view that has the rail beside a conversation.
    pub(super) async fn page_with_rail(&self, job: &Job, driver: &Driver) -> Result<Rc<Snapshot>> {
        let has_rail =
            |page: &Snapshot| self.read_rail(page, Unfold::Chats).strip.is_some() && !page.has(&locators::HITS);
        let page = driver.page(Regions::default()).await?;
        if has_rail(&page) {
            return Ok(page);
        }
        self.switch(job, driver, |bar| bar.chat).await?;
        driver
            .run(job, Appear::new("the chat list", Regions::default(), |page| has_rail(page).then_some(((), 0))))
            .await?;
        driver.page(Regions::default()).await
    }

    async fn walk_rail(
        &self,
        job: &Job,
        driver: &Driver,
        (unfold, stays): (Unfold, bool),
        is_enough: &dyn Fn(&[Item<Entry>]) -> bool,
    ) -> Result<Walked<Entry>> {
        self.page_with_rail(job, driver).await?;
        let is_enough = |rows: &[Item<Entry>]| rows.len() > MOST_ROWS || is_enough(rows);
        let read = |page: &Snapshot| self.read_rail(page, unfold);
        let mut walk = Walk::new((name_of(unfold), Direction::Down), self.load_mark, &read, &is_enough);
        walk.stays = stays;
        let mut walked = self.walk(job, driver, name_of(unfold), walk).await?;
        if walked.had_enough && walked.items.len() > MOST_ROWS {
            walked.doubt = Some("it is longer than we read");
        }
        if walked.end.is_some() && walked.doubt.is_none_or(|doubt| doubt == UNMARKED_END) {
            self.memory.borrow_mut().conversations[unfold as usize] = Some(conversations(&walked.items, unfold));
        }
        Ok(walked)
    }

    /// The page shows what has been opened as read, and Teams opens something as it loads.
    fn is_unread(&self, job: &Job, id: &str, name: &str) -> bool {
        let replies = self.listener.replies();
        let marks = replies
            .exactly(self.load_mark, &[RequestKind::Refused])
            .only(|call| call.path.contains("consumptionhorizon"));
        let was_opened =
            marks.iter().any(|call| percent_encoding::percent_decode_str(&call.path).decode_utf8_lossy().contains(id));
        let sent = replies.records.chat_is_unread(id).filter(|_| was_opened);
        let is_unread = self.memory.borrow().seen_unread.contains(id) || sent == Some(true);
        if was_opened && !is_unread && sent.is_none() {
            job.report.warn(
                WarningCode::Unverified,
                format!("Teams opened \"{name}\" as it loaded and shows it as read. If it was unread, it still is"),
            );
        }
        is_unread
    }

    pub async fn chats(&mut self, job: &Job, wanted: &Chats) -> Result<Vec<Chat>> {
        let driver = self.begin(job).await?;
        let is_wanted = |row: &&Item<Entry>| {
            matches!(row.value, Entry::Chat(_))
                && (!wanted.unread_only || self.memory.borrow().seen_unread.contains(&row.id))
        };
        let is_enough = |rows: &[Item<Entry>]| rows.iter().filter(is_wanted).count() > wanted.limit;
        let walked = self.walk_rail(job, &driver, (Unfold::Chats, false), &is_enough).await?;
        let found = covered(job, name_of(Unfold::Chats), walked);
        let chats: Vec<_> = found.into_iter().filter_map(|row| row.filter_map(Entry::chat)).collect();
        if chats.is_empty() && !teams::has_no_chats(&*driver.page(Regions::default()).await?) {
            return Err(Error::ui_changed(
                "the chat list shows nothing that we can read, and does not say that it is empty",
            ));
        }
        let with_state =
            |chat: Item<Chat>| Chat { has_unread: Some(self.is_unread(job, &chat.id, &chat.value.name)), ..chat.value };
        let chats =
            chats.into_iter().map(with_state).filter(|chat| !wanted.unread_only || chat.has_unread == Some(true));
        Ok(job.report.limited(chats.collect(), wanted.limit))
    }

    /// `None` where the rail shows no channel.
    pub async fn shown_channels(&mut self, job: &Job, limit: usize) -> Result<Option<Vec<Channel>>> {
        let driver = self.begin(job).await?;
        let is_in_team = |row: &&Item<Entry>| matches!(&row.value, Entry::Channel(channel) if !channel.is_favorite);
        let is_enough = |rows: &[Item<Entry>]| rows.iter().filter(is_in_team).count() > limit;
        let walked = self.walk_rail(job, &driver, (Unfold::Channels, false), &is_enough).await?;
        let has_ended = !walked.had_enough;
        let found = covered(job, name_of(Unfold::Channels), walked);
        let mut items = Vec::new();
        for Conversation { name, row } in conversations(&found, Unfold::Channels) {
            let Entry::Channel(channel) = row.value else { continue };
            if channel.is_favorite && !has_ended {
                continue;
            } else if channel.team.is_none() {
                job.report.warn(
                    WarningCode::FieldsUnknown,
                    "the chat list does not show the team of some channels, so their names lack it",
                );
            }
            let is_unread = self.is_unread(job, &row.id, &name);
            items.push(Channel { name, has_unread: channel.has_unread.map(|_| is_unread) });
        }
        Ok((!items.is_empty()).then(|| job.report.limited(items, limit)))
    }

    pub async fn channels(&mut self, job: &Job, wanted: &Channels) -> Result<Vec<Channel>> {
        self.shown_channels(job, wanted.limit).await?.ok_or_else(|| {
            Error::ui_changed("the chat list shows no channel. You may be in no team, or Teams may be set to show them apart from chats, which we cannot read")
        })
    }

    /// The rail is read again only if what it was known to hold has no such name.
    pub(super) async fn find(&self, job: &Job, driver: &Driver, name: &str) -> Result<Conversation> {
        let may_be_channel = name.contains('/') || name.contains(" > ") || name.contains("@thread.");
        let kinds = &[Unfold::Chats, Unfold::Channels][..if may_be_channel { 2 } else { 1 }];
        let remembered = kinds.iter().map(|kind| self.memory.borrow().conversations[*kind as usize].clone());
        if let Some(found) = remembered.collect::<Option<Vec<_>>>().and_then(|all| choose(name, &all.concat()).ok()) {
            return Ok(found);
        }
        let (mut all, mut doubt) = (Vec::new(), None);
        for kind in kinds {
            let walked = self.walk_rail(job, driver, (*kind, true), &|_| false).await?;
            all.extend(conversations(&walked.items, *kind));
            doubt = doubt.or(walked.doubt);
        }
        choose(name, &all).map_err(|mut error| {
            error.message.extend(doubt.map(|doubt| format!(". The chat list may have more: {doubt}")));
            error
        })
    }

    /// Scrolls to its row, and gives that as it is now.
    pub(super) async fn reach_row(&self, job: &Job, driver: &Driver, wanted: &Conversation) -> Result<Option<Entry>> {
        if let Some(row) = wanted.shown_in(&*driver.page(Regions::default()).await?) {
            return Ok(Some(row.value));
        }
        let is_it = |row: &Item<Entry>| row.id == wanted.row.id;
        let walked = self.walk_rail(job, driver, (wanted.unfold(), true), &|rows| rows.iter().any(is_it)).await?;
        Ok(walked.items.into_iter().find(is_it).map(|row| row.value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_that_fits_two_is_an_error() {
        let one = |name: &str| Conversation {
            name: name.into(),
            row: Item { id: format!("19:{}", name.len()), value: Entry::Team(String::new()), open: None, scroll: None },
        };
        let all = ["Sales/General", "Sales/General news", "Legal/General", "UI/UX", "ui/ux"].map(one);
        let chosen = ["sales > general", "legal/", "/General", "UI/UX", "19:18"]
            .map(|name| choose(name, &all).ok().map(|one| one.name));
        assert_eq!(
            chosen.each_ref().map(Option::as_deref),
            [Some("Sales/General"), Some("Legal/General"), None, None, Some("Sales/General news")]
        );
    }
}
