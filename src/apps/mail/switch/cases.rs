//! Tests single cases, each with its outcome, its time, its actions and its reason.

use super::simulation::{Cache, Meanwhile::*, News, Stop::*, Tour, tour};
use crate::apps::decide::simulation::{UNKNOWN, UNREADABLE, USUAL, cases};

cases! {
    a_load_ends_with_its_reply_s_rows: USUAL, tour(&[])
        => "right in 0.4 s (): the rows are those that the server has sent";
    so_does_a_change_of_folder: USUAL, tour(&[Archive])
        => "right in 0.4 s (C): the rows are those that the server has sent";
    and_of_tab: USUAL, tour(&[OtherTab])
        => "right in 0.4 s (C): the rows are those that the server has sent";
    a_search_is_typed_and_entered: USUAL, tour(&[Results])
        => "right in 0.5 s (TE): the rows are those that the server has sent";
    the_same_folder_may_look_the_same: USUAL, tour(&[Inbox])
        => "right in 0.4 s (C): the rows are those that the server has sent";
    the_same_search_too: USUAL, tour(&[Results, Results])
        => "right in 0.4 s (TE): the rows are those that the server has sent";
    a_row_in_its_old_state_is_not_yet_the_reply_s: USUAL.drawing_in(900), Tour { news: News::Marked, ..tour(&[Inbox]) }
        => "right in 1.3 s (C): the rows are those that the server has sent";
    nor_is_a_list_without_its_newest_row: USUAL.drawing_in(900), Tour { news: News::Mail, ..tour(&[Inbox]) }
        => "right in 1.3 s (C): the rows are those that the server has sent";
    results_that_look_like_the_folder_get_time_to_be_drawn: USUAL, tour(&[LikeInbox])
        => "right in 3.2 s (TE): the server has sent the same rows as the old view had";
    a_folder_that_looks_like_the_results_is_proved_by_its_request: USUAL, tour(&[LikeInbox, Inbox])
        => "right in 0.6 s (C): the server has sent the same rows as the old view had";
    results_with_one_more_row_are_proven_by_their_request: USUAL, Tour { news: News::Mail, ..tour(&[LikeInbox]) }
        => "right in 0.5 s (TE): the rows are those that the server has sent";
    an_empty_folder_is_proven_by_its_reply: USUAL, Tour { other_rows: 0, ..tour(&[Archive]) }
        => "right in 0.4 s (C): the rows are those that the server has sent";
    so_is_one_after_another_empty_one: USUAL, Tour { inbox_rows: 0, other_rows: 0, ..tour(&[Archive]) }
        => "right in 0.5 s (C): the server has sent the same rows as the old view had";
    a_list_that_only_looks_empty_is_not_taken: USUAL.drawing_in(900), Tour { meanwhile: Empty, ..tour(&[Archive]) }
        => "right in 1.3 s (C): the rows are those that the server has sent";
    the_old_view_s_top_is_not_the_new_view: UNREADABLE.drawing_in(900), Tour { meanwhile: OldTop, ..tour(&[Archive]) }
        => "right, unconfirmed, in 1.4 s (C): the rows are new, and were drawn after the reply";
    the_old_view_s_reply_is_not_ours: USUAL.drawing_in(900), Tour { meanwhile: OldViewsMail, news: News::Mail, ..tour(&[Archive]) }
        => "right in 1.3 s (C): the rows are those that the server has sent";
    old_rows_under_a_spinner_are_not_the_new_ones: UNREADABLE.drawing_in(6_000), Tour { meanwhile: Spinner, ..tour(&[Archive]) }
        => "right, unconfirmed, in 6.5 s (C): the rows are new, and were drawn after the reply";
    rows_drawn_after_an_unreadable_reply_are_its_own: UNREADABLE, tour(&[Archive])
        => "right, unconfirmed, in 0.6 s (C): the rows are new, and were drawn after the reply";
    any_request_will_do_where_none_is_known: UNKNOWN, tour(&[Results])
        => "right, unconfirmed, in 0.6 s (TE): the rows are new, and were drawn after the reply";
    an_empty_list_needs_longer_then: UNREADABLE, Tour { other_rows: 0, ..tour(&[Archive]) }
        => "right, unconfirmed, in 1.5 s (C): the list has become empty, and no reply can be read";
    and_the_same_rows_longer_still: UNREADABLE, tour(&[Inbox])
        => "right, unconfirmed, in 3.1 s (C): the rows have hardly changed, and no reply can be read";
    a_short_list_may_be_new_mail_in_the_old_one: UNREADABLE, Tour { inbox_rows: 0, other_rows: 2, ..tour(&[Archive]) }
        => "right, unconfirmed, in 3.1 s (C): the rows have hardly changed, and no reply can be read";
    two_short_lists_with_nothing_in_common_differ: UNREADABLE, Tour { inbox_rows: 2, other_rows: 2, ..tour(&[Archive]) }
        => "right, unconfirmed, in 0.6 s (C): the rows are new, and were drawn after the reply";
    a_cached_view_waits_for_a_request_that_never_leaves: USUAL, Tour { cache: Cache::Silent, ..tour(&[Archive, Inbox]) }
        => "right in 0.5 s (C): the rows are new, and no request has left";
    after_two_such_none_is_waited_for: USUAL, Tour { cache: Cache::Silent, ..tour(&[Archive, Inbox, Archive, Inbox]) }
        => "right in 0.0 s (C): the rows are from the cache, as expected";
    a_click_that_does_nothing_leaves_the_same_folder_as_it_is: USUAL, Tour { cache: Cache::Silent, ..tour(&[Inbox]) }
        => "right in 1.1 s (C): the rows have hardly changed, and no reply can be read";
    a_cached_view_that_is_then_fetched_gives_the_fetched_rows: USUAL, Tour { cache: Cache::ThenAsks, news: News::Mail, ..tour(&[Archive, Inbox]) }
        => "right in 0.4 s (C): the rows are those that the server has sent";
    without_a_readable_reply_that_takes_longer: UNREADABLE, Tour { cache: Cache::ThenAsks, ..tour(&[Archive, Inbox]) }
        => "right, unconfirmed, in 3.1 s (C): the rows are new, but were drawn before the reply";
    a_page_that_keeps_the_old_rows_is_stale: USUAL, Tour { meanwhile: Nothing, ..tour(&[Archive]) }
        => "says [Outlook did not show the list that was asked for] in 4.3 s (C): the list still shows the old rows";
    so_is_one_that_ignores_a_search: USUAL, Tour { meanwhile: Nothing, ..tour(&[Results]) }
        => "says [Outlook did not show the list that was asked for] in 4.3 s (TE): the list still shows the old rows";
    a_new_page_gets_longer_and_is_then_unreadable: USUAL.drawing_in(12_000), tour(&[])
        => "says [the message list shows neither rows that we can read nor that it is empty] in 8.6 s (): the list shows no rows, and does not say that it is empty";
    a_failure_in_the_list_is_quoted: USUAL, Tour { meanwhile: Failure, ..tour(&[Archive]) }
        => "says [Outlook says \"Try later\"] in 1.1 s (C): the list shows a failure";
    a_click_that_misses_is_tried_again: USUAL.missing(3), tour(&[Archive])
        => "right in 0.5 s (CCCC): the rows are those that the server has sent";
    so_is_enter_where_the_page_took_the_focus: USUAL.missing(1), tour(&[Results])
        => "right in 0.6 s (TTETE): the rows are those that the server has sent";
    but_not_for_ever: USUAL.missing(99), tour(&[Archive])
        => "says [a folder or tab cannot be clicked, perhaps because a dialog that we do not know covers it] in 0.7 s (CCCCCCCCCCCC): the control is out of reach";
    nor_is_typing: USUAL.missing(99), tour(&[Results])
        => "says [the text box does not take the focus] in 0.7 s (TTTTTTTTTTTT): the text box does not take the focus";
    a_request_to_wait_ends_it_at_once: USUAL.failing(429, true), tour(&[])
        => "says [Outlook is busy (HTTP 429)] in 0.4 s (): a request has failed, and the page has not repeated it";
}
