//! Simulates moving between views on a page that keeps the old rows for a while and may answer from its cache. It
//! checks too that the session never reports a view as newer than its rows are.

use std::collections::{HashMap, HashSet};

use jiff::Timestamp;

use super::{Change, Departure, Destination, Proof, Switch};
use crate::{
    apps::{
        decide::{
            Action,
            simulation::{Conditions, Dice, Page, Plan, Verdict, World, check_schedules, control},
        },
        mail::{
            memory::{Habits, PageMemory, View},
            scan::{End, Gathered, Listed, Scan},
            view::MailView,
        },
    },
    browser::{Mark, RequestKind},
    error::Result,
    model::Folder,
    page::{
        dates::Clock,
        mail::{FolderTree, InboxTab, Lexicon, ListView, RowReader, Setting, ShownRow, TreeFolder},
        responses::{Batch, MailRecord, Parameters, SentId},
    },
};

const SCREEN: usize = 6;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Stop {
    Inbox,
    OtherTab,
    Archive,
    /// Results that the inbox does not show.
    Results,
    /// Results that are the inbox's own rows.
    LikeInbox,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cache {
    None,
    /// A view that the page has had is drawn again, and nothing is asked.
    Silent,
    /// It is drawn again, and then fetched.
    ThenAsks,
}

/// What happens to every view on the server between two changes, with no push to tell of it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum News {
    None,
    Mail,
    /// The first row is marked read, or unread again.
    Marked,
}

/// What the page shows between the click and the new rows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Meanwhile {
    OldRows,
    Spinner,
    Blank,
    /// It says that it is empty, until its request leaves.
    Empty,
    /// The old view was scrolled down, and goes back to its top.
    OldTop,
    /// The old view gets new mail, and fetches it.
    OldViewsMail,
    /// It never does more than select the folder or tab.
    Nothing,
    /// It shows a failure in place of the rows.
    Failure,
}

#[derive(Debug, Clone)]
pub struct Tour {
    /// After the load, which shows the inbox.
    pub stops: Vec<Stop>,
    pub inbox_rows: usize,
    pub other_rows: usize,
    pub cache: Cache,
    pub news: News,
    pub meanwhile: Meanwhile,
}

pub fn tour(stops: &[Stop]) -> Tour {
    let meanwhile = Meanwhile::OldRows;
    Tour { stops: stops.into(), inbox_rows: 12, other_rows: 5, cache: Cache::None, news: News::None, meanwhile }
}

/// A view as it was after so many changes.
type Version = (Stop, usize);

pub enum Event {
    Send(Stop),
    Draw(Version),
    ShowBlank,
    /// The old view's own request.
    SendOld(Version),
}

struct Outlook<'a> {
    tour: &'a Tour,
    /// How many changes have begun.
    round: usize,
    selected: Stop,
    typed: Stop,
    shown: Option<Version>,
    /// Until the new rows come.
    meanwhile: Option<Meanwhile>,
    is_scrolled: bool,
    cache: HashMap<Stop, usize>,
}

impl Stop {
    const ALL: [Self; 5] = [Self::Inbox, Self::OtherTab, Self::Archive, Self::Results, Self::LikeInbox];

    fn query(self) -> Option<&'static str> {
        match self {
            Self::Results => Some("budget"),
            Self::LikeInbox => Some("mail"),
            _ => None,
        }
    }

    fn folder(self) -> &'static str {
        if self == Self::Archive { "Archive" } else { "Inbox" }
    }

    fn tab(self) -> &'static str {
        if self == Self::OtherTab { "other" } else { "focused" }
    }

    fn parameters(self) -> Parameters {
        let in_folder = |name: &str| self.query().is_none().then(|| name.to_owned());
        let query = self.query().map(str::to_owned);
        Parameters {
            folder: in_folder(self.folder()),
            tab: in_folder(if self == Self::OtherTab { "1" } else { "0" }),
            query,
            ..Parameters::default()
        }
    }

    fn view(self) -> View {
        match self.query() {
            Some(query) => View::Search { from: None, query: query.into() },
            None => View::Folder { path: Some(self.folder().into()), tab: Some(self.tab().into()) },
        }
    }

    fn way_from(self, old: Self) -> (Change, Destination<'static>) {
        match self.query() {
            Some(query) if old == self => (Change::SameSearch, Destination::Results(query)),
            Some(query) => (Change::Search, Destination::Results(query)),
            None if old == self => (Change::SameFolder, Destination::Folder(self.folder())),
            None if [old, self].contains(&Self::OtherTab) && old.query().is_none() && old.folder() == self.folder() => {
                (Change::Tab, Destination::Tab(self.tab()))
            }
            None => (Change::Folder, Destination::Folder(self.folder())),
        }
    }
}

impl Tour {
    /// Each row's id, and whether it is read.
    fn rows(&self, (stop, round): Version) -> Vec<(String, bool)> {
        let (name, count) = match stop {
            Stop::Inbox | Stop::LikeInbox => (Stop::Inbox, self.inbox_rows),
            other => (other, self.other_rows),
        };
        let count = count + if self.news == News::Mail { round } else { 0 };
        let is_marked = |number| self.news == News::Marked && round % 2 == 1 && number + 1 == count;
        (0..count).rev().map(|number| (format!("{name:?}{number}"), is_marked(number))).collect()
    }
}

impl Outlook<'_> {
    fn send(&self, version: Version, world: &mut World<Event>) -> Batch {
        let rows = self.tour.rows(version);
        for (id, is_read) in rows.iter().filter(|_| world.conditions.are_readable()) {
            let record = MailRecord {
                serial: world.replies.mark.0,
                is_conversation: true,
                is_read: Some(*is_read),
                ..MailRecord::default()
            };
            world.replies.records.keep_row(&SentId::new(id), record);
        }
        Batch {
            ids: rows.iter().map(|(id, _)| SentId::new(id)).collect(),
            is_empty: rows.is_empty(),
            ..Batch::default()
        }
    }

    fn go_to(&mut self, stop: Stop, world: &mut World<Event>) {
        let (old, meanwhile) = (std::mem::replace(&mut self.selected, stop), self.tour.meanwhile);
        self.meanwhile = Some(meanwhile);
        match (meanwhile, self.shown) {
            (Meanwhile::Nothing | Meanwhile::Failure, _) => return,
            (Meanwhile::OldTop, _) => self.is_scrolled = false,
            (Meanwhile::Empty, _) => world.after(world.conditions.reaction, Event::ShowBlank),
            (Meanwhile::OldViewsMail, Some(shown)) if old != stop && old.query().is_none() => {
                self.shown = Some((shown.0, shown.1 + 1));
                world.ask(RequestKind::List, old.parameters(), Event::SendOld((shown.0, shown.1 + 1)));
            }
            _ => {}
        }
        let cached = self.cache.get(&stop).filter(|_| self.tour.cache != Cache::None && stop.query().is_none());
        let delay = world.conditions.drawing / 20;
        cached.into_iter().for_each(|round| world.after(delay, Event::Draw((stop, *round))));
        if cached.is_none() || self.tour.cache == Cache::ThenAsks {
            let kind = if stop.query().is_some() { RequestKind::Search } else { RequestKind::List };
            world.ask(kind, stop.parameters(), Event::Send(stop));
        }
    }
}

impl Page for Outlook<'_> {
    type View = MailView;
    type Event = Event;

    fn view(&self) -> MailView {
        let hides_rows = matches!(self.meanwhile, Some(Meanwhile::Blank | Meanwhile::Empty | Meanwhile::Failure));
        let rows = self.shown.filter(|_| !hides_rows).map(|version| self.tour.rows(version));
        let row = |(id, is_read): &(String, bool)| {
            let mut row = ShownRow { id: id.clone(), identity: id.clone(), ..ShownRow::default() };
            row.marks.read = Some(*is_read);
            row
        };
        let hidden_above =
            rows.as_ref().filter(|_| self.is_scrolled).map_or(0, |rows| rows.len().saturating_sub(SCREEN));
        let tab = |stop: Stop| InboxTab {
            value: stop.tab().into(),
            is_selected: self.selected.tab() == stop.tab(),
            show: control(stop as usize),
        };
        let folder = |stop: Stop| TreeFolder {
            folder: Folder { name: stop.folder().into(), path: stop.folder().into(), total: None, unread: None },
            is_selected: self.selected.folder() == stop.folder(),
            is_own: true,
            level: 2,
            open: control(if self.selected.folder() == stop.folder() && self.selected.query().is_none() {
                self.selected
            } else {
                stop
            } as usize),
        };
        let list = ListView {
            rows: rows.iter().flatten().skip(hidden_above).take(SCREEN).map(row).collect(),
            says_empty: rows.is_some_and(|rows| rows.is_empty()) || self.meanwhile == Some(Meanwhile::Empty),
            is_busy: self.meanwhile == Some(Meanwhile::Spinner),
            failure: (self.meanwhile == Some(Meanwhile::Failure)).then(|| "Try later".into()),
            shows_results: self.shown.is_some_and(|(stop, _)| stop.query().is_some()),
            tabs: [Stop::Inbox, Stop::OtherTab].map(tab).into(),
            ..ListView::default()
        };
        let mut tree = FolderTree::default();
        tree.folders = [Stop::Inbox, Stop::Archive].map(folder).into();
        MailView { list, tree, search_box: control(0) }
    }

    fn act(&mut self, action: Action, world: &mut World<Event>) {
        match action {
            Action::Click(control) => self.go_to(Stop::ALL[control.handle() as usize], world),
            Action::Type(_, text) => {
                self.typed = Stop::ALL.into_iter().find(|stop| stop.query() == Some(&text)).unwrap()
            }
            Action::Enter => self.go_to(self.typed, world),
            other => panic!("a view is not changed by {other:?}"),
        }
    }

    fn on(&mut self, event: Event, world: &mut World<Event>) -> Option<Batch> {
        match event {
            Event::Send(stop) => {
                self.cache.insert(stop, self.round);
                world.draw(Event::Draw((stop, self.round)));
                return Some(self.send((stop, self.round), world));
            }
            Event::SendOld(version) => return Some(self.send(version, world)),
            Event::Draw(version) if version.0 == self.selected && self.cache.get(&version.0) == Some(&version.1) => {
                (self.shown, self.meanwhile, self.is_scrolled) = (Some(version), None, false);
            }
            Event::ShowBlank if self.meanwhile.is_some() => self.meanwhile = Some(Meanwhile::Blank),
            Event::Draw(_) | Event::ShowBlank => {}
        }
        None
    }
}

/// The same page, as the machine that reads its rows sees it.
struct OnlyList<'a, 'b>(&'a mut Outlook<'b>);

impl Page for OnlyList<'_, '_> {
    type View = ListView;
    type Event = Event;

    fn view(&self) -> ListView {
        self.0.view().list
    }

    fn act(&mut self, action: Action, world: &mut World<Event>) {
        self.0.act(action, world);
    }

    fn on(&mut self, event: Event, world: &mut World<Event>) -> Option<Batch> {
        self.0.on(event, world)
    }
}

/// The page is behind its reply, so the answer is what a command goes on to make of its rows.
fn read_on(
    page: &mut Outlook<'_>,
    world: &mut World<Event>,
    listed: Listed,
    right: &[(String, bool)],
) -> Result<Verdict> {
    let setting =
        Setting { current_from: if listed.was_asked { listed.mark.0 } else { u64::MAX }, ..Setting::default() };
    let mut is_enough = |found: &Gathered, _: &ListView, _: &_| found.rows.len() >= SCREEN;
    let scanned = world.run(&mut OnlyList(page), Scan::new(listed, &mut is_enough))?;
    if !matches!(scanned.end, End::Enough | End::Proven) {
        return Ok(Verdict::SaysSo(format!("{:?}", scanned.end)));
    }
    let (clock, lexicon) = (&Clock::utc(), &Lexicon::default());
    let reader = RowReader { clock, lexicon, records: &world.replies.records, setting: &setting };
    let read = scanned.gathered.distinct().into_iter().map(|shown| reader.read(shown, false).row);
    let found: Vec<_> = read.map(|row| (row.id, row.is_read == Some(true))).collect();
    Ok(Verdict::of(found == right[..right.len().min(SCREEN)], found))
}

impl Plan for Tour {
    type Event = Event;

    fn draw(dice: &mut Dice, _: &Conditions) -> Self {
        use Meanwhile::{Blank, Empty, Failure, Nothing, OldRows, OldTop, OldViewsMail, Spinner};
        let mut stops: Vec<Stop> = Vec::new();
        for _ in 0..dice.below(5) {
            let shows_tabs = matches!(stops.last(), None | Some(Stop::Inbox | Stop::OtherTab));
            stops.extend(Some(dice.pick(&Stop::ALL)).filter(|stop| shows_tabs || *stop != Stop::OtherTab));
        }
        Self {
            stops,
            inbox_rows: dice.pick(&[12, 12, 5, 2, 0]),
            other_rows: dice.pick(&[5, 12, 2, 0]),
            cache: dice.pick(&[Cache::None, Cache::Silent, Cache::ThenAsks]),
            news: dice.pick(&[News::None, News::None, News::Mail, News::Marked]),
            meanwhile: dice.pick(&[OldRows, OldRows, Spinner, Blank, Empty, OldTop, OldViewsMail, Nothing, Failure]),
        }
    }

    fn excuses_doubt(&self, conditions: &Conditions) -> bool {
        // Only a reply can show that rows which have not changed are those of the new view.
        let may_look_unchanged = self.stops.contains(&Stop::LikeInbox);
        matches!(self.meanwhile, Meanwhile::Nothing | Meanwhile::Failure)
            || self.stops.windows(2).any(|pair| pair == [Stop::LikeInbox, Stop::Inbox])
            || (may_look_unchanged && !conditions.are_readable())
    }

    fn run(&self, world: &mut World<Event>) -> Result<Verdict> {
        let (clock, opened, inbox) = (Clock::utc(), HashSet::new(), Stop::Inbox);
        let time_of = |round: usize| Timestamp::from_second(round as i64).unwrap();
        let (shown, meanwhile, cache) = Default::default();
        let mut page = Outlook {
            tour: self,
            round: 0,
            selected: inbox,
            typed: inbox,
            shown,
            meanwhile,
            is_scrolled: false,
            cache,
        };
        let (mut memory, mut habits) = (PageMemory::loaded(time_of(0), Mark(0)), Habits::default());
        // Start-up names no tab, and its reply names the folder.
        world.ask(RequestKind::StartUp, Parameters { tab: None, ..inbox.parameters() }, Event::Send(inbox));
        let mut is_proved = true;
        for (round, stop) in [inbox].into_iter().chain(self.stops.iter().copied()).enumerate() {
            let (change, destination) =
                if round == 0 { (Change::Load, Destination::Loaded(Mark(0))) } else { stop.way_from(page.selected) };
            let old = memory.showing().map(|(_, visit)| visit.clone());
            let earlier_page = memory.first_page_of(&stop.view());
            let from = Departure {
                mailbox: None,
                clock: &clock,
                opened: &opened,
                load_mark: Mark(0),
                old_proof: old.as_ref().map_or(Proof::Nothing, |old| old.proof),
                folder_id: Some(stop.folder()),
                earlier_page: earlier_page.as_ref(),
                old_top: old.as_ref().map_or(&[], |old| &old.top),
                old_parameters: old.as_ref().and_then(|old| old.listed.parameters.as_ref()),
                expects_cache: habits.cached_changes.contains(&change),
                is_newly_loaded: round == 0,
            };
            page.round = round;
            let switched = world.run(&mut page, Switch::new(change, destination, from))?;
            habits.note(change, switched.was_asked);
            memory.switched(stop.view(), &switched, time_of(round));

            let shown: Vec<_> =
                switched.view.list.rows.iter().map(|row| (row.id.clone(), row.marks.read == Some(true))).collect();
            let is_as_in = |round: usize| self.rows((stop, round)).into_iter().take(SCREEN).eq(shown.clone());
            let confirmed = memory.confirmed_at(&stop.view()).as_second() as usize;
            is_proved &= switched.proof >= Proof::EarlierReply;
            if !(confirmed..=round + 1).any(is_as_in) {
                if switched.proof == Proof::Nothing {
                    return Ok(Verdict::Unconfirmed { is_right: false });
                }
                let listed = memory.showing().unwrap().1.listed.clone();
                return read_on(&mut page, world, listed, &self.rows((stop, round)));
            }
            if round < self.stops.len() {
                world.pass(&mut page, 40_000);
                page.is_scrolled = self.meanwhile == Meanwhile::OldTop;
            }
        }
        Ok(match is_proved {
            true => Verdict::Right,
            false if world.is_readable() => Verdict::doubt("unproved"),
            false => Verdict::Unconfirmed { is_right: true },
        })
    }
}

#[test]
fn a_view_is_the_new_one_and_no_older_than_it_says() {
    check_schedules::<Tour>();
}
