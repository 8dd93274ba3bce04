//! Writes progress, notices and logs to stderr.

use std::{io::Write, time::Duration};

use indicatif::{ProgressBar, ProgressStyle};

use super::inert;
use crate::report::Note;

/// The spinner draws only on a terminal, and only once there is something to say.
#[derive(Default)]
pub struct Reporter(std::cell::RefCell<Option<ProgressBar>>);

impl Reporter {
    pub fn report(&self, note: Note) {
        match note {
            Note::Progress(text) if text.is_empty() => self.clear(),
            Note::Progress(text) => {
                let start = || {
                    let spinner = ProgressBar::new_spinner().with_style(
                        ProgressStyle::with_template("{spinner} {wide_msg}")
                            .unwrap_or(ProgressStyle::default_spinner()),
                    );
                    spinner.enable_steady_tick(Duration::from_millis(100));
                    spinner
                };
                if std::io::IsTerminal::is_terminal(&std::io::stderr()) {
                    self.0.borrow_mut().get_or_insert_with(start).set_message(inert::line(&text));
                }
            }
            Note::Notice(text) | Note::Log(text) => {
                self.clear();
                let _ = writeln!(std::io::stderr(), "{}", inert::lines(&text));
            }
        }
    }

    pub fn clear(&self) {
        self.0.take().inspect(ProgressBar::finish_and_clear);
    }
}
