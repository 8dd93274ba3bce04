//! Escapes untrusted text for a terminal, a spreadsheet or Markdown.

use crate::model::{is_active, pattern};

/// For a terminal: no escape sequence and no change of direction. Line breaks stay.
pub fn lines(text: &str) -> String {
    text.replace("\r\n", "\n")
        .chars()
        .map(|c| if is_active(c) && !matches!(c, '\n' | '\t') { '\u{fffd}' } else { c })
        .collect()
}

pub fn line(text: &str) -> String {
    lines(text).replace(['\n', '\t'], " ")
}

/// For a spreadsheet, which runs a cell that begins like a formula.
pub fn cell(text: &str) -> String {
    let text = lines(text);
    let is_formula =
        text.starts_with(['\t', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_formula { format!("'{text}") } else { text }
}

/// For Markdown: no link, image, HTML, emphasis or heading, and no address that a renderer would link by itself.
pub fn markdown(text: &str) -> String {
    let escaped = pattern!(r"[\\`*_\[\]|~#!@(]|://|(?i:www)\.|(?m:^\s*(?:[-+=]|[0-9]+[.)]))").replace_all(
        text,
        |found: &regex::Captures| match &found[0] {
            "://" => r"\://".to_owned(),
            // Only the pair ]( makes a link, and the bracket before it is escaped already.
            "(" | "!"
                if !text[..found.get_match().start()].ends_with(']')
                    && !text[found.get_match().end()..].starts_with('[') =>
            {
                found[0].to_owned()
            }
            found => format!(r"{}\{}", &found[..found.len() - 1], &found[found.len() - 1..]),
        },
    );
    lines(&escaped).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_takes_effect() {
        assert_eq!(line("a\u{1b}[2J\u{9b}\u{202e}b\nc"), "a\u{fffd}[2J\u{fffd}\u{fffd}b c");
        assert_eq!([" =1+1", "@x", "a=b"].map(cell), ["' =1+1", "'@x", "a=b"]);
        assert_eq!(
            markdown("![x](https://e.example) <b> www.e.example (hi!)\n- a"),
            "\\!\\[x\\]\\(https\\://e.example) &lt;b&gt; www\\.e.example (hi!)\n\\- a"
        );
    }
}
