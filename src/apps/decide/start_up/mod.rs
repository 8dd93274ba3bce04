//! Waits for an app to load, through any sign-in on the way.
//!
//! The URL does not say whether we are signed in: a valid sign-in passes through the sign-in host, and an expired one
//! starts on Outlook's. So we count as signed in when the app shows, and as signed out when a prompt or another site
//! stays on screen.

#[cfg(test)]
mod cases;
mod faults;
#[cfg(test)]
mod simulation;

use faults::{Fault, policy_error};

use super::{
    Action, Call, Calls, Decision, Fail, Machine, Ms, Reason, Seen, Step, Stillness,
    replies::{busy, expired},
    wait_limit,
};
use crate::{
    browser::{Mark, RequestKind, load_error, rings_a_phone},
    config::site::{host_and_path, origin_of},
    error::{Code, Error, Result, Symptom},
    page::{
        Control, Snapshot,
        obstacles::{self, Gate},
    },
};

/// A 401 is tried four times, and as often again after a reload. More than that is a loop.
const MOST_START_UPS: usize = 10;
const MOST_DOCUMENTS: usize = 30;

/// Whether what shows that the app is there is on the page.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Landmark {
    #[default]
    Absent,
    /// It counts once the page has been quiet for this long.
    After(Ms),
    Present,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct StartView {
    /// The host and the path.
    pub place: String,
    pub is_on_app_host: bool,
    pub landmark: Landmark,
    pub gate: Option<Gate>,
    pub shows_expiry: bool,
    pub shows_splash: bool,
    pub dismissal: Option<Control>,
}

impl StartView {
    fn standing(&self, is_fetching: bool) -> Reason {
        match &self.gate {
            Some(Gate::Prompt) => "the page asks for a sign-in",
            Some(_) => "the page shows a refusal or a failure",
            None if self.shows_expiry => "the page says that the sign-in has expired",
            None if is_fetching => "the page or its first data has not come",
            None if !self.is_on_app_host => "the browser is on another site",
            None if self.shows_splash => "the page says that it is loading",
            None => "the page has loaded, and the app does not show",
        }
    }
}

pub struct StartUp<'a> {
    pub url: &'a str,
    /// The landmark in words, for an error that says what is missing.
    pub landmark_name: &'static str,
    pub find_landmark: &'a dyn Fn(&Snapshot) -> Landmark,
    pub is_app_origin: &'a dyn Fn(&str) -> bool,
    /// From before the navigation.
    pub mark: Mark,
    /// A person is at the window, so prompts and refusals are theirs to answer.
    pub is_attended: bool,
    pub is_headed: bool,
    pub has_signed_in: bool,
    /// The profile may hold an offline copy of the mailbox, which can show before the server has even been asked.
    pub may_have_stored_copy: bool,
    pub state: StartState,
}

#[derive(Default)]
pub struct StartState {
    has_focus: bool,
    steps: usize,
    stillness: Stillness<StartView>,
}

impl StartUp<'_> {
    fn signed_out(&self, view: &StartView) -> Error {
        let place = &view.place;
        if self.has_signed_in {
            let message = format!("the sign-in has ended, and {place} asks for a new one. Run `outlook auth`");
            Error::new(Code::SessionInvalid, message)
        } else {
            Error::new(Code::AuthRequired, format!("you are not signed in: {place} asks for it. Run `outlook auth`"))
        }
    }

    fn explain(&self, fault: Fault, said: &str, view: &StartView) -> Error {
        if fault == Fault::SignedOut { self.signed_out(view) } else { fault.error(said) }
    }

    /// What a failed start-up request means, and how long the page may take to mend it by itself.
    fn start_up_failure(&self, call: &Call, view: &StartView) -> Option<(Error, Ms)> {
        let reply = call.reply.as_ref().filter(|_| call.has_failed())?;
        let said = reply.exception.as_deref().unwrap_or_default();
        let fault = Fault::named(said);
        Some(match reply.status {
            Some(status @ (429 | 503)) if reply.retry_after.is_some() && fault != Fault::Transient => {
                (busy(status, reply.retry_after), 0)
            }
            _ if fault.is_final() => (fault.error(said), 0),
            Some(401 | 440) => (self.signed_out(view), wait_limit::RENEWAL),
            Some(status @ 429) => (busy(status, None), 0),
            Some(503) => (Fault::Transient.error(said), wait_limit::START_UP_RETRY),
            Some(status) if said.is_empty() => (fault.error(&format!("HTTP {status}")), wait_limit::START_UP_RETRY),
            Some(_) => (fault.error(said), wait_limit::START_UP_RETRY),
            None => (Fault::Network.error(said), wait_limit::START_UP_RETRY),
        })
    }

    /// Ends a start that cannot succeed, or that goes round in circles, before it has hammered the server.
    fn check_requests(&self, seen: &Seen<'_, StartView>, start_ups: &Calls<'_>, documents: &Calls<'_>) -> Result<()> {
        let refused = seen.replies.exactly(self.mark, &[RequestKind::Refused]);
        if refused.iter().any(|call| call.path.to_lowercase().contains("/lang.owa")) {
            return Err(Fault::NeedsLanguage.error(""));
        }
        if refused.iter().any(|call| rings_a_phone(&call.path)) && !self.is_attended {
            return Err(self.signed_out(seen.view));
        }
        let failure = start_ups
            .iter()
            .rev()
            .find(|call| call.reply.is_some())
            .and_then(|call| self.start_up_failure(call, seen.view));
        let is_looping = start_ups.iter().count() > MOST_START_UPS || documents.iter().count() > MOST_DOCUMENTS;
        match failure {
            Some((error, 0)) => Err(error),
            Some((error, _)) if is_looping && !self.is_attended => Err(error),
            None if is_looping && !self.is_attended => Err(Error::failed(
                "Outlook starts again and again, so we stopped it. See whether it starts in an ordinary browser",
            )),
            _ => Ok(()),
        }
    }

    /// What it means that the page has been quiet for so long without showing the app.
    fn judge_standstill(
        &self,
        seen: &Seen<'_, StartView>,
        quiet: Ms,
        start_up: Option<&Call>,
        document: Option<&Call>,
    ) -> Option<Error> {
        let view = seen.view;
        let status = document.and_then(|call| call.reply.as_ref()?.status).filter(|status| *status >= 400);
        let failure = start_up.and_then(|call| self.start_up_failure(call, view));
        let is_unreadable = quiet > wait_limit::UNREADABLE.min(seen.time_limit / 2) && !view.shows_splash;
        match &view.gate {
            Some(Gate::Policy(code)) => Some(policy_error(code, self.is_headed)),
            Some(Gate::StartUpFailure(said)) => {
                let by_header = failure.map(|(error, _)| error).filter(|_| Fault::named(said) == Fault::Unknown);
                Some(by_header.unwrap_or_else(|| self.explain(Fault::named(said), said, view)))
            }
            Some(Gate::LoadFailure(_)) if quiet < wait_limit::REQUEST => None,
            Some(Gate::LoadFailure(_)) if matches!(status, Some(401 | 440)) => Some(self.signed_out(view)),
            Some(Gate::LoadFailure(problem)) => Some(load_error(self.url, problem)),
            _ if status == Some(407) => Some(load_error(self.url, "HTTP 407")),
            Some(Gate::Prompt) => (quiet > wait_limit::PROMPT).then(|| self.signed_out(view)),
            None if view.shows_expiry => (quiet > wait_limit::PROMPT).then(expired),
            None if !view.is_on_app_host => (quiet > wait_limit::UNREADABLE).then(|| {
                let mut error = self.signed_out(view);
                if !self.is_headed {
                    error.message +=
                        ". If that does not last, your tenant may refuse a hidden browser: set OUTLOOK_HEADED=1";
                }
                error
            }),
            None if failure.is_some() => failure.filter(|(_, time_limit)| quiet > *time_limit).map(|(error, _)| error),
            None if status.is_some() => status.filter(|_| quiet > wait_limit::PROMPT).map(|status| Error {
                symptom: (status == 404).then_some(Symptom::NoSuchPage),
                ..Error::failed(format!("{} answered HTTP {status}. Check the address", view.place))
            }),
            None => is_unreadable
                .then(|| Error::ui_changed(format_args!("the page loaded, but it lacks {}", self.landmark_name))),
        }
    }
}

impl Machine for StartUp<'_> {
    type View = StartView;
    type Output = ();

    fn goal(&self) -> &'static str {
        self.landmark_name
    }

    fn read(&self, page: &Snapshot) -> StartView {
        let landmark = (self.find_landmark)(page);
        let is_absent = landmark == Landmark::Absent;
        StartView {
            place: host_and_path(&page.url),
            is_on_app_host: (self.is_app_origin)(&origin_of(&page.url)) || obstacles::shows_app_splash(page),
            landmark,
            gate: is_absent.then(|| obstacles::gate(page)).flatten(),
            shows_expiry: obstacles::shows_expiry(page),
            shows_splash: obstacles::is_loading(page),
            dismissal: is_absent.then(|| obstacles::harmless_choice(page)).flatten(),
        }
    }

    fn decide(&mut self, seen: &Seen<'_, StartView>) -> Decision<()> {
        let view = seen.view;
        let [start_ups, documents, others] = [RequestKind::StartUp, RequestKind::Document, RequestKind::Other]
            .map(|kind| seen.replies.exactly(self.mark, &[kind]));
        self.check_requests(seen, &start_ups, &documents)
            .map_err(|error| Fail(error, "its requests show that it cannot start"))?;
        let steps = start_ups.iter().chain(documents.iter()).filter(|call| call.reply.is_some()).count();
        let is_fetching = start_ups.iter().chain(documents.iter()).any(|call| call.reply.is_none());
        if std::mem::replace(&mut self.state.steps, steps) != steps || is_fetching {
            self.state.stillness.restart();
        }
        // A handle changes with any redrawing of the page around it.
        let still = self.state.stillness.observe(&StartView { dismissal: None, ..view.clone() }, seen.now);
        let quiet = if view.gate.is_some() { still } else { others.quiet(still, seen.now) };

        let shows_app = match view.landmark {
            Landmark::Absent => false,
            Landmark::After(needed) => quiet >= needed && !view.shows_splash,
            Landmark::Present => true,
        };
        let has_started = start_ups.is_answered();
        let is_in_place = shows_app || has_started || (still > wait_limit::REQUEST && !self.is_attended);
        if is_in_place && !std::mem::replace(&mut self.state.has_focus, true) {
            return Ok(Step::Act(Action::Focus));
        }
        // A stored copy of the mailbox can show while the sign-in is still in doubt.
        let may_be_stored = self.may_have_stored_copy && !has_started && quiet < wait_limit::NOTHING_MORE;
        if shows_app && !may_be_stored && !start_ups.is_unsettled() && !view.shows_expiry {
            return Ok(Step::Done((), "the app shows"));
        }
        if shows_app && may_be_stored {
            return Ok(Step::Wait("the page may be a stored copy, since the server has not answered"));
        }
        let reason = view.standing(is_fetching);
        if self.is_attended {
            return Ok(Step::Wait(reason));
        }
        if let Some(error) = self.judge_standstill(seen, quiet, start_ups.last(), documents.last()) {
            return Err(Fail(error, reason));
        }
        let blocking =
            view.dismissal.filter(|_| view.is_on_app_host && quiet > wait_limit::LATE_REQUEST && !seen.has_acted);
        Ok(blocking.map_or(Step::Wait(reason), |choice| Step::Act(Action::Click(choice))))
    }

    fn progress(&self) -> Option<String> {
        (self.state.steps > 0).then(|| format!("Loading, step {}", self.state.steps))
    }
}

/// Whether a page that has started was never seen to ask its server, and so may be showing a stored copy.
pub fn is_start_unseen(replies: &super::Replies, mark: Mark) -> bool {
    !replies.exactly(mark, &[RequestKind::StartUp]).is_answered()
}
