//! `llstep why`

use anyhow::Result;

use super::Verdict;
use super::arguments::{Question, WhyArguments};
use super::console::Console;
use super::job::Job;
use crate::engine::Machine;
use crate::explain::why;
use crate::export::Format;
use crate::grammar::{Grammar, Symbol};
use crate::project::Problem;
use crate::views::json;
use crate::views::schema;

pub fn run(console: Console, arguments: WhyArguments) -> Result<Verdict> {
    let WhyArguments { grammar, question, nonterminal: row, terminal: column } = arguments;
    let job = Job::on_grammar(console, grammar, &[Format::Text, Format::Json])?;
    let (words, grammar) = (job.words(), &job.language.grammar);
    let nonterminal = || {
        grammar
            .nonterminal_named(&row)
            .ok_or_else(|| unknown(grammar, "nonterminal", &row, grammar.nonterminals().map(Symbol::from)))
    };
    let column = || {
        column.as_deref().ok_or_else(|| {
            Problem::new("no terminal was given", "ask as in: llstep why GRAMMAR follow T '$'")
        })
    };
    let terminal = || {
        let name = column()?;
        grammar
            .terminal_named(name)
            .ok_or_else(|| unknown(grammar, "terminal", name, grammar.terminals().map(Symbol::from)))
    };
    let is_about_epsilon = question == Question::First
        && terminal().is_err()
        && matches!(column(), Ok("ε" | "eps" | "epsilon" | ""));
    let explanation = match (question, job.machine()?) {
        _ if is_about_epsilon => why::nullable(words, nonterminal()?),
        (Question::Nullable, _) => why::nullable(words, nonterminal()?),
        (Question::First, _) => why::first(words, nonterminal()?, terminal()?),
        (Question::Follow, _) => why::follow(words, nonterminal()?, terminal()?),
        (Question::Cell, Machine::Ll) => why::cell(words, nonterminal()?, terminal()?),
        (Question::Cell, Machine::Lr(table)) => {
            let states =
                format!("the rows of this table are the states 0 to {}", table.automaton.states().len() - 1);
            let state = row.parse().ok().and_then(|number| table.automaton.states().nth(number));
            let state = state.ok_or_else(|| Problem::new(format!("there is no state `{row}`"), states))?;
            let symbol = grammar
                .nonterminal_named(column()?)
                .map_or_else(|| terminal().map(Symbol::from), |goto| Ok(goto.into()))?;
            why::lr_cell(words, &table, state, symbol)
        }
    };
    job.write(|output| {
        if job.format == Format::Text {
            return output.lines(explanation.lines(words));
        }
        let reasons = explanation.reasons.iter().map(|reason| reason.to_string().trim().to_owned()).collect();
        let productions =
            explanation.productions.iter().map(|&production| json::production(grammar, production)).collect();
        let claim = explanation.claim.to_string();
        json::write_line(output.out, &schema::Why { holds: explanation.holds, claim, reasons, productions })
    })?;
    Ok(Verdict::Fine)
}

fn unknown(grammar: &Grammar, kind: &str, name: &str, known: impl Iterator<Item = Symbol>) -> Problem {
    let mut names: Vec<&str> = known.map(|symbol| grammar.name(symbol)).collect();
    let intro = if names.len() > 20 { "the nearest are" } else { "there are" };
    if names.len() > 20 {
        names.sort_by_cached_key(|known| strsim::osa_distance(known, name));
        names.truncate(8);
    }
    Problem::new(format!("the grammar has no {kind} `{name}`"), format!("{intro}: {}", names.join(" ")))
}
