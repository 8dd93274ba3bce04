//! Parses what a request asked for, to tell its reply from the replies to others. A part that is not recognised is
//! `None`.

use jiff::civil::Date;
use serde_json::Value;

use super::{
    account::{Account, FolderRecord},
    fields::{SentId, first, raw_id, walk},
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
    /// The folders that a search is held to. `None` where it names none.
    pub scope: Option<Scope>,
    pub conversations: Vec<SentId>,
    /// It asks for one message, and not for its thread.
    pub asks_for_item: bool,
    /// The first and the last day of a calendar's range.
    pub days: (Option<Date>, Option<Date>),
    /// It asks for a later page of a list.
    pub is_continuation: bool,
    /// That page is named by the last row of the one before, and begins with that row again.
    pub seeks: bool,
    /// It asks only for what has changed.
    pub is_delta: bool,
    /// For each operation of a batch, whose free times it asks for.
    pub schedules: Vec<Option<ScheduleQuery>>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Scope {
    /// That does not take in Deleted Items, which has a term of its own.
    pub has_all_folders: bool,
    pub has_deleted_items: bool,
    /// By id, or by Exchange's name.
    pub folders: Vec<SentId>,
}

impl Scope {
    /// A shared folder is searched with the request for its list.
    pub fn of_folder(folder: &str) -> Self {
        let mut scope = Self::default();
        scope.add(folder);
        scope
    }

    fn add(&mut self, folder: &str) {
        match folder.to_lowercase().as_str() {
            "msgfolderroot" => self.has_all_folders = true,
            "deleteditems" => self.has_deleted_items = true,
            _ => self.folders.push(SentId::new(folder)),
        }
    }

    pub fn names(&self, folder: &FolderRecord) -> bool {
        let is_it = |id: &SentId| SentId::new(&folder.id).spellings().any(|spelling| id.is(spelling));
        let is_its_name = |id: &SentId| {
            folder.well_known.as_ref().is_some_and(|name| id.spellings().any(|given| given.eq_ignore_ascii_case(name)))
        };
        let is_deleted_items = folder.well_known.as_deref() == Some("deleteditems");
        (is_deleted_items && self.has_deleted_items) || self.folders.iter().any(|id| is_it(id) || is_its_name(id))
    }
}

/// Exchange's names for its folders, such as `inbox`, stand where an id can.
fn is_name(folder: &str) -> bool {
    folder.bytes().all(|byte| byte.is_ascii_lowercase())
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
                "Term" => {
                    let folder = raw_id(first(field, &["DistinguishedFolderName", "FolderId"]));
                    folder.into_iter().for_each(|folder| parameters.scope.get_or_insert_default().add(folder));
                }
                "FolderScope" => {
                    let scope = parameters.scope.get_or_insert_default();
                    first_id(field).into_iter().for_each(|folder| scope.add(&folder));
                    // Exchange's own search goes down into every folder of the root.
                    scope.has_deleted_items |= scope.has_all_folders;
                }
                "Paging" if field["Condition"].is_object() => {
                    (parameters.is_continuation, parameters.seeks) = (true, true);
                }
                "ItemIds" => parameters.asks_for_item = true,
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

    /// Names its folder by id, where the account says which that is.
    pub fn resolve(&mut self, account: &Account) {
        if let Some(folder) = self.folder.as_deref().and_then(|name| account.built_in(name)) {
            self.folder = Some(folder.id.clone());
        }
    }

    /// Whether the two name one folder. `None` unless both name theirs in the same way.
    pub fn has_folder_of(&self, other: &Self) -> Option<bool> {
        let (own, others) = self.folder.as_ref().zip(other.folder.as_ref())?;
        (is_name(own) == is_name(others)).then_some(own == others)
    }

    pub(super) fn is_of_same_list(&self, other: &Self) -> bool {
        (&self.folder, &self.tab, &self.query) == (&other.folder, &other.tab, &other.query)
    }

    /// Whether the two are known to be about different lists.
    pub fn differs_from(&self, other: &Self) -> bool {
        fn differ<T: PartialEq>(own: &Option<T>, others: &Option<T>) -> bool {
            own.is_some() && others.is_some() && own != others
        }
        let is_whole_folder = |asked: &Self| asked.query.is_none() && asked.folder.is_some();
        let is_one_a_search =
            (self.query.is_some() && is_whole_folder(other)) || (other.query.is_some() && is_whole_folder(self));
        is_one_a_search
            || self.has_folder_of(other) == Some(false)
            || differ(&self.tab, &other.tab)
            || differ(&self.query, &other.query)
            || differ(&self.scope, &other.scope)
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

    #[test]
    fn a_name_and_an_id_are_never_known_to_differ() {
        let of = |folder: &str| Parameters { folder: Some(folder.into()), ..Parameters::default() };
        assert!(!of("inbox").differs_from(&of("AAMk=")) && of("inbox").differs_from(&of("drafts")));
        assert!(of("inbox").differs_from(&Parameters::read(r#"{"QueryString": "a"}"#)));
    }

    #[test]
    fn a_search_s_scope_is_in_its_terms() {
        let scope = |terms: &[(&str, &str)]| {
            let terms: Vec<_> = terms.iter().map(|(key, value)| serde_json::json!({"Term": {*key: value}})).collect();
            let scope = Parameters::read(&serde_json::json!({"Filter": {"Or": terms}}).to_string()).scope?;
            Some((scope.has_all_folders, scope.has_deleted_items, scope.folders.len()))
        };
        let (all, deleted) =
            (("DistinguishedFolderName", "msgfolderroot"), ("DistinguishedFolderName", "DeletedItems"));
        assert_eq!(scope(&[all, deleted]), Some((true, true, 0)));
        assert_eq!(scope(&[all]), Some((true, false, 0)));
        assert_eq!(scope(&[("FolderId", "AAMk="), deleted]), Some((false, true, 1)));
        assert_eq!(scope(&[]), None);
    }
}
