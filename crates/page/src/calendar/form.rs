//! Parses the form for a new event, as far as is needed to see other people's free times. Its Save and Send are never
//! offered as controls.

use jiff::civil::Date;

use crate::{Control, Node, Purpose, Snapshot, dom::select, locators, model::pattern, words};

pub fn assistant(page: &Snapshot) -> Option<Control> {
    page.find(&locators::ASSISTANT)?.control(Purpose::ShowView)
}

pub fn start_date(page: &Snapshot) -> Option<Control> {
    page.root().find_all(&locators::START_DATE).last()?.control(Purpose::FormField)
}

pub fn attendee_box(page: &Snapshot) -> Option<Control> {
    page.root().find_all(&locators::ATTENDEE_BOX).last()?.control(Purpose::FormField)
}

fn button(page: &Snapshot, name: words::Words) -> Option<Control> {
    page.root().buttons().filter(|button| name.begin(&button.name())).last()?.control(Purpose::Unfold)
}

pub fn expand_attendees(page: &Snapshot) -> Option<Control> {
    button(page, words::EXPAND_ATTENDEES)
}

pub fn add_attendee(page: &Snapshot) -> Option<Control> {
    button(page, words::ADD_ATTENDEE)
}

/// The picker's option for just this address, and not for one that ends alike.
pub fn option_for(page: &Snapshot, address: &str) -> Option<Control> {
    let names_it = |option: &Node<'_>| {
        let name = option.name();
        let mut words = name.split(|c: char| c.is_whitespace() || "<>(),;:\"".contains(c));
        words.any(|word| word.trim_end_matches('.').eq_ignore_ascii_case(address))
    };
    page.root().all(select!("[role=option]")).find(names_it)?.control(Purpose::OpenItem)
}

/// A day in the mailbox's own pattern, such as `dd.MM.yyyy`.
pub fn spelt(day: Date, pattern: &str) -> String {
    let field = |found: &regex::Captures<'_>| {
        let format = match &found[0] {
            "d" => "%-d",
            "dd" => "%d",
            "M" => "%-m",
            "MM" => "%m",
            "MMM" => "%b",
            "MMMM" => "%B",
            "yy" => "%y",
            _ => "%Y",
        };
        day.strftime(format).to_string()
    };
    pattern!("d{1,2}|M{1,4}|y+").replace_all(pattern, field).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_day_is_spelt_as_the_mailbox_spells_it() {
        let spellings = ["M/d/yyyy", "dd.MM.yy", "yyyy年M月d日", "dd-MMM-yy"]
            .map(|pattern| spelt(Date::constant(2026, 3, 4), pattern));
        assert_eq!(spellings, ["3/4/2026", "04.03.26", "2026年3月4日", "04-Mar-26"]);
    }
}
