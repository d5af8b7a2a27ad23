//! The command line for a shell that is no process: the same flags and commands, on files of its own.

use clap::ColorChoice;

use super::arguments::Cli;
use super::console::Console;
use super::{as_problem, assignment, command_line, execute};
use crate::debugger::Request;
use crate::project::{Files, Place, Problem};
use crate::screen::Launch;

/// `words` are those after `llstep`.
fn read(words: &[String]) -> Result<Cli, Problem> {
    let line = std::iter::once("llstep").chain(words.iter().map(String::as_str));
    command_line::read(line.map(Into::into).collect()).map_err(|error| {
        let text = error.render().to_string();
        let reason: Vec<&str> = text.lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
        let reason = reason.join(" ");
        Problem::new(
            reason.strip_prefix("error: ").unwrap_or("there is no help page here"),
            "change the options",
        )
    })
}

/// What `llstep GRAMMAR INPUT` with these words would open.
pub fn launch(
    files: &'static dyn Files,
    words: &[String],
    injections: Vec<Request>,
    seed: u64,
) -> Result<Launch, Problem> {
    let Cli { debug, ascii, .. } = read(words)?;
    let (grammar, mut all) = (Place::of_argument(&debug.grammar.unwrap_or_default(), files)?, debug.debugger);
    all.run.inject.extend(injections);
    let console = Console::new(files, ColorChoice::Always, ascii);
    assignment::open(console, grammar, debug.input.place(files)?, &all)?.launch(&all.run, seed)
}

/// Runs a command that writes with `-o`.
pub fn run(files: &'static dyn Files, words: &[String]) -> Result<(), Problem> {
    let cli = read(words)?;
    execute(Console::new(files, ColorChoice::Never, cli.ascii), cli).map(drop).map_err(as_problem)
}
