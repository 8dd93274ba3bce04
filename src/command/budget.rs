//! `--max-chars` of `brief` and `prep`: leaves out items until the whole envelope fits, and counts them.

use serde::Serialize;

use super::{
    Context,
    envelope::{self, One, Shape},
};
use crate::model::{Gap, LeftOut};

/// Less would not hold the envelope and one item.
pub fn most_characters() -> clap::builder::RangedU64ValueParser<usize> {
    clap::builder::RangedU64ValueParser::new().range(1_000..)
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

/// `command` gives what was left out.
pub fn note_left_out(context: &Context, part: &str, count: usize, command: &str) {
    let with_flags = context.settings.advice.fit(&format!("`outlook {command}`"));
    let left_out = LeftOut { part: part.into(), count, command: with_flags.trim_matches('`').into() };
    context.report.gaps((count > 0).then_some(Gap::NoRoom(left_out)));
}

pub fn fits(results: &impl Serialize, context: &Context, name: &str, most: usize) -> bool {
    let output = One { results: serde_json::json!(results) };
    let mut line = Vec::new();
    let is_written = envelope::success(name, output, Shape::Parts, &context.report.remarks()).write(&mut line).is_ok();
    is_written && String::from_utf8_lossy(&line).chars().count() < most
}

/// Makes the cuts in their order, as far as it takes.
pub fn fit<T: Serialize>(
    results: &mut T,
    context: &Context,
    name: &str,
    most: usize,
    cuts: impl IntoIterator<Item = Cut<T>>,
) {
    for cut in cuts {
        while !fits(results, context, name, most) && (cut.pop)(results, cut.keeps) {
            note_left_out(context, cut.part, 1, &cut.command);
        }
    }
}
