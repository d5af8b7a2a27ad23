//! The command line: one file for each command.

mod arguments;
mod assignment;
mod automaton;
mod check;
mod command_line;
mod compare;
mod console;
#[cfg(feature = "terminal")]
mod debug;
mod diagram;
#[cfg(feature = "web")]
pub mod embedded;
mod equiv;
mod fix;
mod flags;
mod generate;
mod help;
mod job;
#[cfg(feature = "terminal")]
mod manuals;
mod parse;
mod phrases;
mod read;
mod sentences;
mod sets;
mod suite;
mod table;
mod tokens;
mod trace;
mod why;
mod worksheet;

use std::io;
use std::process::ExitCode;

use crate::project::Problem;
use arguments::{Cli, Command};
use console::Console;

/// The exit status of a command that could do its work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Success = 0,
    /// The input has errors, or the grammar has a conflict or an error.
    Failure = 1,
}

const COULD_NOT_RUN: u8 = 2;

impl Status {
    fn success_if(is_success: bool) -> Self {
        if is_success { Self::Success } else { Self::Failure }
    }
}

fn execute(console: Console, cli: Cli) -> anyhow::Result<Status> {
    cli.warnings.iter().for_each(|warning| console.warn(warning.as_str()));
    match cli.command {
        #[cfg(feature = "terminal")]
        None => debug::run(console, cli.debug),
        #[cfg(feature = "terminal")]
        Some(Command::Demo(arguments)) => debug::demo(console, arguments),
        Some(Command::Trace(arguments)) => trace::run(console, arguments),
        Some(Command::Parse(arguments)) => parse::run(console, arguments),
        Some(Command::Compare(arguments)) => compare::run(console, arguments),
        Some(Command::Tokens(arguments)) => tokens::run(console, arguments),
        Some(Command::Check(arguments)) => check::run(console, arguments),
        Some(Command::Read(arguments)) => read::run(console, arguments),
        Some(Command::Sentences(arguments)) => sentences::run(console, arguments),
        Some(Command::Equiv(arguments)) => equiv::run(console, arguments),
        Some(Command::Test(arguments)) => suite::run(console, arguments),
        Some(Command::Sets(arguments)) => sets::run(console, arguments),
        Some(Command::Table(arguments)) => table::run(console, arguments),
        Some(Command::Why(arguments)) => why::run(console, arguments),
        Some(Command::Fix(arguments)) => fix::run(console, arguments),
        Some(Command::Generate(arguments)) => generate::run(console, arguments),
        Some(Command::Worksheet(arguments)) => worksheet::run(console, arguments),
        Some(Command::Diagram(arguments)) => diagram::run(console, arguments),
        Some(Command::Automaton(arguments)) => automaton::run(console, arguments),
        #[cfg(feature = "terminal")]
        Some(Command::Completions { shell }) => manuals::completions(shell),
        #[cfg(feature = "terminal")]
        Some(Command::Man) => manuals::man_page(),
        #[cfg(not(feature = "terminal"))]
        _ => anyhow::bail!("this command needs a terminal"),
    }
}

fn as_problem(error: anyhow::Error) -> Problem {
    error.downcast().unwrap_or_else(|other| Problem::new(format!("{other:#}"), ""))
}

/// Runs the `llstep` command. It is public only so that the binary can call it, and may change in any release.
#[cfg(feature = "terminal")]
pub fn main() -> ExitCode {
    let cli = command_line::read(std::env::args_os().collect())
        .unwrap_or_else(|error| command_line::exit_with(error));
    let console = Console::new(&crate::disk::Disk, cli.color, cli.ascii);
    let is_closed_pipe = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
    match execute(console, cli) {
        Ok(status) => ExitCode::from(status as u8),
        // The program that closed the pipe, such as `head`, needs no more output.
        Err(error) if error.downcast_ref().is_some_and(is_closed_pipe) => ExitCode::SUCCESS,
        Err(error) => {
            console.report(as_problem(error).lines(console.width()));
            ExitCode::from(COULD_NOT_RUN)
        }
    }
}
