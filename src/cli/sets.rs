//! `llstep sets`

use anyhow::Result;

use super::Status;
use super::arguments::SetsArguments;
use super::console::Console;
use super::job::Job;
use super::why;
use crate::analysis::passes::construct;
use crate::explain::passes;
use crate::export::Format;
use crate::grammar::{Grammar, Symbol};
use crate::project::Problem;
use crate::views::lookahead::{self, LongSets, Request};
use crate::views::schema;

/// `--of` looks for names of at most this many characters.
const LONGEST_NAME: usize = 200;

pub fn run(console: Console, arguments: SetsArguments) -> Result<Status> {
    let job = Job::on_grammar(console, arguments.grammar, Format::FOR_TABLES)?;
    let (language, formatter) = (job.grammar("`llstep sets`")?, job.formatter());
    let help = "`llstep sets` prints the finished sets, and `llstep why` explains any member";
    let construct = || construct(&language.grammar, &language.sets, &language.table);
    let additions =
        arguments.passes.then(|| construct().ok_or_else(|| Problem::new(passes::too_long(), help)));
    let additions = additions.transpose()?;
    let strings =
        arguments.of.iter().map(|text| symbols(formatter.grammar, text)).collect::<Result<_, _>>()?;
    let request = Request { k: arguments.lookahead.map(usize::from), predict: arguments.predict, strings };
    let long = request.k.map(|k| LongSets::of(formatter.grammar, k, &request)).transpose().map_err(|_| {
        Problem::new("these sets are too large to compute", "try a smaller --lookahead, or fewer rules")
    })?;
    let json = || {
        let passes = additions.as_ref().map(|additions| passes::json(&language.grammar, additions));
        schema::Sets { passes, ..lookahead::json(language, &request, long.as_ref()) }
    };
    job.write_document(json, || match &additions {
        Some(additions) => passes::tables(formatter, additions),
        None => lookahead::blocks(formatter, &request, long.as_ref()),
    })
}

/// Takes the longest name each time, so `TE'` needs no space, and `<if statement>` may have one.
fn symbols(grammar: &Grammar, text: &str) -> Result<Vec<Symbol>, Problem> {
    let named = |name: &str| {
        let nonterminal = grammar.nonterminal_named(name).map(Symbol::from);
        nonterminal.or_else(|| grammar.terminal_named(name).map(Symbol::from))
    };
    let (mut rest, mut found) = (text.trim(), Vec::new());
    while !rest.is_empty() {
        let ends = rest.char_indices().take(LONGEST_NAME).map(|(at, c)| at + c.len_utf8());
        let word = rest.split_whitespace().next().unwrap_or(rest);
        match ends.filter_map(|end| Some((end, named(&rest[..end])?))).last() {
            Some((end, symbol)) => {
                found.push(symbol);
                rest = rest[end..].trim_start();
            }
            None if why::is_epsilon(word) => rest = rest[word.len()..].trim_start(),
            None => {
                let all =
                    grammar.nonterminals().map(Symbol::from).chain(grammar.terminals().map(Symbol::from));
                return Err(why::unknown(grammar, "symbol", word, all));
            }
        }
    }
    Ok(found)
}
