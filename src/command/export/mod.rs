mod archive;
mod ids;

use std::path::PathBuf;

use archive::{Archive, Format};
use schemars::JsonSchema;
use serde::Serialize;

use super::{Command, Context, Effect, Layout, Tool, arguments, envelope::Many};
use crate::{
    apps::operation,
    config::paths::expand,
    error::{Caveat, Error, Result},
    model::thread_ref,
};

/// Save each message of these conversations as Outlook gives it. Run again, it goes on with what is missing
#[derive(clap::Args)]
pub struct Export {
    /// The refs or ids of rows, with spaces between them. "-" reads them, or our own rows, from stdin
    #[arg(required = true, value_parser = arguments::text)]
    id: Vec<String>,
    /// A folder for .eml files, or an mbox file. Nothing in it is replaced
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    /// A file for each message, or one for all
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Serialize, JsonSchema)]
pub struct Saved {
    /// Of its conversation.
    id: String,
    path: String,
    /// Of the message, in bytes.
    size: u64,
    #[serde(rename = "ref")]
    short_name: Option<String>,
    /// False for one that an earlier run had saved.
    is_new: bool,
}

async fn export_thread(context: &Context, archive: &mut Archive, id: &str, step: String) -> Result<Vec<Saved>> {
    let thread = thread_ref(id);
    let wanted = operation::Export { id: id.into(), had: archive.keys_of(&thread), staging: archive.staging().into() };
    let counted = context.with_progress(step);
    let found = counted.call(wanted).await;
    context.report.add(counted.report.take());
    let (found, short_name) = (found?, context.ref_of(id));
    let mut items = Vec::new();
    for original in &found {
        let (path, size) = archive.keep(&thread, original)?;
        let (path, is_new) = (path.to_string_lossy().into_owned(), original.file.is_some());
        items.push(Saved { id: id.into(), path, size, short_name: short_name.clone(), is_new });
    }
    Ok(items)
}

impl Command for Export {
    const NAME: &'static str = "export";
    const EXAMPLES: &'static [&'static str] =
        &["export \"$ID\" --out files", "export \"$ID\" --format mbox --out budget.mbox"];
    const LAYOUT: Layout = Layout::Rows(&["ref", "size", "path"]);
    const EFFECT: Effect = Effect::Local;
    // An mbox is a stranger's text under any name that the caller likes, such as that of a shell's start-up file.
    const TOOL: Option<Tool> = Some(Tool { withheld: &["format"], effect: Effect::Local });
    type Output = Many<Saved>;

    async fn run(self, context: &Context) -> Result<Many<Saved>> {
        if context.redactor.is_some() && context.has_stdin {
            context
                .report
                .warn(Caveat::Setting, "--redact does not apply to the files, which are as Outlook gives them");
        }
        let ids = ids::gather(context, &self.id)?;
        let mut archive = Archive::open(expand(&self.out, None), self.format, &context.report)?;
        let (mut saved, mut failures) = (Vec::new(), Vec::new());
        for (done, id) in ids.iter().enumerate() {
            match export_thread(context, &mut archive, id, format!("Thread {} of {}", done + 1, ids.len())).await {
                Ok(thread) => saved.extend(thread),
                Err(error) if error.bars_all() || archive.has_failed || ids.len() == 1 => return Err(error),
                Err(error) => {
                    failures.push(Error { message: format!("{} was not exported: {error}", thread_ref(id)), ..error })
                }
            }
        }
        context.report.covered("the threads that were named");
        let fatal = (failures.len() == ids.len()).then(|| failures.pop()).flatten();
        failures.into_iter().for_each(|error| context.report.lacks(error.message));
        fatal.map_or(Ok(saved.into()), Err)
    }
}
