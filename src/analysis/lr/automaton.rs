//! Sets of items, numbered as textbooks number them: breadth first, symbols in order of appearance.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use rustc_hash::FxHashMap;

use crate::analysis::Sets;
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalSet};
use crate::limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    Lr0,
    Slr,
    Lalr,
    Canonical,
}

impl Method {
    /// From the weakest.
    pub const ALL: [Self; 4] = [Self::Lr0, Self::Slr, Self::Lalr, Self::Canonical];

    /// Whether its items carry lookaheads.
    pub fn has_lookaheads(self) -> bool {
        matches!(self, Self::Lalr | Self::Canonical)
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Lr0 => "LR(0)",
            Self::Slr => "SLR(1)",
            Self::Lalr => "LALR(1)",
            Self::Canonical => "LR(1)",
        }
    }
}

/// Sixteen bits hold the limit on states, and keep a recorded step small.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(u16);

impl StateId {
    pub const START: Self = Self(0);

    pub const fn new(index: usize) -> Self {
        Self(index as u16)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Item {
    /// `None` is S' → S, whether llstep or the author has added it.
    pub production: Option<ProductionId>,
    pub dot: usize,
}

impl Item {
    /// The symbol after the dot, and those after it.
    pub fn ahead(self, grammar: &Grammar) -> Option<(Symbol, &[Symbol])> {
        match self.production {
            Some(production) => {
                grammar[production].rhs[self.dot..].split_first().map(|(next, rest)| (*next, rest))
            }
            None => (self.dot == 0).then_some((grammar.lr_start(), &[])),
        }
    }
}

/// The automaton has more states than the limit, or takes more work than was allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;

/// Items with their lookaheads, which stay empty for LR(0) and SLR(1).
type Items = Vec<(Item, TerminalSet)>;

#[derive(Debug)]
struct State {
    kernel: Items,
    transitions: Vec<(Symbol, StateId)>,
    /// The symbol on every edge into it.
    entry: Option<Symbol>,
}

#[derive(Debug)]
pub struct Automaton {
    pub method: Method,
    states: Vec<State>,
}

impl Automaton {
    /// `allowance` bounds the number of items looked at.
    pub fn build(
        grammar: &Grammar,
        sets: &Sets,
        method: Method,
        mut allowance: usize,
    ) -> Result<Self, TooLarge> {
        let lookahead =
            if method.has_lookaheads() { grammar.set_of([grammar.end()]) } else { TerminalSet::default() };
        let kernel = vec![(Item { production: None, dot: 0 }, lookahead)];
        let mut automaton =
            Self { method, states: vec![State { kernel, transitions: Vec::new(), entry: None }] };
        let mut ids: FxHashMap<Items, StateId> = FxHashMap::default();
        let most_states = limits::LR_STATES.min(limits::TABLE_CELLS / grammar.terminals().len());
        // The lowest number first keeps the numbering breadth first, though LALR(1) comes back to states.
        let mut pending = BTreeSet::from([StateId::START]);
        let mut next_sweep = BTreeSet::new();
        while let Some(id) = pending.pop_first() {
            let items = automaton.items(grammar, sets, id);
            allowance = allowance.checked_sub(items.len()).ok_or(TooLarge)?;
            let mut transitions = Vec::new();
            for (symbol, kernel) in successors(grammar, items) {
                let mut key = kernel.clone();
                key.sort_by_key(|(item, _)| *item);
                if method != Method::Canonical {
                    key.iter_mut().for_each(|(_, lookahead)| *lookahead = TerminalSet::default());
                }
                let target = *ids.entry(key).or_insert(StateId::new(automaton.states.len()));
                if target.index() == most_states {
                    return Err(TooLarge);
                } else if target.index() == automaton.states.len() {
                    automaton.states.push(State { kernel, transitions: Vec::new(), entry: Some(symbol) });
                    pending.insert(target);
                } else if method == Method::Lalr && automaton.states[target.index()].merge(&kernel) {
                    if target > id { &mut pending } else { &mut next_sweep }.insert(target);
                }
                transitions.push((symbol, target));
            }
            automaton.states[id.index()].transitions = transitions;
            if pending.is_empty() {
                pending = std::mem::take(&mut next_sweep);
            }
        }
        Ok(automaton)
    }

    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + Clone + use<> {
        (0..self.states.len()).map(StateId::new)
    }

    pub fn transitions(&self, state: StateId) -> &[(Symbol, StateId)] {
        &self.states[state.index()].transitions
    }

    pub fn goto(&self, state: StateId, symbol: Symbol) -> Option<StateId> {
        self.transitions(state).iter().find(|(label, _)| *label == symbol).map(|(_, next)| *next)
    }

    pub fn kernel(&self, state: StateId) -> impl Iterator<Item = Item> {
        self.states[state.index()].kernel.iter().map(|(item, _)| *item)
    }

    /// The symbol that stands under a state on the stack.
    pub fn entry(&self, state: StateId) -> Option<Symbol> {
        self.states[state.index()].entry
    }

    /// The kernel, then its closure.
    pub fn items(&self, grammar: &Grammar, sets: &Sets, state: StateId) -> Items {
        let kernel = &self.states[state.index()].kernel;
        let has_lookaheads = self.method.has_lookaheads();
        let blank = if has_lookaheads { grammar.empty_set() } else { TerminalSet::default() };
        let (wanted, places, changed) = Default::default();
        let mut closure = Closure { grammar, sets, blank, wanted, places, changed };
        for (item, lookahead) in kernel {
            closure.expand(*item, has_lookaheads.then_some(lookahead));
        }
        let first_items = |lhs| grammar.productions_of(lhs).map(|id| Item { production: Some(id), dot: 0 });
        while let Some(place) = closure.changed.pop_first() {
            let (nonterminal, lookahead) = closure.wanted[place].clone();
            first_items(nonterminal)
                .for_each(|item| closure.expand(item, has_lookaheads.then_some(&lookahead)));
        }
        let mut items = kernel.clone();
        for (nonterminal, lookahead) in closure.wanted {
            items.extend(first_items(nonterminal).map(|item| (item, lookahead.clone())));
        }
        items
    }

    /// For each of its states, the states of the canonical automaton that have the same items.
    pub fn merged_from(&self, canonical: &Self) -> Vec<Vec<StateId>> {
        let mut is_seen = vec![false; canonical.states.len()];
        let mut merged = vec![Vec::new(); self.states.len()];
        let mut pending = vec![(StateId::START, StateId::START)];
        while let Some((part, whole)) = pending.pop() {
            if !std::mem::replace(&mut is_seen[part.index()], true) {
                merged[whole.index()].push(part);
                let transitions = canonical.transitions(part).iter();
                pending.extend(
                    transitions.filter_map(|&(symbol, next)| Some((next, self.goto(whole, symbol)?))),
                );
            }
        }
        merged.iter_mut().for_each(|states| states.sort());
        merged
    }

    /// For each state, the state before it on the cheapest path, and the cost of that path.
    pub fn shortest_paths(&self, cost: impl Fn(Symbol) -> u32) -> Vec<(Option<StateId>, u32)> {
        let mut ways = vec![None; self.states.len()];
        let mut queue = BinaryHeap::from([Reverse((0u32, StateId::START, None))]);
        while let Some(Reverse((length, state, from))) = queue.pop() {
            if ways[state.index()].is_none() {
                ways[state.index()] = Some((from, length));
                for &(symbol, next) in self.transitions(state) {
                    queue.push(Reverse((length + cost(symbol), next, Some(state))));
                }
            }
        }
        ways.into_iter().map(Option::unwrap_or_default).collect()
    }

    /// With its states in this order. `None` is Bison's state after the end of input, which nothing leads to here.
    pub(super) fn reordered(self, grammar: &Grammar, order: &[Option<StateId>]) -> Self {
        let mut numbers = vec![StateId::START; self.states.len()];
        for (number, state) in order.iter().enumerate() {
            state.inspect(|state| numbers[state.index()] = StateId::new(number));
        }
        let mut old: Vec<Option<State>> = self.states.into_iter().map(Some).collect();
        let accepted = || State {
            kernel: vec![(Item { production: None, dot: 1 }, TerminalSet::default())],
            transitions: Vec::new(),
            entry: Some(grammar.end().into()),
        };
        let mut take = |state: Option<StateId>| old[state?.index()].take();
        let mut states: Vec<State> =
            order.iter().map(|&state| take(state).unwrap_or_else(accepted)).collect();
        for (_, next) in states.iter_mut().flat_map(|state| &mut state.transitions) {
            *next = numbers[next.index()];
        }
        Self { method: self.method, states }
    }
}

impl State {
    /// Whether any lookahead grew.
    fn merge(&mut self, kernel: &Items) -> bool {
        let incoming: FxHashMap<Item, &TerminalSet> =
            kernel.iter().map(|(item, lookahead)| (*item, lookahead)).collect();
        self.kernel
            .iter_mut()
            .fold(false, |grew, (item, lookahead)| lookahead.union_with(incoming[item]) | grew)
    }
}

/// All items `B → • γ` of one state share their lookaheads, so a closure is a list of nonterminals.
struct Closure<'a> {
    grammar: &'a Grammar,
    sets: &'a Sets,
    blank: TerminalSet,
    wanted: Vec<(NonterminalId, TerminalSet)>,
    places: FxHashMap<NonterminalId, usize>,
    changed: BTreeSet<usize>,
}

impl Closure<'_> {
    fn expand(&mut self, item: Item, lookahead: Option<&TerminalSet>) {
        let Some((Symbol::Nonterminal(next), rest)) = item.ahead(self.grammar) else { return };
        let place = *self.places.entry(next).or_insert(self.wanted.len());
        let mut grew = place == self.wanted.len();
        if grew {
            self.wanted.push((next, self.blank.clone()));
        }
        if let Some(lookahead) = lookahead {
            let lookaheads = &mut self.wanted[place].1;
            grew |= lookaheads.union_with(&self.sets.first_of(rest));
            grew |= self.sets.all_nullable(rest) && lookaheads.union_with(lookahead);
        }
        if grew {
            self.changed.insert(place);
        }
    }
}

fn successors(grammar: &Grammar, items: Items) -> Vec<(Symbol, Items)> {
    let mut kernels: Vec<(Symbol, Items)> = Vec::new();
    let mut places = FxHashMap::default();
    for (item, lookahead) in items {
        let Some((symbol, _)) = item.ahead(grammar) else { continue };
        let place = *places.entry(symbol).or_insert(kernels.len());
        if place == kernels.len() {
            kernels.push((symbol, Vec::new()));
        }
        kernels[place].1.push((Item { dot: item.dot + 1, ..item }, lookahead));
    }
    kernels
}
