//! `llstep automaton`, and `llstep table` on an automaton.

use std::io;

use anyhow::Result;

use super::Verdict;
use super::arguments::AutomatonArguments;
use super::console::Console;
use super::job::Job;
use crate::export::{Format, Output, dot};
use crate::language::Model;
use crate::limits;
use crate::notation::{Directives, automaton_of_grammar};
use crate::project::Problem;
use crate::source::Source;
use crate::text::{Block, SymbolFormatter, count};
use crate::views::automaton::Transitions;
use crate::views::{dfa, json};

pub fn run(console: Console, arguments: AutomatonArguments) -> Result<Verdict> {
    let job = Job::on_grammar(console, arguments.grammar, &Format::ALL)?;
    let language = job.grammar("`llstep automaton`")?;
    if arguments.scanner_dfa {
        return scanner(&job);
    }
    let text = automaton_of_grammar(&language.grammar);
    if job.format == Format::Text {
        job.write(|output| output.out.write_all(text.as_bytes()))?;
        return Ok(Verdict::Fine);
    }
    let model = Model::load(Source::new("automaton", text), &Directives::default()).map_err(Problem::from)?;
    if let Model::Automaton { automaton, alphabet } = &model {
        let moves = Transitions { formatter: SymbolFormatter::new(alphabet, console.glyphs), automaton };
        job.write(|output| write(output, job.format, moves))?;
    }
    Ok(Verdict::Fine)
}

pub fn write(output: &mut Output, format: Format, moves: Transitions) -> io::Result<()> {
    match format {
        Format::Json => json::write_line(output.out, &moves.json()),
        Format::Dot => dot::diagram(output.out, &moves.diagram()),
        _ => output.document(format, &[Block::Table(moves.table())]),
    }
}

pub fn too_large_a_dfa() -> Problem {
    let message =
        format!("the scanner's DFA has more than the limit of {}", count(limits::DFA_STATES, "state"));
    Problem::new(message, "write `+` or `*` in place of counts such as {20}")
}

fn scanner(job: &Job) -> Result<Verdict> {
    let (formatter, dfas) = (job.formatter(), job.language.lexicon.dfas().ok_or_else(too_large_a_dfa)?);
    job.write(|output| match job.format {
        Format::Json => json::write_line(output.out, &dfa::json(formatter, &dfas)),
        Format::Dot => dot::diagram(output.out, &dfa::diagram(formatter, &dfas)),
        format => output.document(format, &dfa::tables(formatter, &dfas)),
    })?;
    Ok(Verdict::Fine)
}
