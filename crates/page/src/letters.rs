//! Removes the characters that a person cannot see, and tidies white space.

/// Icon glyphs, characters that only pad, and tags, which can spell out words that nobody sees.
pub fn is_invisible(c: char) -> bool {
    matches!(c, '\u{e000}'..='\u{f8ff}' | '\u{200b}'..='\u{200f}' | '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{180e}' | '\u{2060}'..='\u{2064}' | '\u{feff}' | '\u{e0000}'..='\u{e01ef}')
}

pub fn is_space(c: char) -> bool {
    (c.is_whitespace() && c != '\u{3000}') || c == '\u{2800}'
}

/// Joiners stay where they shape a word or an emoji.
pub fn visible(text: &str) -> impl Iterator<Item = char> {
    let joins = |c: Option<char>| c.is_some_and(|c| !c.is_ascii() && !is_space(c) && !is_invisible(c));
    text.char_indices().filter_map(move |(at, c)| {
        let shapes = matches!(c, '\u{200c}' | '\u{200d}')
            && joins(text[..at].chars().next_back())
            && joins(text[at..].chars().nth(1));
        (!is_invisible(c) || shapes).then_some(c)
    })
}

/// One line, without glyphs, padding or runs of white space.
pub fn clean(text: &str) -> String {
    // Most of a page's text is so already.
    if text.bytes().all(|byte| byte == b' ' || byte.is_ascii_graphic()) && !text.contains("  ") {
        return text.trim_ascii().to_owned();
    }
    let mut line = String::with_capacity(text.len().min(1024));
    for c in visible(text) {
        if !is_space(c) {
            line.push(c);
        } else if !line.is_empty() && !line.ends_with(' ') {
            line.push(' ');
        }
    }
    line.truncate(line.trim_end().len());
    line
}
