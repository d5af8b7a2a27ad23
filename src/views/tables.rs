//! The sets and the LL(1) table.

use serde::Serialize;

use super::json::{self, Array};
use super::{routines, schema};
use crate::analysis::Choice;
use crate::analysis::budget::Budget;
use crate::engine::EmptyCell;
use crate::grammar::{Grammar, MadeBy, NonterminalId, ProductionId, TerminalId};
use crate::language::Language;
use crate::text::{Block, Line, Role, SymbolFormatter, Table, say};

/// What the empty cells of the LL(1) table show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EmptyCells {
    Blank,
    /// `pop` or `scan`
    Panic,
}

pub fn legends(formatter: SymbolFormatter) -> impl Iterator<Item = Block> {
    let helpers =
        formatter.grammar.nonterminals().filter(move |&row| formatter.grammar.is_helper(row.into()));
    helpers.map(move |helper| Block::Paragraph(formatter.legend(helper)))
}

pub fn yes_or_no(holds: bool) -> Line {
    if holds { "yes".into() } else { Role::Dim.on("no") }
}

pub fn sets(formatter: SymbolFormatter) -> Vec<Block> {
    let sets = &formatter.language.sets;
    let mut table = Table::grid("nonterminal", ["nullable", "FIRST", "FOLLOW"]);
    for row in formatter.grammar.nonterminals() {
        let (first, follow) =
            (formatter.first_members(sets, &[row.into()]), formatter.members(sets.follow(row)));
        table.add_row(formatter.symbol(row), [yes_or_no(sets.nullable(row)), first, follow]);
    }
    std::iter::once(Block::Table(table)).chain(legends(formatter)).collect()
}

pub fn sets_json(Language { grammar, sets, .. }: &Language) -> schema::Sets<'_> {
    let nonterminals = grammar.nonterminals().map(|nonterminal| schema::Nonterminal {
        name: grammar.name(nonterminal),
        helper: grammar[nonterminal].helper.is_some() || grammar.maker(nonterminal) != MadeBy::Author,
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

/// How the filled cells of the LL(1) table name their productions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cells {
    Written,
    /// For a table that would not fit.
    Numbered,
}

/// Whether a production goes by its number in such a table. An empty one is just ε.
pub fn is_numbered(grammar: &Grammar, production: ProductionId) -> bool {
    !grammar[production].rhs.is_empty()
}

fn side(formatter: SymbolFormatter, production: ProductionId, cells: Cells) -> Line {
    match cells {
        Cells::Numbered if is_numbered(formatter.grammar, production) => {
            formatter.grammar.number(production).into()
        }
        _ => formatter.symbols(&formatter.grammar[production].rhs),
    }
}

/// The right sides in a cell. A conflict is marked with `!`, and the side that the parser takes comes first.
pub fn choices(formatter: SymbolFormatter, choices: &[Choice], cells: Cells) -> Line {
    let (mark, bar) = if cells == Cells::Written { ("! ", " | ") } else { ("!", "|") };
    let sides = choices.iter().map(|choice| side(formatter, choice.production, cells));
    say![Role::Error.on(if choices.len() > 1 { mark } else { "" }), Line::join(sides, Role::Error.on(bar))]
}

/// A table with more cells is far larger than any screen or page, and measuring it would hold up the debugger.
const MOST_MEASURED_CELLS: usize = 100_000;
const UNMEASURED_WIDTH: usize = 10;
/// Of the rows' names, this many are measured. Later ones are cut to the same width.
pub const MOST_MEASURED_ROWS: usize = 500;

/// What each terminal's column needs for its heading and its filled cells.
pub fn widths(formatter: SymbolFormatter, cells: Cells) -> Vec<usize> {
    const ENOUGH: usize = 40;
    let Language { grammar, sets, table, .. } = formatter.language;
    let mut widths: Vec<usize> =
        grammar.terminals().map(|terminal| formatter.symbol(terminal).width()).collect();
    if grammar.nonterminals().len() * widths.len() > MOST_MEASURED_CELLS {
        let width = if cells == Cells::Written {
            UNMEASURED_WIDTH
        } else {
            grammar.productions().len().to_string().len()
        };
        return widths.into_iter().map(|heading| heading.max(width)).collect();
    }
    let sides: Vec<usize> = grammar.productions().map(|id| side(formatter, id, cells).width()).collect();
    // If there are thousands of conflicts, the later ones are cut to the width of the earlier ones.
    let mut budget = Budget::new(200_000);
    for row in grammar.nonterminals() {
        for (terminal, width) in grammar.terminals().zip(&mut widths) {
            *width = table.cell(row, terminal).map_or(*width, |id| sides[id.index()].max(*width));
            if *width < ENOUGH
                && table.conflicting(row).contains(terminal)
                && budget.spend(50 + grammar.productions_of(row).len()).is_ok()
            {
                let conflict = choices(formatter, &table.choices(grammar, sets, row, terminal), cells);
                *width = conflict.width().max(*width);
            }
        }
    }
    widths
}

/// The width of the whole table with its productions written out.
pub fn written_width(formatter: SymbolFormatter) -> usize {
    let rows = formatter.grammar.nonterminals().take(MOST_MEASURED_ROWS);
    let names = rows.map(|row| formatter.symbol(row).width()).max().unwrap_or(0);
    names + widths(formatter, Cells::Written).into_iter().map(|width| width.max(4) + 2).sum::<usize>()
}

pub fn table(formatter: SymbolFormatter, empty_cells: EmptyCells, cells: Cells) -> Vec<Block> {
    let Language { grammar, sets, table: predictions, .. } = formatter.language;
    let cell = |row, column| match predictions.choices(grammar, sets, row, column)[..] {
        [] if empty_cells == EmptyCells::Panic && Some(column) != grammar.error => {
            Role::Dim.on(EmptyCell::at(formatter.language, row, column).name())
        }
        [] => routines::name(routines::in_row(formatter.language, row.into(), column)),
        ref found => choices(formatter, found, cells),
    };
    let mut table = Table::grid("", grammar.terminals().map(|terminal| formatter.symbol(terminal)));
    for row in grammar.nonterminals() {
        table.add_row(formatter.symbol(row), grammar.terminals().map(|column| cell(row, column)));
    }
    let shows_routines = empty_cells != EmptyCells::Panic;
    for row in routines::terminal_rows(formatter.language).into_iter().filter(|_| shows_routines) {
        let cells =
            grammar.terminals().map(|column| routines::terminal_cell(formatter.language, row, column));
        table.add_row(formatter.symbol(row), cells);
    }
    let mut blocks = vec![Block::Table(table)];
    if shows_routines {
        blocks.extend(routines::legend(formatter));
    }
    if cells == Cells::Numbered {
        let numbered = grammar.numbered().into_iter().filter(|&id| is_numbered(grammar, id));
        blocks.push(Block::Table(productions(formatter, numbered)));
    }
    if predictions.conflict_count() > 0 {
        blocks
            .push(Block::Paragraph("! marks a conflict; the parser takes the first of its choices.".into()));
    }
    blocks.into_iter().chain(legends(formatter)).collect()
}

pub fn productions(formatter: SymbolFormatter, listed: impl Iterator<Item = ProductionId>) -> Table {
    let mut table = Table::grid("number", ["production"]).aligned_right([0]);
    listed.for_each(|id| table.add_row(formatter.grammar.number(id), [formatter.production(id)]));
    table
}

/// Empty cells that are not blank are listed apart from the others.
pub fn table_json(language: &Language, empty_cells: EmptyCells) -> impl Serialize {
    let Language { grammar, sets, table, .. } = language;
    let places = grammar.nonterminals().flat_map(|row| grammar.terminals().map(move |column| (row, column)));
    let is_filled = |&(row, column): &(NonterminalId, TerminalId)| table.cell(row, column).is_some();
    let cells = places.clone().filter(is_filled).map(|(row, column)| {
        let choices = table.choices(grammar, sets, row, column);
        let productions = choices.iter().map(|choice| json::rhs(grammar, choice.production)).collect();
        schema::Cell { nonterminal: grammar.name(row), terminal: grammar.name(column), productions }
    });
    let empty = places.filter(move |place| !is_filled(place)).map(|(row, column)| schema::EmptyCell {
        nonterminal: grammar.name(row),
        terminal: grammar.name(column),
        panic: EmptyCell::at(language, row, column).name(),
    });
    schema::LlTable {
        cells: Array(cells),
        empty: (empty_cells == EmptyCells::Panic).then_some(Array(empty)),
        routines: routines::table_json(language, None),
    }
}
