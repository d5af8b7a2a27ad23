//! The command line for the web page: the same flags and commands, on files in memory.

use clap::ColorChoice;
use clap::error::{ContextKind, ContextValue};

use super::arguments::Cli;
pub use super::assignment::first_draft;
use super::console::Console;
use super::{as_problem, assignment, command_line, execute};
use crate::debugger::Request;
use crate::engine::{Engine, Strategy};
use crate::project::{Files, Place, Problem};
use crate::screen::Launch;

/// The flag that takes `word` as its value, if that is the name of an engine or a strategy.
fn flag_for(word: &str) -> Option<&'static str> {
    if Engine::ALL.iter().any(|engine| engine.name() == word) {
        return Some("--engine");
    }
    Strategy::ALL.iter().any(|strategy| strategy.name() == word).then_some("--recovery")
}

/// `words` are those after `llstep`. The name of an engine or a strategy needs no flag before it.
fn read(mut words: Vec<String>) -> Result<Cli, Problem> {
    let line = std::iter::once("llstep").chain(words.iter().map(String::as_str));
    let error = match command_line::read(line.map(Into::into).collect()) {
        Ok(cli) => return Ok(cli),
        Err(error) => error,
    };
    // clap takes a stray word for a subcommand.
    if let Some(ContextValue::String(word)) = error.get(ContextKind::InvalidSubcommand) {
        let Some((at, flag)) =
            words.iter().rposition(|other| other == word).zip(flag_for(&word.to_lowercase()))
        else {
            let help = "an option looks like `--start expr` or `--fix`";
            return Err(Problem::new(format!("`{word}` is not an option"), help));
        };
        words[at] = format!("{flag}={}", word.to_lowercase());
        return read(words);
    }
    let text = error.render().to_string();
    let reason: Vec<&str> = text.lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
    let reason = reason.join(" ");
    let message = reason.strip_prefix("error: ").unwrap_or("there is no help page here");
    Err(Problem::new(message, "change the options"))
}

/// What `llstep GRAMMAR INPUT` with these words would open.
pub fn launch(
    files: &'static dyn Files,
    words: Vec<String>,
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
pub fn run(files: &'static dyn Files, words: Vec<String>) -> Result<(), Problem> {
    let cli = read(words)?;
    execute(Console::new(files, ColorChoice::Never, cli.ascii), cli).map(drop).map_err(as_problem)
}
