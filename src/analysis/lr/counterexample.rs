//! Two derivations that reach an LR conflict by the same symbols and then take its two actions, after Isradisaikul and
//! Myers (2015). If they can be made to derive the same symbols to the end, the grammar is ambiguous.
//!
//! The search starts at the two items. Each side holds the symbols that are still to come. When a side has none left, it
//! goes back through the automaton to the item that predicted it; the sides step back together, so their prefixes agree.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::stacks::{EMPTY, StackId, Stacks};
use super::{Automaton, Item, LrAction, LrConflict, StateId};
use crate::analysis::{Derivation, Sets, Shortest};
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId};

/// How many pairs one search may make, and how many all searches together may make.
const MOST_PAIRS: usize = 20_000;
const ALLOWANCE: usize = 1_500_000;
/// A side with more symbols to come is unlikely to lead to a short example.
const LONGEST_REST: usize = 16;
/// A token costs this much more than a production, so that examples are short first and simple second.
const TOKEN: u32 = 8;
/// The cost of a symbol that no input has, such as `error`.
const HIGHEST_COST: u32 = 100 * TOKEN;

/// One node of an unfinished tree, in reading order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Expanded(ProductionId),
    Symbol(Symbol),
    /// Where the parser stands.
    Dot,
}

pub struct Counterexample {
    /// On the stack at the conflict.
    pub prefix: Vec<Symbol>,
    /// From the start symbol, one for each action.
    pub trees: [Vec<Part>; 2],
    pub actions: [LrAction; 2],
}

impl Counterexample {
    /// The leftmost derivation of a side, with each symbol made as short as it gets.
    pub fn derivation(&self, side: usize, shortest: &Shortest) -> Option<Derivation> {
        let mut derivation = Derivation::default();
        for part in &self.trees[side] {
            match *part {
                Part::Expanded(production) => derivation.productions.push(production),
                Part::Symbol(symbol) => shortest.derive(&[symbol], &mut derivation)?,
                Part::Dot => {}
            }
        }
        Some(derivation)
    }
}

/// What a search looks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// Both actions can be right, as far as the conflict's token tells.
    BothAlive,
    SameSentence,
}

/// Why a search has found nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NotFound {
    ThereIsNone,
    GaveUp,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Phase {
    /// Both sides have yet to derive the conflict's token.
    BeforeToken,
    Matching,
    /// What is wanted is found, and only the path back to the start is left.
    Closing,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    state: StateId,
    items: [Item; 2],
    /// The next symbol is on top. They no longer matter, and are dropped, once the search is closing.
    rests: [StackId; 2],
    phase: Phase,
}

/// A pair, its cost, and the earlier pair and the move that led to it.
type Reached = (Pair, u32, Option<(usize, Move)>);

#[derive(Clone, Copy)]
enum Move {
    /// Both sides derive the symbol that they have next.
    Pass,
    Expand(usize, ProductionId),
    Back(StateId),
    /// For each side, the item that predicted it, unless it stays.
    Climb([Option<Item>; 2]),
}

pub struct Counterexamples<'a> {
    grammar: &'a Grammar,
    sets: &'a Sets,
    automaton: &'a Automaton,
    pub shortest: Rc<Shortest<'a>>,
    goal: [Symbol; 2],
    /// By state: the one before it on the shortest path, that path's cost, and all that lead to it.
    before: Vec<Option<StateId>>,
    distances: Vec<u32>,
    predecessors: Vec<Vec<StateId>>,
    items: FxHashMap<StateId, Rc<[Item]>>,
    callers: FxHashMap<(StateId, NonterminalId), Rc<[Item]>>,
    allowance: usize,
    /// The pairs that the current search has expanded. All searches share the memory for it.
    seen: FxHashSet<Pair>,
}

impl<'a> Counterexamples<'a> {
    pub fn new(grammar: &'a Grammar, sets: &'a Sets, automaton: &'a Automaton) -> Self {
        let shortest = Rc::new(Shortest::of(grammar));
        let mut predecessors = vec![Vec::new(); automaton.states().len()];
        for state in automaton.states() {
            automaton.transitions(state).iter().for_each(|(_, next)| predecessors[next.index()].push(state));
        }
        let (before, distances) =
            automaton.shortest_paths(|symbol| cost(&shortest, symbol)).into_iter().unzip();
        let (items, callers, allowance) = (FxHashMap::default(), FxHashMap::default(), ALLOWANCE);
        let goal = grammar.lr_goal();
        Self {
            grammar,
            sets,
            automaton,
            shortest,
            goal,
            before,
            distances,
            predecessors,
            items,
            callers,
            allowance,
            seen: FxHashSet::default(),
        }
    }

    /// The shortest path into a state, whatever may follow.
    pub fn shortest_prefix(&self, state: StateId) -> Vec<Symbol> {
        let states = std::iter::successors(Some(state), |state| self.before[state.index()]);
        let mut symbols: Vec<Symbol> = states.filter_map(|state| self.automaton.entry(state)).collect();
        symbols.reverse();
        symbols
    }

    /// The items of its state that ask for one of a conflict's actions.
    pub fn items_for(&mut self, conflict: &LrConflict, action: LrAction) -> Vec<Item> {
        let asks = |item: &Item| match (item.ahead(self.grammar), action) {
            (Some((next, _)), LrAction::Shift(_)) => next == conflict.terminal.into(),
            (Some(_), _) => false,
            (None, _) => action == item.production.map_or(LrAction::Accept, LrAction::Reduce),
        };
        self.items_of(conflict.state).iter().copied().filter(asks).collect()
    }

    /// An example for the action that the parser takes and another of the cell, or else for two of the others.
    pub fn find(&mut self, conflict: &LrConflict, goal: Goal) -> Result<Counterexample, NotFound> {
        let (actions, mut failure) = (&conflict.actions, NotFound::ThereIsNone);
        for (index, &action) in actions.iter().enumerate() {
            for &rival in &actions[index + 1..] {
                match self.search(conflict, [action, rival], goal) {
                    Err(NotFound::ThereIsNone) => {}
                    Err(NotFound::GaveUp) => failure = NotFound::GaveUp,
                    found => return found,
                }
            }
        }
        Err(failure)
    }

    /// A derivation in which the action is right. Both of its trees are the same.
    pub fn find_alone(
        &mut self,
        conflict: &LrConflict,
        action: LrAction,
    ) -> Result<Counterexample, NotFound> {
        self.search(conflict, [action; 2], Goal::BothAlive)
    }

    pub fn items_of(&mut self, state: StateId) -> Rc<[Item]> {
        let all = || self.automaton.cores(self.grammar, self.sets, state).into();
        self.items.entry(state).or_insert_with(all).clone()
    }

    /// The symbols of an item's production, with `$` after those of S' → S.
    fn symbols(&self, item: Item) -> &[Symbol] {
        item.production.map_or(&self.goal, |production| &self.grammar[production].rhs)
    }

    /// The symbols of an item's production from `position` on, as a stack: the next one is the last.
    fn rest(&self, item: Item, position: usize) -> Vec<Symbol> {
        self.symbols(item)[position..].iter().rev().copied().collect()
    }

    /// A*, with the path back to state 0 as what is known to remain.
    fn search(
        &mut self,
        conflict: &LrConflict,
        actions: [LrAction; 2],
        goal: Goal,
    ) -> Result<Counterexample, NotFound> {
        let shortest = self.shortest.clone();
        let cost_of = |symbol| cost(&shortest, symbol);
        let (mut stacks, mut pairs) = (Stacks::new(self.sets, &cost_of), Vec::<Reached>::new());
        let [taken, rivals] = actions.map(|action| self.items_for(conflict, action));
        for items in taken.iter().flat_map(|&item| rivals.iter().map(move |&rival| [item, rival])) {
            let rests = items.map(|item| stacks.pushed(EMPTY, &self.symbols(item)[item.dot..]));
            pairs.push((Pair { state: conflict.state, items, rests, phase: Phase::BeforeToken }, 0, None));
        }
        // The estimated cost and the pair's index are one number, which is quicker to compare.
        let entry = |estimate: u32, index: usize| Reverse(u64::from(estimate) << 32 | index as u64);
        let mut queue: BinaryHeap<_> = (0..pairs.len()).map(|index| entry(0, index)).collect();
        let (mut moves, mut failure) = (Vec::new(), NotFound::ThereIsNone);
        self.seen.clear();
        while let Some(Reverse(first)) = queue.pop() {
            let index = first as u32 as usize;
            let (pair, spent, _) = pairs[index];
            if pair.phase == Phase::Closing
                && pair.items.iter().all(|item| item.production.is_none() && item.dot == 0)
            {
                return Ok(self.replay(&pairs, index, actions));
            }
            if !self.seen.insert(pair) {
                continue;
            }
            self.list_moves(&pair, &stacks, conflict.terminal, &mut moves);
            for step in moves.drain(..) {
                self.allowance = self.allowance.checked_sub(1).ok_or(NotFound::GaveUp)?;
                let (next, price) = self.after(pair, step, goal, &mut stacks);
                let [one, other] = [&stacks[next.rests[0]], &stacks[next.rests[1]]];
                if one.height.max(other.height) > LONGEST_REST {
                    failure = NotFound::GaveUp;
                } else if self.can_agree(&next, &stacks, conflict.terminal) {
                    let to_come = self.distances[next.state.index()]
                        + if goal == Goal::SameSentence { one.cost.max(other.cost) } else { 0 };
                    queue.push(entry(spent + price + to_come, pairs.len()));
                    pairs.push((next, spent + price, Some((index, step))));
                }
            }
            if pairs.len() > MOST_PAIRS {
                return Err(NotFound::GaveUp);
            }
        }
        Err(failure)
    }

    fn list_moves(&mut self, pair: &Pair, stacks: &Stacks, token: TerminalId, moves: &mut Vec<Move>) {
        let (grammar, next) = (self.grammar, [stacks.top(pair.rests[0]), stacks.top(pair.rests[1])]);
        let expansions = |side: usize| {
            let productions = next[side].and_then(Symbol::nonterminal).map(|lhs| grammar.productions_of(lhs));
            productions.into_iter().flatten().map(move |production| Move::Expand(side, production))
        };
        match (pair.phase, next) {
            (Phase::BeforeToken, [Some(Symbol::Nonterminal(_)), _]) => return moves.extend(expansions(0)),
            (Phase::BeforeToken, [_, Some(Symbol::Nonterminal(_))]) => return moves.extend(expansions(1)),
            (_, [Some(one), Some(other)])
                if one == other && (pair.phase == Phase::Matching || one == token.into()) =>
            {
                return moves.push(Move::Pass);
            }
            (_, [Some(_), Some(_)]) => return moves.extend(expansions(0).chain(expansions(1))),
            _ => {}
        }
        // What is left on one side may derive ε, or the other side must find more.
        let is_nullable =
            |step: &Move| matches!(step, Move::Expand(_, id) if self.sets.all_nullable(&grammar[*id].rhs));
        moves.extend(expansions(0).chain(expansions(1)).filter(is_nullable));
        let wanted =
            pair.items.map(|item| item.production.filter(|_| item.dot == 0).map(|id| grammar[id].lhs));
        let order = if next[0].is_none() { [0, 1] } else { [1, 0] };
        match order.into_iter().find_map(|side| Some((side, wanted[side]?))) {
            Some((side, nonterminal)) => {
                let is_shared = pair.phase == Phase::Closing && wanted[0] == wanted[1];
                let climb =
                    |item| Move::Climb([0, 1].map(|index| (is_shared || index == side).then_some(item)));
                moves.extend(self.callers(pair.state, nonterminal).iter().copied().map(climb));
            }
            None => {
                moves.extend(self.predecessors[pair.state.index()].iter().map(|&state| Move::Back(state)))
            }
        }
    }

    fn callers(&mut self, state: StateId, wanted: NonterminalId) -> Rc<[Item]> {
        let (grammar, items) = (self.grammar, self.items_of(state));
        let waits = |item: &Item| item.ahead(grammar).is_some_and(|(next, _)| next == wanted.into());
        self.callers
            .entry((state, wanted))
            .or_insert_with(|| items.iter().copied().filter(waits).collect())
            .clone()
    }

    /// The pair that a move leads to, and the move's cost.
    fn after(&self, pair: Pair, step: Move, goal: Goal, stacks: &mut Stacks) -> (Pair, u32) {
        let (mut next, mut price) = (pair, 1);
        match step {
            Move::Pass => {
                next.rests = [stacks.popped(pair.rests[0]), stacks.popped(pair.rests[1])];
                price = stacks.top(pair.rests[0]).map_or(0, |symbol| cost(&self.shortest, symbol));
                next.phase = if goal == Goal::SameSentence { Phase::Matching } else { Phase::Closing };
            }
            Move::Expand(side, production) => {
                next.rests[side] =
                    stacks.pushed(stacks.popped(pair.rests[side]), &self.grammar[production].rhs);
            }
            Move::Back(state) => {
                price = self.automaton.entry(pair.state).map_or(0, |symbol| cost(&self.shortest, symbol));
                next.state = state;
                next.items.iter_mut().for_each(|item| item.dot -= 1);
            }
            Move::Climb(callers) => {
                for (side, caller) in callers.into_iter().enumerate() {
                    let Some(caller) = caller else { continue };
                    next.items[side] = caller;
                    let left: Vec<Symbol> = stacks.symbols(pair.rests[side]).collect();
                    let below = stacks.pushed(EMPTY, &self.symbols(caller)[caller.dot + 1..]);
                    next.rests[side] = stacks.pushed(below, &left);
                }
            }
        }
        let [one, other] = next.items;
        let lhs = |item: Item| item.production.map(|id| self.grammar[id].lhs);
        let have_met = one == other || (one.dot == 0 && other.dot == 0 && lhs(one) == lhs(other));
        if next.phase == Phase::Matching && have_met && next.rests[0] == next.rests[1] {
            next.phase = Phase::Closing;
        }
        if next.phase == Phase::Closing {
            next.rests = [EMPTY; 2];
        } else if goal == Goal::BothAlive {
            // Only what can come first matters, and pairs that agree in that are one.
            next.rests = next.rests.map(|rest| stacks.pushed(EMPTY, &Vec::from_iter(stacks.leading(rest))));
        }
        (next, price)
    }

    /// Whether the sides can still begin alike.
    fn can_agree(&self, pair: &Pair, stacks: &Stacks, token: TerminalId) -> bool {
        let [one, other] = pair.rests;
        let can_begin = |rest: StackId, like: Symbol| {
            stacks.leading(rest).any(|symbol| self.sets.can_start_alike(symbol, like))
        };
        if pair.phase == Phase::BeforeToken {
            return pair.rests.iter().all(|&rest| stacks[rest].is_nullable || can_begin(rest, token.into()));
        }
        stacks[one].is_nullable
            || stacks[other].is_nullable
            || stacks.leading(one).any(|symbol| can_begin(other, symbol))
    }

    /// Builds the trees from the moves that led to a pair.
    fn replay(&self, pairs: &[Reached], mut index: usize, actions: [LrAction; 2]) -> Counterexample {
        let mut moves = Vec::new();
        while let Some((earlier, step)) = pairs[index].2 {
            moves.push(step);
            index = earlier;
        }
        let trees = [0, 1].map(|side| {
            let innermost = pairs[index].0.items[side];
            let (mut spine, mut after_dot) = (vec![innermost], vec![Part::Dot]);
            let mut rest = self.rest(innermost, innermost.dot);
            for &step in moves.iter().rev() {
                match step {
                    Move::Pass => after_dot.extend(rest.pop().map(Part::Symbol)),
                    Move::Expand(expanded, production) if expanded == side => {
                        rest.pop();
                        rest.extend(self.grammar[production].rhs.iter().rev());
                        after_dot.push(Part::Expanded(production));
                    }
                    Move::Climb(callers) => {
                        if let Some(caller) = callers[side] {
                            rest.splice(..0, self.rest(caller, caller.dot + 1));
                            spine.push(caller);
                        }
                    }
                    _ => {}
                }
            }
            let before_dot = spine.iter().rev().flat_map(|&item| {
                let passed = self.symbols(item).iter().copied().take(item.dot).map(Part::Symbol);
                item.production.or(self.grammar.goal).map(Part::Expanded).into_iter().chain(passed)
            });
            let all = before_dot.chain(after_dot).chain(rest.into_iter().rev().map(Part::Symbol));
            all.filter(|&part| part != Part::Symbol(self.grammar.end().into())).collect::<Vec<_>>()
        });
        let before_dot = trees[0].iter().take_while(|&&part| part != Part::Dot);
        let prefix =
            before_dot.filter_map(|&part| if let Part::Symbol(symbol) = part { Some(symbol) } else { None });
        Counterexample { prefix: prefix.collect(), trees, actions }
    }
}

fn cost(shortest: &Shortest, symbol: Symbol) -> u32 {
    shortest.length(symbol).saturating_mul(TOKEN).min(HIGHEST_COST)
}
