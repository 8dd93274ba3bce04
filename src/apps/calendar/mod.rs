//! The calendar. Outlook ignores dates in its addresses, so weeks are reached by paging and each range is verified.

mod detail;
mod week;

use std::rc::Rc;

use jiff::{
    Timestamp,
    civil::Date,
    tz::{Offset, TimeZone},
};

use super::{
    Job,
    arrival::Destination,
    driver::{Desk, Driver},
    ears::Ears,
    operation::Events,
    wait::Steady,
    workspace::App,
};
use crate::{
    browser::{Mark, Topic},
    error::{Caveat, Error, Result},
    model::{Agenda, Listing, Window, add_days, midnight},
    page::{
        calendar::{Entry, Grid, give_ids},
        dates::Clock,
    },
};

/// Ten years of weeks.
const MAX_STEPS: usize = 530;

pub struct Calendar {
    desk: Rc<Desk>,
    ears: Rc<Ears>,
    tab: Option<Rc<Driver>>,
    mailbox: Option<String>,
    is_trusted: bool,
    /// The page was loaded for the operation in hand.
    is_fresh: bool,
    /// This Outlook shows a week again without asking the server, so only a reload shows changes.
    caches_weeks: bool,
    has_reloaded_blank: bool,
    /// When the week that is shown was asked for, if that was in this operation.
    week_mark: Option<Mark>,
}

impl App for Calendar {
    fn new(desk: Rc<Desk>) -> Self {
        let ears = Ears::new(desk.browser.traffic.clone(), &[Topic::Calendar, Topic::Event]);
        Self {
            desk,
            ears,
            tab: None,
            mailbox: None,
            is_trusted: false,
            is_fresh: false,
            caches_weeks: false,
            has_reloaded_blank: false,
            week_mark: None,
        }
    }

    fn distrust(&mut self) {
        self.is_trusted = false;
    }

    fn close_tabs(&mut self) {
        self.tab = None;
    }
}

impl Calendar {
    pub async fn begin(&mut self, job: &Job) -> Result<Rc<Driver>> {
        if self.mailbox != job.call.mailbox {
            *self = Self { mailbox: job.call.mailbox.clone(), ..Self::new(self.desk.clone()) };
        }
        self.ears.start_afresh();
        let driver = Driver::reuse(&mut self.tab, &self.desk, &self.ears).await?;
        driver.keeps_dialogs.set(false);
        driver.reads_bodies.set(false);
        self.is_fresh = !(self.is_trusted && driver.is_loaded()) || self.caches_weeks;
        self.week_mark = self.is_fresh.then(|| self.ears.mark());
        if self.is_fresh {
            job.progress("Opening the calendar");
            let url = self.desk.sites.calendar_week(self.mailbox.as_deref());
            let is_grid = |grid: Grid| !grid.days.is_empty() || grid.is_month;
            driver
                .arrive(job, Destination::new(&url, "the calendar's grid"), |page, _| {
                    Ok(Grid::read(page).is_some_and(is_grid))
                })
                .await?;
            let addresses = self.ears.witness().addresses.clone();
            if let Some(wanted) =
                self.mailbox.as_ref().filter(|wanted| !addresses.is_empty() && !addresses.contains(wanted))
            {
                return Err(Error::failed(format!(
                    "Outlook opened the calendar of {} in place of {wanted}",
                    addresses[0]
                )));
            }
            self.insist_on_week_view(job, &driver).await?;
            self.is_trusted = true;
        }
        Ok(driver)
    }

    pub fn shown(&self) -> Option<Rc<Driver>> {
        self.tab.clone()
    }

    /// Outlook may answer the week's address with the view that was last used, and a work week hides weekends.
    async fn insist_on_week_view(&mut self, job: &Job, driver: &Driver) -> Result<()> {
        let is_week = |grid: &Grid| grid.days.len() == 7 && !grid.is_month;
        let grid = self.grid_when(job, driver, 300, is_week).await?;
        if !is_week(&grid) && grid.week_view.is_some() {
            self.week_mark = Some(self.ears.mark());
            driver.click_found(job, |page| Grid::read(page)?.week_view).await?;
        }
        if self.grid_when(job, driver, 3_000, is_week).await?.is_month {
            return Err(Error::ui_changed("the calendar shows a month, and cannot be switched to a week"));
        }
        Ok(())
    }

    /// The grid once `is_it`, or once its range has stayed as it is for `patience_ms` with no request open.
    async fn grid_when(
        &self,
        job: &Job,
        driver: &Driver,
        patience_ms: u128,
        is_it: impl Fn(&Grid) -> bool,
    ) -> Result<Grid> {
        let mark = self.week_mark.unwrap_or_else(|| self.ears.mark());
        let mut wait = driver.wait(job, "the calendar").watching(mark, &[Topic::Calendar]);
        let mut steady = Steady::new();
        loop {
            let grid = Grid::read(&*wait.next().await?).unwrap_or_default();
            let is_waiting = self.ears.is_waiting(mark, &[Topic::Calendar]);
            if is_it(&grid) || (steady.millis((grid.days.clone(), is_waiting)) > patience_ms && !is_waiting) {
                return Ok(grid);
            }
        }
    }

    async fn step(&mut self, job: &Job, driver: &Driver, from: &Grid, forwards: bool) -> Result<Grid> {
        self.week_mark = Some(self.ears.mark());
        driver
            .click_found(job, |page| Grid::read(page).and_then(|grid| if forwards { grid.next } else { grid.previous }))
            .await?;
        let has_moved = |grid: &Grid| {
            grid.days.len() == from.days.len()
                && if forwards { grid.days.first() > from.days.first() } else { grid.days.first() < from.days.first() }
        };
        let grid = self.grid_when(job, driver, 3_000, has_moved).await?;
        if has_moved(&grid) { Ok(grid) } else { Err(Error::ui_changed("the calendar does not move to another week")) }
    }

    /// Pages to the week that holds `day`, or to the first one after it if no view holds it.
    async fn show(&mut self, job: &Job, driver: &Driver, day: Date) -> Result<Grid> {
        let mut grid = self.grid_when(job, driver, 3_000, |grid| !grid.days.is_empty()).await?;
        if grid.days.contains(&day) && self.week_mark.is_none() {
            // Leaving the week and coming back has Outlook fetch it again.
            grid = self.step(job, driver, &grid, true).await?;
        }
        let mut came_forwards = false;
        for _ in 0..MAX_STEPS {
            let (Some(first), Some(last)) = (grid.days.first(), grid.days.last()) else { break };
            if grid.days.contains(&day) || (came_forwards && *first > day) {
                return Ok(grid);
            }
            came_forwards = day > *last;
            job.progress(format!("Paging to {day}"));
            grid = self.step(job, driver, &grid, came_forwards).await?;
        }
        Err(if grid.days.is_empty() {
            Error::ui_changed("the calendar does not say which days it shows")
        } else {
            Error::invalid(format!("{day} is more than ten years away"))
        })
    }

    /// Without the mailbox's zone, the page's own clock gives today's offset, which a change of daylight saving spoils.
    fn clock(&self, job: &Job, grid: &Grid) -> Clock {
        let mut clock = self.ears.clock(job);
        if !clock.is_assumed {
            return clock;
        }
        let now = Timestamp::now();
        let shown = grid
            .now
            .map(|wall| (wall.duration_since(Offset::UTC.to_datetime(now)).as_secs() + 450).div_euclid(900) * 900);
        let offset = shown
            .filter(|seconds| seconds.abs() <= 14 * 3_600)
            .and_then(|seconds| Offset::from_seconds(seconds as i32).ok());
        if let Some(offset) = offset.filter(|offset| *offset != clock.zone.to_offset(now)) {
            clock.zone = TimeZone::fixed(offset);
        }
        let used = clock
            .zone
            .iana_name()
            .map_or(format!("today's offset on the page ({})", clock.zone.to_offset(now)), |name| {
                format!("this machine's ({name})")
            });
        job.warn(
            Caveat::TimeZoneAssumed,
            format!("the mailbox's time zone is unknown, so times are read in {used}. Set OUTLOOK_TIME_ZONE"),
        );
        clock
    }

    pub async fn events(&mut self, job: &Job, wanted: &Events) -> Result<Agenda> {
        let driver = self.begin(job).await?;
        let clock = self.clock(job, &self.grid_when(job, &driver, 0, |_| true).await?);
        let zone = &clock.zone;
        let (since, until) = wanted.window(zone, 0)?;
        let first_day = zone.to_datetime(since).date();

        let (mut entries, mut complete) = (Vec::<Entry>::new(), true);
        let mut next_day = Some(first_day);
        while let Some(day) = next_day.filter(|day| midnight(*day, zone).is_some_and(|start| start < until)) {
            let grid = self.show(job, &driver, day).await?;
            if !grid.days.contains(&day) {
                complete = false;
                job.warn(
                    Caveat::Incomplete,
                    "the calendar hides some days, such as weekends, and cannot be switched to the whole week",
                );
            }
            let week = self.read_week(job, &driver, &clock, |_| false).await?;
            complete &= week.is_complete;
            week.entries.into_iter().for_each(|entry| entry.add_to(&mut entries));
            next_day = grid.days.last().and_then(|last| add_days(*last, 1));
        }
        give_ids(&mut entries);
        entries.retain(|entry| entry.span.0 < until && (entry.span.1 > since || entry.span.0 >= since));
        Ok(Agenda {
            events: Listing { items: entries.into_iter().map(|entry| entry.event).collect(), complete },
            window: Window { since: clock.moment(since), until: clock.moment(until) },
            zone: zone.iana_name().map(str::to_owned),
        })
    }
}
