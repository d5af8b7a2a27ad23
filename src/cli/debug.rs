//! `llstep GRAMMAR [INPUT]` and `llstep demo`

use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::Result;
use clap::CommandFactory;

use super::arguments::{Cli, DebugArguments, DebuggerOptions, DemoArguments, Options};
use super::console::Console;
use super::job::{Job, Parsing};
use super::{Verdict, job, trace};
use crate::analysis::lr::Method;
use crate::disk::Disk;
use crate::engine::Engine;
use crate::export::Format;
use crate::project::demos::DEMOS;
use crate::project::{Place, Problem};
use crate::screen::{Launch, Theme};
use crate::terminal;
use crate::text::Table;
use crate::views::json;
use crate::views::schema;

pub fn run(console: Console, arguments: DebugArguments) -> Result<Verdict> {
    let grammar = arguments.grammar.unwrap_or_default();
    refuse_misplaced_command(&grammar)?;
    debug(console, Place::of_argument(&grammar, &Disk)?, arguments.input.place()?, arguments.debugger)
}

pub fn demo(console: Console, arguments: DemoArguments) -> Result<Verdict> {
    let place = match &arguments.name {
        Some(name) => Place::demo(name)?,
        None if is_interactive(&arguments.debugger.options) => match terminal::choose_demo(theme(console))? {
            Some(demo) => Place::Demo(demo),
            None => return Ok(Verdict::Fine),
        },
        None => return list_demos(console, &arguments.debugger.options),
    };
    let input = arguments.text.map_or(place.clone(), Place::Text);
    debug(console, place, Some(input), arguments.debugger)
}

fn is_interactive(options: &Options) -> bool {
    io::stdout().is_terminal() && options.format.is_none() && options.output.is_none()
}

fn list_demos(console: Console, options: &Options) -> Result<Verdict> {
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
    Ok(Verdict::Fine)
}

fn theme(console: Console) -> Theme {
    Theme { has_color: console.colors(true), glyphs: console.glyphs }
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

fn debug(
    console: Console,
    grammar: Place,
    input: Option<Place>,
    DebuggerOptions { record, run, options }: DebuggerOptions,
) -> Result<Verdict> {
    let mut job = Job::open(console, grammar, input, options, Format::FOR_TABLES)?;
    record.iter().try_for_each(|path| job.project.check_trace_target(path))?;
    if !is_interactive(&job.options) {
        job.project.input.as_ref().ok_or_else(job::no_input)?;
        job.warn();
        return trace::steps(job, &run, record.as_deref());
    }
    if job.options.engine.is_none() && run.pick.is_none() && run.recovery.is_none() {
        // Whoever opens a yacc file with left recursion means the parser that yacc would make.
        let is_for_yacc =
            job.working.grammar.definition.yacc.is_some() && !job.working.faults.left_recursion.is_empty();
        job.options.engine = Some(if is_for_yacc {
            Engine::Lr(Method::Lalr)
        } else {
            job.project.parsing_engine(&job.working)
        });
    }
    let Parsing { parser, original, injections, .. } = job.prepare(&run)?;
    let launch = Launch {
        project: job.project,
        written: job.written,
        parser,
        input: original,
        injections,
        theme: theme(console),
        seed: fastrand::u64(..),
    };
    terminal::debug(launch, record.as_deref())?;
    Ok(Verdict::Fine)
}
