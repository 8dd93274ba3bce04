//! Opens a thread, proves that the pane shows that one, and unfolds it.

use std::rc::Rc;

use super::{Mail, views::Move};
use crate::{
    apps::{Job, arrival::Destination, driver::Driver, operation::Read, wait::Steady},
    browser::{Mark, Topic},
    error::{Caveat, Code, Error, Result},
    model::{Message, Person, Thread, head},
    page::{
        Snapshot, anchors,
        dates::{Clock, Stamp},
        mail::{Doubts, ListView, Pane, ShownRow, read_messages},
        witness::canonical,
    },
};

const THREAD: &[Topic] = &[Topic::Thread];
/// How long a pane must stay as it is to count as rendered, as lacking a body, and as never coming.
const RENDERED_MS: u128 = 120;
const NO_BODY_MS: u128 = 1_000;
const NO_PANE_MS: u128 = 2_000;

pub struct OpenThread {
    pub driver: Rc<Driver>,
    pub pane: Pane,
    /// The row that it was opened from.
    row: Option<ShownRow>,
}

fn not_found(id: &str) -> Error {
    Error::new(
        Code::MessageNotFound,
        format!(
            "Outlook has no conversation with the id \"{}\". Take the id, unchanged, from a new search",
            head(id, 200)
        ),
    )
}

fn row_of(page: &Snapshot, id: &str) -> Option<ShownRow> {
    ListView::read(page)?.rows.into_iter().find(|row| row.id == id)
}

impl Mail {
    pub async fn read(&mut self, job: &Job, read: &Read) -> Result<Thread> {
        let thread = self.open(job, &read.id, read.hint.as_deref(), read.whole_thread).await?;
        let messages: Vec<_> =
            self.messages(job, &read.id, &thread, read.whole_thread).into_iter().map(|(_, message)| message).collect();
        let newest = messages.iter().rfind(|message| !message.is_draft).or(messages.last()).cloned();
        let newest = newest.ok_or_else(|| Error::ui_changed("the reading pane shows no message that we can read"))?;
        Ok(Thread { newest, messages: read.whole_thread.then_some(messages) })
    }

    fn pane_clock(&self, job: &Job) -> Clock {
        let clock = self.ears.clock(job);
        Clock { order: clock.order.or(self.lexicon.date_order), ..clock }
    }

    pub(super) fn messages(&self, job: &Job, id: &str, thread: &OpenThread, whole: bool) -> Vec<(usize, Message)> {
        let (witness, clock) = (self.ears.witness(), self.pane_clock(job));
        let facts = witness.mail(id);
        let in_row = thread
            .row
            .iter()
            .filter(|row| row.addresses.len() == 1)
            .map(|row| Person { name: row.from.clone(), address: row.addresses.first().cloned() });
        let senders: Vec<_> = facts.iter().map(|fact| fact.sender.clone()).chain(in_row).collect();
        let mut doubts = Doubts::default();
        let messages = read_messages(&thread.pane, Some(id), &clock, facts, &senders, &mut doubts);
        job.warn_all(doubts.warnings(&clock));
        let sent = facts.iter().filter(|fact| !fact.is_conversation).count();
        let size = thread
            .pane
            .size
            .unwrap_or_default()
            .max(thread.pane.parts.len())
            .max(if thread.pane.is_single_message { sent } else { 0 });
        if whole && size > messages.len() {
            job.warn(
                Caveat::Incomplete,
                format!("the thread has {size} messages, but Outlook showed only {}", messages.len()),
            );
        }
        messages
    }

    pub async fn open(&mut self, job: &Job, id: &str, hint: Option<&str>, whole: bool) -> Result<OpenThread> {
        self.begin(job);
        job.progress("Opening the message");
        let mut thread = self.find_thread(job, id, hint).await?;
        self.unfold_thread(job, &mut thread, whole).await?;
        Ok(thread)
    }

    async fn find_thread(&mut self, job: &Job, id: &str, hint: Option<&str>) -> Result<OpenThread> {
        let mut row = None;
        let mut one_message = None;
        if let Some(driver) = self.loaded_list() {
            row = row_of(&*driver.snapshot(job).await?, id);
            if !self.cached_moves.contains(&Move::Open) && row.as_ref().is_some_and(|row| !row.is_draft) {
                one_message = self.open_row(job, &driver, id).await?;
            }
        }
        // With conversation view off, a row opens only its own message, which need not be the newest.
        if let Some(thread) = one_message.take_if(|thread| !thread.pane.is_single_message) {
            return Ok(thread);
        }
        let sites = self.desk.sites.clone();
        let mut links =
            [sites.conversation(self.mailbox.as_deref(), id), sites.mail(self.mailbox.as_deref(), &["id", id])];
        links.rotate_left(usize::from(sites.is_personal()));
        for link in links {
            match self.open_link(job, &link, id).await {
                Ok(Some(thread)) => return Ok(OpenThread { row, ..thread }),
                Ok(None) => {}
                Err(error) if error.code == Code::MessageNotFound && one_message.is_some() => break,
                Err(error) => return Err(error),
            }
        }
        if let Some(query) = hint.filter(|_| one_message.is_none()) {
            let (driver, _) = self.start_search(job, query, None).await?;
            self.scan(job, &driver, |scan| scan.rows.len() > 500 || scan.rows.iter().any(|row| row.id == id)).await?;
            one_message = self.open_row(job, &driver, id).await?;
        }
        let thread = one_message.ok_or_else(|| not_found(id))?;
        if thread.pane.is_single_message {
            job.warn(Caveat::Unverified, "Outlook showed one message of the conversation, which may have others");
        }
        Ok(thread)
    }

    /// Whether the pane has all that it is going to show. A response that lists as many messages spares the wait.
    fn is_rendered(&self, pane: &Pane, id: &str, still_ms: u128) -> bool {
        let open: Vec<_> = pane.parts.iter().filter(|part| !part.is_stub).collect();
        let has_bodies =
            open.iter().all(|part| part.body.as_ref().is_some_and(|body| !body.text.is_empty()) || part.lacks_controls);
        let witness = self.ears.witness();
        let newest = witness
            .mail(id)
            .iter()
            .filter(|fact| !fact.is_conversation && fact.is_draft != Some(true))
            .max_by_key(|fact| fact.received_at);
        let clock = Clock {
            zone: witness.zone.clone().unwrap_or(jiff::tz::TimeZone::UTC),
            is_assumed: witness.zone.is_none(),
            order: None,
            now: None,
        };
        let is_confirmed = newest.is_some_and(|fact| {
            let is_it = |date: &String| {
                Stamp::parse(date).zip(fact.received_at).is_some_and(|(stamp, at)| stamp.could_be(at, &clock))
            };
            open.iter().any(|part| part.date.as_ref().is_some_and(is_it) && part.cards.len() >= fact.attachments.len())
        });
        still_ms > NO_BODY_MS
            || (has_bodies && !open.is_empty() && !pane.is_busy && (is_confirmed || still_ms > RENDERED_MS))
    }

    /// `None` when a click does not bring the thread fresh from the server.
    async fn open_row(&mut self, job: &Job, driver: &Rc<Driver>, id: &str) -> Result<Option<OpenThread>> {
        let page = driver.snapshot(job).await?;
        let Some(row) = row_of(&page, id).filter(|row| !row.is_selected) else { return Ok(None) };
        let mark = self.ears.mark();
        self.opened.insert(id.to_owned());
        if !driver.click_found(job, |page| row_of(page, id)?.open).await? {
            return Ok(None);
        }
        driver.reads_bodies.set(true);
        let mut wait = driver.wait(job, "the message").watching(mark, THREAD);
        let mut steady = Steady::new();
        loop {
            let page = wait.next().await?;
            let is_same = |pane: &Pane| {
                let has_its_time = || pane.parts.iter().any(|part| part.date == row.stamp);
                pane.shows(id).unwrap_or_else(|| {
                    pane.subject == row.subject && has_its_time() && row_of(&page, id).is_none_or(|row| row.is_selected)
                })
            };
            let pane = Pane::read(&page).filter(is_same);
            // Outlook also fetches other rows' threads ahead of time.
            let batches = self.ears.batches(mark, THREAD);
            let is_ours =
                |_: &Mark| batches.is_empty() || batches.iter().any(|batch| batch.ids.contains(&canonical(id)));
            let (is_waiting, answered) =
                (self.ears.is_waiting(mark, THREAD), self.ears.answered(mark, THREAD).filter(is_ours));
            let still_ms = steady.millis((pane.clone(), is_waiting, answered));
            match pane {
                _ if is_waiting => {}
                Some(pane) if (answered.is_some() || self.is_fresh) && self.is_rendered(&pane, id, still_ms) => {
                    return Ok(Some(OpenThread { driver: driver.clone(), pane, row: Some(row) }));
                }
                _ if answered.is_none() && !self.is_fresh && still_ms > NO_PANE_MS / 4 => {
                    self.cached_moves.insert(Move::Open);
                    return Ok(None);
                }
                _ if still_ms > NO_PANE_MS => return Ok(None),
                _ => {}
            }
        }
    }

    fn check_exists(&self, mark: Mark, id: &str) -> Result<()> {
        let is_missing = |code: &str| ["NotFound", "InvalidId", "Malformed"].iter().any(|word| code.contains(word));
        match self.ears.failure(mark, Topic::Thread).filter(|_| !self.ears.is_waiting(mark, THREAD)) {
            Some((code, _)) if is_missing(&code) => Err(not_found(id)),
            Some((code, age)) if age.as_millis() > NO_PANE_MS => {
                Err(Error::failed(format!("Outlook answered {code} for this conversation. Try again later")))
            }
            _ => Ok(()),
        }
    }

    /// `None` when the link shows no thread, and Outlook does not say why.
    async fn open_link(&mut self, job: &Job, link: &str, id: &str) -> Result<Option<OpenThread>> {
        let driver = Driver::reuse(&mut self.reader_tab, &self.desk, &self.ears).await?;
        driver.reads_bodies.set(true);
        let mark = self.ears.mark();
        self.opened.insert(id.to_owned());
        let (mut found, mut steady, mut is_unreadable) = (None, Steady::new(), false);
        let has_arrived = |page: &Snapshot, page_still_ms: u128| {
            self.ears.check(mark, THREAD)?;
            self.check_exists(mark, id)?;
            // A pane without a token is vouched for by the address, as long as Outlook has kept it.
            let is_linked = canonical(&percent_encoding::percent_decode_str(&page.url).decode_utf8_lossy())
                .contains(&canonical(id));
            let pane = Pane::read(page).filter(|pane| pane.shows(id).unwrap_or(is_linked));
            let is_waiting = self.desk.browser.traffic.is_waiting(mark, &[Topic::Thread, Topic::Startup]);
            let still_ms = steady.millis((pane.clone(), is_waiting));
            found = pane.filter(|pane| !is_waiting && self.is_rendered(pane, id, still_ms));
            let has_started =
                self.desk.browser.traffic.latest(mark, Topic::Startup).is_some_and(|startup| startup.succeeded());
            let is_app = has_started || page.has(&anchors::SEARCH_BOX) || page.has(&anchors::EMPTY_STATE);
            let is_lost = self
                .desk
                .browser
                .traffic
                .latest(mark, Topic::Document)
                .is_some_and(|document| document.answer.status == Some(404));
            let is_over = (is_app || is_lost)
                && !is_waiting
                && !self.ears.has_failed(mark, &[Topic::Startup])
                && page_still_ms.min(still_ms) > NO_PANE_MS;
            is_unreadable = is_over
                && found.is_none()
                && self.ears.batches(mark, THREAD).iter().any(|batch| batch.ids.contains(&canonical(id)));
            Ok(found.is_some() || is_over)
        };
        driver.arrive(job, Destination::new(link, "the reading pane"), has_arrived).await?;
        if is_unreadable {
            return Err(Error::ui_changed(
                "Outlook has this conversation, but the page shows no reading pane that we can read",
            ));
        }
        let row = row_of(&*driver.snapshot(job).await?, id);
        Ok(found.map(|pane| OpenThread { driver, pane, row }))
    }

    /// Opens stubs and "See more messages": all of them, or as many as it takes to reach the newest message.
    async fn unfold_thread(&self, job: &Job, thread: &mut OpenThread, whole: bool) -> Result<()> {
        let clock = self.pane_clock(job);
        let newest = |pane: &Pane, stubs: bool| {
            let parts = pane.parts.iter().filter(|part| {
                part.is_stub == stubs
                    && !part.has_draft_mark
                    && (stubs || !part.lacks_controls || pane.parts.len() == 1)
            });
            parts.filter_map(|part| Stamp::parse(part.date.as_ref()?)?.moment(&clock)).max()
        };
        let whole = whole
            || thread.pane.parts.iter().all(|part| part.is_stub || part.lacks_controls)
            || newest(&thread.pane, true) > newest(&thread.pane, false);
        let next = |pane: &Pane| {
            let in_thread = pane.more.or_else(|| pane.parts.iter().find_map(|part| part.unfold)).filter(|_| whole);
            in_thread.or_else(|| pane.parts.iter().find_map(|part| part.all_cards))
        };
        let extent = |pane: &Pane| {
            (
                pane.parts.len(),
                pane.parts.iter().filter(|part| !part.is_stub).count(),
                pane.parts.iter().map(|part| part.cards.len()).sum::<usize>(),
            )
        };
        let driver = thread.driver.clone();
        while next(&thread.pane).is_some() {
            let (before, mark) = (extent(&thread.pane), self.ears.mark());
            job.progress(format!("Opened {} messages", before.1));
            if !driver.click_found(job, |page| next(&Pane::read(page)?)).await? {
                break;
            }
            let mut wait = driver.wait(job, "more of the thread").watching(mark, THREAD);
            let mut steady = Steady::new();
            loop {
                let Some(pane) = Pane::read(&*wait.next().await?) else { continue };
                let is_waiting = self.ears.is_waiting(mark, THREAD);
                let still_ms = steady.millis((pane.clone(), is_waiting));
                let has_bodies = pane.parts.iter().all(|part| {
                    part.is_stub || part.lacks_controls || part.body.as_ref().is_some_and(|body| !body.text.is_empty())
                });
                if !is_waiting && extent(&pane) != before && (has_bodies || still_ms > NO_BODY_MS) {
                    thread.pane = pane;
                    break;
                }
                if !is_waiting && still_ms > NO_PANE_MS {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}
