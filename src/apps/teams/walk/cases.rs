//! Tests single cases, each with its outcome, its time, its actions and its reason.

use super::{
    Direction::*,
    simulation::{Defect::*, STRIP, StripPlan},
};
use crate::apps::decide::simulation::{UNKNOWN, USUAL, cases};

cases! {
    a_list_that_never_shows_a_spinner_has_no_proved_end: USUAL, STRIP
        => "right, unconfirmed, in 4.3 s (SSSSSWS): nothing shows where it ends";
    a_chat_is_walked_upwards: USUAL, StripPlan { direction: Up, ..STRIP }
        => "right, unconfirmed, in 4.3 s (SSSSSWS): nothing shows where it ends";
    a_list_that_fits_ends_sooner: USUAL, StripPlan { length: 3, ..STRIP }
        => "right in 1.7 s (SW): the list leaves room on the screen";
    an_empty_one_has_to_stay_so: USUAL, StripPlan { length: 0, ..STRIP }
        => "right in 3.1 s (): it says that it is empty";
    a_list_that_was_left_elsewhere_is_rewound: USUAL, StripPlan { was_scrolled: true, direction: Up, ..STRIP }
        => "right, unconfirmed, in 4.1 s (SSSSSSWS): nothing shows where it ends";
    the_caller_can_stop_it: USUAL, StripPlan { wanted: Some(5), ..STRIP }
        => "right in 0.5 s (SS): we have enough";
    and_have_it_stay_there: USUAL, StripPlan { wanted: Some(5), stays: true, ..STRIP }
        => "right in 0.4 s (S): we have enough";
    more_may_come_only_for_the_wheel: USUAL, StripPlan { loads_for_wheel_only: true, ..STRIP }
        => "right, unconfirmed, in 4.6 s (SSWSSSWS): nothing shows where it ends";
    or_by_a_button: USUAL, StripPlan { has_button: true, ..STRIP }
        => "right in 4.4 s (SCSSSSWS): no more items come";
    a_button_that_brings_nothing_is_clicked_three_times: USUAL, StripPlan { has_button: true, defect: Some(Stops), ..STRIP }
        => "says [Teams did not load the rest] in 10.3 s (SCSWCCS): Teams did not load the rest";
    new_activity_is_fetched_from_the_beginning: USUAL, StripPlan { arrival: Some(1_000), ..STRIP }
        => "right, unconfirmed, in 4.5 s (SSSSSWS): nothing shows where it ends";
    or_seen_there: USUAL, StripPlan { length: 2, arrival: Some(600), ..STRIP }
        => "right in 1.9 s (SSW): the list leaves room on the screen";
    a_spinner_gets_long_and_leaves_a_doubt: USUAL, StripPlan { has_spinner: true, defect: Some(Stops), ..STRIP }
        => "says [Teams was still loading more] in 16.6 s (SSWS): Teams was still loading more";
    with_no_request_that_we_know_nothing_shows_the_end: UNKNOWN, STRIP
        => "right, unconfirmed, in 4.3 s (SSSSSWS): nothing shows where it ends";
    a_list_that_does_not_scroll_leaves_a_doubt: USUAL, StripPlan { defect: Some(CannotScroll), ..STRIP }
        => "says [it stopped scrolling] in 3.4 s (SW): it stopped scrolling";
    so_does_one_that_does_not_rewind: USUAL, StripPlan { defect: Some(CannotScroll), was_scrolled: true, ..STRIP }
        => "says [it could not be scrolled to its beginning] in 14.1 s (SWWSWSWW): it could not be scrolled to its beginning";
    and_an_item_that_we_cannot_read: USUAL, StripPlan { defect: Some(HasUnreadableItem), ..STRIP }
        => "says [some of its items could not be read] in 4.3 s (SSSSSWS): some of its items could not be read";
    a_blank_page_is_an_error: USUAL, StripPlan { defect: Some(Blank), ..STRIP }
        => "says [the list shows nothing that we can read, and does not say that it is empty] in 8.7 s (): it shows no item";
}
