//! A grammar as a recursive transition network (Woods, 1970): each nonterminal has a minimal DFA over symbols.
//!
//! This normal form forgets much of how a grammar was written. The DFA merges common prefixes and ignores the order of
//! alternatives. A nonterminal stands for its words other than ε, so a nullable symbol becomes an optional one. Left recursion,
//! direct or not, becomes a loop by the left-corner transformation (Rosenkrantz and Lewis, 1970).

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::goals::Interner;
use crate::analysis::budget::{Budget, TooMuchWork};
use crate::analysis::cfg::Cfg;
use crate::analysis::graph::{self, Graph};
use crate::grammar::{NonterminalId, Symbol};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct State {
    pub is_final: bool,
    /// In the order of the symbols.
    pub edges: Vec<(Symbol, usize)>,
}

pub struct Network {
    /// The DFAs of all nonterminals share their equivalent states.
    pub states: Vec<State>,
    /// By nonterminal.
    pub starts: Vec<usize>,
    pub start: NonterminalId,
    /// Whether the empty word is a sentence.
    pub has_epsilon: bool,
    /// By nonterminal: whether it is a repetition such as A → αA | ε, so that AA has no other words than A.
    is_repetition: Vec<bool>,
    /// By nonterminal, the symbols that can be read first inside it, at any depth.
    left_corners: Vec<FixedBitSet>,
}

/// A production's left side, and the symbols after the dot.
type Item<'a> = (NonterminalId, &'a [Symbol]);

struct Builder<'a> {
    cfg: &'a Cfg,
    shortest: Vec<usize>,
    longest: Vec<usize>,
    states: Vec<State>,
}

impl Network {
    /// `cfg` must be reduced.
    pub fn of(cfg: &Cfg, budget: &mut Budget) -> Result<Self, TooMuchWork> {
        budget.spend(4 * cfg.size() + cfg.rules.len().pow(2) / 256)?;
        let mut builder = Builder {
            cfg,
            shortest: cfg.shortest_lengths(),
            longest: cfg.longest_lengths(),
            states: Vec::new(),
        };
        let begins_with = |lhs| {
            builder.first_steps(lhs).filter_map(|(symbol, _)| Some(symbol.nonterminal()?.index())).collect()
        };
        let begins_with: Graph = cfg.nonterminals().map(begins_with).collect();
        let (mut starts, mut left_corners) =
            (vec![0; cfg.rules.len()], vec![FixedBitSet::new(); cfg.rules.len()]);
        for members in graph::components(&begins_with) {
            for &member in &members {
                starts[member] = builder.add_dfa(NonterminalId::new(member), &members, budget)?;
                let mut corners = FixedBitSet::new();
                for &(symbol, _) in &builder.states[starts[member]].edges {
                    corners.grow_and_insert(bit_of(symbol));
                    symbol.nonterminal().inspect(|inner| corners.union_with(&left_corners[inner.index()]));
                }
                left_corners[member] = corners;
            }
        }
        let (states, blocks) = minimised(&builder.states, budget)?;
        let is_repetition = |lhs: NonterminalId| {
            let repeats_at = |end: fn(&[Symbol]) -> Option<&Symbol>| {
                cfg[lhs].iter().all(|rhs| end(rhs).is_none_or(|&end| end == lhs.into()))
            };
            repeats_at(<[Symbol]>::last) || repeats_at(<[Symbol]>::first)
        };
        Ok(Self {
            states,
            starts: starts.into_iter().map(|start| blocks[start]).collect(),
            start: cfg.start,
            has_epsilon: builder.shortest[cfg.start.index()] == 0,
            is_repetition: cfg.nonterminals().map(is_repetition).collect(),
            left_corners,
        })
    }

    /// Whether the words of state `first` followed by those of state `then` are known to be just those of `first`. That is so
    /// if `then` may be left out, and wherever `first` can end, it can also read all that `then` can.
    pub fn absorbs(&self, first: usize, then: usize, budget: &mut Budget) -> Result<bool, TooMuchWork> {
        if !self.states[then].is_final {
            return Ok(false);
        }
        if let [(Symbol::Nonterminal(called), after)] = self.states[then].edges[..]
            && first == then
            && self.states[after].edges.is_empty()
        {
            return Ok(self.is_repetition[called.index()]);
        }
        // A state that `first` leads to, and perhaps one whose words it must have.
        let (mut seen, mut pending) = (FxHashSet::default(), vec![(first, None)]);
        while let Some((state, included)) = pending.pop() {
            let State { is_final, edges } = &self.states[state];
            budget.spend(1)?;
            if !seen.insert((state, included)) || included == Some(state) {
                continue;
            }
            let Some(included) = included.map(|included: usize| &self.states[included]) else {
                pending.extend(edges.iter().map(|&(_, target)| (target, None)));
                pending.extend(is_final.then_some((state, Some(then))));
                continue;
            };
            if included.is_final && !is_final {
                return Ok(false);
            }
            for &(symbol, target) in &included.edges {
                let Ok(at) = edges.binary_search_by_key(&symbol, |edge| edge.0) else { return Ok(false) };
                pending.push((edges[at].1, Some(target)));
            }
        }
        Ok(true)
    }

    pub fn can_begin_with(&self, nonterminal: NonterminalId, symbol: Symbol) -> bool {
        self.left_corners[nonterminal.index()].contains(bit_of(symbol))
    }
}

fn bit_of(symbol: Symbol) -> usize {
    match symbol {
        Symbol::Terminal(terminal) => 2 * terminal.index(),
        Symbol::Nonterminal(nonterminal) => 2 * nonterminal.index() + 1,
    }
}

impl<'a> Builder<'a> {
    fn is_nullable(&self, symbol: Symbol) -> bool {
        symbol.nonterminal().is_some_and(|nonterminal| self.shortest[nonterminal.index()] == 0)
    }

    /// The symbols that can be read next if those before them derive ε, each with the item after it.
    fn steps(&self, (lhs, rest): Item<'a>) -> impl Iterator<Item = (Symbol, Item<'a>)> {
        let reach = rest.iter().position(|&symbol| !self.is_nullable(symbol)).map_or(rest.len(), |at| at + 1);
        let has_words =
            |symbol: Symbol| symbol.nonterminal().is_none_or(|inner| self.longest[inner.index()] > 0);
        (0..reach).filter(move |&at| has_words(rest[at])).map(move |at| (rest[at], (lhs, &rest[at + 1..])))
    }

    fn first_steps(&self, lhs: NonterminalId) -> impl Iterator<Item = (Symbol, Item<'a>)> {
        self.cfg[lhs].iter().flat_map(move |rhs| self.steps((lhs, rhs)))
    }

    /// The subset construction for `goal`. `members` are the nonterminals that are left-recursive together with it. One of
    /// them is never read first. It is recognised bottom-up, and then the productions that begin with it go on.
    fn add_dfa(
        &mut self,
        goal: NonterminalId,
        members: &[usize],
        budget: &mut Budget,
    ) -> Result<usize, TooMuchWork> {
        let is_member = |symbol: Symbol| {
            symbol.nonterminal().is_some_and(|inner| members.binary_search(&inner.index()).is_ok())
        };
        let first_steps = members.iter().flat_map(|&member| self.first_steps(NonterminalId::new(member)));
        let (recursive, mut steps): (Vec<_>, Vec<_>) =
            first_steps.partition(|&(symbol, _)| is_member(symbol));
        let (start, mut subsets, mut is_final) =
            (self.states.len(), Interner::<BTreeSet<Item>>::default(), false);
        loop {
            budget.spend(8 + 6 * steps.len())?;
            let mut targets: BTreeMap<Symbol, BTreeSet<Item>> = BTreeMap::new();
            steps.into_iter().for_each(|(symbol, item)| _ = targets.entry(symbol).or_default().insert(item));
            let edges = targets
                .into_iter()
                .map(|(symbol, items)| (symbol, start + 1 + subsets.number(items)))
                .collect();
            self.states.push(State { is_final, edges });
            let Some(subset) = subsets.get(self.states.len() - start - 1) else { return Ok(start) };
            let (mut pending, mut recognised): (Vec<Item>, _) =
                (subset.iter().copied().collect(), BTreeSet::new());
            steps = Vec::new();
            while let Some((lhs, rest)) = pending.pop() {
                steps.extend(self.steps((lhs, rest)));
                if rest.iter().all(|&symbol| self.is_nullable(symbol)) && recognised.insert(lhs) {
                    budget.spend(recursive.len())?;
                    pending.extend(
                        recursive.iter().filter(|(symbol, _)| *symbol == lhs.into()).map(|&(_, item)| item),
                    );
                }
            }
            is_final = recognised.contains(&goal);
        }
    }
}

/// Moore's algorithm. Also gives the new number of each old state.
pub fn minimised(states: &[State], budget: &mut Budget) -> Result<(Vec<State>, Vec<usize>), TooMuchWork> {
    let (mut blocks, mut count) = (vec![0; states.len()], 0);
    loop {
        budget.spend(states.iter().map(|state| 1 + state.edges.len() / 2).sum())?;
        let mut merged = Interner::default();
        let refined = states.iter().map(|state| {
            let edges = state.edges.iter().map(|&(symbol, target)| (symbol, blocks[target])).collect();
            merged.number(State { is_final: state.is_final, edges })
        });
        blocks = refined.collect();
        // If no block was split, they have kept their numbers too.
        if std::mem::replace(&mut count, merged.len()) == merged.len() {
            return Ok(((0..count).map(|block| merged[block].clone()).collect(), blocks));
        }
    }
}
