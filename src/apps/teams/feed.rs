//! Reads Teams' activity feed.

use jiff::Timestamp;

use super::{
    Teams, covered,
    walk::{Direction, StripView, Walk},
};
use crate::{
    apps::{Job, decide::Regions, operation::Feed},
    error::{Result, WarningCode},
    model::{Activity, ActivityKind, Gap, When},
    page::{
        Snapshot,
        dates::Clock,
        teams::{self, Item, Unfold},
    },
};

const NAME: &str = "the activity feed";

fn dated(items: &[Item<Activity>], clock: &Clock) -> Vec<Activity> {
    let date = |(item, at): (&Item<Activity>, Option<Timestamp>)| Activity {
        at: at.map(|at| clock.moment(at)),
        ..item.value.clone()
    };
    items.iter().zip(teams::exact_times(items, clock)).map(date).collect()
}

impl Teams {
    pub async fn feed(&mut self, job: &Job, wanted: &Feed) -> Result<Vec<Activity>> {
        let driver = self.begin(job).await?;
        let rail = self.read_rail(&*driver.page(Regions::default()).await?, Unfold::Chats).strip;
        let names =
            rail.into_iter().flat_map(|rail| rail.items).filter_map(|row| Some(row.value.chat()?.name)).collect();
        self.switch(job, &driver, |bar| bar.activity).await?;

        let clock = self.clock(job);
        let since = wanted.since.map(|since| since.resolve(job.began, &clock.zone));
        if clock.is_assumed && !matches!(wanted.since, None | Some(When::At(_) | When::FromNow(_))) {
            job.report.warn(
                WarningCode::TimeZoneAssumed,
                "Teams does not name the mailbox's zone, so --since is read in this machine's. Set OUTLOOK_TIME_ZONE",
            );
        }
        let is_before = |item: &Activity| since.map_or(Some(false), |since| teams::is_before(item, since, &clock));
        let is_past_since =
            |items: &[Item<Activity>]| since.is_some() && dated(items, &clock).last().and_then(is_before) == Some(true);
        let is_wanted = |item: &Activity| !wanted.mentions_only || item.kind == ActivityKind::Mention;
        let is_enough = |items: &[Item<Activity>]| {
            items.iter().filter(|item| is_wanted(&item.value)).count() > wanted.limit || is_past_since(items)
        };
        let read = |page: &Snapshot| StripView { strip: teams::activity(page), says_empty: teams::is_caught_up(page) };
        let mut walked = self
            .walk(job, &driver, NAME, Walk::new((NAME, Direction::Down), self.load_mark, &read, &is_enough))
            .await?;
        walked.had_enough &= !is_past_since(&walked.items);
        let found = covered(job, NAME, walked);

        let filters = teams::feed_filters(&*driver.page(Regions::default()).await?).join(", ");
        if !filters.is_empty() {
            let message = format!("{NAME} has a filter on ({filters}), which hides items. Turn it off in Teams");
            job.report.gaps([Gap::Filtered(message)]);
        }
        let mut items = dated(&found, &clock);
        teams::infer_senders(&mut items, names);
        items.retain(|item| is_wanted(item) && is_before(item) != Some(true));
        let items = job.report.limited(items, wanted.limit);
        if items.iter().any(|item| is_before(item).is_none()) {
            job.report.warn(
                WarningCode::Unverified,
                "some items in Teams have no exact time, and may be from before --since",
            );
        }
        job.report.warn_all(teams::unknown_fields(&items, &[]));
        Ok(items)
    }
}
