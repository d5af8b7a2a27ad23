//! A context-free grammar and nothing else: no names, spans or scanner. It is cheap to build and to rewrite.

use std::ops::Index;

use super::graph::{self, Graph};
use crate::grammar::{Grammar, NonterminalId, Symbol, TerminalId};

/// The length of a shortest word where there is no word, and of a longest where there are infinitely many.
pub const INFINITE: usize = usize::MAX;

#[derive(Clone, Debug)]
pub struct Cfg {
    pub start: NonterminalId,
    /// The right sides of each nonterminal.
    pub rules: Vec<Vec<Vec<Symbol>>>,
}

impl Cfg {
    /// The productions whose terminals are all `allowed`, without useless ones. Symbols keep their numbers.
    pub fn of(grammar: &Grammar, allowed: impl Fn(TerminalId) -> bool) -> Self {
        let is_allowed = |terminal| Some(terminal) != grammar.error && allowed(terminal);
        let right_sides = |nonterminal| {
            let all = grammar.productions_of(nonterminal).map(|id| &grammar[id].rhs);
            all.filter(|rhs| rhs.iter().all(|symbol| symbol.terminal().is_none_or(is_allowed)))
                .cloned()
                .collect()
        };
        Self { start: grammar.start, rules: grammar.nonterminals().map(right_sides).collect() }.reduced()
    }

    pub fn nonterminals(&self) -> impl Iterator<Item = NonterminalId> + Clone + use<> {
        (0..self.rules.len()).map(NonterminalId::new)
    }

    pub fn productions(&self) -> impl Iterator<Item = (NonterminalId, &[Symbol])> {
        self.nonterminals().flat_map(move |lhs| self[lhs].iter().map(move |rhs| (lhs, rhs.as_slice())))
    }

    /// The number of symbols in all productions, left sides included.
    #[allow(dead_code)]
    pub fn size(&self) -> usize {
        self.productions().map(|(_, rhs)| 1 + rhs.len()).sum()
    }

    #[allow(dead_code)]
    pub fn add_rule(&mut self, right_sides: Vec<Vec<Symbol>>) -> NonterminalId {
        self.rules.push(right_sides);
        NonterminalId::new(self.rules.len() - 1)
    }

    /// Without the productions that no sentence uses. A useless nonterminal keeps its number, and has no productions.
    pub fn reduced(mut self) -> Self {
        let shortest = self.shortest_lengths();
        for right_sides in &mut self.rules {
            right_sides.retain(|rhs| total(rhs, &shortest, |_| 1) != INFINITE);
        }
        let (uses, mut is_reached, mut pending) =
            (self.uses(), vec![false; shortest.len()], vec![self.start.index()]);
        while let Some(nonterminal) = pending.pop() {
            if !std::mem::replace(&mut is_reached[nonterminal], true) {
                pending.extend(&uses[nonterminal]);
            }
        }
        for (right_sides, _) in self.rules.iter_mut().zip(is_reached).filter(|(_, is_reached)| !is_reached) {
            right_sides.clear();
        }
        self
    }

    /// An edge from each nonterminal to those in its right sides.
    pub fn uses(&self) -> Graph {
        let used = |right_sides: &Vec<Vec<Symbol>>| {
            right_sides.iter().flatten().filter_map(|symbol| Some(symbol.nonterminal()?.index())).collect()
        };
        self.rules.iter().map(used).collect()
    }

    /// By nonterminal.
    pub fn shortest_lengths(&self) -> Vec<usize> {
        self.least_weights(&|_| 1)
    }

    /// For each nonterminal, the least sum of the weights of the terminals in one of its words.
    pub fn least_weights(&self, weight: &dyn Fn(TerminalId) -> usize) -> Vec<usize> {
        let mut users = vec![Vec::new(); self.rules.len()];
        for (lhs, rhs) in self.productions() {
            rhs.iter()
                .filter_map(|symbol| symbol.nonterminal())
                .for_each(|used| users[used.index()].push((lhs, rhs)));
        }
        let mut least = vec![INFINITE; self.rules.len()];
        let mut pending: std::collections::VecDeque<_> = self.productions().collect();
        while let Some((lhs, rhs)) = pending.pop_front() {
            let sum = total(rhs, &least, weight);
            if sum < least[lhs.index()] {
                least[lhs.index()] = sum;
                pending.extend(&users[lhs.index()]);
            }
        }
        least
    }

    /// By nonterminal, for a reduced grammar. A nonterminal has infinitely many words if it derives itself and more.
    pub fn longest_lengths(&self) -> Vec<usize> {
        let mut longest = vec![0; self.rules.len()];
        for members in graph::components(&self.uses()) {
            let is_member = |symbol: &&Symbol| {
                symbol.nonterminal().is_some_and(|used| members.binary_search(&used.index()).is_ok())
            };
            // The members still count as 0 here.
            let right_sides = members.iter().flat_map(|&member| &self.rules[member]);
            let measured: Vec<(usize, usize)> = right_sides
                .map(|rhs| (rhs.iter().filter(is_member).count(), total(rhs, &longest, |_| 1)))
                .collect();
            let most = measured.iter().map(|&(_, length)| length).max().unwrap_or(0);
            let grows =
                measured.iter().any(|&(calls, length)| (calls > 0 && length > 0) || (calls > 1 && most > 0));
            members.iter().for_each(|&member| longest[member] = if grows { INFINITE } else { most });
        }
        longest
    }
}

/// The sum over `symbols`, of which the nonterminals have these `values`. It is [`INFINITE`] only if one of them is.
pub fn total(symbols: &[Symbol], values: &[usize], weight: impl Fn(TerminalId) -> usize) -> usize {
    symbols.iter().fold(0, |sum: usize, &symbol| {
        let value = match symbol {
            Symbol::Terminal(terminal) => weight(terminal),
            Symbol::Nonterminal(nonterminal) => values[nonterminal.index()],
        };
        if sum == INFINITE || value == INFINITE {
            INFINITE
        } else {
            sum.saturating_add(value).min(INFINITE - 1)
        }
    })
}

impl Index<NonterminalId> for Cfg {
    type Output = [Vec<Symbol>];

    fn index(&self, nonterminal: NonterminalId) -> &[Vec<Symbol>] {
        &self.rules[nonterminal.index()]
    }
}
