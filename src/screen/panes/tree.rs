//! The parse tree so far: a top-down drawing if it fits, and otherwise an outline that can be folded.

use std::collections::{BTreeSet, VecDeque};

use super::viewport::MAX_SEARCHED;
use super::{Content, Motion, Pane, Size, Target, mentions};
use crate::engine::outline::{Forest, Node, Row};
use crate::screen::scene::Scene;
use crate::text::{Line, Role, say};
use crate::views::tree::Sketch;
use crate::views::{figure, tree};

const MAX_DRAWN_NODES: usize = 400;
/// Deep rows slide left until their labels have this much room.
const LABEL_ROOM: usize = 14;

#[derive(Default)]
pub struct TreePane {
    selected: Option<Row>,
    folded: BTreeSet<Row>,
    /// The rows as last drawn.
    shown: Vec<Row>,
    /// The level at the left edge.
    from_level: usize,
    /// The size of the finished drawing, so that the style does not change halfway. It is empty for a large tree.
    wanted: Option<Size>,
    /// The lines of the drawing, if that is what was last drawn.
    drawn: Vec<Line>,
}

fn sketch(scene: &Scene, forest: Forest, highlighted: Option<Row>) -> Option<Vec<Sketch>> {
    let sketch: Vec<Sketch> =
        tree::sketch(scene.formatter, forest, highlighted).take(MAX_DRAWN_NODES + 1).collect();
    (sketch.len() <= MAX_DRAWN_NODES).then_some(sketch)
}

impl TreePane {
    /// The outermost folded node that holds `row`, or `row` itself.
    fn visible(&self, forest: Forest, row: Row) -> Row {
        let holds = |&&fold: &&Row| {
            self.is_folded(forest, fold)
                && forest.next_within(fold, forest.level(fold)).is_none_or(|end| row < end)
        };
        self.folded.range(..row).find(holds).copied().unwrap_or(row)
    }

    /// A fold has no effect while the cursor is before the step that creates its node.
    fn is_folded(&self, forest: Forest, row: Row) -> bool {
        self.folded.contains(&row) && forest.step(row).is_some_and(|step| step < forest.now)
    }

    fn next(&self, forest: Forest, row: Row) -> Option<Row> {
        forest.next_within(row, if self.is_folded(forest, row) { forest.level(row) } else { usize::MAX })
    }

    fn previous(&self, forest: Forest, row: Row) -> Option<Row> {
        forest.previous(row).map(|row| self.visible(forest, row))
    }

    fn focus(&self, forest: Forest) -> Option<Row> {
        self.selected.or(forest.top()).or_else(|| forest.last()).map(|row| self.visible(forest, row))
    }

    fn drawing(&self, scene: &Scene, size: Size) -> Option<Vec<Line>> {
        let forest = scene.session.forest()?;
        let top = forest.top().filter(|_| scene.next_action().is_some());
        let lines = figure::drawing(&sketch(scene, forest, self.selected.or(top))?, size.width)
            .filter(|lines| !lines.is_empty() && lines.len() <= size.height)?;
        let margin = (size.width - lines.iter().map(Line::width).max().unwrap_or(0)) / 2;
        Some(lines.into_iter().map(|line| say![" ".repeat(margin), line]).collect())
    }

    /// The node whose label is at a place in the drawing, or for an ε the node above it.
    fn drawn_at(&self, forest: Forest, column: usize, line: usize) -> Option<Row> {
        let (before, level) = (self.drawn.get(line)?.columns(0, column + 1).to_string(), line / 2);
        let labels = before.split("  ").filter(|label| !label.trim().is_empty()).count();
        let is_there = |&row: &Row| {
            forest.level(row) == level
                || (forest.level(row) + 1 == level && tree::derives_epsilon(forest, row))
        };
        forest.rows().filter(is_there).nth(labels.checked_sub(1).filter(|_| line.is_multiple_of(2))?)
    }

    fn line(&self, scene: &Scene, forest: Forest, row: Row, width: usize) -> Line {
        let formatter = scene.formatter;
        let (level, is_top) = (
            forest.level(row),
            forest.top().map(|top| self.visible(forest, top)) == Some(row) && scene.now < scene.run.len(),
        );
        let deepest = level.min(self.from_level + width.saturating_sub(8) / 3);
        let guides = tree::guides(self.from_level, deepest, |at| forest.continues_at(row, at));
        let label = tree::label(formatter, forest, row)
            .styled_if(is_top, Role::Lit)
            .styled_if(self.selected == Some(row), Role::Chosen);
        let ending = if self.is_folded(forest, row) {
            Role::Warning.on(" ▸…")
        } else if tree::derives_epsilon(forest, row) {
            say![formatter.arrow(), formatter.epsilon()]
        } else {
            Line::default()
        };
        // A row that does not fit where it belongs says how many levels it is away from there.
        let (edge, offset) = if level < self.from_level {
            ("‹", format!("-{} ", self.from_level - level))
        } else if level > deepest {
            ("›", format!("+{} ", level - deepest))
        } else {
            (" ", String::new())
        };
        say![
            Role::Dim.on(edge),
            guides,
            Role::Warning.on(offset),
            label,
            ending,
            Role::Accent.on(if is_top { " ◀" } else { "" })
        ]
    }
}

impl Pane for TreePane {
    fn preferred_size(&mut self, scene: &Scene) -> Size {
        *self.wanted.get_or_insert_with(|| {
            let Some(finished) = scene.session.forest().map(Forest::finished) else { return Size::default() };
            let lines = sketch(scene, finished, None).and_then(|nodes| figure::drawing(&nodes, usize::MAX));
            lines.map_or(Size::default(), |lines| Size {
                width: lines.iter().map(Line::width).max().unwrap_or(0),
                height: lines.len(),
            })
        })
    }

    fn draw(&mut self, scene: &Scene, size: Size) -> Content {
        let Some(forest) = scene.session.forest() else { return Content::default() };
        let wanted = self.preferred_size(scene);
        let has_room = wanted.width <= size.width && (1..=size.height).contains(&wanted.height);
        self.drawn.clear();
        if (has_room || scene.is_zoomed)
            && self.folded.is_empty()
            && let Some(lines) = self.drawing(scene, size)
        {
            (self.shown, self.drawn) = (Vec::new(), lines.clone());
            return Content { lines, ..Content::default() };
        }
        let Some(focus) = self.focus(forest) else {
            return Content { lines: vec![Role::Dim.on(" (nothing yet)")], ..Content::default() };
        };
        // A selection keeps its line if it can. The current node stays two thirds down, or halfway down for LR.
        let usual =
            if scene.run.parser.machine.is_bottom_up() { size.height / 2 } else { size.height * 2 / 3 };
        let at_edge =
            if self.shown.first().is_some_and(|&first| focus < first) { 0 } else { size.height - 1 };
        let kept = self.shown.iter().position(|&row| row == focus).unwrap_or(at_edge);
        let above = if self.selected.is_some() { kept } else { usual }.min(size.height - 1);
        let mut rows: VecDeque<Row> =
            std::iter::successors(Some(focus), |&row| self.previous(forest, row)).take(above + 1).collect();
        rows.make_contiguous().reverse();
        rows.extend(
            std::iter::successors(self.next(forest, focus), |&row| self.next(forest, row))
                .take(size.height - rows.len()),
        );
        while let Some(earlier) = self.previous(forest, rows[0])
            && rows.len() < size.height
        {
            rows.push_front(earlier);
        }
        self.shown = rows.into();

        let (level, span) =
            (forest.level(focus), size.width.saturating_sub(LABEL_ROOM.min(size.width / 2)) / 3);
        let (shallowest, deepest) = self.shown.iter().fold((level, level), |(low, high), &row| {
            (low.min(forest.level(row)), high.max(forest.level(row)))
        });
        self.from_level =
            deepest.saturating_sub(span).min(shallowest.saturating_sub(1)).max(level.saturating_sub(span));
        let more = [
            self.previous(forest, self.shown[0]).is_some(),
            self.shown.last().is_some_and(|&last| self.next(forest, last).is_some()),
            self.from_level > 0,
            false,
        ];
        Content {
            lines: self.shown.iter().map(|&row| self.line(scene, forest, row, size.width)).collect(),
            more,
            ..Content::default()
        }
    }

    fn move_selection(&mut self, scene: &Scene, motion: Motion) {
        let Some(forest) = scene.session.forest() else { return };
        let edge = match motion {
            Motion::Scroll(..0) => self.shown.first(),
            Motion::Scroll(_) => self.shown.last(),
            _ => None,
        };
        let Some(focus) = edge.copied().or(self.focus(forest)) else { return };
        let can_fold = forest.has_children(focus) && !self.is_folded(forest, focus);
        let rows = match motion {
            Motion::Scroll(_) if edge.is_none() => return,
            Motion::Rows(rows) | Motion::Scroll(rows) => rows,
            Motion::Pages(pages) => pages * self.shown.len().max(1) as isize,
            Motion::Columns(..0) if can_fold => isize::from(!self.folded.insert(focus)),
            Motion::Columns(..0) => return self.selected = forest.parent(focus).or(Some(focus)),
            Motion::Columns(_) => isize::from(!self.folded.remove(&focus) && can_fold),
        };
        let neighbour =
            |&row: &Row| if rows < 0 { self.previous(forest, row) } else { self.next(forest, row) };
        self.selected = std::iter::successors(Some(focus), neighbour).take(rows.unsigned_abs() + 1).last();
    }

    fn click(&mut self, scene: &Scene, column: usize, row: usize) {
        let clicked =
            self.shown.get(row).copied().or_else(|| self.drawn_at(scene.session.forest()?, column, row));
        if std::mem::replace(&mut self.selected, clicked) == clicked && clicked.is_some() {
            self.activate(scene);
        }
    }

    fn clear_selection(&mut self) -> bool {
        self.shown.clear();
        self.selected.take().is_some()
    }

    fn selection(&self, scene: &Scene) -> Option<Target> {
        let (forest, row) = (scene.session.forest()?, self.selected?);
        let waiting_above = || {
            std::iter::successors(forest.top(), |&above| forest.next(above))
                .take_while(|&above| above < row)
                .count()
        };
        Some(forest.step(row).map_or_else(
            || Target::StackEntry(scene.run.height(scene.now) - 1 - waiting_above()),
            Target::Step,
        ))
    }

    fn search(&mut self, scene: &Scene, needle: &str) -> bool {
        let Some(forest) = scene.session.forest() else { return false };
        let later =
            std::iter::successors(self.selected.and_then(|row| forest.next(row)), |&row| forest.next(row));
        let found = later
            .chain(forest.rows())
            .take(MAX_SEARCHED)
            .find(|&row| mentions(&tree::label(scene.formatter, forest, row), needle));
        while let Some(fold) = found.map(|row| self.visible(forest, row)).filter(|&fold| Some(fold) != found)
        {
            self.folded.remove(&fold);
        }
        self.selected = found.or(self.selected);
        found.is_some()
    }

    /// Folds or unfolds the selected node, or for a leaf the node that holds it.
    fn activate(&mut self, scene: &Scene) -> bool {
        let Some(forest) = scene.session.forest() else { return false };
        let can_fold = |&row: &Row| !matches!(forest.node(row), Node::Pending(_)) && forest.has_children(row);
        self.selected =
            self.focus(forest).and_then(|focus| Some(focus).filter(can_fold).or(forest.parent(focus)));
        if let Some(row) = self.selected.filter(|row| !self.folded.remove(row)) {
            self.folded.insert(row);
        }
        true
    }
}
