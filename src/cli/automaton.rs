//! `llstep automaton`, and `llstep table` on an automaton.

use anyhow::Result;
use regex_syntax::hir::{Hir, HirKind};

use super::Status;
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
use crate::scanner::Lexicon;
use crate::source::Source;
use crate::text::{Block, Line, SymbolFormatter, count};
use crate::views::automaton::Transitions;
use crate::views::dfa;
use crate::views::diagram::Diagram;

pub fn run(console: Console, arguments: AutomatonArguments) -> Result<Status> {
    let engine = arguments.grammar.options.engine;
    if matches!(engine, Some(Engine::Lr(_))) && !arguments.scanner_dfa && !arguments.dfa {
        let table = TableArguments { recovery: None, items: true, merges: false, grammar: arguments.grammar };
        return super::table::run(console, table);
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
        return job.write_text(&text);
    }
    let model = Model::load(Source::new("automaton", text), &Directives::default()).map_err(Problem::from)?;
    write_model(&job, &model)
}

/// Writes the table or the diagram of a finite or pushdown automaton.
pub fn write_model(job: &Job, model: &Model) -> Result<Status> {
    let Model::Automaton { automaton, alphabet } = model else { return Ok(Status::Success) };
    let moves = Transitions { formatter: SymbolFormatter::new(alphabet, job.console.glyphs), automaton };
    match job.format {
        Format::Svg | Format::Dot => draw(job, &moves.diagram()),
        _ => job.write_document(|| moves.json(), || vec![Block::Table(moves.table())]),
    }
}

fn draw(job: &Job, diagram: &Diagram) -> Result<Status> {
    match job.format {
        Format::Svg => job.write_picture(svg::states::diagram(diagram, None)),
        _ => job.write(|output| dot::diagram(output.out, diagram)).map(|()| Status::Success),
    }
}

/// Returns the DFA as a text that llstep can read.
fn minimal_dfa(job: &Job) -> Result<String, Problem> {
    let language = project::as_grammar(&job.working)?;
    if let Err(found) = regular::form_of(&language.grammar) {
        let reason = match job.working.language() {
            Some(_) => {
                format!("the grammar is not regular by its form: {}", self_embedding(job.formatter(), &found))
            }
            None => "this automaton needs its stack".to_owned(),
        };
        let help = "a DFA cannot count nested phrases; if the language is regular anyway, write it with EBNF repetition";
        return Err(Problem::new(reason, help));
    }
    let dfa = regular::minimal_dfa(&language.grammar, &mut Budget::new(limits::DFA_STEPS)).map_err(|_| {
        let message = format!("the DFA takes more than the limit of {}", count(limits::DFA_STEPS, "step"));
        Problem::new(message, "try a part of the grammar, with --start")
    })?;
    let states = count(dfa.states.len(), "state");
    let heading = format!("# The minimal DFA has {states}. Where a transition is missing, it rejects.\n");
    Ok(heading + &write_automaton(&language.grammar, &dfa))
}

/// Names the likely cause. A keyword needs about one state for each character, and a count such as `{20}` may need many more.
pub fn dfa_too_large(lexicon: &Lexicon) -> Problem {
    let (mut keywords, mut characters, mut counted) = (0, 0, Vec::new());
    for rule in lexicon.rules() {
        match largest_count(&rule.hir) {
            Some(largest) => counted.push((largest, &rule.text)),
            None => {
                (keywords, characters) =
                    (keywords + 1, characters + rule.hir.properties().minimum_len().unwrap_or(0))
            }
        }
    }
    let help = match counted.into_iter().max() {
        _ if characters >= limits::DFA_STATES / 2 => format!(
            "its {} need up to one state for each of their characters; remove some of them",
            count(keywords, "keyword")
        ),
        Some((largest @ 2.., pattern)) => {
            format!(
                "write `+` or `*` in place of the count {largest} in /{}/",
                Line::from(pattern.as_str()).cut(60)
            )
        }
        _ => {
            "patterns that match the same beginnings multiply their states; simplify the longest ones".into()
        }
    };
    let limit = count(limits::DFA_STATES, "state");
    Problem::new(format!("the scanner's DFA has more than the limit of {limit}"), help)
}

/// The largest bound of a repetition in a pattern, or `None` if nothing in it is repeated or optional.
fn largest_count(pattern: &Hir) -> Option<u32> {
    let (mut pending, mut largest) = (vec![pattern], None);
    while let Some(part) = pending.pop() {
        if let HirKind::Repetition(repetition) = part.kind() {
            largest = largest.max(Some(repetition.max.unwrap_or(repetition.min)));
        }
        pending.extend(part.kind().subs());
    }
    largest
}

fn scanner(job: &Job) -> Result<Status> {
    let (formatter, lexicon) = (job.formatter(), &job.language.lexicon);
    let dfas = lexicon.dfas().ok_or_else(|| dfa_too_large(lexicon))?;
    match job.format {
        Format::Svg | Format::Dot => draw(job, &dfa::diagram(formatter, &dfas)),
        _ => job.write_document(|| dfa::json(formatter, &dfas), || dfa::tables(formatter, &dfas)),
    }
}
