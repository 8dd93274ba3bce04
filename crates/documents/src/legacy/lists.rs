//! Finds out whether a .doc has numbered paragraphs, from its table of lists ([MS-DOC] 2.9.201). office_oxide gives
//! them without their numbers.

use std::io::{Cursor, Read};

type File<'a> = cfb::CompoundFile<Cursor<&'a [u8]>>;

/// The size of a list's record, and of the fixed part of a level's.
const RECORD: usize = 28;
const BULLET: u8 = 23;
const NO_NUMBER: u8 = 255;

fn stream(file: &mut File<'_>, name: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    file.open_stream(name).ok()?.read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

fn number(bytes: &[u8], at: usize, size: usize) -> Option<usize> {
    Some(bytes.get(at..at + size)?.iter().rev().fold(0, |sum, byte| sum << 8 | usize::from(*byte)))
}

fn first_numbered_level(file: &mut File<'_>) -> Option<usize> {
    let head = stream(file, "WordDocument")?;
    let (flags, start) = (number(&head, 0xa, 2)?, number(&head, 0x2e2, 4)?);
    number(&head, 0x2e6, 4).filter(|length| *length > 0)?;
    let table = stream(file, if flags & 0x200 == 0 { "0Table" } else { "1Table" })?;
    let levels_at = start + 2 + number(&table, start, 2)? * RECORD;
    let lists = table.get(start + 2..levels_at)?.chunks(RECORD);
    let levels: usize = lists.map(|list| if list[26] & 1 == 0 { 9 } else { 1 }).sum();
    let mut at = levels_at;
    for _ in 0..levels {
        let level = table.get(at..at + RECORD)?;
        if ![BULLET, NO_NUMBER].contains(&level[4]) {
            return Some(at);
        }
        at += RECORD + usize::from(level[24]) + usize::from(level[25]);
        at += 2 + 2 * number(&table, at, 2)?;
    }
    None
}

pub fn are_numbered(file: &mut File<'_>) -> bool {
    first_numbered_level(file).is_some()
}
