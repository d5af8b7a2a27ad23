//! Scrolling and selection along one axis.

use std::ops::Range;

use super::{Content, Motion};
use crate::text::{Line, Role};

/// A search looks at no more rows than this, so that a miss in a huge run comes back at once.
pub const MAX_SEARCHED: usize = 100_000;

#[derive(Default)]
pub struct Viewport {
    pub selected: Option<usize>,
    top: usize,
    height: usize,
}

/// How many rows stay visible beyond the selection.
fn margin(height: usize) -> usize {
    (height.saturating_sub(1) / 3).min(2)
}

impl Viewport {
    /// Returns the rows to draw. It scrolls as little as possible to show the selection, or else `active`.
    pub fn show(&mut self, active: Option<usize>, count: usize, height: usize) -> Range<usize> {
        self.selected = if count == 0 { None } else { self.selected.map(|row| row.min(count - 1)) };
        if let Some(row) = self.selected.or(active) {
            let margin = margin(height);
            self.top =
                self.top.max((row + margin + 1).saturating_sub(height)).min(row.saturating_sub(margin));
        }
        (self.top, self.height) = (self.top.min(count.saturating_sub(height)), height);
        self.top..count.min(self.top + height)
    }

    /// If no row is highlighted, the first move selects the top row.
    pub fn move_selection(&mut self, motion: Motion, active: Option<usize>, count: usize) {
        let distance = match motion {
            Motion::Rows(rows) => rows,
            Motion::Pages(pages) => pages * self.height.saturating_sub(1).max(1) as isize,
            Motion::Columns(_) => 0,
            Motion::Scroll(_) if count <= self.height => return,
            Motion::Scroll(rows) => {
                let margin = margin(self.height);
                let edge = if rows < 0 { margin } else { self.height.saturating_sub(margin + 1) };
                self.selected = Some(self.top + edge);
                rows
            }
        };
        let row = self.selected.or(active).map_or(self.top, |row| row.saturating_add_signed(distance));
        self.selected = count.checked_sub(1).map(|last| row.min(last));
    }

    pub fn click(&mut self, line: usize, count: usize) {
        self.selected = Some(self.top + line).filter(|&row| row < count);
    }

    pub fn clear_selection(&mut self) -> bool {
        self.selected.take().is_some()
    }

    /// Selects the next row that `matches`, wrapping around at the end.
    pub fn search(&mut self, count: usize, matches: impl FnMut(&usize) -> bool) -> bool {
        let from =
            self.selected.map_or(if count > MAX_SEARCHED { self.top } else { 0 }, |row| row + 1).min(count);
        let found = (from..count).chain(0..from).take(MAX_SEARCHED).find(matches);
        self.selected = found.or(self.selected);
        found.is_some()
    }

    /// Marks the text of the selected row.
    pub fn styled(&self, row: usize, text: Line) -> Line {
        text.styled_if(self.selected == Some(row), Role::Chosen)
    }

    pub fn content(&self, lines: Vec<Line>, count: usize) -> Content {
        let more = [self.top > 0, self.top + self.height < count, false, false];
        Content { lines, more, note: Line::default() }
    }
}
