//! Proves that one language is included in another by matching their rules.
//!
//! Both grammars run as top-down parsers on their [`Network`]s: the left one with a single stack, and the right one with the set
//! of all its possible stacks, as in the subset construction. Whatever the left one reads, the right one must be able to read.
//! Where both can call nonterminals with the same fingerprint, they read those as one symbol, and that pair becomes a goal of
//! its own. Otherwise the left one enters its nonterminal.
//!
//! A grammar without self-embedding has finitely many stacks, so for such grammars, and for finite automata, this decides
//! inclusion. Cycles are sound: a network has neither ε nor left recursion, so each cycle of goals reads a token.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::fingerprint::fingerprints;
use super::goals::{Interner, ProofRules, prove};
use super::network::Network;
use crate::analysis::budget::{Budget, TooMuchWork};
use crate::analysis::cfg::Cfg;
use crate::grammar::{NonterminalId, Symbol};

/// How often one state may be on a stack, in one attempt after the other.
const REPEATS: [usize; 4] = [1, 2, 4, 16];

/// A grammar, ready for this method.
pub struct Prepared {
    pub network: Network,
    fingerprints: Vec<u64>,
}

impl Prepared {
    pub fn new(cfg: &Cfg, terminals: usize, budget: &mut Budget) -> Result<Self, TooMuchWork> {
        Ok(Self { network: Network::of(cfg, budget)?, fingerprints: fingerprints(cfg, terminals, budget)? })
    }
}

pub fn proves_inclusion(left: &Prepared, right: &Prepared, budget: &mut Budget) -> Result<bool, TooMuchWork> {
    if left.network.has_epsilon && !right.network.has_epsilon {
        return Ok(false);
    }
    let mut partners: FxHashMap<u64, Vec<NonterminalId>> = FxHashMap::default();
    for (index, &fingerprint) in right.fingerprints.iter().enumerate() {
        partners.entry(fingerprint).or_default().push(NonterminalId::new(index));
    }
    for max_repeats in REPEATS {
        let mut simulation = Simulation {
            left: Stacks::new(&left.network, max_repeats),
            right: Stacks::new(&right.network, max_repeats + 1),
            fingerprints: &left.fingerprints,
            partners: &partners,
            sets: Interner::default(),
            steps: FxHashMap::default(),
            compared_with: FxHashMap::default(),
        };
        if prove(&mut simulation, Goal::Pair(left.network.start, right.network.start), budget)? {
            return Ok(true);
        }
        if !simulation.left.has_overflowed && !simulation.right.has_overflowed {
            break;
        }
    }
    Ok(false)
}

/// `None` is the empty stack.
type Stack = Option<usize>;
/// A set of stacks of the right grammar.
type StackSet = usize;

/// Each says that the words of something on the left are words of something on the right.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    Pair(NonterminalId, NonterminalId),
    Stack(Stack, StackSet),
    /// The nonterminal, followed by the stack.
    Call(NonterminalId, Stack, StackSet),
}

/// Stacks of states, which share their lower parts.
struct Stacks<'a> {
    network: &'a Network,
    /// The top state, and the stack below it.
    entries: Interner<(usize, Stack)>,
    /// By entry, how often its state is on the stack.
    repeats: Vec<usize>,
    /// What [`Network::absorbs`] has said.
    absorbs: FxHashMap<(usize, usize), bool>,
    max_repeats: usize,
    has_overflowed: bool,
}

impl<'a> Stacks<'a> {
    fn new(network: &'a Network, max_repeats: usize) -> Self {
        Self {
            network,
            entries: Interner::default(),
            repeats: Vec::new(),
            absorbs: FxHashMap::default(),
            max_repeats,
            has_overflowed: false,
        }
    }

    /// From the top down.
    fn entries(&self, stack: Stack) -> impl Iterator<Item = (usize, Stack)> {
        let entry = |stack: Stack| stack.map(|top| self.entries[top]);
        std::iter::successors(entry(stack), move |&(_, below)| entry(below))
    }

    /// `None` past the bound. A state that adds no words is left out, so tail calls and nested loops keep the stack low.
    fn push(
        &mut self,
        state: usize,
        mut below: Stack,
        budget: &mut Budget,
    ) -> Result<Option<Stack>, TooMuchWork> {
        if self.network.states[state].is_final && self.network.states[state].edges.is_empty() {
            return Ok(Some(below));
        }
        while let Some((next, rest)) = below.map(|top| self.entries[top]) {
            let absorbs = match self.absorbs.entry((state, next)) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => *new.insert(self.network.absorbs(state, next, budget)?),
            };
            if !absorbs {
                break;
            }
            below = rest;
        }
        let top = self.entries.number((state, below));
        if top == self.repeats.len() {
            self.repeats.push(self.entries(Some(top)).filter(|entry| entry.0 == state).count());
        }
        self.has_overflowed |= self.repeats[top] > self.max_repeats;
        Ok((self.repeats[top] <= self.max_repeats).then_some(Some(top)))
    }

    fn enter(
        &mut self,
        nonterminal: NonterminalId,
        below: Stack,
        budget: &mut Budget,
    ) -> Result<Option<Stack>, TooMuchWork> {
        self.push(self.network.starts[nonterminal.index()], below, budget)
    }

    fn can_end(&self, stack: Stack) -> bool {
        self.entries(stack).all(|(state, _)| self.network.states[state].is_final)
    }

    /// The entries that can read next: the top one, and those that final states uncover.
    fn readers(&self, stack: Stack) -> Vec<(usize, Stack)> {
        let mut is_uncovered = true;
        let is_reader = |&(state, _): &(usize, Stack)| {
            std::mem::replace(&mut is_uncovered, self.network.states[state].is_final)
        };
        self.entries(stack).take_while(is_reader).collect()
    }
}

struct Simulation<'a> {
    left: Stacks<'a>,
    right: Stacks<'a>,
    /// Of the left grammar.
    fingerprints: &'a [u64],
    /// The nonterminals of the right grammar, by fingerprint.
    partners: &'a FxHashMap<u64, Vec<NonterminalId>>,
    sets: Interner<Rc<[Stack]>>,
    steps: FxHashMap<(StackSet, Symbol), Option<StackSet>>,
    /// For a stack of the left grammar, the sets in its goals.
    compared_with: FxHashMap<Stack, Vec<StackSet>>,
}

impl Simulation<'_> {
    fn set_of(&mut self, mut stacks: Vec<Stack>) -> Option<StackSet> {
        stacks.sort_unstable();
        stacks.dedup();
        (!stacks.is_empty()).then(|| self.sets.number(stacks.into()))
    }

    /// The stacks of the right grammar after it has read a symbol. Leaving out those past the bound only makes a goal harder.
    fn step(
        &mut self,
        set: StackSet,
        symbol: Symbol,
        budget: &mut Budget,
    ) -> Result<Option<StackSet>, TooMuchWork> {
        budget.spend(1)?;
        if let Some(&known) = self.steps.get(&(set, symbol)) {
            return Ok(known);
        }
        let (network, mut after) = (self.right.network, Vec::new());
        let mut pending: Vec<_> =
            self.sets[set].iter().flat_map(|&stack| self.right.readers(stack)).collect();
        while let Some((state, below)) = pending.pop() {
            let edges = &network.states[state].edges;
            budget.spend(3 + edges.len() / 8)?;
            for &(read, target) in edges {
                if read == symbol {
                    after.extend(self.right.push(target, below, budget)?);
                } else if let Some(called) =
                    read.nonterminal().filter(|&called| network.can_begin_with(called, symbol))
                {
                    pending.extend(
                        self.right
                            .push(target, below, budget)?
                            .map(|rest| (network.starts[called.index()], rest)),
                    );
                }
            }
        }
        let after = self.set_of(after);
        self.steps.insert((set, symbol), after);
        Ok(after)
    }

    /// A goal follows from an earlier one with fewer stacks on the right. Without this, the sets of an ambiguous grammar would
    /// grow in every round of a loop.
    fn by_subsets(
        &mut self,
        stack: Stack,
        set: StackSet,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<Goal>>, TooMuchWork> {
        let (earlier, sets) = (self.compared_with.entry(stack).or_default(), &self.sets);
        budget.spend(earlier.len() / 2)?;
        let is_subset =
            |&&other: &&StackSet| sets[other].iter().all(|stack| sets[set].binary_search(stack).is_ok());
        let ways: Vec<_> =
            earlier.iter().filter(is_subset).map(|&other| vec![Goal::Stack(stack, other)]).collect();
        earlier.push(set);
        Ok(ways)
    }

    /// `None` if the right grammar cannot follow.
    fn after_each_move(
        &mut self,
        stack: Stack,
        set: StackSet,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Goal>>, TooMuchWork> {
        if self.left.can_end(stack) && !self.sets[set].iter().any(|&stack| self.right.can_end(stack)) {
            return Ok(None);
        }
        let mut subgoals = Vec::new();
        for (state, below) in self.left.readers(stack) {
            for &(symbol, target) in &self.left.network.states[state].edges {
                let Some(rest) = self.left.push(target, below, budget)? else { return Ok(None) };
                subgoals.push(match symbol {
                    Symbol::Nonterminal(called) => Goal::Call(called, rest, set),
                    Symbol::Terminal(_) => match self.step(set, symbol, budget)? {
                        Some(after) => Goal::Stack(rest, after),
                        None => return Ok(None),
                    },
                });
            }
        }
        Ok(Some(subgoals))
    }

    /// Read it as all its partners at once, or as one of them, or else enter it.
    fn ways_to_call(
        &mut self,
        called: NonterminalId,
        rest: Stack,
        set: StackSet,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<Goal>>, TooMuchWork> {
        let (mut ways, mut pairs, mut stacks) = (Vec::new(), Vec::new(), Vec::new());
        for &partner in self.partners.get(&self.fingerprints[called.index()]).into_iter().flatten() {
            if let Some(after) = self.step(set, partner.into(), budget)? {
                ways.push(vec![Goal::Stack(rest, after), Goal::Pair(called, partner)]);
                pairs.push(Goal::Pair(called, partner));
                stacks.extend(self.sets[after].iter());
            }
        }
        if let Some(after) = self.set_of(stacks).filter(|_| pairs.len() > 1) {
            ways.insert(0, [Goal::Stack(rest, after)].into_iter().chain(pairs).collect());
        }
        ways.extend(self.left.enter(called, rest, budget)?.map(|inside| vec![Goal::Stack(inside, set)]));
        Ok(ways)
    }
}

impl ProofRules for Simulation<'_> {
    type Goal = Goal;

    fn ways(&mut self, goal: Goal, budget: &mut Budget) -> Result<Vec<Vec<Goal>>, TooMuchWork> {
        budget.spend(6)?;
        match goal {
            Goal::Pair(left, right) => {
                let right = self.right.enter(right, None, budget)?.and_then(|stack| self.set_of(vec![stack]));
                let both = self.left.enter(left, None, budget)?.zip(right);
                Ok(both.map(|(stack, set)| vec![Goal::Stack(stack, set)]).into_iter().collect())
            }
            Goal::Stack(stack, set) => {
                let mut ways = self.by_subsets(stack, set, budget)?;
                ways.extend(self.after_each_move(stack, set, budget)?);
                Ok(ways)
            }
            Goal::Call(called, rest, set) => self.ways_to_call(called, rest, set, budget),
        }
    }
}
