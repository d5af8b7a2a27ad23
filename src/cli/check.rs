//! `llstep check`

use anyhow::Result;

use super::Verdict;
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
use crate::text::Line;
use crate::views::{json, reading, schema};

pub fn run(console: Console, arguments: CheckArguments) -> Result<Verdict> {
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
        // Notes come first, as the eye falls on what is last when the output has scrolled by.
        let (notes, grave): (Vec<_>, Vec<_>) =
            check.findings.iter().partition(|finding| finding.is_only_a_note());
        for finding in notes.into_iter().chain(grave) {
            output.lines(finding.lines(&job.language, console.width()))?;
            output.line(&Line::default())?;
        }
        output.lines(check.summary())
    })?;
    let verdict = Verdict::fine_if(check.is_ok());
    // The process ends here, and freeing a large grammar piece by piece would only delay that.
    job.point_to_bisons_parser();
    std::mem::forget(job);
    Ok(verdict)
}

fn list_errors(console: Console, arguments: GrammarArguments) -> Result<Verdict> {
    let mut job = Job::on_grammar(console, arguments, Format::FOR_TABLES)?;
    job.grammar("--list-errors")?;
    if job.engine() == Engine::Ll1 {
        job.refuse_left_recursion()?;
    }
    let places = ErrorPlaces::of(&job.parser()?, Effort::Thorough);
    let places = places.ok_or_else(|| job.problem(SettingsError::TooManyStates(Method::Lr0)))?;
    let list = ErrorList::of(job.formatter(), places);
    job.write(|output| match job.format {
        Format::Json => json::write_line(output.out, &list.json()),
        format => output.document(format, &list.document()),
    })?;
    Ok(Verdict::Fine)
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
        let report = schema::Check {
            determinism: None,
            ok: false,
            ambiguity: None,
            conflicts: Vec::new(),
            diagnostics,
            classes: None,
            regularity: None,
            doubts: Some(
                offers.iter().map(|(doubt, flags)| reading::doubt_json(doubt, flags, &text.source)).collect(),
            ),
        };
        console.write(options.output.as_deref(), |output| json::write_line(output.out, &report))?;
    }

    Ok(opened?)
}
