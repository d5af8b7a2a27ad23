//! Error routines in the parse tables: `e1` in a cell, and the legend.

use super::{json, schema};
use crate::analysis::lr::{LrAction, LrTable, StateId};
use crate::grammar::routine::{RoutineAction, RoutineId};
use crate::grammar::{Grammar, Symbol, TerminalId};
use crate::language::Language;
use crate::text::{Block, Line, Role, SymbolFormatter, Table, say};

pub fn name(routine: Option<RoutineId>) -> Line {
    routine.map(|routine| Role::Warning.on(routine.name())).into()
}

/// The routine in a cell of the LL(1) table. `row` is the top of the stack.
pub fn in_row(language: &Language, row: Symbol, column: TerminalId) -> Option<RoutineId> {
    let is_empty =
        row.nonterminal().map_or(row != column.into(), |row| language.table.cell(row, column).is_none());
    language.routines.select(&[row], column).filter(|_| is_empty && Some(column) != language.grammar.error)
}

pub fn in_state(
    language: &Language,
    table: &LrTable,
    state: StateId,
    column: TerminalId,
) -> Option<RoutineId> {
    let Language { grammar, sets, routines, .. } = language;
    let is_empty = matches!(table.action(state, column), LrAction::Error | LrAction::Forbidden);
    (is_empty && Some(column) != grammar.error)
        .then(|| routines.in_state(grammar, sets, table, state, column))?
}

/// The terminals that get a row below the nonterminals, because a routine applies when they are on top of the stack.
pub fn terminal_rows(Language { grammar, routines, .. }: &Language) -> Vec<TerminalId> {
    let named = routines
        .by_priority()
        .iter()
        .filter_map(|condition| condition.symbol.map_or(Some(grammar.end()), Symbol::terminal));
    grammar.set_of(named).iter().collect()
}

/// A cell in such a row.
pub fn terminal_cell(language: &Language, row: TerminalId, column: TerminalId) -> Line {
    match row == column {
        true => Role::Dim.on(if row == language.grammar.end() { "accept" } else { "match" }),
        false => name(in_row(language, row.into(), column)),
    }
}

/// A symbol in running text.
pub fn symbol(formatter: SymbolFormatter, symbol: Symbol) -> Line {
    symbol.terminal().map_or_else(|| formatter.symbol(symbol), |terminal| formatter.quoted(terminal))
}

/// ``F is expected, at `)` ``
pub fn condition(formatter: SymbolFormatter, routine: RoutineId) -> Line {
    let Some(condition) = formatter.language.routines.condition(routine) else { return "never".into() };
    let expected = condition.symbol.map(|expected| say![symbol(formatter, expected), " is expected"]);
    let at = condition.at.as_ref().map(|at| say!["the lookahead is ", formatter.one_of(at, 6)]);
    let line = Line::join(expected.into_iter().chain(at), " and ");
    if line.is_empty() { "no other routine applies".into() } else { line }
}

fn action(grammar: &Grammar, action: Option<RoutineAction>) -> Option<String> {
    action.map(|action| action.written(|symbol| grammar.name(symbol).to_owned()))
}

/// ``e1 applies if F is expected: "Missing operand", insert id``
pub fn description(formatter: SymbolFormatter, routine: RoutineId) -> Line {
    let grammar = formatter.grammar;
    let action = action(grammar, grammar[routine].action).map(|action| format!(", then {action}"));
    say![
        name(Some(routine)),
        " applies if ",
        condition(formatter, routine),
        ": \"",
        grammar[routine].message.as_str(),
        "\"",
        action
    ]
}

/// Nothing for a grammar without routines.
pub fn legend(formatter: SymbolFormatter) -> Vec<Block> {
    let grammar = formatter.grammar;
    let mut table = Table::grid("routine", ["applies if", "message", "action"]);
    for routine in grammar.routines() {
        let (message, action) = (grammar[routine].message.as_str(), action(grammar, grammar[routine].action));
        table.add_row(name(Some(routine)), [condition(formatter, routine), message.into(), action.into()]);
    }
    let note = "Where a phrase may end, what can follow it is expected too. That depends on the stack, so no cell shows it.";
    if table.rows.is_empty() { Vec::new() } else { vec![Block::Table(table), Block::Paragraph(note.into())] }
}

/// `table` is that of an LR engine.
pub fn table_json<'a>(language: &'a Language, table: Option<&LrTable>) -> Option<schema::Routines<'a>> {
    let grammar = &language.grammar;
    grammar.routines().next()?;
    let routine = |routine| {
        let condition = language.routines.condition(routine);
        schema::Routine {
            name: RoutineId::name(routine),
            expected: condition.and_then(|condition| condition.symbol).map(|symbol| grammar.name(symbol)),
            at: condition
                .and_then(|condition| condition.at.as_ref())
                .map_or(Vec::new(), |at| json::set(grammar, at)),
            message: &grammar[routine].message,
            action: action(grammar, grammar[routine].action),
        }
    };
    let mut error_cells = Vec::new();
    let mut add_row = |row: String, routine_at: &dyn Fn(TerminalId) -> Option<RoutineId>| {
        error_cells.extend(grammar.terminals().filter_map(|column| {
            Some(schema::ErrorCell {
                routine: routine_at(column)?.name(),
                row: row.clone(),
                terminal: grammar.name(column),
            })
        }))
    };
    match table {
        Some(table) => table.automaton.states().for_each(|state| {
            add_row(state.index().to_string(), &|column| in_state(language, table, state, column))
        }),
        None => {
            let rows = grammar
                .nonterminals()
                .map(Symbol::from)
                .chain(terminal_rows(language).into_iter().map(Symbol::from));
            rows.for_each(|row| {
                add_row(grammar.name(row).to_owned(), &|column| in_row(language, row, column))
            })
        }
    }
    Some(schema::Routines { routines: grammar.routines().map(routine).collect(), error_cells })
}
