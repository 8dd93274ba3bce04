//! Asks Copilot on its own page. A prompt leaves a conversation in its history, so it is sent once and never again.

mod answer;

use std::rc::Rc;

use answer::AwaitAnswer;

use super::{
    Job,
    app::{App, SharedBrowser},
    decide::{Fill, Landmark, Regions, wait_limit},
    driver::{Address, Driver},
    listener::Listener,
    operation::AskCopilot,
};
use crate::{
    error::{Error, Result},
    page::{Snapshot, copilot::Conversation},
};

pub struct Copilot {
    shared: Rc<SharedBrowser>,
    listener: Rc<Listener>,
    tab: Option<Rc<Driver>>,
}

impl App for Copilot {
    const SIGN_IN: &'static str = "`outlook auth --app copilot`";

    fn new(shared: Rc<SharedBrowser>) -> Self {
        Self { listener: Listener::new(shared.browser.traffic.clone(), &[]), shared, tab: None }
    }

    fn distrust(&mut self) {}

    fn close_tabs(&mut self) {
        self.tab = None;
    }
}

/// Without a work sign-in the address leads to the consumer product, which knows nothing of the mailbox.
fn is_consumer_product(page: &Snapshot) -> bool {
    page.url.starts_with("https://copilot.microsoft.com")
}

fn landmark(page: &Snapshot) -> Landmark {
    let conversation = Conversation::read(page);
    match conversation.editor {
        _ if conversation.needs_verification || is_consumer_product(page) => Landmark::Present,
        _ if conversation.lacks_licence => Landmark::After(wait_limit::FINAL_TEXT),
        // An earlier conversation may still be loading, and its answers must be known before we send.
        Some(_) => Landmark::After(wait_limit::DRAWING),
        None => Landmark::Absent,
    }
}

impl Copilot {
    pub async fn load(&mut self, job: &Job) -> Result<Rc<Driver>> {
        const EDITOR: &str = "Copilot's editor (is this account licensed for Copilot?)";
        job.report.progress("Opening Copilot");
        let driver = Driver::reuse(&mut self.tab, &self.shared, &self.listener).await?;
        driver.load(job, Address::new(&self.shared.sites.copilot, EDITOR, &landmark)).await?;
        let page = driver.page(Regions::default()).await?;
        let conversation = Conversation::read(&page);
        conversation.check()?;
        if conversation.lacks_licence || is_consumer_product(&page) {
            return Err(Error::failed(
                "Copilot is not available to this account, which probably has no licence for it. `outlook digest` and `outlook triage` need none",
            ));
        }
        Ok(driver)
    }

    /// Waits while a person signs in, and gives any verification that Copilot asks for.
    pub async fn await_sign_in(&mut self, job: &Job) -> Result<()> {
        let driver = Driver::reuse(&mut self.tab, &self.shared, &self.listener).await?;
        let is_through = |page: &Snapshot| {
            if Conversation::read(page).needs_verification { Landmark::Absent } else { landmark(page) }
        };
        driver.load(job, Address::attended(&self.shared.sites.copilot, &is_through)).await.map(drop)
    }

    pub fn shown(&self) -> Option<Rc<Driver>> {
        self.tab.clone()
    }

    pub async fn ask(&mut self, job: &Job, wanted: &AskCopilot) -> Result<String> {
        let driver = self.load(job).await?;
        let prompt = wanted.prompt.split_whitespace().collect::<Vec<_>>().join(" ");
        driver.run(job, Fill::new(|page| Conversation::read(page).editor, &prompt)).await?;
        let before = Conversation::read(&*driver.page(Regions::default()).await?);
        let send_and_wait = async {
            let sent = driver.click(job, |page| Conversation::read(page).send).await?;
            sent.ok_or_else(|| Error::ui_changed("Copilot's editor has no Send button"))?;
            driver.run(job, AwaitAnswer::new(&before, &prompt)).await
        };
        send_and_wait.await.map_err(|error| Error { remedy: None, ..error })
    }
}
