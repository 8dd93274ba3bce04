//! Tells a table's data from its layout, and finds the column of each cell.

use super::{is_unseen, picture};
use crate::dom::Node;

const MOST_COLUMNS: usize = 100;

pub enum Line<'a> {
    /// A cell for each column, up to the last that has something. A merged cell stands in the first that it covers.
    Data(Vec<Option<Node<'a>>>),
    Layout(Node<'a>),
}

fn has_content(cell: Node<'_>) -> bool {
    cell.some_text().is_some() || cell.descendants().any(|node| picture(node).is_some())
}

/// Under headings, a cell of several lines is still one value.
fn holds_layout(cell: Node<'_>, has_headings: bool) -> bool {
    let paragraphs = cell.descendants().filter(|node| matches!(node.tag(), "p" | "br"));
    cell.descendants().any(|node| {
        matches!(node.tag(), "table" | "h1" | "h2" | "h3")
            || (!has_headings && matches!(node.tag(), "pre" | "ul" | "ol"))
    }) || (!has_headings && paragraphs.take(3).count() == 3)
}

pub fn lines<'a>(table: Node<'a>) -> Vec<Line<'a>> {
    let is_group = |node: &Node<'_>| matches!(node.tag(), "thead" | "tbody" | "tfoot");
    let parts = table.children().filter(|part| !is_unseen(*part));
    let rows = parts
        .flat_map(|part| if is_group(&part) { part.children().collect() } else { vec![part] })
        .filter(|row| !is_unseen(*row));
    let rows: Vec<_> = rows.collect();
    let has_headings = rows.first().is_some_and(|row| row.children().filter(|cell| cell.tag() == "th").count() > 1);
    // For each column, how many more rows a cell from above covers.
    let mut covered = [0_usize; MOST_COLUMNS];
    let mut has_had_data = false;
    let line = |row: Node<'_>| -> Option<Vec<Option<usize>>> {
        let mut columns = Vec::new();
        for (at, cell) in row.children().enumerate().filter(|(_, cell)| !is_unseen(*cell)) {
            while covered.get(columns.len()).is_some_and(|rows| *rows > 0) {
                columns.push(None);
            }
            let width = cell.number("colspan").unwrap_or(1).clamp(1, MOST_COLUMNS);
            covered
                .iter_mut()
                .skip(columns.len())
                .take(width)
                .for_each(|rows| *rows = cell.number("rowspan").unwrap_or(1));
            columns.push(Some(at));
            columns.extend(std::iter::repeat_n(None, width - 1));
        }
        covered.iter_mut().for_each(|rows| *rows = rows.saturating_sub(1));
        if row.tag() != "tr" || columns.len() < 2 || row.children().any(|cell| holds_layout(cell, has_headings)) {
            return None;
        }
        let filled = row.children().filter(|cell| has_content(*cell)).count();
        has_had_data |= row.children().filter_map(Node::some_text).count() > 1;
        (has_had_data && filled > 0).then_some(columns)
    };
    let places: Vec<_> = rows.iter().copied().map(line).collect();
    let with_cells = |(row, places): (Node<'a>, Option<Vec<Option<usize>>>)| {
        let Some(places) = places else { return Line::Layout(row) };
        let cells: Vec<_> = row.children().collect();
        let mut columns: Vec<_> =
            places.into_iter().map(|at| cells.get(at?).copied().filter(|cell| has_content(*cell))).collect();
        columns.truncate(columns.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
        Line::Data(columns)
    };
    rows.into_iter().zip(places).map(with_cells).collect()
}
