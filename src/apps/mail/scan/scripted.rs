//! Tests single cases on fixed sequences of pages, which the simulation does not produce.

use std::fmt;

use super::{Gathered, Listed, Scan, Scanned};
use crate::{
    apps::decide::{
        Replies,
        simulation::{Script, batch, cases, control, kept},
    },
    browser::RequestKind::{List, Other},
    page::{
        Scrolled::{self, End, Middle, Start},
        mail::{ListView, ShownRow},
        responses::{Batch, Parameters},
    },
};

impl fmt::Debug for Scanned {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows: String = self.gathered.distinct().iter().map(|row| row.identity.as_str()).collect();
        write!(f, "<{rows}> {:?}", self.end)
    }
}

/// A row for each letter. A capital is another message with the small letter's id.
fn rows(first: usize, ids: &str, scrolled: Scrolled) -> ListView {
    let row = |(index, id): (usize, char)| ShownRow {
        id: id.to_ascii_lowercase().into(),
        identity: id.into(),
        index: Some(index),
        scroll: control(index),
        ..ShownRow::default()
    };
    let rows = (first..).zip(ids.chars()).map(row).collect();
    ListView { rows, first_index: Some(first), scrolled: Some(scrolled), ..ListView::default() }
}

fn with(mut list: ListView, change: impl FnOnce(&mut ListView)) -> ListView {
    change(&mut list);
    list
}

fn top() -> ListView {
    rows(0, "abc", Start)
}

/// Two top results, of which the list has counted four rows or six.
fn results(scrolled: Scrolled) -> ListView {
    with(rows(0, "cdabcd", scrolled), |list| {
        (list.rows[0].header, list.rows[2].header, list.size) = (Some("Top".into()), Some("All".into()), Some(6));
    })
}

fn sent(first: ListView, ids: &str, total: Option<u64>, has_more: Option<bool>) -> Script<ListView> {
    let parameters = Parameters { folder: Some("ours".into()), ..Parameters::default() };
    Script::showing(first).sent(List, parameters, (0, 0), Batch { total, has_more, ..batch(ids) })
}

fn next_page() -> Parameters {
    Parameters { is_continuation: true, ..Parameters::default() }
}

fn until(wanted: usize, listed: Listed) -> Scan<'static> {
    Scan::new(listed, kept(move |found: &Gathered, _: &ListView, _: &Replies| found.rows.len() >= wanted))
}

fn asked() -> Listed {
    Listed { was_asked: true, ..Listed::default() }
}

fn all() -> Scan<'static> {
    until(99, asked())
}

/// A cached list, whose pages were sent with these totals.
fn cached(totals: [u64; 2]) -> Scan<'static> {
    let earlier = totals.iter().zip(["ab", "c"]).map(|(total, ids)| Batch { total: Some(*total), ..batch(ids) }.into());
    until(4, Listed { earlier: earlier.collect(), ..Listed::default() })
}

fn fetching_more(total: u64) -> Script<ListView> {
    let page = Batch { total: Some(total), ..batch("d") };
    Script::showing(top()).sent(List, next_page(), (20, 50), page).then(100, rows(1, "bcd", Middle))
}

fn folded(ids: &str) -> ListView {
    with(rows(0, ids, Start), |list| list.folded_group = control(9))
}

fn search(wanted: usize) -> Scan<'static> {
    until(wanted, Listed { is_search: true, ..asked() })
}

cases! {
    a_blank_list_may_still_fill: Script::showing(ListView::default()).then(2_000, rows(5, "fgh", Middle)).then(2_100, top()), until(3, asked())
        => "<abc> Enough in 2.1 s (S): we have enough";
    one_that_stays_blank_is_stale: Script::showing(ListView::default()), all()
        => "OperationFailed [the list changed while it was being read. Try again] in 4.3 s (): the rows on screen do not continue those already read";
    a_list_may_number_its_first_row_two: Script::showing(rows(2, "abc", Start)), until(3, asked())
        => "<abc> Enough in 1.0 s (SW): we have enough";
    but_not_three: Script::showing(rows(3, "abc", Start)), until(3, asked())
        => "OperationFailed [the list cannot be scrolled to its top. Try again] in 5.1 s (SWW): the list is not at its beginning";
    nor_one_where_it_is_scrolled_down: Script::showing(rows(1, "abc", Middle)), until(3, asked())
        => "OperationFailed [the list cannot be scrolled to its top. Try again] in 5.1 s (SWW): the list is not at its beginning";
    an_unnumbered_list_at_its_start_is_left_there: Script::showing(with(top(), |list| list.first_index = None)), until(3, asked())
        => "<abc> Enough in 0.0 s (): we have enough";
    another_folder_s_request_is_not_waited_for: sent(top(), "abc", Some(3), None).sent(List, Parameters { folder: Some("other".into()), ..next_page() }, (0, 9_000), batch("x")), until(99, Listed { parameters: Some(Parameters { folder: Some("ours".into()), ..next_page() }), ..asked() })
        => "<abc> Proven in 0.0 s (): we have as many rows as there are";
    a_total_that_is_too_high_yields_to_the_last_page: sent(rows(0, "abc", End), "abc", Some(9), Some(false)), all()
        => "<abc> Proven in 0.0 s (): we have as many rows as there are";
    away_from_the_end_that_takes_a_turn_of_the_wheel: sent(top(), "abc", Some(9), Some(false)), all()
        => "<abc> Proven in 1.0 s (SW): we have as many rows as there are";
    a_repeated_last_id_may_hide_a_row: sent(rows(0, "abc", End), "abcc", Some(4), Some(false)).then(300, rows(1, "bcC", End)), all()
        => "<abcC> Proven in 0.3 s (SW): we have as many rows as there are";
    a_promise_of_more_outweighs_a_count: sent(rows(0, "abc", End), "abc", Some(3), Some(true)), all()
        => "<abc> Stuck in 4.7 s (SWWW): the list has stopped, though it has more";
    a_pushed_row_adds_to_the_total: sent(rows(0, "xyab", End), "abc", Some(3), None), all()
        => "<xyab> Stuck in 4.7 s (SWWW): the list has stopped, though it has more";
    each_of_them_once: sent(rows(0, "xabc", End), "abc", Some(4), None).then(100, rows(0, "xabc", End)), all()
        => "<xabc> Stuck in 4.7 s (SWWW): the list has stopped, though it has more";
    a_row_beyond_the_last_page_is_taken: sent(rows(0, "abc", End), "ab", Some(2), Some(false)), all()
        => "<abc> Proven in 0.0 s (): we have as many rows as there are";
    a_search_s_total_is_not_added_to: sent(rows(0, "xab", End), "abc", Some(3), None), search(99)
        => "<xab> Changed in 1.0 s (SW): the server's list is not the page's";
    a_row_that_was_not_sent_there_waits_for_a_redrawing: sent(top(), "abcde", Some(5), None).then(100, rows(2, "cxy", End)).then(900, rows(2, "cde", End)), all()
        => "<abcde> Proven in 0.9 s (S): we have as many rows as there are";
    and_is_taken_if_it_stays: sent(top(), "abcde", None, None).then(100, rows(2, "cx", Middle)), until(4, asked())
        => "<abcx> Enough in 2.8 s (S): we have enough";
    so_is_a_search_s_row_that_is_in_no_reply: sent(top(), "abcde", None, None).then(100, rows(2, "cx", Middle)), search(4)
        => "<abcx> Changed in 2.8 s (S): the server's list is not the page's";
    unless_more_was_promised: sent(top(), "abcde", None, Some(true)).then(100, rows(2, "cx", Middle)), search(4)
        => "<abcx> Changed in 0.1 s (S): the server's list is not the page's";
    a_search_s_order_is_the_page_s_own: sent(top(), "abcde", None, None).then(100, rows(2, "ce", Middle)), search(4)
        => "<abce> Changed in 0.1 s (S): the server's list is not the page's";
    a_row_without_an_id_waits_for_its_record: Script::showing(with(top(), |list| list.rows[2].id.clear())), until(3, asked())
        => "<abc> Enough in 0.2 s (): we have enough";
    rows_that_do_not_join_are_scrolled_back_to: Script::showing(with(top(), |list| list.size = Some(3))).then(100, rows(7, "xyz", End)), all()
        => "OperationFailed [the list changed while it was being read. Try again] in 4.8 s (SWWW): the rows on screen do not continue those already read. Read 3 rows";
    a_spinner_promises_more: Script::showing(with(rows(0, "abc", End), |list| (list.size, list.is_busy) = (Some(3), true))), all()
        => "<abc> Stuck in 21.9 s (SWWW): the list has stopped, though it has more";
    rows_that_have_moved_send_us_back_to_the_top: Script::showing(top()).then(100, rows(2, "bcd", Middle)).then(200, rows(0, "xab", Start)), until(4, asked())
        => "<xabcd> Enough in 0.2 s (SS): we have enough";
    so_does_a_total_that_has_grown: sent(top(), "abc", Some(9), None).sent(List, next_page(), (20, 50), Batch { total: Some(10), ..batch("de") }).then(100, rows(2, "cde", Middle)).then(200, rows(0, "xab", Start)), until(4, asked())
        => "<xabcde> Enough in 0.2 s (SS): we have enough";
    a_page_of_messages_may_repeat_an_id: sent(top(), "abc", None, Some(true)).sent(List, next_page(), (20, 50), Batch { has_more: Some(false), ..batch("cd") }).then(100, rows(2, "cCd", End)), all()
        => "<abcCd> Proven in 0.1 s (S): we have as many rows as there are";
    a_search_that_has_its_count_only_with_its_top_results_is_unproved: Script::showing(results(End)), search(99)
        => "<cdab> Unproven in 4.7 s (SWWW): the list has stopped, and nothing says how long it is";
    but_not_short_of_the_end: Script::showing(results(Start)), search(99)
        => "<cdab> Stuck in 4.7 s (SWWW): the list has stopped, though it has more";
    nor_after_a_failure: Script::showing(results(End)).answer(Other, (0, 10), 500), search(99)
        => "<cdab> Stuck in 4.7 s (SWWW): the list has stopped, though it has more";
    without_ids_only_a_top_result_s_copy_is_left_out: Script::showing(with(results(End), |list| list.rows.iter_mut().for_each(|row| row.id.clear()))), search(6)
        => "<cdab> Enough in 0.2 s (): we have enough";
    two_neighbours_that_look_alike_are_two_messages: Script::showing(rows(0, "abb", End)), until(3, asked())
        => "<abb> Enough in 0.0 s (): we have enough";
    a_top_result_s_twin_is_told_by_its_place: Script::showing(rows(0, "ab", Start)).then(100, rows(1, "bcb", Middle)), until(4, asked())
        => "<abc> Enough in 0.1 s (S): we have enough";
    a_row_that_has_gone_above_is_not_taken_twice: Script::showing(top()).then(100, rows(0, "acbd", Start)), until(4, asked())
        => "<abcd> Enough in 0.1 s (S): we have enough";
    where_ids_repeat_new_mail_displaces_no_row: Script::showing(rows(0, "abB", Start)).then(100, rows(2, "bBc", Middle)).then(200, rows(0, "Aab", Start)), until(4, asked())
        => "<AabBc> Enough in 0.2 s (SS): we have enough";
    the_wait_for_a_redrawing_begins_at_the_top: sent(ListView::default(), "abcde", Some(5), None).then(2_000, top()).then(2_100, rows(2, "cxy", End)).then(2_900, rows(2, "cde", End)), all()
        => "<abcde> Proven in 2.9 s (S): we have as many rows as there are";
    each_folded_group_gets_its_own_clicks: Script::showing(folded("a")).then(2_300, folded("ab")).then(4_000, top()), until(3, asked())
        => "<abc> Enough in 4.0 s (CCCCCCC): we have enough";
    a_cached_list_may_have_shrunk_before_this_visit: fetching_more(8), cached([9, 8])
        => "<abcd> Enough in 0.1 s (S): we have enough";
    but_not_since_its_last_page: fetching_more(7), cached([8, 8])
        => "<abcd> Changed in 0.1 s (S): the server's list is not the page's";
    new_mail_does_not_make_up_for_a_missing_row: Script::showing(with(rows(0, "ab", End), |list| list.size = Some(3))).then(500, with(rows(0, "xab", Start), |list| list.size = Some(3))), all()
        => "<xab> Stuck in 5.2 s (SWSWWW): the list has stopped, though it has more";
}
