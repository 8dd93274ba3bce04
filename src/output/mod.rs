//! Writes an envelope in the format that was asked for. Mail is untrusted, so every format escapes its text.

mod answers;
mod document;
mod inert;
mod lines;
mod records;
mod reporter;
mod triage;
mod views;

use std::{
    cell::Cell,
    io::{self, BufWriter, IsTerminal, Write},
};

use serde_json::Value;

use crate::{
    call::{Envelope, Layout},
    triage::redact::Redactor,
};

pub use records::keep_fields;
pub use reporter::Reporter;

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    Json,
    Jsonl,
    Table,
    Csv,
    Markdown,
}

impl Format {
    pub fn for_stdout() -> Self {
        if io::stdout().is_terminal() { Self::Table } else { Self::Json }
    }
}

pub struct Printer {
    format: Format,
    layout: Layout,
    pub fields: Vec<String>,
    pub redactor: Option<Redactor>,
    /// A command that gives many envelopes has its header written once.
    has_printed: Cell<bool>,
}

pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

fn complain(text: &str) {
    let _ = writeln!(io::stderr(), "{}", inert::line(text));
}

impl Printer {
    pub fn new(format: Format, layout: Layout) -> Self {
        Self { format, layout, fields: Vec::new(), redactor: None, has_printed: Cell::new(false) }
    }

    pub fn print(&self, envelope: &dyn Envelope) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        if self.format == Format::Json && self.fields.is_empty() && self.redactor.is_none() {
            json_line(envelope, &mut out)?;
        } else {
            let mut value = envelope.to_value()?;
            if let Some(redactor) = &self.redactor {
                redactor.envelope(&mut value);
            }
            self.write(value, &mut out)?;
        }
        out.flush()
    }

    fn write(&self, mut envelope: Value, out: &mut dyn Write) -> io::Result<()> {
        let is_first = !self.has_printed.replace(true);
        let is_stream = matches!(self.layout, Layout::Stream(_));
        let failure = envelope["error"].as_object().map(|error| {
            format!(
                "error: {} ({})",
                error["message"].as_str().unwrap_or_default(),
                error["code"].as_str().unwrap_or_default()
            )
        });
        let is_whole_envelope = self.format == Format::Json
            || (self.format == Format::Jsonl && (is_stream || envelope["results"].is_null()));
        keep_fields(&mut envelope, self.layout, &self.fields);
        if is_whole_envelope {
            return json_line(&envelope, out);
        }
        match self.format {
            _ if failure.is_some() => {}
            Format::Jsonl => {
                records::of(&envelope, self.layout).iter().try_for_each(|record| json_line(record, out))?
            }
            Format::Csv => records::write_csv(&records::of(&envelope, self.layout), &self.fields, is_first, out)?,
            _ => {
                let rows = |columns| views::rows(&records::of(&envelope, self.layout), columns, &envelope, is_first);
                let document = match self.layout {
                    _ if !self.fields.is_empty() => rows(&[]),
                    Layout::Stream(columns) => rows(columns),
                    layout => views::of(&envelope, layout),
                };
                let text = if self.format == Format::Markdown {
                    document.markdown()
                } else {
                    document.terminal(wants_colour(&io::stdout()), document::terminal_width())
                };
                out.write_all(text.as_bytes())?;
            }
        }
        out.flush()?;
        for warning in envelope["warnings"].as_array().into_iter().flatten() {
            complain(&format!("warning: {}", warning["message"].as_str().unwrap_or_default()));
        }
        if let Some(cursor) = envelope["next_cursor"].as_str() {
            complain(&format!("There are more. Raise --limit, or go on with --cursor {cursor}"));
        } else if envelope["has_more"] == true {
            complain("There are more. Raise --limit to see them.");
        }
        failure.inspect(|failure| complain(failure));
        Ok(())
    }
}

fn json_line(value: &dyn Envelope, out: &mut dyn Write) -> io::Result<()> {
    value.write(out)?;
    out.write_all(b"\n")
}

#[cfg(test)]
mod tests {
    use unicode_width::UnicodeWidthStr;

    use super::*;

    /// `UPDATE_REFERENCES=1` writes the views anew.
    #[test]
    fn each_view_for_people_is_as_it_was_and_fits_80_columns() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/src/output/samples/views.txt");
        let view = |line: &str| {
            let envelope: Value = serde_json::from_str(line).unwrap();
            let command = crate::command::named(envelope["operation"].as_str().unwrap()).unwrap();
            format!("$ outlook {}\n{}\n", command.name, views::of(&envelope, command.layout).terminal(false, Some(80)))
        };
        let shown: String = include_str!("samples/envelopes.jsonl").lines().map(view).collect();
        if std::env::var_os("UPDATE_REFERENCES").is_some() {
            std::fs::write(path, &shown).unwrap();
        }
        assert_eq!(shown, std::fs::read_to_string(path).unwrap());
        let is_too_wide = |line: &&str| line.width() > 80 && !line.contains("https://");
        assert_eq!(shown.lines().filter(is_too_wide).collect::<Vec<_>>(), [""; 0]);
    }
}
