//! The forest of an LR run. A node is made after all inside it, so it covers an unbroken stretch of steps.

use super::{Depth, Layout, NESTED_ROUNDS, Node, Row, Shape, depth_at, node_of_step, production_shapes};
use crate::engine::minima::Minima;
use crate::engine::{Action, Run};

/// Rows are in the reading order of the finished forest. At an earlier moment its upper nodes are not yet there.
pub struct BottomUp {
    /// By step: the first step inside its node.
    firsts: Minima,
    rows: Vec<u32>,
    /// By row.
    steps: Vec<u32>,
    depths: Minima,
    /// By step: 0 if it makes a node, 1 if it makes none.
    blanks: Minima,
}

/// A node whose steps are being passed, from last to first.
struct Open {
    step: usize,
    level_inside: usize,
    /// How many visible nodes of its list there are, from the outermost down to it.
    rounds: u8,
}

impl BottomUp {
    pub fn of(run: &Run, shape: Shape) -> Self {
        let mut stack = vec![0];
        let mut firsts = Vec::with_capacity(run.len());
        for (step, action) in run.actions().iter().enumerate() {
            firsts.push(stack.get(run.floor(step)).copied().unwrap_or(step as u32));
            stack.truncate(run.floor(step));
            if action.pushes(run.grammar()) > 0 {
                stack.push(firsts[step]);
            }
        }
        let is_blank = |action: &Action| {
            matches!(action, Action::Error | Action::Insert(_) | Action::Accept | Action::Reject(_))
        };
        let production_shapes = production_shapes(run, shape);
        let of_step = |step: usize| {
            run.actions()[step].production().map(|production| production_shapes[production.index()])
        };
        let (mut rows, mut steps, mut depths) = (vec![0; run.len()], vec![0; run.len()], vec![0; run.len()]);
        let mut open: Vec<Open> = Vec::new();
        for (step, action) in run.actions().iter().enumerate().rev() {
            while open.pop_if(|outer| firsts[outer.step] as usize > step).is_some() {}
            let (level, parent) = (open.last().map_or(0, |parent| parent.level_inside), open.last());
            let goes_on = |parent: &&Open| {
                let place = run.floor(step).saturating_sub(run.floor(parent.step));
                of_step(parent.step).is_some_and(|list| {
                    (list.lists_left && place == 0) || (list.lists_right && place + 1 == list.length)
                })
            };
            let rounds = parent.filter(goes_on).map_or(0, |parent| parent.rounds);
            let is_list =
                of_step(step).is_some_and(|production| production.lists_left || production.lists_right);
            let is_hidden = match action {
                Action::Pop(_) => {
                    parent.is_some_and(|parent| matches!(run.actions()[parent.step], Action::Pop(_)))
                }
                _ if is_list && rounds >= NESTED_ROUNDS => true,
                _ => is_blank(action) || of_step(step).is_some_and(|production| production.is_hidden),
            };
            let rounds = if is_list { rounds + u8::from(!is_hidden) } else { 0 };
            let row = firsts[step] as usize + open.len();
            (rows[step], steps[row]) = (row as u32, step as u32);
            depths[row] = Depth::new(level, is_hidden, rounds == NESTED_ROUNDS).0;
            open.push(Open { step, level_inside: level + usize::from(!is_hidden), rounds });
        }
        let blanks = Minima::new(run.actions().iter().map(|action| u32::from(is_blank(action))).collect());
        Self { firsts: Minima::new(firsts), rows, steps, depths: Minima::new(depths), blanks }
    }

    /// The step of the root that holds `step`.
    fn root(&self, now: usize, step: usize) -> usize {
        self.firsts.previous(now, step as u32).unwrap_or(step)
    }

    fn row(&self, step: usize) -> usize {
        self.rows[step] as usize
    }

    fn end(&self, root: usize) -> usize {
        self.row(root) + root - self.first_step(root) + 1
    }

    /// The level, in the finished forest, of a root's children.
    fn level_inside(&self, root: usize) -> usize {
        let depth = depth_at(&self.depths, self.row(root));
        depth.level() + usize::from(!depth.is_hidden())
    }

    /// The bound for rows under `root` that are no deeper than `level` now.
    fn bound(&self, root: usize, level: usize) -> Option<u32> {
        Some(Depth::bound(self.level_inside(root).saturating_add(level.checked_sub(1)?)))
    }

    fn root_from(&self, now: usize, step: usize) -> Option<Row> {
        self.blanks.next(step, 0).filter(|&step| step < now).map(|step| Row(self.row(self.root(now, step))))
    }

    fn last_in(&self, root: usize, before: usize, level: usize) -> Row {
        let inside = self.bound(root, level).and_then(|bound| self.depths.previous(before, bound));
        Row(inside.unwrap_or(0).max(self.row(root)))
    }
}

impl Layout for BottomUp {
    fn first(&self, _: &Run, now: usize) -> Option<Row> {
        self.root_from(now, 0)
    }

    fn level(&self, _: &Run, now: usize, Row(row): Row) -> usize {
        let step = self.steps[row] as usize;
        let root = self.root(now, step);
        if root == step { 0 } else { depth_at(&self.depths, row).level() + 1 - self.level_inside(root) }
    }

    fn next(&self, _: &Run, now: usize, Row(row): Row, level: usize) -> Option<Row> {
        let root = self.root(now, self.steps[row] as usize);
        let inside = self.bound(root, level).and_then(|bound| self.depths.next(row + 1, bound));
        inside.filter(|&next| next < self.end(root)).map(Row).or_else(|| self.root_from(now, root + 1))
    }

    fn previous(&self, _: &Run, now: usize, row: Option<Row>, level: usize) -> Option<Row> {
        let mut before = now;
        if let Some(Row(row)) = row {
            let root = self.root(now, self.steps[row] as usize);
            if row > self.row(root) {
                return Some(self.last_in(root, row, level));
            }
            before = self.first_step(root);
        }
        self.blanks.previous(before, 0).map(|root| self.last_in(root, self.end(root), level))
    }

    fn node(&self, run: &Run, _: usize, Row(row): Row) -> Node {
        node_of_step(run, self.steps[row] as usize, depth_at(&self.depths, row))
    }

    fn step(&self, _: usize, Row(row): Row) -> Option<usize> {
        Some(self.steps[row] as usize)
    }

    fn top(&self, run: &Run, now: usize) -> Option<Row> {
        run.pushed_by(now, run.height(now) - 1).map(|step| Row(self.row(step)))
    }

    fn first_step(&self, step: usize) -> usize {
        self.firsts.values()[step] as usize
    }
}
