//! `llstep trace`

use std::path::Path;

use anyhow::{Result, bail};

use super::Status;
use super::arguments::{RunOptions, TraceArguments};
use super::console::Console;
use super::job::{Job, Parsing};
use crate::engine::Run;
use crate::engine::outline::{Outline, Shape};
use crate::explain::errors;
use crate::export::{Excerpt, Format, Output, Steps, trace};
use crate::progress::Unwatched;
use crate::project::Problem;
use crate::views::{calls, json};

pub fn run(console: Console, arguments: TraceArguments) -> Result<Status> {
    let formats = if arguments.calls { &[Format::Text, Format::Json] } else { Format::FOR_TABLES };
    let job = Job::on_input(console, &arguments.parsing, formats)?;
    if arguments.calls {
        calls(job, &arguments.parsing.run)
    } else {
        steps(job, &arguments.parsing.run, arguments.steps.unwrap_or(Steps::ALL), None)
    }
}

/// `record` is a file that gets the trace as well.
pub fn steps(mut job: Job, options: &RunOptions, steps: Steps, record: Option<&Path>) -> Result<Status> {
    let parsing = job.prepare_to_parse(options)?;
    let Parsing { parser, input, injections, .. } = &parsing;
    let part = if steps == Steps::ALL { Vec::new() } else { vec!["--steps".to_owned(), steps.to_string()] };
    let command = job.project.trace_command(parser, injections, &part);
    let excerpt = Excerpt { command: &command, steps };
    let write = |output: &mut Output, format| {
        trace::write(output, format, job.formatter(), (parser, input), excerpt, &mut Unwatched)
    };
    if let Some(path) = record {
        // `--guess` may have adopted a scanner since the path was first checked.
        job.project.check_trace_target(path)?;
        job.console.write(Some(path), |output| {
            output.begin(Format::of_path(path), job.project.bom)?;
            write(output, Format::of_path(path))
        })?;
    }
    let outcome = job.write(|output| write(output, job.format))?;
    job.conclude(&parsing, &outcome)
}

fn calls(mut job: Job, options: &RunOptions) -> Result<Status> {
    job.grammar("--calls")?;
    let parsing = job.prepare_to_parse(options)?;
    let Parsing { parser, input, injections, .. } = &parsing;
    if parser.machine.is_bottom_up() {
        let help = "--calls shows recursive descent, which is --engine ll1";
        bail!(Problem::new("an LR parser does not call procedures", help));
    }
    let run = Run::record(parser.clone(), input, &mut Unwatched).map_err(|error| job.problem(error))?;
    let (outline, formatter) = (Outline::of(&run, Shape::EXACT), job.formatter());
    let mut calls = outline.iter().flat_map(|outline| calls::calls(outline.at(&run, run.len())));
    job.write(|output| {
        if job.format == Format::Json {
            return calls.try_for_each(|(depth, call)| {
                json::write_line(output.out, &calls::call_json(&run, depth, &call))
            });
        }
        let command = job.project.trace_command(&run.parser, injections, &["--calls".to_owned()]);
        writeln!(output.out, "# {command}")?;
        output.lines(calls.map(|(depth, call)| calls::call_line(formatter, &run, depth, &call)))?;
        output.line(&errors::verdict(formatter, &run.outcome))
    })?;
    job.conclude(&parsing, &run.outcome)
}
