//! Waits for an attachment or a message to reach the disk.

#[cfg(test)]
mod cases;

use std::path::PathBuf;

use crate::{
    apps::decide::{Decision, Fail, Machine, Regions, Seen, Step, Stillness, wait_limit},
    browser::{Download, Mark, RequestKind},
    error::{Code, Error, Symptom},
    model::pattern,
    page::{
        Snapshot,
        locators::{self, Locator},
    },
};

/// Outlook may fetch all of it itself, and hand it to the browser only then.
pub struct AwaitDownload<F> {
    state: F,
    mark: Mark,
    bytes: u64,
    stillness: Stillness<()>,
}

impl<F: Fn() -> Option<Download>> AwaitDownload<F> {
    pub fn new(mark: Mark, state: F) -> Self {
        Self { state, mark, bytes: 0, stillness: Stillness::default() }
    }
}

impl<F: Fn() -> Option<Download>> Machine for AwaitDownload<F> {
    type View = ();
    type Output = PathBuf;

    fn goal(&self) -> &'static str {
        "the download"
    }

    /// It reads nothing, and so asks for little.
    fn regions(&self) -> Regions {
        static PANE: [&Locator; 1] = [&locators::PANE];
        Regions { locators: &PANE, has_bodies: false }
    }

    fn read(&self, _: &Snapshot) {}

    fn decide(&mut self, seen: &Seen<'_, ()>) -> Decision<PathBuf> {
        let calls = seen.replies.exactly(self.mark, &[RequestKind::Other]);
        let quiet = calls.quiet(self.stillness.observe(&(), seen.now), seen.now);
        let is_fetching = calls.only(|call| pattern!("(?i)attachment|download").is_match(&call.path)).has_unanswered();
        let fail = |error| Err(Fail(error, "the browser has no file"));
        match (self.state)() {
            Some(Download::Done(path)) => Ok(Step::Done(path, "the file is whole")),
            Some(Download::Failed) => fail(Error::failed("the download broke off. Try again")),
            Some(Download::Refused) => fail(Error::new(
                Code::BlockedByPolicy,
                "the browser would not save it, as under the policy DownloadRestrictions. Ask your administrator",
            )),
            Some(Download::Running { bytes }) => {
                self.bytes = bytes;
                Ok(Step::Wait("the browser is saving it"))
            }
            None if is_fetching => Ok(Step::Wait("Outlook is fetching it")),
            None if quiet > wait_limit::FILES => {
                fail(Error::failed("the download did not start").with_symptom(Symptom::NoReaction))
            }
            None => Ok(Step::Wait("it has not started")),
        }
    }

    fn progress(&self) -> Option<String> {
        (self.bytes > 0).then(|| format!("Saved {} KB", self.bytes / 1024))
    }
}
