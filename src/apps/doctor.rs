//! Visits every page that we read, and reports how each anchor fares there.

use std::{cell::RefCell, rc::Rc};

use super::{
    Job, Workspace,
    app::SharedBrowser,
    decide::Regions,
    driver::{Driver, how_to_allow},
    mail::Depth,
    operation::{ChatMessages, Chats, EventDetail, Events, Examination, Examine, Feed, List, Search, Until},
};
use crate::{
    error::{Caveat, Code, Error, Result},
    model::{Check, Health, When},
    page::{Snapshot, anchors::check_area, join::Tally, scramble::Scrambler},
};

struct Examiner<'a> {
    job: &'a Job,
    scrambler: Option<Scrambler>,
    found: RefCell<Examination>,
}

impl Examiner<'_> {
    fn add(&self, check: Check) {
        let checks = &mut self.found.borrow_mut().checks;
        checks.retain(|old| (&old.area, &old.name) != (&check.area, &check.name));
        checks.push(check);
    }

    fn page(&self, area: &str, page: &Snapshot) {
        check_area(area, page).into_iter().for_each(|check| self.add(check));
        if let Some(scrambler) = &self.scrambler {
            self.found.borrow_mut().captures.insert(area.to_owned(), scrambler.page(page));
        }
    }

    /// Looks at a page whether or not it could be read: an unreadable one is the one worth capturing.
    async fn tab<T>(&self, area: &str, driver: Option<Rc<Driver>>, outcome: Result<T>) -> Result<T> {
        let is_shown = outcome.as_ref().err().is_none_or(|error| error.code == Code::UiChanged);
        if let Some(driver) = driver.filter(|_| is_shown) {
            self.page(area, &*driver.page(Regions { anchors: &[], has_bodies: true }).await?);
        }
        outcome
    }

    /// How the page and the responses agreed on each field, in counts alone.
    fn compare(&self) {
        const NEXT: &str = "Where they differ, the response's value is given. Please report these counts";
        for (area, findings) in self.job.findings.take() {
            if findings.tallies.is_empty() {
                self.add(Check::new(
                    area,
                    "responses",
                    Health::NotSeen,
                    "no readable response to compare the page with",
                ));
            }
            for (field, Tally { compared, differing }) in findings.tallies {
                let detail = format!("the page and the response differ in {differing} of {compared}");
                let check = |status| Check::new(area, &format!("agreement.{field}"), status, detail);
                self.add(if differing == 0 { check(Health::Held) } else { check(Health::FellBack).then(NEXT) });
            }
        }
    }

    fn outcome<T>(&self, area: &str, name: &str, outcome: Result<T>, describe: impl Fn(&T) -> String) -> Option<T> {
        let warnings: Vec<_> = self
            .job
            .report
            .take()
            .warnings
            .into_iter()
            .filter(|warning| warning.code != Caveat::Throttled)
            .map(|warning| warning.message)
            .collect();
        self.add(match &outcome {
            Ok(value) if warnings.is_empty() => Check::new(area, name, Health::Held, describe(value)),
            Ok(value) => Check::new(area, name, Health::FellBack, describe(value)).then(warnings.join("; ")),
            Err(error) => Check::new(
                area,
                name,
                Health::Missing,
                error.message.replace(". Run `outlook doctor` to see what has changed", ""),
            )
            .then(next_step(area, error)),
        });
        outcome.ok()
    }
}

fn next_step(area: &str, error: &Error) -> String {
    match (error.code, area) {
        (Code::AuthRequired | Code::SessionInvalid, "teams" | "copilot") => format!("Run `outlook auth --app {area}`"),
        (Code::AuthRequired | Code::SessionInvalid, _) => "Run `outlook auth`".into(),
        (Code::BlockedByPolicy, _) => "See \"Blocked by policy\" in docs/troubleshooting.md".into(),
        (_, "browser") => "Install Chrome, Edge or Chromium, or correct OUTLOOK_BROWSER_PATH".into(),
        (_, "teams" | "copilot") => {
            format!("If you use it, check {}_BASE_URL and your licence. Mail works without it", area.to_uppercase())
        }
        (Code::UiChanged, _) => "Run `outlook doctor --capture DIR`, and attach the files to a bug report".into(),
        _ => "Check the network and OUTLOOK_BASE_URL, and run this again with -v".into(),
    }
}

impl Workspace {
    pub(super) async fn examine(&self, job: &Job, wanted: &Examine) -> Result<Examination> {
        let examiner = Examiner { job, scrambler: wanted.captures.then(Scrambler::default), found: RefCell::default() };
        let describe = |shared: &Rc<SharedBrowser>| {
            format!("{} at {}", shared.browser.version, shared.browser.executable.display())
        };
        if examiner.outcome("browser", "start", self.browser(job).await, describe).is_some()
            && self.examine_mail(&examiner).await
        {
            self.examine_calendar(&examiner).await;
            self.examine_teams(&examiner).await;
        }
        examiner.compare();
        let refused = self.status().refused;
        let listed: Vec<_> = refused.iter().map(|(name, count)| format!("{name} ({count})")).collect();
        let guard = Check::new(
            "guard",
            "refused",
            Health::Held,
            if listed.is_empty() { "nothing".into() } else { listed.join(", ") },
        );
        let has_failure = examiner.found.borrow().checks.iter().any(|check| check.status == Health::Missing);
        let suspects = self.running().map(|shared| shared.browser.traffic.refused_unknown()).unwrap_or_default();
        examiner.add(if has_failure && !suspects.is_empty() { guard.then(how_to_allow(&suspects)) } else { guard });
        Ok(examiner.found.take())
    }

    /// Says whether the account is signed in.
    async fn examine_mail(&self, examiner: &Examiner<'_>) -> bool {
        let job = examiner.job;
        let owner = self.with(&self.mail, job, async |mail| {
            let owner = mail.owner(job).await;
            examiner.tab("mail", mail.shown_list(), owner).await
        });
        let owner = owner.await;
        let is_signed_in = owner.as_ref().err().is_none_or(|error| error.code == Code::UiChanged);
        if examiner.outcome("account", "sign_in", owner, |owner| owner.full().unwrap_or("signed in".into())).is_none() {
            return is_signed_in;
        }
        let list = List { folder: None, since: None, until: None, unread_only: false, limit: 50 };
        let rows = self.with(&self.mail, job, async |mail| mail.list(job, &list).await).await;
        let rows = examiner.outcome("mail", "rows", rows, |rows| {
            format!("{} rows, in the zone {}", rows.rows.items.len(), rows.zone.as_deref().unwrap_or("?"))
        });
        let rows = rows.map(|rows| rows.rows.items).unwrap_or_default();
        if rows.is_empty() {
            examiner
                .found
                .borrow_mut()
                .checks
                .iter_mut()
                .filter(|check| check.name.starts_with("row") && check.name != "rows")
                .for_each(|check| {
                    (check.status, check.next_step) = (Health::NotSeen, None);
                });
        }
        // One that is read already, if there is one: this check should not itself depend on the guard.
        if let Some(row) = rows.iter().find(|row| row.is_read == Some(true)) {
            let message = self.with(&self.mail, job, async |mail| {
                let opened = mail.open(job, &row.id, None, Depth::Newest).await;
                let driver = opened.as_ref().map(|thread| thread.driver.clone()).ok().or_else(|| mail.shown_reader());
                examiner
                    .tab("message", driver, opened.map(|thread| drop(mail.messages(job, &thread, Depth::Newest))))
                    .await
            });
            examiner.outcome("message", "open", message.await, |()| "a message was opened and verified".into());
        }
        let search = Search {
            query: rows.iter().find_map(|row| row.from_address.clone()).unwrap_or("a".into()),
            filters: Default::default(),
            folder: None,
            limit: 5,
        };
        let found = self.with(&self.mail, job, async |mail| {
            let found = mail.search(job, &search).await;
            examiner.tab("search", mail.shown_list(), found).await
        });
        examiner.outcome("search", "results", found.await, |found| format!("{} rows", found.rows.items.len()));
        true
    }

    async fn examine_calendar(&self, examiner: &Examiner<'_>) {
        let job = examiner.job;
        let week = Events { since: When::Day(0), until: Until::Days(7) };
        let agenda = self.with(&self.calendar, job, async |calendar| {
            let agenda = calendar.events(job, &week).await;
            examiner.tab("calendar", calendar.shown(), agenda).await
        });
        let agenda = examiner.outcome("calendar", "events", agenda.await, |agenda| {
            format!("{} events in 7 days", agenda.events.items.len())
        });
        if let Some(id) =
            agenda.iter().flat_map(|agenda| &agenda.events.items).find_map(|event| serde_json::from_str(&event.id).ok())
        {
            let wanted = EventDetail { id, full: false };
            let card = self.with(&self.calendar, job, async |calendar| {
                let card = calendar.open_card(job, &wanted).await.map(drop);
                examiner.tab("event", calendar.shown(), card).await
            });
            examiner.outcome("event", "card", card.await, |()| "a card was opened".into());
        }
    }

    async fn examine_teams(&self, examiner: &Examiner<'_>) {
        let job = examiner.job;
        if job.call.mailbox.is_some() || !self.running().is_some_and(|shared| shared.sites.reaches_teams()) {
            return examiner.add(Check::new(
                "teams",
                "chats",
                Health::NotSeen,
                "Teams and Copilot are not set up for this mailbox",
            ));
        }
        let chats = self.with(&self.teams, job, async |teams| {
            let chats = teams.chats(job, &Chats { unread_only: false, limit: 10 }).await;
            examiner.tab("teams", teams.shown(), chats).await
        });
        if let Some(chats) =
            examiner.outcome("teams", "chats", chats.await, |chats| format!("{} chats", chats.items.len()))
        {
            let feed = self.with(&self.teams, job, async |teams| {
                let feed = teams.feed(job, &Feed { mentions_only: false, limit: 5 }).await;
                examiner.tab("activity", teams.shown(), feed).await
            });
            examiner.outcome("activity", "items", feed.await, |feed| format!("{} items", feed.items.len()));
            if let Some(chat) = chats.items.iter().find(|chat| chat.has_unread == Some(false) && chat.preview.is_some())
            {
                let wanted = ChatMessages { name: chat.name.clone(), limit: 5 };
                let transcript = self.with(&self.teams, job, async |teams| {
                    let transcript = teams.messages(job, &wanted).await;
                    examiner.tab("chat", teams.shown(), transcript).await
                });
                examiner.outcome("chat", "messages", transcript.await, |transcript| {
                    format!("{} messages", transcript.messages.items.len())
                });
            }
        }
        let editor = self.with(&self.copilot, job, async |copilot| {
            let loaded = copilot.load(job).await.map(drop);
            examiner.tab("copilot", copilot.shown(), loaded).await
        });
        examiner.outcome("copilot", "page", editor.await, |()| "the editor is there; no prompt was sent".into());
    }
}
