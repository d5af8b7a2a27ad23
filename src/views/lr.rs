//! LR items, and the ACTION and GOTO tables.

use serde::Serialize;

use super::json::{self, Array};
use super::schema;
use super::schema::Object;
use crate::analysis::lr::{Item, LrAction, LrTable, StateId};
use crate::grammar::{Grammar, Symbol};
use crate::text::{Align, Block, Line, Role, SymbolFormatter, Table, count, say};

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
    let start = [formatter.grammar.lr_start()];
    let (lhs, rhs) = match item.production {
        Some(production) => {
            (formatter.symbol(formatter.grammar[production].lhs), &formatter.grammar[production].rhs[..])
        }
        None => (Role::Nonterminal.on(goal(formatter.grammar)), &start[..]),
    };
    let spell =
        |symbols: &[Symbol]| symbols.iter().map(|&symbol| formatter.symbol(symbol)).collect::<Vec<_>>();
    say![
        lhs,
        formatter.arrow(),
        Line::join(
            [spell(&rhs[..item.dot]), vec![Role::Accent.on("•")], spell(&rhs[item.dot..])].concat(),
            " "
        )
    ]
}

/// A state's items, with their lookaheads if the method has them.
pub fn items(formatter: SymbolFormatter, table: &LrTable, state: StateId) -> Vec<(Item, Line)> {
    let items = table.automaton.items(formatter.grammar, &formatter.language.sets, state);
    let spell = |(core, lookahead): &(Item, crate::grammar::TerminalSet)| match lookahead.is_empty() {
        true => (*core, item(formatter, *core)),
        false => (
            *core,
            say![
                item(formatter, *core),
                Role::Dim.on("  { "),
                formatter.members(lookahead),
                Role::Dim.on(" }")
            ],
        ),
    };
    items.iter().map(spell).collect()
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

pub fn cell(grammar: &Grammar, table: &LrTable, state: StateId, column: Symbol) -> Line {
    match column {
        Symbol::Nonterminal(nonterminal) => {
            table.goto(state, nonterminal).map_or(String::new(), |next| next.index().to_string()).into()
        }
        Symbol::Terminal(terminal) => {
            let codes: Vec<String> =
                table.actions(state, terminal).into_iter().map(|action| code(grammar, action)).collect();
            Line::from(codes.join("/")).styled_if(codes.len() > 1, Role::Error)
        }
    }
}

pub fn table(formatter: SymbolFormatter, lr: &LrTable) -> Vec<Block> {
    let grammar = formatter.grammar;
    let mut table = Table::with_headings(
        std::iter::once("state".into()).chain(columns(grammar).map(|symbol| formatter.symbol(symbol))),
    );
    table.columns[0].1 = Align::Right;
    table.rows.extend(lr.automaton.states().map(|state| {
        std::iter::once(state.index().to_string().into())
            .chain(columns(grammar).map(|column| cell(grammar, lr, state, column)))
            .collect()
    }));
    let productions = super::tables::productions(formatter, grammar.numbered().into_iter());
    vec![
        Block::Heading(format!("{} ACTION and GOTO", lr.automaton.method.title()).into()),
        Block::Table(table),
        Block::Table(productions),
    ]
}

pub fn states(formatter: SymbolFormatter, lr: &LrTable) -> Vec<Block> {
    let mut table = Table::with_headings(["state", "item"]);
    table.columns[0].1 = Align::Right;
    for state in lr.automaton.states() {
        let number = |index| if index == 0 { state.index().to_string().into() } else { Line::default() };
        table.rows.extend(
            items(formatter, lr, state)
                .into_iter()
                .enumerate()
                .map(|(index, (_, line))| vec![number(index), line]),
        );
    }
    vec![Block::Table(table)]
}

/// Which canonical states each LALR(1) state is made of, and the conflicts that only this merging causes.
pub fn merges(formatter: SymbolFormatter, lalr: &LrTable, canonical: &LrTable) -> Vec<Block> {
    let mut table = Table::with_headings(["LALR(1) state", "LR(1) states", "kernel", "new conflicts on"]);
    table.columns[0].1 = Align::Right;
    for (state, parts) in lalr.automaton.states().zip(lalr.automaton.merged_from(&canonical.automaton)) {
        let had_it = |terminal| parts.iter().any(|&part| canonical.actions(part, terminal).len() > 1);
        let is_new = |&terminal: &_| lalr.actions(state, terminal).len() > 1 && !had_it(terminal);
        let new = formatter.grammar.set_of(formatter.grammar.terminals().filter(is_new));
        let kernel = items(formatter, lalr, state)
            .into_iter()
            .filter(|(item, _)| item.dot > 0 || item.production.is_none());
        table.rows.push(vec![
            state.index().to_string().into(),
            Line::join(parts.iter().map(|part| part.index().to_string().into()), " "),
            Line::join(kernel.map(|(core, _)| item(formatter, core)), "; "),
            formatter.members(&new).styled(Role::Error),
        ]);
    }
    let [before, after] = [canonical, lalr].map(|table| count(table.automaton.states().len(), "state"));
    vec![
        Block::Heading(format!("LALR(1) merges the {before} of LR(1) into {after}").into()),
        Block::Table(table),
    ]
}

/// `canonical` is for its merges.
pub fn table_json(grammar: &Grammar, lr: &LrTable, canonical: Option<&LrTable>) -> impl Serialize {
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
    schema::LrTable {
        merges,
        states: Array(states),
        productions: Array(
            grammar
                .numbered()
                .into_iter()
                .filter(|&id| Some(id) != grammar.goal)
                .map(|id| json::production(grammar, id)),
        ),
    }
}
