use crate::{
    apps::operation,
    call::{Command, Context, Layout, Tool, envelope::Many},
    error::Result,
    model::Folder,
};

/// List every folder, with its counts
#[derive(clap::Args)]
pub struct Folders {}

impl Command for Folders {
    const NAME: &'static str = "folders";
    const EXAMPLES: &'static [&'static str] = &["folders"];
    const LAYOUT: Layout = Layout::Rows(&["path", "total", "unread"]);
    const TOOL: Option<Tool> = Some(Tool::READING);
    type Output = Many<Folder>;

    async fn run(self, context: &Context) -> Result<Many<Folder>> {
        Ok(context.call(operation::Folders {}).await?.into())
    }
}
