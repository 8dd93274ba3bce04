//! Lists a thread's attachments, and has Outlook's own Download command fetch them.

use std::path::{Path, PathBuf};

use super::Mail;
use crate::{
    apps::{Job, driver::Driver, operation::Attachments, wait::Steady},
    browser::Download,
    error::{Error, Result},
    model::Attachment,
    page::{
        Control, Snapshot,
        mail::{Card, Pane, download_command},
    },
};

fn name_matcher(glob: Option<&str>) -> Result<globset::GlobMatcher> {
    let glob = globset::GlobBuilder::new(glob.unwrap_or("*")).case_insensitive(true).build();
    Ok(glob.map_err(|cause| Error::invalid(format!("--name is not a pattern: {cause}")))?.compile_matcher())
}

impl Mail {
    pub async fn attachments(&mut self, job: &Job, wanted: &Attachments) -> Result<Vec<Attachment>> {
        let matcher = name_matcher(wanted.glob.as_deref())?;
        let thread = self.open(job, &wanted.id, None, true).await?;
        let mut found = Vec::new();
        for (part, message) in self.messages(job, &wanted.id, &thread, true) {
            for (position, card) in thread.pane.parts[part]
                .cards
                .iter()
                .enumerate()
                .filter(|(_, card)| matcher.is_match(&card.attachment.name))
            {
                let mut attachment = card.attachment.clone();
                let fact = self
                    .ears
                    .witness()
                    .mail(&wanted.id)
                    .iter()
                    .find(|fact| {
                        fact.received_at == message.received_at.map(|moment| moment.at) && !fact.is_conversation
                    })
                    .cloned();
                if let Some(known) =
                    fact.iter().flat_map(|fact| &fact.attachments).find(|known| known.name == attachment.name)
                {
                    (attachment.size, attachment.is_link, attachment.url) =
                        (known.size, known.is_link, known.url.clone().or(attachment.url));
                }
                if let Some(staging) = wanted.staging.as_ref().filter(|_| !attachment.is_link) {
                    job.progress(format!("Saving {}", attachment.name));
                    // Menus and previews may stay open.
                    self.is_trusted = false;
                    let card = |page: &Snapshot| {
                        Pane::read(page)?
                            .parts
                            .get(part)?
                            .cards
                            .get(position)
                            .filter(|card| card.attachment.name == attachment.name)
                            .cloned()
                    };
                    let path = download(job, &thread.driver, staging, card).await.map_err(|error| Error {
                        message: format!("cannot save \"{}\": {error}", attachment.name),
                        ..error
                    })?;
                    attachment.size = Some(path.metadata().map_err(|cause| Error::file("read", &path, cause))?.len());
                    attachment.path = Some(path.to_string_lossy().into_owned());
                }
                found.push(attachment);
            }
        }
        Ok(found)
    }
}

/// Tries the card's own button, then its menu, then its preview.
async fn start_download(job: &Job, driver: &Driver, card: impl Fn(&Snapshot) -> Option<Card>) -> Result<bool> {
    let shown = card(&*driver.snapshot(job).await?);
    if shown.as_ref().is_some_and(|card| card.download.is_some())
        && driver.click_found(job, |page| card(page)?.download).await?
    {
        return Ok(true);
    }
    type Opener = fn(Card) -> Option<Control>;
    let openers: [(Opener, bool); 2] = [(|card| card.menu, false), (|card| card.preview, true)];
    for (opener, stays_open) in openers {
        if shown.clone().and_then(opener).is_some() && driver.click_found(job, |page| opener(card(page)?)).await? {
            driver.keeps_dialogs.set(true);
            let clicked = driver.click_found(job, download_command).await;
            driver.keeps_dialogs.set(false);
            let clicked = clicked?;
            if stays_open || !clicked {
                driver.escape().await?;
            }
            if clicked {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

async fn download(
    job: &Job,
    driver: &Driver,
    staging: &Path,
    card: impl Fn(&Snapshot) -> Option<Card>,
) -> Result<PathBuf> {
    let pass = driver.desk.browser.downloads.allow(staging).await?;
    let mark = driver.ears.mark();
    if !start_download(job, driver, card).await? {
        return Err(Error::ui_changed(
            "Outlook offers no Download command for it, perhaps because a policy forbids downloads",
        ));
    }
    let mut wait = driver.wait(job, "the download");
    let (mut steady, mut idle) = (Steady::new(), Steady::new());
    loop {
        wait.next().await?;
        let is_waiting = driver.ears.is_waiting(mark, &[]);
        match pass.state() {
            Some(Download::Done(path)) => return Ok(path),
            Some(Download::Failed) => return Err(Error::failed("the download broke off. Try again")),
            None if idle.millis(is_waiting) > 15_000 && !is_waiting => {
                return Err(driver.with_refusals(Error::failed("the download did not start")));
            }
            state => {
                if steady.millis(state) == 0 {
                    wait.progressed();
                }
            }
        }
    }
}
