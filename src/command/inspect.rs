use std::{
    io::{Read, Seek},
    path::{Path, PathBuf},
};

use jiff::tz::TimeZone;
use schemars::JsonSchema;
use serde::Serialize;

use crate::{
    call::{
        Command, Context, Layout, arguments,
        document::{self, Content},
        envelope::One,
        part::Part,
    },
    config::{
        paths::expand,
        text_file::{INPUT_LIMIT_MIB, read_text, unreadable},
    },
    error::{Code, Error, Result},
    files::{self, Wanted},
    model::zone_named,
    page::{
        Snapshot,
        aria::{self, AriaNode},
        dates::Clock,
        mail::FolderTree,
        responses::Records,
        saved::Contents,
    },
};

/// Read a saved Outlook page without a browser, or with --text the text of a document
#[derive(clap::Args)]
pub struct Inspect {
    /// A file, or - for stdin
    file: PathBuf,
    /// Give the page's ARIA tree instead: roles, names and states, as a screen reader has them
    #[arg(long)]
    aria: bool,
    /// Give a document's text instead, as `attachments --text` would
    #[arg(long, conflicts_with = "aria")]
    text: bool,
    /// With --text: the one file of that name inside a ZIP file or a mail
    #[arg(long, value_name = "GLOB", value_parser = arguments::glob, requires = "text")]
    name: Option<String>,
    #[command(flatten)]
    part: Part,
}

#[derive(Serialize, JsonSchema)]
pub struct Document {
    name: String,
    #[serde(flatten)]
    content: Content,
}

/// A copy of standard input, which the reader cannot be given in any other way on every platform.
fn piped() -> std::io::Result<std::fs::File> {
    let mut copy = tempfile::tempfile()?;
    std::io::copy(&mut std::io::stdin().take(files::MOST_BYTES + 1), &mut copy)?;
    copy.rewind().map(|()| copy)
}

impl Inspect {
    async fn document(self, context: &Context, path: &Path) -> Result<Document> {
        let file = match path.to_str() {
            Some("-") => piped(),
            _ if path.is_dir() => Err(std::io::ErrorKind::IsADirectory.into()),
            _ => std::fs::File::open(path),
        };
        let file = file.map_err(|cause| unreadable(path, &cause))?;
        let wanted =
            Wanted { name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(), glob: self.name };
        match <[_; 1]>::try_from(document::read(Ok(file), &wanted).await) {
            Ok([found]) => {
                Ok(Document { name: found.name.clone(), content: document::content(context, found, self.part) })
            }
            Err(all) => Err(Error::invalid(format!(
                "--name must fit one file in {}, and fits {}. Without it, the text lists them",
                path.display(),
                all.len()
            ))),
        }
    }
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Inspected {
    Contents(Contents),
    Tree(Vec<AriaNode>),
    Document(Document),
}

impl Command for Inspect {
    const NAME: &'static str = "inspect";
    const EXAMPLES: &'static [&'static str] =
        &["inspect pages/mail.html", "inspect pages/mail.html --aria", "inspect pages/mail.html --text"];
    const LAYOUT: Layout = Layout::Sections;
    type Output = One<Inspected>;

    async fn run(self, context: &Context) -> Result<One<Inspected>> {
        let path = if self.file.as_os_str() == "-" { self.file.clone() } else { expand(&self.file, None) };
        if self.text {
            return Ok(One { results: Inspected::Document(self.document(context, &path).await?) });
        }
        if !self.part.is_whole() {
            return Err(Error::invalid("--max-chars and --offset need --text"));
        }
        let page = Snapshot::new("", &read_text(&path, INPUT_LIMIT_MIB)?);
        if self.aria {
            if page.was_cut {
                context.report.lacks("the page has more elements than we read, so its end is missing");
            }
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
        let has_nothing = || {
            Error::new(
                Code::UiChanged,
                format!(
                    "{} has no message list, folder tree, message, calendar or Teams list that we can read. `outlook doctor` checks the live pages",
                    path.display()
                ),
            )
        };
        let (mut contents, warnings) = Contents::read(&page, &Records::default(), clock).ok_or_else(has_nothing)?;
        context.report.warn_all(warnings);
        let inspector = context.inspector(FolderTree::read(&page, None).and_then(|tree| tree.account).as_deref());
        contents.rows.iter_mut().for_each(|row| inspector.row(row));
        contents.messages.iter_mut().for_each(|message| inspector.message(message));
        Ok(One { results: Inspected::Contents(contents) })
    }
}
