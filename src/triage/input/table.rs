//! The CSV file that Outlook for Windows exports. Its headings are in the user's language, and it has no dates.

use super::Mail;
use crate::{
    model::{Row, is_address},
    triage::state::fingerprint,
};

const HEADINGS: [&str; 7] =
    ["subject", "body", "from: (name)", "from: (address)", "to: (name)", "cc: (name)", "importance"];
/// Where those stand in an export in any language.
const USUAL_PLACES: [usize; 6] = [0, 1, 2, 3, 5, 8];

/// `None` when the text is no such file. An error begins with its line.
pub fn parse(text: &str) -> Option<Result<Vec<Mail>, String>> {
    // Excel can put the delimiter on a line of its own.
    let text = text.strip_prefix("sep=").and_then(|rest| rest.split_once('\n')).map_or(text, |(_, rest)| rest);
    let first_line = text.split(['\r', '\n']).next()?;
    let delimiter =
        [b',', b';', b'\t'].into_iter().max_by_key(|delimiter| first_line.matches(char::from(*delimiter)).count())?;
    let mut reader = csv::ReaderBuilder::new().delimiter(delimiter).flexible(true).from_reader(text.as_bytes());
    let headings: Vec<_> = reader
        .headers()
        .ok()?
        .iter()
        .map(|heading| heading.trim().to_lowercase().replace('（', "(").replace('）', ")"))
        .collect();
    let has_usual_shape = headings.len() >= 9 && headings[2..9].iter().all(|heading| heading.ends_with(')'));
    let mut places = HEADINGS.map(|wanted| headings.iter().position(|heading| heading == wanted));
    if places[..2].contains(&None) {
        places.iter_mut().zip(USUAL_PLACES).for_each(|(place, usual)| *place = has_usual_shape.then_some(usual));
    }
    places[0]?;
    let line = |position: Option<&csv::Position>| position.map_or(0, csv::Position::line);
    let mail = |record: csv::Result<csv::StringRecord>| {
        let record = record.map_err(|cause| format!("line {}: {cause}", line(cause.position())))?;
        if record.len() != headings.len() {
            let line = line(record.position());
            return Err(format!("line {line}: this record does not have the fields that the headings name"));
        }
        let [subject, body, from, address, to, cc, importance] =
            places.map(|place| record.get(place?).map(str::trim).filter(|field| !field.is_empty()).map(str::to_owned));
        let [head, text] = [&[&from, &subject][..], &[&body]].map(|fields| {
            fingerprint(
                &fields.iter().copied().flatten().flat_map(|field| field.split_whitespace()).collect::<String>(),
            )
        });
        // A colleague's address is exported as a path in the directory.
        let from_address = address.filter(|address| is_address(address));
        let is_important = importance.map(|importance| importance.eq_ignore_ascii_case("high"));
        let row = Row {
            id: format!("csv-{head:08x}{text:08x}"),
            from,
            from_address,
            subject,
            to,
            is_important,
            ..Row::default()
        };
        Ok(Mail { row, body, cc, ..Mail::default() })
    };
    let is_blank = |record: &csv::StringRecord| record.iter().all(|field| field.trim().is_empty());
    Some(reader.records().filter(|record| !record.as_ref().is_ok_and(is_blank)).map(mail).collect())
}
