//! Sets of items, numbered as textbooks number them: breadth first, symbols in order of appearance.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use rustc_hash::FxHashMap;

use crate::analysis::Sets;
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalSet};
use crate::limits;
use crate::sort::Sort;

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
    /// The others are added by the closure.
    pub fn is_kernel(self) -> bool {
        self.dot > 0 || self.production.is_none()
    }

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
/// All items `B → • γ` of one state share their lookaheads, so a closure is a list of nonterminals.
type Closure = Vec<(NonterminalId, TerminalSet)>;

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
    /// By nonterminal B: what a closure gains from the items `B → • γ`.
    predictions: Vec<Vec<Prediction>>,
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
        let predictions = grammar
            .nonterminals()
            .map(|lhs| {
                first_items(grammar, lhs)
                    .filter_map(|item| Prediction::of(grammar, sets, method, item))
                    .collect()
            })
            .collect();
        let states = vec![State { kernel, transitions: Vec::new(), entry: None }];
        let (mut automaton, mut ids) = (Self { method, states, predictions }, StateIds::default());
        let most_states = limits::LR_STATES.min(limits::TABLE_CELLS / grammar.terminals().len());
        // The lowest number first keeps the numbering breadth first, though LALR(1) comes back to states.
        let mut pending = BTreeSet::from([StateId::START]);
        let mut next_sweep = BTreeSet::new();
        let mut places = vec![None; grammar.terminals().len() + grammar.nonterminals().len()];
        while let Some(id) = pending.pop_first() {
            let (kernel, closure) =
                (automaton.states[id.index()].kernel.clone(), automaton.closure(grammar, sets, id));
            let items =
                kernel.iter().map(|(item, lookahead)| (*item, lookahead)).chain(items_of(grammar, &closure));
            allowance = allowance.checked_sub(items.clone().count()).ok_or(TooLarge)?;
            let mut transitions = std::mem::take(&mut automaton.states[id.index()].transitions);
            for (place, moved) in
                successors(grammar, items, &mut places).chunk_by(|a, b| a.symbol == b.symbol).enumerate()
            {
                if place == transitions.len() {
                    let unused = StateId::new(automaton.states.len());
                    transitions.push((moved[0].symbol, ids.of(moved, method, unused)));
                }
                let (symbol, target) = transitions[place];
                if target.index() == most_states {
                    return Err(TooLarge);
                } else if target.index() == automaton.states.len() {
                    let kernel = moved.iter().map(|moved| (moved.item, moved.lookahead.clone())).collect();
                    automaton.states.push(State { kernel, transitions: Vec::new(), entry: Some(symbol) });
                    pending.insert(target);
                } else if method == Method::Lalr && automaton.states[target.index()].merge(moved) {
                    if target > id { &mut pending } else { &mut next_sweep }.insert(target);
                }
            }
            transitions.shrink_to_fit();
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
        self.items_where(grammar, sets, state, &|_| true)
    }

    /// The same without their lookaheads.
    pub fn cores(&self, grammar: &Grammar, sets: &Sets, state: StateId) -> Vec<Item> {
        let closure = self.closure(grammar, sets, state);
        self.kernel(state).chain(items_of(grammar, &closure).map(|(item, _)| item)).collect()
    }

    pub fn items_where(
        &self,
        grammar: &Grammar,
        sets: &Sets,
        state: StateId,
        is_wanted: &dyn Fn(Item) -> bool,
    ) -> Items {
        let closure = self.closure(grammar, sets, state);
        let kernel = self.states[state.index()].kernel.iter().map(|(item, lookahead)| (*item, lookahead));
        let wanted = kernel.chain(items_of(grammar, &closure)).filter(|&(item, _)| is_wanted(item));
        wanted.map(|(item, lookahead)| (item, lookahead.clone())).collect()
    }

    fn closure(&self, grammar: &Grammar, sets: &Sets, state: StateId) -> Closure {
        let (mut closure, mut places, mut changed) = (Closure::new(), FxHashMap::default(), BTreeSet::new());
        let mut add = |closure: &mut Closure,
                       changed: &mut BTreeSet<usize>,
                       wanted: &Prediction,
                       lookahead: &TerminalSet| {
            let place = *places.entry(wanted.nonterminal).or_insert(closure.len());
            let mut grew = place == closure.len();
            if grew {
                closure.push((wanted.nonterminal, wanted.first.clone()));
            }
            grew |= closure[place].1.union_with(&wanted.first);
            grew |= wanted.can_be_last && closure[place].1.union_with(lookahead);
            if grew {
                changed.insert(place);
            }
        };
        for (item, lookahead) in &self.states[state.index()].kernel {
            if let Some(wanted) = Prediction::of(grammar, sets, self.method, *item) {
                add(&mut closure, &mut changed, &wanted, lookahead);
            }
        }
        while let Some(place) = changed.pop_first() {
            let (nonterminal, lookahead) = closure[place].clone();
            for wanted in &self.predictions[nonterminal.index()] {
                add(&mut closure, &mut changed, wanted, &lookahead);
            }
        }
        closure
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
        merged.iter_mut().for_each(|states| states.order());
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
    pub(super) fn reordered(mut self, grammar: &Grammar, order: &[Option<StateId>]) -> Self {
        let mut numbers = vec![StateId::START; self.states.len()];
        for (number, state) in order.iter().enumerate() {
            state.inspect(|state| numbers[state.index()] = StateId::new(number));
        }
        let mut old: Vec<Option<State>> = self.states.drain(..).map(Some).collect();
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
        Self { states, ..self }
    }
}

impl State {
    /// Whether any lookahead grew.
    fn merge(&mut self, incoming: &[Moved]) -> bool {
        let mut grew = false;
        for (index, moved) in incoming.iter().enumerate() {
            // The items mostly come in the kernel's own order.
            let mut places = (index..self.kernel.len()).chain(0..index);
            if let Some(place) = places.find(|&place| self.kernel[place].0 == moved.item) {
                grew |= self.kernel[place].1.union_with(moved.lookahead);
            }
        }
        grew
    }
}

/// What an item `A → α • B β` adds to a closure: B, with FIRST(β) as lookaheads, and with its own if β is nullable.
#[derive(Debug)]
struct Prediction {
    nonterminal: NonterminalId,
    first: TerminalSet,
    can_be_last: bool,
}

impl Prediction {
    fn of(grammar: &Grammar, sets: &Sets, method: Method, item: Item) -> Option<Self> {
        let (Symbol::Nonterminal(nonterminal), rest) = item.ahead(grammar)? else { return None };
        let first = if method.has_lookaheads() { sets.first_of(rest) } else { TerminalSet::default() };
        Some(Self { nonterminal, first, can_be_last: sets.all_nullable(rest) })
    }
}

fn first_items(grammar: &Grammar, lhs: NonterminalId) -> impl Iterator<Item = Item> + Clone + use<> {
    grammar.productions_of(lhs).map(|id| Item { production: Some(id), dot: 0 })
}

fn items_of<'a>(
    grammar: &'a Grammar,
    closure: &'a Closure,
) -> impl Iterator<Item = (Item, &'a TerminalSet)> + Clone {
    closure.iter().flat_map(|(lhs, lookahead)| first_items(grammar, *lhs).map(move |item| (item, lookahead)))
}

/// An item whose dot has just moved over a symbol.
struct Moved<'a> {
    symbol: Symbol,
    item: Item,
    lookahead: &'a TerminalSet,
}

/// The kernels of the next states, one after the other. `places` has room for every symbol, and is empty before and after.
fn successors<'a>(
    grammar: &Grammar,
    items: impl Iterator<Item = (Item, &'a TerminalSet)>,
    places: &mut [Option<usize>],
) -> Vec<Moved<'a>> {
    let index = |symbol: Symbol| match symbol {
        Symbol::Terminal(terminal) => terminal.index(),
        Symbol::Nonterminal(nonterminal) => grammar.terminals().len() + nonterminal.index(),
    };
    let mut all = Vec::new();
    for (item, lookahead) in items {
        let Some((symbol, _)) = item.ahead(grammar) else { continue };
        places[index(symbol)].get_or_insert(all.len());
        all.push(Moved { symbol, item: Item { dot: item.dot + 1, ..item }, lookahead });
    }
    all.sort_by_key(|moved| places[index(moved.symbol)]);
    all.iter().for_each(|moved| places[index(moved.symbol)] = None);
    all
}

/// Finds a state by its kernel. Only LR(1) tells kernels apart by their lookaheads, which are numbered for that.
#[derive(Default)]
struct StateIds {
    by_kernel: FxHashMap<Vec<(Item, usize)>, StateId>,
    lookaheads: FxHashMap<TerminalSet, usize>,
    key: Vec<(Item, usize)>,
}

impl StateIds {
    /// A kernel that is new gets the number `unused`.
    fn of(&mut self, kernel: &[Moved], method: Method, unused: StateId) -> StateId {
        self.key.clear();
        for Moved { item, lookahead, .. } in kernel {
            let known =
                if method == Method::Canonical { self.lookaheads.get(*lookahead).copied() } else { Some(0) };
            let next = self.lookaheads.len();
            self.key.push((
                *item,
                known.unwrap_or_else(|| *self.lookaheads.entry((*lookahead).clone()).or_insert(next)),
            ));
        }
        self.key.sort_unstable();
        self.by_kernel
            .get(&self.key)
            .copied()
            .unwrap_or_else(|| *self.by_kernel.entry(self.key.clone()).or_insert(unused))
    }
}
