//! Parses `.env`.
//!
//! Shell rules would break the values that people really put here: paths with spaces, backslashes and `$`.
//! So a value is literal, and only surrounding quotes and a trailing comment are taken off.

#[derive(Debug, PartialEq)]
pub struct Entry {
    pub line: usize,
    pub key: String,
    pub value: String,
}

/// The entries, or the first bad line with what is wrong with it.
pub fn parse(text: &str) -> Result<Vec<Entry>, (usize, &'static str)> {
    let text = text.replace("\r\n", "\n");
    let mut entries = Vec::new();
    for (line, content) in (1..).zip(text.split(['\n', '\r'])) {
        let content = content.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\u{1a}');
        if content.is_empty() || content.starts_with('#') {
            continue;
        }
        let (key, value) = content.split_once('=').ok_or((line, "expected NAME=value"))?;
        let key = match key.split_whitespace().collect::<Vec<_>>()[..] {
            [key] | ["export", key] if key.chars().all(|c| c.is_ascii_alphanumeric() || "_.-".contains(c)) => key,
            _ => return Err((line, "expected a name of letters, digits and _ before =")),
        };
        let value = unquote(value).ok_or((line, "a quote is not closed, or text follows it"))?;
        entries.push(Entry { line, key: key.to_owned(), value: value.to_owned() });
    }
    Ok(entries)
}

fn unquote(raw: &str) -> Option<&str> {
    let value = raw.trim();
    for (open, close) in [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')] {
        if let Some(rest) = value.strip_prefix(open) {
            let ends_line = |(at, _): &(usize, &str)| {
                let after = rest[at + close.len_utf8()..].trim_start();
                after.is_empty() || after.starts_with('#')
            };
            return rest.match_indices(close).find(ends_line).map(|(at, _)| &rest[..at]);
        }
    }
    let comment = raw.match_indices('#').find(|(at, _)| raw[..*at].ends_with(char::is_whitespace));
    Some(comment.map_or(value, |(at, _)| raw[..at].trim()))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn values_are_literal() {
        for (line, value) in [
            (
                "A=/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
                "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
            ),
            (r"A=C:\Users\me\chrome.exe", r"C:\Users\me\chrome.exe"),
            (r#"A="C:\new\table\"  # why"#, r"C:\new\table\"),
            ("export A = 'x # y'\r\n", "x # y"),
            ("A=https://h/#inbox   # comment", "https://h/#inbox"),
            ("A=$HOME", "$HOME"),
            ("A= # nothing", ""),
        ] {
            assert_eq!(parse(line).unwrap(), [Entry { line: 1, key: "A".into(), value: value.into() }]);
        }
    }

    #[test]
    fn a_bad_line_is_numbered() {
        assert_eq!(parse("# c\r\n\r\nA=\"open").unwrap_err().0, 3);
        assert_eq!(parse("A=1\nwords").unwrap_err().0, 2);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn a_quoted_value_comes_back(value in "[^\"\r\n]*") {
            prop_assert_eq!(&parse(&format!("KEY=\"{value}\" # note")).unwrap()[0].value, &value);
        }

        #[test]
        fn any_text_parses_or_names_a_line_in_it(text in "[A=\"'#“” \\\\\r\né]{0,40}") {
            if let Err((line, _)) = parse(&text) {
                prop_assert!(line <= text.split(['\r', '\n']).count());
            }
        }
    }
}
