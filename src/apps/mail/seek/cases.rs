//! Tests single cases, each with its outcome, its time, its actions and its reason.

use super::simulation::SeekPlan;
use crate::apps::{
    decide::simulation::{USUAL, cases},
    mail::scan::simulation::{
        Change::{self, *},
        LIST, ListPlan,
    },
};

const LONG: ListPlan = ListPlan { length: 30, ..LIST };
const UNNUMBERED: ListPlan = ListPlan { is_numbered: false, ..LONG };

fn seek(row: usize, list: ListPlan, change: Option<Change>) -> SeekPlan {
    SeekPlan { list, row, change }
}

cases! {
    a_row_on_screen_needs_no_scroll: USUAL, seek(29, LONG, None)
        => "right in 0.0 s (): it is on screen";
    one_scroll_reaches_a_row_that_has_stayed: USUAL, seek(12, LONG, None)
        => "right in 0.0 s (S): it is on screen";
    a_list_that_ignores_script_gets_the_wheel: USUAL, seek(12, ListPlan { needs_wheel: true, ..LONG }, None)
        => "right in 0.2 s (SW): it is on screen";
    a_row_that_was_pushed_down_is_looked_for_below: USUAL, seek(12, LONG, Some(Arrives(10)))
        => "right in 0.0 s (SS): it is on screen";
    a_row_that_was_lifted_is_looked_for_at_the_top: USUAL, seek(12, LONG, Some(Lifts(12)))
        => "right in 0.0 s (SSS): it is on screen";
    a_place_beyond_the_end_is_given_up: USUAL, seek(25, LONG, Some(Lifts(25)))
        => "right in 3.0 s (SSSWS): it is on screen";
    a_row_that_has_gone_is_not_found: USUAL, seek(12, LONG, Some(Removes(12)))
        => "says [not found] in 0.0 s (SSS): it is no longer near its place, or at the top";
    an_emptied_list_has_no_row: USUAL, seek(0, ListPlan { length: 1, ..LIST }, Some(Removes(0)))
        => "says [not found] in 0.0 s (): it is no longer near its place, or at the top";
    an_unnumbered_list_is_gone_through_from_its_top: USUAL, seek(12, UNNUMBERED, None)
        => "right in 0.4 s (SWSSS): it is on screen";
    but_not_far_beyond_the_row_s_place: USUAL, seek(5, UNNUMBERED, Some(Removes(5)))
        => "says [not found] in 0.4 s (SWSSSS): it is no longer near its place, or at the top";
    nor_once_it_has_stopped_moving: USUAL, seek(1, ListPlan { length: 3, ..UNNUMBERED }, Some(Removes(1)))
        => "says [not found] in 3.3 s (SWSW): it is no longer near its place, or at the top";
}
