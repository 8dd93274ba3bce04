//! Tests single cases, each with its outcome, its time, its actions and its reason.

use super::{
    Depth::*,
    simulation::{Oddity::*, PANE, PanePlan},
};
use crate::apps::decide::simulation::{ONLY_REQUESTS, UNKNOWN, UNREADABLE, USUAL, cases};

cases! {
    a_thread_is_there_with_its_newest_message: USUAL, PANE
        => "right in 0.4 s (C): its attachments are known";
    its_row_vouches_for_a_pane_with_no_token: USUAL.drawing_in(900), PanePlan { has_token: false, ..PANE }
        => "right in 1.3 s (C): its attachments are known";
    so_does_the_address_of_a_link: USUAL, PanePlan { by_link: true, has_token: false, ..PANE }
        => "right in 0.4 s (): its attachments are known";
    without_a_readable_reply_the_row_s_time_tells: UNREADABLE, PANE
        => "right in 0.6 s (C): its attachments are known";
    a_link_needs_no_row: UNKNOWN, PanePlan { by_link: true, ..PANE }
        => "right in 3.1 s (): no more cards have come";
    a_body_is_waited_for: USUAL, PanePlan { body_delay: 700, ..PANE }
        => "right in 1.1 s (C): its attachments are known";
    protected_mail_has_none: USUAL, PanePlan { oddity: Some(NoBody), depth: Thread, ..PANE }
        => "right in 4.9 s (CCC): its attachments are known";
    a_cached_thread_waits_for_a_request: USUAL, PanePlan { cached: 3, ..PANE }
        => "right in 0.2 s (C): its attachments are known";
    unless_the_cache_is_expected: USUAL, PanePlan { cached: 3, expects_cache: true, ..PANE }
        => "right in 0.1 s (C): its attachments are known";
    a_cache_that_is_behind_its_row_waits_for_the_rest: USUAL, PanePlan { cached: 2, asks_again: true, expects_cache: true, ..PANE }
        => "right in 0.4 s (C): its attachments are known";
    a_cache_drawn_late_is_not_taken_for_the_reply: ONLY_REQUESTS.drawing_in(900), PanePlan { cached: 2, asks_again: true, is_row_behind: true, ..PANE }
        => "right in 1.1 s (C): its attachments are known";
    and_is_refused_if_that_never_comes: USUAL, PanePlan { cached: 2, ..PANE }
        => "says [not opened] in 2.8 s (C): the pane may lack the newest message";
    a_newer_message_that_is_never_drawn_is_missed_aloud: USUAL, PanePlan { cached: 2, asks_again: true, oddity: Some(NeverDrawn), ..PANE }
        => "says [lacks the newest] in 3.1 s (C): its attachments are known";
    our_own_prefetch_is_waited_for: USUAL, PanePlan { cached: 2, prefetch: Some("ours"), is_row_behind: true, ..PANE }
        => "right in 0.4 s (C): its attachments are known";
    another_thread_s_failure_is_not_ours: USUAL.failing(500, false), PanePlan { prefetch: Some("another"), ..PANE }
        => "right in 0.4 s (C): its attachments are known";
    each_folded_message_is_clicked: USUAL, PanePlan { depth: Thread, ..PANE }
        => "right in 0.5 s (CCC): its attachments are known";
    the_newest_alone_is_unfolded_for_itself: USUAL, PanePlan { oddity: Some(NewestFolded), ..PANE }
        => "right in 0.5 s (CCC): its attachments are known";
    a_roll_up_is_left_alone_for_the_newest: USUAL, PanePlan { oddity: Some(RolledUp), ..PANE }
        => "right in 0.4 s (C): its attachments are known";
    and_opened_for_the_thread: USUAL, PanePlan { oddity: Some(RolledUp), depth: Thread, ..PANE }
        => "right in 0.9 s (CCCC): its attachments are known";
    a_fold_that_does_not_open_is_given_up: USUAL, PanePlan { oddity: Some(CannotUnfold), depth: Thread, ..PANE }
        => "says [still folded] in 9.4 s (CCC): its attachments are known";
    the_reply_s_list_of_files_spares_the_wait_for_cards: USUAL, PanePlan { card_delay: Some(5_000), ..PANE }
        => "right in 0.4 s (C): its attachments are known";
    unless_the_cards_are_wanted: USUAL, PanePlan { card_delay: Some(5_000), depth: Cards, messages: 1, ..PANE }
        => "right in 5.4 s (C): its attachments are known";
    they_get_longest_then: USUAL, PanePlan { card_delay: Some(60_000), depth: Cards, messages: 1, ..PANE }
        => "right in 15.8 s (C): no more cards have come";
    without_that_list_a_card_has_to_settle: UNREADABLE, PanePlan { card_delay: Some(1_500), ..PANE }
        => "right in 2.1 s (C): its attachments are known";
    a_row_that_tells_of_files_makes_us_wait_for_them: UNREADABLE, PanePlan { card_delay: Some(60_000), ..PANE }
        => "right in 6.7 s (C): no more cards have come";
    so_does_a_card_on_another_message: UNREADABLE, PanePlan { card_delay: Some(0), depth: Thread, row_tells_of_files: false, ..PANE }
        => "right in 6.9 s (CCC): no more cards have come";
    with_no_word_of_files_the_wait_is_short: UNREADABLE, PanePlan { row_tells_of_files: false, ..PANE }
        => "right in 3.1 s (C): no more cards have come";
    the_server_can_deny_the_thread: USUAL, PanePlan { oddity: Some(NoSuchThread), ..PANE }
        => "says [Outlook has no conversation with the id \"ours\"] in 0.4 s (C): the server has no such thread";
    or_its_address: UNREADABLE.failing(404, false), PanePlan { by_link: true, ..PANE }
        => "says [Outlook has no conversation with the id \"ours\"] in 0.4 s (): the server has no such thread";
    a_404_that_may_be_another_s_denies_nothing: UNREADABLE.failing(404, false), PANE
        => "says [Outlook answered HTTP 404 ()] in 1.4 s (C): a request has failed, and the page has not repeated it";
    a_pane_that_keeps_the_old_thread_is_given_up: USUAL, PanePlan { oddity: Some(NeverDrawn), ..PANE }
        => "says [not opened] in 4.6 s (C): the pane does not show this thread";
    behind_a_link_that_is_a_changed_page: USUAL, PanePlan { oddity: Some(NeverDrawn), by_link: true, ..PANE }
        => "says [Outlook has this conversation, but the page shows no reading pane that we can read] in 4.6 s (): the pane does not show this thread";
    a_row_out_of_reach_is_given_up: USUAL.missing(99), PANE
        => "says [not opened] in 0.7 s (CCCCCCCCCCCC): its row is out of reach";
}
