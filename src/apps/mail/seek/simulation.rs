//! Simulates scrolling back to a row that was listed earlier, after mail may have arrived or been removed.

use jiff::Timestamp;

use super::Seek;
use crate::{
    apps::{
        decide::simulation::{Conditions, Dice, Plan, Verdict, World, check_schedules},
        mail::{
            memory::{PageMemory, View},
            scan::simulation::{Change, Event, Kind, LIST, List, ListPlan},
            switch::{Proof, Switched},
            view::MailView,
        },
    },
    browser::Mark,
    error::Result,
};

#[derive(Debug, Clone, Copy)]
pub struct SeekPlan {
    pub list: ListPlan,
    pub row: usize,
    /// What has happened since the list was read.
    pub change: Option<Change>,
}

impl Plan for SeekPlan {
    type Event = Event;

    fn draw(dice: &mut Dice, _: &Conditions) -> Self {
        let length = 1 + dice.below(30);
        let list = ListPlan {
            length,
            kind: dice.pick(&[Kind::Threads, Kind::Threads, Kind::Search(2)]),
            is_numbered: !dice.one_in(4),
            needs_wheel: dice.one_in(4),
            is_anchored: !dice.one_in(2),
            ..LIST
        };
        let (row, other) = (dice.below(length), dice.below(length));
        let change = dice.pick(&[Change::Arrives(3), Change::Lifts(row), Change::Removes(row), Change::Removes(other)]);
        Self { list, row, change: Some(change).filter(|_| dice.one_in(2) && list.kind == Kind::Threads) }
    }

    /// A row that is not found is opened by its link.
    fn excuses_doubt(&self, _: &Conditions) -> bool {
        self.change.is_some_and(|change| !matches!(change, Change::Lifts(_)))
    }

    fn run(&self, world: &mut World<Event>) -> Result<Verdict> {
        let (mut list, id) = (List::new(self.list, world), format!("c{}", self.row));
        let mut memory = PageMemory::loaded(Timestamp::UNIX_EPOCH, Mark(0));
        let switched = Switched {
            view: MailView::default(),
            mark: Mark(0),
            was_asked: true,
            proof: Proof::Reply,
            parameters: None,
            first_page: None,
        };
        memory.switched(View::Folder { path: None, tab: None }, &switched, Timestamp::UNIX_EPOCH);
        memory.scanned(&list.scan(world)?, world.replies.answered_up_to());
        let Some((_, place)) = memory.place_of(&id) else { return Ok(Verdict::doubt("never listed")) };
        self.change.into_iter().for_each(|change| world.after(0, Event::Change(change)));
        world.pass(&mut list, 1_000);
        let found = world.run(&mut list, Seek::new(&id, place, world.replies.mark))?;
        Ok(found.map_or(Verdict::doubt("not found"), |row| Verdict::of(row.id == id, &row.id)))
    }
}

#[test]
fn a_row_is_found_again_or_given_up() {
    check_schedules::<SeekPlan>();
}
