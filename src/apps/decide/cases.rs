//! Tests the simplest state machines, and how any wait reacts to a request that fails or is never answered.

use std::time::Duration;

use super::{
    Appear, Click, Fill, Machine, Ms, Regions, Replies, Reply, Seen, Submit,
    simulation::{Script, cases, control},
    wait_limit,
};
use crate::{
    browser::{
        Mark,
        RequestKind::{List, Other, Thread},
    },
    page::{
        Snapshot,
        locators::{self, Locator},
        responses::Batch,
    },
};

type Found = Option<(u8, Ms)>;

fn appear() -> impl Machine<View = Found, Output = Option<u8>> {
    Appear::new("it", Regions::default(), |_: &Snapshot| None).after(Mark(0), &[List])
}

/// What has to stay for two seconds.
fn there() -> Script<Found> {
    Script::showing(Some((1, 2_000)))
}

fn refused(status: Option<u16>, change: fn(&mut Reply)) -> Script<Found> {
    let mut reply = Reply { status, ..Reply::default() };
    change(&mut reply);
    there().request(List, "/list", (0, 100), reply)
}

fn chatter() -> Script<Found> {
    (0..40).fold(there(), |script, at| script.answer(Other, (at * 500, at * 500 + 100), 200))
}

static LIST_AND_PANE: [&Locator; 2] = [&locators::LIST, &locators::PANE];

fn regions(locators: &'static [&'static Locator]) -> Regions {
    Regions { locators, has_bodies: false }
}

#[test]
fn a_look_is_used_again_only_for_regions_that_it_holds() {
    let (list, pane) = (regions(&LIST_AND_PANE[..1]), regions(&LIST_AND_PANE[1..]));
    let (both, page) = (regions(&LIST_AND_PANE), regions(&[]));
    assert!(list.include(list) && both.include(pane) && page.include(both) && page.include(page));
    assert!(!list.include(pane) && !list.include(both) && !both.include(page));
    assert!(!pane.include(Regions { has_bodies: true, ..pane }));
}

#[test]
fn a_control_that_stays_missing_is_looked_for_in_the_whole_page() {
    let mut click = Click::new(regions(&LIST_AND_PANE), |_| None);
    let reads_whole_page = [0, wait_limit::LATE_REQUEST, wait_limit::LATE_REQUEST + 1].map(|waited| {
        let seen = Seen {
            view: &None,
            replies: &Replies::default(),
            now: 9_000 + waited,
            time_limit: 30_000,
            has_acted: false,
        };
        assert!(click.decide(&seen).is_ok());
        click.regions().locators.is_empty()
    });
    assert_eq!(reads_whole_page, [false, false, true]);
}

cases! {
    a_control_is_clicked_once_it_is_there: Script::showing(None).then(900, control(1)), Click::new(Regions::default(), |_| None)
        => "Some(Mark(0)) in 0.9 s (C): the click has landed";
    one_that_never_comes_is_given_up: Script::showing(None), Click::new(Regions::default(), |_| None)
        => "None in 4.3 s (): the control is out of reach";
    typing_that_misses_is_tried_again: Script::showing(control(1)).missing(2), Fill::new(|_| None, "text")
        => "() in 0.1 s (TTT): the box holds the text";
    enter_follows_only_text_that_the_box_has_taken: Script::showing(control(1)).missing(1), Submit::new(|_| None, "text")
        => "Mark(0) in 0.2 s (TTETE): Enter was pressed in the box";
    a_page_without_a_box_has_changed: Script::showing(None), Fill::new(|_| None, "text")
        => "UiChanged [the page has no box to type … what has changed] in 4.3 s (): the page has no box to type in";
    what_appears_has_to_stay_as_it_is: there().then(500, Some((2, 2_000))), appear()
        => "Some(2) in 2.8 s (): it is there";
    what_does_not_is_given_up: Script::showing(None), appear()
        => "None in 4.3 s (): it has not come";
    the_count_begins_with_the_reply: there().answer(List, (0, 3_000), 200), appear()
        => "Some(1) in 5.3 s (): it is there";
    a_request_of_another_kind_is_not_waited_for: there().answer(Thread, (0, 3_000), 200), appear()
        => "Some(1) in 2.3 s (): it is there";
    an_unknown_one_is_where_ours_has_never_been_seen: there().answer(Other, (0, 3_000), 200), appear()
        => "Some(1) in 5.3 s (): it is there";
    and_not_once_it_has: there().answer(List, (0, 10), 200).answer(Other, (0, 3_000), 200), appear()
        => "Some(1) in 2.3 s (): it is there";
    unknown_requests_that_never_stop_delay_us_only_so_long: chatter(), appear()
        => "Some(1) in 12.0 s (): it is there";
    a_side_request_may_fail: there().answer(Other, (0, 100), 500), appear()
        => "Some(1) in 2.4 s (): it is there";
    its_429_is_ours_where_we_know_no_address: there().answer(Other, (0, 100), 429), appear()
        => "OperationFailed [Outlook is busy (HTTP 429)] in 1.2 s (): a request has failed, and the page has not repeated it";
    and_not_where_we_do: there().answer(Thread, (0, 10), 200).answer(Other, (0, 100), 429), appear()
        => "Some(1) in 2.4 s (): it is there";
    a_401_gets_time_for_a_new_token: refused(Some(401), |_| ()), appear()
        => "SessionInvalid [the sign-in has expired. Run `outlook auth`] in 15.5 s (): a request has failed, and the page has not repeated it";
    which_makes_it_good: refused(Some(401), |_| ()).answer(List, (3_000, 3_100), 200), appear()
        => "Some(1) in 5.4 s (): it is there";
    a_503_gets_time_for_a_retry: refused(Some(503), |_| ()), appear()
        => "OperationFailed [Outlook answered HTTP 503 (/list). Try again later] in 6.3 s (): a request has failed, and the page has not repeated it";
    unless_it_asks_us_to_wait: refused(Some(503), |reply| reply.retry_after = Some(Duration::from_secs(9))), appear()
        => "OperationFailed [Outlook is busy (HTTP 503)] in 0.1 s (): a request has failed, and the page has not repeated it";
    a_400_gets_none: refused(Some(400), |_| ()), appear()
        => "OperationFailed [Outlook answered HTTP 400 (/list). Try again later] in 1.2 s (): a request has failed, and the page has not repeated it";
    nor_does_a_failure_in_a_200: refused(Some(200), |reply| reply.batch = Batch { failure: Some("ErrorOdd".into()), ..Batch::default() }.into()), appear()
        => "OperationFailed [Outlook answered ErrorOdd (/list). Try again later] in 1.2 s (): a request has failed, and the page has not repeated it";
    a_network_failure_does: refused(None, |_| ()), appear()
        => "OperationFailed [Outlook could not be reached (/list). Try again later] in 6.3 s (): a request has failed, and the page has not repeated it";
    a_request_that_was_given_up_has_had_its_time: refused(None, |reply| reply.was_given_up = true), appear()
        => "OperationFailed Some(NoReaction) [Outlook did not answer (/list). Try again later] in 0.1 s (): a request has failed, and the page has not repeated it";
    a_shorter_limit_can_be_set: Script::showing(None::<(u8, Ms)>), Appear::new("it", Regions::default(), |_: &Snapshot| None).within(500)
        => "None in 0.6 s (): it has not come";
    a_side_request_s_failure_is_never_ours: Script::showing(None).answer(Other, (0, 100), 400), appear()
        => "None in 4.3 s (): it has not come";
}
