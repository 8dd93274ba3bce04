//! Writes exported messages to a folder or an mbox. A message's file name, or its `From ` line, holds its thread's ref
//! and its own key, so a later run knows what is already there without any other record.

use std::{
    collections::HashMap,
    fs::{self, File},
    io::{self, BufRead, BufReader, BufWriter, Write},
    path::{Path, PathBuf},
};

use jiff::tz::Offset;
use tempfile::TempDir;

use super::file::STAGING_PREFIX;
use crate::{
    error::{Error, Result, Symptom, WarningCode},
    model::{Original, head, pattern},
    report::Report,
};

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Eml,
    Mbox,
}

/// By thread and key: where a message is, and its size.
type Contents = HashMap<String, HashMap<String, (PathBuf, u64)>>;

pub struct Archive {
    path: PathBuf,
    format: Format,
    contents: Contents,
    /// Beside the result, so that a finished file moves into place in one step.
    staging: TempDir,
}

fn in_folder(folder: &Path) -> io::Result<Contents> {
    let mut contents = Contents::new();
    for file in folder.read_dir()? {
        let file = file?;
        if let Some(name) = pattern!(r"(\w{8})-(\w{8})\.eml$").captures(&file.file_name().to_string_lossy()) {
            contents.entry(name[1].into()).or_default().insert(name[2].into(), (file.path(), file.metadata()?.len()));
        }
    }
    Ok(contents)
}

/// Also gives how many messages are shorter than their lines say, as one is after a power cut.
fn in_mbox(path: &Path) -> io::Result<(Contents, usize)> {
    let mut messages: Vec<(String, String, u64, u64)> = Vec::new();
    for line in BufReader::new(File::open(path)?).split(b'\n') {
        let line = line?;
        let text = String::from_utf8_lossy(if line.starts_with(b"From ") { &line } else { &[] });
        match (pattern!(r"^From (\w{8})-(\w{8})-([0-9]{1,15})@outlook-web ").captures(&text), messages.last_mut()) {
            (Some(own), _) => messages.push((own[1].into(), own[2].into(), own[3].parse().unwrap_or_default(), 0)),
            (None, Some((.., length))) => *length += line.len() as u64 + 1,
            (None, None) => return Err(io::Error::other("it holds something that `export` did not write")),
        }
    }
    let mut contents = Contents::new();
    let (whole, cut): (Vec<_>, Vec<_>) = messages.into_iter().partition(|(_, _, size, length)| length > size);
    for (thread, key, size, _) in whole {
        contents.entry(thread).or_default().insert(key, (path.to_owned(), size));
    }
    Ok((contents, cut.len()))
}

/// As mboxrd, from which the message comes back byte for byte.
fn write_entry(to: &mut impl Write, from_line: &str, mut message: impl BufRead) -> io::Result<()> {
    to.write_all(from_line.as_bytes())?;
    let (mut line, mut ends_a_line) = (Vec::new(), true);
    while message.read_until(b'\n', &mut line)? > 0 {
        if line[line.iter().take_while(|byte| **byte == b'>').count()..].starts_with(b"From ") {
            to.write_all(b">")?;
        }
        to.write_all(&line)?;
        ends_a_line = line.ends_with(b"\n");
        line.clear();
    }
    to.write_all(if ends_a_line { b"\n" } else { b"\n\n" })?;
    to.flush()
}

fn file_name(thread: &str, original: &Original) -> String {
    let day = original.received_at.map(|received| received.wall_clock().strftime("%Y-%m-%d_%H%M").to_string());
    let words = pattern!(r"[^\p{L}\p{N}]+").replace_all(original.subject.as_deref().unwrap_or_default(), "-");
    format!(
        "{}_{}_{thread}-{}.eml",
        day.as_deref().unwrap_or("undated"),
        head(&words, 40).trim_matches('-'),
        original.key
    )
}

impl Archive {
    pub fn open(path: PathBuf, format: Format, report: &Report) -> Result<Self> {
        let open = || -> io::Result<(TempDir, Contents)> {
            let folder = if format == Format::Eml { &path } else { path.parent().unwrap_or(&path) };
            fs::create_dir_all(folder)?;
            let staging = TempDir::with_prefix_in(STAGING_PREFIX, folder)?;
            let (contents, cut) = match format {
                Format::Eml => (in_folder(&path)?, 0),
                Format::Mbox if path.exists() => {
                    File::options().append(true).open(&path).and_then(|_| in_mbox(&path))?
                }
                Format::Mbox => Default::default(),
            };
            if cut > 0 {
                let message = format!(
                    "{cut} messages in the mbox are cut short. They stay, and each is added again with its thread"
                );
                report.warn(WarningCode::Unverified, message);
            }
            Ok((staging, contents))
        };
        let (staging, contents) =
            open().map_err(|cause| Error::invalid(format!("--out: cannot write to {}: {cause}", path.display())))?;
        Ok(Self { path, format, contents, staging })
    }

    pub fn staging(&self) -> &Path {
        self.staging.path()
    }

    pub fn keys_of(&self, thread: &str) -> Vec<String> {
        self.contents.get(thread).into_iter().flat_map(HashMap::keys).cloned().collect()
    }

    fn append(&self, from_line: &str, message: &Path) -> io::Result<()> {
        let mut options = File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let mut mbox = options.create(true).truncate(false).read(true).write(true).open(&self.path)?;
        mbox.lock()?;
        let length = io::Seek::seek(&mut mbox, io::SeekFrom::End(0))?;
        // A message that was cut short does not end its line.
        let mut last = [b'\n'];
        if length > 0 {
            io::Seek::seek_relative(&mut mbox, -1).and_then(|()| io::Read::read_exact(&mut mbox, &mut last))?;
        }
        let from_line = format!("{}{from_line}", if last == *b"\n" { "" } else { "\n\n" });
        let written = write_entry(&mut BufWriter::new(&mbox), &from_line, BufReader::new(File::open(message)?));
        written.inspect_err(|_| drop(mbox.set_len(length)))?;
        fs::remove_file(message)
    }

    fn add(&self, thread: &str, original: &Original, file: &Path) -> io::Result<(PathBuf, u64)> {
        let size = file.metadata()?.len();
        if self.format == Format::Eml {
            let target = self.path.join(file_name(thread, original));
            return fs::rename(file, &target).map(|()| (target, size));
        }
        let date = Offset::UTC.to_datetime(original.received_at.map(|received| received.at).unwrap_or_default());
        let from_line =
            format!("From {thread}-{}-{size}@outlook-web {}\n", original.key, date.strftime("%a %b %e %H:%M:%S %Y"));
        self.append(&from_line, file).map(|()| (self.path.clone(), size))
    }

    /// Gives where the message is, and its size.
    pub fn keep(&self, thread: &str, original: &Original) -> Result<(PathBuf, u64)> {
        let kept = match &original.file {
            Some(file) => self.add(thread, original, file),
            None => self
                .contents
                .get(thread)
                .and_then(|known| known.get(&original.key))
                .cloned()
                .ok_or(io::ErrorKind::NotFound.into()),
        };
        kept.map_err(|cause| Error::file("write to", &self.path, cause).with_symptom(Symptom::CannotWrite))
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use proptest::prelude::*;

    use super::*;

    fn keep(path: &Path, key: &str, text: &str) -> (Vec<String>, usize) {
        let report = Report::new(Rc::new(drop));
        let archive = Archive::open(path.to_owned(), Format::Mbox, &report).unwrap();
        let (mut had, file) = (archive.keys_of("thread01"), archive.staging().join("message"));
        fs::write(&file, text).unwrap();
        archive
            .keep("thread01", &Original { key: key.into(), subject: None, received_at: None, file: Some(file) })
            .unwrap();
        had.sort();
        (had, report.take().warnings.len())
    }

    #[test]
    fn a_message_that_was_cut_short_is_not_taken_for_saved() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("mail.mbox");
        keep(&path, "message1", "To: a\r\n\r\nOne");
        keep(&path, "message2", "To: a\r\n\r\nTwo");
        let mbox = File::options().write(true).open(&path).unwrap();
        mbox.set_len(mbox.metadata().unwrap().len() - 3).unwrap();
        assert_eq!(keep(&path, "message2", "To: a\r\n\r\nTwo"), (vec!["message1".into()], 1));
        assert_eq!(keep(&path, "message3", "To: a").0, ["message1", "message2"]);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn no_line_of_a_message_begins_another_and_each_comes_back(message in "(>{0,2}(From |from |é)?[a-z]{0,2}\r?\n){0,8}") {
            let mut written = Vec::new();
            write_entry(&mut written, "", message.as_bytes()).unwrap();
            let written = String::from_utf8(written).unwrap();
            prop_assert!(!written.lines().any(|line| line.starts_with("From ")));
            prop_assert_eq!(pattern!("(?m)^>(>*From )").replace_all(&written, "$1"), message + "\n");
        }
    }
}
