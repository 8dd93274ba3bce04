use std::path::PathBuf;

use jiff::tz::TimeZone;
use schemars::JsonSchema;
use serde::Serialize;

use super::{Command, Context, Layout, envelope::One};
use crate::{
    config::{paths::expand, text_file::read_page},
    error::{Caveat, Code, Error, Result, Warning},
    model::zone_named,
    page::{
        Snapshot,
        aria::{self, AriaNode},
        dates::Clock,
        responses::Records,
        saved::Contents,
    },
};

/// Read a saved page or fragment with the same parsers, without a browser
#[derive(clap::Args)]
pub struct Inspect {
    /// An HTML file, or - for stdin
    file: PathBuf,
    /// Give the page's ARIA tree instead: roles, names and states, as a screen reader has them
    #[arg(long)]
    aria: bool,
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Inspected {
    Contents(Contents),
    Tree(Vec<AriaNode>),
}

impl Command for Inspect {
    const NAME: &'static str = "inspect";
    const EXAMPLES: &'static [&'static str] = &["inspect pages/mail.html", "inspect pages/mail.html --aria"];
    const LAYOUT: Layout = Layout::Sections;
    type Output = One<Inspected>;

    async fn run(self, context: &Context) -> Result<One<Inspected>> {
        let path = if self.file.as_os_str() == "-" { self.file } else { expand(&self.file, None) };
        let page = Snapshot::new("", &read_page(&path)?);
        if self.aria {
            let cut =
                Warning::new(Caveat::Incomplete, "the page has more elements than we read, so its end is missing");
            context.report.warn_all(page.was_cut.then_some(cut));
            return Ok(One { results: Inspected::Tree(aria::tree(&page)) });
        }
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
        let (contents, warnings) = Contents::read(&page, &Records::default(), clock).ok_or_else(unreadable)?;
        context.report.warn_all(warnings);
        Ok(One { results: Inspected::Contents(contents) })
    }
}
