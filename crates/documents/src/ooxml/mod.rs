//! Word, Excel and PowerPoint since 2007: XML parts in a ZIP file, which name each other through relationships.

mod drawing;
mod excel;
mod math;
mod powerpoint;
mod word;

use std::cell::RefCell;

use crate::{
    Content, Enclosure, HtmlToText, Reading, Result, Unreadable,
    archive::Archive,
    xml::{self, Element, Node},
};

struct Relationship {
    id: String,
    /// The last word of its type, such as `styles`.
    kind: String,
    /// A part's name, or an address outside the file.
    target: String,
}

struct Package<'a> {
    archive: &'a Archive,
    gaps: RefCell<Vec<String>>,
    files: RefCell<Vec<Enclosure>>,
    html_to_text: HtmlToText,
}

/// One part's view of the others.
struct Part<'a> {
    package: &'a Package<'a>,
    name: String,
    relationships: Vec<Relationship>,
}

fn relationships(archive: &Archive, name: &str) -> Vec<Relationship> {
    let (folder, file) = name.split_at(name.rfind('/').map_or(0, |at| at + 1));
    let place = |target: &str| {
        let target = percent_encoding::percent_decode_str(target).decode_utf8_lossy().replace('\\', "/");
        let mut steps: Vec<_> = folder.split_terminator('/').filter(|_| !target.starts_with('/')).collect();
        for step in target.split('/').filter(|step| !["", "."].contains(step)) {
            match step {
                ".." => steps.truncate(steps.len().saturating_sub(1)),
                _ => steps.push(step),
            }
        }
        steps.join("/")
    };
    let relationship = |node: Node<'_, '_>| {
        let (target, is_outside) = (node.attribute("Target")?, node.attribute("TargetMode") == Some("External"));
        Some(Relationship {
            id: node.attribute("Id")?.into(),
            kind: node.attribute("Type")?.rsplit('/').next()?.into(),
            target: if is_outside { target.into() } else { place(target) },
        })
    };
    let list = archive.text(&format!("{folder}_rels/{file}.rels")).unwrap_or_default();
    xml::parse(&list).map(|list| list.descendants().filter_map(relationship).collect()).unwrap_or_default()
}

pub fn main_part(archive: &Archive) -> Option<String> {
    let named =
        relationships(archive, "").into_iter().find(|link| link.kind == "officeDocument").map(|link| link.target);
    let usual = ["word/document.xml", "xl/workbook.xml", "ppt/presentation.xml"];
    named.or_else(|| usual.into_iter().find(|name| archive.has(name)).map(str::to_owned))
}

pub fn read(archive: &Archive, main: &str, html_to_text: HtmlToText) -> Result<Reading> {
    let package = Package { archive, gaps: RefCell::default(), files: RefCell::default(), html_to_text };
    let (part, text) = (package.part(main), archive.text(main)?);
    let tree = xml::parse(&text)?;
    let root = tree.root_element();
    let mut reading = match root.name() {
        "document" => word::read(&part, root),
        "workbook" => excel::read(&part, root)?,
        "presentation" => powerpoint::read(&part, root),
        _ => return Err(Unreadable::OtherKind),
    };
    reading.gaps.extend(package.gaps.take());
    Ok(Reading { files: package.files.take(), ..reading })
}

impl<'a> Package<'a> {
    fn part(&'a self, name: &str) -> Part<'a> {
        Part { package: self, name: name.into(), relationships: relationships(self.archive, name) }
    }

    fn lacks(&self, gap: String) {
        let mut gaps = self.gaps.borrow_mut();
        if !gaps.contains(&gap) {
            gaps.push(gap);
        }
    }
}

impl<'a> Part<'a> {
    fn target(&self, id: &str) -> Option<&str> {
        self.relationships.iter().find(|link| link.id == id).map(|link| link.target.as_str())
    }

    fn by_id(&self, id: &str) -> Option<Part<'a>> {
        Some(self.package.part(self.target(id)?))
    }

    fn of_kind(&self, kind: &str) -> impl Iterator<Item = Part<'a>> {
        self.relationships.iter().filter(move |link| link.kind == kind).map(|link| self.package.part(&link.target))
    }

    fn report(&self, why: Unreadable) {
        self.package.lacks(format!("has a part, {}, that {why}. Its text is missing", self.name));
    }

    /// Hands `read` the part's root. A part that cannot be read is a gap, and the rest of the file goes on.
    fn with_root<T>(&self, read: impl for<'x> FnOnce(Node<'x, 'x>) -> T) -> Option<T> {
        let outcome =
            self.package.archive.text(&self.name).and_then(|text| Ok(read(xml::parse(&text)?.root_element())));
        outcome.map_err(|why| self.report(why)).ok()
    }

    /// The text of the first part of a kind, for a tree that must outlive a call.
    fn source(&self, kind: &str) -> String {
        let read = |part: Part<'_>| {
            part.package
                .archive
                .text(&part.name)
                .and_then(|text| xml::parse(&text).map(drop).map(|()| text))
                .map_err(|why| part.report(why))
                .ok()
        };
        self.of_kind(kind).next().and_then(read).unwrap_or("<none/>".into())
    }

    /// Another file that is shown inside this one. It is listed, and can be read by its name.
    fn embed(&self, id: Option<&str>) -> String {
        let Some(target) = id.and_then(|id| self.target(id)) else { return "[embedded file]".into() };
        let name = target.rsplit(['/', '\\']).next().unwrap_or_default();
        let content = self.package.archive.bytes(target).map_or_else(Content::Unreadable, Content::Bytes);
        self.package.files.borrow_mut().push(Enclosure { name: name.into(), content });
        self.package.lacks(format!("shows another file, {name}, whose text is not part of its own"));
        format!("[embedded file: {name}]")
    }
}
