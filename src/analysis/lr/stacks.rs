//! Stacks of symbols, each stored once as its top and the stack below. So copying, comparing and hashing one costs one step.

use rustc_hash::FxHashMap;

use crate::analysis::Sets;
use crate::grammar::Symbol;
use crate::ids::id_type;

id_type!(StackId);

pub const EMPTY: StackId = StackId::new(0);

pub struct Stack {
    top: Option<Symbol>,
    below: StackId,
    pub height: usize,
    /// The sum over its symbols.
    pub cost: u32,
    pub is_nullable: bool,
}

pub struct Stacks<'a> {
    sets: &'a Sets,
    cost: &'a dyn Fn(Symbol) -> u32,
    stacks: Vec<Stack>,
    ids: FxHashMap<(Symbol, StackId), StackId>,
}

impl<'a> Stacks<'a> {
    pub fn new(sets: &'a Sets, cost: &'a dyn Fn(Symbol) -> u32) -> Self {
        let empty = Stack { top: None, below: EMPTY, height: 0, cost: 0, is_nullable: true };
        Self { sets, cost, stacks: vec![empty], ids: FxHashMap::default() }
    }

    pub fn top(&self, id: StackId) -> Option<Symbol> {
        self[id].top
    }

    pub fn popped(&self, id: StackId) -> StackId {
        self[id].below
    }

    /// With the first of `symbols` on top.
    pub fn pushed(&mut self, below: StackId, symbols: &[Symbol]) -> StackId {
        symbols.iter().rev().fold(below, |below, &top| {
            *self.ids.entry((top, below)).or_insert_with(|| {
                let Stack { height, cost, is_nullable, .. } = self.stacks[below.index()];
                let (cost, is_nullable) =
                    (cost.saturating_add((self.cost)(top)), is_nullable && self.sets.nullable(top));
                self.stacks.push(Stack { top: Some(top), below, height: height + 1, cost, is_nullable });
                StackId::new(self.stacks.len() - 1)
            })
        })
    }

    /// From the top down.
    pub fn symbols(&self, id: StackId) -> impl Iterator<Item = Symbol> + Clone {
        std::iter::successors(Some(id), |&id| Some(self.popped(id))).map_while(|id| self.top(id))
    }

    /// The symbols that can come first: down to the first that is not nullable.
    pub fn leading(&self, id: StackId) -> impl Iterator<Item = Symbol> + Clone {
        let below = |&id: &StackId| self.sets.nullable(self.top(id)?).then(|| self.popped(id));
        std::iter::successors(Some(id), below).map_while(|id| self.top(id))
    }
}

impl std::ops::Index<StackId> for Stacks<'_> {
    type Output = Stack;

    fn index(&self, id: StackId) -> &Stack {
        &self.stacks[id.index()]
    }
}
