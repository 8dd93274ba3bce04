//! Reads the CSV file that Outlook for Windows exports. Its headings are in the user's language, and it has no dates.

use crate::{
    model::{Row, fingerprint, fold, is_address, plain},
    triage::Mail,
};

/// Each heading in English, and where it stands in an export in any language.
const COLUMNS: [(&str, Option<usize>); 9] = [
    ("subject", Some(0)),
    ("body", Some(1)),
    ("from: (name)", Some(2)),
    ("from: (address)", Some(3)),
    ("to: (name)", Some(5)),
    ("to: (address)", Some(6)),
    ("cc: (name)", Some(8)),
    ("cc: (address)", Some(9)),
    ("importance", None),
];
/// Excel's `sep=` line, and a title that someone has put above the table.
const MOST_LINES_ABOVE: usize = 20;

struct Table<'a> {
    reader: csv::Reader<&'a [u8]>,
    width: usize,
    places: [Option<usize>; COLUMNS.len()],
}

/// `None` unless `text` begins with the headings.
fn table(text: &str) -> Option<Table<'_>> {
    let first_line = text.split(['\r', '\n']).next().filter(|line| !line.is_empty())?;
    let delimiter =
        [b',', b';', b'\t'].into_iter().max_by_key(|delimiter| first_line.matches(char::from(*delimiter)).count())?;
    let mut reader = csv::ReaderBuilder::new().delimiter(delimiter).flexible(true).from_reader(text.as_bytes());
    let headings: Vec<_> = reader
        .headers()
        .ok()?
        .iter()
        .map(|heading| fold(heading.trim()).replace('（', "(").replace('）', ")"))
        .collect();
    let has_usual_shape = headings.len() >= 9 && headings[2..9].iter().all(|heading| heading.ends_with(')'));
    let mut places = COLUMNS.map(|(wanted, _)| headings.iter().position(|heading| heading == wanted));
    if places[..2].contains(&None) {
        places = has_usual_shape.then_some(COLUMNS.map(|(_, usual)| usual))?;
    }
    Some(Table { reader, width: headings.len(), places })
}

fn mail(fields: [Option<String>; COLUMNS.len()]) -> Mail {
    let [subject, body, from, address, to, to_addresses, cc, cc_addresses, importance] = fields;
    let [head, text] = [&[&from, &subject][..], &[&body]].map(|fields| {
        fingerprint(&fields.iter().copied().flatten().flat_map(|field| field.split_whitespace()).collect::<String>())
    });
    let spaced = |name: String| name.chars().map(|c| if c.is_whitespace() { plain(c) } else { c }).collect::<String>();
    let row = Row {
        id: format!("csv-{head:08x}{text:08x}"),
        from: from.map(spaced),
        // A colleague's address is exported as a path in the directory.
        from_address: address.filter(|address| is_address(address)),
        subject,
        to: to.map(spaced),
        is_important: importance.map(|importance| importance.eq_ignore_ascii_case("high")),
        ..Row::default()
    };
    let cc = [cc, cc_addresses].into_iter().flatten().reduce(|names, addresses| format!("{names};{addresses}"));
    Mail { row, body, to_addresses, cc, ..Mail::default() }
}

/// `None` when the text is no such file. An error begins with its line.
pub fn parse(text: &str) -> Option<Result<Vec<Mail>, String>> {
    let starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).take(MOST_LINES_ABOVE);
    let (above, Table { mut reader, width, places }) =
        (0..).zip(starts).find_map(|(above, start)| Some((above, table(&text[start..])?)))?;
    let line = |position: Option<&csv::Position>| above + position.map_or(0, csv::Position::line);
    let read = |record: csv::Result<csv::StringRecord>| {
        let record = record.map_err(|cause| format!("line {}: {cause}", line(cause.position())))?;
        if record.len() != width {
            let line = line(record.position());
            return Err(format!("line {line}: this record does not have the fields that the headings name"));
        }
        Ok(mail(
            places.map(|place| record.get(place?).map(str::trim).filter(|field| !field.is_empty()).map(str::to_owned)),
        ))
    };
    let is_blank = |record: &csv::StringRecord| record.iter().all(|field| field.trim().is_empty());
    Some(reader.records().filter(|record| !record.as_ref().is_ok_and(is_blank)).map(read).collect())
}
