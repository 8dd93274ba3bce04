//! winmail.dat, by [MS-OXTNEF]: a row of attributes, some of which are lists of properties.

use super::{Properties, TEXT_IN_CODE_PAGE, TEXT_IN_UTF_16, id};
use crate::{Content, Enclosure, HtmlToText, Reading, Result, Unreadable};

const SUBJECT: u16 = 0x8004;
const BODY: u16 = 0x800c;
const FILE_DATA: u16 = 0x800f;
const FILE_TITLE: u16 = 0x8010;
const FILE_BEGINS: u16 = 0x9002;
const MAIL_PROPERTIES: u16 = 0x9003;
const FILE_PROPERTIES: u16 = 0x9005;
const CODE_PAGE: u16 = 0x9007;
const SEVERAL_VALUES: u16 = 0x1000;
const OBJECT: u16 = 0x000d;
const GUID: usize = 16;

struct Bytes<'a>(&'a [u8]);

impl<'a> Bytes<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    fn short(&mut self) -> Option<u16> {
        Some(u16::from_le_bytes(*self.take(2)?.first_chunk()?))
    }

    fn count(&mut self) -> Option<usize> {
        Some(u32::from_le_bytes(*self.take(4)?.first_chunk()?) as usize)
    }

    /// A length, and that many bytes, filled up to four.
    fn counted(&mut self) -> Option<&'a [u8]> {
        let length = self.count()?;
        self.take(length.next_multiple_of(4))?.get(..length)
    }
}

fn properties(mut list: Bytes<'_>, found: &mut Properties) -> Option<()> {
    for _ in 0..list.count()? {
        let (kind, id) = (list.short()?, list.short()?);
        // A property that some program has defined is named by a number or a text.
        if id >= 0x8000 {
            list.take(GUID)?;
            if list.count()? == 0 {
                list.take(4)?
            } else {
                list.counted()?
            };
        }
        let size = match kind & !SEVERAL_VALUES {
            TEXT_IN_CODE_PAGE | TEXT_IN_UTF_16 | OBJECT | 0x0102 => None,
            0x0005..=0x0007 | 0x0014 | 0x0040 => Some(8),
            0x0048 => Some(GUID),
            _ => Some(4),
        };
        for _ in 0..if size.is_none() || kind & SEVERAL_VALUES != 0 { list.count()? } else { 1 } {
            let value = if let Some(size) = size { list.take(size)? } else { list.counted()? };
            found.values.insert(id, (kind, value.get(if kind == OBJECT { GUID } else { 0 }..)?.to_vec()));
        }
    }
    Some(())
}

/// The first of `all` is the mail, and the others are its files.
fn attribute(rest: &mut Bytes<'_>, all: &mut Vec<Properties>) -> Option<()> {
    let (_level, name, _kind, length) = (rest.take(1)?, rest.short()?, rest.short()?, rest.count()?);
    let (data, _checksum) = (rest.take(length)?, rest.take(2));
    let (encoding, last) = (all.first()?.encoding, all.len() - 1);
    let mut keep = |owner: usize, id: u16| {
        all[owner].values.entry(id).or_insert((TEXT_IN_CODE_PAGE, data.to_vec()));
    };
    match name {
        SUBJECT => keep(0, id::SUBJECT),
        BODY => keep(0, id::TEXT),
        FILE_TITLE => keep(last, id::FILE_NAMES[1]),
        FILE_DATA => keep(last, id::FILE_DATA),
        FILE_BEGINS => all.push(Properties { encoding, ..Properties::default() }),
        CODE_PAGE => all[0].encoding = codepage::to_encoding(Bytes(data).short()?),
        MAIL_PROPERTIES => properties(Bytes(data), &mut all[0])?,
        FILE_PROPERTIES => properties(Bytes(data), &mut all[last])?,
        _ => {}
    }
    Some(())
}

pub fn read(bytes: &[u8], html_to_text: HtmlToText) -> Result<Reading> {
    // Some servers end the file with a line break.
    const SHORTEST_ATTRIBUTE: usize = 9;
    let (mut rest, mut all, mut is_whole) =
        (Bytes(bytes.get(6..).ok_or(Unreadable::Damaged)?), vec![Properties::default()], true);
    while is_whole && rest.0.len() >= SHORTEST_ATTRIBUTE {
        is_whole = attribute(&mut rest, &mut all).is_some();
    }
    let mail = all.remove(0);
    let enclosure = |file: &Properties| Enclosure {
        name: file.first_text(&id::FILE_NAMES).unwrap_or_default(),
        content: file
            .bytes(id::FILE_DATA)
            .map_or(Content::Unreadable(Unreadable::OtherKind), |bytes| Content::Bytes(bytes.to_vec())),
    };
    let files = all.iter().filter(|file| !mail.shows(file)).map(enclosure).collect();
    let mut reading = mail.into_mail(&[], files, html_to_text);
    reading.gaps.extend((!is_whole || !rest.0.trim_ascii().is_empty()).then(|| "breaks off before its end".into()));
    Ok(reading)
}
