//! Earley's chart (1970): predict, scan and complete.
//!
//! An item points to the [`Call`] that predicted it, and not to a set that would have to be searched. So a finished set never
//! changes, and any earlier [`Kernel`] can be continued in another way. Empty rules are handled as by Scott (2008), right
//! recursion as by Leo (1991), and one token of lookahead spares the items that lead nowhere.

mod shortcut;

use rustc_hash::FxHashMap;

use super::arena::{Arena, Id};
use super::rules::{Dot, DotId, Rules};
use crate::analysis::{Sets, Table};
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId, TerminalSet};

/// The chart has passed its bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooMuchWork;

/// A grammar with all that the chart looks up.
#[derive(Clone, Copy)]
pub struct Tables<'a> {
    pub grammar: &'a Grammar,
    pub sets: &'a Sets,
    pub table: &'a Table,
    pub rules: &'a Rules,
}

/// A nonterminal, wanted at one place in the input.
pub struct Call {
    pub nonterminal: NonterminalId,
    pub start: u32,
    /// The newest of the items that wait for it. Only the outermost call has none.
    pub waiting: Option<Id<Item>>,
    /// The item that is its latest completion.
    whole: Option<Id<Item>>,
    /// Leo's shortcut, once it is known: the outermost item that a completion would lead to, and nothing else.
    outermost: Option<Id<Item>>,
}

/// A production up to its dot, or with [`DotId::WHOLE`] a nonterminal, from its call's start to `end`.
#[derive(Clone, Copy)]
pub struct Item {
    pub dot: DotId,
    pub call: Id<Call>,
    pub end: u32,
    /// The newest of the ways in which it is derived. A prediction has none.
    pub packed_node: Option<Id<PackedNode>>,
    /// The item that waited for the same call before it.
    pub earlier: Option<Id<Item>>,
}

/// One derivation of an item: the item with the dot one further left, and the nonterminal between the dots, unless
/// that is a token. A whole nonterminal has only a `child`, its completed production.
#[derive(Clone, Copy)]
pub struct PackedNode {
    pub before: Option<Id<Item>>,
    pub child: Option<Id<Item>>,
    pub earlier: Option<Id<PackedNode>>,
}

/// The state after some tokens: the items that have just passed the last one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Kernel {
    pub items: Vec<Id<Item>>,
    pub position: usize,
}

/// What is to be kept of an item that is derived again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keep {
    FirstDerivation,
    EveryDerivation,
}

/// What comes after a set.
#[derive(Clone, Copy)]
enum Next<'a> {
    OneOf(&'a [TerminalId]),
    Anything,
    /// An entry of an LR parser's stack. That parser reduced nothing here, so nothing is completed.
    Entry,
}

/// The sizes of a chart at some moment.
#[derive(Clone, Copy)]
pub struct Extent([usize; 3]);

pub struct Chart<'a> {
    pub tables: Tables<'a>,
    pub calls: Arena<Call>,
    pub items: Arena<Item>,
    packed_nodes: Arena<PackedNode>,
    /// How many more items and packed nodes may be looked at.
    pub allowance: usize,
    keep: Keep,
    root: Id<Call>,
    /// The latest set.
    set: Vec<Id<Item>>,
    /// Items before this one in the arena are of its kernel, or of earlier sets.
    first_new_item: usize,
    position: u32,
    /// By nonterminal.
    latest_calls: Vec<Option<Id<Call>>>,
    /// The items of the latest set whose dots have passed a nonterminal; only those can be derived twice.
    advanced: FxHashMap<(DotId, usize), Id<Item>>,
    /// The calls that the latest set has made or completed.
    touched: Vec<Id<Call>>,
}

impl<'a> Chart<'a> {
    pub fn new(tables: Tables<'a>, keep: Keep, allowance: usize) -> Self {
        let mut calls = Arena::EMPTY;
        let root = calls.add(Call::new(tables.grammar.start, 0, None));
        Self {
            tables,
            calls,
            items: Arena::EMPTY,
            packed_nodes: Arena::EMPTY,
            allowance,
            keep,
            root,
            set: Vec::new(),
            first_new_item: 0,
            position: 0,
            latest_calls: vec![None; tables.grammar.nonterminals().len()],
            advanced: FxHashMap::default(),
            touched: Vec::new(),
        }
    }

    /// The state before the first token.
    pub fn begin(&mut self) -> Kernel {
        self.forget_set();
        self.position = 0;
        self.predict(self.root, Next::Anything);
        Kernel { items: self.set.clone(), position: 0 }
    }

    /// Moves `kernel` past a token that may be any of `readings`. If none fits, it stays as it is, and this is false.
    pub fn take(&mut self, kernel: &mut Kernel, readings: &[TerminalId]) -> Result<bool, TooMuchWork> {
        self.close(kernel, Next::OneOf(readings))?;
        Ok(self.scan(kernel, readings.iter().map(|&reading| reading.into())))
    }

    /// The same for a symbol of an LR parser's stack, from the bottom up.
    pub fn take_entry(&mut self, kernel: &mut Kernel, symbol: Symbol) -> Result<bool, TooMuchWork> {
        self.close(kernel, Next::Entry)?;
        Ok(self.scan(kernel, [symbol].into_iter()))
    }

    /// The whole start symbol, if the input may end after `kernel`.
    pub fn finish(&mut self, kernel: &Kernel) -> Result<Option<Id<Item>>, TooMuchWork> {
        self.close(kernel, Next::OneOf(&[self.tables.grammar.end()]))?;
        Ok(self.calls[self.root].whole)
    }

    /// Exactly the tokens that can come after `kernel`.
    pub fn expected(&mut self, kernel: &Kernel) -> Result<TerminalSet, TooMuchWork> {
        self.close(kernel, Next::Anything)?;
        let next = self.set.iter().filter_map(|&item| self.next_symbol(item)?.terminal());
        let end = self.calls[self.root].whole.map(|_| self.tables.grammar.end());
        Ok(self.tables.grammar.set_of(next.chain(end)))
    }

    /// The symbols after the dots of that set.
    pub fn expected_symbols(&mut self, kernel: &Kernel) -> Result<Vec<Symbol>, TooMuchWork> {
        self.close(kernel, Next::Anything)?;
        Ok(self.set.iter().rev().filter_map(|&item| self.next_symbol(item)).collect())
    }

    /// The items of the set that `kernel` begins, whatever token comes next.
    pub fn dots(&mut self, kernel: &Kernel) -> Result<Vec<Dot>, TooMuchWork> {
        self.close(kernel, Next::Anything)?;
        Ok(self.set.iter().map(|&item| self.tables.rules.dot(self.items[item].dot)).collect())
    }

    /// The state of a top-down parser that is inside these productions, the outermost first. Each has its dot before the
    /// nonterminal of the next.
    pub fn inside(&mut self, open: &[(ProductionId, usize)], position: usize) -> Kernel {
        let mut innermost = None;
        for &(production, dot) in open {
            let call = match innermost {
                Some(_) => self.calls.add(Call::new(self.tables.grammar[production].lhs, 0, innermost)),
                None => self.root,
            };
            let dot = self.tables.rules.dot_in(production, dot);
            innermost = Some(self.items.add(Item { dot, call, end: 0, packed_node: None, earlier: None }));
        }
        Kernel { items: innermost.into_iter().collect(), position }
    }

    /// Lets the items of `skipping` wait on as well, as if the token that led to `kernel` were not there.
    pub fn join(&mut self, kernel: &mut Kernel, skipping: &Kernel) {
        let key = |item: Item| (item.dot, item.call.index());
        let known: rustc_hash::FxHashSet<_> = kernel.items.iter().map(|&id| key(self.items[id])).collect();
        for &id in &skipping.items {
            if !known.contains(&key(self.items[id])) {
                kernel.items.push(id);
            }
        }
        kernel.position = skipping.position + 1;
    }

    pub fn extent(&self) -> Extent {
        Extent([self.calls.len(), self.items.len(), self.packed_nodes.len()])
    }

    /// Forgets all that was added since, and with it the kernels that were made since.
    pub fn shrink_to(&mut self, Extent([calls, items, packed_nodes]): Extent) {
        self.forget_set();
        self.calls.truncate(calls);
        self.items.truncate(items);
        self.packed_nodes.truncate(packed_nodes);
    }

    /// The item that predicted a call first. Following these leads to the start symbol.
    pub fn caller(&self, call: Id<Call>) -> Option<Id<Item>> {
        std::iter::successors(self.calls[call].waiting, |&item| self.items[item].earlier).last()
    }

    #[inline]
    fn next_symbol(&self, item: Id<Item>) -> Option<Symbol> {
        self.tables.rules.dot(self.items[item].dot).next
    }

    fn forget_set(&mut self) {
        for call in self.touched.drain(..) {
            self.latest_calls[self.calls[call].nonterminal.index()] = None;
            self.calls[call].whole = None;
        }
        self.set.clear();
        // Clearing takes as long as the table once was large.
        if self.advanced.capacity() > 64 + 8 * self.advanced.len() {
            self.advanced = FxHashMap::default();
        }
        self.advanced.clear();
    }

    /// Makes the latest set from a kernel, by predicting and completing.
    fn close(&mut self, kernel: &Kernel, next: Next) -> Result<(), TooMuchWork> {
        self.forget_set();
        (self.position, self.first_new_item) = (kernel.position as u32, self.items.len());
        let mut done = 0;
        // Each is followed to its end before the next, so that a first derivation does not leave out a token without need.
        for &first in &kernel.items {
            self.set.push(first);
            while let Some(&item) = self.set.get(done) {
                done += 1;
                let work = match self.next_symbol(item) {
                    Some(Symbol::Terminal(_)) => 1,
                    Some(Symbol::Nonterminal(wanted)) => self.wait_for(wanted, item, next),
                    None => self.complete(item, next),
                };
                self.allowance = self.allowance.checked_sub(work).ok_or(TooMuchWork)?;
            }
        }
        Ok(())
    }

    /// Gives the work done, as `complete` does.
    #[inline]
    fn wait_for(&mut self, wanted: NonterminalId, mut item: Id<Item>, next: Next) -> usize {
        let call = self.latest_calls[wanted.index()].unwrap_or_else(|| {
            let call = self.calls.add(Call::new(wanted, self.position, None));
            self.predict(call, next);
            call
        });
        let earlier = self.calls[call].waiting;
        // An item of the kernel may be waiting in another continuation already.
        if item.index() < self.first_new_item {
            item = self.items.add(self.items[item]);
        }
        self.items[item].earlier = earlier;
        self.calls[call].waiting = Some(item);
        if let Some(empty) = self.calls[call].whole {
            self.advance(item, empty, next);
        }
        2
    }

    #[inline]
    fn predict(&mut self, call: Id<Call>, next: Next) {
        let (Tables { grammar, sets, table, rules }, wanted) = (self.tables, self.calls[call].nonterminal);
        self.latest_calls[wanted.index()] = Some(call);
        self.touched.push(call);
        let mut add = |production: ProductionId| {
            if rules.is_usable(production) {
                let dot = rules.dot_in(production, 0);
                let item = Item { dot, call, end: self.position, packed_node: None, earlier: None };
                self.set.push(self.items.add(item));
            }
        };
        match next {
            Next::OneOf(&[token]) if !table.conflicting(wanted).contains(token) => {
                table.cell(wanted, token).into_iter().for_each(add)
            }
            Next::OneOf(readings) => {
                let can_follow = readings.iter().any(|&token| sets.follow(wanted).contains(token));
                for production in grammar.productions_of(wanted) {
                    let can_begin = readings.iter().any(|&token| table.first(production).contains(token));
                    if can_begin || (can_follow && table.is_nullable(production)) {
                        add(production);
                    }
                }
            }
            Next::Anything | Next::Entry => grammar.productions_of(wanted).for_each(add),
        }
    }

    /// Gives the work done: one for each item that is looked at.
    #[inline]
    fn complete(&mut self, item: Id<Item>, next: Next) -> usize {
        let call = self.items[item].call;
        let Call { nonterminal, start, whole, .. } = self.calls[call];
        let may_end = match next {
            Next::OneOf(readings) => {
                readings.iter().any(|&token| self.tables.sets.follow(nonterminal).contains(token))
            }
            Next::Anything => true,
            Next::Entry => false,
        };
        if !may_end {
            return 1;
        }
        if let Some(whole) = whole {
            self.add_packed_node(whole, None, Some(item));
            return 1;
        }
        let whole = self.add_item(DotId::WHOLE, call, None, Some(item));
        self.calls[call].whole = Some(whole);
        self.touched.push(call);
        // A call of this very set may still get more items that wait for it.
        if start < self.position
            && let Some(outermost) = self.outermost(call, next)
        {
            self.advance(outermost, whole, next);
            return 3;
        }
        let (mut waiting, mut work) = (self.calls[call].waiting, 2);
        while let Some(before) = waiting {
            self.advance(before, whole, next);
            (waiting, work) = (self.items[before].earlier, work + 1);
        }
        work
    }

    /// The ways in which an item is derived, the newest first.
    pub fn packed_nodes_of(&self, item: Id<Item>) -> impl Iterator<Item = PackedNode> {
        let packed_node = |id: Option<Id<PackedNode>>| id.map(|id| self.packed_nodes[id]);
        std::iter::successors(packed_node(self.items[item].packed_node), move |later| {
            packed_node(later.earlier)
        })
    }

    /// Moves an item's dot past a nonterminal.
    #[inline]
    fn advance(&mut self, before: Id<Item>, child: Id<Item>, next: Next) {
        let Item { dot, call, .. } = self.items[before];
        let dot = dot.advanced();
        if let (Some(Symbol::Terminal(wanted)), Next::OneOf(readings)) =
            (self.tables.rules.dot(dot).next, next)
            && !readings.contains(&wanted)
        {
            return;
        }
        if let Some(&known) = self.advanced.get(&(dot, call.index())) {
            return self.add_packed_node(known, Some(before), Some(child));
        }
        let item = self.add_item(dot, call, Some(before), Some(child));
        self.advanced.insert((dot, call.index()), item);
        self.set.push(item);
    }

    fn scan(&mut self, kernel: &mut Kernel, symbols: impl Iterator<Item = Symbol>) -> bool {
        let former = kernel.items.len();
        self.position += 1;
        for symbol in symbols {
            for at in 0..self.set.len() {
                let before = self.set[at];
                if self.next_symbol(before) == Some(symbol) {
                    let Item { dot, call, .. } = self.items[before];
                    kernel.items.push(self.add_item(dot.advanced(), call, Some(before), None));
                }
            }
        }
        let has_moved = kernel.items.len() > former;
        if has_moved {
            kernel.items.drain(..former);
            kernel.position += 1;
        }
        has_moved
    }

    #[inline]
    fn add_item(
        &mut self,
        dot: DotId,
        call: Id<Call>,
        before: Option<Id<Item>>,
        child: Option<Id<Item>>,
    ) -> Id<Item> {
        let packed_node = Some(self.packed_nodes.add(PackedNode { before, child, earlier: None }));
        self.items.add(Item { dot, call, end: self.position, packed_node, earlier: None })
    }

    #[inline]
    fn add_packed_node(&mut self, item: Id<Item>, before: Option<Id<Item>>, child: Option<Id<Item>>) {
        if self.keep == Keep::EveryDerivation {
            self.link(item, before, child);
        }
    }

    #[inline]
    fn link(&mut self, item: Id<Item>, before: Option<Id<Item>>, child: Option<Id<Item>>) {
        let earlier = self.items[item].packed_node;
        self.items[item].packed_node = Some(self.packed_nodes.add(PackedNode { before, child, earlier }));
    }
}

impl Call {
    fn new(nonterminal: NonterminalId, start: u32, waiting: Option<Id<Item>>) -> Self {
        Self { nonterminal, start, waiting, whole: None, outermost: None }
    }
}
