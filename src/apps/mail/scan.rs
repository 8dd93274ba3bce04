//! Scrolls a recycled list from its top, and strings the rows together with no gap and no repeat.

use std::{collections::HashSet, time::Instant};

use super::{Mail, stale};
use crate::{
    apps::{Job, driver::Driver, wait::Steady},
    browser::{Goal, Topic},
    error::{Caveat, Error, Result},
    page::{
        mail::{ListView, Reader, ShownRow, Sighting},
        witness::canonical,
    },
};

/// When a scroll by script has brought nothing for this long, the wheel gets a turn.
const NUDGE_MS: u128 = 180;
/// How long a list that claims no more rows, or one that does, must stay still to be at its end.
const END_MS: u128 = 700;
const STUCK_MS: u128 = 4_000;

#[derive(Default)]
pub struct Scan {
    pub rows: Vec<ShownRow>,
    /// The same rows, read as they came.
    pub sightings: Vec<Sighting>,
    pub sorted_by_date: Option<bool>,
    pub reached_end: bool,
    /// The list stopped short, or is filtered.
    pub is_damaged: bool,
    identities: Vec<String>,
    ids: HashSet<String>,
    has_shifted: bool,
}

impl Scan {
    /// Where the rows that are new begin in a view. `None` if the view does not join on to what we have.
    fn join(&mut self, view: &ListView) -> Option<usize> {
        let Some(last) = self.rows.last() else { return Some(0) };
        let identities: Vec<_> = view.rows.iter().map(ShownRow::identity).collect();
        for (known, identity) in self.identities.iter().enumerate().rev().take(200) {
            // A top result has a twin further down, so the place counts as well as the text.
            let fit = |at: &usize| {
                (
                    view.rows[*at].index == self.rows[known].index,
                    *at > 0 && known > 0 && identities[at - 1] == self.identities[known - 1],
                )
            };
            let Some(at) = (0..identities.len()).filter(|at| identities[*at] == *identity).max_by_key(fit) else {
                continue;
            };
            self.has_shifted |= view.rows[at].index != self.rows[known].index;
            let is_new = |at: &usize| !self.identities[known + 1..].contains(&identities[*at]);
            return Some((at + 1..identities.len()).find(is_new).unwrap_or(identities.len()));
        }
        view.rows.iter().position(|row| row.index.is_some() && row.index == last.index.map(|index| index + 1))
    }

    /// Search results begin with a few picked by relevance, under a header of their own.
    pub fn top_results(&self) -> usize {
        let second_header = self.rows.iter().take(9).skip(1).position(|row| row.header.is_some());
        second_header.filter(|_| self.rows[0].header.is_some()).map_or(0, |at| at + 1)
    }

    /// Each row once. Only neighbours under one header can be two messages that look alike.
    pub fn distinct(&self) -> Vec<&ShownRow> {
        let mut seen = HashSet::new();
        let is_first = |at: &usize| {
            let is_twin = *at > 0 && self.rows[*at].header.is_none() && self.identities[at - 1] == self.identities[*at];
            seen.insert(&self.identities[*at]) || is_twin
        };
        (0..self.rows.len()).filter(is_first).map(|at| &self.rows[at]).collect()
    }
}

impl Mail {
    fn keep(&mut self, job: &Job, scan: &mut Scan, view: &ListView, rows: &[ShownRow]) {
        let clock = self.ears.clock(job);
        self.lexicon.learn(view, clock.now);
        let reader = Reader { clock: &clock, lexicon: &self.lexicon, witness: &self.ears.witness() };
        for row in rows {
            scan.sightings.push(reader.read(row, None));
            scan.identities.push(row.identity());
            scan.ids.insert(canonical(&row.id));
            scan.rows.push(row.clone());
        }
    }

    /// Whether the server has more rows than we have seen. `None` when it has not said.
    fn has_more(&self, scan: &Scan, topics: &[Topic]) -> Option<bool> {
        let batches = self.ears.batches(self.view_mark, topics);
        let batch = batches.iter().rfind(|batch| batch.ids.iter().any(|id| scan.ids.contains(id)))?;
        let is_read_out = batch.ids.iter().all(|id| scan.ids.contains(id));
        // Once rows have come in above us, only our place in the list tells how far we are.
        let by_total = batch.total.and_then(|total| match scan.has_shifted {
            false => Some((scan.distinct().len() as u64) < total),
            true => ((scan.rows.last()?.index? as u64 + 1) < total).then_some(true),
        });
        let more = batch.has_more.or(by_total)?;
        (more || is_read_out).then_some(more)
    }

    /// Whether mail has come since the list was first fetched. With push dead, the page never shows it.
    fn has_grown(&self, topics: &[Topic]) -> bool {
        let totals: Vec<_> = self.ears.batches(self.view_mark, topics).iter().filter_map(|batch| batch.total).collect();
        totals.first() < totals.last()
    }

    /// Reads the list that is showing, until `is_enough` or to its true end.
    pub(super) async fn scan(&mut self, job: &Job, driver: &Driver, is_enough: impl Fn(&Scan) -> bool) -> Result<Scan> {
        let topics: &[Topic] = if self.is_searching { &[Topic::Search] } else { &[Topic::List, Topic::Startup] };
        let top = self.rewind(job, driver).await?;
        let mut scan = Scan { sorted_by_date: top.sorted_by_date, ..Scan::default() };
        if let Some(filter) = &top.filter {
            scan.is_damaged = true;
            job.warn(
                Caveat::Filtered,
                format!("the list has a filter on (\"{filter}\"), which may hide mail. Turn it off in Outlook"),
            );
        }
        let mark = self.ears.mark();
        let mut wait = driver.wait(job, "more of the list").watching(mark, &topics[..1]);
        let (mut steady, mut nudges, mut unfolds, mut size) = (Steady::new(), 0, 0, None);
        let (mut first, mut wheeled_at) = (Some(top), None::<Instant>);
        loop {
            let view = match first.take() {
                Some(view) => view,
                None => ListView::read(&*wait.next().await?).unwrap_or_default(),
            };
            size = size.max(view.size);
            let is_waiting = self.ears.is_waiting(self.view_mark, topics) || self.ears.has_failed(mark, topics);
            let still_ms = steady.millis((view.signature(), is_waiting)) * u128::from(!is_waiting);
            if let Some(header) = view.folded_group {
                if unfolds == 0 || still_ms > END_MS * unfolds {
                    driver.click(header).await?;
                    unfolds += 1;
                } else if still_ms == 0 && !is_waiting {
                    unfolds = 0;
                }
                if unfolds > 4 {
                    return Err(Error::ui_changed("a folded group of the list does not open"));
                }
                continue;
            }
            unfolds = 0;
            if view.says_empty && scan.rows.is_empty() {
                scan.reached_end = true;
                return Ok(scan);
            }
            let joined = scan.join(&view);
            let new = joined.map_or(&[][..], |from| &view.rows[from..]);
            // A hole is a row that is still loading. One that stays is an advertisement or the like.
            let whole = new.iter().position(|row| row.follows_hole && still_ms < END_MS).unwrap_or(new.len());
            let last = view.rows.last().and_then(|row| row.scroll);
            if whole > 0 {
                self.keep(job, &mut scan, &view, &new[..whole]);
                wait.progressed();
                job.progress(format!("Read {} rows", scan.rows.len()));
                nudges = 0;
            }
            scan.reached_end = self.has_more(&scan, topics) == Some(false);
            if scan.reached_end || (whole > 0 && is_enough(&scan)) {
                break;
            }
            let expects_more = view.is_busy
                || self.has_more(&scan, topics) == Some(true)
                || size.is_some_and(|size| size > scan.rows.len() && !scan.has_shifted);
            // On a busy machine the page can be still for long and yet not have had its turn.
            let has_wheel_failed = nudges > 0 && wheeled_at.is_some_and(|at| at.elapsed().as_millis() > END_MS / 2);
            match last {
                Some(last) if whole > 0 && whole == new.len() => driver.scroll(last, Goal::Past).await?,
                Some(last) if whole == new.len() && still_ms > NUDGE_MS * (1 + nudges * 2) => {
                    nudges += 1;
                    if nudges == 2 {
                        driver.uncover().await?;
                        continue;
                    }
                    driver.wheel(last, if joined.is_some() { Goal::Past } else { Goal::Back }).await?;
                    wheeled_at = Some(Instant::now());
                }
                _ if still_ms > STUCK_MS && (joined.is_none() || view.rows.is_empty() || self.has_grown(topics)) => {
                    return Err(stale("the list changed while it was being read"));
                }
                _ if still_ms > STUCK_MS => {
                    scan.is_damaged = true;
                    job.warn(Caveat::Incomplete, format!("Outlook stopped loading the list after {} rows, though it has more. Narrow the search or the window", scan.rows.len()));
                    break;
                }
                Some(_)
                    if joined.is_some() && new.is_empty() && !expects_more && still_ms > END_MS && has_wheel_failed =>
                {
                    scan.reached_end = true;
                    break;
                }
                _ => {}
            }
        }
        if scan.has_shifted {
            self.add_newcomers(job, driver, &mut scan).await?;
        }
        Ok(scan)
    }

    /// Mail came while we scrolled. It is at the top, and so is any thread that it lifted from further down.
    async fn add_newcomers(&mut self, job: &Job, driver: &Driver, scan: &mut Scan) -> Result<()> {
        let top = self.rewind(job, driver).await?;
        let known: HashSet<_> = scan.identities.iter().collect();
        let new: Vec<_> = top.rows.iter().filter(|row| !known.contains(&row.identity())).cloned().collect();
        if !new.is_empty() && new.len() == top.rows.len() {
            return Err(stale("too much mail came while the list was being read"));
        }
        let ids_repeat = scan.ids.len() < known.len();
        let old = std::mem::take(&mut scan.rows);
        let rows: Vec<_> = new
            .iter()
            .chain(old.iter().filter(|row| ids_repeat || new.iter().all(|newer| newer.id != row.id)))
            .cloned()
            .collect();
        (scan.identities, scan.sightings) = Default::default();
        self.keep(job, scan, &top, &rows);
        Ok(())
    }
}
