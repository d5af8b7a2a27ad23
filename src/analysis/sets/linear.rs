//! The same sets in time linear in the grammar, where passes would take quadratic time on a long chain of rules.
//!
//! "FIRST(A) includes FIRST(B)" is an edge of a graph, and DeRemer and Pennello's digraph algorithm (1982) closes it in one go.

use super::Sets;
use crate::analysis::graph::{self, Graph};
use crate::grammar::{Grammar, Symbol, TerminalId, TerminalSet};

pub fn sets(grammar: &Grammar) -> Sets {
    let mut sets = Sets::none(grammar);
    sets.nullable = derive_only(grammar, |_| false);
    sets.first = sets.edge_terminals(grammar, |rhs| sets.leading(rhs));
    sets.follow = sets.compute_follow(grammar);
    sets
}

impl Sets {
    /// The terminals that a sentence can end with.
    pub fn last_of_start(&self, grammar: &Grammar) -> TerminalSet {
        self.edge_terminals(grammar, |rhs| self.trailing(rhs)).swap_remove(grammar.start.index())
    }

    /// For each nonterminal, the terminals that it can derive at the edge that `edge` picks.
    fn edge_terminals<'a>(
        &self,
        grammar: &'a Grammar,
        edge: impl Fn(&'a [Symbol]) -> &'a [Symbol],
    ) -> Vec<TerminalSet> {
        let mut sets = vec![self.empty.clone(); self.nullable.len()];
        let mut includes: Graph = vec![Vec::new(); sets.len()];
        for production in grammar.productions().map(|id| &grammar[id]) {
            for symbol in edge(&production.rhs) {
                match *symbol {
                    Symbol::Terminal(terminal) => _ = sets[production.lhs.index()].insert(terminal),
                    Symbol::Nonterminal(inner) => includes[production.lhs.index()].push(inner.index()),
                }
            }
        }
        graph::propagate(&includes, &mut sets);
        sets
    }

    fn compute_follow(&self, grammar: &Grammar) -> Vec<TerminalSet> {
        let mut follow = vec![self.empty.clone(); self.nullable.len()];
        let mut includes: Graph = vec![Vec::new(); follow.len()];
        follow[grammar.start.index()].insert(grammar.end());
        let mut after = self.empty.clone();
        for production in grammar.productions().map(|id| &grammar[id]) {
            let mut can_end = true;
            after.clone_from(&self.empty);
            for &symbol in production.rhs.iter().rev() {
                if let Symbol::Nonterminal(nonterminal) = symbol {
                    follow[nonterminal.index()].union_with(&after);
                    if can_end {
                        includes[nonterminal.index()].push(production.lhs.index());
                    }
                }
                if !self.nullable(symbol) {
                    after.clone_from(&self.empty);
                    can_end = false;
                }
                self.add_first(symbol, &mut after);
            }
        }
        graph::propagate(&includes, &mut follow);
        follow
    }
}

/// Which nonterminals derive some text made only of `allowed` terminals.
pub fn derive_only(grammar: &Grammar, allowed: impl Fn(TerminalId) -> bool) -> Vec<bool> {
    let mut derives = vec![false; grammar.nonterminals().len()];
    let mut users = vec![Vec::new(); derives.len()];
    let mut waiting_for = Vec::with_capacity(grammar.productions().len());
    let mut ready = Vec::new();
    for id in grammar.productions() {
        let rhs = &grammar[id].rhs;
        rhs.iter().filter_map(|symbol| symbol.nonterminal()).for_each(|used| users[used.index()].push(id));
        waiting_for.push(rhs.iter().filter(|symbol| !symbol.terminal().is_some_and(&allowed)).count());
        if waiting_for[id.index()] == 0 {
            ready.push(grammar[id].lhs);
        }
    }
    while let Some(nonterminal) = ready.pop() {
        if !std::mem::replace(&mut derives[nonterminal.index()], true) {
            for &user in &users[nonterminal.index()] {
                waiting_for[user.index()] -= 1;
                if waiting_for[user.index()] == 0 {
                    ready.push(grammar[user].lhs);
                }
            }
        }
    }
    derives
}
