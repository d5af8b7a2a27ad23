//! LR items, and the ACTION and GOTO tables.

use serde::Serialize;

use super::json::{self, Array};
use super::routines;
use super::schema::{self, Object};
use crate::analysis::lr::{Item, LrAction, LrTable, StateId};
use crate::grammar::{Grammar, Symbol, TerminalSet};
use crate::language::Language;
use crate::text::{Block, Line, Role, SymbolFormatter, Table, count, say};

/// The added start symbol: S', with as many primes as make it new.
fn goal(grammar: &Grammar) -> String {
    if grammar.goal.is_some() {
        return grammar.name(grammar.start).to_owned();
    }
    let mut name = format!("{}'", grammar.name(grammar.start));
    while grammar.nonterminal_named(&name).is_some() {
        name.push('\'');
    }
    name
}

pub fn item(formatter: SymbolFormatter, item: Item) -> Line {
    let (grammar, start) = (formatter.grammar, [formatter.grammar.lr_start()]);
    let (lhs, rhs) = match item.production {
        Some(id) => (formatter.symbol(grammar[id].lhs), &grammar[id].rhs[..]),
        None => (Role::Nonterminal.on(goal(grammar)), &start[..]),
    };
    let mut symbols: Vec<Line> = rhs.iter().map(|&symbol| formatter.symbol(symbol)).collect();
    symbols.insert(item.dot, Role::Accent.on("•"));
    say![lhs, formatter.arrow(), Line::join(symbols, " ")]
}

/// A state's items, with their lookaheads if the method has them.
pub fn items(formatter: SymbolFormatter, table: &LrTable, state: StateId) -> Vec<(Item, Line)> {
    let items = table.automaton.items(formatter.grammar, &formatter.language.sets, state);
    items.into_iter().map(|(core, lookaheads)| (core, item_with(formatter, core, &lookaheads))).collect()
}

pub fn item_with(formatter: SymbolFormatter, core: Item, lookaheads: &TerminalSet) -> Line {
    let set = || say![Role::Dim.on("  { "), formatter.members(lookaheads), Role::Dim.on(" }")];
    say![item(formatter, core), (!lookaheads.is_empty()).then(set)]
}

/// `s5`, `r2` or `acc`.
pub fn code(grammar: &Grammar, action: LrAction) -> String {
    match action {
        LrAction::Shift(state) => format!("s{}", state.index()),
        LrAction::Reduce(production) => format!("r{}", grammar.number(production)),
        LrAction::Accept => "acc".into(),
        LrAction::Error | LrAction::Forbidden => String::new(),
    }
}

/// The columns of the table: terminals, then nonterminals.
pub fn columns(grammar: &Grammar) -> impl Iterator<Item = Symbol> + Clone + use<> {
    let added = grammar.goal.and(Some(grammar.start));
    let nonterminals = grammar.nonterminals().filter(move |&nonterminal| Some(nonterminal) != added);
    grammar.terminals().map(Symbol::from).chain(nonterminals.map(Symbol::from))
}

/// `ACTION[3, id]` or `GOTO[3, E]`
pub fn cell_name(formatter: SymbolFormatter, state: StateId, column: Symbol) -> Line {
    let table = if column.terminal().is_some() { "ACTION" } else { "GOTO" };
    say![table, "[", state.index(), ", ", formatter.symbol(column), "]"]
}

pub fn cell(grammar: &Grammar, table: &LrTable, state: StateId, column: Symbol) -> Line {
    match column {
        Symbol::Nonterminal(nonterminal) => table.goto(state, nonterminal).map(StateId::index).into(),
        Symbol::Terminal(terminal) => {
            let codes: Vec<String> =
                table.actions(state, terminal).into_iter().map(|action| code(grammar, action)).collect();
            Line::from(codes.join("/")).styled_if(codes.len() > 1, Role::Error)
        }
    }
}

/// As [`cell`], with the name of its error routine if it is empty.
fn cell_or_routine(language: &Language, table: &LrTable, state: StateId, column: Symbol) -> Line {
    let routine = column.terminal().and_then(|terminal| routines::in_state(language, table, state, terminal));
    if routine.is_some() { routines::name(routine) } else { cell(&language.grammar, table, state, column) }
}

/// A table with more cells is written in parts, because nobody can read it whole, and it would fill the memory.
const MOST_CELLS: usize = 10_000_000;
const STATES_PER_PART: usize = 20;

pub fn table(formatter: SymbolFormatter, lr: &LrTable) -> Vec<Block> {
    let grammar = formatter.grammar;
    let (states, columns): (Vec<_>, Vec<_>) = (lr.automaton.states().collect(), columns(grammar).collect());
    let heading = say![lr.automaton.method.title(), " ACTION and GOTO"];
    let blocks =
        [Block::Heading(heading), grid(formatter, lr, &states, &columns), numbered_productions(formatter)];
    blocks.into_iter().chain(routines::legend(formatter)).collect()
}

fn numbered_productions(formatter: SymbolFormatter) -> Block {
    Block::Table(super::tables::productions(formatter, formatter.grammar.numbered().into_iter()))
}

fn grid(formatter: SymbolFormatter, lr: &LrTable, states: &[StateId], columns: &[Symbol]) -> Block {
    let mut table =
        Table::grid("state", columns.iter().map(|&symbol| formatter.symbol(symbol))).aligned_right([0]);
    for &state in states {
        table.add_row(
            state.index(),
            columns.iter().map(|&column| cell_or_routine(formatter.language, lr, state, column)),
        );
    }
    Block::Table(table)
}

pub fn is_too_large_for_one_table(grammar: &Grammar, lr: &LrTable) -> bool {
    lr.automaton.states().len() * columns(grammar).count() > MOST_CELLS
}

/// A few states at a time, each part with only the columns that it uses, and then the productions.
pub fn table_in_parts<'a>(
    formatter: SymbolFormatter<'a>,
    lr: &'a LrTable,
) -> impl Iterator<Item = Vec<Block>> + 'a {
    let part = move |first: usize| {
        let states: Vec<_> = lr.automaton.states().skip(first).take(STATES_PER_PART).collect();
        let is_filled = |state: StateId, column: Symbol| match column {
            Symbol::Terminal(terminal) => lr.action(state, terminal) != LrAction::Error,
            Symbol::Nonterminal(nonterminal) => lr.goto(state, nonterminal).is_some(),
        };
        let used: Vec<_> = columns(formatter.grammar)
            .filter(|&column| states.iter().any(|&state| is_filled(state, column)))
            .collect();
        let heading = say![
            lr.automaton.method.title(),
            " ACTION and GOTO, states ",
            first,
            " to ",
            first + states.len() - 1
        ];
        vec![Block::Heading(heading), grid(formatter, lr, &states, &used)]
    };
    let parts = (0..lr.automaton.states().len()).step_by(STATES_PER_PART).map(part);
    parts.chain([vec![numbered_productions(formatter)]])
}

pub fn states(formatter: SymbolFormatter, lr: &LrTable) -> Vec<Block> {
    let mut table = Table::grid("state", ["item"]).aligned_right([0]);
    for state in lr.automaton.states() {
        for (index, (_, line)) in items(formatter, lr, state).into_iter().enumerate() {
            table.add_row((index == 0).then_some(state.index()), [line]);
        }
    }
    vec![Block::Table(table)]
}

/// Which canonical states each LALR(1) state is made of, and the conflicts that only this merging causes.
pub fn merges(formatter: SymbolFormatter, lalr: &LrTable, canonical: &LrTable) -> Vec<Block> {
    let mut table =
        Table::grid("LALR(1) state", ["LR(1) states", "kernel", "new conflicts on"]).aligned_right([0]);
    for (state, parts) in lalr.automaton.states().zip(lalr.automaton.merged_from(&canonical.automaton)) {
        let had_it = |terminal| parts.iter().any(|&part| canonical.has_conflict(part, terminal));
        let is_new = |&terminal: &_| lalr.has_conflict(state, terminal) && !had_it(terminal);
        let new = formatter.grammar.set_of(formatter.grammar.terminals().filter(is_new));
        let parts = Line::join(parts.iter().map(|part| part.index().into()), " ");
        let kernel = Line::join(lalr.automaton.kernel(state).map(|core| item(formatter, core)), "; ");
        table.add_row(state.index(), [parts, kernel, formatter.members(&new).styled(Role::Error)]);
    }
    let [before, after] = [canonical, lalr].map(|table| count(table.automaton.states().len(), "state"));
    vec![Block::Heading(say!["LALR(1) merges the ", before, " of LR(1) into ", after]), Block::Table(table)]
}

/// With `canonical`, it also lists which of those states each of its own is merged from.
pub fn table_json(language: &Language, lr: &LrTable, canonical: Option<&LrTable>) -> impl Serialize {
    let grammar = &language.grammar;
    let numbers = |states: Vec<StateId>| states.into_iter().map(StateId::index).collect();
    let merges = canonical
        .map(|canonical| lr.automaton.merged_from(&canonical.automaton).into_iter().map(numbers).collect());
    let states = lr.automaton.states().map(|state| {
        let cells = grammar.terminals().map(|terminal| (terminal, lr.actions(state, terminal)));
        let filled = cells.filter(|(_, actions)| !actions.is_empty());
        let actions = filled.map(|(terminal, actions)| {
            (grammar.name(terminal), actions.into_iter().map(|action| code(grammar, action)).collect())
        });
        let goto =
            lr.automaton.transitions(state).iter().filter(|(symbol, _)| symbol.nonterminal().is_some());
        let goto = goto.map(|&(symbol, next)| (grammar.name(symbol), next.index()));
        schema::State { actions: Object(actions.collect()), goto: Object(goto.collect()) }
    });
    let numbered = grammar.numbered().into_iter().filter(|&id| Some(id) != grammar.goal);
    let productions = Array(numbered.map(|id| json::production(grammar, id)));
    schema::LrTable {
        merges,
        states: Array(states),
        productions,
        routines: routines::table_json(language, Some(lr)),
    }
}
