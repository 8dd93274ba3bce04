use super::{Command, Context, READING_TOOL, Tool, envelope::One};
use crate::{
    apps::operation::EventDetail,
    error::Result,
    model::{EventDetails, EventId},
};

/// Read one event. It is never accepted, declined or joined
#[derive(clap::Args)]
pub struct CalendarRead {
    /// The id of an event, unchanged
    #[arg(value_parser = event_id)]
    id: EventId,
    /// Open the whole event, for its join link, attendees and full text
    #[arg(long)]
    full: bool,
}

fn event_id(text: &str) -> std::result::Result<EventId, String> {
    let id = serde_json::from_str::<EventId>(text).ok().filter(|id| id.start_time.parse::<jiff::Timestamp>().is_ok());
    id.ok_or_else(|| {
        r#"an event's id is JSON text such as {"subject":"Standup","start_time":"2026-04-14T13:00:00.000Z"}"#.into()
    })
}

impl Command for CalendarRead {
    const NAME: &'static str = "calendar-read";
    const EXAMPLES: &'static [&'static str] = &["calendar-read \"$EVENT\" --full"];
    const TOOL: Option<Tool> = READING_TOOL;
    type Output = One<EventDetails>;

    async fn run(self, context: &Context) -> Result<One<EventDetails>> {
        Ok(One { results: context.call(EventDetail { id: self.id, full: self.full }).await? })
    }
}
