//! The shortest text that each symbol derives.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId};

/// The length of what cannot be derived, or only with `error`, which no input holds.
const ENDLESS: u32 = u32::MAX;

pub struct Shortest<'a> {
    grammar: &'a Grammar,
    /// What each terminal counts for.
    weights: Vec<u32>,
    best: Vec<Option<(u32, ProductionId)>>,
}

impl<'a> Shortest<'a> {
    pub fn of(grammar: &'a Grammar) -> Self {
        Self::weighted(grammar, &|_| Some(1))
    }

    /// Dijkstra's algorithm as Knuth extended it to grammars. A terminal without a weight may not be used.
    pub fn weighted(grammar: &'a Grammar, weight: &dyn Fn(TerminalId) -> Option<u32>) -> Self {
        let weights = grammar.terminals().map(|terminal| weight(terminal).unwrap_or(ENDLESS)).collect();
        let mut shortest = Self { grammar, weights, best: vec![None; grammar.nonterminals().len()] };
        let mut users = vec![Vec::new(); shortest.best.len()];
        let mut waiting_for = vec![0; grammar.productions().len()];
        let mut ready = BinaryHeap::new();
        for id in grammar.productions() {
            for used in grammar[id].rhs.iter().filter_map(|symbol| symbol.nonterminal()) {
                users[used.index()].push(id);
                waiting_for[id.index()] += 1;
            }
            if waiting_for[id.index()] == 0 {
                ready.push(Reverse((shortest.total(&grammar[id].rhs), id)));
            }
        }
        while let Some(Reverse((length, id))) = ready.pop() {
            let lhs = grammar[id].lhs.index();
            if shortest.best[lhs].is_none() && length != ENDLESS {
                shortest.best[lhs] = Some((length, id));
                for &user in &users[lhs] {
                    waiting_for[user.index()] -= 1;
                    if waiting_for[user.index()] == 0 {
                        ready.push(Reverse((shortest.total(&grammar[user].rhs), user)));
                    }
                }
            }
        }
        shortest
    }

    pub fn length(&self, symbol: Symbol) -> u32 {
        match symbol {
            Symbol::Terminal(terminal) if Some(terminal) == self.grammar.error => ENDLESS,
            Symbol::Terminal(terminal) => self.weights[terminal.index()],
            Symbol::Nonterminal(nonterminal) => {
                self.best[nonterminal.index()].map_or(ENDLESS, |(length, _)| length)
            }
        }
    }

    /// The first production in the derivation of the shortest text.
    pub fn production(&self, nonterminal: NonterminalId) -> Option<ProductionId> {
        self.best[nonterminal.index()].map(|(_, production)| production)
    }

    pub fn total(&self, symbols: &[Symbol]) -> u32 {
        symbols.iter().fold(0, |sum, &symbol| sum.saturating_add(self.length(symbol)))
    }

    /// Appends a leftmost derivation of the shortest text, unless there is none or it is too long to be of use.
    pub fn derive(&self, symbols: &[Symbol], derivation: &mut Derivation) -> Option<()> {
        let mut pending: Vec<Symbol> = symbols.iter().rev().copied().collect();
        while let Some(symbol) = pending.pop() {
            match symbol {
                _ if self.length(symbol) == ENDLESS || derivation.productions.len() > Derivation::LONGEST => {
                    return None;
                }
                Symbol::Terminal(terminal) => derivation.tokens.push(terminal),
                Symbol::Nonterminal(nonterminal) => {
                    let (_, production) = self.best[nonterminal.index()]?;
                    derivation.productions.push(production);
                    pending.extend(self.grammar[production].rhs.iter().rev());
                }
            }
        }
        Some(())
    }
}

/// The start of a leftmost derivation, and the tokens that it has produced.
#[derive(Clone, Debug, Default)]
pub struct Derivation {
    pub productions: Vec<ProductionId>,
    pub tokens: Vec<TerminalId>,
}

impl Derivation {
    const LONGEST: usize = 10_000;
}
