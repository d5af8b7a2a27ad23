//! `llstep check`

use anyhow::Result;

use super::Status;
use super::arguments::{CheckArguments, GrammarArguments};
use super::console::Console;
use super::job::Job;
use crate::advice;
use crate::analysis::lr::Method;
use crate::engine::{Engine, ErrorPlaces, SettingsError};
use crate::explain::check::Check;
use crate::explain::routines::ErrorList;
use crate::export::Format;
use crate::language::Effort;
use crate::project::{Place, Problem};
use crate::views::{json, reading, schema};

pub fn run(console: Console, arguments: CheckArguments) -> Result<Status> {
    if arguments.list_errors {
        return list_errors(console, arguments.grammar);
    }
    let mut job = open_for_report(console, arguments.grammar, &[Format::Text, Format::Json])?;
    if job.project.fix {
        job.warn();
    }
    let parser = job.parser()?;
    let effort = if arguments.classes { Effort::Thorough } else { Effort::Quick };
    let check = console.while_waiting("Checking the grammar", || Check::of(&parser, console.glyphs, effort));
    job.write(|output| {
        if job.format == Format::Json {
            return json::write_line(output.out, &check.json());
        }
        // Notes come first, because only the end of a long output stays on the screen.
        let (notes, problems): (Vec<_>, Vec<_>) =
            check.findings.iter().partition(|finding| finding.is_only_a_note());
        for finding in notes.into_iter().chain(problems) {
            output.paragraph(finding.lines(&job.language, console.width()))?;
        }
        output.lines(check.summary())
    })?;
    let status = Status::success_if(check.is_ok());
    job.suggest_lalr();
    // The process ends here, and freeing a large grammar would only delay that. The page goes on running.
    #[cfg(feature = "terminal")]
    std::mem::forget(job);
    Ok(status)
}

fn list_errors(console: Console, arguments: GrammarArguments) -> Result<Status> {
    let mut job = Job::on_grammar(console, arguments, Format::FOR_TABLES)?;
    job.grammar("--list-errors")?;
    if job.engine() == Engine::Ll1 {
        job.refuse_left_recursion()?;
    }
    let places = ErrorPlaces::of(&job.parser()?, Effort::Thorough);
    let places = places.ok_or_else(|| job.problem(SettingsError::TooManyStates(Method::Lr0)))?;
    let list = ErrorList::of(job.formatter(), places);
    job.write_document(|| list.json(), || list.document())
}

/// With `--format json`, the errors of a grammar that cannot be read are the output, with the corrections that would help.
pub(super) fn open_for_report(
    console: Console,
    arguments: GrammarArguments,
    formats: &[Format],
) -> Result<Job> {
    let (place, options) = (Place::of_argument(&arguments.grammar, console.files)?, arguments.options);
    let opened = Job::open(console, place, None, options.clone(), formats);
    if let (Err(Problem::InText(text)), Format::Json) = (&opened, options.format()) {
        let diagnostics =
            text.problems.iter().map(|problem| json::diagnostic(problem, &text.source)).collect();
        let offers = advice::for_refused(text, &options.directives()?);
        let doubts = offers.iter().map(|(doubt, flags)| reading::doubt_json(doubt, flags, &text.source));
        let report = schema::Check {
            determinism: None,
            ok: false,
            ambiguity: None,
            conflicts: Vec::new(),
            diagnostics,
            classes: None,
            regularity: None,
            doubts: Some(doubts.collect()),
        };
        console.write(options.output.as_deref(), |output| json::write_line(output.out, &report))?;
    }
    Ok(opened?)
}
