//! Tests single cases, each with its outcome, its time, its actions and its reason.

use super::simulation::{Hidden::*, WEEK, WeekPlan};
use crate::apps::decide::simulation::{UNKNOWN, UNREADABLE, USUAL, cases};

cases! {
    a_week_is_there_with_the_events_that_were_sent: USUAL, WEEK
        => "right in 0.4 s (): the events are those that the server has sent";
    the_old_week_s_tiles_are_not_taken: USUAL.drawing_in(900), WEEK
        => "right in 1.3 s (): the events are those that the server has sent";
    the_count_may_come_later: USUAL, WeekPlan { count_delay: Some(400), ..WEEK }
        => "right in 0.8 s (): the events are those that the server has sent";
    or_never: USUAL, WeekPlan { count_delay: None, ..WEEK }
        => "right in 0.4 s (): the events are those that the server has sent";
    an_empty_week_is_proven_by_its_reply: USUAL, WeekPlan { calendars: &[0], ..WEEK }
        => "right in 3.6 s (): the events are those that the server has sent";
    each_ticked_calendar_is_waited_for: USUAL, WeekPlan { calendars: &[2, 1], between_calendars: 2_000, ..WEEK }
        => "right in 2.8 s (): the events are those that the server has sent";
    without_ticks_another_may_follow: USUAL, WeekPlan { shows_ticks: false, ..WEEK }
        => "right, unconfirmed, in 3.6 s (): the events are those that the server has sent";
    unless_we_know_how_many_replies_a_week_takes: USUAL, WeekPlan { shows_ticks: false, knows_replies: true, ..WEEK }
        => "right, unconfirmed, in 0.4 s (): the events are those that the server has sent";
    an_empty_week_without_ticks_waits_longest: USUAL, WeekPlan { calendars: &[0], shows_ticks: false, knows_replies: true, ..WEEK }
        => "right, unconfirmed, in 6.6 s (): the events are those that the server has sent";
    a_calendar_that_is_never_fetched_is_missed_aloud: USUAL, WeekPlan { calendars: &[2, 1], forgets_a_calendar: true, ..WEEK }
        => "says [lacks a calendar] in 6.6 s (): the events are those that the server has sent";
    a_cached_week_waits_for_a_request: USUAL, WeekPlan { is_cached: true, ..WEEK }
        => "right in 1.1 s (): the events are from the cache, and no request has left";
    unless_the_cache_is_expected: USUAL, WeekPlan { is_cached: true, expects_cache: true, ..WEEK }
        => "right in 0.0 s (): the events are from the cache, as expected";
    an_empty_one_waits_even_then: USUAL, WeekPlan { calendars: &[0], is_cached: true, expects_cache: true, ..WEEK }
        => "right in 1.1 s (): the events are from the cache, and no request has left";
    a_new_count_vouches_for_a_cached_week: UNREADABLE, WeekPlan { is_cached: true, ..WEEK }
        => "right, unconfirmed, in 1.1 s (): the events are from the cache, and no request has left";
    and_for_tiles_drawn_after_an_unreadable_reply: UNREADABLE, WEEK
        => "right, unconfirmed, in 0.6 s (): the events were drawn after the reply, and fit the page's count";
    after_two_replies_a_drawing_proves_less: UNREADABLE, WeekPlan { calendars: &[2, 1], ..WEEK }
        => "right, unconfirmed, in 3.8 s (): the events are of this week, though they may not be all";
    an_unchanged_count_vouches_for_less: UNREADABLE, WeekPlan { old_events: 3, ..WEEK }
        => "right, unconfirmed, in 3.1 s (): the events are of this week, though they may not be all";
    and_least_for_an_empty_week: UNREADABLE, WeekPlan { calendars: &[0], old_events: 0, ..WEEK }
        => "right, unconfirmed, in 4.6 s (): the count is none, as the last week's was";
    with_no_count_and_no_reply_a_week_is_taken_as_it_stands: UNREADABLE, WeekPlan { count_delay: None, ..WEEK }
        => "right, unconfirmed, in 3.1 s (): the events are of this week, though they may not be all";
    and_a_blank_one_is_an_error: UNREADABLE, WeekPlan { calendars: &[0], count_delay: None, ..WEEK }
        => "says [the calendar shows neither this week's events nor that there are none] in 10.7 s (): the week is blank, and nothing says that it is empty";
    a_spinner_is_sat_out: USUAL.drawing_in(12_000), WeekPlan { has_spinner: true, ..WEEK }
        => "right in 12.4 s (): the events are those that the server has sent";
    a_refused_request_that_we_do_not_know_may_be_a_calendar_s: UNKNOWN.failing(500, true), WEEK
        => "says [lacks a calendar] in 12.0 s (): the events were drawn after the reply, and fit the page's count";
    hours_off_screen_are_scrolled_to: USUAL, WeekPlan { hidden: Some(LateHour), ..WEEK }
        => "right in 3.4 s (S): the events are of this week, though they may not be all";
    the_reply_tells_of_them_without_a_count: USUAL, WeekPlan { hidden: Some(LateHour), count_delay: None, ..WEEK }
        => "right in 3.4 s (S): the events are of this week, though they may not be all";
    a_pop_up_is_opened_and_closed: USUAL, WeekPlan { hidden: Some(InPopup), ..WEEK }
        => "right in 0.5 s (CX): the events are those that the server has sent";
    the_count_allows_for_it: UNREADABLE, WeekPlan { hidden: Some(InPopup), ..WEEK }
        => "right, unconfirmed, in 0.6 s (CX): the events were drawn after the reply, and fit the page's count";
    a_button_may_make_room_instead: USUAL, WeekPlan { hidden: Some(InRow), ..WEEK }
        => "right in 0.5 s (C): the events are those that the server has sent";
    a_button_that_does_nothing_leaves_the_week_short: UNREADABLE, WeekPlan { hidden: Some(BehindDeadButton), count_delay: None, ..WEEK }
        => "says [short by 1] in 6.8 s (CX): the events are of this week, though they may not be all";
    so_does_a_tile_that_we_cannot_read: USUAL, WeekPlan { hidden: Some(Unreadable), ..WEEK }
        => "says [short by 1] in 3.1 s (): the events are of this week, though they may not be all";
    an_event_is_clicked: USUAL, WeekPlan { clicks_last: true, ..WEEK }
        => "right in 0.0 s (C): the event has been clicked";
    in_its_pop_up_too: USUAL, WeekPlan { clicks_last: true, hidden: Some(InPopup), ..WEEK }
        => "right in 0.1 s (CC): the event has been clicked";
    an_event_out_of_reach_is_given_up: USUAL.missing(99), WeekPlan { clicks_last: true, ..WEEK }
        => "says [not clicked] in 0.7 s (CCCCCCCCCCCC): the event is out of reach";
}
