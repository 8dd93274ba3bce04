//! Tests single cases, each with its outcome, its time, its actions and its reason.

use std::time::Duration;

use super::{Landmark, StartUp, StartView, simulation::machine};
use crate::{
    apps::decide::{
        Reply,
        simulation::{Script, cases, control},
    },
    browser::RequestKind::{Document, Other, Refused, StartUp as FirstData},
    page::obstacles::Gate,
};

fn blank() -> StartView {
    StartView { place: "outlook.example/mail".into(), is_on_app_host: true, ..StartView::default() }
}

fn app() -> StartView {
    StartView { landmark: Landmark::Present, ..blank() }
}

fn splash() -> Script<StartView> {
    Script::showing(StartView { shows_splash: true, ..blank() })
}

fn gate(gate: Gate) -> Script<StartView> {
    Script::showing(StartView { gate: Some(gate), ..blank() })
}

fn refusal(status: Option<u16>, exception: &str, retry_after: Option<u64>) -> Script<StartView> {
    let (exception, retry_after) = (Some(exception.into()), retry_after.map(Duration::from_secs));
    splash().request(FirstData, "/a", (0, 100), Reply { status, exception, retry_after, ..Reply::default() })
}

fn looping(kind: crate::browser::RequestKind, times: u64, status: u16) -> Script<StartView> {
    (0..times).fold(splash(), |script, at| script.answer(kind, (at * 100, at * 100 + 50), status)).then(5_000, app())
}

fn ours() -> StartUp<'static> {
    StartUp { may_have_stored_copy: false, ..machine() }
}

fn attended() -> StartUp<'static> {
    StartUp { is_attended: true, ..ours() }
}

cases! {
    the_app_ends_it: splash().then(200, app()), ours()
        => "() in 0.2 s (F): the app shows";
    a_weak_landmark_has_to_last: Script::showing(StartView { landmark: Landmark::After(1_000), ..blank() }), ours()
        => "() in 1.0 s (F): the app shows";
    and_the_splash_has_to_go: Script::showing(StartView { landmark: Landmark::After(0), shows_splash: true, ..blank() }).then(900, app()), ours()
        => "() in 0.9 s (F): the app shows";
    a_stored_copy_waits_for_the_server: Script::showing(app()).answer(FirstData, (500, 900), 200), machine()
        => "() in 0.9 s (F): the app shows. Loading, step 1";
    but_not_for_ever: Script::showing(app()), machine()
        => "() in 4.3 s (F): the app shows";
    an_open_start_up_request_is_waited_for: Script::showing(app()).answer(FirstData, (0, 900), 200), ours()
        => "() in 0.9 s (F): the app shows. Loading, step 1";
    a_bar_that_says_expired_overrules_the_app: Script::showing(StartView { shows_expiry: true, ..app() }), ours()
        => "SessionInvalid [the sign-in has expired. Run `outlook auth`] in 2.0 s (F): the page says that the sign-in has expired";
    a_prompt_that_stays_is_an_ended_sign_in: gate(Gate::Prompt), ours()
        => "SessionInvalid [the sign-in has ended, and outlook.example/mail asks … Run `outlook auth`] in 2.0 s (F): the page asks for a sign-in";
    or_a_first_one: gate(Gate::Prompt), StartUp { has_signed_in: false, ..ours() }
        => "AuthRequired [you are not signed in: outlook.example/mail asks … Run `outlook auth`] in 2.0 s (F): the page asks for a sign-in";
    each_page_on_the_way_gets_its_own_time: gate(Gate::Prompt).answer(Document, (1_500, 3_000), 200), ours()
        => "SessionInvalid [the sign-in has ended, and outlook.example/mail asks … Run `outlook auth`] in 5.3 s (F): the page asks for a sign-in. Loading, step 1";
    a_person_may_take_their_time: gate(Gate::Prompt).then(20_000, app()), attended()
        => "() in 20.0 s (F): the app shows";
    another_site_gets_longer: Script::showing(StartView { is_on_app_host: false, ..blank() }), ours()
        => "SessionInvalid [the sign-in has ended, and outlook.example/mail asks … browser: set OUTLOOK_HEADED=1] in 8.3 s (F): the browser is on another site";
    a_policy_ends_it_at_once: gate(Gate::Policy("53000".into())), ours()
        => "BlockedByPolicy Some(NeedsWindow) [Conditional Access refused (AADSTS53000): the device is … OUTLOOK_HEADED=1 may help] in 0.0 s (): the page shows a refusal or a failure";
    a_policy_may_be_about_the_browser: gate(Gate::Policy("50005".into())), ours()
        => "BlockedByPolicy Some(NeedsWindow) [Conditional Access refused (AADSTS50005): this browser or … OUTLOOK_HEADED=1 may help] in 0.0 s (): the page shows a refusal or a failure";
    a_push_to_a_phone_is_an_ended_sign_in: splash().request(Refused, "/SAS/BeginAuth", (0, 1), Reply::default()), ours()
        => "SessionInvalid [the sign-in has ended, and outlook.example/mail asks … Run `outlook auth`] in 0.0 s (): its requests show that it cannot start";
    unless_a_person_is_there: splash().request(Refused, "/SAS/BeginAuth", (0, 1), Reply::default()).then(900, app()), attended()
        => "() in 0.9 s (F): the app shows";
    a_mailbox_without_a_language_is_not_given_one: splash().request(Refused, "/owa/lang.owa", (0, 1), Reply::default()), ours()
        => "OperationFailed [this mailbox has no language or time … an ordinary browser] in 0.0 s (): its requests show that it cannot start";
    the_failure_page_names_its_fault: gate(Gate::StartUpFailure("configuration".into())), ours()
        => "OperationFailed [this account has no licence for Outlook … your administrator (configuration)] in 0.0 s (): the page shows a refusal or a failure";
    which_may_be_the_sign_in: gate(Gate::StartUpFailure("auth".into())), ours()
        => "SessionInvalid [the sign-in has ended, and outlook.example/mail asks … Run `outlook auth`] in 0.0 s (): the page shows a refusal or a failure";
    or_else_the_header_does: gate(Gate::StartUpFailure("x".into())).answer(FirstData, (0, 0), 401), ours()
        => "SessionInvalid [the sign-in has ended, and outlook.example/mail asks … Run `outlook auth`] in 0.0 s (): the page shows a refusal or a failure. Loading, step 1";
    an_unknown_fault_says_so: gate(Gate::StartUpFailure("x".into())), ours()
        => "OperationFailed Some(NoReaction) [Outlook did not start. Try again later, … ordinary browser (x)] in 0.0 s (): the page shows a refusal or a failure";
    the_browser_s_error_page_has_to_last: gate(Gate::LoadFailure("ERR_NAME_NOT_RESOLVED".into())), ours()
        => "OperationFailed [cannot load 127.0.0.1/mail/ (ERR_NAME_NOT_RESOLVED). Check the network, … TEAMS_BASE_URL or COPILOT_BASE_URL] in 0.6 s (F): the page shows a refusal or a failure";
    after_a_401_it_is_an_ended_sign_in: gate(Gate::LoadFailure("ERR".into())).answer(Document, (0, 10), 401), ours()
        => "SessionInvalid [the sign-in has ended, and outlook.example/mail asks … Run `outlook auth`] in 0.6 s (F): the page shows a refusal or a failure. Loading, step 1";
    a_407_is_the_proxy_s: Script::showing(blank()).answer(Document, (0, 10), 407), ours()
        => "OperationFailed Some(NeedsWindow) [the proxy did not let us through … OUTLOOK_HEADED=1 keeps one] in 0.0 s (): the page has loaded, and the app does not show. Loading, step 1";
    a_404_is_a_wrong_address: Script::showing(blank()).answer(Document, (0, 10), 404), ours()
        => "OperationFailed Some(NoSuchPage) [outlook.example/mail answered HTTP 404. Check the address] in 2.3 s (F): the page has loaded, and the app does not show. Loading, step 1";
    a_final_fault_ends_it_at_once: refusal(Some(500), "UserHasNoMailboxException", None), ours()
        => "OperationFailed [this account has no mailbox on this … its address (UserHasNoMailboxException)] in 0.1 s (): its requests show that it cannot start";
    so_does_a_request_to_wait: refusal(Some(503), "", Some(9)), ours()
        => "OperationFailed [Outlook is busy (HTTP 503)] in 0.1 s (): its requests show that it cannot start";
    or_a_429: refusal(Some(429), "", None), ours()
        => "OperationFailed [Outlook is busy (HTTP 429)] in 0.1 s (): its requests show that it cannot start";
    a_mailbox_on_the_move_is_left_to_the_page: refusal(Some(503), "MailboxInTransit", Some(9)), ours()
        => "OperationFailed [the mailbox is being moved, or is … few minutes (MailboxInTransit)] in 14.5 s (F): the page says that it is loading. Loading, step 1";
    a_401_gets_time_for_a_new_token: refusal(Some(401), "", None), ours()
        => "SessionInvalid [the sign-in has ended, and outlook.example/mail asks … Run `outlook auth`] in 15.5 s (F): the page says that it is loading. Loading, step 1";
    a_bare_status_is_named: refusal(Some(500), "", None), ours()
        => "OperationFailed Some(NoReaction) [Outlook did not start. Try again later, … browser (HTTP 500)] in 14.5 s (F): the page says that it is loading. Loading, step 1";
    so_is_an_unknown_exception: refusal(Some(500), "A.B.OddException", None), ours()
        => "OperationFailed Some(NoReaction) [Outlook did not start. Try again later, … ordinary browser (OddException)] in 14.5 s (F): the page says that it is loading. Loading, step 1";
    no_answer_is_the_network_s_fault: refusal(None, "", None), ours()
        => "OperationFailed [Outlook could not fetch its own code … and the proxy] in 14.5 s (F): the page says that it is loading. Loading, step 1";
    ten_start_ups_are_no_loop: looping(FirstData, 10, 200), ours()
        => "() in 5.0 s (F): the app shows. Loading, step 10";
    eleven_are: looping(FirstData, 11, 200), ours()
        => "OperationFailed [Outlook starts again and again, so we … an ordinary browser] in 1.0 s (F): its requests show that it cannot start. Loading, step 10";
    a_loop_of_refusals_gives_their_error: looping(FirstData, 11, 401), ours()
        => "SessionInvalid [the sign-in has ended, and outlook.example/mail asks … Run `outlook auth`] in 1.0 s (): its requests show that it cannot start. Loading, step 10";
    thirty_pages_are_no_loop: looping(Document, 30, 200), ours()
        => "() in 5.0 s (F): the app shows. Loading, step 30";
    one_more_is: looping(Document, 31, 200), ours()
        => "OperationFailed [Outlook starts again and again, so we … an ordinary browser] in 3.0 s (): its requests show that it cannot start. Loading, step 30";
    a_person_may_go_round_in_circles: looping(Document, 31, 200), attended()
        => "() in 5.0 s (F): the app shows. Loading, step 31";
    even_of_refusals: looping(FirstData, 11, 401).answer(FirstData, (3_000, 3_100), 200), attended()
        => "() in 5.0 s (F): the app shows. Loading, step 12";
    a_page_that_shows_nothing_has_changed: Script::showing(blank()), ours()
        => "UiChanged [the page loaded, but it lacks the … what has changed] in 8.3 s (F): the page has loaded, and the app does not show";
    it_may_be_waiting_for_its_code: Script::showing(blank()).answer(Other, (0, 6_000), 200), ours()
        => "UiChanged [the page loaded, but it lacks the … what has changed] in 14.3 s (F): the page has loaded, and the app does not show";
    a_splash_is_waited_for_until_the_time_out: splash(), ours()
        => "OperationFailed [timed out] in 30.2 s (F): the page says that it is loading";
    a_dialog_in_the_way_is_dismissed: Script::showing(StartView { dismissal: control(1), ..blank() }).then(1_200, app()), ours()
        => "() in 1.2 s (FCC): the app shows";
    but_never_on_another_site: Script::showing(StartView { dismissal: control(1), is_on_app_host: false, ..blank() }).then(1_500, app()), ours()
        => "() in 1.5 s (F): the app shows";
    a_bare_503_is_a_mailbox_that_is_unavailable: refusal(Some(503), "", None), ours()
        => "OperationFailed [the mailbox is being moved, or is … a few minutes] in 14.5 s (F): the page says that it is loading. Loading, step 1";
    a_page_that_never_comes_is_named_in_the_time_out: splash().answer(Document, (0, 99_000), 200), ours()
        => "OperationFailed [timed out] in 30.1 s (): the page or its first data has not come";
    a_redrawn_dialog_is_no_change: Script::showing(StartView { dismissal: control(1), ..blank() }).then(800, StartView { dismissal: control(2), ..blank() }).then(1_400, app()), ours()
        => "() in 1.4 s (FCCCCC): the app shows";
}
