//! Waiting on a page: look, and look again whenever the DOM changes or a response comes.

use std::{
    rc::Rc,
    time::{Duration, Instant},
};

use super::{Job, driver::Driver, ears::expired};
use crate::{
    browser::{Mark, Topic},
    error::{Error, Result},
    page::{Snapshot, obstacles},
};

/// Some conditions are about how long nothing has happened, so a still page is looked at this often too.
const TICK: Duration = Duration::from_millis(60);
/// After this long without progress, a dialog or a failed side request may be the cause.
const STALL: Duration = Duration::from_millis(1500);

pub struct Wait<'a> {
    driver: &'a Driver,
    goal: &'static str,
    patience: Duration,
    watched: Option<(Mark, &'a [Topic])>,
    since: Instant,
    has_looked: bool,
    uncovered_at: Instant,
}

impl<'a> Wait<'a> {
    pub(super) fn new(driver: &'a Driver, job: &Job, goal: &'static str) -> Self {
        let now = Instant::now();
        Self {
            driver,
            goal,
            patience: job.call.timeout,
            watched: None,
            since: now,
            has_looked: false,
            uncovered_at: now,
        }
    }

    /// Fails when a request on these topics, made since `mark`, does.
    pub fn watching(self, mark: Mark, topics: &'a [Topic]) -> Self {
        Self { watched: Some((mark, topics)), ..self }
    }

    pub fn for_up_to(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// The time-out counts from the last progress.
    pub fn progressed(&mut self) {
        self.since = Instant::now();
    }

    pub fn elapsed(&self) -> Duration {
        self.since.elapsed()
    }

    pub fn timed_out(&self) -> Error {
        let message = format!(
            "timed out after {} s waiting for {}. Try again, or raise --timeout",
            self.patience.as_secs(),
            self.goal
        );
        self.driver.with_refusals(Error::failed(message))
    }

    pub async fn next(&mut self) -> Result<Rc<Snapshot>> {
        let driver = self.driver;
        let has_looked = std::mem::replace(&mut self.has_looked, true);
        let look = async {
            if has_looked {
                tokio::select! {
                    changed = driver.tab.change(TICK) => changed?,
                    () = driver.desk.browser.traffic.answered.notified() => {}
                }
            }
            driver.look().await
        };
        let left = self.patience.checked_sub(self.elapsed()).ok_or_else(|| self.timed_out())?;
        let (page, is_new) = tokio::time::timeout(left, look).await.map_err(|_| self.timed_out())??;
        let is_stalled = self.elapsed() > STALL;
        if let Some((mark, topics)) = self.watched {
            driver.ears.check(mark, topics)?;
            if is_stalled && driver.is_loaded() && driver.ears.follows_any_request(mark, topics) {
                driver.ears.check(mark, &[Topic::Other])?;
            }
        }
        if driver.is_loaded()
            && (is_new || !has_looked)
            && (driver.has_left_app(&page) || obstacles::shows_expiry(&page))
        {
            return Err(expired());
        }
        if is_stalled && self.uncovered_at.elapsed() > STALL && driver.is_loaded() && obstacles::has_dialog(&page) {
            self.uncovered_at = Instant::now();
            driver.uncover().await?;
            return Ok(driver.look().await?.0);
        }
        Ok(page)
    }
}

/// How long a value has stayed the same.
pub struct Steady<T>(Option<(T, Instant)>);

impl<T: PartialEq> Steady<T> {
    pub fn new() -> Self {
        Self(None)
    }

    pub fn millis(&mut self, value: T) -> u128 {
        match &self.0 {
            Some((last, since)) if *last == value => since.elapsed().as_millis(),
            _ => {
                self.0 = Some((value, Instant::now()));
                0
            }
        }
    }
}

/// As `Steady`, where the request that matters cannot be told from an app's chatter, which may never stop.
pub struct Settled<T>(Steady<T>, Steady<(T, bool)>);

impl<T: PartialEq + Clone> Settled<T> {
    pub fn new() -> Self {
        Self(Steady::new(), Steady::new())
    }

    pub fn millis(&mut self, value: T, is_waiting: bool) -> u128 {
        const CHATTER_MS: u128 = 10_000;
        let in_spite_of_requests = self.0.millis(value.clone()).saturating_sub(CHATTER_MS);
        (self.1.millis((value, is_waiting)) * u128::from(!is_waiting)).max(in_spite_of_requests)
    }
}
