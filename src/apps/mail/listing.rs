//! `list` and `search`: which rows are wanted, when a scan has enough of them, and how scans are merged.

use std::cmp::Reverse;

use jiff::Timestamp;

use super::{Mail, folders::Target, scan::Scan, stale};
use crate::{
    apps::{
        Job,
        driver::Driver,
        operation::{List, Search},
    },
    error::{Caveat, Code, Error, Result},
    model::{Listing, Rows, When},
    page::{
        dates::Clock,
        mail::{Doubts, Reader, Sighting},
    },
};

#[derive(Default)]
struct Want<'a> {
    since: Option<Timestamp>,
    until: Option<Timestamp>,
    /// The window is today, and only the page knows when that began.
    is_shown_today: bool,
    unread_only: bool,
    /// Search results come from every folder.
    folder: Option<&'a Target>,
    limit: usize,
    is_search: bool,
}

impl Want<'_> {
    fn is_before_window(&self, sighting: &Sighting) -> Option<bool> {
        if self.is_shown_today {
            return Some(!sighting.is_shown_as_today);
        }
        let Some(since) = self.since else { return Some(false) };
        let (earliest, latest) = sighting.bounds?;
        (latest < since || earliest >= since).then_some(latest < since)
    }

    /// `None` when the page does not say enough to tell.
    fn admits(&self, sighting: &Sighting) -> Option<bool> {
        let before_end = self.until.map_or(Some(true), |until| {
            let (earliest, latest) = sighting.bounds?;
            (latest < until || earliest >= until).then_some(latest < until)
        });
        let in_folder = self.folder.and_then(|target| target.folder.as_ref()).is_none_or(|folder| {
            match (&sighting.folder_path, &sighting.row.folder) {
                (Some(path), _) if self.folder.is_some_and(|target| target.has_namesake) => *path == folder.path,
                (_, Some(name)) => *name == folder.name,
                (_, None) => true,
            }
        });
        let is_unread = if self.unread_only { sighting.row.is_read.map(|is_read| !is_read) } else { Some(true) };
        let tests = [self.is_before_window(sighting).map(|before| !before), before_end, is_unread, Some(in_folder)];
        if tests.contains(&Some(false)) {
            Some(false)
        } else {
            tests.into_iter().collect::<Option<Vec<_>>>().map(|_| true)
        }
    }

    /// Only a list that runs from new to old can be left before its end.
    fn has_enough(&self, scan: &Scan) -> bool {
        let skipped = if self.is_search { scan.top_results() } else { 0 };
        let body: Vec<_> =
            scan.sightings[skipped..].iter().filter(|sighting| sighting.row.is_pinned != Some(true)).collect();
        let times: Vec<_> =
            body.iter().filter_map(|sighting| sighting.row.received_at).map(|moment| moment.minute()).collect();
        let rises = times.windows(2).filter(|pair| pair[0] < pair[1]).count();
        // Snoozed mail is out of place even in a list by date.
        let allowed_rises = if scan.sorted_by_date == Some(true) { times.len() / 10 } else { 0 };
        let is_newest_first = scan.sorted_by_date != Some(false)
            && rises <= allowed_rises
            && (times.first() > times.last() || times.len() * 2 < body.len());
        let is_past_window = body.len() > rises * 3
            && body.iter().rev().take(1 + rises * 3).all(|sighting| self.is_before_window(sighting) == Some(true));
        is_newest_first
            && (is_past_window
                || body.iter().filter(|sighting| self.admits(sighting) == Some(true)).count() > self.limit)
    }
}

impl Mail {
    pub async fn list(&mut self, job: &Job, list: &List) -> Result<Rows> {
        self.begin(job);
        let began = Timestamp::now();
        let (driver, target) = self.find_folder(job, list.folder.as_deref()).await?;
        let clock = Clock { now: Some(began), ..self.ears.clock(job) };
        let resolve = |when: Option<When>| when.map(|when| when.resolve(began, &clock.zone));
        let is_shown_today = clock.is_assumed && list.since == Some(When::Day(0));
        let want = Want {
            since: resolve(list.since),
            until: resolve(list.until),
            is_shown_today,
            unread_only: list.unread_only,
            limit: list.limit,
            ..Want::default()
        };
        if want.since.zip(want.until).is_some_and(|(since, until)| since >= until) {
            return Err(Error::invalid("--since must be before --until"));
        }

        let path = target.folder.as_ref().map(|folder| folder.path.as_str());
        let mut is_fetched = true;
        if let Some(path) = path {
            is_fetched = self.show_folder(job, &driver, path, false).await?;
        }
        let tabs = self.rewind(job, &driver).await?.tabs;
        let mut scans = Vec::new();
        if let Some(path) = path.filter(|_| tabs.len() < 2 && !is_fetched) {
            is_fetched = self.show_folder(job, &driver, path, true).await?;
        }
        if is_fetched {
            scans.push(self.scan(job, &driver, |scan| want.has_enough(scan)).await?);
        }
        // Going to the other tab and back has Outlook fetch both.
        let (selected, others): (Vec<_>, Vec<_>) = tabs.iter().partition(|tab| tab.is_selected);
        for tab in others.iter().chain(selected.iter().filter(|_| !is_fetched)) {
            self.show_tab(job, &driver, &tab.value).await?;
            scans.push(self.scan(job, &driver, |scan| want.has_enough(scan)).await?);
        }
        self.merge(job, &driver, &scans, &want, target.folder.as_ref().map(|folder| folder.name.as_str()), clock).await
    }

    pub async fn search(&mut self, job: &Job, search: &Search) -> Result<Rows> {
        self.begin(job);
        let began = Timestamp::now();
        let (driver, target) = self.start_search(job, &search.query, search.folder.as_deref()).await?;
        let want = Want {
            folder: search.folder.as_ref().map(|_| &target),
            limit: search.limit,
            is_search: true,
            ..Want::default()
        };
        let scan = self.scan(job, &driver, |scan| want.has_enough(scan)).await?;
        let clock = Clock { now: Some(began), ..self.ears.clock(job) };
        let mut found = self.merge(job, &driver, &[scan], &want, None, clock).await?;
        if let Some(folder) = want.folder.and_then(|target| target.folder.as_ref()) {
            // Outlook searches only the open folder, unless that is the inbox.
            let is_unverified = found.rows.items.iter().any(|row| row.folder.is_none()) && target.is_inbox;
            if is_unverified || (target.has_namesake && self.ears.witness().folders.is_empty()) {
                job.warn(
                    Caveat::Unverified,
                    format!(
                        "Outlook did not say exactly where each result is, so some may be from outside \"{}\"",
                        folder.path
                    ),
                );
            }
            for row in found.rows.items.iter_mut().filter(|_| !is_unverified) {
                row.folder.get_or_insert_with(|| folder.name.clone());
            }
        }
        Ok(found)
    }

    /// Outlook takes the scope of a search from the open folder, so the last command's folder must not stay open.
    pub(super) async fn start_search(
        &mut self,
        job: &Job,
        query: &str,
        folder: Option<&str>,
    ) -> Result<(std::rc::Rc<Driver>, Target)> {
        let (driver, target) = self.find_folder(job, folder).await?;
        let selected =
            self.tree(&*driver.snapshot(job).await?).and_then(|tree| Some(tree.selected()?.folder.path.clone()));
        let is_in_place = |path: &String| {
            selected.as_ref().or(self.searched_from.as_ref().filter(|_| self.is_searching)) == Some(path)
        };
        let path = target.folder.as_ref().map(|folder| folder.path.clone());
        if let Some(path) = path.as_ref().filter(|path| !is_in_place(path)) {
            self.show_folder(job, &driver, path, false).await?;
        }
        self.searched_from = path;
        self.show_results(job, &driver, query).await?;
        Ok((driver, target))
    }

    async fn merge(
        &mut self,
        job: &Job,
        driver: &Driver,
        scans: &[Scan],
        want: &Want<'_>,
        folder: Option<&str>,
        clock: Clock,
    ) -> Result<Rows> {
        let owner = self.owner_on(&*driver.snapshot(job).await?);
        let witness = self.ears.witness();
        let reader = Reader { clock: &clock, lexicon: &self.lexicon, witness: &witness };
        let (mut found, mut left_out) = (Vec::new(), Vec::new());
        let mut seen = std::collections::HashSet::new();
        for scan in scans {
            // A thread with mail in both tabs is listed in both.
            let rows: Vec<_> = scan.distinct().into_iter().filter(|row| !seen.contains(&row.identity())).collect();
            seen.extend(rows.iter().map(|row| row.identity()));
            for shown in rows {
                let mut sighting = reader.read(shown, folder);
                if self.opened.contains(&shown.id) && sighting.row.is_read != Some(false) {
                    sighting.row.is_read = Some(
                        sighting
                            .witnessed_read
                            .ok_or_else(|| stale("the page shows a message that we opened as read"))?,
                    );
                }
                match want.admits(&sighting) {
                    Some(true) => found.push(sighting),
                    Some(false) => {}
                    None => left_out.push(sighting),
                }
            }
        }
        if !found.is_empty()
            && found.iter().all(|sighting| sighting.row.from.is_none() && sighting.row.subject.is_none())
        {
            return Err(Error::ui_changed(
                "the rows of the list show neither a sender nor a subject where we look for them",
            ));
        }
        sort_newest_first(&mut found);
        let is_whole = left_out.is_empty() && scans.iter().all(|scan| !scan.is_damaged);
        let found = Listing { items: found, complete: is_whole }.limited(want.limit);
        let mut doubts = Doubts::default();
        found.items.iter().chain(&left_out).for_each(|sighting| doubts.add(&sighting.doubts));
        job.warn_all(doubts.warnings(&clock));
        if !left_out.is_empty() {
            let message = format!(
                "{} rows were left out, because the page does not show the date or state that decides whether they belong",
                left_out.len()
            );
            if found.items.is_empty() && left_out.len() == seen.len() {
                let causes: Vec<_> = doubts.warnings(&clock).into_iter().map(|warning| warning.message).collect();
                return Err(Error::new(
                    Code::UiChanged,
                    format!("{message}: {}. Run `outlook doctor`", causes.join("; ")),
                ));
            }
            job.warn(Caveat::Incomplete, message);
        }
        Ok(Rows {
            rows: Listing {
                items: found.items.into_iter().map(|sighting| sighting.row).collect(),
                complete: found.complete,
            },
            looked_at: clock.moment(clock.now.unwrap_or_else(Timestamp::now)),
            zone: clock.zone.iana_name().map(str::to_owned),
            owner,
            threads: scans
                .iter()
                .flat_map(|scan| &scan.rows)
                .filter(|row| row.is_thread)
                .map(|row| row.id.clone())
                .collect(),
        })
    }
}

/// A row without a time stays behind the row that it followed in the page.
fn sort_newest_first(sightings: &mut Vec<Sighting>) {
    let mut previous = Timestamp::MAX;
    let key = |sighting: Sighting| {
        let one_day =
            sighting.bounds.filter(|(earliest, latest)| latest.as_second() - earliest.as_second() <= 25 * 3_600);
        previous = one_day.map_or(previous, |(_, latest)| latest);
        (Reverse(previous), sighting)
    };
    let mut keyed: Vec<_> = sightings.drain(..).map(key).collect();
    keyed.sort_by_key(|(key, _)| *key);
    sightings.extend(keyed.into_iter().map(|(_, sighting)| sighting));
}
