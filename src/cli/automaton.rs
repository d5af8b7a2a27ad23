//! `llstep automaton`, and `llstep table` on an automaton.

use anyhow::Result;

use super::Verdict;
use super::arguments::{AutomatonArguments, TableArguments};
use super::console::Console;
use super::job::Job;
use crate::analysis::budget::Budget;
use crate::analysis::regular;
use crate::engine::Engine;
use crate::explain::regular::self_embedding;
use crate::export::{Format, dot, svg};
use crate::language::Model;
use crate::limits;
use crate::notation::{Directives, automaton_of_grammar, write_automaton};
use crate::project::{self, Problem};
use crate::source::Source;
use crate::text::{Block, SymbolFormatter, count, say};
use crate::views::automaton::Transitions;
use crate::views::{dfa, json};

pub fn run(console: Console, arguments: AutomatonArguments) -> Result<Verdict> {
    let engine = arguments.grammar.options.engine;
    if matches!(engine, Some(Engine::Lr(_))) && !arguments.scanner_dfa && !arguments.dfa {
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
    let text = match job.working.language() {
        _ if arguments.dfa => minimal_dfa(&job)?,
        Some(language) => automaton_of_grammar(&language.grammar),
        None => return write_model(&job, &job.working),
    };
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

/// As a text that llstep reads.
fn minimal_dfa(job: &Job) -> Result<String, Problem> {
    let language = project::as_grammar(&job.working)?;
    if let Err(found) = regular::form_of(&language.grammar) {
        let reason = match job.working.language() {
            Some(_) => {
                say!["the grammar is not regular by its form: ", self_embedding(job.formatter(), &found)]
                    .into()
            }
            None => "this automaton needs its stack".to_owned(),
        };
        return Err(Problem::new(
            reason,
            "a DFA cannot count nested phrases; if the language is regular all the same, write it with EBNF repetition",
        ));
    }
    let dfa = regular::minimal_dfa(&language.grammar, &mut Budget::new(limits::DFA_STEPS));
    let dfa = dfa.map_err(|_| {
        Problem::new(
            format!("the DFA takes more than the limit of {}", count(limits::DFA_STEPS, "step")),
            "try a part of the grammar, with --start",
        )
    })?;
    let heading = format!(
        "# The minimal DFA has {}. Where a transition is missing, it rejects.\n",
        count(dfa.states.len(), "state")
    );
    Ok(heading + &write_automaton(&language.grammar, &dfa))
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
