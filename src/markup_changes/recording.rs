//! Records pages in a browser, each with its responses and the browser's own accessibility tree.

use std::{
    sync::LazyLock,
    time::{Duration, Instant},
};

use jiff::{SignedDuration, Timestamp, tz::TimeZone};
use outlook_replica::{Replica, Scenario};
use serde_json::Value;

use crate::{
    browser::{Browser, Launch, Mark, Reach, RequestKind, Scope, Tab},
    config::{Overrides, Sources},
    page::{
        Control, Snapshot,
        calendar::{Grid, Peek, form},
        copilot::Conversation,
        locators,
        mail::{ListView, Pane, menu, search_box, suggestions},
        teams::{self, AppBar, Unfold, channel, search},
    },
};

/// What is asked of a page.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Area {
    List,
    Results,
    Message,
    Calendar,
    Card,
    Chats,
    Chat,
    Feed,
    Copilot,
    Menu,
    Headers,
    People,
    Form,
    Channels,
    Channel,
    Thread,
    Hits,
}

impl Area {
    /// Whether its parsers have no fallbacks, by design.
    pub fn has_one_way_in(self) -> bool {
        matches!(self, Self::Menu | Self::Form)
    }

    /// Whether its page is read together with Outlook's responses, and can do without them.
    pub fn has_responses_too(self) -> bool {
        matches!(self, Self::List | Self::Results | Self::Message | Self::Calendar | Self::Card | Self::People)
    }
}

#[derive(Clone)]
pub struct Response {
    pub kind: RequestKind,
    pub request: String,
    pub body: String,
}

#[derive(Clone)]
pub struct Recording {
    pub name: String,
    pub area: Area,
    pub zone: TimeZone,
    pub markup: String,
    /// The markup as it was recorded.
    pub in_lower_case: std::sync::Arc<str>,
    pub responses: Vec<Response>,
    pub accessibility_tree: std::sync::Arc<Value>,
}

/// A zone in which it is now about 15:00, so that the pages are alike whenever they are recorded.
fn afternoon_zone() -> TimeZone {
    static ZONE: LazyLock<TimeZone> = LazyLock::new(|| TimeZone::get(&crate::testing::zone_where_it_is(15)).unwrap());
    ZONE.clone()
}

pub const COLLEAGUE: &str = "mateo@northwind.example";

pub fn newest_menu(page: &Snapshot) -> Option<Control> {
    let parts = Pane::read(page)?.parts;
    menu::button(page, parts.len() - 1, parts.last()?)
}

struct Recorder {
    browser: Browser,
    tab: Tab,
    loaded: Mark,
    pages: Vec<Recording>,
}

impl Recorder {
    async fn load(&mut self, url: &str) {
        self.loaded = self.browser.traffic.mark();
        self.tab.navigate(url).await.unwrap();
    }

    async fn markup(&self) -> String {
        let scope = Scope { documents: locators::BODY.css(), ..Scope::default() };
        self.tab.markup(&scope, Duration::from_millis(50), false).await.unwrap().html.unwrap()
    }

    async fn until<T>(&self, find: impl Fn(&Snapshot) -> Option<T>) -> T {
        let deadline = Instant::now() + Duration::from_secs(60);
        loop {
            let markup = self.markup().await;
            if let Some(found) = find(&Snapshot::new("", &markup)) {
                return found;
            }
            assert!(Instant::now() < deadline, "{markup}");
        }
    }

    async fn click(&self, find: impl Fn(&Snapshot) -> Option<Control>) {
        while self.tab.click(self.until(&find).await.handle()).await.unwrap() != Reach::Reached {}
    }

    async fn fill(&self, find: impl Fn(&Snapshot) -> Option<Control>, text: &str) {
        while self.tab.fill(self.until(&find).await.handle(), text).await.unwrap() != Reach::Reached {}
    }

    async fn record_source(&mut self) {
        self.click(newest_menu).await;
        self.click(menu::view).await;
        self.record("menu", Area::Menu, |page| Some(menu::view_source(page).is_some())).await;
        self.click(menu::view_source).await;
        self.record("headers", Area::Headers, |page| Some(menu::SourceDialog::read(page)?.text.contains("From"))).await;
    }

    async fn record_form(&mut self, origin: &str) {
        self.load(&format!("{origin}/calendar/deeplink/compose")).await;
        for button in [form::assistant, form::expand_attendees, form::add_attendee] {
            self.click(button).await;
        }
        self.fill(form::attendee_box, COLLEAGUE).await;
        self.click(|page| form::option_for(page, COLLEAGUE)).await;
        self.click(form::add_attendee).await;
        self.fill(form::attendee_box, COLLEAGUE).await;
        let schedules = |recorder: &Self| {
            recorder
                .browser
                .traffic
                .news(recorder.loaded)
                .0
                .iter()
                .filter(|one| one.asked.kind == RequestKind::Schedule)
                .count()
        };
        self.until(|_| (schedules(self) >= 4).then_some(())).await;
        self.record("form", Area::Form, |page| Some(form::option_for(page, COLLEAGUE).is_some())).await;
    }

    async fn record_channels_and_search(&mut self) {
        let rail = |page: &Snapshot| Some(teams::rail(page, Unfold::Channels)?.items);
        self.click(|page| AppBar::read(page)?.chat).await;
        self.record("rail", Area::Channels, |page| Some(rail(page)?.len() > 12)).await;
        self.click(|page| rail(page)?.iter().find(|row| row.id.ends_with("00@thread.tacv2"))?.open).await;
        self.record("thread", Area::Thread, |page| Some(channel::close_thread(page).is_some())).await;
        self.click(channel::close_thread).await;
        self.record("posts", Area::Channel, |page| {
            Some(channel::topics(page)?.items.iter().any(|post| post.open.is_some()))
        })
        .await;
        self.fill(search::search_box, "release").await;
        self.tab.submit().await.unwrap();
        self.click(search::messages_tab).await;
        self.record("hits", Area::Hits, |page| search::Results::read(page)?.has_next).await;
    }

    async fn record(&mut self, name: &str, area: Area, is_ready: impl Fn(&Snapshot) -> Option<bool>) {
        self.until(|page| is_ready(page).filter(|is_ready| *is_ready)).await;
        let (markup, accessibility_tree) = (self.markup().await, self.tab.accessibility_tree().await.unwrap().into());
        let exchanges = self.browser.traffic.news(self.loaded).0;
        let responses = exchanges.iter().filter_map(|exchange| {
            let request = exchange.asked.payload.clone().unwrap_or_default();
            Some(Response { kind: exchange.asked.kind, request, body: exchange.answer.body.clone()? })
        });
        self.pages.push(Recording {
            name: name.into(),
            area,
            zone: afternoon_zone(),
            in_lower_case: markup.to_lowercase().into(),
            markup,
            responses: responses.collect(),
            accessibility_tree,
        });
    }

    async fn record_mail(&mut self, origin: &str) {
        let rows = |page: &Snapshot| ListView::read(page).map(|list| list.rows).unwrap_or_default();
        self.load(&format!("{origin}/mail/")).await;
        self.click(|page| ListView::read(page).filter(ListView::has_content)?.tabs.get(1)?.show).await;
        self.record("Other", Area::List, |page| Some(rows(page).iter().all(|row| !row.marks.pinned))).await;
        self.click(|page| ListView::read(page)?.tabs[0].show).await;
        self.record("Focused", Area::List, |page| Some(rows(page).first()?.marks.pinned)).await;
        for (name, subject) in [("message", "Q4 budget"), ("thread", "Launch plan")] {
            self.click(|page| rows(page).iter().find(|row| row.subject.iter().any(|own| own.contains(subject)))?.open)
                .await;
            let has_files = rows(&Snapshot::new("", &self.markup().await))
                .iter()
                .any(|row| row.is_selected && row.marks.attachments);
            let is_whole = |pane: Pane| {
                pane.subject.is_some_and(|own| own.contains(subject))
                    && (name == "thread" || !has_files || pane.parts.iter().any(|part| !part.cards.is_empty()))
            };
            self.record(name, Area::Message, |page| Pane::read(page).map(is_whole)).await;
        }
        self.record_source().await;
        self.load(&format!("{origin}/mail/")).await;
        self.until(|page| rows(page).into_iter().find(|row| row.marks.pinned).filter(|_| Pane::read(page).is_none()))
            .await;
        self.fill(search_box, "ngozi").await;
        self.record("people", Area::People, |page| Some(suggestions(page)?.people.len() == 2)).await;
        self.fill(search_box, "plan").await;
        self.tab.submit().await.unwrap();
        self.record("results", Area::Results, |page| Some(ListView::read(page)?.headers.first()?.contains("results")))
            .await;
    }

    async fn record_other_apps(&mut self, origin: &str) {
        self.load(&format!("{origin}/calendar/")).await;
        self.record("week", Area::Calendar, |page| Some(Grid::read(page)?.count?.events > 0)).await;
        self.click(|page| Grid::read(page)?.tiles.iter().find(|tile| tile.text.contains("Teams"))?.open).await;
        self.record("card", Area::Card, |page| Some(Peek::read(page)?.view_event.is_some())).await;

        self.record_form(origin).await;

        self.load(&format!("{origin}/v2/")).await;
        let is_open = |page: &Snapshot| Some(AppBar::read(page).is_some() && teams::messages(page)?.items.len() > 3);
        self.record("chats", Area::Chats, is_open).await;
        self.record("chat", Area::Chat, is_open).await;
        self.click(|page| teams::chats(page)?.items.iter().find(|chat| chat.value.name == "Launch retro")?.open).await;
        self.record("scheduled", Area::Chat, |page| Some(teams::messages(page)?.unsent > 0)).await;
        self.click(|page| AppBar::read(page)?.activity).await;
        self.record("feed", Area::Feed, |page| Some(!teams::activity(page)?.items.is_empty())).await;
        self.record_channels_and_search().await;

        self.load(&format!("{origin}/chat")).await;
        let editor = self.until(|page| Conversation::read(page).editor).await;
        self.tab.fill(editor.handle(), "Hello").await.unwrap();
        self.record("copilot", Area::Copilot, |page| Some(Conversation::read(page).send.is_some())).await;
    }
}

fn with_browser(origin: &str, visit: impl AsyncFnOnce(&mut Recorder)) -> Vec<Recording> {
    let home = tempfile::tempdir().unwrap();
    let env_file = home.path().join(".env");
    std::fs::write(&env_file, format!("OUTLOOK_HOME=.\nOUTLOOK_BASE_URL={origin}/mail/\n")).unwrap();
    let settings =
        Sources::gather(Overrides { env_file: Some(env_file), ..Overrides::default() }).unwrap().check().unwrap();
    assert!(settings.browser.sites.on_loopback() && settings.browser.profile.starts_with(home.path()));
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    tokio::task::LocalSet::new().block_on(&runtime, async {
        let browser = Browser::launch(&settings.browser, &settings.call, Launch::ForReading).await.unwrap();
        let (_pass, tab) = (browser.sign_in_pass(), browser.open_tab().await.unwrap());
        let mut recorder = Recorder { browser, tab, loaded: Mark::default(), pages: Vec::new() };
        visit(&mut recorder).await;
        recorder.browser.close().await;
        recorder.pages
    })
}

pub fn of_replica() -> Vec<Recording> {
    let zone = afternoon_zone();
    let scenario = Scenario { zone: zone.iana_name().unwrap().into(), filler: 30, cards_ms: 0, ..Scenario::default() };
    let replica = Replica::start(scenario).unwrap();
    // The sample's events begin today, and this brings all kinds of them into the week that is shown.
    let since_sunday =
        SignedDuration::from_hours(24) * zone.to_datetime(Timestamp::now()).weekday().to_sunday_zero_offset().into();
    for event in &mut replica.world().events {
        (event.start, event.end) = (event.start - since_sunday, event.end - since_sunday);
    }
    with_browser(&replica.origin, async |recorder| {
        recorder.record_mail(&replica.origin).await;
        recorder.record_other_apps(&replica.origin).await;
    })
}

pub fn of_files(files: &[(&str, Area, String)]) -> Vec<Recording> {
    let folder = tempfile::tempdir().unwrap();
    with_browser("http://127.0.0.1:1", async |recorder| {
        for (name, area, html) in files {
            let path = folder.path().join(format!("{name}.html"));
            std::fs::write(&path, format!("{html}<hr id=end-of-{name}>")).unwrap();
            recorder.load(&format!("file://{}", path.display())).await;
            while !recorder.markup().await.contains(&format!("end-of-{name}\"")) {}
            recorder.record(name, *area, |_| Some(true)).await;
        }
    })
}
