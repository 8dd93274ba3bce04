//! The search service. It matches messages and then groups them, corrects spelling, and stops at a thousand results.

use serde_json::{Value, json};

use super::{
    Quirk, World,
    mailbox::{Mail, Mailbox, Row, folder_id},
    query::Query,
};

pub const MOST_RESULTS: usize = 1_000;

/// What the service does about one word.
#[derive(Debug, Clone, Copy)]
pub struct Correction {
    pub typed: &'static str,
    pub other: &'static str,
    /// Its `QueryAlterationType`.
    pub kind: &'static str,
}

/// Whether a request's filter takes in a message. The root of all folders does not include Deleted Items.
fn is_in_scope(filter: &Value, mail: &Mail) -> bool {
    let is_deleted = mail.folder == "Deleted Items";
    let covers = |term: &Value| match term["Term"]["DistinguishedFolderName"].as_str() {
        Some("DeletedItems") => is_deleted,
        Some(_) => !is_deleted,
        None => term["Term"]["FolderId"] == folder_id(&mail.folder),
    };
    filter["Or"].as_array().is_some_and(|terms| terms.iter().any(covers))
}

fn alteration(kind: &str, altered: &str, typed: &str) -> Value {
    json!({"QueryAlterationType": kind, "QueryAlteration": {"AlteredQuery": {"RawString": altered}}, "RecourseQuery": {"RawString": typed}})
}

impl World {
    pub(super) fn matches(&self, mailbox: &Mailbox, query: &str, is_searched: impl Fn(&Mail) -> bool) -> Vec<Row> {
        let (query, by_conversation) = (Query::parse(query), !self.has(Quirk::ConversationsOff));
        let found = mailbox.rows(by_conversation, |mail| is_searched(mail) && query.finds(mail));
        if !(by_conversation && self.has(Quirk::NewestMessageInResults)) {
            return found;
        }
        let own = |thread: Row| {
            let matches = found.iter().find(|row| row.mail.conversation == thread.mail.conversation)?;
            Some(Row { count: matches.count, ..thread })
        };
        mailbox.rows(true, |_| true).into_iter().filter_map(own).collect()
    }

    /// The rows that a request gets, and what was done to its query.
    fn corrected_matches(&self, mailbox: &Mailbox, typed: &str, request: &Value) -> (Vec<Row>, Value) {
        let filter = &request["EntityRequests"][0]["Filter"];
        let find = |query: &str| self.matches(mailbox, query, |mail| is_in_scope(filter, mail));
        let found = find(typed);
        if request["QueryAlterationOptions"]["EnableAlteration"] != true {
            return (found, Value::Null);
        }
        if let Some(correction) = self.corrections.iter().find(|correction| typed.contains(correction.typed)) {
            let altered = typed.replace(correction.typed, correction.other);
            let rows = if correction.kind == "Suggestion" { found } else { find(&altered) };
            return (rows, alteration(correction.kind, &altered, typed));
        }
        let is_of_one_folder = filter["Or"][0]["Term"]["FolderId"].is_string();
        let elsewhere = (found.is_empty() && is_of_one_folder).then(|| self.matches(mailbox, typed, |_| true));
        match elsewhere.filter(|rows| !rows.is_empty()) {
            Some(rows) => (rows, alteration("NoResultFolderRefinerModification", typed, typed)),
            None => (found, Value::Null),
        }
    }

    /// A request's `Size` is where its page ends, and a reply's `Total` counts messages.
    pub(super) fn search(&self, mailbox: &Mailbox, request: &Value) -> Option<Value> {
        let asked = &request["EntityRequests"][0];
        let (rows, alteration) = self.corrected_matches(mailbox, asked["Query"]["QueryString"].as_str()?, request);
        let given = &rows[..rows.len().min(MOST_RESULTS)];
        let (from, end) = (asked["From"].as_u64()? as usize, given.len().min(asked["Size"].as_u64()? as usize));
        let by_relevance = [given.len().saturating_sub(1), 0, given.len() / 2];
        let top: Vec<_> = by_relevance.iter().filter(|_| from == 0 && given.len() > 3).map(|at| &given[*at]).collect();
        let result = |(at, row): (usize, &Row)| {
            let mut source = self.row(row);
            let url_safe = |id: &str| id.replace('/', "-").replace('+', "_");
            source["ConversationId"]["Id"] = url_safe(&row.mail.conversation).into();
            source["ParentFolderId"]["Id"] = url_safe(&folder_id(&row.mail.folder)).into();
            source["From"] = json!({"EmailAddress": {"Name": row.mail.from.0, "Address": row.mail.from.1}});
            json!({"Rank": at, "IsTop": at < top.len(), "Source": source})
        };
        let page = given.get(from..end).unwrap_or_default();
        let results: Vec<_> = top.iter().copied().chain(page).enumerate().map(result).collect();
        let has_more = end < if self.has(Quirk::SearchEndsAtCap) { given.len() } else { rows.len() };
        let total: usize = rows.iter().map(|row| row.count).sum();
        Some(json!({
            "EntitySets": [{"IsPartial": self.has(Quirk::PartialResults), "ResultSets": [{"Total": total, "MoreResultsAvailable": has_more, "Results": results}]}],
            "AnswerEntitySets": [{"ResultSets": [{"Total": 1, "MoreResultsAvailable": false, "Results": [{"Source": {"FileName": "plan.pdf"}}]}]}],
            "QueryAlterationResponse": (from == 0).then_some(alteration),
        }))
    }
}
