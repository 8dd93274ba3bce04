//! What a request asked for, as far as that tells its reply from another's. Each part is unknown in an unknown shape.

use jiff::civil::Date;
use serde_json::Value;

use super::{
    fields::{SentId, raw_id, walk},
    schedules::ScheduleQuery,
};
use crate::model::parse_json;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Parameters {
    /// The folder or the calendar.
    pub folder: Option<String>,
    /// Focused or Other.
    pub tab: Option<String>,
    /// `All`, `Unread`, `Flagged` and so on.
    pub filter: Option<String>,
    pub query: Option<String>,
    pub conversations: Vec<SentId>,
    /// The first and the last day of a calendar's range.
    pub days: (Option<Date>, Option<Date>),
    /// It asks for a later page of a list.
    pub is_continuation: bool,
    /// It asks only for what has changed.
    pub is_delta: bool,
    /// For each operation of a batch, whose free times it asks for.
    pub schedules: Vec<Option<ScheduleQuery>>,
}

fn first_id(value: &Value) -> Option<String> {
    let mut found = value.as_str();
    walk(value, &mut |key, field| {
        found = found.or(field.as_str().filter(|_| key == "Id"));
        found.is_none()
    });
    found.map(str::to_owned)
}

impl Parameters {
    pub fn read(payload: &str) -> Self {
        let json = parse_json(payload).unwrap_or_default();
        let mut parameters = Self { schedules: ScheduleQuery::of_batch(&json), ..Self::default() };
        walk(&json, &mut |key, field| {
            let words = field.as_str().filter(|words| !words.is_empty());
            let day = || words?.get(..10)?.parse().ok();
            match key {
                "ParentFolderId" | "ParentFolderIds" | "CalendarId" => parameters.folder = first_id(field),
                "FocusedViewFilter" => parameters.tab = Some(field.to_string()),
                "ViewFilter" => parameters.filter = words.map(str::to_owned),
                "QueryString" | "Query" if words.is_some() => {
                    parameters.query = parameters.query.take().or(words.map(str::to_lowercase));
                }
                "ConversationId" => parameters.conversations.extend(raw_id(field).map(SentId::new)),
                "Offset" | "From" if field.is_u64() => parameters.is_continuation |= field != 0,
                "RangeStart" | "Start" => parameters.days.0 = day(),
                "RangeEnd" | "End" => parameters.days.1 = day(),
                "SyncState" => parameters.is_delta |= words.is_some(),
                _ => return !key.starts_with("Answer"),
            }
            false
        });
        parameters
    }

    /// Whether the two are known to be about different lists.
    pub fn differs_from(&self, other: &Self) -> bool {
        let differ = |own: &Option<String>, others: &Option<String>| own.is_some() && others.is_some() && own != others;
        differ(&self.folder, &other.folder) || differ(&self.tab, &other.tab) || differ(&self.query, &other.query)
    }

    /// Whether it asks for only Focused or only Other.
    pub fn names_a_tab(&self) -> Option<bool> {
        match self.tab.as_ref()?.trim_matches('"').to_lowercase().as_str() {
            "-1" | "none" => Some(false),
            "0" | "1" | "focused" | "other" => Some(true),
            _ => None,
        }
    }

    pub fn may_be_about(&self, conversation: &str) -> bool {
        self.conversations.is_empty() || self.conversations.iter().any(|id| id.is(conversation))
    }

    pub fn may_cover(&self, day: Date) -> bool {
        self.days.0.is_none_or(|first| first <= day) && self.days.1.is_none_or(|last| day <= last)
    }

    pub(super) fn asks_for_everything(&self) -> bool {
        !self.conversations.is_empty() && !self.is_delta && !self.is_continuation
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_and_threads_are_told_apart_only_by_what_both_name() {
        let list = |folder: &str, offset: u32| {
            let body = serde_json::json!({"Body": {"ParentFolderId": {"BaseFolderId": {"Id": folder}}, "Paging": {"Offset": offset}}});
            Parameters::read(&body.to_string())
        };
        assert!(list("a+", 0).differs_from(&list("a/", 0)) && !list("a", 0).differs_from(&list("a", 25)));
        assert!(list("a", 25).is_continuation && !list("a", 0).differs_from(&Parameters::read("not JSON")));
        let thread = Parameters::read(r#"{"Conversations": [{"ConversationId": {"Id": "c"}, "SyncState": "s"}]}"#);
        assert!(thread.is_delta && thread.may_be_about("c") && !thread.may_be_about("d"));
    }
}
