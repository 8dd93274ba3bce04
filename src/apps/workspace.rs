//! Owns the browser and one tab for each app, and sees an operation through the faults that can be mended.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
    time::{Duration, Instant},
};

use serde_json::Value;
use tokio::sync::{Mutex, RwLock};

use super::{
    Job,
    calendar::Calendar,
    copilot::Copilot,
    driver::Desk,
    mail::Mail,
    operation::{BrowserStatus, Operation, Request},
    teams::Teams,
};
use crate::{
    browser::{Browser, Profile, Purpose},
    config::BrowserSettings,
    error::{Caveat, Code, Error, Remedy, Result},
    model::Person,
};

pub(super) trait App {
    fn new(desk: Rc<Desk>) -> Self;
    /// The page can no longer be trusted, so the next operation loads it again.
    fn distrust(&mut self);
    /// The page may be stuck, so the next operation opens another tab.
    fn close_tabs(&mut self);
}

/// An app serves one caller at a time.
pub(super) struct Slot<A> {
    app: Mutex<Option<(Rc<Desk>, A)>>,
    was_interrupted: Cell<bool>,
}

impl<A> Default for Slot<A> {
    fn default() -> Self {
        Self { app: Mutex::new(None), was_interrupted: Cell::new(false) }
    }
}

pub struct Workspace {
    settings: BrowserSettings,
    desk: RefCell<Option<Rc<Desk>>>,
    launching: Mutex<()>,
    /// Held for writing while the sign-in window has the profile.
    profile: RwLock<()>,
    pub(super) mail: Slot<Mail>,
    pub(super) calendar: Slot<Calendar>,
    pub(super) teams: Slot<Teams>,
    pub(super) copilot: Slot<Copilot>,
}

/// Deletes the profile. False if it is the user's own, which is kept.
pub async fn forget_sign_in(settings: &BrowserSettings, patience: Duration) -> Result<bool> {
    if !settings.profile.exists() {
        return Ok(true);
    }
    let profile = Profile::open(settings, patience).await?;
    if profile.is_ours() { profile.delete().map(|()| true) } else { Ok(false) }
}

/// Ties an operation to its declared output.
fn answer<O: Operation>(_: &O, output: O::Output) -> Result<Value> {
    Ok(serde_json::to_value(output)?)
}

impl Workspace {
    pub fn new(settings: BrowserSettings) -> Self {
        Self {
            settings,
            desk: RefCell::default(),
            launching: Mutex::new(()),
            profile: RwLock::new(()),
            mail: Slot::default(),
            calendar: Slot::default(),
            teams: Slot::default(),
            copilot: Slot::default(),
        }
    }

    pub async fn perform(&self, request: Request, job: &Job) -> Result<Value> {
        match &request {
            Request::SignIn(op) => answer(op, self.sign_in(job, op.may_open_window).await?),
            Request::Search(op) => {
                answer(op, self.with(&self.mail, job, async |mail| mail.search(job, op).await).await?)
            }
            Request::List(op) => answer(op, self.with(&self.mail, job, async |mail| mail.list(job, op).await).await?),
            Request::Read(op) => answer(op, self.with(&self.mail, job, async |mail| mail.read(job, op).await).await?),
            Request::Folders(op) => answer(op, self.with(&self.mail, job, async |mail| mail.folders(job).await).await?),
            Request::Attachments(op) => {
                answer(op, self.with(&self.mail, job, async |mail| mail.attachments(job, op).await).await?)
            }
            Request::Events(op) => {
                answer(op, self.with(&self.calendar, job, async |calendar| calendar.events(job, op).await).await?)
            }
            Request::EventDetail(op) => {
                answer(op, self.with(&self.calendar, job, async |calendar| calendar.detail(job, op).await).await?)
            }
            Request::Feed(op) => {
                answer(op, self.with(&self.teams, job, async |teams| teams.feed(job, op).await).await?)
            }
            Request::Chats(op) => {
                answer(op, self.with(&self.teams, job, async |teams| teams.chats(job, op).await).await?)
            }
            Request::ChatMessages(op) => {
                answer(op, self.with(&self.teams, job, async |teams| teams.messages(job, op).await).await?)
            }
            Request::AskCopilot(op) => {
                answer(op, self.with(&self.copilot, job, async |copilot| copilot.ask(job, &op.prompt).await).await?)
            }
            Request::Examine(op) => answer(op, self.examine(job, op.captures).await),
        }
    }

    pub(super) fn running(&self) -> Option<Rc<Desk>> {
        self.desk.borrow().clone().filter(|desk| desk.browser.is_alive())
    }

    pub fn status(&self) -> BrowserStatus {
        self.running()
            .map(|desk| BrowserStatus { pid: desk.browser.pid, refused: desk.browser.traffic.refused() })
            .unwrap_or_default()
    }

    /// Lets go of what only a running operation needs.
    pub fn rest(&self) {
        self.running().inspect(|desk| desk.browser.traffic.forget());
    }

    pub async fn close(&self) {
        if let Some(desk) = self.desk.take() {
            desk.browser.close().await;
        }
    }

    async fn launch(&self, job: &Job, purpose: Purpose) -> Result<Rc<Desk>> {
        self.close().await;
        job.progress("Starting the browser");
        let browser = Browser::launch(&self.settings, &job.call, purpose).await?;
        let is_headed = self.settings.headed || purpose == Purpose::SignIn;
        Ok(Rc::new(Desk { browser, sites: self.settings.sites.clone(), loading: Mutex::new(()), is_headed }))
    }

    pub(super) async fn desk(&self, job: &Job) -> Result<Rc<Desk>> {
        let _alone = self.launching.lock().await;
        if let Some(desk) = self.running() {
            return Ok(desk);
        }
        let desk = self.launch(job, Purpose::Reading).await?;
        Ok(self.desk.borrow_mut().insert(desk).clone())
    }

    /// Runs `work` on an app, again if a reload, a restart or a pause may mend what went wrong.
    pub(super) async fn with<A: App, T>(
        &self,
        slot: &Slot<A>,
        job: &Job,
        work: impl AsyncFn(&mut A) -> Result<T>,
    ) -> Result<T> {
        let _shared = self.profile.read().await;
        let mut held = slot.app.lock().await;
        let mut retries = Retries::new(job);
        loop {
            let desk = self.desk(job).await?;
            held.take_if(|(own, _)| !Rc::ptr_eq(own, &desk));
            let (_, app) = held.get_or_insert_with(|| (desk.clone(), A::new(desk)));
            if slot.was_interrupted.replace(true) {
                app.close_tabs();
            }
            let outcome = Box::pin(work(app)).await;
            slot.was_interrupted.set(false);
            let error = match outcome {
                Ok(output) => return Ok(output),
                Err(error) => error,
            };
            match (error.remedy, error.code) {
                (Some(Remedy::Restart), _) | (None, Code::OperationFailed) => app.close_tabs(),
                (
                    None,
                    Code::MessageNotFound
                    | Code::EventNotFound
                    | Code::FolderNotFound
                    | Code::ChatNotFound
                    | Code::InvalidArgs,
                ) => {}
                _ => app.distrust(),
            }
            retries.allow(error).await?;
        }
    }

    async fn sign_in(&self, job: &Job, may_open_window: bool) -> Result<Person> {
        let check = || self.with(&self.mail, job, async |mail| mail.owner(job).await);
        match check().await {
            Err(error) if may_open_window && matches!(error.code, Code::AuthRequired | Code::SessionInvalid) => {}
            outcome => return outcome,
        }
        {
            let _alone = self.profile.write().await;
            let window = self.launch(job, Purpose::SignIn).await?;
            job.notice("Sign in to Outlook in the window that has opened. Answer Yes to \"Stay signed in?\". It closes by itself.");
            // Its tab has to stay open until the cookies are read: they go with the last window.
            let mut mail = Mail::new(window.clone());
            let signed_in = mail.await_sign_in(job).await;
            let cookies = window.browser.cookies().await;
            window.browser.close().await;
            signed_in.map_err(|error| match error.remedy {
                Some(Remedy::Restart) => {
                    Error::failed("the window was closed before the sign-in was done. Run `outlook auth` again")
                }
                _ => error,
            })?;
            self.desk(job).await?.browser.adopt(cookies?).await?;
        }
        check().await.map_err(|error| match error.code {
            Code::SessionInvalid => Error::new(error.code, "the sign-in worked in the window, but not without one. Set OUTLOOK_HEADED=1, and run `outlook auth` again"),
            _ => error,
        })
    }
}

/// The further tries that one operation has had.
struct Retries<'a> {
    job: &'a Job,
    used: Vec<Remedy>,
    first_pause: Option<Instant>,
}

impl<'a> Retries<'a> {
    fn new(job: &'a Job) -> Self {
        Self { job, used: Vec::new(), first_pause: None }
    }

    /// Returns when the operation may be tried again, or gives the error back.
    async fn allow(&mut self, error: Error) -> Result<()> {
        let Some(remedy) = error.remedy else { return Err(error) };
        let limit = match remedy {
            Remedy::Renew => 1,
            Remedy::Refresh | Remedy::Restart => 2,
            Remedy::Wait(_) => usize::MAX,
        };
        if self.used.iter().filter(|used| **used == remedy).count() >= limit {
            return Err(error);
        }
        tracing::debug!("trying again ({remedy:?}): {error}");
        self.used.push(remedy);
        let kept: Vec<_> =
            self.job.take_warnings().into_iter().filter(|warning| warning.code == Caveat::Throttled).collect();
        self.job.warn_all(kept);
        match remedy {
            Remedy::Wait(pause) => self.pause(pause, &error).await,
            _ => Ok(()),
        }
    }

    async fn pause(&mut self, pause: Duration, error: &Error) -> Result<()> {
        let seconds = pause.as_secs();
        if self.first_pause.get_or_insert_with(Instant::now).elapsed() + pause > self.job.call.timeout {
            return Err(Error::failed(format!(
                "{error} and asks us to wait {seconds} s more, which is past the time-out. Try again then, or raise --timeout"
            )));
        }
        self.job.notice(format!("{error}. Waiting {seconds} s, as it asks."));
        self.job.warn(Caveat::Throttled, format!("{error} and asked us to wait {seconds} s, which we did"));
        // A back-off that the server asked for.
        tokio::time::sleep(pause).await;
        Ok(())
    }
}
