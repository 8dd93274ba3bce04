//! What the replies say of the whole list.

use std::{collections::HashSet, rc::Rc};

use crate::page::{mail::ShownRow, responses::Batch};

pub struct Server {
    pub batches: Vec<Rc<Batch>>,
    /// A later page repeated a row, so something has come in above it.
    pub has_shifted: bool,
}

impl Server {
    pub fn total(&self) -> Option<usize> {
        self.batches.last()?.total.map(|total| total as usize)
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
        let may_reach = |total| self.batches.iter().map(|batch| batch.ids.len()).sum::<usize>() >= total;
        let reaches = |total| may_reach(total) && ids().collect::<HashSet<_>>().len() >= total;
        let said = self.batches.last().and_then(|batch| batch.has_more);
        said.map_or_else(|| self.total().is_some_and(reaches), |has_more| !has_more)
    }

    /// Whether an earlier row has the id of the last one, so that seeing that id is not yet seeing the last row.
    pub fn ends_with_repeat(&self) -> bool {
        let mut ids = self.batches.iter().flat_map(|batch| &batch.ids).rev();
        ids.next().is_some_and(|last| ids.any(|id| id == last))
    }

    /// How many of these rows are in no reply, as pushed mail is not.
    pub fn unsent(&self, rows: &[ShownRow]) -> usize {
        let sent: HashSet<_> = self.batches.iter().flat_map(|batch| &batch.ids).flat_map(|id| id.spellings()).collect();
        rows.iter().filter(|row| !row.possible_ids().any(|id| sent.contains(id))).count()
    }
}
