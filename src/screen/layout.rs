//! Where the panes go. They are sized to their content, and fewer are shown when there is less room.

use ratatui::layout::Rect;

use super::construction::Mode;
use super::panes::{Pane, PaneId};
use super::scene::Scene;
use crate::grammar::automaton::Automaton;

const BORDERS: usize = 2;
/// Below this, only the focused pane and the input are shown.
const MIN_SIZE_FOR_SIX_PANES: (usize, usize) = (56, 13);
/// With this much height above the input, the Trace pane gets its own row.
const MIN_HEIGHT_FOR_TRACE: usize = 23;

/// A rectangle in `usize`, which is cut into panes.
#[derive(Clone, Copy)]
struct Area {
    x: usize,
    y: usize,
    width: usize,
    height: usize,
}

impl Area {
    /// Cuts off a part on the left, and keeps the rest.
    fn take_left(&mut self, width: usize) -> Self {
        let part = Self { width: width.min(self.width), ..*self };
        (self.x, self.width) = (self.x + part.width, self.width - part.width);
        part
    }

    fn take_top(&mut self, height: usize) -> Self {
        let part = Self { height: height.min(self.height), ..*self };
        (self.y, self.height) = (self.y + part.height, self.height - part.height);
        part
    }
}

/// Divides `total` between two panes and returns the first part. A pane that needs half gets at least half.
fn share(total: usize, first: usize, second: usize) -> usize {
    if first + second <= total {
        first + (total - first - second) / 2
    } else {
        first.min((total / 2).max(total.saturating_sub(second)))
    }
}

/// Narrow and tall, as on a phone.
fn is_portrait(width: usize, height: usize) -> bool {
    width < 76 && height >= 34
}

/// The width that the table is sure to get on a screen of this size.
pub fn widest_table(width: usize, height: usize, is_zoomed: bool) -> usize {
    let margins = BORDERS + 2;
    width.saturating_sub(
        margins + if is_zoomed || is_portrait(width, height) { 0 } else { min_tree_width(width) },
    )
}

fn min_tree_width(width: usize) -> usize {
    (width * 27 / 100).clamp(22, 48)
}

struct Planner<'a> {
    panes: &'a mut [Box<dyn Pane>],
    scene: &'a Scene<'a>,
    placed: Vec<(PaneId, Area)>,
}

pub fn arrange(
    area: Rect,
    screen_height: usize,
    panes: &mut [Box<dyn Pane>],
    scene: &Scene,
    focus: PaneId,
) -> Vec<(PaneId, Rect)> {
    let area =
        Area { x: area.x.into(), y: area.y.into(), width: area.width.into(), height: area.height.into() };
    let mut planner = Planner { panes, scene, placed: Vec::new() };
    let is_small = area.width < MIN_SIZE_FOR_SIX_PANES.0 || area.height < MIN_SIZE_FOR_SIX_PANES.1;
    match scene.mode {
        _ if scene.is_zoomed || is_small => planner.place_one(area, focus),
        Mode::Building(_) => planner.place_grammar_sets_table(area),
        Mode::Parsing => match scene.run.parser.automaton() {
            Some(automaton) => planner.place_for_automaton(area, automaton),
            None if is_portrait(area.width, screen_height) => planner.place_portrait(area),
            None => planner.place_all(area),
        },
    }
    let mut placed = planner.placed;
    // Without room of its own, the trace takes the table's place while it has the focus.
    if placed.iter().all(|(id, _)| *id != focus) {
        placed.iter_mut().filter(|(id, _)| *id == PaneId::Table).for_each(|(id, _)| *id = focus);
    }
    let rect = |area: Area| Rect::new(area.x as u16, area.y as u16, area.width as u16, area.height as u16);
    placed.into_iter().map(|(id, area)| (id, rect(area))).collect()
}

impl Planner<'_> {
    fn width(&mut self, id: PaneId) -> usize {
        (self.panes[id as usize].preferred_size(self.scene).width + BORDERS + 1).max(id.title().len() + 6)
    }

    fn height(&mut self, id: PaneId, width: usize) -> usize {
        self.panes[id as usize].height_at(self.scene, width.saturating_sub(BORDERS).max(1)) + BORDERS
    }

    fn place_one(&mut self, mut area: Area, focus: PaneId) {
        let has_input = focus != PaneId::Input && area.height >= 10 && self.scene.mode.is_parsing();
        self.placed.push((focus, area.take_top(area.height - if has_input { 3 } else { 0 })));
        if has_input {
            self.placed.push((PaneId::Input, area));
        }
    }

    /// Returns the width of Grammar when it shares `width` with Sets, and the height that the two need.
    fn top_row(&mut self, width: usize) -> (usize, usize) {
        let (grammar, sets) = (self.width(PaneId::Grammar), self.width(PaneId::Sets));
        let left = share(width, grammar, sets).max(grammar.min(width * 56 / 100));
        (left, self.height(PaneId::Grammar, left).max(self.height(PaneId::Sets, width - left)))
    }

    fn place_top_row(&mut self, mut row: Area) {
        let width = self.top_row(row.width).0;
        self.placed.extend([(PaneId::Grammar, row.take_left(width)), (PaneId::Sets, row)]);
    }

    fn place_grammar_sets_table(&mut self, mut area: Area) {
        let heights = (self.top_row(area.width).1, self.height(PaneId::Table, area.width));
        self.place_top_row(
            area.take_top(
                share(area.height, heights.0, heights.1).max(heights.0.min(area.height * 55 / 100)),
            ),
        );
        self.placed.push((PaneId::Table, area));
    }

    /// Returns the area above the input.
    fn place_input(&mut self, mut area: Area) -> Area {
        let most = BORDERS + (area.height.saturating_sub(8) / 5).max(1);
        let above = area.take_top(area.height - self.height(PaneId::Input, area.width - 8).min(most));
        self.placed.push((PaneId::Input, area));
        above
    }

    /// The table goes beside the moves if it fits there, and otherwise below them.
    fn place_for_automaton(&mut self, area: Area, automaton: &Automaton) {
        let mut main = self.place_input(area);
        let [moves, state, table] = [PaneId::Grammar, PaneId::Sets, PaneId::Table].map(|id| self.width(id));
        let (top, rows) = (self.top_row(main.width).1, self.height(PaneId::Table, main.width));
        if moves + state + table <= main.width {
            let mut row = main.take_top(top.max(rows).min(main.height / 2));
            self.place_top_row(row.take_left(share(row.width, moves + state, table)));
            self.placed.push((PaneId::Table, row));
        } else {
            self.place_grammar_sets_table(
                main.take_top((top + rows).min(main.height - (main.height / 3).max(4))),
            );
        }
        if automaton.has_stack {
            let width = self.width(PaneId::Stack).min(main.width / 4);
            self.placed.push((PaneId::Stack, main.take_left(width)));
        }
        self.placed.push((PaneId::Trace, main));
    }

    fn place_all(&mut self, area: Area) {
        let mut main = self.place_input(area);
        let (top, table) =
            (self.width(PaneId::Grammar) + self.width(PaneId::Sets), self.width(PaneId::Table));
        let stack = self.width(PaneId::Stack).min(main.width / 5);
        let has_trace = main.height >= MIN_HEIGHT_FOR_TRACE && main.width >= 90;
        let left = table.max(top + if has_trace { 0 } else { stack });
        let min_tree_width = min_tree_width(main.width);
        if !has_trace && main.width < 110 && left + min_tree_width > main.width {
            return self.place_in_two_rows(main, stack);
        }
        let trace = if has_trace { stack + self.width(PaneId::Trace) } else { 0 };
        let drawing = self.panes[PaneId::Tree as usize].preferred_size(self.scene);
        let (drawing_width, drawing_height) = (drawing.width + BORDERS, drawing.height + BORDERS);
        // The tree may take a little room from the other panes if it can then be drawn top-down.
        let is_drawn = drawing.height > 0
            && drawing_height <= main.height
            && table + drawing_width <= main.width
            && drawing_width <= main.width.saturating_sub(left).max(main.width * 36 / 100);
        let tree = if is_drawn { drawing_width.max(min_tree_width) } else { min_tree_width };
        let tree = tree + main.width.saturating_sub(tree + left.max(trace)) / 2;
        let left = main.width - tree;
        let top = self.top_row(left - if has_trace { 0 } else { stack }).1;
        let table = self.height(PaneId::Table, left);
        if !has_trace {
            let mut left = main.take_left(left);
            // The height that the table does not need goes to the row with the stack.
            let mut row =
                left.take_top(share(left.height, top, table).max(left.height.saturating_sub(table)));
            self.place_top_row(row.take_left(row.width - stack));
            return self.placed.extend([(PaneId::Stack, row), (PaneId::Table, left), (PaneId::Tree, main)]);
        }
        // The trace extends under the tree if it needs the width, unless the tree's drawing needs the height.
        let upper = (top + table).min(main.height - (main.height / 4).max(7));
        let is_trace_wide = trace > left && !(is_drawn && drawing_height > upper);
        let mut lower = main;
        let mut upper = lower.take_top(upper);
        self.place_grammar_sets_table(upper.take_left(left));
        if !is_trace_wide {
            (lower, upper.height) = (lower.take_left(left), main.height);
        }
        self.placed.extend([
            (PaneId::Tree, upper),
            (PaneId::Stack, lower.take_left(stack)),
            (PaneId::Trace, lower),
        ]);
    }

    fn place_portrait(&mut self, area: Area) {
        let mut main = self.place_input(area);
        let wanted = self.top_row(main.width).1 + self.height(PaneId::Table, main.width);
        self.place_grammar_sets_table(main.take_top(wanted.min(main.height * 2 / 3)));
        let stack = self.width(PaneId::Stack).min(main.width / 3);
        self.placed.extend([(PaneId::Stack, main.take_left(stack)), (PaneId::Tree, main)]);
    }

    /// For a wide grammar on a narrow screen.
    fn place_in_two_rows(&mut self, mut area: Area, stack: usize) {
        let height = self.top_row(area.width).1.max(7).min(area.height / 2);
        self.place_top_row(area.take_top(height));
        let table = self.width(PaneId::Table).min((area.width - stack) * 57 / 100);
        self.placed.extend([
            (PaneId::Table, area.take_left(table)),
            (PaneId::Stack, area.take_left(stack)),
            (PaneId::Tree, area),
        ]);
    }
}
