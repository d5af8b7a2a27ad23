//! Where the panes go. They are sized to their content, and fewer are shown when there is less room.

use ratatui::layout::Rect;

use super::mode::Mode;
use super::panes::{Pane, PaneId};
use super::scene::Scene;
use crate::grammar::automaton::Automaton;

const BORDERS: usize = 2;
/// Below this, only the focused pane and the input are shown.
const LEAST_FOR_SIX: (usize, usize) = (56, 13);
/// From this height above the input on, the Trace pane has a row of its own.
const LEAST_FOR_SEVEN: usize = 23;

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

/// The share of `total` for the first of two: each gets what it wants if it can, and no less than half if it needs it.
fn share(total: usize, first: usize, second: usize) -> usize {
    if first + second <= total {
        first + (total - first - second) / 2
    } else {
        first.min((total / 2).max(total.saturating_sub(second)))
    }
}

/// Narrow and tall, as on a phone.
fn is_upright(width: usize, height: usize) -> bool {
    width < 76 && height >= 34
}

/// The room that the table can count on, on a screen of this size.
pub fn widest_table(width: usize, height: usize, is_zoomed: bool) -> usize {
    let margins = BORDERS + 2;
    width.saturating_sub(margins + if is_zoomed || is_upright(width, height) { 0 } else { least_tree(width) })
}

fn least_tree(width: usize) -> usize {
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
    let is_small = area.width < LEAST_FOR_SIX.0 || area.height < LEAST_FOR_SIX.1;
    match scene.mode {
        _ if scene.is_zoomed || is_small => planner.place_one(area, focus),
        Mode::Building(_) => planner.place_grammar_sets_table(area),
        Mode::Parsing => match scene.grammar().automaton() {
            Some(automaton) => planner.place_for_automaton(area, automaton),
            None if is_upright(area.width, screen_height) => planner.place_upright(area),
            None => planner.place_all(area),
        },
    }
    let mut placed = planner.placed;
    // Without room of its own, the trace takes the table's place while it has the focus.
    if placed.iter().all(|(id, _)| *id != focus) {
        placed.iter_mut().filter(|(id, _)| *id == PaneId::Table).for_each(|(id, _)| *id = focus);
    }
    placed
        .into_iter()
        .map(|(id, area)| {
            (id, Rect::new(area.x as u16, area.y as u16, area.width as u16, area.height as u16))
        })
        .collect()
}

impl Planner<'_> {
    fn width(&mut self, id: PaneId) -> usize {
        (self.panes[id as usize].wants(self.scene).width + BORDERS + 1).max(id.title().len() + 6)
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

    /// The width for Grammar beside Sets in `width`, and the height that the two want.
    fn top_row(&mut self, width: usize) -> (usize, usize) {
        let (grammar, sets) = (self.width(PaneId::Grammar), self.width(PaneId::Sets));
        let own = share(width, grammar, sets).max(grammar.min(width * 56 / 100));
        (own, self.height(PaneId::Grammar, own).max(self.height(PaneId::Sets, width - own)))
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

    /// Gives the room above it.
    fn place_input(&mut self, mut area: Area) -> Area {
        let most = BORDERS + (area.height.saturating_sub(8) / 5).max(1);
        let above = area.take_top(area.height - self.height(PaneId::Input, area.width - 8).min(most));
        self.placed.push((PaneId::Input, area));
        above
    }

    /// The table stands beside the moves if it fits there, and else below them.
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
        let has_trace = main.height >= LEAST_FOR_SEVEN && main.width >= 90;
        let left = table.max(top + if has_trace { 0 } else { stack });
        let least_tree = least_tree(main.width);
        if !has_trace && main.width < 110 && left + least_tree > main.width {
            return self.place_in_two_rows(main, stack);
        }
        // The tree takes what it needs of what the others leave, and a little of theirs if it can then be drawn.
        let (spare, tree) =
            (main.width.saturating_sub(left), self.panes[PaneId::Tree as usize].wants(self.scene));
        let can_be_drawn = tree.height > 0 && tree.height + BORDERS <= main.height;
        let most = if can_be_drawn && table + tree.width + BORDERS <= main.width {
            spare.max(main.width * 36 / 100)
        } else {
            spare
        };
        let wanted = if tree.width + BORDERS <= most { (tree.width + BORDERS).max(spare / 2) } else { spare };
        let mut left =
            main.take_left(main.width - wanted.clamp(least_tree, (main.width / 2).max(least_tree)));
        self.placed.push((PaneId::Tree, main));
        let heights = (
            self.top_row(left.width - if has_trace { 0 } else { stack }).1,
            self.height(PaneId::Table, left.width),
        );
        if has_trace {
            let upper = left.take_top((heights.0 + heights.1).min(left.height - (left.height / 4).max(7)));
            self.place_grammar_sets_table(upper);
            self.placed.extend([(PaneId::Stack, left.take_left(stack)), (PaneId::Trace, left)]);
        } else {
            // What the table does not need goes to the row with the stack.
            let mut row = left.take_top(
                share(left.height, heights.0, heights.1).max(left.height.saturating_sub(heights.1)),
            );
            self.place_top_row(row.take_left(row.width - stack));
            self.placed.extend([(PaneId::Stack, row), (PaneId::Table, left)]);
        }
    }

    fn place_upright(&mut self, area: Area) {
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
