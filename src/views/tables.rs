//! The sets and the LL(1) table.

use serde::Serialize;

use super::json::{self, Array};
use super::schema;
use crate::analysis::Choice;
use crate::engine::EmptyCell;
use crate::grammar::{Maker, NonterminalId, TerminalId};
use crate::language::Language;
use crate::text::{Block, Line, Role, Table, Words, say};

/// What the empty cells of the LL(1) table show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EmptyCells {
    Blank,
    /// `pop` or `scan`
    Panic,
}

pub fn legends(words: Words) -> impl Iterator<Item = Block> {
    let helpers =
        words.grammar.nonterminals().filter(move |&nonterminal| words.grammar[nonterminal].helper.is_some());
    helpers.map(move |helper| Block::Paragraph(words.legend(helper)))
}

pub fn sets(words: Words) -> Vec<Block> {
    let sets = &words.language.sets;
    let mut table = Table::with_headings(["nonterminal", "nullable", "FIRST", "FOLLOW"]);
    table.rows.extend(words.grammar.nonterminals().map(|nonterminal| {
        let nullable = if sets.nullable(nonterminal) { "yes".into() } else { Role::Dim.on("no") };
        vec![
            words.symbol(nonterminal),
            nullable,
            words.members(sets.first(nonterminal)),
            words.members(sets.follow(nonterminal)),
        ]
    }));
    std::iter::once(Block::Table(table)).chain(legends(words)).collect()
}

pub fn sets_json(Language { grammar, sets, .. }: &Language) -> schema::Sets<'_> {
    let nonterminals = grammar.nonterminals().map(|nonterminal| schema::Nonterminal {
        name: grammar.name(nonterminal),
        helper: grammar[nonterminal].helper.is_some() || grammar.maker(nonterminal) != Maker::Author,
        nullable: sets.nullable(nonterminal),
        first: json::set(grammar, sets.first(nonterminal)),
        follow: json::set(grammar, sets.follow(nonterminal)),
        first_k: None,
        follow_k: None,
    });
    schema::Sets {
        start: grammar.name(grammar.start),
        terminals: json::names(grammar, grammar.terminals().filter(|&terminal| terminal != grammar.end())),
        nonterminals: nonterminals.collect(),
        passes: None,
        lookahead: None,
        predict: None,
        of: None,
    }
}

/// The right sides in a cell. A conflict is marked with `!`, and the side that the parser takes comes first.
pub fn choices(words: Words, choices: &[Choice]) -> Line {
    let sides = choices.iter().map(|choice| words.symbols(&words.grammar[choice.production].rhs));
    say![Role::Error.on(if choices.len() > 1 { "! " } else { "" }), Line::join(sides, Role::Error.on(" | "))]
}

pub fn cell(words: Words, nonterminal: NonterminalId, terminal: TerminalId, empty_cells: EmptyCells) -> Line {
    let Language { grammar, sets, table, .. } = words.language;
    match table.choices(grammar, sets, nonterminal, terminal)[..] {
        [] if empty_cells == EmptyCells::Panic && Some(terminal) != grammar.error => {
            Role::Dim.on(EmptyCell::at(words.language, nonterminal, terminal).name())
        }
        ref found => choices(words, found),
    }
}

pub fn table(words: Words, empty_cells: EmptyCells) -> Vec<Block> {
    let grammar = words.grammar;
    let mut table = Table::with_headings(
        std::iter::once(Line::default()).chain(grammar.terminals().map(|terminal| words.symbol(terminal))),
    );
    table.rows.extend(grammar.nonterminals().map(|nonterminal| {
        let cells = grammar.terminals().map(|terminal| cell(words, nonterminal, terminal, empty_cells));
        std::iter::once(words.symbol(nonterminal)).chain(cells).collect()
    }));
    let conflict = (words.language.table.conflict_count() > 0)
        .then(|| "! marks a conflict; the parser takes the first of its choices.".into());
    std::iter::once(Block::Table(table)).chain(conflict.map(Block::Paragraph)).chain(legends(words)).collect()
}

/// Empty cells that are not blank are listed apart from the others.
pub fn table_json(language: &Language, empty_cells: EmptyCells) -> impl Serialize {
    let Language { grammar, sets, table, .. } = language;
    let places = grammar.nonterminals().flat_map(|row| grammar.terminals().map(move |column| (row, column)));
    let is_filled = |&(row, column): &(NonterminalId, TerminalId)| table.cell(row, column).is_some();
    let cells = places.clone().filter(is_filled).map(|(row, column)| schema::Cell {
        nonterminal: grammar.name(row),
        terminal: grammar.name(column),
        productions: table
            .choices(grammar, sets, row, column)
            .iter()
            .map(|choice| json::rhs(grammar, choice.production))
            .collect(),
    });
    let empty = places.filter(move |place| !is_filled(place)).map(|(row, column)| schema::EmptyCell {
        nonterminal: grammar.name(row),
        terminal: grammar.name(column),
        panic: EmptyCell::at(language, row, column).name(),
    });
    schema::LlTable { cells: Array(cells), empty: (empty_cells == EmptyCells::Panic).then_some(Array(empty)) }
}
