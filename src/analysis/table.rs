//! The LL(1) table. A cell with a conflict still holds one production, so that the parser can run.

use super::Sets;
use crate::grammar::{Grammar, NonterminalId, ProductionId, TerminalId, TerminalSet};

/// A production in a cell, and why it is there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    pub production: ProductionId,
    /// The terminal is in FIRST of its right side. Otherwise that can vanish, and the terminal is in FOLLOW.
    pub consumes: bool,
}

#[derive(Clone, Debug)]
pub struct Table {
    /// A production's index plus one, or 0, row by row.
    cells: Vec<u32>,
    /// One more than there are terminals: unknown text has an empty column.
    width: usize,
    first: Vec<TerminalSet>,
    is_nullable: Vec<bool>,
    conflicting: Vec<TerminalSet>,
}

impl Table {
    pub fn new(grammar: &Grammar, sets: &Sets) -> Self {
        let width = grammar.terminals().len() + 1;
        let first: Vec<_> = grammar.productions().map(|id| sets.first_of(&grammar[id].rhs)).collect();
        let is_nullable: Vec<_> =
            grammar.productions().map(|id| sets.all_nullable(&grammar[id].rhs)).collect();
        let mut cells = vec![0; width * grammar.nonterminals().len()];
        let mut conflicting = vec![grammar.empty_set(); grammar.nonterminals().len()];
        for ((nonterminal, row), conflicting) in
            grammar.nonterminals().zip(cells.chunks_mut(width)).zip(&mut conflicting)
        {
            let mut fill = |production: ProductionId, terminals: &mut dyn Iterator<Item = TerminalId>| {
                for terminal in terminals {
                    match row[terminal.index()] {
                        0 => row[terminal.index()] = production.index() as u32 + 1,
                        _ => _ = conflicting.insert(terminal),
                    }
                }
            };
            for production in grammar.productions_of(nonterminal) {
                fill(production, &mut first[production.index()].iter());
            }
            for production in order_of_nullable(grammar, nonterminal).filter(|id| is_nullable[id.index()]) {
                let own = &first[production.index()];
                fill(
                    production,
                    &mut sets.follow(nonterminal).iter().filter(|&terminal| !own.contains(terminal)),
                );
            }
            // A body that vanishes would leave the token to the next round, for ever.
            let has_doubt = grammar[nonterminal].repeats() && !conflicting.is_empty();
            if has_doubt {
                for production in grammar.productions_of(nonterminal).rev() {
                    for terminal in sets.first_of(grammar.written_rhs(production)).iter() {
                        row[terminal.index()] = production.index() as u32 + 1;
                    }
                }
            }
        }
        Self { cells, width, first, is_nullable, conflicting }
    }

    /// What the parser takes: the first alternative, but one that consumes the token before one that vanishes.
    #[inline]
    pub fn cell(&self, nonterminal: NonterminalId, terminal: TerminalId) -> Option<ProductionId> {
        let cell = self.cells[nonterminal.index() * self.width + terminal.index()];
        cell.checked_sub(1).map(|index| ProductionId::new(index as usize))
    }

    /// Everything in a cell, the production that the parser takes first.
    pub fn choices(
        &self,
        grammar: &Grammar,
        sets: &Sets,
        nonterminal: NonterminalId,
        terminal: TerminalId,
    ) -> Vec<Choice> {
        let choice = |production| Choice { production, consumes: self.first(production).contains(terminal) };
        if !self.conflicting(nonterminal).contains(terminal) {
            return self.cell(nonterminal, terminal).map(choice).into_iter().collect();
        }
        let follows = sets.follow(nonterminal).contains(terminal);
        let consuming = grammar.productions_of(nonterminal).map(choice).filter(|choice| choice.consumes);
        let nullable = order_of_nullable(grammar, nonterminal).filter(|&id| follows && self.is_nullable(id));
        let mut all: Vec<_> =
            consuming.chain(nullable.map(choice).filter(|choice| !choice.consumes)).collect();
        all.sort_by_key(|choice| Some(choice.production) != self.cell(nonterminal, terminal));
        all
    }

    /// FIRST of a production's right side.
    pub fn first(&self, production: ProductionId) -> &TerminalSet {
        &self.first[production.index()]
    }

    pub fn is_nullable(&self, production: ProductionId) -> bool {
        self.is_nullable[production.index()]
    }

    /// The terminals whose cells in this row hold more than one production.
    pub fn conflicting(&self, nonterminal: NonterminalId) -> &TerminalSet {
        &self.conflicting[nonterminal.index()]
    }

    pub fn conflict_count(&self) -> usize {
        self.conflicting.iter().map(TerminalSet::len).sum()
    }
}

/// A repetition prefers its exit, or one whose body can vanish would go round for ever.
fn order_of_nullable(grammar: &Grammar, nonterminal: NonterminalId) -> impl Iterator<Item = ProductionId> {
    let mut productions = grammar.productions_of(nonterminal);
    let exit = grammar[nonterminal].repeats().then(|| productions.next_back()).flatten();
    exit.into_iter().chain(productions)
}
