//! Reads the files that a user names, within a limit of size.

use std::{fs::File, io::Read, path::Path};

use crate::{
    error::{Error, Result},
    text::{Certainty, Text, decode},
};

pub const SETTINGS_LIMIT_MIB: u64 = 1;
pub const INPUT_LIMIT_MIB: u64 = 128;

/// The text of a file, or of standard input for `-`.
pub fn read_text(path: &Path, limit_mib: u64) -> Result<String> {
    let bytes = read_bytes(path, limit_mib)?;
    require_exact(decode(&bytes), &bytes, path)
}

/// Gives the text of a file in which no letter may be guessed, such as a setting or an id.
pub fn require_exact(Text { text, certainty }: Text, bytes: &[u8], path: &Path) -> Result<String> {
    if certainty == Certainty::Exact {
        return Ok(text);
    }
    let line = bytes.utf8_chunks().next().map_or(0, |chunk| chunk.valid().matches('\n').count()) + 1;
    Err(Error::invalid(format!(
        "{}, line {line}: this is not UTF-8, and the file does not name its encoding. Save it as UTF-8",
        path.display()
    )))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unnamed_code_page_is_refused_with_its_line() {
        assert!(
            require_exact(decode(b"a\nb\xfc"), b"a\nb\xfc", Path::new("a")).unwrap_err().message.contains("line 2")
        );
    }
}
