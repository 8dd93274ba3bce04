//! The people in a reply to the search box.

use serde_json::Value;

use super::fields::{each, first, text};
use crate::model::{Contact, is_address, pattern};

/// What was typed is marked inside an address, by characters that are not known. None of them can be part of one.
fn address(marked: &str) -> Option<String> {
    let plain = pattern!(r"</?[a-z]{1,6}>|[^\p{L}\p{N}.@!#$%&'*+/=?^_~-]").replace_all(marked, "");
    is_address(&plain).then(|| plain.into_owned())
}

fn contact(person: &Value) -> Option<Contact> {
    let name = text(first(person, &["DisplayName", "Text"]));
    let addresses = || each(&person["EmailAddresses"]).filter_map(Value::as_str);
    let contact = Contact {
        name: Some(pattern!("</?[a-z]{1,6}>").replace_all(&name?, "").into_owned()),
        address: addresses().find_map(address),
        job_title: text(&person["JobTitle"]),
        department: text(&person["Department"]),
        office: text(&person["OfficeLocation"]),
    };
    // A contact can have no address. But one that stands in a field that we do not know is not to be missed.
    (contact.address.is_some() || !person.to_string().contains('@')).then_some(contact)
}

fn lists(holder: &Value) -> impl Iterator<Item = &Value> {
    holder.as_object().into_iter().flat_map(|fields| fields.values()).flat_map(each)
}

/// `None` for a reply that may hold people in a shape that we do not know.
pub(super) fn read(reply: &Value) -> Option<Vec<Contact>> {
    let (mut people, mut has_groups, mut has_unknown_group) = (Vec::new(), false, false);
    for group in lists(reply) {
        let has_addresses = || lists(group).any(|one| one["EmailAddresses"].is_array());
        let (kind, has_list) = (group["Type"].as_str(), group["Suggestions"].is_array());
        has_groups |= kind.is_some();
        has_unknown_group |= kind.is_none_or(|kind| kind == "People" && !has_list);
        if kind.map_or_else(has_addresses, |kind| kind == "People") {
            people.extend(lists(group).map(contact).collect::<Option<Vec<_>>>()?);
        }
    }
    let says_nobody = reply.is_object() && !has_unknown_group && (has_groups || !reply.to_string().contains('@'));
    (!people.is_empty() || says_nobody).then_some(people)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;

    #[test]
    fn nobody_is_told_from_a_shape_that_is_not_known() {
        let people = |people: Value| json!({"Groups": [{"Type": "People", "Suggestions": people}]});
        for nobody in
            [json!({}), json!({"Groups": [{"Type": "Text", "Suggestions": [{"Text": "a@b.c"}]}]}), people(json!([]))]
        {
            assert_eq!(read(&nobody), Some(Vec::new()), "{nobody}");
        }
        for unknown in [
            json!([]),
            json!({"People": ["a@b.c"]}),
            json!({"Groups": [{}]}),
            json!({"Groups": [{"Type": "Text", "Suggestions": [{}]}, {"Type": "People", "Suggestions": {"0": {}}}]}),
            json!({"Groups": [{"Hits": [{"Mail": "a@b.c"}]}]}),
            people(json!([{"Text": "A", "Mail": "a@b.c"}])),
        ] {
            assert_eq!(read(&unknown), None, "{unknown}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn an_address_loses_its_marks_and_nothing_else(
            plain in "[a-z][a-z0-9.'+_-]{3,8}@[a-z]{2,5}\\.example",
            (open, close) in prop::sample::select(vec![("\u{e000}", "\u{e001}"), ("<b>", "</b>"), ("[", "]"), ("\u{1}", "\u{2}"), ("⟦", "⟧")]),
            at in 0..8usize,
        ) {
            let marked = format!("{}{open}{}{close}{}", &plain[..at], &plain[at..at + 3], &plain[at + 3..]);
            prop_assert_eq!(address(&marked), Some(plain));
        }
    }
}
