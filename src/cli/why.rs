//! `llstep why`

use anyhow::Result;

use super::Status;
use super::arguments::WhyArguments;
use super::console::Console;
use super::job::Job;
use crate::explain::why;
use crate::export::Format;
use crate::grammar::{Grammar, Symbol};
use crate::project::Problem;
use crate::sort::Sort;
use crate::text::Block;
use crate::views::{json, schema};

/// An unknown name gets a list of the known ones, or of a few similar ones if there are more than this.
const MAX_LISTED_NAMES: usize = 20;
const SIMILAR_NAMES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Question {
    First,
    Follow,
    Cell,
    Nullable,
}

/// Reads `follow T +` or `FOLLOW(T) +` as a question, a row and a column.
fn question(arguments: &WhyArguments) -> Result<(Question, String, Option<String>), Problem> {
    let mut rest = arguments.nonterminal.iter().chain(&arguments.terminal).cloned();
    let (word, row) = match arguments.question.strip_suffix(')').and_then(|call| call.split_once('(')) {
        Some((word, row)) => (word, Some(row.trim().to_owned())),
        None => (arguments.question.as_str(), rest.next()),
    };
    let help = "for example: llstep why GRAMMAR follow T '$', or: llstep why GRAMMAR 'FIRST(T)'";
    let question = match word.trim().to_lowercase().as_str() {
        "first" => Question::First,
        "follow" => Question::Follow,
        "cell" => Question::Cell,
        "nullable" => Question::Nullable,
        _ => return Err(Problem::new(format!("`{word}` is not first, follow, cell or nullable"), help)),
    };
    Ok((question, row.ok_or_else(|| Problem::new("no nonterminal was given", help))?, rest.next()))
}

pub fn is_epsilon(word: &str) -> bool {
    matches!(word, "ε" | "eps" | "epsilon" | "")
}

pub fn run(console: Console, arguments: WhyArguments) -> Result<Status> {
    let (question, row, column) = question(&arguments)?;
    let mut job = Job::on_grammar(console, arguments.grammar, Format::FOR_TEXTS)?;
    job.grammar("`llstep why`")?;
    let machine = job.parser()?.machine;
    let (formatter, grammar) = (job.formatter().with_brackets(), &job.language.grammar);
    let nonterminals = grammar.nonterminals().map(Symbol::from);
    let nonterminal =
        grammar.nonterminal_named(&row).ok_or_else(|| unknown(grammar, "nonterminal", &row, nonterminals));
    let no_column = || Problem::new("no terminal was given", "for example: llstep why GRAMMAR cell T '$'");
    let terminal = column.as_deref().ok_or_else(no_column).and_then(|name| {
        let terminals = grammar.terminals().map(Symbol::from);
        grammar.terminal_named(name).ok_or_else(|| unknown(grammar, "terminal", name, terminals))
    });
    let is_about_epsilon = terminal.is_err() && column.as_deref().is_some_and(is_epsilon);
    let explanation = match (question, machine.lr_table()) {
        (Question::Nullable, _) => why::nullable(formatter, nonterminal?),
        (Question::First, _) if is_about_epsilon => why::nullable(formatter, nonterminal?),
        (Question::First, _) if column.is_none() => why::whole_first(formatter, nonterminal?),
        (Question::Follow, _) if column.is_none() => why::whole_follow(formatter, nonterminal?),
        (Question::First, _) => why::first(formatter, nonterminal?, terminal?),
        (Question::Follow, _) => why::follow(formatter, nonterminal?, terminal?),
        (Question::Cell, None) => why::cell(formatter, nonterminal?, terminal?),
        (Question::Cell, Some(table)) => {
            let states =
                format!("the rows of this table are the states 0 to {}", table.automaton.states().len() - 1);
            let state = row.parse().ok().and_then(|number| table.automaton.states().nth(number));
            let state = state.ok_or_else(|| Problem::new(format!("there is no state `{row}`"), states))?;
            let goto = column.and_then(|name| grammar.nonterminal_named(&name));
            let symbol = goto.map_or(terminal.map(Symbol::from), |goto| Ok(goto.into()))?;
            why::lr_cell(formatter, table, state, symbol)
        }
    };
    if job.format == Format::Text {
        return job.write(|output| output.lines(explanation.lines())).map(|()| Status::Success);
    }
    let json = || schema::Why {
        holds: explanation.holds,
        claim: explanation.claim.to_string(),
        reasons: explanation.reasons.iter().map(|reason| reason.to_string().trim().to_owned()).collect(),
        productions: explanation.productions.iter().map(|&id| json::production(grammar, id)).collect(),
    };
    let reasons = explanation.lines().into_iter().skip(1).map(|reason| reason.columns(2, usize::MAX));
    job.write_document(json, || {
        vec![Block::Paragraph(explanation.claim.clone()), Block::List(reasons.collect())]
    })
}

pub fn unknown(grammar: &Grammar, kind: &str, name: &str, known: impl Iterator<Item = Symbol>) -> Problem {
    let mut names: Vec<&str> = known.map(|symbol| grammar.name(symbol)).collect();
    let mut intro = format!("its {kind}s are");
    if names.len() > MAX_LISTED_NAMES {
        intro = "the most similar names are".into();
        names.order_by_key(|known| strsim::osa_distance(known, name));
        names.truncate(SIMILAR_NAMES);
    }
    Problem::new(format!("the grammar has no {kind} `{name}`"), format!("{intro}: {}", names.join(" ")))
}
