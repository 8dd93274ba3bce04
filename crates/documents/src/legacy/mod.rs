//! Word and PowerPoint 97 to 2003, and Excel's binary workbooks, as office_oxide reads them.

pub mod lists;
pub mod workbook;

use std::io::Cursor;

use office_oxide::{
    Document, DocumentFormat,
    ir::{Element, HeaderFooter, InlineContent, List, ListStyle, Note, Section, TableCell, VerticalAlign},
    options::ParseOptions,
};

use crate::{
    Reading, Result, Unreadable,
    marks::{self, Look, Numerals, Rgb, Runs, Shift, WHITE},
    sheet::Format,
};

fn why(error: &impl ToString) -> Unreadable {
    let message = error.to_string().to_lowercase();
    if message.contains("encrypt") || message.contains("password") {
        Unreadable::Encrypted
    } else {
        Unreadable::Damaged
    }
}

pub fn read(bytes: &[u8], format: DocumentFormat) -> Result<Reading> {
    let mut options = ParseOptions::default();
    options.include_hidden_text = false;
    let document =
        Document::from_reader_with(Cursor::new(bytes.to_vec()), format, &options).map_err(|error| why(&error))?;
    let mut reading = Reading::default();
    let sections = &document.to_ir().sections;
    // A slide's or a sheet's colours are not known.
    let paper = (format == DocumentFormat::Doc).then_some(WHITE);
    for (number, section) in (1..).zip(sections) {
        let (text, hidden) = (blocks(&section.elements, paper), if section.hidden { " (hidden)" } else { "" });
        let notes =
            section.speaker_notes.iter().map(|notes| blocks(notes, None)).filter(|notes| !notes.trim().is_empty());
        let notes: String = notes.map(|notes| format!("Notes: {notes}")).collect();
        reading.text += &match format {
            DocumentFormat::Doc => text,
            DocumentFormat::Ppt => format!("--- Slide {number}{hidden} ---\n{text}{notes}\n"),
            _ => format!("--- Sheet {}{hidden} ---\n{text}\n", section.title.as_deref().unwrap_or_default()),
        };
    }
    type Edges = fn(&Section) -> [&Option<HeaderFooter>; 3];
    let edges: [(_, Edges); 2] = [
        ("Header", |section| [&section.first_page_header, &section.header, &section.even_page_header]),
        ("Footer", |section| [&section.first_page_footer, &section.footer, &section.even_page_footer]),
    ];
    for (heading, of) in edges {
        let mut texts: Vec<_> =
            sections.iter().flat_map(of).flatten().map(|edge| blocks(&edge.content, None)).collect();
        texts.dedup();
        reading.section(heading, &texts.concat());
    }
    reading.gaps.extend(
        document
            .damage()
            .iter()
            .filter(|damage| damage.is_loss())
            .map(|damage| format!("could not be read whole: {damage}")),
    );
    Ok(reading)
}

fn inline(content: &[InlineContent], paper: Option<Rgb>) -> String {
    let mut runs = Runs::default();
    let link = |piece: Option<&InlineContent>| match piece {
        Some(InlineContent::Text(span)) => span.hyperlink.clone(),
        _ => None,
    };
    for (at, piece) in content.iter().enumerate() {
        match piece {
            InlineContent::Text(span)
                if span.color.zip(span.highlight.or(paper)).is_some_and(|(ink, paper)| marks::blends(ink, paper)) => {}
            InlineContent::Text(span) => {
                let shift = match span.vertical_align {
                    Some(VerticalAlign::Superscript) => Shift::Up,
                    Some(VerticalAlign::Subscript) => Shift::Down,
                    _ => Shift::None,
                };
                runs.push(&span.text, Look { is_struck: span.strikethrough, shift });
                if let Some(target) = link(Some(piece))
                    .filter(|target| target.contains(':') && link(content.get(at + 1)).as_ref() != Some(target))
                {
                    runs.plain(&marks::link_target(&span.text, &target));
                }
            }
            InlineContent::LineBreak => runs.plain("\n"),
            InlineContent::FootnoteRef(note) | InlineContent::EndnoteRef(note) => {
                runs.plain(&note_mark(note.marker.as_deref(), note.note_id))
            }
            _ => {}
        }
    }
    runs.take() + "\n"
}

fn note_mark(marker: Option<&str>, id: u32) -> String {
    format!("^{}", marker.map_or(id.to_string(), str::to_owned))
}

fn note(note: &Note) -> String {
    match &note.author {
        Some(author) => marks::remark("Comment", Some(author), "", &blocks(&note.content, None)),
        None => format!("{} {}\n", note_mark(note.marker.as_deref(), note.id), blocks(&note.content, None).trim()),
    }
}

fn list(list: &List, paper: Option<Rgb>, above: &[String]) -> String {
    let mut text = String::new();
    for (number, item) in (list.start_number.unwrap_or(1) as usize..).zip(&list.items) {
        let label = match list.style {
            Some(ListStyle::LowerAlpha) => Numerals::Letters.of(number),
            Some(ListStyle::UpperAlpha) => Numerals::Letters.of(number).to_uppercase(),
            Some(ListStyle::LowerRoman) => Numerals::Roman.of(number),
            Some(ListStyle::UpperRoman) => Numerals::Roman.of(number).to_uppercase(),
            _ => number.to_string(),
        };
        let labels = [above, std::slice::from_ref(&label)].concat();
        let by_pattern = list.marker_pattern.clone().map(|pattern| {
            (1..).zip(&labels).fold(pattern, |text, (level, label)| text.replace(&format!("%{level}"), label))
        });
        let marker = if list.ordered {
            by_pattern.filter(|marker| !marker.contains('%')).unwrap_or(format!("{label}."))
        } else {
            "-".into()
        };
        text += &format!("{}{marker} {}", "  ".repeat(above.len()), blocks(&item.content, paper));
        text.extend(item.nested.iter().map(|nested| self::list(nested, paper, &labels)));
    }
    text
}

fn cell(cell: &TableCell) -> impl Iterator<Item = String> {
    let format = || Format::new(cell.number_format_id.unwrap_or(0), cell.number_format.as_deref(), false);
    let text =
        cell.raw_number.map_or_else(|| blocks(&cell.content, cell.background_color), |number| format().number(number));
    [text].into_iter().chain((1..cell.col_span.min(100)).map(|_| String::new()))
}

fn blocks(elements: &[Element], paper: Option<Rgb>) -> String {
    let text = |element: &Element| match element {
        Element::Heading(heading) => inline(&heading.content, None),
        Element::Paragraph(paragraph) => inline(&paragraph.content, paragraph.background_color.or(paper)),
        Element::Table(table) => table
            .rows
            .iter()
            .map(|row| marks::table_row(&row.cells.iter().flat_map(cell).collect::<Vec<_>>()))
            .collect(),
        Element::List(items) => list(items, paper, &[]),
        Element::Image(image) => marks::picture(image.alt_text.as_deref()) + "\n",
        Element::TextBox(frame) => blocks(&frame.content, None),
        Element::Footnote(own) | Element::Endnote(own) => note(own),
        Element::CodeBlock(code) => format!("{}\n", code.content),
        _ => String::new(),
    };
    elements.iter().map(text).collect()
}
