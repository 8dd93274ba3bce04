//! The order in which a person reads the boxes of a slide.

use kurbo::Rect;

use crate::marks;

pub struct Placed {
    pub area: Rect,
    pub text: String,
}

/// Sorts the boxes along one direction. Gives each place where a straight cut passes between them, with its width.
fn cuts(boxes: &mut [Placed], span: fn(Rect) -> (f64, f64)) -> Vec<(usize, f64)> {
    boxes.sort_by(|one, other| span(one.area).0.total_cmp(&span(other.area).0));
    let (mut reach, mut found) = (f64::MIN, Vec::new());
    for (at, (start, end)) in boxes.iter().map(|placed| span(placed.area)).enumerate() {
        // Boxes are drawn larger than their text, and so overlap a little.
        let margin = (end - start) * 0.1;
        found.extend((at > 0 && start + margin >= reach).then_some((at, start + margin - reach)));
        reach = reach.max(end - margin);
    }
    found
}

/// Single lines in three or more rows of one length are a table that was made of boxes.
fn as_table(boxes: &mut [Placed], row_cuts: &[(usize, f64)]) -> Option<String> {
    let width = row_cuts.first()?.0;
    let is_grid = width > 1
        && row_cuts.len() >= 2
        && boxes.len() == width * (row_cuts.len() + 1)
        && (1..).zip(row_cuts).all(|(row, (at, _))| *at == row * width)
        && boxes.iter().all(|placed| placed.text.lines().count() == 1);
    let row = |row: &mut [Placed]| {
        row.sort_by(|one, other| one.area.x0.total_cmp(&other.area.x0));
        marks::table_row(&row.iter().map(|placed| &placed.text).collect::<Vec<_>>())
    };
    is_grid.then(|| boxes.chunks_mut(width).map(row).collect())
}

/// Cuts the slide at its widest gap, and each part again.
pub fn text(boxes: &mut [Placed]) -> String {
    let across = |area: Rect| (area.x0, area.x1);
    let down = |area: Rect| (area.y0, area.y1);
    let widest = |cuts: &[(usize, f64)]| cuts.iter().copied().max_by(|one, other| one.1.total_cmp(&other.1));
    let (between_columns, row_cuts) = (widest(&cuts(boxes, across)), cuts(boxes, down));
    if let Some(table) = as_table(boxes, &row_cuts) {
        return table;
    }
    let at = match (between_columns, widest(&row_cuts)) {
        (Some((at, width)), between_rows) if between_rows.is_none_or(|(_, height)| width >= height) => {
            cuts(boxes, across);
            at
        }
        (_, Some((at, _))) => at,
        _ => return boxes.iter().map(|placed| placed.text.as_str()).collect(),
    };
    let (first, second) = boxes.split_at_mut(at);
    text(first) + &text(second)
}
