//! Asks Copilot on its own page. A prompt leaves a conversation in its history, so it is sent once and never again.

use std::rc::Rc;

use super::{
    Job,
    arrival::Destination,
    driver::{Desk, Driver},
    ears::Ears,
    wait::Steady,
    workspace::App,
};
use crate::{
    error::{Error, Result},
    page::{Snapshot, copilot::Conversation},
};

/// The text is rendered again about a second after the answer ends.
const FINAL_MS: u128 = 1_200;
const NOT_SENT_MS: u128 = 10_000;

pub struct Copilot {
    desk: Rc<Desk>,
    ears: Rc<Ears>,
    tab: Option<Rc<Driver>>,
}

impl App for Copilot {
    fn new(desk: Rc<Desk>) -> Self {
        Self { ears: Ears::new(desk.browser.traffic.clone(), &[]), desk, tab: None }
    }

    fn distrust(&mut self) {}

    fn close_tabs(&mut self) {
        self.tab = None;
    }
}

fn check(conversation: &Conversation) -> Result<()> {
    if conversation.needs_verification {
        return Err(Error::failed(
            "Copilot asks for a verification that only a person can give. Open Copilot in your browser, or set OUTLOOK_HEADED=1",
        ));
    }
    Ok(())
}

impl Copilot {
    pub async fn load(&mut self, job: &Job) -> Result<Rc<Driver>> {
        job.progress("Opening Copilot");
        let driver = Driver::reuse(&mut self.tab, &self.desk, &self.ears).await?;
        let has_arrived = |page: &Snapshot, still_ms: u128| {
            let conversation = Conversation::read(page);
            check(&conversation)?;
            // Without a work sign-in the address leads to the consumer product, which knows nothing of the mailbox.
            if page.url.starts_with("https://copilot.microsoft.com")
                || (conversation.lacks_licence && still_ms > FINAL_MS)
            {
                return Err(Error::failed(
                    "Copilot is not available to this account, which probably has no licence for it. `outlook digest` and `outlook triage` need none",
                ));
            }
            // An earlier conversation may still be loading, and its answers must be known before we send.
            Ok(conversation.editor.is_some() && still_ms > 150)
        };
        driver
            .arrive(
                job,
                Destination::new(&self.desk.sites.copilot, "Copilot's editor (is this account licensed for Copilot?)"),
                has_arrived,
            )
            .await?;
        Ok(driver)
    }

    pub fn shown(&self) -> Option<Rc<Driver>> {
        self.tab.clone()
    }

    pub async fn ask(&mut self, job: &Job, prompt: &str) -> Result<String> {
        let driver = self.load(job).await?;
        let prompt = prompt.split_whitespace().collect::<Vec<_>>().join(" ");
        driver.fill(job, &prompt, |page| Conversation::read(page).editor).await?;
        let before = Conversation::read(&*driver.snapshot(job).await?);
        let send_and_wait = async {
            if !driver.click_found(job, |page| Conversation::read(page).send).await? {
                return Err(Error::ui_changed("Copilot's editor has no Send button"));
            }
            answer(job, &driver, &before, &prompt).await
        };
        send_and_wait.await.map_err(|error| Error { remedy: None, ..error })
    }
}

async fn answer(job: &Job, driver: &Driver, before: &Conversation, prompt: &str) -> Result<String> {
    job.progress("Waiting for Copilot");
    let mut wait = driver.wait(job, "Copilot's answer");
    let mut steady = Steady::new();
    let letters = |text: &str| text.chars().filter(|c| c.is_alphanumeric()).take(40).collect::<String>();
    loop {
        let now = Conversation::read(&*wait.next().await?);
        check(&now)?;
        let answer = now.answers.last().filter(|answer| {
            let is_to_us = answer.question.as_deref().is_none_or(|question| {
                question.chars().filter(|c| c.is_alphanumeric()).collect::<String>().contains(&letters(prompt))
            });
            is_to_us && before.answers.iter().all(|old| old.id != answer.id)
        });
        let still_ms = steady.millis((answer.cloned(), now.is_streaming));
        if still_ms == 0 {
            wait.progressed();
        }
        match answer {
            _ if (now.has_failed && !before.has_failed) || answer.is_some_and(|answer| answer.has_failed) => {
                return Err(Error::failed(
                    "Copilot could not complete the request. The prompt was sent once; try again later",
                ));
            }
            Some(answer)
                if answer.is_done && !now.is_streaming && !answer.markdown.is_empty() && still_ms > FINAL_MS =>
            {
                return Ok(answer.markdown.clone());
            }
            None if !now.typed.is_empty() && still_ms > NOT_SENT_MS => {
                return Err(driver.with_refusals(Error::failed("Copilot did not take the prompt")));
            }
            _ => {}
        }
    }
}
