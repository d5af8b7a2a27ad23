//! Proves two LL(1) grammars equivalent, by the method of Korenjak and Hopcroft (1966), with lookahead as in Olshansky and
//! Pnueli (1977). It works on [`Network`]s, so it also takes grammars that are LL(1) but for left recursion and common prefixes.
//!
//! A goal says that two stacks have the same language. In an LL(1) grammar, reading a token t turns a stack α into one stack α/t.
//!
//! - **Branch.** α = β follows from α/t = β/t for each t, if both or neither derive ε.
//! - **Split.** Branching alone makes ever longer stacks. For αγ = βδ, let w be a shortest word of α, and let all words of β be
//!   longer. Let N have the production N → t β/wt for each t that γ can begin with. Then the goal follows from γ/t = (β/wt)δ for
//!   each t, and from αN = β, which is branched at once.
//!
//! In LL(1) grammars, these subgoals also follow from their goal, and only finitely many can arise. So with enough steps, every
//! equivalence of two such grammars is proved. Cycles are sound, since each reads a token.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::goals::Interner;
use super::network::Network;
use crate::analysis::budget::{Budget, TooMuchWork};
use crate::analysis::cfg::INFINITE;
use crate::analysis::graph::{self, Graph};
use crate::grammar::{Symbol, TerminalId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Entry {
    /// A state of the network of one side.
    State(usize, usize),
    /// One of the nonterminals N that splits have made.
    New(usize),
}

/// The top comes first.
type Stack = Vec<Entry>;
/// What an entry or a stack becomes by reading each terminal.
type Moves = BTreeMap<TerminalId, Stack>;

enum Failure {
    /// A goal is false, or a stack has two moves on one terminal.
    NoProof,
    TooMuchWork,
}

impl From<TooMuchWork> for Failure {
    fn from(_: TooMuchWork) -> Self {
        Self::TooMuchWork
    }
}

pub fn proves_equivalence(networks: [&Network; 2], budget: &mut Budget) -> Result<bool, TooMuchWork> {
    let shortest = [shortest_lengths(networks[0], budget)?, shortest_lengths(networks[1], budget)?];
    let mut prover = Prover { networks, shortest, new: Interner::default(), moves: FxHashMap::default() };
    match prover.prove(budget) {
        Ok(()) => Ok(networks[0].has_epsilon == networks[1].has_epsilon),
        Err(Failure::NoProof) => Ok(false),
        Err(Failure::TooMuchWork) => Err(TooMuchWork),
    }
}

/// By state.
fn shortest_lengths(network: &Network, budget: &mut Budget) -> Result<Vec<usize>, TooMuchWork> {
    let start_of = |symbol: Symbol| symbol.nonterminal().map(|called| network.starts[called.index()]);
    let needs = |edges: &[(Symbol, usize)]| {
        edges.iter().flat_map(|&(symbol, target)| start_of(symbol).into_iter().chain([target])).collect()
    };
    let needs: Graph = network.states.iter().map(|state| needs(&state.edges)).collect();
    let mut shortest: Vec<usize> =
        network.states.iter().map(|state| if state.is_final { 0 } else { INFINITE }).collect();
    for members in graph::components(&needs) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            budget.spend(members.len())?;
            for &state in &members {
                for &(symbol, target) in &network.states[state].edges {
                    let length =
                        start_of(symbol).map_or(1, |start| shortest[start]).saturating_add(shortest[target]);
                    has_changed |= length < shortest[state];
                    shortest[state] = shortest[state].min(length);
                }
            }
        }
    }
    Ok(shortest)
}

struct Prover<'a> {
    networks: [&'a Network; 2],
    shortest: [Vec<usize>; 2],
    /// Each N, with the length of its shortest word.
    new: Interner<(Rc<Moves>, usize)>,
    moves: FxHashMap<Entry, Rc<Moves>>,
}

impl Prover<'_> {
    fn prove(&mut self, budget: &mut Budget) -> Result<(), Failure> {
        let start = |side: usize| {
            vec![Entry::State(side, self.networks[side].starts[self.networks[side].start.index()])]
        };
        let (mut pending, mut seen) = (vec![[start(0), start(1)]], FxHashSet::default());
        let mut branched = FxHashSet::default();
        while let Some(mut goal) = pending.pop() {
            budget.spend(4 + goal[0].len() + goal[1].len())?;
            if goal[0] == goal[1] || !seen.insert(goal.clone()) {
                continue;
            }
            if self.length(&goal[0]) != self.length(&goal[1]) {
                return Err(Failure::NoProof);
            }
            if let Some(fronts) = self.split(&goal, &mut pending, budget)? {
                goal = fronts;
            }
            if branched.insert(goal.clone()) {
                let (left, right) =
                    (self.stack_moves(&goal[0], budget)?, self.stack_moves(&goal[1], budget)?);
                if !left.keys().eq(right.keys()) || self.length(&goal[0]) != self.length(&goal[1]) {
                    return Err(Failure::NoProof);
                }
                pending
                    .extend(left.into_values().zip(right.into_values()).map(|(left, right)| [left, right]));
            }
        }
        Ok(())
    }

    /// Of the shortest word.
    fn length(&self, stack: &[Entry]) -> usize {
        let of_entry = |entry: &Entry| match *entry {
            Entry::State(side, state) => self.shortest[side][state],
            Entry::New(number) => self.new[number].1,
        };
        stack.iter().map(of_entry).fold(0, usize::saturating_add)
    }

    /// Adds the subgoals about γ and δ to `pending`, and gives αN = β. `None` if no split makes the stacks shorter.
    fn split(
        &mut self,
        [left, right]: &[Stack; 2],
        pending: &mut Vec<[Stack; 2]>,
        budget: &mut Budget,
    ) -> Result<Option<[Stack; 2]>, Failure> {
        for (alpha, gamma) in (1..left.len()).map(|cut| left.split_at(cut)) {
            let cut = (1..right.len()).find(|&cut| self.length(&right[..cut]) > self.length(alpha));
            let Some((beta, delta)) = cut.filter(|_| self.length(gamma) > 0).map(|cut| right.split_at(cut))
            else {
                break;
            };
            let after_gamma = self.stack_moves(gamma, budget)?;
            if after_gamma.values().any(|after| self.length(after) >= self.length(left)) {
                continue;
            }
            let (mut rest_of_alpha, mut rest_of_beta) = (alpha.to_vec(), beta.to_vec());
            while self.length(&rest_of_alpha) > 0 {
                let moves = self.stack_moves(&rest_of_alpha, budget)?.into_iter();
                let (token, rest) =
                    moves.min_by_key(|(_, rest)| self.length(rest)).ok_or(Failure::NoProof)?;
                (rest_of_alpha, rest_of_beta) =
                    (rest, self.stack_moves(&rest_of_beta, budget)?.remove(&token).ok_or(Failure::NoProof)?);
            }
            let (mut after_beta, mut new) = (self.stack_moves(&rest_of_beta, budget)?, Moves::new());
            for (token, after) in after_gamma {
                let rest = after_beta.remove(&token).ok_or(Failure::NoProof)?;
                pending.push([after, [&rest, delta].concat()]);
                new.insert(token, rest);
            }
            let length =
                new.values().map(|rest| self.length(rest).saturating_add(1)).min().unwrap_or(INFINITE);
            let new = Entry::New(self.new.number((new.into(), length)));
            return Ok(Some([[alpha, &[new]].concat(), beta.to_vec()]));
        }
        Ok(None)
    }

    fn stack_moves(&mut self, stack: &[Entry], budget: &mut Budget) -> Result<Moves, Failure> {
        let mut moves = Moves::new();
        for (at, &entry) in stack.iter().enumerate() {
            add_moves(&mut moves, &*self.entry_moves(entry, budget)?, &stack[at + 1..], budget)?;
            if self.length(&[entry]) > 0 {
                break;
            }
        }
        Ok(moves)
    }

    /// The moves of a state need those of the nonterminals that it calls. A network has no left recursion, so this ends.
    fn entry_moves(&mut self, entry: Entry, budget: &mut Budget) -> Result<Rc<Moves>, Failure> {
        let (side, state) = match entry {
            Entry::State(side, state) => (side, state),
            Entry::New(number) => return Ok(self.new[number].0.clone()),
        };
        let (network, mut pending) = (self.networks[side], vec![state]);
        let is_known =
            |moves: &FxHashMap<Entry, _>, state: usize| moves.contains_key(&Entry::State(side, state));
        while let Some(&state) = pending.last() {
            let edges = &network.states[state].edges;
            if is_known(&self.moves, state) {
                pending.pop();
                continue;
            }
            let called =
                edges.iter().filter_map(|(symbol, _)| Some(network.starts[symbol.nonterminal()?.index()]));
            pending.extend(called.filter(|&start| !is_known(&self.moves, start)));
            if pending.last() != Some(&state) {
                continue;
            }
            let mut moves = Moves::new();
            for &(symbol, target) in edges {
                let is_done = network.states[target].edges.is_empty();
                let below = if is_done { Vec::new() } else { vec![Entry::State(side, target)] };
                let first = match symbol {
                    Symbol::Terminal(terminal) => &Moves::from([(terminal, Vec::new())]),
                    Symbol::Nonterminal(called) => {
                        &*self.moves[&Entry::State(side, network.starts[called.index()])]
                    }
                };
                add_moves(&mut moves, first, &below, budget)?;
            }
            self.moves.insert(Entry::State(side, state), moves.into());
        }
        Ok(self.moves[&entry].clone())
    }
}

/// Adds the moves of a top entry, with the stack `below` it.
fn add_moves(moves: &mut Moves, of_top: &Moves, below: &[Entry], budget: &mut Budget) -> Result<(), Failure> {
    for (&token, top) in of_top {
        budget.spend(3 + (top.len() + below.len()) / 4)?;
        let after = [top, below].concat();
        if *moves.entry(token).or_insert_with(|| after.clone()) != after {
            return Err(Failure::NoProof);
        }
    }
    Ok(())
}
