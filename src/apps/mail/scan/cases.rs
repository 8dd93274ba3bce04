//! Tests single cases, each with its outcome, its time, its actions and its reason.

use super::simulation::{Change::*, Kind::*, LIST, ListPlan, Oddity::*};
use crate::apps::decide::simulation::{UNKNOWN, UNREADABLE, USUAL, cases};

cases! {
    an_empty_list_ends_at_once: USUAL, ListPlan { length: 0, ..LIST }
        => "right in 0.0 s (): we have as many rows as there are";
    a_list_ends_with_the_last_row_that_was_sent: USUAL, LIST
        => "right in 0.8 s (SSSSSS): we have as many rows as there are";
    a_full_last_page_ends_it_too: USUAL, ListPlan { length: 12, ..LIST }
        => "right in 0.4 s (SSSS): we have as many rows as there are";
    a_page_that_begins_with_the_last_row_again_is_no_shift: USUAL, ListPlan { seeks: true, ..LIST }
        => "right in 0.8 s (SSSSSS): we have as many rows as there are";
    one_that_begins_further_down_is: USUAL, ListPlan { seeks: true, change: Some((120, Lifts(13))), push: None, wanted: Some(9), ..LIST }
        => "says [Changed] in 0.4 s (SSSS): the server's list is not the page's";
    a_hit_by_relevance_that_the_page_passes_over_is_missed_aloud: USUAL, ListPlan { kind: Search(0), oddity: Some(Omits(2)), wanted: Some(4), ..LIST }
        => "says [Changed] in 0.0 s (): the server's list is not the page's";
    one_that_belongs_further_down_is_not: USUAL, ListPlan { kind: Search(0), oddity: Some(Omits(5)), wanted: Some(4), ..LIST }
        => "right in 0.0 s (): we have enough";
    the_caller_can_stop_it: USUAL, ListPlan { wanted: Some(5), ..LIST }
        => "right in 0.0 s (S): we have enough";
    a_search_ends_when_the_server_says_so: USUAL, ListPlan { kind: Search(2), ..LIST }
        => "right in 0.9 s (SSSSSSS): we have as many rows as there are";
    repeated_ids_do_not_end_it_early: USUAL, ListPlan { kind: Messages, ..LIST }
        => "right in 0.8 s (SSSSSS): we have as many rows as there are";
    a_list_that_ignores_script_gets_the_wheel: USUAL, ListPlan { needs_wheel: true, ..LIST }
        => "right in 1.6 s (SWSSWSWSSW): we have as many rows as there are";
    a_cached_list_is_rewound: USUAL, ListPlan { is_cached: true, ..LIST }
        => "right in 0.9 s (SSSSSSS): we have as many rows as there are";
    an_unnumbered_list_is_at_its_top_when_it_no_longer_moves: USUAL, ListPlan { is_cached: true, is_numbered: false, ..LIST }
        => "right in 2.8 s (SWSSSSSSSW): we have as many rows as there are";
    a_list_that_will_not_rewind_is_stale: USUAL, ListPlan { is_cached: true, kind: Search(2), oddity: Some(CannotScroll), ..LIST }
        => "says [the list cannot be scrolled to its top] in 5.1 s (SWW): the list is not at its beginning";
    the_page_s_count_ends_it_without_replies: UNREADABLE, LIST
        => "right, unconfirmed, in 1.8 s (SSSSSSSWS): we have as many rows as there are";
    the_count_of_a_search_may_leave_out_its_top_results: UNREADABLE, ListPlan { kind: Search(2), ..LIST }
        => "right, unconfirmed, in 1.8 s (SSSSSSSSWS): we have as many rows as there are";
    a_list_that_fits_is_unproved_without_a_count: UNKNOWN, ListPlan { length: 3, shows_size: false, ..LIST }
        => "right, unconfirmed, in 1.0 s (SW): the list has stopped, and nothing says how long it is";
    so_is_a_longer_one: UNKNOWN, ListPlan { shows_size: false, ..LIST }
        => "right, unconfirmed, in 5.3 s (SSSSSSSWWWS): the list has stopped, and nothing says how long it is";
    a_placeholder_is_waited_for: USUAL, ListPlan { oddity: Some(Hole(5, 600)), ..LIST }
        => "right in 1.0 s (SSSSSSS): we have as many rows as there are";
    an_advertisement_is_passed_after_a_while: USUAL, ListPlan { oddity: Some(Advertisement(1)), ..LIST }
        => "right in 1.6 s (SSSSSS): we have as many rows as there are";
    a_folded_group_is_opened: USUAL, ListPlan { oddity: Some(Folded(3, Some(300))), ..LIST }
        => "right in 1.1 s (CSSSSSS): we have as many rows as there are";
    a_slow_group_is_clicked_again: USUAL, ListPlan { oddity: Some(Folded(3, Some(2_500))), ..LIST }
        => "right in 3.3 s (CCCCSSSSSS): we have as many rows as there are";
    a_group_that_stays_folded_is_an_error: USUAL, ListPlan { oddity: Some(Folded(3, None)), ..LIST }
        => "says [a folded group of the list does not open] in 3.0 s (CCCCC): a group is folded";
    a_row_that_the_page_leaves_out_is_missed_aloud: USUAL, ListPlan { oddity: Some(Omits(4)), wanted: Some(5), ..LIST }
        => "says [Changed] in 2.7 s (S): the server's list is not the page's";
    so_is_a_search_s_result_beyond_its_first_hits: USUAL, ListPlan { kind: Search(0), oddity: Some(Omits(8)), wanted: Some(11), ..LIST }
        => "says [Changed] in 0.4 s (SSSS): the server's list is not the page's";
    a_list_that_stops_short_of_its_total_is_stuck: USUAL, ListPlan { oddity: Some(Stops), ..LIST }
        => "says [Stuck] in 4.4 s (SSWWWS): the list has stopped, though it has more";
    the_server_s_total_tells_where_the_page_has_none: USUAL, ListPlan { oddity: Some(Stops), shows_size: false, ..LIST }
        => "says [Stuck] in 4.4 s (SSWWWS): the list has stopped, though it has more";
    a_cached_list_is_held_to_that_total_too: USUAL, ListPlan { oddity: Some(Stops), shows_size: false, is_cached: true, ..LIST }
        => "says [Stuck] in 4.4 s (SSSWWWS): the list has stopped, though it has more";
    so_is_a_search_that_promises_more: USUAL, ListPlan { oddity: Some(Stops), kind: Search(0), ..LIST }
        => "says [Stuck] in 4.4 s (SSWWWS): the list has stopped, though it has more";
    a_spinner_gets_longer: UNREADABLE, ListPlan { oddity: Some(Stops), has_spinner: true, shows_size: false, ..LIST }
        => "says [Stuck] in 22.2 s (SSWWW): the list has stopped, though it has more";
    mail_that_comes_meanwhile_is_fetched_from_the_top: USUAL, ListPlan { change: Some((120, Arrives(2))), ..LIST }
        => "right in 5.3 s (SSSSSSSSWWWS): we have as many rows as there are";
    it_is_counted_without_replies: UNREADABLE, ListPlan { change: Some((120, Arrives(1))), ..LIST }
        => "right, unconfirmed, in 1.8 s (SSSSSSSWS): we have as many rows as there are";
    a_lifted_thread_loses_its_old_place: USUAL, ListPlan { change: Some((120, Lifts(1))), ..LIST }
        => "right in 0.8 s (SSSSSS): we have as many rows as there are";
    a_screen_of_new_mail_is_too_much: USUAL, ListPlan { change: Some((500, Arrives(4))), ..LIST }
        => "says [too much mail came while the list was being read] in 5.3 s (SSSSSSSWWWS): every row at the top is new";
    mail_that_the_page_never_hears_of_is_a_change: USUAL, ListPlan { change: Some((120, Arrives(1))), push: None, ..LIST }
        => "says [Changed] in 6.8 s (SSSSSSSWWWS): the server's list is not the page's";
    a_removal_can_make_the_next_page_skip_a_row: USUAL, ListPlan { change: Some((120, Removes(1))), push: None, ..LIST }
        => "says [Changed] in 0.8 s (SSSSSS): the server's list is not the page's";
    a_cached_list_learns_that_from_its_next_page: USUAL, ListPlan { change: Some((120, Removes(1))), push: None, is_cached: true, ..LIST }
        => "says [Changed] in 0.9 s (SSSSSSS): the server's list is not the page's";
    the_page_s_count_shows_a_removal_too: UNREADABLE, ListPlan { change: Some((120, Removes(1))), ..LIST }
        => "says [Changed] in 6.8 s (SSSSSSSWWWS): the server's list is not the page's";
    a_failed_page_is_left_for_outlook_to_try_again: USUAL.failing(500, true), LIST
        => "right in 6.2 s (SSSSSS): we have as many rows as there are";
    and_is_an_error_if_it_does_not: USUAL.failing(500, false), LIST
        => "says [Outlook answered HTTP 500 ()] in 6.6 s (SS): a request has failed, and the page has not repeated it";
}
