//! Reads text files in whatever encoding an editor or a browser saved them.

use std::{fs::File, io::Read, path::Path};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::{Error, Result};

pub const SETTINGS_LIMIT_MIB: u64 = 1;
pub const INPUT_LIMIT_MIB: u64 = 128;

/// The text of a file, or of standard input for `-`.
pub fn read_text(path: &Path, limit_mib: u64) -> Result<String> {
    decode(read_bytes(path, limit_mib)?, None, path)
}

/// The text of a saved page, which may declare its own encoding.
pub fn read_page(path: &Path) -> Result<String> {
    let bytes = read_bytes(path, INPUT_LIMIT_MIB)?;
    let declared = declared_encoding(&bytes);
    decode(bytes, declared, path)
}

pub fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let opening = String::from_utf8_lossy(&bytes[..bytes.len().min(4096)]).to_lowercase();
    opening.split("<meta").skip(1).find_map(|tag| {
        let value = tag.split('>').next()?.split_once("charset")?.1;
        let label = value.trim_start_matches(['=', '"', '\'', ' ']).split(['"', '\'', ' ', ';', '/']).next()?;
        Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding)
    })
}

fn read_bytes(path: &Path, limit_mib: u64) -> Result<Vec<u8>> {
    if path == Path::new("-") {
        return read_within(std::io::stdin(), path, limit_mib);
    }
    read_within(File::open(path).map_err(|cause| unreadable(path, &cause))?, path, limit_mib)
}

pub fn unreadable(path: &Path, cause: &std::io::Error) -> Error {
    Error::invalid(format!("cannot read {}: {cause}", path.display()))
}

/// All of `source`, which is the content of `path`.
pub fn read_within(source: impl Read, path: &Path, limit_mib: u64) -> Result<Vec<u8>> {
    let (limit, mut bytes) = (limit_mib << 20, Vec::new());
    let is_too_large = path.metadata().is_ok_and(|file| file.len() > limit)
        || source.take(limit + 1).read_to_end(&mut bytes).map_err(|cause| unreadable(path, &cause))? as u64 > limit;
    if is_too_large {
        return Err(Error::invalid(format!("{} is larger than the limit of {limit_mib} MiB", path.display())));
    }
    Ok(bytes)
}

/// A stray byte does not make a file one in a code page, where few sequences are valid UTF-8 by chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let is_whole_or_cut = std::str::from_utf8(bytes).map_or_else(|cut| cut.error_len().is_none(), |_| true);
    let valid = || bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    let invalid = || bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    is_whole_or_cut || valid() >= 4 * invalid()
}

/// Text from a program that writes in its machine's code page, which has to be told from the bytes.
pub fn decode_any(bytes: &[u8]) -> String {
    let encoding = match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        // It is all ASCII, but for the marks that switch to Japanese.
        _ if bytes.is_ascii() && bytes.windows(3).any(|mark| mark == b"\x1b$B" || mark == b"\x1b$@") => {
            encoding_rs::ISO_2022_JP
        }
        _ if is_mostly_utf8(bytes) => UTF_8,
        _ => {
            let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            detector.guess(None, chardetng::Utf8Detection::Deny)
        }
    };
    encoding.decode(bytes).0.into_owned()
}

pub fn decode(bytes: Vec<u8>, declared: Option<&'static Encoding>, path: &Path) -> Result<String> {
    // These formats all begin with an ASCII character, which gives away UTF-16 without a mark.
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or(match bytes[..] {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let undecodable = |detail: String| Error::invalid(format!("{}{detail}. Save it as UTF-8", path.display()));
    let convert = |encoding: &'static Encoding, bytes: &[u8]| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
        text.map(String::from).ok_or_else(|| undecodable(format!(" is not valid {}", encoding.name())))
    };
    if encoding != UTF_8 {
        return convert(encoding, &bytes[mark..]);
    }
    if let Some(seven_bit) = declared.filter(|declared| *declared == encoding_rs::ISO_2022_JP && bytes.is_ascii()) {
        return convert(seven_bit, &bytes);
    }
    // Valid UTF-8 beats a declaration, which an editor leaves behind when it converts a file.
    match (String::from_utf8(bytes), declared.filter(|declared| *declared != UTF_8)) {
        (Ok(mut text), _) => {
            text.drain(..mark);
            Ok(text)
        }
        (Err(invalid), Some(declared)) => convert(declared, invalid.as_bytes()),
        (Err(invalid), None) => {
            let valid = &invalid.as_bytes()[..invalid.utf8_error().valid_up_to()];
            let line = valid.iter().filter(|byte| **byte == b'\n').count() + 1;
            Err(undecodable(format!(", line {line}: this is not UTF-8, and the file does not name its encoding")))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn page(bytes: &[u8]) -> Result<String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        read_page(file.path())
    }

    #[test]
    fn marks_and_declarations_decide_the_encoding() {
        let little: Vec<u8> = "Aü".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = "\u{feff}Aü".encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [&little, &big, "\u{feff}Aü".as_bytes()] {
            assert_eq!(page(bytes).unwrap(), "Aü");
        }
        assert!(page(b"<meta charset='windows-1252'>\xfc").unwrap().ends_with('ü'));
        assert!(page(b"<meta content=\"text/html; charset=Shift_JIS\">\x96\xa2").unwrap().ends_with('未'));
        assert!(page("<meta charset=windows-1252>ü".as_bytes()).unwrap().ends_with(">ü"));
    }

    #[test]
    fn an_unnamed_code_page_is_refused_with_its_line() {
        assert!(page(b"a\nb\xfc").unwrap_err().message.contains("line 2"));
    }
}
