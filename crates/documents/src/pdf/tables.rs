//! Turns a page's lines into text. Lines whose pieces are aligned under each other become a table.

use super::lines::{Line, Piece, Rules};
use crate::marks;

/// Distances between baselines, in sizes of the text.
const PARAGRAPH_GAP: f64 = 1.9;
const TABLE_GAP: f64 = 4.0;

/// From left to right.
#[derive(Clone, Default)]
struct Columns(Vec<(f64, f64)>);

impl Columns {
    fn under(&self, piece: &Piece) -> std::ops::Range<usize> {
        self.0.partition_point(|(_, right)| *right < piece.left)
            ..self.0.partition_point(|(left, _)| *left <= piece.right)
    }

    /// `None` where the line runs across columns, and so belongs to something else.
    fn with(&self, line: &Line) -> Option<Self> {
        let mut wider = self.clone();
        for piece in &line.pieces {
            match wider.under(piece) {
                under if under.is_empty() => wider.0.insert(under.start, (piece.left, piece.right)),
                under if under.len() == 1 => {
                    let (left, right) = &mut wider.0[under.start];
                    (*left, *right) = (left.min(piece.left), right.max(piece.right));
                }
                _ => return None,
            }
        }
        Some(wider)
    }

    fn of(&self, piece: &Piece) -> usize {
        self.under(piece).start.min(self.0.len() - 1)
    }

    /// A heading at the left of its column and figures at its right have nothing under each other, and are one column.
    fn join_headings(&mut self, lines: &[Line], rules: &Rules) {
        let Some((first, rest)) = lines.split_first() else { return };
        for at in (1..self.0.len()).rev() {
            let uses = |lines: &[Line], column: usize| {
                lines.iter().flat_map(|line| &line.pieces).any(|piece| self.of(piece) == column)
            };
            let [left, right] =
                [at - 1, at].map(|column| (uses(std::slice::from_ref(first), column), uses(rest, column)));
            let is_ruled = rules.upright_between(self.0[at - 1].1, self.0[at].0, first.baseline).next().is_some();
            if left == (true, false) && right == (false, true) && !is_ruled {
                self.0[at - 1].1 = self.0.remove(at).1;
            }
        }
    }

    /// For each column, its place in a row. Rules can frame a column that has nothing on this page.
    fn places(&self, y: f64, rules: &Rules) -> Vec<usize> {
        const NARROWEST_COLUMN: f64 = 10.0;
        let step = |pair: &[(f64, f64)]| {
            let mut between: Vec<_> = rules.upright_between(pair[0].1, pair[1].0, y).collect();
            between.dedup_by(|next, one| *next - *one < NARROWEST_COLUMN);
            between.len().max(1)
        };
        let steps = self.0.windows(2).map(step).scan(0, |place, step| {
            *place += step;
            Some(*place)
        });
        [0].into_iter().chain(steps).collect()
    }
}

fn block(lines: &[Line], mut columns: Columns, rules: &Rules) -> String {
    columns.join_headings(lines, rules);
    let places = columns.places(lines.first().map_or(0.0, |first| first.baseline - first.size * 0.3), rules);
    let row = |line: &Line| {
        let mut cells = vec![String::new(); places.last().map_or(1, |last| last + 1)];
        for piece in &line.pieces {
            let cell = &mut cells[places[columns.of(piece)]];
            *cell += if cell.is_empty() { "" } else { " " };
            *cell += &piece.text(rules);
        }
        marks::table_row(&cells)
    };
    lines.iter().map(row).collect()
}

fn distance(above: &Line, below: &Line) -> f64 {
    (below.baseline - above.baseline) / above.size.max(below.size)
}

/// The columns with `next` in them, unless it ends their table.
fn carried_on(columns: &Columns, last: &Line, next: &Line) -> Option<Columns> {
    let wider = columns.with(next).filter(|_| columns.0.len() > 1 && distance(last, next) < TABLE_GAP)?;
    let has_figures =
        || next.pieces.iter().flat_map(|piece| &piece.words).any(|word| word.text.contains(char::is_numeric));
    let follows_a_break = last.pieces.len() == 1 || distance(last, next) > PARAGRAPH_GAP * 1.3;
    let heads_another = follows_a_break && next.pieces.len() > 1 && wider.0.len() > columns.0.len() && !has_figures();
    (!heads_another).then_some(wider)
}

pub fn text(mut lines: &[Line], rules: &Rules) -> String {
    let mut text = String::new();
    while let Some(first) = lines.first() {
        let (mut columns, mut length) = (Columns::default().with(first).unwrap_or_default(), 1);
        while let Some(wider) = lines.get(length).and_then(|next| carried_on(&columns, &lines[length - 1], next)) {
            (columns, length) = (wider, length + 1);
        }
        text += &block(&lines[..length], columns, rules);
        text.extend(
            lines.get(length).is_some_and(|next| distance(&lines[length - 1], next) > PARAGRAPH_GAP).then_some('\n'),
        );
        lines = &lines[length..];
    }
    text
}
