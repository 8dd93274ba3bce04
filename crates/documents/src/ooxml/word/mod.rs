//! A Word document: its text, and then its notes, headers, footers, comments and tracked changes.

mod flow;
mod run;
mod styles;

use flow::{Flow, Place};
use styles::{Numbering, Styles};

use super::Part;
use crate::{
    Reading,
    marks::{self, WHITE},
    xml::{self, Element, Node},
};

pub fn read(part: &Part<'_>, root: Node<'_, '_>) -> Reading {
    let sources = ["styles", "numbering"].map(|kind| part.source(kind));
    let (Ok(styles), Ok(numbering)) = (xml::parse(&sources[0]), xml::parse(&sources[1])) else {
        return Reading::default();
    };
    let mut flow = Flow::new(Styles::new(styles.root_element()), Numbering::new(numbering.root_element()));
    // White text may stand on a picture that lies behind it.
    let has_backdrop = root.descendants().any(|node| node.is_set("behindDoc"));
    let paper = root
        .child("background")
        .map_or(Some(WHITE), |page| marks::hex_colour(page.get("color")?))
        .filter(|_| !has_backdrop);
    let mut reading = Reading { text: flow.blocks(root, Place { part, paper }), ..Reading::default() };

    for (kind, heading) in [("footnote", "Footnotes"), ("endnote", "Endnotes")] {
        let referred: Vec<_> = flow.notes.iter().filter(|note| note.kind == kind).cloned().collect();
        for notes in part.of_kind(&format!("{kind}s")) {
            let text = notes.with_root(|root| {
                let by_id: std::collections::HashMap<_, _> =
                    root.all(kind).map(|note| (note.get("id"), note)).collect();
                let found = referred.iter().filter_map(|note| Some((&note.mark, *by_id.get(&Some(&note.id))?)));
                found
                    .map(|(mark, note)| format!("{mark} {}\n", flow.blocks(note, Place { part: &notes, paper }).trim()))
                    .collect::<String>()
            });
            reading.section(heading, &text.unwrap_or_default());
        }
    }
    for (kind, heading) in [("header", "Header"), ("footer", "Footer")] {
        let mut texts = Vec::new();
        for edge in part.of_kind(kind) {
            let paper = |root: Node<'_, '_>| paper.filter(|_| root.inner("anchor").is_none());
            let text =
                edge.with_root(|root| flow.blocks(root, Place { part: &edge, paper: paper(root) }).trim().to_owned());
            texts.extend(text.filter(|text| !text.is_empty() && !texts.contains(text)));
        }
        reading.section(heading, &texts.join("\n"));
    }
    for comments in part.of_kind("comments") {
        let mut line = |comment: Node<'_, '_>| {
            let about =
                comment.get("id").and_then(|id| flow.commented.remove(id)).filter(|words| !words.trim().is_empty());
            let place = about.map(|words| format!("on \"{}\"", words.trim())).unwrap_or_default();
            marks::remark(
                "Comment",
                comment.get("author"),
                &place,
                &flow.blocks(comment, Place { part: &comments, paper }),
            )
        };
        reading.section(
            "Comments",
            &comments.with_root(|root| root.all("comment").map(&mut line).collect::<String>()).unwrap_or_default(),
        );
    }
    reading.section("Tracked changes", &flow.changes);
    reading
}
