//! Notices when piped JSON says that it is incomplete, so that the command which reads it can say so too.

use serde::Deserialize;
use serde_json::Value;

use crate::model::Gap;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cut {
    Limit,
    Incomplete,
    /// Of Graph's.
    NextPage,
    Text,
}

/// The fields of an envelope that tell.
#[derive(Deserialize)]
pub struct CutMarks {
    #[serde(default)]
    complete: Value,
    #[serde(default)]
    has_more: Value,
    next_cursor: Option<Value>,
    #[serde(rename = "@odata.nextLink")]
    next_link: Option<Value>,
}

impl CutMarks {
    pub fn cut(&self) -> Option<Cut> {
        if self.has_more == true || self.next_cursor.is_some() {
            Some(Cut::Limit)
        } else if self.complete == false {
            Some(Cut::Incomplete)
        } else {
            self.next_link.as_ref().map(|_| Cut::NextPage)
        }
    }
}

impl Cut {
    pub fn gap(self, source: &str) -> Gap {
        let cause = match self {
            Self::Limit => "is a list that --limit had cut. Raise the --limit of the command that made it",
            Self::Incomplete => "says \"complete\": false, so mail may be missing. Its own warnings say which",
            Self::NextPage => "ends with a link to a next page, which is missing",
            Self::Text => "has messages whose text was cut. Read them without --max-chars",
        };
        Gap::Incomplete(format!("{source} {cause}"))
    }
}
