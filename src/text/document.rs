//! Headings, paragraphs and tables, before any format is chosen.

use super::line::{Line, Role};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Left,
    Right,
}

pub type Column = (Line, Align);

#[derive(Clone)]
pub struct Table {
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Line>>,
}

pub enum Block {
    Heading(Line),
    Paragraph(Line),
    Table(Table),
    /// Two spaces before an item put it one level deeper.
    List(Vec<Line>),
    /// Lines that are shown as they are.
    Code(Vec<Line>),
    Equations(Vec<Equation>),
}

/// A row of a grammar or of a derivation. The operators of all rows stand below each other.
#[derive(Clone)]
pub struct Equation {
    pub left: Line,
    pub operator: &'static str,
    pub right: Line,
}

impl Table {
    pub fn with_headings(headings: impl IntoIterator<Item = impl Into<Line>>) -> Self {
        Self {
            columns: headings.into_iter().map(|heading| (heading.into(), Align::Left)).collect(),
            rows: Vec::new(),
        }
    }

    /// A table whose first column names the rows.
    pub fn grid(corner: &str, headings: impl IntoIterator<Item = impl Into<Line>>) -> Self {
        Self::with_headings(std::iter::once(corner.into()).chain(headings.into_iter().map(Into::into)))
    }

    pub fn aligned_right(mut self, columns: impl IntoIterator<Item = usize>) -> Self {
        columns.into_iter().for_each(|column| self.columns[column].1 = Align::Right);
        self
    }

    pub fn add_row(&mut self, first: impl Into<Line>, rest: impl IntoIterator<Item = impl Into<Line>>) {
        self.rows.push(std::iter::once(first.into()).chain(rest.into_iter().map(Into::into)).collect());
    }

    pub fn widths(&self) -> Vec<usize> {
        let widest = |(index, (heading, _)): (usize, &Column)| {
            self.rows.iter().map(|row| row[index].width()).fold(heading.width(), usize::max)
        };
        self.columns.iter().enumerate().map(widest).collect()
    }

    /// The headings, then the rows, aligned.
    pub fn lines(&self) -> impl Iterator<Item = Line> {
        // One huge cell must not widen every row.
        let widths: Vec<usize> = self.widths().into_iter().map(|width| width.min(80)).collect();
        let headings = self.columns.iter().map(|(heading, _)| heading.clone().styled(Role::Strong)).collect();
        std::iter::once(headings).chain(self.rows.iter().cloned()).map(move |row: Vec<Line>| {
            let cells = row.into_iter().zip(&self.columns).zip(&widths).map(
                |((cell, (_, align)), &width)| match align {
                    Align::Left => cell.padded(width),
                    Align::Right => cell.right_aligned(width),
                },
            );
            Line::join(cells, "  ").trimmed()
        })
    }
}
