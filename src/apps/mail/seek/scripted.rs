//! Tests single cases on fixed sequences of pages, which the simulation does not produce.

use super::Seek;
use crate::{
    apps::decide::simulation::{Script, cases, control},
    browser::Mark,
    page::mail::{ListView, ShownRow},
};

/// A list that shows one other row after another, every 100 ms.
fn passing(count: usize, is_numbered: bool) -> Script<ListView> {
    let list = |at: usize| {
        let index = Some(at).filter(|_| is_numbered);
        let rows = vec![ShownRow { identity: at.to_string(), index, scroll: control(at), ..ShownRow::default() }];
        ListView { rows, first_index: index, ..ListView::default() }
    };
    (1..count).fold(Script::showing(list(0)), |script, at| script.then(at as u64 * 100, list(at)))
}

cases! {
    a_blank_list_may_still_fill: Script::showing(ListView::default()), Seek::new("a", 0, Mark(0))
        => "None in 2.8 s (): it is no longer near its place, or at the top";
    a_long_way_is_reported: passing(20, true), Seek::new("a", 9, Mark(0))
        => "None in 4.9 s (SSSSSSSSSSSSSSSSSSSSW): it is no longer near its place, or at the top. Scrolling to the row, step 21";
    so_is_one_through_an_unnumbered_list: passing(20, false), Seek::new("a", 20, Mark(0))
        => "None in 0.9 s (SSSSSSSSS): it is no longer near its place, or at the top. Scrolling to the row, step 9";
    a_short_one_is_not: passing(1, true), Seek::new("a", 0, Mark(0))
        => "None in 3.0 s (SW): it is no longer near its place, or at the top";
}
