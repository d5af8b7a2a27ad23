//! The parse tree as a view of a run: its nodes in reading order, each with its depth.
//!
//! There are no node objects. A node is the step that made it, and every move through the tree is a search for the
//! nearest row that is not deeper than some level. So any part of any tree, at any step, is there at once.

mod bottom_up;
mod top_down;

use super::action::{Action, Why};
use super::minima::Minima;
use super::{Machine, Run};
use crate::analysis::safe_points::{Recursion, list_productions};
use crate::grammar::semantics::Attribute;
use crate::grammar::{NonterminalId, ProductionId, Symbol};
use crate::scanner::Token;
use bottom_up::BottomUp;
use top_down::TopDown;

/// A list nests this many times, so that its shape can be seen; the rest of its items stand side by side.
const NESTED_ROUNDS: u8 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub shows_helpers: bool,
    pub flattens_lists: bool,
}

impl Shape {
    pub const READABLE: Self = Self { shows_helpers: false, flattens_lists: true };
    pub const EXACT: Self = Self { shows_helpers: false, flattens_lists: false };
}

/// A place in reading order. A finished node keeps its row as the parse goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    Branch {
        nonterminal: NonterminalId,
        production: ProductionId,
        is_flat_list: bool,
    },
    Leaf(Token),
    /// Still on the stack.
    Pending(Symbol),
    /// Popped by recovery before anything was read for it.
    Missing(Symbol),
    /// Popped on the path back to an `error` production.
    Abandoned(Symbol),
    Skipped(Token),
    /// Holds what an LR parser had built and recovery popped.
    Discarded,
}

/// A row's level and two flags, packed so that comparing the numbers finds visible rows up to a level.
#[derive(Clone, Copy)]
struct Depth(u32);

impl Depth {
    const HIDDEN: u32 = 1 << 31;

    fn new(level: usize, is_hidden: bool, is_flat_list: bool) -> Self {
        Self((level as u32) << 1 | u32::from(is_flat_list) | if is_hidden { Self::HIDDEN } else { 0 })
    }

    /// The largest number that a visible row at `level` or above can have.
    fn bound(level: usize) -> u32 {
        Self::new(level.min(Self::HIDDEN as usize / 2 - 1), false, true).0
    }

    fn level(self) -> usize {
        ((self.0 & !Self::HIDDEN) >> 1) as usize
    }

    fn is_hidden(self) -> bool {
        self.0 & Self::HIDDEN != 0
    }

    fn is_flat_list(self) -> bool {
        self.0 & 1 != 0
    }
}

/// What the two directions of parsing do differently.
trait Layout {
    fn first(&self, run: &Run, now: usize) -> Option<Row>;
    fn level(&self, run: &Run, now: usize, row: Row) -> usize;
    fn next(&self, run: &Run, now: usize, row: Row, level: usize) -> Option<Row>;
    /// `None` for `row` stands for the end.
    fn previous(&self, run: &Run, now: usize, row: Option<Row>, level: usize) -> Option<Row>;
    fn node(&self, run: &Run, now: usize, row: Row) -> Node;
    fn step(&self, now: usize, row: Row) -> Option<usize>;
    fn top(&self, run: &Run, now: usize) -> Option<Row>;
    /// The first step of the node that `step` makes.
    fn first_step(&self, step: usize) -> usize;
}

pub struct Outline {
    layout: Box<dyn Layout>,
}

impl Outline {
    /// An automaton's run builds no tree.
    pub fn of(run: &Run, shape: Shape) -> Option<Self> {
        let layout: Box<dyn Layout> = match run.parser.machine {
            Machine::Ll | Machine::Earley => Box::new(TopDown::of(run, shape)),
            Machine::Lr(_) => Box::new(BottomUp::of(run, shape)),
            Machine::Automaton(_) => return None,
        };
        Some(Self { layout })
    }

    pub fn at<'a>(&'a self, run: &'a Run, now: usize) -> Forest<'a> {
        Forest { run, now, layout: &*self.layout }
    }
}

/// The tree when `now` steps are done.
#[derive(Clone, Copy)]
pub struct Forest<'a> {
    pub run: &'a Run,
    pub now: usize,
    layout: &'a dyn Layout,
}

impl<'a> Forest<'a> {
    pub fn finished(self) -> Self {
        Self { now: self.run.len(), ..self }
    }

    pub fn first(self) -> Option<Row> {
        self.layout.first(self.run, self.now)
    }

    pub fn last(self) -> Option<Row> {
        self.layout.previous(self.run, self.now, None, usize::MAX)
    }

    pub fn level(self, row: Row) -> usize {
        self.layout.level(self.run, self.now, row)
    }

    pub fn next(self, row: Row) -> Option<Row> {
        self.next_within(row, usize::MAX)
    }

    pub fn previous(self, row: Row) -> Option<Row> {
        self.previous_within(row, usize::MAX)
    }

    /// The next row that is no deeper than `level`.
    pub fn next_within(self, row: Row, level: usize) -> Option<Row> {
        self.layout.next(self.run, self.now, row, level)
    }

    pub fn previous_within(self, row: Row, level: usize) -> Option<Row> {
        self.layout.previous(self.run, self.now, Some(row), level)
    }

    pub fn parent(self, row: Row) -> Option<Row> {
        self.previous_within(row, self.level(row).checked_sub(1)?)
    }

    pub fn has_children(self, row: Row) -> bool {
        self.next(row).is_some_and(|next| self.level(next) > self.level(row))
    }

    /// Whether a row at `level` follows before the tree goes higher, so that its guide line goes on.
    pub fn continues_at(self, row: Row, level: usize) -> bool {
        self.next_within(row, level).is_some_and(|next| self.level(next) == level)
    }

    pub fn node(self, row: Row) -> Node {
        self.layout.node(self.run, self.now, row)
    }

    /// The step that made a row, unless it is pending.
    pub fn step(self, row: Row) -> Option<usize> {
        self.layout.step(self.now, row)
    }

    /// What the actions have computed for a nonterminal.
    pub fn value(self, row: Row) -> Option<Attribute> {
        let step = self.step(row).filter(|&step| self.run.actions()[step].production().is_some())?;
        self.run.value(step, self.now)
    }

    pub fn first_step(self, step: usize) -> usize {
        self.layout.first_step(step)
    }

    /// The row of the top of the stack.
    pub fn top(self) -> Option<Row> {
        self.layout.top(self.run, self.now)
    }

    pub fn rows(self) -> impl Iterator<Item = Row> + 'a {
        std::iter::successors(self.first(), move |&row| self.next(row))
    }
}

fn node_of_step(run: &Run, step: usize, depth: Depth) -> Node {
    match (run.actions()[step], run.parser.machine.is_bottom_up()) {
        (Action::Predict(production) | Action::Reduce(production, _), _) => Node::Branch {
            nonterminal: run.grammar()[production].lhs,
            production,
            is_flat_list: depth.is_flat_list(),
        },
        (Action::Pop(_), true) => Node::Discarded,
        (Action::Pop(Why::Unwind), false) => Node::Abandoned(run.top(step).symbol()),
        (Action::Pop(_), false) => Node::Missing(run.top(step).symbol()),
        (Action::Match | Action::Shift(_), _) => Node::Leaf(run.lookahead(step)),
        _ => Node::Skipped(run.lookahead(step)),
    }
}

/// For each production, whether its node is hidden as a helper, and whether it goes on with a list on either side.
#[derive(Clone, Copy)]
struct ProductionShape {
    length: usize,
    is_hidden: bool,
    lists_left: bool,
    lists_right: bool,
}

fn production_shapes(run: &Run, shape: Shape) -> Vec<ProductionShape> {
    let grammar = run.grammar();
    let (left, right) =
        (list_productions(grammar, Recursion::Left), list_productions(grammar, Recursion::Right));
    let of = |id: ProductionId| ProductionShape {
        length: grammar[id].rhs.len(),
        is_hidden: !shape.shows_helpers && grammar.is_hidden(grammar[id].lhs.into()),
        lists_left: shape.flattens_lists && left[id.index()],
        lists_right: shape.flattens_lists && right[id.index()],
    };
    grammar.productions().map(of).collect()
}

fn depth_at(depths: &Minima, index: usize) -> Depth {
    Depth(depths.values()[index])
}
