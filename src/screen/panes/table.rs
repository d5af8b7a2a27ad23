//! The LL(1) table, ACTION and GOTO, or an automaton's table. The headings stay while the cells scroll both ways.

use super::grid::{self, Grid};
use super::viewport::Viewport;
use super::{Content, Motion, Pane, Size, Target, fit_name, marker, mentions};
use crate::screen::scene::Scene;
use crate::text::{Line, Role, say};
use crate::views::tables::MOST_MEASURED_ROWS;

#[derive(Default)]
pub struct TablePane {
    /// The flag says whether its cells hold production numbers.
    grid: Option<(Box<dyn Grid>, bool)>,
    widths: Vec<usize>,
    names_width: usize,
    rows: Viewport,
    column: usize,
    first_column: usize,
    /// The columns as last drawn, each with where it ends.
    drawn: Vec<(usize, usize)>,
}

/// The space between columns. One space is enough if the cells hold only numbers.
fn gap(scene: &Scene) -> usize {
    if scene.has_numbered_cells { 1 } else { 2 }
}

impl TablePane {
    fn measure(&mut self, scene: &Scene) {
        if self.grid.as_ref().is_none_or(|(_, is_numbered)| *is_numbered != scene.has_numbered_cells) {
            let grid = grid::of(scene);
            // The last row counts too, because states are numbered.
            let rows = (0..grid.row_count().min(MOST_MEASURED_ROWS)).chain([grid.row_count() - 1]);
            self.names_width = rows.map(|row| grid.row_name(scene, row).width()).max().unwrap_or(0);
            (self.widths, self.grid) = (grid.widths(scene), Some((grid, scene.has_numbered_cells)));
        }
    }

    fn grid(&self) -> &dyn Grid {
        &*self.grid.as_ref().expect("every method of the pane measures first").0
    }

    /// The columns in view, each with its width.
    fn scroll_columns(
        &mut self,
        scene: &Scene,
        room: usize,
        focus: Option<(usize, usize)>,
    ) -> Vec<(usize, usize)> {
        let (grid, gap) = (self.grid(), gap(scene));
        let is_whole = self.widths.iter().take(room).map(|width| width + gap).sum::<usize>() <= room + gap;
        let needed = focus.filter(|_| !is_whole).map(|(row, column)| {
            (column, grid.cell(scene, row, column).width().max(grid.heading(scene, column).width()))
        });
        // In a narrow pane, several cut columns say more than one whole one.
        let cap = if is_whole { usize::MAX } else { (room / 7).clamp(6, 12) };
        let width = |column: usize| {
            let usual = self.widths[column].min(cap);
            needed
                .filter(|(wanted, _)| *wanted == column)
                .map_or(usual, |(_, needed)| usual.max(needed))
                .min(room)
        };
        let span =
            |from: usize, to: usize| (from..=to).map(|column| width(column) + gap).sum::<usize>() - gap;
        let Some(last) = self.widths.len().checked_sub(1) else { return Vec::new() };
        let mut first = self.first_column.min(last);
        if let Some(column) = focus.map(|(_, column)| column).or(grid.highlighted(scene).1) {
            first = first.min(column).max(column.saturating_sub(room));
            while first < column && span(first, column) > room {
                first += 1;
            }
        }
        while first > 0 && last - first < room && span(first - 1, last) <= room {
            first -= 1;
        }
        let shown = (first..=last)
            .take_while(|&column| span(first, column) <= room)
            .map(|column| (column, width(column)))
            .collect();
        self.first_column = first;
        shown
    }
}

impl Pane for TablePane {
    fn preferred_size(&mut self, scene: &Scene) -> Size {
        self.measure(scene);
        Size {
            width: 2 + self.names_width + self.widths.iter().map(|width| width + gap(scene)).sum::<usize>(),
            height: self.grid().row_count() + 1,
        }
    }

    fn draw(&mut self, scene: &Scene, size: Size) -> Content {
        self.measure(scene);
        let (names, gap) = (self.names_width.min((size.width / 4).max(8)), gap(scene));
        let ((active, active_column), count) = (self.grid().highlighted(scene), self.grid().row_count());
        let rows = self.rows.show(active, count, size.height.saturating_sub(1));
        let (highlighted, chosen) =
            (active.zip(active_column), self.rows.selected.map(|row| (row, self.column)));
        let columns = self.scroll_columns(
            scene,
            size.width.saturating_sub(2 + names + gap).max(1),
            chosen.or(highlighted),
        );
        let ends = columns.iter().scan(2 + names + gap, |end, &(column, width)| {
            Some((column, *end + width + gap)).inspect(|next| *end = next.1)
        });
        self.drawn = ends.collect();
        let (grid, has) = (self.grid(), |breakpoint: Option<_>| {
            breakpoint.is_some_and(|breakpoint| scene.session.breakpoints.contains(&breakpoint))
        });
        let heading = |&(column, width): &(usize, usize)| {
            let role = if active_column == Some(column) { Role::Accent } else { Role::Strong };
            say![" ".repeat(gap), grid.heading(scene, column).styled(role).fitted(width)]
        };
        let mut lines = vec![say![" ".repeat(2 + names), Line::join(columns.iter().map(heading), "")]];
        lines.extend(rows.map(|row| {
            let cell = |&(column, width): &(usize, usize)| {
                let (text, place) = (grid.cell(scene, row, column), Some((row, column)));
                let text = if text.is_empty() && (place == highlighted || place == chosen) {
                    Line::default().padded(width.min(3))
                } else {
                    text
                };
                let text = text
                    .cut(width)
                    .styled_if(place == highlighted, Role::Lit)
                    .styled_if(place == chosen, Role::Chosen);
                let breakpoint = grid.target(row, column).and_then(Target::cell_breakpoint);
                let dot = Role::Error.on(if has(breakpoint) { "●" } else { "" });
                say![dot.right_aligned(gap), text.padded(width)]
            };
            say![
                marker(active == Some(row), has(grid.row_breakpoint(row))),
                fit_name(grid.row_name(scene, row), names),
                Line::join(columns.iter().map(cell), "")
            ]
        }));
        let mut content = self.rows.content(lines, count);
        content.more[2..]
            .copy_from_slice(&[self.first_column > 0, self.first_column + columns.len() < self.widths.len()]);
        content.note = grid.note(scene, chosen.or(highlighted));
        content
    }

    fn move_selection(&mut self, scene: &Scene, motion: Motion) {
        self.measure(scene);
        let ((row, column), count) = (self.grid().highlighted(scene), self.grid().row_count());
        if self.rows.selected.is_none() {
            self.column = column.unwrap_or(self.first_column);
        }
        self.rows.move_selection(motion, row, count);
        if let Motion::Columns(columns) = motion {
            self.column = self.column.saturating_add_signed(columns).min(self.widths.len() - 1);
        }
    }

    fn click(&mut self, scene: &Scene, column: usize, row: usize) {
        self.measure(scene);
        if let Some(&(clicked, _)) = self.drawn.iter().find(|(_, end)| column < *end).or(self.drawn.last()) {
            self.column = clicked;
            self.rows.click(row.saturating_sub(1), self.grid().row_count());
        }
    }

    fn clear_selection(&mut self) -> bool {
        self.rows.clear_selection()
    }

    fn selection(&self, _: &Scene) -> Option<Target> {
        self.grid.as_ref()?.0.target(self.rows.selected?, self.column)
    }

    fn search(&mut self, scene: &Scene, needle: &str) -> bool {
        self.measure(scene);
        let Some((grid, _)) = &self.grid else { return false };
        let exact = (0..self.widths.len())
            .find(|&column| grid.heading(scene, column).to_string().to_lowercase() == needle);
        if exact.is_none()
            && self.rows.search(grid.row_count(), |&row| mentions(&grid.row_name(scene, row), needle))
        {
            return true;
        }
        let mut others = (self.column + 1..self.widths.len()).chain(0..=self.column);
        let Some(column) =
            exact.or_else(|| others.find(|&column| mentions(&grid.heading(scene, column), needle)))
        else {
            return false;
        };
        self.move_selection(scene, Motion::Columns(0));
        self.column = column;
        true
    }
}
