//! Writes what plain text cannot show, such as struck-out text and superscripts, with the same marks as in a mail's
//! body.

pub use outlook_model::Numerals;

pub type Rgb = [u8; 3];
pub const WHITE: Rgb = [255; 3];

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Shift {
    #[default]
    None,
    Up,
    Down,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Look {
    pub is_struck: bool,
    pub shift: Shift,
}

/// Text that is put together from runs, which a word processor cuts wherever it likes.
#[derive(Debug, Default)]
pub struct Runs {
    done: String,
    pending: String,
    look: Look,
}

impl Runs {
    pub fn push(&mut self, text: &str, look: Look) {
        if look != self.look && !text.is_empty() {
            self.flush();
            self.look = look;
        }
        self.pending += text;
    }

    pub fn plain(&mut self, text: &str) {
        self.push(text, Look::default());
    }

    fn flush(&mut self) {
        let pending = std::mem::take(&mut self.pending);
        let core = pending.trim();
        if core.is_empty() || self.look == Look::default() {
            return self.done += &pending;
        }
        let (before, after) = pending.split_once(core).unwrap_or_default();
        let is_plain = ["st", "nd", "rd", "th", "er", "e", "ème", "TM", "SM"].contains(&core)
            || !core.starts_with(|c: char| c.is_alphanumeric() || "+−-".contains(c));
        let shift = match self.look.shift {
            Shift::Up if !is_plain => "^",
            Shift::Down if !is_plain => "_",
            _ => "",
        };
        let strike = if self.look.is_struck { "~~" } else { "" };
        self.done.extend([before, shift, strike, core, strike, after]);
    }

    pub fn take(&mut self) -> String {
        self.flush();
        std::mem::take(&mut self.done)
    }
}

pub fn looks(text: &str, look: Look) -> String {
    let mut runs = Runs::default();
    runs.push(text, look);
    runs.take()
}

/// On one line, and with no bar that could be taken for a column's edge.
pub fn push_cell(line: &mut String, cell: &str) {
    for (at, word) in cell.split_whitespace().enumerate() {
        line.extend((at > 0).then_some(' '));
        if word.contains('|') { line.push_str(&word.replace('|', "\\|")) } else { line.push_str(word) }
    }
}

pub fn table_row(cells: &[impl AsRef<str>]) -> String {
    let Some(last) = cells.iter().rposition(|cell| !cell.as_ref().trim().is_empty()) else { return String::new() };
    // A table of one column only frames its paragraphs.
    if let [only] = cells {
        return format!("{}\n", only.as_ref().trim_end());
    }
    let mut line = String::new();
    for (at, cell) in cells[..=last].iter().enumerate() {
        line += if at > 0 { " | " } else { "" };
        push_cell(&mut line, cell.as_ref());
    }
    line + "\n"
}

pub fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub fn picture(description: Option<&str>) -> String {
    description
        .map(one_line)
        .filter(|text| !text.is_empty())
        .map_or("[image]".into(), |text| format!("[image: {text}]"))
}

/// What follows a link's words. Nothing where they are the address already.
pub fn link_target(words: &str, target: &str) -> String {
    let is_shown = words.contains(target.trim_start_matches("mailto:").trim_end_matches('/'));
    if is_shown || target.is_empty() { String::new() } else { format!(" <{target}>") }
}

/// Where the code of one of Word's fields leads. Empty unless it is a link out of the document.
pub fn field_link(code: &str) -> &str {
    let target =
        code.trim().strip_prefix("HYPERLINK").map(str::trim).filter(|rest| !rest.starts_with('\\')).unwrap_or_default();
    target.strip_prefix('"').map_or(target.split(' ').next(), |quoted| quoted.split('"').next()).unwrap_or_default()
}

/// A comment or a note, as a line of its own. `place` begins with "on".
pub fn remark(kind: &str, author: Option<&str>, place: &str, text: &str) -> String {
    let author = author.filter(|author| !author.trim().is_empty()).map(|author| format!("by {}", author.trim()));
    format!("{}: {}\n", one_line(&format!("{kind} {} {place}", author.unwrap_or_default())), one_line(text))
}

pub fn blends(ink: Rgb, paper: Rgb) -> bool {
    ink.iter().zip(paper).all(|(ink, paper)| ink.abs_diff(paper) <= 12)
}

/// `RRGGBB`, after any opacity.
pub fn hex_colour(text: &str) -> Option<Rgb> {
    let [_, rgb @ ..] = u32::from_str_radix(text, 16).ok().filter(|_| text.len() >= 6)?.to_be_bytes();
    Some(rgb)
}

/// What a letter looks like in a picture font. Office also writes those letters in the private area.
pub fn in_font(c: char, font: &str) -> char {
    const GREEK: &str = "ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖαβχδεφγηιϕκλμνοπθρστυϖωξψζ";
    let is_private = ('\u{f020}'..='\u{f0ff}').contains(&c);
    let letter = if is_private { char::from(c as u32 as u8) } else { c };
    let (letters, pictures) = match font {
        "Symbol" if letter.is_ascii_alphabetic() => {
            let at = letter.to_ascii_lowercase() as usize - 'a' as usize + if letter.is_lowercase() { 26 } else { 0 };
            return GREEK.chars().nth(at).unwrap_or(c);
        }
        "Symbol" => ("-@£¥«¬\u{ad}®¯°±²³´µ¶·¸¹º»¼ÆÇÈÎÒÓÔÕÖ×ÛÜÞåò¢", "−≅≤∞↔←↑→↓°±″≥×∝∂•÷≠≡≈…∅∩∪∈®©™∏√⋅⇔⇐⇒∑∫′"),
        "Wingdings" => ("JKLàßáâèçóüûþýxo¨pqrn§luØv(*CD¡", "☺😐☹→←↑↓→←⇔✓✗☑☒☒☐☐☐☐☐■▪●◆➢❖☎✉👍👎○"),
        "Wingdings 2" => ("OPQRSTV£*", "✗✓☒☑☒☒⊗☐☐"),
        "Webdings" | "Marlett" => ("ar", "✓✗"),
        _ => return c,
    };
    let known = letters.chars().zip(pictures.chars()).find(|(known, _)| *known == letter).map(|(_, picture)| picture);
    let is_itself =
        letter.is_whitespace() || !letter.is_ascii() && !is_private || (font == "Symbol" && letter.is_ascii());
    known.unwrap_or(if is_itself { letter } else { char::REPLACEMENT_CHARACTER })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_covers_its_runs_once_and_not_their_spaces() {
        let (struck, up) = (Look { is_struck: true, ..Look::default() }, Look { shift: Shift::Up, ..Look::default() });
        let mut runs = Runs::default();
        for (text, look) in [
            ("Mon", struck),
            ("day ", struck),
            ("the 4", Look::default()),
            ("th", up),
            (", 18", Look::default()),
            ("1", up),
            ("2", up),
        ] {
            runs.push(text, look);
        }
        assert_eq!(runs.take(), "~~Monday~~ the 4th, 18^12");
    }

    #[test]
    fn numerals_and_picture_fonts() {
        assert_eq!([Numerals::Roman.of(1994), Numerals::Letters.of(28), Numerals::Roman.of(0)], ["mcmxciv", "bb", "0"]);
        assert_eq!("\u{f0b1}m5\u{f0a2}".chars().map(|c| in_font(c, "Symbol")).collect::<String>(), "±μ5′");
        assert_eq!("ü¡z".chars().map(|c| in_font(c, "Wingdings")).collect::<String>(), "✓○\u{fffd}");
    }
}
