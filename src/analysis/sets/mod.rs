//! Nullable, FIRST and FOLLOW. Read `textbook` first; `linear` gives the same sets for large grammars.

mod linear;
pub mod passes;
mod textbook;

pub use linear::derive_only;

use crate::grammar::{Grammar, NonterminalId, Symbol, TerminalId, TerminalSet};

/// A grammar with more symbols in its productions than this has its sets worked out in linear time.
const LARGE: usize = 200;

/// ε is never a member of a set; `nullable` says it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sets {
    nullable: Vec<bool>,
    first: Vec<TerminalSet>,
    follow: Vec<TerminalSet>,
    empty: TerminalSet,
}

impl Sets {
    pub fn of(grammar: &Grammar) -> Self {
        let size: usize = grammar.productions().map(|id| 1 + grammar[id].rhs.len()).sum();
        if size <= LARGE { textbook::sets(grammar) } else { linear::sets(grammar) }
    }

    /// Nothing is nullable, and every set is empty.
    fn none(grammar: &Grammar) -> Self {
        let (count, empty) = (grammar.nonterminals().len(), grammar.empty_set());
        Self {
            nullable: vec![false; count],
            first: vec![empty.clone(); count],
            follow: vec![empty.clone(); count],
            empty,
        }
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

    /// The symbols that can come first: up to and including the first that is not nullable.
    pub fn leading<'a>(&self, symbols: &'a [Symbol]) -> &'a [Symbol] {
        symbols.iter().position(|&symbol| !self.nullable(symbol)).map_or(symbols, |at| &symbols[..=at])
    }

    /// The symbols that can come last.
    pub fn trailing<'a>(&self, symbols: &'a [Symbol]) -> &'a [Symbol] {
        &symbols[symbols.iter().rposition(|&symbol| !self.nullable(symbol)).unwrap_or(0)..]
    }

    /// The positions of the symbols that can be all that is left, because the others are nullable.
    pub fn alone(&self, symbols: &[Symbol]) -> std::ops::Range<usize> {
        symbols.len() - self.trailing(symbols).len()..self.leading(symbols).len()
    }

    pub fn add_first(&self, symbol: Symbol, set: &mut TerminalSet) {
        match symbol {
            Symbol::Terminal(terminal) => set.insert(terminal),
            Symbol::Nonterminal(nonterminal) => set.union_with(self.first(nonterminal)),
        };
    }

    pub fn first_of(&self, symbols: &[Symbol]) -> TerminalSet {
        let mut set = self.empty.clone();
        self.leading(symbols).iter().for_each(|&symbol| self.add_first(symbol, &mut set));
        set
    }

    /// FIRST of a stack, whose top is its last symbol.
    pub fn first_of_stack(&self, stack: &[Symbol]) -> TerminalSet {
        let mut set = self.empty.clone();
        self.trailing(stack).iter().for_each(|&symbol| self.add_first(symbol, &mut set));
        set
    }

    /// Whether two symbols can begin with the same terminal.
    pub fn can_start_alike(&self, one: Symbol, other: Symbol) -> bool {
        match (one, other) {
            (Symbol::Terminal(terminal), symbol) | (symbol, Symbol::Terminal(terminal)) => {
                self.starts_with(symbol, terminal)
            }
            (Symbol::Nonterminal(one), Symbol::Nonterminal(other)) => {
                self.first(one).intersects(self.first(other))
            }
        }
    }

    pub fn starts_with(&self, symbol: Symbol, terminal: TerminalId) -> bool {
        match symbol {
            Symbol::Terminal(first) => first == terminal,
            Symbol::Nonterminal(nonterminal) => self.first(nonterminal).contains(terminal),
        }
    }
}

#[test]
fn both_ways_give_the_same_sets() {
    use crate::testing::{Features, random_language, seeds};
    for mut random in seeds(500) {
        let features = Features { brackets: random.bool(), error_productions: random.bool() };
        let language = random_language(&mut random, features);
        let (grammar, text) = (&language.grammar, language.source.text());
        assert_eq!(linear::sets(grammar), textbook::sets(grammar), "{text}");
    }
}
