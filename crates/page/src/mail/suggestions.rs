//! The people that the search box shows while something is typed in it.

use crate::{
    Node, Snapshot, locators,
    model::{Contact, is_address, pattern},
    words,
};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Suggested {
    pub people: Vec<Contact>,
    /// Some suggestion is of a kind whose name we do not know. It may be an earlier search that ends in an address, or a
    /// person who is named in another way.
    pub has_unknown_kind: bool,
}

fn person(text: &str) -> Contact {
    let (name, last) = text.rsplit_once(' ').unwrap_or(("", text));
    let address = Some(last.trim_matches(['<', '>'])).filter(|address| is_address(address));
    let name = Some(if address.is_some() { name } else { text }).filter(|name| !name.is_empty());
    Contact { name: name.map(str::to_owned), address: address.map(str::to_owned), ..Contact::default() }
}

/// `None` where the box suggests nothing, and does not say so either.
pub fn suggestions(page: &Snapshot) -> Option<Suggested> {
    let options = page.root().find_every(&locators::SUGGESTION);
    let mut found = (!options.is_empty() || page.has(&locators::SUGGESTIONS)).then(Suggested::default)?;
    let mut may_be_people = Vec::new();
    for label in options.into_iter().map(Node::name) {
        let [kind, text] =
            pattern!("^(.*?) [-–] (.*)$").captures(&label).map_or(["", &label], |parts| parts.extract().1);
        let (contact, is_person) = (person(text), words::PERSON_SUGGESTED.is(kind));
        let is_unknown = !is_person && !words::SEARCH_SUGGESTED.is(kind) && (kind.is_empty() || text.contains('@'));
        found.has_unknown_kind |= is_unknown;
        if is_person {
            found.people.push(contact);
        } else if is_unknown && !kind.is_empty() && contact.address.is_some() {
            may_be_people.push(contact);
        }
    }
    // Where people have the name that we know, another name is another kind of suggestion.
    if found.people.is_empty() {
        found.people = may_be_people;
    }
    Some(found)
}
