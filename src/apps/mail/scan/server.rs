//! Works out from the server's replies which rows the list should have, and how long it is.

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    rc::Rc,
};

use crate::page::{
    mail::ShownRow,
    responses::{Batch, SentId},
};

pub struct Server {
    pub batches: Vec<Rc<Batch>>,
    /// A later page began further down than the one before ended, so something has come in above it.
    pub has_shifted: bool,
}

impl Server {
    pub fn total(&self) -> Option<usize> {
        self.batches.last()?.total.map(|total| total as usize)
    }

    pub fn entries(&self) -> usize {
        self.batches.iter().map(|batch| batch.ids.len()).sum()
    }

    pub fn totals(&self) -> impl Iterator<Item = u64> {
        self.batches.iter().filter_map(|batch| batch.total)
    }

    pub fn promises_more(&self) -> bool {
        self.batches.last().is_some_and(|batch| batch.has_more == Some(true))
    }

    /// By its own word, or else by its count.
    pub fn has_sent_last_page(&self) -> bool {
        let ids = || self.batches.iter().flat_map(|batch| &batch.ids).filter_map(|id| id.spellings().next());
        // The sum is quick, and settles it for all but the last pages of a long list.
        let reaches = |total| self.entries() >= total && ids().collect::<HashSet<_>>().len() >= total;
        let said = self.batches.last().and_then(|batch| batch.has_more);
        said.map_or_else(|| self.total().is_some_and(reaches), |has_more| !has_more)
    }

    /// Whether an earlier row has the id of the last one, so that seeing that id is not yet seeing the last row.
    pub fn ends_with_repeat(&self) -> bool {
        let mut ids = self.batches.iter().flat_map(|batch| &batch.ids).rev();
        ids.next().is_some_and(|last| ids.any(|id| id == last))
    }

    /// With conversation view off, a thread's id stands once for each of its messages. Whether these rows have it less
    /// often than it was sent, as far as they go, or in all if `is_whole`.
    pub fn has_more_twins_than(&self, rows: &[ShownRow], is_whole: bool) -> bool {
        let is_steady = self.totals().min() == self.totals().max();
        let mut by_place = BTreeMap::new();
        for batch in self.batches.iter().filter(|batch| is_steady && batch.has_more.is_some()) {
            by_place.extend((0..batch.end.unwrap_or(0)).rev().zip(batch.ids.iter().rev()));
        }
        let is_before_last = |id: &&SentId| is_whole || !rows.last().is_some_and(|last| last.may_be(id));
        let mut shown = HashMap::<_, usize>::new();
        rows.iter().flat_map(ShownRow::possible_ids).for_each(|id| *shown.entry(id).or_default() += 1);
        let is_used_up = |id: &SentId| {
            let Some(left) = id.spellings().next().and_then(|id| shown.get_mut(id)) else { return false };
            left.checked_sub(1).map(|fewer| *left = fewer).is_none()
        };
        by_place.into_values().take_while(is_before_last).any(is_used_up)
    }

    /// How many of these rows are in no reply, as pushed mail is not.
    pub fn unsent(&self, rows: &[ShownRow]) -> usize {
        let sent: HashSet<_> = self.batches.iter().flat_map(|batch| &batch.ids).flat_map(|id| id.spellings()).collect();
        rows.iter().filter(|row| !row.possible_ids().any(|id| sent.contains(id))).count()
    }
}
