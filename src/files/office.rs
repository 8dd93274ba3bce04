//! Word, Excel and PowerPoint. A table is written a row to a line, with ` | ` between its columns.

use std::io::{self, Cursor, Read};

use anyhow::{Context, Result, bail, ensure};
use calamine::{Data, Reader, SheetVisible};
use roxmltree::{Document, Node};
use zip::{ZipArchive, result::ZipError};

use super::formats::{DAMAGED, ENCRYPTED, UNKNOWN};

const MOST_UNPACKED: u64 = 200 << 20;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub fn zipped(bytes: &[u8]) -> Result<String> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).context(DAMAGED)?;
    // The sizes that an archive states can lie.
    let mut left = MOST_UNPACKED;
    for at in 0..archive.len() {
        let entry = match archive.by_index(at) {
            Err(ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED)) => bail!(ENCRYPTED),
            entry => entry.context(DAMAGED)?,
        };
        left -= io::copy(&mut entry.take(left), &mut io::sink()).context(DAMAGED)?;
        ensure!(left > 0, "is an archive that swells to more than {} MiB", MOST_UNPACKED >> 20);
    }
    let has = |name: &str| archive.index_for_name(name).is_some();
    match () {
        () if has("word/document.xml") => word(&mut archive).context(DAMAGED),
        () if has("ppt/presentation.xml") => slides(&mut archive).context(DAMAGED),
        () if has("xl/workbook.xml") || has("xl/workbook.bin") => sheets(bytes).context(DAMAGED),
        () => sheets(bytes).ok().filter(|text| !text.is_empty()).context(UNKNOWN),
    }
}

/// The container of the old formats, and of any new one that has a password.
pub fn compound(bytes: &[u8]) -> Result<String> {
    let stream: Vec<u8> = "EncryptedPackage".bytes().flat_map(|byte| [byte, 0]).collect();
    ensure!(!bytes.windows(stream.len()).any(|window| window == stream), ENCRYPTED);
    sheets(bytes).context("is in an old Office format that we cannot read, or is encrypted")
}

fn cell(value: &Data) -> String {
    match value {
        Data::DateTime(time) if time.is_datetime() => {
            let (year, month, day, hour, minute, ..) = time.to_ymd_hms_milli();
            let date = (time.as_f64() >= 1.0).then(|| format!("{year}-{month:02}-{day:02}"));
            let clock = (time.as_f64().fract() != 0.0).then(|| format!("{hour:02}:{minute:02}"));
            date.into_iter().chain(clock).collect::<Vec<_>>().join(" ")
        }
        Data::DateTime(length) => format!("{:.2} hours", length.as_f64() * 24.0),
        // Excel shows 15 digits, which hides the error of a sum such as 0.1 + 0.2.
        Data::Float(number) => format!("{number:.14e}").parse::<f64>().unwrap_or(*number).to_string(),
        other => other.to_string(),
    }
}

fn table_row(cells: impl Iterator<Item = String>) -> String {
    let cells: Vec<_> =
        cells.map(|cell| cell.split_whitespace().collect::<Vec<_>>().join(" ").replace('|', "\\|")).collect();
    let used = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    if used == 0 { String::new() } else { cells[..used].join(" | ") + "\n" }
}

fn sheets(bytes: &[u8]) -> Result<String> {
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes))?;
    let mut text = String::new();
    for sheet in book.sheets_metadata().to_vec() {
        let hidden = if sheet.visible == SheetVisible::Visible { "" } else { " (hidden)" };
        text += &format!("--- Sheet {}{hidden} ---\n", sheet.name);
        text.extend(book.worksheet_range(&sheet.name)?.rows().map(|row| table_row(row.iter().map(cell))));
        text.push('\n');
    }
    Ok(text)
}

fn part(archive: &mut Archive<'_>, name: &str) -> Result<String> {
    Ok(io::read_to_string(archive.by_name(name)?)?)
}

fn child<'a>(node: Node<'a, 'a>, name: &str) -> Option<Node<'a, 'a>> {
    node.children().find(|child| child.tag_name().name() == name)
}

fn attribute<'a>(node: Node<'a, 'a>, name: &str) -> Option<&'a str> {
    node.attributes().rfind(|attribute| attribute.name() == name).map(|attribute| attribute.value())
}

/// Word and PowerPoint give paragraphs, runs and tables the same names.
fn flow(node: Node<'_, '_>) -> String {
    let inner = || node.children().map(flow).collect::<String>();
    let property = |group: &str, name: &str| child(child(node, group)?, name);
    let is_on = |name: &str| {
        property("rPr", name).is_some_and(|switch| !matches!(attribute(switch, "val"), Some("0" | "false")))
    };
    let is_struck_on_slide =
        || child(node, "rPr").and_then(|run| attribute(run, "strike")).is_some_and(|how| how != "noStrike");
    match node.tag_name().name() {
        "t" => node.text().unwrap_or_default().to_owned(),
        "tab" => "\t".into(),
        "br" | "cr" => "\n".into(),
        "noBreakHyphen" => "-".into(),
        "footnoteReference" => format!("^{}", attribute(node, "id").unwrap_or_default()),
        "footnote" if attribute(node, "type").is_none() => {
            format!("^{} {}", attribute(node, "id").unwrap_or_default(), inner().trim_start())
        }
        // What was deleted or moved with changes tracked, and a second drawing of the same thing.
        "pPr" | "del" | "moveFrom" | "Fallback" | "footnote" => String::new(),
        "r" if is_on("vanish") => String::new(),
        "r" if is_on("strike") || is_on("dstrike") || is_struck_on_slide() => format!("~~{}~~", inner()),
        "r" if property("rPr", "vertAlign").and_then(|align| attribute(align, "val")) == Some("superscript") => {
            let text = inner();
            if text.starts_with(|c: char| c.is_ascii_digit()) { format!("^{text}") } else { text }
        }
        "p" => format!("{}{}\n", if property("pPr", "numPr").is_some() { "- " } else { "" }, inner()),
        "tr" => table_row(node.children().filter(|cell| cell.tag_name().name() == "tc").flat_map(|cell| {
            let span = child(cell, "tcPr").and_then(|all| attribute(child(all, "gridSpan")?, "val")?.parse().ok());
            [flow(cell)].into_iter().chain(vec![String::new(); span.unwrap_or(1_usize).clamp(1, 100) - 1])
        })),
        _ => inner(),
    }
}

fn text_of_part(archive: &mut Archive<'_>, name: &str) -> Result<String> {
    Ok(flow(Document::parse(&part(archive, name)?)?.root()).replace("~~~~", ""))
}

fn word(archive: &mut Archive<'_>) -> Result<String> {
    let footnotes = text_of_part(archive, "word/footnotes.xml").unwrap_or_default();
    Ok(format!("{}\n{footnotes}", text_of_part(archive, "word/document.xml")?))
}

/// Each id of a part's relationships, with its target's place in the archive.
fn relationships(archive: &mut Archive<'_>, name: &str) -> Result<Vec<(String, String)>> {
    let (folder, file) = name.rsplit_once('/').context("a part has a folder")?;
    let list = part(archive, &format!("{folder}/_rels/{file}.rels"))?;
    let place = |target: &str| format!("ppt/{}", target.trim_start_matches("/ppt/").trim_start_matches("../"));
    let link = |node: Node<'_, '_>| Some((node.attribute("Id")?.to_owned(), place(node.attribute("Target")?)));
    Ok(Document::parse(&list)?.descendants().filter_map(link).collect())
}

fn slides(archive: &mut Archive<'_>) -> Result<String> {
    let (presentation, places) =
        (part(archive, "ppt/presentation.xml")?, relationships(archive, "ppt/presentation.xml")?);
    let presentation = Document::parse(&presentation)?;
    let mut text = String::new();
    for (number, slide) in (1..).zip(presentation.descendants().filter(|node| node.tag_name().name() == "sldId")) {
        let is_its = |(id, _): &&(String, String)| slide.attributes().any(|attribute| attribute.value() == id);
        let (_, place) = places.iter().find(is_its).context("a slide has a part")?;
        text += &format!("--- Slide {number} ---\n{}", text_of_part(archive, place)?);
        for (_, notes) in
            relationships(archive, place).unwrap_or_default().iter().filter(|(_, to)| to.contains("notesSlides/"))
        {
            text += &format!("Notes: {}\n", text_of_part(archive, notes)?.trim());
        }
        text.push('\n');
    }
    Ok(text)
}
