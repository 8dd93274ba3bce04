//! Writes headings, tables and text for a terminal or as Markdown. All text is escaped here, so that mail cannot act on
//! its reader.

use std::fmt::Write;

use comfy_table::{Attribute, Cell, ColumnConstraint, ContentArrangement, Row, Table, presets};
use unicode_width::UnicodeWidthStr;

use super::inert;

#[derive(Clone, Copy, PartialEq)]
pub enum Tone {
    Plain,
    Strong,
}

pub enum Block {
    Heading(String),
    Text(String),
    /// Text that is wrapped to the terminal.
    Prose(String),
    /// Written as it is, for the user to save and run.
    Code(String),
    /// Markdown of our own, which holds no text from a page.
    Page(String),
    Fields(Vec<(String, String)>),
    /// A line, with labelled details under it.
    Item(Tone, String, Vec<(&'static str, String)>),
    Table {
        header: Option<Vec<String>>,
        rows: Vec<(Tone, Vec<String>)>,
        wraps: bool,
    },
}

#[derive(Default)]
pub struct Document(pub Vec<Block>);

/// That of `COLUMNS`, or of the terminal. A pipe has none.
pub fn terminal_width() -> Option<usize> {
    let given = std::env::var("COLUMNS").ok().and_then(|width| width.parse::<u16>().ok()).filter(|width| *width >= 20);
    given.or_else(|| Table::new().width()).map(usize::from)
}

/// With later lines set in by `indent`. A link is never broken.
fn wrapped(text: &str, indent: usize, width: Option<usize>) -> String {
    let Some(width) = width else { return text.into() };
    let options = textwrap::Options::new(width.saturating_sub(indent).max(10))
        .break_words(false)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::fill(text, options).replace('\n', &format!("\n{}", " ".repeat(indent)))
}

/// A cut one of these is of no use.
const WHOLE: [&str; 10] = ["ref", "id", "", "when", "date", "time", "score", "size", "minutes", "type"];
const LEAST_USEFUL_FIRST: [&str; 9] =
    ["id", "response", "organizer", "signals", "location", "url", "channel", "folder", "type"];

/// The columns that have to go for the others to be readable.
fn left_out(header: &[String], rows: &[(Tone, Vec<String>)], width: usize) -> Vec<usize> {
    const GAP: usize = 2;
    let needed = |column: usize| {
        let widest =
            rows.iter().map(|(_, cells)| &cells[column]).chain([&header[column]]).map(|cell| cell.width()).max();
        let readable = match header[column].as_str() {
            name if WHOLE.contains(&name) => usize::MAX,
            "subject" | "preview" => 24,
            _ => 14,
        };
        widest.unwrap_or_default().min(readable) + GAP
    };
    let mut excess = (0..header.len()).map(needed).sum::<usize>().saturating_sub(width);
    let spare = LEAST_USEFUL_FIRST.iter().filter_map(|name| header.iter().position(|known| known == name));
    let is_in_the_way = |column: &usize| {
        let is_so = excess > 0;
        excess = excess.saturating_sub(needed(*column));
        is_so
    };
    spare.take_while(is_in_the_way).collect()
}

fn table(
    header: Option<&[String]>,
    rows: &[(Tone, Vec<String>)],
    wraps: bool,
    colour: bool,
    width: Option<usize>,
) -> String {
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_content_arrangement(ContentArrangement::Dynamic)
        .set_truncation_indicator("…");
    if let Some(width) = width {
        table.set_width(width as u16);
    }
    let left_out =
        header.zip(width).filter(|_| !wraps).map(|(header, width)| left_out(header, rows, width)).unwrap_or_default();
    let row = |cells: &[String], attribute: Option<Attribute>| {
        let kept = cells.iter().enumerate().filter(|(column, _)| !left_out.contains(column));
        let cell = |(_, text): (usize, &String)| {
            Cell::new(inert::line(text)).add_attributes(attribute.filter(|_| colour).into_iter().collect())
        };
        let mut row = Row::from(kept.map(cell).collect::<Vec<_>>());
        if !wraps {
            row.max_height(1);
        }
        row
    };
    if let Some(header) = header {
        table.set_header(row(header, Some(Attribute::Dim)));
    }
    table.add_rows(rows.iter().map(|(tone, cells)| row(cells, (*tone == Tone::Strong).then_some(Attribute::Bold))));
    let mut names = header.into_iter().flatten().enumerate().filter(|(column, _)| !left_out.contains(column));
    for column in table.column_iter_mut() {
        column.set_padding((0, 2));
        if names.next().is_some_and(|(_, name)| name == "ref" || (!wraps && WHOLE.contains(&name.as_str()))) {
            column.set_constraint(ColumnConstraint::ContentWidth);
        }
    }
    table.trim_fmt() + "\n"
}

impl Document {
    pub fn terminal(&self, colour: bool, width: Option<usize>) -> String {
        let wrapped = |text: &str, indent| wrapped(text, indent, width);
        let paint = |code: &str, text: String| if colour { format!("\x1b[{code}m{text}\x1b[0m") } else { text };
        let mut out = String::new();
        for (at, block) in self.0.iter().enumerate() {
            let follows_closely = at == 0
                || matches!((&self.0[at - 1], block), (Block::Heading(_), _) | (Block::Item(..), Block::Item(..)));
            out += if follows_closely { "" } else { "\n" };
            let _ = match block {
                Block::Heading(text) => writeln!(out, "{}", paint("1;36", inert::line(text))),
                Block::Text(text) | Block::Code(text) | Block::Page(text) => {
                    writeln!(out, "{}", inert::lines(text.trim_end()))
                }
                Block::Prose(text) => writeln!(out, "{}", wrapped(&inert::lines(text.trim_end()), 0)),
                Block::Fields(fields) => {
                    let width = fields.iter().map(|(name, _)| name.len()).max().unwrap_or_default();
                    fields.iter().try_for_each(|(name, value)| {
                        writeln!(
                            out,
                            "{}  {}",
                            paint("2", format!("{:width$}", inert::line(name))),
                            wrapped(&inert::line(value), width + 2)
                        )
                    })
                }
                Block::Item(tone, text, details) => {
                    let line = wrapped(&inert::line(text), 2);
                    let _ = writeln!(out, "- {}", if *tone == Tone::Strong { paint("1", line) } else { line });
                    details.iter().try_for_each(|(name, value)| {
                        writeln!(
                            out,
                            "    {} {}",
                            paint("2", format!("{name}:")),
                            wrapped(&inert::line(value), name.len() + 6)
                        )
                    })
                }
                Block::Table { header, rows, wraps } => {
                    out.write_str(&table(header.as_deref(), rows, *wraps, colour, width))
                }
            };
        }
        out
    }

    pub fn markdown(&self) -> String {
        let inline = |text: &str| inert::markdown(&inert::line(text));
        let row = |cells: &[String]| cells.iter().fold("|".to_owned(), |row, cell| format!("{row} {} |", inline(cell)));
        let mut out = String::new();
        for (at, block) in self.0.iter().enumerate() {
            out += if at == 0 || matches!((&self.0[at - 1], block), (Block::Item(..), Block::Item(..))) {
                ""
            } else {
                "\n"
            };
            let _ = match block {
                Block::Heading(text) => writeln!(out, "## {}", inline(text)),
                Block::Text(text) | Block::Prose(text) => {
                    writeln!(out, "{}", inert::markdown(text.trim_end()).replace('\n', "  \n"))
                }
                Block::Page(text) => writeln!(out, "{}", inert::lines(text.trim_end())),
                Block::Code(text) => inert::lines(text).lines().try_for_each(|line| writeln!(out, "    {line}")),
                Block::Fields(fields) => fields
                    .iter()
                    .try_for_each(|(name, value)| writeln!(out, "- **{}:** {}", inline(name), inline(value))),
                Block::Item(tone, text, details) => {
                    let mark = if *tone == Tone::Strong { "**" } else { "" };
                    let _ = writeln!(out, "- {mark}{}{mark}", inline(text.trim()));
                    details.iter().try_for_each(|(name, value)| writeln!(out, "  - {name}: {}", inline(value)))
                }
                Block::Table { header, rows, .. } => {
                    if let Some(header) = header {
                        let _ = writeln!(out, "{}\n|{}", row(header), "---|".repeat(header.len()));
                    }
                    rows.iter().try_for_each(|(_, cells)| writeln!(out, "{}", row(cells)))
                }
            };
        }
        out
    }
}
