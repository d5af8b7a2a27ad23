//! `llstep parse`

use std::io;

use anyhow::{Result, bail};
use serde::Serialize;

use super::Status;
use super::arguments::ParseArguments;
use super::console::Console;
use super::job::{Job, Parsing, has_actions, refuse_missing_tree};
use crate::analysis::earley::TreeCount;
use crate::engine::outline::{Forest, Outline, Shape};
use crate::engine::{Diagnosis, Engine, Outcome, Parser, Run, Settings};
use crate::explain::errors::{ErrorReport, ErrorReporter};
use crate::explain::{diagnosis, errors, remedies, trees};
use crate::export::{Format, Output, blocks, dot, latex, svg};
use crate::progress::Unwatched;
use crate::project::Problem;
use crate::text::{SymbolFormatter, count, say, snippet};
use crate::views::derivation::Order;
use crate::views::{derivation, json, tree, values};

const MAX_ERRORS: usize = 20;

pub fn run(console: Console, arguments: ParseArguments) -> Result<Status> {
    let formats: &[Format] = match (arguments.derivation, arguments.beside) {
        (Some(_), _) => Format::FOR_TEXTS,
        (_, Some(_)) => &[Format::Text, Format::Json, Format::Markdown, Format::Latex, Format::Svg],
        _ => Format::FOR_TREES,
    };
    if arguments.phrases {
        return super::phrases::run(console, &arguments.parsing);
    }
    let mut job = Job::on_input(console, &arguments.parsing, formats)?;
    if arguments.beside.is_some() {
        job.need_engine(Engine::Earley, "--beside")?;
    }
    let parsing = job.prepare_to_parse(&arguments.parsing.run)?;
    let is_picture = !matches!(job.format, Format::Text | Format::Json) && arguments.derivation.is_none();
    let wants_tree = arguments.tree || arguments.helpers || arguments.step.is_some() || is_picture;
    if wants_tree || arguments.derivation.is_some() {
        job.grammar("a tree or a derivation")?;
    }
    let wants_tree = if arguments.beside.is_some() { job.format != Format::Text } else { wants_tree };
    let record =
        |parser| Run::record(parser, &parsing.input, &mut Unwatched).map_err(|error| job.problem(error));
    let record_other = |tree| -> Result<Run, Problem> {
        let parser =
            Parser { settings: Settings { tree, ..parsing.parser.settings }, ..parsing.parser.clone() };
        refuse_missing_tree(&parser, &parsing.input)?;
        record(parser)
    };
    let is_kept = wants_tree || arguments.derivation.is_some() || arguments.beside.is_some();
    let run = (is_kept || has_actions(&job.working)).then(|| record(parsing.parser.clone())).transpose()?;
    if let Some((step, run)) = arguments.step.zip(run.as_ref()).filter(|(step, run)| *step > run.len()) {
        let help = format!("the run ends with step {}", run.len());
        bail!(Problem::new(format!("there is no step {step}"), help));
    }
    // The picture of an ambiguous input has two trees, unless one is asked for.
    let is_ambiguous =
        run.as_ref().and_then(|run| run.outcome.trees).is_some_and(|trees| trees.pickable() > 1);
    let may_add_tree =
        job.format == Format::Svg && arguments.parsing.run.pick.is_none() && arguments.step.is_none();
    let beside = arguments.beside.or((may_add_tree && is_ambiguous).then_some(2));
    let other = beside.map(record_other).transpose()?.filter(|other| other.outcome.stop.is_none());
    let shape = Shape {
        shows_helpers: arguments.helpers,
        flattens_lists: matches!(job.format, Format::Text | Format::Markdown),
    };
    let outline = if wants_tree { run.as_ref().and_then(|run| Outline::of(run, shape)) } else { None };
    let step = |run: &Run| arguments.step.unwrap_or(run.len());
    let forest = run.as_ref().zip(outline.as_ref()).map(|(run, outline)| outline.at(run, step(run)));
    let other_outline = other.as_ref().filter(|_| wants_tree).and_then(|other| Outline::of(other, shape));
    let other_forest =
        other.as_ref().zip(other_outline.as_ref()).map(|(run, outline)| outline.at(run, run.len()));
    let order = arguments.derivation.map(|order| order.unwrap_or(Order::of(&parsing.parser.machine)));
    let derived = run.as_ref().zip(order);
    let max_errors = match arguments.max_errors {
        None if job.format != Format::Json => MAX_ERRORS,
        None | Some(0) => usize::MAX,
        Some(max_errors) => max_errors,
    };
    let formatter = job.formatter();
    let picture = match (&run, &other, forest) {
        _ if job.format != Format::Svg => None,
        (Some(run), Some(other), _) => {
            Some(svg::tree::side_by_side(formatter.with_brackets(), [run, other], shape))
        }
        _ => forest.map(|forest| svg::tree::one(formatter.with_brackets(), forest)),
    };
    let picture = picture.transpose().map_err(Problem::from)?.unwrap_or_default();
    let errors = Errors { job: &job, parsing: &parsing, run: run.as_ref(), max_errors };
    let write_errors = |output: &mut Output| errors.write(output);
    let outcome = job.write(|output| match (job.format, forest) {
        (Format::Svg, _) => {
            output.out.write_all(picture.as_bytes())?;
            console.to_stderr(write_errors)
        }
        (Format::Json, _) => {
            let outcome = errors.write_json(output)?;
            for (name, forest) in [("tree", forest), ("beside", other_forest)] {
                if let Some(forest) = forest {
                    write!(output.out, r#","{name}":"#)?;
                    tree::write_json(output.out, formatter, forest)?;
                }
            }
            if let Some((run, order)) = derived {
                write!(output.out, r#","derivation":"#)?;
                let forms = derivation::forms(run, order).map(|form| form.json(formatter.grammar));
                json::write_array(output.out, forms)?;
            }
            writeln!(output.out, "}}").map(|()| outcome)
        }
        (Format::Dot, Some(forest)) => {
            dot::tree(output.out, tree::sketch(formatter, forest, None))?;
            console.to_stderr(write_errors)
        }
        (format @ (Format::Latex | Format::Markdown), _) => {
            let trees = Vec::from_iter(forest.into_iter().chain(other_forest));
            write_document(output, format, formatter, &trees, derived)?;
            console.to_stderr(write_errors)
        }
        _ => {
            let outcome = write_errors(output)?;
            if let Some(forest) = forest {
                output.paragraph(tree::outline(formatter, forest))?;
            }
            if let (Some(run), Some(other)) = (&run, &other) {
                output.paragraph(trees::side_by_side(formatter, [run, other], shape, console.width()))?;
            }
            if let Some((run, order)) = derived {
                output.paragraph(derivation::lines(formatter, run, order))?;
            }
            output.line(&errors::verdict(formatter, &outcome)).map(|()| outcome)
        }
    })?;
    let has_chosen_tree = arguments.beside.or(arguments.parsing.run.pick).is_some();
    if !has_chosen_tree
        && job.format == Format::Text
        && outcome.trees.is_some_and(|trees| trees.pickable() > 1)
    {
        console.note("--pick 2 takes another tree, and --beside 2 draws it beside the first");
    }
    job.conclude(&parsing, &outcome)
}

/// Writes the trees, and then the derivation.
fn write_document(
    output: &mut Output,
    format: Format,
    formatter: SymbolFormatter,
    trees: &[Forest],
    derived: Option<(&Run, Order)>,
) -> io::Result<()> {
    match (format, trees) {
        (Format::Latex, []) => latex::preamble(output.out, latex::TEXT_PACKAGES)?,
        (Format::Latex, _) => {
            latex::tree(output.out, trees.iter().flat_map(|&forest| tree::sketch(formatter, forest, None)))?
        }
        _ => trees.iter().try_for_each(|&forest| {
            blocks::code(output.out, format, &mut tree::outline(formatter, forest))
        })?,
    }
    let Some((run, order)) = derived else { return Ok(()) };
    let (first, mut rows) = derivation::equations(formatter, run, order);
    blocks::equations(output.out, format, &first, &mut rows)
}

struct Errors<'a> {
    job: &'a Job,
    parsing: &'a Parsing,
    /// The same parse, if it was recorded. Only that can have semantic errors.
    run: Option<&'a Run>,
    max_errors: usize,
}

impl Errors<'_> {
    /// Hands each syntax error to `write` as soon as its recovery is over. A recorded run is parsed again only if it has some.
    fn parse(&self, write: &mut dyn FnMut(ErrorReport) -> io::Result<()>) -> io::Result<Outcome> {
        let Self { job, parsing, run, max_errors } = *self;
        if let Some(run) = run.filter(|run| run.errors.is_empty()) {
            return Ok(run.outcome);
        }
        let mut written = Ok(());
        let mut is_first = true;
        let mut reporter = ErrorReporter::new(&parsing.parser, max_errors, |mut report| {
            if std::mem::take(&mut is_first) {
                report.help = job.advice(parsing).map(remedies::help);
            }
            written = write(report);
            written.is_ok()
        });
        let outcome = parsing.parser.parse(&parsing.input, &mut reporter, &mut Unwatched);
        written.and(outcome.map_err(io::Error::from))
    }

    fn write(&self, output: &mut Output) -> io::Result<Outcome> {
        let Self { job, parsing, run, max_errors } = *self;
        let (input, width) = (&parsing.input, job.console.width());
        let outcome = self.parse(&mut |report| {
            let diagnostic = report.diagnostic(job.formatter().with_brackets(), input);
            output.paragraph(snippet::render(&diagnostic, &input.source, width))
        })?;
        for error in run.into_iter().flat_map(|run| run.evaluation.errors(run.len())).take(max_errors) {
            let diagnostic = values::diagnostic(job.formatter(), error);
            output.paragraph(snippet::render(&diagnostic, &input.source, width))?;
        }
        let hidden = (outcome.reported + outcome.semantic_errors).saturating_sub(max_errors);
        if hidden > 0 {
            output.line(&say![count(hidden, "more error"), " not shown; --max-errors 0 shows all"])?;
        }
        Ok(outcome)
    }

    /// Leaves the object open, for the tree and the derivation.
    fn write_json(&self, output: &mut Output) -> io::Result<Outcome> {
        let Self { job, parsing, run, max_errors } = *self;
        write!(output.out, r#"{{"errors":["#)?;
        let mut separator = "";
        let outcome = self.parse(&mut |report| {
            output.out.write_all(std::mem::replace(&mut separator, ",").as_bytes())?;
            json::write(output.out, &report.json(job.formatter(), &parsing.input))
        })?;
        if let Some(run) = run {
            for error in run.evaluation.errors(run.len()).take(max_errors) {
                output.out.write_all(std::mem::replace(&mut separator, ",").as_bytes())?;
                json::write(output.out, &values::error_json(job.formatter(), run, error))?;
            }
        }
        let Outcome { stop, reported, suppressed, unchecked, tokens, .. } = outcome;
        write!(output.out, "],")?;
        write_field(output, "accepted", &stop.is_none())?;
        write_field(output, "reported", &(reported + outcome.semantic_errors))?;
        write_field(output, "suppressed", &suppressed)?;
        let diagnosis = outcome.first_error.and_then(|_| parsing.diagnosis());
        let in_language = match (stop, diagnosis) {
            (_, Some(diagnosis)) => diagnosis.is_in_language(),
            (Some(stop), _) if stop.is_failure() => None,
            _ => Some(stop.is_none() || outcome.semantic_errors > 0),
        };
        write_field(output, "in_language", &in_language)?;
        if let Some(turn) = diagnosis.and_then(Diagnosis::wrong_step) {
            write_field(output, "wrong_turn", &diagnosis::json(job.formatter(), &parsing.input, &turn))?;
        }
        if parsing.parser.settings.engine == Engine::Earley {
            let trees = match outcome.trees {
                Some(TreeCount::Exactly(number)) => Some(number),
                Some(TreeCount::TooMany | TreeCount::Infinite(_)) => None,
                None => in_language.and(Some(0)),
            };
            write_field(output, "trees", &trees)?;
        }
        let advised = stop.filter(|_| outcome.semantic_errors == 0).and_then(|_| job.advice(parsing));
        for (name, advice) in [("advice", advised), ("guessed", job.guessed.as_ref())] {
            if let Some(advice) = advice {
                write_field(output, name, &remedies::json(advice))?;
            }
        }
        write!(output.out, r#""unchecked":{unchecked},"tokens":{tokens},"verdict":"#)?;
        json::write(output.out, &errors::verdict(job.formatter(), &outcome).to_string()).map(|()| outcome)
    }
}

fn write_field(output: &mut Output, name: &str, value: &impl Serialize) -> io::Result<()> {
    write!(output.out, r#""{name}":"#)?;
    json::write(output.out, value)?;
    write!(output.out, ",")
}
