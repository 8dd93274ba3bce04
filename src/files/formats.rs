//! Tells a file's format from its first bytes, and reads those that are not Office's. An error's text follows the file's name.

use anyhow::{Context, Result, bail, ensure};
use mail_parser::{MessageParser, PartType};

use super::office;
use crate::{
    config::text_file::{declared_encoding, decode_any},
    model::Person,
    page::html_to_text,
};

pub const DAMAGED: &str = "is damaged";
pub const ENCRYPTED: &str = "is encrypted";
pub const UNKNOWN: &str = "is of a kind whose text we cannot read";

pub fn text(bytes: &[u8], extension: &str) -> Result<String> {
    let start = &bytes[..bytes.len().min(1_024)];
    match extension {
        _ if start.starts_with(b"PK\x03\x04") => office::zipped(bytes),
        _ if start.starts_with(b"\xd0\xcf\x11\xe0") => office::compound(bytes),
        _ if start.starts_with(b"%PDF-") => pdf(bytes),
        "pdf" => pdf(bytes),
        "docx" | "xlsx" | "pptx" => bail!(DAMAGED),
        "png" | "jpg" | "jpeg" | "gif" | "tif" | "tiff" | "heic" | "bmp" | "webp" => {
            bail!("is a picture or a scan, which has no text")
        }
        "eml" => message(bytes),
        "htm" | "html" => {
            let declared = declared_encoding(bytes).filter(|_| std::str::from_utf8(bytes).is_err());
            Ok(html_to_text(
                &declared.map_or_else(|| decode_any(bytes), |encoding| encoding.decode(bytes).0.into_owned()),
            ))
        }
        "ics" | "vcf" => Ok(unfolded(&plain(bytes)?)),
        _ if start.starts_with(b"{\\rtf") => bail!(UNKNOWN),
        _ => plain(bytes),
    }
}

fn plain(bytes: &[u8]) -> Result<String> {
    let text = decode_any(bytes);
    let controls = text.chars().filter(|c| c.is_control() && !c.is_whitespace()).count();
    ensure!(controls * 50 <= text.len() && !text.contains('\0'), UNKNOWN);
    Ok(text.replace("\r\n", "\n"))
}

/// A calendar file wraps its lines and escapes its commas.
fn unfolded(text: &str) -> String {
    let escape =
        |found: &regex::Captures| if found[1].eq_ignore_ascii_case("n") { "\n  ".into() } else { found[1].to_owned() };
    crate::model::pattern!(r"\\([nN,;\\])")
        .replace_all(&text.replace("\n ", "").replace("\n\t", ""), escape)
        .into_owned()
}

fn pdf(bytes: &[u8]) -> Result<String> {
    let is_encrypted = bytes.windows(8).any(|window| window == b"/Encrypt");
    // Many files are encrypted with an empty password, only to forbid printing.
    let mut pages = pdf_extract::extract_text_from_mem_by_pages(bytes).unwrap_or_default();
    ensure!(!pages.is_empty(), if is_encrypted { ENCRYPTED } else { DAMAGED });
    ensure!(pages.iter().any(|page| !page.trim().is_empty()), "has no text, as a scan has none");
    // The library stops at the first page that it cannot read.
    let count = pdf_extract::Document::load_mem(bytes).map_or(0, |document| document.get_pages().len());
    pages.resize(count.max(pages.len()), "[this page could not be read]".into());
    let page = |(number, text): (usize, &String)| {
        format!(
            "--- Page {number} ---\n{}\n\n",
            Some(text.trim()).filter(|text| !text.is_empty()).unwrap_or("[no text: empty, or a scan]")
        )
    };
    Ok((1..).zip(&pages).map(page).collect())
}

fn message(bytes: &[u8]) -> Result<String> {
    let message = MessageParser::default().parse(bytes).context(DAMAGED)?;
    let people = |header| Person::join(&Person::in_header(header));
    let files: Vec<_> = message.attachments().filter_map(mail_parser::MimeHeaders::attachment_name).collect();
    let headers = [
        ("From", people(message.from())),
        ("To", people(message.to())),
        ("Cc", people(message.cc())),
        ("Date", message.date().map(mail_parser::DateTime::to_rfc3339)),
        ("Subject", message.subject().map(str::to_owned)),
        ("Attachments", Some(files.join(", ")).filter(|names| !names.is_empty())),
    ];
    let headers: String =
        headers.into_iter().filter_map(|(name, value)| Some(format!("{name}: {}\n", value?))).collect();
    let bodies = message.html_bodies().filter_map(|part| match &part.body {
        PartType::Html(html) => Some(html_to_text(html)),
        PartType::Text(text) => Some(text.replace("\r\n", "\n")),
        _ => None,
    });
    Ok(format!("{headers}\n{}", bodies.collect::<Vec<_>>().join("\n\n")))
}
