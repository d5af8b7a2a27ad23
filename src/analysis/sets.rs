//! Nullable, FIRST and FOLLOW, in time linear in the grammar.

use super::graph::{self, Graph};
use crate::grammar::{Grammar, NonterminalId, Symbol, TerminalId, TerminalSet};

/// ε is never a member of a set; `nullable` says it.
#[derive(Clone, Debug)]
pub struct Sets {
    nullable: Vec<bool>,
    first: Vec<TerminalSet>,
    follow: Vec<TerminalSet>,
    empty: TerminalSet,
}

impl Sets {
    pub fn of(grammar: &Grammar) -> Self {
        let nullable = derive_only(grammar, |_| false);
        let mut sets = Self { nullable, first: Vec::new(), follow: Vec::new(), empty: grammar.empty_set() };
        sets.first = sets.edge_terminals(grammar, |rhs| sets.leading(rhs));
        sets.follow = sets.compute_follow(grammar);
        sets
    }

    pub fn nullable(&self, symbol: impl Into<Symbol>) -> bool {
        symbol.into().nonterminal().is_some_and(|nonterminal| self.nullable[nonterminal.index()])
    }

    pub fn all_nullable(&self, symbols: &[Symbol]) -> bool {
        symbols.iter().all(|&symbol| self.nullable(symbol))
    }

    pub fn first(&self, nonterminal: NonterminalId) -> &TerminalSet {
        &self.first[nonterminal.index()]
    }

    pub fn follow(&self, nonterminal: NonterminalId) -> &TerminalSet {
        &self.follow[nonterminal.index()]
    }

    /// The symbols that can come first: up to and including the first that cannot vanish.
    pub fn leading<'a>(&self, symbols: &'a [Symbol]) -> &'a [Symbol] {
        symbols.iter().position(|&symbol| !self.nullable(symbol)).map_or(symbols, |at| &symbols[..=at])
    }

    /// The symbols that can come last.
    pub fn trailing<'a>(&self, symbols: &'a [Symbol]) -> &'a [Symbol] {
        &symbols[symbols.iter().rposition(|&symbol| !self.nullable(symbol)).unwrap_or(0)..]
    }

    pub fn add_first(&self, symbol: Symbol, set: &mut TerminalSet) {
        match symbol {
            Symbol::Terminal(terminal) => set.insert(terminal),
            Symbol::Nonterminal(nonterminal) => set.absorb(self.first(nonterminal)),
        };
    }

    pub fn first_of(&self, symbols: &[Symbol]) -> TerminalSet {
        let mut set = self.empty.clone();
        self.leading(symbols).iter().for_each(|&symbol| self.add_first(symbol, &mut set));
        set
    }

    pub fn starts_with(&self, symbol: Symbol, terminal: TerminalId) -> bool {
        symbol
            .nonterminal()
            .map_or(symbol == terminal.into(), |nonterminal| self.first(nonterminal).contains(terminal))
    }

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
                    follow[nonterminal.index()].absorb(&after);
                    includes[nonterminal.index()].extend(can_end.then_some(production.lhs.index()));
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
pub(super) fn derive_only(grammar: &Grammar, allowed: impl Fn(TerminalId) -> bool) -> Vec<bool> {
    let mut derives = vec![false; grammar.nonterminals().len()];
    let mut users = vec![Vec::new(); derives.len()];
    let mut waiting_for = Vec::with_capacity(grammar.productions().len());
    let mut ready = Vec::new();
    for id in grammar.productions() {
        let rhs = &grammar[id].rhs;
        rhs.iter().filter_map(|symbol| symbol.nonterminal()).for_each(|used| users[used.index()].push(id));
        waiting_for.push(rhs.iter().filter(|symbol| !symbol.terminal().is_some_and(&allowed)).count());
        ready.extend((waiting_for[id.index()] == 0).then_some(grammar[id].lhs));
    }
    while let Some(nonterminal) = ready.pop() {
        if !std::mem::replace(&mut derives[nonterminal.index()], true) {
            for &user in &users[nonterminal.index()] {
                waiting_for[user.index()] -= 1;
                ready.extend((waiting_for[user.index()] == 0).then_some(grammar[user].lhs));
            }
        }
    }
    derives
}
