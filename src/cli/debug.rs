//! `llstep GRAMMAR [INPUT]` and `llstep demo`

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use anyhow::Result;
use clap::CommandFactory;

use super::arguments::{Cli, DebugArguments, DebuggerOptions, DemoArguments, Options};
use super::console::Console;
use super::job::Job;
use super::{Status, assignment, help, job, trace};
use crate::export::{Format, Steps};
use crate::project::demos::DEMOS;
use crate::project::{Place, Problem};
use crate::terminal::{self, Opening};
use crate::text::Table;
use crate::views::json;
use crate::views::schema;

pub fn run(console: Console, arguments: DebugArguments) -> Result<Status> {
    let input = arguments.input.place(console.files)?;
    match &arguments.grammar {
        Some(grammar) => {
            refuse_misplaced_command(grammar)?;
            debug(console, Place::of_argument(grammar, console.files)?, input, arguments.debugger)
        }
        None if arguments.debugger.assignment.solution.is_some() => {
            debug(console, Place::Text(String::new()), input, arguments.debugger)
        }
        None if is_interactive(&arguments.debugger.options) => {
            open_terminal(console, Opening::Start, input, &arguments.debugger)
        }
        None => {
            let _ = write!(io::stderr(), "{}", help::arrange(Cli::command()).render_help());
            Err(Problem::new("no grammar was given", "name one; the start screen needs a terminal").into())
        }
    }
}

pub fn demo(console: Console, arguments: DemoArguments) -> Result<Status> {
    let input = arguments.text.map(Place::Text);
    match &arguments.name {
        Some(name) => {
            let place = Place::demo(name)?;
            debug(console, place.clone(), input.or(Some(place)), arguments.debugger)
        }
        None if is_interactive(&arguments.debugger.options) => {
            open_terminal(console, Opening::Demos, input, &arguments.debugger)
        }
        None => list_demos(console, &arguments.debugger.options),
    }
}

fn is_interactive(options: &Options) -> bool {
    io::stdout().is_terminal() && options.format.is_none() && options.output.is_none()
}

fn list_demos(console: Console, options: &Options) -> Result<Status> {
    options.refuse_other_formats(&[Format::Text, Format::Json])?;
    console.write(options.output.as_deref(), |output| {
        if options.format() == Format::Json {
            let demos =
                DEMOS.iter().map(|demo| schema::Demo { name: demo.name, shows: demo.lesson }).collect();
            return json::write_line(output.out, &schema::Demos { demos });
        }
        let mut table = Table::with_headings(["demo", "shows"]);
        table.rows.extend(DEMOS.iter().map(|demo| vec![demo.name.into(), demo.lesson.into()]));
        output.lines(table.lines())
    })?;
    Ok(Status::Success)
}

/// A misspelt command, or one after a flag, would otherwise be reported as a missing grammar.
fn refuse_misplaced_command(grammar: &Path) -> Result<(), Problem> {
    if grammar.exists() {
        return Ok(());
    }
    let (word, cli) = (grammar.to_string_lossy(), Cli::command());
    let meant = cli
        .get_subcommands()
        .map(clap::Command::get_name)
        .find(|name| strsim::osa_distance(name, &word) <= 1);
    let help = |name| format!("did you mean `llstep {name}`? A command comes before all flags");
    meant.map_or(Ok(()), |name| Err(Problem::new(format!("the grammar `{word}` does not exist"), help(name))))
}

fn debug(console: Console, grammar: Place, input: Option<Place>, all: DebuggerOptions) -> Result<Status> {
    let job = assignment::open(console, grammar, input, &all)?;
    all.record.iter().try_for_each(|path| job.project.check_trace_target(path))?;
    if !is_interactive(&job.options) {
        if let Some(status) = assignment::without_terminal(&job)? {
            return Ok(status);
        }
        job.project.input.as_ref().ok_or_else(job::no_input)?;
        job.warn();
        return trace::steps(job, &all.run, Steps::ALL, all.record.as_deref());
    }
    let launch = job.launch(&all.run, fastrand::u64(..))?;
    open_terminal(console, Opening::Debugger(Box::new(launch)), None, &all)
}

/// `input` is for a grammar that is yet to be chosen.
fn open_terminal(
    console: Console,
    opening: Opening,
    input: Option<Place>,
    all: &DebuggerOptions,
) -> Result<Status> {
    let mut blank = all.options.project(console.files, Place::Text(String::new()), input)?;
    blank.assignment = all.assignment.assignment(console.files)?;
    all.record.iter().try_for_each(|path| blank.check_trace_target(path))?;
    let opener =
        |project| Job::of_project(console, project, all.options.clone())?.launch(&all.run, fastrand::u64(..));
    terminal::debug(opening, blank, &opener, console.theme(), all.record.as_deref())?;
    Ok(Status::Success)
}
