use std::path::PathBuf;

use jiff::tz::TimeZone;

use super::{Command, Context, Layout, envelope::One};
use crate::{
    config::{paths::expand, text_file::read_page},
    error::{Code, Error, Result},
    model::zone_named,
    page::{Snapshot, dates::Clock, saved::Contents},
};

/// Read a saved page or fragment with the same parsers, without a browser
#[derive(clap::Args)]
pub struct Inspect {
    /// An HTML file, or - for stdin
    file: PathBuf,
}

impl Command for Inspect {
    const NAME: &'static str = "inspect";
    const EXAMPLES: &'static [&'static str] = &["inspect pages/mail.html"];
    const LAYOUT: Layout = Layout::Sections;
    type Output = One<Contents>;

    async fn run(self, context: &Context) -> Result<One<Contents>> {
        let path = if self.file.as_os_str() == "-" { self.file } else { expand(&self.file, None) };
        let page = Snapshot::new("", &read_page(&path)?);
        let call = &context.settings.call;
        let zone = call.time_zone.as_deref().and_then(zone_named);
        let clock = Clock {
            is_assumed: zone.is_none(),
            zone: zone.unwrap_or_else(TimeZone::system),
            order: call.date_order,
            now: None,
        };
        let unreadable = || {
            Error::new(
                Code::UiChanged,
                format!(
                    "{} has no message list, folder tree, message, calendar or Teams list that we can read. `outlook doctor` checks the live pages",
                    path.display()
                ),
            )
        };
        let (contents, warnings) = Contents::read(&page, clock).ok_or_else(unreadable)?;
        context.report.warn_all(warnings);
        Ok(One { results: contents })
    }
}
