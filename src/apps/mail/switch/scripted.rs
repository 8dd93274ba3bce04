//! Tests single cases on fixed sequences of pages, which the simulation does not produce.

use std::fmt;

use super::{Change, Departure, Destination, Proof, Switch, Switched};
use crate::{
    apps::{
        decide::simulation::{Script, batch, cases, control, kept},
        mail::view::MailView,
    },
    browser::{
        Mark,
        RequestKind::{List, Other, Search, StartUp},
    },
    model::Folder,
    page::{
        dates::Clock,
        mail::{InboxTab, ShownRow, TreeFolder},
        responses::{MailRecord, Parameters, Records, SentId},
    },
};

impl fmt::Debug for Switched {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows: String = self.view.list.rows.iter().map(ShownRow::key).collect();
        let folder = self.parameters.as_ref().and_then(|parameters| parameters.folder.as_deref()).unwrap_or("?");
        write!(f, "<{rows}> of {folder} by {:?}", self.proof)
    }
}

/// A row for each letter, with the new folder and tab selected.
fn rows(ids: &str) -> MailView {
    let mut view = MailView { search_box: control(0), ..MailView::default() };
    view.list.rows =
        ids.chars().map(|id| ShownRow { id: id.into(), identity: id.into(), ..ShownRow::default() }).collect();
    view.list.says_empty = ids.is_empty();
    let tab = |value: &str| InboxTab { value: value.into(), is_selected: value == "new", show: control(0) };
    view.list.tabs = ["old", "new"].map(tab).into();
    let folder = Folder { name: "new".into(), path: "new".into(), total: None, unread: None };
    view.tree.folders = vec![TreeFolder { folder, is_selected: true, is_own: true, level: 2, open: control(0) }];
    view
}

fn with(ids: &str, change: fn(&mut MailView)) -> MailView {
    let mut view = rows(ids);
    change(&mut view);
    view
}

fn busy(ids: &str) -> MailView {
    with(ids, |view| view.list.is_busy = true)
}

fn old() -> Script<MailView> {
    showing("abcdef")
}

fn showing(ids: &str) -> Script<MailView> {
    let record = MailRecord { serial: 1, is_conversation: true, ..MailRecord::default() };
    let keep = |records: &mut Records| {
        ('a'..='z').for_each(|id| records.keep_row(&SentId::new(&id.to_string()), record.clone()))
    };
    Script::showing(rows(ids)).knowing(keep)
}

fn folder(name: &str) -> Parameters {
    Parameters { folder: Some(name.into()), ..Parameters::default() }
}

fn query(words: &str) -> Parameters {
    Parameters { query: Some(words.into()), ..Parameters::default() }
}

fn from() -> Departure<'static> {
    Departure {
        mailbox: None,
        clock: kept(Clock::utc()),
        opened: kept(Default::default()),
        load_mark: Mark(0),
        old_proof: Proof::Reply,
        folder_id: None,
        earlier_page: None,
        old_top: &[],
        old_parameters: Some(kept(folder("old"))),
        expects_cache: false,
        is_newly_loaded: true,
    }
}

fn to_folder() -> Switch<'static> {
    Switch::new(Change::Folder, Destination::Folder("new"), from())
}

fn after_load() -> Switch<'static> {
    Switch::new(
        Change::Folder,
        Destination::Folder("new"),
        Departure { old_parameters: None, folder_id: Some("new"), ..from() },
    )
}

fn to_same() -> Switch<'static> {
    Switch::new(
        Change::SameFolder,
        Destination::Folder("new"),
        Departure { old_parameters: Some(kept(folder("new"))), ..from() },
    )
}

fn to_tab(value: &'static str) -> Switch<'static> {
    Switch::new(Change::Tab, Destination::Tab(value), from())
}

fn search() -> Switch<'static> {
    Switch::new(Change::Search, Destination::Results("plan b"), from())
}

fn load() -> Switch<'static> {
    Switch::new(Change::Load, Destination::Loaded(Mark(0)), from())
}

fn flagged(script: Script<MailView>, is_flagged: bool) -> Script<MailView> {
    let record = MailRecord { serial: 1, is_conversation: true, is_flagged: Some(is_flagged), ..MailRecord::default() };
    script.knowing(|records| records.keep_row(&SentId::new("a"), record)).sent(List, folder("new"), NOW, batch("a"))
}

const NOW: (u64, u64) = (100, 200);

cases! {
    new_rows_count_only_once_the_folder_is_selected: old().then(100, with("uvw", |view| view.tree.folders[0].is_selected = false)), to_folder()
        => "UiChanged [the list did not change to the … what has changed] in 4.3 s (C): the folder or tab is not the selected one";
    and_the_search_has_been_left: old().then(100, with("uvw", |view| view.list.shows_results = true)), to_folder()
        => "UiChanged [the list did not change to the … what has changed] in 4.3 s (C): the folder or tab is not the selected one";
    or_the_tab_is: old().then(100, rows("uvw")), to_tab("old")
        => "UiChanged [the list did not change to the … what has changed] in 4.3 s (C): the folder or tab is not the selected one";
    a_new_page_that_ignores_a_tab_has_changed: old(), to_tab("new")
        => "UiChanged [the list did not change to the … what has changed] in 8.3 s (C): the list still shows the old rows";
    so_has_one_that_ignores_a_search: old(), search()
        => "UiChanged [the list did not change to the … what has changed] in 8.4 s (TE): the list still shows the old rows";
    a_search_for_the_first_letters_is_not_ours: old().sent(Search, query("plan"), NOW, batch("xy")).then(300, rows("uvw")), search()
        => "<uvw> of ? by NewRows in 0.8 s (TE): the rows are new, and no request has left";
    one_that_outlook_has_reworded_is: old().sent(Search, query("(plan AND b)"), NOW, batch("uvw")).then(300, rows("uvw")), search()
        => "<uvw> of ? by Reply in 0.3 s (TE): the rows are those that the server has sent";
    a_folder_that_is_searched_with_a_list_s_request_is_too: old().sent(List, Parameters { query: Some("x".into()), ..folder("old") }, NOW, batch("uvw")).then(300, rows("uvw")), search()
        => "<uvw> of old by Reply in 0.3 s (TE): the rows are those that the server has sent";
    a_late_search_is_not_a_folder_s: old().sent(List, query("plan"), NOW, batch("xy")).then(300, rows("uvw")), to_folder()
        => "<uvw> of ? by NewRows in 0.8 s (C): the rows are new, and no request has left";
    nor_is_the_old_folder_s_request: old().sent(List, folder("old"), NOW, batch("xy")).then(300, rows("uvw")), to_folder()
        => "<uvw> of ? by NewRows in 0.8 s (C): the rows are new, and no request has left";
    an_old_list_that_fills_up_is_not_the_new_one: showing("a").then(100, rows("abcdef")).sent(List, folder("new"), (100, 1_100), batch("uvw")).then(1_200, rows("uvw")), after_load()
        => "<uvw> of new by Reply in 1.2 s (C): the rows are those that the server has sent";
    not_even_where_the_request_leaves_late: showing("a").then(100, rows("abcdef")).sent(List, folder("new"), (3_000, 3_100), batch("uvw")).then(3_200, rows("uvw")), after_load()
        => "<uvw> of new by Reply in 3.2 s (C): the rows are those that the server has sent";
    nor_where_both_begin_with_one_thread: showing("a").sent(List, folder("new"), NOW, batch("avw")).then(900, rows("abcdef")).then(1_200, rows("avw")), after_load()
        => "<avw> of new by Reply in 1.4 s (C): the server has sent the same rows as the old view had";
    a_cached_folder_may_begin_with_that_thread_too: showing("a").sent(List, folder("new"), (0, 0), batch("avw")).then(100, rows("avw")), after_load()
        => "<avw> of new by EarlierReply in 2.8 s (C): the rows have hardly changed, and no reply can be read";
    the_reply_that_fits_the_rows_names_the_view: old().sent(List, folder("new"), NOW, batch("uvw")).sent(List, folder("later"), NOW, batch("xy")).then(300, rows("uvw")), to_folder()
        => "<uvw> of new by Reply in 0.3 s (C): the rows are those that the server has sent";
    a_row_that_was_pushed_is_in_no_reply: old().sent(List, folder("new"), NOW, batch("vw")).then(300, rows("uvw")), to_folder()
        => "<uvw> of new by Reply in 3.0 s (C): the rows are among those sent, in another order or state";
    unchanged_rows_with_one_that_has_gone_are_old: old().sent(List, folder("new"), NOW, batch("bcdef")), to_same()
        => "UiChanged [the list did not change to the … what has changed] in 8.5 s (C): the list does not show what the server has sent";
    ids_may_be_spelt_in_a_way_that_we_do_not_know: old().sent(List, folder("new"), NOW, batch("xyz")).then(300, rows("uvw")), to_folder()
        => "<uvw> of new by Nothing in 3.0 s (C): the rows have changed, but not all are in the reply";
    but_the_old_rows_with_new_mail_are_no_such_case: old().sent(List, folder("new"), NOW, batch("xyz")).then(300, rows("uabcde")), to_folder()
        => "UiChanged [the list did not change to the … what has changed] in 8.6 s (C): the list does not show what the server has sent";
    nor_is_an_empty_list: old().sent(List, folder("new"), NOW, batch("xyz")).then(300, rows("")), to_folder()
        => "UiChanged [the list did not change to the … what has changed] in 8.6 s (C): the list does not show what the server has sent";
    a_search_picks_its_own_order: old().sent(Search, query("plan b"), NOW, batch("xuvw")).then(300, rows("wuv")), search()
        => "<wuv> of ? by Reply in 0.5 s (TE): the rows are among those sent, in another order or state";
    a_folder_does_not: old().sent(List, folder("new"), NOW, batch("xuvw")).then(300, rows("wuv")), to_folder()
        => "<wuv> of new by Reply in 3.0 s (C): the rows are among those sent, in another order or state";
    a_nameless_reply_may_be_the_old_view_s_new_mail: old().sent(List, Parameters::default(), NOW, batch("uabcde")).then(300, rows("uabcde")), to_folder()
        => "<uabcde> of ? by Nothing in 3.0 s (C): the rows are those of a reply, which may be the old view's";
    the_more_so_under_a_spinner: old().sent(List, Parameters::default(), NOW, batch("uabcde")).then(300, busy("uabcde")), to_folder()
        => "<uabcde> of ? by Nothing in 4.5 s (C): the rows are those of a reply, which may be the old view's";
    or_its_emptiness: Script::showing(rows("")).sent(List, Parameters::default(), NOW, batch("")), to_folder()
        => "<> of ? by Nothing in 2.9 s (C): the rows are those of a reply, which may be the old view's";
    a_spinner_that_stays_over_new_rows_is_sat_out: old().then(300, busy("uvw")), to_folder()
        => "<uvw> of ? by NewRows in 4.5 s (C): the list says that it is loading";
    old_rows_under_one_are_never_taken: old().then(300, busy("abcdef")), to_folder()
        => "OperationFailed [timed out] in 30.4 s (C): the list still shows the old rows";
    two_empty_lists_need_no_reply: Script::showing(rows("")), to_folder()
        => "<> of ? by Nothing in 2.8 s (C): the rows have hardly changed, and no reply can be read";
    unless_a_request_has_failed: Script::showing(rows("")).answer(Other, NOW, 500), to_folder()
        => "UiChanged [the list did not change to the … what has changed] in 8.5 s (C): the list still shows the old rows";
    which_does_not_speak_against_new_rows: old().answer(Other, NOW, 500).then(300, rows("uvw")), to_folder()
        => "<uvw> of ? by NewRows in 0.8 s (C): the rows are new, and no request has left";
    an_unknown_request_is_waited_for: old().answer(Other, (100, 3_000), 200).then(200, rows("uvw")), to_folder()
        => "<uvw> of ? by NewRows in 5.7 s (C): the rows are new, but were drawn before the reply";
    unless_the_cache_is_expected: old().answer(Other, (100, 3_000), 200).then(200, rows("uvw")), Switch::new(Change::Folder, Destination::Folder("new"), Departure { expects_cache: true, ..from() })
        => "<uvw> of ? by NewRows in 0.2 s (C): the rows are from the cache, as expected";
    a_known_one_is_even_then: old().sent(List, folder("new"), (100, 3_000), batch("uvw")).then(200, rows("uvw")), Switch::new(Change::Folder, Destination::Folder("new"), Departure { expects_cache: true, ..from() })
        => "<uvw> of new by Reply in 3.0 s (C): the rows are those that the server has sent";
    the_first_rows_may_come_with_start_up: old().sent(StartUp, folder("new"), (0, 0), batch("abcdef")), load()
        => "<abcdef> of new by Reply in 0.0 s (): the rows are those that the server has sent";
    without_any_request_a_load_gets_longer: old(), load()
        => "<abcdef> of ? by NewRows in 1.1 s (): the rows are new, and no request has left";
    three_new_rows_may_be_pushed_mail: Script::showing(rows("abcd")).then(100, rows("uvwa")), to_folder()
        => "<uvwa> of ? by Nothing in 2.8 s (C): the rows have hardly changed, and no reply can be read";
    four_are_another_view: Script::showing(rows("abcde")).then(100, rows("uvwxa")), to_folder()
        => "<uvwxa> of ? by NewRows in 0.6 s (C): the rows are new, and no request has left";
    a_flag_that_the_server_has_cleared_is_behind: flagged(Script::showing(with("a", |view| view.list.rows[0].marks.flagged = true)), false), to_same()
        => "<a> of new by Reply in 2.9 s (C): the rows are among those sent, in another order or state";
    so_is_a_missing_one_where_we_know_every_word: flagged(Script::showing(with("a", |view| view.list.rows[0].marks.unknown_words = Some(0))), true), to_same()
        => "<a> of new by Reply in 2.9 s (C): the rows are among those sent, in another order or state";
    an_empty_folder_may_come_from_the_cache: old().then(100, rows("")), to_folder()
        => "<> of ? by Nothing in 2.8 s (C): the list has become empty, and no reply can be read";
    a_request_that_never_ends_delays_us_only_so_long: old().answer(Other, (100, 99_000), 200).then(200, rows("uvw")), to_folder()
        => "<uvw> of ? by NewRows in 11.0 s (C): the rows are new, and no request has left";
}
