//! What a PDF's strings and letters mean, wherever they stand.

use hayro_interpret::hayro_syntax::object::{self, Dict};
use unicode_bidi::{BidiClass, bidi_class};

/// In UTF-16, UTF-8 or PDF's own variant of Latin-1.
pub fn text(dictionary: &Dict<'_>, key: &str) -> Option<String> {
    const FROM_128: &str = "•†‡…—–ƒ⁄‹›−‰„“”‘’‚™ﬁﬂŁŒŠŸŽıłœšž\u{fffd}€";
    let string = dictionary.get::<object::String<'_>>(key)?;
    let letter =
        |byte: &u8| byte.checked_sub(128).and_then(|at| FROM_128.chars().nth(at.into())).unwrap_or(char::from(*byte));
    let text: String = match encoding_rs::Encoding::for_bom(string.as_bytes()) {
        Some((encoding, _)) => encoding.decode(string.as_bytes()).0.into_owned(),
        None => string.as_bytes().iter().map(letter).collect(),
    };
    Some(text).filter(|text| !text.trim().is_empty())
}

pub fn runs_leftwards(c: char) -> bool {
    !c.is_ascii() && matches!(bidi_class(c), BidiClass::R | BidiClass::AL)
}
