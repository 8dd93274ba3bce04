//! Defines what a message's headers say about where it came from.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Provenance {
    /// In order, unfolded and decoded. Null where Outlook shows none, as for a draft or your own mail.
    pub headers: Option<Vec<Header>>,
    pub reply_to: Option<String>,
    pub authentication: Authentication,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Header {
    pub name: String,
    pub value: String,
}

/// Each is the receiving server's word, such as `pass`, `fail` or `none`. Null where it gave none, as for a colleague's mail.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Authentication {
    pub spf: Option<String>,
    pub dkim: Option<String>,
    pub dmarc: Option<String>,
}

impl Authentication {
    /// Forwarding breaks SPF, and a mailing list DKIM. So one of them alone fails a mail only where nothing speaks for it.
    pub fn has_failed(&self) -> bool {
        let words = || [&self.spf, &self.dkim, &self.dmarc].into_iter().flatten();
        let is_vouched_for = words().any(|word| word.ends_with("pass"));
        self.dmarc.as_deref() == Some("fail") || (!is_vouched_for && words().any(|word| word.ends_with("fail")))
    }
}
