//! The LL(1) table: the Dragon Book's Algorithm 4.31.

use super::Sets;
use crate::grammar::{Grammar, NonterminalId, ProductionId, TerminalId, TerminalSet};
use crate::sort::Sort;

impl Table {
    pub fn new(grammar: &Grammar, sets: &Sets) -> Self {
        let mut table = Self::empty(grammar, sets);
        for nonterminal in grammar.nonterminals() {
            // Asking the cells instead would read each new page of a large table before writing it, which is slow.
            let mut filled = grammar.empty_set();
            for production in grammar.productions_of(nonterminal) {
                // Add A → α to M[A, a] for each a in FIRST(α), and, if α is nullable, for each a in FOLLOW(A).
                let mut terminals = table.first(production).clone();
                if sets.all_nullable(&grammar[production].rhs) {
                    terminals.union_with(sets.follow(nonterminal));
                }
                for terminal in terminals.iter() {
                    if filled.contains(terminal) {
                        table.add_conflict(grammar, sets, production, terminal);
                    } else {
                        table.set(nonterminal, terminal, production);
                    }
                }
                filled.union_with(&terminals);
            }
        }
        table
    }

    /// A second production in a cell is a conflict. The cell keeps the preferred one, so that the parser can still run.
    fn add_conflict(
        &mut self,
        grammar: &Grammar,
        sets: &Sets,
        production: ProductionId,
        terminal: TerminalId,
    ) {
        let (row, rank) = (grammar[production].lhs, |id| preference(grammar, sets, id, terminal));
        self.conflict_count += usize::from(self.conflicting[row.index()].insert(terminal));
        if self.cell(row, terminal).is_some_and(|other| rank(production) < rank(other)) {
            self.set(row, terminal, production);
        }
    }

    fn set(&mut self, row: NonterminalId, terminal: TerminalId, production: ProductionId) {
        self.cells[row.index() * self.width + terminal.index()] = production.index() as u32 + 1;
    }
}

/// Which production of a conflict the parser takes: the least of these, and among equals the first in the grammar.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Preference {
    /// So an `else` belongs to the nearest `if`.
    ConsumesToken,
    /// A repetition whose body is nullable would otherwise go round for ever.
    EndsRepetition,
    DerivesEpsilon,
}

fn preference(grammar: &Grammar, sets: &Sets, production: ProductionId, terminal: TerminalId) -> Preference {
    if sets.leading(grammar.written_rhs(production)).iter().any(|&symbol| sets.starts_with(symbol, terminal))
    {
        Preference::ConsumesToken
    } else if grammar[grammar[production].lhs].repeats() && grammar[production].rhs.is_empty() {
        Preference::EndsRepetition
    } else {
        Preference::DerivesEpsilon
    }
}

#[derive(Clone, Debug)]
pub struct Table {
    /// Row by row. A cell is 0 if it is empty, and otherwise a production's index plus one.
    cells: Vec<u32>,
    /// One more than there are terminals, because unknown text has an empty column.
    width: usize,
    /// These two are by production.
    first: Vec<TerminalSet>,
    is_nullable: Vec<bool>,
    /// By nonterminal.
    conflicting: Vec<TerminalSet>,
    conflict_count: usize,
}

/// A production in a cell, and why it is there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    pub production: ProductionId,
    /// The terminal is in FIRST of the right side. Otherwise the right side is nullable, and the terminal is in FOLLOW.
    pub consumes: bool,
}

impl Table {
    fn empty(grammar: &Grammar, sets: &Sets) -> Self {
        let (rows, width) = (grammar.nonterminals().len(), grammar.terminals().len() + 1);
        Self {
            cells: vec![0; rows * width],
            width,
            first: grammar.productions().map(|id| sets.first_of(&grammar[id].rhs)).collect(),
            is_nullable: grammar.productions().map(|id| sets.all_nullable(&grammar[id].rhs)).collect(),
            conflicting: vec![grammar.empty_set(); rows],
            conflict_count: 0,
        }
    }

    /// M[A, a]: the production that the parser takes.
    #[inline]
    pub fn cell(&self, nonterminal: NonterminalId, terminal: TerminalId) -> Option<ProductionId> {
        let cell = self.cells[nonterminal.index() * self.width + terminal.index()];
        cell.checked_sub(1).map(|index| ProductionId::new(index as usize))
    }

    /// All the productions in a cell. The one that the parser takes comes first.
    pub fn choices(
        &self,
        grammar: &Grammar,
        sets: &Sets,
        row: NonterminalId,
        terminal: TerminalId,
    ) -> Vec<Choice> {
        let choice = |production| Choice { production, consumes: self.first(production).contains(terminal) };
        let taken = self.cell(row, terminal);
        if !self.conflicting(row).contains(terminal) {
            return taken.map(choice).into_iter().collect();
        }
        let follows = sets.follow(row).contains(terminal);
        let mut all: Vec<_> = grammar.productions_of(row).map(choice).collect();
        all.retain(|choice| choice.consumes || (follows && self.is_nullable(choice.production)));
        all.order_by_key(|choice| (Some(choice.production) != taken, !choice.consumes));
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
        self.conflict_count
    }
}
