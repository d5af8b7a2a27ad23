//! The sets that exercises ask for beyond FIRST and FOLLOW: of a string of symbols, of each production, and of length k.

use super::{json, schema, tables};
use crate::analysis::lookahead::{Lookahead, TooManyWords, WordSet};
use crate::grammar::{Grammar, ProductionId, Symbol, TerminalSet};
use crate::language::Language;
use crate::text::{Block, Line, Role, SymbolFormatter, Table};

/// How many lookahead strings may be computed. That is some seconds of work.
const ALLOWANCE: usize = 60_000_000;

pub struct Request {
    /// `--lookahead`
    pub k: Option<usize>,
    pub predict: bool,
    pub strings: Vec<Vec<Symbol>>,
}

/// The sets of length k that a request needs.
pub struct LongSets {
    k: usize,
    first: Vec<WordSet>,
    follow: Vec<WordSet>,
    predict: Vec<WordSet>,
    of_strings: Vec<WordSet>,
}

impl LongSets {
    pub fn of(grammar: &Grammar, k: usize, request: &Request) -> Result<Self, TooManyWords> {
        let mut sets = Lookahead::of(grammar, k, ALLOWANCE)?;
        let productions = grammar.productions().take(if request.predict { usize::MAX } else { 0 });
        let predict = productions.map(|production| sets.predict(production)).collect::<Result<_, _>>()?;
        let of_strings =
            request.strings.iter().map(|string| sets.first_of(string)).collect::<Result<_, _>>()?;
        Ok(Self { k, first: sets.first, follow: sets.follow, predict, of_strings })
    }
}

/// The lookaheads on which the LL(1) table offers a production.
pub fn director_set(language: &Language, production: ProductionId) -> TerminalSet {
    let Language { grammar, sets, table, .. } = language;
    let mut set = table.first(production).clone();
    if table.is_nullable(production) {
        set.union_with(sets.follow(grammar[production].lhs));
    }
    set
}

fn members(formatter: SymbolFormatter, set: &WordSet) -> Line {
    let each =
        set.iter().map(|word| formatter.symbols(&word.terminals().map(Symbol::from).collect::<Vec<_>>()));
    // A comma may be a terminal.
    Line::join(each, Role::Dim.on(" | "))
}

/// The tables that are asked for; without `--predict` and `--of`, that of the nonterminals.
pub fn blocks(formatter: SymbolFormatter, request: &Request, long: Option<&LongSets>) -> Vec<Block> {
    let Language { grammar, sets, .. } = formatter.language;
    let heading = |name: &str| long.map_or(name.to_owned(), |long| format!("{name}{}", long.k));
    let mut found = Vec::new();
    if !request.strings.is_empty() {
        let mut table = Table::grid("string", ["nullable".into(), heading("FIRST")]);
        for (index, string) in request.strings.iter().enumerate() {
            let short = || formatter.first_members(sets, string);
            let first = long.map_or_else(short, |long| members(formatter, &long.of_strings[index]));
            table.add_row(formatter.symbols(string), [tables::yes_or_no(sets.all_nullable(string)), first]);
        }
        found.push(table);
    }
    if request.predict {
        let mut table = Table::grid("number", ["production".into(), heading("PREDICT")]).aligned_right([0]);
        for id in grammar.productions() {
            let short = || formatter.members(&director_set(formatter.language, id));
            let set = long.map_or_else(short, |long| members(formatter, &long.predict[id.index()]));
            table.add_row(grammar.number(id), [formatter.production(id), set]);
        }
        found.push(table);
    }
    if found.is_empty() {
        let Some(long) = long else { return tables::sets(formatter) };
        let mut table = Table::grid("nonterminal", [heading("FIRST"), heading("FOLLOW")]);
        for row in grammar.nonterminals() {
            let cells = [&long.first, &long.follow].map(|sets| members(formatter, &sets[row.index()]));
            table.add_row(formatter.symbol(row), cells);
        }
        found.push(table);
    }
    let legends = tables::legends(formatter).take(if request.strings.is_empty() { usize::MAX } else { 0 });
    found.into_iter().map(Block::Table).chain(legends).collect()
}

pub fn json<'a>(language: &'a Language, request: &Request, long: Option<&LongSets>) -> schema::Sets<'a> {
    let Language { grammar, sets, .. } = language;
    let listed = |set: &WordSet| set.iter().map(|word| json::names(grammar, word.terminals())).collect();
    let mut value = tables::sets_json(language);
    for (index, nonterminal) in value.nonterminals.iter_mut().enumerate() {
        nonterminal.first_k = long.map(|long| listed(&long.first[index]));
        nonterminal.follow_k = long.map(|long| listed(&long.follow[index]));
    }
    let predict_sets = grammar.productions().map(|id| schema::PredictSet {
        lhs: grammar.name(grammar[id].lhs),
        rhs: json::rhs(grammar, id),
        predict: json::set(grammar, &director_set(language, id)),
        predict_k: long.map(|long| listed(&long.predict[id.index()])),
    });
    let strings = request.strings.iter().enumerate().map(|(index, string)| schema::Sequence {
        symbols: json::names(grammar, string.iter().copied()),
        nullable: sets.all_nullable(string),
        first: json::set(grammar, &sets.first_of(string)),
        first_k: long.map(|long| listed(&long.of_strings[index])),
    });
    schema::Sets {
        lookahead: request.k,
        predict: request.predict.then(|| predict_sets.collect()),
        of: (!request.strings.is_empty()).then(|| strings.collect()),
        ..value
    }
}
