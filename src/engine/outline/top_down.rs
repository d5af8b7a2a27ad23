//! The tree of an LL run. Its steps are in reading order already, and the stack is the rest of the tree.

use super::{Depth, Layout, NESTED_ROUNDS, Node, Row, Shape, depth_at, node_of_step, production_shapes};
use crate::engine::minima::Minima;
use crate::engine::{Action, Run};

/// Rows below `now` are steps. Row `now + n` is the n-th entry from the top of the stack.
pub struct TopDown {
    depths: Minima,
    /// The levels of the entries that the run never pops.
    left_over: Vec<u32>,
}

impl TopDown {
    pub fn of(run: &Run, shape: Shape) -> Self {
        let (grammar, production_shapes) = (run.grammar(), production_shapes(run, shape));
        // For each entry of the stack: its level, and how many nodes of its list are visible above it.
        let mut stack: Vec<(u32, u8)> = vec![(0, 0); 8];
        let mut depths: Vec<u32> = Vec::with_capacity(run.len());
        for (step, &action) in run.actions().iter().enumerate() {
            let floor = run.floor(step);
            let depth = match action {
                Action::Predict(production) => {
                    let ((level, rounds), made) = (stack[floor], production_shapes[production.index()]);
                    let is_in_flat_list = rounds >= NESTED_ROUNDS && (made.lists_right || made.length == 0);
                    let is_hidden = made.is_hidden || is_in_flat_list;
                    if stack.len() < floor + made.length + 4 {
                        stack.resize(2 * (floor + made.length + 4), (0, 0));
                    }
                    let child = (level + u32::from(!is_hidden), 0);
                    // Most right sides are short, and a fill of fixed length has no branch to mispredict.
                    stack[floor..floor + 4].fill(child);
                    stack[floor..floor + made.length].iter_mut().skip(4).for_each(|entry| *entry = child);
                    stack[floor].1 = if made.lists_right { rounds + u8::from(!is_hidden) } else { 0 };
                    Depth::new(level as usize, is_hidden, stack[floor].1 == NESTED_ROUNDS)
                }
                Action::Match => Depth::new(stack[floor].0 as usize, false, false),
                Action::Pop(_) => {
                    let symbol = run.top(step).symbol();
                    let is_no_loss = !shape.shows_helpers
                        && grammar.is_helper(symbol)
                        && run.parser.language.sets.nullable(symbol);
                    Depth::new(stack[floor].0 as usize, is_no_loss, false)
                }
                Action::Skip(_) | Action::Delete | Action::Replace(_) => {
                    Depth::new(stack[floor - 1].0 as usize, false, false)
                }
                Action::Push(..) => {
                    let parent = run.reopened_by(step).map(|predicted| Depth(depths[predicted]));
                    let level = parent.map_or(0, |parent| parent.level() + usize::from(!parent.is_hidden()));
                    stack.resize(stack.len().max(floor + 1), (0, 0));
                    stack[floor] = (level as u32, 0);
                    Depth::new(0, true, false)
                }
                _ => Depth::new(0, true, false),
            };
            depths.push(depth.0);
        }
        let left_over = stack[..run.height(run.len())].iter().map(|&(level, _)| level).collect();
        Self { depths: Minima::new(depths), left_over }
    }

    /// `$` at the bottom has no row.
    fn end(run: &Run, now: usize) -> usize {
        now + run.height(now) - 1
    }

    fn stack_index(run: &Run, now: usize, row: usize) -> usize {
        Self::end(run, now) - row
    }

    /// The first pending row from `from` on that is no deeper than `level`. Levels never rise down the stack.
    fn first_pending(&self, run: &Run, now: usize, from: usize, level: usize) -> Option<Row> {
        let (mut low, mut high) = (from.max(now), Self::end(run, now));
        while low < high && self.level(run, now, Row(low)) > level {
            let middle = (low + high) / 2;
            if self.level(run, now, Row(middle)) > level {
                low = middle + 1
            } else {
                (low, high) = (low + 1, middle)
            }
        }
        (low < Self::end(run, now)).then_some(Row(low))
    }

    fn first_from(&self, run: &Run, now: usize, from: usize, level: usize) -> Option<Row> {
        let done = self.depths.next(from, Depth::bound(level)).filter(|&step| step < now);
        done.map(Row).or_else(|| self.first_pending(run, now, from, level))
    }
}

impl Layout for TopDown {
    fn first(&self, run: &Run, now: usize) -> Option<Row> {
        self.first_from(run, now, 0, usize::MAX)
    }

    fn level(&self, run: &Run, now: usize, Row(row): Row) -> usize {
        if row < now {
            return depth_at(&self.depths, row).level();
        }
        let index = Self::stack_index(run, now, row);
        run.popped_by(now, index)
            .map_or_else(|| self.left_over[index] as usize, |step| depth_at(&self.depths, step).level())
    }

    fn next(&self, run: &Run, now: usize, Row(row): Row, level: usize) -> Option<Row> {
        self.first_from(run, now, row + 1, level)
    }

    fn previous(&self, run: &Run, now: usize, row: Option<Row>, level: usize) -> Option<Row> {
        let before = row.map_or(Self::end(run, now), |row| row.0);
        let pending =
            before.checked_sub(1).map(Row).filter(|&row| row.0 >= now && self.level(run, now, row) <= level);
        pending.or_else(|| self.depths.previous(before.min(now), Depth::bound(level)).map(Row))
    }

    fn node(&self, run: &Run, now: usize, Row(row): Row) -> Node {
        match row < now {
            true => node_of_step(run, row, depth_at(&self.depths, row)),
            false => Node::Pending(run.entry(now, Self::stack_index(run, now, row)).symbol()),
        }
    }

    fn step(&self, now: usize, Row(row): Row) -> Option<usize> {
        (row < now).then_some(row)
    }

    fn top(&self, run: &Run, now: usize) -> Option<Row> {
        (run.height(now) > 1).then_some(Row(now))
    }

    fn first_step(&self, step: usize) -> usize {
        step
    }
}
