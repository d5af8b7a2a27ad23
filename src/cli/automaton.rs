//! `llstep automaton`, and `llstep table` on an automaton.

use anyhow::Result;

use super::Verdict;
use super::arguments::{AutomatonArguments, TableArguments};
use super::console::Console;
use super::job::Job;
use crate::engine::Engine;
use crate::export::{Format, dot, svg};
use crate::language::Model;
use crate::limits;
use crate::notation::{Directives, automaton_of_grammar};
use crate::project::Problem;
use crate::source::Source;
use crate::text::{Block, SymbolFormatter, count};
use crate::views::automaton::Transitions;
use crate::views::{dfa, json};

pub fn run(console: Console, arguments: AutomatonArguments) -> Result<Verdict> {
    let engine = arguments.grammar.options.engine;
    if matches!(engine, Some(Engine::Lr(_))) && !arguments.scanner_dfa {
        let grammar = arguments.grammar;
        return super::table::run(
            console,
            TableArguments { recovery: None, items: true, merges: false, grammar },
        );
    }
    let job = Job::on_grammar(console, arguments.grammar, Format::FOR_AUTOMATA)?;
    if arguments.scanner_dfa {
        job.grammar("--scanner-dfa")?;
        return scanner(&job);
    }
    let Some(language) = job.working.language() else { return write_model(&job, &job.working) };
    let text = automaton_of_grammar(&language.grammar);
    if job.format == Format::Text {
        job.write(|output| output.out.write_all(text.as_bytes()))?;
        return Ok(Verdict::Fine);
    }
    write_model(
        &job,
        &Model::load(Source::new("automaton", text), &Directives::default()).map_err(Problem::from)?,
    )
}

/// Writes the table or the diagram of a finite or pushdown automaton.
pub fn write_model(job: &Job, model: &Model) -> Result<Verdict> {
    let Model::Automaton { automaton, alphabet } = model else { return Ok(Verdict::Fine) };
    let moves = Transitions { formatter: SymbolFormatter::new(alphabet, job.console.glyphs), automaton };
    if job.format == Format::Svg {
        return job.write_picture(svg::states::diagram(&moves.diagram(), None));
    }
    job.write(|output| match job.format {
        Format::Json => json::write_line(output.out, &moves.json()),
        Format::Dot => dot::diagram(output.out, &moves.diagram()),
        format => output.document(format, &[Block::Table(moves.table())]),
    })?;
    Ok(Verdict::Fine)
}

pub fn too_large_a_dfa() -> Problem {
    let message =
        format!("the scanner's DFA has more than the limit of {}", count(limits::DFA_STATES, "state"));
    Problem::new(message, "write `+` or `*` in place of counts such as {20}")
}

fn scanner(job: &Job) -> Result<Verdict> {
    let (formatter, dfas) = (job.formatter(), job.language.lexicon.dfas().ok_or_else(too_large_a_dfa)?);
    if job.format == Format::Svg {
        return job.write_picture(svg::states::diagram(&dfa::diagram(formatter, &dfas), None));
    }
    job.write(|output| match job.format {
        Format::Json => json::write_line(output.out, &dfa::json(formatter, &dfas)),
        Format::Dot => dot::diagram(output.out, &dfa::diagram(formatter, &dfas)),
        format => output.document(format, &dfa::tables(formatter, &dfas)),
    })?;
    Ok(Verdict::Fine)
}
