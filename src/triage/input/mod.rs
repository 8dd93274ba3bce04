//! Mail to be triaged, and the files that it is read from.

mod json;
mod mime;
mod table;

use std::{
    collections::BTreeSet,
    fs::File,
    io::{BufReader, Read},
    path::{Path, PathBuf},
};

use mail_parser::mailbox::mbox::MessageIterator;

use crate::{
    config::text_file::{INPUT_LIMIT_MIB, decode, decode_any, read_within, unreadable},
    error::{Error, Result},
    model::{Message, Person, Row},
};

const TAKEN: &str =
    "It takes an .eml file, a folder of them, an mbox, Graph's JSON, Outlook's CSV export, or our own JSON";

pub type HtmlToText = fn(&str) -> String;

/// A row, with what opening it has added.
#[derive(Debug, Clone, Default)]
pub struct Mail {
    pub row: Row,
    pub body: Option<String>,
    pub cc: Option<String>,
    /// It is known to be from me, whatever its row shows.
    pub is_mine: bool,
    /// Its headers say that a list or a machine sent it.
    pub is_bulk: bool,
}

impl Mail {
    pub fn add(&mut self, message: Message) {
        let sender = Person::parse(message.from.as_deref().unwrap_or_default());
        self.row.from_address = sender.address.or(self.row.from_address.take());
        (self.row.to, self.cc, self.body) = (message.to, message.cc, message.body_text);
    }
}

pub struct Input {
    pub mails: Vec<Mail>,
    /// The files and messages that could not be read.
    pub left_out: Vec<String>,
    /// Fields with text that may be the mail's, which we did not read.
    pub unknown_fields: BTreeSet<String>,
    pub is_blank: bool,
    html_to_text: HtmlToText,
}

impl Input {
    /// Reads a file, a folder, or standard input for `-`. The content tells the format, and not the name.
    pub fn read(path: &Path, html_to_text: HtmlToText) -> Result<Self> {
        let mut input = Self {
            mails: Vec::new(),
            left_out: Vec::new(),
            unknown_fields: BTreeSet::new(),
            is_blank: false,
            html_to_text,
        };
        if path.is_dir() {
            input.folder(path)?;
            if input.mails.is_empty() {
                return Err(Error::invalid(format!("--input {} holds no mail. {TAKEN}", path.display())));
            }
        } else {
            input.file(path)?;
        }
        Ok(input)
    }

    fn folder(&mut self, dir: &Path) -> Result<()> {
        let entries = std::fs::read_dir(dir).map_err(|cause| unreadable(dir, &cause))?;
        let is_hidden = |path: &PathBuf| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        for path in entries.flatten().map(|entry| entry.path()).filter(|path| !is_hidden(path)).collect::<BTreeSet<_>>()
        {
            let is_read = if path.is_dir() {
                !path.is_symlink() && self.folder(&path).is_ok()
            } else {
                path.is_file() && self.file(&path).is_ok()
            };
            self.left_out.extend((!is_read).then(|| path.display().to_string()));
        }
        Ok(())
    }

    fn file(&mut self, path: &Path) -> Result<()> {
        let fail = |problem: String| Error::invalid(format!("--input {}, {problem}", path.display()));
        let mut source: Box<dyn Read> = match path.to_str() {
            Some("-") => Box::new(std::io::stdin()),
            _ => Box::new(File::open(path).map_err(|cause| unreadable(path, &cause))?),
        };
        let mut start = Vec::new();
        source.by_ref().take(8_192).read_to_end(&mut start).map_err(|cause| unreadable(path, &cause))?;
        let unmarked = start.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&start).trim_ascii_start();
        let has_old_mac_lines = start.contains(&b'\r') && !start.contains(&b'\n');
        if unmarked.starts_with(b"From ") && !has_old_mac_lines {
            return self.mbox(unmarked.chain(source), path);
        }
        let (opening, is_ascii_based) = (decode_any(&start), !start.iter().take(4).any(|byte| *byte == 0));
        let mut bytes = read_within(start.as_slice().chain(source), path, INPUT_LIMIT_MIB)?;
        let opening = opening.replace('\r', "\n");
        bytes
            .iter_mut()
            .filter(|byte| has_old_mac_lines && is_ascii_based && **byte == b'\r')
            .for_each(|byte| *byte = b'\n');
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if opening.trim_start().starts_with(['{', '[']) {
            return json::parse(&decode(bytes, None, path)?, self).map_err(fail);
        }
        if opening.trim_start().starts_with("From ") {
            return self.mbox(decode_any(&bytes).trim_start().as_bytes(), path);
        }
        let mails = if mime::is_message(&opening) {
            let bytes = if is_ascii_based { bytes } else { decode_any(&bytes).into_bytes() };
            mime::read(&bytes, &name, self.html_to_text).map(|mail| Ok(vec![mail]))
        } else {
            let text = decode_any(&bytes);
            self.is_blank = text.trim().is_empty();
            if self.is_blank { Some(Ok(Vec::new())) } else { table::parse(&text) }
        };
        self.mails.extend(
            mails.unwrap_or_else(|| Err(format!("line 1: this is no mail that we can read. {TAKEN}"))).map_err(fail)?,
        );
        Ok(())
    }

    fn mbox(&mut self, source: impl Read, path: &Path) -> Result<()> {
        for (number, message) in (1..).zip(MessageIterator::new(BufReader::new(source))) {
            let name = format!("{}#{number}", path.file_name().unwrap_or_default().display());
            match mime::read(message.map_err(|cause| unreadable(path, &cause))?.contents(), &name, self.html_to_text) {
                Some(mail) => self.mails.push(mail),
                None => self.left_out.push(name),
            }
        }
        Ok(())
    }
}
