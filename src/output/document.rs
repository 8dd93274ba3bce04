//! A view for people, which can be written for a terminal or as Markdown. All its text is made inert here.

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

fn table(header: Option<&[String]>, rows: &[(Tone, Vec<String>)], wraps: bool, colour: bool) -> String {
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_content_arrangement(ContentArrangement::Dynamic)
        .set_truncation_indicator("…");
    if let Some(width) = std::env::var("COLUMNS").ok().and_then(|width| width.parse().ok()).filter(|width| *width >= 20)
    {
        table.set_width(width);
    }
    // A cut id is of no use, so the column shows only where there is room for all of it.
    let widest = |column: usize| rows.iter().map(|(_, cells)| cells[column].width()).max().unwrap_or_default();
    let id = header.and_then(|header| header.iter().position(|name| name == "id").filter(|_| header.len() > 1));
    let left_out = id.filter(|id| !wraps && table.width().is_some_and(|width| usize::from(width) < widest(*id) + 100));
    let row = |cells: &[String], attribute: Option<Attribute>| {
        let kept = cells.iter().enumerate().filter(|(column, _)| Some(*column) != left_out);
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
    for (at, column) in table.column_iter_mut().enumerate() {
        column.set_padding((0, 2));
        let is_ref = header.is_some_and(|header| at == 0 && header[0] == "ref");
        if is_ref || (Some(at) == id && left_out.is_none() && !wraps) {
            column.set_constraint(ColumnConstraint::ContentWidth);
        }
    }
    table.trim_fmt() + "\n"
}

impl Document {
    pub fn terminal(&self, colour: bool) -> String {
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
                Block::Fields(fields) => {
                    let width = fields.iter().map(|(name, _)| name.len()).max().unwrap_or_default();
                    fields.iter().try_for_each(|(name, value)| {
                        writeln!(out, "{}  {}", paint("2", format!("{:width$}", inert::line(name))), inert::line(value))
                    })
                }
                Block::Item(tone, text, details) => {
                    let _ = writeln!(
                        out,
                        "- {}",
                        if *tone == Tone::Strong { paint("1", inert::line(text)) } else { inert::line(text) }
                    );
                    details.iter().try_for_each(|(name, value)| {
                        writeln!(out, "    {} {}", paint("2", format!("{name}:")), inert::line(value))
                    })
                }
                Block::Table { header, rows, wraps } => out.write_str(&table(header.as_deref(), rows, *wraps, colour)),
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
                Block::Text(text) => writeln!(out, "{}", inert::markdown(text.trim_end()).replace('\n', "  \n")),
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
