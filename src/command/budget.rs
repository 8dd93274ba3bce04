//! `--max-chars` of `brief` and `prep`: leaves out items until the whole envelope fits, and counts them.

use schemars::JsonSchema;
use serde::Serialize;

use super::{Context, envelope};

/// Less would not hold the envelope and one item.
pub fn most_characters() -> clap::builder::RangedU64ValueParser<usize> {
    clap::builder::RangedU64ValueParser::new().range(1_000..)
}

#[derive(Serialize, JsonSchema)]
pub struct LeftOut {
    part: &'static str,
    count: usize,
    /// What gives them.
    command: String,
}

#[derive(Serialize, JsonSchema)]
pub struct Answer<T> {
    pub results: T,
    /// False when a part failed, or something is left out.
    pub complete: bool,
    pub left_out: Vec<LeftOut>,
}

/// A list in the results that can lose items from its end.
pub struct Cut<T> {
    pub part: &'static str,
    /// It keeps this many, until a later cut of the same part.
    pub keeps: usize,
    pub pop: fn(&mut T, usize) -> bool,
    pub command: String,
}

pub fn pop<I>(items: Option<&mut Vec<I>>, keeps: usize) -> bool {
    items.is_some_and(|items| items.len() > keeps && items.pop().is_some())
}

impl<T: Serialize> Answer<T> {
    fn leave_out(&mut self, cut: &Cut<T>) -> bool {
        if !(cut.pop)(&mut self.results, cut.keeps) {
            return false;
        }
        self.complete = false;
        match self.left_out.iter_mut().find(|known| known.part == cut.part) {
            Some(known) => known.count += 1,
            None => self.left_out.push(LeftOut { part: cut.part, count: 1, command: cut.command.clone() }),
        }
        true
    }

    pub fn fits(&self, context: &Context, name: &str, most: usize) -> bool {
        let (remarks, mut line) = (context.report.take(), Vec::new());
        let is_written = envelope::success(name, serde_json::json!(self), remarks.clone()).write(&mut line).is_ok();
        context.report.add(remarks);
        is_written && String::from_utf8_lossy(&line).chars().count() < most
    }

    /// Makes the cuts in their order, as far as it takes.
    pub fn fit(&mut self, context: &Context, name: &str, most: usize, cuts: impl IntoIterator<Item = Cut<T>>) {
        for mut cut in cuts {
            let with_flags = context.settings.advice.fit(&format!("`outlook {}`", cut.command));
            cut.command = with_flags.trim_matches('`').into();
            while !self.fits(context, name, most) && self.leave_out(&cut) {}
        }
    }
}
