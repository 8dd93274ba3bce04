//! Visits every page that we read, and reports for `doctor` whether each locator still works there.

/// Runs a step with its app to itself, and then checks the locators of `area` on the page that the step has left.
macro_rules! visit {
    ($workspace:ident . $app:ident . $shown:ident, $examiner:ident, $area:expr, $step:expr) => {
        $workspace.with(&$workspace.$app, $examiner.job, async |$app| {
            let outcome = $step;
            $examiner.tab($area, $app.$shown(), outcome).await
        })
    };
}

mod calendar;
mod mail;
mod teams;

use std::{cell::RefCell, rc::Rc};

use super::{
    Job, Workspace,
    app::SharedBrowser,
    decide::Regions,
    driver::{Driver, how_to_allow},
    operation::{Examination, Examine},
};
use crate::{
    error::{Code, Error, Result, WarningCode},
    model::{Check, Health},
    page::{Snapshot, join::Tally, locators::check_area, scramble::Scrambler},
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
            self.page(area, &*driver.page(Regions { locators: &[], has_bodies: true }).await?);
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
            .all_warnings()
            .into_iter()
            .filter(|warning| warning.code != WarningCode::Throttled)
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
        (Code::AvailabilityUnknown, _) => "Only `calendar-free --with` needs this".into(),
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
}
