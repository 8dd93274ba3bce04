//! Tests single cases on fixed sequences of pages, which the simulation does not produce.

use std::fmt;

use super::{Direction, ListEnd, StripView, Walk, Walked};
use crate::{
    apps::decide::simulation::{Script, cases, control},
    browser::{
        Mark,
        RequestKind::{Chats, Other},
    },
    page::{
        Scrolled,
        teams::{Item, Strip},
    },
};

impl fmt::Debug for Walked<()> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items: String = self.items.iter().map(|item| item.id.as_str()).collect();
        write!(f, "<{items}>{}", if self.has_unsent { " and unsent ones" } else { "" })
    }
}

fn strip(ids: &str, scrolled: Scrolled, unsent: usize) -> StripView<()> {
    let items = ids.chars().map(|id| Item { id: id.into(), value: (), open: None, scroll: control(0) }).collect();
    let strip = Strip { items, more: None, is_busy: false, scrolled: Some(scrolled), unsent, unreadable: 0 };
    StripView { strip: Some(strip), says_empty: false }
}

fn walk() -> Walk<'static, ()> {
    Walk::new(("the list", Direction::Down), Mark(0), &|_| strip("", Scrolled::Fits, 0), &|_| false)
}

fn ending_at(screen: &str) -> Walk<'static, ()> {
    Walk { known_end: ListEnd { screen: screen.chars().map(String::from).collect(), is_proven: true }, ..walk() }
}

cases! {
    a_scroll_that_misses_its_item_is_made_again_at_once: Script::showing(strip("ab", Scrolled::Start, 0)).missing(1).then(100, strip("bc", Scrolled::End, 0)).then(150, strip("ab", Scrolled::Start, 0)), ending_at("bc")
        => "<abc> in 0.2 s (SSS): it ends where it did before";
    so_is_a_click_that_misses_its_button: Script::showing(StripView { strip: strip("ab", Scrolled::Fits, 0).strip.map(|strip| Strip { more: control(1), ..strip }), says_empty: false }).missing(1).then(100, strip("abc", Scrolled::Fits, 0)), ending_at("abc")
        => "<abc> in 0.1 s (CCS): it ends where it did before";
    a_known_end_needs_no_wait: Script::showing(strip("ab", Scrolled::Start, 0)).then(50, strip("bc", Scrolled::End, 0)).then(100, strip("ab", Scrolled::Start, 0)), ending_at("c")
        => "<abc> in 0.1 s (SS): it ends where it did before";
    unless_the_rows_before_it_have_yet_to_be_drawn: Script::showing(strip("az", Scrolled::Start, 0)).then(30, strip("az", Scrolled::End, 0)).then(100, strip("bz", Scrolled::End, 0)).then(200, strip("az", Scrolled::Start, 0)), ending_at("bz")
        => "<azb> in 0.2 s (SS): it ends where it did before";
    a_known_end_with_no_new_row_gets_time_to_be_drawn: Script::showing(strip("abc", Scrolled::Start, 0)).then(50, strip("bc", Scrolled::End, 0)).then(400, strip("abc", Scrolled::Start, 0)), ending_at("c")
        => "<abc> in 0.4 s (SS): it ends where it did before";
    or_it_is_a_stored_copy: Script::showing(strip("ac", Scrolled::Fits, 0)).answer(Chats, (0, 900), 200).then(1_000, strip("abc", Scrolled::Fits, 0)), ending_at("c")
        => "<abc> in 1.0 s (): it ends where it did before";
    which_is_never_enough: Script::showing(strip("b", Scrolled::Fits, 0)).answer(Chats, (0, 900), 200).then(1_000, strip("ab", Scrolled::Fits, 0)), Walk { is_enough: &|_| true, ..walk() }
        => "<ab> in 1.0 s (): we have enough";
    though_the_reply_may_change_nothing: Script::showing(strip("ac", Scrolled::Fits, 0)).answer(Chats, (0, 900), 200), ending_at("c")
        => "<ac> in 3.6 s (): it ends where it did before";
    a_chat_of_unsent_messages_is_empty: Script::showing(strip("", Scrolled::Fits, 1)), walk()
        => "<> and unsent ones in 2.8 s (): it says that it is empty";
    a_request_that_never_ends_leaves_a_doubt: Script::showing(strip("ab", Scrolled::Fits, 0)).answer(Other, (100, 99_000), 200), walk()
        => "<ab> in 22.2 s (SW): a request from Teams was still unanswered";
    what_came_in_at_the_beginning_is_added: Script::showing(strip("ab", Scrolled::Start, 0)).then(100, strip("bc", Scrolled::End, 0)).then(3_200, strip("xa", Scrolled::Start, 0)), walk()
        => "<xabc> in 3.4 s (SSWS): nothing shows where it ends";
    a_spinner_with_no_item_gets_half_the_time_out: Script::showing(StripView { strip: strip("", Scrolled::Fits, 0).strip.map(|strip| Strip { is_busy: true, ..strip }), says_empty: true }), walk()
        => "UiChanged [the list shows nothing that we can … what has changed] in 15.5 s (): it shows no item";
    a_list_that_goes_blank_is_an_error: Script::showing(strip("ab", Scrolled::Start, 0)).then(100, strip("", Scrolled::Fits, 0)), walk()
        => "UiChanged [the list shows nothing that we can … what has changed] in 8.4 s (S): it shows no item. Read 2 items";
}
