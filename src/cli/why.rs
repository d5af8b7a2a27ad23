//! `llstep why`

use anyhow::Result;

use super::Verdict;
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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Question {
    First,
    Follow,
    Cell,
    Nullable,
}

/// What is asked, of which row, and of which column: from `follow T +`, or from `FOLLOW(T) +`.
fn question(arguments: &WhyArguments) -> Result<(Question, String, Option<String>), Problem> {
    let mut rest = arguments.nonterminal.iter().chain(&arguments.terminal).cloned();
    let (word, row) = match arguments.question.strip_suffix(')').and_then(|call| call.split_once('(')) {
        Some((word, row)) => (word, Some(row.trim().to_owned())),
        None => (arguments.question.as_str(), rest.next()),
    };
    let help = "ask as in: llstep why GRAMMAR follow T '$', or: llstep why GRAMMAR 'FIRST(T)'";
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

pub fn run(console: Console, arguments: WhyArguments) -> Result<Verdict> {
    let (question, row, column) = question(&arguments)?;
    let mut job = Job::on_grammar(console, arguments.grammar, Format::FOR_TEXTS)?;
    job.grammar("`llstep why`")?;
    let machine = job.parser()?.machine;
    let (formatter, grammar) = (job.formatter().with_brackets(), &job.language.grammar);
    let nonterminals = grammar.nonterminals().map(Symbol::from);
    let nonterminal =
        grammar.nonterminal_named(&row).ok_or_else(|| unknown(grammar, "nonterminal", &row, nonterminals));
    let no_column = || Problem::new("no terminal was given", "ask as in: llstep why GRAMMAR cell T '$'");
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
    job.write(|output| {
        if job.format == Format::Text {
            return output.lines(explanation.lines());
        }
        if job.format != Format::Json {
            let reasons = explanation.lines().into_iter().skip(1).map(|reason| reason.columns(2, usize::MAX));
            return output.document(
                job.format,
                &[Block::Paragraph(explanation.claim.clone()), Block::List(reasons.collect())],
            );
        }
        let reasons = explanation.reasons.iter().map(|reason| reason.to_string().trim().to_owned()).collect();
        let productions =
            explanation.productions.iter().map(|&production| json::production(grammar, production)).collect();
        let claim = explanation.claim.to_string();
        json::write_line(output.out, &schema::Why { holds: explanation.holds, claim, reasons, productions })
    })?;
    Ok(Verdict::Fine)
}

pub fn unknown(grammar: &Grammar, kind: &str, name: &str, known: impl Iterator<Item = Symbol>) -> Problem {
    let mut names: Vec<&str> = known.map(|symbol| grammar.name(symbol)).collect();
    let intro = if names.len() > 20 { "the nearest are" } else { "there are" };
    if names.len() > 20 {
        names.order_by_key(|known| strsim::osa_distance(known, name));
        names.truncate(8);
    }
    Problem::new(format!("the grammar has no {kind} `{name}`"), format!("{intro}: {}", names.join(" ")))
}
