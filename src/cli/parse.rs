//! `llstep parse`

use std::io;

use anyhow::Result;

use super::Verdict;
use super::arguments::ParseArguments;
use super::console::Console;
use super::job::{Job, Parsing};
use crate::engine::outline::{Outline, Shape};
use crate::engine::{Outcome, Run};
use crate::explain::errors::{Incident, Incidents};
use crate::explain::{errors, remedies};
use crate::export::{Format, Output, dot, latex, trace};
use crate::progress::Unwatched;
use crate::project::Problem;
use crate::text::{Line, count, snippet};
use crate::views::{derivation, json, tree};

const MOST_ERRORS: usize = 20;

pub fn run(console: Console, arguments: ParseArguments) -> Result<Verdict> {
    let formats: &[Format] = if arguments.derivation {
        &[Format::Text, Format::Json]
    } else {
        &[Format::Text, Format::Json, Format::Latex, Format::Dot]
    };
    let mut job = Job::on_input(console, &arguments.parsing, formats)?;
    let parsing = job.prepare_to_parse(&arguments.parsing.run)?;
    let wants_tree = arguments.tree || arguments.helpers || matches!(job.format, Format::Latex | Format::Dot);
    let record = || -> Result<Run, Problem> {
        Run::record(parsing.parser.clone(), &parsing.input, &mut Unwatched)
            .map_err(|error| job.problem(error))
    };
    let run = (wants_tree || arguments.derivation).then(record).transpose()?;
    let shape = Shape { shows_helpers: arguments.helpers, flattens_lists: job.format == Format::Text };
    let outline = if wants_tree { run.as_ref().map(|run| Outline::of(run, shape)) } else { None };
    let forest = run.as_ref().zip(outline.as_ref()).map(|(run, outline)| outline.at(run, run.len()));
    let derived = if arguments.derivation { run.as_ref() } else { None };
    let most = match arguments.max_errors {
        None if job.format != Format::Json => MOST_ERRORS,
        None | Some(0) => usize::MAX,
        Some(most) => most,
    };
    let words = job.words();
    let outcome = job.write(|output| match (job.format, forest) {
        (Format::Json, _) => {
            let outcome = write_errors_json(output, &job, &parsing, most)?;
            if let Some(forest) = forest {
                write!(output.out, r#","tree":"#)?;
                tree::write_json(output.out, words, forest)?;
            }
            if let Some(run) = derived {
                write!(output.out, r#","derivation":"#)?;
                json::write_array(output.out, derivation::forms(run).map(|form| form.json(words.grammar)))?;
            }
            writeln!(output.out, "}}").map(|()| outcome)
        }
        (Format::Latex | Format::Dot, Some(forest)) => {
            let sketch = tree::sketch(words, forest, None);
            if job.format == Format::Dot {
                dot::tree(output.out, sketch)
            } else {
                latex::tree(output.out, sketch)
            }?;
            console.aside(|output| write_errors(output, &job, &parsing, most))
        }
        _ => {
            let outcome = write_errors(output, &job, &parsing, most)?;
            output.lines(
                forest.into_iter().flat_map(|forest| tree::outline(words, forest).chain([Line::default()])),
            )?;
            output.lines(
                derived.into_iter().flat_map(|run| derivation::lines(words, run).chain([Line::default()])),
            )?;
            output.line(&errors::verdict(words, &outcome)).map(|()| outcome)
        }
    })?;
    job.conclude(&parsing, &outcome)
}

/// Parses, and hands each of the first `most` errors to `write` as soon as its recovery is over.
fn parse(
    job: &Job,
    parsing: &Parsing,
    most: usize,
    write: &mut dyn FnMut(Incident) -> io::Result<()>,
) -> io::Result<Outcome> {
    let mut written = Ok(());
    let mut is_first = true;
    let mut incidents = Incidents::new(&parsing.parser, most, |mut incident| {
        if std::mem::take(&mut is_first) {
            incident.help = job.advice(parsing).map(remedies::help);
        }
        written = write(incident);
        written.is_ok()
    });
    let outcome = parsing.parser.parse(&parsing.input, &mut incidents, &mut Unwatched);
    written.and(outcome.map_err(trace::cancelled))
}

fn write_errors(output: &mut Output, job: &Job, parsing: &Parsing, most: usize) -> io::Result<Outcome> {
    let (input, width) = (&parsing.input, job.console.width());
    let outcome = parse(job, parsing, most, &mut |incident| {
        output.lines(snippet::render(&incident.diagnostic(job.words(), input), &input.source, width))?;
        output.line(&Line::default())
    })?;
    if outcome.reported > most {
        output.line(
            &format!("{} not shown; --max-errors 0 shows all", count(outcome.reported - most, "more error"))
                .into(),
        )?;
    }
    Ok(outcome)
}

/// Leaves the object open, for the tree and the derivation.
fn write_errors_json(output: &mut Output, job: &Job, parsing: &Parsing, most: usize) -> io::Result<Outcome> {
    write!(output.out, r#"{{"errors":["#)?;
    let mut separator = "";
    let outcome = parse(job, parsing, most, &mut |incident| {
        output.out.write_all(std::mem::replace(&mut separator, ",").as_bytes())?;
        json::write(output.out, &incident.json(job.words(), &parsing.input))
    })?;
    let Outcome { stop, reported, suppressed, unchecked, tokens, .. } = outcome;
    write!(
        output.out,
        r#"],"accepted":{},"reported":{reported},"suppressed":{suppressed},"#,
        stop.is_none()
    )?;
    let advised = stop.and_then(|_| job.advice(parsing));
    for (name, advice) in [("advice", advised), ("guessed", job.guessed.as_ref())] {
        if let Some(advice) = advice {
            write!(output.out, r#""{name}":"#)?;
            json::write(output.out, &remedies::json(advice))?;
            write!(output.out, ",")?;
        }
    }
    write!(output.out, r#""unchecked":{unchecked},"tokens":{tokens},"verdict":"#)?;
    json::write(output.out, &errors::verdict(job.words(), &outcome).to_string()).map(|()| outcome)
}
