//! Takes each operation to the app that serves it.

use serde_json::Value;

use super::{
    Job, Workspace,
    operation::{Operation, Request},
};
use crate::{
    error::{Caveat, Result},
    model::{Rows, thread_ref},
};

/// Ties an operation to its declared output.
fn answer<O: Operation>(_: &O, output: O::Output) -> Result<Value> {
    Ok(serde_json::to_value(output)?)
}

impl Workspace {
    /// A ref is given only once its id is on disk.
    fn with_refs(&self, job: &Job, mut found: Rows) -> Rows {
        let named: Vec<_> = found.rows.items.iter_mut().filter(|row| !row.id.is_empty()).collect();
        let remembered = self.refs.borrow_mut().remember(named.iter().map(|row| row.id.as_str()));
        match remembered {
            Ok(()) => named.into_iter().for_each(|row| row.short_name = Some(thread_ref(&row.id))),
            Err(error) => job.report.warn(Caveat::FieldsUnknown, format!("ref is null: {error}")),
        }
        found
    }

    pub async fn perform(&self, request: Request, job: &Job) -> Result<Value> {
        macro_rules! in_app {
            ($app:ident . $method:ident, $operation:expr $(, $then:ident)?) => {{
                let output = self.with(&self.$app, job, async |app| app.$method(job, $operation).await).await?;
                $(let output = self.$then(job, output);)?
                answer($operation, output)
            }};
        }
        match &request {
            Request::SignIn(op) => answer(op, self.sign_in(job, op).await?),
            Request::Search(op) => in_app!(mail.search, op, with_refs),
            Request::List(op) => in_app!(mail.list, op, with_refs),
            Request::Read(op) => in_app!(mail.read, op),
            Request::Folders(op) => in_app!(mail.folders, op),
            Request::Attachments(op) => in_app!(mail.attachments, op),
            Request::Glance(op) => answer(op, self.if_idle(&self.mail, async |mail| mail.glance().await).await),
            Request::Events(op) => in_app!(calendar.events, op),
            Request::EventDetail(op) => in_app!(calendar.detail, op),
            Request::Feed(op) => in_app!(teams.feed, op),
            Request::Chats(op) => in_app!(teams.chats, op),
            Request::ChatMessages(op) => in_app!(teams.messages, op),
            Request::AskCopilot(op) => in_app!(copilot.ask, op),
            Request::Examine(op) => answer(op, self.examine(job, op.captures).await),
            Request::ProveUnread(op) => answer(op, self.prove_unread(job, &op.id).await?),
        }
    }
}
