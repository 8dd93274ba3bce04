//! What was typed into a form or onto a page. hayro has drawn those that bring their own appearance.

use hayro_interpret::{
    hayro_syntax::{
        object::{self, Array, Dict, Name, Object},
        page::Page,
    },
    util::RectExt,
};
use kurbo::{Affine, Rect};

use super::{
    canvas::{Drawn, Word},
    letters::text,
};
use crate::marks;

const HIDDEN: u32 = 0b10_0010;
const PASSWORD: u32 = 1 << 13;
const PUSH_BUTTON: u32 = 1 << 16;

impl Drawn {
    fn has_words_in(&self, area: Rect) -> bool {
        self.words.iter().any(|word| area.contains(word.core().center()) && word.text.contains(char::is_alphanumeric))
    }

    pub fn write_in(&mut self, area: Rect, text: &str) {
        let size = area.height().clamp(4.0, 11.0);
        let baseline = area.center().y.min(area.y0 + size) + size * 0.35;
        self.words.push(Word {
            text: marks::one_line(text),
            angle: 0,
            left: area.x0,
            right: area.x1,
            baseline,
            size,
            is_spaced: true,
            order: self.words.len(),
        });
    }

    fn fill_field(&mut self, widget: &Dict<'_>, area: Rect) {
        const MOST_ANCESTORS: usize = 16;
        let lineage = || {
            std::iter::successors(Some(widget.clone()), |field| field.get::<Dict<'_>>("Parent")).take(MOST_ANCESTORS)
        };
        let name = |key: &str| lineage().find_map(|field| Some(field.get::<Name<'_>>(key)?.as_str().to_owned()));
        let flags = lineage().find_map(|field| field.get::<u32>("Ff")).unwrap_or(0);
        match name("FT").as_deref() {
            Some("Btn") if flags & PUSH_BUTTON == 0 => {
                // Its tick is a letter of a picture font, or a drawing.
                self.words.retain(|word| !area.contains(word.core().center()) || word.text.chars().count() > 1);
                self.write_in(
                    area,
                    if name("AS").or(name("V")).is_some_and(|state| state != "Off") { "☒" } else { "☐" },
                );
            }
            Some("Tx" | "Ch") if flags & PASSWORD == 0 && !self.has_words_in(area) => {
                lineage().find_map(|field| text(&field, "V")).into_iter().for_each(|value| self.write_in(area, &value));
            }
            _ => {}
        }
    }
}

/// Gives the notes and links, which stand beside the page.
pub fn add(page: &Page<'_>, transform: Affine, drawn: &mut Drawn) -> String {
    let mut remarks = String::new();
    let all = page
        .raw()
        .get::<Array<'_>>("Annots")
        .into_iter()
        .flat_map(|list| list.iter::<Object<'_>>())
        .filter_map(Object::into_dict);
    for annotation in all.filter(|annotation| annotation.get::<u32>("F").unwrap_or(0) & HIDDEN == 0) {
        let area = annotation
            .get::<object::Rect>("Rect")
            .map(|area| transform.transform_rect_bbox(area.to_kurbo()))
            .unwrap_or_default();
        let (kind, contents) = (annotation.get::<Name<'_>>("Subtype"), text(&annotation, "Contents"));
        let kind = kind.as_ref().map_or("", Name::as_str);
        if kind == "StrikeOut" && !annotation.contains_key("AP") {
            drawn.rules.push(Rect::new(area.x0, area.center().y, area.x1, area.center().y));
        }
        let line = match kind {
            "Widget" => {
                drawn.fill_field(&annotation, area);
                None
            }
            "FreeText" => {
                let is_drawn = annotation.contains_key("AP") && drawn.has_words_in(area);
                contents.filter(|_| !is_drawn).into_iter().for_each(|typed| drawn.write_in(area, &typed));
                None
            }
            "Link" => annotation
                .get::<Dict<'_>>("A")
                .and_then(|action| text(&action, "URI"))
                .map(|target| marks::remark("Link", None, "", &target)),
            "Popup" => None,
            _ => contents.map(|note| marks::remark("Note", text(&annotation, "T").as_deref(), "", &note)),
        };
        remarks.extend(line.filter(|line| !remarks.contains(line)));
    }
    remarks
}
