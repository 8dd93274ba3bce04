//! Reads all the events of the week that is showing. The toolbar comes long before them, so emptiness needs proof.

use std::collections::HashSet;

use jiff::{Timestamp, civil::Date};

use super::Calendar;
use crate::{
    apps::{Job, driver::Driver, wait::Steady},
    browser::{Goal, Topic},
    error::{Caveat, Error, Remedy, Result},
    model::{add_days, midnight},
    page::{
        Control,
        calendar::{Entry, Grid, Tile},
        dates::Clock,
        witness::canonical,
    },
};

const VIEW: &[Topic] = &[Topic::Calendar];
const RENDERED_MS: u128 = 200;
const NO_REQUEST_MS: u128 = 800;
const SHORT_MS: u128 = 1_500;
/// One tenant took 17 seconds to show its events.
const NEVER_MS: u128 = 20_000;

#[derive(Default)]
pub struct Week {
    pub entries: Vec<Entry>,
    pub is_complete: bool,
    /// The tile of the event that was looked for, while it is on screen.
    pub found: Option<Control>,
}

/// What one look at the tiles gave.
#[derive(Default)]
struct Look {
    entries: Vec<(Entry, Option<Control>)>,
    unreadable: usize,
    is_stale: bool,
}

fn range(days: &[Date], clock: &Clock) -> Option<(Timestamp, Timestamp)> {
    Some((midnight(*days.first()?, &clock.zone)?, midnight(add_days(*days.last()?, 1)?, &clock.zone)?))
}

fn overlaps(span: (Timestamp, Timestamp), range: (Timestamp, Timestamp)) -> bool {
    span.0 < range.1 && (span.1 > range.0 || span.0 >= range.0)
}

impl Week {
    fn add(&mut self, look: Look, is_wanted: &impl Fn(&Entry) -> bool) {
        for (entry, tile) in look.entries {
            if is_wanted(&entry) {
                self.found = self.found.or(tile);
            }
            entry.add_to(&mut self.entries);
        }
    }
}

impl Calendar {
    fn look_at(&self, tiles: &[Tile], days: &[Date], clock: &Clock) -> Look {
        let mut look = Look::default();
        let Some(range) = range(days, clock) else { return look };
        for tile in tiles {
            let entries = Entry::read(tile, clock, &self.ears.witness());
            look.unreadable += usize::from(entries.is_empty());
            look.is_stale |=
                !entries.is_empty() && entries.iter().all(|entry| entry.span.0 > range.1 || entry.span.1 < range.0);
            look.entries.extend(
                entries.into_iter().filter(|entry| overlaps(entry.span, range)).map(|entry| (entry, tile.open)),
            );
        }
        look
    }

    /// The events that the server has sent for these days and that are not among `entries`. `None` without a witness.
    fn missing<'a>(&self, entries: impl Iterator<Item = &'a Entry>, days: &[Date], clock: &Clock) -> Option<usize> {
        let batches = self.ears.batches(self.week_mark?, VIEW);
        let (witness, range) = (self.ears.witness(), range(days, clock)?);
        let mut unnamed = 0;
        let shown: HashSet<_> = entries
            .filter_map(|entry| {
                entry.item_id.as_deref().map(canonical).or_else(|| {
                    unnamed += 1;
                    None
                })
            })
            .collect();
        // An all-day event can come as midnight in another zone, so one on the edge proves nothing.
        let is_inside = |id: &&String| {
            witness.events(id).iter().any(|fact| {
                let margin = jiff::SignedDuration::from_hours(if fact.is_all_day == Some(true) { 14 } else { 0 });
                fact.start.checked_add(margin).is_ok_and(|start| start < range.1)
                    && fact.end.checked_sub(margin).is_ok_and(|end| end > range.0)
            })
        };
        let sent: HashSet<_> = batches.iter().flat_map(|batch| &batch.ids).filter(is_inside).collect();
        (!batches.is_empty())
            .then(|| sent.into_iter().filter(|id| !shown.contains(*id)).count().saturating_sub(unnamed))
    }

    /// Waits until the tiles on screen are this week's, and have stopped coming.
    async fn loaded_grid(&mut self, job: &Job, driver: &Driver, clock: &Clock) -> Result<Grid> {
        let mark = self.week_mark.unwrap_or_else(|| self.ears.mark());
        let mut wait = driver.wait(job, "the calendar's events").watching(mark, VIEW);
        let mut steady = Steady::new();
        loop {
            let grid = Grid::read(&*wait.next().await?).unwrap_or_default();
            let (is_waiting, answered) = (self.ears.is_waiting(mark, VIEW), self.ears.answered(mark, VIEW));
            let labels: Vec<_> = grid.tiles.iter().map(|tile| tile.label.clone()).collect();
            let still_ms = steady.millis((labels, grid.loaded, grid.is_busy, is_waiting, answered));
            if is_waiting || self.ears.has_failed(mark, VIEW) || (grid.is_busy && still_ms < NEVER_MS) {
                continue;
            }
            if answered.is_none() && !self.is_fresh && still_ms > NO_REQUEST_MS / 2 {
                self.caches_weeks = true;
                return Err(
                    Error::failed("Outlook did not fetch the week again. Try again").with_remedy(Remedy::Refresh)
                );
            }
            let look = self.look_at(&grid.tiles, &grid.days, clock);
            let mut week = Week::default();
            let (is_stale, unreadable) = (look.is_stale, look.unreadable);
            week.add(look, &|_| false);
            let missing = self.missing(week.entries.iter(), &grid.days, clock);
            let is_counted = grid.loaded.is_some_and(|loaded| loaded == week.entries.len() + unreadable);
            let is_witnessed = missing == Some(0) && unreadable == 0 && (is_counted || grid.loaded.is_none());
            let is_current = week.entries.iter().all(|entry| entry.is_witnessed);
            let has_something = !grid.tiles.is_empty() || !grid.overflows.is_empty();
            let needed_ms = match (missing, answered) {
                _ if is_stale => NEVER_MS,
                _ if is_witnessed && is_current => 0,
                // What is missing is behind the overflow, and is counted once that is open.
                (Some(_), _) if is_current && !week.entries.is_empty() && !grid.overflows.is_empty() => 0,
                (Some(0), _) => RENDERED_MS,
                (_, Some(_)) if !grid.overflows.is_empty() || (is_counted && missing.is_none()) => RENDERED_MS,
                (None, None) if is_counted => NO_REQUEST_MS,
                _ if has_something || is_counted => SHORT_MS,
                (_, Some(_)) if grid.loaded.is_some() => SHORT_MS * 2,
                _ => NEVER_MS,
            };
            if needed_ms < NEVER_MS && still_ms >= needed_ms {
                return Ok(grid);
            }
            if still_ms > NEVER_MS.min(job.call.timeout.as_millis() / 3) {
                // A new profile can stay empty until it is reloaded.
                let error = driver.with_refusals(Error::ui_changed(
                    "the calendar shows neither this week's events nor that there are none",
                ));
                return Err(if std::mem::replace(&mut self.has_reloaded_blank, true) {
                    error
                } else {
                    error.with_remedy(Remedy::Refresh)
                });
            }
        }
    }

    /// Opens overflow and scrolls the hours, until all is seen or an event that `is_wanted` is on screen.
    pub(super) async fn read_week(
        &mut self,
        job: &Job,
        driver: &Driver,
        clock: &Clock,
        is_wanted: impl Fn(&Entry) -> bool,
    ) -> Result<Week> {
        let mut grid = self.loaded_grid(job, driver, clock).await?;
        self.has_reloaded_blank = false;
        let mut week = Week::default();
        let (mut popups, mut unopened, mut unreadable) = (0, 0, 0);
        let mut scrolls = [Goal::Start, Goal::Page, Goal::Page, Goal::Page].into_iter();
        loop {
            let look = self.look_at(&grid.tiles, &grid.days, clock);
            unreadable = unreadable.max(look.unreadable);
            week.add(look, &is_wanted);
            if week.found.is_some() {
                return Ok(week);
            }
            let is_short = grid.loaded.is_some_and(|loaded| loaded > week.entries.len())
                || self.missing(week.entries.iter(), &grid.days, clock).is_some_and(|missing| missing > 0);
            let before = grid.tiles.clone();
            if let Some((day, _)) = grid.overflows.get(popups).copied() {
                driver.click_found(job, |page| Some(Grid::read(page)?.overflows.get(popups)?.1)).await?;
                let (after, in_popup) = self.after_overflow(job, driver, &grid, day).await?;
                if after.tiles.len() <= before.len() {
                    popups += 1;
                    unopened += usize::from(in_popup.is_empty());
                    self.add_undated(&mut week, in_popup, &grid.days, clock, &is_wanted);
                    if week.found.is_some() {
                        return Ok(week);
                    }
                    driver.escape().await?;
                }
                grid = Grid::read(&*driver.snapshot(job).await?).unwrap_or(after);
            } else if let Some((goal, hours)) = scrolls.next().zip(grid.hours).filter(|_| is_short && unreadable == 0) {
                driver.scroll(hours, goal).await?;
                grid = self
                    .grid_when(job, driver, RENDERED_MS, |now| {
                        now.tiles.iter().map(|tile| &tile.label).ne(before.iter().map(|tile| &tile.label))
                    })
                    .await?;
            } else {
                break;
            }
        }
        self.judge(job, &grid, week, unreadable, unopened, clock)
    }

    /// An overflow button either makes room in the row, or opens a pop-up.
    async fn after_overflow(
        &self,
        job: &Job,
        driver: &Driver,
        before: &Grid,
        day: Option<Date>,
    ) -> Result<(Grid, Vec<Tile>)> {
        let mut wait = driver.wait(job, "the hidden events");
        loop {
            let page = wait.next().await?;
            let (grid, in_popup) = (Grid::read(&page).unwrap_or_default(), Grid::overflow_tiles(&page, day));
            if grid.tiles.len() > before.tiles.len() || !in_popup.is_empty() || wait.elapsed().as_millis() > SHORT_MS {
                return Ok((grid, in_popup));
            }
        }
    }

    /// A pop-up names only its own day, so a longer event is taken from the response or from its tile.
    fn add_undated(
        &self,
        week: &mut Week,
        mut tiles: Vec<Tile>,
        days: &[Date],
        clock: &Clock,
        is_wanted: &impl Fn(&Entry) -> bool,
    ) {
        for tile in tiles
            .iter_mut()
            .filter(|tile| tile.item_id.as_deref().is_some_and(|id| !self.ears.witness().events(id).is_empty()))
        {
            tile.label.clear();
        }
        let mut look = self.look_at(&tiles, days, clock);
        look.entries.retain(|(entry, tile)| {
            let is_same = |known: &&mut Entry| {
                known.event.subject == entry.event.subject
                    && (known.item_id == entry.item_id || entry.item_id.is_none())
            };
            let Some(known) = week.entries.iter_mut().filter(is_same).find(|known| overlaps(entry.span, known.span))
            else {
                return true;
            };
            if is_wanted(known) {
                week.found = *tile;
            }
            false
        });
        week.add(look, is_wanted);
    }

    fn judge(
        &self,
        job: &Job,
        grid: &Grid,
        mut week: Week,
        unreadable: usize,
        unopened: usize,
        clock: &Clock,
    ) -> Result<Week> {
        if unreadable > 0 && week.entries.is_empty() {
            return Err(Error::ui_changed(
                "the calendar has events, but their labels are in a language or form that we cannot read, and no response describes them",
            ));
        }
        let first = grid.days.first().map(Date::to_string).unwrap_or_default();
        let missing = self.missing(week.entries.iter(), &grid.days, clock);
        let short_by = grid
            .loaded
            .map(|loaded| loaded.saturating_sub(week.entries.len()))
            .or(missing)
            .unwrap_or_default()
            .max(unreadable)
            .max(unopened);
        if short_by > 0 && week.entries.is_empty() {
            return Err(Error::ui_changed(format_args!(
                "Outlook has {short_by} events in the week of {first}, but shows none that we can read"
            )));
        }
        if short_by > 0 {
            job.warn(Caveat::Incomplete, format!("{short_by} or more events in the week of {first} could not be read"));
        }
        let is_filtered = grid.is_filtered || grid.calendars_shown == Some(0);
        if is_filtered {
            job.warn(Caveat::Filtered, "the calendar has a filter on, or no calendar is ticked, so events may be hidden. Change that in Outlook");
        }
        if grid.loaded.is_none() && missing.is_none() {
            job.warn(
                Caveat::Unverified,
                "Outlook did not say how many events there are, so we could not check that all had loaded",
            );
        }
        week.is_complete = short_by == 0 && !is_filtered;
        Ok(week)
    }
}
