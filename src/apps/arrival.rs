//! Loading an app, through whatever sign-in lies on the way.
//!
//! One look at the address proves nothing: a valid session passes through the sign-in host, and an expired one starts on
//! Outlook's. So we are signed in when the app shows, and signed out when a prompt or another site stays put.

use std::time::Duration;

use super::{
    Job,
    driver::Driver,
    ears::{expired, no_mailbox},
    wait::{Settled, Steady},
};
use crate::{
    browser::{Topic, load_error},
    config::site::{host_and_path, origin_of},
    error::{Code, Error, Result},
    page::{
        Snapshot,
        obstacles::{self, Gate},
    },
};

const PROMPT_STAYS_MS: u128 = 2_000;
const PARKED_MS: u128 = 8_000;
const UNREADABLE_MS: u128 = 8_000;
pub const SIGN_IN_TIME: Duration = Duration::from_secs(300);

#[derive(Clone, Copy)]
pub struct Destination<'a> {
    pub url: &'a str,
    /// What shows that the app is there, for an error that says what is missing.
    pub landmark: &'static str,
    /// A person is at the window, so prompts are theirs to answer.
    pub is_attended: bool,
}

impl<'a> Destination<'a> {
    pub fn new(url: &'a str, landmark: &'static str) -> Self {
        Self { url, landmark, is_attended: false }
    }
}

fn policy_error(code: &str, is_headed: bool) -> Error {
    let (meaning, advice) = match code {
        "53000" | "53001" => (
            "the device is not proven to be managed",
            "Use Edge with its profile signed in, or Chrome with the Microsoft Single Sign On extension",
        ),
        "50005" | "530001" => {
            ("this browser or platform is not allowed", "Name an approved browser in OUTLOOK_BROWSER_PATH")
        }
        _ => ("a policy forbids this sign-in", "Ask your administrator which browser and network are allowed"),
    };
    let headed = if is_headed { "" } else { ". OUTLOOK_HEADED=1 may help, if it is the hidden window that is refused" };
    Error::new(Code::BlockedByPolicy, format!("Conditional Access refused (AADSTS{code}): {meaning}. {advice}{headed}"))
}

impl Driver {
    fn signed_out(&self, page: &Snapshot) -> Error {
        let place = host_and_path(&page.url);
        if self.desk.browser.profile.borrow().has_signed_in() {
            Error::new(
                Code::SessionInvalid,
                format!("the sign-in has ended, and {place} asks for a new one. Run `outlook auth`"),
            )
        } else {
            Error::new(Code::AuthRequired, format!("you are not signed in: {place} asks for it. Run `outlook auth`"))
        }
    }

    /// Loads a page and waits until `has_arrived`, which is told how long the page has been still.
    pub async fn arrive(
        &self,
        job: &Job,
        to: Destination<'_>,
        mut has_arrived: impl FnMut(&Snapshot, u128) -> Result<bool>,
    ) -> Result<()> {
        const LOADING: [Topic; 3] = [Topic::Document, Topic::Startup, Topic::Other];
        let browser = &self.desk.browser;
        let _turn = self.desk.loading.lock().await;
        let _pass = browser.sign_in_pass();
        self.origin.take();
        self.forget_last_look();
        self.ears.is_loading.set(true);
        let mark = self.ears.mark();
        tracing::debug!("loading {}", host_and_path(to.url).split("/deeplink").next().unwrap_or_default());
        let wait = self.wait(job, to.landmark);
        let mut wait = if to.is_attended { wait.for_up_to(SIGN_IN_TIME) } else { wait.watching(mark, &LOADING[..2]) };
        tokio::time::timeout(job.call.timeout, self.tab.navigate(to.url)).await.map_err(|_| wait.timed_out())??;
        let (mut still, mut at_gate, mut answers) = (Settled::new(), Steady::new(), Steady::new());
        let mut has_focus = false;
        loop {
            let page = wait.next().await.map_err(|error| {
                if error.code == Code::SessionInvalid && !browser.profile.borrow().has_signed_in() {
                    Error {
                        code: Code::AuthRequired,
                        message: "you are not signed in. Run `outlook auth`".into(),
                        ..error
                    }
                } else {
                    error
                }
            })?;
            let is_waiting = browser.traffic.is_waiting(mark, &LOADING);
            let is_loading = browser.traffic.is_waiting(mark, &LOADING[..2]);
            let still_ms =
                still.millis((page.url.clone(), page.size(), is_loading), is_waiting) * u128::from(!is_loading);
            let latest_step = LOADING[..2]
                .iter()
                .filter_map(|topic| browser.traffic.latest(mark, *topic))
                .map(|step| step.ended)
                .max();
            if answers.millis(latest_step) == 0
                && !to.is_attended
                && browser.traffic.ended_since(mark).iter().filter(|step| step.topic == Topic::Document).count() < 20
            {
                wait.progressed();
            }
            let is_there = has_arrived(&page, still_ms)?;
            let has_started = browser.traffic.latest(mark, Topic::Startup).is_some_and(|startup| startup.succeeded());
            if !has_focus && (is_there || has_started || (still_ms > 500 && !to.is_attended)) {
                has_focus = true;
                self.tab.feign_focus();
            }
            if is_there {
                if !obstacles::shows_expiry(&page) {
                    self.origin.replace(Some(origin_of(&page.url)));
                    self.ears.is_loading.set(false);
                    return browser.profile.borrow_mut().remember_sign_in();
                } else if !to.is_attended {
                    return Err(expired());
                }
            }
            let gate = obstacles::gate(&page);
            let gate_ms =
                at_gate.millis((gate.clone(), page.url.clone(), browser.traffic.is_waiting(mark, &[Topic::Document])));
            match gate {
                Some(Gate::Policy(code)) => return Err(policy_error(&code, self.desk.is_headed)),
                Some(Gate::NoMailbox) => return Err(no_mailbox()),
                _ if to.is_attended => {}
                Some(Gate::LoadFailure(problem)) if gate_ms > 300 => {
                    let failed = browser.traffic.latest(mark, Topic::Document);
                    return Err(match failed.as_ref().and_then(|step| step.answer.status) {
                        Some(401 | 440) => self.signed_out(&page),
                        _ => load_error(to.url, &problem),
                    });
                }
                Some(Gate::Prompt)
                    if gate_ms > PROMPT_STAYS_MS && !browser.traffic.is_waiting(mark, &[Topic::Document]) =>
                {
                    return Err(self.signed_out(&page));
                }
                _ if still_ms > PROMPT_STAYS_MS && obstacles::shows_expiry(&page) => return Err(expired()),
                _ if !browser.is_app_origin(&origin_of(&page.url)) && still_ms > PARKED_MS => {
                    let mut error = self.signed_out(&page);
                    if gate.is_none() && !self.desk.is_headed {
                        error.message +=
                            ". If that does not last, your tenant may refuse a hidden browser: set OUTLOOK_HEADED=1";
                    }
                    return Err(error);
                }
                None if still_ms > UNREADABLE_MS.min(job.call.timeout.as_millis() / 2)
                    && !obstacles::is_loading(&page)
                    && browser.is_app_origin(&origin_of(&page.url)) =>
                {
                    let status = browser
                        .traffic
                        .latest(mark, Topic::Document)
                        .and_then(|step| step.answer.status)
                        .filter(|status| *status >= 400);
                    return Err(match status {
                        Some(status) => Error::failed(format!(
                            "{} answered HTTP {status}. Check the address",
                            host_and_path(&page.url)
                        )),
                        None => self.with_refusals(Error::ui_changed(format_args!(
                            "the page loaded, but it lacks {}",
                            to.landmark
                        ))),
                    });
                }
                _ if still_ms > 1_000
                    && browser.is_app_origin(&origin_of(&page.url))
                    && obstacles::has_dialog(&page) =>
                {
                    self.uncover().await?
                }
                _ => {}
            }
        }
    }
}
