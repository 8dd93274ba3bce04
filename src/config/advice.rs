//! Makes the advice in a message work as it is written, for the caller who gets it.

use std::path::PathBuf;

use crate::model::pattern;

#[derive(Debug, Clone)]
pub struct Advice {
    /// The `.env` that this caller reads, or would.
    pub env_file: PathBuf,
    /// From `--account`.
    pub account: Option<String>,
    /// It came from `--env-file`.
    pub names_env_file: bool,
}

impl Advice {
    fn flags(&self) -> String {
        let account = self.account.iter().map(|name| format!(" --account {name}"));
        account.chain(self.names_env_file.then(|| format!(" --env-file \"{}\"", self.env_file.display()))).collect()
    }

    /// A command gets the flags that choose this account. A setting gets its place, since one in a terminal's environment
    /// does not reach an MCP server.
    pub fn fit(&self, message: &str) -> String {
        let with_flags = |found: &regex::Captures| format!("{}{}`", &found[1], self.flags());
        let message = pattern!("(`outlook [a-z][^`]*)`").replace_all(message, with_flags);
        if !pattern!(r"\b(?:OUTLOOK|TEAMS|COPILOT)_[A-Z]").is_match(&message) {
            return message.into_owned();
        }
        format!(
            "{}. Settings go in {}, a line each, where MCP servers find them too",
            message.trim_end_matches('.'),
            self.env_file.display()
        )
    }
}
