//! Computes a ref, the eight-character short name of a thread or an event, from its id.

use jiff::civil::Date;

use super::add_days;

/// Without the letters that look like digits.
const ALPHABET: &[u8; 32] = b"0123456789abcdefghjkmnpqrstvwxyz";
const LENGTH: usize = 8;
const DAY_LENGTH: usize = 3;
const FIRST_DAY: Date = Date::constant(2000, 1, 1);

fn spell(number: u64, length: usize) -> String {
    (0..length).map(|place| char::from(ALPHABET[(number >> (5 * place)) as usize % 32])).collect()
}

/// FNV-1a, which unlike the standard library's hash is the same in every release.
pub fn stable_hash(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3))
}

fn hash(id: &str) -> u64 {
    let hash = stable_hash(id.as_bytes());
    (hash ^ (hash >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 24
}

pub fn is_ref(text: &str) -> bool {
    text.len() == LENGTH && text.bytes().all(|byte| ALPHABET.contains(&byte))
}

pub fn thread_ref(id: &str) -> String {
    spell(hash(id), LENGTH)
}

/// It begins with the event's day, so nothing has to be stored to find it: an event's id holds its subject.
pub fn event_ref(id: &str, day: Date) -> String {
    let days = day.duration_since(FIRST_DAY).as_hours() / 24;
    spell(days as u64, DAY_LENGTH) + &spell(hash(id), LENGTH - DAY_LENGTH)
}

/// `None` for a day that is years away, as that of a thread's ref nearly always is.
pub fn day_of_event_ref(short: &str, today: Date) -> Option<Date> {
    let digit = |byte: u8| ALPHABET.iter().position(|known| *known == byte).map(|value| value as i64);
    add_days(FIRST_DAY, short.bytes().take(DAY_LENGTH).rev().try_fold(0, |days, byte| Some(days * 32 + digit(byte)?))?)
        .filter(|day| (day.year() - today.year()).abs() <= 2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_event_is_found_by_its_day() {
        let short = event_ref("{\"subject\":\"Priya's birthday\"}", Date::constant(2026, 11, 2));
        assert!(
            is_ref(&short) && day_of_event_ref(&short, Date::constant(2026, 1, 1)) == Some(Date::constant(2026, 11, 2))
        );
    }
}
