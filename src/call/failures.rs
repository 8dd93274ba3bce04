//! Going on after one of several things has failed. The failure becomes a gap in the answer.

use super::Context;
use crate::error::{Error, Result};

/// Gives a part of the answer that the rest can do without, or `None` if it failed.
pub fn optional<T>(context: &Context, name: &str, outcome: Result<T>) -> Option<T> {
    outcome.inspect_err(|error| context.report.lacks(format!("{name} could not be read: {error}"))).ok()
}

/// Does `work` for each item in turn. It stops only at an error that every other item would meet too.
pub async fn one_by_one<I, T>(
    items: impl IntoIterator<Item = I>,
    mut work: impl AsyncFnMut(I) -> Result<T>,
) -> Result<Vec<Result<T>>> {
    let mut outcomes = Vec::new();
    for item in items {
        match work(item).await {
            Err(error) if error.bars_all() => return Err(error),
            outcome => outcomes.push(outcome),
        }
    }
    Ok(outcomes)
}

/// Gives what succeeded. If nothing did, the first failure is the error.
pub fn successes<T>(context: &Context, outcomes: Vec<Result<T>>) -> Result<Vec<T>> {
    let mut failures: Vec<Error> = outcomes.iter().filter_map(|outcome| outcome.as_ref().err().cloned()).collect();
    let has_all_failed = !failures.is_empty() && failures.len() == outcomes.len();
    let fatal = has_all_failed.then(|| failures.remove(0));
    failures.into_iter().for_each(|error| context.report.lacks(error.message));
    fatal.map_or(Ok(outcomes.into_iter().flatten().collect()), Err)
}
