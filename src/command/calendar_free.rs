use jiff::{
    Timestamp,
    civil::{Date, Time},
};
use schemars::JsonSchema;
use serde::Serialize;

use super::{Command, Context, Layout, READING_TOOL, Tool, envelope::Many};
use crate::{
    apps::operation::{Events, Until},
    error::{Caveat, Result},
    model::{Listing, Moment, When, WorkingHours, add_days, pattern, weekday_name},
};

/// List your own free slots in working hours, from now on
#[derive(clap::Args)]
pub struct CalendarFree {
    /// How many days, counting today
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(i64).range(1..=366))]
    days: i64,
    /// The shortest slot, such as 45m or 2h
    #[arg(long, value_name = "LENGTH", default_value = "30m", value_parser = length)]
    min: u32,
    /// Such as 09:00-17:00 [default: the mailbox's working hours]
    #[arg(long, value_name = "FROM-TO", value_parser = hours)]
    hours: Option<(u32, u32)>,
}

fn length(text: &str) -> std::result::Result<u32, &'static str> {
    let parts = pattern!("^(?:([0-9]{1,2})h)?(?:([0-9]{1,4})m?)?$").captures(text);
    let minutes = parts
        .map(|parts| [1, 2].map(|at| parts.get(at).and_then(|part| part.as_str().parse::<u32>().ok()).unwrap_or(0)));
    minutes
        .map(|[hours, minutes]| hours * 60 + minutes)
        .filter(|minutes| *minutes > 0)
        .ok_or("it must be a length such as 30m or 1h30m")
}

fn hours(text: &str) -> std::result::Result<(u32, u32), &'static str> {
    let minute = |clock: &str| {
        let (hour, minute) = clock.trim().split_once(':').unwrap_or((clock.trim(), "0"));
        Some(u32::from(hour.parse::<u8>().ok()?) * 60 + minute.parse::<u32>().ok().filter(|minute| *minute < 60)?)
    };
    let both = text.split_once(['-', '–']).and_then(|(from, to)| minute(from).zip(minute(to)));
    both.filter(|(from, to)| from < to && *to <= 1_440).ok_or("it must be two times of one day, such as 09:00-17:00")
}

#[derive(Serialize, JsonSchema)]
pub struct Slot {
    start_local: Moment,
    end_local: Moment,
    weekday: String,
    minutes: i64,
}

/// `busy` is in order.
fn gaps((mut from, until): (Timestamp, Timestamp), busy: &[(Timestamp, Timestamp)]) -> Vec<(Timestamp, Timestamp)> {
    let mut gaps = Vec::new();
    for (start, end) in busy.iter().copied().chain([(until, until)]) {
        gaps.extend(Some((from, start.min(until))).filter(|(from, to)| from < to));
        from = from.max(end);
    }
    gaps
}

impl Command for CalendarFree {
    const NAME: &'static str = "calendar-free";
    const EXAMPLES: &'static [&'static str] =
        &["calendar-free", "calendar-free --days 10 --min 1h --hours 08:00-12:00"];
    const LAYOUT: Layout = Layout::Rows(&["when", "minutes"]);
    const TOOL: Option<Tool> = READING_TOOL;
    type Output = Many<Slot>;

    async fn run(self, context: &Context) -> Result<Many<Slot>> {
        let agenda = context.call(Events { since: When::Day(0), until: Until::Days(self.days) }).await?;
        let zone = agenda.time_zone();
        if agenda.working_hours.is_none() && self.hours.is_none() {
            let message = "Outlook did not give its working hours, so Monday to Friday, 09:00-17:00, is assumed. --hours sets others";
            context.report.warn(Caveat::Unverified, message);
        }
        let working = agenda.working_hours.unwrap_or(WorkingHours::USUAL);
        let (from, to) = self.hours.unwrap_or((working.from, working.to));
        let mut busy: Vec<_> = agenda.events.items.iter().filter_map(|event| event.busy_span(&zone)).collect();
        busy.sort_unstable();

        let next_minute = Timestamp::from_second((Timestamp::now().as_second() + 59) / 60 * 60).unwrap_or_default();
        let at = |day: Date, minute: u32| {
            let time = Time::new((minute / 60 % 24) as i8, (minute % 60) as i8, 0, 0).ok()?;
            zone.to_timestamp(add_days(day, (minute / 1_440).into())?.to_datetime(time)).ok()
        };
        let days = (0..self.days).filter_map(|ahead| add_days(agenda.window.since.wall_clock().date(), ahead));
        let open = days
            .filter(|day| working.includes(*day))
            .filter_map(|day| Some((at(day, from)?.max(next_minute), at(day, to)?)));
        let slot = |(start, end): (Timestamp, Timestamp)| Slot {
            start_local: Moment::new(start, &zone),
            end_local: Moment::new(end, &zone),
            weekday: weekday_name(zone.to_datetime(start).date()),
            minutes: (end.as_second() - start.as_second()) / 60,
        };
        let slots = open.flat_map(|day| gaps(day, &busy)).map(slot).filter(|slot| slot.minutes >= self.min.into());
        Ok(Listing { items: slots.collect(), complete: agenda.events.complete }.into())
    }
}
