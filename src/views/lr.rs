//! LR items, and the ACTION and GOTO tables.

use serde::Serialize;

use super::json::{self, Array};
use super::schema;
use super::schema::Object;
use crate::analysis::lr::{Item, LrAction, LrTable, StateId};
use crate::grammar::{Grammar, Symbol};
use crate::text::{Align, Block, Line, Role, Table, Words, say};

/// The added start symbol: S', with as many primes as make it new.
fn goal(grammar: &Grammar) -> String {
    let mut name = format!("{}'", grammar.name(grammar.start));
    while grammar.nonterminal_named(&name).is_some() {
        name.push('\'');
    }
    name
}

pub fn item(words: Words, item: Item) -> Line {
    let start = [words.grammar.start.into()];
    let (lhs, rhs) = match item.production {
        Some(production) => (words.symbol(words.grammar[production].lhs), &words.grammar[production].rhs[..]),
        None => (Role::Nonterminal.on(goal(words.grammar)), &start[..]),
    };
    let spell = |symbols: &[Symbol]| symbols.iter().map(|&symbol| words.symbol(symbol)).collect::<Vec<_>>();
    say![
        lhs,
        words.arrow(),
        Line::join(
            [spell(&rhs[..item.dot]), vec![Role::Accent.on("•")], spell(&rhs[item.dot..])].concat(),
            " "
        )
    ]
}

/// A state's items, with their lookaheads if the method has them.
pub fn items(words: Words, table: &LrTable, state: StateId) -> Vec<(Item, Line)> {
    let items = table.automaton.items(words.grammar, &words.language.sets, state);
    let spell = |(own, lookahead): &(Item, crate::grammar::TerminalSet)| match lookahead.is_empty() {
        true => (*own, item(words, *own)),
        false => (*own, say![item(words, *own), "  ", words.set(lookahead)]),
    };
    items.iter().map(spell).collect()
}

/// `s5`, `r2` or `acc`. Productions are numbered from 1.
pub fn code(action: LrAction) -> String {
    match action {
        LrAction::Shift(state) => format!("s{}", state.index()),
        LrAction::Reduce(production) => format!("r{}", production.index() + 1),
        LrAction::Accept => "acc".into(),
        LrAction::Error | LrAction::Forbidden => String::new(),
    }
}

/// The columns of the table: terminals, then nonterminals.
pub fn columns(grammar: &Grammar) -> impl Iterator<Item = Symbol> + Clone + use<> {
    grammar.terminals().map(Symbol::from).chain(grammar.nonterminals().map(Symbol::from))
}

pub fn cell(table: &LrTable, state: StateId, column: Symbol) -> Line {
    match column {
        Symbol::Nonterminal(nonterminal) => {
            table.goto(state, nonterminal).map_or(String::new(), |next| next.index().to_string()).into()
        }
        Symbol::Terminal(terminal) => {
            let codes: Vec<String> = table.actions(state, terminal).into_iter().map(code).collect();
            Line::from(codes.join("/")).styled_if(codes.len() > 1, Role::Error)
        }
    }
}

pub fn table(words: Words, lr: &LrTable) -> Vec<Block> {
    let grammar = words.grammar;
    let mut table = Table::with_headings(
        std::iter::once("state".into()).chain(columns(grammar).map(|symbol| words.symbol(symbol))),
    );
    table.columns[0].1 = Align::Right;
    table.rows.extend(lr.automaton.states().map(|state| {
        std::iter::once(state.index().to_string().into())
            .chain(columns(grammar).map(|column| cell(lr, state, column)))
            .collect()
    }));
    let mut productions = Table::with_headings(["number", "production"]);
    productions.columns[0].1 = Align::Right;
    productions.rows.extend(
        grammar.productions().map(|id| vec![(id.index() + 1).to_string().into(), words.production(id)]),
    );
    vec![
        Block::Heading(format!("{} ACTION and GOTO", lr.automaton.method.title()).into()),
        Block::Table(table),
        Block::Table(productions),
    ]
}

pub fn states(words: Words, lr: &LrTable) -> Vec<Block> {
    let mut table = Table::with_headings(["state", "item"]);
    table.columns[0].1 = Align::Right;
    for state in lr.automaton.states() {
        let number = |index| if index == 0 { state.index().to_string().into() } else { Line::default() };
        table.rows.extend(
            items(words, lr, state)
                .into_iter()
                .enumerate()
                .map(|(index, (_, line))| vec![number(index), line]),
        );
    }
    vec![Block::Table(table)]
}

pub fn table_json(grammar: &Grammar, lr: &LrTable) -> impl Serialize {
    let states = lr.automaton.states().map(|state| {
        let cells = grammar.terminals().map(|terminal| (terminal, lr.actions(state, terminal)));
        let filled = cells.filter(|(_, actions)| !actions.is_empty());
        let actions = filled
            .map(|(terminal, actions)| (grammar.name(terminal), actions.into_iter().map(code).collect()));
        let goto =
            lr.automaton.transitions(state).iter().filter(|(symbol, _)| symbol.nonterminal().is_some());
        let goto = goto.map(|&(symbol, next)| (grammar.name(symbol), next.index()));
        schema::State { actions: Object(actions.collect()), goto: Object(goto.collect()) }
    });
    schema::LrTable {
        states: Array(states),
        productions: Array(grammar.productions().map(|id| json::production(grammar, id))),
    }
}
